//! `[scheme]`.

use super::reader::{Bound, Key};
use crate::error::Result;
use crate::scheme::{CollisionKind, shock_capturing::ShockCapturing};
use crate::simd::Precision;

pub fn read(table: &Key) -> Result<(CollisionKind, Option<ShockCapturing>)> {
    table.table(&["collision", "artificial_viscosity", "pressure_equilibrium", "precision"])?;
    let collisions = [
        ("regularized", CollisionKind::Regularized),
        ("regularised", CollisionKind::Regularized),
        ("bgk", CollisionKind::Bgk),
    ];
    let collision = table.get("collision").choice_or(&collisions, "regularized")?;
    let key = table.get("artificial_viscosity");
    if key.is_table() {
        key.table(&["shear", "bulk", "conductivity", "diffusion", "cap"])?;
    } else if !key.flag_or(true)? {
        return Ok((collision, None));
    }
    // The constants are recorded, so that a resumed run is checked against them.
    key.record(toml::Table::new());
    let default = ShockCapturing::default_for(collision);
    let constant = |name: &str, default: f64| key.get(name).number_or(Bound::Between(0.0, 1000.0), default);
    let constants = ShockCapturing {
        shear: constant("shear", default.shear)?,
        bulk: constant("bulk", default.bulk)?,
        conductivity: constant("conductivity", default.conductivity)?,
        diffusion: constant("diffusion", default.diffusion)?,
        cap: key.get("cap").number_or(Bound::Between(0.0, 1.0), default.cap)?,
    };
    if collision == CollisionKind::Bgk && constants.diffusion > 0.0 {
        return Err(key.get("diffusion").error("the bgk collision has no such term; remove it"));
    }
    Ok((collision, Some(constants)))
}

pub fn read_precision(table: &Key, collision: CollisionKind) -> Result<Precision> {
    let key = table.get("precision");
    match key.choice_or(&[("f64", Precision::Double), ("f32", Precision::Single)], "f64")? {
        Precision::Single if collision == CollisionKind::Bgk => Err(key.error(
            "it cannot be combined with collision = \"bgk\", which is the paper's scheme; remove one of the two",
        )),
        precision => Ok(precision),
    }
}

pub fn read_pressure_equilibrium(
    table: &Key,
    collision: CollisionKind,
    capturing: bool,
    capillary: bool,
) -> Result<bool> {
    let key = table.get("pressure_equilibrium");
    let conflict = match key.flag_or(false)? {
        false => return Ok(false),
        _ if collision == CollisionKind::Bgk => "collision = \"bgk\", which is the paper's scheme",
        _ if !capturing => "artificial_viscosity = false, as it is part of the shock capturing",
        _ if capillary => {
            "capillarity or a surface tension, as the pressure must vary through an interface (fluid.two_phase = \"frozen\" \
             does the like for a thickened one)"
        }
        _ => return Ok(true),
    };
    Err(key.error(format!("it cannot be combined with {conflict}; remove one of the two")))
}
