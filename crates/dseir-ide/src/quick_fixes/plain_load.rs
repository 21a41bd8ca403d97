//! Turns steps that only run into a plain load of their sum, which keeps the meaning.

use dseir_model::system;
use dseir_syntax::Sign;
use dseir_syntax::ast::{Expr, ExprKind, Member, Step};

use super::QuickFix;
use super::scene::{Scene, node_at, range_of, replace};

pub(super) fn from_steps(scene: &Scene<'_>) -> Option<QuickFix> {
    let task = scene.task_at(scene.range.start)?;
    let Member::Steps(_, steps) = &node_at(&task.body, scene.range.start)?.kind else { return None };
    let runs = steps.nodes.iter().map(|node| if let Step::Run(load) = &node.kind { Some(load) } else { None });
    let runs: Vec<&Expr> = runs.collect::<Option<_>>()?;

    // A load is evaluated at release, and a step when it is reached, so only constants are sure to agree.
    let compiled = scene.lenient(&[]);
    let mut tasks = compiled.mappings.iter().flat_map(|mapping| mapping.tasks.iter().zip(&mapping.system.tasks));
    let (_, lowered) = tasks
        .find(|(info, _)| info.name_span.file == scene.diagnostic.span.file && range_of(info.name_span) == task.name)?;
    lowered.steps().iter().try_fold(0_i64, |sum, step| match step {
        system::Step::Run(load) => sum.checked_add(load.constant_range().filter(|range| range.min >= 0)?.max),
        _ => None,
    })?;

    let sum = |end: usize| {
        let terms = runs.iter().map(|run| match &run.bare().kind {
            ExprKind::Binary(Sign::DotDot, ends) => term(scene, &ends[end]),
            _ => term(scene, run),
        });
        terms.collect::<Option<Vec<_>>>().map(|terms| terms.join(" + "))
    };
    let load = match (&runs[..], sum(0)?, sum(1)?) {
        ([], ..) => "0".to_owned(),
        (_, least, most) if least == most => least,
        ([_], least, most) => format!("{least}..{most}"),
        (_, least, most) => format!("({least})..({most})"),
    };
    Some(QuickFix::new("Write these steps as a plain load", vec![replace(steps.range, format!("= {load};"))]))
}

/// A sum of choices is no range, so the pace of a slow processor would apply to it differently.
fn term(scene: &Scene<'_>, expr: &Expr) -> Option<String> {
    (!matches!(expr.bare().kind, ExprKind::If(_) | ExprKind::Dist(_))).then(|| scene.text[expr.range].to_owned())
}
