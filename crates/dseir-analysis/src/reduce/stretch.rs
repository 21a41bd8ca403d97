//! Makes loads on processors longer.

use dseir_model::system::{BinaryOp, Expr, ExprKind, Feature, Features, ResourceId, Step, System, TaskId, Type, Work};

/// The features under which one design with wide loads stands for all the designs between two others.
///
/// With these, a load on a processor does nothing but say which durations its work can take. The wide load allows every
/// duration that a design in between allows, so it has all their runs, and their faults. Whatever holds on all of its
/// runs then holds in each of them.
///
/// `llf` and `sched` are left out because they look at the upper end of a load, and `possible` because it asks for some
/// run, which a narrower design may lack.
///
/// A slice or a window cuts work by the ticks that have passed, whatever its duration turns out to be. Chains and
/// throughputs ask something of every run.
const WIDENING_UNDERSTANDS: Features = Features::FORMAT_1_AND_ADDITIONS.beyond(Features::of(&[
    Feature::Llf,
    Feature::Sched,
    Feature::SchedAll,
    Feature::Possible,
]));

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Growth {
    By(i64),
    Percent(i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reach {
    /// The design in which the greatest value of each load has grown. A range keeps its lower end.
    Point,
    /// A design that has the runs of all those from the written one to that.
    Interval,
}

/// Grows the loads that are `chosen`. `None` if a number overflows, or there is no design with that reach.
pub fn stretch_loads(
    system: &mut System,
    chosen: impl Fn(TaskId, ResourceId) -> bool,
    growth: Growth,
    reach: Reach,
) -> Option<()> {
    if reach == Reach::Interval && !system.features().is_within(WIDENING_UNDERSTANDS) {
        return None;
    }
    for (index, task) in system.tasks.iter_mut().enumerate() {
        let on_processors = task.loads.iter_mut().filter(|load| !system.resources[load.resource].is_store());
        for load in on_processors.filter(|load| chosen(TaskId::new(index), load.resource)) {
            match &mut load.work {
                Work::Plain(amount) => grow(amount, growth, reach)?,
                Work::Steps(steps) => grow_steps(steps, growth, reach)?,
            }
        }
    }
    Some(())
}

fn grow_steps(steps: &mut [Step], growth: Growth, reach: Reach) -> Option<()> {
    steps.iter_mut().try_for_each(|step| match step {
        Step::Run(amount) => grow(amount, growth, reach),
        Step::Lock(_, body) | Step::Repeat(_, body) => grow_steps(body, growth, reach),
        Step::If(_, then, otherwise) => grow_steps(then, growth, reach).and(grow_steps(otherwise, growth, reach)),
        Step::WaitAny(alternatives) => {
            alternatives.iter_mut().try_for_each(|(_, steps)| grow_steps(steps, growth, reach))
        }
        Step::Sleep(_) | Step::Wait(_) | Step::Send(_) | Step::Assign(_) | Step::Clear(_) => Some(()),
    })
}

fn grow(amount: &mut Expr, growth: Growth, reach: Reach) -> Option<()> {
    let (is_chosen, is_constant) = (amount.has_choice(), amount.constant_range().is_some());
    match &mut amount.kind {
        ExprKind::If(parts) => return parts[1..].iter_mut().try_for_each(|branch| grow(branch, growth, reach)),
        ExprKind::Dist(options) => return options.iter_mut().try_for_each(|(option, _)| grow(option, growth, reach)),
        ExprKind::Range(ends) => {
            if reach == Reach::Interval && !is_constant {
                ends[0] = checked_lower_end(ends)?;
            }
            ends[1] = grown(&ends[1], growth)?;
        }
        _ if reach == Reach::Point => *amount = grown(amount, growth)?,
        _ if is_chosen => return None,
        _ => amount.kind = ExprKind::Range(Box::new([amount.clone(), grown(amount, growth)?])),
    }
    Some(())
}

/// The lower end of a range, which fails where the range is empty. A design in between may reach an empty range that
/// the greater upper end would hide. Each end is evaluated twice, so it must hold no choice.
fn checked_lower_end(ends: &[Expr; 2]) -> Option<Expr> {
    let like = |kind, ty| Expr { kind, ty, site: ends[0].site };
    let is_ordered = like(ExprKind::Binary(BinaryOp::LessOrEqual, Box::new(ends.clone())), Type::Bool);
    let parts = [is_ordered, ends[0].clone(), like(ExprKind::Range(Box::new(ends.clone())), Type::Int)];
    (!ends.iter().any(Expr::has_choice)).then(|| like(ExprKind::If(Box::new(parts)), Type::Int))
}

fn grown(amount: &Expr, growth: Growth) -> Option<Expr> {
    let like = |kind| Expr { kind, ty: amount.ty, site: amount.site };
    let apply = |left: Expr, (op, right): (BinaryOp, i64)| {
        Some(like(match left.constant() {
            Some(left) => ExprKind::Value(op.apply(left, right)?),
            None => ExprKind::Binary(op, Box::new([left, like(ExprKind::Value(right))])),
        }))
    };
    match growth {
        Growth::By(units) => apply(amount.clone(), (BinaryOp::Add, units)),
        Growth::Percent(percent) => [(BinaryOp::Multiply, 100 + percent), (BinaryOp::Add, 99), (BinaryOp::Divide, 100)]
            .into_iter()
            .try_fold(amount.clone(), apply),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::soundness::harness::system_of;
    use crate::{Cache, Options, Verdict, check};

    fn verdict(system: &System, units: i64, reach: Reach) -> Option<Verdict> {
        let mut system = system.clone();
        stretch_loads(&mut system, |task, _| task == TaskId(0), Growth::By(units), reach)?;
        Some(check(&system, &Options::default(), &Cache::default(), &()).verdict)
    }

    /// Only a first `run` of more than 2 sees `low` at 4, and 4..2 grown by 1 is empty.
    #[test]
    fn a_wide_load_keeps_the_empty_range_of_a_design_in_between() {
        let system = system_of(
            "application A { var low: int = 1;
               task T { once; load CPU { run 2; run low..2; } }
               task Raise { once offset 2; end { low = 4; } } }
             platform P { resource cpu: CPU; }
             mapping M of A on P { scheduler os { CPU on cpu; } map T to os; }",
        );
        let (works, fails) = (Some(Verdict::Schedulable), Some(Verdict::Unschedulable));
        assert_eq!([0, 1, 2].map(|units| verdict(&system, units, Reach::Point)), [works, fails, works]);
        assert_eq!(verdict(&system, 2, Reach::Interval), fails);
    }
}
