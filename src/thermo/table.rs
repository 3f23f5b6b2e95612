//! Piecewise polynomials that vectors can look up.

use crate::simd::Precise;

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
pub fn quintic<V: Precise>(c: [V; 6], s: V) -> Jet<V> {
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

    /// The cells up to `x`, with the share of its own; none before the start.
    #[inline(always)]
    fn count<V: Precise>(&self, x: V) -> V {
        ((x - self.start) * self.per_unit).max(V::zero())
    }

    /// The cell that holds `x`, and the place in it. Beyond the cells, their nearest end.
    #[inline(always)]
    pub fn locate<V: Precise>(&self, x: V) -> (V, V) {
        let count = self.count(x).min(V::splat(self.cells as f64 * (1.0 - f64::EPSILON)));
        (count.floor(), count - count.floor())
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
    pub fn at<V: Precise>(&self, (i, x): (V, V), (j, y): (V, V)) -> [V; K] {
        let cell = V::look_up(&self.cells, i.fma(V::splat(self.columns as f64), j));
        let mut values = [V::zero(); K];
        for k in 0..K {
            values[k] = cell[k][3].fma(y, cell[k][2]).fma(x, cell[k][1].fma(y, cell[k][0]));
        }
        values
    }
}

/// Cells of any widths along a positive coordinate. Their nodes lie on a lattice that is even in the octaves.
#[derive(Clone, Debug)]
pub struct Axis {
    lattice: Ruler,
    nodes: Vec<f64>,
    /// For each cell of the lattice, the fields of its [`Place`] but `within`.
    index: Vec<[[f64; 4]; 1]>,
}

/// Where a value lies on an [`Axis`].
pub struct Place<V> {
    pub cell: V,
    /// From 0 to 1, and further beyond the axis's ends.
    pub within: V,
    pub start: V,
    pub per_unit: V,
    /// What [`Axis::annotate`] gave it, or else the start of the axis.
    pub note: V,
}

impl Axis {
    /// From the power of two `low` to `high` or a little more, with cells about as wide as `width` of their start.
    pub fn new([low, high]: [f64; 2], per_octave: usize, width: impl Fn(f64) -> f64) -> Self {
        let octaves = (high.octaves() - low.octaves()).ceil();
        let lattice = Ruler::new(low.octaves(), low.octaves() + octaves, per_octave * octaves as usize);
        let mut nodes = vec![low];
        for x in (1..=lattice.cells).map(|i| from_octaves(lattice.node(i))) {
            let last = nodes[nodes.len() - 1];
            if last < high && (x - last >= width(last) || x >= high) {
                nodes.push(x);
            }
        }
        Self::indexed(lattice, nodes)
    }

    fn indexed(lattice: Ruler, nodes: Vec<f64>) -> Self {
        let entry = |i: usize| {
            let cell = nodes.partition_point(|&node| node <= from_octaves(lattice.node(i))).min(nodes.len() - 1) - 1;
            [[cell as f64, nodes[cell], 1.0 / (nodes[cell + 1] - nodes[cell]), nodes[0]]]
        };
        Self { lattice, index: (0..lattice.cells).map(entry).collect(), nodes }
    }

    /// The same, with its first cell stretched to zero.
    pub fn reaching_zero(mut self) -> Self {
        self.nodes[0] = 0.0;
        Self::indexed(self.lattice, self.nodes)
    }

    pub fn without(mut self, node: f64) -> Self {
        self.nodes.retain(|&x| x != node);
        Self::indexed(self.lattice, self.nodes)
    }

    /// Gives each cell of the lattice a `note` of the cell that holds it, and of its own ends.
    pub fn annotate(&mut self, note: impl Fn(usize, [f64; 2]) -> f64) {
        let end = |i: usize| if i == 0 { self.nodes[0] } else { from_octaves(self.lattice.node(i)) };
        for (i, [entry]) in self.index.iter_mut().enumerate() {
            entry[3] = note(entry[0] as usize, [end(i), end(i + 1)]);
        }
    }

    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    #[inline(always)]
    pub fn cells(&self) -> usize {
        self.nodes.len() - 1
    }

    #[inline(always)]
    pub fn end(&self) -> f64 {
        self.nodes[self.cells()]
    }

    #[inline(always)]
    pub fn place<V: Precise>(&self, x: V) -> Place<V> {
        let [[cell, start, per_unit, note]] = V::look_up(&self.index, self.lattice.count(x.octaves()));
        Place { cell, within: (x - start) * per_unit, start, per_unit, note }
    }

    /// The cell that holds `x`, and the place in it. Beyond the axis, its nearest end.
    #[inline(always)]
    pub fn locate<V: Precise>(&self, x: V) -> (V, V) {
        let place = self.place(x);
        (place.cell, place.within.max(V::zero()).min(V::splat(1.0)))
    }
}
