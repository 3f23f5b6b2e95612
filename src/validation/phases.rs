//! Flat interfaces at rest: Maxwell's densities, and the equilibrium profile.

use super::lab::{COLLISIONS, Lab, case, last_crossing};
use super::report::{Report, Target, mean};
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::thermo::Interface;

/// The vapour starts this much too dense, so that it has to find its equilibrium.
const SUPERSATURATION: f64 = 1.02;

/// Runs the example `name` at each of `temperatures`. The capillarity, the box and the transport
/// follow one rule: the interface is 14 cells wide or more, and its vapour tail decays over 1.2 or more.
fn settle(lab: &Lab, report: &mut Report, name: &str, temperatures: &[f64]) -> Result<()> {
    let fluid = case!(name).fluid;
    let mut chart = Chart {
        logarithmic: [true, false],
        ..Chart::new(format!("Coexistence, {}", fluid.name()), "ρ / ρc", "T / Tc")
    };
    let coldest = temperatures.iter().copied().fold(1.0, f64::min);
    let curve: Vec<_> =
        (1..=100).filter_map(|i| fluid.saturation(1.0 - (1.0 - coldest) * (f64::from(i) / 100.0).powi(2))).collect();
    let dome = curve.iter().rev().map(|phases| phases.vapour).chain(curve.iter().map(|phases| phases.liquid));
    chart.series.push(Series::line("Maxwell", None, dome.map(|state| (state.density, state.temperature))));
    for (colour, collision) in COLLISIONS.into_iter().enumerate() {
        let mut runs: Vec<[(String, f64, f64); 2]> = vec![];
        let mut points = vec![];
        for &t in temperatures {
            let Some(Interface { phases, width, .. }) = Interface::new(&fluid, t, 1.0) else { continue };
            // BGK's relaxation time μ/P would be negative in the interface.
            let spinodal =
                fluid.spinodals(t).map_or(0.0, |[_, liquid]| fluid.pressure(&crate::thermo::State::at_rest(liquid, t)));
            if collision == "bgk" && spinodal < 0.1 {
                continue;
            }
            let (vapour, liquid) = (phases.vapour.density, phases.liquid.density);
            let kappa = (1.5 * fluid.response(&phases.vapour).dp_drho / vapour).max((14.0 / width).powi(2));
            let (width, start) = (width * kappa.sqrt(), vapour * SUPERSATURATION);
            let (edge, cells) = ((3.0 * width).round(), (7.0 * width).round());
            let steps = (50.0 * cells * cells).min(lab.pick(6e5, 2e6, 1e7));
            let with = |mu: f64, k: f64| {
                Ok(case!(
                    name,
                    "transport={{viscosity={mu}, bulk_viscosity={mu}, conductivity={k}, capillarity={kappa}}}",
                    "domain.cells=[{cells}]",
                    "boundary.x.temperature={t}",
                    "initial.1={{density={start}, temperature={t}}}",
                    "initial.2.temperature={t}",
                    "initial.2.region.max=[{edge}]",
                    "time.steps={steps}",
                    "scheme.collision={collision}"
                ))
            };
            // As much transport as the step allows, so that the flow settles soon. BGK wants τ below a step.
            let step = lab.plan(&with(1e-12, 0.0)?)?.time_step;
            let mu = if collision == "bgk" { 0.3 * phases.pressure * step } else { 0.1 * vapour / step };
            let case = with(mu, 0.12 * vapour * fluid.constants.cv / step)?;
            let profile = lab.final_profile(&case, Quantity::Density)?;
            let ends = [(profile[0].1, liquid), (profile[profile.len() - 1].1, vapour)];
            points.extend(ends.map(|(measured, _)| (measured, t)));
            runs.push(ends.map(|(measured, reference)| (format!("T {t}"), measured, reference)));
        }
        let lowest = points.iter().map(|point| point.1).fold(1.0, f64::min);
        for (phase, name) in ["liquid", "vapour"].into_iter().enumerate() {
            report.check_worst(
                &format!("{collision}: {name} down to T {lowest}"),
                runs.iter().map(|run| run[phase].clone()),
                0.01,
            );
        }
        chart.series.push(Series::markers(collision, Some(colour), points));
    }
    report.charts.push(chart);
    Ok(())
}

