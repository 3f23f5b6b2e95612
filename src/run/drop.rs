//! The figures of `drop.csv`. Each is collective, and has the same bits on any layout.

use super::Simulation;
use crate::case::{Case, DropMonitor};
use crate::grid::Var;
use crate::parallel::Reduction;
use crate::simd::Precise;
use crate::solver::{Sample, Terms};

/// The columns of the table. The two that need a shock and a round region are left out without them; later ones are then NaN.
pub fn columns(case: &Case) -> Vec<&'static str> {
    let scaled = if case.impact().is_some() { " t_over_t0 width_over_diameter" } else { "" };
    let weighted =
        " mass leading_edge_x velocity_x drag_coefficient t_star centre_x centre_y centre_z velocity_y velocity_z";
    let fragments = " fragments largest_diameter mean_diameter sauter_diameter";
    ["width height volume centroid_x centroid_y centroid_z", scaled, weighted, fragments]
        .iter()
        .flat_map(|names| names.split_whitespace())
        .collect()
}

/// The liquid as a whole, in the laboratory's frame.
pub struct Liquid {
    pub mass: f64,
    pub centre: [f64; 3],
    pub velocity: [f64; 3],
}

/// The liquid mass of a cell, and that times its place and its velocity. Only cells above the `least` density count.
struct LiquidMoments {
    least: f64,
    is_ideal: bool,
}

impl Terms<7> for LiquidMoments {
    #[inline(always)]
    fn of<V: Precise>(&self, cells: Sample<V>) -> [V; 7] {
        let density = cells.value(Var::DENSITY);
        let liquid = match self.is_ideal {
            true => V::splat(1.0),
            false => cells.setup.fluid.liquid_mass_fraction(density, cells.value(Var::TEMPERATURE)),
        };
        let share = (density - self.least).if_positive(liquid, V::zero());
        let (mass, [_, y, z], [u, v, w]) =
            (share * density * cells.volume(), cells.position, cells.velocity_in_laboratory());
        [mass, mass * (cells.x() + 0.5), mass * (y as f64 + 0.5), mass * (z as f64 + 0.5), mass * u, mass * v, mass * w]
    }
}

/// The highest of `densities`, from several maxima that do not wait for each other.
pub(super) fn highest(densities: &[f64]) -> f64 {
    let (chunks, rest) = densities.as_chunks::<8>();
    let higher = |a: f64, b: f64| if a > b { a } else { b };
    let each = chunks.iter().fold([0.0; 8], |each, chunk| std::array::from_fn(|i| higher(each[i], chunk[i])));
    each.iter().chain(rest).copied().fold(0.0, higher)
}

/// Where `profile` first rises above `level`, and where it last falls, in cells from its start.
fn span_above(profile: &[f64], level: f64) -> Option<[f64; 2]> {
    let (first, last) = (profile.iter().position(|&v| v > level)?, profile.iter().rposition(|&v| v > level)?);
    let overhang = |inside: usize, outside: Option<&f64>| {
        outside.map_or(0.5, |outside| (profile[inside] - level) / (profile[inside] - outside))
    };
    Some([
        first as f64 + 0.5 - overhang(first, profile.get(first.wrapping_sub(1))),
        last as f64 + 0.5 + overhang(last, profile.get(last + 1)),
    ])
}

