//! The options that several commands take.

use std::time::Duration;

use clap::Args;
use dseir_ide::Settings;
use dseir_model::Target;

use crate::workspace::config;

/// The options of every command that checks a model.
#[derive(Args, Default)]
pub(crate) struct ModelArgs {
    /// Go on after the verdict until every worst case is exact
    #[arg(long)]
    exact: bool,
    /// Time budget for each mapping [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = timeout, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    /// Memory budget for each mapping [default: 2048]
    #[arg(long, value_name = "MB", value_parser = memory, allow_negative_numbers = true)]
    memory: Option<usize>,
    /// Override a const; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(crate) set: Vec<(String, String)>,
    /// Check only this mapping
    #[arg(long, value_name = "NAME")]
    pub(crate) mapping: Option<String>,
    /// With uppaal, what Uppaal cannot take is an error [default: native]
    #[arg(long, value_name = "native|uppaal", value_parser = config::target)]
    target: Option<Target>,
}

impl ModelArgs {
    /// For a command that reads a model, but does not check it.
    pub(crate) fn selecting(set: Vec<(String, String)>, mapping: Option<String>) -> Self {
        Self { set, mapping, target: Some(Target::Native), ..Self::default() }
    }

    /// The command line has the last word over `dseir.toml`.
    pub(crate) fn over(&self, mut settings: Settings) -> Settings {
        settings.budget.exact |= self.exact;
        settings.budget.timeout = self.timeout.unwrap_or(settings.budget.timeout);
        settings.budget.memory_bytes = self.memory.unwrap_or(settings.budget.memory_bytes);
        settings.language.target = self.target.unwrap_or(settings.language.target);
        settings.language.overrides.clone_from(&self.set);
        settings.mapping.clone_from(&self.mapping);
        settings
    }
}

fn timeout(text: &str) -> Result<Duration, String> {
    config::timeout(text.parse().ok())
}

fn memory(text: &str) -> Result<usize, String> {
    config::memory(text.parse().ok())
}

pub(crate) fn assignment(text: &str) -> Result<(String, String), String> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    parts.filter(|(name, value)| !name.is_empty() && !value.is_empty()).ok_or_else(|| "expected NAME=VALUE".to_owned())
}

/// A number of ticks, or a duration, which the language's own rules turn into one.
pub(crate) fn ticks(text: &str, tick_ns: Option<u64>) -> Result<i64, String> {
    let literal = text.replace(' ', "");
    if !literal.starts_with(|c: char| c.is_ascii_digit())
        || !literal.chars().all(|c| c.is_alphanumeric() || c == '.' || c == '_')
    {
        return Err("expected a number of ticks, or a duration such as 2.5ms".to_owned());
    }
    let tick = tick_ns.map(|ns| format!("tick {ns}ns;")).unwrap_or_default();
    let compiled = dseir_model::compile_text(&format!(
        "{tick} application A {{ task T {{ once offset {literal}; }} }} platform P {{}} mapping M of A on P {{}}"
    ));
    let value = compiled.mappings.first().and_then(|it| it.system.tasks[0].timer.as_ref()?.offset.constant());
    let error = compiled.diagnostics.iter().find(|diagnostic| diagnostic.is_error());
    value.ok_or_else(|| error.map_or_else(|| "this is no time".to_owned(), |error| error.message.clone()))
}
