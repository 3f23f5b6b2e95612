//! Keeping mass and energy at a surface, and finding the force on it.
//!
//! The scheme updates whole cells, through whole faces. A cut cell should have gained only what passes the open parts of
//! its faces, into the part of it that is fluid. The difference has gone through the surface. That of the momentum is the
//! force; those of mass and energy are handed back to the cells around, each by what it holds (Chern and Colella,
//! 1987; Pember et al., J. Comput. Phys. 120, 1995). So no small cell limits the step.

use super::chart::{Chart, beside, centre};
use super::courier::{Courier, Orders};
use super::cut::Aperture;
use super::{face_area, volume};
use crate::error::Result;
use crate::geometry::along;
use crate::grid::{Cell, Region, Side, Var, View};
use crate::parallel::World;
use crate::scheme::{solid::off_centre_flux, viscous::conduction};
use crate::simd::dot;
use crate::solver::block::Block;
use crate::solver::jumps::{self, BRICK};
use crate::solver::schedule::Workers;
use std::collections::HashMap;

/// The cells that share in what one cell hands back: each with its offset and its weight. These add up to 1.
type Shares = Vec<([isize; 3], f64)>;

/// A cell that has something to hand back.
struct Debtor {
    cell: [isize; 3],
    /// By axis and side, by how much the open part of a face exceeds what the scheme takes.
    faces: [[Aperture; 2]; 3],
    /// By how much the volume that the scheme takes exceeds the one that counts.
    surplus: f64,
    shares: Box<[([i8; 3], f32)]>,
    solid: usize,
    normal: [f64; 3],
    /// In the case's units.
    sliding: [f64; 3],
    holds_temperature: bool,
}

/// A fluid cell that gets something back.
struct Creditor {
    cell: [isize; 3],
    /// The volume that it stands for.
    volume: f64,
    normal: [f64; 3],
    /// Each debtor's slot, and this cell's share.
    shares: Box<[(u32, f32)]>,
}

#[derive(Default)]
pub struct Balance {
    /// Brick by brick.
    debtors: Vec<Debtor>,
    /// The cells of each brick whose fluxes are needed, and its number of debtors.
    bricks: Vec<(Region, usize)>,
    creditors: Vec<Creditor>,
}

/// The fluid cells around `cell` on its side of the surface.
fn find_shares(chart: &Chart, cell: [isize; 3]) -> Shares {
    let normal = chart.cut(cell).facet.filter(|_| !chart.is_fluid(cell)).map_or([0.0; 3], |facet| facet.normal);
    let offsets = Region::of([1; 3]).grown(chart.axes, 1).cells();
    let open = |offset: &[isize; 3]| chart.is_in_domain(beside(cell, *offset)) && chart.is_fluid(beside(cell, *offset));
    let mut shares: Shares = (offsets.filter(open).filter(|offset| dot(offset.map(|i| i as f64), normal) > -0.5))
        .map(|offset| {
            (
                offset,
                chart.cut(beside(cell, offset)).volume.max(0.1)
                    / f64::from(1 << offset.iter().filter(|&&i| i != 0).count()),
            )
        })
        .collect();
    let total: f64 = shares.iter().map(|share| share.1).sum();
    shares.iter_mut().for_each(|share| share.1 /= total);
    shares
}

/// The chart, with what follows from it for each cell near a surface.
pub struct Ledger<'a> {
    chart: &'a Chart<'a>,
    /// For the cells in a solid that have some fluid. One with no fluid cell around it counts as closed.
    slivers: HashMap<[isize; 3], Shares>,
    axisymmetric: bool,
}

impl<'a> Ledger<'a> {
    pub fn new(chart: &'a Chart<'a>, owned: Region, axisymmetric: bool) -> Self {
        let is_sliver =
            |cell: &[isize; 3]| chart.is_near(*cell) && !chart.is_fluid(*cell) && !chart.facets(*cell).is_empty();
        let slivers = owned.grown(chart.axes, 3).cells().filter(is_sliver).map(|cell| (cell, find_shares(chart, cell)));
        Self { chart, slivers: slivers.filter(|sliver| !sliver.1.is_empty()).collect(), axisymmetric }
    }

