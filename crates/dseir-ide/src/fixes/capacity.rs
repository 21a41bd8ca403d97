//! The least capacity of a port or a store that is enough.

use dseir_analysis::Fault;
use dseir_model::Span;
use dseir_model::system::{PortId, ResourceId, TaskId};

use super::change::{Change, before_last};
use super::context::Context;
use super::number::{Number, Shared};
use super::search::{Cure, Search};
use super::suspects::distinct;
use super::syntax;
use crate::Subject;
use crate::wording::list;

/// A queue that needs more than this many is taken to grow for ever.
const MAX_DOUBLINGS: u32 = 12;

struct Room {
    name: String,
    number: Number,
    written: i64,
}

/// Curing one port can show that the next overflows, so each that does is raised in its turn.
pub(super) fn of_ports(search: &Search) -> Option<Cure> {
    let context = search.context;
    let overflow = |faults: &[(Fault, _)]| {
        faults.iter().find_map(|(fault, _)| match *fault {
            Fault::PortOverflow { task, port, .. } => Some((task, port)),
            _ => None,
        })
    };
    let first = overflow(&context.checked.report.faults)?;
    Shared::either(|shared| {
        let (mut ports, mut rooms, mut sizes, mut full) = (Vec::new(), Vec::new(), Vec::new(), first);
        for _ in 0..MAX_DOUBLINGS {
            if !ports.contains(&full) {
                let room = port(context, full, shared)?;
                ports.push(full);
                sizes.push(room.written);
                rooms.push(room);
            }
            let index = ports.iter().position(|port| *port == full)?;
            sizes[index] = sizes[index].checked_mul(2)?;
            match overflow(&search.attempt(&resize(&rooms, &sizes))?.report.faults) {
                Some(next) => full = next,
                None => return shrink(search, &rooms, sizes),
            }
        }
        None
    })
}

pub(super) fn of_stores(search: &Search) -> Option<Cure> {
    let (context, system) = (search.context, search.context.system());
    let loads = context.suspects.victims.iter().flat_map(|&task| &system.tasks[task].loads);
    let stores = distinct(loads.map(|load| load.resource).filter(|&id| system.resources[id].is_store()));
    let may_be_jammed = !context.checked.report.faults.is_empty() || matches!(context.subject, Subject::Endless(_));
    let doublings = if may_be_jammed { MAX_DOUBLINGS } else { 3 };
    Shared::either(|shared| {
        let room = |&id: &ResourceId| {
            let (name, written) = (context.mapping().resources[id].name.clone(), system.resources[id].capacity);
            Some(Room { name, number: of_resource(context, id, shared)?, written })
        };
        let rooms: Vec<Room> = stores.iter().filter_map(room).collect();
        let sizes = |doubling: u32| rooms.iter().map(|room| room.written.saturating_mul(1 << doubling)).collect();
        (1..=doublings).find_map(|doubling| shrink(search, &rooms, sizes(doubling)))
    })
}

/// The `capacity` of a resource, written or not.
pub(super) fn of_resource(context: &Context, id: ResourceId, shared: Shared) -> Option<Number> {
    let line = context.mapping().resources[id].span;
    let number = match &syntax::resource(context, id)?.capacity {
        Some(clause) => Number::at(context, Span::new(line.file, clause.value.range), shared),
        None => Number::new_clause(context, before_last(line), "capacity", None),
    };
    Some(number.count())
}

fn port(context: &Context, (task, port): (TaskId, PortId), shared: Shared) -> Option<Room> {
    let (info, clause) =
        (&context.mapping().tasks[task].ports[port], syntax::port(context, task, port)?.capacity.as_ref()?);
    Some(Room {
        name: format!("{}.{}", context.name(task), info.name),
        number: Number::at(context, Span::new(info.span.file, clause.value.range), shared).count(),
        written: context.system().tasks[task].ports[port].capacity?,
    })
}

fn resize(rooms: &[Room], sizes: &[i64]) -> Change {
    let raised = || rooms.iter().zip(sizes).filter(|(room, size)| **size != room.written);
    let what =
        format!("Raise the capacity {}", list(raised().map(|(room, size)| format!("of {} to {size}", room.name))));
    raised().fold(Change::new(what), |change, (room, &size)| change.set(&room.number, size))
}

/// If `sizes` are a cure, lowers each in turn as far as it stays one.
fn shrink(search: &Search, rooms: &[Room], mut sizes: Vec<i64>) -> Option<Cure> {
    let mut cure = search.cure(resize(rooms, &sizes))?;
    for (index, room) in rooms.iter().enumerate() {
        let with = |size| {
            let mut sizes = sizes.clone();
            sizes[index] = size;
            resize(rooms, &sizes)
        };
        (sizes[index], cure) = search.bisect(room.written - 1, (sizes[index], cure), with);
    }
    Some(cure)
}
