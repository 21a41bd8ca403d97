//! Small models in which arbitrary expressions steer everything that they may.

use fastrand::Rng;

struct Writer<'a> {
    rng: &'a mut Rng,
    /// Whether an expression may be a runtime error.
    is_reckless: bool,
    names: Vec<&'static str>,
}

pub(super) fn tangled(rng: &mut Rng) -> String {
    let is_reckless = rng.u8(..5) == 0;
    loop {
        let text = Writer { rng, is_reckless, names: Vec::new() }.model();
        if !dseir_model::compile_text(&text).has_errors() {
            return text;
        }
    }
}

impl Writer<'_> {
    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    fn maybe(&mut self, percent: u8, text: impl FnOnce(&mut Self) -> String) -> String {
        if self.rng.u8(..100) < percent { text(self) } else { String::new() }
    }

    fn int(&mut self, depth: u8) -> String {
        if depth == 0 || self.rng.u8(..4) == 0 {
            return if self.rng.u8(..4) == 0 {
                self.rng.i64(-2..9).to_string()
            } else {
                self.pick(&self.names.clone()).into()
            };
        }
        let (a, b, small) = (self.int(depth - 1), self.int(depth - 1), self.rng.i64(2..=4));
        match self.rng.u8(..13) {
            0 => format!("({a} + {b})"),
            1 => format!("({a} - {b})"),
            2 => format!("({a} * {b})"),
            3 | 4 => format!("({a} + {})", self.rng.i64(-2..=3)),
            5 => format!("({a} / {small})"),
            6 | 7 => format!("({a} % {small})"),
            8 => format!("{}({a}, {b})", self.pick(&["min", "max"])),
            9 => format!("{}({a})", self.pick(&["abs", "-"])),
            10 if self.is_reckless => self.pick(&[format!("({a} / {b})"), format!("({a} % {b})"), format!("r[{a}]")]),
            10 => format!("{}[abs({a}) % 2]", self.pick(&["r", "[3, 1]"])),
            _ => format!("(if {} then {a} else {b})", self.condition(depth - 1)),
        }
    }

    fn condition(&mut self, depth: u8) -> String {
        match self.rng.u8(..10) {
            0 if depth > 0 => format!("({} && {})", self.condition(depth - 1), self.condition(depth - 1)),
            1 if depth > 0 => format!("!({} || {})", self.condition(depth - 1), self.condition(depth - 1)),
            2 if depth > 0 => format!("r {} [{}, 1]", self.pick(&["==", "!="]), self.int(0)),
            kind => {
                let other = if kind == 3 { self.int(depth) } else { self.rng.i64(0..6).to_string() };
                format!("{} {} {other}", self.int(depth), self.pick(&["==", "!=", "<", "<=", ">", ">="]))
            }
        }
    }

    /// From 0 to `most`, unless the model is reckless.
    fn amount(&mut self, most: i64) -> String {
        let value = self.int(2);
        match self.rng.u8(..4) {
            0 => format!("(if {} then {most} else {})", self.condition(1), self.rng.i64(0..most)),
            1 if self.is_reckless => format!("min({value}, {most})"),
            1 | 2 => format!("(abs({value}) % {})", most + 1),
            _ => format!("max(0, min({value}, {most}))"),
        }
    }

    fn time(&mut self, most: i64) -> String {
        let amount = self.amount(most);
        self.pick(&[amount.clone(), amount.clone(), format!("0..{amount}"), format!("{amount}..{most}")])
    }

    fn assignment(&mut self) -> String {
        let (name, limit) = (self.pick(&["g", "g", "v", "v", "r[0]", "r[1]"]), self.rng.i64(2..=9));
        match self.rng.u8(..8) {
            0 => format!("{name} = ({name} + {}) % {limit};", self.rng.i64(1..=3)),
            1 => format!("{name} = {name} + 1; {name} = if {name} >= {limit} then 0 else {name};"),
            2 => format!("{name} = min({name} + 1, {limit});"),
            3 => format!("{name} = {}..{};", self.rng.i64(-1..=1), self.rng.i64(1..=3)),
            4 => format!("r[{}] = {};", self.amount(1), self.amount(2)),
            5 => format!("r = [r[1], {}];", self.amount(3)),
            _ => format!("{name} = {} % {limit};", self.int(2)),
        }
    }

    fn steps(&mut self, depth: u8, may_lock: bool) -> String {
        let step = |this: &mut Self| match this.rng.u8(..if depth == 0 { 5 } else { 9 }) {
            0 | 1 => format!("run {};", this.time(2)),
            2 | 3 => this.assignment(),
            4 => format!("sleep {};", this.time(1)),
            5 => format!("repeat {} {{ {} }}", this.amount(2), this.steps(0, false)),
            6 | 7 if may_lock => format!("lock L {{ {} }}", this.steps(0, false)),
            _ => format!("if {} {{ {} }} else {{ {} }}", this.condition(1), this.steps(0, false), this.steps(0, false)),
        };
        let count = self.rng.usize(1..=2 + usize::from(depth));
        (0..count).map(|_| step(self)).collect::<Vec<_>>().join(" ")
    }

    fn body(&mut self, has_steps: bool) -> String {
        let load = if has_steps { format!("{{ {} }}", self.steps(1, true)) } else { format!("= {};", self.time(3)) };
        let start = self.maybe(25, |this| format!("start {{ {} }}", this.assignment()));
        let end = self.maybe(60, |this| format!("end {{ {} }}", this.assignment()));
        format!("var v: int = {}; load CPU {load} {start} {end}", self.pick(&["0", "1", "0..1"]))
    }

    fn map(&mut self, task: &str, has_timer: bool) -> String {
        let priority = if self.rng.u8(..4) == 0 { self.int(1) } else { self.rng.i64(0..4).to_string() };
        let deadline = if has_timer || self.rng.bool() { "0".to_owned() } else { self.amount(4) };
        format!("map {task} to os priority {priority} deadline {} + {deadline};", self.rng.i64(2..=8))
    }

    fn model(&mut self) -> String {
        let policy = self.pick(&["fixed", "fixed", "fixed", "edf", "llf"]);
        let has_steps = policy != "llf" && self.rng.u8(..5) < 2;
        let asks = if !has_steps && policy != "llf" && self.rng.u8(..3) == 0 { " && sched_all()" } else { "" };

        self.names = vec!["g", "v", "n", "n", "r[0]"];
        let (limit, step) = (self.rng.i64(2..=14), self.rng.i64(1..=2));
        let next = self.pick(&[format!("n + {step} when n < {limit}"), format!("(n + {step}) % {limit}")]);
        let sum = if next.contains("when") { "s = s + n;" } else { "" };
        let first = self.body(has_steps).replacen("end { ", &format!("end {{ {sum} "), 1);
        let sent = if self.rng.u8(..4) == 0 { "0..5".to_owned() } else { self.int(1) };
        let when = self.maybe(50, |this| format!("when ({}){asks}", this.condition(1)));
        let counter = format!(
            "task A(n: int) {{ port next binds n init 0; {first}\n  edge A.next = {next} delay 8; \
             edge B.input = [{sent}, n % 2] {when}; }}"
        );
        let counter_map = self.map("A", false);

        self.names = vec!["g", "v", "x", "x", "r[1]"];
        let (params, other) = if self.rng.u8(..5) == 0 { ("", self.amount(1)) } else { (", y: int", "y".to_owned()) };
        let picky = self.maybe(25, |this| format!("when {}", this.condition(1)));
        let (order, second) = (self.pick(&["", "", "unordered"]), self.body(has_steps));
        let follower = format!(
            "task B(x: int{params}) {{ port input binds [x, {other}] {picky} {order} capacity 2 overflow drop_oldest;\n  \
             {second} }}"
        );
        let follower_map = self.map("B", false);

        self.names = vec!["g", "v", "r[0]", "r[1]"];
        let guard = self.maybe(30, |this| format!("when {};", this.condition(1)));
        let timed = format!("task C {{ period 16 offset {}; {guard} {} }}", self.rng.i64(0..4), self.body(has_steps));
        let timed_map = self.map("C", true);

        self.names = vec!["g", "r[0]", "r[1]", "s"];
        let (claim, trigger) = (self.condition(1), self.condition(0));
        let properties = [
            format!("assert always {claim};"),
            format!("assert possible {claim};"),
            format!("assert whenever {trigger} eventually {claim} within 20;"),
            format!("assert eventually {claim} || running(B);"),
            "latency A -> B within 9;".to_owned(),
        ];
        let (property, time) = (self.pick(&properties), self.pick(&["1", "1", "1", "1", "2", "1..2"]));
        let preemptive = self.pick(&["preemptive", "preemptive", ""]);
        format!(
            "application App {{ var g: int = 0; var s: int = 0; var r: int[2] = [0, 1]; lock L;\n\
             {counter}\n{follower}\n{timed}\n}}\nplatform Board {{ resource cpu: CPU time {time}; }}\n\
             mapping Main of App on Board {{ scheduler os policy {policy} {{ CPU on cpu {preemptive}; }}\n\
             {counter_map}\n{follower_map}\n{timed_map}\n{property}\n}}\n"
        )
    }
}
