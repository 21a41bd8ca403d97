//! What a column's heading says.

use super::fields::Spellings;
pub(super) use super::fields::{FIELDS, Field};
use super::options::Urgent;
use super::prose::has;
use super::unit::Unit;

/// Words for what changes the timing and has no place in a table's model.
const UNSUPPORTED: &str = "blocking criticalsection suspension threshold overhead contextswitch policy scheduler \
    scheduling successor quantum timeslice protocol ceiling";
/// Words for what was computed from a table, and those that may stand beside them.
const RESULTS: &str = "slack laxity miss misses missed met utilization utilisation util usage schedulable verdict acet";
const ABOUT_RESULTS: &str = "cpu core processor task total cumulative deadline deadlines time worst case c t u";
/// Words that make a requirement of a result.
const DEMANDS: &str = "required requirement req allowed limit budget target constraint bound permitted";
/// Words for names, people, records and memory.
const LABELS: &str = "name id label symbol owner author responsible reviewer contact team supplier date version \
    revision rev ticket file link url asil sil dal stack ram rom flash memory bytes kb kib color colour chain";
const VAGUE_LABELS: &str = "no nr number index idx row task thread function requirement req source reference ref size \
    component module subsystem category";
const REMARKS: &str = "description comment comments note notes remark remarks purpose rationale";
const QUALIFIERS: &str = "min max minimum maximum best worst bestcase worstcase avg average mean typical value unit";
const WORDS_FOR_UNIT: &str = "unit units einheit unite unidad uom timeunit zeiteinheit";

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
        let text = text.replace('%', " percent ").replace("1/s", "Hz");
        let is_part = |c: char| c.is_alphanumeric() || ('\u{300}'..='\u{36f}').contains(&c);
        let mut written: Vec<_> = text.split(|c| !is_part(c)).filter(|word| !word.is_empty()).collect();
        // In a heading, `min` is more often the minimum.
        let unit_of = |word: &str| Unit::named(word).filter(|_| key(word) != "min");
        let at = written.iter().rposition(|word| unit_of(word).is_some());
        let mut unit = at.and_then(|at| unit_of(written.remove(at)));
        let mut words: Vec<_> = written.into_iter().map(key).collect();
        words.retain(|word| !["in", "is", "ticks"].contains(&word.as_str()));
        if let Some(at) = words.iter().position(|word| has("percent pct", word)).filter(|_| unit.is_none()) {
            let whole = match &words[at + 1..].concat()[..] {
                "ofperiod" | "oftheperiod" | "oft" | "period" => Some(Field::Period),
                "ofwcet" | "ofthewcet" | "ofc" | "wcet" => Some(Field::Wcet),
                _ => None,
            }
            .filter(|_| at > 0);
            words.drain(at..if whole.is_some() { words.len() } else { at + 1 });
            unit = Some(Unit::Percent(whole));
        }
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
        // Words may be run together or mistyped, but a short one turns up inside or next to others by chance.
        let is_like = |word: &str| self.joined.contains(word) || self.words.iter().any(|own| is_one_slip(own, word));
        let is_long_like = field.near.split_whitespace().any(|word| word.len() > 5 && is_like(word));
        let is_demand = field.field == Field::Deadline
            && self.has_word_of("response wcrt")
            && (self.has_word_of(DEMANDS) || self.has_word_of("max maximum"));
        let is_like = is_long_like || self.has_word_of(field.near) || has(field.near, &self.joined) || is_demand;
        self.suits(field) && is_like && !self.is_result(false)
    }

    pub(super) fn is_unsupported(&self) -> bool {
        (has("b bi cs", &self.joined) || UNSUPPORTED.split_whitespace().any(|word| self.joined.contains(word)))
            && !self.is_result(false)
    }

    /// Whether it follows from the other columns. A response time may be a demand, unless there are deadlines.
    pub(super) fn is_result(&self, has_deadlines: bool) -> bool {
        let is_response = has_deadlines && (self.has_word_of("response") || has("r ri", &self.joined));
        let is_average = self.has_word_of("avg average mean typical") && self.has_word_of("exec execution runtime");
        let is_plain = self.words.iter().all(|word| has(RESULTS, word) || has(ABOUT_RESULTS, word));
        let is_named = self.has_word_of("wcrt bcrt published") || (is_plain && self.has_word_of(RESULTS));
        (self.is_utilization() || is_response || is_average || is_named) && !self.has_word_of(DEMANDS)
    }

    pub(super) fn is_utilization(&self) -> bool {
        let stem = self.joined.trim_start_matches("cpu").trim_start_matches("core");
        let is_percent = matches!(self.unit, Some(Unit::Percent(_)));
        (has("u ui load util utilization utilisation auslastung", stem) && !self.has_time_unit())
            || (stem.is_empty() && !self.is_empty() && is_percent)
    }

    /// Whether it only describes a task.
    pub(super) fn is_label(&self) -> bool {
        !self.is_empty() && self.words.iter().all(|word| [LABELS, VAGUE_LABELS, REMARKS].iter().any(|it| has(it, word)))
    }

    /// Whether numbers under it could also be a count, a length or a time.
    pub(super) fn is_vague(&self) -> bool {
        !self.has_word_of(LABELS)
    }

    pub(super) fn is_remark(&self) -> bool {
        self.has_word_of(REMARKS)
    }

    /// Whether it needs the heading above it, as `max` does.
    pub(super) fn is_qualifier(&self) -> bool {
        has(QUALIFIERS, &self.joined)
    }

    pub(super) fn is_time(&self) -> bool {
        let singular = Self::read(self.joined.trim_end_matches('s'));
        FIELDS.iter().any(|it| it.field.is_time() && (self.is_surely(it) || singular.is_surely(it)))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.joined.is_empty()
    }

    pub(super) fn is_only_unit(&self) -> bool {
        self.is_empty() && self.unit.is_some()
    }

    pub(super) fn has_time_unit(&self) -> bool {
        self.unit.is_some_and(|unit| !matches!(unit, Unit::Percent(_)))
    }

    pub(super) fn has_word_for_unit(&self) -> bool {
        self.has_word_of(WORDS_FOR_UNIT) || self.joined.ends_with("unit")
    }

    /// `Period` for `Unit of period`, and nothing for `Time unit`.
    pub(super) fn without_word_for_unit(self) -> Self {
        let words = self.words.iter().filter(|word| !has(WORDS_FOR_UNIT, word) && !has("of time", word));
        Self::read(&words.map(|word| word.trim_end_matches("unit")).collect::<Vec<_>>().join(" "))
    }

    fn suits(&self, field: &Spellings) -> bool {
        !self.joined.is_empty() && (self.unit.is_none() || field.field.is_time())
    }

    fn has_word_of(&self, list: &str) -> bool {
        list.split_whitespace().any(|word| self.words.iter().any(|own| own == word))
    }
}

/// Whether one letter is missing, added, wrong, or swapped with the next.
fn is_one_slip(typed: &str, word: &str) -> bool {
    let same = typed.bytes().zip(word.bytes()).take_while(|(a, b)| a == b).count();
    let (typed, word) = (&typed.as_bytes()[same..], &word.as_bytes()[same..]);
    let is_swap = matches!((typed, word), ([a, b, x @ ..], [c, d, y @ ..]) if (a, b, x) == (d, c, y));
    is_swap || typed.get(1..) == Some(word) || word.get(1..) == Some(typed) || typed.get(1..) == word.get(1..)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::Time;

    #[test]
    fn a_slip_of_one_letter_is_near() {
        for (text, is_near) in [("Dealine", true), ("Daedline", true), ("Deadlinne (ms)", true), ("Decline", false)] {
            assert_eq!(Heading::read(text).is_near(&FIELDS[Field::Deadline as usize]), is_near, "{text}");
        }
    }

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
