//! The statistics of random runs, in each format. None of them gives a verdict.

use std::fmt::Write;

use dseir_analysis::{Length, Measured, Occupancy};
use dseir_formats::{Histogram, histograms};
use dseir_ide::{Model, count};
use dseir_model::system::{Expr, Property};
use serde_json::{Value, json};

use super::{SimulateArgs, Simulated};
use crate::cli::shared::output::BOLD;
use crate::cli::shared::sheet::{Sheet, cell};

const PERCENTILES: [u32; 3] = [50, 90, 99];

/// A task or a property.
struct Timed<'a> {
    kind: &'static str,
    name: String,
    limit: Option<i64>,
    measured: &'a Measured,
}

/// A resource or a port.
struct Filled {
    kind: &'static str,
    name: String,
    capacity: Option<i64>,
    mean: f64,
    most: i64,
}

impl Timed<'_> {
    /// The least, the percentiles and the greatest.
    fn marks(&self) -> impl Iterator<Item = Option<i64>> {
        let times = &self.measured.times;
        [times.least()]
            .into_iter()
            .chain(PERCENTILES.map(|percent| times.percentile(percent)))
            .chain([times.greatest()])
    }
}

impl Filled {
    fn utilisation(&self) -> Option<f64> {
        self.capacity.map(|capacity| self.mean / capacity as f64)
    }
}

impl Simulated<'_> {
    fn timed(&self, model: &Model) -> Vec<Timed<'_>> {
        let (mapping, statistics) = (self.mapping, &self.statistics);
        let tasks =
            mapping.tasks.iter().zip(&mapping.system.tasks).zip(statistics.tasks()).map(|((info, task), measured)| {
                Timed {
                    kind: "task",
                    name: info.name.clone(),
                    limit: task.deadline.as_ref().and_then(Expr::constant),
                    measured,
                }
            });
        let properties = mapping.properties.iter().zip(&mapping.system.properties).zip(statistics.properties());
        let properties = properties.map(|((info, property), measured)| {
            let kind = match property {
                Property::Latency { .. } => "latency",
                Property::Chain(chain) => chain.measure.keyword(),
                Property::Throughput { .. } => "throughput",
                Property::Eventually { .. } => "eventually",
                Property::Always(_) => "always",
                Property::Possible(_) => "possible",
            };
            let words = model.compiled().text(info.span).trim_end_matches(';').split_whitespace();
            Timed {
                kind,
                name: words.take_while(|word| *word != "within").collect::<Vec<_>>().join(" "),
                limit: property.within(),
                measured,
            }
        });
        tasks.chain(properties).collect()
    }

    fn filled(&self) -> Vec<Filled> {
        let mapping = self.mapping;
        let resources = mapping.resources.iter().zip(&mapping.system.resources).map(|(info, resource)| {
            (if resource.is_store() { "store" } else { "processor" }, info.name.clone(), Some(resource.capacity))
        });
        let ports = mapping.tasks.iter().zip(&mapping.system.tasks).flat_map(|(info, task)| {
            let ports = info.ports.iter().zip(&task.ports);
            ports.map(|(named, port)| ("port", format!("{}.{}", info.name, named.name), port.capacity))
        });
        let levels = self.statistics.resources().iter().chain(self.statistics.ports());
        let filled = |((kind, name, capacity), &Occupancy { sum, most })| Filled {
            kind,
            name,
            capacity,
            mean: self.per_tick(sum),
            most,
        };
        resources.chain(ports).zip(levels).map(filled).collect()
    }

    fn per_tick(&self, total: u128) -> f64 {
        total as f64 / self.statistics.ticks.max(1) as f64
    }

    /// For each second, or without a `tick` for each tick.
    fn throughput(&self, timed: &Timed) -> f64 {
        self.per_tick(timed.measured.times.count().into()) * self.mapping.tick_ns.map_or(1.0, |ns| 1e9 / ns as f64)
    }
}

/// To four significant digits.
fn rounded(value: f64) -> String {
    format!("{value:.3e}").parse::<f64>().unwrap_or(value).to_string()
}

