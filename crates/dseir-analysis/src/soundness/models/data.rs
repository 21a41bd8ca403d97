//! Values that steer the timing, admission tests, and things that can stop a run.

use super::draft::Draft;

impl Draft {
    pub(super) fn add_data(&mut self) {
        let (mut sender, mut value) = if self.chance(45) { self.add_counter() } else { self.add_sensor() };
        for _ in 0..self.rng.usize(1..=2) {
            let receiver = self.add_follower(self.tasks[sender].period);
            value = self.pass(sender, &value, receiver);
            self.steer(receiver, &value);
            sender = receiver;
        }
        if self.chance(40) {
            let (writer, assignment) = (self.any_task(), self.assignment());
            let block = if self.chance(50) { &mut self.tasks[writer].start } else { &mut self.tasks[writer].end };
            block.push(assignment);
            let (reader, global) = (self.any_task(), self.global());
            if self.chance(40) && !self.tasks[reader].members.iter().any(|member| member.starts_with("when")) {
                let condition = self.condition_on(&global);
                self.tasks[reader].members.push(format!("when {condition};"));
            } else if !self.asks_sched {
                self.tasks[reader].load = format!("{global} * 1ms");
            }
        }
    }

    /// A task that sends itself a number, for ever or for a while. Returns it and a value from 0 to 3.
    fn add_counter(&mut self) -> (usize, String) {
        let period = self.pick(&self.periods.clone());
        let task = self.add_follower(period);
        let (name, init) = (self.tasks[task].name.clone(), self.pick(&["0", "1", "0..2"]));
        let next = match self.rng.u8(..4) {
            0 => format!("(n + 1) % {}", self.rng.i64(2..=5)),
            1 => format!("n + 2 when n < {}", self.rng.i64(3..=40)),
            _ => format!("n + 1 when n < {}", self.rng.i64(2..=12)),
        };
        self.tasks[task].params.push("n: int".to_owned());
        self.tasks[task].members.push(format!("port next binds n init {init};"));
        self.tasks[task].edges.push((task, format!("{name}.next = {next} delay {period}ms")));
        if self.chance(40) {
            self.steer(task, "(n % 4)");
        }
        (task, self.pick(&["(n % 4)", "min(n, 3)", "(n / 3 % 2)", "(if n == 5 then 3 else 0)"]).to_owned())
    }

    /// Gives a task something to send. Returns it and a value from 0 to 3.
    fn add_sensor(&mut self) -> (usize, String) {
        let (task, local) = (self.any_task(), self.name("v"));
        let (declaration, update, value) = match self.rng.u8(..5) {
            0 => return (task, self.pick(&["(0..2)", "dist(0: 3, 3: 1)", "(1..2)"]).to_owned()),
            1 => ("bool = false", format!("{local} = !{local};"), format!("(if {local} then 2 else 1)")),
            2 => ("int[2] = [0, 1]", format!("{local}[{local}[1]] = 0..1;"), format!("({local}[0] + {local}[1])")),
            3 => ("int = 0", format!("{local} = max(0, min(3, {local} + (-1..1)));"), local.clone()),
            _ => ("int = 0..1", format!("{local} = ({local} + 1) % 4;"), local.clone()),
        };
        self.tasks[task].members.push(format!("var {local}: {declaration};"));
        self.tasks[task].end.push(update);
        (task, value)
    }

    /// Sends `value`, and returns a value from 0 to 3 that the receiver makes of it.
    fn pass(&mut self, sender: usize, value: &str, receiver: usize) -> String {
        let (mut params, mut binds, mut sent, mut received) = ("x: int", "x", value.to_owned(), "x");
        let (mut clauses, mut is_picky) = (self.maybe(20, " unordered"), false);
        match self.rng.u8(..12) {
            0 => {
                (params, binds, sent, received) = ("x: int, y: int", "[x, y]", format!("[{value}, 0..1]"), "max(x, y)")
            }
            1 => (params, sent, received) = ("x: int[2]", format!("[{value}, 0..1]"), "x[x[1]]"),
            2 => (params, sent, received) = ("x: bool", format!("{value} > 1"), "(if x then 3 else 1)"),
            3 => (clauses, is_picky) = (format!(" unordered when {}", self.condition_on("x")), true),
            4 => {
                let condition = self.condition_on("x");
                self.tasks[receiver].members.push(format!("when {condition};"));
                is_picky = true;
            }
            _ => {}
        }
        let is_join = params == "x: int" && self.chance(15);
        let (name, room, delay) = (self.tasks[receiver].name.clone(), self.room(is_picky || is_join), self.delay());
        let is_conditional = self.chance(30) && !value.contains("..") && !value.contains("dist");
        let condition = if is_conditional { format!(" when {}", self.condition_on(value)) } else { String::new() };
        self.tasks[receiver].params.push(params.to_owned());
        self.tasks[receiver].members.push(format!("port input binds {binds}{clauses}{room};"));
        self.tasks[sender].edges.push((receiver, format!("{name}.input = {sent}{condition}{delay}")));
        if is_join {
            let (pattern, order) = (self.pick(&["x", "x % 2", "3 - x"]), self.maybe(60, " unordered"));
            let port = format!("port key binds {pattern}{order} capacity 2 overflow drop_oldest;");
            self.tasks[receiver].members.push(port);
            self.tasks[sender].edges.push((receiver, format!("{name}.key = {value}")));
        }
        if self.chance(25) {
            let within = self.rng.i64(2..=self.tasks[sender].period + 2);
            self.mapping.push(format!("latency {} -> {name} within {within}ms;", self.tasks[sender].name));
        }
        received.to_owned()
    }

