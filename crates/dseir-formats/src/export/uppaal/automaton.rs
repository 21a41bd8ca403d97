//! Templates, where their parts are drawn, and their XML.

type Point = (i32, i32);

const LINE_HEIGHT: i32 = 17;
const CHARACTER_WIDTH: i32 = 8;

pub(super) struct Template {
    name: String,
    declarations: String,
    /// The first is the initial one.
    locations: Vec<Location>,
    edges: Vec<Edge>,
}

struct Location {
    name: &'static str,
    at: Point,
    invariant: String,
    committed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct LocationId(usize);

/// The way that an edge takes.
#[derive(Clone, Copy)]
pub(super) enum Route {
    /// Rightward or downward.
    Straight,
    /// Round by a level this far above the source.
    Above(i32),
    Below(i32),
    Left(i32),
    Right(i32),
}

pub(super) struct Edge {
    ends: [LocationId; 2],
    route: Route,
    /// In the order of [`LABEL_KINDS`].
    labels: [String; 4],
}

const LABEL_KINDS: [&str; 4] = ["select", "guard", "synchronisation", "assignment"];

impl Edge {
    fn label(&mut self, kind: usize, text: impl Into<String>) -> &mut Self {
        self.labels[kind] = text.into();
        self
    }

    pub(super) fn select(&mut self, text: impl Into<String>) -> &mut Self {
        self.label(0, text)
    }

    pub(super) fn guard(&mut self, text: impl Into<String>) -> &mut Self {
        self.label(1, text)
    }

    pub(super) fn sync(&mut self, text: impl Into<String>) -> &mut Self {
        self.label(2, text)
    }

    pub(super) fn update(&mut self, text: impl Into<String>) -> &mut Self {
        self.label(3, text)
    }

    /// Its nails, and the top left corner of its labels.
    fn drawing(&self, (x, y): Point, (to_x, to_y): Point) -> (Vec<Point>, Point) {
        let lines = || self.labels.iter().flat_map(|label| label.lines());
        let height = lines().count() as i32 * LINE_HEIGHT;
        let width = lines().map(str::len).max().unwrap_or(0) as i32 * CHARACTER_WIDTH;
        // A loop needs room between its two sides.
        let spread = if (x, y) == (to_x, to_y) { 20 } else { 0 };
        // An arc leaves aslant, so that it keeps clear of the loops at its ends.
        let slant = (to_x - x).signum() * 130 - spread;
        let across = |level: i32| vec![(x + slant, level), (to_x - slant, level)];
        let along = |level: i32| vec![(level, y - spread), (level, to_y + spread)];
        let (middle_x, middle_y) = ((x + to_x - width) / 2, (y + to_y - height) / 2);
        match self.route {
            Route::Straight if y == to_y => (Vec::new(), (middle_x, y - height - 4)),
            Route::Straight => (Vec::new(), (x + 8, middle_y)),
            Route::Above(distance) => (across(y - distance), (middle_x, y - distance - height - 4)),
            Route::Below(distance) => (across(y + distance), (middle_x, y + distance + 4)),
            Route::Left(distance) => (along(x - distance), (x - distance - width - 8, middle_y)),
            Route::Right(distance) => (along(x + distance), (x + distance + 8, middle_y)),
        }
    }
}

impl Template {
    pub(super) fn new(name: String, declarations: String) -> Self {
        Self { name, declarations, locations: Vec::new(), edges: Vec::new() }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn location(&mut self, name: &'static str, at: Point, invariant: &str) -> LocationId {
        self.locations.push(Location { name, at, invariant: invariant.to_owned(), committed: false });
        LocationId(self.locations.len() - 1)
    }

    /// A location in which no time passes, and nothing moves without this automaton.
    pub(super) fn committed(&mut self, name: &'static str, at: Point) -> LocationId {
        self.locations.push(Location { name, at, invariant: String::new(), committed: true });
        LocationId(self.locations.len() - 1)
    }

    pub(super) fn edge(&mut self, from: LocationId, to: LocationId, route: Route) -> &mut Edge {
        let index = self.edges.len();
        self.edges.push(Edge { ends: [from, to], route, labels: Default::default() });
        &mut self.edges[index]
    }

    /// Lets a wait in `at` end when the clock `x` is within `window`: by beginning an instant, or when asked through
    /// `channel` in one that another has begun. Returns the edge that ends it.
    pub(super) fn wait(
        &mut self,
        (at, then, route): (LocationId, LocationId, Route),
        (earliest, latest): (&str, Option<&str>),
        channel: &str,
    ) -> &mut Edge {
        let may_end = format!("x >= {earliest}");
        let may_stay = latest.map_or("!calling".to_owned(), |latest| format!("!calling && x < {latest}"));
        self.locations[at.0].invariant = latest.map(|latest| format!("x <= {latest}")).unwrap_or_default();
        self.edge(at, at, Route::Above(80)).guard(&may_end).sync("wake!").update("calling = true");
        self.edge(at, at, Route::Below(80)).guard(may_stay).sync(channel);
        self.edge(at, then, route).guard(may_end).sync(channel)
    }

    /// Ids are unique in a file, so they count on from `first_id`.
    pub(super) fn to_xml(&self, first_id: &mut usize) -> String {
        let first = std::mem::replace(first_id, *first_id + self.locations.len());
        let mut xml = "  <template>\n".to_owned() + &element(2, "name", "", &self.name);
        xml += &element(2, "declaration", "", &self.declarations);
        for (id, Location { name, at: (x, y), invariant, committed }) in (first..).zip(&self.locations) {
            let left_of = |text: &str| x - 18 - text.len() as i32 * CHARACTER_WIDTH;
            xml += &format!("    <location id=\"id{id}\" x=\"{x}\" y=\"{y}\">\n");
            xml += &element(3, "name", &format!(" x=\"{}\" y=\"{}\"", left_of(name), y - 24), name);
            xml += &label("invariant", (left_of(invariant), y + 6), invariant);
            xml += if *committed { "      <committed/>\n    </location>\n" } else { "    </location>\n" };
        }
        xml += &format!("    <init ref=\"id{first}\"/>\n");
        for edge in &self.edges {
            let [from, to] = edge.ends.map(|end| end.0);
            let (nails, (x, mut y)) = edge.drawing(self.locations[from].at, self.locations[to].at);
            xml += &format!("    <transition>\n      <source ref=\"id{}\"/>\n", first + from);
            xml += &format!("      <target ref=\"id{}\"/>\n", first + to);
            for (kind, text) in LABEL_KINDS.iter().zip(&edge.labels) {
                xml += &label(kind, (x, y), text);
                y += text.lines().count() as i32 * LINE_HEIGHT;
            }
            xml.extend(nails.iter().map(|(x, y)| format!("      <nail x=\"{x}\" y=\"{y}\"/>\n")));
            xml += "    </transition>\n";
        }
        xml + "  </template>\n"
    }
}

fn label(kind: &str, (x, y): Point, text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    element(3, "label", &format!(" kind=\"{kind}\" x=\"{x}\" y=\"{y}\""), text)
}

pub(super) fn element(depth: usize, tag: &str, attributes: &str, text: &str) -> String {
    let is_forbidden = |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_forbidden, " ");
    format!("{}<{tag}{attributes}>{text}</{tag}>\n", "  ".repeat(depth))
}
