//! Warnings of faces that cannot hold a steady state, or that do not hold what they seem to.

use super::face_name;
use super::patch::{OpenFace, Rule};
use crate::case::{Case, Plan};
use crate::grid::Side;
use crate::scheme::open_face::Condition;
use crate::solver::Boundary;
use crate::thermo::State;

/// The crossings of the box by sound after which a pressure that nothing holds has had time to drift.
const CROSSINGS: f64 = 2.0;
/// The later times at which a face that changes is looked at.
const MOMENTS: u32 = 8;

/// One point of a face.
struct Point {
    axis: usize,
    side: Side,
    condition: Condition,
}

impl Point {
    fn key(&self) -> String {
        format!("boundary.{}", face_name(self.axis, self.side))
    }

    /// The speed into the box.
    fn inflow(&self) -> f64 {
        self.condition.state().map_or(0.0, |state| -(self.side.outward() as f64) * state.velocity[self.axis])
    }
}

impl Case {
    fn face_points(&self, plan: &Plan) -> Vec<Point> {
        let sampled = self.sampled_conditions(plan.initial.first().copied()).unwrap_or_default();
        let later = self.open_faces.iter().flat_map(|face| {
            let timed = face.samples(&self.domain).filter(|&cell| face.patch_at(&self.domain, cell).is_timed(false));
            // Square roots are in step with no period.
            let moments = (1..=MOMENTS).map(|i| (plan.end * (f64::from(i) / f64::from(MOMENTS)).sqrt(), [0.0; 3]));
            let points = timed.flat_map(move |cell| moments.clone().map(move |moment| (cell, moment)));
            points.filter_map(move |(cell, moment)| {
                Some((face, self.condition(face, cell, moment, plan.initial[0]).ok()?))
            })
        });
        let open = (sampled.into_iter().map(|(face, _, condition)| (face, condition)).chain(later))
            .map(|(face, condition)| Point { axis: face.axis, side: face.side, condition });
        let plain = Side::of_axes(3).filter_map(|(axis, side)| match self.boundaries[axis][side as usize] {
            Boundary::Inflow(inflow) => Some(Point { axis, side, condition: Condition::Held(inflow.0) }),
            Boundary::Outflow => Some(Point { axis, side, condition: Condition::Free }),
            _ => None,
        });
        open.chain(plain).collect()
    }

    /// Whether the face on one `side` of `axis` is a bare inflow that holds one state, though the initial one varies along it.
    fn flattens_its_start(&self, axis: usize, side: Side) -> bool {
        let record = self.resolved.get("boundary").and_then(|faces| faces.get(face_name(axis, side))?.as_table());
        let is_bare = record.is_some_and(|keys| keys.len() == 1 && keys["type"].as_str() == Some("inflow"));
        let face = OpenFace { axis, side, patches: vec![] };
        let mut states = face
            .samples(&self.domain)
            .filter_map(|cell| self.initial_at(self.domain.centre_of(cell), State::default()).ok());
        let Some(first) = (is_bare && !self.starts_from_file()).then(|| states.next()).flatten() else { return false };
        let scale = self.fluid.sound_speed(&first) + first.speed();
        states.any(|state| state.departure_from(&first, scale) > 1e-3)
    }

