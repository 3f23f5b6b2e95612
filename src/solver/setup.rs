//! What the solver is asked to run, in lattice units, and what that will cost.

use super::Boundary;
use super::ghosts::Ghosts;
use super::halo::Halo;
use super::populations::{Population, Populations};
use crate::grid::{Layout, Side, Var};
use crate::parallel::Decomposition;
use crate::scheme::{CollisionKind, Parameters};
use crate::thermo::Fluid;

#[derive(Clone, Debug)]
pub struct Setup {
    pub cells: [usize; 3],
    /// The grid varies along its first `axes` axes.
    pub axes: usize,
    pub boundaries: [[Boundary; 2]; 3],
    pub fluid: Fluid,
    pub parameters: Parameters,
    pub collision: CollisionKind,
}

/// The ghosts of each stage of a step, in their order. A stage that does not run has none.
pub struct Halos {
    pub density: Halo,
    pub flow: Halo,
    pub gradients: Halo,
    pub roughness: Halo,
    pub sensors: Halo,
    pub populations: Halo,
}

impl Halos {
    /// The fields that hold S and |∇s|, and then their roughness, while the sensors are made.
    pub const GRADIENTS: [Var; 2] = [Var::SUMS[0], Var::SUMS[1]];
    pub const ROUGHNESS: [Var; 2] = [Var::SUMS[2], Var::SUMS[3]];

    /// The values in each message along `axis`.
    pub fn message_lengths(&self, axis: usize) -> impl Iterator<Item = usize> {
        let all = [&self.density, &self.flow, &self.gradients, &self.roughness, &self.sensors, &self.populations];
        all.into_iter().map(move |halo| halo.message_length(axis)).filter(|&length| length > 0)
    }
}

/// What the busiest rank needs.
pub struct Footprint {
    pub memory_bytes: usize,
    /// Messages sent in one step, and their bytes.
    pub messages: usize,
    pub ghost_bytes: usize,
    /// The arrays in a checkpoint.
    pub checkpoint_arrays: usize,
}

impl Setup {
    pub fn is_capillary(&self) -> bool {
        self.parameters.transport.capillarity > 0.0
    }

    pub fn captures_shocks(&self) -> bool {
        self.parameters.shock_capturing.is_some()
    }

    pub(super) fn uses(&self, var: Var) -> bool {
        match var {
            Var::DENSITY_LAPLACIAN => self.is_capillary(),
            _ => !Var::SENSORS.contains(&var) || self.captures_shocks(),
        }
    }

    /// The fields that this set-up touches.
    pub(super) fn fields(&self) -> impl Iterator<Item = Var> {
        (0..Var::COUNT).map(Var).filter(|&var| self.uses(var))
    }

    pub(super) fn populations(&self) -> impl Iterator<Item = Population> {
        Population::all(self.axes).filter(|_| self.collision == CollisionKind::Bgk)
    }

    /// The axes along which a block's populations wrap around by themselves.
    pub(super) fn closed_rings(&self, split: &Decomposition) -> [bool; 3] {
        [0, 1, 2].map(|axis| self.boundaries[axis][0].closes_ring(axis) && split.ranks[axis] == 1)
    }

    /// The ghosts of a block whose `neighbours` supply those that no rule does.
    pub(super) fn halos(&self, layout: Layout, neighbours: [[Option<usize>; 2]; 3]) -> Halos {
        let boundary = |axis: usize, side: Side| {
            Some(self.boundaries[axis][side as usize]).filter(|_| neighbours[axis][side as usize].is_none())
        };
        let of_fields = |fields: &[(Var, isize)]| {
            Halo::new(layout, |axis, side| {
                let fill = |var: Var| boundary(axis, side).map(|face| face.field_fill(var, axis, &self.fluid));
                fields
                    .iter()
                    .filter(|field| field.1 > 0)
                    .map(|&(var, layers)| Ghosts { id: var.0, layers, fill: fill(var) })
                    .collect()
            })
        };
        // The first ghost layer collides too, so what a collision differentiates needs two.
        let two_if = |needed: bool| if needed { 2 } else { 0 };
        let (bgk, capillary, capturing) =
            (self.collision == CollisionKind::Bgk, self.is_capillary(), self.captures_shocks());
        let conducting = isize::from(self.parameters.transport.conductivity > 0.0);
        // An outflow is continued over its ghosts along the face too.
        let open = self.boundaries.as_flattened().contains(&Boundary::Outflow);
        let [u, v, w] = Var::VELOCITY;
        let flow = [
            (Var::DENSITY, two_if(!capillary)),
            (u, 2),
            (v, 2),
            (w, 2),
            (Var::ENERGY, two_if(open || !bgk).max(1)),
            (Var::TEMPERATURE, two_if(open || bgk || capturing).max(conducting)),
            (Var::PRESSURE, two_if(open || bgk).max(1)),
            (Var::ENTHALPY, 2),
            (Var::SOUND_SPEED_SQUARED, two_if(open).max(1)),
            (Var::DENSITY_LAPLACIAN, two_if(capillary)),
        ];
        Halos {
            density: of_fields(&[(Var::DENSITY, two_if(capillary))]),
            flow: of_fields(&flow),
            gradients: of_fields(&Halos::GRADIENTS.map(|var| (var, two_if(capturing)))),
            roughness: of_fields(&Halos::ROUGHNESS.map(|var| (var, two_if(capturing)))),
            sensors: of_fields(&Var::SENSORS.map(|var| (var, isize::from(capturing)))),
            populations: Halo::new(layout, |axis, side| {
                let entering = self.populations().filter(|p| p.index[axis] == 2 * side.opposite() as usize);
                let fill = |p: Population| {
                    boundary(axis, side).and_then(|face| face.population_fill(p, axis, self.axes, &self.fluid))
                };
                entering.map(|p| Ghosts { id: p.id(), layers: 1, fill: fill(p) }).collect()
            }),
        }
    }

    /// The cost on the largest block of `split`, without allocating it.
    pub fn footprint(&self, split: &Decomposition) -> Footprint {
        let layout = Layout::new(split.largest_block(), self.axes);
        let halos = self.halos(layout, [[None; 2]; 3]);
        let sides = |axis: usize| {
            if split.periodic[axis] && split.ranks[axis] > 1 { 2 } else { (split.ranks[axis] - 1).min(2) }
        };
        let sent: Vec<usize> =
            (0..3).flat_map(|axis| halos.message_lengths(axis).collect::<Vec<_>>().repeat(sides(axis))).collect();
        let buffers = 4 * sent.iter().max().unwrap_or(&0) * size_of::<f64>();
        let populations = if self.collision == CollisionKind::Bgk {
            Populations::bytes(&layout, self.closed_rings(split))
        } else {
            0
        };
        Footprint {
            memory_bytes: self.fields().count() * layout.bytes_per_field() + populations + buffers,
            messages: sent.len(),
            ghost_bytes: sent.iter().sum::<usize>() * size_of::<f64>(),
            checkpoint_arrays: super::Array::all(self).count(),
        }
    }
}
