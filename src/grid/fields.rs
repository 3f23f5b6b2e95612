//! The macroscopic fields of one rank's block, and stencil access to them.

use super::{Arrays, GHOSTS, Memory, Region, Row};
use crate::error::Result;
use crate::simd::{MAX_LANES, Precise, Precision, Real, WIDE_LANES, opaque, sum_axes, three, unrolled};

/// A stored field, in lattice units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Var(pub usize);

impl Var {
    /// ρ
    pub const DENSITY: Self = Self(0);
    /// u
    pub const VELOCITY: [Self; 3] = [Self(1), Self(2), Self(3)];
    /// The bulk energy ρE.
    pub const ENERGY: Self = Self(4);
    /// Σf, Σcf and Σg after streaming. Until the next sweep they are free as scratch.
    pub const SUMS: [Self; 5] = [Self(5), Self(6), Self(7), Self(8), Self(9)];
    /// T
    pub const TEMPERATURE: Self = Self(10);
    /// P
    pub const PRESSURE: Self = Self(11);
    /// h
    pub const ENTHALPY: Self = Self(12);
    /// c_s², which is negative in parts of the spinodal.
    pub const SOUND_SPEED_SQUARED: Self = Self(13);
    /// ∇²ρ; untouched without capillarity.
    pub const DENSITY_LAPLACIAN: Self = Self(14);
    /// The filtered |∇⁴S| and |∇⁴|∇s||; untouched without shock capturing. While they are
    /// made, these hold S and |∇s| themselves.
    pub const SENSORS: [Self; 2] = [Self(15), Self(16)];
    /// The share of the upwind flux at a cell's faces, from 0 to 1, or `jump::FIRST_ORDER`; untouched where none is used.
    pub const JUMP: Self = Self(17);
    /// μ and k; untouched where both are constant.
    pub const TRANSPORT: [Self; 2] = [Self(18), Self(19)];
    /// 1/y, which is negative beyond the axis; untouched without one.
    pub const INVERSE_RADIUS: Self = Self(20);
    /// The volume of fluid that a cell stands for, which is 0 in a solid, and the share of it that is solid; untouched without solids.
    pub const VOLUME: Self = Self(21);
    pub const SOLID: Self = Self(22);
    /// The part of [`Self::DENSITY_LAPLACIAN`] that the contact angles of solids add; untouched without any.
    pub const WETTING: Self = Self(23);
    pub const COUNT: usize = 24;

    /// The fields from which all others follow.
    pub const STATE: [Self; 5] = [Self(0), Self(1), Self(2), Self(3), Self(4)];

    /// Its axis, if it is a component of the velocity.
    pub fn component(self) -> Option<usize> {
        Self::VELOCITY.iter().position(|&velocity| velocity == self)
    }
}

/// How the cells of a block, with their ghosts, lie in memory.
///
/// Cell 0 of each row is aligned to eight values. A row is padded to whole vectors and eight values more, which
/// hold its high ghosts and the next row's low ones. Only the first `axes` axes have ghosts.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub cells: [isize; 3],
    pub axes: usize,
    pub precision: Precision,
    pub strides: [isize; 3],
    /// The index of cell (0, 0, 0).
    origin: isize,
    /// The values in one field.
    length: usize,
}

impl Layout {
    pub fn new(cells: [usize; 3], axes: usize, precision: Precision) -> Self {
        let ghosts = [0, 1, 2].map(|axis| if axis < axes { GHOSTS } else { 0 });
        let cells = cells.map(|n| n as isize);
        let row = ((cells[0] as usize).next_multiple_of(precision.lanes()) + WIDE_LANES) as isize;
        let plane = row * (cells[1] + 2 * ghosts[1]);
        let margin = 2 * MAX_LANES as isize;
        let values = (plane * (cells[2] + 2 * ghosts[2]) + 2 * margin) as usize;
        // Equal cells of different fields must not compete for one cache set.
        let length = values.next_multiple_of(4096 / precision.bytes()) + 192 / precision.bytes();
        let origin = margin + ghosts[1] * row + ghosts[2] * plane;
        Self { cells, axes, precision, strides: [1, row, plane], origin, length }
    }

    pub fn owned(&self) -> Region {
        Region { start: [0; 3], end: self.cells }
    }

    /// The axis along which rows are taken last.
    #[inline(always)]
    pub fn outer_axis(&self) -> usize {
        self.axes.max(2) - 1
    }

    pub fn bytes_per_field(&self) -> usize {
        self.length * self.precision.bytes()
    }
}

/// Every [`Var`] over one block, each in an array of its own: interleaving them gains 2% at most.
pub struct Fields {
    pub layout: Layout,
    memory: Memory,
    /// Where each field starts in `memory`.
    starts: [usize; Var::COUNT],
}

impl Fields {
    pub fn new(layout: Layout) -> Result<Self> {
        let memory = Memory::zeroed(Var::COUNT * layout.length, layout.precision)?;
        Ok(Self { layout, memory, starts: std::array::from_fn(|var| var * layout.length) })
    }

    pub fn swap(&mut self, a: Var, b: Var) {
        self.starts.swap(a.0, b.0);
    }

    /// The row at `(y, z)`, indexed by x.
    #[inline(always)]
    pub fn row(&self, var: Var, y: isize, z: isize) -> Row {
        let Layout { origin, strides, length, .. } = self.layout;
        self.memory.row(self.starts[var.0], length).at(origin + y * strides[1] + z * strides[2])
    }

    #[inline]
    pub fn value(&self, var: Var, [x, y, z]: [isize; 3]) -> f64 {
        self.row(var, y, z).get(x)
    }

