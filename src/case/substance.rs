//! `fluid.preset` and `fluid.file`: the substance that a case names.

use super::document::Value;
use super::reader::Key;
use super::{Case, read_text};
use crate::error::Result;
use crate::thermo::Substance;
use crate::thermo::presets::{self, Preset};
use std::path::Path;

#[derive(Clone, Copy)]
pub enum Named {
    Preset(&'static str, Preset),
    File(&'static Substance),
}

impl Named {
    /// What `[fluid]` names, if anything. A file is relative to `folder`.
    pub fn read(table: &Key, folder: &Path) -> Result<Option<Self>> {
        table.at_most_one(&["preset", "file"])?;
        if table.get("file").is_given() {
            return read_file(table, folder).map(|substance| Some(Self::File(substance)));
        }
        table.refuse(&["checksum"], "it needs fluid.file")?;
        let presets: Vec<_> = presets::NAMED.iter().map(|&(name, preset)| (name, Self::Preset(name, preset))).collect();
        table.get("preset").optional(|key| key.choice(&presets))
    }

    pub fn constants(self) -> Preset {
        match self {
            Self::Preset(_, preset) => preset,
            Self::File(substance) => substance.preset(),
        }
    }

    pub fn substance(self) -> &'static Substance {
        match self {
            Self::Preset(name, _) => presets::substance(name).expect("each preset has a file"),
            Self::File(substance) => substance,
        }
    }
}

/// The resolved case holds the file's checksum, so a run cannot go on with another fluid.
fn read_file(table: &Key, folder: &Path) -> Result<&'static Substance> {
    let (key, checksum) = (table.get("file"), table.get("checksum"));
    let path = folder.join(key.text()?);
    let path = std::path::absolute(&path).unwrap_or(path);
    key.record(path.to_string_lossy().as_ref());
    let substance = Substance::parse(&read_text(&path).map_err(|error| key.error(error))?).map_err(|reason| {
        key.error(format!(
            "{} is damaged, or no fluid file: {reason}; write it with scripts/fluid_file.py",
            path.display()
        ))
    })?;
    if let Some(expected) = checksum.optional(Key::text)?.filter(|&expected| expected != substance.checksum) {
        return Err(key.error(format!(
            "{} has changed: its checksum is {}, but was {expected}; put the earlier file back, or start a new run",
            path.display(),
            substance.checksum
        )));
    }
    checksum.record(substance.checksum.as_str());
    Ok(substance)
}

impl Case {
    /// The case whose `text` a checkpoint holds. Its fluid file is looked for where this case has it, since it may have moved.
    pub fn checkpointed(&self, text: &str) -> Result<Self> {
        let (name, record) = ("the checkpoint's case", toml::Value::from(toml::Table::new()).into());
        let earlier = super::Document::parse(name, text)?;
        let has_file = matches!(Key::root(&earlier, &record).get("fluid").get("file").value(), Some(Value::Text(_)));
        let moved = self.resolved["fluid"].get("file").filter(|_| has_file).map(|path| format!("fluid.file={path}"));
        Self::read(earlier.changed(moved.as_slice())?, Path::new(""))
    }
}
