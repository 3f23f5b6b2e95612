//! Shock tubes, against the exact Riemann solution.

use super::lab::{Lab, case};
use super::muscl;
use super::report::{Report, Target, mean};
use crate::case::{Case, Length};
use crate::error::{Error, Result};
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::thermo::{Riemann, State, WaveKind};

/// A case of unit length whose second layer is its left half.
struct Tube {
    case: Case,
    states: [State; 2],
    end: f64,
    exact: Riemann,
}

impl Tube {
    fn new(case: Case) -> Result<Self> {
        let (Some(left), Some(right), Length::Time(end)) =
            (case.layers[1].uniform(), case.layers[0].uniform(), case.length)
        else {
            return Err(Error::failure("a tube needs two uniform layers and an end time"));
        };
        let exact = Riemann::exact(&case.fluid, &left, &right)
            .ok_or_else(|| Error::failure("this tube has no exact solution"))?;
        Ok(Self { case, states: [left, right], end, exact })
    }

    fn exact_at(&self, x: f64) -> State {
        self.exact.state_at((x - 0.5) / self.end)
    }

    /// The mean error in density, against the exact value at each cell's centre.
    fn error(&self, profile: &[(f64, f64)]) -> f64 {
        mean(profile.iter().map(|&(x, density)| (density - self.exact_at(x).density).abs()))
    }

    /// The solver's error over that of MUSCL-HLL on the same grid, and a chart of both.
    fn against_muscl(&self, lab: &Lab, title: &str) -> Result<(f64, Chart)> {
        let (ours, domain) = (lab.final_profile(&self.case, Quantity::Density)?, &self.case.domain);
        let positions = (0..).map(|i| domain.centre_of([i, 0, 0])[0]);
        let theirs: Vec<_> = positions
            .zip(muscl::density(
                &self.case.fluid,
                |x| self.states[usize::from(x > 0.5)],
                false,
                domain.cells[0],
                self.end,
            ))
            .collect();
        let ratio = self.error(&ours) / self.error(&theirs);
        let mut chart = self.chart(title, "density", |state| state.density, ours);
        chart.series.insert(0, Series::line("MUSCL-HLL", Some(1), theirs));
        Ok((ratio, chart))
    }

    fn chart(&self, title: &str, name: &str, exact: impl Fn(&State) -> f64, profile: Vec<(f64, f64)>) -> Chart {
        let reference = Series::line("exact", None, profile.iter().map(|&(x, _)| (x, exact(&self.exact_at(x)))));
        Chart { series: vec![Series::line("widom", Some(0), profile), reference], ..Chart::new(title, "x", name) }
    }

    /// How many parts of the exact waves the solution shows with the wrong shape. A shock must make
    /// half its jump within 6 cells of where it belongs; a fan must not make half its own in any 12.
    fn misshapen_waves(&self, profile: &[(f64, f64)]) -> usize {
        let cell = |speed: f64| ((0.5 + speed * self.end) * profile.len() as f64) as usize;
        let change = |i: usize| {
            profile.get(i + 6).zip(profile.get(i.wrapping_sub(6))).map_or(f64::NAN, |(a, b)| (a.1 - b.1).abs())
        };
        let misshapen = |&(kind, [front, back]): &(WaveKind, [f64; 2])| {
            let (low, high) = (front.min(back), front.max(back));
            let jump = |margin: f64| {
                (self.exact.state_at(low - margin).density - self.exact.state_at(high + margin).density).abs()
            };
            let right = match kind {
                WaveKind::CompressionShock | WaveKind::ExpansionShock => change(cell(front)) > 0.5 * jump(1e-9),
                WaveKind::CompressionFan | WaveKind::ExpansionFan => {
                    (cell(low) + 9..cell(high) - 9).all(|i| change(i) < 0.5 * jump(-1e-9))
                }
            };
            !right
        };
        self.exact.waves.iter().flat_map(|wave| wave.parts()).filter(misshapen).count()
    }
}

pub fn papers_tubes(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut gamma_charts = vec![];
    for (name, numeral, limit) in [("tube-1", "I", 0.0010), ("tube-2", "II", 0.0007), ("tube-3", "III", 0.0035)] {
        let (tube, title) = (Tube::new(case!(name))?, format!("Tube {numeral}"));
        let [density, gamma] = lab.final_profiles(&tube.case, [Quantity::Density, Quantity::FundamentalDerivative])?;
        report.check(format!("{numeral}: mean error in reduced density"), tube.error(&density), Target::AtMost(limit));
        report.check(
            format!("{numeral}: waves of the wrong type"),
            tube.misshapen_waves(&density) as f64,
            Target::AtMost(0.0),
        );

        let exact_gamma = |state: &State| tube.case.fluid.fundamental_derivative(state);
        let wrong: Vec<f64> = gamma
            .iter()
            .filter(|&&(x, gamma)| exact_gamma(&tube.exact_at(x)) * gamma <= 0.0)
            .map(|point| point.0)
            .collect();
        // A captured jump is several cells wide, and passes through states that the exact one leaps over.
        let at_jump = |&&x: &&f64| {
            (-8..8)
                .map(|i| [i, i + 1].map(|i| tube.exact_at(x + 1e-3 * f64::from(i)).density))
                .any(|[a, b]| (a - b).abs() > 0.05)
        };
        let (inside, outside): (Vec<&f64>, Vec<&f64>) = wrong.iter().partition(at_jump);
        report.check(
            format!("{numeral}: cells with the wrong sign of Γ, away from jumps"),
            outside.len() as f64,
            Target::AtMost(0.0),
        );
        report.check(format!("{numeral}: the same, within 8 cells of a jump"), inside.len() as f64, Target::Reported);
        report.charts.push(tube.chart(&title, "ρ / ρc", |state| state.density, density));
        gamma_charts.push(tube.chart(&title, "Γ", exact_gamma, gamma));

        let bgk = lab.final_profile(
            &case!(name, "scheme.collision=bgk", "transport={{viscosity=1e-4, bulk_viscosity=1e-4}}"),
            Quantity::Density,
        )?;
        report.check(format!("{numeral}: mean error of bgk, μ 1e-4"), tube.error(&bgk), Target::Reported);
    }
    report.charts.extend(gamma_charts);
    Ok(())
}

