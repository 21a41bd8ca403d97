//! `workspace/executeCommand`: checks again, checks longer, or stops.

use std::sync::Arc;

use dseir_analysis::{Options, Reason};
use serde::Deserialize;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{ExecuteCommandParams, Uri};

use crate::server::document::{Attempt, Revision};
use crate::server::state::State;
use crate::workspace::config;

pub(super) const CHECK_AGAIN: &str = "dseir.checkAgain";
pub(super) const CHECK_LONGER: &str = "dseir.checkLonger";
pub(super) const STOP: &str = "dseir.stop";
pub(super) const COMMANDS: [&str; 3] = [CHECK_AGAIN, CHECK_LONGER, STOP];

/// Its one argument is the URI of an open text; without it, the command is for all of them.
pub(in crate::server) fn handle(state: &Arc<State>, params: &ExecuteCommandParams) -> Result<()> {
    let command = params.command.as_str();
    if !COMMANDS.contains(&command) {
        return Err(Error::invalid_params(config::unknown("command", command, &COMMANDS)));
    }
    let revisions = match params.arguments.first() {
        None => state.revisions(),
        Some(argument) => {
            let open = Uri::deserialize(argument).ok().and_then(|uri| state.current(&uri));
            vec![open.ok_or_else(|| Error::invalid_params(format!("{argument} is not the URI of an open text")))?]
        }
    };
    for revision in revisions {
        match command {
            STOP => revision.stop(),
            CHECK_AGAIN => state.renew(&revision.uri, Attempt::Again),
            _ => state.renew(&revision.uri, longer(&revision).map_or(revision.attempt, Attempt::Longer)),
        }
    }
    Ok(())
}

/// Four times the time, and more of whatever else left something open. `None` until the text is compiled.
pub(super) fn longer(revision: &Revision) -> Option<Options> {
    let Options { exact, timeout, memory_bytes } = revision.compiled.get()?.model.settings().budget;
    let results = revision.results();
    let lacked = |reason| results.mappings.iter().filter_map(|it| it.current()).any(|it| it.reason == Some(reason));
    Some(Options {
        exact: exact || lacked(Reason::AlreadyUnschedulable),
        timeout: config::timeout(Some(timeout.as_secs_f64() * 4.0)).unwrap_or(timeout),
        memory_bytes: if lacked(Reason::Memory) { memory_bytes.saturating_mul(2) } else { memory_bytes },
    })
}
