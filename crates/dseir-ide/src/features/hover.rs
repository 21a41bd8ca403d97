//! What there is to say about the word under the pointer.

use dseir_analysis::{Outcome, Utilisation, Verdict, Workload};
use dseir_model::system::{ClockId, Interval, PropertyId, ResourceId, SchedulerId, TaskId};
use dseir_model::{Compiled, FileId, Mapping, Span, Symbol, SymbolKind};
use dseir_syntax::{Duration, Keyword, TokenKind};

use super::declaration::{documentation, heading, type_name};
use super::help::help;
use super::navigation::offers;
use super::occurrences::token_at;
use super::ranges::{Ranges, written};
use super::reader::Role;
use super::schedulers::{clock_facts, scheduler_facts};
use super::timing;
use super::vocabulary::{Function, form};
use crate::wording::{MAX_LISTED, list};
use crate::{Checked, Units, count};

/// All but `code` is Markdown, with no markup of ours but backticks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub span: Span,
    /// DSEIR text.
    pub code: String,
    pub paragraphs: Vec<String>,
    /// For each mapping that has something to say.
    pub facts: Vec<Facts>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Facts {
    pub title: String,
    pub lines: Vec<String>,
}

/// `checked` is what has been found of this very text so far.
pub fn hover(compiled: &Compiled, checked: &[Checked], offset: u32) -> Option<Hover> {
    let (token, role) = token_at(compiled, offset)?;
    let span = Span::new(FileId::ROOT, token.range);
    let plain = |code: String, text: &str| Hover { span, code, paragraphs: vec![text.to_owned()], facts: Vec::new() };
    let function = |function: &Function| plain(function.usage(), function.help);
    match role {
        Role::Keyword(Keyword::Dist, ..) => Function::named("dist").map(function),
        Role::Keyword(keyword, level, head) => {
            let form = Some(form(head, level).join(" ")).filter(|form| !form.is_empty() && !keyword.is_reserved());
            let hover = plain(form.unwrap_or_else(|| keyword.text().to_owned()), help(keyword, level, head));
            let facts = match keyword {
                Keyword::Windows | Keyword::Every | Keyword::Slice => scheduler_at(compiled, offset),
                _ => property_facts(compiled, checked, offset),
            };
            Some(Hover { facts: facts.into_iter().collect(), ..hover })
        }
        Role::Function(called) => Some(function(called)),
        Role::Symbol(symbol, _) => {
            let symbol = compiled.symbols.get(symbol);
            let paragraphs = std::iter::once(summary(compiled, symbol)).chain(documentation(compiled, symbol));
            let facts = facts(compiled, checked, symbol, offset);
            Some(Hover { span, code: heading(compiled, symbol), paragraphs: paragraphs.collect(), facts })
        }
        _ if token.kind == TokenKind::Duration => {
            let (text, tick) = (compiled.text(span), u128::from(compiled.tick_ns?.max(1)));
            let Duration::Nanoseconds(ns) = Duration::parse(text)? else { return None };
            let ticks = u64::try_from(ns / tick).ok().filter(|_| ns.is_multiple_of(tick))?;
            Some(plain(text.to_owned(), &count(ticks, "tick")))
        }
        _ => None,
    }
}

