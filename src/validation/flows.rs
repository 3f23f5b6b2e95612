//! Smooth flows with exact solutions.

use super::lab::{COLLISIONS, Lab, Trial, case};
use super::report::{Report, Target, mean, worst};
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::thermo::State;

pub fn couette(lab: &Lab, report: &mut Report) -> Result<()> {
    let wall = State::at_rest(0.5, 1.2);
    let all = [(0.6, 0.8), (1.2, 0.8), (4.9, 0.8), (1.2, 1.2), (1.2, 1.6), (0.6, 1.6), (4.9, 1.6)];
    for collision in COLLISIONS {
        let (mut chart, mut errors) =
            (Chart::new(format!("Thermal Couette flow, {collision}"), "x / L", "T / Tc"), vec![]);
        for (colour, &(prandtl, mach)) in all.iter().enumerate().take(lab.pick(2, 5, 7)) {
            let (speed, end) = (mach * case!("couette").fluid.sound_speed(&wall), 3e4 * f64::max(prandtl, 1.0));
            let case = case!(
                "couette",
                "transport.prandtl={prandtl}",
                "boundary.x_max.velocity=[0, {speed}]",
                "time.end={end}",
                "scheme.collision={collision}"
            );
            let (rise, length) =
                (case.transport.viscosity * speed * speed / (8.0 * case.transport.conductivity), case.domain.size()[0]);
            let exact = |x: f64| wall.temperature + 4.0 * rise * x * (1.0 - x);
            let profile: Vec<_> =
                lab.final_profile(&case, Quantity::Temperature)?.into_iter().map(|(x, t)| (x / length, t)).collect();
            errors.push(worst(profile.iter().map(|&(x, t)| (t - exact(x)) / rise)));
            chart.series.push(Series::line("", None, profile.iter().map(|&(x, _)| (x, exact(x)))));
            chart.series.push(Series::markers(
                format!("Pr {prandtl}, Ma {mach}"),
                Some(colour),
                profile.into_iter().skip(2).step_by(5),
            ));
        }
        report.check(
            format!("{collision}: worst error over the temperature rise"),
            worst(errors),
            Target::AtMost(0.01),
        );
        report.charts.push(chart);
    }
    Ok(())
}

pub fn taylor_green(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut chart =
        Chart { logarithmic: [false, true], ..Chart::new("Taylor-Green vortex", "t", "kinetic energy / initial") };
    for (colour, collision) in COLLISIONS.into_iter().enumerate() {
        // BGK does not hold this flow on finer grids: noise grows until the vortex breaks down.
        let cells = if colour == 0 { lab.pick(24, 64, 96) } else { 24 };
        let case = case!("taylor-green", "domain.cells=[{cells}, {cells}, {cells}]", "scheme.collision={collision}");
        // The Reynolds number is 0.1, so Stokes' equations hold; the wavenumber squared is 3.
        let rate = 6.0 * case.transport.viscosity;
        let history = lab.run(&case, |trial| {
            let start = trial.simulation.totals()[5];
            (0..=10)
                .map(|i| {
                    trial.until(0.1 * f64::from(i)).map(|trial| (trial.time(), trial.simulation.totals()[5] / start))
                })
                .collect::<Result<Vec<_>>>()
        })?;
        let history = history.unwrap_or(vec![(0.0, f64::NAN); 11]);
        let measured = (history[1].1 / history[10].1).ln() / (history[10].0 - history[1].0);
        report.check(
            format!("{collision}: decay rate of the energy on {cells}³ cells"),
            measured,
            Target::Near(rate, 0.015),
        );
        if colour == 0 {
            chart.series.push(Series::line("exact", None, history.iter().map(|&(t, _)| (t, (-rate * t).exp()))));
        }
        chart.series.push(Series::markers(collision, Some(colour), history));
    }
    report.charts.push(chart);
    Ok(())
}

