//! A closed surface of triangles.

use super::{Bounds, Line, Polygon, Span, bounds_of, cross, difference, distance_to_segment, length, spans_between};
use crate::simd::dot;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

#[derive(Clone, Copy, Debug)]
pub struct Triangle(pub [[f64; 3]; 3]);

impl Triangle {
    fn edges(&self) -> [[[f64; 3]; 2]; 3] {
        [0, 1, 2].map(|i| [self.0[i], self.0[(i + 1) % 3]])
    }

    /// Where `line` passes through it, and in which sense.
    ///
    /// An edge is judged in one order of its ends, whichever triangle asks, and a line that meets it counts as
    /// passing just beside it. So no line slips between two triangles, or meets both.
    fn crossing(&self, Line { axis, through }: Line) -> Option<(f64, i32)> {
        let (b, c) = ((axis + 1) % 3, (axis + 2) % 3);
        let sides = self.edges().map(|[from, to]| {
            let ([p, q], flip) = if (from[b], from[c]) < (to[b], to[c]) { ([from, to], 1) } else { ([to, from], -1) };
            let area = (q[b] - p[b]) * (through[c] - p[c]) - (q[c] - p[c]) * (through[b] - p[b]);
            let is_point = (p[b], p[c]) == (q[b], q[c]);
            (
                area.abs(),
                if is_point {
                    0
                } else if area >= 0.0 {
                    flip
                } else {
                    -flip
                },
            )
        });
        let (sense, total) = (sides[0].1, sides[0].0 + sides[1].0 + sides[2].0);
        (sense != 0 && sides.iter().all(|side| side.1 == sense)).then(|| {
            let [first, second, third] = self.0.map(|corner| corner[axis]);
            let offset = sides[2].0 * (second - first) + sides[0].0 * (third - first);
            (first + offset / total.max(f64::MIN_POSITIVE), sense)
        })
    }
}

impl RTreeObject for Triangle {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        let [low, high] = bounds_of(self.0.into_iter());
        AABB::from_corners(low, high)
    }
}

impl PointDistance for Triangle {
    fn distance_2(&self, &point: &[f64; 3]) -> f64 {
        let normal = cross(difference(self.0[1], self.0[0]), difference(self.0[2], self.0[0]));
        let is_within =
            |[from, to]: [[f64; 3]; 2]| dot(cross(difference(to, from), difference(point, from)), normal) > 0.0;
        let distance = if self.edges().into_iter().all(is_within) {
            dot(difference(point, self.0[0]), normal) / length(normal)
        } else {
            self.edges().into_iter().map(|edge| distance_to_segment(point, edge)).fold(f64::INFINITY, f64::min)
        };
        distance * distance
    }
}

#[derive(Debug)]
pub struct Mesh {
    tree: RTree<Triangle>,
    pub bounds: Bounds,
}

impl Mesh {
    /// Neighbouring triangles must all turn the same way.
    pub fn new(triangles: Vec<Triangle>) -> Self {
        let bounds = bounds_of(triangles.iter().flat_map(|triangle| triangle.0));
        Self { tree: RTree::bulk_load(triangles), bounds }
    }

    /// What the plane at `z` cuts out of such a mesh.
    pub fn section(triangles: &[Triangle], z: f64) -> Polygon {
        let cut = |triangle: &Triangle| {
            let point = |rising: bool| {
                let edge = triangle
                    .edges()
                    .into_iter()
                    .find(|[from, to]| (from[2] <= z) == rising && (to[2] > z) == rising)?;
                let [low, high] = if rising { edge } else { [edge[1], edge[0]] };
                let [x, y, _] = super::along(low, difference(high, low), (z - low[2]) / (high[2] - low[2]));
                Some([x, y, 0.0])
            };
            Some([point(true)?, point(false)?])
        };
        Polygon::of_edges(triangles.iter().filter_map(cut).collect(), 2)
    }

    pub fn spans(&self, line: Line) -> Vec<Span> {
        let [low, high] = self.bounds.map(|corner| line.at(corner[line.axis]));
        let near = self.tree.locate_in_envelope_intersecting(AABB::from_corners(low, high));
        spans_between(near.filter_map(|triangle| triangle.crossing(line)).collect())
    }

    /// From `point` to the surface.
    pub fn distance(&self, point: [f64; 3]) -> f64 {
        self.tree.nearest_neighbor(point).map_or(f64::INFINITY, |triangle| triangle.distance_2(&point).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_through_the_corners_and_edges_of_an_octahedron_have_its_exact_chords() {
        let corner =
            |axis: usize, octant: usize| [0, 1, 2].map(|a| if a == axis { [4.0, -4.0][octant >> a & 1] } else { 0.0 });
        let face = |octant: usize| {
            Triangle(
                if octant.count_ones().is_multiple_of(2) { [0, 1, 2] } else { [0, 2, 1] }
                    .map(|axis| corner(axis, octant)),
            )
        };
        let triangles: Vec<_> = (0..8).map(face).collect();
        let (section, mesh) = (Mesh::section(&triangles, 1.0), Mesh::new(triangles));
        for (axis, i) in (0..3).flat_map(|axis| (0..1331).map(move |i| (axis, i))) {
            let through = [i % 11, i / 11 % 11, i / 121].map(|n| f64::from(n - 5));
            let line = Line { axis, through };
            let chord = 2.0 * (4.0 - line.at(0.0).iter().map(|x| x.abs()).sum::<f64>()).max(0.0);
            let total = |spans: Vec<Span>| spans.iter().map(|[from, to]| to - from).sum::<f64>();
            assert!((total(mesh.spans(line)) - chord).abs() < 1e-12, "{line:?}");
            assert!(axis == 2 || through[2] != 1.0 || (total(section.spans(line)) - chord).abs() < 1e-12);
        }
        assert!((mesh.distance([0.0; 3]) - 4.0 / 3_f64.sqrt()).abs() < 1e-12);
        assert_eq!(mesh.distance([7.0, 0.0, 0.0]), 3.0);
    }
}
