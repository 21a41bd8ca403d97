//! Works out the features of a system.
//!
//! Every struct is taken apart without `..`, and every enum is matched without `_`. So a new field or variant does not
//! compile until it is classified here.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use super::{
    Arrivals, Assign, BinaryOp, Chain, Clock, Expr, ExprKind, Feature, Features, Handover, Interval, Link, Load, Lock,
    Measure, Message, Order, Overflow, Pattern, Place, Policy, Port, Predicate, Property, Protocol, Resource,
    Scheduler, Step, System, Target, Task, TaskId, Timer, Type, UnaryOp, Variable, Windows, Work,
};

impl System {
    /// Those of its tasks, global variables and properties. A lock, resource, scheduler or clock counts if a task uses it.
    pub fn features(&self) -> Features {
        let Self { globals, tasks, properties, locks: _, resources: _, schedulers: _, clocks: _ } = self;
        let mut classifier = Classifier::new(self);
        globals.iter().for_each(|global| classifier.variable(global, Feature::Global));
        tasks.iter().for_each(|task| classifier.task(task));
        properties.iter().for_each(|property| classifier.property(property));
        classifier.found
    }

    /// Those of one task, with its scheduler and the locks and resources that it uses.
    pub fn features_of(&self, task: TaskId) -> Features {
        let mut classifier = Classifier::new(self);
        classifier.task(&self.tasks[task]);
        classifier.found
    }

    pub(crate) fn features_of_property(&self, property: &Property) -> Features {
        let mut classifier = Classifier::new(self);
        classifier.property(property);
        classifier.found
    }
}

struct Classifier<'a> {
    system: &'a System,
    found: Features,
}

impl<'a> Classifier<'a> {
    fn new(system: &'a System) -> Self {
        Self { system, found: Features::NONE }
    }

    fn add(&mut self, feature: Feature) {
        self.found = self.found.with(&[feature]);
    }

    fn add_if(&mut self, is_used: bool, feature: Feature) {
        if is_used {
            self.add(feature);
        }
    }

    fn optional(&mut self, expr: &Option<Expr>, feature: Feature) {
        if let Some(expr) = expr {
            self.add(feature);
            self.expr(expr);
        }
    }

    #[allow(deprecated)]
    fn task(&mut self, task: &Task) {
        let Task {
            params,
            locals,
            timer,
            separation,
            ports,
            event_count,
            guard,
            loads,
            start,
            end,
            edges,
            scheduler,
            policy: _,
            priority,
            deadline,
            from_arrival,
            logical_execution_time,
        } = task;
        params.iter().for_each(|&ty| self.ty(ty));
        locals.iter().for_each(|local| self.variable(local, Feature::Local));
        timer.iter().for_each(|timer| self.timer(timer));
        self.add_if(separation.is_some(), Feature::Separation);
        ports.iter().for_each(|port| self.port(port));
        self.add_if(ports.len() > 1, Feature::SeveralPorts);
        self.add_if(timer.is_some() && !ports.is_empty(), Feature::TimerAndPort);
        self.add_if(*event_count > 0, Feature::Event);
        self.optional(guard, Feature::Guard);

        loads.iter().for_each(|load| self.load(load));
        self.add_if(loads.is_empty(), Feature::ControlTask);
        let on_processors = loads.iter().filter(|load| !self.system.resources[load.resource].is_store()).count();
        self.add_if(on_processors > 1, Feature::SeveralProcessors);
        self.add_if(!start.is_empty(), Feature::StartBlock);
        self.add_if(!end.is_empty(), Feature::EndBlock);
        start.iter().chain(end).for_each(|assign| self.assign(assign));
        self.add_if(!edges.is_empty(), Feature::Edge);
        edges.iter().for_each(|edge| self.message(edge));

        scheduler.iter().for_each(|&scheduler| self.scheduler(&self.system.schedulers[scheduler]));
        self.add_if(priority.constant().is_none(), Feature::DynamicPriority);
        self.expr(priority);
        self.add_if(deadline.as_ref().is_some_and(|it| it.constant().is_none()), Feature::DynamicDeadline);
        self.optional(deadline, Feature::Deadline);
        self.add_if(*from_arrival, Feature::FromArrival);
        self.add_if(*logical_execution_time, Feature::LogicalExecutionTime);
    }

