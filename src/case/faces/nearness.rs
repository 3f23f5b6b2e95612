//! Warnings of bodies and bubbles that lie too near a far field.

use super::{OpenFace, face_name};
use crate::case::regions::Shape;
use crate::case::{Case, Plan, initial::Layer, solids::Solid};
use crate::scheme::open_face::Condition;
use crate::solver::Boundary;
use crate::thermo::State;

/// The pressure with which a far field resists the flow towards a bubble, over that which drives it, from which the collapse is 5% late.
const HELD_BACK: f64 = 0.7;
/// The longest time of a collapse, over R √(ρ/ΔP).
const COLLAPSE: f64 = 1.3;

impl Case {
    /// The undisturbed flow at `time` on the point of `face` that is nearest to `place`, if that point is a far field.
    fn far_state(&self, plan: &Plan, face: &OpenFace, place: [f64; 3], time: f64) -> Option<State> {
        let mut cell = self.domain.cell_at(place);
        cell[face.axis] = face.cells(&self.domain).start[face.axis];
        let Ok(Condition::FarField(far)) = self.condition(face, cell, (time, [0.0; 3]), plan.initial[0]) else {
            return None;
        };
        Some(far)
    }

    /// The distance, in cells, from `face` inwards to the `coordinate` along its axis.
    fn depth_behind(&self, face: &OpenFace, coordinate: f64) -> f64 {
        let edge = (face.side as usize * self.domain.cells[face.axis]) as f64;
        (edge - coordinate / self.domain.spacing) * face.side.outward() as f64
    }

    /// The cells of the absorbing layer of `face`, if it acts behind `shape`.
    fn layer_behind(&self, plan: &Plan, face: &OpenFace, shape: &Shape) -> Option<isize> {
        let Boundary::Open(open) = self.boundaries[face.axis][face.side as usize] else { return None };
        let leaves = |time: f64| {
            let far = self.far_state(plan, face, shape.heart(&self.domain), time);
            far.is_some_and(|far| face.side.outward() as f64 * far.velocity[face.axis] > 0.0)
        };
        (open.layer > 0 && (leaves(0.0) || leaves(plan.end))).then_some(open.layer)
    }

    /// The warning, if `shape`, which has the key `path`, has an end within an absorbing layer that acts on it.
    fn absorbs(&self, plan: &Plan, face: &OpenFace, path: &str, shape: &Shape) -> Option<String> {
        let layer = self.layer_behind(plan, face, shape)?;
        let is_within = |end: &[f64; 3]| (0.5..layer as f64).contains(&self.depth_behind(face, end[face.axis]));
        shape.bounds().iter().any(is_within).then(|| {
            format!(
                "{path} reaches into the absorbing layer of boundary.{}, whose {layer} cells are not physical: lengthen the box, \
                 or give that face a smaller `layer`",
                face_name(face.axis, face.side)
            )
        })
    }

    /// The warning, if the force on `solid` is written, and an absorbing layer acts on a part of it.
    fn spoils_load(&self, plan: &Plan, face: &OpenFace, solid: &Solid) -> Option<String> {
        let (name, layer) = (solid.name.as_ref()?, self.layer_behind(plan, face, &solid.shape)?);
        solid.reaches(&self.domain, (face.axis, face.side), layer).then(|| {
            format!(
                "{} has a part in the absorbing layer of boundary.{}, whose {layer} cells are not physical, so force_{name}.csv \
                 will be wrong: give that face `layer = 0`",
                solid.path,
                face_name(face.axis, face.side)
            )
        })
    }

    /// The distance in radii and the warning, if `layer` is a round bubble whose collapse a far field on `face` would delay. That
    /// meets the liquid, which comes in at about √(ΔP/ρ) (R/r)² in space, with the impedance of sound.
    fn delays_collapse(&self, plan: &Plan, face: &OpenFace, layer: &Layer) -> Option<(f64, String)> {
        let &Shape::Round { centre, radius, counted, .. } = layer.shape.as_ref()? else { return None };
        let (fluid, liquid) = (&self.fluid, self.far_state(plan, face, centre, 0.0)?);
        let bubble = layer.state_at(fluid, centre)?;
        let drive = fluid.pressure(&liquid) - fluid.pressure(&bubble);
        let is_bubble = !self.is_ideal()
            && (bubble.density..liquid.density).contains(&fluid.critical_density())
            && drive > 0.1 * fluid.pressure(&liquid);
        let round_axes = (0..3).filter(|&a| counted[a] && self.varying()[a]).count();
        let spreading = (round_axes + usize::from(self.domain.axisymmetric)) as f64 - 1.0;
        let distance = self.depth_behind(face, centre[face.axis]) * self.domain.spacing / radius;
        // Nor does a face matter whose echo comes back after the collapse.
        let slowness = fluid.sound_speed(&liquid) / (drive / liquid.density).sqrt();
        let needed = (slowness / HELD_BACK).powf(spreading.recip()).min(1.0 + 0.5 * COLLAPSE * slowness);
        (is_bubble && spreading > 0.0 && counted[face.axis] && distance < needed).then(|| {
            let warning = format!(
                "boundary.{} is a far field {distance:.1} radii from the bubble of {}, and will delay its collapse: move it to \
                 {needed:.1} radii or more",
                face_name(face.axis, face.side),
                layer.path
            );
            (distance, warning)
        })
    }

    /// Of the first body in an absorbing layer, and of the bubble that is nearest to a far field.
    pub(super) fn nearness_warnings(&self, plan: &Plan) -> impl Iterator<Item = String> {
        let regions = self.layers.iter().filter_map(|layer| Some((&layer.path, layer.shape.as_ref()?)));
        let absorbed = regions
            .chain(self.solids.iter().map(|solid| (&solid.path, &solid.shape)))
            .find_map(|(path, shape)| self.open_faces.iter().find_map(|face| self.absorbs(plan, face, path, shape)))
            .or_else(|| {
                let spoilt = |solid| self.open_faces.iter().find_map(|face| self.spoils_load(plan, face, solid));
                self.solids.iter().find_map(spoilt)
            });
        let delayed = self
            .open_faces
            .iter()
            .flat_map(|face| self.layers.iter().filter_map(move |layer| self.delays_collapse(plan, face, layer)))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        absorbed.into_iter().chain(delayed.map(|delayed| delayed.1))
    }
}
