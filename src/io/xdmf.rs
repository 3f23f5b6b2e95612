//! The XDMF index, which makes the snapshots one time series for VisIt and ParaView.
//!
//! It names the snapshots relative to itself, by names that need no escaping, so the folder may
//! be called anything and may move.

use super::field_file::Geometry;
use super::h5::{create_array, create_group};
use super::snapshot::POINT_DATA;
use super::{FieldFile, Folder, write_atomically};
use crate::error::Result;
use crate::grid::AXIS_NAMES;
use std::collections::BTreeMap;

/// The group of a snapshot that lists its coordinates, if the index needs them.
const COORDINATES: &str = "Coordinates";

/// Whether viewers would disagree on `origin`, which ParaView reads as z, y, x and VisIt as x, y, z.
fn is_ambiguous(origin: [f64; 3]) -> bool {
    origin[0] != origin[2]
}

fn coordinates(cells: usize, first: f64, spacing: f64) -> Vec<f64> {
    (0..cells).map(|i| first + i as f64 * spacing).collect()
}

/// Lists the coordinates along each axis, where the `origin` cannot place the grid.
pub(super) fn add_coordinates(
    snapshot: &hdf5::File,
    cells: [usize; 3],
    origin: [f64; 3],
    spacing: f64,
) -> hdf5::Result<()> {
    if !is_ambiguous(origin) {
        return Ok(());
    }
    let group = create_group(snapshot, COORDINATES)?;
    (0..3).try_for_each(|a| {
        create_array::<f64>(&group, AXIS_NAMES[a], vec![cells[a]])?
            .write_raw(&coordinates(cells[a], origin[a], spacing))
    })
}

fn data_item(dimensions: impl std::fmt::Display, bytes: usize, format: &str, content: &str) -> String {
    format!(
        r#"     <DataItem Dimensions="{dimensions}" NumberType="Float" Precision="{bytes}" Format="{format}">{content}</DataItem>
"#
    )
}

/// The `item` of a dataset that lacks an axis, in a form that both of ParaView's readers take.
///
/// The XDMF 2 reader selects along three axes when it reads a part, and so finds nothing in such a
/// dataset, but can select from the result of a function. The XDMF 3 reader cannot read a function.
/// Only the first knows `Type` for `ItemType`, so it takes the inner item, and the second the outer.
fn unflattened(item: &str) -> String {
    let outer = item.replacen("<DataItem", r#"<DataItem Type="Function" Function="$0""#, 1);
    outer.replacen("</DataItem>", &format!("{}</DataItem>", item.trim()), 1)
}

/// What the index says of one snapshot.
struct Entry {
    name: String,
    geometry: Geometry,
    has_coordinates: bool,
    /// The elements of its fields.
    attributes: String,
}

impl Entry {
    fn read(file: &FieldFile) -> Result<Self> {
        let (geometry, name) = (file.geometry()?, file.path.file_name().unwrap_or_default().to_string_lossy());
        let ([nx, ny, nz], mut attributes) = (geometry.cells, String::new());
        for (quantity, bytes) in file.fields() {
            let (field, (kind, last)) =
                (quantity.name(), if quantity.components() == 3 { ("Vector", " 3") } else { ("Scalar", "") });
            let item =
                data_item(format!("{nz} {ny} {nx}{last}"), bytes, "HDF", &format!("{name}:/{POINT_DATA}/{field}"));
            let item = if ny == 1 || nz == 1 { unflattened(&item) } else { item };
            attributes += &format!(
                r#"    <Attribute Name="{field}" AttributeType="{kind}" Center="Node">
{item}    </Attribute>
"#
            );
        }
        Ok(Self { name: name.into(), geometry, has_coordinates: file.has_group(COORDINATES), attributes })
    }

    /// Its element, which places it by `listed` coordinates, or else by its origin and spacing.
    fn grid(&self, listed: bool) -> String {
        let Geometry { cells: cells @ [nx, ny, nz], origin: origin @ [x, y, z], spacing, step, time, .. } =
            self.geometry;
        let inline = |values: &[f64]| {
            data_item(values.len(), 8, "XML", &values.iter().map(|v| format!("{v:e}")).collect::<Vec<_>>().join(" "))
        };
        let along = |a: usize| match self.has_coordinates {
            true => data_item(cells[a], 8, "HDF", &format!("{}:/{COORDINATES}/{}", self.name, AXIS_NAMES[a])),
            false => inline(&coordinates(cells[a], origin[a], spacing)),
        };
        let (topology, kind, items) = match listed {
            true => ("3DRectMesh", "VXVYVZ", (0..3).map(along).collect()),
            false => ("3DCoRectMesh", "ORIGIN_DXDYDZ", inline(&[z, y, x]) + &inline(&[spacing; 3])),
        };
        format!(
            r#"   <Grid Name="step {step}" GridType="Uniform">
    <Time Value="{time:e}"/>
    <Topology TopologyType="{topology}" Dimensions="{nz} {ny} {nx}"/>
    <Geometry GeometryType="{kind}">
{items}    </Geometry>
{}   </Grid>
"#,
            self.attributes
        )
    }
}

/// The snapshots, by step.
#[derive(Default)]
pub struct Index(BTreeMap<u64, Entry>);

impl Index {
    /// The index of the readable snapshots in `folder`.
    pub fn recover(folder: &Folder) -> Result<Self> {
        let mut index = Self::default();
        for step in folder.snapshots()? {
            if let Err(error) = index.add(folder, step) {
                log::warn!("leaving a snapshot out of the index: {error}");
            }
        }
        Ok(index)
    }

    pub fn has(&self, step: u64) -> bool {
        self.0.contains_key(&step)
    }

    pub fn add(&mut self, folder: &Folder, step: u64) -> Result<()> {
        self.0.insert(step, Entry::read(&FieldFile::open(&folder.snapshot(step))?)?);
        Ok(())
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        // A viewer expects one kind of grid throughout a series.
        let listed = self.0.values().any(|entry| is_ambiguous(entry.geometry.origin));
        let grids: String = self.0.values().map(|entry| entry.grid(listed)).collect();
        let text = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
 <Domain>
  <Grid Name="snapshots" GridType="Collection" CollectionType="Temporal">
{grids}  </Grid>
 </Domain>
</Xdmf>
"#
        );
        write_atomically(&folder.file(Folder::INDEX), text.as_bytes())
    }
}