    pub(super) fn condition_on(&mut self, value: &str) -> String {
        let (relation, number) = (self.pick(&["==", "!=", "!=", "<", "<=", ">", ">="]), self.rng.i64(0..=2));
        let rest = self.pick(&[format!(" || {value} == 3"), format!(" && {value} != 2")]);
        format!("{value} {relation} {number}{}", self.maybe(15, &rest))
    }

    /// Makes the load, priority or deadline of a task depend on a value from 0 to 3.
    fn steer(&mut self, task: usize, value: &str) {
        let condition = self.condition_on(value);
        let (heavy, light) = (self.time(self.tasks[task].work + 1), self.short_time(1));
        let loads = [
            format!("{value} * 1ms"),
            format!("if {condition} then {heavy} else {light}"),
            format!("({value} / 2 * 1ms)..({value} * 1ms)"),
        ];
        if self.chance(80) {
            self.tasks[task].load = self.pick(&loads);
        }
        if self.chance(25) {
            self.tasks[task].priority = Some(self.pick(&[value.to_owned(), format!("4 - 2 * {value}")]));
        }
        if self.chance(25) {
            let slack = self.pick(&["1ms", "3ms", "6ms", "(2ms..4ms)"]);
            self.tasks[task].deadline = Some(format!("{value} * 2ms + {slack}"));
        }
    }

    /// A task that is only started when the processor has room for it.
    pub(super) fn add_admission(&mut self) {
        let is_plain = self.tasks.iter().all(|task| task.steps.is_empty() && task.routes.len() <= 1);
        let is_constant = self.tasks.iter().all(|task| task.params.is_empty() && !task.load.contains('*'));
        if !is_plain || !is_constant || self.processors.iter().any(|processor| processor.cores > 1) {
            return;
        }
        self.asks_sched = true;
        let (sender, other) = (self.any_task(), self.any_task_name());
        let guest = self.add_follower(2 * self.tasks[sender].period);
        let name = self.tasks[guest].name.clone();
        let tests = [
            format!("sched({name})"),
            format!("sched_all({name}) && sched({name})"),
            format!("sched({other}, {name})"),
            format!("!inqueue({other}) || sched({other}, {name})"),
            format!("!inqueue({name}) && sched_all()"),
            format!("!sched({other})"),
        ];
        let (test, room) = (self.pick(&tests), self.room(true));
        let observed = self.pick(&tests);
        self.conditions.extend([format!("({observed})"), format!("sched({other})")]);
        self.tasks[guest].members.push(format!("port request{room};"));
        self.tasks[sender].edges.push((guest, format!("{name}.request when {test}")));
    }

    /// Something that stops a run, or comes close.
    pub(super) fn add_hazard(&mut self) {
        let (task, count, edge) = (self.any_task(), self.name("v"), self.rng.i64(1..=5));
        let victim = self.add_follower(self.tasks[task].period);
        let (name, modulus) = (self.tasks[victim].name.clone(), self.rng.i64(2..=5));
        self.tasks[task].members.push(format!("var {count}: int = 0;"));
        self.tasks[task].end.push(format!("{count} = ({count} + 1) % {modulus};"));
        self.tasks[task].edges.push((victim, format!("{name}.input = {count}")));
        let (kind, delay) = (self.rng.u8(..9), self.pick(&["", " delay 0ms..1ms", " delay 1ms"]));
        let (room, victim_task) = (if kind == 0 { " capacity 1" } else { "" }, &mut self.tasks[victim]);
        victim_task.params.push("x: int".to_owned());
        victim_task.members.extend([format!("port input binds x{room};"), "var y: int = 0;".to_owned()]);
        match kind {
            0 => self.tasks[task].edges.push((victim, format!("{name}.input = 0 when {count} == {edge}{delay}"))),
            1 => victim_task.end.push(format!("y = 6 / (x - {edge});")),
            2 => victim_task.start.push(format!("y = [1, 0, 1][x + 2 - {edge}];")),
            3 => victim_task.end.push(format!("y = (9223372036854775807 - {edge} + x) % 2;")),
            4 => victim_task.end.push(format!("y = (x..{edge}) / 4;")),
            5 => victim_task.load = format!("min({edge} - x, 1) * 1ms"),
            6 => victim_task.deadline = Some(format!("({edge} - x) * 4ms")),
            _ => {
                let next = if kind == 7 { "x".to_owned() } else { "x - 1".to_owned() };
                victim_task.load = "0ms..1ms".to_owned();
                victim_task.members[0] = "port input binds x capacity 1 overflow drop_oldest;".to_owned();
                victim_task.edges.push((victim, format!("{name}.input = {next} when x >= {edge}{delay}")));
            }
        }
    }
}