pub fn coexistence(lab: &Lab, report: &mut Report) -> Result<()> {
    let all = [0.99, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3];
    settle(lab, report, "coexistence", lab.pick(&[0.9, 0.5], &all[..], &all))
}

pub fn coexistence_peng_robinson(lab: &Lab, report: &mut Report) -> Result<()> {
    let all = [0.99, 0.95, 0.9, 0.8, 0.7, 0.6];
    settle(lab, report, "coexistence-peng-robinson", lab.pick(&[0.95, 0.8], &all[..], &all))
}

pub fn interface(lab: &Lab, report: &mut Report) -> Result<()> {
    let base = case!("interface");
    let exact =
        Interface::new(&base.fluid, 0.9 * base.fluid.constants.critical_temperature, base.transport.capillarity)
            .expect("0.9 is subcritical");
    let (vapour, liquid) = (exact.phases.vapour.density, exact.phases.liquid.density);
    let density = |x: f64| vapour + (liquid - vapour) * exact.liquid_fraction(-x);
    let mut profiles = Chart::new("Interface at 0.9 Tc, regularized", "x [µm]", "density [kg/m³]");
    let mut errors =
        Chart { logarithmic: [true; 2], ..Chart::new("Convergence", "δx [µm]", "mean error / (ρl − ρv)") };
    profiles.series.push(Series::line(
        "reference",
        None,
        (-150..=150).map(|i| (0.1 * f64::from(i), density(1e-7 * f64::from(i)))),
    ));
    for (index, collision) in COLLISIONS.into_iter().enumerate() {
        let mut points = vec![];
        // Every effort takes all four grids: the coarsest does not resolve the interface, and would bias a shorter fit.
        for (colour, cells) in [50, 250, 500, 2500].into_iter().enumerate() {
            let mut case = case!("interface", "domain.cells=[{cells}]");
            if collision == "bgk" {
                let mu = 0.3 * exact.phases.pressure * lab.plan(&case)?.time_step;
                case = case!(
                    "interface",
                    "domain.cells=[{cells}]",
                    "scheme.collision=bgk",
                    "transport.viscosity={mu}",
                    "transport.bulk_viscosity={mu}"
                );
            }
            let profile = lab.final_profile(&case, Quantity::Density)?;
            let (middle, microns) = (last_crossing(&profile, 0.5 * (vapour + liquid)), 1e6 * case.domain.spacing);
            let near: Vec<_> =
                profile.into_iter().map(|(x, rho)| (x - middle, rho)).filter(|point| point.0.abs() < 15e-6).collect();
            let error = mean(near.iter().map(|&(x, rho)| (rho - density(x)).abs() / (liquid - vapour)));
            report.check(format!("{collision}: mean error over the jump, δx {microns:.1} µm"), error, Target::Reported);
            points.push((microns, error));
            if index == 0 {
                let shown = near.iter().step_by(1 + cells / 600).map(|&(x, rho)| (1e6 * x, rho));
                profiles.series.push(Series::markers(format!("δx = {microns:.1} µm"), Some(colour), shown));
            }
        }
        let logarithms: Vec<_> = points.iter().map(|point| (point.0.ln(), point.1.ln())).collect();
        let middle = mean(logarithms.iter().map(|point| point.0));
        let order = mean(logarithms.iter().map(|(x, y)| (x - middle) * y))
            / mean(logarithms.iter().map(|(x, _)| (x - middle).powi(2)));
        report.check(format!("{collision}: order, fitted over these grids"), order, Target::AtLeast(1.8));
        errors
            .series
            .extend([Series::line("", Some(index), points.clone()), Series::markers(collision, Some(index), points)]);
    }
    report.charts.extend([profiles, errors]);
    Ok(())
}