    fn scheduler(&mut self, Scheduler { policy, clock, slice, windows }: &Scheduler) {
        if let Some(Clock { phase }) = clock.map(|clock| self.system.clocks[clock]) {
            self.add(if phase.is_some_and(Interval::is_point) { Feature::FixedClock } else { Feature::FreeClock });
        }
        self.add_if(slice.is_some(), Feature::Slice);
        if let Some(Windows { slots: _, period: _ }) = windows {
            self.add(Feature::Windows);
        }
        self.add(match policy {
            Policy::Fixed => Feature::FixedPriority,
            Policy::RateMonotonic => Feature::RateMonotonic,
            Policy::DeadlineMonotonic => Feature::DeadlineMonotonic,
            Policy::Edf => Feature::Edf,
            Policy::Llf => Feature::Llf,
        });
    }

    fn timer(&mut self, Timer { arrivals, offset, jitter }: &Timer) {
        self.add(match arrivals {
            Arrivals::Periodic(gap) if gap.is_point() => Feature::Period,
            Arrivals::Periodic(_) => Feature::PeriodRange,
            Arrivals::Sporadic(_) => Feature::Sporadic,
            Arrivals::Once => Feature::Once,
        });
        match offset.constant_range().filter(|range| range.is_point()) {
            Some(offset) => self.add_if(offset.min != 0, Feature::Offset),
            None => self.add(Feature::OffsetChoice),
        }
        self.expr(offset);
        self.add_if(*jitter > 0, Feature::Jitter);
    }

    fn port(&mut self, Port { ty, pattern, condition, init, order, capacity, overflow, takes }: &Port) {
        self.add_if(*takes > 1, Feature::Takes);
        self.add(Feature::Port);
        self.ty(*ty);
        for part in pattern {
            match part {
                Pattern::Bind(_) => self.add(Feature::Binding),
                Pattern::Equal(value) => {
                    self.add(Feature::Matching);
                    self.expr(value);
                }
            }
        }
        self.optional(condition, Feature::PortCondition);
        self.add_if(!init.is_empty(), Feature::InitialTokens);
        init.iter().for_each(|value| self.expr(value));
        match order {
            Order::Fifo => {}
            Order::Unordered => self.add(Feature::Unordered),
        }
        let when_full = match overflow {
            Overflow::Error => Feature::OverflowError,
            Overflow::DropOldest => Feature::DropOldest,
            Overflow::DropNewest => Feature::DropNewest,
        };
        self.add_if(capacity.is_some(), when_full);
    }

    fn load(&mut self, Load { resource, preemptive, amount, work }: &Load) {
        let resource @ Resource { capacity, time } = self.system.resources[*resource];
        self.add_if(amount.is_some(), Feature::Amount);
        if resource.is_store() {
            self.add(Feature::Store);
        } else {
            self.add(if *preemptive { Feature::Preemptive } else { Feature::NonPreemptive });
            self.add_if(capacity > 1, Feature::Multicore);
            self.add_if(time != Interval::point(1), Feature::ResourceTime);
            self.add_if(time.min == 0, Feature::ZeroDuration);
        }
        match work {
            Work::Plain(units) if resource.is_store() => self.expr(units),
            Work::Plain(load) => {
                self.add(Feature::PlainLoad);
                self.work(load);
            }
            Work::Steps(steps) => {
                self.add(Feature::Steps);
                self.steps(steps, false);
            }
        }
    }

    fn work(&mut self, load: &Expr) {
        self.add_if(load.constant_range().is_some_and(|range| range.min == 0), Feature::ZeroDuration);
        self.expr(load);
    }

    fn steps(&mut self, steps: &[Step], holds_lock: bool) {
        for step in steps {
            match step {
                Step::Run(load) => self.work(load),
                Step::Sleep(time) => {
                    self.add(Feature::Sleep);
                    self.expr(time);
                }
                Step::Wait(_) => self.add(Feature::Wait),
                Step::Clear(_) => self.add(Feature::Clear),
                Step::WaitAny(alternatives) => {
                    self.add(Feature::WaitAny);
                    alternatives.iter().for_each(|(_, steps)| self.steps(steps, holds_lock));
                }
                Step::Send(message) => {
                    self.add(Feature::Send);
                    self.message(message);
                }
                Step::Assign(assign) => {
                    self.add(Feature::AssignStep);
                    self.assign(assign);
                }
                Step::Lock(lock, body) => {
                    self.lock(self.system.locks[*lock]);
                    self.add_if(holds_lock, Feature::NestedLock);
                    self.steps(body, true);
                }
                Step::Repeat(count, body) => {
                    self.add(Feature::Repeat);
                    self.expr(count);
                    self.steps(body, holds_lock);
                }
                Step::If(condition, then, otherwise) => {
                    self.add(Feature::Branch);
                    self.expr(condition);
                    self.steps(then, holds_lock);
                    self.steps(otherwise, holds_lock);
                }
            }
        }
    }

