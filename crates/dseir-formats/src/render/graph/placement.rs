//! Where boxes and arrows go. `layout-rs` lays out each connected part, and the parts are set in lines like words.

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use crate::render::svg::Area;

const GAP: f64 = 18.0;
/// From one line of an arrow's label to the next.
pub(super) const LABEL_LINE: f64 = 13.0;
/// `layout-rs` takes cubic time, so a part with more boxes and arrows than this is set without its arrows.
const MAX_PART: usize = 400;
/// It bends an arrow twice for each layer that it spans. The longest arrows are left out to keep below this many bends.
const MAX_BENDS: usize = 1000;
/// A part with more bends is not searched for fewer crossings.
const MAX_TIDIED: usize = 150;
/// A part that is wider than this many lines runs downward.
const MAX_OVERHANG: f64 = 1.3;

pub(super) struct Link<'a> {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) label: &'a str,
}

pub(super) struct Curve {
    /// Indexes the links.
    pub(super) link: usize,
    /// The start and its control point, then each further control point with its end.
    pub(super) points: Vec<Point>,
    /// Whether it runs from the head to the tail.
    pub(super) is_reversed: bool,
}

#[derive(Default)]
pub(super) struct Placement {
    /// Each with its index.
    pub(super) boxes: Vec<(usize, Area)>,
    pub(super) curves: Vec<Curve>,
    pub(super) labels: Vec<(Point, String)>,
    pub(super) width: f64,
    pub(super) height: f64,
}

/// Places boxes of `sizes` from `origin` on, in lines of about `room`.
pub(super) fn place(sizes: &[Point], links: &[Link], origin: Point, room: f64) -> Placement {
    let mut whole = Placement::default();
    let (mut x, mut y, mut follows_chain) = (0.0, 0.0, false);
    for (members, own) in parts(sizes.len(), links) {
        let pieces = if own.is_empty() || members.len() + own.len() > MAX_PART {
            members.iter().map(|&member| lone(member, sizes[member])).collect()
        } else {
            let (own, bends) = affordable(sizes.len(), links, &own);
            let lay = |orientation| lay_out(sizes, links, &members, &own, orientation, bends <= MAX_TIDIED);
            let across = lay(Orientation::LeftToRight);
            let down = (across.width > room * MAX_OVERHANG).then(|| lay(Orientation::TopToBottom));
            vec![down.filter(|down| down.width < across.width).unwrap_or(across)]
        };
        for mut piece in pieces {
            // A box beside a chain would seem to belong to it.
            let is_chain = piece.boxes.len() > 1;
            if x > 0.0 && (x + piece.width > room || is_chain || follows_chain) {
                (x, y) = (0.0, whole.height + GAP);
            }
            piece.shift(origin.add(Point::new(x, y)));
            (whole.width, whole.height) = (whole.width.max(x + piece.width), whole.height.max(y + piece.height));
            (x, follows_chain) = (x + piece.width + GAP, is_chain);
            whole.boxes.extend(piece.boxes);
            whole.curves.extend(piece.curves);
            whole.labels.extend(piece.labels);
        }
    }
    whole
}

/// The boxes and the links of each connected part, with those of one box last.
fn parts(count: usize, links: &[Link]) -> Vec<(Vec<usize>, Vec<usize>)> {
    let mut leaders: Vec<usize> = (0..count).collect();
    for link in links {
        let (a, b) = (leaders[link.from], leaders[link.to]);
        leaders.iter_mut().filter(|leader| **leader == a.max(b)).for_each(|leader| *leader = a.min(b));
    }
    let mut parts = vec![(Vec::new(), Vec::new()); count];
    (0..count).for_each(|member| parts[leaders[member]].0.push(member));
    links.iter().enumerate().for_each(|(index, link)| parts[leaders[link.from]].1.push(index));
    parts.retain(|(members, _)| !members.is_empty());
    parts.sort_by_key(|(members, _)| members.len() == 1);
    parts
}

/// Those of the links `own` that can be laid out in good time, each with whether it points backward, and about how
/// many bends they have.
fn affordable(count: usize, links: &[Link], own: &[usize]) -> (Vec<(usize, bool)>, usize) {
    // An arrow that would close a cycle is turned round.
    let mut onward = vec![Vec::new(); count];
    for &Link { from, to, .. } in own.iter().map(|&index| &links[index]).filter(|link| link.from != link.to) {
        let (mut reached, mut open) = (vec![false; count], vec![to]);
        while let Some(next) = open.pop() {
            if !std::mem::replace(&mut reached[next], true) {
                open.extend(&onward[next]);
            }
        }
        if reached[from] { onward[to].push(from) } else { onward[from].push(to) }
    }
    let mut layers = vec![0_usize; count];
    for _ in own {
        for (from, targets) in onward.iter().enumerate() {
            targets.iter().for_each(|&to| layers[to] = layers[to].max(layers[from] + 1));
        }
    }
    let bends = |index: usize| 2 * layers[links[index].from].abs_diff(layers[links[index].to]).max(1);
    let (mut kept, mut total) = (own.to_vec(), 0);
    kept.sort_by_key(|&index| bends(index));
    kept.retain(|&index| {
        total += bends(index);
        total <= MAX_BENDS
    });
    // Layer by layer, so that no path leads on from an arrow's head when `layout-rs` looks for one.
    let ends = |index: usize| (layers[links[index].from], layers[links[index].to]);
    kept.sort_by_key(|&index| (ends(index).0.min(ends(index).1), index));
    (kept.into_iter().map(|index| (index, ends(index).0 > ends(index).1)).collect(), total)
}

