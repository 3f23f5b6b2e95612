//! A polygon, drawn out without end along one axis.

use super::{Bounds, EVERYWHERE, Line, Span, bounds_of, cross, difference, distance_to_segment, spans_between};

#[derive(Debug)]
pub struct Polygon {
    /// The axis along which it is drawn out. Its points have 0 there.
    axis: usize,
    edges: Vec<[[f64; 3]; 2]>,
    pub bounds: Bounds,
}

/// Whether two edges in the plane across `axis` have a point in common.
fn meet(first: [[f64; 3]; 2], second: [[f64; 3]; 2], axis: usize) -> bool {
    let ([low, high], [other_low, other_high]) = (bounds_of(first.into_iter()), bounds_of(second.into_iter()));
    let straddles = |[from, to]: [[f64; 3]; 2], ends: [[f64; 3]; 2]| {
        let [a, b] = ends.map(|end| cross(difference(to, from), difference(end, from))[axis]);
        a.min(b) <= 0.0 && a.max(b) >= 0.0
    };
    (0..3).all(|a| low[a] <= other_high[a] && other_low[a] <= high[a])
        && straddles(first, second)
        && straddles(second, first)
}

impl Polygon {
    /// From its corners, which give the two axes other than `axis` in their order; or why they make no polygon.
    pub fn new(corners: &[[f64; 2]], axis: usize) -> Result<Self, String> {
        let mut points: Vec<_> =
            corners.iter().map(|&[a, b]| [[0.0, a, b], [a, 0.0, b], [a, b, 0.0]][axis]).zip(1..).collect();
        points.dedup_by_key(|point| point.0);
        if points.len() > 1 && points[0].0 == points[points.len() - 1].0 {
            points.pop();
        }
        let count = points.len();
        if count < 3 {
            return Err("a polygon needs three different points or more".into());
        }
        let edges: Vec<_> = (0..count).map(|i| [points[i].0, points[(i + 1) % count].0]).collect();
        let mut pairs = (0..count).flat_map(|i| (i + 2..count - usize::from(i == 0)).map(move |j| (i, j)));
        if let Some((i, j)) = pairs.find(|&(i, j)| meet(edges[i], edges[j], axis)) {
            return Err(format!(
                "the polygon crosses itself: the edge from point {} meets the one from point {}; list the points in their order round it",
                points[i].1, points[j].1
            ));
        }
        if edges
            .iter()
            .all(|[from, to]| cross(difference(*from, points[0].0), difference(*to, points[0].0))[axis] == 0.0)
        {
            return Err("the polygon has no area: its points lie on one line".into());
        }
        Ok(Self::of_edges(edges, axis))
    }

    /// From edges that make up closed loops.
    pub(super) fn of_edges(edges: Vec<[[f64; 3]; 2]>, axis: usize) -> Self {
        let mut bounds = bounds_of(edges.iter().flatten().copied());
        (bounds[0][axis], bounds[1][axis]) = (EVERYWHERE[0][axis], EVERYWHERE[1][axis]);
        Self { axis, edges, bounds }
    }

    pub fn spans(&self, line @ Line { axis, through }: Line) -> Vec<Span> {
        if axis == self.axis {
            let across = (axis + 1) % 3;
            let inside = |span: &Span| (span[0]..=span[1]).contains(&through[across]);
            let whole = self.spans(Line { axis: across, ..line }).iter().any(inside);
            return Vec::from_iter(whole.then_some([f64::NEG_INFINITY, f64::INFINITY]));
        }
        let (across, level) = (3 - axis - self.axis, through[3 - axis - self.axis]);
        let crossed = self.edges.iter().filter(|[from, to]| (from[across] <= level) != (to[across] <= level));
        let crossings = crossed.map(|[from, to]| {
            let share = (level - from[across]) / (to[across] - from[across]);
            (from[axis] + share * (to[axis] - from[axis]), if to[across] > level { 1 } else { -1 })
        });
        spans_between(crossings.collect())
    }

    /// From `point` to the nearest edge.
    pub fn distance(&self, mut point: [f64; 3]) -> f64 {
        point[self.axis] = 0.0;
        self.edges.iter().map(|&edge| distance_to_segment(point, edge)).fold(f64::INFINITY, f64::min)
    }
}
