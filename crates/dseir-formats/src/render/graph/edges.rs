//! The arrows between tasks.

use dseir_model::Span;
use dseir_model::system::{Expr, Link, Message, Port, Property, Target, TaskId};

use super::Graph;

/// All the messages from one task to one port or event, or a `~>` of a chain.
#[derive(Clone, PartialEq)]
pub(super) struct Edge {
    pub(super) from: TaskId,
    pub(super) to: TaskId,
    pub(super) kind: Kind,
    pub(super) label: String,
    pub(super) tooltip: String,
    pub(super) source: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Tokens,
    Event,
    Sampled,
}

impl Graph<'_> {
    pub(super) fn edges(&self) -> Vec<Edge> {
        let (mapping, mut edges) = (self.mapping, Vec::new());
        for from in mapping.system.task_ids() {
            let mut messages = mapping.system.tasks[from].messages();
            while let Some(&&Message { task, target, .. }) = messages.first() {
                let alike: Vec<_> = messages.extract_if(.., |it| (it.task, it.target) == (task, target)).collect();
                edges.push(self.messages(from, task, target, &alike));
            }
        }
        let first = edges.len();
        for (property, info) in mapping.system.properties.iter().zip(&mapping.properties) {
            let Property::Chain(chain) = property else { continue };
            for ((ends, &link), &source) in chain.tasks.windows(2).zip(&chain.links).zip(&info.links) {
                let (from, to) = (ends[0], ends[1]);
                if link == Link::Sampled && edges[first..].iter().all(|edge| (edge.from, edge.to) != (from, to)) {
                    let tooltip =
                        format!("{} reads what {} wrote last", mapping.tasks[to].name, mapping.tasks[from].name);
                    edges.push(Edge { from, to, kind: Kind::Sampled, label: "sampled".to_owned(), tooltip, source });
                }
            }
        }
        edges
    }

    fn messages(&self, from: TaskId, to: TaskId, target: Target, messages: &[&Message]) -> Edge {
        let (sender, receiver) = (&self.mapping.tasks[from], &self.mapping.tasks[to]);
        let (kind, what, named, rates) = match target {
            Target::Port(port) => {
                let rates = rates(messages, &self.mapping.system.tasks[to].ports[port]);
                (Kind::Tokens, "tokens", &receiver.ports[port], rates)
            }
            Target::Event(event) => (Kind::Event, "event", &receiver.events[event], Vec::new()),
        };
        let tooltip = format!("{what} from {} to {}.{}", sender.name, receiver.name, named.name);
        let label = [vec![named.name.clone()], rates].concat().join("\n");
        Edge { from, to, kind, label, tooltip, source: named.name_span }
    }
}

/// What differs from one token sent, one taken and none at first.
fn rates(messages: &[&Message], port: &Port) -> Vec<String> {
    let count = |message: &&Message| match message.count.as_ref().map_or(Some(1), Expr::constant) {
        Some(count) => count.to_string(),
        None => "varies".to_owned(),
    };
    let counts: Vec<_> = messages.iter().map(count).collect();
    let sent = counts.iter().any(|count| count != "1").then(|| format!("count {}", counts.join(", ")));
    let taken = (port.takes > 1).then(|| format!("takes {}", port.takes));
    let initial = match port.init.len() {
        0 => None,
        1 => Some("1 initial token".to_owned()),
        many => Some(format!("{many} initial tokens")),
    };
    [sent, taken, initial].into_iter().flatten().collect()
}
