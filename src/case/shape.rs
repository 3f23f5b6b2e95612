//! The regions of initial layers and of patches.

use super::domain::Domain;
use super::reader::{Bound, Key};
use crate::error::Result;

pub const AXES: [(&str, usize); 3] = [("x", 0), ("y", 1), ("z", 2)];

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// A face that reaches the domain's edge lies at infinity, so that no interface forms there.
    Box { min: [f64; 3], max: [f64; 3] },
    /// A sphere or a cylinder: round in the axes `counted`, and repeated with each finite `period`.
    Round { centre: [f64; 3], radius: f64, counted: [bool; 3], period: [f64; 3] },
}

impl Shape {
    /// A box may have no thickness along the axis `flat`, which is the normal of a patch's face.
    pub fn read(table: &Key, domain: &Domain, periodic: [bool; 3], flat: Option<usize>) -> Result<Self> {
        table.table(&["shape", "min", "max", "centre", "center", "radius", "axis"])?;
        let (shape, size) =
            (table.get("shape").choice(&[("box", 'b'), ("sphere", 's'), ("cylinder", 'c')])?, domain.size());
        if shape == 'b' {
            table.table(&["shape", "min", "max"])?;
            let (mut min, mut max) =
                (table.get("min").vector(domain.listed, [0.0; 3])?, table.get("max").vector(domain.listed, size)?);
            for axis in 0..3 {
                if axis < domain.listed && (min[axis] > max[axis] || (min[axis] == max[axis] && flat != Some(axis))) {
                    return Err(table.get("max").error("must exceed min along every axis"));
                }
                let reaches = [min[axis] <= 0.0, max[axis] >= size[axis] * (1.0 - 1e-9)];
                let unbounded =
                    |side: usize| axis >= domain.listed || (reaches[side] && (reaches[1 - side] || !periodic[axis]));
                min[axis] = if unbounded(0) { f64::NEG_INFINITY } else { min[axis] };
                max[axis] = if unbounded(1) { f64::INFINITY } else { max[axis] };
            }
            return Ok(Self::Box { min, max });
        }
        table.refuse(
            if shape == 's' { &["min", "max", "axis"] } else { &["min", "max"] },
            "this shape has no such key",
        )?;
        table.at_most_one(&["centre", "center"])?;
        let centre = table
            .get(if table.get("center").is_given() { "center" } else { "centre" })
            .recorded_as(&table.get("centre"));
        let along = if shape == 'c' { Some(table.get("axis").choice_or(&AXES, "z")?) } else { None };
        Ok(Self::Round {
            centre: centre.vector(domain.listed.min(if along == Some(2) { 2 } else { 3 }), domain.middle())?,
            radius: table.get("radius").number(Bound::Positive)?,
            counted: [0, 1, 2].map(|axis| domain.cells[axis] > 1 && along != Some(axis)),
            period: [0, 1, 2].map(|axis| if periodic[axis] { size[axis] } else { f64::INFINITY }),
        })
    }

    /// How far `position` lies inside; negative outside.
    pub fn depth(&self, position: [f64; 3]) -> f64 {
        match *self {
            Self::Box { min, max } => {
                (0..3).map(|a| (position[a] - min[a]).min(max[a] - position[a])).fold(f64::INFINITY, f64::min)
            }
            Self::Round { centre, radius, counted, period } => {
                let nearest = |a: usize| {
                    let distance = (position[a] - centre[a]).abs() % period[a];
                    distance.min(period[a] - distance)
                };
                radius - (0..3).filter(|&a| counted[a]).map(|a| nearest(a).powi(2)).sum::<f64>().sqrt()
            }
        }
    }

    /// The point of the domain that lies about deepest inside.
    pub fn heart(&self, domain: &Domain) -> [f64; 3] {
        let size = domain.size();
        let point = match *self {
            Self::Box { min, max } => [0, 1, 2].map(|a| 0.5 * (min[a].max(0.0) + max[a].min(size[a]))),
            Self::Round { centre, .. } => centre,
        };
        domain.centre_of(domain.cell_at(point))
    }
}
