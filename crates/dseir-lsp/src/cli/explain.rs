//! The `explain` command.

use clap::Args;
use dseir_ide::Explanation;
use dseir_model::{Category, Code};

use crate::cli::shared::Status;
use crate::cli::shared::output::{self, BOLD, GREEN, Output, RED};
use crate::workspace::config;

/// Prose is hard to read in longer lines.
const WIDTH: usize = 100;

#[derive(Args)]
pub(crate) struct ExplainArgs {
    /// A diagnostic's code, such as deadline-miss; without it, all are listed
    code: Option<String>,
}

pub(crate) fn run(args: &ExplainArgs) -> Result<Status, String> {
    let output = Output::new(None, std::iter::empty())?;
    let text = match &args.code {
        Some(name) => entry(find(name)?, output.width().min(WIDTH)),
        None => list(output.width()),
    };
    output.write(text.as_bytes()).map(|()| Status::Success)
}

/// Also takes a code in the brackets of a report, in capitals, or with `_` for `-`.
fn find(name: &str) -> Result<Code, String> {
    let plain = name.trim_matches(['[', ']', '`']).to_lowercase().replace(['_', ' '], "-");
    Code::from_name(&plain).ok_or_else(|| {
        let names: Vec<_> = Code::ALL.iter().map(|code| code.name()).collect();
        let holding: Vec<_> = names.iter().copied().filter(|name| plain.len() > 2 && name.contains(&plain)).collect();
        match holding[..] {
            [] => config::unknown("code", name, &names),
            _ => format!("unknown code `{name}`; did you mean `{}`?", holding.join("` or `")),
        }
    })
}

fn entry(code: Code, width: usize) -> String {
    let Explanation { what, why, cure, example } = Explanation::of(code);
    let silence = format!("To silence it, write `// dseir: allow({code})` on its line or the one before.");
    let prose = |text: &str| output::wrap(text, width, "", "") + "\n";
    let lines = example.lines().map(|line| match line.split_at(1) {
        ("-", rest) => format!("  {RED}- {rest}{RED:#}\n"),
        ("+", rest) => format!("  {GREEN}+ {rest}{GREEN:#}\n"),
        (_, rest) => format!("    {rest}\n"),
    });
    let example: String = lines.collect();
    let title = format!("{BOLD}{code}{BOLD:#} ({})\n", code.severity().name());
    let mut parts = vec![title, prose(&format!("{what} {why}")), prose(&format!("Cure: {cure}"))];
    if !example.is_empty() {
        parts.extend([prose("For example, this model gets it with the - lines, and not with the + lines:"), example]);
    }
    parts.extend(code.is_lint().then(|| prose(&silence)));
    parts.join("\n")
}

fn list(width: usize) -> String {
    let column = Code::ALL.iter().map(|code| code.name().len()).max().unwrap_or(0);
    let groups = Code::ALL.chunk_by(|a, b| a.category() == b.category()).map(|codes| {
        let heading = match codes[0].category() {
            Category::Error => "Errors",
            Category::Lint => "Lints",
            Category::Restriction => "Uppaal restrictions",
            Category::Verdict => "Findings of the checker",
        };
        let rows = codes.iter().map(|&code| {
            let name = format!("  {:column$}  ", code.name());
            output::wrap(&Explanation::of(code).what, width, &name, &" ".repeat(name.len())) + "\n"
        });
        format!("{BOLD}{heading}{BOLD:#}\n{}", rows.collect::<String>())
    });
    groups.collect::<Vec<_>>().join("\n")
}
