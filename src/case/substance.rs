//! `fluid.preset` and `fluid.file`: the substance that a case names.

use super::read_text;
use super::reader::Key;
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

fn read_file(table: &Key, folder: &Path) -> Result<&'static Substance> {
    let key = table.get("file");
    let path = key.path_from(folder)?;
    let substance = Substance::parse(&read_text(&path).map_err(|error| key.error(error))?).map_err(|reason| {
        key.error(format!(
            "{} is damaged, or no fluid file: {reason}; write it with scripts/fluid_file.py",
            path.display()
        ))
    })?;
    table.keep_checksum(&path, &substance.checksum).map(|()| substance)
}
