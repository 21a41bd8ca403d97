//! Puts a refusal of the grammar into words.

use super::Stop;
use crate::token::KindSet;
use crate::{ErrorKind, Keyword, Sign, SyntaxError, TextRange, Token, TokenKind};

pub(super) fn repeated(range: TextRange) -> SyntaxError {
    let error = SyntaxError::new(range, "this line already has such a clause", "keep one of them");
    SyntaxError { kind: ErrorKind::RepeatedClause, ..error.cured(range, "") }
}

/// `sign` should follow the token at `last`.
pub(super) fn missing(sign: Sign, last: TextRange) -> SyntaxError {
    let (text, space) = (sign.text(), if sign == Sign::Semicolon { "" } else { " " });
    SyntaxError::new(last, format!("a `{text}` is missing after this"), format!("add `{text}`"))
        .cured(TextRange::new(last.end, last.end), &format!("{space}{text}"))
}

pub(super) fn unexpected(text: &str, line: &[Token], stop: Stop) -> SyntaxError {
    if let Some(error) = broken_alternative(line, stop) {
        return error;
    }
    let expected = describe(stop.expected);
    let Some(found) = line.get(stop.at) else {
        let last = line.last().map(|token| token.range).unwrap_or_default();
        return SyntaxError::new(last, format!("expected {expected} after this"), hint_at(line, stop));
    };
    let written = &text[found.range];
    let after_operand = stop.expected.contains(Sign::Star);
    let hint = match found.kind {
        TokenKind::Keyword(Keyword::If) if stop.expected.contains(TokenKind::Int) => {
            "put the `if` expression in parentheses".to_owned()
        }
        TokenKind::Keyword(keyword) if keyword.is_reserved() && stop.expected.contains(TokenKind::Name) => {
            format!("`{written}` is reserved, and cannot be a name")
        }
        TokenKind::Sign(Sign::DotDot) if after_operand => "a range has just two ends".to_owned(),
        TokenKind::Sign(sign) if sign.is_infix() && after_operand => {
            "comparisons do not chain: write `a < b && b < c`".to_owned()
        }
        TokenKind::Sign(Sign::Samples | Sign::Arrow) if line[0].kind == Keyword::Latency.into() => {
            "a latency has two tasks and `->`; `age` and `reaction` follow a longer chain, or one with `~>`".to_owned()
        }
        _ => hint_at(line, stop),
    };
    let shown: String = written.chars().take(40).collect();
    SyntaxError::new(found.range, format!("expected {expected}, found `{shown}`"), hint)
}

/// The grammar of a line knows `or` only as the name of a variable, since the parser reads the rest of a wait itself.
fn broken_alternative(line: &[Token], stop: Stop) -> Option<SyntaxError> {
    let or = line.first().filter(|first| first.kind == Keyword::Or.into())?;
    let message = match line {
        _ if stop.at != 1 || !stop.expected.contains(Sign::Assign) => return None,
        [_, event, brace] if event.kind.is_name() && brace.kind == Sign::OpenBrace.into() => {
            "this `or` does not follow a block of a `wait`"
        }
        _ => "`or` takes an event and a block of steps",
    };
    Some(SyntaxError::new(or.range, message, "a wait for several events looks like `wait a { … } or b { … }`"))
}

fn hint_at(line: &[Token], stop: Stop) -> String {
    if stop.expected.contains(Keyword::Every) {
        "say how often the windows repeat, as in `windows 0ms..4ms every 10ms`".to_owned()
    } else if stop.expected.contains(Keyword::Arrival) {
        "write `from arrival`; without it, the response time starts at release".to_owned()
    } else {
        form(line)
    }
}

/// Leaves out whatever would only go on with an expression.
fn describe(expected: KindSet) -> String {
    if expected.contains(TokenKind::Int) {
        return "an expression".to_owned();
    }
    let after_operand = expected.contains(Sign::Star);
    let goes_on = |sign: Sign| after_operand && matches!(sign, Sign::OpenBracket | Sign::OpenParen | Sign::Dot);
    let signs = Sign::ALL.iter().filter(|&&sign| expected.contains(sign) && !sign.is_infix() && !goes_on(sign));
    let spelled = expected.keywords().map(Keyword::text).chain(signs.map(|sign| sign.text()));
    let classes = [(TokenKind::Name, "a name"), (TokenKind::Duration, "a duration"), (TokenKind::String, "a string")];
    let mut options: Vec<String> = spelled.map(|text| format!("`{text}`")).collect();
    options.extend(classes.iter().filter(|(kind, _)| expected.contains(*kind)).map(|(_, name)| (*name).to_owned()));
    match options.pop() {
        None => "nothing more".to_owned(),
        Some(only) if options.is_empty() => only,
        Some(last) => format!("{} or {last}", options.join(", ")),
    }
}

/// An example of the kind of line that `line` begins as.
fn form(line: &[Token]) -> String {
    use Keyword::*;
    let example = match line.first().map(|token| token.kind) {
        Some(TokenKind::Keyword(keyword)) => match keyword {
            Import => "import \"library.dseir\";",
            Tick => "tick 1ms;",
            Const => "const PAGES = 5;",
            Application => "application Printer { … }",
            Platform => "platform Board { … }",
            Mapping => "mapping Design of Printer on Board { … }",
            Var => "var count: int = 0;",
            Lock => "lock bus;` in an application, and `lock bus { … }",
            Task => "task Filter(n: int) { … }",
            Period | Sporadic => "period 10ms offset 2ms jitter 1ms;",
            Once => "once offset 2ms;",
            Port => "port input binds n init 1 capacity 4;",
            Event => "event done;",
            When => "when n > 0;",
            Load => "load CPU = 2ms;` or `load CPU { run 2ms; }",
            Start | End => "start { count = count + 1; }",
            Edge => "edge Filter.input = n when n > 0 delay 1ms;",
            Send => "send Filter.input = n when n > 0;",
            Run | Sleep => "run 1ms..2ms;",
            Wait => "wait done;` or `wait a { … } or b { … }",
            Clear => "clear done;",
            Repeat => "repeat 3 { … }",
            If | Else => "if n > 0 { … } else { … }",
            Resource => "resource cpu: CPU capacity 2 time 1;",
            Clock => "clock front phase 0ms..2ms;",
            Slice | Windows => "scheduler os slice 1ms windows 0ms..4ms every 10ms { … }",
            Scheduler => "scheduler os policy edf { CPU on cpu preemptive; }",
            Map => "map Filter to os priority 2 deadline 5ms;",
            Protocol => "protocol bus inherit;",
            Latency => "latency Sensor -> Motor within 20ms;",
            Age => "age Sensor ~> Filter -> Motor within 20ms;",
            Reaction => "reaction Sensor ~> Filter -> Motor within 20ms;",
            Throughput => "throughput 10 of Print within 1s;",
            Assert => "assert always count < 9;` or `assert whenever p eventually q within 5ms;",
            _ => "",
        },
        _ => "",
    };
    match example {
        "" => "write one of those here, or remove this".to_owned(),
        _ => format!("such a line looks like `{example}`"),
    }
}
