//! The command line's grammar, written out for shells and for `man`.

use std::io::{self, Write};

use clap::{Args, Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::args::Cli;
use crate::cli::shared::{Status, output};

#[derive(Args)]
pub(crate) struct CompletionsArgs {
    #[arg(value_enum)]
    shell: Shell,
}

pub(crate) fn completions(args: &CompletionsArgs) -> Result<Status, String> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), env!("CARGO_BIN_NAME"), &mut script);
    output::print(&script).map(|()| Status::Success)
}

pub(crate) fn manual_page() -> Result<Status, String> {
    let page = render().map_err(|error| format!("cannot make the manual page: {error}"))?;
    output::print(&page).map(|()| Status::Success)
}

/// One page for all commands, so that there is one file to install.
fn render() -> io::Result<Vec<u8>> {
    let mut program = Cli::command().disable_help_subcommand(true);
    program.build();
    let (mut page, man) = (Vec::new(), Man::new(program.clone()));
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    writeln!(page, ".SH COMMANDS")?;
    program.get_subcommands().try_for_each(|command| describe(command, &mut page))?;
    Ok(page)
}

fn describe(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let (mut sections, man) = (Vec::new(), Man::new(command.clone()));
    man.render_description_section(&mut sections)?;
    man.render_options_section(&mut sections)?;
    writeln!(page, ".SS \"{}\"", command.clone().render_usage().to_string().trim_start_matches("Usage: "))?;
    for line in String::from_utf8_lossy(&sections).lines().filter(|line| !line.starts_with(".SH")) {
        writeln!(page, "{line}")?;
    }
    command.get_after_help().map_or(Ok(()), |notes| writeln!(page, ".PP\n.nf\n{notes}\n.fi"))
}
