//! Flows around solids.

mod bodies;
mod dense_vapour;
mod supersonic;
mod walls;
mod wetting;

pub use bodies::{cylinder, meshes};
pub use dense_vapour::nozzle;
pub use supersonic::supersonic;
pub use walls::walls;
pub use wetting::wetting;

use super::lab::Trial;
use super::report::mean;
use crate::grid::Region;
use crate::io::Quantity;

impl Trial<'_> {
    /// The centre of each cell that is mostly fluid, and its `quantity`.
    fn fluid_cells(&self, quantity: Quantity) -> Vec<([f64; 3], [f64; 3])> {
        let domain = &self.simulation.case.domain;
        let cells = Region::of(domain.cells).cells().filter(|&cell| self.value(Quantity::Solid, cell)[0] < 0.5);
        cells.map(|cell| (domain.centre_of(cell), self.value(quantity, cell))).collect()
    }

    /// The x and the pressure of each facet of the first solid, whose surface must be monitored.
    fn surface_pressure(&self) -> Vec<(f64, f64)> {
        self.simulation.surface_rows(0).iter().map(|row| (row[0], row[7])).collect()
    }
}

/// The mean of those `points` that lie `within` a range of x.
fn mean_over(points: &[(f64, f64)], within: std::ops::Range<f64>) -> f64 {
    mean(points.iter().filter(|point| within.contains(&point.0)).map(|point| point.1))
}
