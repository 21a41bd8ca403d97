//! What jobs claim and give back.

use std::collections::BTreeMap;

use dseir_model::limits::UPPAAL_INTEGER;
use dseir_model::system::ResourceId;

use super::function;
use super::plan::{Plan, TaskPlan};

/// The units that a job takes of one processor.
#[derive(Clone, Copy, Default)]
struct Claim {
    preemptive: i64,
    all: i64,
}

fn claims(plan: &Plan<'_>, it: &TaskPlan<'_>) -> BTreeMap<ResourceId, Claim> {
    let mut claims: BTreeMap<ResourceId, Claim> = BTreeMap::new();
    for load in it.task.loads.iter().filter(|load| !plan.mapping.system.resources[load.resource].is_store()) {
        let (claim, amount) = (claims.entry(load.resource).or_default(), load.amount.unwrap_or(1));
        claim.all = (claim.all + amount).min(UPPAAL_INTEGER);
        claim.preemptive = (claim.preemptive + if load.preemptive { amount } else { 0 }).min(UPPAAL_INTEGER);
    }
    claims
}

pub(super) fn is_preemptible(it: &TaskPlan<'_>) -> bool {
    it.task.loads.iter().any(|load| load.preemptive)
}

pub(super) fn declarations(plan: &Plan<'_>) -> String {
    let mut text = "// The units of each resource that nobody holds.\n".to_owned();
    for (name, resource) in plan.resources.iter().zip(&plan.mapping.system.resources) {
        // A store that is only named by a handover never has a unit taken.
        let capacity = resource.capacity.min(UPPAAL_INTEGER);
        text.extend(name.iter().map(|name| format!("int[0,{capacity}] free_{name} = {capacity};\n")));
    }
    let shares: Vec<_> = plan.tasks.iter().flat_map(|it| &it.stores).collect();
    if !shares.is_empty() {
        text += "// The units of a store that a job needs to start, and those that it holds.\n";
        text.extend(shares.iter().map(|(_, share)| format!("Value need_{share}, held_{share};\n")));
    }
    let (mut claiming, mut withdrawing) = (Vec::new(), Vec::new());
    for it in plan.tasks.iter().filter(|it| !it.task.loads.is_empty()) {
        let (claims, id) = (claims(plan, it), it.id());
        claiming.push(function(&format!("if (t == {id} && status[t] == READY)"), &first_claim(plan, it)));
        let lost = || {
            claims
                .iter()
                .filter(|(_, claim)| claim.preemptive > 0)
                .map(|(&on, claim)| (plan.free(on), claim.preemptive))
        };
        if lost().next().is_some() {
            let tests = lost().map(|(free, units)| format!("if ({free} < {units}) return false;"));
            let body: Vec<_> = tests.chain(lost().map(|(free, units)| format!("{free} -= {units};"))).collect();
            claiming.push(function(&format!("if (t == {id} && status[t] != READY)"), &body));
            withdrawing.extend(lost().map(|(free, units)| format!("if (t == {id}) {free} += {units};")));
        }
    }
    claiming.push("return true;".to_owned());
    withdrawing.push("granted[t] = false;".to_owned());
    text + "\n// A job that has started lacks only its preemptive processors.\n"
        + &function("bool claim(TaskId t)", &claiming)
        + "\n"
        + &function("void withdraw(TaskId t)", &withdrawing)
}

fn first_claim(plan: &Plan<'_>, it: &TaskPlan<'_>) -> Vec<String> {
    let (mut tests, mut takings) = (Vec::new(), Vec::new());
    for (processor, Claim { all, .. }) in claims(plan, it) {
        let free = plan.free(processor);
        tests.push(format!("if ({free} < {all}) return false;"));
        takings.push(format!("{free} -= {all};"));
    }
    for (store, share) in &it.stores {
        let (free, lack) = (plan.free(*store), format!("greater(need_{share} - held_{share}, 0)"));
        tests.push(format!("if ({free} < {lack}) return false;"));
        takings.push(format!("{free} -= {lack};\nheld_{share} += {lack};\nneed_{share} = 0;"));
    }
    [tests, takings].concat()
}

/// Frees all that a job holds at its end.
pub(super) fn give_back(plan: &Plan<'_>, it: &TaskPlan<'_>) -> Vec<String> {
    let processors = claims(plan, it).into_iter().map(|(on, claim)| format!("{} += {};", plan.free(on), claim.all));
    let stores = it.stores.iter().map(|(on, share)| format!("{} += held_{share};\nheld_{share} = 0;", plan.free(*on)));
    processors.chain(stores).collect()
}
