//! What a column's heading says.

use super::options::Urgent;
use super::unit::Unit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Field {
    Name,
    Period,
    Rate,
    MinGap,
    MaxGap,
    Wcet,
    Bcet,
    Deadline,
    EndToEnd,
    Offset,
    Jitter,
    Priority,
    Processor,
    Preemptive,
    NonPreemptive,
    Predecessor,
    Dispatch,
    Lock,
    Description,
}

/// Each list is parted by blanks, and written as by [`key`].
pub(super) struct Spellings {
    pub(super) field: Field,
    /// What `--column` calls it.
    pub(super) name: &'static str,
    sure: &'static str,
    /// These count only if no column has a sure one.
    likely: &'static str,
    /// A heading with one of these words is too near to be left out unasked.
    near: &'static str,
}

const fn field(field: Field, name: &'static str, [sure, likely, near]: [&'static str; 3]) -> Spellings {
    Spellings { field, name, sure, likely, near }
}

#[rustfmt::skip]
pub(super) const FIELDS: [Spellings; 19] = [
    field(Field::Name, "name", ["name task thread nom tache nombre tarea", "id process function runnable message label", ""]),
    field(Field::Period, "period", ["period periods periode periodo periodicity cycletime zykluszeit", "t ti p cycle interval", "period"]),
    field(Field::Rate, "rate", ["rate frequency freq frequenz frequence updaterate", "f", ""]),
    field(Field::MinGap, "min-interarrival", [
        "mininterarrival minimuminterarrival interarrival minperiod mit miat", "", "interarrival",
    ]),
    field(Field::MaxGap, "max-interarrival", ["maxinterarrival maximuminterarrival maxperiod", "", ""]),
    field(Field::Wcet, "wcet", [
        "wcet worstcaseexecution worstcase maxexecution maxexec execmax executiontimemax cmax",
        "c ci execution exec computation compute runtime laufzeit ausfuhrungszeit expected budget cost duration",
        "wcet",
    ]),
    field(Field::Bcet, "bcet", ["bcet bestcaseexecution bestcase minexecution minexec execmin executiontimemin cmin", "", "bcet"]),
    field(Field::Deadline, "deadline", ["deadline deadlines relativedeadline reldeadline echeance frist", "d di dl", "deadline"]),
    field(Field::EndToEnd, "end-to-end", ["endtoend endtoenddeadline e2edeadline chaindeadline", "", "e2e"]),
    field(Field::Offset, "offset", ["offset phase phasing initialoffset releaseoffset", "o oi release arrival start", "offset"]),
    field(Field::Jitter, "jitter", ["jitter releasejitter maxjitter gigue", "j ji", "jitter"]),
    field(Field::Priority, "priority", ["priority priorities prio priorite prioritat prioritaet prioridad", "p pi pri", "priority prio"]),
    field(Field::Processor, "processor", [
        "processor cpu core processeur prozessor affinity cpuid coreid processorid", "ecu node proc host", "processor core cpu",
    ]),
    field(Field::Preemptive, "preemptive", [
        "preemptive preemptible preemptable preemption preempt ispreemptive preemptif", "", "preemptive preemption preemptible",
    ]),
    field(Field::NonPreemptive, "non-preemptive", ["nonpreemptive nonpreemptible nonpreemptable", "", ""]),
    field(Field::Predecessor, "predecessor", [
        "predecessor predecessors pred preds after dependson dependency dependencies triggeredby activatedby vorganger",
        "",
        "predecessor predecessors",
    ]),
    field(Field::Dispatch, "dispatch", ["dispatchprotocol", "dispatch type kind activation arrival trigger", "sporadic"]),
    field(Field::Lock, "lock", [
        "lock locks mutex mutexes semaphore sharedresource sharedresources usesresource usesresources", "resource resources", "",
    ]),
    field(Field::Description, "description", ["", "description comment comments note notes", ""]),
];

/// Words for what changes the timing and has no place in a table's model.
const UNSUPPORTED: &str =
    "blocking criticalsection suspension threshold overhead contextswitch policy scheduler successor";
/// Words for what was computed from a table.
const RESULTS: &str = "load wcrt response published slack miss misses missed met utilization utilisation util usage";

impl Field {
    pub(super) fn is_time(self) -> bool {
        (Self::Period..=Self::Jitter).contains(&self)
    }

    pub(super) fn name(self) -> &'static str {
        FIELDS[self as usize].name
    }
}

/// `text` without case, accents, blanks and signs.
pub(super) fn key(text: &str) -> String {
    let plain = |c| match c {
        'à'..='å' => 'a',
        'è'..='ë' => 'e',
        'ì'..='ï' => 'i',
        'ò'..='ö' => 'o',
        'ù'..='ü' | 'µ' | 'μ' => 'u',
        _ => c,
    };
    text.to_lowercase().chars().filter(|c| c.is_alphanumeric()).map(plain).collect()
}

