//! A `latency` for each end-to-end flow that tokens can follow.

use std::collections::BTreeSet;

use super::{Translation, time};
use crate::import::aadl::ast::{Kind, Path};
use crate::import::aadl::instance::Id;
use crate::import::design::Latency;

const MAX_SEGMENTS: usize = 1_000;

/// A component on a flow, and the greatest latency that it states for its part.
type Stage = (Id, i128);

#[derive(Default)]
struct Course {
    stages: Vec<Stage>,
    connections: BTreeSet<Id>,
    segments: usize,
}

impl<'a> Translation<'a> {
    pub(super) fn add_flows(&mut self) {
        let mut traced = Vec::new();
        for (id, node) in self.instance.nodes.iter().enumerate() {
            if matches!(node.members.first().map(|member| &member.kind), Some(Kind::Flow { end_to_end: true, .. })) {
                match self.trace(id) {
                    Ok((tasks, within)) => traced.push((id, tasks, within)),
                    Err(reason) => self.leave_out(id, &format!("The latency of a flow that {reason}")),
                }
            }
        }
        for (id, tasks, within) in traced {
            // A `latency` measures every way from its first task to its last.
            let mut reached = self.reached_from(tasks[0]);
            reached.insert(tasks[0]);
            let sends_to = |from: usize, to: usize| self.design.tasks[from].edges.iter().any(|edge| edge.task == to);
            let has_detour = |pair: &[usize]| reached.iter().any(|&other| other != pair[0] && sends_to(other, pair[1]));
            if tasks.windows(2).any(has_detour) || tasks[1..].contains(&tasks[0]) {
                self.leave_out(id, "The latency of a flow that is not the only way between its ends");
                continue;
            }
            let origin = self.origin("End-to-end flow", id);
            self.design.latencies.push(Latency {
                from: tasks[0],
                to: tasks[tasks.len() - 1],
                within: time(within),
                origin,
                ..Latency::default()
            });
            self.assume(id, "A flow is measured from its first task's dispatch to its last thread's end, for the values that arrive");
        }
    }

    /// The tasks that the tokens of `start` lead to.
    pub(super) fn reached_from(&self, start: usize) -> BTreeSet<usize> {
        let (mut reached, mut open) = (BTreeSet::new(), vec![start]);
        while let Some(task) = open.pop() {
            open.extend(
                self.design.tasks[task].edges.iter().map(|edge| edge.task).filter(|&next| reached.insert(next)),
            );
        }
        reached
    }

    /// The tasks along the flow, and the time that they may take.
    fn trace(&mut self, flow: Id) -> Result<(Vec<usize>, i128), &'static str> {
        let (_, bound) = self.properties.times_of(flow, "Latency").ok_or("states no Latency")?;
        let mut course = Course::default();
        self.walk(flow, &mut course, 0).ok_or("cannot be followed down to threads")?;
        course.stages.dedup_by_key(|stage| stage.0);
        let link_between = |pair: &[Stage]| {
            let joins = |&index: &usize| self.ends(&self.links[index]) == (pair[0].0, pair[1].0);
            let is_named = |&index: &usize| course.connections.contains(&self.main_connection(&self.links[index]));
            (0..self.links.len()).filter(joins).find(is_named)
        };
        let links: Vec<_> = course.stages.windows(2).map(link_between).collect();
        let is_thread = |stage: &Stage| self.threads.contains(&stage.0);
        let mut first = course.stages.iter().position(is_thread).ok_or("passes no thread")?;
        let last = course.stages.iter().rposition(is_thread).unwrap_or(first);
        let inner: Option<Vec<_>> = links[first..last].iter().copied().collect();
        let mut inner = inner.ok_or("cannot be followed down to threads")?;
        if !self.can_follow(&inner) {
            return Err("is sampled at times that tokens cannot follow");
        }
        let mut at_source = 0;
        if let Some(&Some(link)) = links[..first].last()
            && self.can_follow(&[&[link], &inner[..]].concat())
        {
            first -= 1;
            inner.insert(0, link);
            let (device, latency) = course.stages[first];
            at_source = if self.properties.get(device, "Compute_Execution_Time").is_some() { 0 } else { latency };
        }
        if inner.is_empty() {
            return Err("passes one thread only");
        }
        let stages =
            course.stages[..first].iter().chain(&course.stages[last + 1..]).map(|stage| stage.1).chain([at_source]);
        let outer = links[..first].iter().chain(&links[last..]).flatten();
        let outside: i128 = stages.chain(outer.map(|&link| self.link_latency(&self.links[link]).1)).sum();
        if outside > bound {
            return Err("exceeds its bound outside its threads already");
        } else if outside > 0 {
            self.assume(
                flow,
                "The rest of a flow takes the greatest Latency that it states, which is taken off the bound",
            );
        }
        let mut tasks = vec![self.sender_task(course.stages[first].0)];
        for link in inner {
            if !self.routes.contains_key(&link) {
                self.sample(link);
            }
            tasks.extend(&self.routes[&link][1..]);
        }
        Ok((tasks, bound - outside))
    }

    fn segments(&self, flow: Id) -> &'a [Path] {
        let mut all = self.instance.nodes[flow].members.iter().filter_map(|member| match &member.kind {
            Kind::Flow { segments, .. } if !segments.is_empty() => Some(&segments[..]),
            _ => None,
        });
        all.next().unwrap_or_default()
    }

    fn walk(&self, flow: Id, course: &mut Course, depth: usize) -> Option<()> {
        let (instance, owner) = (self.instance, self.instance.component(flow));
        let before = course.stages.len();
        for segment in self.segments(flow) {
            course.segments += 1;
            let [id] = instance.follow(owner, segment)[..] else { return None };
            let (node, component) = (&instance.nodes[id], instance.component(id));
            match node.members.first()?.kind {
                _ if course.segments > MAX_SEGMENTS || depth > 48 => return None,
                Kind::Connection(_) => course.connections.extend([id]),
                Kind::Feature(_) if component == owner => {}
                Kind::Flow { .. } if !self.wiring.is_terminal(component) => self.walk(id, course, depth + 1)?,
                _ => course.stages.push((component, self.properties.times_of(id, "Latency").unwrap_or_default().1)),
            }
        }
        (course.stages.len() > before).then_some(())
    }
}
