//! A mapping as SVG. A task carries a tag for each of its resources and locks, where lines to them would tangle.

use dseir_model::Span;
use dseir_model::system::{ResourceId, SchedulerId, TaskId};
use layout::core::geometry::Point;

use super::Graph;
use super::edges::{Edge, Kind};
use super::placement::{Curve, LABEL_LINE, Link, place};
use crate::render::svg::{
    Area, Canvas, Colour, FAINT, Fill, Font, INK, PALE, PALE_BLUE, PALE_ORANGE, PALE_PURPLE, PALE_RED, PALE_TEAL,
    PALE_YELLOW, PAPER, RED, STRIPE, TEAL, px,
};
use crate::render::{Picture, Theme};

const MARGIN: f64 = 16.0;
const ROOM: f64 = 1000.0;
const PADDING: f64 = 9.0;
const LINE: f64 = 15.0;
const TAG_LINE: f64 = 20.0;
const MAX_TEXT: f64 = 260.0;
const NAME: Font = Font::new(13.0, INK).bold();
const SMALL: Font = Font::new(11.0, FAINT);
const TAG: Font = Font::new(11.0, INK);
const TINTS: [Colour; 5] = [PALE_BLUE, PALE_ORANGE, PALE_TEAL, PALE_YELLOW, PALE];

/// A task, a scheduler or a resource.
struct Card {
    name: String,
    source: Span,
    lines: Vec<String>,
    tags: Vec<(String, Colour, Span)>,
    ground: Colour,
    radius: f64,
    is_late: bool,
}

pub(super) fn draw(graph: &Graph, theme: Option<Theme>) -> Picture {
    let (mut canvas, mapping, edges) = (Canvas::new(theme), graph.mapping, graph.edges());
    let title = Font::new(14.0, INK).bold();
    canvas.group(mapping.name_span, graph.title, |canvas| canvas.text(MARGIN, MARGIN + 8.0, title, graph.title));
    let tasks: Vec<Card> = mapping.system.task_ids().map(|task| task_card(graph, task)).collect();
    let resources: Vec<Card> =
        (0..mapping.resources.len()).map(|id| resource_card(graph, ResourceId::new(id))).collect();
    let schedulers: Vec<Card> = graph.drawn_schedulers().map(|id| scheduler_card(graph, id)).collect();

    let (mut width, mut y) = (title.width(graph.title), MARGIN + 24.0);
    for (heading, cards, edges) in
        [("Tasks", &tasks, edges.as_slice()), ("Schedulers", &schedulers, &[]), ("Resources", &resources, &[])]
    {
        if cards.is_empty() {
            continue;
        }
        let links = edges.iter().map(|edge| Link { from: edge.from.index(), to: edge.to.index(), label: &edge.label });
        let (sizes, links): (Vec<_>, Vec<_>) = (cards.iter().map(Card::size).collect(), links.collect());
        let placement = place(&sizes, &links, Point::new(MARGIN, y + 22.0), ROOM);
        let heading = match edges.len() - placement.curves.len() {
            0 => heading.to_owned(),
            lost => format!("{heading} (the edges are too many to lay out: {lost} left out, which DOT has)"),
        };
        canvas.text(MARGIN, y + 8.0, SMALL.bold(), &heading);
        placement.curves.iter().for_each(|curve| arrow(&mut canvas, &edges[curve.link], curve));
        for (centre, text) in &placement.labels {
            let top = centre.y - LABEL_LINE * (text.lines().count() - 1) as f64 / 2.0;
            for (index, line) in text.lines().enumerate() {
                canvas.text(centre.x, top + LABEL_LINE * index as f64, SMALL.centred(), line);
            }
        }
        placement.boxes.iter().for_each(|&(index, area)| cards[index].draw(&mut canvas, area));
        (width, y) =
            (width.max(placement.width).max(SMALL.bold().width(&heading)), y + 22.0 + placement.height + MARGIN);
    }
    canvas.finish(graph.title, width + 2.0 * MARGIN, y)
}

fn task_card(graph: &Graph, task: TaskId) -> Card {
    let (mapping, is_late) = (graph.mapping, graph.is_late(task));
    let resources = graph.resources(task).into_iter().map(|id| {
        (format!("on {}", mapping.resources[id].name), TINTS[id.index() % TINTS.len()], mapping.resources[id].name_span)
    });
    let locks = mapping.system.tasks[task].locks().into_iter();
    let locks = locks.map(|id| (format!("locks {}", mapping.locks[id].name), PALE_PURPLE, mapping.locks[id].name_span));
    let scheduler = graph.drawn_scheduler_of(task).map(|id| &mapping.schedulers[id]);
    let scheduler = scheduler.map(|it| (format!("under {}", it.name), PAPER, it.name_span));
    Card {
        name: mapping.tasks[task].name.clone(),
        source: mapping.tasks[task].name_span,
        lines: graph.task_lines(task),
        tags: resources.chain(locks).chain(scheduler).collect(),
        ground: if is_late { PALE_RED } else { STRIPE },
        radius: 8.0,
        is_late,
    }
}

