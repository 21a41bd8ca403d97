//! Steps, locks and events.

use dseir_model::system::Feature;

use super::super::sketch::{Clauses, Message, Step, Task};
use super::{Recipe, Sketch, set};

pub(super) const PROTOCOLS: [&str; 5] = ["none", "inherit", "immediate", "ceiling", "stack"];

pub(super) const RECIPES: &[Recipe] = &[
    (Feature::PlainLock, |sketch| sketch.add_lock("none").map(drop)),
    (Feature::InheritLock, |sketch| sketch.add_lock("inherit").map(drop)),
    (Feature::ImmediateLock, |sketch| sketch.add_lock("immediate").map(drop)),
    (Feature::CeilingLock, |sketch| sketch.add_lock("ceiling").map(drop)),
    (Feature::StackLock, |sketch| sketch.add_lock("stack").map(drop)),
    (Feature::NestedLock, |sketch| {
        let (outer, holder) = sketch.lock()?;
        let (same, any) = (sketch.locks[outer].clone(), sketch.pick(&PROTOCOLS));
        let (protocol, inner) = (sketch.pick(&[&same, &same, any]).to_owned(), sketch.locks.len());
        sketch.locks.push(protocol);
        let other = sketch.task_beside(holder);
        sketch.enclose(other, format!("lock L{inner}"));
        sketch.enclose(holder, format!("lock L{inner}"))
    }),
    (Feature::Steps, |sketch| {
        let size = sketch.pick(&["0", "1", "1", "0..1"]);
        sketch.add_step(format!("run {size}"))
    }),
    (Feature::Sleep, |sketch| {
        let time = sketch.pick(&["1", "1", "2", "0..1", "1..2"]);
        sketch.add_step(format!("sleep {time}"))
    }),
    (Feature::Event, Sketch::add_wait),
    (Feature::Wait, Sketch::add_wait),
    (Feature::Send, |sketch| {
        let (sender, message) = sketch.message()?;
        sketch.insert_step(sender, Step::Send(message))
    }),
    (Feature::Repeat, |sketch| {
        let (task, count) = (sketch.task_for_steps()?, sketch.pick(&["2", "2", "0..1", "1..2"]));
        sketch.enclose(task, format!("repeat {count}"))
    }),
    (Feature::WaitAny, |sketch| {
        let (task, mut events) = (sketch.task_for_steps()?, ["e", "f"]);
        sketch.rng.shuffle(&mut events);
        sketch.add_event(task, events[0]);
        if sketch.chance(85) {
            sketch.add_event(task, events[1]);
        }
        set(&mut sketch.tasks[task].members, "event", "e; event f")?;
        let other = sketch.pick(&["", "run 1;", "run 2;", "sleep 1;", "clear e;", "wait f;"]);
        sketch.enclose(task, format!("wait {} {{ {other} }} or {}", events[0], events[1]))
    }),
    (Feature::Clear, |sketch| {
        if sketch.tasks.iter().all(|task| !task.members.contains_key("event")) {
            sketch.add_wait()?;
        }
        let task = sketch.task_that(|task| task.members.contains_key("event"))?;
        sketch.insert_step(task, Step::Simple("clear e".to_owned()))
    }),
];

impl Sketch {
    /// Mostly one that has steps already.
    pub(super) fn task_for_steps(&mut self) -> Option<usize> {
        let with_steps = self.chance(60).then(|| self.task_that(|task| !task.steps.is_empty())).flatten();
        with_steps.or_else(|| self.task_that(Task::can_have_steps))
    }

    /// A task's steps. A plain load becomes the first.
    fn steps(&mut self, task: usize) -> Option<&mut Vec<Step>> {
        let task = Some(&mut self.tasks[task]).filter(|task| task.can_have_steps())?;
        if task.steps.is_empty() {
            task.steps.push(Step::Simple(format!("run {}", task.loads["CPU"].size)));
        }
        Some(&mut task.steps)
    }

    pub(super) fn insert_step(&mut self, task: usize, step: Step) -> Option<()> {
        let count = self.steps(task)?.len();
        let place = self.rng.usize(..=count);
        self.tasks[task].steps.insert(place, step);
        Some(())
    }

    pub(super) fn add_step(&mut self, text: String) -> Option<()> {
        let task = self.task_for_steps()?;
        self.insert_step(task, Step::Simple(text))
    }

    /// Puts one step, which may be a block, into a new block.
    pub(super) fn enclose(&mut self, task: usize, head: String) -> Option<()> {
        let steps = self.steps(task)?;
        let firsts: Vec<usize> = (0..steps.len()).filter(|&place| steps[place] != Step::Close).collect();
        let (first, steps, mut depth) = (self.rng.choice(firsts)?, &mut self.tasks[task].steps, 0);
        let last = (first..steps.len()).find(|&place| {
            depth += i32::from(matches!(steps[place], Step::Open(_))) - i32::from(steps[place] == Step::Close);
            depth == 0
        })?;
        steps.insert(last + 1, Step::Close);
        steps.insert(first, Step::Open(head));
        Some(())
    }

    /// Some lock, or a new one, with a task that takes it.
    pub(super) fn lock(&mut self) -> Option<(usize, usize)> {
        let head = Step::Open("lock L0".to_owned());
        let protocol = self.pick(&PROTOCOLS);
        self.task_that(|task| task.steps.contains(&head)).map(|task| (0, task)).or_else(|| self.add_lock(protocol))
    }

    fn add_lock(&mut self, protocol: &str) -> Option<(usize, usize)> {
        let first = self.task_that(Task::can_have_steps)?;
        let is_local = matches!(protocol, "ceiling" | "stack") || self.chance(75);
        let home = self.tasks[first].processor();
        let mut users = self.tasks_that(|task| task.can_have_steps() && (!is_local || task.processor() == home));
        // Priority inversion needs a task between the two that share the lock.
        if self.chance(60) {
            users.sort_by_key(|&task| self.tasks[task].placement["priority"].parse::<i64>().ok());
            users = vec![users[0], users[users.len() - 1]];
            users.dedup();
        } else {
            self.rng.shuffle(&mut users);
            users.truncate(self.pick(&[1, 2, 2, 2, 3]));
        }
        let (lock, has_high_ceiling) = (self.locks.len(), !matches!(protocol, "none" | "inherit") && self.chance(15));
        self.locks.push(if has_high_ceiling { format!("{protocol} priority 9") } else { protocol.to_owned() });
        for &user in &users {
            self.enclose(user, format!("lock L{lock}"))?;
            if self.chance(25) {
                self.insert_step(user, Step::Simple("run 1".to_owned()))?;
            }
        }
        Some((lock, users[0]))
    }

    fn add_wait(&mut self) -> Option<()> {
        let task = self.task_for_steps()?;
        self.add_event(task, "e");
        self.insert_step(task, Step::Simple("wait e".to_owned()))?;
        set(&mut self.tasks[task].members, "event", "e")
    }

    /// Lets another task set it.
    fn add_event(&mut self, receiver: usize, event: &'static str) {
        let sender = self.task_beside(receiver);
        self.tasks[sender].messages.push(Message { receiver, port: None, event, clauses: Clauses::new() });
    }
}
