//! Reading `[boundary]`.

use super::patch::{OpenFace, Patch, Rule};
use crate::case::document::Value;
use crate::case::domain::Domain;
use crate::case::expression::Expression;
use crate::case::reader::Key;
use crate::case::regions::{self, Shape};
use crate::case::solids::Solid;
use crate::case::state::{STATE_KEYS, Stated};
use crate::case::tension::read_wetting;
use crate::error::Result;
use crate::grid::{AXIS_NAMES, Side};
use crate::scheme::open_face::Condition;
use crate::scheme::{CollisionKind, wall::Wall};
use crate::solver::{Boundary, Inflow, Open};
use crate::thermo::{Fluid, State};

const MAX_PATCHES: usize = 200;
/// An absorbing layer takes this many cells by default, but no more than the share of its axis.
const LAYER: (usize, f64) = (32, 0.25);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Periodic,
    Inflow,
    Outflow,
    Symmetry,
    Wall,
    FarField,
    Reservoir,
}

const KINDS: [(&str, Kind); 7] = [
    ("periodic", Kind::Periodic),
    ("inflow", Kind::Inflow),
    ("outflow", Kind::Outflow),
    ("symmetry", Kind::Symmetry),
    ("wall", Kind::Wall),
    ("far-field", Kind::FarField),
    ("reservoir", Kind::Reservoir),
];

/// The faces of the domain, as far as they can be read before the initial layers: the key and kind of each patch.
pub struct Faces<'a>([[Vec<(Key<'a>, Kind)>; 2]; 3]);

/// What reading the rest needs.
pub struct Context<'a> {
    pub fluid: &'a Fluid,
    pub domain: &'a Domain,
    pub regions: regions::Context<'a>,
    pub capillary: bool,
    pub collision: CollisionKind,
    pub acceleration: [f64; 3],
    /// The initial state at a position, where the layers alone give it.
    pub initial: &'a dyn Fn([f64; 3]) -> Option<State>,
    pub solids: &'a [Solid],
}

/// The patches of the face `key`.
fn read_kinds<'a>(key: &Key<'a>) -> Result<Vec<(Key<'a>, Kind)>> {
    let is_list = matches!(key.value(), Some(Value::List(_)));
    let what = format!("a list of 1 to {MAX_PATCHES} patches");
    let items = if is_list { key.items(MAX_PATCHES, &what)? } else { vec![key.clone()] };
    if items.is_empty() {
        return Err(key.error(format!("give {what}")));
    }
    let read = |item: Key<'a>| {
        let kind = match item.is_table() {
            true => item.get("type").choice(&KINDS)?,
            false => item.recorded_as(&item.get("type")).choice_or(&KINDS, "periodic")?,
        };
        if is_list && kind == Kind::Periodic {
            return Err(item.error("a patch cannot be periodic; only a whole axis can"));
        }
        Ok((item, kind))
    };
    items.into_iter().map(read).collect()
}

impl<'a> Faces<'a> {
    pub fn read(table: &Key<'a>, domain: &Domain) -> Result<Self> {
        table.table(&["x", "x_min", "x_max", "y", "y_min", "y_max", "z", "z_min", "z_max"])?;
        let axis = |axis: usize| {
            let (name, names) = (AXIS_NAMES[axis], Side::BOTH.map(|side| super::face_name(axis, side)));
            let face = |side: usize| {
                table.at_most_one(&[name, &names[side]])?;
                let (own, other) = (table.get(&names[side]), table.get(&names[1 - side]));
                let key = if own.is_given() { own.clone() } else { table.get(name).recorded_as(&own) };
                if domain.axisymmetric && axis == 1 && side == 0 {
                    let kinds = [("axis", Kind::Symmetry), ("symmetry", Kind::Symmetry)];
                    let name = if own.is_table() { own.get("type") } else { own.recorded_as(&own.get("type")) };
                    let kind = name
                        .choice_or(&kinds, "axis")
                        .map_err(|_| own.error("in an axisymmetric case this is the axis; remove it"))?;
                    name.record("axis");
                    return Ok(vec![(own, kind)]);
                }
                if domain.axisymmetric && axis == 1 && !key.is_given() {
                    return Err(own.error("an axisymmetric case needs this face; make it \"far-field\" or a \"wall\""));
                }
                if other.is_given() && !key.is_given() {
                    return Err(other.error(format!("one face of an axis needs the other; add {}", names[side])));
                }
                let patches = read_kinds(&key)?;
                let kind = patches[0].1;
                if kind != Kind::Periodic && (axis >= domain.listed || (kind == Kind::Wall && domain.cells[axis] < 2)) {
                    return Err(key.error(format!(
                        "domain.cells has too few cells along {name} for this face; add some, or remove it"
                    )));
                }
                Ok(patches)
            };
            let faces = [face(0)?, face(1)?];
            if (faces[0][0].1 == Kind::Periodic) != (faces[1][0].1 == Kind::Periodic) {
                return Err(faces[1][0].0.error("only one face of this axis is periodic; make both so, or neither"));
            }
            Ok(faces)
        };
        Ok(Self([axis(0)?, axis(1)?, axis(2)?]))
    }

