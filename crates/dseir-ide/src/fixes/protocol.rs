//! A protocol for the locks behind a priority inversion or a deadlock.

use dseir_model::system::{LockId, Protocol, TaskId};
use dseir_syntax::ast::MappingItem;

use super::change::{Change, add_line, in_root, remove, replace};
use super::context::Context;
use super::search::{Cure, Search};
use super::suspects::distinct;
use super::syntax;
use crate::Edit;
use crate::wording::list;

/// The most widely available first.
const PROTOCOLS: [(Protocol, &str); 4] = [
    (Protocol::Inherit, "inherit"),
    (Protocol::Immediate, "immediate"),
    (Protocol::Ceiling, "ceiling"),
    (Protocol::Stack, "stack"),
];

pub(super) fn choose(search: &Search) -> Option<Cure> {
    let (context, system) = (search.context, search.context.system());
    let locks = |task: TaskId| system.tasks[task].locks();
    let own = distinct(context.suspects.victims.iter().copied().flat_map(locks));
    let all = distinct(context.suspects.all().flat_map(locks));
    [own, all].iter().find_map(|locks| {
        PROTOCOLS.into_iter().find_map(|(protocol, word)| {
            let mut locks: Vec<_> = locks.iter().copied().filter(|&id| system.locks[id].protocol != protocol).collect();
            locks.sort_unstable();
            search.fewest(locks, |locks| {
                let names = list(locks.iter().map(|&lock| &context.mapping().locks[lock].name));
                let what =
                    format!("Give the lock{} {names} the protocol {word}", if locks.len() > 1 { "s" } else { "" });
                Some(Change::new(what).with(locks.iter().flat_map(|&lock| set(context, lock, protocol, word))))
            })
        })
    })
}

fn set(context: &Context, lock: LockId, protocol: Protocol, word: &str) -> Vec<Edit> {
    let locks = &context.mapping().locks;
    if let Some(MappingItem::Protocol(line)) = locks[lock].protocol.and_then(|line| syntax::line(context, line)) {
        let ceiling = line.priority.as_ref().filter(|_| protocol == Protocol::Inherit);
        let ceiling = ceiling.map(|clause| remove(context, in_root(clause.range)));
        return [replace(context, in_root(line.protocol.range), word)].into_iter().chain(ceiling).collect();
    }
    let last = locks.iter().filter_map(|lock| lock.protocol).max();
    let sibling = last.or_else(|| syntax::schedulers(context).last().map(|(span, _)| span));
    vec![add_line(context, sibling, &format!("protocol {} {word};", locks[lock].name))]
}
