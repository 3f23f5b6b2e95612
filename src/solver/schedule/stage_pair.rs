//! Running two stages in one pass over memory.
//!
//! The second stage follows the first through a piece, a few layers behind, while the first's
//! results are in cache. It does the piece's rim later, once the ghosts between the two are filled.

use crate::grid::Region;

/// Short layers are taken several at a time, up to this many cells, as each call of a stage has its own cost.
const BATCH_CELLS: usize = 4096;

/// How a stage that reads `reach` cells around it follows the one before.
#[derive(Clone, Copy)]
pub struct StagePair {
    pub axes: usize,
    pub reach: isize,
    /// Whether the ghosts along x come from rules, and so are filled with each row.
    pub rows_are_closed: bool,
}

impl StagePair {
    /// The rows of `piece` that depend on that piece alone, if there are any.
    fn interior(self, piece: Region) -> Option<Region> {
        let interior = piece.grown(self.axes, -self.reach).with(0, piece.range(0));
        Some(interior).filter(|interior| self.axes > 1 && self.rows_are_closed && interior.count() > 0)
    }

    /// Runs `first` on all of `piece`, and `second` on its interior.
    pub fn lead(self, piece: Region, first: impl Fn(Region), second: impl Fn(Region)) {
        let Some(interior) = self.interior(piece) else { return first(piece) };
        let outer = self.axes - 1;
        let layers = (BATCH_CELLS / piece.layer(outer, 0).count()).max(1);
        for start in piece.range(outer).step_by(layers) {
            let end = piece.end[outer].min(start + layers as isize);
            first(piece.with(outer, start..end));
            let ready = interior.intersection(interior.with(outer, start - self.reach..end - self.reach));
            if ready.count() > 0 {
                second(ready);
            }
        }
    }

    /// Runs `second` on what [`Self::lead`] has left of the same `piece`.
    pub fn finish(self, mut piece: Region, second: impl Fn(Region)) {
        let Some(interior) = self.interior(piece) else { return second(piece) };
        for axis in (1..self.axes).rev() {
            second(piece.with(axis, piece.start[axis]..interior.start[axis]));
            second(piece.with(axis, interior.end[axis]..piece.end[axis]));
            piece = piece.with(axis, interior.range(axis));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::RefCell;
    use std::collections::HashSet;

    #[test]
    fn the_second_stage_meets_each_cell_once_and_never_before_its_inputs() {
        for (axes, cells) in [
            (1, [9, 1, 1]),
            (2, [3, 9, 1]),
            (2, [1200, 11, 1]),
            (2, [5000, 6, 1]),
            (2, [3, 4, 1]),
            (3, [2, 7, 8]),
            (3, [2, 3, 8]),
        ] {
            let (pair, piece) =
                (StagePair { axes, reach: 2, rows_are_closed: true }, Region::of(cells).moved([0, 5, -1]));
            let (ready, mut met) = (RefCell::new(vec![]), RefCell::new(vec![]));
            let early = |region: Region| {
                let inputs = region.grown(axes, 2).with(0, region.range(0));
                let ready: HashSet<_> = ready.borrow().iter().copied().collect();
                assert!(inputs.cells().all(|cell| ready.contains(&cell)));
                met.borrow_mut().extend(region.cells());
            };
            pair.lead(piece, |region| ready.borrow_mut().extend(region.cells()), early);
            pair.finish(piece, |region| met.borrow_mut().extend(region.cells()));
            met.get_mut().sort_by_key(|&[x, y, z]| [z, y, x]);
            assert!(piece.cells().eq(ready.into_inner()) && piece.cells().eq(met.into_inner()));
        }
    }
}
