//! Checkpoints: the solver's own arrays, whatever the decomposition. `docs/clusters.md` gives the format.

use super::h5::{
    Direction, NewFile, SharedFile, attribute, create_array, create_group, set_attribute, set_list, set_text, shape,
};
use super::{Tally, VERSION};
use crate::error::{Error, OrCannot, Result};
use crate::grid::Region;
use crate::parallel::{Reduction, World};
use crate::solver::{Array, Solver};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;

/// Raise it with any change of layout or meaning, and keep reading the old ones.
pub const FORMAT_VERSION: u32 = 2;

/// The group that holds the arrays.
pub const ARRAYS: &str = "lattice";

/// All that a checkpoint holds besides its arrays.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    pub step: u64,
    pub time: f64,
    pub time_step: f64,
    pub spacing: f64,
    /// The velocity of the box, to which those of the arrays are relative.
    pub frame: [f64; 3],
    /// The resolved case.
    pub case: String,
    /// The run's clock and history, as JSON. Format 1 has none: its step was fixed.
    pub run: Option<String>,
    /// By array.
    pub checksums: BTreeMap<String, u64>,
}

/// The checksum of the `values` of a `region` in a grid of `cells`. Those of a grid's parts add
/// up, modulo 2⁶⁴, to that of the whole. Each term is SplitMix64 of a value's bits and its place.
pub fn checksum(cells: [usize; 3], region: Region, values: &[f64]) -> u64 {
    let mut sum = 0_u64;
    for ((y, z), row) in region.rows().zip(values.chunks(region.shape()[0].max(1))) {
        let first = region.start[0] as usize + cells[0] * (y as usize + cells[1] * z as usize);
        for (value, place) in row.iter().zip(first as u64 + 1..) {
            let mut bits = value.to_bits().wrapping_add(place.wrapping_mul(0x9E37_79B9_7F4A_7C15));
            bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
            bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
            sum = sum.wrapping_add(bits ^ (bits >> 31));
        }
    }
    sum
}

/// Collective. The sum of every rank's `part`, modulo 2⁶⁴.
fn total(world: &World, part: u64) -> u64 {
    // In halves, since MPI does not promise that its sums wrap.
    let mut halves = [part & 0xFFFF_FFFF, part >> 32];
    world.reduce(Reduction::Sum, &mut halves);
    halves[0].wrapping_add(halves[1] << 32)
}

impl Header {
    fn own_checksum(&self) -> u64 {
        let numbers = [self.step, self.time_step.to_bits(), self.spacing.to_bits()].map(u64::to_le_bytes);
        let run = self
            .run
            .as_ref()
            .map(|run| {
                [
                    [self.time, self.frame[0], self.frame[1], self.frame[2]].map(f64::to_le_bytes).as_flattened(),
                    run.as_bytes(),
                ]
                .concat()
            })
            .unwrap_or_default();
        xxhash_rust::xxh3::xxh3_64(&[numbers.as_flattened(), self.case.as_bytes(), &run].concat())
    }

    /// The format version of an open file, if it is a checkpoint.
    pub fn version(file: &hdf5::File) -> Option<u32> {
        attribute(file, "format_version").ok()
    }

    /// Reads and checks the header, on the calling rank alone.
    pub fn read(file: &hdf5::File) -> hdf5::Result<Self> {
        let version: u32 = attribute(file, "format_version")?;
        if !(1..=FORMAT_VERSION).contains(&version) {
            return Err(
                format!("it has format {version}, and widom {VERSION} reads formats 1 to {FORMAT_VERSION}").into()
            );
        }
        let arrays = file.group(ARRAYS)?;
        let stated = |name: String| Ok((name.clone(), attribute(&*arrays.dataset(&name)?, "checksum")?));
        let text =
            |name: &str| file.dataset(name)?.read_raw::<u8>().map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let header = Self {
            step: attribute(file, "step")?,
            time: attribute(file, "time")?,
            time_step: attribute(file, "time_step")?,
            spacing: attribute(file, "spacing")?,
            frame: match version {
                1 => [0.0; 3],
                _ => file.attr("frame_velocity")?.read_raw()?.try_into().map_err(|_| "frame_velocity is damaged")?,
            },
            case: text("case")?,
            run: (version > 1).then(|| text("run")).transpose()?,
            checksums: arrays.member_names()?.into_iter().map(stated).collect::<hdf5::Result<_>>()?,
        };
        match attribute::<u64>(file, "checksum")? == header.own_checksum()
            && (version > 1 || header.time == header.step as f64 * header.time_step)
        {
            true => Ok(header),
            false => Err("the checksum of its header does not match".into()),
        }
    }

    /// Collective. Checks the array `name`, given this rank's part of its checksum.
    pub fn verify(&self, world: &World, path: &Path, name: &str, part: u64) -> Result<()> {
        match self.checksums.get(name) == Some(&total(world, part)) {
            true => Ok(()),
            false => {
                Err(Error::failure(format!("{} is damaged: the checksum of {name} does not match", path.display())))
            }
        }
    }

