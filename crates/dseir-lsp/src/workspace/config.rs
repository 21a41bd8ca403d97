//! `dseir.toml`: the settings that the editor and the command line share.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use dseir_ide::Settings;
use dseir_model::{Code, Severity, Target};
use ropey::Rope;
use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::workspace::files;
use crate::workspace::position::Columns;

pub(crate) const FILE_NAME: &str = "dseir.toml";
const KEYS: [&str; 5] = ["timeout", "memory", "exact", "target", "lints"];

/// Longer budgets count as this one, which a clock can still add to the present.
const MAX_TIMEOUT_SECONDS: f64 = 1e9;

/// What is wrong, and at which bytes.
type Mistake = (Range<usize>, String);

/// The settings of the nearest `dseir.toml` in `folder` or above it, or else the defaults.
pub(crate) fn for_folder(folder: &Path) -> Result<Settings, String> {
    nearest(folder).map_or_else(|| Ok(Settings::default()), |path| read(&path, Settings::default()))
}

pub(crate) fn nearest(folder: &Path) -> Option<PathBuf> {
    folder.ancestors().map(|folder| folder.join(FILE_NAME)).find(|path| path.exists())
}

/// `base`, with what the file at `path` sets.
pub(crate) fn read(path: &Path, base: Settings) -> Result<Settings, String> {
    let text = files::read(path).map_err(|error| files::unreadable(&files::shown(path), &error))?;
    // TOML knows neither lone carriage returns nor no-break spaces.
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{a0}', '\u{202f}'], " ");
    parse(&text, base).map_err(|(bytes, message)| {
        let position = Columns::Characters.position(&Rope::from(text.as_str()), bytes.start);
        format!("{}:{}:{}: {message}", files::shown(path).display(), position.line + 1, position.column + 1)
    })
}

/// `base`, with what an editor's settings set. They also hold keys of the editor's own, and `null` for what is not set.
pub(crate) fn from_editor(section: &Value, base: Settings) -> Result<Settings, String> {
    let is_set = |value: &Value| !value.is_null() && value.as_array().is_none_or(|list| !list.is_empty());
    let mut table = Map::new();
    for (key, mut value) in KEYS.iter().filter_map(|&key| Some((key, section.get(key)?.clone()))) {
        value.as_object_mut().into_iter().for_each(|lints| lints.retain(|_, level| is_set(level)));
        table.extend(is_set(&value).then(|| (key.to_owned(), value)));
    }
    let text = toml::to_string(&table).map_err(|error| error.to_string());
    let settings = text.and_then(|text| parse(&text, base).map_err(|(_, message)| message));
    settings.map_err(|message| format!("the editor's settings: {message}"))
}

fn parse(text: &str, mut settings: Settings) -> Result<Settings, Mistake> {
    let table = DeTable::parse(text).map_err(|error| (error.span().unwrap_or_default(), error.message().to_owned()))?;
    for (key, value) in table.get_ref() {
        let bad = |expected: String| (value.span(), format!("bad value for `{key}`: {expected}"));
        let integer = value.get_ref().as_integer().and_then(|n| i64::from_str_radix(n.as_str(), n.radix()).ok());
        let float = value.get_ref().as_float().and_then(|number| number.as_str().parse().ok());
        match key.get_ref().as_ref() {
            "timeout" => settings.budget.timeout = timeout(float.or(integer.map(|n| n as f64))).map_err(bad)?,
            "memory" => settings.budget.memory_bytes = memory(integer).map_err(bad)?,
            "exact" => {
                let exact = value.get_ref().as_bool();
                settings.budget.exact = exact.ok_or_else(|| bad("expected true or false".to_owned()))?;
            }
            "target" => settings.language.target = target(value.get_ref().as_str().unwrap_or_default()).map_err(bad)?,
            "lints" => {
                let lints = value.get_ref().as_table().ok_or_else(|| bad("expected a `[lints]` table".to_owned()))?;
                for (name, level) in lints {
                    settings
                        .language
                        .lints
                        .insert(lint(name.get_ref()).map_err(|why| (name.span(), why))?, severity(level)?);
                }
            }
            other if Code::from_name(other).is_some_and(Code::is_lint) => {
                return Err((key.span(), format!("`{other}` belongs under `[lints]`")));
            }
            other => return Err((key.span(), unknown("key", other, &KEYS))),
        }
    }
    Ok(settings)
}