pub fn check_against_muscl(lab: &Lab, report: &mut Report, title: &str, case: Case) -> Result<()> {
    let (ratio, chart) = Tube::new(case)?.against_muscl(lab, title)?;
    report.check(format!("{title}: error over MUSCL-HLL's"), ratio, Target::AtMost(1.5));
    report.charts.push(chart);
    Ok(())
}

pub fn sod(lab: &Lab, report: &mut Report) -> Result<()> {
    check_against_muscl(lab, report, "Sod's tube", case!("sod"))?;
    let bgk = Tube::new(case!("sod", "scheme.collision=bgk", "transport={{viscosity=1e-4, bulk_viscosity=1e-4}}"))?;
    report.check(
        "mean error of bgk, μ 1e-4",
        bgk.error(&lab.final_profile(&bgk.case, Quantity::Density)?),
        Target::Reported,
    );
    Ok(())
}

pub fn peng_robinson(lab: &Lab, report: &mut Report) -> Result<()> {
    check_against_muscl(lab, report, "CO2, 300 to 60 bar", case!("tube-peng-robinson"))
}

/// Its title, equation of state and R/c_v, then ρ, u and P on the left and on the right, and its end.
type Problem = (&'static str, &'static str, f64, [f64; 3], [f64; 3], f64);

const PROBLEMS: [Problem; 12] = [
    ("Colliding streams", "van-der-waals", 0.4, [0.5, 1.0, 1.2], [0.5, -1.0, 1.2], 0.15),
    ("Double rarefaction", "van-der-waals", 0.4, [0.6, -0.6, 2.5], [0.6, 0.6, 2.5], 0.1),
    ("Pressure ratio 10", "van-der-waals", 0.4, [1.2, 0.0, 10.0], [0.3, 0.0, 1.0], 0.06),
    ("Heavy vapour", "van-der-waals", 0.02, [1.2, 0.0, 2.5], [0.1, 0.0, 0.25], 0.15),
    ("Pressure ratio 100", "van-der-waals", 0.4, [1.0, 0.0, 50.0], [0.1, 0.0, 0.5], 0.025),
    ("Liquid", "van-der-waals", 0.4, [2.2, 0.0, 20.0], [2.0, 0.0, 2.0], 0.05),
    ("Moving contact", "van-der-waals", 0.4, [1.5, 1.0, 2.0], [0.3, 1.0, 2.0], 0.2),
    ("Hard spheres", "carnahan-starling", 0.3, [1.5, 0.0, 6.0], [0.3, 0.0, 1.0], 0.08),
    ("Lax's tube", "ideal-gas", 0.4, [0.445, 0.698, 3.528], [0.5, 0.0, 0.571], 0.13),
    ("Streams at Mach 2.5", "ideal-gas", 0.4, [1.0, 3.0, 1.0], [1.0, -3.0, 1.0], 0.2),
    ("Near vacuum", "ideal-gas", 0.4, [1.0, -2.0, 0.4], [1.0, 2.0, 0.4], 0.15),
    ("Pressure ratio 100,000", "ideal-gas", 0.4, [1.0, 0.0, 1000.0], [1.0, 0.0, 0.01], 0.012),
];

pub fn other_riemann_problems(lab: &Lab, report: &mut Report) -> Result<()> {
    for (title, eos, r_over_cv, [rho_l, u_l, p_l], [rho_r, u_r, p_r], end) in
        PROBLEMS.into_iter().take(lab.pick(4, 12, 12))
    {
        let cells = lab.pick(400, 1000, 2000);
        let case = case!(
            "tube-2",
            "fluid={{eos='{eos}', r_over_cv={r_over_cv}}}",
            "domain.cells=[{cells}]",
            "initial.1={{density={rho_r}, velocity=[{u_r}], pressure={p_r}}}",
            "initial.2={{density={rho_l}, velocity=[{u_l}], pressure={p_l}, region={{shape='box', min=[0], max=[0.5]}}}}",
            "time.end={end}"
        );
        check_against_muscl(lab, report, title, case)?;
    }
    Ok(())
}
