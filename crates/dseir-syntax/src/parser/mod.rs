//! Nests lines into blocks.

mod explain;
mod level;
mod recover;
mod repair;

use chumsky::Parser as _;

use self::level::{Level, Line, Rules};
use self::recover::Recovery;
use crate::ast::{Alternative, Block, Expr, Node, Step, Word};
use crate::grammar::{self, Refusal, Rule};
use crate::lexer::{Lexed, lex};
use crate::token::KindSet;
use crate::{ErrorKind, Keyword, Sign, SyntaxError, TextRange, Token, TokenKind, Tree, limits};

/// Reads a file. What cannot be read is reported, and left out of the tree.
pub fn parse(text: &str) -> Tree {
    let Lexed { tokens, comments, mut errors } = lex(text);
    let mut root = Block::default();
    let cut_short = errors.len() > limits::MISTAKES || errors.iter().any(|error| error.kind == ErrorKind::Limit);
    if cut_short {
        root.damaged = true;
    } else {
        let mut parser = Parser::new(text, &tokens);
        parser.fill(&mut root, false);
        root.range = TextRange::new(0, text.len() as u32);
        errors.append(&mut parser.errors);
    }
    errors.sort_by_key(|error| error.range.start);
    // Where the lexer has spoken of a token, the parser has nothing to add.
    errors.dedup_by_key(|error| error.range.start);
    if let Some(range) = errors.get(limits::MISTAKES).map(|error| error.range) {
        errors.truncate(limits::MISTAKES);
        errors.push(too_many_mistakes(range));
    }
    Tree { root, tokens, comments, errors }
}

/// Reads a text that is one expression.
pub fn parse_expr(text: &str) -> Result<Expr, SyntaxError> {
    let Lexed { tokens, errors, .. } = lex(text);
    if let Some(error) = errors.into_iter().next() {
        return Err(error);
    }
    limits::check_depth(&tokens)?;
    let (expr, _) = read(&grammar::expr(), &tokens).map_err(|stop| explain::unexpected(text, &tokens, stop))?;
    Ok(expr)
}

fn too_many_mistakes(range: TextRange) -> SyntaxError {
    let message = "there are too many mistakes to go on".to_owned();
    SyntaxError::limit(range, message, "mend the earlier ones, and check that this is a DSEIR file")
}

/// Where the grammar stopped in a line, and what it would have taken there.
#[derive(Clone, Copy)]
struct Stop {
    at: usize,
    expected: KindSet,
}

/// What `rule` makes of `line`, and the clauses that were repeated.
fn read<'t, T>(rule: &Rule<'t, T>, line: &'t [Token]) -> Result<(T, Vec<TextRange>), Stop> {
    let (output, refusals) = rule.parse(line).into_output_errors();
    let mut stop = Stop { at: 0, expected: KindSet::default() };
    let mut repeated = Vec::new();
    for refusal in refusals {
        match refusal {
            Refusal::Unexpected(at, expected) => stop = Stop { at, expected },
            Refusal::Repeated(range) => repeated.push(range),
        }
    }
    output.map(|output| (output, repeated)).ok_or(stop)
}

struct Parser<'t> {
    text: &'t str,
    tokens: &'t [Token],
    rules: Rules<'t>,
    /// The index of the first token that has not been read.
    next: usize,
    /// The blocks that are open, outermost first.
    open: Vec<Level>,
    /// How many more `{` than `}` the file has, beyond those already explained. It tells a missing brace from a
    /// misplaced line.
    unclosed: isize,
    mistakes: usize,
    /// Where reading went on after the last mistake.
    resumed_at: Option<usize>,
    errors: Vec<SyntaxError>,
}

impl<'t> Parser<'t> {
    fn new(text: &'t str, tokens: &'t [Token]) -> Self {
        let count = |sign: Sign| tokens.iter().filter(|token| token.kind == sign.into()).count() as isize;
        let unclosed = count(Sign::OpenBrace) - count(Sign::CloseBrace);
        let (rules, open, errors) = (Rules::new(), Vec::new(), Vec::new());
        Self { text, tokens, rules, next: 0, open, unclosed, mistakes: 0, resumed_at: None, errors }
    }

    fn at(&self, kind: impl Into<TokenKind>) -> bool {
        self.tokens.get(self.next).is_some_and(|token| token.kind == kind.into())
    }

    /// The last token that was read.
    fn previous(&self) -> TextRange {
        self.next.checked_sub(1).map(|index| self.tokens[index].range).unwrap_or_default()
    }