/// What it is, whose it is, and its type or value.
fn summary(compiled: &Compiled, symbol: &Symbol) -> String {
    let (first, rest) = symbol.kind.noun().split_at(1);
    let mut summary = first.to_uppercase() + rest;
    if let Some(parent) = symbol.parent {
        summary += &format!(" of `{}`", compiled.text(compiled.symbols.get(parent).name_span));
    }
    if symbol.kind == SymbolKind::Service {
        let offers = offers(compiled, compiled.text(symbol.name_span));
        let resources = list(offers.iter().map(|&(resource, _)| format!("`{}`", compiled.text(resource))));
        return format!("{summary}, offered by {}", if offers.is_empty() { "no resource" } else { &resources });
    }
    if symbol.span.file != FileId::ROOT {
        summary += &format!(" in `{}`", compiled.file(symbol.span.file).path.file_name().unwrap_or_default().display());
    }
    if let Some(ty) = symbol.ty {
        let holds = if symbol.kind == SymbolKind::Port { "with tokens " } else { "" };
        summary += &format!(", {holds}of type `{}`", type_name(ty));
        let elements: Vec<_> = symbol.value.iter().map(|&value| Some(Interval::point(value))).collect();
        if let Some(value) = written(&elements, ty).filter(|_| !elements.is_empty()) {
            summary += &format!(", with the value `{value}`");
        }
    }
    summary
}

/// Of the property that is written at `offset`.
fn property_facts(compiled: &Compiled, checked: &[Checked], offset: u32) -> Option<Facts> {
    checked.iter().find_map(|checked| {
        let mapping = &compiled.mappings[checked.index];
        let index = mapping.properties.iter().rposition(|property| property.span.touches(FileId::ROOT, offset))?;
        let (title, lines) = timing::property_facts(mapping, checked, PropertyId::new(index))?;
        Some(Facts { title, lines })
    })
}

fn scheduler_at(compiled: &Compiled, offset: u32) -> Option<Facts> {
    compiled.mappings.iter().find_map(|mapping| {
        let index = mapping.schedulers.iter().position(|scheduler| scheduler.span.touches(FileId::ROOT, offset))?;
        let lines = scheduler_facts(mapping, Units::of(compiled, mapping), SchedulerId::new(index));
        Some(Facts { title: format!("In `{}`", mapping.name), lines })
    })
}

/// Within a mapping, only that one speaks.
fn facts(compiled: &Compiled, checked: &[Checked], symbol: &Symbol, offset: u32) -> Vec<Facts> {
    let around = compiled.mappings.iter().position(|mapping| mapping.span.touches(FileId::ROOT, offset));
    let mappings = compiled.mappings.iter().enumerate().filter(|(index, _)| around.is_none_or(|it| it == *index));
    let each = mappings.filter_map(|(index, mapping)| {
        let checked = checked.iter().find(|checked| checked.index == index);
        let (title, lines) = in_mapping(mapping, Units::of(compiled, mapping), checked, symbol)?;
        Some(Facts { title, lines })
    });
    each.take(2 * MAX_LISTED).collect()
}

fn in_mapping(
    mapping: &Mapping,
    units: Units,
    checked: Option<&Checked>,
    symbol: &Symbol,
) -> Option<(String, Vec<String>)> {
    let (ranges, name, title) = (Ranges::new(mapping), symbol.name_span, format!("In `{}`", mapping.name));
    match symbol.kind {
        SymbolKind::Task => {
            let task = TaskId::new(mapping.tasks.iter().position(|task| task.name_span == name)?);
            let Some(checked) = checked else { return Some((format!("{title} it is not checked yet"), Vec::new())) };
            let outcome = timing::outcome(&checked.report.tasks[task]);
            Some((format!("{title} it {outcome}"), timing::facts(&ranges, checked, task)))
        }
        SymbolKind::Parameter | SymbolKind::Local | SymbolKind::Global | SymbolKind::Port => {
            Some(match written(ranges.named(name)?, symbol.ty?) {
                Some(range) => (format!("{title} its values lie within `{range}`"), Vec::new()),
                None => (format!("{title} it never has a value"), Vec::new()),
            })
        }
        SymbolKind::Resource => {
            let resource = ResourceId::new(mapping.resources.iter().position(|it| it.name_span == name)?);
            Some((title, resource_facts(&ranges, resource)))
        }
        SymbolKind::Lock => {
            let lock = mapping.locks.iter().position(|lock| lock.name_span == name)?;
            let users = users(mapping, |task| mapping.system.tasks[task].locks().iter().any(|it| it.index() == lock));
            Some((title, vec![users]))
        }
        SymbolKind::Clock => {
            let clock = ClockId::new(mapping.clocks.iter().position(|it| it.name_span == name)?);
            Some((title, clock_facts(mapping, units, clock)))
        }
        SymbolKind::Scheduler => {
            let scheduler = SchedulerId::new(mapping.schedulers.iter().position(|it| it.name_span == name)?);
            Some((title, scheduler_facts(mapping, units, scheduler)))
        }
        SymbolKind::Mapping => checked.map(verdict),
        _ => None,
    }
}

