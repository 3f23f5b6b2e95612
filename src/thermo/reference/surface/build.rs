//! From a substance's equation to its table.

use super::{Guesses, Phases, Surface};
use crate::simd::Precise;
use crate::thermo::dome::coexistence;
use crate::thermo::reference::taylor::Taylor;
use crate::thermo::roots::bisect_to;
use crate::thermo::table::{Axis, Bilinear, Jet, Ruler, from_octaves, hermite};
use crate::thermo::{Eos, Substance};

/// The least c_v/R at which the equation is trusted.
const LEAST_HEAT_CAPACITY: f64 = 0.5;

/// The floor lies up to this share of θ inside the dome, so that a search for the edge may start just past it.
const METASTABLE: f64 = 0.002;
/// The dome is followed down to this share of the lowest published temperature, if the equation allows.
const SUPERCOOLING: f64 = 0.6;

/// The jets along θ of ψ and of its two derivatives along δ, continued from the temperature `edge` to `to`.
/// The gas's share of ∂²ψ/∂θ² is `dilute`, and its c_v stays. The rest stays too when cooled, and fades when heated.
fn continued(at_edge: [Jet; 3], dilute: f64, edge: f64, to: f64) -> [Jet; 3] {
    let (rise, ratio) = (to - edge, edge / to);
    let lasting = [edge * (-to * ratio.ln() - rise), -edge * ratio.ln(), ratio];
    let fading = [0.5 * edge * (rise - edge * (1.0 - ratio)), 0.5 * edge * (1.0 - ratio * ratio), ratio.powi(3)];
    [0, 1, 2].map(|i| {
        let [value, slope, bend] = at_edge[i];
        let kept = if rise < 0.0 { bend } else { [dilute, 0.0, 0.0][i] };
        [0, 1, 2].map(|j| [value + slope * rise, slope, 0.0][j] + kept * lasting[j] + (bend - kept) * fading[j])
    })
}

/// ψ's derivatives at each density and temperature. The equation itself serves between the temperatures `trusted`.
fn nodes(substance: &Substance, densities: &[f64], temperatures: &[f64], trusted: [f64; 2]) -> Vec<Vec<[Jet; 3]>> {
    let (residual, ratio) = (&substance.residual, substance.critical_density / substance.reducing_density);
    let rows = trusted.map(|edge| temperatures.partition_point(|&theta| theta < edge));
    let isotherm = |&theta: &f64| {
        let theta = Taylor::second(theta);
        let tau = theta.pow(-1.0) * (substance.reducing_temperature / substance.critical_temperature);
        (theta, substance.ideal.at(tau) + ratio.ln(), residual.of_temperature(tau))
    };
    let isotherms: Vec<_> = temperatures[rows[0]..=rows[1]].iter().map(isotherm).collect();
    let (theta, ideal, _) = &isotherms[rows[1] - rows[0]];
    let dilute = (*theta * *ideal).derivatives()[0][2];
    let isochore = |&delta: &f64| {
        // Powers have no series at zero.
        let factors = residual.of_density(Taylor::first(delta.max(1e-30)) * ratio);
        let exact =
            isotherms.iter().map(|(theta, ideal, own)| (*theta * (*ideal + residual.at(&factors, own))).derivatives());
        let exact: Vec<_> = exact.collect();
        let node = |(j, &theta): (usize, &f64)| match j.clamp(rows[0], rows[1]) {
            edge if edge == j => exact[j - rows[0]],
            edge => continued(exact[edge - rows[0]], dilute, temperatures[edge], theta),
        };
        temperatures.iter().enumerate().map(node).collect()
    };
    densities.iter().map(isochore).collect()
}

