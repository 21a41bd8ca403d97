//! Notices, in a long run, a backlog or a port that keeps growing. This is a sign and no proof: it names the reason
//! for an open answer, and spares the search for a worst case that does not exist.

use dseir_model::system::PortId;

use crate::results::findings::Findings;
use crate::semantics::fault::Reason;
use crate::semantics::machine::State;

/// The lengths of all backlogs and ports at one moment.
pub(super) struct Lengths {
    at: i64,
    backlogs: Vec<usize>,
    ports: Vec<usize>,
}

const LONG_QUEUE: usize = 16;
const LONG_RUN: i64 = 32;

impl Lengths {
    pub(super) fn of(state: &State<i64>) -> Self {
        Self {
            at: state.now,
            backlogs: state.tasks.iter().map(|task| task.arrivals.len()).collect(),
            ports: state.channels.iter().map(|channel| channel.queue.len()).collect(),
        }
    }

    /// Compares the end of a run with its middle.
    pub(super) fn report_growth_since(&self, middle: &Self, findings: &mut Findings) {
        let program = std::sync::Arc::clone(&findings.program);
        if middle.at / LONG_RUN < program.time_scale {
            return;
        }
        let grows = |now: usize, then: usize| now >= LONG_QUEUE && 2 * now >= 3 * then;
        for task in program.system.task_ids().filter(|&task| grows(self.backlogs[task], middle.backlogs[task])) {
            findings.note_backlog(task);
        }
        for (index, channel) in program.channels.iter().enumerate() {
            if grows(self.ports[index], middle.ports[index]) {
                let port = PortId::new(index - program.tasks[channel.task].channels.start);
                findings.obstacle.get_or_insert(Reason::PortGrows(channel.task, port));
            }
        }
    }
}
