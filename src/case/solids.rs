//! `[[solid]]`.

use super::domain::Domain;
use super::outputs::read_name;
use super::reader::Key;
use super::regions::{self, Shape};
use super::state::Stated;
use super::{Case, tension};
use crate::error::Result;
use crate::geometry::{Line, Span, length};
use crate::grid::Side;
use crate::scheme::solid::Surface;
use crate::scheme::{CollisionKind, wall::Wall};
use crate::solver::{Bodies, Passage};
use crate::thermo::Fluid;

const MAX_SOLIDS: usize = 1000;
/// The most lines along an axis on which a solid is sampled.
const LINES: usize = 4096;

#[derive(Clone, Debug)]
pub struct Solid {
    /// Its key, for messages.
    pub path: String,
    pub name: Option<String>,
    pub shape: Shape,
    /// Its temperature and velocity; none if the fluid slips.
    wall: Option<Stated>,
    pub wetting: f64,
}

pub fn read_solids(list: &Key, fluid: &Fluid, context: &regions::Context, capillary: bool) -> Result<Vec<Solid>> {
    let mut solids: Vec<Solid> = vec![];
    for table in list.items(MAX_SOLIDS, &format!("a list of at most {MAX_SOLIDS}, each under [[solid]]"))? {
        table.table(&["name", "region", "surface", "temperature", "velocity", "contact_angle"])?;
        let taken = solids.iter().filter_map(|solid| solid.name.as_deref());
        let name = table.get("name").optional(|key| read_name(key, taken, "solids"))?;
        let shape = Shape::read(&table.get("region"), context, None)?;
        // A round solid must lie in the domain itself, and not just one of its periodic images.
        let alone = match shape {
            Shape::Round { centre, radius, counted, .. } => {
                &Shape::Round { centre, radius, counted, period: [f64::INFINITY; 3] }
            }
            _ => &shape,
        };
        alone.check_holds_a_cell(&table.get("region"), context.domain)?;
        let sticks = table.get("surface").choice_or(&[("wall", true), ("slip", false)], "wall")?;
        if !sticks {
            table.refuse(&["velocity"], "a slip surface takes no fluid along")?;
        }
        let stated = Stated::read(&table, fluid, context.domain, 3, sticks)?;
        let wetting = tension::read_wetting(&table, capillary)?;
        if !sticks && stated.count() > 0 {
            return Err(table
                .get("temperature")
                .error("a slip surface is adiabatic; remove it, or use surface = \"wall\""));
        }
        solids.push(Solid { path: table.path.clone(), name, shape, wall: sticks.then_some(stated), wetting });
    }
    Ok(solids)
}

impl Solid {
    pub fn sticks(&self) -> bool {
        self.wall.is_some()
    }

    pub fn has_temperature(&self) -> bool {
        self.wall.as_ref().is_some_and(|stated| stated.count() > 0)
    }

    /// Whether it has a part in the last `depth` cells on one `side` of `axis`.
    pub fn reaches(&self, domain: &Domain, (axis, side): (usize, Side), depth: isize) -> bool {
        let first = if side == Side::Low { 0 } else { domain.cells[axis] as isize - depth };
        let within = [first, first + depth].map(|i| i as f64 * domain.spacing);
        let crosses = |line: Line| {
            let spans = self.shape.spans(Line { through: line.through.map(|x| x * domain.spacing), ..line }, within);
            spans.iter().any(|span| span[0].max(within[0]) < span[1].min(within[1]))
        };
        lines(self.shape.cells(domain), axis).any(crosses)
    }

    /// What its surface is told at `position`, or why that is not physical.
    fn surface_at(&self, position: [f64; 3]) -> std::result::Result<Surface, String> {
        let wall = self.wall.as_ref().map(|stated| stated.wall_at(&position)).transpose()?;
        Ok(Surface { wall, wetting: self.wetting })
    }
}

impl Bodies for Case {
    fn passages(&self, line: Line, within: Span) -> Vec<Passage> {
        let spacing = self.domain.spacing;
        let (line, within) = (Line { through: line.through.map(|x| x * spacing), ..line }, within.map(|x| x * spacing));
        let mut passages = vec![];
        for (i, solid) in self.solids.iter().enumerate() {
            let spans = solid.shape.spans(line, within).into_iter();
            passages.extend(spans.map(|span| Passage { span: span.map(|x| x / spacing), solids: [i; 2] }));
        }
        // Solids that touch or overlap are one body.
        passages.sort_by(|a, b| a.span[0].total_cmp(&b.span[0]));
        passages.dedup_by(|next, last| {
            let joins = next.span[0] <= last.span[1] + 1e-6;
            if joins && next.span[1] >= last.span[1] {
                (last.span[1], last.solids[1]) = (next.span[1], next.solids[1]);
            }
            joins
        });
        passages
    }

