//! What each point of the open faces is told, kept up to date from step to step.

use crate::case::{Case, Demands, OpenFace};
use crate::error::Result;
use crate::grid::{GHOSTS, Region, Side};
use crate::parallel::{Reduction, World};
use crate::scheme::open_face::Condition;
use crate::solver::{Boundary, Solver};
use crate::thermo::State;

/// For each open face, ρ, T and u of the start file beside it, x varying fastest. A resumed run does not read that
/// file again, so a checkpoint carries them. It is empty for a face that needs none.
pub type FiledStates = Vec<Vec<[f64; 5]>>;

/// A time, and where the corner of the box then lies.
type Moment = (f64, [f64; 3]);

/// Collective. The states beside the faces of `solver`, which has just been started with this `unit` of velocity.
pub fn gather_filed_states(case: &Case, world: &World, solver: &Solver, unit: f64) -> FiledStates {
    let gather = |face: &OpenFace| {
        if !(case.starts_from_file() && face.patches.iter().any(|patch| patch.needs_initial_state())) {
            return vec![];
        }
        // One rank owns each cell, so summing the bits gathers them.
        let cells = face.cells(&case.domain);
        let mut bits = vec![[0_u64; 5]; cells.count()];
        for cell in cells.intersection(solver.owned()).cells() {
            let State { density, temperature, velocity: [u, v, w] } = solver.sample(cell, |cell| cell.state());
            bits[cells.index_of(cell)] = [density, temperature, u * unit, v * unit, w * unit].map(f64::to_bits);
        }
        world.reduce(Reduction::Sum, bits.as_flattened_mut());
        bits.into_iter().map(|bits| bits.map(f64::from_bits)).collect()
    };
    case.open_faces.iter().map(gather).collect()
}

/// The part of one face that a rank and its ghosts lie along.
struct Part {
    /// Its place among the case's open faces.
    face: usize,
    /// Along a periodic axis it may reach beyond the domain, and wraps around.
    cells: Region,
    conditions: Vec<Condition>,
    /// The points whose condition can change, by their place in `conditions`, and whether only a shock changes it.
    changing: Vec<(usize, [isize; 3], bool)>,
    /// Of the others.
    steady_demands: Demands,
}

pub struct OpenFaces<'a> {
    case: &'a Case,
    parts: [[Option<Part>; 2]; 3],
    /// Whether any rank has a point that can change.
    changes: bool,
    /// Of the states that all faces hold, which no cell need have yet, in the laboratory's frame.
    pub demands: Demands,
}

impl<'a> OpenFaces<'a> {
    /// Collective. For the rank that has the cells `owned`, at `moment`.
    pub fn new(case: &'a Case, world: &World, owned: Region, moment: Moment, filed: &FiledStates) -> Result<Self> {
        let has_shock = case.layers.iter().any(|layer| layer.shock.is_some());
        let mut patches = case.open_faces.iter().flat_map(|face| &face.patches);
        let changes =
            patches.any(|patch| patch.is_timed(case.domain.follows_drop) || (has_shock && patch.follows_shocks()));
        let mut faces = Self { case, parts: Default::default(), changes, demands: Demands::default() };
        let made = case.open_faces.iter().enumerate().try_for_each(|(index, face)| {
            let Boundary::Open(open) = case.boundaries[face.axis][face.side as usize] else { return Ok(()) };
            let whole = face.cells(&case.domain);
            if whole.grown(3, open.layer).intersection(owned).count() == 0 {
                return Ok(());
            }
            let wraps = |a: usize| case.periodic()[a] && owned.shape()[a] + 2 * GHOSTS as usize <= case.domain.cells[a];
            let around = owned.grown(3, GHOSTS).with(face.axis, whole.range(face.axis));
            let cells = (0..3).fold(around, |cells, a| match (wraps(a), case.periodic()[a]) {
                (true, _) => cells,
                (_, true) => cells.with(a, whole.range(a)),
                _ => cells.with(a, around.intersection(whole).range(a)),
            });
            let mut part =
                Part { face: index, cells, conditions: vec![], changing: vec![], steady_demands: Demands::default() };
            let mut steady = vec![];
            for (place, cell) in cells.cells().enumerate() {
                let cell = [0, 1, 2].map(|a| cell[a].rem_euclid(case.domain.cells[a] as isize));
                let (patch, condition) =
                    (face.patch_at(&case.domain, cell), faces.evaluate(index, cell, moment, filed)?);
                part.conditions.push(condition);
                if patch.is_timed(case.domain.follows_drop) || (has_shock && patch.follows_shocks()) {
                    part.changing.push((place, cell, !patch.is_timed(case.domain.follows_drop)));
                } else {
                    steady.extend(condition.state());
                }
            }
            steady.dedup();
            part.steady_demands = case.demands(&steady, 0.0);
            faces.parts[face.axis][face.side as usize] = Some(part);
            Ok(())
        });
        world.agree(made)?;
        faces.agree_on_demands(world, false);
        Ok(faces)
    }

