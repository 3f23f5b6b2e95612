//! Prefetching for the sweep, which reads more rows at once than the hardware follows.
//!
//! A row's memory is asked for while the row before it streams, which is bound by arithmetic.
//! Without this the sweep takes half as long again.

use crate::grid::{Cell, Fields, Row, Var};
use crate::simd::{Real, opaque};

/// Where each share of the rows starts. The last is asked for only if a case has so many.
const SHARES: [usize; 5] = [0, 6, 12, 16, 20];

/// The rows that the row at (0, 0) is the first to need.
pub struct Prefetch {
    /// Asking for one twice costs less than a branch.
    rows: [Row; SHARES[4]],
    count: usize,
    laplacian: bool,
}

impl Prefetch {
    /// For a collision whose face fluxes reach `faces` layers further than it does, and the fields that it `uses`.
    pub fn new<const D: usize>(fields: &Fields, faces: isize, uses: impl Fn(Var) -> bool) -> Self {
        let row = |var: Var, layer: isize| {
            // The faces along z difference this component along y, so they need it a row sooner.
            let sooner = if var == Var::VELOCITY[1] { faces } else { 0 };
            if D > 2 { fields.row(var, sooner, layer) } else { fields.row(var, layer, 0) }
        };
        // Without face fluxes, each component of the velocity is differenced along its own axis only.
        let velocity = |axis: usize| (Var::VELOCITY[axis], if axis == D - 1 { 1 + faces } else { 2 * faces });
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
            (Var::DENSITY_LAPLACIAN, 1),
        ];
        let coefficients = Var::SENSORS.into_iter().chain(Var::TRANSPORT).map(|var| (var, faces));
        let read = flow.into_iter().chain(coefficients).filter(|&(var, _)| uses(var));
        let written = Var::STATE.into_iter().zip(Var::SUMS).filter(|&(var, _)| uses(var)).map(|(_, sum)| (sum, -1));
        let (mut rows, mut count) = ([row(Var::DENSITY, 0); SHARES[4]], 0);
        for (var, layer) in read.chain(written) {
            (rows[count], count) = (row(var, layer), count + 1);
        }
        Self { rows, count, laplacian: uses(Var::DENSITY_LAPLACIAN) }
    }

    /// Asks for one of three shares of what the vector `x` cells after `first` is the first to touch.
    /// Vectors that share a cache line take turns.
    #[inline(always)]
    pub fn fetch<V: Real, const SHARE: usize>(&self, first: isize, x: isize) {
        let (index, turns) = (opaque(first + x), if size_of::<V>() < 64 { 2 } else { 1 });
        let turn = x as usize / V::LANES % turns;
        let fetch = |share: usize| {
            (SHARES[share]..SHARES[share + 1]).step_by(turns).for_each(|i| self.rows[i + turn].prefetch::<V>(index));
        };
        fetch(SHARE);
        if SHARE == 2 && self.count > SHARES[3] {
            fetch(3);
        }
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
        if self.laplacian {
            cell.prefetch(Var::DENSITY_LAPLACIAN);
        }
    }
}
