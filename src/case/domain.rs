//! `[domain]`.

use super::reader::{Bound, Key};
use crate::error::Result;

const MAX_CELLS_PER_AXIS: u64 = 1_000_000_000;
const MAX_CELLS: f64 = 1e14;

/// A box of cubic cells, with one corner at the origin.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    pub cells: [usize; 3],
    /// How many axes the case lists.
    pub listed: usize,
    pub spacing: f64,
    /// Whether y is the distance from an axis along x.
    pub axisymmetric: bool,
    pub follows_drop: bool,
}

impl Domain {
    pub fn read(table: &Key) -> Result<Self> {
        table.table(&["cells", "spacing", "size", "geometry", "follow"])?.at_most_one(&["spacing", "size"])?;
        let (key, mut cells) = (table.get("cells"), [1; 3]);
        let items = key.items(3, "a list of one to three counts, such as [800, 800]")?;
        for (count, item) in cells.iter_mut().zip(&items) {
            *count = item.count(1, MAX_CELLS_PER_AXIS)? as usize;
        }
        if items.is_empty() {
            return Err(key.error("give a list of one to three counts, such as [800, 800]"));
        }
        if cells.iter().map(|&n| n as f64).product::<f64>() > MAX_CELLS {
            return Err(
                key.error(format!("the grid is too large for any memory: at most {MAX_CELLS:e} cells are allowed"))
            );
        }
        let axisymmetric =
            table.get("geometry").choice_or(&[("cartesian", false), ("axisymmetric", true)], "cartesian")?;
        if axisymmetric && (items.len() != 2 || cells[1] < 2) {
            return Err(
                key.error("an axisymmetric case has two counts: along the axis, and 2 or more along the radius")
            );
        }
        let follows_drop = table.get("follow").choice_or(&[("none", false), ("drop", true)], "none")?;
        let with = |spacing: f64| Self { cells, listed: items.len(), spacing, axisymmetric, follows_drop };
        let size = table.get("size");
        let lengths = match size.value() {
            None => {
                return Ok(with(table.get("spacing").number(Bound::Positive)?));
            }
            Some(super::document::Value::List(_)) => size.items(items.len(), "a list of one length for each axis")?,
            Some(_) => vec![size.clone()],
        };
        let spacings = lengths
            .iter()
            .zip(cells)
            .map(|(key, n)| Ok(key.number(Bound::Positive)? / n as f64))
            .collect::<Result<Vec<_>>>()?;
        match spacings.first() {
            Some(&spacing) if spacings.iter().all(|other| (other / spacing - 1.0).abs() < 1e-6) => Ok(with(spacing)),
            _ => {
                Err(size.error(format!("cells must be cubes, but size over cells is {spacings:?}; change one of them")))
            }
        }
    }

    pub fn count(&self) -> usize {
        self.cells.iter().product()
    }

    /// The volume of a cell; its area or length where the case lists fewer axes. Around an axis, it is that of a ring whose radius is one cell.
    pub fn cell_volume(&self) -> f64 {
        self.spacing.powi(self.listed as i32)
            * if self.axisymmetric { std::f64::consts::TAU * self.spacing } else { 1.0 }
    }

    pub fn size(&self) -> [f64; 3] {
        self.cells.map(|n| n as f64 * self.spacing)
    }

    pub fn middle(&self) -> [f64; 3] {
        self.size().map(|length| 0.5 * length)
    }

    pub fn centre_of(&self, cell: [isize; 3]) -> [f64; 3] {
        cell.map(|i| (i as f64 + 0.5) * self.spacing)
    }

    /// The cell that holds `position`, or the nearest one.
    pub fn cell_at(&self, position: [f64; 3]) -> [isize; 3] {
        [0, 1, 2].map(|axis| ((position[axis] / self.spacing + 1e-9) as isize).clamp(0, self.cells[axis] as isize - 1))
    }

    /// Reads a point, which must lie in the domain.
    pub fn read_point(&self, key: &Key) -> Result<[f64; 3]> {
        let (point, size) = (key.vector(self.listed, self.middle())?, self.size());
        match (0..self.listed).all(|axis| (0.0..=size[axis] * (1.0 + 1e-9)).contains(&point[axis])) {
            true => Ok(point),
            false => {
                Err(key.error(format!("lies outside the domain; keep it between 0 and {:?}", &size[..self.listed])))
            }
        }
    }
}