fn users(mapping: &Mapping, uses: impl Fn(TaskId) -> bool) -> String {
    let users = mapping.system.task_ids().filter(|&task| uses(task));
    let names = list(users.map(|task| format!("`{}`", mapping.tasks[task].name)));
    format!("Used by {}", if names.is_empty() { "no task" } else { &names })
}

fn resource_facts(ranges: &Ranges, resource: ResourceId) -> Vec<String> {
    let (mapping, system) = (ranges.mapping, &ranges.mapping.system);
    let users = users(mapping, |task| system.tasks[task].loads.iter().any(|load| load.resource == resource));
    if system.resources[resource].is_store() {
        return vec![
            format!("A store of {}", count(system.resources[resource].capacity.unsigned_abs(), "unit")),
            users,
        ];
    }
    let Utilisation { share, uncounted, .. } = Workload::new(system).utilisation(resource);
    // Rounded up, but not for the error of the sum itself.
    let percent = ((share * 1000.0 - 1e-6).ceil() / 10.0).abs();
    let names = list(uncounted.iter().map(|&task| format!("`{}`", mapping.tasks[task].name)));
    let line = match (uncounted.is_empty(), share > 0.0) {
        (true, _) => format!("Utilisation: at most {percent}%"),
        (false, true) => format!("Utilisation: at most {percent}% without {names}, whose demand has no known bound"),
        (false, false) => format!("Utilisation: unknown, since the demand of {names} has no known bound"),
    };
    vec![line, users]
}

