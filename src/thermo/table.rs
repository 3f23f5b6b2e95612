//! Piecewise polynomials that vectors can look up.

use crate::simd::Real;

/// A function with its first two derivatives.
pub type Jet<V = f64> = [V; 3];

/// The coefficients in s, from 0 to 1, of the quintic that has the jets `a` and `b` at the ends of a `width`.
pub fn hermite(a: Jet, b: Jet, width: f64) -> [f64; 6] {
    let [a, b] = [a, b].map(|jet| [jet[0], jet[1] * width, 0.5 * jet[2] * width * width]);
    let (value, slope, bend) = (b[0] - a[0] - a[1] - a[2], b[1] - a[1] - 2.0 * a[2], b[2] - a[2]);
    let high = [10.0 * value - 4.0 * slope + bend, -15.0 * value + 7.0 * slope - 2.0 * bend];
    [a[0], a[1], a[2], high[0], high[1], 6.0 * value - 3.0 * slope + bend]
}

/// The quintic with the coefficients `c` at `s`: its value, its slope and *half* of its second derivative.
#[inline(always)]
pub fn quintic<V: Real>(c: [V; 6], s: V) -> Jet<V> {
    let (mut value, mut slope, mut bend) = (c[5].fma(s, c[4]), c[5], c[5]);
    slope = slope.fma(s, value);
    value = value.fma(s, c[3]);
    for i in [2, 1, 0] {
        bend = bend.fma(s, slope);
        slope = slope.fma(s, value);
        value = value.fma(s, c[i]);
    }
    [value, slope, bend]
}

/// The cell that holds `x`, of `count` unit cells from 0 on, and the place in it. Beyond them, the nearest end.
#[inline(always)]
pub fn locate<V: Real>(x: V, count: usize) -> (V, V) {
    let x = x.max(V::zero()).min(V::splat(count as f64 * (1.0 - f64::EPSILON)));
    (x.floor(), x - x.floor())
}

/// The inverse of [`Real::octaves`].
pub fn from_octaves(octaves: f64) -> f64 {
    2f64.powi(octaves.floor() as i32) * (1.0 + octaves - octaves.floor())
}

/// Equal cells along one coordinate.
#[derive(Clone, Copy, Debug)]
pub struct Ruler {
    start: f64,
    per_unit: f64,
    pub cells: usize,
}

impl Ruler {
    pub fn new(start: f64, end: f64, cells: usize) -> Self {
        Self { start, per_unit: cells as f64 / (end - start), cells }
    }

    pub fn node(&self, i: usize) -> f64 {
        self.start + i as f64 / self.per_unit
    }

    /// The cells in a unit of the coordinate.
    #[inline(always)]
    pub fn per_unit(&self) -> f64 {
        self.per_unit
    }

    #[inline(always)]
    pub fn locate<V: Real>(&self, x: V) -> (V, V) {
        locate((x - self.start) * self.per_unit, self.cells)
    }
}

/// `K` functions of two coordinates, each linear along both in every cell of a grid.
#[derive(Debug)]
pub struct Bilinear<const K: usize> {
    cells: Vec<[[f64; 4]; K]>,
    columns: usize,
}

impl<const K: usize> Bilinear<K> {
    /// From the values at the nodes, of which `nodes[i][j]` is the lowest corner of the cell (i, j).
    pub fn new(nodes: &[Vec<[f64; K]>]) -> Self {
        let cells = nodes.windows(2).flat_map(|rows| {
            rows[0].windows(2).zip(rows[1].windows(2)).map(|(a, b)| {
                std::array::from_fn(|k| {
                    [a[0][k], a[1][k] - a[0][k], b[0][k] - a[0][k], (b[1][k] - b[0][k]) - (a[1][k] - a[0][k])]
                })
            })
        });
        Self { cells: cells.collect(), columns: nodes[0].len() - 1 }
    }

    /// The values at a cell and a place in it along each coordinate.
    #[inline(always)]
    pub fn at<V: Real>(&self, (i, x): (V, V), (j, y): (V, V)) -> [V; K] {
        let cell = V::look_up(&self.cells, i.fma(V::splat(self.columns as f64), j));
        let mut values = [V::zero(); K];
        for k in 0..K {
            values[k] = cell[k][3].fma(y, cell[k][2]).fma(x, cell[k][1].fma(y, cell[k][0]));
        }
        values
    }
}
