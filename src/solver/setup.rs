//! What the solver is asked to run, in lattice units.

use super::boundary::Boundary;
use super::populations::Population;
use crate::grid::Var;
use crate::parallel::Decomposition;
use crate::scheme::{CollisionKind, Parameters};
use crate::simd::Precision;
use crate::thermo::{Fluid, transport::VaryingTransport};

#[derive(Clone, Debug)]
pub struct Setup {
    pub cells: [usize; 3],
    /// The grid varies along its first `axes` axes.
    pub axes: usize,
    pub boundaries: [[Boundary; 2]; 3],
    /// The velocity of the box, to which those of the fields are relative.
    pub frame: [f64; 3],
    /// A cell a step, in the case's units.
    pub velocity_unit: f64,
    pub has_solids: bool,
    /// Whether one of them has a contact angle other than 90°.
    pub wets_solids: bool,
    pub fluid: Fluid,
    pub parameters: Parameters,
    pub varying_transport: Option<VaryingTransport>,
    pub collision: CollisionKind,
    pub precision: Precision,
    /// Whether anything can vary along each axis. Motion along the others sets no limit to the step.
    pub varying: [bool; 3],
}

impl Setup {
    pub fn is_capillary(&self) -> bool {
        self.parameters.transport.capillarity > 0.0
    }

    pub(super) fn has_contact_angles(&self) -> bool {
        self.wets_solids || self.boundaries.as_flattened().iter().any(|face| face.wetting() != 0.0)
    }

    pub fn captures_shocks(&self) -> bool {
        self.parameters.shock_capturing.is_some()
    }

    /// Whether jumps get the upwind flux.
    pub fn upwinds_jumps(&self) -> bool {
        self.captures_shocks() && self.collision == CollisionKind::Regularized
    }

    /// Whether any face can get it: at a jump, or on an open face.
    pub(super) fn has_upwind_faces(&self) -> bool {
        self.upwinds_jumps() || self.boundaries.as_flattened().iter().any(|face| matches!(face, Boundary::Open(_)))
    }

    pub(super) fn uses(&self, var: Var) -> bool {
        match var {
            Var::DENSITY_LAPLACIAN => self.is_capillary(),
            _ if Var::TRANSPORT.contains(&var) => self.varying_transport.is_some(),
            Var::INVERSE_RADIUS => self.parameters.axisymmetric,
            Var::VOLUME | Var::SOLID => self.has_solids,
            Var::WETTING => self.wets_solids,
            Var::JUMP => self.has_upwind_faces(),
            _ => !Var::SENSORS.contains(&var) || self.captures_shocks(),
        }
    }

    /// Whether `var` is the velocity or the momentum along z of a planar flow, which stays 0.
    pub(super) fn is_still(&self, var: Var) -> bool {
        self.parameters.is_planar && [Var::VELOCITY[2], Var::SUMS[3]].contains(&var)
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
}