    fn evaluate(&self, face: usize, cell: [isize; 3], moment: Moment, filed: &FiledStates) -> Result<Condition> {
        let (states, face) = (filed.get(face), &self.case.open_faces[face]);
        let filed = states.and_then(|states| states.get(face.cells(&self.case.domain).index_of(cell)));
        let filed = filed.map(|&[density, temperature, u, v, w]| State { density, temperature, velocity: [u, v, w] });
        self.case.condition(face, cell, moment, filed.unwrap_or_default())
    }

    /// Collective. Returns whether any rank has `failed`. Carried shocks bring only states that the grid has had.
    fn agree_on_demands(&mut self, world: &World, failed: bool) -> bool {
        let mut most = [f64::from(failed); 6];
        most[..5].fill(0.0);
        for part in self.parts.as_flattened().iter().flatten() {
            let timed =
                part.changing.iter().filter(|point| !point.2).filter_map(|point| part.conditions[point.0].state());
            for demands in [part.steady_demands, self.case.demands(&timed.collect::<Vec<_>>(), 0.0)] {
                most.iter_mut().zip(demands.to_array()).for_each(|(most, demand)| *most = most.max(demand));
            }
        }
        world.reduce(Reduction::Max, &mut most);
        self.demands = Demands::from_array(std::array::from_fn(|i| most[i]));
        most[5] > 0.0
    }

    /// Collective. Brings every point to `moment`, one step on.
    pub fn update(&mut self, world: &World, moment: Moment, filed: &FiledStates) -> Result<()> {
        if !self.changes {
            return Ok(());
        }
        let (mut parts, case, domain) = (std::mem::take(&mut self.parts), self.case, &self.case.domain);
        let updated = parts.as_flattened_mut().iter_mut().flatten().try_for_each(|part| {
            part.changing.iter().try_for_each(|&(place, cell, by_shock)| {
                if !by_shock || self.case.shock_passes(domain.centre_of(cell), moment) {
                    part.conditions[place] = self.evaluate(part.face, cell, moment, filed)?;
                }
                Ok(())
            })
        });
        self.parts = parts;
        let is_timed = self
            .case
            .open_faces
            .iter()
            .flat_map(|face| &face.patches)
            .any(|patch| patch.is_timed(case.domain.follows_drop));
        if is_timed && self.agree_on_demands(world, updated.is_err()) { world.agree(updated) } else { Ok(()) }
    }

    /// What the face on one `side` of `axis` is told beside `cell`, in the case's units.
    pub fn at(&self, axis: usize, side: Side, cell: [isize; 3]) -> Condition {
        let part = self.parts[axis][side as usize].as_ref().expect("the solver asks only along its own faces");
        let (start, cells) = (part.cells.start, self.case.domain.cells);
        let unwrapped = [0, 1, 2].map(|a| match part.cells.range(a).contains(&cell[a]) {
            true => cell[a],
            false => start[a] + (cell[a] - start[a]).rem_euclid(cells[a] as isize),
        });
        part.conditions[part.cells.index_of(unwrapped)]
    }
}