fn lone(index: usize, size: Point) -> Placement {
    let boxes = vec![(index, Area { x: 0.0, y: 0.0, width: size.x, height: size.y })];
    Placement { boxes, width: size.x, height: size.y, ..Placement::default() }
}

fn lay_out(
    sizes: &[Point],
    links: &[Link],
    members: &[usize],
    own: &[(usize, bool)],
    orientation: Orientation,
    tidy: bool,
) -> Placement {
    let (mut graph, look) = (VisualGraph::new(orientation), StyleAttr { font_size: 7, ..StyleAttr::simple() });
    let element = |size| Element::create(ShapeKind::new_box(""), look.clone(), orientation.flip(), size);
    let handles: Vec<_> = members.iter().map(|&member| graph.add_node(element(sizes[member]))).collect();
    let handle = |member: usize| handles[members.partition_point(|&other| other < member)];
    // Its checks for cycles follow every path, which takes exponential time.
    graph.dag.set_validate(false);
    for &(index, is_turned) in own {
        // `layout-rs` takes a line to be as high as a letter is wide, so blank lines make up the room.
        let blank = "\n ".repeat(links[index].label.matches('\n').count());
        let (text, properties) = (links[index].label.to_owned() + &blank, Some(index.to_string()));
        let arrow = Arrow { text, properties, look: look.clone(), ..Arrow::default() };
        let (from, to) = (handle(links[index].from), handle(links[index].to));
        if is_turned { graph.add_edge(arrow.reverse(), to, from) } else { graph.add_edge(arrow, from, to) }
    }
    let mut part = Placement::default();
    graph.do_it(false, !tidy, false, &mut part);
    for (&member, &handle) in members.iter().zip(&handles) {
        let (centre, size) = (graph.pos(handle).center(), sizes[member]);
        let area = Area { x: centre.x - size.x / 2.0, y: centre.y - size.y / 2.0, width: size.x, height: size.y };
        part.boxes.push((member, area));
    }

    let boxes =
        part.boxes.iter().flat_map(|(_, it)| [Point::new(it.x, it.y), Point::new(it.x + it.width, it.y + it.height)]);
    let labels = part.labels.iter().flat_map(|(centre, text)| {
        let widest = text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
        let half = Point::new(3.5 * widest as f64, 1.5 + LABEL_LINE * text.lines().count() as f64 / 2.0);
        [centre.sub(half), centre.add(half)]
    });
    let corners: Vec<Point> = boxes.chain(labels).chain(part.curves.iter().flat_map(|it| it.points.clone())).collect();
    let extreme = |pick: fn(f64, f64) -> f64| {
        corners.iter().copied().reduce(|a, b| Point::new(pick(a.x, b.x), pick(a.y, b.y))).unwrap_or(Point::zero())
    };
    let (least, most) = (extreme(f64::min), extreme(f64::max));
    part.shift(least.neg());
    Placement { width: most.x - least.x, height: most.y - least.y, ..part }
}

impl Placement {
    fn shift(&mut self, by: Point) {
        self.boxes.iter_mut().for_each(|(_, area)| (area.x, area.y) = (area.x + by.x, area.y + by.y));
        let labels = self.labels.iter_mut().map(|(centre, _)| centre);
        self.curves
            .iter_mut()
            .flat_map(|curve| &mut curve.points)
            .chain(labels)
            .for_each(|point| *point = point.add(by));
    }
}

/// Keeps the arrows and their labels. The boxes are read from the graph.
impl RenderBackend for Placement {
    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        self.labels.extend((!text.is_empty()).then(|| (centre, text.trim_end().to_owned())));
    }

    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        heads: (bool, bool),
        _: &StyleAttr,
        link: Option<String>,
        _: &str,
    ) {
        let (points, link) =
            (path.iter().flat_map(|&(a, b)| [a, b]).collect(), link.and_then(|link| link.parse().ok()));
        self.curves.extend(link.map(|link| Curve { link, points, is_reversed: heads.0 }));
    }

    fn draw_rect(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {}

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
