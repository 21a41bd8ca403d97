//! A job's steps as flat code, so that its place in them is one number.

use dseir_model::system::{Assign, EventId, Expr, LockId, Message, Step};

#[derive(Debug)]
pub(crate) enum Op {
    Run(Expr),
    Sleep(Expr),
    /// Each event, with where to go on if it is the first that is set.
    Wait(Vec<(EventId, u32)>),
    Clear(EventId),
    Send(Message),
    Assign(Assign),
    Lock(LockId),
    Unlock(LockId),
    /// Sets the memory cell `counter`, or skips to `exit` if there is nothing to repeat.
    Repeat {
        count: Expr,
        counter: usize,
        exit: u32,
    },
    Again {
        counter: usize,
        body: u32,
    },
    Unless {
        condition: Expr,
        skip_to: u32,
    },
    Jump(u32),
    End,
}

/// Returns the code, and the number of counters that it keeps in memory from `first_counter` on.
pub(super) fn flatten(steps: &[Step], first_counter: usize) -> (Vec<Op>, usize) {
    let mut code = Vec::new();
    let counters = emit(steps, first_counter, &mut code);
    code.push(Op::End);
    (code, counters)
}

fn emit(steps: &[Step], counter: usize, code: &mut Vec<Op>) -> usize {
    let mut counters = 0;
    for step in steps {
        let at = code.len();
        match step {
            Step::Run(load) => code.push(Op::Run(load.clone())),
            Step::Sleep(time) => code.push(Op::Sleep(time.clone())),
            Step::Wait(event) => code.push(Op::Wait(vec![(*event, at as u32 + 1)])),
            Step::Clear(event) => code.push(Op::Clear(*event)),
            Step::WaitAny(alternatives) => {
                code.push(Op::End);
                let (mut starts, mut ends) = (Vec::new(), Vec::new());
                for (event, steps) in alternatives {
                    starts.push((*event, code.len() as u32));
                    counters = counters.max(emit(steps, counter, code));
                    ends.push(code.len());
                    code.push(Op::End);
                }
                let exit = code.len() as u32;
                ends.into_iter().for_each(|end| code[end] = Op::Jump(exit));
                code[at] = Op::Wait(starts);
            }
            Step::Send(message) => code.push(Op::Send(message.clone())),
            Step::Assign(assign) => code.push(Op::Assign(assign.clone())),
            Step::Lock(lock, body) => {
                code.push(Op::Lock(*lock));
                counters = counters.max(emit(body, counter, code));
                code.push(Op::Unlock(*lock));
            }
            Step::Repeat(count, body) => {
                code.push(Op::End);
                counters = counters.max(1 + emit(body, counter + 1, code));
                code.push(Op::Again { counter, body: at as u32 + 1 });
                code[at] = Op::Repeat { count: count.clone(), counter, exit: code.len() as u32 };
            }
            Step::If(condition, then, otherwise) => {
                code.push(Op::End);
                counters = counters.max(emit(then, counter, code));
                let jump = code.len();
                code.push(Op::End);
                code[at] = Op::Unless { condition: condition.clone(), skip_to: code.len() as u32 };
                counters = counters.max(emit(otherwise, counter, code));
                code[jump] = Op::Jump(code.len() as u32);
            }
        }
    }
    counters
}
