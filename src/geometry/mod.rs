//! Polygons and triangle meshes, and where a line along an axis passes through them.

mod mesh;
mod polygon;
mod sets;
mod shells;
mod stl;

pub use mesh::{Mesh, Triangle};
pub use polygon::Polygon;
pub use sets::Sets;
pub use stl::Stl;

/// A line along one axis.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub axis: usize,
    /// Any of its points.
    pub through: [f64; 3],
}

impl Line {
    pub fn at(self, position: f64) -> [f64; 3] {
        let mut point = self.through;
        point[self.axis] = position;
        point
    }
}

/// Where a line enters a region, and where it leaves.
pub type Span = [f64; 2];

/// The lowest and the highest corner of a box.
pub type Bounds = [[f64; 3]; 2];

pub const EVERYWHERE: Bounds = [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]];

pub fn bounds_of(points: impl Iterator<Item = [f64; 3]>) -> Bounds {
    points.fold([EVERYWHERE[1], EVERYWHERE[0]], |[low, high], point| {
        [[0, 1, 2].map(|a| low[a].min(point[a])), [0, 1, 2].map(|a| high[a].max(point[a]))]
    })
}

pub fn difference(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|i| a[i] - b[i])
}

pub fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

/// `from` + `distance` × `direction`.
pub fn along(from: [f64; 3], direction: [f64; 3], distance: f64) -> [f64; 3] {
    [0, 1, 2].map(|i| from[i] + distance * direction[i])
}

pub fn length(vector: [f64; 3]) -> f64 {
    crate::simd::dot(vector, vector).sqrt()
}

fn distance_to_segment(point: [f64; 3], [from, to]: [[f64; 3]; 2]) -> f64 {
    let (edge, offset) = (difference(to, from), difference(point, from));
    let share = crate::simd::dot(offset, edge) / crate::simd::dot(edge, edge).max(f64::MIN_POSITIVE);
    length(along(offset, edge, -share.clamp(0.0, 1.0)))
}

/// The spans between `crossings`, each with the sense in which the surface is crossed, so that shells may overlap.
fn spans_between(mut crossings: Vec<(f64, i32)>) -> Vec<Span> {
    crossings.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let (mut spans, mut winding, mut start) = (vec![], 0, 0.0);
    for (position, sense) in crossings {
        if winding == 0 {
            start = position;
        }
        winding += sense;
        if winding == 0 {
            spans.push([start, position]);
        }
    }
    spans
}
