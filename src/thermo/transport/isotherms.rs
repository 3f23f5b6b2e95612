//! A substance's published viscosity and conductivity, as its fluid file samples them.

use serde::Deserialize;
use std::ops::Range;

/// How far a phase's values are continued into the dome, as a share of its density and of the dome's width.
/// A table's cells that straddle the edge then see no kink.
const MARGIN: [f64; 2] = [0.03, 0.2];

/// Each isotherm's first half runs up to the dome, or to the critical density, and its second half on from there.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Isotherms {
    #[serde(default)]
    viscosity_source: String,
    #[serde(default)]
    conductivity_source: String,
    temperature: Vec<f64>,
    density: Vec<Vec<f64>>,
    #[serde(default)]
    viscosity: Vec<Vec<f64>>,
    #[serde(default)]
    conductivity: Vec<Vec<f64>>,
}

/// The nodes near `x` among the ascending `nodes`, with their weights: of a cubic, or beyond the ends of a line.
fn stencil(nodes: &[f64], x: f64) -> impl Iterator<Item = (usize, f64)> + Clone {
    let (above, count) = (nodes.partition_point(|&node| node < x), nodes.len());
    let order = if above == 0 || above == count { 2 } else { 4 };
    let first = above.saturating_sub(order / 2).min(count - order);
    let near: Range<usize> = first..first + order;
    near.clone()
        .map(move |i| (i, near.clone().filter(|&j| j != i).map(|j| (x - nodes[j]) / (nodes[i] - nodes[j])).product()))
}

/// One property at one temperature.
pub struct Isotherm {
    densities: Vec<f64>,
    logarithms: Vec<f64>,
}

impl Isotherms {
    fn values(&self, property: usize) -> &[Vec<f64>] {
        [&self.viscosity, &self.conductivity][property]
    }

    /// The source of the viscosity (0) or of the conductivity (1), if the file has it.
    pub fn source(&self, property: usize) -> Option<&str> {
        (!self.values(property).is_empty()).then_some([&self.viscosity_source, &self.conductivity_source][property])
    }

    pub fn check(&self, critical_temperature: f64) -> Result<(), String> {
        let (count, length) = (self.temperature.len(), self.density.first().map_or(0, Vec::len));
        let positive = |row: &Vec<f64>| row.iter().all(|&x| x > 0.0 && x.is_finite());
        let full =
            |rows: &[Vec<f64>]| rows.len() == count && rows.iter().all(|row| row.len() == length && positive(row));
        let rising = |row: &[f64]| row.is_sorted_by(|a, b| a < b);
        let below = self.temperature.partition_point(|&temperature| temperature < critical_temperature);
        let sound = length >= 8
            && length.is_multiple_of(2)
            && below.min(count - below) >= 4
            && positive(&self.temperature)
            && rising(&self.temperature)
            && full(&self.density)
            && self.density.iter().all(|row| row.is_sorted() && row.chunks(length / 2).all(rising))
            && (0..2).all(|property| self.values(property).is_empty() || full(self.values(property)));
        sound.then_some(()).ok_or_else(|| "its [transport] is not a full table of rising, positive numbers".into())
    }

    /// The temperatures under the critical one, each with the densities of its vapour and liquid.
    pub fn dome(&self, critical_temperature: f64) -> impl DoubleEndedIterator<Item = (f64, [f64; 2])> {
        let rows = self.temperature.iter().zip(&self.density).filter(move |row| *row.0 < critical_temperature);
        rows.map(|(&temperature, row)| (temperature, [row[row.len() / 2 - 1], row[row.len() / 2]]))
    }

    /// Interpolates on one side of the critical temperature, in the logarithm of the distance from it.
    /// Beyond the file's temperatures, the values follow powers of T at the densities of its last isotherm.
    pub fn at(&self, property: usize, critical_temperature: f64, temperature: f64) -> Isotherm {
        let below = self.temperature.partition_point(|&temperature| temperature < critical_temperature);
        let side = if temperature < critical_temperature { 0..below } else { below..self.temperature.len() };
        let (lowest, highest) = (self.temperature[0], self.temperature[self.temperature.len() - 1]);
        let within = temperature.clamp(self.temperature[side.start], self.temperature[side.end - 1]);
        let stretched = |t: f64| (t / critical_temperature).ln().cbrt();
        let nodes: Vec<f64> = self.temperature[side.clone()].iter().map(|&t| stretched(t)).collect();
        let blend = |rows: &[Vec<f64>], column: usize| {
            stencil(&nodes, stretched(within))
                .map(|(i, weight)| weight * rows[side.start + i][column].ln())
                .sum::<f64>()
        };
        let (columns, values) = (0..self.density[0].len(), self.values(property));
        let beyond = |column: usize| {
            let i = if temperature < lowest { 0 } else { values.len() - 2 };
            let power =
                (values[i + 1][column] / values[i][column]).ln() / (self.temperature[i + 1] / self.temperature[i]).ln();
            let power = if temperature < lowest { power.max(-3.0) } else { power.clamp(0.0, 1.0) };
            power * (temperature.max(0.5 * lowest) / temperature.clamp(lowest, highest)).ln()
        };
        Isotherm {
            densities: columns.clone().map(|column| blend(&self.density, column).exp()).collect(),
            logarithms: columns.map(|column| blend(values, column) + beyond(column)).collect(),
        }
    }
}

impl Isotherm {
    /// Across the dome the value is linear in the density: it is the mean by volume of the two phases.
    pub fn at(&self, density: f64) -> f64 {
        let half = self.densities.len() / 2;
        let branch = |first: usize, density: f64| {
            let weights = stencil(&self.densities[first..first + half], density);
            weights.map(|(i, weight)| weight * self.logarithms[first + i]).sum::<f64>().exp()
        };
        let (vapour, liquid) = (self.densities[half - 1], self.densities[half]);
        let margin = |edge: f64| (MARGIN[0] * edge).min(MARGIN[1] * (liquid - vapour));
        let (vapour, liquid) = (vapour + margin(vapour), liquid - margin(liquid));
        if density <= vapour {
            branch(0, density)
        } else if density >= liquid {
            branch(half, density.min(1.1 * self.densities[2 * half - 1]))
        } else {
            let share = (density - vapour) / (liquid - vapour);
            (1.0 - share) * branch(0, vapour) + share * branch(half, liquid)
        }
    }
}
