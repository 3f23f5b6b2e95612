//! Snapshots, as VTKHDF image data.

use super::h5::{NewFile, create_array, create_group, set_attribute, set_list, set_text, shape};
use super::{Quantity, Statistic, Units, VERSION, xdmf};
use crate::error::Result;
use crate::grid::Region;
use crate::parallel::World;
use crate::solver::{Sample, Solver};
use std::path::Path;

/// The group that holds the fields.
pub const POINT_DATA: &str = "VTKHDF/PointData";

/// When a snapshot is taken, and where the box then lies.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub step: u64,
    pub time: f64,
    pub corner: [f64; 3],
    /// Of time averages: their kind, and the time that they span.
    pub averaged: Option<(Statistic, f64)>,
}

/// What a snapshot holds.
#[derive(Clone, Debug)]
pub struct SnapshotFormat {
    pub fields: Vec<Quantity>,
    pub single_precision: bool,
    /// The whole grid, or a slice of it.
    pub region: Region,
}

impl SnapshotFormat {
    pub fn bytes(&self) -> u64 {
        let values: usize = self.fields.iter().map(|field| field.components()).sum();
        (self.region.count() * values * if self.single_precision { 4 } else { 8 }) as u64
    }

    fn lay_out(&self, file: &hdf5::File, units: &Units, moment: Moment) -> hdf5::Result<()> {
        set_attribute(file, "step", moment.step as i64)?;
        set_attribute(file, "time", moment.time)?;
        set_text::<7>(file, "units", if units.reduced { "reduced" } else { "si" })?;
        set_text::<32>(file, "widom_version", VERSION)?;
        if let Some((statistic, duration)) = moment.averaged {
            set_text::<16>(file, "statistic", statistic.name)?;
            set_attribute(file, "duration", duration)?;
        }
        let (root, cells) = (create_group(file, "VTKHDF")?, self.region.shape());
        set_list(&root, "Version", &[2_i64, 0])?;
        set_text::<9>(&root, "Type", "ImageData")?;
        set_list(&root, "WholeExtent", cells.map(|n| [0, n as i64 - 1]).as_flattened())?;
        let origin = [0, 1, 2].map(|a| moment.corner[a] + (self.region.start[a] as f64 + 0.5) * units.spacing);
        set_list(&root, "Origin", &origin)?;
        set_list(&root, "Spacing", &[units.spacing; 3])?;
        set_list(&root, "Direction", &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0])?;
        let points = create_group(file, POINT_DATA)?;
        let create = if self.single_precision { create_array::<f32> } else { create_array::<f64> };
        for field in &self.fields {
            create(&points, field.name(), shape(cells, field.components(), true))?;
        }
        xdmf::add_coordinates(file, cells, origin, units.spacing)
    }

    /// Collective. `value` gives a field, by its place among them, in a cell.
    pub fn write(
        &self,
        world: &World,
        path: &Path,
        solver: &Solver,
        (units, moment): (&Units, Moment),
        value: impl Fn(usize, Sample) -> [f64; 3] + Sync,
    ) -> Result<()> {
        let coordinates = (size_of::<f64>() * self.region.shape().iter().sum::<usize>()) as u64;
        let file = NewFile::create(world, path, self.bytes() + coordinates, |file| self.lay_out(file, units, moment))?;
        let mine = solver.owned().intersection(self.region).moved(self.region.start.map(|start| -start));
        file.fill(|shared| {
            self.fields.iter().enumerate().try_for_each(|(index, field)| {
                let components = field.components();
                shared.each_piece(&format!("{POINT_DATA}/{}", field.name()), mine, components, |piece, values| {
                    solver.tabulate(piece.moved(self.region.start), components, values, |cell, places| {
                        places.iter_mut().zip(value(index, cell)).for_each(|(place, value)| *place = value);
                    });
                })
            })
        })?;
        file.commit(|_| Ok(()))
    }
}
