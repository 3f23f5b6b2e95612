//! What counts as the drop, and warnings of cases in which that, or the box that follows it, is not what the user means.

use super::initial::Layer;
use super::regions::Shape;
use super::{Case, faces::face_name};
use crate::thermo::State;

/// The liquid's share of the mass from which a vapour counts as fog.
const WET: f64 = 1e-3;

impl Case {
    /// The density above which the fluid counts as the drop.
    pub fn drop_level(&self) -> f64 {
        self.monitors.drop.map_or(self.fluid.critical_density(), |drop| drop.density)
    }

    pub(super) fn gives_drop_level(&self) -> bool {
        self.resolved["monitors"].get("drop").and_then(|drop| drop.get("density")).is_some()
    }

    /// The density below which liquid is no part of the drop, if the vapour around it or behind a shock is wet. All that fog
    /// could outweigh the drop.
    pub fn fog_level(&self) -> Option<f64> {
        let (level, surroundings) = (self.drop_level(), self.layers[0].state_at(&self.fluid, self.domain.middle()));
        let is_fog = |state: &State| {
            state.density < level && self.fluid.liquid_mass_fraction(state.density, state.temperature) > WET
        };
        let states = self.layers.iter().filter_map(|layer| Some(layer.shock?.behind)).chain(surroundings);
        states.filter(is_fog).map(|fog| (fog.density * level).sqrt()).reduce(f64::max)
    }

    /// Of the first round layer that a later shock layer covers in part, and so deletes.
    fn covered_drop_warning(&self) -> Option<String> {
        self.layers.iter().enumerate().find_map(|(i, drop)| {
            let &Shape::Round { centre, radius, counted, .. } = drop.shape.as_ref()? else { return None };
            let covers = |layer: &&Layer| {
                layer.shock.is_some_and(|shock| {
                    counted[shock.axis] && shock.gap_to(centre, radius) < -0.5 * self.domain.spacing
                })
            };
            let (shock, drop) = (&self.layers[i..].iter().find(covers)?.path, &drop.path);
            Some(format!(
                "the shock of {shock} starts within or past {drop}, and replaces all of it that lies behind: move the shock back, \
                 or list {drop} after it"
            ))
        })
    }

    /// Of the first face that takes its state from an initial one which varies along the way of the box.
    fn carried_surroundings_warning(&self) -> Option<String> {
        let state = |position: [f64; 3]| self.layers[0].state_at(&self.fluid, position);
        let varies = |cell: [isize; 3], axis: usize| {
            let [here, next] = [0, 1].map(|step| {
                state(self.domain.centre_of([0, 1, 2].map(|a| cell[a] + if a == axis { step } else { 0 })))
            });
            here.zip(next).is_some_and(|(here, next)| here.departure_from(&next, self.fluid.sound_speed(&here)) > 1e-7)
        };
        let face = self.open_faces.iter().find(|face| {
            let moving = || (0..3).filter(|&axis| self.moves_along(axis));
            face.patches[0].needs_initial_state()
                && moving().any(|axis| face.samples(&self.domain).all(|cell| varies(cell, axis)))
        })?;
        Some(format!(
            "the initial state varies along the way of the box, but boundary.{} keeps that of its first place: state it on the \
             open faces too, whose expressions take the laboratory's coordinates",
            face_name(face.axis, face.side)
        ))
    }

    pub(super) fn drop_warnings(&self) -> impl Iterator<Item = String> {
        let follows = self.domain.follows_drop;
        let lacks_level = self.is_ideal() && self.monitors.drop.is_some() && !self.gives_drop_level();
        let surroundings = self.layers[0].state_at(&self.fluid, self.domain.centre_of([0; 3]));
        let is_surrounded = follows && surroundings.is_some_and(|state| state.density > self.drop_level());
        [
            self.covered_drop_warning(),
            follows.then(|| self.carried_surroundings_warning()).flatten(),
            lacks_level.then(|| "an ideal gas has no liquid, so drop.csv needs monitors.drop.density to tell what the drop is".into()),
            is_surrounded.then(|| "domain.follow follows what is denser than the drop's density: here the surroundings, and not a bubble in them".into()),
        ]
        .into_iter()
        .flatten()
    }
}
