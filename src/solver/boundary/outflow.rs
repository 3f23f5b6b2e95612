//! Outflows: the ghosts repeat the last cell, and continue the sound wave that leaves.

use super::face::{Face, Site};
use crate::grid::{Arrays, GHOSTS, Var, with_axes};
use crate::scheme::{bgk::Bgk, outflow::outgoing_wave};
use crate::solver::ghosts::Fill;
use crate::solver::populations::{Population, Populations};
use crate::thermo::Fluid;

pub struct Outflow;

impl Face for Outflow {
    fn field_fill(&self, _: Var, _: usize, _: &Fluid) -> Fill {
        Fill::Repeat
    }

    fn population_fill(&self, _: Population, _: usize, _: usize, _: &Fluid) -> Option<Fill> {
        None
    }

    /// Every rank does this over its ghosts along the face too, so no message is needed.
    fn before_sweep(&self, site: &Site) {
        let Site { axis, side, fields, setup, .. } = *site;
        let stored = site.populations.map(|populations| (populations, populations.region()));
        site.share_out(GHOSTS, |cells| {
            let view = fields.view::<3>();
            for last in cells.cells() {
                site.prefetch_ahead(view.cell(last));
                let wave = outgoing_wave(
                    &setup.fluid,
                    axis,
                    side.outward() as f64,
                    |var| fields.value(var, last),
                    |var| fields.value(var, site.beyond(last, -1)),
                );
                for layer in 1..=GHOSTS {
                    let [x, y, z] = site.beyond(last, layer);
                    wave.iter().for_each(|&(var, gain)| fields.row(var, y, z).add(x, gain * layer as f64));
                }
                if let Some((populations, _)) = stored.filter(|stored| stored.1.contains(last)) {
                    with_axes!(fields.layout.axes, D => continue_populations::<D>(site, populations, last));
                }
            }
        });
    }
}

/// The populations that enter are those of the `last` cell, with the ghost's equilibrium in place of that cell's.
fn continue_populations<const D: usize>(site: &Site, populations: &Populations, last: [isize; 3]) {
    let cells = [last, site.beyond(last, 1)];
    let [inner, outer] = cells.map(|cell| {
        let value = |var: Var| site.fields.value(var, cell);
        Population::values::<D>(&Bgk::uniform::<D>(
            value(Var::DENSITY),
            Var::VELOCITY.map(value),
            value(Var::PRESSURE),
            value(Var::ENERGY),
        ))
    });
    for id in Population::entering(D, site.axis, site.side).map(Population::id) {
        let [last, ghost] = cells.map(|[x, y, z]| populations.row_of(id, y, z).at(x));
        ghost.set(0, last.get::<f64>(0) + (outer[id] - inner[id]));
    }
}
