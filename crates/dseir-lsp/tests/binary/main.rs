//! Drives the real binary, as a shell and as an editor would.

mod abstraction;
mod background;
mod ci_reports;
mod client;
mod command_line;
mod drawing;
mod explain;
mod exploration;
mod export;
mod features;
mod fix;
mod folder;
mod formatting;
mod import_table;
mod malformed;
mod models;
mod navigation;
mod protocol;
mod quick_fixes;
mod reports;
mod timeline;
mod uppaal_rules;
mod views;
mod workspace;
