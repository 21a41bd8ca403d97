//! `property-fails` of an `age` or a `reaction`: a sample's way, hop by hop.

use dseir_analysis::{Access, Hop, Run, Way};
use dseir_model::system::{Arrivals, Chain, Link, Measure, PropertyId};
use dseir_model::{Code, Diagnostic, Related};

use super::{Context, add_line, waits};
use crate::wording::MAX_LISTED;

pub(super) fn diagnostic(context: Context, id: PropertyId, chain: &Chain, run: Option<&Run>) -> Diagnostic {
    let (mapping, units, within) = (context.mapping, context.units, chain.within.unwrap_or_default());
    let what = super::measured_name(mapping, id).unwrap_or_default();
    let headline = format!("the {what} can exceed {} in {}", units.time(within), mapping.name);
    let mut diagnostic = Diagnostic::new(Code::PropertyFails, context.limit_span(id), headline);
    let Some((run, since)) = run.and_then(|run| Some((run, run.since?))) else { return diagnostic };

    let teller = Teller { context, chain, run, since, way: run.way(&mapping.system, chain) };
    let last = context.name(chain.tasks[chain.links.len()]);
    if let Some(end) = teller.way.arrival {
        let verb = if chain.measure == Measure::Age { "reaches" } else { "takes" };
        diagnostic.message += &format!(": it {verb} {}", units.time(end - since));
        add_line(&mut diagnostic, format!("{} too long", units.time((end - since).saturating_sub(within))));
        teller.hops(&mut diagnostic);
    } else if !teller.way.has_started {
        diagnostic.message += &format!(": {last} never writes a sample");
        add_line(&mut diagnostic, teller.obstacle());
    } else {
        let read = units.instant(since);
        if run.repeats_from.is_some() {
            diagnostic.message += &format!(": nothing that is read after {read} ever gets through");
        } else {
            diagnostic.message += &format!(": nothing that is read after {read} gets through in time");
            add_line(
                &mut diagnostic,
                format!("{last} has written no later sample after {}", units.time(run.end - since)),
            );
        }
        teller.hops(&mut diagnostic);
        add_line(&mut diagnostic, teller.obstacle());
    }
    let first = &mapping.system.tasks[chain.tasks[0]];
    if chain.measure == Measure::Reaction
        && first.timer.as_ref().is_some_and(|it| matches!(it.arrivals, Arrivals::Sporadic(_)))
    {
        let first = context.name(chain.tasks[0]);
        diagnostic.hint = Some(format!("{first} is sporadic, so it may stop; `period a..b` bounds its gaps"));
    }
    diagnostic
}

struct Teller<'a> {
    context: Context<'a>,
    chain: &'a Chain,
    run: &'a Run,
    since: i64,
    way: Way,
}

impl Teller<'_> {
    /// A line for each wait and each stay in a task. Their times add up to what is measured.
    fn hops(&self, diagnostic: &mut Diagnostic) {
        let (context, units) = (self.context, self.context.units);
        let mut shares = Vec::new();
        for (index, hop) in self.way.hops.iter().enumerate() {
            let (name, previous) = (context.name(hop.task), index.checked_sub(1).map(|it| &self.way.hops[it]));
            let waited = hop.read - previous.and_then(|previous| previous.written).unwrap_or(self.since);
            let wait = (waited > 0).then(|| self.wait(previous, hop));
            let read = match (&wait, hop.position) {
                (Some(_), _) => String::new(),
                (None, 0) => format!("reads the sample at {} and ", units.instant(hop.read)),
                (None, _) => "takes it up at once and ".to_owned(),
            };
            wait.into_iter().for_each(|wait| add_line(diagnostic, format!("{} {wait}", units.time(waited))));
            let Some(written) = hop.written else { break };
            let verb = if self.chain.links.get(hop.position) == Some(&Link::Tokens) { "sends" } else { "writes" };
            let is_logical = context.mapping.system.tasks[hop.task].logical_execution_time;
            let why = if is_logical { ", its deadline under `let`" } else { "" };
            let (time, at) = (units.time(written - hop.read), units.instant(written));
            add_line(diagnostic, format!("{time} in {name}, which {read}{verb} it at {at}{why}"));
            shares.push((waited + (written - hop.read), hop.task));
        }
        shares.sort_by_key(|&(share, _)| std::cmp::Reverse(share));
        for (share, task) in shares.into_iter().filter(|&(share, _)| share > 0).take(MAX_LISTED) {
            let message = format!("{} adds {}", context.name(task), units.time(share));
            diagnostic.related.push(Related { span: context.mapping.tasks[task].name_span, message });
        }
    }

    /// What the sample waits for until `hop` reads it, and the read or write that would have spared that.
    fn wait(&self, previous: Option<&Hop>, hop: &Hop) -> String {
        let (units, name) = (self.context.units, self.context.name(hop.task));
        let read = units.instant(hop.read);
        let before = |gap: i64| if gap == 0 { "just before".to_owned() } else { format!("{} before", units.time(gap)) };
        let Some(previous) = previous else {
            let since = units.instant(self.since);
            return match hop.position {
                0 => {
                    format!("from a change that {name} just misses at {since} until it reads again at {read}")
                }
                _ => format!("from {since}, in a part of the run that was not kept, until {name} reads it at {read}"),
            };
        };
        if self.chain.links[previous.position] == Link::Tokens {
            return format!("until {name} starts on a token with it at {read}");
        }
        let writer = self.context.name(previous.task);
        let is_newer =
            |it: &Access| it.position == previous.position && it.at <= hop.read && it.sample > Some(self.since);
        let cause = match (
            previous.late_write,
            hop.early_read.zip(previous.written).filter(|(early, written)| early <= written),
        ) {
            (Some(newer), _) => format!(", {} {writer} writes a newer one", before(newer - hop.read)),
            (_, Some((early, written))) => format!(", as it last read {} {writer} wrote", before(written - early)),
            // The run ends with the measurement, which may be before that write.
            (None, None) if self.chain.measure == Measure::Age && self.run.accesses.iter().any(is_newer) => {
                format!(", before {writer} writes the newer one that it has read")
            }
            (None, None) => String::new(),
        };
        format!("until {name} reads it {}at {read}{cause}", if hop.is_repeated { "once more " } else { "" })
    }

    /// How far a later sample has got when the run ends.
    fn obstacle(&self) -> String {
        let (context, later) = (self.context, if self.way.has_started { "later " } else { "" });
        let Some(hop) = self.way.hops.last() else {
            let first = self.chain.tasks[0];
            return format!("{} reads no {later}sample{}", context.name(first), self.why_idle(0));
        };
        let (name, read) = (context.name(hop.task), context.units.instant(hop.read));
        let (Some(written), Some(&next)) = (hop.written, self.chain.tasks.get(hop.position + 1)) else {
            return format!(
                "{name} reads a {later}sample at {read}, but does not write it{}",
                self.why_idle(hop.position)
            );
        };
        let (next, written, why) =
            (context.name(next), context.units.instant(written), self.why_idle(hop.position + 1));
        match self.chain.links[hop.position] {
            Link::Sampled => format!("{next} does not read what {name} writes at {written}{why}"),
            Link::Tokens => {
                format!("{name} ends with a {later}sample at {written}, but {next} starts on no token with it{why}")
            }
        }
    }

    /// `: its job 3 waits for the event go`, if the task at `position` is held up as the run ends.
    fn why_idle(&self, position: usize) -> String {
        let held = waits::unfinished_job(self.context, self.run, self.chain.tasks[position]);
        held.map(|held| format!(": its {held}")).unwrap_or_default()
    }
}
