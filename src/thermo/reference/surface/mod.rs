//! A reference equation's free energy as a biquintic spline, which is twice differentiable.
//!
//! Density δ and temperature θ are over their critical values, and energies over RT_c. The spline is
//! of ψ = f − θ ln δ. Every property is a derivative of it, so the identities hold exactly.
//!
//! Each density has a floor in θ. Under it lie the equation's false loops, or what it
//! makes of the solid. There the spline is never read: the state is continued at constant c_v.

mod build;

use crate::simd::Precise;
use crate::thermo::table::{Axis, Bilinear, Ruler, quintic};
use crate::thermo::{Eos, Response};

/// Newton's method ends with a step below this share of θ, within this share of a cell of the one that it read.
const LAST_STEP: f64 = 1e-5;
const OVERREACH: f64 = 0.05;
const MOST_STEPS: usize = 30;

/// A θ, and the densities of the vapour and the liquid that coexist there.
type Phases = (f64, [f64; 2]);

#[derive(Debug)]
pub struct Surface {
    /// Its notes are the floors.
    densities: Axis,
    temperatures: Axis,
    /// For each power of the place along θ, the quintic along δ.
    cells: Vec<[[f64; 6]; 6]>,
    guesses: Option<Guesses>,
    /// c_v and (∂P/∂θ)/δ, on the spline's cells.
    slopes: Option<Bilinear<2>>,
    pub densest: f64,
    /// Densities up to this one have the dome under their floors.
    dome_width: f64,
    /// The lowest θ of coexistence, and the densities there.
    pub coldest: Phases,
}

/// First guesses of θ, along δ and along the octaves of the energy above a base.
#[derive(Debug)]
struct Guesses {
    base: f64,
    energies: Ruler,
    temperatures: Bilinear<1>,
}

/// A state, with what continues it to a temperature nearby.
struct Point<V> {
    response: Response<V>,
    energy: V,
    /// −∂ψ/∂θ
    entropy: V,
    /// ∂²P/∂δ∂θ
    stiffening: V,
}

/// The spline at one density, within one cell.
struct Isochore<V> {
    density: V,
    /// The quintics along θ of ψ, δ ∂ψ/∂δ and δ² ∂²ψ/∂δ².
    quintics: [[V; 6]; 3],
    /// The cell's lowest θ, and the reciprocal of its height.
    start: V,
    per_degree: V,
}

impl<V: Precise> Isochore<V> {
    #[inline(always)]
    fn at(&self, temperature: V) -> Point<V> {
        let (s, per_degree) = ((temperature - self.start) * self.per_degree, self.per_degree);
        let (psi, slope) = (quintic(self.quintics[0], s), quintic(self.quintics[1], s));
        let bend = quintic(self.quintics[2], s);
        let response = Response {
            pressure: self.density * (temperature + slope[0]),
            dp_drho: slope[0].fma(V::splat(2.0), temperature + bend[0]),
            dp_dt_over_rho: slope[1].fma(per_degree, V::splat(1.0)),
            cv: psi[2] * (temperature * per_degree * per_degree * -2.0),
        };
        let stiffening = slope[1].fma(V::splat(2.0), bend[1]).fma(per_degree, V::splat(1.0));
        Point {
            response,
            energy: psi[1].fma(-temperature * per_degree, psi[0]),
            entropy: -psi[1] * per_degree,
            stiffening,
        }
    }
}

impl Surface {
    #[inline(always)]
    fn isochore<V: Precise>(&self, density: V, temperature: V) -> Isochore<V> {
        let (column, row) = (self.densities.place(density), self.temperatures.place(temperature));
        let cell = V::look_up(&self.cells, column.cell.fma(V::splat(self.temperatures.cells() as f64), row.cell));
        let scale = density * column.per_unit;
        let mut quintics = [[V::zero(); 6]; 3];
        for n in 0..6 {
            let [value, slope, half_bend] = quintic(cell[n], column.within);
            (quintics[0][n], quintics[1][n], quintics[2][n]) =
                (value, slope * scale, half_bend * (scale * scale * 2.0));
        }
        Isochore { density, quintics, start: row.start, per_degree: row.per_unit }
    }

