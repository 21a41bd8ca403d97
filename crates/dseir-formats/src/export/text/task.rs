//! A task and its members.

use dseir_model::system::{
    Arrivals, Assign, Handover, Load, Message, Order, Overflow, Pattern, Place, Port, Step, Target, Task, TaskId,
    Timer, Type, Variable, Work,
};

use super::{Page, Writer, clause, interval};

fn type_name(ty: Type) -> String {
    match ty {
        Type::Int => "int".to_owned(),
        Type::Bool => "bool".to_owned(),
        Type::Array(length) => format!("int[{length}]"),
    }
}

impl Writer<'_> {
    pub(super) fn variable(&self, task: TaskId, name: &str, Variable { ty, initial }: &Variable) -> String {
        format!("var {name}: {} = {};", type_name(*ty), self.expr(task, initial))
    }

    pub(super) fn task(&self, page: &mut Page, id: TaskId) {
        #[allow(deprecated)]
        let Task {
            params,
            locals,
            timer,
            separation,
            ports,
            guard,
            loads,
            start,
            end,
            edges,
            // Events are written from their names.
            event_count: _,
            // These are on the `map` line.
            scheduler: _,
            policy: _,
            priority: _,
            deadline: _,
            from_arrival: _,
            logical_execution_time: _,
        } = &self.mapping.system.tasks[id];
        let info = &self.mapping.tasks[id];
        let param = |(name, ty): (&Option<String>, &Type)| Some(format!("{}: {}", name.as_ref()?, type_name(*ty)));
        let params: Vec<String> = self.names.params[id].iter().zip(params).filter_map(param).collect();
        let params = if params.is_empty() { String::new() } else { format!("({})", params.join(", ")) };
        page.block(format!("task {}{params}", info.name), |page| {
            for (local, name) in locals.iter().zip(&self.names.locals[id]) {
                name.iter().for_each(|name| page.line(self.variable(id, name, local)));
            }
            timer.iter().for_each(|timer| page.line(self.timer(id, timer)));
            separation.iter().for_each(|gap| page.line(format!("sporadic {gap};")));
            ports.iter().zip(&info.ports).for_each(|(port, named)| page.line(self.port(id, &named.name, port)));
            info.events.iter().for_each(|event| page.line(format!("event {};", event.name)));
            guard.iter().for_each(|guard| page.line(format!("when {};", self.expr(id, guard))));
            self.assignments(page, id, "start", start);
            // The rest of a load is its scheduler's route.
            for (Load { work, resource: _, preemptive: _, amount: _ }, service) in loads.iter().zip(&info.loads) {
                match work {
                    Work::Plain(amount) => page.line(format!("load {} = {};", service.name, self.expr(id, amount))),
                    Work::Steps(steps) => page.block(format!("load {}", service.name), |it| self.steps(it, id, steps)),
                }
            }
            self.assignments(page, id, "end", end);
            edges.iter().for_each(|edge| page.line(format!("edge {}", self.message(id, edge))));
        });
    }

    fn timer(&self, task: TaskId, Timer { arrivals, offset, jitter }: &Timer) -> String {
        let arrivals = match *arrivals {
            Arrivals::Periodic(gap) => format!("period {}", interval(gap)),
            Arrivals::Sporadic(gap) => format!("sporadic {gap}"),
            Arrivals::Once => "once".to_owned(),
        };
        let offset = self.clause(task, "offset", Some(offset).filter(|offset| offset.constant() != Some(0)));
        format!("{arrivals}{offset}{};", clause("jitter", Some(*jitter).filter(|&jitter| jitter > 0)))
    }

    fn port(&self, task: TaskId, name: &str, port: &Port) -> String {
        let Port { ty, pattern, condition, init, order, capacity, overflow, takes } = port;
        let part = |part: &Pattern| match part {
            Pattern::Bind(param) => {
                (self.names.of(task, Place::Param(*param)).to_owned(), self.mapping.system.tasks[task].params[*param])
            }
            Pattern::Equal(value) => (self.expr(task, value), value.ty),
        };
        let (parts, types): (Vec<String>, Vec<Type>) = pattern.iter().map(part).unzip();
        let binds =
            types.first().map(|first| if first == ty { parts.concat() } else { format!("[{}]", parts.join(", ")) });
        let mut init: Vec<String> = init.iter().map(|value| self.expr(task, value)).collect();
        let count = Some(init.len()).filter(|&count| count > 3 && init.iter().all(|token| *token == init[0]));
        init.truncate(count.map_or(init.len(), |_| 1));
        let overflow = match overflow {
            Overflow::Error => None,
            Overflow::DropOldest => Some("drop_oldest"),
            Overflow::DropNewest => Some("drop_newest"),
        };
        let clauses = [
            clause("binds", binds),
            self.clause(task, "when", condition.as_ref()),
            clause("init", Some(init.join(", ")).filter(|init| !init.is_empty())),
            clause("count", count),
            clause("takes", Some(*takes).filter(|&takes| takes > 1)),
            match order {
                Order::Fifo => String::new(),
                Order::Unordered => " unordered".to_owned(),
            },
            clause("capacity", *capacity),
            clause("overflow", overflow),
        ];
        format!("port {name}{};", clauses.concat())
    }

    fn assignments(&self, page: &mut Page, task: TaskId, keyword: &str, assigns: &[Assign]) {
        match assigns {
            [] => {}
            [only] => page.line(format!("{keyword} {{ {} }}", self.assign(task, only))),
            _ => page.block(keyword, |page| assigns.iter().for_each(|assign| page.line(self.assign(task, assign)))),
        }
    }

    fn assign(&self, task: TaskId, Assign { place, index, value }: &Assign) -> String {
        let index = index.as_ref().map(|index| format!("[{}]", self.expr(task, index))).unwrap_or_default();
        format!("{}{index} = {};", self.names.of(task, *place), self.expr(task, value))
    }

    fn message(&self, sender: TaskId, message: &Message) -> String {
        let Message { task, target, value, condition, delay, count, handovers } = message;
        let receiver = &self.mapping.tasks[*task];
        let target = match *target {
            Target::Port(port) => &receiver.ports[port].name,
            Target::Event(event) => &receiver.events[event].name,
        };
        let value = Some(value).filter(|value| (value.ty, value.constant()) != (Type::Int, Some(0)));
        let mut text = format!("{}.{target}{}", receiver.name, self.clause(sender, "=", value));
        text += &self.clause(sender, "when", condition.as_ref());
        text += &self.clause(sender, "count", count.as_ref());
        text += &self.clause(sender, "delay", delay.as_ref());
        for Handover { store, amount } in handovers {
            let service = self.routes.service_on(sender, *store);
            text += &format!(" handover {service} = {}", self.expr(sender, amount));
        }
        text + ";"
    }

    fn steps(&self, page: &mut Page, task: TaskId, steps: &[Step]) {
        for step in steps {
            match step {
                Step::Run(load) => page.line(format!("run {};", self.argument(task, load))),
                Step::Sleep(time) => page.line(format!("sleep {};", self.argument(task, time))),
                Step::Wait(event) => page.line(format!("wait {};", self.mapping.tasks[task].events[*event].name)),
                Step::Clear(event) => page.line(format!("clear {};", self.mapping.tasks[task].events[*event].name)),
                Step::WaitAny(alternatives) => {
                    for (position, (event, body)) in alternatives.iter().enumerate() {
                        let event = &self.mapping.tasks[task].events[*event].name;
                        match position {
                            0 => page.block(format!("wait {event}"), |it| self.steps(it, task, body)),
                            _ => page.further_block(format!("or {event}"), |it| self.steps(it, task, body)),
                        }
                    }
                }
                Step::Send(message) => page.line(format!("send {}", self.message(task, message))),
                Step::Assign(assign) => page.line(self.assign(task, assign)),
                Step::Lock(lock, body) => {
                    page.block(format!("lock {}", self.mapping.locks[*lock].name), |it| self.steps(it, task, body));
                }
                Step::Repeat(count, body) => {
                    page.block(format!("repeat {}", self.argument(task, count)), |it| self.steps(it, task, body));
                }
                Step::If(condition, then, otherwise) => {
                    page.block(format!("if {}", self.argument(task, condition)), |it| self.steps(it, task, then));
                    if !otherwise.is_empty() {
                        page.further_block("else", |page| self.steps(page, task, otherwise));
                    }
                }
            }
        }
    }
}
