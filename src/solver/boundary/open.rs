//! Faces whose points each have a [`Condition`]: inlets, outlets, far fields, and walls with such patches.

use super::face::{Continuation, Face, Site};
use super::open_ghosts::{ghosts, image};
use crate::grid::{Cell, GHOSTS, Var, with_axes};
use crate::scheme::absorbing_layer;
use crate::scheme::open_face::Condition;
use crate::simd::five;
use crate::solver::ghosts::Fill;
use crate::solver::populations::Population;
use crate::solver::setup::Setup;
use crate::thermo::{Fluid, State};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Open {
    /// The cells of the absorbing layer of its far field.
    pub layer: isize,
}

fn set_ghost(site: &Site, ghost: Cell<f64, 3>, state: State, jump: f64) {
    let (response, energy) = (site.setup.fluid.response(&state), site.setup.fluid.energy(&state));
    let ([u, v, w], kinetic) = (state.velocity, 0.5 * state.velocity.iter().map(|u| u * u).sum::<f64>());
    let conserved = [state.density, u, v, w, state.density * (energy + kinetic)];
    five!(|i| ghost.set(Var::STATE[i], conserved[i]));
    ghost.set(Var::TEMPERATURE, state.temperature);
    ghost.set(Var::PRESSURE, response.pressure);
    ghost.set(Var::ENTHALPY, energy + response.pressure / state.density);
    ghost.set(Var::SOUND_SPEED_SQUARED, response.sound_speed_squared(state.temperature));
    ghost.set(Var::JUMP, jump);
}

impl Face for Open {
    fn field_fill(&self, _: Var, _: usize, _: &Fluid) -> Fill {
        Fill::Repeat
    }

    fn population_fill(&self, _: Population, _: usize, _: usize, _: &Fluid) -> Option<Fill> {
        None
    }

    /// Every rank does this over its ghosts along the face too, so no message is needed.
    fn before_sweep(&self, site: &Site) {
        site.share_out(GHOSTS, |cells| {
            let view = site.fields.view::<3>();
            for cell in cells.cells() {
                site.prefetch_ahead(view.cell(cell));
                // Beyond another face of the domain, a cell stands for one inside.
                let (mut last, mut global, mut images) = (cell, cell, [Continuation::Flat; 3]);
                for a in 0..3 {
                    let (count, index) = (site.setup.cells[a] as isize, cell[a] + site.owned.start[a]);
                    let edge = index.clamp(0, count - 1);
                    images[a] = if edge == index { images[a] } else { site.continuations[a][usize::from(index > 0)] };
                    global[a] = match images[a] {
                        Continuation::Flat => edge,
                        Continuation::Periodic => index.rem_euclid(count),
                        Continuation::Mirrored { .. } => {
                            (2 * edge - index + (index - edge).signum()).clamp(0, count - 1)
                        }
                    };
                    if !matches!(images[a], Continuation::Periodic) {
                        last[a] = global[a] - site.owned.start[a];
                    }
                }
                let (states, jump) = ghosts(site, view.cell(last), global);
                for (layer, state) in (1..).zip(states) {
                    set_ghost(
                        site,
                        view.cell(site.beyond(cell, layer)),
                        images.into_iter().fold(state, |s, i| image(i, s)),
                        jump,
                    );
                }
            }
        });
    }

    fn reach(&self) -> isize {
        self.layer.max(1)
    }

    fn after_sweep(&self, site: &Site) {
        let Site { axis, side, fields, owned, setup: Setup { fluid, parameters, .. }, .. } = *site;
        let outermost = side.layer(site.setup.cells[axis] as isize, 0);
        site.share_out(0, |cells| {
            let view = fields.view::<3>();
            for last in cells.cells() {
                let mut global = [0, 1, 2].map(|a| last[a] + owned.start[a]);
                let first_depth = (outermost - std::mem::replace(&mut global[axis], outermost)).abs();
                let gain = |cell: [isize; 3], gains: [f64; 5]| {
                    let cell = view.cell::<f64>(cell);
                    five!(|v| cell.set(Var::SUMS[v], cell.get(Var::SUMS[v]) + gains[v]));
                };
                match (site.conditions)(axis, side, global) {
                    Condition::Sealed(Some(wall)) if first_depth == 0 => {
                        let ([x, y, z], energy) =
                            with_axes!(fields.layout.axes, D => wall.transfer(parameters, (axis, side), fields.view::<D>().cell(last)));
                        gain(last, [0.0, x, y, z, energy]);
                    }
                    Condition::FarField(far) if side.outward() as f64 * far.velocity[axis] > 0.0 => {
                        let (speed, pressure) = (far.velocity[axis].abs(), fluid.pressure(&far));
                        for depth in first_depth..self.layer.min(first_depth + fields.layout.cells[axis]) {
                            let (cell, rate) = (site.beyond(last, first_depth - depth), absorbing_layer::rate(speed, depth, self.layer));
                            gain(cell, absorbing_layer::gains(view.cell(cell), rate, pressure, far.velocity));
                        }
                    }
                    _ => {}
                }
            }
        });
    }
}
