//! Evening out the end of the sweep: an idle thread takes over the far layers of another's tile.

use crate::grid::Region;
use std::sync::{Mutex, MutexGuard};

/// A part of a tile that is worth taking over has at least this many layers, as it collides two more.
const FEWEST_LAYERS: isize = 2;

/// How far a thread has come through its tile, along the outermost axis.
pub struct TileProgress {
    axis: usize,
    /// The layers that nothing has streamed into yet.
    untouched: Mutex<Region>,
}

impl TileProgress {
    pub fn new(axis: usize) -> Self {
        Self { axis, untouched: Mutex::new(Region::of([0; 3])) }
    }

    fn untouched(&self) -> MutexGuard<'_, Region> {
        self.untouched.lock().expect("a panic ends the process")
    }

    pub fn begin(&self, tile: Region) {
        *self.untouched() = tile;
    }

    /// Keeps the layers up to `layer` for this thread, if the tile still has them. Returns where the tile now ends.
    pub fn advance(&self, layer: isize) -> isize {
        let mut untouched = self.untouched();
        untouched.start[self.axis] = layer + 1;
        untouched.end[self.axis]
    }

    /// Cuts off the far half of what is left, for the caller to sweep.
    pub fn take_over(&self) -> Option<Region> {
        let mut untouched = self.untouched();
        let layers = untouched.range(self.axis);
        let cut = layers.end - (layers.end - layers.start) / 2;
        (layers.end - cut >= FEWEST_LAYERS).then(|| {
            untouched.end[self.axis] = cut;
            untouched.with(self.axis, cut..layers.end)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_layer_goes_to_one_thread_whenever_the_other_asks() {
        let tile = Region::of([4, 3, 20]).moved([0, 5, 7]);
        for asked in 6..30 {
            let (progress, mut taken, mut end) = (TileProgress::new(2), vec![], 0);
            progress.begin(tile);
            for layer in 7..=30 {
                end = progress.advance(layer);
                if layer == asked {
                    taken.extend(std::iter::from_fn(|| progress.take_over()));
                }
            }
            assert_eq!(taken.is_empty(), !(7..=22).contains(&asked));
            assert!(taken.iter().all(|part| part.start[2] > asked));
            let parts = std::iter::once(tile.with(2, 7..end)).chain(taken.into_iter().rev());
            assert!(parts.flat_map(Region::cells).eq(tile.cells()));
        }
    }
}