#[derive(Default)]
pub(super) struct Heading {
    /// Without the unit and the word on urgency.
    words: Vec<String>,
    joined: String,
    pub(super) unit: Option<Unit>,
    /// From `Priority (1 = highest)`.
    pub(super) urgent: Option<Urgent>,
}

impl Heading {
    pub(super) fn read(text: &str) -> Self {
        if text.len() > 200 {
            return Self::default();
        }
        let text = text.replace('%', " usage ").replace("1/s", "Hz");
        let is_part = |c: char| c.is_alphanumeric() || ('\u{300}'..='\u{36f}').contains(&c);
        let mut written: Vec<_> = text.split(|c| !is_part(c)).filter(|word| !word.is_empty()).collect();
        // In a heading, `min` is more often the minimum.
        let unit_of = |word: &str| Unit::named(word).filter(|_| key(word) != "min");
        let at = written.iter().rposition(|word| unit_of(word).is_some());
        let mut unit = at.and_then(|at| unit_of(written.remove(at)));
        let mut words: Vec<_> = written.into_iter().map(key).collect();
        words.retain(|word| !["in", "is", "ticks"].contains(&word.as_str()));
        let mut urgent = None;
        if let [.., number, end] = &words[..]
            && (number == "0" || number == "1")
        {
            urgent =
                [("high", Urgent::Low), ("low", Urgent::High)].iter().find(|it| end.starts_with(it.0)).map(|it| it.1);
            words.truncate(words.len() - if urgent.is_some() { 2 } else { 0 });
        }
        let mut joined = words.concat();
        for suffix in ["ns", "us", "ms", "hz"] {
            let is_timed = |stem: &&str| FIELDS.iter().any(|it| it.field.is_time() && it.spells(it.sure, stem));
            if let Some(stem) = joined.strip_suffix(suffix).filter(|stem| unit.is_none() && is_timed(stem)) {
                (joined, unit) = (stem.to_owned(), Unit::named(suffix));
            }
        }
        Self { words, joined, unit, urgent }
    }

    pub(super) fn is_surely(&self, field: &Spellings) -> bool {
        self.suits(field) && field.spells(field.sure, &self.joined)
    }

    pub(super) fn is_likely(&self, field: &Spellings) -> bool {
        self.suits(field) && field.spells(field.likely, &self.joined)
    }

    pub(super) fn is_near(&self, field: &Spellings) -> bool {
        // Words may be run together, but a short one turns up inside others by chance.
        let is_inside = field.near.split(' ').any(|word| word.len() > 5 && self.joined.contains(word));
        self.suits(field) && (is_inside || self.has_word_of(field.near)) && !self.has_word_of(RESULTS)
    }

    pub(super) fn is_unsupported(&self) -> bool {
        (self.joined == "b" || UNSUPPORTED.split(' ').any(|word| self.joined.contains(word)))
            && !self.has_word_of(RESULTS)
    }

    fn suits(&self, field: &Spellings) -> bool {
        !self.joined.is_empty() && (self.unit.is_none() || field.field.is_time())
    }

    fn has_word_of(&self, list: &str) -> bool {
        list.split_whitespace().any(|word| self.words.iter().any(|own| own == word))
    }
}

impl Spellings {
    /// Whether `joined` is in `list`, perhaps with a word that adds nothing: `Task period`, `Period (T)`, `Exec time`.
    fn spells(&self, list: &str, joined: &str) -> bool {
        let is_filler = |rest: &str| {
            rest.is_empty()
                || (rest == "time" && self.field.is_time())
                || [self.sure, self.likely].iter().any(|list| list.split(' ').any(|word| word == rest))
        };
        let matches = |text: &str| {
            list.split_whitespace().any(|word| match word.len() {
                ..=2 => text == word,
                _ => text.strip_prefix(word).is_some_and(is_filler) || text.strip_suffix(word).is_some_and(is_filler),
            })
        };
        matches(joined) || joined.strip_prefix("task").is_some_and(matches)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::Time;

    #[test]
    fn the_list_is_in_the_order_of_the_fields() {
        assert!(FIELDS.iter().enumerate().all(|(index, it)| it.field as usize == index));
    }

    #[test]
    fn a_unit_is_found_however_it_is_attached() {
        for text in ["period_us", "Period (µs)", "PERIOD [ΜS]", "periodUs", "Période in us", "Task period T / usec"]
        {
            let heading = Heading::read(text);
            assert!(heading.is_surely(&FIELDS[Field::Period as usize]), "{text}");
            assert_eq!(heading.unit, Some(Unit::Time(Time::US)), "{text}");
        }
    }

    #[test]
    fn an_unknown_unit_is_not_overlooked() {
        for text in ["Period (hours)", "Period (min)", "Period (10 ms)", "outerPeriod", "paper_period_us"] {
            let (heading, period) = (Heading::read(text), &FIELDS[Field::Period as usize]);
            assert!(!heading.is_surely(period) && heading.is_near(period), "{text}");
        }
    }
}
