//! Amending the sums of one brick of cells.

use super::lattice_flux::{reflect, skew, streamed};
use super::table::Entry;
use crate::grid::{Cell, Region, Row, Side, Var, View};
use crate::parallel::ExactSums;
use crate::scheme::jump::{self, Edge, contact};
use crate::scheme::{Collision, Parameters, axis, face_flux, record::Record, regularized::Regularized, viscous};
use crate::simd::{Precise, Real, five, in_f64, kernel, three, unrolled};
use crate::solver::block::Block;
use crate::solver::contact_energy::grant;
use crate::solver::schedule::{Buffer, Scratch};
use crate::thermo::{Fluid, with_eos};
use std::marker::PhantomData;

pub struct Brick<'a, V, const D: usize> {
    block: &'a Block,
    view: &'a View<D>,
    cells: Region,
    first: Entry<D>,
    /// Scratch for one vector of cells.
    spare: Row,
    lanes: PhantomData<V>,
}

/// Which flux is left for each face.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    /// What it passes beyond the lattice's.
    Change,
    Lattice,
    /// The sum of the two.
    Whole,
}

/// Runs `$body` as a kernel on each vector of cells of `$region`, at `$position`, with its `$cell` and its `$entry`.
macro_rules! each_vector {
    ($brick:expr, $region:expr, |$position:ident, $cell:ident, $entry:ident| $body:block) => {{
        let (view, region, start, first) = (*$brick.view, $region, $brick.cells.start, $brick.first);
        kernel!(V, {
            for z in region.range(2) {
                for y in region.range(1) {
                    for x in region.range(0).step_by(V::LANES) {
                        let ($position, $cell) = ([x, y, z], view.cell::<V>([x, y, z]));
                        let $entry = first.shifted(0, x - start[0]).shifted(1, y - start[1]).shifted(2, z - start[2]);
                        $body
                    }
                }
            }
        })
    }};
}

impl<'a, V: Real, const D: usize> Brick<'a, V, D> {
    pub fn new(block: &'a Block, view: &'a View<D>, scratch: &Scratch, cells: Region) -> Self {
        let (first, spare) = (Entry::first(scratch.buffer(Buffer::Brick)), scratch.buffer(Buffer::Collided));
        Self { block, view, cells, first, spare, lanes: PhantomData }
    }

    /// Adds the energy that its contacts gain to `gained`.
    pub fn amend(&self, gained: &mut ExactSums<1>) {
        self.collide();
        self.reconstruct();
        (0..D).for_each(|axis| self.trade_fluxes(axis, Wanted::Change));
        self.apply();
        if self.block.setup.parameters.pressure_equilibrium {
            self.keep_pressure(gained);
        }
    }

    /// See [`super::with_fluxes`].
    pub fn with_fluxes(&self, weighted: bool, visit: &mut dyn FnMut(super::Fluxes)) {
        if self.cells.count() > 0 {
            self.collide();
            if weighted {
                self.reconstruct();
            }
            (0..D).for_each(|axis| self.trade_fluxes(axis, if weighted { Wanted::Whole } else { Wanted::Lattice }));
        }
        visit(&|cell, axis| {
            let entry = (0..3).fold(self.first, |entry, a| entry.shifted(a, cell[a] - self.cells.start[a]));
            five!(|v| entry.get::<f64>(Entry::<D>::face(axis) + v))
        });
    }

    /// The cells of the rim that lie behind a wall on one `side` of `axis`.
    fn behind_wall(&self, axis: usize, side: Side) -> Option<Region> {
        let (rim, ghost) = (self.cells.grown(D, 1), side.layer(self.block.fields.layout.cells[axis], -1));
        (self.block.walls()[axis][side as usize] && rim.range(axis).contains(&ghost)).then(|| rim.layer(axis, ghost))
    }

    /// Finds the populations that the sweep has streamed.
    fn collide(&self) {
        // The cargo reads every number of the record.
        let (parameters, record) =
            (Parameters { is_planar: false, ..self.block.setup.parameters }, Record::<V>::new(self.spare));
        each_vector!(self, self.cells.grown(D, 1), |_position, cell, entry| {
            Regularized::collide(&parameters, cell, record);
            let collided = <Regularized<V> as Collision<V, D>>::read(record);
            three!(|cx| {
                let cargo = collided.cargo::<D>(cx);
                five!(|v| three!(|k| three!(|j| if (D > 1 || j == 0) && (D > 2 || k == 0) {
                    entry.set(Entry::<D>::cargo([cx, j, k], v), cargo[v][k][j]);
                })));
            });
        });
        for (axis, side) in Side::of_axes(D) {
            if let Some(cells) = self.behind_wall(axis, side) {
                reflect(self.first, cells.moved(self.cells.start.map(|start| -start)), axis, -side.outward());
            }
        }
    }

