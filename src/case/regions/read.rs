//! Reading a `region`.

use super::{Inequality, Shape};
use crate::case::document::Value;
use crate::case::domain::Domain;
use crate::case::reader::{Bound, Key};
use crate::error::Result;
use crate::geometry::{Mesh, Polygon, Stl, Triangle};
use std::path::Path;
use std::sync::Arc;

const AXES: [(&str, usize); 3] = [("x", 0), ("y", 1), ("z", 2)];
const MAX_POINTS: usize = 10_000;

/// What reading a region needs to know of the rest of the case.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub domain: &'a Domain,
    pub periodic: [bool; 3],
    /// Files are relative to it.
    pub folder: &'a Path,
}

#[derive(Clone, Copy)]
enum Kind {
    Box,
    Sphere,
    Cylinder,
    Polygon,
    Expression,
    Stl,
}

/// Each shape's name, and its keys.
const KINDS: [(&str, (Kind, &[&str])); 6] = [
    ("box", (Kind::Box, &["min", "max"])),
    ("sphere", (Kind::Sphere, &["centre", "center", "radius"])),
    ("cylinder", (Kind::Cylinder, &["centre", "center", "radius", "axis"])),
    ("polygon", (Kind::Polygon, &["points", "axis"])),
    ("expression", (Kind::Expression, &["inside"])),
    ("stl", (Kind::Stl, &["file", "scale", "rotation", "offset", "checksum"])),
];

impl Shape {
    /// A box may have no thickness along the axis `flat`, which is the normal of a patch's face.
    pub fn read(table: &Key, context: &Context, flat: Option<usize>) -> Result<Self> {
        let all: Vec<&str> = KINDS.iter().flat_map(|kind| kind.1.1).copied().chain(["shape"]).collect();
        let (kind, keys) = table.table(&all)?.get("shape").choice(&KINDS)?;
        let foreign: Vec<&str> = all.into_iter().filter(|key| *key != "shape" && !keys.contains(key)).collect();
        table.refuse(&foreign, "this shape has no such key")?;
        match kind {
            Kind::Box => read_box(table, context, flat),
            Kind::Sphere => read_round(table, context, None),
            Kind::Cylinder => read_round(table, context, Some(table.get("axis").choice_or(&AXES, "z")?)),
            Kind::Polygon => read_polygon(table, context.domain, flat),
            Kind::Expression => {
                let key = table.get("inside");
                let inequality = Inequality::parse(key.text()?, context.domain).map_err(|reason| key.error(reason))?;
                Ok(Self::Inequality(Arc::new(inequality)))
            }
            Kind::Stl => read_stl(table, context),
        }
    }

    /// Refuses the region `key` if no cell has its centre in it.
    pub fn check_holds_a_cell(&self, key: &Key, domain: &Domain) -> Result<()> {
        if self.contains(self.heart(domain)) {
            return Ok(());
        }
        let (size, [low, high]) = (domain.size(), self.bounds().map(|corner| corner.map(|x| x as f32)));
        let (axes, is_bounded) = (..domain.listed, low.iter().chain(&high).any(|x| x.is_finite()));
        let place = if is_bounded {
            format!("it reaches from {:?} to {:?}, and ", &low[axes], &high[axes])
        } else {
            String::new()
        };
        let is_outside = (0..domain.listed).any(|a| f64::from(low[a]) > size[a] || high[a] < 0.0);
        Err(key.error(format!(
            "it holds no cell of the domain, as it {}: {place}the domain's size is {:?}, in cells of {}; check its units{}",
            if is_outside { "lies outside" } else { "is too small or lies outside" },
            &size[axes],
            domain.spacing,
            if key.get("file").is_given() { ", which `scale` converts, and its `offset`" } else { "" }
        )))
    }
}

fn read_box(table: &Key, &Context { domain, periodic, .. }: &Context, flat: Option<usize>) -> Result<Shape> {
    let size = domain.size();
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
    Ok(Shape::Box { min, max })
}