/// The vortex at Re 1600 and Mach 0.1, which turns turbulent.
pub fn turbulence(lab: &Lab, report: &mut Report) -> Result<()> {
    // The kinetic energy at some times, and the time of peak dissipation, in the spectral DNS of van Rees et al. (2011).
    const DNS: [(f64, f64); 7] = [
        (3.0, 0.12302),
        (5.0, 0.11844),
        (6.0, 0.11358),
        (7.0, 0.10702),
        (8.0, 0.09829),
        (9.0, 0.08640),
        (10.0, 0.07448),
    ];
    const PEAK: f64 = 8.97;
    let cells = lab.pick(24, 64, 64);
    let case = case!(
        "taylor-green",
        "domain.cells=[{cells}, {cells}, {cells}]",
        "transport={{viscosity=6.25e-4, prandtl=0.71}}",
        "initial.1={{temperature=71.42857, pressure='71.42857 + (cos(2*x) + cos(2*y)) * (cos(2*z) + 2) / 16', \
         velocity=['sin(x) * cos(y) * cos(z)', '-cos(x) * sin(y) * cos(z)', 0]}}",
        "time.end=10",
        "monitors={{}}"
    );
    let history = lab.run(&case, |trial| {
        let energy = |trial: &Trial| (trial.time(), trial.simulation.totals()[5] / trial.simulation.totals()[0]);
        trial.sampled(100, energy)
    })?;
    let history = history.unwrap_or(vec![(0.0, f64::NAN); 101]);
    let dissipation: Vec<_> = history.windows(5).map(|near| (near[2].0, (near[0].1 - near[4].1) / 0.4)).collect();
    let peak = dissipation.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(f64::NAN, |peak| peak.0);
    let error = worst(DNS.map(|(time, energy)| history[(10.0 * time) as usize].1 / energy - 1.0));
    // The targets are those of 128³ cells, which the quick run does not have.
    let target = |limit: f64| lab.pick(Target::Reported, Target::AtMost(limit), Target::AtMost(limit));
    report.check(format!("{}³ cells: error in kinetic energy up to t = 10", 2 * cells), error, target(0.1));
    report.check("distance of the peak dissipation from t = 8.97", (peak - PEAK).abs(), target(1.0));
    let series = vec![Series::markers("DNS", None, DNS), Series::line("widom", Some(0), history)];
    report.charts.push(Chart { series, ..Chart::new("Taylor-Green vortex, Re 1600", "t", "kinetic energy") });
    let series = vec![Series::line("", Some(0), dissipation)];
    report.charts.push(Chart { series, ..Chart::new("Its rate of loss", "t", "dissipation") });
    Ok(())
}

pub fn transcritical(lab: &Lab, report: &mut Report) -> Result<()> {
    const PRESSURE: f64 = 5e6;
    let exact = |x: f64| 425.0 + 368.0 * (std::f64::consts::TAU * x).sin();
    let mut density = Chart::new("After one period", "x [m]", "density [kg/m³]");
    let mut pressure = Chart::new("Pressure error after one period", "x [m]", "P / 5 MPa − 1");
    density.series.push(Series::line("exact", None, (0..=200).map(|i| f64::from(i) / 200.0).map(|x| (x, exact(x)))));
    let mut errors = vec![];
    for (colour, cells) in [256, 512, 1024].into_iter().enumerate() {
        let case = case!("transcritical-wave", "domain.cells=[{cells}]");
        let [rho, p] = lab.final_profiles(&case, [Quantity::Density, Quantity::Pressure])?;
        let p: Vec<_> = p.into_iter().map(|(x, p)| (x, p / PRESSURE - 1.0)).collect();
        report.check(
            format!("largest relative pressure error on {cells} cells"),
            worst(p.iter().map(|point| point.1)),
            Target::Reported,
        );
        errors.push(mean(rho.iter().map(|&(x, rho)| (rho - exact(x)).abs())));
        density.series.push(Series::line(format!("{cells} cells"), Some(colour), rho));
        pressure.series.push(Series::line(format!("{cells} cells"), Some(colour), p));
    }
    report.check("order of the mean error in density", (errors[0] / errors[2]).log2() / 2.0, Target::AtLeast(1.8));
    report.charts.extend([density, pressure]);
    Ok(())
}