    fn is_open(&self, cell: [isize; 3]) -> bool {
        self.chart.is_fluid(cell) || self.slivers.contains_key(&cell)
    }

    fn aperture(&self, cell: [isize; 3], axis: usize, side: Side) -> Aperture {
        let other = super::chart::across(cell, axis, side);
        let is_open = self.is_open(cell) && (!self.chart.is_in_domain(other) || self.is_open(other));
        if is_open { self.chart.aperture(cell, axis, side) } else { Aperture::default() }
    }

    /// The volume that `cell` stands for, in its own: its fluid, and its shares of that of the slivers around it.
    pub fn weight(&self, cell: [isize; 3]) -> f64 {
        if !(self.chart.is_near(cell) && self.chart.is_fluid(cell)) {
            return f64::from(self.chart.is_fluid(cell));
        }
        let gained = Region::of([1; 3]).grown(self.chart.axes, 1).cells().filter_map(|offset| {
            let sliver = beside(cell, offset.map(|i| -i));
            let share = self.slivers.get(&sliver)?.iter().find(|share| share.0 == offset)?.1;
            Some(
                share
                    * self.chart.cut(sliver).volume
                    * if self.axisymmetric { centre(sliver)[1] / centre(cell)[1] } else { 1.0 },
            )
        });
        // Where the surface is too fine for the corners to tell, the centre decides.
        (self.chart.cut(cell).volume + gained.sum::<f64>()).max(0.25)
    }

    /// Of a debtor: its faces and its surplus, in its own volume.
    fn debt(&self, cell: [isize; 3]) -> Option<([[Aperture; 2]; 3], f64)> {
        if !(self.chart.is_near(cell) && self.is_open(cell)) {
            return None;
        }
        let taken = f64::from(self.chart.is_fluid(cell));
        let face = |axis: usize, side: Side| {
            let open = self.aperture(cell, axis, side);
            let is_inner = self.chart.is_in_domain(super::chart::across(cell, axis, side));
            Aperture { area: open.area - taken, moment: if is_inner { open.moment } else { [0.0; 2] } }
        };
        let faces = [0, 1, 2].map(|axis| {
            Side::BOTH.map(|side| if axis < self.chart.axes { face(axis, side) } else { Aperture::default() })
        });
        Some((faces, taken - self.weight(cell))).filter(|debt| *debt != Default::default())
    }
}

/// ρ, ρE + P and ρT. By these shares, all cells that get something back change their density and their temperature alike.
fn holdings(cell: Cell<f64, 3>) -> [f64; 3] {
    let density = cell.get(Var::DENSITY);
    [density, cell.get(Var::ENERGY) + cell.get(Var::PRESSURE), density * cell.get(Var::TEMPERATURE)]
}

/// The velocity of the `mass` that comes back to a cell with this `velocity`. What has run into the surface comes back along it.
/// Otherwise a strong shock could lie in the last cell, and never leave the wall.
fn returned(mass: f64, velocity: [f64; 3], normal: [f64; 3]) -> [f64; 3] {
    if mass > 0.0 { along(velocity, normal, -dot(velocity, normal).min(0.0)) } else { velocity }
}

impl Debtor {
    /// What has left the fluid through its surface: ρ, ρu and ρE. `flux` is that through the face after a cell along an axis.
    fn passed(&self, block: &Block, view: &View<3>, flux: &dyn Fn([isize; 3], usize) -> [f64; 5]) -> [f64; 5] {
        let mut passed = [0.0; 5];
        for (axis, side) in Side::of_axes(block.setup.axes)
            .filter(|&(axis, side)| self.faces[axis][side as usize] != Aperture::default())
        {
            let mut before = self.cell;
            before[axis] -= isize::from(side == Side::Low);
            let (mut flux, Aperture { area, moment }) = (flux(before, axis), self.faces[axis][side as usize]);
            if self.holds_temperature {
                flux[4] -= conduction(&block.setup.parameters, view.cell::<f64>(before), axis);
            }
            let off_centre = off_centre_flux(view.cell(before), axis, moment);
            (0..5).for_each(|v| passed[v] -= side.outward() as f64 * (area * flux[v] + off_centre[v]));
        }
        passed
    }