    pub fn periodic(&self) -> [bool; 3] {
        self.0.each_ref().map(|faces| faces[0][0].1 == Kind::Periodic)
    }

    /// Each face for the solver, and the open ones in full.
    pub fn boundaries(&self, context: &Context) -> Result<([[Boundary; 2]; 3], Vec<OpenFace>)> {
        let (mut boundaries, mut open_faces) = ([[Boundary::Periodic; 2]; 3], vec![]);
        for (axis, side) in Side::of_axes(3) {
            let (keys, mut face, mut layer) =
                (&self.0[axis][side as usize], OpenFace { axis, side, patches: vec![] }, 0);
            for (key, kind) in keys {
                let rule = read_rule(key, *kind, &face, context)?;
                let shape = read_region(key, &face, &context.regions)?;
                face.patches.push(Patch { path: key.path.clone(), shape, rule });
                if *kind == Kind::FarField {
                    layer = layer.max(read_layer(key, &face, context)?);
                }
            }
            let is_bgk = context.collision == CollisionKind::Bgk;
            boundaries[axis][side as usize] = match (keys[0].1, &face.patches[..]) {
                (Kind::Periodic, _) => Boundary::Periodic,
                (_, [Patch { rule: Rule::Uniform(Condition::Free), .. }]) => Boundary::Outflow,
                (_, [Patch { rule: Rule::Uniform(Condition::Sealed(wall)), .. }]) => {
                    wall.map_or(Boundary::Symmetry, Boundary::Wall)
                }
                (_, [Patch { rule: Rule::Uniform(Condition::Held(state)), .. }]) if is_bgk => {
                    Boundary::Inflow(Inflow(*state))
                }
                _ if is_bgk => {
                    return Err(keys[0].0.error(
                        "the bgk collision takes only a uniform state at an inflow or a wall, and no patches, far field, reservoir \
                         or outlet pressure; use collision = \"regularized\"",
                    ));
                }
                _ => {
                    open_faces.push(face);
                    Boundary::Open(Open { layer })
                }
            };
            if is_bgk || !matches!(boundaries[axis][side as usize], Boundary::Wall(_)) {
                let reason = "it needs the regularized collision, and a uniform wall with no patches; a [[solid]] can stand for such a wall";
                keys.iter().try_for_each(|(key, _)| key.refuse(&["contact_angle"], reason))?;
            }
        }
        Ok((boundaries, open_faces))
    }
}

/// The region of the patch `key`, which is about to join `face`.
fn read_region(key: &Key, face: &OpenFace, context: &regions::Context) -> Result<Option<Shape>> {
    let (region, domain) = (key.get("region"), context.domain);
    if face.patches.is_empty() == region.is_given() {
        return Err(key.error(
            "the first patch of a face covers all of it, and each later one needs a region, as in \
                 [\"wall\", { type = \"inflow\", region = ... }]",
        ));
    }
    let shape = region.optional(|key| Shape::read(key, context, Some(face.axis)))?;
    let misses = |shape: &Shape| {
        let nearest = face.centre(domain, domain.cell_at(shape.heart(domain)));
        let mut points = face.samples(domain).map(|cell| face.centre(domain, cell)).chain([nearest]);
        points.all(|point| !shape.touches(point, domain))
    };
    if shape.as_ref().is_some_and(misses) {
        let (name, at) = (AXIS_NAMES[face.axis], face.centre(domain, [0; 3])[face.axis]);
        return Err(region.error(format!(
            "it holds no cell's side on this face, which lies at {name} = {at}; check its place and units"
        )));
    }
    Ok(shape)
}

