//! Running a shipped case in memory, on one rank.

use crate::case::{Case, Length, Plan};
use crate::error::{Error, Kind, Result};
use crate::grid::Region;
use crate::io::Quantity;
use crate::parallel::Decomposition;
use crate::run::{Simulation, plan};
use crate::scheme::CollisionKind;
use crate::solver::Machine;

pub const COLLISIONS: [&str; 2] = ["regularized", "bgk"];

/// How many points, and how fine a grid. The targets are the same for all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Standard,
    Full,
}

pub struct Lab<'a> {
    pub machine: Machine<'a>,
    pub effort: Effort,
    pub single_precision: bool,
}

/// A simulation that a benchmark looks at.
pub struct Trial<'a> {
    pub simulation: Simulation<'a>,
}

/// The example `$name`, changed by `--set` options that are given as format strings.
macro_rules! case {
    ($name:expr $(, $change:literal)* $(,)?) => {
        $crate::case::examples::load($name, &[$(format!($change)),*])?
    };
}

/// The case with this text, which is a format string.
macro_rules! written {
    ($($text:tt)*) => {
        $crate::case::Case::parse(std::path::Path::new("benchmark"), &format!($($text)*), &[])?
    };
}

pub(super) use {case, written};

/// A van der Waals fluid in reduced units, whose dilute vapour has γ = 1.4.
pub const REDUCED: &str = "units = 'reduced'\nfluid = { r_over_cv = 0.4 }";

/// An ideal gas with γ = 1.4 and R = 1.
pub const AIR: &str = "fluid = { eos = 'ideal-gas', gas_constant = 1, r_over_cv = 0.4 }";

impl Lab<'_> {
    /// `quick`, `standard` or `full`, by the effort.
    pub fn pick<T>(&self, quick: T, standard: T, full: T) -> T {
        match self.effort {
            Effort::Quick => quick,
            Effort::Standard => standard,
            Effort::Full => full,
        }
    }

    /// The steps that `case` will take.
    pub fn plan(&self, case: &Case) -> Result<Plan> {
        plan(case, self.machine.world, Region::of(case.domain.cells))
    }

    /// What `measure` finds in a run of `case`; none if the run diverges.
    pub fn run<T>(&self, case: &Case, measure: impl FnOnce(&mut Trial) -> Result<T>) -> Result<Option<T>> {
        let is_narrowed = self.single_precision && case.collision == CollisionKind::Regularized;
        let narrowed = is_narrowed.then(|| case.changed(&["scheme.precision=f32".into()])).transpose()?;
        let case = narrowed.as_ref().unwrap_or(case);
        let split = Decomposition::new(case.domain.cells, case.periodic(), 1, None)?;
        let plan = self.plan(case)?;
        let mut trial = Trial { simulation: Simulation::start(case, plan.time_step, &split, self.machine)? };
        match measure(&mut trial) {
            Err(error @ Error { kind: Kind::Diverged, .. }) => {
                log::debug!("{error}");
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// One figure of a run; NaN if it diverges.
    pub fn figure(&self, case: &Case, measure: impl FnOnce(&mut Trial) -> Result<f64>) -> Result<f64> {
        Ok(self.run(case, measure)?.unwrap_or(f64::NAN))
    }

    /// For each of `quantities`, the position and value of each cell along x at the end of a run; NaN if it diverges.
    pub fn final_profiles<const N: usize>(
        &self,
        case: &Case,
        quantities: [Quantity; N],
    ) -> Result<[Vec<(f64, f64)>; N]> {
        let profiles = self
            .run(case, |trial| trial.until(1.0).map(|trial| quantities.map(|quantity| trial.profile(quantity, 0))))?;
        Ok(profiles.unwrap_or_else(|| quantities.map(|_| vec![(0.0, f64::NAN)])))
    }

    pub fn final_profile(&self, case: &Case, quantity: Quantity) -> Result<Vec<(f64, f64)>> {
        self.final_profiles(case, [quantity]).map(|[profile]| profile)
    }
}

impl Trial<'_> {
    /// Runs on to this fraction of the case's length.
    pub fn until(&mut self, fraction: f64) -> Result<&Self> {
        match self.simulation.case.length {
            Length::Steps(steps) => self.simulation.advance_to((fraction * steps as f64).round() as u64)?,
            Length::Time(end) => self.simulation.advance_until(fraction * end)?,
        }
        Ok(self)
    }

    /// What `look` finds at the start, and after each of so many equal `intervals` up to the end.
    pub fn sampled<T>(&mut self, intervals: u32, look: impl Fn(&Self) -> T) -> Result<Vec<T>> {
        (0..=intervals).map(|i| self.until(f64::from(i) / f64::from(intervals)).map(&look)).collect()
    }

    pub fn time(&self) -> f64 {
        self.simulation.time()
    }

    pub fn value(&self, quantity: Quantity, cell: [isize; 3]) -> [f64; 3] {
        self.simulation.solver.sample(cell, |cell| quantity.at(cell, &self.simulation.units()))
    }

    /// The first component of `quantity` in every cell, x varying fastest.
    pub fn field(&self, quantity: Quantity) -> Vec<f64> {
        let (solver, units) = (&self.simulation.solver, self.simulation.units());
        let mut values = vec![0.0; solver.owned().count()];
        solver.tabulate(solver.owned(), 1, &mut values, |cell, place| place[0] = quantity.at(cell, &units)[0]);
        values
    }

    /// The largest relative departure of the pressure from `pressure`, at `looks` times up to the end.
    pub fn pressure_error(&mut self, pressure: f64, looks: u32) -> Result<f64> {
        (1..=looks).try_fold(0.0, |most: f64, i| {
            let [.., low, high, _, _] = self.until(f64::from(i) / f64::from(looks))?.simulation.extremes();
            Ok(most.max(1.0 - low / pressure).max(high / pressure - 1.0))
        })
    }

    /// The position and one component of `quantity` in each cell of the first row.
    pub fn profile(&self, quantity: Quantity, component: usize) -> Vec<(f64, f64)> {
        let domain = &self.simulation.case.domain;
        (0..domain.cells[0] as isize)
            .map(|x| (domain.centre_of([x, 0, 0])[0], self.value(quantity, [x, 0, 0])[component]))
            .collect()
    }
}

/// Where `profile` last passes through `level`.
pub fn last_crossing(profile: &[(f64, f64)], level: f64) -> f64 {
    let pair = profile.windows(2).rfind(|pair| (pair[0].1 < level) != (pair[1].1 < level));
    pair.map_or(f64::NAN, |pair| pair[0].0 + (pair[1].0 - pair[0].0) * (level - pair[0].1) / (pair[1].1 - pair[0].1))
}