pub(crate) fn timeout(seconds: Option<f64>) -> Result<Duration, String> {
    let seconds = seconds.filter(|&seconds| seconds > 0.0).ok_or("expected a number of seconds above 0")?;
    Ok(Duration::from_secs_f64(seconds.min(MAX_TIMEOUT_SECONDS)))
}

pub(crate) fn memory(megabytes: Option<i64>) -> Result<usize, String> {
    let megabytes =
        megabytes.filter(|&megabytes| megabytes > 0).ok_or("expected a whole number of megabytes above 0")?;
    Ok(usize::try_from(megabytes).unwrap_or(usize::MAX).saturating_mul(1 << 20).min(isize::MAX.unsigned_abs()))
}

pub(crate) fn target(name: &str) -> Result<Target, String> {
    match name {
        "native" => Ok(Target::Native),
        "uppaal" => Ok(Target::Uppaal),
        _ => Err(r#"expected "native" or "uppaal""#.to_owned()),
    }
}

fn lint(name: &str) -> Result<Code, String> {
    match Code::from_name(name) {
        Some(code) if code.is_lint() => Ok(code),
        Some(_) => Err(format!("`{name}` is no lint, so its severity cannot be changed")),
        None if KEYS.contains(&name) => Err(format!("`{name}` belongs above `[lints]`")),
        None => {
            let lints: Vec<_> = Code::ALL.iter().filter(|code| code.is_lint()).map(|code| code.name()).collect();
            Err(unknown("lint", name, &lints))
        }
    }
}

fn severity(level: &Spanned<DeValue>) -> Result<Option<Severity>, Mistake> {
    match level.get_ref().as_str() {
        Some("off") => Ok(None),
        name => name.and_then(Severity::from_name).map(Some).ok_or_else(|| {
            (level.span(), r#"a lint's severity is "error", "warning", "info", "hint" or "off""#.to_owned())
        }),
    }
}

/// Names the nearest of `known`, or all of them if none is near.
pub(crate) fn unknown(kind: &str, name: &str, known: &[&str]) -> String {
    match dseir_model::nearest(name, known.iter().copied()) {
        Some(nearest) => format!("unknown {kind} `{name}`; did you mean `{nearest}`?"),
        None if known.is_empty() => format!("unknown {kind} `{name}`; there is no {kind} at all"),
        None => format!("unknown {kind} `{name}`; the {kind}s are `{}`", known.join("`, `")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_is_read() {
        let text = "timeout = 1.5\nmemory = 1_024\nexact = true\ntarget = 'uppaal'\n[lints]\nunused = 'off'\noverload = 'error'";
        let settings = parse(text, Settings::default()).unwrap();
        let budget =
            dseir_analysis::Options { exact: true, timeout: Duration::from_millis(1500), memory_bytes: 1 << 30 };
        assert_eq!((settings.budget, settings.language.target), (budget, Target::Uppaal));
        assert_eq!(settings.language.lints, [(Code::Unused, None), (Code::Overload, Some(Severity::Error))].into());
    }

    #[test]
    fn a_mistake_has_its_place_and_its_cure() {
        for (text, place, cure) in [
            ("timout = 3", "timout", "did you mean `timeout`?"),
            ("[budget]\ntimeout = 3", "budget", "the keys are `timeout`, `memory`"),
            ("timeout = '3s'", "'3s'", "expected a number of seconds above 0"),
            ("timeout = nan", "nan", "expected a number of seconds above 0"),
            ("memory = 0", "0", "megabytes above 0"),
            ("exact = 1", "1", "true or false"),
            ("target = 'spin'", "'spin'", "\"uppaal\""),
            ("unused = 'off'", "unused", "belongs under `[lints]`"),
            ("[lints]\ntimeout = 3", "timeout", "belongs above `[lints]`"),
            ("[lints]\nunfed_port = 'off'", "unfed_port", "did you mean `unfed-port`?"),
            ("[lints]\ndeadline-miss = 'off'", "deadline-miss", "is no lint"),
            ("[lints]\nunused = 'warn'", "'warn'", "\"warning\""),
        ] {
            let (bytes, message) = parse(text, Settings::default()).unwrap_err();
            assert_eq!(&text[bytes], place);
            assert!(message.contains(cure), "{message}");
        }
    }
}
