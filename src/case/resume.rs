//! Whether a case may go on from the checkpoint of an earlier one.

use super::Case;
use super::document::Document;
use super::tension::Thickening;
use crate::error::Result;
use std::path::Path;

/// What may change when a run resumes. The step itself is compared with the checkpoint's.
const FREE_ON_RESUME: [&str; 7] =
    ["time.end", "time.steps", "time.step", "output", "monitors", "checkpoint", "averages"];

/// The first key at or under `path` that differs between two resolved cases, with both values.
fn first_change(path: &str, old: Option<&toml::Value>, new: Option<&toml::Value>) -> Option<(String, [String; 2])> {
    use toml::Value::{Array, Table};
    // A start file is not read again, so it may have moved.
    if FREE_ON_RESUME.contains(&path) || old == new || (path.ends_with(".file") && old.is_some() && new.is_some()) {
        return None;
    }
    let inner = |key: &str| if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") };
    match (old, new) {
        (Some(Table(old)), Some(Table(new))) => {
            new.keys().chain(old.keys()).find_map(|key| first_change(&inner(key), old.get(key), new.get(key)))
        }
        (Some(Array(old)), Some(Array(new))) if path == "initial" || path == "solid" => (0..old.len().max(new.len()))
            .find_map(|i| first_change(&inner(&(i + 1).to_string()), old.get(i), new.get(i))),
        _ => Some((path.into(), [old, new].map(|value| value.map_or("not given".into(), toml::Value::to_string)))),
    }
}

/// Gives `old` the names that `new` has for the files that both know by a checksum.
fn follow_files(old: &mut toml::Value, new: &toml::Value) {
    use toml::Value::{Array, Table};
    match (old, new) {
        (Table(old), Table(new)) => {
            if let Some(file) = new.get("file").filter(|_| old.contains_key("checksum") && new.contains_key("checksum"))
            {
                old.insert("file".into(), file.clone());
            }
            old.iter_mut().for_each(|(key, old)| new.get(key).into_iter().for_each(|new| follow_files(old, new)));
        }
        (Array(old), Array(new)) => old.iter_mut().zip(new).for_each(|(old, new)| follow_files(old, new)),
        _ => {}
    }
}

impl Case {
    /// The case whose `text` a checkpoint holds. Its files are looked for where this case has them, since they may have moved.
    pub fn checkpointed(&self, text: &str) -> Result<Self> {
        let moved = text.parse::<toml::Table>().ok().map(toml::Value::Table).and_then(|mut earlier| {
            follow_files(&mut earlier, &self.resolved);
            toml::to_string(&earlier).ok()
        });
        Self::read(
            Document::parse("the checkpoint's case", moved.as_deref().unwrap_or(text))?,
            Path::new(""),
            Thickening::AsStored,
        )
    }

    /// Refuses to continue a run of the case `earlier`, made with `time_step`, if its grid or physics differ.
    pub fn check_continues(&self, earlier: &Self, time_step: f64) -> Result<()> {
        let step = self.given_step.filter(|step| (step / time_step - 1.0).abs() > 1e-12);
        let step = step.map(|step| ("time.step".into(), [time_step, step].map(|dt| format!("{dt:e}"))));
        match first_change("", Some(&earlier.resolved), Some(&self.resolved)).or(step) {
            None => Ok(()),
            Some((key, [old, new])) => Err(self.error(
                &key,
                format!(
                    "it is {new}, but was {old} in the checkpoint, and only the end and the output may change on --resume; \
                     put it back, or start a new case in another folder with the checkpoint as its [[initial]] file"
                ),
            )),
        }
    }
}
