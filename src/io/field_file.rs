//! Reading fields, on one rank at a time, from a snapshot, a checkpoint or a user's own HDF5 file.

use super::checkpoint::{ARRAYS, Header};
use super::h5::{Direction, PIECE, attribute, shape, transfer};
use super::snapshot::POINT_DATA;
use super::{Quantity, Statistic};
use crate::error::{Error, OrCannot, Result};
use crate::grid::Region;
use crate::solver::Array;
use std::path::{Path, PathBuf};

pub struct FieldFile {
    pub path: PathBuf,
    file: hdf5::File,
    group: hdf5::Group,
    /// For a checkpoint, whose velocities are in lattice units.
    pub header: Option<Header>,
}

/// Where and when a snapshot's points lie.
#[derive(Clone, Copy, Debug)]
pub struct Geometry {
    pub cells: [usize; 3],
    /// The centre of the first cell.
    pub origin: [f64; 3],
    pub spacing: f64,
    pub step: u64,
    pub time: f64,
    pub reduced: bool,
}

impl FieldFile {
    pub fn open(path: &Path) -> Result<Self> {
        let open = || -> hdf5::Result<Self> {
            std::fs::File::open(path).map_err(|cause| cause.to_string())?;
            let file = hdf5::File::open(path).map_err(|_| "it is not an HDF5 file, or it is truncated")?;
            let header =
                Header::version(&file).filter(|_| file.link_exists(ARRAYS)).map(|_| Header::read(&file)).transpose()?;
            let group = file.group(if header.is_some() {
                ARRAYS
            } else if file.link_exists("VTKHDF") {
                POINT_DATA
            } else {
                "/"
            })?;
            Ok(Self { path: path.into(), file, group, header })
        };
        open().or_cannot("read", path).map_err(|error| Error::input(error.message))
    }

    /// The geometry of a snapshot.
    pub fn geometry(&self) -> Result<Geometry> {
        let read = || -> hdf5::Result<Geometry> {
            let root = self.file.group("VTKHDF")?;
            let list = |name: &str, length: usize| {
                root.attr(name)
                    .and_then(|list| list.read_raw::<f64>())
                    .ok()
                    .filter(|list| list.len() == length)
                    .ok_or(name.to_owned())
            };
            let (extent, origin) = (list("WholeExtent", 6)?, list("Origin", 3)?);
            Ok(Geometry {
                cells: [0, 1, 2].map(|a| (extent[2 * a + 1] - extent[2 * a]) as usize + 1),
                origin: [0, 1, 2].map(|a| origin[a]),
                spacing: list("Spacing", 3)?[0],
                step: attribute(&self.file, "step")?,
                time: attribute(&self.file, "time")?,
                reduced: attribute::<hdf5::types::FixedAscii<7>>(&self.file, "units")?.as_str() == "reduced",
            })
        };
        read().map_err(|_| {
            Error::input(format!("{} is not a widom snapshot; give a snapshot_*.vtkhdf file", self.path.display()))
        })
    }

    /// The kind of time average that it holds, if it does.
    pub fn statistic(&self) -> Option<Statistic> {
        let name = attribute::<hdf5::types::FixedAscii<16>>(&self.file, "statistic").ok()?;
        Statistic::ALL.into_iter().find(|statistic| statistic.name == name.as_str())
    }

    pub fn has_group(&self, name: &str) -> bool {
        self.file.link_exists(name)
    }

    /// The fields that it holds, each with the bytes of one value.
    pub fn fields(&self) -> Vec<(Quantity, usize)> {
        let size =
            |name: &str| self.group.dataset(name).and_then(|dataset| dataset.dtype()).ok().map(|dtype| dtype.size());
        Quantity::named().into_iter().filter_map(|(name, quantity)| Some((quantity, size(name)?))).collect()
    }

    /// Every `stride`-th cell of `region` in the dataset `name`, x varying fastest.
    pub fn read(&self, name: &str, components: usize, region: Region, stride: usize) -> Result<Vec<f64>> {
        let dataset = self.group.dataset(name).map_err(|_| {
            let held = self.group.member_names().unwrap_or_default().join(", ");
            Error::input(format!(
                "{} has no field {name}, only: {held}; add it to the file, or to output.fields",
                self.path.display()
            ))
        })?;
        let mut values = vec![0.0; components * region.shape().iter().map(|n| n.div_ceil(stride)).product::<usize>()];
        transfer(&dataset, region, stride, components, &mut values, Direction::Read, false)
            .or_cannot("read", &self.path)?;
        Ok(values)
    }

    /// Checks that it can start a grid of `cells`.
    pub fn check_shape(&self, cells: [usize; 3]) -> Result<()> {
        for (name, components) in [("density", 1), ("temperature", 1), ("velocity", 3)] {
            let Ok(dataset) = self.group.dataset(name) else { continue };
            let (found, expected) = (dataset.shape(), shape(cells, components, false));
            if found != expected
                && found != shape(cells, components, true)
                && expected.strip_prefix(&[1]) != Some(&found)
            {
                let reason = format!(
                    "{name} in {} has the shape {found:?}, but this grid needs {expected:?}",
                    self.path.display()
                );
                return Err(Error::input(format!(
                    "{reason}, in the order z, y, x; transpose it, or change domain.cells"
                )));
            }
        }
        Ok(())
    }

    /// Calls `visit` on each piece of `region` with its [`Array::STATE`], as stored. In a user's own file, a missing velocity is zero.
    pub fn each_piece(&self, region: Region, mut visit: impl FnMut(Region, [Vec<f64>; 5]) -> Result<()>) -> Result<()> {
        region.pieces(PIECE / 4).into_iter().try_for_each(|piece| {
            let scalar = |i: usize| self.read(&Array::STATE[i].name(), 1, piece, 1);
            let [u, v, w] = if self.header.is_some() {
                [scalar(2)?, scalar(3)?, scalar(4)?]
            } else if self.group.link_exists("velocity") || self.file.link_exists("VTKHDF") {
                let velocity = self.read("velocity", 3, piece, 1)?;
                [0, 1, 2].map(|a| velocity.iter().skip(a).step_by(3).copied().collect())
            } else {
                [(); 3].map(|()| vec![0.0; piece.count()])
            };
            visit(piece, [scalar(0)?, scalar(1)?, u, v, w])
        })
    }

    /// The unit of its velocities, in those of the case.
    pub fn velocity_unit(&self) -> f64 {
        self.header.as_ref().map_or(1.0, |header| header.spacing / header.time_step)
    }
}
