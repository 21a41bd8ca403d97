//! Ctrl-C, which ends the work but not its report.

use std::io::Write;
use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

use dseir_analysis::Monitor;

/// One key press can come as two signals: to the process, and to its group.
const SAME_PRESS: Duration = Duration::from_millis(300);
/// What a shell reports for a process that Ctrl-C has ended.
const KILLED: i32 = 130;

static PRESSED: OnceLock<Instant> = OnceLock::new();

/// Until this is first asked there is nothing to report, and Ctrl-C ends the process. So does a second one.
pub(crate) fn is_requested() -> bool {
    static LISTEN: Once = Once::new();
    LISTEN.call_once(|| {
        let _ = ctrlc::set_handler(|| {
            if PRESSED.get_or_init(Instant::now).elapsed() > SAME_PRESS {
                std::process::exit(KILLED);
            }
        });
    });
    PRESSED.get().is_some()
}

/// Whether Ctrl-C has been pressed. If so, it says on standard error what that means for the result.
pub(crate) fn note(consequence: &str) -> bool {
    let is_pressed = PRESSED.get().is_some();
    if is_pressed {
        let _ = writeln!(std::io::stderr(), "Interrupted: {consequence}.");
    }
    is_pressed
}

/// Cancels work that shows no progress.
pub(crate) struct CtrlC;

impl Monitor for CtrlC {
    fn cancelled(&self) -> bool {
        is_requested()
    }
}
