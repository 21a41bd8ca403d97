//! The functions, and how lines are written.

use dseir_model::SymbolKind;
use dseir_syntax::Keyword;

use super::line::{Level, Slot};

/// What a function depends on, which decides where it may be called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purity {
    Pure,
    Choice,
    Queue,
    Property,
}

pub(super) struct Function {
    pub(super) name: &'static str,
    /// An optional one is in brackets.
    pub(super) parameters: &'static [&'static str],
    pub(super) result: &'static str,
    pub(super) purity: Purity,
    pub(super) help: &'static str,
}

const fn function(
    name: &'static str,
    parameters: &'static [&'static str],
    result: &'static str,
    purity: Purity,
    help: &'static str,
) -> Function {
    Function { name, parameters, result, purity, help }
}

#[rustfmt::skip]
pub(super) const FUNCTIONS: &[Function] = &[
    function("min", &["a: int", "b: int"], "int", Purity::Pure, "The smaller of two integers."),
    function("max", &["a: int", "b: int"], "int", Purity::Pure, "The larger of two integers."),
    function("abs", &["a: int"], "int", Purity::Pure, "An integer without its sign."),
    function("dist", &["value: weight", "…"], "value", Purity::Choice,
        "Any of the values, chosen anew each time. A check covers them all; a simulation draws them by weight."),
    function("inqueue", &["Task"], "bool", Purity::Queue, "Whether the task has a job."),
    function("sched", &["Task", "[Added]"], "bool", Purity::Queue,
        "Whether the task's job would meet its deadline if nothing more were released. With a second task: whether \
         the first has a job, and it would do so even with a job of the second added."),
    function("sched_all", &["[Added]"], "bool", Purity::Queue,
        "Whether `sched` holds of every job that has a deadline. The added task's own fresh job is not tested."),
    function("running", &["Task"], "bool", Purity::Property, "Whether the task's job is running."),
    function("blocked", &["Task"], "bool", Purity::Property,
        "Whether the task's job is kept from a lock by a job of lower priority or of another processor."),
    function("finished", &["Task"], "bool", Purity::Property, "Whether some job of the task has ended."),
    function("holds", &["Task", "lock"], "bool", Purity::Property, "Whether the task's job holds the lock."),
    function("locked", &["lock"], "bool", Purity::Property, "Whether any job holds the lock."),
    function("tokens", &["Task.port"], "int", Purity::Property, "How many tokens wait in the port."),
    function("used", &["resource"], "int", Purity::Property, "How many units of the resource jobs and tokens hold."),
];

impl Function {
    pub(super) fn named(name: &str) -> Option<&'static Self> {
        FUNCTIONS.iter().find(|function| function.name == name)
    }

    pub(super) fn usage(&self) -> String {
        format!("{}({}) -> {}", self.name, self.parameters.join(", "), self.result)
    }

    pub(super) fn slot(&self, argument: usize) -> Slot {
        match self.parameters.get(argument) {
            _ if matches!(self.purity, Purity::Pure | Purity::Choice) => Slot::Operand,
            Some(&"lock") => Slot::Name(&[SymbolKind::Lock]),
            Some(&"resource") => Slot::Name(&[SymbolKind::Resource]),
            Some(_) => Slot::Name(&[SymbolKind::Task]),
            None => Slot::Name(&[]),
        }
    }
}

/// The parts of the line that begins with `head`, or of a route. An optional part is in brackets.
pub(super) fn form(head: Option<Keyword>, level: Level) -> &'static [&'static str] {
    use Keyword::*;
    let Some(head) = head else {
        return if level == Level::Routes {
            &["SERVICE", "on RESOURCE", "[preemptive]", "[amount UNITS]"]
        } else {
            &[]
        };
    };
    match head {
        Period => &["period TIME", "[offset TIME]", "[jitter TIME]"],
        Sporadic => &["sporadic TIME", "[offset TIME]", "[jitter TIME]"],
        Once => &["once", "[offset TIME]", "[jitter TIME]"],
        Port => &[
            "port NAME",
            "[binds PARAMETER]",
            "[when CONDITION]",
            "[init VALUE, …]",
            "[count TIMES]",
            "[takes TOKENS]",
            "[fifo | unordered]",
            "[capacity TOKENS]",
            "[overflow RULE]",
        ],
        Edge => &[
            "edge TASK.PORT",
            "[= VALUE]",
            "[when CONDITION]",
            "[count TOKENS]",
            "[delay TIME]",
            "[handover SERVICE = UNITS]",
        ],
        Send => &["send TASK.PORT", "[= VALUE]", "[when CONDITION]", "[count TOKENS]", "[delay TIME]"],
        Var => &["var NAME: TYPE", "= VALUE"],
        Resource => &["resource NAME: SERVICE, …", "[capacity UNITS]", "[time TIME]"],
        Clock => &["clock NAME", "[phase TIME]"],
        Mapping => &["mapping NAME", "of APPLICATION", "on PLATFORM"],
        Scheduler => &[
            "scheduler NAME",
            "[policy POLICY]",
            "[clock CLOCK]",
            "[slice TIME]",
            "[windows OPEN..CLOSE, … every TIME]",
        ],
        Map => &["map TASK", "[to SCHEDULER]", "[priority NUMBER]", "[deadline TIME]", "[from arrival]", "[let]"],
        Protocol => &["protocol LOCK RULE", "[priority CEILING]"],
        Latency => &["latency TASK -> TASK", "[within TIME]"],
        Age => &["age TASK ~> TASK …", "[within TIME]"],
        Reaction => &["reaction TASK ~> TASK …", "[within TIME]"],
        Throughput => &["throughput JOBS", "of TASK", "[within TIME]"],
        _ => &[],
    }
}

