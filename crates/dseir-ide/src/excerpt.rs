//! The stretch of a run that leads to its failure.

use dseir_analysis::{Activity, Hop, Job, Run, Segment};
use dseir_model::system::{EventId, Property, System};

const MAX_SEGMENTS: usize = 200;

/// A run from the last moment before its failure at which no job was under way. Times are ticks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    pub from: i64,
    pub to: i64,
    /// Whether the stretch had too many segments, and lost its beginning.
    pub truncated: bool,
    /// Those that have a segment here, and the focus.
    pub jobs: Vec<Job>,
    /// Cut to the stretch. `job` indexes `jobs`.
    pub segments: Vec<Segment>,
    /// For each segment, all the events that it waits for.
    pub awaited: Vec<Vec<EventId>>,
    /// When the measurement that fails began.
    pub since: Option<i64>,
    /// For a chain, the way of its sample.
    pub hops: Vec<Hop>,
    /// Indexes the late job in `jobs`.
    pub focus: Option<usize>,
    /// From this tick to `to`, the run can repeat for ever.
    pub repeats_from: Option<i64>,
}

impl Excerpt {
    pub(crate) fn of_property(run: &Run, system: &System, property: &Property) -> Self {
        let hops = if let Property::Chain(chain) = property { run.way(system, chain).hops } else { Vec::new() };
        Self { hops, ..Self::new(run) }
    }

    pub(crate) fn new(run: &Run) -> Self {
        let focus = run.focus.map(|index| &run.jobs[index]);
        let to = focus.and_then(|job| job.ended).unwrap_or(run.end);
        let repeats_from = run.repeats_from.filter(|_| to == run.end);
        let of_interest = [run.since, focus.map(|job| job.arrival), repeats_from].into_iter().flatten().min();
        let before_end = &run.segments[..run.segments.partition_point(|segment| segment.from < to)];
        let busy_from = busy_since(before_end, of_interest.unwrap_or(to));

        let mut segments: Vec<Segment> = before_end.iter().filter(|segment| segment.to > busy_from).copied().collect();
        let truncated = segments.len() > MAX_SEGMENTS;
        let mut from = busy_from;
        if truncated {
            // Those that end last cover the final ticks without a hole.
            segments.sort_by_key(|segment| std::cmp::Reverse(segment.to));
            from = segments[MAX_SEGMENTS].to.min(to.saturating_sub(1)).max(busy_from);
            segments.truncate(MAX_SEGMENTS);
            segments.retain(|segment| segment.to > from);
            segments.sort_by_key(|segment| (segment.from, segment.job));
        }

        let awaited = segments.iter().map(|segment| match segment.activity {
            Activity::Waiting(first) => run.awaited(run.jobs[segment.job].task, first, segment.from),
            _ => Vec::new(),
        });
        let awaited = awaited.collect();
        let mut kept: Vec<usize> = segments.iter().map(|segment| segment.job).chain(run.focus).collect();
        kept.sort_unstable();
        kept.dedup();
        let renumber = |job: usize| kept.partition_point(|&other| other < job);
        for segment in &mut segments {
            (segment.job, segment.from, segment.to) =
                (renumber(segment.job), segment.from.max(from), segment.to.min(to));
        }
        let jobs = kept.iter().map(|&job| run.jobs[job].clone()).collect();
        Self {
            from,
            to,
            truncated,
            jobs,
            segments,
            awaited,
            since: run.since,
            hops: Vec::new(),
            focus: run.focus.map(renumber),
            repeats_from,
        }
    }
}

/// The start of the unbroken activity that reaches `moment`, or `moment` itself if there is none.
fn busy_since(segments: &[Segment], moment: i64) -> i64 {
    let (mut start, mut end) = (moment, i64::MIN);
    for segment in segments.iter().take_while(|segment| segment.from <= moment) {
        if segment.from > end {
            start = segment.from;
        }
        end = end.max(segment.to);
    }
    if end >= moment { start } else { moment }
}

#[cfg(test)]
mod tests {
    use dseir_model::system::TaskId;

    use super::*;

    /// One running job for each stretch, with the last as the focus.
    fn run(stretches: impl IntoIterator<Item = (i64, i64)>) -> Run {
        let mut run = Run::default();
        for (job, (from, to)) in stretches.into_iter().enumerate() {
            let (task, number, released, ended) = (TaskId(0), job as u64 + 1, Some(from), Some(to));
            run.jobs.push(Job { task, number, arrival: from, released, ended, deadline: None, arguments: Vec::new() });
            run.segments.push(Segment { job, from, to, activity: Activity::Running });
            (run.focus, run.end) = (Some(job), to);
        }
        run
    }

    #[test]
    fn it_starts_after_the_last_idle_time() {
        let excerpt = Excerpt::new(&run([(0, 2), (5, 8), (8, 9), (9, 12)]));
        assert_eq!((excerpt.from, excerpt.to, excerpt.truncated), (5, 12, false));
        assert_eq!(excerpt.jobs.iter().map(|job| job.number).collect::<Vec<_>>(), [2, 3, 4]);
        assert_eq!(excerpt.focus, Some(2));
    }

    #[test]
    fn a_long_busy_stretch_keeps_its_end() {
        let excerpt = Excerpt::new(&run((0..5000).map(|tick| (tick, tick + 1))));
        assert_eq!((excerpt.from, excerpt.to, excerpt.truncated), (4800, 5000, true));
        assert_eq!((excerpt.segments.len(), excerpt.jobs.len()), (MAX_SEGMENTS, MAX_SEGMENTS));
    }
}
