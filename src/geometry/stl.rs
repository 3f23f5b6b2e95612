//! Reading an STL file, and checking that its surface is closed.

use super::shells::{Edges, oriented};
use super::{Triangle, bounds_of, difference, length};
use std::io::{Cursor, ErrorKind};
use std::path::Path;

/// Every rank holds the whole mesh, at some 200 bytes a triangle.
const MAX_TRIANGLES: usize = 20_000_000;
/// Where a surface is not closed as it stands, corners are joined that lie within these shares of its size.
const WELDS: [f64; 2] = [1.1e-6, 1.7e-5];

type Corners = [[f64; 3]; 3];

pub struct Stl {
    /// They wind round what is inside.
    pub triangles: Vec<Triangle>,
    pub checksum: String,
}

/// The triangles in `bytes`. The crate takes a file for text by its first word, which many binary ones have too, and
/// wants a text in one style; so it is handed a plain form of either.
fn parse(mut bytes: Vec<u8>) -> Result<Vec<Corners>, String> {
    let too_many = || format!("it has more than the {MAX_TRIANGLES} triangles that a mesh may have; coarsen it");
    let parts = match std::str::from_utf8(&bytes).ok().filter(|text| !text.contains('\0')) {
        Some(text) => {
            let text = text.to_ascii_lowercase().replace('\r', "\n");
            let (mut parts, mut rest) = (vec![], text.trim_start_matches('\u{FEFF}').trim_start());
            while rest.starts_with("solid") {
                let end = rest.find("endsolid").ok_or("it is truncated: its last line is not `endsolid`")?;
                let facets = rest[..end].split_once('\n').map_or("", |(_, facets)| facets);
                parts.push(format!("solid part\n{facets}\nendsolid\n").into_bytes());
                rest = rest[end..].split_once('\n').map_or("", |(_, rest)| rest.trim_start());
            }
            parts
        }
        None => {
            let count = bytes.get(80..).and_then(<[u8]>::first_chunk).ok_or("it is truncated, or no STL file")?;
            let (count, held) = (u32::from_le_bytes(*count) as usize, (bytes.len() - 84) / 50);
            if held < count {
                return Err(format!(
                    "it is truncated, or no STL file: it announces {count} triangles, and holds {held}"
                ));
            }
            bytes[0] = 0;
            vec![bytes]
        }
    };
    let mut triangles = vec![];
    for part in parts {
        let damaged = |cause: std::io::Error| match cause.kind() {
            ErrorKind::UnexpectedEof => "it is truncated".to_owned(),
            _ => format!("it is damaged: {cause}"),
        };
        for triangle in stl_io::create_stl_reader(&mut Cursor::new(part)).map_err(damaged)? {
            // Adding 0 makes −0 and +0 the same corner.
            triangles.push(triangle.map_err(damaged)?.vertices.map(|corner| corner.0.map(|x| f64::from(x) + 0.0)));
            if triangles.len() > MAX_TRIANGLES {
                return Err(too_many());
            }
        }
    }
    match triangles.as_flattened().as_flattened() {
        [] => Err("it has no triangles, or is no STL file".into()),
        numbers if numbers.iter().any(|x| !x.is_finite()) => {
            Err("it is damaged: a corner is not a finite number".into())
        }
        _ => Ok(triangles),
    }
}

/// The edges of `triangles`, or why they are not closed.
fn closure(triangles: &[Triangle]) -> Result<Edges, String> {
    let edges = Edges::of(triangles);
    let Some((count, corner)) = edges.count(triangles, |sides| sides % 2 == 1) else { return Ok(edges) };
    Err(match edges.count(triangles, |sides| sides == 1) {
        Some((count, corner)) => format!(
            "the mesh is open, and so has no inside: {count} edges have a triangle on one side only, one of them at \
             {corner:?}; close its holes, so that it is watertight"
        ),
        None => format!(
            "the mesh has a duplicated triangle or an inner wall: {count} edges have an odd number of triangles, three or \
             more, one of them at {corner:?}; remove the extra ones"
        ),
    })
}

/// `triangles` and their edges, welded if that is needed to close them; or why they are not closed.
fn closed(triangles: Vec<Triangle>) -> Result<(Vec<Triangle>, Edges), String> {
    let reason = match closure(&triangles) {
        Ok(edges) => return Ok((triangles, edges)),
        Err(reason) => reason,
    };
    let [low, high] = bounds_of(triangles.iter().flat_map(|triangle| triangle.0));
    let welded = WELDS.map(|share| share * length(difference(high, low))).into_iter().find_map(|weld| {
        let snap = |corner: [f64; 3]| corner.map(|x| (x / weld).round() * weld + 0.0);
        let triangles: Vec<_> = triangles.iter().map(|triangle| Triangle(triangle.0.map(snap))).collect();
        closure(&triangles).ok().map(|edges| (triangles, edges))
    });
    welded.ok_or(reason)
}

impl Stl {
    /// The file at `path`, or why it cannot serve.
    pub fn read(path: &Path) -> Result<Self, String> {
        let bytes = std::fs::read(path).map_err(|cause| cause.to_string())?;
        let checksum = format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&bytes));
        let (triangles, edges) = closed(parse(bytes)?.into_iter().map(Triangle).collect())?;
        let triangles = oriented(triangles, &edges).ok_or(
            "its triangles are flipped against each other, and show no inside; make their normals point outwards",
        )?;
        Ok(Self { triangles, checksum })
    }
}
