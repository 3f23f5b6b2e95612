//! The Cartesian split of the grid over the ranks.

use crate::error::{Error, Result};
use crate::grid::{AXIS_NAMES, GHOSTS, Region, Side};

/// What a ghost costs, by its axis. One along x takes a cache line for two values, cannot be hidden behind work, and keeps
/// the stages from running in pairs.
const GHOST_COST: [usize; 3] = [4, 1, 1];

#[derive(Clone, Copy, Debug)]
pub struct Decomposition {
    pub cells: [usize; 3],
    pub periodic: [bool; 3],
    /// Ranks along each axis. Rank numbers vary fastest along x.
    pub ranks: [usize; 3],
}

impl Decomposition {
    /// The split of `ranks` whose ghosts cost the least, or the one given in `per_axis`.
    pub fn new(cells: [usize; 3], periodic: [bool; 3], ranks: usize, per_axis: Option<[usize; 3]>) -> Result<Self> {
        let with = |ranks: [usize; 3]| Self { cells, periodic, ranks };
        if let Some(given @ [x, y, z]) = per_axis {
            if x.checked_mul(y).and_then(|xy| xy.checked_mul(z)) != Some(ranks) {
                return Err(Error::input(format!(
                    "--ranks-per-axis {x},{y},{z} does not multiply to the {ranks} rank(s) of this job"
                )));
            }
            return match with(given).too_thin() {
                None => Ok(with(given)),
                Some(axis) => Err(Error::input(format!(
                    "--ranks-per-axis puts {} ranks along {}, where domain.cells has {}; each needs {GHOSTS} cells, so split another axis",
                    given[axis], AXIS_NAMES[axis], cells[axis]
                ))),
            };
        }
        let divisors: Vec<usize> =
            (1..=ranks.isqrt()).filter(|&n| ranks.is_multiple_of(n)).flat_map(|n| [n, ranks / n]).collect();
        let splits = divisors.iter().flat_map(|&x| {
            divisors.iter().filter(move |&&y| (ranks / x).is_multiple_of(y)).map(move |&y| with([x, y, ranks / x / y]))
        });
        // Ties go to the outer axes, whose ghosts are contiguous.
        splits.filter(|split| split.too_thin().is_none()).min_by_key(|split| (split.cost(), split.ranks)).ok_or_else(|| {
            Error::input(format!(
                "the grid of {cells:?} cells is too small for {ranks} ranks, which need {GHOSTS} cells each along a split axis; \
                 use fewer ranks, or a count with smaller prime factors"
            ))
        })
    }

    fn too_thin(&self) -> Option<usize> {
        (0..3).find(|&axis| self.ranks[axis] > 1 && self.cells[axis] / self.ranks[axis] < GHOSTS as usize)
    }

    /// The cell faces that lie between two ranks, each by what its ghosts cost.
    fn cost(&self) -> usize {
        let cuts = |axis: usize| self.ranks[axis] - usize::from(!self.periodic[axis] || self.ranks[axis] == 1);
        (0..3).map(|axis| GHOST_COST[axis] * cuts(axis) * self.cells[(axis + 1) % 3] * self.cells[(axis + 2) % 3]).sum()
    }

    pub fn size(&self) -> usize {
        self.ranks.iter().product()
    }

    fn position(&self, rank: usize) -> [usize; 3] {
        [rank % self.ranks[0], rank / self.ranks[0] % self.ranks[1], rank / (self.ranks[0] * self.ranks[1])]
    }

    /// The cells of `rank`, in global indices.
    pub fn block(&self, rank: usize) -> Region {
        let position = self.position(rank);
        (0..3).fold(Region::of(self.cells), |block, axis| block.part(axis, position[axis], self.ranks[axis]))
    }

    /// The rank that has `cell`.
    pub fn owner(&self, cell: [isize; 3]) -> usize {
        let [x, y, z] = [0, 1, 2].map(|a| ((cell[a] as usize + 1) * self.ranks[a] - 1) / self.cells[a]);
        x + self.ranks[0] * (y + self.ranks[1] * z)
    }

    /// The shape that no block exceeds.
    pub fn largest_block(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.cells[axis].div_ceil(self.ranks[axis]))
    }

    /// The other rank beyond one side of `rank`'s block, if there is one.
    pub fn neighbour(&self, rank: usize, axis: usize, side: Side) -> Option<usize> {
        let (mut position, count) = (self.position(rank), self.ranks[axis]);
        let at_edge = position[axis] as isize == side.layer(count as isize, 0);
        if count == 1 || (at_edge && !self.periodic[axis]) {
            return None;
        }
        position[axis] = (position[axis] + if side == Side::Low { count - 1 } else { 1 }) % count;
        Some(position[0] + self.ranks[0] * (position[1] + self.ranks[1] * position[2]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_split_has_the_cheapest_ghosts() {
        let split = |cells, ranks| Decomposition::new(cells, [false; 3], ranks, None).map(|d| d.ranks);
        assert_eq!(split([4096; 3], 32768).unwrap(), [8, 64, 64]);
        assert_eq!(split([128, 96, 96], 2).unwrap(), [1, 1, 2]);
        assert_eq!(split([1000, 10, 10], 6).unwrap(), [6, 1, 1]);
        assert_eq!(split([800, 800, 1], 2).unwrap(), [1, 2, 1]);
        assert!(split([8, 8, 1], 7).is_err());
    }

    #[test]
    fn blocks_tile_the_grid_and_neighbours_are_mutual() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..100 {
            let cells = [(); 3].map(|()| rng.usize(26..40));
            let split = Decomposition::new(cells, [(); 3].map(|()| rng.bool()), rng.usize(1..15), None).unwrap();
            let blocks: Vec<_> = (0..split.size()).map(|rank| split.block(rank)).collect();
            assert_eq!(blocks.iter().map(Region::count).sum::<usize>(), cells.iter().product::<usize>());
            for (rank, block) in blocks.iter().enumerate() {
                assert!(blocks[..rank].iter().all(|other| other.intersection(*block).count() == 0));
                assert!([block.start, block.end.map(|i| i - 1)].iter().all(|&cell| split.owner(cell) == rank));
                for axis in 0..3 {
                    if let Some(next) = split.neighbour(rank, axis, Side::High) {
                        assert_eq!(split.neighbour(next, axis, Side::Low), Some(rank));
                        assert_eq!(blocks[next].start[axis], block.end[axis] % cells[axis] as isize);
                    }
                }
            }
        }
    }
}