    /// What it hands back, per unit of what the cells that share in it hold: mass, and the heat beyond their own enthalpy of that.
    fn owed(&self, block: &Block, view: &View<3>, mut passed: [f64; 5]) -> [f64; 2] {
        let cell = view.cell::<f64>(self.cell);
        let ([density, u, v, w, energy], sums) =
            (Var::STATE.map(|var| cell.get(var)), Var::SUMS.map(|var| cell.get(var)));
        if self.surplus != 0.0 {
            let old = [density, density * u, density * v, density * w, energy];
            (0..5).for_each(|v| passed[v] += self.surplus * (sums[v] - old[v]));
        }
        // A wall that slides does work, on all but the mass that comes back.
        let force = along([passed[1], passed[2], passed[3]], [u, v, w], -passed[0]);
        let work = dot(self.sliding, force) / block.setup.velocity_unit;
        let mut held = [0.0; 3];
        for &(offset, share) in &self.shares {
            let holdings = holdings(view.cell(beside(self.cell, offset.map(isize::from))));
            (0..3).for_each(|i| held[i] += f64::from(share) * holdings[i]);
        }
        let growth = passed[0] / held[0];
        [growth, (passed[4] - work - growth * held[1]) / held[2]]
    }
}

impl Balance {
    pub fn new(ledger: &Ledger, block: &Block, orders: &mut Orders) -> Result<Self> {
        let (chart, owned, mut new) = (ledger.chart, block.owned, Self::default());
        let own = |global: [isize; 3]| [0, 1, 2].map(|a| global[a] - owned.start[a]);
        let mut credits = std::collections::BTreeMap::<[isize; 3], Vec<(u32, f32)>>::new();
        for global in owned.grown(chart.axes, 1).cells() {
            let Some((faces, surplus)) = ledger.debt(global) else { continue };
            let shares = find_shares(chart, global);
            for &(offset, share) in shares.iter().filter(|share| owned.contains(beside(global, share.0))) {
                let [x, y, z] = own(beside(global, offset));
                credits.entry([z, y, x]).or_default().push((orders.slot(chart.wrapped(global)), share as f32));
            }
            if !owned.contains(global) {
                continue;
            }
            let (cell, plane) =
                (own(global), chart.facets(global).first().copied().or_else(|| chart.nearest(global, 3.0)));
            let surface = plane
                .map(|plane| chart.bodies.surface(plane.solid, along(centre(global), plane.centre, 1.0)))
                .transpose()?;
            new.debtors.push(Debtor {
                cell,
                faces: [0, 1, 2].map(|axis| {
                    Side::BOTH.map(|side| {
                        let (Aperture { area, moment }, whole) =
                            (faces[axis][side as usize], face_area(block, cell, axis, side));
                        Aperture { area: area * whole, moment: moment.map(|part| part * whole) }
                    })
                }),
                surplus: surplus * volume(block, cell),
                shares: shares.iter().map(|&(offset, share)| (offset.map(|i| i as i8), share as f32)).collect(),
                solid: plane.map_or(0, |plane| plane.solid),
                normal: chart.smooth_normal(global),
                sliding: surface.zip(plane).map_or([0.0; 3], |(surface, plane)| surface.sliding(plane.normal)),
                holds_temperature: surface.is_some_and(|surface| surface.temperature().is_some()),
            });
        }
        let brick_of = |debtor: &Debtor| [2, 1, 0].map(|a| debtor.cell[a] / BRICK[a]);
        new.debtors.sort_by_key(brick_of);
        for debtors in new.debtors.chunk_by(|a, b| brick_of(a) == brick_of(b)) {
            let cut = debtors
                .iter()
                .filter(|debtor| debtor.faces != [[Aperture::default(); 2]; 3])
                .map(|debtor| Region::of([1; 3]).moved(debtor.cell));
            new.bricks.push((cut.reduce(Region::hull).unwrap_or(Region::of([0; 3])), debtors.len()));
        }
        let creditor = |([z, y, x], shares): ([isize; 3], Vec<(u32, f32)>)| Creditor {
            cell: [x, y, z],
            volume: ledger.weight(beside([x, y, z], owned.start)) * volume(block, [x, y, z]),
            normal: chart.smooth_normal(beside([x, y, z], owned.start)),
            shares: shares.into(),
        };
        new.creditors = credits.into_iter().map(creditor).collect();
        Ok(new)
    }

