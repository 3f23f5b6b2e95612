//! Which ghosts each stage of a step needs.

use super::boundary::Boundary;
use super::ghosts::{Ghosts, Halo};
use super::populations::Population;
use super::setup::Setup;
use crate::grid::{Layout, Side, Var};
use crate::scheme::CollisionKind;

/// The ghosts of each stage of a step, in their order. A stage that does not run has none.
pub struct Halos {
    pub density: Halo,
    pub flow: Halo,
    pub gradients: Halo,
    pub roughness: Halo,
    pub sensors: Halo,
    pub populations: Halo,
    /// Only for a step that is repeated.
    pub marks: Halo,
}

impl Halos {
    /// The fields that hold S and |∇s|, and their roughness, while the sensors are made. The old state stays in the
    /// sums until the roughness is taken, so that a step can be undone.
    pub const GRADIENTS: [Var; 2] = Var::SENSORS;
    pub const ROUGHNESS: [Var; 2] = [Var::SUMS[0], Var::SUMS[1]];

    /// The ghosts of a block whose `neighbours` supply those that no rule does.
    pub fn new(setup: &Setup, layout: Layout, neighbours: [[Option<usize>; 2]; 3]) -> Self {
        let boundary = |axis: usize, side: Side| {
            Some(&setup.boundaries[axis][side as usize]).filter(|_| neighbours[axis][side as usize].is_none())
        };
        let of_fields = |fields: &[(Var, isize)]| {
            Halo::new(layout, |axis, side| {
                let fill = |var: Var| boundary(axis, side).map(|face| face.face().field_fill(var, axis, &setup.fluid));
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
            (setup.collision == CollisionKind::Bgk, setup.is_capillary(), setup.captures_shocks());
        let (upwind, varying) = (setup.upwinds_jumps(), setup.varying_transport.is_some());
        let conducting = setup.parameters.conducts() || setup.parameters.has_interfaces();
        // An open face is continued over its ghosts along the face too.
        let open =
            setup.boundaries.as_flattened().iter().any(|face| matches!(face, Boundary::Outflow | Boundary::Open(_)));
        let ([u, v, w], [strain, entropy]) = (Var::VELOCITY, Self::GRADIENTS);
        let flow = [
            (Var::DENSITY, two_if(!capillary)),
            (u, 2),
            (v, 2),
            (w, two_if(!setup.is_still(w))),
            (Var::ENERGY, two_if(open || !bgk).max(1)),
            (Var::TEMPERATURE, two_if(open || bgk || capturing).max(isize::from(conducting))),
            (Var::PRESSURE, two_if(open || bgk || upwind).max(1)),
            (Var::ENTHALPY, 2),
            (Var::SOUND_SPEED_SQUARED, two_if(open || upwind).max(1)),
            (Var::DENSITY_LAPLACIAN, two_if(capillary)),
            (Var::WETTING, isize::from(setup.wets_solids)),
            (Var::TRANSPORT[0], isize::from(varying)),
            (Var::TRANSPORT[1], isize::from(varying)),
        ];
        Self {
            density: of_fields(&[(Var::DENSITY, two_if(capillary))]),
            flow: of_fields(&flow),
            gradients: of_fields(&[
                (strain, two_if(capturing)),
                (entropy, two_if(capturing)),
                (Var::JUMP, two_if(upwind)),
            ]),
            roughness: of_fields(&Self::ROUGHNESS.map(|var| (var, two_if(capturing)))),
            sensors: of_fields(&Var::SENSORS.map(|var| (var, isize::from(capturing)))),
            marks: of_fields(&[(Var::JUMP, two_if(upwind))]),
            populations: Halo::new(layout, |axis, side| {
                let entering = Population::entering(setup.axes, axis, side).filter(|_| bgk);
                let fill = |p: Population| {
                    boundary(axis, side).and_then(|face| face.face().population_fill(p, axis, setup.axes, &setup.fluid))
                };
                entering.map(|p| Ghosts { id: p.id(), layers: 1, fill: fill(p) }).collect()
            }),
        }
    }

    /// The values in each message along `axis`.
    pub fn message_lengths(&self, axis: usize) -> impl Iterator<Item = usize> {
        let all = [&self.density, &self.flow, &self.gradients, &self.roughness, &self.sensors, &self.populations];
        all.into_iter().map(move |halo| halo.message_length(axis)).filter(|&length| length > 0)
    }
}
