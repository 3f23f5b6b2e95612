//! Pictures of a snapshot: a map of a plane, or a profile along a line.

use super::field_file::Geometry;
use super::plot::{Chart, Map, Palette, Raster, Series, measure, save_charts};
use super::{FieldFile, Quantity, Unit};
use crate::error::{Error, Result};
use crate::grid::{AXIS_NAMES, Region};
use std::path::Path;

/// The most cells that are read along a side of a map, and along a profile; the rest are skipped.
const MAP_CELLS: usize = 1600;
const PROFILE_CELLS: usize = 20_000;

/// The a of the paper's Schlieren function, exp(−a|∇ρ|/max|∇ρ|).
const SCHLIEREN_CONTRAST: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Picture {
    /// A scalar, or one component of a vector, or else its length.
    Field(Quantity, Option<usize>),
    Schlieren,
}

/// Which part of a snapshot is drawn, and how.
#[derive(Clone, Copy, Debug, Default)]
pub struct Section {
    /// Where an axis is cut. Any others that must be are cut in the middle.
    pub at: [Option<f64>; 3],
    /// The axis of a profile.
    pub along: Option<usize>,
    pub limits: Option<[f64; 2]>,
    /// A density to outline.
    pub outline: Option<f64>,
}

impl Section {
    /// The cells to draw, and the one or two axes along which they extend.
    fn cut(&self, geometry: &Geometry) -> Result<(Region, Vec<usize>)> {
        let extended = (0..3).filter(|&axis| geometry.cells[axis] > 1 && self.at[axis].is_none());
        let mut axes = self.along.map_or_else(|| extended.take(2).collect(), |axis| vec![axis]);
        if axes.is_empty() {
            axes.push(0);
        }
        let mut region = Region::of(geometry.cells);
        for axis in (0..3).filter(|axis| !axes.contains(axis)) {
            let (low, cells) = (geometry.origin[axis] - 0.5 * geometry.spacing, geometry.cells[axis] as f64);
            let index = self.at[axis].map_or(0.5 * cells, |position| (position - low) / geometry.spacing);
            if !(-1e-6..=cells + 1e-6).contains(&index) {
                let high = low + cells * geometry.spacing;
                return Err(Error::input(format!(
                    "the cut lies outside the snapshot; keep {} between {low:.4e} and {high:.4e}",
                    AXIS_NAMES[axis]
                )));
            }
            region = region.layer(axis, index.min(cells - 1.0) as isize);
        }
        Ok((region, axes))
    }
}

impl Picture {
    pub fn named() -> Vec<(&'static str, Self)> {
        let components = |quantity: Quantity, names: [&'static str; 3]| {
            [0, 1, 2].map(|a| (names[a], Self::Field(quantity, Some(a))))
        };
        let fields = Quantity::named().map(|(name, quantity)| (name, Self::Field(quantity, None)));
        let velocity = components(Quantity::Velocity, ["velocity_x", "velocity_y", "velocity_z"]);
        let vorticity = components(Quantity::Vorticity, ["vorticity_x", "vorticity_y", "vorticity_z"]);
        [&[("schlieren", Self::Schlieren)], &fields[..], &velocity, &vorticity].concat()
    }

