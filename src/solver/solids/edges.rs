//! The sides of a sharp edge, as a cell inside it sees them.
//!
//! The flow on each side reads such a cell. If it mirrored the nearest alone, it would turn the other like a flap. The facets
//! are blunt there, so the sides are taken from the bodies themselves.

use super::chart::{Chart, across, centre};
use super::cut::Facet;
use crate::geometry::{Line, along, length};
use crate::grid::{Region, Side};
use crate::simd::dot;

/// The cosines below which two facets make an edge, and above which two planes are one side.
const SHARP: f64 = 0.6;
const ALIKE: f64 = 0.9;
/// The least cosine between a smooth surface's facets and their mean.
const SMOOTH: f64 = 0.8;
/// How far beside the centre the rays run, so that none meets an edge itself, and the step from which a slope is taken.
const ASIDE: f64 = 0.02;
const STEP: f64 = 0.005;
/// How much a side counts whose flow lies one cell away, and two.
const READ: [f64; 2] = [1.0, 0.1];

/// One side of an edge: the sums, over the rays that meet it, of their weighted normals and depths, and of their weights.
#[derive(Default)]
struct Sighting {
    normal: [f64; 3],
    depth: f64,
    weight: f64,
    solid: usize,
}

impl Chart<'_> {
    /// The mean normal of the surface around `cell`; nothing at an edge.
    pub fn smooth_normal(&self, cell: [isize; 3]) -> [f64; 3] {
        let facets = self.facets_around(cell, 2);
        let sum = facets.iter().fold([0.0; 3], |sum, (_, facet)| along(sum, facet.normal, facet.area));
        let normal = sum.map(|part| part / length(sum).max(1e-300));
        if facets.iter().all(|(_, facet)| dot(facet.normal, normal) > SMOOTH) { normal } else { [0.0; 3] }
    }

    /// How far from the centre of `cell` the ray that runs at this `offset` leaves the solids, and whose surface that is.
    fn exit(&self, cell: [isize; 3], (axis, side): (usize, Side), offset: [f64; 3]) -> Option<(f64, usize)> {
        let through = along(centre(self.wrapped(cell)), offset, 1.0);
        let passages = self.bodies.passages(Line { axis, through }, [through[axis] - 3.0, through[axis] + 3.0]);
        let passage = passages.iter().find(|passage| (passage.span[0]..=passage.span[1]).contains(&through[axis]))?;
        Some(((passage.span[side as usize] - through[axis]).abs(), passage.solids[side as usize]))
            .filter(|exit| exit.0 < 2.5)
    }

    /// The plane that such a ray meets, unless it only grazes it. Its area is the share that faces the ray.
    fn plane(&self, cell: [isize; 3], face @ (axis, side): (usize, Side), mut offset: [f64; 3]) -> Option<Facet> {
        let ((distance, solid), mut normal) = (self.exit(cell, face, offset)?, [0.0; 3]);
        for b in (0..self.axes).filter(|&b| b != axis) {
            let (mut further, step) = (offset, STEP.copysign(offset[b]));
            further[b] += step;
            normal[b] = (distance - self.exit(cell, face, further)?.0) / step;
        }
        (normal[axis], offset[axis]) = (side.outward() as f64, side.outward() as f64 * distance);
        let size = length(normal);
        (size < 2.0).then(|| Facet {
            centre: offset,
            normal: normal.map(|part| part / size),
            area: size.powi(-2),
            solid,
        })
    }

    /// The sides whose flow reads the solid `cell`, if it lies at an edge of the `nearest`. Their areas add up to 1.
    pub fn sides(&self, cell: [isize; 3], nearest: Facet) -> Vec<Facet> {
        if self.facets_around(cell, 2).iter().all(|(_, facet)| dot(facet.normal, nearest.normal) > SHARP) {
            return vec![];
        }
        let mut sides: Vec<Sighting> = vec![];
        for (axis, side) in Side::of_axes(self.axes) {
            let next = across(cell, axis, side);
            let readers =
                [next, across(next, axis, side)].map(|other| self.is_in_domain(other) && self.is_fluid(other));
            let Some(read) = readers.iter().position(|&reads| reads).map(|i| READ[i]) else { continue };
            let rays = Region::of([0, 1, 2].map(|a| if a < self.axes && a != axis { 2 } else { 1 })).cells();
            let offset = |ray: [isize; 3]| {
                [0, 1, 2].map(|a| if a < self.axes && a != axis { ASIDE * (2 * ray[a] - 1) as f64 } else { 0.0 })
            };
            let planes: Vec<_> = rays.filter_map(|ray| self.plane(cell, (axis, side), offset(ray))).collect();
            for &Facet { centre, normal, area, solid } in &planes {
                let known = sides.iter().position(|side| dot(side.normal, normal) > ALIKE * length(side.normal));
                sides.extend(known.is_none().then_some(Sighting { solid, ..Sighting::default() }));
                let (weight, last) = (read * area / planes.len() as f64, sides.len() - 1);
                let side = &mut sides[known.unwrap_or(last)];
                side.normal = along(side.normal, normal, weight);
                side.depth += weight * dot(centre, normal);
                side.weight += weight;
            }
        }
        sides.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let total: f64 = sides.iter().map(|side| side.weight).sum();
        let plane = |Sighting { normal: sum, depth, weight, solid }: Sighting| {
            let normal = sum.map(|part| part / length(sum));
            Facet { centre: normal.map(|part| part * depth / weight), normal, area: weight / total, solid }
        };
        sides.into_iter().map(plane).collect()
    }
}
