//! Prefetching for the sweep, which reads more rows at once than the hardware follows.
//!
//! A row's memory is asked for while the row before it streams, which is bound by arithmetic.

use super::Block;
use crate::grid::{Cell, Row, Var};
use crate::scheme::CollisionKind;
use crate::simd::{Real, opaque, unrolled};

/// The rows that the row at (0, 0) is the first to need.
pub struct Ahead {
    flow: [Row; 9],
    laplacian: Option<Row>,
    sensors: Option<[Row; 2]>,
    sums: [Row; 5],
}

impl Ahead {
    pub fn new<const D: usize>(block: &Block) -> Self {
        let row = |var: Var, layer: isize| {
            if D > 2 { block.fields.row(var, 0, layer) } else { block.fields.row(var, layer, 0) }
        };
        // The face fluxes reach one layer further than the collision.
        let faces = isize::from(block.setup.collision == CollisionKind::Regularized);
        // BGK differences each component of the velocity along its own axis only.
        let velocity = |axis: usize| (Var::VELOCITY[axis], if axis == D - 1 { 1 + faces } else { 2 * faces });
        let [strain, entropy] = Var::SENSORS;
        let flow = [
            (Var::DENSITY, 1 + faces),
            velocity(0),
            velocity(1),
            velocity(2),
            (Var::ENERGY, 2 * faces),
            (Var::ENTHALPY, 1 + faces),
            (Var::TEMPERATURE, 1),
            (Var::PRESSURE, 1),
            (Var::SOUND_SPEED_SQUARED, faces),
        ];
        Self {
            flow: flow.map(|(var, layer)| row(var, layer)),
            laplacian: block.setup.is_capillary().then(|| row(Var::DENSITY_LAPLACIAN, 1)),
            sensors: block.setup.captures_shocks().then(|| [row(strain, faces), row(entropy, 0)]),
            sums: Var::SUMS.map(|var| row(var, -1)),
        }
    }

    /// Asks for what the vector of cells at `index` is the first to read.
    #[inline(always)]
    pub fn fetch_fields(&self, index: isize) {
        let index = opaque(index);
        self.flow.iter().for_each(|row| row.prefetch(index));
        self.laplacian.iter().for_each(|row| row.prefetch(index));
        self.sensors.iter().flatten().for_each(|row| row.prefetch(index));
    }

    /// Asks for what is differenced in a row beside the tile, which no earlier row has needed.
    #[inline(always)]
    pub fn fetch_outside<V: Real, const D: usize>(&self, cell: Cell<V, D>) {
        for var in Var::STATE {
            cell.prefetch(var);
        }
        for var in [Var::TEMPERATURE, Var::PRESSURE, Var::ENTHALPY] {
            cell.prefetch(var);
        }
        if self.laplacian.is_some() {
            cell.prefetch(Var::DENSITY_LAPLACIAN);
        }
    }

    /// Asks for what the vector of cells at `index` writes.
    #[inline(always)]
    pub fn fetch_sums(&self, index: isize) {
        let index = opaque(index);
        self.sums.iter().for_each(|row| row.prefetch(index));
    }

    /// Asks for what BGK differences in the earlier planes, which its populations have flushed from the cache.
    #[inline(always)]
    pub fn fetch_flushed<V: Real, const D: usize>(&self, cell: Cell<V, D>) {
        cell.prefetch(Var::VELOCITY[2]);
        unrolled!([1, 2], |axis| {
            let cell = cell.shifted(axis, if axis == 1 { 1 } else { -1 });
            for var in [Var::VELOCITY[axis], Var::DENSITY, Var::PRESSURE, Var::ENTHALPY, Var::TEMPERATURE] {
                cell.prefetch(var);
            }
            if self.laplacian.is_some() {
                cell.prefetch(Var::DENSITY_LAPLACIAN);
            }
        });
    }
}
