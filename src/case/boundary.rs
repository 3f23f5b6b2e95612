//! `[boundary]`.

use super::domain::Domain;
use super::reader::{Bound, Key};
use super::state::{STATE_KEYS, StateField};
use crate::error::Result;
use crate::grid::AXIS_NAMES;
use crate::scheme::wall::Wall;
use crate::solver::{Boundary, Inflow};
use crate::thermo::{Fluid, State};

#[derive(Clone, Copy, PartialEq)]
enum FaceKind {
    Periodic,
    Inflow,
    Outflow,
    Symmetry,
    Wall,
}

const FACE_KINDS: [(&str, FaceKind); 5] = [
    ("periodic", FaceKind::Periodic),
    ("inflow", FaceKind::Inflow),
    ("outflow", FaceKind::Outflow),
    ("symmetry", FaceKind::Symmetry),
    ("wall", FaceKind::Wall),
];

/// The faces of the domain, as far as they can be read before the initial layers.
pub struct Faces<'a>([[(Key<'a>, FaceKind); 2]; 3]);

impl<'a> Faces<'a> {
    pub fn read(table: &Key<'a>, domain: &Domain) -> Result<Self> {
        table.table(&["x", "x_min", "x_max", "y", "y_min", "y_max", "z", "z_min", "z_max"])?;
        let axis = |axis: usize| {
            let name = AXIS_NAMES[axis];
            let names = [format!("{name}_min"), format!("{name}_max")];
            let face = |side: usize| {
                table.at_most_one(&[name, &names[side]])?;
                let (own, other) = (table.get(&names[side]), table.get(&names[1 - side]));
                let key = if own.is_given() { own.clone() } else { table.get(name).recorded_as(&own) };
                if other.is_given() && !key.is_given() {
                    return Err(other.error(format!("one face of an axis needs the other; add {}", names[side])));
                }
                let kind = match key.is_table() {
                    true => key.get("type").choice(&FACE_KINDS)?,
                    false => key.recorded_as(&own.get("type")).choice_or(&FACE_KINDS, "periodic")?,
                };
                if kind != FaceKind::Periodic
                    && (axis >= domain.listed || (kind == FaceKind::Wall && domain.cells[axis] < 2))
                {
                    return Err(key.error(format!(
                        "domain.cells has too few cells along {name} for this face; add some, or remove it"
                    )));
                }
                Ok((key, kind))
            };
            let faces = [face(0)?, face(1)?];
            if (faces[0].1 == FaceKind::Periodic) != (faces[1].1 == FaceKind::Periodic) {
                return Err(faces[1].0.error("only one face of this axis is periodic; make both so, or neither"));
            }
            Ok(faces)
        };
        Ok(Self([axis(0)?, axis(1)?, axis(2)?]))
    }

    pub fn periodic(&self) -> [bool; 3] {
        self.0.each_ref().map(|faces| faces[0].1 == FaceKind::Periodic)
    }

    /// An inflow with no state of its own holds `initial` at the middle of its face.
    pub fn boundaries(
        &self,
        fluid: &Fluid,
        domain: &Domain,
        initial: impl Fn([f64; 3]) -> Option<State>,
    ) -> Result<[[Boundary; 2]; 3]> {
        let mut boundaries = [[Boundary::Periodic; 2]; 3];
        for (axis, side) in (0..6).map(|n| (n / 2, n % 2)) {
            let (key, kind) = &self.0[axis][side];
            let allow =
                |keys: &[&str]| if key.is_table() { key.table(&[&["type"], keys].concat()).map(drop) } else { Ok(()) };
            boundaries[axis][side] = match kind {
                FaceKind::Periodic => allow(&[]).map(|()| Boundary::Periodic)?,
                FaceKind::Outflow => allow(&[]).map(|()| Boundary::Outflow)?,
                FaceKind::Symmetry => allow(&[]).map(|()| Boundary::Symmetry)?,
                FaceKind::Wall => allow(&["velocity", "temperature"]).and_then(|()| read_wall(key, axis))?,
                FaceKind::Inflow => {
                    allow(&STATE_KEYS)?;
                    let mut middle = domain.middle();
                    middle[axis] *= 2.0 * side as f64;
                    let state = match STATE_KEYS.iter().any(|name| key.get(name).is_given()) {
                        true => StateField::read(key, fluid, domain)?.uniform(),
                        false => initial(domain.centre_of(domain.cell_at(middle))),
                    };
                    Boundary::Inflow(state.map(Inflow).ok_or_else(|| {
                        key.error("an inflow needs one uniform state; give two of density, pressure and temperature, as numbers")
                    })?)
                }
            };
        }
        Ok(boundaries)
    }
}

fn read_wall(key: &Key, axis: usize) -> Result<Boundary> {
    let velocity = key.get("velocity").vector_or_zero()?;
    if velocity[axis] != 0.0 {
        return Err(key
            .get("velocity")
            .error(format!("a wall can only slide in its plane; make its {} component 0", AXIS_NAMES[axis])));
    }
    Ok(Boundary::Wall(Wall {
        velocity,
        temperature: key.get("temperature").optional(|key| key.number(Bound::Positive))?,
    }))
}