pub(super) fn human(model: &Model, simulated: &[Simulated], args: &SimulateArgs) -> String {
    let mut text = String::new();
    for it in simulated {
        let (statistics, units) = (&it.statistics, it.units);
        let length = match it.length {
            Length::Ticks(ticks) => units.time(ticks),
            Length::Jobs(jobs) => format!("up to {}", count(jobs, "job")),
        };
        let _ = writeln!(
            text,
            "{BOLD}{}{BOLD:#}: {} of {length}, seed {}",
            it.mapping.name,
            count(statistics.runs, "run"),
            args.seed
        );
        let rate = if it.mapping.tick_ns.is_some() { "per second" } else { "per tick" };
        let mut times = Sheet::new([
            "response or latency",
            "limit",
            "mean",
            "least",
            "50%",
            "90%",
            "99%",
            "greatest",
            "late",
            rate,
        ]);
        let mut assertions = Sheet::new(["assertion", "was"]);
        for timed in it.timed(model) {
            if let Some(state) =
                [("always", "false"), ("possible", "true")].iter().find(|(kind, _)| *kind == timed.kind)
            {
                assertions.push([timed.name, format!("{} in {}", state.1, count(timed.measured.runs, "run"))]);
                continue;
            }
            let time = |ticks: Option<i64>| cell(ticks.map(|ticks| units.time(ticks)));
            let first =
                [timed.name.clone(), time(timed.limit), cell(timed.measured.times.mean().map(|mean| units.mean(mean)))];
            let last = [timed.measured.late.to_string(), rounded(it.throughput(&timed))];
            times.push(first.into_iter().chain(timed.marks().map(time)).chain(last));
        }
        let mut levels = Sheet::new(["resource or port", "capacity", "mean", "most", "utilisation"]);
        for filled in it.filled() {
            let share = cell(filled.utilisation().map(|share| format!("{:.1}%", 100.0 * share)));
            levels.push([filled.name, cell(filled.capacity), rounded(filled.mean), filled.most.to_string(), share]);
        }
        let sheets = [times, assertions, levels].map(|sheet| sheet.aligned());
        sheets.iter().filter(|sheet| !sheet.is_empty()).for_each(|sheet| _ = writeln!(text, "{sheet}"));
        let [estimate, low, high] = [it.miss.estimate, it.miss.low, it.miss.high].map(rounded);
        let _ = writeln!(
            text,
            "  A deadline is missed, or there is a fault, in {} of {}: probability {estimate} ({}% interval {low} to {high}).",
            statistics.missing_runs,
            count(statistics.runs, "run"),
            rounded(100.0 * args.confidence),
        );
        for (runs, what) in
            [(statistics.faulty_runs, "stopped by a fault"), (statistics.cut_runs, "given up before the end")]
        {
            if runs > 0 {
                let _ = writeln!(text, "  {}: {what}.", count(runs, "run"));
            }
        }
        text += match statistics.first_failure {
            Some(_) => "  --trace shows the first run that fails.\n\n",
            None => "  Random runs prove nothing: use --check for that.\n\n",
        };
    }
    text.pop();
    text
}

