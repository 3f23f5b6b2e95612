//! Reading an STL file, and checking that its surface is closed.

use super::{bounds_of, difference, length};
use std::io::{Cursor, ErrorKind};
use std::path::Path;

/// Every rank holds the whole mesh, at some 200 bytes a triangle.
const MAX_TRIANGLES: usize = 20_000_000;
/// Where a surface is not closed as it stands, corners are joined that lie within these shares of its size.
const WELDS: [f64; 2] = [1.1e-6, 1.7e-5];

type Corners = [[f64; 3]; 3];

pub struct Stl {
    pub triangles: Vec<Corners>,
    /// Whether neighbouring triangles all turn the same way.
    pub oriented: bool,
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

/// Whether the closed surface is oriented; or the number of its edges that lack a neighbour, and a corner of one.
fn closure(triangles: &[Corners]) -> Result<bool, (usize, [f64; 3])> {
    let corners = triangles.as_flattened();
    let mut sorted: Vec<_> = corners.iter().map(|corner| corner.map(f64::to_bits)).zip(0_u32..).collect();
    sorted.sort_unstable();
    // Each corner is known by the first place where it appears.
    let mut names = vec![0; corners.len()];
    for same in sorted.chunk_by(|a, b| a.0 == b.0) {
        same.iter().for_each(|corner| names[corner.1 as usize] = same[0].1);
    }
    let edges = names.chunks(3).flat_map(|corners| [0, 1, 2].map(|i| (corners[i], corners[(i + 1) % 3])));
    let mut edges: Vec<_> = edges.filter(|(a, b)| a != b).map(|(a, b)| ([a.min(b), a.max(b)], a < b)).collect();
    edges.sort_unstable();
    let shared = || edges.chunk_by(|a, b| a.0 == b.0);
    let mut open = shared().filter(|sides| sides.len() % 2 == 1);
    match open.next() {
        Some(sides) => Err((1 + open.count(), corners[sides[0].0[0] as usize])),
        None => Ok(shared().all(|sides| 2 * sides.iter().filter(|side| side.1).count() == sides.len())),
    }
}

impl Stl {
    /// The file at `path`, or why it cannot serve.
    pub fn read(path: &Path) -> Result<Self, String> {
        let bytes = std::fs::read(path).map_err(|cause| cause.to_string())?;
        let checksum = format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&bytes));
        let triangles = parse(bytes)?;
        let (count, corner) = match closure(&triangles) {
            Ok(oriented) => return Ok(Self { triangles, oriented, checksum }),
            Err(open) => open,
        };
        let [low, high] = bounds_of(triangles.iter().flatten().copied());
        for weld in WELDS.map(|share| share * length(difference(high, low))) {
            let snap = |corner: [f64; 3]| corner.map(|x| (x / weld).round() * weld + 0.0);
            let triangles: Vec<_> = triangles.iter().map(|corners| corners.map(snap)).collect();
            if let Ok(oriented) = closure(&triangles) {
                return Ok(Self { triangles, oriented, checksum });
            }
        }
        Err(format!(
            "the mesh is open, and so has no inside: {count} edges have a triangle on one side only, one of them at {:?}; \
             close its holes, so that it is watertight",
            corner.map(|x| x as f32)
        ))
    }
}