    fn surface(&self, solid: usize, point: [f64; 3]) -> Result<Surface> {
        let (solid, position) = (&self.solids[solid], point.map(|x| x * self.domain.spacing));
        let place = &position[..self.domain.listed];
        let surface =
            solid.surface_at(position).map_err(|reason| self.error(&solid.path, format!("at {place:?}, {reason}")))?;
        if self.domain.axisymmetric && surface.wall.is_some_and(|wall| wall.velocity[2] != 0.0) {
            return Err(self.error(&format!("{}.velocity", solid.path), super::geometry::SWIRL));
        }
        Ok(surface)
    }
}

/// The lines along `axis` through the centres of some of `cells`, evenly spread, in cells.
pub fn lines(cells: crate::grid::Region, axis: usize) -> impl Iterator<Item = Line> {
    let plane = cells.layer(axis, 0);
    let most = if plane.shape().iter().filter(|&&n| n > 1).count() > 1 { LINES.isqrt() } else { LINES };
    let (shape, counts) = (plane.shape(), plane.shape().map(|n| n.min(most)));
    crate::grid::Region::of(counts).cells().map(move |i| {
        let spread = |a: usize| plane.start[a] + (2 * i[a] + 1) * shape[a] as isize / (2 * counts[a] as isize);
        Line { axis, through: [0, 1, 2].map(|a| spread(a) as f64 + 0.5) }
    })
}

impl Case {
    pub fn is_in_solid(&self, position: [f64; 3]) -> bool {
        self.solids.iter().any(|solid| solid.shape.contains(position))
    }

    /// The walls of the solids, where some lines enter them.
    pub fn sampled_walls(&self) -> Result<Vec<Wall>> {
        let mut walls = vec![];
        for (solid, axis) in self.solids.iter().flat_map(|solid| (0..self.domain.listed).map(move |axis| (solid, axis)))
        {
            let end = self.domain.cells[axis] as f64;
            for line in lines(solid.shape.cells(&self.domain), axis).step_by(7).filter(|_| solid.sticks()) {
                for Passage { span, solids } in self.passages(line, [0.0, end]) {
                    for (position, solid) in span.into_iter().zip(solids).filter(|found| (0.0..end).contains(&found.0))
                    {
                        walls.extend(self.surface(solid, line.at(position))?.wall);
                    }
                }
            }
        }
        // The fastest few stand for all.
        walls.sort_by(|a, b| length(b.velocity).total_cmp(&length(a.velocity)));
        walls.truncate(16);
        Ok(walls)
    }

    /// Of the first probe that has a point in a solid.
    pub(super) fn probe_warning(&self) -> Option<String> {
        let is_buried = |&cell: &[isize; 3]| self.is_in_solid(self.domain.centre_of(cell));
        let (probe, &cell) = self
            .monitors
            .probes
            .iter()
            .find_map(|probe| Some((probe, probe.cells.iter().find(|cell| is_buried(cell))?)))?;
        let place = &self.domain.centre_of(cell)[..self.domain.listed];
        Some(format!("the probe \"{}\" lies in a solid at {place:?}, and its values there mean nothing", probe.name))
    }

    pub(super) fn check_solids(&self) -> Result<()> {
        let Some(Solid { path, .. }) = self.solids.last() else { return Ok(()) };
        if self.collision == CollisionKind::Bgk {
            return Err(self.error("solid", "the bgk collision has no solids; use collision = \"regularized\""));
        }
        if self.domain.follows_drop {
            let reason =
                "solids are fixed in the laboratory, and cannot be combined with domain.follow; remove one of the two";
            return Err(self.error("solid", reason));
        }
        let (Domain { cells, .. }, end) = (self.domain, self.domain.cells[0] as f64);
        let is_filled = |(y, z): (isize, isize)| {
            let line = Line { axis: 0, through: [0, y, z].map(|i| i as f64 + 0.5) };
            self.passages(line, [0.0, end]).iter().any(|passage| passage.span[0] <= 0.5 && passage.span[1] >= end - 0.5)
        };
        if crate::grid::Region::of(cells).rows().all(is_filled) {
            let size = &self.domain.size()[..self.domain.listed];
            let reason = format!(
                "the solids fill the whole domain, whose size is {size:?}, and leave no fluid; check their units"
            );
            return Err(self.error(&format!("{path}.region"), reason));
        }
        self.sampled_walls().map(drop)
    }
}
