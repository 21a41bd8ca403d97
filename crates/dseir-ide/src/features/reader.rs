//! Follows the tokens of a file, however broken, and tells what each is.

use dseir_model::{Access, Compiled, File, FileId, Reference, SymbolId, SymbolKind};
use dseir_syntax::{Keyword, Sign, Token, TokenKind};

use super::line::{Level, Line, Slot};
use super::names::{Names, Scope};
use super::vocabulary::Function;

#[derive(Clone, Copy)]
pub(super) enum Role {
    /// With the kind of block that it is in, and the head of its line.
    Keyword(Keyword, Level, Option<Keyword>),
    Function(&'static Function),
    Symbol(SymbolId, Access),
    /// The name in a declaration that could not be read.
    Declared(SymbolKind),
    /// A name that stands for nothing known, and the kinds that would fit there.
    Unresolved(&'static [SymbolKind]),
    Other,
}

pub(super) struct Reader<'a> {
    compiled: &'a Compiled,
    file: &'a File,
    names: Names<'a>,
    /// What the compiler resolved in the rest of the file.
    resolved: &'a [Reference],
    /// The blocks around the line's own, outermost first.
    outer: Vec<(Level, Scope)>,
    /// The line's scope, as it was before the line added to it.
    scope: Scope,
    /// How many `}` the file lacks, beyond those already made up for.
    unclosed: isize,
    next: usize,
    pub(super) line: Line,
}

impl<'a> Reader<'a> {
    pub(super) fn new(compiled: &'a Compiled, id: FileId) -> Self {
        let (file, all) = (compiled.file(id), compiled.symbols.references());
        let resolved = &all[all.partition_point(|it| it.span.file < id)..all.partition_point(|it| it.span.file <= id)];
        let count = |sign: Sign| file.tree.tokens.iter().filter(|token| token.kind == sign.into()).count() as isize;
        let unclosed = count(Sign::OpenBrace) - count(Sign::CloseBrace);
        let (names, scope) = (Names::new(compiled), Scope::default());
        let line = Line::new(Level::File, scope);
        Self { compiled, file, names, resolved, outer: Vec::new(), scope, unclosed, next: 0, line }
    }

    /// Reads the root's tokens that end by `offset`.
    pub(super) fn up_to(compiled: &'a Compiled, offset: u32) -> Self {
        let mut reader = Self::new(compiled, FileId::ROOT);
        let count = reader.file.tree.tokens.partition_point(|token| token.range.end <= offset);
        reader.by_ref().take(count).for_each(drop);
        reader
    }

    /// The last token that was read.
    pub(super) fn previous(&self) -> Option<Token> {
        self.next.checked_sub(1).map(|index| self.file.tree.tokens[index])
    }

    /// Whether a line break comes between the last token that was read and `offset`.
    pub(super) fn starts_row(&self, offset: u32) -> bool {
        let gap = |token: Token| self.file.text.get(token.range.end as usize..offset as usize);
        self.previous().and_then(gap).is_none_or(|gap| gap.contains(['\n', '\r']))
    }

    fn enter(&mut self, (level, scope): (Level, Scope)) {
        (self.scope, self.line) = (scope, Line::new(level, scope));
    }

    /// Begins a new line if `keyword` plainly does, though the last line or block may be unfinished.
    fn begins_line(&mut self, keyword: Keyword, token: Token, following: Option<TokenKind>) -> bool {
        let (level, starts_row) = (self.line.level, self.starts_row(token.range.start));
        let is_name = match (level, following) {
            (Level::Steps | Level::Assignments, Some(TokenKind::Sign(Sign::Assign | Sign::OpenBracket))) => true,
            (Level::Routes, Some(TokenKind::Keyword(Keyword::On))) => true,
            (_, Some(TokenKind::Sign(Sign::Semicolon))) => self.line.slot != Slot::Head && keyword != Keyword::Once,
            _ => false,
        };
        if (is_name && !keyword.is_reserved()) || (self.line.slot != Slot::Head && !starts_row) {
            return false;
        }
        if level.heads().contains(&keyword) {
            self.enter((level, self.scope));
            return true;
        }
        let home = self.outer.iter().rposition(|(level, _)| level.heads().contains(&keyword));
        let Some(home) = home.filter(|&home| self.unclosed > 0 || home == 0) else { return false };
        self.unclosed -= (self.outer.len() - home) as isize;
        self.enter(self.outer[home]);
        self.outer.truncate(home);
        true
    }

    fn word(&mut self, token: Token, following: Option<TokenKind>) -> Role {
        while self.resolved.first().is_some_and(|it| it.span.start < token.range.start) {
            self.resolved = &self.resolved[1..];
        }
        let known = self.resolved.first().filter(|it| it.span.start == token.range.start).copied();
        if let (TokenKind::Keyword(keyword), None) = (token.kind, known)
            && (self.line.takes(keyword) || self.begins_line(keyword, token, following) || keyword.is_reserved())
        {
            self.line.keyword(keyword);
            return Role::Keyword(keyword, self.line.level, self.line.head);
        }
        // Only an assignment or a route begins with a name.
        let begins_with_names = matches!(self.line.level, Level::Steps | Level::Assignments | Level::Routes);
        if self.line.slot == Slot::Joint && begins_with_names && self.starts_row(token.range.start) {
            self.enter((self.line.level, self.scope));
        }
        let text = &self.file.text[token.range.bytes()];
        if following == Some(Sign::OpenParen.into())
            && self.line.slot == Slot::Operand
            && let Some(function) = Function::named(text)
        {
            self.line.operand(Some(function));
            return Role::Function(function);
        }
        let (kinds, scope) = self.line.wanted();
        let found = known.map(|it| (it.symbol, it.access)).or_else(|| {
            let symbol = self.names.find(scope, kinds, text)?;
            let is_assigned = self.line.slot == Slot::Head && self.line.level != Level::Routes;
            Some((symbol, if is_assigned { Access::Write } else { Access::Use }))
        });
        let role = match (found, self.line.slot) {
            (Some((symbol, access)), _) => Role::Symbol(symbol, access),
            (None, Slot::New(kind)) => Role::Declared(kind),
            (None, _) => Role::Unresolved(kinds),
        };
        self.line.name(found.map(|(symbol, _)| (symbol, self.compiled.symbols.get(symbol).kind)));
        role
    }
}

impl Iterator for Reader<'_> {
    type Item = (Token, Role);

    fn next(&mut self) -> Option<Self::Item> {
        let tokens = &self.file.tree.tokens;
        let (token, following) = (*tokens.get(self.next)?, tokens.get(self.next + 1).map(|token| token.kind));
        let mut role = Role::Other;
        match token.kind {
            TokenKind::Name | TokenKind::Keyword(_) => role = self.word(token, following),
            TokenKind::Sign(Sign::Semicolon) => self.enter((self.line.level, self.scope)),
            TokenKind::Sign(Sign::OpenBrace) => {
                self.outer.push((self.line.level, self.scope));
                self.enter((self.line.opens(), self.line.scope));
            }
            TokenKind::Sign(Sign::CloseBrace) => {
                let outer = self.outer.pop().unwrap_or((Level::File, Scope::default()));
                self.enter(outer);
            }
            TokenKind::Sign(sign) => self.line.sign(sign),
            TokenKind::Int | TokenKind::Duration | TokenKind::String => self.line.operand(None),
            TokenKind::Unknown => {}
        }
        self.next += 1;
        Some((token, role))
    }
}
