//! The regions of initial layers, patches and solids.

mod inequality;
mod read;

pub use read::Context;

use super::domain::Domain;
use crate::geometry::{Bounds, EVERYWHERE, Line, Mesh, Polygon, Span};
use crate::grid::Region;
use inequality::Inequality;
use std::sync::Arc;

/// The most lines along each other axis on which a region's heart is looked for at first.
const HEART_LINES: usize = 32;

#[derive(Clone, Debug)]
pub enum Shape {
    /// A face that reaches the domain's edge lies at infinity, so that no interface forms there.
    Box {
        min: [f64; 3],
        max: [f64; 3],
    },
    /// A sphere or a cylinder: round in the axes `counted`, and repeated with each finite `period`.
    Round {
        centre: [f64; 3],
        radius: f64,
        counted: [bool; 3],
        period: [f64; 3],
    },
    Polygon(Arc<Polygon>),
    Mesh(Arc<Mesh>),
    Inequality(Arc<Inequality>),
}

/// The distance to the nearest image of something that lies `offset` away, and is repeated with `period`.
fn nearest(offset: f64, period: f64) -> f64 {
    let distance = offset.abs() % period;
    distance.min(period - distance)
}

impl Shape {
    /// A box that holds all of it.
    pub fn bounds(&self) -> Bounds {
        match self {
            &Self::Box { min, max } => [min, max],
            &Self::Round { centre, radius, counted, period } => [0, 1].map(|side| {
                let end = |a: usize| centre[a] + [-radius, radius][side];
                [0, 1, 2].map(|a| if counted[a] && period[a].is_infinite() { end(a) } else { EVERYWHERE[side][a] })
            }),
            Self::Polygon(polygon) => polygon.bounds,
            Self::Mesh(mesh) => mesh.bounds,
            Self::Inequality(_) => EVERYWHERE,
        }
    }

    /// Where `line` lies inside, in order: at least all that meets the stretch `within`.
    pub fn spans(&self, line @ Line { axis, through }: Line, within: Span) -> Vec<Span> {
        let ([low, high], others) = (self.bounds(), [(axis + 1) % 3, (axis + 2) % 3]);
        if others.iter().any(|&a| through[a] < low[a] || through[a] > high[a]) {
            return vec![];
        }
        match self {
            Self::Box { .. } => vec![[low[axis], high[axis]]],
            &Self::Round { centre, radius, counted, period } => {
                let off = |a: usize| if counted[a] { nearest(through[a] - centre[a], period[a]).powi(2) } else { 0.0 };
                let (half, period) = ((radius * radius - (off(others[0]) + off(others[1]))).sqrt(), period[axis]);
                if half.is_nan() {
                    vec![]
                } else if !counted[axis] || 2.0 * half >= period {
                    vec![[f64::NEG_INFINITY, f64::INFINITY]]
                } else if period.is_infinite() {
                    vec![[centre[axis] - half, centre[axis] + half]]
                } else {
                    let [first, last] = within.map(|end| ((end - centre[axis]) / period).round() as i64);
                    (first..=last).map(|n| [-half, half].map(|end| centre[axis] + n as f64 * period + end)).collect()
                }
            }
            Self::Polygon(polygon) => polygon.spans(line),
            Self::Mesh(mesh) => mesh.spans(line),
            Self::Inequality(inequality) => inequality.spans(line, within),
        }
    }

    pub fn contains(&self, position @ [x, ..]: [f64; 3]) -> bool {
        match self {
            Self::Box { .. } | Self::Round { .. } => self.depth(position) >= 0.0,
            Self::Inequality(inequality) => inequality.holds(position),
            Self::Polygon(_) | Self::Mesh(_) => {
                (self.bounds()[0][0]..=self.bounds()[1][0]).contains(&x)
                    && self
                        .spans(Line { axis: 0, through: position }, [x; 2])
                        .iter()
                        .any(|&[from, to]| from <= x && x <= to)
            }
        }
    }

    /// Whether `position` lies inside, or on the edge as nearly as round-off in a `domain` can tell.
    pub fn touches(&self, position: [f64; 3], domain: &Domain) -> bool {
        let slack = 1e-9 * domain.spacing;
        if let Self::Box { .. } | Self::Round { .. } = self {
            return self.depth(position) >= -slack;
        }
        (0..8).any(|corner: usize| self.contains([0, 1, 2].map(|a| position[a] + [-slack, slack][corner >> a & 1])))
    }

    /// Whether it has a [`Self::depth`].
    pub fn has_depth(&self) -> bool {
        !matches!(self, Self::Inequality(inequality) if !inequality.has_distance())
    }

    /// How far `position` lies inside; negative outside.
    pub fn depth(&self, position: [f64; 3]) -> f64 {
        let distance = match self {
            Self::Box { min, max } => {
                return (0..3).map(|a| (position[a] - min[a]).min(max[a] - position[a])).fold(f64::INFINITY, f64::min);
            }
            Self::Round { centre, radius, counted, period } => {
                let squares =
                    (0..3).filter(|&a| counted[a]).map(|a| nearest(position[a] - centre[a], period[a]).powi(2));
                return radius - squares.sum::<f64>().sqrt();
            }
            Self::Polygon(polygon) => polygon.distance(position),
            Self::Mesh(mesh) => mesh.distance(position),
            Self::Inequality(inequality) => inequality.distance(position),
        };
        if self.contains(position) { distance } else { -distance }
    }

    /// The cells of `domain` that lie within its bounds, or beside them.
    pub fn cells(&self, domain: &Domain) -> Region {
        let [low, high] = self.bounds().map(|corner| domain.cell_at(corner));
        Region { start: low, end: high.map(|i| i + 1) }
    }

    /// The centre of a cell that lies about deepest inside, if any does.
    pub fn heart(&self, domain: &Domain) -> [f64; 3] {
        let size = domain.size();
        let middle = |[from, to]: Span, a: usize| 0.5 * (from.max(0.0) + to.min(size[a]));
        let centred = |point: [f64; 3]| domain.centre_of(domain.cell_at(point));
        match self {
            Self::Box { min, max } => return centred([0, 1, 2].map(|a| middle([min[a], max[a]], a))),
            Self::Round { centre, .. } => return centred(*centre),
            _ => {}
        }
        let (cells, found) = (self.cells(domain), |line: Line| {
            let points =
                self.spans(line, [0.0, size[line.axis]]).into_iter().map(move |span| line.at(middle(span, line.axis)));
            points.map(centred).filter(|&point| self.contains(point))
        });
        let on_row = |(y, z): (isize, isize)| found(Line { axis: 0, through: domain.centre_of([0, y, z]) });
        let strides = cells.shape().map(|n| n.div_ceil(HEART_LINES) as isize);
        let few: Vec<_> =
            cells.rows().filter(|(y, z)| y % strides[1] == 0 && z % strides[2] == 0).flat_map(on_row).collect();
        few.get(few.len() / 2)
            .copied()
            .or_else(|| cells.rows().flat_map(on_row).next())
            .unwrap_or(centred(domain.middle()))
    }
}
