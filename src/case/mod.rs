//! From a case file to a checked set-up. Physical units end here.

mod advice;
mod averages;
mod blend;
mod coefficients;
mod contacts;
mod document;
mod domain;
mod drop;
pub mod examples;
mod expression;
mod faces;
mod fluid;
mod forecast;
mod geometry;
mod inherited;
mod initial;
mod outputs;
mod precision;
mod reader;
mod regions;
mod resume;
mod scheme;
mod solids;
mod state;
mod substance;
mod survey;
mod tension;
mod thin_solids;
mod time_step;
mod two_phase;
mod walls;

pub use averages::Averages;
pub use document::read_text;
pub use domain::Domain;
pub use faces::{OpenFace, face_name};
pub use fluid::Medium;
pub use initial::{Content, Shock};
pub use outputs::{DropMonitor, Every, Probe};
pub use reader::lookup;
pub use state::state_from;
pub use survey::Survey;
pub use time_step::{Demands, Limit, Plan};

use crate::error::{Error, Result};
use crate::io::Units;
use crate::scheme::{
    CollisionKind, Parameters, Transport,
    face_flux::{diagonal_damping, enthalpy_share},
    shock_capturing::ShockCapturing,
};
use crate::simd::Precision;
use crate::solver::{Boundary, Setup};
use crate::thermo::transport::VaryingTransport;
use crate::thermo::{Fluid, State};
use document::Document;
use initial::Layer;
use outputs::{Checkpoints, Monitors, Output};
use reader::{Bound, Key};
use std::cell::RefCell;
use std::path::Path;
use std::time::Duration;
use tension::Thickening;

const MAX_STEPS: u64 = 1_000_000_000_000;

const TABLES: [&str; 13] = [
    "units",
    "fluid",
    "transport",
    "domain",
    "boundary",
    "initial",
    "solid",
    "averages",
    "time",
    "scheme",
    "output",
    "monitors",
    "checkpoint",
];

/// How long a run lasts.
#[derive(Clone, Copy, Debug)]
pub enum Length {
    Time(f64),
    Steps(u64),
}

/// A checked case, in its own units.
#[derive(Clone, Debug)]
pub struct Case {
    document: Document,
    /// The case with its defaults filled in.
    resolved: toml::Value,
    pub reduced: bool,
    pub fluid: Fluid,
    /// Where μ and k vary, it holds those of the first layer.
    pub transport: Transport,
    pub varying_transport: Option<VaryingTransport>,
    /// The name of each coefficient that varies, and where it comes from.
    pub transport_origins: Vec<(&'static str, String)>,
    pub domain: Domain,
    pub boundaries: [[Boundary; 2]; 3],
    pub open_faces: Vec<OpenFace>,
    /// From the last one that fills the domain on.
    pub layers: Vec<Layer>,
    pub solids: Vec<solids::Solid>,
    pub length: Length,
    pub given_step: Option<f64>,
    /// Scales the automatic step.
    pub safety: f64,
    pub collision: CollisionKind,
    pub shock_capturing: Option<ShockCapturing>,
    pub pressure_equilibrium: bool,
    pub precision: Precision,
    pub output: Output,
    pub monitors: Monitors,
    pub averages: Option<Averages>,
    pub checkpoints: Checkpoints,
}

/// Whether any velocity or acceleration in `keys` may have a component along z.
fn drives_along_z(keys: &toml::Value) -> bool {
    let is_along_z = |vector: &toml::Value| vector.get(2).is_some_and(|z| z.as_float() != Some(0.0));
    match keys {
        toml::Value::Array(items) => items.iter().any(drives_along_z),
        toml::Value::Table(table) => table.iter().any(|(name, value)| {
            if name == "velocity" || name == "acceleration" { is_along_z(value) } else { drives_along_z(value) }
        }),
        _ => false,
    }
}

/// Reads seconds, Slurm's `[D-]HH:MM:SS` and `MM:SS`, or a text such as `1h 30m`.
pub fn parse_duration(text: &str) -> std::result::Result<Duration, String> {
    let clock = || {
        let (days, rest) = text.split_once('-').filter(|_| text.contains(':')).unwrap_or(("0", text));
        let parts = rest
            .split(':')
            .map(|part| part.trim().parse::<f64>().ok())
            .collect::<Option<Vec<_>>>()
            .filter(|parts| parts.len() <= 3)?;
        Duration::try_from_secs_f64(
            86400.0 * days.parse::<f64>().ok()? + parts.iter().fold(0.0, |sum, part| 60.0 * sum + part),
        )
        .ok()
    };
    clock()
        .or_else(|| humantime::parse_duration(text).ok())
        .filter(|duration| !duration.is_zero() && duration.as_secs() < 1 << 32)
        .ok_or_else(|| format!("\"{text}\" is not a duration; write seconds, HH:MM:SS, or a text such as \"1h 30m\""))
}

impl Case {
    /// Reads `text`, changed by the `--set` options `overrides`. Start files are relative to `path`, and their fields are not read.
    pub fn parse(path: &Path, text: &str, overrides: &[String]) -> Result<Self> {
        Self::read(
            Document::parse(&path.display().to_string(), text)?.changed(overrides)?,
            path.parent().unwrap_or(Path::new("")),
            Thickening::Automatic,
        )
    }