/// Whole lines that begin with `head`, each with its name, in the protocol's snippet syntax.
pub(super) fn snippets(head: Keyword, level: Level) -> &'static [(&'static str, &'static str)] {
    use Keyword::*;
    match head {
        Import => &[("import \"…\";", "import \"$1\";")],
        Tick => &[("tick …;", "tick ${1:1ms};")],
        Const => &[("const … = …;", "const ${1:NAME} = ${2:0};")],
        Application => &[("application { … }", "application ${1:Name} {\n\t$0\n}")],
        Platform => &[("platform { … }", "platform ${1:Name} {\n\tresource ${2:cpu}: ${3:CPU};$0\n}")],
        Mapping => &[("mapping { … }", "mapping ${1:Name} of $2 on $3 {\n\t$0\n}")],
        Task => &[
            ("task (periodic)", "task ${1:Name} {\n\tperiod ${2:10};\n\tload ${3:CPU} = ${4:1};$0\n}"),
            ("task (sporadic)", "task ${1:Name} {\n\tsporadic ${2:10};\n\tload ${3:CPU} = ${4:1};$0\n}"),
            (
                "task (with a port)",
                "task ${1:Name}(${2:n}: int) {\n\tport ${3:input} binds $2;\n\tload ${4:CPU} = ${5:1};$0\n}",
            ),
        ],
        Var => &[("var …: … = …;", "var ${1:name}: ${2:int} = ${3:0};")],
        Load => &[("load … = …;", "load ${1:CPU} = ${2:1};"), ("load { … }", "load ${1:CPU} {\n\trun ${2:1};$0\n}")],
        Edge => &[("edge … = …;", "edge $1.$2 = ${3:0};")],
        Start => &[("start { … }", "start {\n\t$0\n}")],
        End => &[("end { … }", "end {\n\t$0\n}")],
        Lock if level == Level::Steps => &[("lock { … }", "lock $1 {\n\trun ${2:1};$0\n}")],
        Repeat => &[("repeat { … }", "repeat ${1:2} {\n\t$0\n}")],
        If => &[("if { … }", "if $1 {\n\t$0\n}")],
        Resource => &[("resource …: …;", "resource ${1:cpu}: ${2:CPU};")],
        Wait => &[("wait { … } or { … }", "wait $1 {\n\t$2\n} or $3 {\n\t$0\n}")],
        Or => &[("or { … }", "or $1 {\n\t$0\n}")],
        Scheduler => &[
            ("scheduler { … }", "scheduler ${1:os} {\n\t${2:CPU} on ${3:cpu} preemptive;$0\n}"),
            (
                "scheduler (with windows)",
                "scheduler ${1:os} windows ${2:0}..${3:4} every ${4:10} {\n\t${5:CPU} on ${6:cpu} preemptive;$0\n}",
            ),
            ("scheduler (round robin)", "scheduler ${1:os} slice ${2:1} {\n\t${3:CPU} on ${4:cpu} preemptive;$0\n}"),
        ],
        Map => &[("map … to … priority …;", "map $1 to $2 priority ${3:1};")],
        Latency => &[("latency … -> … within …;", "latency $1 -> $2 within $3;")],
        Age => &[("age … ~> … within …;", "age $1 ~> $2 within $3;")],
        Reaction => &[("reaction … ~> … within …;", "reaction $1 ~> $2 within $3;")],
        Throughput => &[("throughput … of … within …;", "throughput ${1:1} of $2 within $3;")],
        _ => &[],
    }
}
