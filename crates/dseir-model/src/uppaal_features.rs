//! The features that the translation to Uppaal takes. Any other is refused, so a new construct is never left out of
//! an export in silence.

use crate::system::{Feature, Feature::*, Features};
use crate::{Code, Diagnostic, Mapping, Span};

/// Before `Global`, `Steps` or a varying urgency joins this list, read the argument in the export's `kernel.rs`.
const TRANSLATED: Features = Features::of(&[Period, PeriodRange, Sporadic, Once, Offset, OffsetChoice, Jitter])
    .with(&[Separation, Guard, Port, SeveralPorts, TimerAndPort, InitialTokens, Binding, Unordered])
    .with(&[OverflowError, DropOldest, DropNewest, Edge, MessageCondition, Handover])
    .with(&[Local, StartBlock, EndBlock, Array, Operator, Range, Dist])
    .with(&[InQueue, Running, Blocked, Finished, Holds, Locked, Tokens])
    .with(&[ControlTask, PlainLoad, ZeroDuration, SeveralProcessors, Preemptive, NonPreemptive])
    .with(&[Amount, Store, Multicore, ResourceTime])
    .with(&[FixedPriority, RateMonotonic, DeadlineMonotonic, Deadline, DynamicDeadline])
    .with(&[Always, Possible, Eventually, Whenever]);

/// What the rules of `restrictions` know.
const KNOWN: Features = Features::FORMAT_1_AND_ADDITIONS;

/// A diagnostic for each task or property that goes beyond the translation. `is_refused` says whether the rules of
/// `restrictions` have found anything. They have better words and places for what they know.
pub(crate) fn refusals(mapping: &Mapping, is_refused: bool) -> Vec<Diagnostic> {
    beyond(mapping, if is_refused { TRANSLATED.union(KNOWN) } else { TRANSLATED })
}

fn beyond(mapping: &Mapping, allowed: Features) -> Vec<Diagnostic> {
    let system = &mapping.system;
    let mut unplaced = system.features().beyond(allowed);
    if unplaced == Features::NONE {
        return Vec::new();
    }
    let tasks = system.task_ids().zip(&mapping.tasks);
    let tasks = tasks.map(|(task, info)| (system.features_of(task), info.name.as_str(), info.name_span));
    let properties = system.properties.iter().zip(&mapping.properties);
    let properties = properties.map(|(it, info)| (system.features_of_property(it), "this property", info.span));
    let mut found = Vec::new();
    for (features, user, span) in tasks.chain(properties) {
        found.extend(refusal(features.beyond(allowed), &format!("{user} in {}", mapping.name), span));
        unplaced = unplaced.beyond(features);
    }
    found.extend(refusal(unplaced, &mapping.name, mapping.name_span));
    found
}

fn refusal(features: Features, user: &str, span: Span) -> Option<Diagnostic> {
    let names: Vec<String> = features.iter().map(in_words).collect();
    let message = format!("the translation to Uppaal cannot take what {user} uses: {}", names.join(", "));
    let hint = "leave it out of the mapping that is exported";
    (!names.is_empty()).then(|| Diagnostic::new(Code::UppaalUnsupported, span, message).with_hint(hint))
}

/// `PeriodRange` is "period range".
fn in_words(feature: Feature) -> String {
    let mut words = String::new();
    for letter in format!("{feature:?}").chars() {
        words.extend((letter.is_uppercase() && !words.is_empty()).then_some(' '));
        words.push(letter.to_ascii_lowercase());
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile_text;

    const MODEL: &str = "application App { var g: int = 0; task A { period 2..3; } task B { once; } } platform P {}
        mapping M of App on P { assert possible running(A); }";

    #[test]
    fn a_feature_that_is_not_listed_is_refused_where_it_is_used() {
        let compiled = compile_text(MODEL);
        for (unknown, place, end) in [
            (PeriodRange, "A", "what A in M uses: period range"),
            (Possible, "assert possible running(A);", "what this property in M uses: possible"),
            (Global, "M", "what M uses: global"),
        ] {
            let found = beyond(&compiled.mappings[0], Features::ALL.beyond(Features::of(&[unknown])));
            let [only] = &found[..] else { panic!("{found:?}") };
            assert_eq!((only.code, compiled.text(only.span)), (Code::UppaalUnsupported, place));
            assert!(only.message.ends_with(end), "{}", only.message);
        }
    }

    #[test]
    fn it_speaks_of_what_the_rules_know_only_if_none_has() {
        let compiled = compile_text(MODEL);
        assert_eq!([false, true].map(|is_refused| refusals(&compiled.mappings[0], is_refused).len()), [1, 0]);
    }
}
