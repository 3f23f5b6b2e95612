//! Walls. The sweep reflects the populations off them; their shear and heat are added here.

use super::face::{Continuation, Face, Site};
use super::symmetry::Symmetry;
use crate::grid::{Arrays, Cell, Side, Var, with_axes};
use crate::scheme::{
    face_flux::flux,
    jump::face_weight,
    wall::{Wall, area},
};
use crate::solver::ghosts::Fill;
use crate::solver::populations::{Population, Populations, Set};
use crate::thermo::Fluid;

impl Face for Wall {
    fn continuation(&self, _: usize) -> Continuation {
        Continuation::Mirrored { sign: [-1.0; 3], offset: self.velocity.map(|u| 2.0 * u) }
    }

    fn field_fill(&self, var: Var, _: usize, _: &Fluid) -> Fill {
        match (var, var.component(), self.temperature) {
            (_, Some(b), _) => Fill::odd_about(var.0, self.velocity[b]),
            // Heat fluxes are taken across the first cell, and must see the wall's temperature.
            (Var::TEMPERATURE, _, Some(temperature)) => Fill::odd_about(var.0, temperature),
            (Var::ENTHALPY, _, Some(_)) => Fill::Extrapolate,
            _ => Fill::even(var.0),
        }
    }

    fn population_fill(&self, population: Population, axis: usize, axes: usize, fluid: &Fluid) -> Option<Fill> {
        Symmetry.population_fill(population, axis, axes, fluid)
    }

    fn after_sweep(&self, site: &Site) {
        site.share_out(0, |cells| with_axes!(site.fields.layout.axes, D => transfer::<D>(self, site, cells.cells())));
    }
}

/// Gives each of `cells`, which lie beside `wall`, its shear and heat.
fn transfer<const D: usize>(wall: &Wall, site: &Site, cells: impl Iterator<Item = [isize; 3]>) {
    let (Site { axis, side, fields, .. }, parameters, view) = (*site, &site.setup.parameters, site.fields.view::<D>());
    for cell @ [x, y, z] in cells {
        let add = |sum: usize, gain: f64| fields.row(Var::SUMS[sum], y, z).add(x, gain);
        if site.populations.is_none() {
            // The face fluxes were applied on the wall too, where only the wall's own may pass.
            let (behind, sign) = if side == Side::Low { (-1, -1.0) } else { (0, 1.0) };
            let weight = sign * area(parameters, (axis, side), view.cell(cell));
            let passed = flux::<f64, D>(parameters, view.cell(cell).shifted(axis, behind), axis);
            (1..5).filter(|&sum| sum != 1 + axis).for_each(|sum| add(sum, weight * passed[sum]));
            pass_mirror_flux(wall, site, view.cell(cell));
        }
        let (drag, energy) = wall.transfer(parameters, (axis, side), view.cell(cell));
        (1..).zip(drag.into_iter().chain([energy])).for_each(|(sum, gain)| add(sum, gain));
        if let Some(populations) = site.populations {
            hand_to_populations(site, populations, cell, drag, energy);
        }
    }
}

/// Passes [`Wall::mirror_flux`] inwards from `cell`, as far as that face has the lattice's flux.
fn pass_mirror_flux<const D: usize>(wall: &Wall, site: &Site, cell: Cell<f64, D>) {
    let (Site { axis, side, setup, .. }, parameters) = (*site, &site.setup.parameters);
    let cells = [cell, cell.shifted(axis, -side.outward())];
    if D == 1 || (setup.has_solids && cells.iter().any(|cell| cell.get(Var::VOLUME) == 0.0)) {
        return;
    }
    let upwind = if setup.has_upwind_faces() { face_weight(cells[side as usize], axis) } else { 0.0 };
    let flux = wall.mirror_flux((axis, side), cell);
    for (cell, side, sign) in [(cells[0], side.opposite(), -1.0), (cells[1], side, 1.0)] {
        let share = sign * (1.0 - upwind) * area(parameters, (axis, side), cell);
        Var::SUMS.into_iter().zip(flux).for_each(|(sum, flux)| cell.set(sum, cell.get(sum) + share * flux));
    }
}

/// Puts the same gains into the populations that have just left the wall.
fn hand_to_populations(site: &Site, populations: &Populations, cell: [isize; 3], drag: [f64; 3], energy: f64) {
    let (Site { axis, side, fields, .. }, axes, [x, y, z]) = (*site, site.fields.layout.axes, cell);
    let mut normal = [0, 1, 2].map(|b| usize::from(b < axes));
    normal[axis] = 2 * side.opposite() as usize;
    let add =
        |set: Set, index: [usize; 3], gain: f64| populations.row_of(Population { set, index }.id(), y, z).add(x, gain);
    let with = |b: usize, value: usize| [0, 1, 2].map(|a| if a == b { value } else { normal[a] });
    let specific_energy = fields.value(Var::ENERGY, cell) / fields.value(Var::DENSITY, cell);
    add(Set::G, normal, energy);
    for b in (0..3).filter(|&b| b != axis) {
        if b < axes {
            for (index, gain) in [(with(b, 0), -0.5 * drag[b]), (with(b, 2), 0.5 * drag[b])] {
                add(Set::F, index, gain);
                add(Set::G, index, specific_energy * gain);
            }
        } else {
            add(Set::F, with(b, 1), drag[b]);
        }
    }
}
