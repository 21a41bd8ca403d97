//! `dseir-lsp sweep`.

pub(crate) mod merge;
mod plan;
mod record;
mod report;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};

use clap::Args;
use dseir_analysis::Cache;
use dseir_ide::{Model, count};
use dseir_model::OverrideError;

use crate::cli::shared::options::ModelArgs;
use crate::cli::shared::output::Output;
use crate::cli::shared::report::show_errors;
use crate::cli::shared::{Status, interrupt, progress, single};
use crate::workspace::files;
use plan::{Identity, Plan, Shard};
use record::{Record, Results};
use report::{Format, ReportArgs};

#[derive(Args)]
#[command(after_help = "Values for --set: A=10,20  A=1..8  A=0..100:10  A=1ms..5ms:500us")]
pub(crate) struct SweepArgs {
    /// The model, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Do only the Ith of N fixed shares of the points, counting from 1
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = Shard::parse)]
    shard: Shard,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub(crate) fn run(mut args: SweepArgs) -> Result<Status, String> {
    let set = std::mem::take(&mut args.model.set);
    let (path, model) = single::compile(&args.path, &args.model)?;
    let plan = Plan::new(Identity::of(&model, &set))?;
    let first = model.with_overrides(plan.settings(0));
    let is_unknown = |error: &&OverrideError| matches!(error, OverrideError::UnknownName { .. });
    if let Some(error) = first.compiled().override_errors.iter().find(is_unknown) {
        return Err(error.to_string());
    }
    if model.compiled().has_errors() && first.compiled().has_errors() {
        show_errors(path, model);
        return Ok(Status::Failed);
    }
    if model.mappings().next().is_none() && !model.compiled().has_errors() {
        return Err(format!("{} has no mapping", path.display()));
    }
    args.report.suit(&plan)?;
    let output =
        Output::new(args.report.output.as_deref(), model.compiled().files.iter().map(|file| file.path.as_path()))?;

    let (mut results, is_streamed) = (Results::new(), args.report.format() == Format::Jsonl);
    let journal_path = args.report.output.as_deref().filter(|path| is_streamed && *path != Path::new("-"));
    let mut journal = journal_path.map(|path| resume(path, &plan, &mut results)).transpose()?;
    let open: Vec<u64> =
        (0..plan.points).filter(|point| args.shard.has(*point) && !results.contains_key(point)).collect();
    let bar = progress::bar(open.len() as u64, "points");
    let outcome = check_points(&model, &plan, &open, |point, records| {
        match &mut journal {
            Some(file) => file.write_all(&record::to_lines(&records))?,
            None if is_streamed => bar.suspend(|| io::stdout().write_all(&record::to_lines(&records)))?,
            None => {}
        }
        results.insert(point, records);
        bar.inc(1);
        Ok(())
    });
    drop(bar);
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(Status::Success),
        Err(error) => return Err(format!("cannot write the results: {}", files::cause(&error))),
        Ok(()) if is_streamed => {}
        Ok(()) => output.write(&args.report.render(&plan, &results)?)?,
    }
    let left = open.iter().filter(|point| !results.contains_key(point)).count() as u64;
    let status = args.report.finish(&plan, &results)?;
    Ok(status.unless(left > 0 && interrupt::note(&format!("{} not done", count(left, "point")))))
}

/// Opens the file that results are added to, and reads the points that an earlier run finished.
fn resume(path: &Path, plan: &Plan, results: &mut Results) -> Result<File, String> {
    let failed = |error: io::Error| format!("cannot write {}: {}", path.display(), files::cause(&error));
    let is_stream = path.exists() && !path.is_file();
    let mut file = File::options().read(!is_stream).append(true).create(true).open(path).map_err(failed)?;
    if is_stream {
        return Ok(file);
    }
    if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
        return Err(format!("another sweep is writing {}; give each shard a file of its own", path.display()));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(failed)?;
    let finished = record::read(&path.display().to_string(), &bytes, &mut Some(plan.identity.clone()), results)
        .map_err(|cause| format!("{cause}; remove the file, or name another"))?;
    file.set_len(finished as u64).map_err(failed)?;
    if !results.is_empty() {
        let _ = writeln!(io::stderr(), "Going on after {} in {}", count(results.len() as u64, "point"), path.display());
    }
    Ok(file)
}

/// Hands each point's results to `take` as soon as it is finished, until that fails or Ctrl-C is pressed.
fn check_points(
    model: &Model,
    plan: &Plan,
    points: &[u64],
    mut take: impl FnMut(u64, Vec<Record>) -> io::Result<()>,
) -> io::Result<()> {
    let (cache, queue, threads) = (Cache::default(), Mutex::new(points.iter().copied()), rayon::current_num_threads());
    let workers = threads.min(points.len());
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|scope| {
        for _ in 0..workers {
            // In a shared pool, a check that waits would take on another one while its own time ran on.
            let pool =
                rayon::ThreadPoolBuilder::new().num_threads(threads / workers).build().map_err(io::Error::other)?;
            let (sender, cache, queue) = (sender.clone(), &cache, &queue);
            let work = move || {
                let mut points = std::iter::from_fn(|| queue.lock().ok()?.next());
                points.all(|point| {
                    let records = Record::of_point(model, plan, point, cache);
                    // A point that was cut short must not count as done when the sweep goes on.
                    !interrupt::is_requested() && sender.send((point, records)).is_ok()
                })
            };
            scope.spawn(move || pool.install(work));
        }
        drop(sender);
        receiver.into_iter().try_for_each(|(point, records)| take(point, records))
    })
}
