//! The kinds of block, and how the lines of each go on after their `{`.

use std::cell::OnceCell;

use chumsky::Parser as _;

use super::Parser;
use crate::Token;
use crate::ast::*;
use crate::grammar::{Grammar, Rule};

/// What a block holds.
pub(super) trait Line: Sized + 'static {
    const LEVEL: Level;

    fn rule<'r, 't>(rules: &'r Rules<'t>) -> &'r Rule<'t, Self>;

    /// Reads the blocks that this line opens, if any. `damaged` says that part of the line was lost.
    fn read_blocks(&mut self, parser: &mut Parser<'_>, damaged: bool);
}

macro_rules! levels {
    ($($line:ident $rule:ident $place:literal |$this:ident, $parser:ident, $damaged:ident| $body:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Level {
            $($line,)*
        }

        /// The rule of each level, made when it is first needed.
        pub(super) struct Rules<'t> {
            grammar: Grammar<'t>,
            $($rule: OnceCell<Rule<'t, $line>>,)*
        }

        impl<'t> Rules<'t> {
            pub(super) fn new() -> Self {
                Self { grammar: Grammar::new(), $($rule: OnceCell::new(),)* }
            }

            pub(super) fn accepts(&self, level: Level, line: &'t [Token]) -> bool {
                crate::limits::check_depth(line).is_ok()
                    && match level {
                        $(Level::$line => $line::rule(self).parse(line).has_output(),)*
                    }
            }
        }

        impl Level {
            pub(super) const ALL: &'static [Self] = &[$(Self::$line,)*];

            /// Where its lines are written.
            pub(super) const fn place(self) -> &'static str {
                match self {
                    $(Self::$line => $place,)*
                }
            }
        }

        $(impl Line for $line {
            const LEVEL: Level = Level::$line;

            fn rule<'r, 't>(rules: &'r Rules<'t>) -> &'r Rule<'t, Self> {
                rules.$rule.get_or_init(|| rules.grammar.$rule())
            }

            fn read_blocks(&mut self, $parser: &mut Parser<'_>, $damaged: bool) {
                let $this = self;
                $body
            }
        })*
    };
}

levels! {
    Item item "at the top level of a file" |line, parser, damaged| match line {
        Item::Application(_, body) => parser.fill(body, damaged),
        Item::Platform(_, body) => parser.fill(body, damaged),
        Item::Mapping(mapping) => parser.fill(&mut mapping.body, damaged),
        Item::Import(_) | Item::Tick(_) | Item::Const(..) => {}
    };
    Member member "in a task" |line, parser, damaged| match line {
        Member::Steps(_, steps) => parser.fill(steps, damaged),
        Member::Start(assigns) | Member::End(assigns) => parser.fill(assigns, damaged),
        _ => {}
    };
    ApplicationItem application_item "in an application" |line, parser, damaged| {
        if let ApplicationItem::Task(task) = line {
            parser.fill(&mut task.body, damaged);
        }
    };
    Assign assign "in `start`, `end` or the steps of a load" |_line, _parser, _damaged| ();
    Step step "in the steps of a load" |line, parser, damaged| match line {
        Step::Lock(_, body) | Step::Repeat(_, body) => parser.fill(body, damaged),
        Step::If(branch) => {
            parser.fill(&mut branch.then, damaged);
            branch.otherwise = parser.otherwise();
        }
        Step::WaitAny(alternatives) => {
            alternatives.iter_mut().for_each(|first| parser.fill(&mut first.steps, damaged));
            alternatives.extend(std::iter::from_fn(|| parser.alternative()));
        }
        _ => {}
    };
    Resource resource "in a platform" |_line, _parser, _damaged| ();
    MappingItem mapping_item "in a mapping" |line, parser, damaged| {
        if let MappingItem::Scheduler(scheduler) = line {
            parser.fill(&mut scheduler.routes, damaged);
        }
    };
    Route route "in a scheduler" |_line, _parser, _damaged| ();
}
