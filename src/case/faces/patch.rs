//! The parts of an open face, and what each tells a point.

use crate::case::expression::Expression;
use crate::case::regions::Shape;
use crate::case::state::{Stated, state_from};
use crate::case::{Case, Domain};
use crate::error::Result;
use crate::grid::{Region, Side};
use crate::scheme::open_face::{Acoustic, Condition};
use crate::thermo::State;

/// The most points of a face that stand for it before the run.
const SAMPLES: usize = 4096;

/// What a patch does. What it does not state comes from the initial state beside it.
#[derive(Clone, Debug)]
pub enum Rule {
    Uniform(Condition),
    Held(Option<Stated>),
    Inlet(Stated),
    Outlet(Stated),
    Reservoir(Stated),
    FarField(Option<Stated>),
    Wall(Stated),
}

impl Rule {
    /// Whether nothing passes.
    pub fn is_sealed(&self) -> bool {
        matches!(self, Self::Wall(_) | Self::Uniform(Condition::Sealed(_)))
    }
}

#[derive(Clone, Debug)]
pub struct Patch {
    /// Its key, for messages.
    pub path: String,
    pub shape: Option<Shape>,
    pub rule: Rule,
}

/// A face whose points each have a condition. Later patches lie over earlier ones, and the first covers it.
#[derive(Clone, Debug)]
pub struct OpenFace {
    pub axis: usize,
    pub side: Side,
    pub patches: Vec<Patch>,
}

impl Patch {
    fn stated(&self) -> Option<&Stated> {
        match &self.rule {
            Rule::Uniform(_) => None,
            Rule::Held(stated) | Rule::FarField(stated) => stated.as_ref(),
            Rule::Inlet(stated) | Rule::Outlet(stated) | Rule::Reservoir(stated) | Rule::Wall(stated) => Some(stated),
        }
    }

    pub fn needs_initial_state(&self) -> bool {
        matches!(self.rule, Rule::Held(None) | Rule::FarField(None) | Rule::Inlet(_) | Rule::Outlet(_))
    }

    /// Whether its expressions have `t`, or in a box that `moves`, any variable.
    pub fn is_timed(&self, moves: bool) -> bool {
        let changes = |expression: &Expression| expression.uses(3) || (moves && !expression.is_constant());
        self.stated().is_some_and(|stated| stated.expressions().any(changes))
    }

    /// Whether it carries the case's shocks on.
    pub fn follows_shocks(&self) -> bool {
        matches!(self.rule, Rule::FarField(None))
    }
}

impl OpenFace {
    /// Whether it can move along its normal.
    pub fn can_move(&self) -> bool {
        let is_fixed = |rule: &Rule| {
            rule.is_sealed() || matches!(rule, Rule::Reservoir(_) | Rule::Uniform(Condition::Reservoir(_)))
        };
        !self.patches.iter().any(|patch| is_fixed(&patch.rule))
    }

    /// The cells beside it.
    pub fn cells(&self, domain: &Domain) -> Region {
        Region::of(domain.cells).layer(self.axis, self.side.layer(domain.cells[self.axis] as isize, 0))
    }

    /// Some of them, evenly spread.
    pub fn samples(&self, domain: &Domain) -> impl Iterator<Item = [isize; 3]> {
        let (cells, flat) = (self.cells(domain), domain.cells.iter().filter(|&&n| n > 1).count() < 3);
        let counts = cells.shape().map(|n| n.min(if flat { SAMPLES } else { SAMPLES.isqrt() }));
        let spread =
            move |i: [isize; 3], a: usize| (2 * i[a] + 1) * cells.shape()[a] as isize / (2 * counts[a] as isize);
        Region::of(counts).cells().map(move |i| [0, 1, 2].map(|a| cells.start[a] + spread(i, a)))
    }

    /// The centre of the side of `cell` that lies on it.
    pub fn centre(&self, domain: &Domain, cell: [isize; 3]) -> [f64; 3] {
        let mut centre = domain.centre_of(cell);
        centre[self.axis] = self.side as usize as f64 * domain.size()[self.axis];
        centre
    }

    pub fn patch_at(&self, domain: &Domain, cell: [isize; 3]) -> &Patch {
        let covers = |shape: &Shape| shape.touches(self.centre(domain, cell), domain);
        self.patches.iter().rfind(|patch| patch.shape.as_ref().is_none_or(covers)).unwrap_or(&self.patches[0])
    }
}

