//! `widom plot`

use crate::case::lookup;
use crate::error::{Error, Result};
use crate::grid::AXIS_NAMES;
use crate::io::{FieldFile, Folder, History, Picture, Quantity, Section};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Plot {
    /// Snapshots, of which a folder stands for its last one; or .csv tables
    #[arg(required = true, value_name = "SNAPSHOT|TABLE")]
    files: Vec<PathBuf>,
    /// A field, a component such as velocity_x, or schlieren [default: density]
    #[arg(long, short, value_parser = picture)]
    field: Option<Picture>,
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
    /// The columns of a table to draw [default: all]
    #[arg(long, short, value_name = "NAME,...", value_delimiter = ',')]
    columns: Vec<String>,
    /// The column of a table along the x axis [default: time]
    #[arg(long, short, value_name = "NAME")]
    x: Option<String>,
    /// The PNG to write [default: FIELD_STEP.png beside the snapshot, or TABLE.png]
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

/// Refuses the first of `options` that was given, since it does not apply to `file`.
fn refuse(options: &[(&str, bool)], file: &Path, reason: &str) -> Result<()> {
    match options.iter().find(|option| option.1) {
        Some((name, _)) => Err(Error::input(format!("--{name} does not apply to {}, {reason}", file.display()))),
        None => Ok(()),
    }
}

impl Plot {
    /// Returns the picture's path.
    fn draw_snapshot(&self, snapshot: &Path) -> Result<PathBuf> {
        let foreign = [("columns", !self.columns.is_empty()), ("x", self.x.is_some())];
        refuse(&foreign, snapshot, "which is not a .csv table; choose with --field")?;
        let mut section = Section { at: [None; 3], along: self.profile, limits: self.range, outline: self.outline };
        self.slice.iter().for_each(|&(axis, position)| section.at[axis] = Some(position));
        let file = open_snapshot(snapshot.into())?;
        let field = self.field.unwrap_or(Picture::Field(Quantity::Density, None));
        let name = format!("{}{}", field.name(), if self.profile.is_some() { "_profile" } else { "" });
        let beside = Folder(file.path.with_file_name("")).picture(&name, file.geometry()?.step);
        let path = png_name(self.output.clone().unwrap_or(beside))?;
        field.draw(&file, &section, &path).map(|()| path)
    }

    /// Returns the picture's path.
    fn draw_table(&self, table: &Path) -> Result<PathBuf> {
        let foreign = [
            ("field", self.field.is_some()),
            ("slice", !self.slice.is_empty()),
            ("profile", self.profile.is_some()),
            ("range", self.range.is_some()),
            ("outline", self.outline.is_some()),
        ];
        refuse(&foreign, table, "which is a table; choose with --columns and --x")?;
        let path = png_name(self.output.clone().unwrap_or_else(|| table.with_extension("png")))?;
        History::read(table)?.draw(self.x.as_deref().unwrap_or("time"), &self.columns, &path).map(|()| path)
    }

    pub fn execute(self) -> Result<()> {
        if self.output.is_some() && self.files.len() > 1 {
            return Err(Error::input("--output names one picture; leave it out to draw several snapshots or tables"));
        }
        for file in &self.files {
            let is_table = !file.is_dir() && file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv"));
            let path = if is_table { self.draw_table(file) } else { self.draw_snapshot(file) }?;
            say!("wrote {}", path.display());
        }
        Ok(())
    }
}