/// A θ under which all densities from `low` to `high` are inside the `dome`, if they are at its coldest.
fn floor_in_dome(dome: &[Phases], [low, high]: [f64; 2]) -> Option<f64> {
    let depths = |(_, [vapour, liquid]): &Phases| [(low / vapour).ln(), liquid - high];
    let covered = dome.iter().take_while(|phases| depths(phases).iter().all(|&depth| depth > 0.0)).count();
    let (last, next) = (&dome[covered.checked_sub(1)?], &dome[covered.min(dome.len() - 1)]);
    let crossings = depths(last).into_iter().zip(depths(next)).filter(|pair| pair.1 <= 0.0).map(|(a, b)| a / (a - b));
    let edge = last.0 + (next.0 - last.0) * crossings.fold(1.0, f64::min);
    Some(edge - (METASTABLE * edge).min(0.5 * (1.0 - edge)))
}

impl Surface {
    /// The table of `substance`, or why its equation has none.
    pub fn new(substance: &Substance) -> Result<Self, String> {
        let triple = substance.min_temperature / substance.critical_temperature;
        let liquid = substance.coldest_liquid_density / substance.critical_density;
        let hottest = (substance.max_temperature / substance.critical_temperature).max(2.2);
        let densities = Axis::new([2f64.powi(-16), 2.0 * liquid], 64, |delta| {
            (0.5 * delta).min(0.02 + 0.06 * (delta - 1.0).abs()).min(0.0625)
        });
        let temperatures = Axis::new([1.0 / 16.0, 16.0 * hottest], 1024, |theta| {
            (0.25 * (theta - 1.0).abs())
                .min(theta * if (0.9 * SUPERCOOLING * triple..hottest).contains(&theta) { 0.025 } else { 0.1 })
        });
        // The critical point itself is singular, so no node lies on it.
        let (densities, temperatures) = (densities.reaching_zero(), temperatures.without(1.0));
        let (deltas, thetas) = (densities.nodes(), temperatures.nodes());
        let nodes = nodes(substance, deltas, thetas, [0.95 * triple, hottest]);
        let cell = |i: usize, j: usize| {
            let along_theta =
                |i: usize| [0, 1, 2].map(|k| hermite(nodes[i][j][k], nodes[i][j + 1][k], thetas[j + 1] - thetas[j]));
            let ends = [along_theta(i), along_theta(i + 1)];
            std::array::from_fn(|n| hermite(ends[0].map(|c| c[n]), ends[1].map(|c| c[n]), deltas[i + 1] - deltas[i]))
        };
        let cells = (0..densities.cells()).flat_map(|i| (0..temperatures.cells()).map(move |j| cell(i, j))).collect();
        let (densest, coldest) = (deltas[densities.cells()], (triple, [1e-9, liquid]));
        let mut surface =
            Self { densities, temperatures, cells, guesses: None, slopes: None, densest, dome_width: 0.0, coldest };
        let miss = (&surface).response(1.0, 1.0).pressure / substance.critical_compressibility() - 1.0;
        if miss.is_nan() || miss.abs() > 1e-4 {
            return Err("its equation does not give its critical pressure".into());
        }
        // The table ends where compressed liquid is unsound at or above the critical temperature. It holds
        // the liquid's own densities in any case, for which some old equations fail when hot, far past their range.
        let deltas = surface.densities.nodes().to_vec();
        let from = |column: &[f64]| if column[0] < 1.1 * liquid { triple } else { f64::INFINITY };
        let sound: Vec<f64> =
            deltas.windows(2).map(|column| surface.lowest_sound(column, from(column), hottest)).collect();
        let last = (0..sound.len()).find(|&i| deltas[i] > liquid && sound[i] > 1.0);
        surface.densest = last.map_or(densest, |i| deltas[i]);
        let dome = surface.coexisting().ok_or("its equation has no liquid and vapour in equilibrium")?;
        (surface.coldest, surface.dome_width) = (dome[0], dome.iter().map(|phases| phases.1[1]).fold(0.0, f64::max));
        let (width, bottom) = (surface.dome_width, surface.temperatures.nodes()[0]);
        surface.densities.annotate(|column, range| {
            if range[0] > width { sound[column].min(1.0) } else { floor_in_dome(&dome, range).unwrap_or(bottom) }
        });
        Ok(Self { slopes: Some(surface.tabulate_slopes()), guesses: Some(surface.tabulate_guesses()), ..surface })
    }

