//! The kinds of time average, and the numbers from which they go on.

use crate::grid::Region;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statistic {
    pub name: &'static str,
    pub is_favre: bool,
    pub is_variance: bool,
}

impl Statistic {
    pub const ALL: [Self; 4] = [
        Self { name: "mean", is_favre: false, is_variance: false },
        Self { name: "variance", is_favre: false, is_variance: true },
        Self { name: "favre_mean", is_favre: true, is_variance: false },
        Self { name: "favre_variance", is_favre: true, is_variance: true },
    ];
}

/// Some named numbers for each cell of a rank, which a checkpoint carries. They take no memory until they are used.
pub struct Tally {
    pub names: Vec<String>,
    values: Vec<f64>,
}

impl Tally {
    pub fn new(names: Vec<String>) -> Self {
        Self { names, values: vec![] }
    }

    /// Those of the numbers that have begun to count.
    pub fn names_in_use(&self) -> &[String] {
        if self.values.is_empty() { &[] } else { &self.names }
    }

    /// Cell by cell, for the rank that has the cells `owned`.
    pub fn values(&mut self, owned: Region) -> &mut [f64] {
        self.values.resize(owned.count() * self.names.len(), 0.0);
        &mut self.values
    }

    pub fn of_cell(&self, index: usize) -> &[f64] {
        &self.values[index * self.names.len()..][..self.names.len()]
    }
}