    /// Reads only the fluid of a case.
    pub fn parse_fluid(name: &str, text: &str, overrides: &[String]) -> Result<Medium> {
        let (document, record) =
            (Document::parse(name, text)?.changed(overrides)?, RefCell::new(toml::Table::new().into()));
        fluid::read_fluid(&Key::root(&document, &record), Path::new(name).parent().unwrap_or(Path::new("")))
    }

    /// This case, changed by the `--set` options `overrides`.
    pub fn changed(&self, overrides: &[String]) -> Result<Self> {
        Self::parse(Path::new(&self.document.name), &self.resolved_text(), overrides)
    }

    /// This case with no checkpoints, changed by the `--set` options `overrides`.
    pub fn without_checkpoints(&self, overrides: &[String]) -> Result<Self> {
        let mut table = self.resolved.as_table().cloned().unwrap_or_default();
        table.remove("checkpoint");
        Self::parse(Path::new(&self.document.name), &table.to_string(), overrides)
    }

    fn read(document: Document, folder: &Path, thickening: Thickening) -> Result<Self> {
        let record = RefCell::new(toml::Value::Table(toml::Table::new()));
        let root = Key::root(&document, &record);
        root.table(&TABLES)?;
        let medium = fluid::read_fluid(&root, folder)?;
        let domain = Domain::read(&root.get("domain"))?;
        let faces = faces::Faces::read(&root.get("boundary"), &domain)?;
        let regions = regions::Context { domain: &domain, periodic: faces.periodic(), folder };
        let (collision, shock_capturing) = scheme::read(&root.get("scheme"))?;
        let (fluid, mut layers, transport, coefficients) =
            fluid::read_medium(&root, medium, &domain, collision, thickening, |fluid, capillary| {
                let context = initial::Context { fluid, domain: &domain, regions, capillary, collision };
                initial::read_layers(&root.get("initial"), &context)
            })?;
        let pressure_equilibrium = scheme::read_pressure_equilibrium(
            &root.get("scheme"),
            collision,
            shock_capturing.is_some(),
            transport.capillarity > 0.0,
        )?;
        let precision = scheme::read_precision(&root.get("scheme"), collision)?;
        layers.drain(..layers.iter().rposition(|layer| layer.shape.is_none()).unwrap_or(0));
        let initial = |position: [f64; 3]| {
            let state = initial::at_start(&layers, State::default(), position, &fluid, transport.capillarity);
            state.ok().filter(|state| fluid.admits(state))
        };
        let solids = solids::read_solids(&root.get("solid"), &fluid, &regions, transport.capillarity > 0.0)?;
        let context = faces::Context {
            fluid: &fluid,
            domain: &domain,
            collision,
            regions,
            capillary: transport.capillarity > 0.0,
            acceleration: transport.acceleration,
            initial: &initial,
            solids: &solids,
        };
        let (boundaries, open_faces) = faces.boundaries(&context)?;

        let time = root.get("time");
        time.table(&["end", "steps", "step", "safety"])?.at_most_one(&["end", "steps"])?;
        time.at_most_one(&["step", "safety"])?;
        let length = match time.get("steps").optional(|key| key.count(0, MAX_STEPS))? {
            Some(steps) => Length::Steps(steps),
            None if time.get("end").is_given() => Length::Time(time.get("end").number(Bound::Positive)?),
            None => return Err(time.error("the run has no length; give `end` or `steps`")),
        };
        let given_step = time.get("step").optional(|key| key.number(Bound::Positive))?;
        let safety = time.get("safety").optional(|key| key.number(Bound::Between(1e-3, 2.0)))?.unwrap_or(1.0);

        if collision == CollisionKind::Bgk && transport.viscosity == 0.0 {
            let reason =
                "the bgk collision divides by it, so it must be positive; give one, or use collision = \"regularized\"";
            return Err(root.get("transport").get("viscosity").error(reason));
        }
        let output = Output::read(&root.get("output"), &domain, !solids.is_empty())?;
        let monitors = Monitors::read(&root.get("monitors"), &domain, &fluid, (&layers, &solids), output.every)?;
        let averages = root.get("averages").optional(Averages::read)?;
        let checkpoints = Checkpoints::read(&root.get("checkpoint"))?;
        let resolved = record.into_inner();
        let case = Self {
            document,
            resolved,
            reduced: medium.reduced,
            fluid,
            transport,
            varying_transport: coefficients.varying,
            transport_origins: coefficients.origins,
            domain,
            boundaries,
            open_faces,
            layers,
            solids,
            averages,
            length,
            given_step,
            safety,
            collision,
            shock_capturing,
            pressure_equilibrium,
            precision,
            output,
            monitors,
            checkpoints,
        };
        case.check_geometry().and_then(|()| case.check_solids()).and_then(|()| case.with_frozen_mixture())
    }

