//! HDF5 files that all ranks share.
//!
//! An error inside a collective call can hang the other ranks, so all that can fail is done first
//! and by one rank: it lays the file out and reserves its space. The ranks then only fill it in.

use super::folder::{publish, temporary_name};
use crate::error::{OrCannot, Result};
use crate::grid::Region;
use crate::parallel::{Reduction, World};
use hdf5::dataset::{AllocTime, FillTime};
use hdf5::{Dataset, File, Group, H5Type, Location};
use hdf5_sys::{h5d, h5p, h5s};
use rustix::fs::FallocateFlags;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

/// The cells in one transfer, which bounds the memory that I/O takes.
pub const PIECE: usize = 1 << 19;

/// Room for a file's metadata.
const METADATA_BYTES: u64 = 1 << 16;

pub fn set_attribute<T: H5Type>(owner: &Location, name: &str, value: T) -> hdf5::Result<()> {
    owner.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub fn set_list<T: H5Type>(owner: &Location, name: &str, values: &[T]) -> hdf5::Result<()> {
    owner.new_attr::<T>().shape(values.len()).create(name)?.write_raw(values)
}

/// Sets a text of at most `N` ASCII characters.
pub fn set_text<const N: usize>(owner: &Location, name: &str, text: &str) -> hdf5::Result<()> {
    set_attribute(owner, name, hdf5::types::FixedAscii::<N>::from_ascii(text).map_err(|error| error.to_string())?)
}

pub fn attribute<T: H5Type>(owner: &Location, name: &str) -> hdf5::Result<T> {
    owner.attr(name)?.read_scalar()
}

/// A group with no time stamp, so that equal results are equal files.
pub fn create_group(parent: &Group, name: &str) -> hdf5::Result<Group> {
    parent.create_group_builder().obj_track_times(false).create(name)
}

/// The shape of an array over `cells`: `[z, y, x]`, and a last axis for several `components`.
/// If `flattened`, it lacks z and y where they have one cell, as VTK demands.
pub fn shape([nx, ny, nz]: [usize; 3], components: usize, flattened: bool) -> Vec<usize> {
    [nz, ny]
        .into_iter()
        .filter(|&n| n > 1 || !flattened)
        .chain([nx])
        .chain((components > 1).then_some(components))
        .collect()
}

/// Lays out a dataset, and leaves its values unwritten.
pub fn create_array<T: H5Type>(group: &Group, name: &str, shape: Vec<usize>) -> hdf5::Result<Dataset> {
    let builder = group.new_dataset::<T>().no_chunk().obj_track_times(false);
    builder.alloc_time(Some(AllocTime::Early)).fill_time(FillTime::Never).shape(shape).create(name)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Read,
    Write,
}

/// Moves `values`, x fastest, to or from every `stride`-th cell of a `region` of `dataset`.
/// A dataset may lack axes of one cell.
pub fn transfer<T: H5Type>(
    dataset: &Dataset,
    region: Region,
    stride: usize,
    components: usize,
    values: &mut [T],
    direction: Direction,
    collective: bool,
) -> hdf5::Result<()> {
    let axes = [2, 1, 0].map(|a| [region.start[a] as u64, stride as u64, region.shape()[a].div_ceil(stride) as u64]);
    let mut axes: Vec<[u64; 3]> =
        axes.into_iter().chain((components > 1).then_some([0, 1, components as u64])).collect();
    while axes.len() > dataset.ndim() {
        axes.remove(
            axes.iter().position(|&[start, _, count]| start + count <= 1).ok_or("the dataset has too few axes")?,
        );
    }
    let [start, step, count] = [0, 1, 2].map(|i| axes.iter().map(|axis| axis[i]).collect::<Vec<_>>());
    if axes.len() != dataset.ndim() || count.iter().product::<u64>() != values.len() as u64 {
        return Err("the dataset has the wrong shape".into());
    }
    let (in_file, in_memory) =
        (dataset.space()?, hdf5::Dataspace::try_new(count.iter().map(|&n| n.max(1) as usize).collect::<Vec<_>>())?);
    let datatype = hdf5::Datatype::from_type::<T>()?;
    // SAFETY: the lock is held, the handles are alive, each list has the dataset's rank, and the
    // selection has exactly as many elements as `values`, whose type is `datatype`.
    hdf5::sync::sync(|| unsafe {
        if values.is_empty() {
            h5s::H5Sselect_none(in_file.id());
            h5s::H5Sselect_none(in_memory.id());
        } else if h5s::H5Sselect_hyperslab(
            in_file.id(),
            h5s::H5S_SELECT_SET,
            start.as_ptr(),
            step.as_ptr(),
            count.as_ptr(),
            std::ptr::null(),
        ) < 0
        {
            return Err(hdf5::Error::query()?);
        }
        let options = h5p::H5Pcreate(*h5p::H5P_CLS_DATASET_XFER);
        if collective {
            h5p::H5Pset_dxpl_mpio(options, h5p::H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE);
        }
        let (kind, buffer) = (datatype.id(), values.as_mut_ptr().cast());
        let status = match direction {
            Direction::Read => h5d::H5Dread(dataset.id(), kind, in_memory.id(), in_file.id(), options, buffer),
            Direction::Write => h5d::H5Dwrite(dataset.id(), kind, in_memory.id(), in_file.id(), options, buffer),
        };
        // The message is taken at once: the next call clears it.
        let result = if status < 0 { Err(hdf5::Error::query()?.to_string().into()) } else { Ok(()) };
        h5p::H5Pclose(options);
        result
    })
}

/// An existing file, open on every rank. Every method is collective, and so is dropping it.
pub struct SharedFile<'a> {
    world: &'a World,
    file: File,
    /// The same file, as the system sees it.
    raw: std::fs::File,
    path: &'a Path,
    direction: Direction,
    buffer: Vec<f64>,
}