fn verdict(checked: &Checked) -> (String, Vec<String>) {
    let title = match checked.report.verdict {
        Verdict::Schedulable => "Schedulable",
        Verdict::Unschedulable => "Unschedulable",
        Verdict::Inconclusive => "Inconclusive",
    };
    let kinds = [(Outcome::Holds, "met"), (Outcome::Fails, "missed"), (Outcome::Inconclusive, "undecided")];
    let tally = kinds.into_iter().filter_map(|(outcome, word)| {
        let number = checked.report.tasks.iter().filter(|answer| answer.outcome == outcome).count();
        (number > 0).then(|| format!("{} {word}", count(number as u64, "deadline")))
    });
    let reason = checked.reason.iter().map(|reason| format!("Not all is known, since {reason}"));
    (title.to_owned(), tally.chain(reason).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::{at_cursor, in_task, with};
    use crate::fixture::{diagnosis, on_one_cpu};

    fn shown(text: &str) -> String {
        let (model, offset) = at_cursor(text);
        let found = hover(model.compiled(), &diagnosis(&model).mappings, offset).unwrap();
        let facts = found.facts.into_iter().flat_map(|facts| std::iter::once(facts.title).chain(facts.lines));
        let lines = std::iter::once(found.code).chain(found.paragraphs).chain(facts);
        lines.filter(|line| !line.starts_with("Method")).collect::<Vec<_>>().join("\n")
    }

    #[test]
    fn a_task_tells_its_timing() {
        let tasks = "task Fast { period 5ms; load CPU = 2ms; }\n/// Logs.\ntask Slow { period 20ms; load CPU = 4ms; }";
        let text = |fast, slow| on_one_cpu(tasks, "fixed", &format!("map {fast} to os priority 1; map {slow} to os;"));
        insta::assert_snapshot!(shown(&text("Fast", "Slow$0")), @r"
        task Slow
        Task of `App`
        Logs.
        In `M` it meets its deadline
        Worst response: 8 ms (exact)
        Best response: at least 4 ms, its own least work
        Slack: 12 ms (exact), of a deadline of 20 ms
        Interference: 4 ms (exact); it competes with `Fast`
        ");
        assert!(shown(&text("Fast$0", "Slow")).contains("Best response: 2 ms (exact)"));
    }

    #[test]
    fn a_property_with_a_limit_tells_its_worst_case() {
        let lines = "map A to os; assert eventually$0 finished(A) within 5ms;";
        let text = shown(&on_one_cpu("task A { once; load CPU = 3ms; }", "fixed", lines));
        let facts = "In `M` it holds\nWorst case: 3 ms (exact)\nSlack: 2 ms (exact), of a limit of 5 ms";
        assert!(text.ends_with(facts), "{text}");
    }

    /// What is shown on the first `word` of two partitions, each with one task.
    fn shown_in_partitions(word: &str) -> String {
        let text = "tick 1ms;
            application App { task A { period 10ms; load CPU = 1ms; } task B { sporadic 10ms; load CPU = 2ms; } }
            platform Board { resource cpu: CPU; clock quartz phase 0..2ms; }
            mapping M of App on Board {
              scheduler a clock quartz windows 1ms..3ms, 4ms..5ms every 10ms { CPU on cpu preemptive; }
              scheduler b clock quartz windows 5ms..10ms every 10ms slice 1ms { CPU on cpu preemptive; }
              map A to a; map B to b;
              age A ~> A; throughput 2 of A within 25ms;
            }";
        shown(&text.replacen(word, &format!("$0{word}"), 1))
    }

    #[test]
    fn clocks_and_windows_tell_what_they_come_to() {
        let windows = "Open for 3 ms in every 10 ms (30%)\nClosed for at most 6 ms at a time\nUsed by `A`";
        let clock = "Phase: from 0 ms to 2 ms\nMoves the windows of `a` and `b`\nMoves the timer of `A`\n\
                     Moves only a `period` with a single value, so not the timer of `B`";
        for (word, end) in [
            ("windows", windows),
            ("a; map", windows),
            ("slice", "Equally urgent jobs take turns of 1 ms\nUsed by `B`"),
            ("quartz", clock),
            ("A to", "; its windows close for up to 6 ms at a time"),
        ] {
            let text = shown_in_partitions(word);
            assert!(text.ends_with(end), "{text}");
        }
    }

    #[test]
    fn a_property_without_a_limit_is_only_measured() {
        let [age, throughput] = ["age", "throughput"].map(shown_in_partitions);
        assert!(age.ends_with("In `M` it has no limit, and is only measured\nWorst case: 11 ms (exact)"), "{age}");
        assert!(throughput.contains("In `M` it holds\nWorst case: 20 ms (exact)\nSlack: 5 ms"), "{throughput}");
    }

    #[test]
    fn each_kind_of_word_has_its_own_account() {
        for (text, expected) in [
            (in_task("when LIMIT$0 >"), "const LIMIT = 9\nConstant, of type `int`, with the value `9`\nThe most that"),
            (in_task("when n$0 > 1;"), "n: int\nParameter of `Sink`, of type `int`\nIn `Main` its values lie within `"),
            (in_task("port p capa$0city"), "How many tokens the port holds"),
            (in_task("load CPU = 2$0s"), "2,000 ticks"),
            (in_task("load CPU$0 ="), "Service, offered by `cpu`"),
            (in_task("load CPU = ab$0s("), "abs(a: int) -> int"),
            (with("", "").replace("on cpu", "on cpu$0"), "Utilisation: at most 20%\nUsed by `Source`"),
            (with("", "").replace("Main", "Main$0"), "Schedulable\n1 deadline met"),
        ] {
            assert!(shown(&text).contains(expected), "{}", shown(&text));
        }
    }
}
