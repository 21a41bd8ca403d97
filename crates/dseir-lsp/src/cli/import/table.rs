//! The options for task tables.

use clap::Args;
use dseir_formats::{
    Clock, DecimalMark, Policy, TableOptions, TimeUnit, Urgent, import_table, import_workbook, is_workbook,
};

use super::{Input, Outcome};
use crate::workspace::files;

#[derive(Args)]
#[command(next_help_heading = "Task tables")]
pub(super) struct TableArgs {
    /// The unit of times that have none: ns, us, ms, s, min or cycles
    #[arg(long)]
    unit: Option<TimeUnit>,
    /// The frequency of cycles, such as 200MHz
    #[arg(long, value_name = "FREQUENCY")]
    clock: Option<Clock>,
    /// Which priority numbers go first [default: as the periods show]
    #[arg(long, value_name = "low|high")]
    urgent: Option<Urgent>,
    /// The decimal mark, for numbers such as 1,000
    #[arg(long, value_name = "point|comma")]
    decimal: Option<DecimalMark>,
    /// Read a field, such as period or wcet, from the column with this heading, number or letter; may be repeated
    #[arg(long, value_name = "FIELD=HEADING", value_parser = crate::cli::shared::options::assignment)]
    column: Vec<(String, String)>,
    /// Leave this column out; may be repeated
    #[arg(long, value_name = "HEADING")]
    ignore: Vec<String>,
    /// The sheet of a workbook [default: the only one with tasks]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The best case of a task without a BCET, in percent of its WCET [default: 100]
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(..=100))]
    bcet: Option<u8>,
    /// A task without an offset may start at any time in its period
    #[arg(long)]
    any_phase: bool,
    /// A task runs to its end unless the table says otherwise
    #[arg(long)]
    non_preemptive: bool,
    /// fixed, rate_monotonic, deadline_monotonic, edf or llf [default: the table's priorities, or else rate_monotonic]
    #[arg(long)]
    policy: Option<Policy>,
}

impl TableArgs {
    pub(super) fn import(&self, input: &Input) -> Outcome {
        Ok(match is_workbook(&input.bytes) {
            true => import_workbook(&input.name, &input.bytes, &self.options()),
            false => import_table(&input.name, &input.text()?, &self.options()).map(|mut imported| {
                if files::encoding(&input.bytes).0 == encoding_rs::UTF_8 && str::from_utf8(&input.bytes).is_err() {
                    let guess = "The file is in Windows-1252. If names look wrong, save it as UTF-8.";
                    imported.assumptions.push(guess.to_owned());
                }
                imported
            }),
        })
    }

    pub(super) fn are_given(&self) -> bool {
        self.options() != TableOptions::default()
    }

    fn options(&self) -> TableOptions {
        let mut options = TableOptions::default();
        options.unit = self.unit;
        options.clock = self.clock;
        options.urgent = self.urgent;
        options.decimal = self.decimal;
        options.columns.clone_from(&self.column);
        options.ignore.clone_from(&self.ignore);
        options.sheet.clone_from(&self.sheet);
        options.bcet_percent = self.bcet;
        options.any_phase = self.any_phase;
        options.non_preemptive = self.non_preemptive;
        options.policy = self.policy;
        options
    }
}
