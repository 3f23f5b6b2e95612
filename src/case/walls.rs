//! Warnings of walls whose boundary layers the grid cannot hold or whose temperature has no effect, and of mirrors that leak.

use super::advice::Numbers;
use super::{Case, Plan, face_name};
use crate::grid::Side;
use crate::scheme::{CollisionKind, open_face::Condition};
use crate::solver::Boundary;

impl Case {
    /// Those of the initial states and of the walls.
    pub(super) fn velocities(&self, plan: &Plan) -> Vec<[f64; 3]> {
        let faces = self.boundaries.as_flattened().iter();
        let faces = faces.filter_map(|face| if let Boundary::Wall(wall) = face { Some(*wall) } else { None });
        let walls = faces.chain(self.sampled_walls().unwrap_or_default()).map(|wall| wall.velocity);
        plan.initial.iter().map(|state| state.velocity).chain(walls).collect()
    }

    /// Whether fluid can flow along a wall. In one dimension, something must move it across the axis.
    fn shears_a_wall(&self, plan: &Plan) -> bool {
        let has_wall = self.boundaries.as_flattened().iter().any(|face| matches!(face, Boundary::Wall(_)))
            || self.solids.iter().any(|solid| solid.sticks());
        let varying = self.varying();
        let is_across = |vector: &[f64; 3]| (0..3).any(|a| !varying[a] && vector[a] != 0.0);
        has_wall
            && (varying.iter().filter(|&&varies| varies).count() > 1
                || is_across(&self.transport.acceleration)
                || self.velocities(plan).iter().any(is_across))
    }

    /// The key of the first face, patch or solid that is a wall with a temperature.
    fn isothermal_wall(&self) -> Option<String> {
        let face = Side::of_axes(3).find_map(|(axis, side)| match self.boundaries[axis][side as usize] {
            Boundary::Wall(wall) => wall.temperature.map(|_| format!("boundary.{}", face_name(axis, side))),
            _ => None,
        });
        let patch = || {
            self.sampled_conditions(None).ok()?.into_iter().find_map(|(_, patch, condition)| match condition {
                Condition::Sealed(Some(wall)) => wall.temperature.map(|_| patch.path.clone()),
                _ => None,
            })
        };
        face.or_else(patch).or_else(|| Some(self.solids.iter().find(|solid| solid.has_temperature())?.path.clone()))
    }

    pub(super) fn wall_warnings(&self, plan: &Plan, numbers: &Numbers) -> Vec<String> {
        let cells = numbers.reynolds.map_or(0.0, |reynolds| numbers.length / reynolds.sqrt() / self.domain.spacing);
        let layers = (cells < 2.0 && self.shears_a_wall(plan)).then(|| {
            if numbers.reynolds.is_none() {
                return "with no viscosity, the walls' boundary layers are under-resolved on any grid: give transport.viscosity, or \
                        let the fluid slip, with \"symmetry\" or surface = \"slip\""
                    .into();
            }
            format!(
                "the walls' boundary layers are under-resolved, at about {cells:.1} cells: refine the grid, or raise the viscosity"
            )
        });
        let conducts =
            self.transport.conductivity > 0.0 || self.transport_origins.iter().any(|origin| origin.0 == "conductivity");
        let heat = (!conducts).then(|| self.isothermal_wall()).flatten().map(|key| {
            format!(
                "{key} has a temperature, but the fluid conducts no heat from it: give transport.conductivity or \
                 transport.prandtl, or remove that temperature"
            )
        });
        let leaks = |&(axis, side): &(usize, Side)| {
            self.collision == CollisionKind::Bgk
                && self.boundaries[axis][side as usize] == Boundary::Symmetry
                && self.transport.acceleration[axis] != 0.0
        };
        let leak = Side::of_axes(3).find(leaks).map(|(axis, side)| {
            format!(
                "with bgk, the body force drives mass through the mirror at boundary.{}: make it a \"wall\", or use \
                 collision = \"regularized\"",
                face_name(axis, side)
            )
        });
        layers.into_iter().chain(heat).chain(leak).collect()
    }
}
