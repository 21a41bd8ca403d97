//! Bounds that keep every walk over a tree within a small stack, and a hopeless text from taking long.

use crate::{Keyword, Sign, SyntaxError, Token, TokenKind};

/// Bytes in one file.
pub const FILE_BYTES: usize = 32 << 20;
/// Brackets, and `if`s before their `else`, inside one another.
pub const BRACKET_DEPTH: usize = 32;
/// Operators above any one part of an expression.
pub const OPERATOR_DEPTH: usize = 256;
/// Blocks inside one another, where each `else if` counts as one more.
pub const BLOCK_DEPTH: usize = 100;
/// Mistakes after which the rest of a file is not read.
pub const MISTAKES: usize = 100;

/// The height of the tree for what is between two brackets, counted generously.
#[derive(Default)]
struct Group {
    /// Of the earlier parts of a list.
    earlier: usize,
    operators: usize,
    tallest_inside: usize,
}

impl Group {
    fn height(&self) -> usize {
        self.earlier.max(self.operators + self.tallest_inside)
    }
}

/// Refuses a line whose expressions would be too deep, before any recursion starts.
pub(crate) fn check_depth(line: &[Token]) -> Result<(), SyntaxError> {
    if line.len() <= BRACKET_DEPTH {
        return Ok(());
    }
    let mut outer: Vec<Group> = Vec::new();
    let mut group = Group::default();
    let mut open_ifs: usize = 0;
    for token in line {
        match token.kind {
            TokenKind::Sign(sign @ (Sign::OpenParen | Sign::OpenBracket)) => {
                group.operators += usize::from(sign == Sign::OpenBracket);
                outer.push(std::mem::take(&mut group));
            }
            TokenKind::Sign(Sign::CloseParen | Sign::CloseBracket) => {
                if let Some(parent) = outer.pop() {
                    let inside = std::mem::replace(&mut group, parent).height() + 1;
                    group.tallest_inside = group.tallest_inside.max(inside);
                }
            }
            TokenKind::Sign(Sign::Comma) => group = Group { earlier: group.height(), ..Group::default() },
            TokenKind::Sign(sign) if sign.is_infix() || sign == Sign::Not => group.operators += 1,
            TokenKind::Keyword(Keyword::If) => {
                group.operators += 1;
                open_ifs += 1;
            }
            TokenKind::Keyword(Keyword::Else) => open_ifs = open_ifs.saturating_sub(1),
            _ => {}
        }
        let message = if outer.len() + open_ifs > BRACKET_DEPTH {
            format!("this expression is nested more than {BRACKET_DEPTH} deep")
        } else if group.height() > OPERATOR_DEPTH {
            format!("this expression chains more than {OPERATOR_DEPTH} operators")
        } else {
            continue;
        };
        return Err(SyntaxError::limit(
            token.range,
            message,
            "name its parts with `const`, or look values up in an array",
        ));
    }
    Ok(())
}
