//! `[output]`, `[monitors]` and `[checkpoint]`.

use super::document::Value;
use super::domain::Domain;
use super::initial::Layer;
use super::reader::{Bound, Key};
use super::regions::Shape;
use super::solids::Solid;
use super::{MAX_STEPS, parse_duration};
use crate::error::Result;
use crate::grid::{AXIS_NAMES, Region};
use crate::io::{Picture, Quantity, SnapshotFormat};
use crate::thermo::Fluid;
use std::time::Duration;

const MAX_PROBES: usize = 200;
const MAX_LINE_POINTS: u64 = 100_000;

/// How often something is written, besides at the first and the last step.
#[derive(Clone, Copy, Debug)]
pub enum Every {
    Never,
    Steps(u64),
    Time(f64),
}

impl Every {
    fn read(table: &Key, default: Self) -> Result<Self> {
        table.at_most_one(&["every_steps", "every"])?;
        let steps = table.get("every_steps").optional(|key| key.count(1, MAX_STEPS).map(Self::Steps))?;
        let time = table.get("every").optional(|key| key.number(Bound::Positive).map(Self::Time))?;
        Ok(steps.or(time).unwrap_or(default))
    }

    /// About how many of `steps` steps are written, the first and last included.
    pub fn count(self, steps: u64, time_step: f64) -> u64 {
        1 + match self {
            Self::Never => steps.min(1),
            Self::Steps(every) => steps.div_ceil(every),
            Self::Time(interval) => steps.min((steps as f64 * time_step / interval - 1e-6).ceil() as u64),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Output {
    pub every: Every,
    pub format: SnapshotFormat,
    /// Whether there are any snapshots.
    pub snapshots: bool,
    pub pictures: Vec<Picture>,
}

/// A list of fields, each of which counts once.
pub fn read_fields(list: &Key) -> Result<Vec<Quantity>> {
    let mut fields = vec![];
    for item in list.items(32, "a list of field names")? {
        fields.extend(Some(item.choice(&Quantity::named())?).filter(|field| !fields.contains(field)));
    }
    Ok(fields)
}

/// The name of one of some `things`, of which others have `taken` theirs.
pub fn read_name<'a>(key: &Key, mut taken: impl Iterator<Item = &'a str>, things: &str) -> Result<String> {
    let name = key.text()?;
    if !(1..=64).contains(&name.len()) || !name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c)) {
        return Err(key.error("it becomes part of a file name; use 1 to 64 letters, digits, - and _"));
    }
    if taken.any(|other| other.to_lowercase() == name.to_lowercase()) {
        return Err(key.error(format!("two {things} have this name; give each its own")));
    }
    Ok(name.into())
}

impl Output {
    pub fn read(table: &Key, domain: &Domain, has_solids: bool) -> Result<Self> {
        table.table(&["every_steps", "every", "snapshots", "fields", "precision", "slice", "pictures"])?;
        let mut fields = table.get("fields").optional(read_fields)?.unwrap_or(Quantity::STANDARD.to_vec());
        if fields.is_empty() {
            return Err(table.get("fields").error("name at least one field, or set snapshots = false"));
        }
        fields.extend(Some(Quantity::Solid).filter(|solid| has_solids && !fields.contains(solid)));
        let (slice, mut region) = (table.get("slice"), Region::of(domain.cells));
        slice.table(&AXIS_NAMES[..domain.listed])?;
        for (axis, key) in AXIS_NAMES.map(|name| slice.get(name)).iter().enumerate().filter(|(_, key)| key.is_given()) {
            region =
                region.layer(axis, domain.cell_at([key.number(Bound::Between(0.0, domain.size()[axis]))?; 3])[axis]);
        }
        let single_precision = table.get("precision").choice_or(&[("f64", false), ("f32", true)], "f64")?;
        let snapshots = table.get("snapshots").flag_or(true)?;
        let pictures = table.get("pictures").items(32, "a list of field names, or \"schlieren\"")?;
        let pictures = pictures.iter().map(|item| match item.choice(&Picture::named())? {
            picture if fields.contains(&picture.quantity()) => Ok(picture),
            picture => Err(item.error(format!(
                "pictures are drawn from snapshots; add \"{}\" to output.fields",
                picture.quantity().name()
            ))),
        });
        let pictures = pictures.collect::<Result<Vec<_>>>()?.into_iter().filter(|_| snapshots).collect();
        let every = Every::read(table, Every::Never)?;
        Ok(Self { every, format: SnapshotFormat { fields, single_precision, region }, snapshots, pictures })
    }
}

/// The cells that one probe samples: one for a point, several for a line.
#[derive(Clone, Debug)]
pub struct Probe {
    pub name: String,
    pub cells: Vec<[isize; 3]>,
}

/// What counts as the drop, and where its width is taken.
#[derive(Clone, Copy, Debug)]
pub struct DropMonitor {
    pub density: f64,
    pub through: [isize; 3],
}

