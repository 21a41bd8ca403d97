//! Values, and what they steer. Each stays within 0 to 2.

use dseir_model::system::Feature;

use super::super::sketch::Step;
use super::{Recipe, Sketch, set};

pub(super) const RECIPES: &[Recipe] = &[
    (Feature::Binding, |sketch| {
        let receiver = sketch.receiver()?;
        sketch.bind(receiver);
        sketch.steer(receiver, "x")
    }),
    (Feature::Matching, |sketch| {
        let (receiver, port) = if sketch.chance(50) { sketch.add_port()? } else { (sketch.receiver()?, 0) };
        sketch.send_values(receiver, port);
        let pattern = if port > 0 { sketch.bind(receiver) } else { sketch.read_global() };
        set(&mut sketch.tasks[receiver].ports[port], "binds", pattern)
    }),
    (Feature::PortCondition, |sketch| {
        let receiver = sketch.receiver()?;
        let value = if sketch.chance(50) { sketch.bind(receiver) } else { sketch.read_global() };
        let condition = sketch.test_of(value);
        set(&mut sketch.tasks[receiver].ports[0], "when", condition)
    }),
    (Feature::Local, |sketch| {
        let task = sketch.any_task();
        sketch.assign(task, "n = (n + 1) % 3".to_owned());
        sketch.steer(task, "n");
        set(&mut sketch.tasks[task].members, "var", "n: int = 1")
    }),
    (Feature::Global, |sketch| sketch.steer_any(Sketch::read_global)),
    (Feature::Array, |sketch| {
        let (writer, reader) = (sketch.any_task(), sketch.any_task());
        let (index, value) = (sketch.pick(&["0", "1", "0..1", "a[0]"]), sketch.pick(&["0", "1", "2"]));
        sketch.assign(writer, format!("a[{index}] = {value}"));
        sketch.steer(reader, "a[1]");
        set(&mut sketch.variables, "a", "int[2] = [0, 1]")
    }),
    (Feature::Operator, |sketch| {
        let task = sketch.any_task();
        let value = sketch.value(task);
        // The last two can fault.
        let forms = ["(if # == 1 then 1..3 else 1)", "abs(# - 1)", "max(#, 1)", "(2 - #)", "(2 / #)", "(1 - #)"];
        let form = sketch.pick(&forms);
        sketch.steer(task, &form.replace('#', value))
    }),
    (Feature::Guard, |sketch| {
        // A task with a port waits for its guard. One without skips the arrival.
        let task = if sketch.chance(60) { sketch.receiver()? } else { sketch.any_task() };
        let condition = sketch.condition(task);
        set(&mut sketch.tasks[task].members, "when", condition)
    }),
    (Feature::MessageCondition, |sketch| {
        let (sender, message) = sketch.message()?;
        let condition = sketch.condition(sender);
        set(&mut sketch.tasks[sender].messages[message].clauses, "when", condition)
    }),
    (Feature::Branch, |sketch| {
        let task = sketch.task_for_steps()?;
        let condition = if sketch.chance(40) { "(0..1) == 0".to_owned() } else { sketch.condition(task) };
        sketch.enclose(task, format!("if {condition}"))
    }),
    (Feature::StartBlock, |sketch| {
        let (task, assignment) = (sketch.any_task(), sketch.write_global());
        sketch.tasks[task].start.push(assignment);
        Some(())
    }),
    (Feature::EndBlock, |sketch| {
        let (task, assignment) = (sketch.any_task(), sketch.write_global());
        sketch.tasks[task].end.push(assignment);
        Some(())
    }),
    (Feature::AssignStep, |sketch| {
        let assignment = sketch.write_global();
        sketch.add_step(assignment)
    }),
];

impl Sketch {
    pub(super) fn read_global(&mut self) -> &'static str {
        self.reads_global = true;
        "g"
    }

    fn write_global(&mut self) -> String {
        self.writes_global = true;
        self.pick_text(&["g = 1", "g = 1", "g = 2", "g = (g + 1) % 3", "g = min(g + 1, 2)", "g = 0..1"])
    }

    /// Gives the global variable a reader and a writer, if it has only one of them.
    pub(in super::super) fn complete_global(&mut self) {
        if self.writes_global && !self.reads_global {
            self.steer_any(Self::read_global);
        }
        if self.reads_global && !self.writes_global {
            let (task, assignment) = (self.any_task(), self.write_global());
            self.assign(task, assignment);
        }
        if self.reads_global {
            let declaration = self.pick_text(&["int = 0", "int = 0", "int = 0", "int = 1", "int = 0..1"]);
            self.variables.insert("g", declaration);
        }
    }

    /// Gives a task the parameter `x`, from its first port.
    pub(super) fn bind(&mut self, task: usize) -> &'static str {
        self.send_values(task, 0);
        self.tasks[task].has_parameter = true;
        self.tasks[task].ports[0].insert("binds", "x".to_owned());
        "x"
    }

    fn send_values(&mut self, receiver: usize, port: usize) {
        for (sender, message) in self.messages_to(receiver, port) {
            let value = if self.chance(25) { self.value(sender) } else { self.pick(&["0", "1", "2", "0..1", "1..2"]) };
            self.tasks[sender].messages[message].clauses.insert("=", value.to_owned());
        }
    }

    /// A variable that the task can read.
    pub(super) fn value(&mut self, task: usize) -> &'static str {
        match self.chance(70) {
            true if self.tasks[task].has_parameter => "x",
            true if self.tasks[task].members.contains_key("var") => "n",
            _ => self.read_global(),
        }
    }

    pub(super) fn test_of(&mut self, value: &str) -> String {
        format!("{value} {}", self.pick(&["> 0", "> 0", "== 0", "== 1", "!= 1", "< 2"]))
    }

    fn condition(&mut self, task: usize) -> String {
        let value = self.value(task);
        self.test_of(value)
    }

    /// In `start`, in `end` or as a step.
    pub(super) fn assign(&mut self, task: usize, assignment: String) {
        if !self.tasks[task].steps.is_empty() && self.chance(50) {
            self.insert_step(task, Step::Simple(assignment));
        } else if self.chance(50) {
            self.tasks[task].start.push(assignment);
        } else {
            self.tasks[task].end.push(assignment);
        }
    }

    fn steer_any(&mut self, value: fn(&mut Self) -> &'static str) -> Option<()> {
        let (task, value) = (self.any_task(), value(self));
        self.steer(task, value)
    }

    /// Lets a value decide how long the task runs, whether it is released, or whether or when it sends.
    pub(super) fn steer(&mut self, task: usize, value: &str) -> Option<()> {
        let (condition, way, has_choice) = (self.test_of(value), self.rng.u8(..6), value.contains(".."));
        let own = &mut self.tasks[task];
        match (way, own.messages.first_mut()) {
            (0, Some(message)) if !has_choice => set(&mut message.clauses, "when", condition),
            (1, Some(message)) => set(&mut message.clauses, "delay", value),
            (2, _) if !has_choice => set(&mut own.members, "when", condition),
            _ if !own.steps.is_empty() => self.insert_step(task, Step::Simple(format!("run {value}"))),
            _ => self.rng.choice(own.loads.values_mut()).map(|load| load.size = value.to_owned()),
        }
    }
}