    /// Stencil access, for a kernel to hold by value. Along an axis that the grid lacks, a cell is its own neighbour.
    pub fn view<const D: usize>(&self) -> View<D> {
        let strides = [0, 1, 2].map(|axis| if axis < self.layout.axes { self.layout.strides[axis] } else { 0 });
        View { origins: std::array::from_fn(|var| self.row(Var(var), 0, 0)), strides }
    }
}

impl Arrays for Fields {
    #[inline(always)]
    fn row_of(&self, id: usize, y: isize, z: isize) -> Row {
        self.row(Var(id), y, z)
    }
}

/// The fields of a block with `D` axes.
#[derive(Clone, Copy)]
pub struct View<const D: usize> {
    origins: [Row; Var::COUNT],
    strides: [isize; 3],
}

impl<const D: usize> View<D> {
    /// The cell at `[x, y, z]`, and as many after it along x as a vector has lanes.
    #[inline(always)]
    pub fn cell<V: Real>(&self, [x, y, z]: [isize; 3]) -> Cell<'_, V, D> {
        Cell {
            origins: &self.origins,
            strides: &self.strides,
            index: opaque(x + y * self.strides[1] + z * self.strides[2]),
            along: 0,
            lanes: std::marker::PhantomData,
        }
    }
}

/// A vector of cells and its neighbours. Nothing varies along the axes from `D` on.
#[derive(Clone, Copy)]
pub struct Cell<'a, V, const D: usize> {
    origins: &'a [Row; Var::COUNT],
    strides: &'a [isize; 3],
    index: isize,
    /// How far it lies along x from `index`. So the neighbours in one row share a register.
    along: isize,
    lanes: std::marker::PhantomData<V>,
}

impl<'a, V: Real, const D: usize> Cell<'a, V, D> {
    #[inline(always)]
    pub fn get(self, var: Var) -> V {
        self.origins[var.0].get(self.index + self.along)
    }

    /// The same from fields of either precision.
    #[inline(always)]
    pub fn get_wide(self, var: Var) -> V
    where
        V: Precise,
    {
        self.origins[var.0].get_wide(self.index + self.along)
    }

    /// Likewise.
    #[inline(always)]
    pub fn set_wide(self, var: Var, value: V)
    where
        V: Precise,
    {
        self.origins[var.0].set_wide(self.index + self.along, value);
    }

    #[inline(always)]
    pub fn set(self, var: Var, value: V) {
        self.origins[var.0].set(self.index + self.along, value);
    }

    #[inline(always)]
    pub fn prefetch(self, var: Var) {
        self.origins[var.0].prefetch::<V>(self.index + self.along);
    }

    #[inline(always)]
    pub fn velocity(self) -> [V; 3] {
        three!(|a| self.get(Var::VELOCITY[a]))
    }

    /// The cells from the same first one on, in f64, with no neighbours but those in their row.
    #[inline(always)]
    pub fn in_row(self) -> Cell<'a, V::Wide, 1> {
        let Self { origins, strides, index, along, .. } = self;
        Cell { origins, strides, index, along, lanes: std::marker::PhantomData }
    }

    /// The cell `steps` further along `axis`; no further than the ghosts reach.
    #[inline(always)]
    pub fn shifted(mut self, axis: usize, steps: isize) -> Self {
        if axis == 0 {
            self.along += steps;
        } else if axis < D && steps != 0 {
            self.index = opaque(self.index + steps * self.strides[axis]);
        }
        self
    }

    /// The next value along `axis` less the one before: twice the derivative.
    #[inline(always)]
    pub fn difference(self, var: Var, axis: usize) -> V {
        // Unlike +0, adding −0 costs the compiler nothing.
        if axis < D { self.shifted(axis, 1).get(var) - self.shifted(axis, -1).get(var) } else { V::splat(-0.0) }
    }

    /// The sum of the values on either side along `axis`.
    #[inline(always)]
    pub fn flanks(self, var: Var, axis: usize) -> V {
        self.shifted(axis, 1).get(var) + self.shifted(axis, -1).get(var)
    }

    /// The second difference along `axis`.
    #[inline(always)]
    pub fn curvature(self, var: Var, axis: usize) -> V {
        self.get(var).fma(V::splat(-2.0), self.flanks(var, axis))
    }

    /// The sum of the values `distance` cells away along each axis, on both sides.
    #[inline(always)]
    pub fn ring(self, var: Var, distance: isize) -> V {
        sum_axes::<V, D>(three!(|a| self.shifted(a, distance).get(var) + self.shifted(a, -distance).get(var)))
    }

    /// The 7-point Laplacian.
    #[inline(always)]
    pub fn laplacian(self, var: Var) -> V {
        self.get(var).fma(V::splat(-2.0 * D as f64), self.ring(var, 1))
    }

    /// The [`Self::difference`] of that along each axis. Two axes share the corners of their plane.
    #[inline(always)]
    pub fn laplacian_differences(self, var: Var) -> [V; 3] {
        let mut sums = three!(|a| {
            let far = self.shifted(a, 2).get(var) - self.shifted(a, -2).get(var);
            self.difference(var, a).fma(V::splat(-2.0 * D as f64), far)
        });
        three!(|plane| if let (a, b) = [(0, 1), (0, 2), (1, 2)][plane]
            && b < D
        {
            let [rising, falling] = unrolled!([0, 1], |i| {
                let step = 1 - 2 * i as isize;
                self.shifted(a, 1).shifted(b, step).get(var) - self.shifted(a, -1).shifted(b, -step).get(var)
            });
            (sums[a], sums[b]) = (sums[a] + (rising + falling), sums[b] + (rising - falling));
        });
        sums
    }

    /// 2 ∂_a u_b at `[a][b]`.
    #[inline(always)]
    pub fn velocity_differences(self) -> [[V; 3]; 3] {
        three!(|a| three!(|b| self.difference(Var::VELOCITY[b], a)))
    }
}