    /// Whether the case itself gives this key of a table.
    fn gives(&self, [table, key]: [&str; 2]) -> bool {
        Key::root(&self.document, &RefCell::new(toml::Table::new().into())).get(table).get(key).is_given()
    }

    /// A mistake in the dotted key `path`, with its file and line.
    pub fn error(&self, path: &str, reason: impl std::fmt::Display) -> Error {
        self.document.error(path, reason)
    }

    /// The case with its defaults filled in, as a case file.
    pub fn resolved_text(&self) -> String {
        toml::to_string(&self.resolved).expect("the record is a table")
    }

    /// The same, with `time_step` given.
    pub fn resolved_text_with_step(&self, time_step: f64) -> String {
        let mut case = self.clone();
        if let Some(time) = case.resolved["time"].as_table_mut() {
            time.remove("safety");
            time.insert("step".into(), time_step.into());
        }
        case.resolved_text()
    }

    /// Whether jumps get the upwind flux.
    pub fn upwinds_jumps(&self) -> bool {
        self.collision == CollisionKind::Regularized && self.shock_capturing.is_some()
    }

    pub fn starts_from_file(&self) -> bool {
        matches!(self.layers[0].content, Content::File(_))
    }

    pub fn is_ideal(&self) -> bool {
        self.fluid.max_density().is_infinite()
    }

    /// Whether capillarity can hold an interface.
    pub fn has_interfaces(&self) -> bool {
        self.transport.capillarity > 0.0 && !self.is_ideal()
    }

    /// The initial state at `position` over `below`, or the layer that has none there, and why.
    pub fn initial_at(&self, position: [f64; 3], below: State) -> std::result::Result<State, (&Layer, String)> {
        initial::at_start(&self.layers, below, position, &self.fluid, self.transport.capillarity)
    }

    pub fn periodic(&self) -> [bool; 3] {
        self.boundaries.map(|faces| faces[0] == Boundary::Periodic)
    }

    /// Whether anything can vary along each axis.
    pub fn varying(&self) -> [bool; 3] {
        [0, 1, 2].map(|axis| self.domain.cells[axis] > 1 || !self.periodic()[axis])
    }

    pub fn units(&self, time_step: f64) -> Units {
        Units { spacing: self.domain.spacing, time_step, reduced: self.reduced }
    }

    /// The case in lattice units. Lengths are counted in cells and times in steps; densities and
    /// temperatures keep their units.
    pub fn setup(&self, time_step: f64) -> Setup {
        self.setup_moving(time_step, [0.0; 3])
    }

    /// The same in a box that moves at the velocity `frame`.
    pub fn setup_moving(&self, time_step: f64, frame: [f64; 3]) -> Setup {
        let (units, t) = (self.units(time_step), &self.transport);
        let (speed, mut fluid) = (units.velocity(), self.fluid.in_velocity_unit(units.velocity()));
        if self.precision == Precision::Single {
            fluid.flattening = fluid.flattening.map(|flattening| flattening.in_single_precision());
        }
        let transport = Transport {
            viscosity: t.viscosity / units.diffusivity(),
            bulk_viscosity: t.bulk_viscosity / units.diffusivity(),
            conductivity: t.conductivity / (units.diffusivity() * speed * speed),
            capillarity: t.capillarity / units.diffusivity().powi(2),
            acceleration: t.acceleration.map(|g| g * time_step / speed),
        };
        let axes = 1 + self.varying().iter().rposition(|&varies| varies).unwrap_or(0);
        let r_over_cv = fluid.constants.gas_constant / fluid.constants.cv;
        Setup {
            cells: self.domain.cells,
            axes,
            boundaries: self.boundaries.map(|faces| faces.map(|face| face.seen_from(frame, speed))),
            frame: frame.map(|u| u / speed),
            velocity_unit: speed,
            has_solids: !self.solids.is_empty(),
            wets_solids: self.solids.iter().any(|solid| solid.wetting != 0.0),
            fluid,
            parameters: Parameters {
                transport,
                shock_capturing: self.shock_capturing,
                varying_transport: self.varying_transport.is_some(),
                axisymmetric: self.domain.axisymmetric,
                is_planar: axes < 3 && self.collision == CollisionKind::Regularized && !drives_along_z(&self.resolved),
                cv: fluid.constants.cv,
                interface_temperature: if self.has_interfaces() { fluid.constants.critical_temperature } else { 0.0 },
                flattening: fluid.flattening_factor(),
                frozen_density: fluid.frozen_mixture().map(|_| fluid.critical_density()),
                enthalpy_share: enthalpy_share(fluid.flattening_factor(), self.density_ratio()),
                gas_constant: fluid.constants.gas_constant,
                diagonal_damping: diagonal_damping(axes, r_over_cv, self.shock_capturing.is_some()),
                // An ideal gas keeps its pressure and its energy at once.
                pressure_equilibrium: self.pressure_equilibrium && !self.is_ideal(),
            },
            varying: self.varying(),
            varying_transport: self
                .varying_transport
                .map(|laws| laws.scaled([1.0, 1.0 / (speed * speed)].map(|unit| unit / units.diffusivity()))),
            collision: self.collision,
            precision: self.precision,
        }
    }
}
