//! Step 3: a task takes its tokens and becomes a job.

use dseir_model::system::{Interval, Order, Pattern, TaskId, Work};

use super::state::Job;
use super::{Run, Step};

impl<'a> Run<'a, '_> {
    pub(super) fn release(&mut self, task: TaskId) -> Step {
        let (written, own) = (&self.system.tasks[task], &self.state.tasks[task]);
        let is_due = written.timer.is_none() || own.arrivals.first().is_some_and(|arrival| arrival.due_in == 0);
        if own.job.is_some() || own.rest > 0 || !is_due || own.ports.iter().any(Vec::is_empty) {
            return Ok(());
        }
        let mut bindings = Vec::new();
        for places in self.offers(task) {
            if self.bind(task, &places)? {
                bindings.push(places);
            }
        }
        self.state.tasks[task].params.clear();
        if bindings.is_empty() && written.ports.is_empty() {
            self.state.tasks[task].arrivals.remove(0);
            return self.release(task);
        }
        if !bindings.is_empty() {
            let places = &bindings[self.choices.index(bindings.len())];
            self.bind(task, places)?;
            self.state.tasks[task].job = Some(self.new_job(task, places)?);
        }
        Ok(())
    }

    /// Every way to take tokens from all ports, as the place of the first in each queue.
    fn offers(&self, task: TaskId) -> Vec<Vec<usize>> {
        let mut offers = vec![Vec::new()];
        for (port, queue) in self.system.tasks[task].ports.iter().zip(&self.state.tasks[task].ports) {
            let has_enough = queue.len() as i64 >= port.takes;
            let offered = if port.order == Order::Fifo { usize::from(has_enough) } else { queue.len() };
            offers = offers.iter().flat_map(|offer| (0..offered).map(|place| [offer, &[place][..]].concat())).collect();
        }
        offers
    }

    /// Sets the parameters, and returns whether every pattern and condition agrees.
    fn bind(&mut self, task: TaskId, places: &[usize]) -> Step<bool> {
        let (written, own) = (&self.system.tasks[task], &mut self.state.tasks[task]);
        let mut demands = Vec::new();
        own.params = vec![Vec::new(); written.params.len()];
        for ((port, queue), &place) in written.ports.iter().zip(&own.ports).zip(places) {
            let value = &queue[place].value;
            for (pattern, part) in port.pattern.iter().zip(value.chunks(value.len() / port.pattern.len().max(1))) {
                match pattern {
                    Pattern::Bind(param) => own.params[*param] = part.to_vec(),
                    Pattern::Equal(expr) => demands.push((expr, part.to_vec())),
                }
            }
        }
        let conditions = written.ports.iter().flat_map(|port| &port.condition).chain(&written.guard);
        for (expr, wanted) in demands.into_iter().chain(conditions.map(|condition| (condition, vec![1]))) {
            if self.value(task, expr)? != wanted {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn new_job(&mut self, task: TaskId, places: &[usize]) -> Step<Job<'a>> {
        let (written, samples, own) = (&self.system.tasks[task], self.no_samples(), &mut self.state.tasks[task]);
        let none = vec![0; self.system.resources.len()];
        let mut job = Job {
            age: if written.timer.is_some() { own.arrivals.remove(0).age } else { 0 },
            held: none.clone(),
            stamps: vec![None; self.system.properties.len()],
            samples,
            ..Job::default()
        };
        own.rest = written.separation.unwrap_or(0);
        let mut tokens = Vec::new();
        for ((port, queue), &place) in written.ports.iter().zip(&mut own.ports).zip(places) {
            tokens.extend(queue.drain(place..place + port.takes as usize));
        }
        if written.from_arrival {
            job.age = tokens.iter().map(|token| token.waited).min().unwrap();
        }
        for token in tokens {
            self.take_samples(&mut job.samples, &token.samples);
            job.held.iter_mut().zip(token.units).for_each(|(held, units)| *held += units);
            job.stamps.iter_mut().zip(token.stamps).for_each(|(oldest, stamp)| *oldest = stamp.max(*oldest));
        }
        let (mut duration, mut firm_needs, mut soft_needs) = (Interval::point(0), none.clone(), none);
        for load in &written.loads {
            let mut need = 1;
            match &load.work {
                Work::Steps(steps) => job.do_next(steps),
                Work::Plain(size) if self.system.resources[load.resource].is_store() => {
                    need = self.count(task, size)?
                }
                Work::Plain(size) => {
                    let own = self.duration(task, size, load.resource)?;
                    duration = Interval::new(duration.min.max(own.min), duration.max.max(own.max));
                }
            }
            let needs = if load.preemptive { &mut soft_needs } else { &mut firm_needs };
            needs[load.resource] += load.amount.unwrap_or(need);
        }
        (job.firm_needs, job.soft_needs) = (firm_needs.into(), soft_needs.into());
        (job.work, job.worst_work) = (self.choices.between(duration.min, duration.max), duration.max);
        job.priority = self.int(task, &written.priority)?;
        job.deadline = written.deadline.as_ref().map(|deadline| self.count(task, deadline)).transpose()?;
        Ok(job)
    }
}
