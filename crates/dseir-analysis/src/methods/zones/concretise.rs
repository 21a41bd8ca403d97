//! Turns something that the zones show into the choices of a real run, if there is one.
//!
//! It goes backward from the step that showed it. At each step it keeps the points that lead on, and fixes every sum
//! of the step to one value, after which the step is exact. So whatever is left at tick 0 really gets there.

use fastrand::Rng;

use super::dbm::{Dbm, INFINITY, LARGEST, Tick, sum};
use super::step::Stepper;
use super::world::{Shift, ZoneWorld};
use super::zone_graph::{Cursor, ORIGIN, Source};
use crate::semantics::budget::{Effort, Quota};
use crate::semantics::replay::Script;

/// A step, and what it should show.
#[derive(Clone)]
pub(super) struct Target {
    pub(super) node: u32,
    pub(super) choices: Vec<u8>,
    /// Indexes the step's observations.
    pub(super) observation: Option<usize>,
}

pub(super) struct Concretiser<'a> {
    stepper: Stepper<'a>,
    rng: Rng,
}

/// One step of the path, with the points before it that lead on to the target.
struct Stage<'a> {
    node: u32,
    choices: &'a [u8],
    sums: Vec<i64>,
    before: Vec<i64>,
    /// The lists of `node`'s sources that have yet to be tried.
    untried: Vec<Cursor>,
}

#[derive(Clone, Copy)]
enum Bias {
    Most,
    Least,
    Any,
}

const ATTEMPTS: [Bias; 6] = [Bias::Most, Bias::Least, Bias::Any, Bias::Any, Bias::Any, Bias::Any];
/// How many dead ends an attempt may back out of.
const MOST_BACKTRACKS: usize = 200;

impl<'a> Concretiser<'a> {
    pub(super) fn new(mut stepper: Stepper<'a>) -> Self {
        stepper.machine.world.log = Some(Vec::new());
        Self { stepper, rng: Rng::with_seed(0) }
    }

    /// A run that takes the target's step, with its measurement, if it has one, at least `length` long.
    pub(super) fn script(&mut self, target: &Target, length: i64, quota: &mut Quota) -> Option<Script> {
        for bias in ATTEMPTS {
            let (path, has_guessed) = self.path(target, length, bias, quota);
            if let Some(path) = path {
                return self.play(&path, target, length);
            }
            if !has_guessed {
                break;
            }
        }
        None
    }

    fn take_last(&mut self, target: &Target, length: i64) -> bool {
        self.stepper.retake(target.node, &target.choices);
        target.observation.is_none_or(|observation| {
            self.stepper.observations[observation].1.narrow(&mut self.stepper.machine.world.dbm, length)
        })
    }

    fn take_into(&mut self, node: u32, choices: &[u8], after: &[i64]) -> bool {
        self.stepper.retake(node, choices);
        self.stepper.machine.world.dbm.intersect(&self.stepper.writer.ticks, after)
    }

