//! What the pictures share: colours, escaping and a few shapes.

use std::fmt::Write;

use dseir_model::Span;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    Light,
    Dark,
}

/// One self-contained SVG document.
#[derive(Clone, Debug)]
pub struct Picture {
    pub svg: String,
    /// Indexed by the `data-source` attributes.
    pub sources: Vec<Span>,
}

/// A colour in the light theme and in the dark one. No two have the same light value, which the dark style selects by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Colour(&'static str, &'static str);

pub(crate) const PAPER: Colour = Colour("#ffffff", "#1b1d21");
pub(crate) const STRIPE: Colour = Colour("#f5f6f8", "#22252a");
pub(crate) const GRID: Colour = Colour("#dde1e6", "#363b43");
pub(crate) const INK: Colour = Colour("#1c2026", "#e8eaed");
pub(crate) const FAINT: Colour = Colour("#5d6672", "#a2aab5");
pub(crate) const BLUE: Colour = Colour("#1668b0", "#6cb2f0");
pub(crate) const PALE: Colour = Colour("#e3e8ee", "#343a44");
pub(crate) const ORANGE: Colour = Colour("#c26a00", "#f0a640");
pub(crate) const PALE_ORANGE: Colour = Colour("#ffe2b3", "#5a3d12");
pub(crate) const PURPLE: Colour = Colour("#7a3fb0", "#c9a0f5");
pub(crate) const PALE_PURPLE: Colour = Colour("#eadcf8", "#43305c");
pub(crate) const RED: Colour = Colour("#c4182b", "#ff8088");
pub(crate) const PALE_RED: Colour = Colour("#fde5e6", "#47242a");
pub(crate) const TEAL: Colour = Colour("#00776e", "#4fd0c2");
pub(crate) const PALE_TEAL: Colour = Colour("#d2f0ec", "#1c4542");
pub(crate) const PALE_BLUE: Colour = Colour("#d9eafa", "#203c58");
pub(crate) const PALE_YELLOW: Colour = Colour("#f6f1bd", "#48451a");

#[derive(Clone, Copy)]
pub(crate) struct Area {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) width: f64,
    pub(crate) height: f64,
}

#[derive(Clone, Copy)]
pub(crate) enum Fill {
    None,
    Solid(Colour),
    /// The id of a pattern.
    Pattern(&'static str),
}

#[derive(Clone, Copy)]
pub(crate) struct Font {
    pub(crate) size: f64,
    colour: Colour,
    bold: bool,
    anchor: &'static str,
}

impl Font {
    pub(crate) const fn new(size: f64, colour: Colour) -> Self {
        Self { size, colour, bold: false, anchor: "" }
    }

