//! Pictures of a table: its columns against time, or against one of them.

use super::plot::{Chart, Series, measure, save_charts};
use super::{Folder, Quantity, Unit};
use crate::error::{Error, OrCannot, Result};
use std::path::{Path, PathBuf};

/// The most columns in one picture, and the most lines that a legend names.
const MOST_COLUMNS: usize = 30;
const MOST_NAMED: usize = 10;

/// The columns that say when and where a row was taken.
const COORDINATES: [&str; 5] = ["step", "time", "x", "y", "z"];

/// The unit of a monitor's column. Those of sums over the grid depend on its axes, and are left out.
fn unit_of(column: &str) -> Unit {
    let name = ["min_", "max_"].iter().find_map(|extreme| column.strip_prefix(extreme)).unwrap_or(column);
    match ["_x", "_y", "_z"].iter().find_map(|axis| name.strip_suffix(axis)).unwrap_or(name) {
        "time" | "time_step" => Unit::TIME,
        "x" | "y" | "z" | "width" | "height" | "centroid" | "centre" | "leading_edge" | "largest_diameter"
        | "mean_diameter" | "sauter_diameter" => Unit::LENGTH,
        "speed" => Unit::SPEED,
        name => Quantity::named().iter().find(|named| named.0 == name).map_or(Unit::NONE, |named| named.1.unit()),
    }
}

/// Whether the run that wrote the table `path` was in reduced units, if its case lies beside it.
fn is_reduced(path: &Path) -> Option<bool> {
    let case: toml::Table = std::fs::read_to_string(path.with_file_name(Folder::CASE)).ok()?.parse().ok()?;
    Some(case.get("units").and_then(toml::Value::as_str).is_some_and(|units| units.eq_ignore_ascii_case("reduced")))
}

/// A CSV table whose first line names its columns.
pub struct History {
    path: PathBuf,
    names: Vec<String>,
    rows: Vec<csv::StringRecord>,
    reduced: Option<bool>,
}

impl History {
    pub fn read(path: &Path) -> Result<Self> {
        let read = || -> std::result::Result<Self, Box<dyn std::error::Error>> {
            let text = std::fs::read_to_string(path)?;
            let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
            let names = reader.headers()?.iter().map(String::from).collect();
            let mut rows: Vec<_> = reader.records().collect();
            // A job that was killed can leave half a row.
            rows.pop_if(|last| last.is_err() && !text.ends_with('\n'));
            let rows: Vec<_> = rows.into_iter().collect::<csv::Result<_>>()?;
            if rows.is_empty() {
                return Err("it has no rows".into());
            }
            Ok(Self { path: path.into(), names, rows, reduced: is_reduced(path) })
        };
        read().or_cannot("read", path).map_err(|error| Error::input(error.message))
    }

    /// The values of the column `name`. An empty cell is not a number.
    fn column(&self, name: &str) -> Result<Vec<f64>> {
        let path = self.path.display();
        let index = self.names.iter().position(|known| known == name).ok_or_else(|| {
            let held = self.names.join(", ");
            Error::input(format!("{path} has no column {name}, only: {held}; choose with --columns and --x"))
        })?;
        let value = |row: &csv::StringRecord| match &row[index] {
            "" => Ok(f64::NAN),
            cell => cell.parse().map_err(|_| {
                let line = row.position().map_or(0, csv::Position::line);
                Error::input(format!("line {line} of {path} has \"{cell}\" for {name}, which is not a number"))
            }),
        };
        self.rows.iter().map(value).collect()
    }

    fn label(&self, column: &str) -> String {
        let name = column.replace('_', " ");
        self.reduced.map_or(name.clone(), |reduced| unit_of(column).label(&name, reduced))
    }

    /// The name and the rows of each line. A line probe has several rows at each time, and gives
    /// a line for each of its points against time, and one for each time against any other `x`.
    fn lines(&self, x: &str) -> Vec<(String, Vec<usize>)> {
        let (rows, times) = ((0..self.rows.len()).collect::<Vec<_>>(), self.column("time").unwrap_or_default());
        let moments: Vec<&[usize]> = rows.chunk_by(|&a, &b| !times.is_empty() && times[a] == times[b]).collect();
        if moments.len() == rows.len() {
            return vec![(String::new(), rows)];
        }
        if ["time", "step"].contains(&x) {
            let points = moments.iter().map(|moment| moment.len()).max().unwrap_or(0);
            let rows_of = |point: usize| moments.iter().filter_map(|moment| moment.get(point).copied()).collect();
            return (0..points).map(|point| (format!("point {}", point + 1), rows_of(point))).collect();
        }
        let unit = self.reduced.map_or("", |reduced| Unit::TIME.name(reduced));
        moments.iter().map(|rows| (format!("t = {}", measure(times[rows[0]], unit)), rows.to_vec())).collect()
    }

    /// Draws a chart of each of `columns`, or else of all that are measured, against `x` to the PNG `path`.
    pub fn draw(&self, x: &str, columns: &[String], path: &Path) -> Result<()> {
        let abscissae = self.column(x)?;
        let measured = self.names.iter().filter(|name| *name != x && !COORDINATES.contains(&name.as_str()));
        let columns: Vec<&String> = if columns.is_empty() { measured.collect() } else { columns.iter().collect() };
        if !(1..=MOST_COLUMNS).contains(&columns.len()) {
            return Err(Error::input(format!(
                "{} has {} columns to draw against {x}; choose 1 to {MOST_COLUMNS} with --columns",
                self.path.display(),
                columns.len()
            )));
        }
        let lines = self.lines(x);
        let chart = |name: &&String| {
            let values = self.column(name)?;
            let series = lines.iter().enumerate().map(|(colour, (label, rows))| {
                let label = if lines.len() <= MOST_NAMED { label } else { "" };
                let line = Series::line(label, Some(colour), rows.iter().map(|&row| (abscissae[row], values[row])));
                Series { markers: rows.len() == 1, ..line }
            });
            Ok(Chart { series: series.collect(), ..Chart::new("", self.label(x), self.label(name)) })
        };
        save_charts(path, &columns.iter().map(chart).collect::<Result<Vec<_>>>()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_probe_is_parted_by_point_or_by_time_in_the_units_of_its_case() {
        let folder = tempfile::tempdir().unwrap();
        let read = || History::read(&folder.path().join("probe.csv")).unwrap();
        std::fs::write(folder.path().join("probe.csv"), "time,x\n0,1\n0,2\n2e-9,1\n2e-9,2\n4e-").unwrap();
        assert_eq!(read().label("max_pressure"), "max pressure");
        std::fs::write(folder.path().join(Folder::CASE), "units = 'reduced'").unwrap();
        assert_eq!(read().label("max_pressure"), "max pressure [Pc]");
        std::fs::write(folder.path().join(Folder::CASE), "units = 'si'").unwrap();
        assert_eq!(read().label("centroid_x"), "centroid x [m]");
        assert_eq!(read().lines("time"), [("point 1".into(), vec![0, 2]), ("point 2".into(), vec![1, 3])]);
        assert_eq!(read().lines("x"), [("t = 0 s".into(), vec![0, 1]), ("t = 2 ns".into(), vec![2, 3])]);
    }
}
