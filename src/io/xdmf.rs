//! The XDMF index, which makes the snapshots one time series for VisIt and ParaView.
//!
//! It names the snapshots relative to itself, by names that need no escaping, so the folder may
//! be called anything and may move.

use super::snapshot::POINT_DATA;
use super::{FieldFile, Folder, write_atomically};
use crate::error::Result;
use std::collections::BTreeMap;

/// Each snapshot's element, by step.
#[derive(Default)]
pub struct Index(BTreeMap<u64, String>);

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
        let file = FieldFile::open(&folder.snapshot(step))?;
        let (geometry, name) = (file.geometry()?, file.path.file_name().unwrap_or_default().to_string_lossy());
        let ([nx, ny, nz], [x, y, z], h, time) = (geometry.cells, geometry.origin, geometry.spacing, geometry.time);
        let mut grid = format!(
            r#"   <Grid Name="step {step}" GridType="Uniform">
    <Time Value="{time:e}"/>
    <Topology TopologyType="3DCoRectMesh" Dimensions="{nz} {ny} {nx}"/>
    <Geometry GeometryType="ORIGIN_DXDYDZ">
     <DataItem Dimensions="3" NumberType="Float" Precision="8" Format="XML">{z:e} {y:e} {x:e}</DataItem>
     <DataItem Dimensions="3" NumberType="Float" Precision="8" Format="XML">{h:e} {h:e} {h:e}</DataItem>
    </Geometry>
"#
        );
        for (quantity, bytes) in file.fields() {
            let (field, (kind, last)) =
                (quantity.name(), if quantity.components() == 3 { ("Vector", " 3") } else { ("Scalar", "") });
            grid += &format!(
                r#"    <Attribute Name="{field}" AttributeType="{kind}" Center="Node">
     <DataItem Dimensions="{nz} {ny} {nx}{last}" NumberType="Float" Precision="{bytes}" Format="HDF">{name}:/{POINT_DATA}/{field}</DataItem>
    </Attribute>
"#
            );
        }
        self.0.insert(step, grid + "   </Grid>\n");
        Ok(())
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        let grids: String = self.0.values().map(String::as_str).collect();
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
