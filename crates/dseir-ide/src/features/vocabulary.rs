//! What the keywords and functions mean, and how lines are written.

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
            "[fifo | unordered]",
            "[capacity TOKENS]",
            "[overflow RULE]",
        ],
        Edge => &["edge TASK.PORT", "[= VALUE]", "[when CONDITION]", "[delay TIME]", "[handover SERVICE = UNITS]"],
        Send => &["send TASK.PORT", "[= VALUE]", "[when CONDITION]", "[delay TIME]"],
        Var => &["var NAME: TYPE", "= VALUE"],
        Resource => &["resource NAME: SERVICE, …", "[capacity UNITS]", "[time TIME]"],
        Mapping => &["mapping NAME", "of APPLICATION", "on PLATFORM"],
        Scheduler => &["scheduler NAME", "[policy POLICY]"],
        Map => &["map TASK", "[to SCHEDULER]", "[priority NUMBER]", "[deadline TIME]"],
        Protocol => &["protocol LOCK RULE", "[priority CEILING]"],
        Latency => &["latency TASK -> TASK", "within TIME"],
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
        Scheduler => &[("scheduler { … }", "scheduler ${1:os} {\n\t${2:CPU} on ${3:cpu} preemptive;$0\n}")],
        Map => &[("map … to … priority …;", "map $1 to $2 priority ${3:1};")],
        Latency => &[("latency … -> … within …;", "latency $1 -> $2 within $3;")],
        _ => &[],
    }
}