    pub fn name(self) -> &'static str {
        Self::named().into_iter().find(|named| named.1 == self).map_or("", |named| named.0)
    }

    /// The field that it is drawn from.
    pub fn quantity(self) -> Quantity {
        if let Self::Field(quantity, _) = self { quantity } else { Quantity::Density }
    }

    fn raster(self, file: &FieldFile, geometry: &Geometry, region: Region, axes: &[usize]) -> Result<Raster> {
        let (quantity, shape) = (self.quantity(), region.shape());
        let stride =
            shape.into_iter().max().unwrap_or(1).div_ceil(if axes.len() == 1 { PROFILE_CELLS } else { MAP_CELLS });
        let read = file.read(quantity.name(), quantity.components(), region, stride)?;
        let value = |cell: &[f64]| match (self, cell) {
            (_, &[scalar]) => scalar,
            (Self::Field(_, Some(component)), _) => cell[component],
            _ => cell.iter().map(|v| v * v).sum::<f64>().sqrt(),
        };
        let size = [0, 1].map(|i| axes.get(i).map_or(1, |&axis| shape[axis].div_ceil(stride)));
        let edge = |i: usize, index: f64| {
            axes.get(i).map_or(index, |&axis| geometry.origin[axis] + index * stride as f64 * geometry.spacing)
        };
        let extent = [0, 1].map(|i| [edge(i, -0.5), edge(i, size[i] as f64 - 0.5)]);
        let mut raster = Raster { size, extent, values: read.chunks(quantity.components()).map(value).collect() };
        let has_solids = quantity != Quantity::Solid && file.fields().iter().any(|field| field.0 == Quantity::Solid);
        let solid = if has_solids { file.read(Quantity::Solid.name(), 1, region, stride)? } else { vec![] };
        let mask = |raster: &mut Raster, mark: f64| {
            raster.values.iter_mut().zip(&solid).filter(|cell| *cell.1 > 0.5).for_each(|cell| *cell.0 = mark)
        };
        if self == Self::Schlieren {
            // Round-off in a uniform field must not be magnified into a pattern.
            let floor = 1e-9 * raster.values[0].abs();
            raster = raster.steepness();
            mask(&mut raster, 0.0);
            let steepest = raster.values.iter().copied().fold(floor, f64::max);
            raster.values.iter_mut().for_each(|value| *value = (-SCHLIEREN_CONTRAST * *value / steepest).exp());
        }
        mask(&mut raster, if axes.len() == 1 { f64::NAN } else { Raster::SOLID });
        Ok(raster)
    }

    /// Draws `section` of the snapshot `file` to the PNG `path`.
    pub fn draw(self, file: &FieldFile, section: &Section, path: &Path) -> Result<()> {
        let geometry = file.geometry()?;
        let (region, axes) = section.cut(&geometry)?;
        let (raster, reduced) = (self.raster(file, &geometry, region, &axes)?, geometry.reduced);
        let statistic = file.statistic();
        let name = statistic.map_or(self.name().into(), |statistic| format!("{} of {}", statistic.name, self.name()));
        let (name, unit) = (name.replace('_', " ").replace("favre", "Favre"), self.quantity().unit());
        let label = if self == Self::Schlieren {
            "exp(−100 |∇ρ| / max |∇ρ|)".into()
        } else if statistic.is_some_and(|statistic| statistic.is_variance) && !unit.name(reduced).is_empty() {
            unit.label(&name, reduced) + "²"
        } else {
            unit.label(&name, reduced)
        };
        let mut title =
            format!("{name}, step {}, t = {}", geometry.step, measure(geometry.time, Unit::TIME.name(reduced)));
        for axis in (0..3).filter(|axis| geometry.cells[*axis] > 1 && !axes.contains(axis)) {
            let position = geometry.origin[axis] + region.start[axis] as f64 * geometry.spacing;
            title += &format!(", {} = {}", AXIS_NAMES[axis], measure(position, Unit::LENGTH.name(reduced)));
        }
        let axis_label = |i: usize| Unit::LENGTH.label(AXIS_NAMES[axes[i]], reduced);
        if axes.len() == 1 {
            let clamp = |value: f64| section.limits.map_or(value, |[low, high]| value.clamp(low, high));
            let points =
                raster.values.iter().enumerate().map(|(i, &value)| (raster.coordinate(0, i as f64), clamp(value)));
            return save_charts(
                path,
                &[Chart { series: vec![Series::line("", Some(0), points)], ..Chart::new(title, axis_label(0), label) }],
            );
        }
        let outline = match section.outline {
            Some(density) => {
                Self::Field(Quantity::Density, None).raster(file, &geometry, region, &axes)?.contour(density)
            }
            None => vec![],
        };
        let (palette, limits) =
            if self == Self::Schlieren { (Palette::Grey, Some([0.0, 1.0])) } else { (Palette::Colour, None) };
        Map {
            title,
            labels: [axis_label(0), axis_label(1), label],
            raster,
            palette,
            limits: section.limits.or(limits),
            outline,
        }
        .save(path)
    }
}
