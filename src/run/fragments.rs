//! Counting the pieces of a drop.
//!
//! Each rank lists its dense cells as runs along x. All ranks then join all runs, which are few beside the cells.

use super::Simulation;
use super::drop::highest;
use crate::geometry::Sets;
use crate::grid::Side;
use crate::solver::Boundary;
use std::f64::consts::PI;

/// z, y, and the first x and the one after the last.
type Run = [isize; 4];

/// For each of the sorted `runs`, one that stands for its fragment. Cells join across their faces.
fn label(runs: &[Run], cells: [isize; 3], periodic: [bool; 3]) -> Vec<usize> {
    let mut sets = Sets::new(runs.len());
    for (i, &[z, y, start, end]) in runs.iter().enumerate() {
        let next = |axis: usize, index: isize| if periodic[axis] { index % cells[axis] } else { index };
        for [z, y, start, end] in
            [[z, y, next(0, end), next(0, end) + 1], [z, next(1, y + 1), start, end], [next(2, z + 1), y, start, end]]
        {
            let first = runs.partition_point(|run| [run[0], run[1], run[3]] <= [z, y, start]);
            for j in (first..runs.len()).take_while(|&j| runs[j][..2] == [z, y] && runs[j][2] < end) {
                sets.join(i, j);
            }
        }
    }
    (0..runs.len()).map(|run| sets.find(run)).collect()
}

impl Simulation<'_> {
    /// Collective. The sorted runs of the cells that are denser than `level`.
    fn dense_runs(&self, level: f64) -> Vec<Run> {
        let parts = self.solver.fold_densities(Vec::<Run>::new(), |runs, [mut x, y, z], row| {
            let row = if highest(row) > level { row } else { &[] };
            for alike in row.chunk_by(|&a, &b| (a > level) == (b > level)) {
                let end = x + alike.len() as isize;
                runs.extend((alike[0] > level).then_some([z, y, x, end]));
                x = end;
            }
        });
        let mut runs = self.world.concatenate(&parts.concat());
        runs.sort_unstable();
        runs
    }

    /// Collective. For each fragment, the diameter of the sphere, circle or length of its size, smallest first.
    /// One that touches a plane of symmetry counts with its image.
    pub fn fragment_diameters(&self, level: f64) -> Vec<f64> {
        let (case, runs) = (self.case, self.dense_runs(level));
        let (domain, cells) = (&case.domain, case.domain.cells.map(|n| n as isize));
        let mut fragments = std::collections::BTreeMap::<usize, (f64, [bool; 3])>::new();
        for (&[z, y, start, end], label) in runs.iter().zip(label(&runs, cells, case.periodic())) {
            let (volume, mirrored) = fragments.entry(label).or_default();
            *volume += (end - start) as f64 * if domain.axisymmetric { y as f64 + 0.5 } else { 1.0 };
            for (axis, side) in Side::of_axes(if domain.axisymmetric { 1 } else { 3 }) {
                let touches = [[start, y, z], [end - 1, y, z]][side as usize][axis] == side.layer(cells[axis], 0);
                mirrored[axis] |= touches && case.boundaries[axis][side as usize] == Boundary::Symmetry;
            }
        }
        let axes = domain.cells.iter().filter(|&&n| n > 1).count().max(1) + usize::from(domain.axisymmetric);
        let diameter = |(cells, mirrored): (f64, [bool; 3])| {
            let images = mirrored.iter().map(|&mirrored| if mirrored { 2.0 } else { 1.0 }).product::<f64>();
            let size = cells * images * if domain.axisymmetric { 2.0 * PI } else { 1.0 };
            domain.spacing * (size * [1.0, 4.0 / PI, 6.0 / PI][axes - 1]).powf(1.0 / axes as f64)
        };
        let mut diameters: Vec<f64> = fragments.into_values().map(diameter).collect();
        diameters.sort_by(f64::total_cmp);
        diameters
    }
}
