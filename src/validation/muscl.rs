//! The yardstick for shock tubes: finite volumes with minmod slopes of ρ, u and P, the HLL flux,
//! and Heun's method at a Courant number of 0.5.

use crate::thermo::{Fluid, State};

type Conserved = [f64; 3];

fn conserved(fluid: &Fluid, state: &State) -> Conserved {
    [state.density, state.density * state.velocity[0], fluid.bulk_energy(state)]
}

fn primitive(fluid: &Fluid, &[density, momentum, energy]: &Conserved) -> [f64; 3] {
    let u = momentum / density;
    [
        density,
        u,
        fluid.pressure(&State::at_rest(density, fluid.temperature_at_energy(density, energy / density - 0.5 * u * u))),
    ]
}

/// The flux between two states given as ρ, u and P, and the fastest wave between them.
fn hll(fluid: &Fluid, sides: [[f64; 3]; 2]) -> (Conserved, f64) {
    let [(left, left_flux, u_left, c_left), (right, right_flux, u_right, c_right)] = sides.map(|[density, u, p]| {
        let state = State {
            density,
            temperature: fluid.temperature_at_pressure(density, p).unwrap_or(f64::NAN),
            velocity: [u, 0.0, 0.0],
        };
        let w = conserved(fluid, &state);
        (w, [w[1], w[1] * u + p, (w[2] + p) * u], u, fluid.sound_speed(&state))
    });
    let (slow, fast) =
        ((u_left - c_left).min(u_right - c_right).min(0.0), (u_left + c_left).max(u_right + c_right).max(0.0));
    (
        [0, 1, 2]
            .map(|i| (fast * left_flux[i] - slow * right_flux[i] + slow * fast * (right[i] - left[i])) / (fast - slow)),
        fast.max(-slow),
    )
}

/// The rate of change of each cell times its width, and the fastest wave.
fn rates(fluid: &Fluid, cells: &[Conserved], closed: bool) -> (Vec<Conserved>, f64) {
    let primitives: Vec<_> = cells.iter().map(|cell| primitive(fluid, cell)).collect();
    let at = |i: isize| {
        let inside = i.clamp(0, cells.len() as isize - 1);
        if !closed || inside == i {
            return primitives[inside as usize];
        }
        let [density, u, p] = primitives[(2 * inside - i + (i - inside).signum()) as usize];
        [density, -u, p]
    };
    let minmod = |a: f64, b: f64| if a * b > 0.0 { a.abs().min(b.abs()).copysign(a) } else { 0.0 };
    let edge = |i: isize, side: f64| {
        [0, 1, 2].map(|v| at(i)[v] + side * minmod(at(i)[v] - at(i - 1)[v], at(i + 1)[v] - at(i)[v]))
    };
    let faces: Vec<_> = (0..=cells.len() as isize).map(|i| hll(fluid, [edge(i - 1, 0.5), edge(i, -0.5)])).collect();
    let rates = faces.windows(2).map(|pair| [0, 1, 2].map(|v| pair[0].0[v] - pair[1].0[v])).collect();
    (rates, faces.iter().map(|face| face.1).fold(0.0, f64::max))
}

/// The density at `end` in a tube of unit length and `count` cells, which starts as `start` of the position.
/// Its ends are mirrors if it is `closed`.
pub fn density(fluid: &Fluid, start: impl Fn(f64) -> State, closed: bool, count: usize, end: f64) -> Vec<f64> {
    let mut cells: Vec<_> = (0..count).map(|i| conserved(fluid, &start((i as f64 + 0.5) / count as f64))).collect();
    let mut left = end * count as f64;
    while left > 0.0 {
        let (first, fastest) = rates(fluid, &cells, closed);
        let step = left.min(0.5 / fastest);
        let moved = |cells: &[Conserved], rates: &[Conserved], step: f64| -> Vec<Conserved> {
            cells.iter().zip(rates).map(|(cell, rate)| [0, 1, 2].map(|v| cell[v] + step * rate[v])).collect()
        };
        let second = rates(fluid, &moved(&cells, &first, step), closed).0;
        cells = moved(&moved(&cells, &first, 0.5 * step), &second, 0.5 * step);
        left -= step;
    }
    cells.into_iter().map(|cell| cell[0]).collect()
}