pub(super) fn json(model: &Model, simulated: &[Simulated], args: &SimulateArgs) -> String {
    let design = |it: &Simulated| {
        let timed = |timed: &Timed| {
            let (times, percentile) = (&timed.measured.times, |percent| timed.measured.times.percentile(percent));
            json!({
                "name": timed.name, "kind": timed.kind, "limit": timed.limit, "count": times.count(),
                "least": times.least(), "mean": times.mean(), "greatest": times.greatest(),
                "p50": percentile(50), "p90": percentile(90), "p99": percentile(99),
                "late": timed.measured.late, "runs": timed.measured.runs, "throughput": it.throughput(timed),
                "histogram": times.counts().collect::<Vec<_>>(),
            })
        };
        let filled = |filled: &Filled| {
            json!({
                "name": filled.name, "kind": filled.kind, "capacity": filled.capacity,
                "mean": filled.mean, "most": filled.most, "utilisation": filled.utilisation(),
            })
        };
        let (all_timed, all_filled, statistics) = (it.timed(model), it.filled(), &it.statistics);
        let (tasks, properties) = all_timed.split_at(it.mapping.tasks.len());
        let (resources, ports) = all_filled.split_at(it.mapping.resources.len());
        json!({
            "name": it.mapping.name, "tick_ns": it.mapping.tick_ns, "ticks": statistics.ticks as f64,
            "runs": statistics.runs, "missing_runs": statistics.missing_runs,
            "faulty_runs": statistics.faulty_runs, "cut_runs": statistics.cut_runs,
            "miss_probability": { "estimate": it.miss.estimate, "low": it.miss.low, "high": it.miss.high },
            "tasks": tasks.iter().map(timed).collect::<Value>(),
            "properties": properties.iter().map(timed).collect::<Value>(),
            "resources": resources.iter().map(filled).collect::<Value>(),
            "ports": ports.iter().map(filled).collect::<Value>(),
        })
    };
    let designs: Value = simulated.iter().map(design).collect();
    format!("{:#}\n", json!({ "format": 1, "seed": args.seed, "confidence": args.confidence, "mappings": designs }))
}

pub(super) fn csv(model: &Model, simulated: &[Simulated]) -> Result<Vec<u8>, String> {
    let mut sheet = Sheet::new(["mapping", "kind", "name", "figure", "value"]);
    for it in simulated {
        let mut push = |kind: &str, name: &str, figures: &mut dyn Iterator<Item = (&str, String)>| {
            for (figure, value) in figures.filter(|(_, value)| !value.is_empty()) {
                sheet.push([&it.mapping.name, kind, name, figure, &value].map(str::to_owned));
            }
        };
        let counts = [("runs", it.statistics.runs), ("missing_runs", it.statistics.missing_runs)];
        let miss = [("miss_probability", it.miss.estimate), ("miss_low", it.miss.low), ("miss_high", it.miss.high)];
        let whole = counts
            .map(|(figure, it)| (figure, it.to_string()))
            .into_iter()
            .chain([("tick_ns", cell(it.mapping.tick_ns))]);
        push("mapping", &it.mapping.name, &mut whole.chain(miss.map(|(figure, it)| (figure, it.to_string()))));
        for timed in it.timed(model) {
            let Measured { times, late, runs } = timed.measured;
            let counts = [("count", times.count()), ("late", *late), ("runs", *runs)]
                .map(|(figure, it)| (figure, it.to_string()));
            let means = [("mean", cell(times.mean())), ("throughput", it.throughput(&timed).to_string())];
            let marks = ["least", "p50", "p90", "p99", "greatest"].into_iter().zip(timed.marks().map(cell));
            push(timed.kind, &timed.name, &mut marks.chain(means).chain(counts));
        }
        for filled in it.filled() {
            let figures = [
                ("mean", filled.mean.to_string()),
                ("most", filled.most.to_string()),
                ("utilisation", cell(filled.utilisation())),
            ];
            push(filled.kind, &filled.name, &mut figures.into_iter());
        }
    }
    sheet.csv()
}

pub(super) fn svg(model: &Model, simulated: &[Simulated], args: &SimulateArgs) -> String {
    let charts = simulated.iter().flat_map(|it| {
        let prefix = if simulated.len() > 1 { format!("{}: ", it.mapping.name) } else { String::new() };
        it.timed(model).into_iter().filter(|timed| !matches!(timed.kind, "always" | "possible")).map(move |timed| {
            let counts = timed.measured.times.counts().collect();
            Histogram { name: format!("{prefix}{}", timed.name), counts, limit: timed.limit }
        })
    });
    let title = format!("Response times and latencies in random runs, seed {}", args.seed);
    histograms(&title, &charts.collect::<Vec<_>>(), &|ticks| simulated[0].units.time(ticks), args.theme.map(Into::into))
}