fn scheduler_card(graph: &Graph, id: SchedulerId) -> Card {
    Card {
        name: graph.mapping.schedulers[id].name.clone(),
        source: graph.mapping.schedulers[id].name_span,
        lines: graph.scheduler_lines(id),
        tags: Vec::new(),
        ground: PAPER,
        radius: 0.0,
        is_late: false,
    }
}

fn resource_card(graph: &Graph, id: ResourceId) -> Card {
    let users: Vec<_> = graph.mapping.system.task_ids().filter(|&task| graph.resources(task).contains(&id)).collect();
    let mut used = format!("{} task{}", users.len(), if users.len() == 1 { "" } else { "s" });
    match users.iter().filter(|&&task| graph.is_late(task)).count() {
        0 => {}
        late => used += &format!(", {late} late"),
    }
    Card {
        name: graph.mapping.resources[id].name.clone(),
        source: graph.mapping.resources[id].name_span,
        lines: vec![graph.resource_line(id), used],
        tags: Vec::new(),
        ground: TINTS[id.index() % TINTS.len()],
        radius: 0.0,
        is_late: false,
    }
}

impl Card {
    fn size(&self) -> Point {
        let lines = self.lines.iter().map(|line| SMALL.bold().width(line));
        let tags = self.tags.iter().map(|(tag, ..)| TAG.width(tag) + 10.0);
        let width = lines.chain(tags).fold(NAME.width(&self.name), f64::max).min(MAX_TEXT);
        let height = 18.0 + LINE * self.lines.len() as f64 + TAG_LINE * self.tags.len() as f64;
        Point::new(width.ceil() + 2.0 * PADDING, height + 2.0 * PADDING - 4.0)
    }

    fn draw(&self, canvas: &mut Canvas, area: Area) {
        let (x, mut y) = (area.x + PADDING, area.y + PADDING + 6.0);
        canvas.group(self.source, &format!("{}\n{}", self.name, self.lines.join("\n")), |canvas| {
            let outline = if self.is_late { (RED, 3.0) } else { (FAINT, 1.0) };
            canvas.rounded(area, self.radius, Fill::Solid(self.ground), Some(outline));
            canvas.text(x, y, NAME, &NAME.fit(&self.name, MAX_TEXT));
            y += 2.0;
            for (index, line) in self.lines.iter().enumerate() {
                let font =
                    if self.is_late && index + 1 == self.lines.len() { Font::new(11.0, RED).bold() } else { SMALL };
                y += LINE;
                canvas.text(x, y, font, &font.fit(line, MAX_TEXT));
            }
        });
        for (tag, tint, source) in &self.tags {
            y += TAG_LINE;
            canvas.group(*source, tag, |canvas| {
                let area = Area { x, y: y - 9.0, width: area.width - 2.0 * PADDING, height: 17.0 };
                canvas.rect(area, Fill::Solid(*tint), Some((FAINT, 0.5)));
                canvas.text(x + 5.0, y - 0.5, TAG, &TAG.fit(tag, MAX_TEXT - 10.0));
            });
        }
    }
}

fn arrow(canvas: &mut Canvas, edge: &Edge, curve: &Curve) {
    let ([first, second, ..], [.., last_but_one, last]) = (&curve.points[..], &curve.points[..]) else { return };
    let at = |point: Point| format!("{} {}", px(point.x), px(point.y));
    let mut data = String::new();
    for (index, &point) in curve.points.iter().enumerate() {
        data += match index {
            0 => "M",
            1 => "C",
            4.. if index % 2 == 0 => "S",
            _ => " ",
        };
        data += &at(point);
    }
    let (tip, behind) = if curve.is_reversed { (*first, *second) } else { (*last, *last_but_one) };
    let back = behind.sub(tip).scale(9.0 / behind.distance_to(tip).max(0.1));
    let side = Point::new(-back.y, back.x).scale(0.4);
    let head = format!("M{}L{}L{}z", at(tip), at(tip.add(back).add(side)), at(tip.add(back).sub(side)));

    canvas.group(edge.source, &edge.tooltip, |canvas| {
        match edge.kind {
            Kind::Tokens => canvas.stroke(&data, INK, 1.3),
            Kind::Event => canvas.dashed(&data, INK, 1.3),
            Kind::Sampled => canvas.stroke(&data, TEAL, 1.3),
        }
        match edge.kind {
            Kind::Tokens | Kind::Event => canvas.path(&head, Fill::Solid(INK), None),
            Kind::Sampled => canvas.path(&head, Fill::Solid(PAPER), Some((TEAL, 1.3))),
        }
    });
}