    fn reconstruct(&self) {
        let parameters = self.block.setup.parameters;
        each_vector!(self, self.cells.grown(D, 1), |_position, cell, entry| {
            let edges = jump::edges(&parameters, cell);
            three!(|axis| if axis < D {
                unrolled!([0, 1], |side| {
                    for (n, number) in edges[axis][side].numbers().into_iter().enumerate() {
                        entry.set(Entry::<D>::edge(axis, side) + n, number);
                    }
                });
            });
        });
    }

    /// Finds the `wanted` flux of each face along `axis`.
    fn trade_fluxes(&self, axis: usize, wanted: Wanted) {
        let (parameters, face) = (self.block.setup.parameters, Entry::<D>::face(axis));
        let faces = self.cells.with(axis, self.cells.start[axis] - 1..self.cells.end[axis]);
        each_vector!(self, faces, |_position, cell, entry| {
            let weight = if wanted == Wanted::Lattice { V::zero() } else { jump::face_weight(cell, axis) };
            let (mut flux, is_weighted) = ([V::zero(); 5], (-weight).any_negative());
            if is_weighted || wanted != Wanted::Change {
                let lattice = lattice_flux(&parameters, cell, entry, axis);
                if is_weighted {
                    let upwind = upwind_flux(&parameters, cell, entry, axis);
                    flux = five!(|v| weight.if_positive(weight * (upwind[v] - lattice[v]), V::zero()));
                }
                if wanted != Wanted::Change {
                    flux = five!(|v| flux[v] + lattice[v]);
                }
            }
            five!(|v| entry.set(face + v, flux[v]));
        });
        // A wall passes only its pressure. Its shear and heat are its own.
        for side in Side::BOTH.into_iter().filter(|&side| self.behind_wall(axis, side).is_some()) {
            let wall = faces.layer(axis, if side == Side::Low { -1 } else { faces.end[axis] - 1 });
            for [x, y, z] in wall.moved(self.cells.start.map(|start| -start)).cells() {
                let entry = self.first.shifted(0, x).shifted(1, y).shifted(2, z);
                (0..5).filter(|&v| v != 1 + axis).for_each(|v| entry.set(face + v, 0.0));
            }
        }
    }

    /// The cells in whole vectors of the grid, which never reach into another row.
    fn aligned(&self) -> Region {
        self.cells.with(0, self.cells.start[0] & -(V::LANES as isize)..self.cells.end[0])
    }

    /// Positive in those lanes of the vector at `x` that belong to the brick.
    #[inline(always)]
    fn inside(&self, x: isize) -> V {
        let (lanes, Region { start, end }) = (V::lane_numbers(), self.cells);
        (lanes + (x + 1 - start[0]) as f64).min(-lanes + (end[0] - x) as f64)
    }

    fn apply(&self) {
        let parameters = self.block.setup.parameters;
        each_vector!(self, self.aligned(), |position, cell, entry| {
            let mut losses = [V::zero(); 5];
            three!(|a| if a < D {
                let (face, before) = (Entry::<D>::face(a), entry.shifted(a, -1));
                let (low, high) = (five!(|v| before.get::<V>(face + v)), five!(|v| entry.get::<V>(face + v)));
                losses = five!(|v| losses[v] + (high[v] - low[v]));
                if a == 1 && parameters.has_axis::<D>() {
                    let spread = axis::spreading(cell, low, high);
                    losses = five!(|v| losses[v] + spread[v]);
                }
            });
            losses[4] = losses[4] + face_flux::capillary_heat(&parameters, cell, losses[0]);
            let inside = self.inside(position[0]);
            five!(|v| cell.set(Var::SUMS[v], cell.get(Var::SUMS[v]) - inside.if_positive(losses[v], V::zero())));
        });
    }