    pub(in crate::case) fn face_warnings(&self, plan: &Plan) -> Vec<String> {
        let points = self.face_points(plan);
        let find = |test: &dyn Fn(&Point) -> bool| points.iter().find(|point| test(point));
        let is_supersonic = |point: &Point| {
            point.condition.state().is_some_and(|state| point.inflow() >= self.fluid.sound_speed(&state))
        };
        let is_held = |point: &Point| matches!(point.condition, Condition::Held(_)) && !is_supersonic(point);
        let is_inlet = |point: &Point| matches!(point.condition, Condition::Inlet { .. });
        let anchored = find(&|point| {
            matches!(point.condition, Condition::Outlet(_) | Condition::Reservoir(_) | Condition::FarField(_))
        })
        .is_some();
        let (free, mut warnings) = (find(&|point| point.condition == Condition::Free), vec![]);

        let fed = find(&|point| is_inlet(point) || (is_held(point) && point.inflow() > 0.0));
        let weighed =
            find(&|point| point.condition == Condition::Free && self.transport.acceleration[point.axis] != 0.0);
        let slowest = plan.initial.iter().map(|state| self.fluid.sound_speed(state)).fold(f64::INFINITY, f64::min);
        let lasts =
            self.axes() > 1 && plan.end * slowest > CROSSINGS * self.domain.size().into_iter().fold(0.0, f64::max);
        let remedy = "give it a `pressure`, or make it \"far-field\"";
        warnings.extend(match (weighed, free.filter(|_| !anchored), fed) {
            (Some(free), ..) => Some(format!(
                "{} is an outflow that holds no pressure, so the body force will drive fluid through it without end: {remedy}",
                free.key()
            )),
            (_, Some(free), Some(fed)) => Some(format!(
                "{} is an outflow that holds no pressure, so the subsonic flow from {} will drift, and cannot stay steady: {remedy}",
                free.key(),
                fed.key()
            )),
            (_, Some(free), None) if lasts && find(&|point| point.condition.state().is_some()).is_none() => Some(format!(
                "no face holds a pressure, so the box will not return to its own after a wave has left through {}: {remedy}",
                free.key()
            )),
            _ => None,
        });
        let drains = anchored || free.is_some() || find(&|point| is_held(point) || point.inflow() < 0.0).is_some();
        warnings.extend(find(&|point| is_inlet(point) && point.inflow() > 0.0 && !drains).map(|inlet| {
            format!("{} feeds a box that has no way out, so its pressure will rise without end: add an outflow with a `pressure`", inlet.key())
        }));
        warnings.extend(find(&|point| is_inlet(point) && is_supersonic(point)).map(|inlet| {
            format!(
                "{} is a supersonic inlet, whose pressure the flow inside cannot set: give it a `pressure` too",
                inlet.key()
            )
        }));
        let pressure = |point: &Point| point.condition.state().map_or(0.0, |state| self.fluid.pressure(&state));
        let resting = find(&|point| {
            is_held(point) && point.inflow() == 0.0 && point.condition.state().is_some_and(|s| s.speed() == 0.0)
        });
        let opposed = resting.and_then(|resting| {
            let differs = |other: &Point| (pressure(other) - pressure(resting)).abs() > 1e-9 * pressure(resting).abs();
            find(&|other| {
                other.condition.state().is_some()
                    && (other.axis, other.side) != (resting.axis, resting.side)
                    && differs(other)
            })
            .map(|_| resting)
        });
        warnings.extend(opposed.map(|point| {
            format!(
                "{} is an inflow that holds the fluid at rest as well as at its pressure, so a difference in pressure drives too little \
                 flow: use type = \"outflow\" with that `pressure`, or a \"reservoir\"",
                point.key()
            )
        }));
        warnings.extend(self.nearness_warnings(plan));
        warnings.extend(Side::of_axes(3).filter(|&(axis, side)| self.flattens_its_start(axis, side)).map(|(axis, side)| {
            format!(
                "boundary.{} is an inflow that holds the initial state of its middle, but that state varies along it: give its \
                 values as expressions or patches, or make it \"far-field\"",
                face_name(axis, side)
            )
        }));
        warnings
    }

    /// Each far field, with the cells of its absorbing layer: none where no flow leaves through it.
    pub fn absorbing_layers(&self, plan: &Plan) -> Vec<((usize, Side), isize)> {
        let layer = |face: &OpenFace| {
            let Boundary::Open(open) = self.boundaries[face.axis][face.side as usize] else { return None };
            let outward = |state: State| face.side.outward() as f64 * state.velocity[face.axis] > 0.0;
            let leaves = |cell: [isize; 3], time: f64| {
                let condition = self.condition(face, cell, (time, [0.0; 3]), plan.initial[0]);
                matches!(condition, Ok(Condition::FarField(far)) if outward(far) || self.starts_from_file() || self.domain.follows_drop)
            };
            let is_far = |rule: &Rule| matches!(rule, Rule::FarField(_) | Rule::Uniform(Condition::FarField(_)));
            let acts = face.samples(&self.domain).any(|cell| leaves(cell, 0.0) || leaves(cell, plan.end));
            face.patches
                .iter()
                .any(|patch| is_far(&patch.rule))
                .then(|| ((face.axis, face.side), open.layer * isize::from(acts)))
        };
        self.open_faces.iter().filter_map(layer).collect()
    }
}