    /// Returns the stages from the target back to tick 0, and whether another attempt could go otherwise.
    fn path<'t>(
        &mut self,
        target: &'t Target,
        length: i64,
        bias: Bias,
        quota: &mut Quota,
    ) -> (Option<Vec<Stage<'t>>>, bool)
    where
        'a: 't,
    {
        let (graph, mut path, mut backtracks, mut has_guessed) = (self.stepper.graph, Vec::new(), 0, false);
        if self.take_last(target, length) {
            path.extend(self.stage(target.node, &target.choices, bias, &mut has_guessed));
        }
        while let Some(stage) = path.last_mut() {
            if stage.node == ORIGIN {
                return (Some(path), has_guessed);
            }
            let Some(cursor) = stage.untried.last_mut() else {
                path.pop();
                backtracks += 1;
                continue;
            };
            if backtracks > MOST_BACKTRACKS || !quota.owe(1500 + 30 * stage.before.len() as Effort) {
                break;
            }
            match graph.next_source(cursor) {
                None => _ = stage.untried.pop(),
                Some(Source::Earlier(node)) => stage.untried.push(graph.sources(node)),
                Some(Source::Step { parent, choices }) => {
                    if self.take_into(parent, choices, &stage.before) {
                        path.extend(self.stage(parent, choices, bias, &mut has_guessed));
                    }
                }
            }
        }
        (None, has_guessed)
    }

    /// Makes the step that was just taken exact.
    fn stage<'t>(&mut self, node: u32, choices: &'t [u8], bias: Bias, has_guessed: &mut bool) -> Option<Stage<'t>> {
        let ZoneWorld { dbm, shifts, .. } = &mut self.stepper.machine.world;
        let mut sums = Vec::new();
        for shift in shifts.iter().rev() {
            let (least, most) = sum_range(dbm, shift)?;
            *has_guessed |= least < most;
            let value = match (bias, self.rng.u8(..4)) {
                (Bias::Most, _) | (Bias::Any, 0) => most,
                (Bias::Least, _) | (Bias::Any, 1) => least,
                (Bias::Any, _) => self.rng.i64(least..=most),
            };
            sums.push(fix_sum(dbm, shift, value).then_some(value)?);
        }
        Some(Stage {
            node,
            choices,
            sums,
            before: self.stepper.before(node),
            untried: vec![self.stepper.graph.sources(node)],
        })
    }

    /// Goes forward along the path, and gives every tick a value.
    fn play(&mut self, path: &[Stage], target: &Target, length: i64) -> Option<Script> {
        let (mut script, mut values) = (Script::default(), vec![0]);
        for (index, stage) in path.iter().enumerate().rev() {
            match index.checked_sub(1) {
                Some(next) => self.take_into(stage.node, stage.choices, &path[next].before),
                None => self.take_last(target, length),
            };
            let ZoneWorld { dbm, shifts, log, .. } = &mut self.stepper.machine.world;
            shifts.iter().rev().zip(&stage.sums).for_each(|(shift, &value)| _ = fix_sum(dbm, shift, value));
            while values.len() < dbm.len() {
                let new = Tick::of(values.len());
                let earliest = values.iter().enumerate().map(|(var, value)| value + dbm.least(new, Tick::of(var)));
                values.push(earliest.max().filter(|&earliest| earliest > -INFINITY / 2)?);
            }
            for &(choice, from, to) in log.iter().flatten() {
                script.push(choice, (values[to.var] - values[from.var]).wrapping_add(to.offset - from.offset));
            }
            let value = |tick: &Tick| values[tick.var] + tick.offset;
            // One tick more makes the replay go on to find that nothing happens.
            script.until = script.until.max(value(&self.stepper.machine.state.now)) + i64::from(index == 0);
            if index > 0 {
                values = self.stepper.writer.ticks.iter().map(value).collect();
            }
        }
        Some(script)
    }
}

/// The values that both sides of a sum can have.
fn sum_range(dbm: &Dbm, &Shift { instant, from, result, to }: &Shift) -> Option<(i64, i64)> {
    let twice_most = sum(dbm.most(instant, to), dbm.most(result, from));
    let twice_least = -sum(dbm.most(to, instant), dbm.most(from, result));
    let most = dbm.most(instant, from).min(dbm.most(result, to)).min(twice_most.div_euclid(2));
    let least = dbm.least(instant, from).max(dbm.least(result, to)).max((twice_least + 1).div_euclid(2));
    (least <= most).then_some((least.max(-LARGEST), most.min(LARGEST)))
}

fn fix_sum(dbm: &mut Dbm, shift: &Shift, value: i64) -> bool {
    let sides = [(shift.instant, shift.from), (shift.result, shift.to)];
    sides
        .into_iter()
        .all(|(later, earlier)| dbm.constrain(later, earlier, value) && dbm.constrain(earlier, later, -value))
}
