//! Periodic faces, on a block that has both of them.

use super::face::{Continuation, Face};
use crate::grid::Var;
use crate::solver::ghosts::Fill;
use crate::solver::populations::Population;
use crate::thermo::Fluid;

pub struct Periodic;

impl Periodic {
    /// Whether such a block keeps its populations in closed rings along `axis`, which need no ghosts.
    pub fn closes_ring(axis: usize) -> bool {
        axis > 0
    }
}

impl Face for Periodic {
    fn continuation(&self, _: usize) -> Continuation {
        Continuation::Periodic
    }

    fn field_fill(&self, _: Var, _: usize, _: &Fluid) -> Fill {
        Fill::Wrap
    }

    fn population_fill(&self, _: Population, axis: usize, _: usize, _: &Fluid) -> Option<Fill> {
        (!Self::closes_ring(axis)).then_some(Fill::Wrap)
    }
}
