//! The automaton of a task, and the functions on its edges.

use dseir_model::system::{Interval, Target, Work};

use super::automaton::{Route, Template};
use super::expr::{Call, Coder, clear, declare};
use super::plan::{Plan, TaskPlan};
use super::{function, ports, queries, resources};

struct Writer<'a> {
    plan: &'a Plan<'a>,
    it: &'a TaskPlan<'a>,
    coder: Coder<'a>,
    functions: Vec<String>,
    /// How long each job works, unless that depends on data.
    duration: Option<Interval>,
}

pub(super) fn template<'a>(plan: &'a Plan<'a>, it: &'a TaskPlan<'a>) -> Template {
    let coder = Coder::new(plan, Some(it));
    let mut writer = Writer { plan, it, coder, functions: Vec::new(), duration: constant_duration(plan, it) };
    let (prepare, admission, consume) = (writer.prepare(), writer.admission(), writer.consume());
    let start = (!it.task.loads.is_empty()).then(|| writer.start());
    let finish = writer.finish();

    let mut task = Template::new(format!("Task_{}", it.name), writer.declarations());
    let initial = task.location("Initialize", (0, 0), "");
    let idle = task.location("Idle", (400, 0), "");
    let ready = task.location("Ready", (900, 0), "");
    task.edge(initial, idle, Route::Straight).select(prepare.select).sync("setup[me]?").update(prepare.update);
    let release = task.edge(idle, ready, Route::Straight).select(consume.select).sync("release[me]?");
    release.update(consume.update);
    if let Some((admitted, refused)) = admission {
        release.guard(admitted);
        let refusal = if it.ports.is_empty() { "due[me]--,\nendResponse(me, true)" } else { "declined[me] = true" };
        task.edge(idle, idle, Route::Above(110)).guard(refused).sync("release[me]?").update(refusal);
    }
    let Some(start) = start else {
        task.edge(ready, idle, Route::Below(120)).select(finish.select).sync("conclude[me]?").update(finish.update);
        return task;
    };
    let active = task.location("Active", (1400, 0), "");
    let begin = task.edge(ready, active, Route::Straight).select(start.select).sync("turn[me]?");
    begin.update(start.update + ", x = 0");
    let end = task.wait((active, idle, Route::Below(170)), ("shortest", Some("longest")), "advance[me]?");
    end.select(finish.select).update(finish.update + ", calling = false");
    if resources::is_preemptible(it) {
        let preempted = task.location("Preempted", (1900, 0), "x' == 0");
        task.edge(active, preempted, Route::Straight).sync("turn[me]?").update("status[me] = PREEMPTED");
        task.edge(preempted, active, Route::Below(90)).sync("turn[me]?").update("status[me] = ACTIVE");
    }
    task
}

fn constant_duration(plan: &Plan<'_>, it: &TaskPlan<'_>) -> Option<Interval> {
    it.task.loads.iter().try_fold(Interval::point(0), |longest, load| {
        let resource = plan.mapping.system.resources[load.resource];
        let (Work::Plain(amount), false) = (&load.work, resource.is_store()) else { return Some(longest) };
        let units = amount.constant_range().filter(|units| units.min >= 0)?;
        let (min, max) = (units.min * resource.time.min, units.max * resource.time.max);
        Some(Interval::new(longest.min.max(min), longest.max.max(max)))
    })
}

