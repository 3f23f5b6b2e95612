//! Small waves: their speed, their decay, and their way out of the domain.

use super::lab::{COLLISIONS, Lab, Trial, case, last_crossing};
use super::report::{Report, Target, worst};
use crate::case::Case;
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::thermo::State;
use std::f64::consts::TAU;

pub fn sound_speed(lab: &Lab, report: &mut Report) -> Result<()> {
    let fluid = case!("sound-speed").fluid;
    let saturated = |t: f64, liquid: bool| {
        fluid.saturation(t).map_or(State::at_rest(1.0, t), |phases| if liquid { phases.liquid } else { phases.vapour })
    };
    // The paper's closed form, `eq:vdW_speed_of_sound`, in reduced units.
    let theory =
        |s: State| (1.4 * 8.0 / 3.0 * s.temperature / (1.0 - s.density / 3.0).powi(2) - 6.0 * s.density).sqrt();
    let mut chart = Chart::new("Sound speed of the saturated phases", "T / Tc", "c / √(Pc/ρc)");
    let branch = |liquid: bool| {
        (0..=100)
            .map(move |i| 1.0 - 0.3 * (f64::from(i) / 100.0).powi(2))
            .map(move |t| (t, theory(saturated(t, liquid))))
    };
    chart.series.push(Series::line("theory", None, branch(true).rev().chain(branch(false))));
    for (colour, collision) in COLLISIONS.into_iter().enumerate() {
        let mut runs = vec![];
        let all = [0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.99, 1.0];
        let temperatures = lab.pick(&[0.7, 1.0][..], &all, &all);
        for (&t, liquid) in temperatures.iter().flat_map(|t| [(t, true), (t, false)]) {
            let (rho, speed) = (saturated(t, liquid).density, theory(saturated(t, liquid)));
            let end = 1200.0 / speed;
            let case = case!(
                "sound-speed",
                "initial.1={{density={rho}, temperature='{t} * (1 + 1e-5 * (1 - tanh((x - 500) / 20)))'}}",
                "time.end={end}",
                "scheme.collision={collision}"
            );
            let front = |trial: &Trial| {
                let profile = trial.profile(Quantity::Velocity, 0);
                (last_crossing(&profile, 0.5 * profile[(500.0 + 0.5 * speed * trial.time()) as usize].1), trial.time())
            };
            let measured = lab.figure(&case, |trial| {
                let (early, late) = (front(trial.until(0.3)?), front(trial.until(1.0)?));
                Ok((late.0 - early.0) / (late.1 - early.1))
            })?;
            runs.push((t, (format!("T {t}, {}", if liquid { "liquid" } else { "vapour" }), measured, speed)));
        }
        chart.series.push(Series::markers(collision, Some(colour), runs.iter().map(|(t, run)| (*t, run.1))));
        report.check_worst(&format!("{collision}: sound speed"), runs.into_iter().map(|run| run.1), 0.005);
    }
    report.charts.push(chart);
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Shear,
    ShearAcross,
    Entropy,
    Acoustic,
}

impl Mode {
    /// The wave in `vapour`, carried at `mach`, with the shear and bulk viscosity `mu`. The Prandtl number is 3 for
    /// the sound wave, in which the three causes of decay then weigh alike, and otherwise 1.
    fn case(self, vapour: &State, mach: f64, mu: f64, collision: &str) -> Result<Case> {
        let c = case!("shear-wave").fluid.sound_speed(vapour);
        let (u, k, end) = (mach * c, mu * if self == Self::Acoustic { 6.33 } else { 19.0 }, 160.0 / mu);
        let (name, velocity) = match self {
            Self::Shear => ("shear-wave", format!("[{u}, '1e-4 * sin(2*pi*x/Lx)']")),
            Self::ShearAcross => ("shear-wave", format!("[0, '{u} + 1e-4 * sin(2*pi*x/Lx)']")),
            Self::Entropy => ("entropy-wave", format!("[{u}]")),
            Self::Acoustic => ("acoustic-wave", format!("['{u} + {c} * 1e-5 * sin(2*pi*x/Lx)']")),
        };
        Ok(case!(
            name,
            "initial.1.velocity={velocity}",
            "transport={{viscosity={mu}, bulk_viscosity={mu}, conductivity={k}}}",
            "time.end={end}",
            "scheme.collision={collision}"
        ))
    }

    /// The amplitude's decay rate over the wavenumber squared, from the linearised equations.
    fn diffusivity(self, case: &Case, vapour: &State) -> f64 {
        let (transport, cp) = (&case.transport, case.fluid.cp(vapour));
        let per_density = match self {
            Self::Shear | Self::ShearAcross => transport.viscosity,
            Self::Entropy => transport.conductivity / cp,
            Self::Acoustic => {
                let conduction = transport.conductivity * (1.0 / case.fluid.constants.cv - 1.0 / cp);
                0.5 * (4.0 / 3.0 * transport.viscosity + transport.bulk_viscosity + conduction)
            }
        };
        per_density / vapour.density
    }

