//! The fields of a task, and the headings that they go by.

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
    Instances,
    Description,
}

/// Each list is parted by blanks, and written as by `header::key`.
pub(super) struct Spellings {
    pub(super) field: Field,
    /// What `--column` calls it.
    pub(super) name: &'static str,
    pub(super) sure: &'static str,
    /// These count only if no column has a sure one.
    pub(super) likely: &'static str,
    /// A heading with one of these words is too near to be left out unasked.
    pub(super) near: &'static str,
}

const fn field(field: Field, name: &'static str, [sure, likely, near]: [&'static str; 3]) -> Spellings {
    Spellings { field, name, sure, likely, near }
}

#[rustfmt::skip]
pub(super) const FIELDS: [Spellings; 20] = [
    field(Field::Name, "name", ["name task thread nom tache nombre tarea", "id process function runnable message label", ""]),
    field(Field::Period, "period", ["period periods periode periodo periodicity cycletime zykluszeit", "t ti p cycle interval", "period"]),
    field(Field::Rate, "rate", ["rate frequency freq frequenz frequence updaterate", "f", ""]),
    field(Field::MinGap, "min-interarrival", [
        "mininterarrival minimuminterarrival interarrival minperiod periodmin interarrivalmin interarrivaltimemin mit miat", "", "interarrival",
    ]),
    field(Field::MaxGap, "max-interarrival", ["maxinterarrival maximuminterarrival maxperiod periodmax interarrivalmax interarrivaltimemax", "", ""]),
    field(Field::Wcet, "wcet", [
        "wcet worstcaseexecution worstcase maxexecution maxexec execmax executiontimemax executionmax exectimemax executiontimeworst \
         executiontimeworstcase cmax",
        "c ci execution exec computation compute runtime laufzeit ausfuhrungszeit expected budget cost duration",
        "wcet",
    ]),
    field(Field::Bcet, "bcet", [
        "bcet bestcaseexecution bestcase minexecution minexec execmin executiontimemin executionmin exectimemin \
         executiontimebest executiontimebestcase cmin",
        "",
        "bcet",
    ]),
    field(Field::Deadline, "deadline", [
        "deadline deadlines relativedeadline reldeadline reldl ddl echeance frist plazo scadenza",
        "d di dl",
        "deadline dl ddl dt dline due latency limit timeout",
    ]),
    field(Field::EndToEnd, "end-to-end", ["endtoend endtoenddeadline e2edeadline chaindeadline", "", "e2e"]),
    field(Field::Offset, "offset", [
        "offset phase phasing initialoffset releaseoffset startoffset versatz",
        "o oi φ phi release arrival start act activation firstrelease",
        "offset phase delay release",
    ]),
    field(Field::Jitter, "jitter", ["jitter releasejitter maxjitter gigue", "j ji jit rj", "jitter jit jtr"]),
    field(Field::Priority, "priority", ["priority priorities prio priorite prioritat prioritaet prioridad", "p pi pri", "priority prio pri rank urgency"]),
    field(Field::Processor, "processor", [
        "processor cpu core processeur prozessor affinity cpuid coreid processorid", "ecu node proc host pe kern",
        "processor core cores cpu ecu pe affinity partition mapping allocation",
    ]),
    field(Field::Preemptive, "preemptive", [
        "preemptive preemptible preemptable preemption preempt ispreemptive preemptif", "", "preemptive preemption preemptible np cooperative interruptible",
    ]),
    field(Field::NonPreemptive, "non-preemptive", ["nonpreemptive nonpreemptible nonpreemptable", "", ""]),
    field(Field::Predecessor, "predecessor", [
        "predecessor predecessors pred preds after dependson dependency dependencies triggeredby activatedby vorganger",
        "",
        "predecessor predecessors precedence depends follows",
    ]),
    field(Field::Dispatch, "dispatch", ["dispatchprotocol", "dispatch type kind activation arrival trigger", "sporadic"]),
    field(Field::Lock, "lock", [
        "lock locks mutex mutexes semaphore sharedresource sharedresources usesresource usesresources", "resource resources",
        "lock locks mutex semaphore semaphores spinlock resource resources",
    ]),
    field(Field::Instances, "instances", [
        "instances numinstances numberofinstances instancecount copies replicas multiplicity quantity qty anzahl",
        "",
        "instances count nooftasks numberoftasks numtasks threads activations burst repetitions multiplier",
    ]),
    field(Field::Description, "description", ["", "description comment comments note notes remark remarks beschreibung kommentar", ""]),
];

impl Field {
    pub(super) const TIMERS: [Self; 3] = [Self::Period, Self::Rate, Self::MinGap];

    pub(super) fn is_time(self) -> bool {
        (Self::Period..=Self::Jitter).contains(&self)
    }

    pub(super) fn name(self) -> &'static str {
        FIELDS[self as usize].name
    }
}

impl Spellings {
    /// Whether `joined` is in `list`, perhaps with a word that adds nothing: `Task period`, `Period (T)`, `Exec time`.
    pub(super) fn spells(&self, list: &str, joined: &str) -> bool {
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
