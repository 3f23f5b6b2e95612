//! The pressure–density plane, with the coexistence curve and contours of the fundamental derivative.

use super::FieldFile;
use super::plot::{Chart, Raster, Series, save_charts};
use crate::error::{Error, Result};
use crate::grid::Region;
use crate::thermo::{Fluid, Saturation, State};
use std::path::Path;

const LEVELS: [f64; 7] = [-0.5, 0.0, 0.5, 1.0, 1.5, 2.0, 3.0];
const RESOLUTION: usize = 300;
/// About the most states of a snapshot that are drawn.
const MOST_STATES: f64 = 2e5;

/// The reduced density and pressure of a snapshot's cells.
fn states(fluid: &Fluid, snapshot: &FieldFile) -> Result<Vec<(f64, f64)>> {
    let geometry = snapshot.geometry()?;
    let (region, axes) = (Region::of(geometry.cells), geometry.cells.iter().filter(|&&n| n > 1).count().max(1));
    let stride = (region.count() as f64 / MOST_STATES).powf(1.0 / axes as f64).ceil() as usize;
    let (density, pressure) =
        (snapshot.read("density", 1, region, stride)?, snapshot.read("pressure", 1, region, stride)?);
    let critical =
        if geometry.reduced { (1.0, 1.0) } else { (fluid.critical_density(), fluid.constants.critical_pressure) };
    Ok(density.iter().zip(pressure).map(|(rho, p)| (rho / critical.0, p / critical.1)).collect())
}

pub fn draw_phase_diagram(fluid: &Fluid, snapshot: Option<&FieldFile>, path: &Path) -> Result<()> {
    let (t_c, p_c, rho_c) =
        (fluid.constants.critical_temperature, fluid.constants.critical_pressure, fluid.critical_density());
    // Crowded towards the critical point, where the curve turns fastest.
    let curve: Vec<Saturation> =
        (1..=120).rev().filter_map(|i| fluid.saturation(t_c * (1.0 - 0.5 * (f64::from(i) / 120.0).powi(2)))).collect();
    if curve.is_empty() {
        return Err(Error::input("an ideal gas has no coexistence curve; choose another equation of state"));
    }
    let vapour = curve.iter().map(|phases| (phases.vapour.density / rho_c, phases.pressure / p_c));
    let dome: Vec<(f64, f64)> =
        vapour.chain(curve.iter().rev().map(|phases| (phases.liquid.density / rho_c, phases.pressure / p_c))).collect();
    let states = snapshot.map(|snapshot| states(fluid, snapshot)).transpose()?.unwrap_or_default();

    let top = states.iter().map(|state| 1.1 * state.1).fold(2.0, f64::max);
    let right =
        dome.iter().chain(&states).map(|point| point.0).fold(0.0, f64::max).min(0.99 * fluid.max_density() / rho_c);
    let mut gamma = Raster { size: [RESOLUTION; 2], extent: [[0.0, right], [0.0, top]], values: vec![] };
    let value = |n: usize| {
        let (rho, p) = (gamma.coordinate(0, (n % RESOLUTION) as f64), gamma.coordinate(1, (n / RESOLUTION) as f64));
        let under_dome =
            dome.windows(2).any(|pair| (pair[0].0..pair[1].0).contains(&rho) && p < pair[0].1.max(pair[1].1));
        let temperature = fluid.temperature_at_pressure(rho * rho_c, p * p_c).filter(|_| !under_dome);
        temperature
            .map_or(f64::NAN, |temperature| fluid.fundamental_derivative(&State::at_rest(rho * rho_c, temperature)))
    };
    gamma.values = (0..RESOLUTION * RESOLUTION).map(value).collect();

    let mut chart = Chart::new(
        format!("{} fluid, R/cv = {:.4}", fluid.name(), fluid.constants.gas_constant / fluid.constants.cv),
        "ρ / ρc",
        "P / Pc",
    );
    let isotherm = (1..RESOLUTION)
        .map(|i| gamma.coordinate(0, i as f64))
        .map(|rho| (rho, fluid.pressure(&State::at_rest(rho * rho_c, t_c)) / p_c));
    chart.series = vec![
        Series::line("coexistence", None, dome),
        Series::line("T = Tc", Some(7), isotherm.filter(|point| point.1 < top)),
    ];
    let contours = LEVELS
        .iter()
        .zip([6, 0, 1, 2, 4, 5, 9])
        .map(|(&level, colour)| Series::line(format!("Γ = {level}"), Some(colour), gamma.contour(level)));
    chart.series.extend(
        contours.chain([Series::markers("snapshot", Some(3), states)]).filter(|series| !series.points.is_empty()),
    );
    save_charts(path, &[chart])
}
