//! Properties, and the predicates that they and the tasks can ask.

use dseir_model::system::Feature;

use super::super::sketch::Task;
use super::{Recipe, Sketch, set};

pub(super) const RECIPES: &[Recipe] = &[
    (Feature::InQueue, |sketch| {
        let task = sketch.any_task();
        sketch.ask(format!("inqueue(T{task})"))
    }),
    (Feature::Sched, |sketch| {
        let (task, added) = (sketch.task_for_sched()?, sketch.task_for_sched()?);
        let predicate = sketch.pick(&[format!("sched(T{task})"), format!("sched(T{task}, T{added})")]);
        sketch.ask(predicate)
    }),
    (Feature::SchedAll, |sketch| {
        let added = sketch.task_for_sched()?;
        let predicate = sketch.pick(&["sched_all()".to_owned(), format!("sched_all(T{added})")]);
        sketch.ask(predicate)
    }),
    (Feature::Running, |sketch| sketch.assert_of_task("running")),
    (Feature::Finished, |sketch| sketch.assert_of_task("finished")),
    (Feature::Blocked, |sketch| {
        let (_, task) = sketch.lock()?;
        sketch.assert(format!("blocked(T{task})"))
    }),
    (Feature::Holds, |sketch| {
        let (lock, task) = sketch.lock()?;
        sketch.assert(format!("holds(T{task}, L{lock})"))
    }),
    (Feature::Locked, |sketch| {
        let (lock, _) = sketch.lock()?;
        sketch.assert(format!("locked(L{lock})"))
    }),
    (Feature::Tokens, |sketch| {
        let receiver = sketch.receiver()?;
        let condition = sketch.test_of(&format!("tokens(T{receiver}.p0)"));
        sketch.assert(format!("({condition})"))
    }),
    (Feature::Used, |sketch| {
        let task = sketch.task_that(|task| !task.loads.is_empty())?;
        if sketch.store_capacity.is_none() && sketch.chance(50) {
            sketch.claim_store(task);
        }
        let processor = sketch.tasks[task].processor().filter(|_| sketch.store_capacity.is_none() || sketch.chance(20));
        let resource = processor.map_or("ram".to_owned(), |processor| format!("cpu{processor}"));
        let condition = sketch.test_of(&format!("used({resource})"));
        sketch.assert(format!("({condition})"))
    }),
    (Feature::Latency, Sketch::add_latency),
    (Feature::Always, |sketch| sketch.assert_as(ALWAYS, None, false)),
    (Feature::Possible, |sketch| sketch.assert_as(POSSIBLE, None, false)),
    (Feature::Eventually, |sketch| sketch.assert_as(EVENTUALLY, None, false)),
    (Feature::EventuallyWithin, |sketch| sketch.assert_as(EVENTUALLY, None, true)),
    (Feature::Whenever, |sketch| {
        let (form, has_limit) = (sketch.pick(&[WHENEVER, UNTIL_NOT]), sketch.chance(60));
        sketch.assert_as(form, None, has_limit)
    }),
];

// In the form of an assertion, `#` stands for the condition that it is about, and `@` for any other.
const ALWAYS: &str = "always !(# && @)";
const POSSIBLE: &str = "possible # && @";
const EVENTUALLY: &str = "eventually #";
const WHENEVER: &str = "whenever @ eventually #";
const UNTIL_NOT: &str = "whenever # eventually !#";

impl Sketch {
    pub(super) fn add_latency(&mut self) -> Option<()> {
        let to = self.receiver()?;
        let sources: Vec<_> = (0..self.tasks.len()).filter(|&from| from != to && self.leads_to(from, to)).collect();
        let from = self.rng.choice(sources)?;
        self.add_property(format!("latency T{from} -> T{to}"), true)
    }

    fn add_property(&mut self, text: String, has_limit: bool) -> Option<()> {
        let limit = has_limit.then(|| self.rng.i64(0..=6));
        self.properties.push((text, limit));
        Some(())
    }

    fn any_observation(&mut self) -> String {
        if (self.reads_global || self.writes_global) && self.chance(40) {
            let global = self.read_global();
            return format!("({})", self.test_of(global));
        }
        format!("{}(T{})", self.pick(&["running", "inqueue", "finished", "!inqueue"]), self.any_task())
    }

    fn assert_as(&mut self, form: &str, condition: Option<String>, has_limit: bool) -> Option<()> {
        let (condition, other) = (condition.unwrap_or_else(|| self.any_observation()), self.any_observation());
        self.add_property(format!("assert {}", form.replace('#', &condition).replace('@', &other)), has_limit)
    }

    fn assert(&mut self, condition: String) -> Option<()> {
        let form = self.pick(&[ALWAYS, POSSIBLE, EVENTUALLY, WHENEVER, UNTIL_NOT]);
        let has_limit = form.contains("eventually") && self.chance(60);
        self.assert_as(form, Some(condition), has_limit)
    }

    fn assert_of_task(&mut self, predicate: &str) -> Option<()> {
        let task = self.any_task();
        self.assert(format!("{predicate}(T{task})"))
    }

    /// Uses a predicate in an assertion, an assignment or the condition of a message.
    fn ask(&mut self, predicate: String) -> Option<()> {
        match self.rng.u8(..4) {
            0 => self.assert(predicate),
            1 => {
                let task = self.any_task();
                self.writes_global = true;
                self.assign(task, format!("g = if {predicate} then 1 else 2"));
                Some(())
            }
            _ => {
                let ((sender, message), sign) = (self.message()?, self.pick(&["", "", "!"]));
                set(&mut self.tasks[sender].messages[message].clauses, "when", format!("{sign}{predicate}"))
            }
        }
    }

    fn task_for_sched(&mut self) -> Option<usize> {
        let task = self.task_that(Task::has_plain_load)?;
        self.set_deadline(task).map(|()| task)
    }
}
