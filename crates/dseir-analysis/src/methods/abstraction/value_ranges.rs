//! The ranges for a reader, and how close they are to the values in random runs.

use dseir_model::intervals::{EMPTY, Set};
use dseir_model::system::{Expr, Features, Interval, ParamId, System, Target};
use fastrand::Rng;

use crate::semantics::budget::{Budget, Effort, MILLISECOND, Quota};
use crate::semantics::machine::{Choice, FAR, Kind, Note};
use crate::semantics::program::{Focus, Program};
use crate::semantics::ranges::cells::{Cells, Holder};
use crate::semantics::ranges::{self, Ranges};
use crate::semantics::replay::{Chooser, Runner};

/// The values of one scalar, or of one element of an array.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueRange {
    pub holder: Holder,
    /// 0 for a scalar.
    pub element: usize,
    /// Holds every value that it has in any run; `None` if it never has one.
    pub range: Option<Interval>,
    /// The least and greatest value that [`watch_values`] has seen.
    pub seen: Option<Interval>,
}

impl ValueRange {
    /// The share of the range that lies between the values seen, counting values: 3..5 has length 3.
    pub fn fitness(&self) -> f64 {
        self.range.map_or(1.0, |range| self.seen.map_or(0, Set::size) as f64 / range.size() as f64)
    }
}

/// The mean fitness of the parameters, as in chapter 8 of the Octopus thesis; `None` if there are none.
pub fn fitness(ranges: &[ValueRange]) -> Option<f64> {
    let of_params = ranges.iter().filter(|range| matches!(range.holder, Holder::Param(..)));
    let each: Vec<f64> = of_params.map(ValueRange::fitness).collect();
    (!each.is_empty()).then(|| each.iter().sum::<f64>() / each.len() as f64)
}

/// Those of the global variables, and then of each task's parameters, variables and ports.
/// In a system with a feature that the analysis does not understand, each may be any value of its type.
pub fn value_ranges(system: &System) -> Vec<ValueRange> {
    value_ranges_within(system, ranges::UNDERSTANDS)
}

pub(super) fn value_ranges_within(system: &System, understood: Features) -> Vec<ValueRange> {
    let cells = Cells::new(system);
    let (values, arguments) = if system.features().is_within(understood) {
        let Ranges { values, arguments, .. } = Ranges::new(system);
        (values, arguments)
    } else {
        let any: Vec<Interval> = cells.holders.iter().map(|holder| holder.ty(system).values()).collect();
        (any.clone(), any)
    };
    let mut holders = cells.holders.clone();
    holders.dedup();
    for (id, task) in system.task_ids().zip(&system.tasks) {
        holders.extend((0..task.params.len()).map(|param| Holder::Param(id, ParamId::new(param))));
    }
    holders.sort_by_key(|holder| match holder {
        Holder::Global(_) => (None, false),
        Holder::Param(task, _) => (Some(*task), false),
        Holder::Local(task, _) | Holder::Port(task, _) => (Some(*task), true),
    });
    let elements = |holder: Holder| {
        let values = if let Holder::Param(..) = holder { &arguments } else { &values };
        values[cells.of(holder)].iter().enumerate().map(move |(element, &range)| ValueRange {
            holder,
            element,
            range: Some(range).filter(|range| !range.is_empty()),
            seen: None,
        })
    };
    holders.into_iter().flat_map(elements).collect()
}

/// Notes in the system's [`value_ranges`] what they are in `runs` random runs of up to `instants` instants each.
pub fn watch_values(system: &System, ranges: &mut [ValueRange], runs: u32, instants: u32, seed: u64) {
    let program = Program::new(system.clone(), false);
    let (focus, cells) = (Focus::behaviour(&program), Cells::new(system));
    let mut rng = Rng::with_seed(seed);
    // By the interpreter's cells for variables and parameters, and by those of the ranges for tokens.
    let (mut memory, mut tokens) = (vec![EMPTY; program.memory_cells], vec![EMPTY; cells.count()]);
    let see = |seen: &mut [Interval], values: &[i64]| {
        seen.iter_mut().zip(values).for_each(|(seen, &value)| *seen = seen.hull(Interval::point(value)));
    };
    let variables = program.tasks.iter().map(|task| task.kept.clone()).chain(std::iter::once(0..program.global_cells));
    let variables: Vec<_> = variables.filter(|cells| !cells.is_empty()).collect();
    let mut quota = Quota::new(Budget::UNLIMITED, Effort::MAX, 1 << 28);
    for _ in 0..runs {
        let mut runner = Runner::new(&program, &focus, Random { rng: rng.fork(), scale: program.time_scale }, false);
        (runner.instant_limit, runner.machine.tracing) = (MILLISECOND, true);
        for _ in 0..instants {
            runner.step(&mut quota);
            for note in &runner.machine.notes {
                match note {
                    Note::Released { task, arguments, .. } => {
                        see(&mut memory[program.tasks[*task].param_cells.clone()], arguments);
                        // No note tells of an `init` token, until a job takes it.
                        let layout = &program.tasks[*task];
                        for (param, first) in (0..).map(ParamId).zip(&layout.params) {
                            let value = &arguments[first - layout.param_cells.start..];
                            see(&mut tokens[cells.of(Holder::Param(*task, param))], value);
                        }
                    }
                    Note::Sent { receiver, target: Target::Port(port), value, .. } => {
                        see(&mut tokens[cells.of(Holder::Port(*receiver, *port))], value);
                    }
                    _ => {}
                }
            }
            // A fault at the start may leave variables without their initial values.
            if runner.ending.is_some() {
                break;
            }
            variables.iter().for_each(|at| see(&mut memory[at.clone()], &runner.machine.state.memory[at.clone()]));
        }
    }
    for range in ranges {
        let seen = match range.holder {
            Holder::Global(global) => memory[program.globals[global] + range.element],
            Holder::Local(task, local) => memory[program.tasks[task].locals[local] + range.element],
            Holder::Param(task, param) => memory[program.tasks[task].params[param] + range.element],
            Holder::Port(..) => tokens[cells.of(range.holder).start + range.element],
        };
        range.seen = Some(seen).filter(|seen| !seen.is_empty());
    }
}

/// Draws ranges uniformly and `dist` by weight.
struct Random {
    rng: Rng,
    /// The most that a sporadic arrival is put off by.
    scale: i64,
}

impl Chooser for Random {
    fn choose(&mut self, choice: Choice, range: Interval) -> i64 {
        let is_endless = choice.kind == Kind::Gap && range.max >= FAR;
        self.rng
            .i64(range.min..=if is_endless { range.min.saturating_add(self.scale).min(range.max) } else { range.max })
    }

    fn choose_option(&mut self, _: Choice, options: &[(Expr, i64)]) -> usize {
        let mut left = self.rng.i128(0..options.iter().map(|&(_, weight)| i128::from(weight)).sum::<i128>());
        let has_run_out = |&(_, weight): &(Expr, i64)| {
            left -= i128::from(weight);
            left < 0
        };
        options.iter().position(has_run_out).unwrap_or(0)
    }
}
