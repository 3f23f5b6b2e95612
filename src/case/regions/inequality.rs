//! A region that an expression describes, such as `y > 0.2*x`.

use crate::case::domain::Domain;
use crate::case::expression::Expression;
use crate::case::state::VARIABLES;
use crate::geometry::{Line, Span, along, difference, length};
use crate::simd::dot;

#[derive(Debug)]
pub struct Inequality {
    inside: Expression,
    /// Its two sides, if it is a single comparison.
    sides: Option<[Expression; 2]>,
    spacing: f64,
}

impl Inequality {
    pub fn parse(text: &str, domain: &Domain) -> Result<Self, String> {
        let parse = |text: &str| Expression::parse(text, &VARIABLES[..3], Some(domain.size()));
        let inside = parse(text)?;
        let sides = match text.split(['<', '>']).collect::<Vec<_>>()[..] {
            [_] => return Err("it must compare two things, as in \"y > 0.2*x\"".into()),
            [left, right] => parse(left).ok().zip(parse(right.trim_start_matches('=')).ok()).map(<[_; 2]>::from),
            _ => None,
        };
        Ok(Self { inside, sides, spacing: domain.spacing })
    }

    pub fn holds(&self, position: [f64; 3]) -> bool {
        self.inside.at(&position) > 0.0
    }

    /// It is tested at the cells' centres along `line`, so it may miss what is thinner than a cell.
    pub fn spans(&self, line: Line, within: Span) -> Vec<Span> {
        let (mut spans, place) = (Vec::<Span>::new(), |i: i64| (i as f64 + 0.5) * self.spacing);
        let (first, last) =
            ((within[0] / self.spacing - 0.5).floor() as i64, (within[1] / self.spacing - 0.5).ceil() as i64);
        let mut inside = self.holds(line.at(place(first)));
        spans.extend(inside.then_some([f64::NEG_INFINITY, f64::INFINITY]));
        for i in first + 1..=last {
            if self.holds(line.at(place(i))) == inside {
                continue;
            }
            let mut ends = [place(i - 1), place(i)];
            for _ in 0..40 {
                let middle = 0.5 * (ends[0] + ends[1]);
                ends[usize::from(self.holds(line.at(middle)) != inside)] = middle;
            }
            match spans.last_mut().filter(|_| inside) {
                Some(span) => span[1] = ends[0],
                None => spans.push([ends[1], f64::INFINITY]),
            }
            inside = !inside;
        }
        spans
    }

    pub fn has_distance(&self) -> bool {
        self.sides.is_some()
    }

    /// From `position` to where the two sides are equal, by Newton's method down their gradient.
    pub fn distance(&self, position: [f64; 3]) -> f64 {
        let Some([left, right]) = &self.sides else { return f64::INFINITY };
        let (level, nudge) = (|point: [f64; 3]| left.at(&point) - right.at(&point), 1e-3 * self.spacing);
        let mut point = position;
        for _ in 0..30 {
            let slope = |axis: usize| {
                let [low, high] = [-nudge, nudge].map(|by| level(Line { axis, through: point }.at(point[axis] + by)));
                (high - low) / (2.0 * nudge)
            };
            let gradient = [0, 1, 2].map(slope);
            let step = level(point) / dot(gradient, gradient);
            point = along(point, gradient, -step);
            if (step * length(gradient)).abs() < nudge {
                return length(difference(point, position));
            }
        }
        f64::INFINITY
    }
}
