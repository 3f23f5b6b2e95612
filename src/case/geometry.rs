//! What an axis of symmetry, and a box that follows the drop, ask of the rest of a case.

use super::Case;
use super::faces::face_name;
use crate::error::Result;
use crate::grid::Side;
use crate::scheme::CollisionKind;
use crate::solver::Boundary;
use crate::thermo::State;

impl Case {
    /// Whether the box can move along `axis`: nothing that is fixed in the laboratory bounds it there.
    pub fn moves_along(&self, axis: usize) -> bool {
        let yields = |face: &Boundary| matches!(face, Boundary::Periodic | Boundary::Open(_) | Boundary::Outflow);
        let is_fixed = self.open_faces.iter().any(|face| face.axis == axis && !face.can_move());
        self.varying()[axis] && self.boundaries[axis].iter().all(yields) && !is_fixed
    }

    pub(super) fn check_geometry(&self) -> Result<()> {
        let (domain, is_bgk) = (&self.domain, self.collision == CollisionKind::Bgk);
        let refuse =
            |refused: bool, key: &str, reason: &str| if refused { Err(self.error(key, reason)) } else { Ok(()) };
        for (key, used) in [("domain.geometry", domain.axisymmetric), ("domain.follow", domain.follows_drop)] {
            refuse(used && is_bgk, key, "the bgk collision does not have this; use collision = \"regularized\"")?;
        }
        if domain.axisymmetric {
            let across = self.transport.acceleration[1..] != [0.0; 2];
            refuse(across, "transport.acceleration", "in an axisymmetric case it can act only along x")?;
            if let Some(layer) = self.layers.iter().find(|layer| layer.shock.is_some_and(|shock| shock.axis != 0)) {
                refuse(
                    true,
                    &format!("{}.shock.direction", layer.path),
                    "in an axisymmetric case a planar shock runs along x",
                )?;
            }
            for (axis, side) in Side::of_axes(2) {
                let spins =
                    matches!(self.boundaries[axis][side as usize], Boundary::Wall(wall) if wall.velocity[2] != 0.0);
                refuse(spins, &format!("boundary.{}.velocity", face_name(axis, side)), SWIRL)?;
            }
        }
        if domain.follows_drop {
            let reason = "the box cannot move: every axis ends on a wall, a plane of symmetry or a reservoir. Open one with \"far-field\"";
            refuse(!(0..3).any(|axis| self.moves_along(axis)), "domain.follow", reason)?;
            let reason = "an ideal gas has no liquid; say what the drop is with monitors.drop.density";
            refuse(self.is_ideal() && !self.gives_drop_level(), "domain.follow", reason)?;
            if let Some(face) = self.open_faces.iter().find(|face| face.patches.len() > 1) {
                let key = format!("boundary.{}", face_name(face.axis, face.side));
                refuse(
                    true,
                    &key,
                    "patches are fixed in the laboratory, and cannot be combined with domain.follow; remove one of the two",
                )?;
            }
        }
        Ok(())
    }

    /// Refuses an axisymmetric case with a motion about its axis, given its extreme `states`.
    pub(super) fn check_no_swirl(&self, states: &[State]) -> Result<()> {
        let swirls = self.domain.axisymmetric && states.iter().any(|state| state.velocity[2] != 0.0);
        if swirls { Err(self.error("domain.geometry", SWIRL)) } else { Ok(()) }
    }
}

pub(super) const SWIRL: &str =
    "an axisymmetric case has no swirl; make the third component of every velocity 0, or use three axes";
