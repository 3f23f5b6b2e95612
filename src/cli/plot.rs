//! `widom plot`

use crate::case::lookup;
use crate::error::{Error, Result};
use crate::grid::AXIS_NAMES;
use crate::io::{FieldFile, Folder, Picture, Section};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Plot {
    /// Snapshots; a folder stands for its last one
    #[arg(required = true, value_name = "SNAPSHOT")]
    snapshots: Vec<PathBuf>,
    /// A field, a component such as velocity_x, or schlieren
    #[arg(long, short, default_value = "density", value_parser = picture)]
    field: Picture,
    /// Cut at a position, as in z=1e-4 [default: the middle]
    #[arg(long, value_name = "AXIS=POSITION", value_parser = cut)]
    slice: Vec<(usize, f64)>,
    /// Draw a profile along this axis instead of a map
    #[arg(long, value_name = "AXIS", value_parser = axis)]
    profile: Option<usize>,
    /// The ends of the colour bar
    #[arg(long, value_name = "LOW,HIGH", value_parser = limits, allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    /// Outline this density in red
    #[arg(long, value_name = "DENSITY")]
    outline: Option<f64>,
    /// The PNG to write [default: FIELD_STEP.png beside the snapshot]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn picture(name: &str) -> std::result::Result<Picture, String> {
    lookup(name, &Picture::named()).map(|named| named.1)
}

fn axis(name: &str) -> std::result::Result<usize, String> {
    AXIS_NAMES.iter().position(|axis| axis.eq_ignore_ascii_case(name.trim())).ok_or("the axes are x, y and z".into())
}

fn cut(text: &str) -> std::result::Result<(usize, f64), String> {
    let (name, position) = text
        .split_once('=')
        .and_then(|(name, at)| Some((name, at.trim().parse().ok()?)))
        .ok_or("write it as z=1e-4")?;
    Ok((axis(name)?, position))
}

fn limits(text: &str) -> std::result::Result<[f64; 2], String> {
    let limits =
        text.split_once(',').and_then(|(low, high)| Some([low.trim().parse::<f64>().ok()?, high.trim().parse().ok()?]));
    limits
        .filter(|[low, high]| low < high && (high - low).is_finite())
        .ok_or("give two rising numbers, as in 0.4,1.8".into())
}

/// `path`, or the last snapshot in it.
pub fn open_snapshot(path: PathBuf) -> Result<FieldFile> {
    if !path.is_dir() {
        return FieldFile::open(&path);
    }
    let folder = Folder(path);
    let last =
        folder.snapshots()?.pop().ok_or_else(|| Error::input(format!("{} holds no snapshot", folder.0.display())))?;
    FieldFile::open(&folder.snapshot(last))
}

/// Refuses a name that does not end in `.png`: it is more likely a file to keep than one to replace.
pub fn png_name(path: PathBuf) -> Result<PathBuf> {
    match path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        true => Ok(path),
        false => Err(Error::input(format!("the picture is a PNG; give {} a name that ends in .png", path.display()))),
    }
}

impl Plot {
    pub fn execute(self) -> Result<()> {
        if self.output.is_some() && self.snapshots.len() > 1 {
            return Err(Error::input("--output names one picture; leave it out to draw several snapshots"));
        }
        let mut section = Section { at: [None; 3], along: self.profile, limits: self.range, outline: self.outline };
        self.slice.iter().for_each(|&(axis, position)| section.at[axis] = Some(position));
        for snapshot in self.snapshots {
            let file = open_snapshot(snapshot)?;
            let name = format!("{}{}", self.field.name(), if self.profile.is_some() { "_profile" } else { "" });
            let beside = Folder(file.path.with_file_name("")).picture(&name, file.geometry()?.step);
            let path = png_name(self.output.clone().unwrap_or(beside))?;
            self.field.draw(&file, &section, &path)?;
            say!("wrote {}", path.display());
        }
        Ok(())
    }
}
