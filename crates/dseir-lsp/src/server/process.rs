//! What the server asks of the operating system.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tokio::task::{JoinError, spawn_blocking};

use crate::workspace::allocator;

const QUIET_BEFORE_TRIM: Duration = Duration::from_millis(500);
const LOOK_FOR_CLIENT_EVERY: Duration = Duration::from_secs(2);

/// Does `work` on a rayon pool of its own: a long check holds up no other, and an idle server has no threads to wake.
pub(super) async fn on_own_threads<R: Send + 'static>(
    work: impl FnOnce() -> R + Send + 'static,
) -> Result<R, JoinError> {
    let result = spawn_blocking(|| match rayon::ThreadPoolBuilder::new().start_handler(|_| give_way()).build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    })
    .await;
    tokio::spawn(trim_when_quiet());
    result
}

/// Waits for a pause in the typing: each keystroke would have to ask the system for the same pages again.
async fn trim_when_quiet() {
    static WAITS_BEGUN: AtomicU64 = AtomicU64::new(0);
    let this_wait = WAITS_BEGUN.fetch_add(1, Relaxed) + 1;
    tokio::time::sleep(QUIET_BEFORE_TRIM).await;
    if WAITS_BEGUN.load(Relaxed) == this_wait {
        spawn_blocking(allocator::trim);
    }
}

/// Lets keystrokes go first, but not by so much that a busy machine starves the check. Elsewhere than on Linux this
/// would slow the whole process.
fn give_way() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
}

/// Ends once `process` has. One that cannot be seen to begin with, as from inside a container, is not watched.
pub(super) async fn end_of(process: Option<u32>) {
    let Some(process) = process.filter(|&process| exists(process)) else { return std::future::pending().await };
    while exists(process) {
        tokio::time::sleep(LOOK_FOR_CLIENT_EVERY).await;
    }
}

#[cfg(unix)]
fn exists(process: u32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let process = i32::try_from(process).ok().and_then(Pid::from_raw);
    process.is_some_and(|process| test_kill_process(process) != Err(rustix::io::Errno::SRCH))
}

#[cfg(not(unix))]
fn exists(_: u32) -> bool {
    false
}