    fn lay_out(&self, file: &hdf5::File, cells: [usize; 3], arrays: &[String]) -> hdf5::Result<()> {
        set_attribute(file, "format_version", FORMAT_VERSION)?;
        set_text::<32>(file, "widom_version", VERSION)?;
        set_attribute(file, "step", self.step)?;
        set_attribute(file, "time", self.time)?;
        set_attribute(file, "time_step", self.time_step)?;
        set_attribute(file, "spacing", self.spacing)?;
        set_list(file, "frame_velocity", &self.frame)?;
        set_attribute(file, "checksum", self.own_checksum())?;
        for (name, text) in [("case", &self.case)].into_iter().chain(self.run.as_ref().map(|run| ("run", run))) {
            file.new_dataset::<u8>()
                .obj_track_times(false)
                .shape(text.len())
                .create(name)?
                .write_raw(text.as_bytes())?;
        }
        let group = create_group(file, ARRAYS)?;
        arrays.iter().try_for_each(|array| {
            set_attribute(&*create_array::<f64>(&group, array, shape(cells, 1, false))?, "checksum", 0_u64)
        })
    }

    /// Collective. Writes the checkpoint of `solver` and `tally` that this header, as yet without checksums, describes.
    pub fn write(mut self, world: &World, path: &Path, solver: &Solver, tally: &Tally) -> Result<()> {
        let (cells, arrays) = (solver.setup().cells, Array::all(solver.setup()).collect::<Vec<_>>());
        let names: Vec<_> =
            arrays.iter().map(|array| array.name()).chain(tally.names_in_use().iter().cloned()).collect();
        let bytes = names.len() * Region::of(cells).count() * size_of::<f64>()
            + self.case.len()
            + self.run.as_ref().map_or(0, String::len);
        let file = NewFile::create(world, path, bytes as u64, |file| self.lay_out(file, cells, &names))?;
        file.fill(|shared| {
            names.iter().enumerate().try_for_each(|(index, name)| {
                let (mut part, owned) = (0_u64, solver.owned());
                shared.each_piece(&format!("{ARRAYS}/{name}"), owned, 1, |piece, values| {
                    match arrays.get(index) {
                        Some(&array) => solver.read(array, piece, values),
                        None => piece.cells().zip(&mut *values).for_each(|(cell, value)| {
                            *value = tally.of_cell(owned.index_of(cell))[index - arrays.len()]
                        }),
                    }
                    part = part.wrapping_add(checksum(cells, piece, values));
                })?;
                self.checksums.insert(name.clone(), total(world, part));
                Ok(())
            })
        })?;
        file.commit(|file| {
            self.checksums.iter().try_for_each(|(name, sum)| {
                file.dataset(&format!("{ARRAYS}/{name}"))?.attr("checksum")?.write_scalar(sum)
            })
        })
    }

    /// Collective. Loads the checkpoint that has this header into `solver`, and `tally` if it has begun, and checks every array.
    pub fn restore(&self, world: &World, path: &Path, solver: &mut Solver, tally: Option<&mut Tally>) -> Result<()> {
        let (mut shared, cells) = (SharedFile::open(world, path, Direction::Read)?, solver.setup().cells);
        let (fields, populations): (Vec<_>, Vec<_>) =
            Array::all(solver.setup()).partition(|array| matches!(array, Array::Field(..)));
        let owned = solver.owned();
        let mut load = |name: &str, store: &mut dyn FnMut(Region, &[f64])| {
            let mut part = 0_u64;
            shared.each_piece(&format!("{ARRAYS}/{name}"), owned, 1, |piece, values| {
                store(piece, values);
                part = part.wrapping_add(checksum(cells, piece, values));
            })?;
            self.verify(world, path, name, part)
        };
        fields
            .into_iter()
            .try_for_each(|array| load(&array.name(), &mut |piece, values| solver.write(array, piece, values)))?;
        // This also has each thread touch its populations first; the true ones then replace them.
        solver.start();
        populations
            .into_iter()
            .try_for_each(|array| load(&array.name(), &mut |piece, values| solver.write(array, piece, values)))?;
        let Some(tally) = tally else { return Ok(()) };
        let (names, numbers) = (tally.names.clone(), tally.values(owned));
        names.iter().enumerate().try_for_each(|(index, name)| {
            load(name, &mut |piece, values| {
                piece
                    .cells()
                    .zip(values)
                    .for_each(|(cell, value)| numbers[owned.index_of(cell) * names.len() + index] = *value)
            })
        })
    }
}

/// Collective. The header of the checkpoint at `path`. One from a later release is an error that
/// must stop the run, while the inner error means damage.
pub fn read_header(world: &World, path: &Path) -> Result<Result<Header>> {
    world.on_root(|| {
        let file = hdf5::File::open(path);
        let later = file.as_ref().ok().and_then(Header::version).is_some_and(|version| version > FORMAT_VERSION);
        let header = file.and_then(|file| Header::read(&file)).or_cannot("read", path);
        if later { header.map(Ok) } else { Ok(header) }
    })
}