/// What `keyword` means in a line that begins with `head`.
#[rustfmt::skip]
pub(super) fn help(keyword: Keyword, level: Level, head: Option<Keyword>) -> &'static str {
    use Keyword::*;
    match keyword {
        If | Else if matches!(head, Some(If | Else)) => "Takes the first block of steps if the condition holds, and otherwise the one after `else`.",
        If | Then | Else => "`if a then b else c` is b when a holds, and otherwise c.",
        True | False => "A `bool`. It does not convert to `int`.",
        Dist => Function::named("dist").map_or("", |function| function.help),
        Import => "Reads the declarations of another file, whose path is relative to this one. Its mappings are not checked.",
        Tick => "How long one tick is. Time is counted in whole ticks, and a literal such as `5ms` is a number of them.",
        Const => "Names a value. `--set NAME=VALUE` overrides it.",
        Application => "The software: tasks, with the variables and locks that they share.",
        Platform => "The hardware: resources that offer services.",
        Mapping => "One design: an application on a platform, with schedulers, priorities and deadlines. It gets one verdict.",
        Var if level == Level::Application => "A variable that every task of the application sees.",
        Var => "A variable of this task, which keeps its value from job to job.",
        Lock if level == Level::Application => "Declares a lock, which one job at a time can hold.",
        Lock => "Holds the lock for these steps. The job is blocked while another holds it.",
        Task => "Work that is released by a timer, or by a token in each port. A task has one job at a time.",
        Int => "A 64-bit integer. `int[n]` is an array of n of them, counted from 0.",
        Bool => "`true` or `false`.",
        Period => "A job arrives once in each period. For a range, each gap is chosen anew. The least period is the default deadline.",
        Sporadic => "Jobs arrive at any times at least this far apart, or never; this is also the default deadline. On a task with ports it only keeps releases apart.",
        Once => "A single job arrives, at the offset.",
        Clock => "A clock moves the windows and periodic timers of its schedulers, all by one phase. Separate clocks are not synchronised.",
        Phase => "How far the clock is shifted: one value or a range. Without it, any shift at all.",
        Slice => "Round robin: a job that has run this long goes behind the others of its priority.",
        Windows | Every => "The scheduler's jobs run only in these slots, which repeat. `0ms..4ms` holds 4 ms of work.",
        From | Arrival => "`from arrival` starts the response time when the job's last token entered its port, so it includes the wait behind earlier jobs.",
        Let => "Logical execution time: for chains, the task reads at each arrival and writes exactly one deadline later.",
        Takes => "A job needs and takes this many of the port's oldest tokens.",
        Count => "On a port, how often `init` is repeated. On an edge or `send`, how many equal tokens it sends.",
        Clear => "Clears an event of this task, so that an earlier setting ends no wait.",
        Or => "A further event that ends the wait. The steps of the first listed event that is set follow.",
        Age => "How old the data is that the last task of this chain writes.",
        Reaction => "How long a change outside can take to show at the end of this chain.",
        Throughput => "The time in which this many further jobs of the task end. A stream that stalls fails it.",
        Offset => "When the timer begins; 0 by default. A range is an unknown phase.",
        Jitter => "Each arrival becomes due up to this much later. The response time includes that wait.",
        Port => "A queue of tokens. A job takes one token from every port of its task.",
        Binds => "Gives a parameter the token's value; `[x, y]` unpacks an array. Any other expression must equal the token.",
        When if head == Some(Port) => "A token is taken only if this holds.",
        When if head == Some(When) => "The task's guard: a job is released only if this holds. A task without ports skips the arrival.",
        When => "The token is sent only if this holds.",
        Init => "The tokens that are in the port at the start.",
        Fifo => "The port offers its oldest token. This is the default.",
        Unordered => "The port offers any of its tokens.",
        Capacity if head == Some(Port) => "How many tokens the port holds. Without it, there is no limit.",
        Capacity => "How many units the resource has: the cores of a processor, or the size of a store. 1 by default.",
        Overflow => "What happens when a token reaches a full port: `error`, `drop_oldest` or `drop_newest`.",
        Error => "A token that reaches a full port makes the mapping unschedulable. This is the default.",
        DropOldest => "A full port drops its oldest token to take the new one.",
        DropNewest => "A full port drops the token that arrives.",
        Event => "A flag that `send` sets and `wait` clears. It stays set from job to job, and does not count.",
        Load => "How much of a service each job needs: an amount, or a block of steps.",
        Start => "Assignments that a job makes when it first runs.",
        End => "Assignments that a job makes when it ends, before it sends its edges.",
        Edge => "Sends a token when the job ends. Without a value, it sends 0.",
        Delay => "The token reaches its port this much later.",
        Handover => "Moves units of a store that the job holds onto the token, for the job that takes it.",
        Run => "Does this much work on the processor.",
        Sleep => "Suspends the job for this long. It gives up its processor meanwhile.",
        Wait => "Suspends the job until the event is set, and then clears it.",
        Send => "Sends a token to a port, or sets an event, in the middle of a job.",
        Repeat => "Takes these steps that many times.",
        Resource => "A processor, or with `time 0` a store, and the services that it offers.",
        Time => "Ticks for each unit of load; 1 by default, and it may be a range. With `time 0` the resource is a store.",
        Of => "The application that is mapped.",
        On if level == Level::Routes => "The resource that gives this service to the scheduler's tasks.",
        On => "The platform that the application is mapped onto.",
        Scheduler => "Routes each service that its tasks load to a resource.",
        Policy => "How jobs are ordered: `fixed` (the default), `rate_monotonic`, `deadline_monotonic`, `edf` or `llf`.",
        Preemptive => "A running job loses this processor to a more urgent one.",
        Amount => "How many units of the resource a job needs: by default 1 of a processor, and its load of a store.",
        Fixed => "The job of the highest `priority` goes first. This is the default.",
        RateMonotonic => "The shorter a task's period, the higher its priority.",
        DeadlineMonotonic => "The shorter a task's deadline, the higher its priority.",
        Edf => "Earliest deadline first, among jobs of equal priority.",
        Llf => "Least laxity first, among jobs of equal priority: the deadline less the worst-case remaining work.",
        Map => "Gives a task its scheduler, priority and deadline.",
        To => "The scheduler that routes the task's loads.",
        Priority if head == Some(Protocol) => "The lock's ceiling; by default the highest priority among the tasks that use it.",
        Priority => "A higher number is more urgent; 0 by default.",
        Deadline => "The longest response time allowed. Ending exactly at the deadline meets it.",
        Protocol => "How a lock changes the urgency of jobs: `none`, `inherit`, `immediate`, `ceiling` or `stack`.",
        None => "The holder keeps its own priority, so a priority inversion is possible. This is the default.",
        Inherit => "The holder takes the urgency of the most urgent job that it blocks, transitively.",
        Immediate => "The holder's priority is raised to the lock's ceiling at once, as in OSEK, Ada and POSIX.",
        Ceiling => "As `inherit`, and a job is also blocked while another on its processor holds a `ceiling` lock whose ceiling is at least its priority.",
        Stack => "A job may not start while another on its processor holds a `stack` lock whose ceiling is at least its priority.",
        Latency => "Bounds the time from the start of a job's response to the end of each job of the second task that its tokens lead to.",
        Within => "The longest time allowed.",
        Assert => "A property with a verdict of its own: `always`, `possible` or `eventually`. It is looked at whenever a tick is about to pass.",
        Always => "The condition holds at every point of every run.",
        Possible => "The condition holds at some point of some run.",
        Whenever => "From each point at which this holds, the condition after `eventually` is awaited.",
        Eventually => "The condition comes to hold in every run: after each `whenever`, or else after tick 0.",
    }
}
