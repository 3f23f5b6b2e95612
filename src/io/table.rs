//! CSV tables that grow by step, and survive a restart with no row lost or repeated.

use super::write_atomically;
use crate::error::{OrCannot, Result};
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

pub struct Table {
    path: PathBuf,
    file: File,
    last_step: Option<u64>,
}

/// Gives the table at `path` those last columns of `header` that it lacks, as one of an earlier release may. They hold NaN.
fn widen(path: &Path, header: &str) -> std::io::Result<()> {
    let mut old = String::new();
    let Ok(mut reader) = File::open(path).map(BufReader::new) else { return Ok(()) };
    let _ = reader.read_line(&mut old);
    let added = old.strip_suffix('\n').and_then(|old| header.strip_prefix(old)).filter(|added| added.starts_with(','));
    let Some(padding) = added.map(|added| ",NaN".repeat(added.matches(',').count()) + "\n") else { return Ok(()) };
    let mut rows = vec![];
    reader.read_to_end(&mut rows)?;
    let table = header.to_owned() + &String::from_utf8_lossy(&rows).replace('\n', &padding);
    write_atomically(path, table.as_bytes()).map_err(|error| std::io::Error::other(error.message))
}

impl Table {
    /// Opens the table with `columns` after `step` and `time`, dropping the rows after `step`.
    /// One that lacks the last columns gains them, and one with other columns is kept under another name.
    pub fn open(path: PathBuf, columns: &[&str], step: u64) -> Result<Self> {
        let open = || {
            let header = format!("step,time,{}\n", columns.join(","));
            widen(&path, &header)?;
            let (mut kept, mut last_step, mut line) = (0, None, vec![]);
            if let Ok(mut reader) = File::open(&path).map(BufReader::new) {
                while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
                    let row =
                        String::from_utf8_lossy(&line).split(',').next().and_then(|step| step.parse::<u64>().ok());
                    if kept == 0 && line != header.as_bytes() {
                        std::fs::rename(&path, path.with_extension(format!("until-{step}.csv")))?;
                        break;
                    } else if kept > 0 && row.is_none_or(|row| row > step) {
                        break;
                    }
                    (kept, last_step) = (kept + line.len() as u64, row);
                    line.clear();
                }
            }
            let mut file = File::options().create(true).append(true).open(&path)?;
            file.set_len(kept)?;
            if kept == 0 {
                file.write_all(header.as_bytes())?;
            }
            std::io::Result::Ok((file, last_step))
        };
        let (file, last_step) = open().or_cannot("write", &path)?;
        Ok(Self { path, file, last_step })
    }

    /// Adds the `rows` of `step`, unless the table has them. Numbers read back to the same bits.
    pub fn append(&mut self, step: u64, time: f64, rows: &[Vec<f64>]) -> Result<()> {
        if self.last_step.replace(step) == Some(step) {
            return Ok(());
        }
        let line = |row: &Vec<f64>| {
            row.iter().fold(format!("{step},{time:e}"), |line, value| format!("{line},{value:e}")) + "\n"
        };
        let text: String = rows.iter().map(line).collect();
        self.file.write_all(text.as_bytes()).or_cannot("write", &self.path)
    }

    pub fn sync(&self) -> Result<()> {
        self.file.sync_all().or_cannot("write", &self.path)
    }
}