impl<'a> SharedFile<'a> {
    pub fn open(world: &'a World, path: &'a Path, direction: Direction) -> Result<Self> {
        let writing = direction == Direction::Write;
        let raw = world.agree(
            std::fs::File::options().read(true).write(writing).open(path).or_cannot("open, on every rank,", path),
        )?;
        let (mut options, mut name) = (File::with_options(), path.to_owned());
        if let Some(comm) = world.raw() {
            options.with_fapl(|access| access.mpio(comm, None));
            // MPICH's family takes what comes before a colon for the name of a file system.
            if path.to_string_lossy().contains(':') && !crate::parallel::is_open_mpi() {
                name = format!("/proc/self/fd/{}", raw.as_raw_fd()).into();
            }
        }
        let file =
            world.agree(if writing { options.open_rw(name) } else { options.open(name) }.or_cannot("open", path))?;
        Ok(Self { world, file, raw, path, direction, buffer: vec![] })
    }

    /// Moves this rank's `region` of the dataset `name`, piece by piece. `visit` fills each piece
    /// before it is written, or takes it after it is read.
    pub fn each_piece(
        &mut self,
        name: &str,
        region: Region,
        components: usize,
        mut visit: impl FnMut(Region, &mut [f64]),
    ) -> Result<()> {
        let (world, direction, pieces) = (self.world, self.direction, region.pieces(PIECE));
        let action = if direction == Direction::Write { "write" } else { "read" };
        let dataset = world.agree(self.file.dataset(name).or_cannot(action, self.path))?;
        // HDF5 gives up collective I/O where it has to convert, and then writes row by row.
        let narrowing = direction == Direction::Write && dataset.dtype().is_ok_and(|stored| stored.is::<f32>());
        for round in 0..world.reduced(Reduction::Max, pieces.len()) {
            let piece = pieces.get(round).copied().unwrap_or(Region::of([0, 1, 1]));
            self.buffer.resize(piece.count() * components, 0.0);
            if direction == Direction::Write {
                visit(piece, &mut self.buffer);
            }
            let moved = if narrowing {
                let mut narrow: Vec<f32> = self.buffer.iter().map(|&value| value as f32).collect();
                transfer(&dataset, piece, 1, components, &mut narrow, direction, world.size > 1)
            } else {
                transfer(&dataset, piece, 1, components, &mut self.buffer, direction, world.size > 1)
            };
            world.agree(moved.or_cannot(action, self.path))?;
            // A hint to start writing back now, and to reuse the cached pages that are on the disk.
            #[cfg(target_os = "linux")]
            let _ = (direction == Direction::Write)
                .then(|| rustix::fs::fadvise(&self.raw, 0, None, rustix::fs::Advice::DontNeed));
            if direction == Direction::Read {
                visit(piece, &mut self.buffer);
            }
        }
        Ok(())
    }
}