    /// The tokens from `start` up to and with the next `;` or brace.
    fn line_at(&self, start: usize) -> &'t [Token] {
        let rest = &self.tokens[start..];
        &rest[..rest.iter().position(|token| token.kind.ends_line()).map_or(rest.len(), |last| last + 1)]
    }

    /// Reads the lines of `block`, whose `{` has been read, and its `}`.
    fn fill<T: Line>(&mut self, block: &mut Block<T>, damaged: bool) {
        block.damaged = damaged;
        if self.refuse_depth(block.range) {
            self.skip_block();
            block.damaged = true;
        } else {
            self.open.push(T::LEVEL);
            while !self.closes(block) && self.line(block) {}
            self.open.pop();
        }
        block.range.end = block.range.end.max(self.previous().end);
    }

    /// Whether `block` ends here.
    fn closes<T>(&mut self, block: &mut Block<T>) -> bool {
        loop {
            if self.mistakes > limits::MISTAKES && self.next < self.tokens.len() {
                self.errors.push(too_many_mistakes(self.tokens[self.next].range));
                self.next = self.tokens.len();
                self.resumed_at = Some(self.next);
            }
            if self.next == self.tokens.len() {
                block.damaged |= self.resumed_at == Some(self.next);
                if self.open.len() > 1 {
                    self.report_unclosed();
                }
                return true;
            }
            if !self.at(Sign::CloseBrace) {
                return false;
            }
            if !self.skip_stray_brace() {
                self.next += 1;
                return true;
            }
        }
    }

    /// Reads one line into `block`. Returns `false` if the line shows that the block's `}` is missing.
    fn line<T: Line>(&mut self, block: &mut Block<T>) -> bool {
        let line = self.line_at(self.next);
        let start = self.tokens[self.next].range;
        if let Err(error) = limits::check_depth(line) {
            self.abandon(line, Some(error));
            block.damaged = true;
            return true;
        }
        let (mut kind, damaged) = match read(T::rule(&self.rules), line) {
            Ok((kind, repeated)) => {
                self.next += line.len();
                self.errors.extend(repeated.into_iter().map(explain::repeated));
                (kind, false)
            }
            Err(stop) => match self.recover(line, stop) {
                Recovery::Repaired(kind) => (kind, false),
                Recovery::Salvaged(kind) => (kind, true),
                Recovery::Ignored => return true,
                Recovery::Closed => return false,
                Recovery::Lost => {
                    block.damaged = true;
                    return true;
                }
            },
        };
        kind.read_blocks(self, damaged);
        block.nodes.push(Node { range: start.to(self.previous()), kind });
        true
    }

    /// Reads the `else` of a branch, if it has one.
    fn otherwise(&mut self) -> Option<Block<Step>> {
        let follows = self.tokens.get(self.next + 1)?;
        if !self.at(Keyword::Else) {
            return None;
        }
        let mut block = Block { range: follows.range, ..Block::default() };
        match follows.kind {
            TokenKind::Sign(Sign::OpenBrace) => {
                self.next += 2;
                self.fill(&mut block, false);
            }
            TokenKind::Keyword(Keyword::If) if self.refuse_depth(follows.range) => self.skip_further_blocks(),
            TokenKind::Keyword(Keyword::If) => {
                self.next += 1;
                self.open.push(Level::Step);
                self.line(&mut block);
                self.open.pop();
                block.range.end = block.range.end.max(self.previous().end);
            }
            _ if self.unclosed < 0 => {
                self.report(explain::missing(Sign::OpenBrace, self.tokens[self.next].range));
                self.unclosed += 1;
                self.next += 1;
                self.fill(&mut block, false);
            }
            _ => return None,
        }
        Some(block)
    }

    /// The tokens of `or NAME {`, if they come next. Any other `or` begins a step of its own.
    fn alternative_ahead(&self) -> Option<[Token; 3]> {
        let head @ [or, event, brace] = *self.tokens.get(self.next..)?.first_chunk()?;
        (or.kind == Keyword::Or.into() && event.kind.is_name() && brace.kind == Sign::OpenBrace.into()).then_some(head)
    }

    /// Reads a further `or NAME { … }` of a wait, if one follows.
    fn alternative(&mut self) -> Option<Alternative> {
        let [or, event, brace] = self.alternative_ahead()?;
        self.next += 3;
        let mut steps = Block { range: brace.range, ..Block::default() };
        self.fill(&mut steps, false);
        Some(Alternative { keyword: Word { range: or.range, keyword: Keyword::Or }, event: event.range, steps })
    }

    fn refuse_depth(&mut self, range: TextRange) -> bool {
        let too_deep = self.open.len() > limits::BLOCK_DEPTH;
        if too_deep && self.errors.last().is_none_or(|error| error.kind != ErrorKind::Limit) {
            let message = format!("blocks are nested more than {} deep", limits::BLOCK_DEPTH);
            self.report(SyntaxError::limit(range, message, "flatten them; each `else if` counts as one more"));
        }
        too_deep
    }
}
