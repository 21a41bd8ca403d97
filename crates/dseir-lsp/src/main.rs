//! The language server and the command line of DSEIR.
//!
//! `cli` and `server` both stand on `workspace`, and neither uses the other.

mod cli;
mod server;
mod workspace;

fn main() -> std::process::ExitCode {
    workspace::allocator::configure();
    cli::run(server::run)
}
