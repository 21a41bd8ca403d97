//! A number as its format shows it: with a unit, as a percentage or as a duration.

use crate::import::table::grid::Cell;

/// One of the parts of a format code that `;` separates.
#[derive(Default)]
struct Section {
    /// What is shown as it stands.
    literal: String,
    symbols: String,
    has_condition: bool,
}

fn sections(code: &str) -> Vec<Section> {
    let (mut done, mut section, mut chars) = (Vec::new(), Section::default(), code.chars());
    while let Some(c) = chars.next() {
        match c {
            '"' => section.literal.extend(chars.by_ref().take_while(|&c| c != '"')),
            '\\' => section.literal.extend(chars.next()),
            // Padding, by the character that follows.
            '_' | '*' => drop(chars.next()),
            '[' => {
                let inside: String = chars.by_ref().take_while(|&c| c != ']').collect();
                section.has_condition |= inside.starts_with(['<', '>', '=']);
                match inside.strip_prefix('$') {
                    Some(currency) => section.literal.extend(currency.split('-').next()),
                    None if inside.chars().all(|c| "hmsHMS".contains(c)) => section.symbols += &format!("{inside}:"),
                    None => {}
                }
            }
            ';' => done.push(std::mem::take(&mut section)),
            _ if !c.is_ascii() => section.literal.push(c),
            _ => section.symbols.push(c),
        }
    }
    done.push(section);
    done
}

pub(super) fn number(value: f64, code: &str) -> Cell {
    let sections = sections(code);
    let Section { literal, symbols, has_condition } = &sections[0];
    let literal = literal.trim_matches(|c: char| !c.is_alphanumeric() && c != '%');
    // Each comma after the last digit shows the number in thousands.
    let scale = symbols.rsplit(['0', '#', '?']).next().unwrap_or_default().matches(',').count();
    let is_unclear = *has_condition && sections.iter().any(|it| it.literal.contains(char::is_alphabetic));
    let (value, suffix) = match literal {
        _ if symbols.contains('%') => return Cell::number(format!("{}%", rounded(value * 100.0, 15))),
        // The stored and the shown number differ, and nothing says which is meant. As a unit, the code is refused.
        _ if is_unclear || (scale > 0 && literal.is_empty()) => (value, code),
        _ => (value / 1000_f64.powi(scale.min(9) as i32), literal),
    };
    Cell { suffix: (!suffix.is_empty()).then(|| suffix.into()), ..Cell::number(rounded(value, 15).to_string()) }
}

/// A date or a duration, which is stored in days.
pub(super) fn days(value: f64, code: &str) -> Cell {
    let symbols = sections(code).swap_remove(0).symbols.to_lowercase();
    match !symbols.contains(['y', 'd', 'a']) && (symbols.contains(':') || symbols.starts_with('s')) {
        true => Cell::number(format!("{} s", rounded(value * 86_400.0, 12))),
        false => Cell::text("(a date)"),
    }
}

/// Spreadsheets keep 15 digits; the rest is the noise of binary fractions.
fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}