    /// The amplitude of the longest wave in this mode's own variable.
    fn amplitude(self, trial: &Trial, impedance: f64) -> f64 {
        let cells = trial.simulation.case.domain.cells[0];
        let value = |x: usize| {
            let [[u, v, _], [s, ..], [p, ..]] =
                [Quantity::Velocity, Quantity::Entropy, Quantity::Pressure].map(|q| trial.value(q, [x as isize, 0, 0]));
            match self {
                Self::Shear | Self::ShearAcross => v,
                Self::Entropy => s,
                Self::Acoustic => p + impedance * u,
            }
        };
        let project =
            |wave: fn(f64) -> f64| (0..cells).map(|x| value(x) * wave(TAU * x as f64 / cells as f64)).sum::<f64>();
        project(f64::sin).hypot(project(f64::cos))
    }
}

pub fn decay(lab: &Lab, report: &mut Report) -> Result<()> {
    let vapour = State::at_rest(0.425742, 0.9);
    let modes = [
        (Mode::Shear, "shear", 0.6),
        (Mode::Entropy, "entropy", 0.6),
        (Mode::Acoustic, "acoustic", 0.6),
        (Mode::ShearAcross, "shear, flow across", 1.5),
    ];
    for (mode, name, top_mach) in modes {
        let mut chart = Chart::new(format!("Decay: {name}"), "Mach number", "measured rate / theory");
        chart.series.extend([0.985, 1.015].map(|edge| Series::line("", None, [(0.0, edge), (top_mach, edge)])));
        // BGK is not stable at the lower viscosity, where τ is about 0.05 steps.
        for (colour, (collision, mu)) in
            [(COLLISIONS[0], 0.06), (COLLISIONS[1], 0.06), (COLLISIONS[0], 0.01)].into_iter().enumerate()
        {
            let (mut runs, points) = (vec![], lab.pick(1, 3, 6));
            for mach in (0..=points).map(|i| top_mach * f64::from(i) / f64::from(points)) {
                let case = mode.case(&vapour, mach, mu, collision)?;
                let impedance = vapour.density * case.fluid.sound_speed(&vapour);
                let sample = |trial: &Trial| (mode.amplitude(trial, impedance).ln(), trial.time());
                let measured = lab.figure(&case, |trial| {
                    let (early, late) = (sample(trial.until(0.1)?), sample(trial.until(0.6)?));
                    Ok((early.0 - late.0) / (late.1 - early.1) * (case.domain.size()[0] / TAU).powi(2))
                })?;
                runs.push((mach, (format!("Ma {mach:.1}"), measured, mode.diffusivity(&case, &vapour))));
            }
            chart.series.push(Series::markers(
                format!("{collision}, μ = {mu}"),
                Some(colour),
                runs.iter().map(|(mach, run)| (*mach, run.1 / run.2)),
            ));
            if colour < 2 {
                report.check_worst(&format!("{collision}: {name}"), runs.into_iter().map(|run| run.1), 0.015);
            } else {
                let error = worst(runs.iter().map(|(_, run)| run.1 / run.2 - 1.0));
                report.check(
                    format!("{collision}: {name}, worst error at a sixth of the viscosity"),
                    error,
                    Target::Reported,
                );
            }
        }
        report.charts.push(chart);
    }
    Ok(())
}

pub fn outflow(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut chart = Chart::new("What a pulse leaves behind", "x", "pressure / pulse height");
    for (colour, (collision, mu)) in COLLISIONS.into_iter().zip([0.0, 0.02]).enumerate() {
        let case = case!("outflow-pulse", "scheme.collision={collision}", "transport.viscosity={mu}");
        let left = lab.run(&case, |trial| {
            let start = trial.profile(Quantity::Pressure, 0);
            let (rest, height) = (start[0].1, worst(start.iter().map(|point| point.1 - start[0].1)));
            Ok(trial
                .until(1.0)?
                .profile(Quantity::Pressure, 0)
                .into_iter()
                .map(|(x, p)| (x, (p - rest) / height))
                .collect::<Vec<_>>())
        })?;
        let left = left.unwrap_or_default();
        report.check(
            format!("{collision}: reflected share of a pulse"),
            worst(left.iter().map(|point| point.1)),
            Target::AtMost(0.02),
        );
        chart.series.push(Series::line(collision, Some(colour), left));
    }
    report.charts.push(chart);
    Ok(())
}
