//! One array's ghosts beyond one face, and their filling from the block's own cells.

use crate::grid::{Row, Side};

/// How the ghosts of one array are filled beyond one face.
#[derive(Clone, Copy, Debug)]
pub enum Fill {
    /// From the other end of the block.
    Wrap,
    Constant(f64),
    /// The value of the last cell.
    Repeat,
    /// `offset` + `sign` × the mirror image of the array `of`.
    Mirror {
        of: usize,
        sign: f64,
        offset: f64,
    },
    /// The straight line through the last two cells.
    Extrapolate,
}

impl Fill {
    /// The mirror image of the array `of`.
    pub fn even(of: usize) -> Self {
        Self::Mirror { of, sign: 1.0, offset: 0.0 }
    }

    /// The image that puts `value` on the face.
    pub fn odd_about(of: usize, value: f64) -> Self {
        Self::Mirror { of, sign: -1.0, offset: 2.0 * value }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Ghosts {
    pub id: usize,
    pub layers: isize,
    /// None where they come from elsewhere, as from a neighbouring rank.
    pub fill: Option<Fill>,
}

/// One ghost of a line of cells, with the cells that its [`Fill`] reads.
#[derive(Clone, Copy, Debug)]
pub struct Ghost {
    pub id: usize,
    cell: isize,
    fill: Fill,
    from: [isize; 2],
}

impl Ghosts {
    /// Ghost `layer` (1 or 2) of a line of `cells` cells through `side`, if a rule fills it.
    pub fn layer(&self, side: Side, cells: isize, layer: isize) -> Option<Ghost> {
        let fill = self.fill?;
        let depths = match fill {
            Fill::Wrap => [cells - layer; 2],
            Fill::Repeat | Fill::Constant(_) => [0; 2],
            Fill::Mirror { .. } => [layer - 1; 2],
            Fill::Extrapolate => [1 - layer, 2 - layer],
        };
        let (cell, from) = (side.layer(cells, -layer), depths.map(|depth| side.layer(cells, depth)));
        Some(Ghost { id: self.id, cell, fill, from })
    }
}

impl Ghost {
    /// `line(id, i)` is where array `id` has its cell `i`; `width` values are filled from there on.
    #[inline(always)]
    pub fn fill(&self, width: isize, line: impl Fn(usize, isize) -> Row) {
        let (ghost, from) = (line(self.id, self.cell), line(self.id, self.from[0]));
        let set = |value: &dyn Fn(isize) -> f64| (0..width).for_each(|x| ghost.set(x, value(x)));
        match self.fill {
            Fill::Wrap | Fill::Repeat => ghost.copy_from(from, width as usize),
            Fill::Constant(value) => set(&|_| value),
            Fill::Mirror { of, sign, offset } => {
                let image = line(of, self.from[0]);
                set(&|x| offset + sign * image.get::<f64>(x));
            }
            Fill::Extrapolate => {
                let before = line(self.id, self.from[1]);
                set(&|x| 2.0 * from.get::<f64>(x) - before.get::<f64>(x));
            }
        }
    }

    /// The same for one cell of `row`, along which the line runs. `row_of` gives that row of any array.
    #[inline(always)]
    pub fn fill_one(&self, row: Row, row_of: impl Fn(usize) -> Row) {
        match self.fill {
            Fill::Wrap | Fill::Repeat => row.set::<f64>(self.cell, row.get(self.from[0])),
            _ => self.fill(1, |id, x| if id == self.id { row } else { row_of(id) }.at(x)),
        }
    }

    /// Asks for the memory that [`Self::fill`] touches.
    pub fn prefetch(&self, width: isize, line: impl Fn(usize, isize) -> Row) {
        [self.cell, self.from[0]].into_iter().for_each(|i| line(self.id, i).prefetch_all(width));
    }
}