#[derive(Clone, Debug)]
pub struct Monitors {
    pub every: Every,
    pub totals: bool,
    pub extremes: bool,
    pub drop: Option<DropMonitor>,
    pub probes: Vec<Probe>,
    /// The solids whose surfaces are written.
    pub surfaces: Vec<usize>,
}

impl Monitors {
    pub fn read(
        table: &Key,
        domain: &Domain,
        fluid: &Fluid,
        (layers, solids): (&[Layer], &[Solid]),
        default: Every,
    ) -> Result<Self> {
        table.table(&["every_steps", "every", "totals", "extremes", "drop", "probe", "surfaces"])?;
        let mut probes: Vec<Probe> = vec![];
        for item in table
            .get("probe")
            .items(MAX_PROBES, &format!("a list of at most {MAX_PROBES}, each under [[monitors.probe]]"))?
        {
            probes.push(read_probe(&item, domain, &probes)?);
        }
        let named: Vec<_> = solids.iter().zip(0..).filter_map(|(solid, i)| Some((solid.name.as_deref()?, i))).collect();
        if named.is_empty() {
            table.refuse(&["surfaces"], "it needs a [[solid]] with a name")?;
        }
        let surfaces = table.get("surfaces").items(named.len(), "a list of the names of solids")?;
        let surface = |item: &Key| {
            let exact = named.iter().find(|named| item.text().is_ok_and(|name| name == named.0));
            exact.map_or_else(|| item.choice(&named), |named| Ok(named.1))
        };
        let surfaces =
            surfaces.iter().map(surface).collect::<Result<std::collections::BTreeSet<_>>>()?.into_iter().collect();
        let drop = table.get("drop");
        let wanted = drop.is_table() || drop.flag_or(false)?;
        Ok(Self {
            every: Every::read(table, default)?,
            totals: table.get("totals").flag_or(true)?,
            extremes: table.get("extremes").flag_or(true)?,
            drop: wanted.then(|| read_drop(&drop, domain, fluid, layers)).transpose()?,
            probes,
            surfaces,
        })
    }
}

fn read_probe(table: &Key, domain: &Domain, others: &[Probe]) -> Result<Probe> {
    table.table(&["name", "position", "from", "to", "points"])?;
    let name = read_name(&table.get("name"), others.iter().map(|probe| probe.name.as_str()), "probes")?;
    if !table.get("from").is_given() {
        table.refuse(&["to", "points"], "only a line, which starts at `from`, has this")?;
        return Ok(Probe { name, cells: vec![domain.cell_at(domain.read_point(&table.get("position"))?)] });
    }
    table.at_most_one(&["from", "position"])?;
    let (from, to) =
        (domain.cell_at(domain.read_point(&table.get("from"))?), domain.cell_at(domain.read_point(&table.get("to"))?));
    let crossed = (0..3).map(|a| from[a].abs_diff(to[a]) as u64 + 1).max().unwrap_or(1).clamp(2, MAX_LINE_POINTS);
    let points = table.get("points").optional(|key| key.count(2, MAX_LINE_POINTS))?.unwrap_or(crossed);
    let cell = |i: u64| {
        [0, 1, 2].map(|a| from[a] + ((to[a] - from[a]) as f64 * i as f64 / (points - 1) as f64).round() as isize)
    };
    Ok(Probe { name, cells: (0..points).map(cell).collect() })
}

fn read_drop(key: &Key, domain: &Domain, fluid: &Fluid, layers: &[Layer]) -> Result<DropMonitor> {
    if key.is_table() {
        key.table(&["density", "through"])?.record(toml::Table::new());
    }
    let round = layers
        .iter()
        .find_map(|layer| if let Some(Shape::Round { centre, .. }) = layer.shape { Some(centre) } else { None });
    let through = key.get("through").optional(|key| domain.read_point(key))?.or(round).unwrap_or(domain.middle());
    let density = key.get("density").optional(|key| key.number(Bound::Positive))?.unwrap_or(fluid.critical_density());
    Ok(DropMonitor { density, through: domain.cell_at(through) })
}

#[derive(Clone, Copy, Debug)]
pub struct Checkpoints {
    /// Whether the case has the table, and so wants its last step kept.
    pub wanted: bool,
    pub every: Every,
    pub every_wall_time: Option<Duration>,
    pub keep: usize,
}

impl Checkpoints {
    pub fn read(table: &Key) -> Result<Self> {
        table.table(&["every_steps", "every", "every_wall_time", "keep"])?;
        if table.is_given() {
            table.record(toml::Table::new());
        }
        let every_wall_time = table.get("every_wall_time").optional(|key| match key.value() {
            Some(Value::Text(_)) => parse_duration(key.text()?).map_err(|reason| key.error(reason)),
            _ => key.number(Bound::Between(1e-3, 1e9)).map(Duration::from_secs_f64),
        })?;
        let keep = table.get("keep").optional(|key| key.count(1, 1_000_000))?.unwrap_or(2) as usize;
        Ok(Self { wanted: table.is_given(), every: Every::read(table, Every::Never)?, every_wall_time, keep })
    }
}
