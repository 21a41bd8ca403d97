//! `dseir/trace`: the timeline of a run.

use std::sync::Arc;
use std::time::Duration;

use dseir_ide::{Checked, Subject, Trace, endless_code};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::Result;

use super::query::Query;
use super::view::{self, Target, View};
use crate::server::state::State;
use crate::workspace::drawing::{self, DEFAULT_COLUMNS, DEFAULT_PIXELS, ThemeName, TraceFormat, Wish};

/// How long a worst run is searched for.
const PATIENCE: Duration = Duration::from_secs(2);
/// A run can take megabytes.
const MAX_KEPT: usize = 8;

#[derive(Deserialize)]
pub(in crate::server) struct Params {
    #[serde(flatten)]
    target: Target,
    format: TraceFormat,
    task: Option<String>,
    property: Option<usize>,
    fault: Option<String>,
    // Editors reckon these from the mouse, so they need not be whole.
    width: Option<f64>,
    from: Option<f64>,
    to: Option<f64>,
    theme: Option<ThemeName>,
}

#[derive(Serialize)]
pub(in crate::server) struct Response {
    #[serde(flatten)]
    view: View,
    #[serde(skip_serializing_if = "Option::is_none")]
    task: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    property: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fault: Option<&'static str>,
    from: i64,
    to: i64,
    first: i64,
    last: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    plot: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lines: Option<Vec<Option<usize>>>,
}

pub(in crate::server) async fn handle(state: &Arc<State>, params: Params) -> Result<Response> {
    let Params { target, format, task, property, fault, width, from, to, theme } = params;
    let (from, to) = (from.map(|tick| tick.floor() as i64), to.map(|tick| tick.ceil() as i64));
    let width = width.map(|width| width as usize);
    view::answer(state, target, true, move |query, target| {
        let cursor = target.position.map(|position| Wish::At(query.offset(position)));
        let wish = Wish::named(fault.as_deref(), task.as_deref(), property).or(cursor);
        let model = query.snapshot.model();
        let candidates = target.candidates(query)?;
        let chosen = drawing::choose(model, candidates, wish.unwrap_or(Wish::Anything));
        // A view stays open across edits. Once its jam is cured, it goes on to show the task's worst run.
        let (checked, subject) = match task.as_deref() {
            Some(name) if chosen.is_err() => drawing::choose(model, candidates, Wish::Task(name))?,
            _ => chosen?,
        };
        replayed(query, checked, subject)?.timeline(model, |timeline| {
            let (window, extent) = (drawing::window(timeline, from, to)?, timeline.extent());
            let (content, sources, plot, lines) = match format {
                TraceFormat::Text => {
                    let chart = timeline.text(window, width.unwrap_or(DEFAULT_COLUMNS));
                    // Split at its line breaks, the content has exactly the lines that `lines` tells of.
                    (chart.text.trim_end_matches('\n').to_owned(), chart.sources, None, Some(chart.lines))
                }
                TraceFormat::Svg => {
                    let (picture, plot) = timeline.svg(window, width.unwrap_or(DEFAULT_PIXELS), theme.map(Into::into));
                    (picture.svg, picture.sources, Some(json!({ "left": plot.left, "width": plot.width })), None)
                }
                TraceFormat::Perfetto => (timeline.perfetto(window), Vec::new(), None, None),
            };
            let (title, mapping) = (timeline.title.to_owned(), timeline.mapping.name.clone());
            let view = View { title, content, mapping, locations: view::locations(query, &sources) };
            let (task, property) = match subject {
                Subject::Task(task) => (Some(timeline.mapping.tasks[task].name.clone()), None),
                Subject::Property(property) => (None, Some(property.index())),
                Subject::Endless(endless) => (Some(timeline.mapping.tasks[endless.task()].name.clone()), None),
                Subject::Fault(_) | Subject::Mapping | Subject::Caveat => (None, None),
            };
            let fault = if let Subject::Endless(endless) = subject { Some(endless_code(endless).name()) } else { None };
            let (from, to, first, last) = (window.from, window.to, extent.from, extent.to);
            Ok(Response { view, task, property, fault, from, to, first, last, plot, lines })
        })
    })
    .await
}

/// Replays once for each revision, so that zooming is quick and stays on one run.
fn replayed(query: &Query, checked: &Checked, subject: Subject) -> std::result::Result<Arc<Trace>, String> {
    let (revision, key) = (&*query.snapshot.revision, (checked.index, subject));
    if let Some(known) = revision.traces.get(&key) {
        return Ok(Arc::clone(&known));
    }
    let trace = Trace::new(query.snapshot.model(), checked, subject, PATIENCE, &query.state.refinements, &revision)?;
    if revision.traces.len() >= MAX_KEPT {
        revision.traces.clear();
    }
    Ok(Arc::clone(&revision.traces.entry(key).or_insert(Arc::new(trace))))
}
