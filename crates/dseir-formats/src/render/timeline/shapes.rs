//! How each kind of bar and mark looks. They differ in shape or pattern, and not only in colour.

use super::rows::{Look, Mark};
use crate::render::svg::{
    Area, BLUE, Canvas, Colour, FAINT, Fill, Font, GRID, INK, ORANGE, PALE, PALE_ORANGE, PALE_PURPLE, PALE_TEAL,
    PALE_YELLOW, PAPER, PURPLE, RED, TEAL, px,
};

pub(super) const LABEL_SIZE: f64 = 11.0;
/// The diameter of the mark of a read, a write or a counted end.
pub(super) const BADGE: f64 = 13.0;

pub(super) fn define_patterns(canvas: &mut Canvas, has_windows: bool) {
    let patterns = [
        ("dseir-blocked", PALE_ORANGE, ORANGE, "M-1 1L1-1M0 6L6 0M5 7L7 5"),
        ("dseir-sleeping", PAPER, FAINT, "M2.4 3h1.2"),
        ("dseir-waiting", PAPER, TEAL, "M3 0v6"),
    ];
    let closed = has_windows.then_some(("dseir-closed", PAPER, GRID, "M0 0L6 6M0 6L6 0"));
    canvas.raw(format_args!("<defs>"));
    for (id, ground, line, data) in patterns.into_iter().chain(closed) {
        canvas.raw(format_args!(r#"<pattern id="{id}" width="6" height="6" patternUnits="userSpaceOnUse">"#));
        canvas.rect(Area { x: 0.0, y: 0.0, width: 6.0, height: 6.0 }, Fill::Solid(ground), None);
        canvas.stroke(data, line, 1.2);
        canvas.raw(format_args!("</pattern>"));
    }
    canvas.raw(format_args!("</defs>"));
}

/// The inside, the outline, and what to put behind a label.
fn paints(look: Look) -> (Fill, Colour, Option<Colour>) {
    match look {
        Look::Running => (Fill::Solid(BLUE), BLUE, None),
        Look::Ready | Look::Delayed => (Fill::Solid(PALE), FAINT, None),
        Look::Blocked => (Fill::Pattern("dseir-blocked"), ORANGE, Some(PALE_ORANGE)),
        Look::Sleeping => (Fill::Pattern("dseir-sleeping"), FAINT, Some(PAPER)),
        Look::Waiting => (Fill::Pattern("dseir-waiting"), TEAL, Some(PAPER)),
        Look::Closed => (Fill::Pattern("dseir-closed"), FAINT, Some(PAPER)),
        Look::Open => (Fill::Solid(PALE_YELLOW), FAINT, None),
        Look::Carried => (Fill::Solid(PALE_ORANGE), ORANGE, None),
        Look::Idle | Look::Counted => (Fill::Solid(PAPER), ORANGE, None),
        Look::Held => (Fill::Solid(PALE_PURPLE), PURPLE, None),
        Look::Filled | Look::Queued => (Fill::Solid(PALE_TEAL), TEAL, None),
    }
}

pub(super) fn bar(canvas: &mut Canvas, look: Look, area: Area) {
    let (fill, outline, _) = paints(look);
    match look {
        Look::Delayed => {
            let data = format!("M{} {}h{}", px(area.x), px(area.y + area.height / 2.0), px(area.width));
            canvas.dashed(&data, FAINT, 1.5);
        }
        // A gap parts one job from the next.
        Look::Running if area.width > 4.0 => canvas.rect(Area { width: area.width - 0.8, ..area }, fill, None),
        Look::Running => canvas.rect(area, fill, None),
        Look::Ready if area.width < 3.0 => canvas.rect(area, fill, None),
        Look::Ready | Look::Closed | Look::Open => canvas.rect(area, fill, Some((outline, 0.4))),
        _ => canvas.rect(area, fill, Some((outline, 1.0))),
    }
}

/// Many bars at once, each too thin for a pattern.
pub(super) fn crowd(canvas: &mut Canvas, look: Look, data: &str) {
    let (_, outline, _) = paints(look);
    canvas.path(data, Fill::Solid(if matches!(look, Look::Ready | Look::Closed) { PALE } else { outline }), None);
}

/// `used` is the part of `whole` that is in use.
pub(super) fn store(canvas: &mut Canvas, whole: Area, used: Area) {
    canvas.rect(used, Fill::Solid(PALE_TEAL), None);
    canvas.rect(whole, Fill::None, Some((TEAL, 0.7)));
}

/// The line under a task's bars while it has a lock.
pub(super) fn hold(canvas: &mut Canvas, area: Area) {
    canvas.rect(area, Fill::Solid(PURPLE), None);
}

/// Writes the first of `labels` that fits.
pub(super) fn label(canvas: &mut Canvas, look: Look, area: Area, labels: &[String]) {
    let font = Font::new(LABEL_SIZE, if look == Look::Running { PAPER } else { INK }).centred();
    let Some(label) = labels.iter().find(|label| font.width(label) + 5.0 <= area.width) else { return };
    let (x, y, width) = (area.x + area.width / 2.0, area.y + area.height / 2.0, font.width(label) + 4.0);
    if let (.., Some(ground)) = paints(look) {
        canvas.rect(Area { x: x - width / 2.0, y: y - 6.0, width, height: 12.0 }, Fill::Solid(ground), None);
    }
    canvas.text(x, y, font, label);
}

/// Arrows reach from `top` to `bottom`; the others sit at the top.
pub(super) fn mark(canvas: &mut Canvas, mark: Mark, x: f64, top: f64, bottom: f64) {
    let [x, top, bottom] = [x, top, bottom].map(px);
    match mark {
        Mark::Arrival(_) => {
            canvas.path(&format!("M{x} {bottom}V{top}l-2.5 5h5l-2.5-5"), Fill::Solid(INK), Some((INK, 1.0)))
        }
        Mark::Deadline(_) => canvas.stroke(&format!("M{x} {top}V{bottom}m-3.5-6l3.5 6l3.5-6"), INK, 1.0),
        Mark::Token(_) => {
            canvas.path(&format!("M{x} {top}l4.5 4.5l-4.5 4.5l-4.5-4.5z"), Fill::Solid(TEAL), Some((PAPER, 0.8)))
        }
        Mark::SliceEnd(_) => {
            canvas.path(&format!("M{x} {top}m-3.5 0h7l-3.5 7z"), Fill::Solid(PURPLE), None);
        }
        Mark::Read(_) => badge(canvas, x, (top + bottom) / 2.0, "R", true),
        Mark::Write(_) => badge(canvas, x, (top + bottom) / 2.0, "W", true),
        Mark::EarlyRead(_) => badge(canvas, x, (top + bottom) / 2.0, "r", false),
        Mark::LateWrite(_) => badge(canvas, x, (top + bottom) / 2.0, "w", false),
        Mark::End(_, number) => badge(canvas, x, (top + bottom) / 2.0, &number.to_string(), true),
        Mark::Miss(_) => {
            let middle = px((top + bottom) / 2.0);
            let disc = format!("M{x} {middle}m-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0");
            canvas.path(&disc, Fill::Solid(RED), Some((PAPER, 1.5)));
            canvas.stroke(&format!("M{x} {middle}m-3.5-3.5l7 7m0-7l-7 7"), PAPER, 2.0);
        }
    }
}

/// A letter or a number in a disc.
fn badge(canvas: &mut Canvas, x: f64, y: f64, text: &str, is_solid: bool) {
    let (ground, ink) = if is_solid { (ORANGE, PAPER) } else { (PAPER, ORANGE) };
    let font = Font::new(9.0, ink).bold().centred();
    let width = (font.width(text) + 3.0).max(BADGE);
    let area = Area { x: x - width / 2.0, y: y - BADGE / 2.0, width, height: BADGE };
    canvas.rounded(area, BADGE / 2.0, Fill::Solid(ground), Some((ORANGE, 1.0)));
    canvas.text(x, y, font, text);
}