    /// Gives contacts the energy that keeps their pressure.
    fn keep_pressure(&self, gained: &mut ExactSums<1>) {
        let setup = &self.block.setup;
        let parameters = setup.parameters;
        each_vector!(self, self.aligned(), |position, cell, entry| {
            let mut share = self.inside(position[0]).if_positive(contact::share(cell) * contact::calm(cell), V::zero());
            if setup.has_solids {
                share = cell.get(Var::VOLUME).if_positive(share, V::zero());
            }
            if (-share).any_negative() {
                let (pressure, density) = (cell.get(Var::PRESSURE), cell.get(Var::DENSITY));
                let (excess, mut loss) = (density * cell.get(Var::SOUND_SPEED_SQUARED) - pressure, V::zero());
                three!(|a| if a < D {
                    let face = Entry::<D>::face(a);
                    let [low, high] = unrolled!([0, 1], |side| {
                        let entry = entry.shifted(a, side as isize - 1);
                        entry.get::<V>(face + 5) * (entry.get::<V>(face + 6) + excess)
                    });
                    loss = loss + (high - low);
                    if a == 1 && parameters.has_axis::<D>() {
                        loss = axis::flare(cell).fma(low + high, loss);
                    }
                });
                let change =
                    [density, cell.get(Var::TEMPERATURE), pressure - loss, viscous::heating(&parameters, cell)];
                let sums = five!(|v| cell.get(Var::SUMS[v]));
                let inputs = [change[0], change[1], change[2], change[3], sums[0], sums[1], sums[2], sums[3], sums[4]];
                let [energy] = in_f64!(V, inputs, |[density, temperature, pressure, heat, sums @ ..]| {
                    [energy_at(&setup.fluid, contact::Change { state: [density, temperature], pressure, heat }, sums)]
                });
                grant(&parameters, cell, share.if_positive(share * (energy - sums[4]), V::splat(-0.0)), gained);
            }
        });
    }
}

/// What the sweep passes through the face after `cell` along `axis`.
#[inline(always)]
fn lattice_flux<V: Real, const D: usize>(
    parameters: &Parameters,
    cell: Cell<V, D>,
    entry: Entry<D>,
    axis: usize,
) -> [V; 5] {
    let (mut streamed, mended) = (streamed::<V, D>(entry, axis), face_flux::flux(parameters, cell, axis));
    if axis == 0 && parameters.has_axis::<D>() {
        let skew = skew::<V, D>(entry);
        streamed = five!(|v| skew[v].fma(axis::flare(cell), streamed[v]));
    }
    five!(|v| streamed[v] + mended[v])
}

/// The upwind flux through that face. Its velocity and pressure are left in `entry`.
#[inline(always)]
fn upwind_flux<V: Real, const D: usize>(
    parameters: &Parameters,
    cell: Cell<V, D>,
    entry: Entry<D>,
    axis: usize,
) -> [V; 5] {
    let (cells, near) = ([cell, cell.shifted(axis, 1)], [entry, entry.shifted(axis, 1)]);
    let [left, right] = unrolled!([0, 1], |side| {
        let ([own, other], is_own) =
            ([1 - side, side].map(|side| Entry::<D>::edge(axis, side)), jump::lacks(cells[1 - side], jump::FORCED));
        Edge::from_numbers(unrolled!([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], |n| {
            is_own.if_positive(near[side].get::<V>(own + n), near[1 - side].get::<V>(other + n))
        }))
    });
    let is_open = jump::lacks(cells[0], jump::SEALED).min(jump::lacks(cells[1], jump::SEALED));
    let (upwind, face) = (jump::hllc(&left, &right), Entry::<D>::face(axis));
    entry.set(face + 5, upwind.speed);
    entry.set(face + 6, upwind.pressure);
    five!(|v| {
        let flux = match v {
            0 => upwind.flux[0],
            4 => {
                upwind.flux[4]
                    + viscous::conduction(parameters, cell, axis)
                    + jump::latent_heat(parameters, cell, axis, upwind.flux[0])
            }
            _ => upwind.flux[1 + (v + 2 - axis) % 3],
        };
        if v == 1 + axis { flux } else { is_open.if_positive(flux, V::zero()) }
    })
}

/// [`contact::energy`], compiled once for all grids.
#[inline(never)]
fn energy_at<V: Precise>(fluid: &Fluid, change: contact::Change<V>, sums: [V; 5]) -> V {
    with_eos!(fluid, eos => kernel!(V, { contact::energy(&eos, change, sums) }))
}