impl Simulation<'_> {
    /// Each cell counts by its liquid mass, unless it is fog; in an ideal gas, by its mass if it is denser than `level`.
    pub fn liquid(&self, level: f64) -> Liquid {
        let (case, units, corner) = (self.case, self.units(), self.corner());
        let least = if case.is_ideal() { level } else { case.fog_level().unwrap_or(0.0) };
        let sums = self.solver.sums(&LiquidMoments { least, is_ideal: case.is_ideal() });
        // Around an axis, the means across it vanish.
        let mean =
            |first: usize, a: usize| if case.domain.axisymmetric && a > 0 { 0.0 } else { sums[first + a] / sums[0] };
        Liquid {
            mass: sums[0] * case.domain.cell_volume(),
            centre: [0, 1, 2].map(|a| corner[a] + mean(1, a) * units.spacing),
            velocity: [0, 1, 2].map(|a| mean(4, a) * units.velocity()),
        }
    }

    /// The width, height, volume and centroid of what is denser than the monitor's level, and its two ends along x.
    pub fn drop_shape(&self, &DropMonitor { density: level, through }: &DropMonitor) -> ([f64; 6], [f64; 2]) {
        let (domain, [nx, ny, _], corner) = (&self.case.domain, self.case.domain.cells, self.corner());
        // The density on the line along x, and the highest at each y.
        let (mut profiles, mut sums) = (vec![0.0; nx + ny], [0_u64; 4]);
        let parts = self.solver.fold_densities((profiles.clone(), sums), |(profiles, sums), [start, y, z], row| {
            let highest = highest(row);
            profiles[nx + y as usize] = highest.max(profiles[nx + y as usize]);
            if (y, z) == (through[1], through[2]) {
                profiles[start as usize..][..row.len()].copy_from_slice(row);
            }
            let (halves, row) =
                (if domain.axisymmetric { 2 * y + 1 } else { 2 }, if highest > level { row } else { &[] });
            for (x, _) in (start..).zip(row).filter(|cell| *cell.1 > level) {
                sums.iter_mut().zip([1, x, y, z]).for_each(|(sum, term)| *sum += (halves * term) as u64);
            }
        });
        for part in parts {
            profiles.iter_mut().zip(part.0).for_each(|(highest, density)| *highest = highest.max(density));
            sums.iter_mut().zip(part.1).for_each(|(sum, term)| *sum += term);
        }
        self.world.reduce(Reduction::Max, &mut profiles);
        self.world.reduce(Reduction::Sum, &mut sums);
        let [along, mut across] = <[_; 2]>::from(profiles.split_at(nx)).map(|profile| span_above(profile, level));
        let mut centroid = [0, 1, 2].map(|a| corner[a] + (sums[1 + a] as f64 / sums[0] as f64 + 0.5) * domain.spacing);
        if domain.axisymmetric {
            (across, centroid[1], centroid[2]) = (across.map(|[_, rim]| [-rim, rim]), 0.0, 0.0);
        }
        let [width, height] = [along, across].map(|span| span.map_or(0.0, |[low, high]| (high - low) * domain.spacing));
        let ends = along.map_or([f64::NAN; 2], |span| span.map(|x| corner[0] + x * domain.spacing));
        ([width, height, 0.5 * sums[0] as f64 * domain.cell_volume(), centroid[0], centroid[1], centroid[2]], ends)
    }

    /// In the order of [`columns`].
    pub fn drop_row(&self, monitor: &DropMonitor) -> Vec<f64> {
        let (impact, (shape, ends)) = (self.case.impact(), self.drop_shape(monitor));
        let Liquid { mass, centre, velocity } = self.liquid(monitor.density);
        let scaled = impact.map(|impact| [(self.time() - impact.time) / impact.time_scale, shape[0] / impact.diameter]);
        let leading_edge =
            ends[usize::from(impact.is_some_and(|impact| impact.axis == 0 && impact.stream.velocity[0] < velocity[0]))];
        let [drag, t_star] = impact.map_or([f64::NAN; 2], |impact| {
            let (time, speed, last) = (self.time(), velocity[impact.axis], &self.history.drop_speed);
            let (then, before) = last.get().unwrap_or((time, speed));
            // A row off the schedule, at the end of a job, must not change those of a resumed run.
            if self.step() == 0 || self.clock.is_due(self.case.monitors.every) {
                last.set(Some((time, speed)).filter(|_| speed.is_finite()));
            }
            let acceleration = if time > then { (speed - before) / (time - then) } else { 0.0 };
            let slip = impact.stream.velocity[impact.axis] - 0.5 * (speed + before);
            let drag = impact.mass_per_area * acceleration / (0.5 * impact.stream.density * slip * slip.abs());
            [drag, (time - impact.time) / impact.breakup_time]
        });
        let weighted =
            [mass, leading_edge, velocity[0], drag, t_star, centre[0], centre[1], centre[2], velocity[1], velocity[2]];
        let diameters = self.fragment_diameters(monitor.density);
        let moment = |power: i32| diameters.iter().map(|diameter| diameter.powi(power)).sum::<f64>();
        let fragments = [
            moment(0) + 0.0,
            diameters.last().copied().unwrap_or(f64::NAN),
            moment(1) / moment(0),
            moment(3) / moment(2),
        ];
        shape.into_iter().chain(scaled.into_iter().flatten()).chain(weighted).chain(fragments).collect()
    }
}
