//! Planes of symmetry: the ghosts are mirror images.

use super::face::{Continuation, Face};
use crate::grid::Var;
use crate::solver::ghosts::Fill;
use crate::solver::populations::Population;
use crate::thermo::Fluid;

pub struct Symmetry;

impl Face for Symmetry {
    fn continuation(&self, axis: usize) -> Continuation {
        Continuation::Mirrored { sign: [0, 1, 2].map(|a| if a == axis { -1.0 } else { 1.0 }), offset: [0.0; 3] }
    }

    fn field_fill(&self, var: Var, axis: usize, _: &Fluid) -> Fill {
        if var == Var::VELOCITY[axis] { Fill::odd_about(var.0, 0.0) } else { Fill::even(var.0) }
    }

    fn population_fill(&self, population: Population, axis: usize, _: usize, _: &Fluid) -> Option<Fill> {
        Some(Fill::even(population.mirrored(axis).id()))
    }
}