    /// The temperature nearest to `temperature` at which the spline may be read.
    #[inline(always)]
    fn readable<V: Precise>(&self, density: V, temperature: V) -> V {
        temperature.max(self.densities.place(density).note).min(V::splat(self.temperatures.end()))
    }

    /// The state at the readable temperature nearest to `temperature`, and that temperature.
    #[inline(always)]
    fn nearest<V: Precise>(&self, density: V, temperature: V) -> (Point<V>, V) {
        let temperature = self.readable(density, temperature);
        (self.isochore(density, temperature).at(temperature), temperature)
    }

    /// The response at `temperature`, which is `rise` above `point`. Under a floor in the dome, it is unstable.
    #[inline(always)]
    fn continue_to<V: Precise>(&self, point: &Point<V>, density: V, temperature: V, rise: V) -> Response<V> {
        let sunk = (self.densities.place(density).note - temperature).min(-density + self.dome_width);
        let stiffness = point.stiffening.fma(rise, point.response.dp_drho);
        let dp_drho = (density - self.dome_width).if_positive(stiffness.max(point.response.dp_drho * 0.5), stiffness);
        Response {
            pressure: (point.response.dp_dt_over_rho * density).fma(rise, point.response.pressure),
            dp_drho: sunk.if_positive(V::splat(-1.0), dp_drho),
            ..point.response
        }
    }
}

impl Eos for &Surface {
    fn max_density(&self) -> f64 {
        self.densest
    }

    #[inline(always)]
    fn response<V: Precise>(&self, density: V, temperature: V) -> Response<V> {
        let (point, read) = self.nearest(density, temperature);
        self.continue_to(&point, density, temperature, temperature - read)
    }

    #[inline(always)]
    fn energy<V: Precise>(&self, density: V, temperature: V) -> V {
        let (point, read) = self.nearest(density, temperature);
        point.response.cv.fma(temperature - read, point.energy)
    }

    fn entropy(&self, density: f64, temperature: f64) -> f64 {
        let (point, read) = self.nearest(density, temperature);
        point.entropy - density.ln() + point.response.cv * (temperature / read).ln()
    }

    #[inline(always)]
    fn entropy_slopes<V: Precise>(&self, density: V, temperature: V) -> [V; 2] {
        let slopes = self.slopes.as_ref().expect("a finished surface has them");
        slopes.at(self.densities.locate(density), self.temperatures.locate(temperature))
    }

    #[inline(always)]
    fn temperature<V: Precise>(&self, density: V, energy: V) -> V {
        self.invert(density, energy).0
    }

    /// Newton's method, with two steps for each cell that it reads. The guess nearly always finds the right one.
    /// A lane that has converged keeps its iterate, so its result does not depend on the others.
    #[inline(always)]
    fn invert<V: Precise>(&self, density: V, energy: V) -> (V, Response<V>) {
        let Guesses { base, energies, temperatures: guesses } =
            self.guesses.as_ref().expect("a finished surface has them");
        let level = energies.locate((energy - *base).max(V::splat(1.0)).octaves());
        let mut start = self.readable(density, guesses.at(self.densities.locate(density), level)[0]);
        let mut steps = 0;
        loop {
            let isochore = self.isochore(density, start);
            let first = isochore.at(start);
            let near = self.readable(density, start + (energy - first.energy) / first.response.cv);
            let point = isochore.at(near);
            let step = (energy - point.energy) / point.response.cv;
            let next = self.readable(density, near + step);
            let outside = ((near - isochore.start) * isochore.per_degree - 0.5).abs() - (0.5 + OVERREACH);
            let moving = outside.max((next - near).abs() - near * LAST_STEP);
            steps += 1;
            if steps == MOST_STEPS || !(-moving).any_negative() {
                return (near + step, self.continue_to(&point, density, near + step, step));
            }
            start = moving.if_positive(outside.if_positive(near, next), start);
        }
    }
}
