//! From trees to systems: names, types and the rules that concern one construct.
//!
//! Where a part is wrong, a stand-in takes its place and the work goes on. Nothing with a stand-in leaves the crate,
//! and nothing more is said of a part that has been reported once.

mod application;
mod behaviour;
mod call;
mod constants;
mod context;
mod expr;
mod fold;
mod mapping;
mod measuring;
mod placement;
mod platform;
mod port;
mod position;
mod property;
mod scheduler;
mod scope;
mod task;
mod tick;
mod windows;

use dseir_syntax::ast::{Item, Node};

pub(crate) use self::application::Application;
pub(crate) use self::context::Context;
pub(crate) use self::mapping::Design;
use self::platform::Platform;
use self::scope::Table;
use crate::{FileId, SymbolKind};

/// What a root and its imports declare.
pub(crate) struct Model<'a> {
    pub(crate) applications: Vec<Application<'a>>,
    /// The root's mappings that have no fault.
    pub(crate) designs: Vec<Design<'a>>,
}

/// What mappings choose from.
struct Library<'a> {
    constants: constants::Constants<'a>,
    application_names: Table<'a, usize>,
    applications: Vec<Application<'a>>,
    platform_names: Table<'a, usize>,
    platforms: Vec<Platform<'a>>,
}

/// Lowers `files`, which come in the order of their declarations.
pub(crate) fn model<'a>(cx: &mut Context<'a>, files: &[FileId], overrides: &'a [(String, String)]) -> Model<'a> {
    let trees = cx.files;
    let items: Vec<(FileId, &'a Node<Item>)> =
        files.iter().flat_map(|&id| trees[id.index()].tree.root.nodes.iter().map(move |node| (id, node))).collect();
    tick::declare(cx, &items);
    let mut library = Library {
        constants: constants::evaluate(cx, &items, overrides),
        application_names: Table::new(cx.damaged),
        applications: Vec::new(),
        platform_names: Table::new(cx.damaged),
        platforms: Vec::new(),
    };
    for &(file, node) in &items {
        cx.enter(file);
        match &node.kind {
            Item::Application(name, body) => {
                let symbol = cx.symbol(SymbolKind::Application, *name, node.range, None);
                library.application_names.declare(cx, symbol, library.applications.len());
                library.applications.push(application::lower(cx, &library.constants, symbol, body));
            }
            Item::Platform(name, body) => {
                let symbol = cx.symbol(SymbolKind::Platform, *name, node.range, None);
                library.platform_names.declare(cx, symbol, library.platforms.len());
                library.platforms.push(platform::lower(cx, &library.constants, symbol, body));
            }
            _ => {}
        }
    }
    cx.enter(FileId::ROOT);
    let mut names = Table::new(false);
    let mut designs = Vec::new();
    for node in &trees[FileId::ROOT.index()].tree.root.nodes {
        if let Item::Mapping(syntax) = &node.kind {
            let symbol = cx.symbol(SymbolKind::Mapping, syntax.name, node.range, None);
            names.declare(cx, symbol, ());
            designs.extend(mapping::lower(cx, &library, symbol, syntax));
        }
    }
    Model { applications: library.applications, designs }
}
