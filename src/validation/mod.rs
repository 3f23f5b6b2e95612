//! The benchmarks: shipped cases, run by the real solver and compared with independent references.

mod axis;
mod blasts;
mod breakup;
mod contacts;
mod drops;
mod flows;
mod ideal_riemann;
mod lab;
mod muscl;
mod open_faces;
mod phases;
mod reference;
mod report;
mod shock_drop;
mod solids;
mod stability;
mod strong_tubes;
mod tension;
mod transport;
mod tubes;
mod waves;

pub use lab::{Effort, Lab};
pub use report::{Check, Report};

use crate::error::Result;

type Benchmark = fn(&Lab, &mut Report) -> Result<()>;

/// Each benchmark, by name.
pub const BENCHMARKS: &[(&str, Benchmark)] = &[
    ("sound-speed", waves::sound_speed),
    ("decay", waves::decay),
    ("couette", flows::couette),
    ("coexistence", phases::coexistence),
    ("interface", phases::interface),
    ("tubes", tubes::papers_tubes),
    ("column", shock_drop::column),
    ("laplace", drops::laplace),
    ("sod", tubes::sod),
    ("taylor-green", flows::taylor_green),
    ("riemann", tubes::other_riemann_problems),
    ("stability", stability::stability),
    ("endurance", shock_drop::endurance),
    ("moving-drop", drops::moving_drop),
    ("outflow", waves::outflow),
    ("tube-peng-robinson", tubes::peng_robinson),
    ("coexistence-peng-robinson", phases::coexistence_peng_robinson),
    ("transcritical", flows::transcritical),
    ("random-tubes", strong_tubes::random),
    ("strong-tubes", strong_tubes::classics),
    ("blasts", blasts::blasts),
    ("contacts", contacts::contacts),
    ("shock-start", contacts::shock_start),
    ("turbulence", flows::turbulence),
    ("channels", open_faces::channels),
    ("far-field", open_faces::far_field),
    ("thickened", tension::thickened),
    ("axisymmetric", axis::axisymmetric),
    ("water-column", breakup::water_column),
    ("drop-regimes", breakup::regimes),
    ("reference", reference::reference),
    ("transport", transport::varying),
    ("solid-walls", solids::walls),
    ("cylinder", solids::cylinder),
    ("supersonic-bodies", solids::supersonic),
    ("nozzle", solids::nozzle),
    ("wetting", solids::wetting),
    ("stl", solids::meshes),
];