impl Writer<'_> {
    fn declarations(&self) -> String {
        let it = self.it;
        let mut text = format!("// The task {}.\nconst TaskId me = {};\n", it.info.name, it.id());
        if !it.task.loads.is_empty() {
            text +=
                "// How long the job has run.\nclock x;\n// It began this instant, so it must end.\nbool calling;\n";
            text += &match self.duration {
                Some(Interval { min, max }) => format!("const Value shortest = {min}, longest = {max};\n"),
                None => "Time shortest, longest;\n".to_owned(),
            };
        }
        let types = it.task.params.iter().copied().chain(it.task.locals.iter().map(|local| local.ty));
        text.extend(types.zip(it.params.iter().chain(&it.locals)).map(|(ty, name)| declare(ty, name) + ";\n"));
        text + "\n" + &self.coder.helpers() + &self.functions.join("\n")
    }

    fn procedure(&mut self, name: &str, given: &[(String, String)], body: &[String]) -> Call {
        if body.is_empty() {
            return Call::default();
        }
        let (text, call) = self.coder.procedure(name, given, body);
        self.functions.push(text);
        call
    }

    /// For each port, the place of the token to take.
    fn places(&self) -> Vec<String> {
        let ports = (1..).zip(&self.it.ports);
        ports.map(|(n, port)| if port.is_chosen_from() { format!("k{n}") } else { "0".to_owned() }).collect()
    }

    /// Those of the places that are chosen, with their ranges.
    fn chosen_places(&self) -> Vec<(String, String)> {
        let all = self.places().into_iter().zip(&self.it.ports);
        all.filter(|(_, port)| port.is_chosen_from()).map(|(place, port)| (place, port.places())).collect()
    }

    fn prepare(&mut self) -> Call {
        let (it, mut body) = (self.it, Vec::new());
        for (local, name) in it.task.locals.iter().zip(&it.locals) {
            body.extend(self.coder.fill(name, &local.initial));
        }
        for port in &it.ports {
            body.extend(port.port.init.iter().map(|value| ports::send(&mut self.coder, it, port, value, &[])));
        }
        if let Some(timer) = &it.task.timer {
            if super::timers::constant_offset(timer).is_none() {
                let ends = self.coder.ends(&timer.offset);
                body.push(format!("earliest_{} = ticks(lowerEnd({}), 1);", it.name, ends.join(", ")));
                body.push(format!("latest_{} = ticks({}, 1);", it.name, ends[1]));
            }
            body.push(format!("armed[{}] = true;", it.alarm));
        }
        self.procedure("prepare", &[], &body)
    }

    /// The guards for a release and for none, unless any tokens will do.
    fn admission(&mut self) -> Option<(String, String)> {
        let (it, chosen, places) = (self.it, self.chosen_places(), self.places());
        if it.task.guard.is_none() && chosen.is_empty() {
            return None;
        }
        let ports = || it.ports.iter().zip(&places);
        let present = ports().filter(|(port, _)| port.is_chosen_from());
        let mut tests: Vec<_> = present.map(|(port, place)| format!("{place} < tokens_{}", port.name)).collect();
        if let Some(guard) = &it.task.guard {
            let bound = || ports().filter_map(|(port, place)| Some((port.param?, &port.name, place)));
            let params: Vec<_> = bound().map(|(param, ..)| declare(it.task.params[param], &it.params[param])).collect();
            let values: Vec<_> = bound().map(|(_, port, place)| format!("values_{port}[{place}]")).collect();
            let body = [format!("return {};", self.coder.scalar(guard))];
            self.functions.push(function(&format!("bool accepts({})", params.join(", ")), &body));
            tests.push(format!("accepts({})", values.join(", ")));
        }
        let params: Vec<_> = chosen.iter().map(|(place, _)| format!("Value {place}")).collect();
        let body = [format!("return {};", tests.join(" && "))];
        self.functions.push(function(&format!("bool admits({})", params.join(", ")), &body));
        let admitted = format!("admits({})", chosen.iter().map(|it| it.0.as_str()).collect::<Vec<_>>().join(", "));
        let for_all: String = chosen.iter().map(|(place, range)| format!("forall ({place} : {range})\n")).collect();
        let refused = format!("{for_all}!{admitted}");
        Some((admitted, refused))
    }

    fn consume(&mut self) -> Call {
        let (it, mut body) = (self.it, Vec::new());
        for (port, place) in it.ports.iter().zip(self.places()) {
            body.extend(ports::take(it, port, &place));
        }
        for load in &it.task.loads {
            let Work::Plain(amount) = &load.work else { unreachable!("steps are refused") };
            let resource = self.plan.mapping.system.resources[load.resource];
            if resource.is_store() {
                let (share, units) = (it.share(load.resource), format!("counted({})", self.coder.scalar(amount)));
                body.push(match load.amount {
                    Some(fixed) => format!("{units};\nneed_{share} += {fixed};"),
                    None => format!("need_{share} += {units};"),
                });
            } else if self.duration.is_none() {
                let (ends, Interval { min, max }) = (self.coder.ends(amount), resource.time);
                body.push(format!("shortest = greater(shortest, ticks(lowerEnd({}), {min}));", ends.join(", ")));
                body.push(format!("longest = greater(longest, ticks({}, {max}));", ends[1]));
            }
        }
        if let Some(deadline) = super::monitor::varying_deadline(it) {
            body.push(format!("deadline_{} = ticks({}, 1);", it.name, self.coder.scalar(deadline)));
        }
        body.extend(it.task.separation.map(|_| format!("arm({});", it.alarm)));
        body.push(if it.task.timer.is_some() { "due[me]--;" } else { "beginResponse(me);" }.to_owned());
        body.push("addJob(me);".to_owned());
        self.procedure("consume", &self.chosen_places(), &body)
    }

    fn start(&mut self) -> Call {
        let mut body: Vec<_> = self.it.task.start.iter().map(|assign| self.coder.assign(assign)).collect();
        body.push("status[me] = ACTIVE;\nmayEnd[me] = shortest == 0;".to_owned());
        self.procedure("start", &[], &body)
    }

    fn finish(&mut self) -> Call {
        let (plan, it, mut body) = (self.plan, self.it, Vec::new());
        if it.task.loads.is_empty() {
            body.extend(it.task.start.iter().map(|assign| self.coder.assign(assign)));
        }
        body.push("removeJob(me);".to_owned());
        body.extend(queries::asks_if_finished(plan, it).then(|| format!("finished_{} = true;", it.name)));
        body.extend(it.task.end.iter().map(|assign| self.coder.assign(assign)));
        for edge in &it.task.edges {
            let Target::Port(port) = edge.target else { unreachable!("events are refused") };
            let condition = edge.condition.as_ref().map(|condition| format!("if ({}) ", self.coder.scalar(condition)));
            let sending =
                ports::send(&mut self.coder, it, &plan.tasks[edge.task].ports[port], &edge.value, &edge.handovers);
            body.push(condition.unwrap_or_default() + &sending);
        }
        body.extend(resources::give_back(plan, it));
        body.extend(it.task.params.iter().zip(&it.params).map(|(&ty, name)| clear(ty, name)));
        body.extend(self.duration.is_none().then(|| "shortest = 0;\nlongest = 0;".to_owned()));
        body.extend(super::monitor::varying_deadline(it).map(|_| format!("deadline_{} = 0;", it.name)));
        self.procedure("finish", &[], &body)
    }
}