impl Case {
    /// What `face` is told at `time`, when the box has its `corner` there, beside `cell`, where the start file, if there is one, has the state `filed`.
    pub fn condition(
        &self,
        face: &OpenFace,
        cell: [isize; 3],
        (time, corner): (f64, [f64; 3]),
        filed: State,
    ) -> Result<Condition> {
        let (patch, centre) = (face.patch_at(&self.domain, cell), face.centre(&self.domain, cell));
        let centre @ [x, y, z] = [0, 1, 2].map(|a| centre[a] + corner[a]);
        let (fluid, values) = (&self.fluid, [x, y, z, time]);
        let initial = |moment: (f64, [f64; 3])| self.undisturbed(self.domain.centre_of(cell), moment, filed);
        let condition = || -> std::result::Result<Condition, String> {
            Ok(match &patch.rule {
                Rule::Uniform(condition) => *condition,
                Rule::Held(None) => Condition::Held(initial(Default::default())?),
                Rule::Held(Some(stated)) => Condition::Held(stated.at(fluid, &values)?),
                Rule::FarField(Some(stated)) => Condition::FarField(stated.at(fluid, &values)?),
                Rule::FarField(None) => {
                    let inside = initial((time, corner))?;
                    // The weight of the half cell up to the face.
                    let force = face.side.outward() as f64 * self.transport.acceleration[face.axis] * inside.density;
                    let inside = Acoustic::new(fluid, inside);
                    Condition::FarField(inside.at_pressure(inside.pressure + 0.5 * self.domain.spacing * force))
                }
                Rule::Reservoir(stated) => Condition::Reservoir(stated.at(fluid, &values)?),
                Rule::Outlet(stated) => {
                    let [_, pressure, temperature] = stated.thermal_at(&values);
                    let temperature =
                        temperature.map_or_else(|| initial(Default::default()).map(|state| state.temperature), Ok)?;
                    Condition::Outlet(state_from(fluid, None, pressure, Some(temperature))?)
                }
                Rule::Inlet(stated) => {
                    let ([density, _, temperature], initial) =
                        (stated.thermal_at(&values), initial(Default::default())?);
                    let state = match density.or(temperature) {
                        Some(_) => state_from(fluid, density, Some(fluid.pressure(&initial)), temperature)?,
                        None => initial,
                    };
                    let state = State { velocity: stated.velocity_at(&values)?, ..state };
                    Condition::Inlet { state, holds_density: density.is_some() }
                }
                Rule::Wall(stated) => Condition::Sealed(Some(stated.wall_at(&values)?)),
            })
        };
        let place = &centre[..self.domain.listed];
        // A whole face with one state lets a shock out upstream, while a jet comes from a nozzle that delivers it.
        let is_jet = face.patches.len() > 1 || matches!(patch.rule, Rule::Held(Some(_)));
        let forced = |condition: Condition| match condition {
            Condition::Held(state)
                if is_jet && -face.side.outward() as f64 * state.velocity[face.axis] > fluid.sound_speed(&state) =>
            {
                Condition::Forced(state)
            }
            other => other,
        };
        condition()
            .map(forced)
            .map_err(|reason| self.error(&patch.path, format!("at {place:?} and t = {time:e}, {reason}")))
    }

    /// What each open face is told at the start, at some of its points. Where that depends on a start file, `filed`
    /// stands for it, or without that, the points are left out.
    pub fn sampled_conditions(&self, filed: Option<State>) -> Result<Vec<(&OpenFace, &Patch, Condition)>> {
        let mut conditions: Vec<(_, &Patch, _)> = vec![];
        for (face, cell) in
            self.open_faces.iter().flat_map(|face| face.samples(&self.domain).map(move |cell| (face, cell)))
        {
            let patch = face.patch_at(&self.domain, cell);
            let repeats = matches!(patch.rule, Rule::Uniform(_))
                && conditions.last().is_some_and(|&(_, last, _)| std::ptr::eq(last, patch));
            if !repeats && (filed.is_some() || !(self.starts_from_file() && patch.needs_initial_state())) {
                conditions.push((
                    face,
                    patch,
                    self.condition(face, cell, Default::default(), filed.unwrap_or_default())?,
                ));
            }
        }
        Ok(conditions)
    }
}
