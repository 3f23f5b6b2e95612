//! An axis with few, round ticks, in a multiple of its unit that keeps them short.

use super::prefix::{multiple, power_of_ten};
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

/// The most ticks on any axis.
const MOST_TICKS: u32 = 7;

/// The pixels of a digit, and the least between the labels of two ticks.
const DIGIT: u32 = 11;
const GAP: u32 = 36;

#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    range: [f64; 2],
    /// The place and the label of each.
    ticks: Vec<(f64, String)>,
}

/// At most `most` multiples of 1, 2 or 5 times a power of ten, with their labels; more only to have two.
fn round_ticks([low, high]: [f64; 2], most: u32) -> Vec<(f64, String)> {
    let coarsest = (high - low).log10().floor().clamp(-300.0, 300.0) as i32;
    let mut ticks = vec![];
    for (exponent, factor) in (coarsest - 1..=coarsest).rev().flat_map(|e| [(e, 5.0), (e, 2.0), (e, 1.0)]) {
        let step = factor * 10f64.powi(exponent);
        let (first, last) = ((low / step - 1e-6).ceil() as i64, (high / step + 1e-6).floor() as i64);
        if ticks.len() >= 2 && last - first >= most.into() {
            break;
        }
        let label = |value: f64| format!("{value:.*}", (-exponent).max(0) as usize).replace('-', "−");
        ticks = (first..=last).map(|n| n as f64 * step).map(|value| (value, label(value))).collect();
    }
    ticks
}

impl Axis {
    /// `label` is `quantity [unit]`, or has no unit.
    fn linear(label: &str, range: [f64; 2], most: u32) -> Self {
        let (quantity, unit) = label.strip_suffix(']').and_then(|rest| rest.rsplit_once(" [")).unwrap_or((label, ""));
        let (exponent, unit) = multiple(unit, range[0].abs().max(range[1].abs()));
        let scale = 10f64.powi(exponent);
        let ticks = round_ticks(range.map(|end| end / scale), most);
        Self {
            label: if unit.is_empty() { quantity.into() } else { format!("{quantity} [{unit}]") },
            range,
            ticks: ticks.into_iter().map(|(value, text)| ((value * scale).clamp(range[0], range[1]), text)).collect(),
        }
    }

    /// One that runs upwards over `pixels`.
    pub fn vertical(label: &str, range: [f64; 2], pixels: u32) -> Self {
        Self::linear(label, range, (1 + pixels / 50).min(MOST_TICKS))
    }

    /// One that runs across `pixels`, where long labels need more room.
    pub fn horizontal(label: &str, range: [f64; 2], pixels: u32) -> Self {
        let widest = Self::linear(label, range, MOST_TICKS).widest_label();
        Self::linear(label, range, (1 + pixels / (widest + GAP)).min(MOST_TICKS))
    }

    /// One on which places are the logarithms of values, as `range` is.
    pub fn logarithmic(label: &str, range @ [low, high]: [f64; 2]) -> Self {
        if high - low < 1.0 {
            let Self { label, ticks, .. } = Self::linear(label, range.map(|end| 10f64.powf(end)), MOST_TICKS - 1);
            return Self {
                label,
                range,
                ticks: ticks.into_iter().map(|(value, text)| (value.log10(), text)).collect(),
            };
        }
        let factors: &[u8] = if high - low < 2.3 { &[1, 2, 5] } else { &[1] };
        let stride = ((high - low) / f64::from(MOST_TICKS)).ceil() as i32;
        let decades = (low.floor() as i32..=high as i32).filter(|exponent| exponent % stride == 0);
        let tick = |exponent: i32, factor: u8| {
            let text = match factor {
                _ if low > -4.0 && high < 5.0 => {
                    format!("{:.*}", (-exponent).max(0) as usize, f64::from(factor) * 10f64.powi(exponent))
                }
                1 => power_of_ten(exponent),
                _ => format!("{factor}×{}", power_of_ten(exponent)),
            };
            (f64::from(exponent) + f64::from(factor).log10(), text)
        };
        let ticks = decades.flat_map(|exponent| factors.iter().map(move |&factor| tick(exponent, factor)));
        Self { label: label.into(), range, ticks: ticks.filter(|tick| (low..=high).contains(&tick.0)).collect() }
    }

    fn widest_label(&self) -> u32 {
        DIGIT * self.ticks.iter().map(|tick| tick.1.chars().count() as u32).max().unwrap_or(0)
    }

    /// The pixels that the ticks and the label of a vertical axis take beside it.
    pub fn breadth(&self) -> u32 {
        self.widest_label() + 42
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.0).filter(|_| !hint.weight().allow_light_points()).collect()
    }

    fn range(&self) -> std::ops::Range<f64> {
        self.range[0]..self.range[1]
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, place: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *place).map_or_else(String::new, |tick| tick.1.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(axis: Axis) -> String {
        axis.ticks.iter().fold(axis.label + ":", |text, tick| format!("{text} {}", tick.1))
    }

    #[test]
    fn ticks_are_few_and_round() {
        assert_eq!(shown(Axis::horizontal("x [m]", [0.0, 8e-4], 800)), "x [µm]: 0 200 400 600 800");
        assert_eq!(shown(Axis::vertical("P [Pa]", [2.13e6, 3.61e6], 800)), "P [MPa]: 2.5 3.0 3.5");
        assert_eq!(shown(Axis::vertical("u [Pc]", [-0.25, 0.25], 220)), "u [Pc]: −0.2 −0.1 0.0 0.1 0.2");
        assert_eq!(shown(Axis::vertical("error", [0.0, 4e-7], 220)), "error [×10⁻⁹]: 0 100 200 300 400");
        assert_eq!(shown(Axis::logarithmic("cores", [-0.05, 1.25])), "cores: 1 2 5 10");
        assert_eq!(shown(Axis::logarithmic("error", [-12.5, -2.5])), "error: 10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴");
    }

    #[test]
    fn any_range_has_distinct_ticks_inside_it() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let low = (rng.f64() - 0.5) * 10f64.powi(rng.i32(-20..20));
            let high = low + low.abs() * 10f64.powf(11.0 * rng.f64() - 9.0);
            let Axis { ticks, .. } = Axis::horizontal("x [m]", [low, high], rng.u32(200..900));
            assert!((2..=MOST_TICKS as usize).contains(&ticks.len()), "{low} to {high}: {ticks:?}");
            assert!(ticks.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 != pair[1].1), "{ticks:?}");
        }
    }
}
