//! Drives the real binary, as a shell and as an editor would.

mod abstraction;
mod background;
mod caveats;
mod ci_reports;
mod client;
mod command_line;
mod compatibility;
mod drawing;
mod endless;
mod examples;
mod explain;
mod exploration;
mod export;
mod features;
mod fix;
mod floors;
mod folder;
mod formatting;
mod import_table;
#[cfg(target_os = "linux")]
mod interrupt;
mod malformed;
#[cfg(unix)]
mod manual;
mod models;
mod navigation;
mod outcome;
mod protocol;
mod quick_fixes;
mod reports;
mod schema;
mod starting;
mod timeline;
mod uppaal_rules;
mod views;
mod workspace;
