//! Prefetching for the sweep, which reads more rows at once than the hardware follows.
//!
//! A row's memory is asked for while the row before it streams, which is bound by arithmetic.
//! Without this the sweep takes half as long again.

use crate::grid::{Cell, Fields, Row, Var};
use crate::simd::{Real, opaque};

/// The rows that the row at (0, 0) is the first to need.
pub struct Prefetch {
    flow: [Row; 9],
    laplacian: Option<Row>,
    sensors: Option<[Row; 2]>,
    transport: Option<[Row; 2]>,
    sums: [Row; 5],
}

impl Prefetch {
    /// For a collision whose face fluxes reach `faces` layers further than it does, and the fields that it `uses`.
    pub fn new<const D: usize>(fields: &Fields, faces: isize, uses: impl Fn(Var) -> bool) -> Self {
        let row = |var: Var, layer: isize| {
            // Asking for the density twice costs less than a branch.
            let var = if uses(var) { var } else { Var::DENSITY };
            if D > 2 { fields.row(var, 0, layer) } else { fields.row(var, layer, 0) }
        };
        // Without face fluxes, each component of the velocity is differenced along its own axis only.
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
        let mut flow = flow.map(|(var, layer)| row(var, layer));
        if D > 2 {
            // The faces along z difference this component along y, so they need it a row sooner.
            flow[2] = flow[2].at(faces * fields.layout.strides[1]);
        }
        Self {
            flow,
            laplacian: uses(Var::DENSITY_LAPLACIAN).then(|| row(Var::DENSITY_LAPLACIAN, 1)),
            sensors: uses(strain).then(|| [row(strain, faces), row(entropy, faces)]),
            transport: uses(Var::TRANSPORT[0]).then(|| Var::TRANSPORT.map(|var| row(var, faces))),
            sums: Var::SUMS.map(|var| row(var, -1)),
        }
    }

    /// Asks for what the vector of cells at `index` is the first to read.
    #[inline(always)]
    pub fn fetch_fields<V: Real>(&self, index: isize) {
        let index = opaque(index);
        self.flow.iter().for_each(|row| row.prefetch::<V>(index));
        self.laplacian.iter().for_each(|row| row.prefetch::<V>(index));
        self.transport.iter().flatten().for_each(|row| row.prefetch::<V>(index));
        self.sensors.iter().flatten().for_each(|row| row.prefetch::<V>(index));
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
    pub fn fetch_sums<V: Real>(&self, index: isize) {
        let index = opaque(index);
        self.sums.iter().for_each(|row| row.prefetch::<V>(index));
    }
}