/// A cylinder lies `along` an axis.
fn read_round(table: &Key, &Context { domain, periodic, .. }: &Context, along: Option<usize>) -> Result<Shape> {
    table.at_most_one(&["centre", "center"])?;
    let centre =
        table.get(if table.get("center").is_given() { "center" } else { "centre" }).recorded_as(&table.get("centre"));
    Ok(Shape::Round {
        centre: centre.vector(domain.listed.min(if along == Some(2) { 2 } else { 3 }), domain.middle())?,
        radius: table.get("radius").number(Bound::Positive)?,
        counted: [0, 1, 2].map(|axis| domain.cells[axis] > 1 && along != Some(axis)),
        period: [0, 1, 2].map(|axis| if periodic[axis] { domain.size()[axis] } else { f64::INFINITY }),
    })
}

/// On a face of a grid with three axes, it lies in that face by default.
fn read_polygon(table: &Key, domain: &Domain, flat: Option<usize>) -> Result<Shape> {
    let axis = table.get("axis").choice_or(&AXES, AXES[flat.filter(|_| domain.listed == 3).unwrap_or(2)].0)?;
    let (key, what) =
        (table.get("points"), format!("a list of 3 to {MAX_POINTS} points, such as [[0, 0], [1, 0], [1, 0.2]]"));
    let point = |item: &Key| match &item.items(2, "a point of two numbers (a decimal comma splits a number in two)")?[..]
    {
        [a, b] => Ok([a.number(Bound::Any)?, b.number(Bound::Any)?]),
        _ => Err(item.error("must be a point of two numbers")),
    };
    let points = key.items(MAX_POINTS, &what)?.iter().map(point).collect::<Result<Vec<_>>>()?;
    Ok(Shape::Polygon(Arc::new(Polygon::new(&points, axis).map_err(|reason| key.error(reason))?)))
}

/// The mesh is scaled, turned about x, y and z in that order, and moved. A grid with fewer axes gets its section.
fn read_stl(table: &Key, &Context { domain, folder, .. }: &Context) -> Result<Shape> {
    let (key, rotation) = (table.get("file"), table.get("rotation"));
    let (scale, offset) = (table.get("scale").number_or(Bound::Positive, 1.0)?, table.get("offset").vector_or_zero()?);
    let degrees = match rotation.value() {
        Some(Value::Number(_)) => [0.0, 0.0, rotation.number(Bound::Any)?],
        Some(_) => rotation.vector(3, [0.0; 3])?,
        None => [0.0; 3],
    };
    let path = key.path_from(folder)?;
    let stl = Stl::read(&path).map_err(|reason| key.error(format!("cannot use {}: {reason}", path.display())))?;
    table.keep_checksum(&path, &stl.checksum)?;
    let turns = degrees.map(|angle| angle.to_radians().sin_cos());
    let placed = |corner: [f64; 3]| {
        let mut point = corner.map(|x| x * scale);
        for (axis, (sine, cosine)) in turns.into_iter().enumerate() {
            let (b, c) = ((axis + 1) % 3, (axis + 2) % 3);
            (point[b], point[c]) = (cosine * point[b] - sine * point[c], sine * point[b] + cosine * point[c]);
        }
        [0, 1, 2].map(|a| point[a] + offset[a])
    };
    let triangles: Vec<_> = stl.triangles.into_iter().map(|triangle| Triangle(triangle.0.map(placed))).collect();
    if domain.listed == 3 {
        return Ok(Shape::Mesh(Arc::new(Mesh::new(triangles))));
    }
    // A slab that ends at z = 0 is cut just inside.
    let [[.., low], [.., high]] = crate::geometry::bounds_of(triangles.iter().flat_map(|triangle| triangle.0));
    if low > 0.5 * domain.spacing || high < 0.0 {
        let reason =
            format!("a grid with no z axis takes the mesh's section at z = 0, but it lies from {low} to {high}");
        return Err(key.error(format!("{reason}; move it with `offset`")));
    }
    let level = 0_f64.clamp(low + 1e-3 * (high - low), high - 1e-3 * (high - low));
    Ok(Shape::Polygon(Arc::new(Mesh::section(&triangles, level))))
}
