//! Tasks of simple kinds, each with what it needs to show its effect: a feeder, a rival or a second user of its lock.
//!
//! A corner often takes three or four tasks that each play a part. Recipes alone seldom deal those out, since each
//! changes a task that may have a part already.

use super::super::sketch::{Clauses, Processor, Step};
use super::steps::PROTOCOLS;
use super::{Sketch, set};

/// Each adds a task or two to the first processor.
const KINDS: &[fn(&mut Sketch) -> Option<()>] = &[
    Sketch::add_frequent_job,
    Sketch::add_job_of_uncertain_length,
    Sketch::add_late_job,
    Sketch::add_burst,
    Sketch::add_guarded_job,
    Sketch::add_job_with_store,
    Sketch::add_job_on_two_processors,
    // Twice, since it stands for five protocols.
    Sketch::add_lock_users,
    Sketch::add_lock_users,
];

const TOP_PRIORITY: usize = 8;

impl Sketch {
    pub(in super::super) fn add_background(&mut self) {
        for _ in 0..self.rng.usize(2..=3) {
            self.pick(KINDS)(self);
        }
    }

    /// Jobs that take no time, but make an instant go round again. They come after the recipes, which leave them alone.
    pub(in super::super) fn add_further_passes(&mut self) {
        // They matter most where a first dispatch cannot be taken back.
        let has_firm_claim =
            self.tasks.iter().flat_map(|task| task.loads.values()).any(|it| !it.route.contains_key("preemptive"));
        if self.chance(if has_firm_claim { 40 } else { 15 }) {
            let task = self.add_rival(0);
            self.take_no_time(task);
            if self.processors[0].policy.is_some_and(|policy| policy.ends_with("monotonic")) {
                self.tasks[task].placement.remove("priority");
            }
        }
        if self.chance(12) {
            let bystander = self.add_remote_job();
            self.set_load(bystander, "0");
            self.tasks[bystander].timer = Some((self.pick_text(&["period 1", "period 2", "once"]), Clauses::new()));
        }
    }

    fn add_job(&mut self) -> usize {
        let priority = self.rng.usize(..TOP_PRIORITY);
        self.push_task(0, priority)
    }

    /// On a processor of its own.
    fn add_remote_job(&mut self) -> usize {
        self.processors.push(Processor::default());
        self.push_task(self.processors.len() - 1, 0)
    }

    /// One that mostly goes first.
    fn add_rival(&mut self, processor: usize) -> usize {
        let priority = if self.chance(75) { TOP_PRIORITY } else { self.rng.usize(..TOP_PRIORITY) };
        self.push_task(processor, priority)
    }

    fn set_load(&mut self, task: usize, size: impl ToString) {
        self.tasks[task].loads.entry("CPU").and_modify(|load| load.size = size.to_string());
    }

    /// Such a job can come at any tick, or at every one, and that costs few states.
    fn take_no_time(&mut self, task: usize) {
        self.set_load(task, 0);
        self.tasks[task].timer = Some((self.pick_text(&["sporadic 1", "sporadic 1", "period 1"]), Clauses::new()));
    }

    /// Lets the timer of `source` bring the jobs of `task` so often that they leave a tick or two between them.
    fn fill_processor(&mut self, task: usize, source: usize) -> Option<()> {
        let (size, gap) = (self.rng.i64(1..=2), self.pick(&[1, 1, 2]));
        self.set_load(task, size);
        self.tasks[source].timer.as_mut()?.0 =
            format!("{} {}", self.pick(&["period", "period", "sporadic"]), size + gap);
        Some(())
    }

    /// One with a port in place of a timer.
    fn add_fed_job(&mut self) -> usize {
        let (priority, open_phases) = (self.rng.usize(..TOP_PRIORITY), self.open_phases);
        let task = self.push_task(0, priority);
        (self.tasks[task].timer, self.tasks[task].ports) = (None, vec![Clauses::new()]);
        self.open_phases = open_phases;
        task
    }

    fn add_frequent_job(&mut self) -> Option<()> {
        let task = self.add_job();
        if self.chance(50) { self.fill_processor(task, task) } else { Some(()) }
    }

    fn add_job_of_uncertain_length(&mut self) -> Option<()> {
        let (task, size) = (self.add_job(), if self.chance(70) { self.dist() } else { self.range() });
        self.set_load(task, size);
        Some(())
    }

    /// It is released after the first dispatch of an instant.
    fn add_late_job(&mut self) -> Option<()> {
        let (task, feeder) = (self.add_fed_job(), self.add_remote_job());
        self.set_load(feeder, 0);
        self.add_message(feeder, task, Some(0));
        if self.chance(65) { self.fill_processor(task, feeder) } else { Some(()) }
    }

    /// Short jobs that queue behind each other.
    fn add_burst(&mut self) -> Option<()> {
        let (task, size) = (self.add_fed_job(), self.pick(&["1", "1", "1", "2", "0..1"]));
        self.set_load(task, size);
        if self.chance(40) {
            let tokens = self.pick(&["0, 0", "0, 0, 0"]);
            return set(&mut self.tasks[task].ports[0], "init", tokens);
        }
        let feeder = self.add_remote_job();
        self.add_message(feeder, task, Some(0));
        if self.chance(30) {
            let period = self.period().min(6);
            self.set_load(feeder, 1);
            self.tasks[feeder].timer = Some((format!("period {period}"), [("jitter", period.to_string())].into()));
        } else {
            self.add_message(feeder, task, Some(0));
        }
        Some(())
    }

    /// Its token waits until some task changes the global variable.
    fn add_guarded_job(&mut self) -> Option<()> {
        let (task, global) = (self.add_fed_job(), self.read_global());
        let condition = self.test_of(global);
        set(&mut self.tasks[task].ports[0], "init", 0)?;
        set(&mut self.tasks[task].members, "when", condition)
    }

    fn add_job_with_store(&mut self) -> Option<()> {
        let (task, processor) = (self.add_job(), self.other_processor());
        let rival = self.add_rival(processor);
        self.claim_store(task);
        self.claim_store(rival);
        if self.chance(50) {
            self.take_no_time(rival);
            self.tasks[rival].loads.remove("CPU");
        }
        Some(())
    }

    fn add_job_on_two_processors(&mut self) -> Option<()> {
        let (task, processor) = (self.add_job(), self.other_processor());
        let (load, rival) = (self.load_on(processor), self.add_rival(processor));
        self.tasks[task].loads.insert("BUS", load);
        // It is long enough to be interrupted, and to have work left then.
        let size = self.rng.i64(2..=4);
        self.set_load(task, size);
        if self.chance(30) {
            self.take_no_time(rival);
        }
        Some(())
    }

    /// Their priorities leave room for others in between.
    fn add_lock_users(&mut self) -> Option<()> {
        let (lock, protocol) = (self.locks.len(), self.pick_text(&PROTOCOLS));
        self.locks.push(protocol);
        for priority in [self.rng.usize(..3), self.rng.usize(TOP_PRIORITY - 3..TOP_PRIORITY)] {
            let user = self.push_task(0, priority);
            self.enclose(user, format!("lock L{lock}"))?;
            if self.chance(20) {
                self.insert_step(user, Step::Simple("run 1".to_owned()))?;
            }
        }
        Some(())
    }
}
