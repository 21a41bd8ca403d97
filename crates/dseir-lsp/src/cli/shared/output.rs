//! Where results go.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use textwrap::core::Word;
use textwrap::{Options, WordSeparator, WordSplitter};

use crate::workspace::files;

pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const DIM: Style = Style::new().dimmed();
pub(crate) const RED: Style = AnsiColor::Red.on_default().bold();
pub(crate) const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const GREEN: Style = AnsiColor::Green.on_default();
pub(crate) const BLUE: Style = AnsiColor::Cyan.on_default();

/// Standard output, or the file of `-o`.
pub(crate) struct Output {
    path: Option<PathBuf>,
}

impl Output {
    /// Refuses a file that is one of `inputs` or is named like a model, so that a slip cannot overwrite one.
    pub(crate) fn new<'a>(path: Option<&Path>, inputs: impl Iterator<Item = &'a Path>) -> Result<Self, String> {
        match path.filter(|path| files::is_model(path)) {
            Some(model) => Err(overwrites(model)),
            None => Self::for_model(path, inputs),
        }
    }

    /// For a result that is itself a model. Refuses only a file that is one of `inputs`.
    pub(crate) fn for_model<'a>(
        path: Option<&Path>,
        mut inputs: impl Iterator<Item = &'a Path>,
    ) -> Result<Self, String> {
        let path = path.filter(|path| *path != Path::new("-"));
        if let Some(path) = path {
            let identity = files::identity(path);
            if inputs.any(|input| input == identity) {
                return Err(overwrites(path));
            }
            if !identity.parent().is_some_and(Path::is_dir) {
                return Err(format!("cannot write {}: its folder does not exist", path.display()));
            }
        }
        Ok(Self { path: path.map(Path::to_owned) })
    }

    /// Where to break lines: nowhere, unless a terminal shows them.
    pub(crate) fn width(&self) -> usize {
        let size = self.path.is_none().then(|| console::Term::stdout().size_checked()).flatten();
        size.map_or(usize::from(u16::MAX), |(_, columns)| usize::from(columns))
    }

    /// Keeps the colours only for a terminal, as `NO_COLOR` and `CLICOLOR_FORCE` allow. A closed pipe is no error.
    pub(crate) fn write(&self, report: &[u8]) -> Result<(), String> {
        let plain = || anstream::adapter::strip_bytes(report).into_vec();
        let written = match &self.path {
            Some(path) => std::fs::write(path, plain()),
            None if AutoStream::choice(&io::stdout()) == ColorChoice::Never => write_all(io::stdout().lock(), &plain()),
            None => write_all(AutoStream::always(io::stdout().lock()), report),
        };
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                let name = self.path.as_deref().unwrap_or(Path::new("the report"));
                Err(format!("cannot write {}: {}", name.display(), files::cause(&error)))
            }
            _ => Ok(()),
        }
    }
}

/// Breaks `text` into lines at blanks, but not after a number: a time stays with its unit.
pub(crate) fn wrap(text: &str, width: usize, first_indent: &str, indent: &str) -> String {
    let separator = WordSeparator::Custom(|line| {
        let breaks = line.match_indices(' ').filter(|&(at, _)| !line[..at].ends_with(|c: char| c.is_ascii_digit()));
        let ends = breaks.map(|(at, _)| at + 1).chain([line.len()]);
        Box::new(ends.scan(0, |start, end| Some(Word::from(&line[std::mem::replace(start, end)..end]))))
    });
    let options = Options::new(width).initial_indent(first_indent).subsequent_indent(indent).break_words(false);
    textwrap::fill(text, options.word_separator(separator).word_splitter(WordSplitter::NoHyphenation))
}

fn overwrites(model: &Path) -> String {
    format!("the report would overwrite the model {}", model.display())
}

/// Writes `bytes` to standard output as they are. A closed pipe is no error.
pub(crate) fn print(bytes: &[u8]) -> Result<(), String> {
    let failure = write_all(io::stdout().lock(), bytes).err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe);
    failure.map_or(Ok(()), |error| Err(format!("cannot write to standard output: {}", files::cause(&error))))
}

fn write_all(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(bytes).and_then(|()| stream.flush())
}

/// Writes a line to standard error, which may be closed.
pub(crate) fn complain(message: &str) {
    let _ = writeln!(anstream::stderr(), "{RED}error:{RED:#} {message}");
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_time_is_not_broken_from_its_unit() {
        assert_eq!(super::wrap("it runs for 5 ms in all", 16, "- ", "  "), "- it runs for\n  5 ms in all");
    }
}
