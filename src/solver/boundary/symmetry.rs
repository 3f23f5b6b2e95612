//! Planes of symmetry: the ghosts are mirror images.

use super::face::Face;
use crate::grid::Var;
use crate::solver::ghosts::Fill;
use crate::solver::populations::Population;
use crate::thermo::Fluid;

pub struct Symmetry;

impl Face for Symmetry {
    fn field_fill(&self, var: Var, axis: usize, _: &Fluid) -> Fill {
        if var == Var::VELOCITY[axis] { Fill::odd_about(var.0, 0.0) } else { Fill::even(var.0) }
    }

    fn population_fill(&self, population: Population, axis: usize, _: usize, _: &Fluid) -> Option<Fill> {
        Some(Fill::even(population.mirrored(axis).id()))
    }
}