    fn lock(&mut self, Lock { protocol, ceiling: _ }: Lock) {
        self.add(match protocol {
            Protocol::None => Feature::PlainLock,
            Protocol::Inherit => Feature::InheritLock,
            Protocol::Immediate => Feature::ImmediateLock,
            Protocol::Ceiling => Feature::CeilingLock,
            Protocol::Stack => Feature::StackLock,
        });
    }

    fn message(&mut self, Message { task: _, target, value, condition, delay, count, handovers }: &Message) {
        match target {
            Target::Port(_) => {}
            Target::Event(_) => self.add(Feature::Event),
        }
        self.expr(value);
        self.optional(condition, Feature::MessageCondition);
        self.optional(delay, Feature::Delay);
        self.optional(count, Feature::MessageCount);
        for Handover { store: _, amount } in handovers {
            self.add(Feature::Handover);
            self.expr(amount);
        }
    }

    fn assign(&mut self, Assign { place, index, value }: &Assign) {
        self.place(*place);
        self.optional(index, Feature::Array);
        self.expr(value);
    }

    fn variable(&mut self, Variable { ty, initial }: &Variable, feature: Feature) {
        self.add(feature);
        self.ty(*ty);
        self.expr(initial);
    }

    fn property(&mut self, property: &Property) {
        self.add_if(property.is_unconstrained(), Feature::Unconstrained);
        match property {
            Property::Chain(Chain { measure, tasks: _, links, within: _ }) => {
                self.add(match measure {
                    Measure::Age => Feature::Age,
                    Measure::Reaction => Feature::Reaction,
                });
                for link in links {
                    self.add(match link {
                        Link::Sampled => Feature::SampledLink,
                        Link::Tokens => Feature::TokenLink,
                    });
                }
            }
            Property::Throughput { task: _, jobs: _, within: _ } => self.add(Feature::Throughput),
            Property::Latency { from: _, to: _, within: _ } => self.add(Feature::Latency),
            Property::Always(condition) => {
                self.add(Feature::Always);
                self.expr(condition);
            }
            Property::Possible(condition) => {
                self.add(Feature::Possible);
                self.expr(condition);
            }
            Property::Eventually { trigger, goal, within } => {
                self.add(if within.is_some() { Feature::EventuallyWithin } else { Feature::Eventually });
                self.optional(trigger, Feature::Whenever);
                self.expr(goal);
            }
        }
    }

    fn ty(&mut self, ty: Type) {
        match ty {
            Type::Int | Type::Bool => {}
            Type::Array(_) => self.add(Feature::Array),
        }
    }

    fn place(&mut self, place: Place) {
        self.add(match place {
            Place::Param(_) => Feature::Binding,
            Place::Local(_) => Feature::Local,
            Place::Global(_) => Feature::Global,
        });
    }

    fn expr(&mut self, expr: &Expr) {
        use BinaryOp::{Add, Divide, Max, Min, Multiply, Remainder, Subtract};
        use BinaryOp::{And, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual, Or};
        expr.walk(&mut |Expr { kind, ty, site: _ }| {
            self.ty(*ty);
            match kind {
                ExprKind::Value(_) => {}
                ExprKind::Read(place) => self.place(*place),
                ExprKind::Array(_) | ExprKind::Index(_) => self.add(Feature::Array),
                ExprKind::Unary(UnaryOp::Not | UnaryOp::Negate | UnaryOp::Abs, _)
                | ExprKind::Binary(Or | And | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, _)
                | ExprKind::Binary(Add | Subtract | Multiply | Divide | Remainder | Min | Max, _)
                | ExprKind::If(_) => self.add(Feature::Operator),
                ExprKind::Range(_) => self.add(Feature::Range),
                ExprKind::Dist(_) => self.add(Feature::Dist),
                ExprKind::Predicate(predicate) => self.predicate(*predicate),
            }
        });
    }

    fn predicate(&mut self, predicate: Predicate) {
        self.add(match predicate {
            Predicate::InQueue(_) => Feature::InQueue,
            Predicate::Sched { task: _, with: _ } => Feature::Sched,
            Predicate::SchedAll { with: _ } => Feature::SchedAll,
            Predicate::Running(_) => Feature::Running,
            Predicate::Blocked(_) => Feature::Blocked,
            Predicate::Finished(_) => Feature::Finished,
            Predicate::Holds(_, _) => Feature::Holds,
            Predicate::Locked(_) => Feature::Locked,
            Predicate::Tokens(_, _) => Feature::Tokens,
            Predicate::Used(_) => Feature::Used,
        });
    }
}
