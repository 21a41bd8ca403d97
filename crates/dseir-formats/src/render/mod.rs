//! Pictures: the graph of a mapping, the timeline of a run, and plots of many runs or designs.

mod graph;
mod plots;
mod svg;
mod timeline;

pub use graph::Graph;
pub use plots::{Cell, Histogram, Standing, VerdictMap, histograms};
pub use svg::{Picture, Theme};
pub use timeline::{Chart, Plot, Timeline, Window};
