//! A viscosity and a conductivity that vary, against quadratures of the same laws.

use super::lab::{Lab, written};
use super::report::{Report, Target, mean, worst};
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::thermo::State;

/// ∫ `integrand` from `from` to `to`.
fn integral(from: f64, to: f64, integrand: impl Fn(f64) -> f64) -> f64 {
    (to - from) * mean((0..200).map(|i| integrand(from + (to - from) * (f64::from(i) + 0.5) / 200.0)))
}

pub fn varying(lab: &Lab, report: &mut Report) -> Result<()> {
    // In steady conduction, ∫k dT is linear in x. The gap is so narrow that heat crosses it in few steps.
    let gap = written!(
        "fluid = {{ preset = 'co2', eos = 'reference' }}\ntransport = {{ viscosity = 'fluid', conductivity = 'fluid' }}
         domain = {{ cells = [48], size = 6e-8 }}\ntime = {{ end = 1e-7 }}\ninitial = [{{ pressure = 9e6, temperature = '295 + 45 * x / Lx' }}]
         boundary = {{ x_min = {{ type = 'wall', temperature = 295 }}, x_max = {{ type = 'wall', temperature = 340 }} }}"
    );
    let [temperature, pressure] = lab.final_profiles(&gap, [Quantity::Temperature, Quantity::Pressure])?;
    let (pressure, length) = (mean(pressure.iter().map(|point| point.1)), gap.domain.size()[0]);
    let conductivity =
        |t: f64| gap.transport_at(&State::at_rest(gap.fluid.density_at(pressure, t).unwrap_or(f64::NAN), t))[1];
    let whole = integral(295.0, 340.0, conductivity);
    let exact: Vec<_> = temperature.iter().map(|&(_, t)| (integral(295.0, t, conductivity) / whole, t)).collect();
    let error = worst(exact.iter().zip(&temperature).map(|(exact, found)| exact.0 - found.0 / length));
    report.check("conduction in CO2 across the Widom line: worst error in ∫k dT", error, Target::AtMost(0.01));
    let series = vec![
        Series::line("quadrature", None, exact),
        Series::markers("widom", Some(0), temperature.iter().map(|&(x, t)| (x / length, t))),
    ];
    report.charts.push(Chart { series, ..Chart::new("Conduction in CO2", "x / L", "T [K]") });

    // In slow Couette flow the temperature is linear and the stress uniform, so the speed grows as ∫dx/μ.
    let couette = written!(
        "fluid = {{ eos = 'ideal-gas', gas_constant = 1, r_over_cv = 0.4 }}\ntransport = {{ viscosity = '0.02 * T^1.5 * 1.4 / (T + 0.4)', conductivity = 0.1 }}
         domain = {{ cells = [32], size = 1 }}\ntime = {{ end = 40 }}\ninitial = [{{ pressure = 2, temperature = '1 + 3 * x' }}]
         boundary = {{ x_min = {{ type = 'wall', temperature = 1 }}, x_max = {{ type = 'wall', temperature = 4, velocity = [0, 0.01] }} }}"
    );
    let speed = lab
        .run(&couette, |trial| trial.until(1.0).map(|trial| trial.profile(Quantity::Velocity, 1)))?
        .unwrap_or_default();
    let fluidity = |x: f64| (1.4 + 3.0 * x) / (1.0 + 3.0 * x).powf(1.5);
    let exact: Vec<_> =
        speed.iter().map(|&(x, _)| (x, 0.01 * integral(0.0, x, fluidity) / integral(0.0, 1.0, fluidity))).collect();
    let error = worst(exact.iter().zip(&speed).map(|(exact, found)| (found.1 - exact.1) / 0.01));
    report.check("Couette flow with Sutherland's viscosity: worst error in speed", error, Target::AtMost(0.01));
    let series = vec![Series::line("quadrature", None, exact), Series::markers("widom", Some(0), speed)];
    report.charts.push(Chart { series, ..Chart::new("Couette flow between T = 1 and 4", "x", "v") });
    Ok(())
}