    /// How far down `from` a θ the `column` between two densities has a c_v, and below `hottest` is stable.
    fn lowest_sound(&self, column: &[f64], from: f64, hottest: f64) -> f64 {
        let is_sound = |theta: f64| {
            [0.001, 0.5, 0.999].iter().all(|s| {
                let response = self.response(column[0] + s * (column[1] - column[0]), theta);
                response.cv > LEAST_HEAT_CAPACITY && (response.dp_drho > 0.0 || theta > hottest)
            })
        };
        let sound = self
            .temperatures
            .nodes()
            .iter()
            .rev()
            .filter(|&&theta| theta < 1.05 * from)
            .take_while(|&&theta| is_sound(theta));
        sound.last().copied().unwrap_or(f64::INFINITY)
    }

    /// The densities that coexist at each node of θ, from the lowest at which any do.
    fn coexisting(&self) -> Option<Vec<Phases>> {
        let (thetas, (triple, start)) = (self.temperatures.nodes(), self.coldest);
        let (first, mut near) = (thetas.partition_point(|&theta| theta < triple), start);
        let mut dome = vec![];
        for &theta in thetas[first..].iter().take_while(|&&theta| theta < 0.9992) {
            near = coexistence(&self, theta, near)?.0;
            dome.push((theta, near));
        }
        // Water expands as it cools, and ever faster.
        let liquids = 0.98 * start[1]..0.99 * self.densest;
        for &theta in thetas[..first].iter().rev().take_while(|&&theta| theta > SUPERCOOLING * triple) {
            let [vapour, liquid] = dome.first()?.1;
            match coexistence(&self, theta, [1e-3 * vapour, liquid]) {
                Some((phases, _)) if liquids.contains(&phases[1]) => dome.insert(0, (theta, phases)),
                _ => break,
            }
        }
        Some(dome)
    }

    /// The nodes of δ, but none past the densest.
    fn admitted(&self) -> Vec<f64> {
        self.densities.nodes().iter().map(|delta| delta.min((1.0 - 1e-9) * self.densest)).collect()
    }

    fn tabulate_slopes(&self) -> Bilinear<2> {
        let isochore = |&delta: &f64| {
            let responses = self.temperatures.nodes().iter().map(|&theta| self.response(delta, theta));
            responses.map(|response| [response.cv, response.dp_dt_over_rho]).collect()
        };
        Bilinear::new(&self.admitted().iter().map(isochore).collect::<Vec<_>>())
    }

    fn tabulate_guesses(&self) -> Guesses {
        let (deltas, top) = (self.admitted(), self.temperatures.end());
        let coldest = deltas.iter().map(|&delta| self.energy(delta, self.densities.place(delta).note));
        let base = coldest.fold(f64::INFINITY, f64::min) - 1.0;
        let octaves = (self.energy(0.0, top) - base).octaves().ceil();
        let energies = Ruler::new(0.0, octaves, 32 * octaves as usize);
        let guesses = |&delta: &f64| {
            let mut low = 0.0_f64;
            let solve = |j: usize| {
                let energy = base + from_octaves(energies.node(j));
                let is_past = |theta: f64| self.energy(delta, theta) > energy;
                let mut high = 1.05 * low + 0.02;
                while high < 4.0 * top && !is_past(high) {
                    (low, high) = (high, 1.05 * high + 0.02);
                }
                low = bisect_to(low, high, 1e-6 * high, is_past);
                [low]
            };
            (0..=energies.cells).map(solve).collect()
        };
        Guesses { base, energies, temperatures: Bilinear::new(&deltas.iter().map(guesses).collect::<Vec<_>>()) }
    }
}
