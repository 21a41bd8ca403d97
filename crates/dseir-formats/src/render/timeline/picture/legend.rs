//! The key below a picture.

use std::collections::{BTreeMap, BTreeSet};

use super::{MARGIN, SMALL};
use crate::render::svg::{Area, Canvas, Fill, GRID};
use crate::render::timeline::rows::{Look, Mark, Owner, Row};
use crate::render::timeline::shapes;

/// Explains what the rows have. Returns the middle of its last line.
pub(super) fn draw(canvas: &mut Canvas, rows: &[Row], marks: &[(i64, Mark)], mut y: f64, width: f64) -> f64 {
    let looks: BTreeSet<Look> =
        rows.iter().flat_map(|row| row.bars.iter().chain(&row.delays)).map(|bar| bar.what.look()).collect();
    let marks: BTreeMap<&str, Mark> = marks.iter().map(|&(_, mark)| (mark.name(), mark)).collect();
    let mut x = MARGIN;
    let mut entry = |canvas: &mut Canvas, name: &str, sample: f64| {
        let needed = sample + 5.0 + SMALL.width(name);
        if x + needed > width - MARGIN {
            (x, y) = (MARGIN, y + 20.0);
        }
        canvas.text(x + sample + 5.0, y, SMALL, name);
        x += needed + 14.0;
        Area { x: x - needed - 14.0, y: y - 6.0, width: sample, height: 12.0 }
    };
    for look in looks {
        let area = entry(canvas, look.name(), 22.0);
        match look {
            Look::Held => shapes::hold(canvas, Area { y: area.y + 4.0, height: 4.0, ..area }),
            _ => shapes::bar(canvas, look, area),
        }
    }
    if rows.iter().any(|row| matches!(row.owner, Owner::Windows(_))) {
        let area = entry(canvas, "window closed", 22.0);
        canvas.rect(area, Fill::Solid(GRID), None);
    }
    for (name, mark) in marks {
        let area = entry(canvas, name, if mark.is_badge() || matches!(mark, Mark::Miss(_)) { 16.0 } else { 8.0 });
        let reach = if matches!(mark, Mark::Token(_)) { -1.5 } else { 2.0 };
        shapes::mark(canvas, mark, area.x + area.width / 2.0, area.y - reach, area.y + area.height + reach);
    }
    y
}
