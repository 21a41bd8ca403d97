//! Follows an end-to-end flow down to the components and links that it passes.

use std::collections::BTreeSet;

use super::Translation;
use crate::import::aadl::ast::{Kind, Path};
use crate::import::aadl::instance::Id;

const MAX_SEGMENTS: usize = 1_000;
const MAX_DEPTH: usize = 48;

#[derive(Default)]
pub(super) struct Course {
    /// Each component, and the greatest latency that it states for its part.
    pub stages: Vec<(Id, i128)>,
    /// From each stage to the next.
    pub links: Vec<Option<usize>>,
    /// The sum of the greatest latencies that its parts state.
    pub stated: i128,
    /// Whether some segment names nothing, or leaves open which parts it passes.
    pub is_vague: bool,
    connections: BTreeSet<Id>,
    segments: usize,
}

impl<'a> Translation<'a> {
    pub(super) fn course(&self, flow: Id) -> Course {
        let mut course = Course::default();
        self.walk(flow, &mut course, 0);
        course.stages.dedup_by(|next, stage| {
            let is_same = next.0 == stage.0;
            stage.1 += if is_same { next.1 } else { 0 };
            is_same
        });
        let link_between = |pair: &[(Id, i128)]| {
            let joins = |&index: &usize| self.ends(&self.links[index]) == (pair[0].0, pair[1].0);
            let is_named = |&index: &usize| course.connections.contains(&self.main_connection(&self.links[index]));
            (0..self.links.len()).filter(joins).find(is_named)
        };
        course.links = course.stages.windows(2).map(link_between).collect();
        let of_links: i128 = course.links.iter().flatten().map(|&link| self.link_latency(&self.links[link]).1).sum();
        let of_connections: i128 = course.connections.iter().map(|&id| self.stated_latency(id)).sum();
        course.stated = course.stages.iter().map(|stage| stage.1).sum::<i128>() + of_links.max(of_connections);
        course
    }

    fn stated_latency(&self, id: Id) -> i128 {
        self.properties.times_of(id, "Latency").unwrap_or_default().1
    }

    /// Those of each declaration that has any: the implementations of the flow, and then its specification.
    fn segments(&self, flow: Id) -> Vec<&'a [Path]> {
        let declared = self.instance.nodes[flow].members.iter().filter_map(|member| match &member.kind {
            Kind::Flow { segments, .. } if !segments.is_empty() => Some(&segments[..]),
            _ => None,
        });
        declared.collect()
    }

    fn walk(&self, flow: Id, course: &mut Course, depth: usize) {
        let (instance, owner) = (self.instance, self.instance.component(flow));
        let (before, declared) = (course.stages.len(), self.segments(flow));
        course.is_vague |= declared.len() > 2;
        for segment in declared.first().copied().unwrap_or_default() {
            course.segments += 1;
            if course.segments > MAX_SEGMENTS || depth > MAX_DEPTH {
                course.is_vague = true;
                return;
            }
            let [id] = instance.follow(owner, segment)[..] else {
                course.is_vague = true;
                continue;
            };
            let component = instance.component(id);
            match instance.kind(id) {
                Some(Kind::Connection(_)) => course.connections.extend([id]),
                Some(Kind::Feature(_)) if component == owner => {}
                Some(Kind::Flow { .. }) if !self.wiring.is_terminal(component) => self.walk(id, course, depth + 1),
                _ => course.stages.push((component, self.stated_latency(id))),
            }
        }
        if course.stages.len() == before {
            course.is_vague = true;
            course.stages.extend((depth > 0).then(|| (owner, self.stated_latency(flow))));
        }
    }
}
