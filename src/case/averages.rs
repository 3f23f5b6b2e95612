//! `[averages]`.

use super::outputs::read_fields;
use super::reader::{Bound, Key};
use super::{Case, Length};
use crate::error::Result;
use crate::io::Quantity;

/// The fields whose running means and variances are kept.
#[derive(Clone, Debug, PartialEq)]
pub struct Averages {
    pub start: f64,
    pub fields: Vec<Quantity>,
    /// Those that are weighted by the density too.
    pub favre: Vec<Quantity>,
}

impl Averages {
    pub fn read(table: &Key) -> Result<Self> {
        table.table(&["start", "fields", "favre"])?.record(toml::Table::new());
        let start = table.get("start").number_or(Bound::NotNegative, 0.0)?;
        let (fields, favre) = (table.get("fields").optional(read_fields)?, read_fields(&table.get("favre"))?);
        let fields = fields.unwrap_or(Quantity::STANDARD.to_vec());
        if fields.is_empty() && favre.is_empty() {
            return Err(table.get("fields").error("name at least one field, or remove [averages]"));
        }
        Ok(Self { start, fields, favre })
    }

    /// The numbers that each cell keeps: a mean and a variance of each component, and for Favre's, the mean density.
    pub fn names(&self) -> Vec<String> {
        let mut names = Vec::from_iter((!self.favre.is_empty()).then(|| "favre_weight".to_owned()));
        for (prefix, fields) in [("", &self.fields), ("favre_", &self.favre)] {
            for (field, axis) in fields.iter().flat_map(|field| (0..field.components()).map(move |axis| (field, axis)))
            {
                let suffix = if field.components() > 1 { ["_x", "_y", "_z"][axis] } else { "" };
                names.extend(["mean", "variance"].map(|kind| format!("{prefix}{kind}_{}{suffix}", field.name())));
            }
        }
        names
    }
}

impl Case {
    /// Whether the averages of a checkpoint of the case `earlier`, at `time`, go on. Other ones can only begin after it.
    pub fn continues_averages(&self, earlier: &Self, time: f64) -> Result<bool> {
        self.averages_warning().iter().for_each(|warning| log::warn!("{warning}"));
        match &self.averages {
            same if *same == earlier.averages => Ok(true),
            Some(averages) if averages.start < time * (1.0 - 1e-12) => Err(self.error(
                "averages",
                format!(
                    "they differ from those of the checkpoint, which is at t = {time:e}, and cannot be taken over the past; put them \
                     back, or make averages.start no earlier than that"
                ),
            )),
            _ => Ok(false),
        }
    }

    pub(super) fn averages_warning(&self) -> Option<String> {
        let start = self.averages.as_ref()?.start;
        matches!(self.length, Length::Time(end) if start >= end).then(|| {
            self.error("averages.start", "the run ends before then, so no averages will be written").to_string()
        })
    }

    /// The arrays that the averages add to the memory, and to a checkpoint.
    pub fn averaged_arrays(&self) -> usize {
        self.averages.as_ref().map_or(0, |averages| averages.names().len())
    }
}