/// Claims the first `bytes` of a file on the disk, where the file system can.
fn reserve(path: &Path, bytes: u64) -> std::io::Result<()> {
    let file = std::fs::File::options().write(true).create(true).truncate(false).open(path)?;
    match rustix::io::retry_on_intr(|| rustix::fs::fallocate(&file, FallocateFlags::empty(), 0, bytes)) {
        Err(rustix::io::Errno::OPNOTSUPP | rustix::io::Errno::NOSYS | rustix::io::Errno::INVAL) => Ok(()),
        other => Ok(other?),
    }
}

/// A file being written under a temporary name. Every method is collective.
pub struct NewFile<'a> {
    world: &'a World,
    path: &'a Path,
    temporary: PathBuf,
}

impl<'a> NewFile<'a> {
    /// Creates the file that `lay_out` describes, whose datasets take `bytes`.
    pub fn create(
        world: &'a World,
        path: &'a Path,
        bytes: u64,
        lay_out: impl FnOnce(&File) -> hdf5::Result<()>,
    ) -> Result<Self> {
        let new = Self { world, path, temporary: temporary_name(path, world.share(0, Some(std::process::id()))) };
        let temporary = &new.temporary;
        world.on_root(|| {
            // A full disk must show before HDF5 has the file open, as it then cannot close it.
            reserve(temporary, bytes + METADATA_BYTES).or_cannot("write", path)?;
            // The 1.8 format is the oldest that checksums its own metadata.
            let file = File::with_options()
                .with_fapl(|access| access.libver_v18())
                .with_fcpl(|creation| creation.obj_track_times(false))
                .create(temporary);
            file.and_then(|file| lay_out(&file).and_then(|()| file.close())).or_cannot("write", path)?;
            std::fs::metadata(temporary)
                .and_then(|metadata| reserve(temporary, metadata.len()))
                .or_cannot("write", path)
        })?;
        Ok(new)
    }

    /// Lets every rank write its part, and has it reach the disk.
    pub fn fill(&self, write: impl FnOnce(&mut SharedFile) -> Result<()>) -> Result<()> {
        let mut shared = SharedFile::open(self.world, &self.temporary, Direction::Write)?;
        let written =
            write(&mut shared).and_then(|()| self.world.agree(shared.file.flush().or_cannot("write", self.path)));
        if written.is_err() && self.world.size > 1 {
            // The ranks' HDF5 no longer agree on the file, and would wait for each other in closing it.
            std::mem::forget(shared);
            return written;
        }
        written?;
        self.world.agree(shared.file.close().or_cannot("write", self.path))
    }

    /// Lets the first rank `amend` the file, and gives it its name.
    pub fn commit(self, amend: impl FnOnce(&File) -> hdf5::Result<()>) -> Result<()> {
        self.world.on_root(|| {
            File::open_rw(&self.temporary)
                .and_then(|file| amend(&file).and_then(|()| file.close()))
                .or_cannot("write", self.path)?;
            publish(&self.temporary, self.path)
        })
    }
}

impl Drop for NewFile<'_> {
    fn drop(&mut self) {
        if self.world.is_root() {
            // It is still there only after a failure, which is already being reported.
            let _ = std::fs::remove_file(&self.temporary);
        }
    }
}
