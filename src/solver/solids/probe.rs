//! Points in the fluid at which the flow is interpolated.

use super::chart::{Chart, beside, centre};
use super::courier::{Delivery, Orders};
use crate::geometry::{along, difference};
use crate::grid::Region;
use crate::simd::dot;

/// A probe is moved out in such steps, and so many, until only fluid cells surround it.
const STEP: f64 = 0.125;
const STEPS: u32 = 20;

/// Cells and their weights, the heaviest first.
pub struct Spot {
    cells: Vec<([isize; 3], f64)>,
    /// How far along its ray it lies.
    pub distance: f64,
}

/// The same, with slots in place of the cells.
pub struct Probe(Box<[(u32, f32)]>);

impl Chart<'_> {
    /// The cells around `point`, which stays within the outermost centres of the domain.
    fn around(&self, point: [f64; 3]) -> Vec<([isize; 3], f64)> {
        let point = [0, 1, 2].map(|a| {
            if self.periodic[a] { point[a] - 0.5 } else { (point[a] - 0.5).clamp(0.0, self.cells[a] as f64 - 1.0) }
        });
        let (first, mut cells) = (point.map(|x| x.floor() as isize), vec![]);
        for offset in Region::of([0, 1, 2].map(|a| if a < self.axes { 2 } else { 1 })).cells() {
            let shares = (0..self.axes).map(|a| 1.0 - (point[a] - (first[a] + offset[a]) as f64).abs());
            cells.extend(
                shares.clone().all(|share| share > 1e-4).then(|| (beside(first, offset), shares.product::<f64>())),
            );
        }
        cells
    }

    /// The first spot in the fluid on the ray from `start` along `direction`, from the distance `least` on. In a corner or a
    /// gap that has no room, it does without some of its cells.
    pub fn spot(&self, start: [f64; 3], direction: [f64; 3], least: f64) -> Option<Spot> {
        let (mut best, mut most) = (vec![], 0.0);
        for step in 0..=STEPS {
            let mut cells = self.around(along(start, direction, least + STEP * f64::from(step)));
            let count = cells.len();
            cells.retain(|cell| self.is_fluid(cell.0));
            let (total, is_whole) = (cells.iter().map(|cell| cell.1).sum::<f64>(), cells.len() == count);
            if is_whole || total > most + 1e-4 {
                (best, most) = (cells, total);
            }
            if is_whole {
                break;
            }
        }
        best.iter_mut().for_each(|cell| cell.1 /= most);
        best.sort_by(|a, b| b.1.total_cmp(&a.1));
        let distance =
            best.iter().map(|&(cell, weight)| weight * dot(difference(centre(cell), start), direction)).sum::<f64>();
        (!best.is_empty()).then_some(Spot { cells: best, distance })
    }

    /// The fluid cells nearest to `cell`, within `reach` layers.
    pub fn nearest_fluid(&self, cell: [isize; 3], reach: isize) -> Option<Spot> {
        let around = Region::of([1; 3]).moved(cell).grown(self.axes, reach).cells();
        let fluid: Vec<_> = around.filter(|&other| self.is_in_domain(other) && self.is_fluid(other)).collect();
        let squared = |other: &[isize; 3]| (0..3).map(|a| (other[a] - cell[a]).pow(2)).sum::<isize>();
        let least = fluid.iter().map(squared).min()?;
        let nearest = fluid.iter().filter(|other| squared(other) == least);
        Some(Spot {
            cells: nearest.clone().map(|&other| (other, 1.0 / nearest.clone().count() as f64)).collect(),
            distance: 0.0,
        })
    }
}

impl Spot {
    pub fn order(&self, chart: &Chart, orders: &mut Orders) -> Probe {
        Probe(self.cells.iter().map(|&(cell, weight)| (orders.slot(chart.wrapped(cell)), weight as f32)).collect())
    }
}

impl Probe {
    /// The values of its cells, each with its weight.
    #[inline]
    pub fn cells<const N: usize>(&self, delivery: &Delivery<N>) -> impl Iterator<Item = ([f64; N], f64)> {
        self.0.iter().map(|&(slot, weight)| (delivery.get(slot), f64::from(weight)))
    }

    /// The values at its point. Where they are uniform, they are exact.
    pub fn mean<const N: usize>(&self, delivery: &Delivery<N>) -> [f64; N] {
        let first = delivery.get(self.0[0].0);
        self.cells(delivery)
            .fold(first, |mean, (values, weight)| std::array::from_fn(|i| mean[i] + weight * (values[i] - first[i])))
    }
}