    pub(crate) const fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    pub(crate) const fn centred(self) -> Self {
        Self { anchor: r#" text-anchor="middle""#, ..self }
    }

    pub(crate) const fn right(self) -> Self {
        Self { anchor: r#" text-anchor="end""#, ..self }
    }

    /// A generous guess, since the viewer chooses the typeface.
    pub(crate) fn width(self, text: &str) -> f64 {
        let ems = |c: char| match c {
            'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | ';' => 0.31,
            'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' => 0.41,
            'm' | 'w' | 'M' | 'W' | '#' | '=' | '…' => 0.92,
            'A'..='Z' => 0.7,
            _ => 0.62 * c.width().unwrap_or(0) as f64,
        };
        text.chars().map(ems).sum::<f64>() * self.size * if self.bold { 1.13 } else { 1.0 }
    }

    /// `text`, cut short if it is wider than `room`.
    pub(crate) fn fit(self, text: &str, room: f64) -> String {
        shorten(text, room, |text| self.width(text))
    }
}

/// `text`, cut short if it takes more than `columns` of a terminal.
pub(crate) fn fit_columns(text: &str, columns: usize) -> String {
    shorten(text, columns as f64, |text| text.width() as f64)
}

fn shorten(text: &str, room: f64, width: impl Fn(&str) -> f64) -> String {
    if width(text) <= room {
        return text.to_owned();
    }
    let ends = text.char_indices().map(|(end, _)| end).take_while(|&end| width(&text[..end]) + width("…") <= room);
    format!("{}…", &text[..ends.last().unwrap_or(0)])
}

/// Breaks `text` at blanks into lines that `fit`. A number stays with its unit.
pub(crate) fn wrap(text: &str, fits: impl Fn(&str) -> bool) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let mut start = 0;
    let breaks = text.match_indices(' ').map(|(at, _)| at);
    for end in breaks.filter(|&at| !text[..at].ends_with(|c: char| c.is_ascii_digit())).chain([text.len()]) {
        let word = &text[std::mem::replace(&mut start, end)..end];
        match lines.last_mut() {
            Some(line) if fits(&format!("{line}{word}")) => line.push_str(word),
            _ => lines.push(word.trim_start().to_owned()),
        }
    }
    lines
}

pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // XML has no way to write these.
            '\0'..='\t' | '\u{b}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A coordinate, to a tenth of a pixel.
pub(crate) fn px(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

/// Gives each place in the source one index.
#[derive(Default)]
pub(crate) struct Sources(pub(crate) Vec<Span>);

impl Sources {
    pub(crate) fn index(&mut self, span: Span) -> usize {
        self.0.iter().rposition(|known| *known == span).unwrap_or_else(|| {
            self.0.push(span);
            self.0.len() - 1
        })
    }
}

pub(crate) struct Canvas {
    theme: Option<Theme>,
    body: String,
    used: Vec<Colour>,
    sources: Sources,
}

impl Canvas {
    pub(crate) fn new(theme: Option<Theme>) -> Self {
        Self { theme, body: String::new(), used: Vec::new(), sources: Sources::default() }
    }

    pub(crate) fn colour(&mut self, colour: Colour) -> &'static str {
        if !self.used.contains(&colour) {
            self.used.push(colour);
        }
        if self.theme == Some(Theme::Dark) { colour.1 } else { colour.0 }
    }

    pub(crate) fn raw(&mut self, markup: std::fmt::Arguments) {
        let _ = writeln!(self.body, "{markup}");
    }

    /// What `draw` draws shows `tooltip`, and leads to `source`.
    pub(crate) fn group(&mut self, source: Span, tooltip: &str, draw: impl FnOnce(&mut Self)) {
        let index = self.sources.index(source);
        self.raw(format_args!(r#"<g data-source="{index}"><title>{}</title>"#, escape(tooltip)));
        draw(self);
        self.raw(format_args!("</g>"));
    }

    fn paint(&mut self, fill: Fill, stroke: Option<(Colour, f64)>) -> String {
        let fill = match fill {
            Fill::None => "none".to_owned(),
            Fill::Solid(colour) => self.colour(colour).to_owned(),
            Fill::Pattern(id) => format!("url(#{id})"),
        };
        match stroke {
            Some((colour, width)) => {
                format!(r#"fill="{fill}" stroke="{}" stroke-width="{width}""#, self.colour(colour))
            }
            None => format!(r#"fill="{fill}""#),
        }
    }

    pub(crate) fn rect(&mut self, area: Area, fill: Fill, stroke: Option<(Colour, f64)>) {
        self.rounded(area, 0.0, fill, stroke);
    }

    pub(crate) fn rounded(&mut self, area: Area, radius: f64, fill: Fill, stroke: Option<(Colour, f64)>) {
        let ([x, y, width, height], paint) =
            ([area.x, area.y, area.width, area.height].map(px), self.paint(fill, stroke));
        let corners = if radius > 0.0 { format!(r#" rx="{radius}""#) } else { String::new() };
        self.raw(format_args!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}"{corners} {paint}/>"#));
    }

    pub(crate) fn path(&mut self, data: &str, fill: Fill, stroke: Option<(Colour, f64)>) {
        let paint = self.paint(fill, stroke);
        self.raw(format_args!(r#"<path d="{data}" {paint}/>"#));
    }

    pub(crate) fn stroke(&mut self, data: &str, colour: Colour, width: f64) {
        self.path(data, Fill::None, Some((colour, width)));
    }

    pub(crate) fn dashed(&mut self, data: &str, colour: Colour, width: f64) {
        let paint = self.paint(Fill::None, Some((colour, width)));
        self.raw(format_args!(r#"<path d="{data}" {paint} stroke-dasharray="4 3"/>"#));
    }

    /// `y` is the middle of the line.
    pub(crate) fn text(&mut self, x: f64, y: f64, font: Font, text: &str) {
        let (x, y, colour) = (px(x), px(y + font.size * 0.35), self.colour(font.colour));
        let (Font { size, anchor, .. }, text) = (font, escape(text));
        let weight = if font.bold { r#" font-weight="bold""# } else { "" };
        self.raw(format_args!(
            r#"<text x="{x}" y="{y}" font-size="{size}" fill="{colour}"{anchor}{weight}>{text}</text>"#
        ));
    }

    pub(crate) fn finish(mut self, title: &str, width: f64, height: f64) -> Picture {
        let (paper, width, height) = (self.colour(PAPER), width.ceil(), height.ceil());
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"dseir\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"system-ui, sans-serif\" role=\"img\" aria-label=\"{}\">\n",
            escape(title)
        );
        if self.theme.is_none() {
            svg += "<style>@media (prefers-color-scheme: dark) {\n";
            for Colour(light, dark) in &self.used {
                let _ =
                    writeln!(svg, ".dseir [fill='{light}']{{fill:{dark}}} .dseir [stroke='{light}']{{stroke:{dark}}}");
            }
            svg += "}</style>\n";
        }
        let _ = write!(svg, "<rect width=\"{width}\" height=\"{height}\" fill=\"{paper}\"/>\n{}</svg>\n", self.body);
        Picture { svg, sources: self.sources.0 }
    }
}
