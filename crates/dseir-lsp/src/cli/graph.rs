//! `dseir-lsp graph`.

use std::path::PathBuf;

use clap::Args;
use dseir_analysis::Cache;

use crate::cli::shared::Status;
use crate::cli::shared::options::ModelArgs;
use crate::cli::shared::single::{self, Single};
use crate::workspace::drawing::{self, GraphFormat, ThemeName};

#[derive(Args)]
pub(crate) struct GraphArgs {
    /// The model, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// The form of the diagram [default: dot for a .dot or .gv file, else svg]
    #[arg(long, value_enum)]
    format: Option<GraphFormat>,
    /// The colours of an SVG [default: as its viewer prefers]
    #[arg(long, value_enum)]
    theme: Option<ThemeName>,
    /// Write the diagram to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
}

pub(crate) fn run(args: &GraphArgs) -> Result<Status, String> {
    let checked = single::check(&args.path, &args.model, args.output.as_deref(), &Cache::default())?;
    let Some(Single { model, mappings, output }) = checked else { return Ok(Status::Failed) };
    let checked = drawing::most_telling(&mappings).ok_or("there is no mapping to draw")?;
    let extension = args.output.as_ref().and_then(|path| path.extension());
    let implied =
        if extension.is_some_and(|it| it == "dot" || it == "gv") { GraphFormat::Dot } else { GraphFormat::Svg };
    let text = checked.graph(&model, |graph| match args.format.unwrap_or(implied) {
        GraphFormat::Svg => graph.svg(args.theme.map(Into::into)).svg,
        GraphFormat::Dot => graph.dot(),
    });
    output.write(text.as_bytes())?;
    Ok(Status::Success)
}