/// The cells of a far field's absorbing layer. Vortices need a second axis, and the layer would pull at a stratification.
/// It would also spoil the load on a solid, which is not worth it where nothing can come back from the face.
fn read_layer(key: &Key, face: &OpenFace, context: &Context) -> Result<isize> {
    let (&Context { domain, fluid, solids, .. }, &OpenFace { axis, side, .. }) = (context, face);
    let cells = domain.cells[axis];
    let depth = LAYER.0.min((LAYER.1 * cells as f64) as usize) as isize;
    let is_supersonic = |cell: [isize; 3]| {
        let state = (context.initial)(face.centre(domain, cell));
        state.is_some_and(|state| side.outward() as f64 * state.velocity[axis] > fluid.sound_speed(&state))
    };
    let spares_a_solid = || {
        solids.iter().any(|solid| solid.reaches(domain, (axis, side), depth)) && face.samples(domain).all(is_supersonic)
    };
    let default =
        if domain.count() > cells && context.acceleration[axis] == 0.0 && !spares_a_solid() { depth } else { 0 };
    Ok(key.get("layer").optional(|key| key.count(0, cells as u64 / 2))?.map_or(default, |n| n as isize))
}

fn read_rule(
    key: &Key,
    kind: Kind,
    face: &OpenFace,
    Context { fluid, domain, initial, capillary, .. }: &Context,
) -> Result<Rule> {
    let known: &[&str] = match kind {
        Kind::Periodic | Kind::Symmetry => &[],
        Kind::Inflow => &STATE_KEYS,
        Kind::FarField => &[&STATE_KEYS[..], &["layer"]].concat(),
        Kind::Outflow => &["pressure", "temperature"],
        Kind::Reservoir => &STATE_KEYS[..4],
        Kind::Wall => &["velocity", "temperature", "contact_angle"],
    };
    if key.is_table() {
        key.table(&[&["type", "region"], known].concat())?;
    }
    let is_bare = !STATE_KEYS.iter().any(|name| key.get(name).is_given());
    let moves = kind == Kind::Wall || (!is_bare && matches!(kind, Kind::Inflow | Kind::FarField));
    let stated = Stated::read(key, fluid, domain, 4, moves)?;
    let whole = |stated: Stated, uniform: fn(State) -> Condition, varying: fn(Stated) -> Rule| {
        Ok(stated.uniform(key, fluid)?.map_or_else(|| varying(stated), |state| Rule::Uniform(uniform(state))))
    };
    match kind {
        Kind::Periodic | Kind::Symmetry => Ok(Rule::Uniform(Condition::Sealed(None))),
        Kind::Outflow if is_bare => Ok(Rule::Uniform(Condition::Free)),
        Kind::Outflow if key.get("pressure").is_given() => Ok(Rule::Outlet(stated)),
        Kind::Outflow => Err(key.get("temperature").error("only an outflow with a `pressure` has this; add one")),
        Kind::FarField if is_bare => Ok(Rule::FarField(None)),
        Kind::FarField => whole(stated, Condition::FarField, |stated| Rule::FarField(Some(stated))),
        Kind::Reservoir => whole(stated, Condition::Reservoir, Rule::Reservoir),
        Kind::Inflow if is_bare => {
            let mut middle = domain.middle();
            middle[face.axis] *= 2.0 * face.side as usize as f64;
            let held = initial(domain.centre_of(domain.cell_at(middle))).filter(|_| !key.get("region").is_given());
            Ok(held.map_or(Rule::Held(None), |state| Rule::Uniform(Condition::Held(state))))
        }
        Kind::Inflow if stated.count() < 2 && !key.get("pressure").is_given() && key.get("velocity").is_given() => {
            Ok(Rule::Inlet(stated))
        }
        Kind::Inflow if stated.count() < 2 => Err(key.error(
            "give two of density, pressure and temperature; or a velocity and no pressure, for an inlet. To hold a pressure \
             alone, use an outflow with `pressure`, or a reservoir",
        )),
        Kind::Inflow => whole(stated, Condition::Held, |stated| Rule::Held(Some(stated))),
        Kind::Wall => read_wall(key, face.axis, stated, read_wetting(key, *capillary)?),
    }
}

fn read_wall(key: &Key, axis: usize, stated: Stated, wetting: f64) -> Result<Rule> {
    if !matches!(stated.velocity[axis], Expression::Constant(0.0)) {
        let reason = format!("a wall can only slide in its plane; make its {} component 0", AXIS_NAMES[axis]);
        return Err(key.get("velocity").error(reason));
    }
    if !stated.expressions().all(Expression::is_constant) {
        return Ok(Rule::Wall(stated));
    }
    let wall = stated.wall_at(&[]).map_err(|reason| key.error(reason))?;
    Ok(Rule::Uniform(Condition::Sealed(Some(Wall { wetting, ..wall }))))
}