    /// The place among the debtors of each of `cells`.
    pub fn places(&self, cells: &[[isize; 3]]) -> Vec<usize> {
        let places: HashMap<_, _> = self.debtors.iter().map(|debtor| debtor.cell).zip(0..).collect();
        cells.iter().map(|cell| places[cell]).collect()
    }

    /// What `find` makes of each debtor and of what has passed its surface. Open faces count only if they are `prepared`.
    fn each<T: Copy + Default + Send>(
        &self,
        block: &Block,
        workers: &Workers,
        prepared: bool,
        find: impl Fn(&Debtor, [f64; 5]) -> T + Sync,
    ) -> Vec<T> {
        let (view, mut found) = (block.fields.view(), vec![T::default(); self.debtors.len()]);
        let (mut debtors, mut places) = (&self.debtors[..], &mut found[..]);
        let bricks = self
            .bricks
            .iter()
            .map_while(|&(cells, count)| Some((cells, debtors.split_off(..count)?, places.split_off_mut(..count)?)));
        workers.share(bricks, |worker, (cells, debtors, places)| {
            jumps::with_fluxes(block, &worker.scratch, cells, prepared || block.setup.upwinds_jumps(), &mut |flux| {
                debtors
                    .iter()
                    .zip(&mut *places)
                    .for_each(|(debtor, place)| *place = find(debtor, debtor.passed(block, &view, flux)));
            });
        });
        found
    }

    /// Collective among the ranks that share a surface. Amends the sums. The debtors that the `courier` serves have these `places`.
    pub fn settle(
        &self,
        block: &Block,
        (courier, places): &(Courier, Vec<usize>),
        (world, workers): (&World, &Workers),
    ) {
        let view = block.fields.view::<3>();
        let owed = self.each(block, workers, true, |debtor, passed| debtor.owed(block, &view, passed));
        let owed = courier.deliver(world, workers, |place| owed[places[place]]);
        workers.share(self.creditors.chunks(super::CHUNK), |_, creditors| {
            for Creditor { cell, volume, normal, shares } in creditors {
                let (cell, mut due) = (view.cell::<f64>(*cell), [0.0; 2]);
                shares
                    .iter()
                    .for_each(|&(slot, share)| (0..2).for_each(|i| due[i] += f64::from(share) * owed.get(slot)[i]));
                let ([growth, warming], [density, enthalpy, heat]) = (due.map(|due| due / volume), holdings(cell));
                let [x, y, z] = returned(growth, cell.velocity(), *normal).map(|u| growth * density * u);
                let gains = [growth * density, x, y, z, growth * enthalpy + warming * heat];
                Var::SUMS.into_iter().zip(gains).for_each(|(var, gain)| cell.set(var, cell.get(var) + gain));
            }
        });
    }

    /// The forces on this rank's cut cells, each with its solid.
    pub fn forces(&self, block: &Block, workers: &Workers) -> Vec<(usize, [f64; 3])> {
        self.each(block, workers, false, |debtor, [mass, x, y, z, _]| {
            let (value, gravity) =
                (|var: Var| block.fields.value(var, debtor.cell), block.setup.parameters.transport.acceleration);
            let force = along([x, y, z], returned(mass, Var::VELOCITY.map(value), debtor.normal), -mass);
            (debtor.solid, along(force, gravity, -debtor.surplus * value(Var::DENSITY)))
        })
    }
}
