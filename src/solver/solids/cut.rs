//! What the solids leave of one cell.

use crate::error::Result;
use crate::geometry::{Line, Span, length};
use crate::scheme::solid::Surface;
use crate::simd::dot;

/// A cell's corners are taken this far inside it, so that a surface on its face cuts neither it nor its neighbour.
pub const INSET: f64 = 1e-6;

/// Where a line passes through solid, and the solids at its two ends.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    pub span: Span,
    pub solids: [usize; 2],
}

/// The solids of a case. Lengths are in cells, from the corner of the domain.
pub trait Bodies: Sync {
    /// In order, and at least all that meet the stretch `within`.
    fn passages(&self, line: Line, within: Span) -> Vec<Passage>;

    /// In the case's units.
    fn surface(&self, solid: usize, point: [f64; 3]) -> Result<Surface>;
}

/// A flat piece of the surface.
#[derive(Clone, Copy, Debug)]
pub struct Facet {
    /// From the centre of its cell.
    pub centre: [f64; 3],
    /// It points into the fluid.
    pub normal: [f64; 3],
    pub area: f64,
    pub solid: usize,
}

/// The open part of a face.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Aperture {
    pub area: f64,
    /// The area times the offset of its centroid, along the next axis and the one after.
    pub moment: [f64; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// The share of the cell that is fluid.
    pub volume: f64,
    /// By axis and side, as seen from inside.
    pub apertures: [[Aperture; 2]; 3],
    pub facet: Option<Facet>,
}

/// The corner of `cell` whose bits give its side along each of the first `axes` axes.
pub fn corner(cell: [isize; 3], bits: usize, axes: usize) -> [f64; 3] {
    [0, 1, 2].map(|a| cell[a] as f64 + if a < axes { [INSET, 1.0 - INSET][bits >> a & 1] } else { 0.5 })
}

/// Where the surface crosses the edge from the corner `bits` of `cell` along `axis`, from 0 to 1, and whose it is.
fn crossing(
    bodies: &dyn Bodies,
    cell: [isize; 3],
    bits: usize,
    axis: usize,
    axes: usize,
    leaves: bool,
) -> (f64, usize) {
    let start = cell[axis] as f64;
    let passages = bodies.passages(Line { axis, through: corner(cell, bits, axes) }, [start, start + 1.0]);
    let ends =
        passages.iter().map(|passage| (passage.span[usize::from(leaves)] - start, passage.solids[usize::from(leaves)]));
    let nearest = ends.min_by(|a, b| (a.0 - 0.5).abs().total_cmp(&(b.0 - 0.5).abs()));
    // Where the line only grazes the solid, the surface passes through the corner.
    nearest.map_or((f64::from(!leaves), 0), |(place, solid)| (place.clamp(0.0, 1.0), solid))
}

impl Cut {
    /// A cell that is all fluid, or has none.
    pub fn whole(volume: f64) -> Self {
        Self { volume, apertures: [[Aperture { area: volume, moment: [0.0; 2] }; 2]; 3], facet: None }
    }

    /// Of a `cell` of which some corners lie in a solid: those that `corners` has a bit for. It is exact for a plane.
    pub fn of(bodies: &dyn Bodies, cell: [isize; 3], axes: usize, corners: u8) -> Self {
        let is_solid = |bits: usize| corners >> (bits % (1 << axes)) & 1 == 1;
        let place = |bits: usize| [0, 1, 2].map(|a| (bits >> a & 1) as f64 - 0.5);
        // By axis and lower corner.
        let (mut points, mut solid) = ([[None; 8]; 3], 0);
        for (axis, bits) in (0..axes).flat_map(|axis| (0..8).map(move |bits| (axis, bits))) {
            if bits >> axis & 1 == 0 && is_solid(bits) != is_solid(bits | 1 << axis) {
                let (share, owner) = crossing(bodies, cell, bits, axis, axes, is_solid(bits));
                (points[axis][bits], solid) =
                    (Some(Line { axis, through: place(bits) }.at(share - 0.5)), solid.max(owner));
            }
        }
        let aperture = |axis: usize, side: usize| {
            let (b, c) = ((axis + 1) % 3, (axis + 2) % 3);
            let ring = [0, 1 << b, 1 << b | 1 << c, 1 << c].map(|bits| bits | side << axis);
            let outline = (0..4).flat_map(|i| {
                let (from, to) = (ring[i], ring[(i + 1) % 4]);
                [(!is_solid(from)).then(|| place(from)), points[[b, c][i % 2]][from & to]]
            });
            let outline: Vec<[f64; 3]> = outline.flatten().collect();
            let edges = outline.iter().zip(outline.iter().cycle().skip(1));
            edges.fold(Aperture::default(), |Aperture { area, moment }, (p, q)| {
                let part = 0.5 * (p[b] * q[c] - p[c] * q[b]);
                Aperture {
                    area: area + part,
                    moment: [0, 1].map(|i| moment[i] + part * (p[[b, c][i]] + q[[b, c][i]]) / 3.0),
                }
            })
        };
        let apertures = [0, 1, 2].map(|axis| [0, 1].map(|side| aperture(axis, side)));
        let crossings = points.as_flattened().iter().flatten();
        let centre =
            [0, 1, 2].map(|a| crossings.clone().map(|point| point[a]).sum::<f64>() / crossings.clone().count() as f64);
        // Gauss's theorem gives both the facet and the volume.
        let outward = apertures.map(|[low, high]| high.area - low.area);
        let (area, volume) = (
            length(outward),
            (0.5 * apertures.as_flattened().iter().map(|open| open.area).sum::<f64>() - dot(outward, centre)) / 3.0,
        );
        let facet = (area > 1e-9).then(|| Facet { centre, normal: outward.map(|part| part / area), area, solid });
        Self { volume: volume.clamp(0.0, 1.0), apertures, facet }
    }
}
