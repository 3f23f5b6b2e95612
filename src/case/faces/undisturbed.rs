//! The flow that a case would have if nothing disturbed it: its initial state, with its shocks carried on.

use crate::case::Case;
use crate::case::initial::Layer;
use crate::thermo::State;

/// The cells over which a carried shock rises, about as a captured one does.
const SHOCK_CELLS: f64 = 2.0;

impl Case {
    /// At `position` in the box, at the `time` when that has its `corner` there, where the start file, if there is one, has the state `filed`. Or why there is none.
    pub fn undisturbed(
        &self,
        position: [f64; 3],
        (time, corner): (f64, [f64; 3]),
        filed: State,
    ) -> Result<State, String> {
        let weight = |layer: &Layer| match layer.shock {
            Some(shock) => {
                let depth = shock.direction * (shock.position_at(time) - corner[shock.axis] - position[shock.axis]);
                (0.5 + depth / (SHOCK_CELLS * self.domain.spacing)).clamp(0.0, 1.0)
            }
            None => layer.weight(position, self.transport.capillarity),
        };
        let state = crate::case::initial::layered(
            &self.layers,
            filed,
            position,
            &self.fluid,
            self.transport.capillarity,
            &weight,
        );
        let state = state.map_err(|(layer, reason)| format!("{} has no state: {reason}", layer.path))?;
        self.fluid.admits(&state).then_some(state).ok_or_else(|| "no initial layer gives a state".into())
    }

    /// Whether a carried shock can change the undisturbed flow at `position` in a step that ends at `time`.
    pub fn shock_passes(&self, position: [f64; 3], (time, corner): (f64, [f64; 3])) -> bool {
        let mut shocks = self.layers.iter().filter_map(|layer| layer.shock);
        shocks.any(|shock| {
            (shock.position_at(time) - corner[shock.axis] - position[shock.axis]).abs()
                < (SHOCK_CELLS + 1.0) * self.domain.spacing
        })
    }
}
