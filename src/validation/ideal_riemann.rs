//! The exact Riemann solution of an ideal gas, with its vacuum. States are ρ, u and P.

pub struct IdealRiemann {
    gamma: f64,
    sides: [[f64; 3]; 2],
    /// Between the two waves; 0 in a vacuum.
    pressure: f64,
}

impl IdealRiemann {
    pub fn new(gamma: f64, sides: [[f64; 3]; 2]) -> Self {
        let (mut solution, mut bracket) = (Self { gamma, sides, pressure: 0.0 }, [-200.0, 100.0_f64]);
        for _ in 0..70 {
            let middle = 0.5 * (bracket[0] + bracket[1]);
            solution.pressure = middle.exp();
            bracket[usize::from(solution.star_speed(1) > solution.star_speed(0))] = middle;
        }
        solution
    }

    fn sound(&self, side: usize) -> f64 {
        (self.gamma * self.sides[side][2] / self.sides[side][0]).sqrt()
    }

    /// The velocity behind the wave that runs into `side`.
    fn star_speed(&self, side: usize) -> f64 {
        let (g, [density, u, p], star) = (self.gamma, self.sides[side], self.pressure);
        let change = if star > p {
            (star - p) * (2.0 / (density * ((g + 1.0) * star + (g - 1.0) * p))).sqrt()
        } else {
            2.0 * self.sound(side) / (g - 1.0) * ((star / p).powf(0.5 - 0.5 / g) - 1.0)
        };
        u + (2.0 * side as f64 - 1.0) * change
    }

    /// The speeds of the front and the back of the wave that runs into `side`, and the density behind it.
    fn wave(&self, side: usize) -> [f64; 3] {
        let (g, [density, u, p], sign) = (self.gamma, self.sides[side], 2.0 * side as f64 - 1.0);
        let (ratio, c) = (self.pressure / p, self.sound(side));
        if ratio > 1.0 {
            let speed = u + sign * c * ((g + 1.0) / (2.0 * g) * ratio + (g - 1.0) / (2.0 * g)).sqrt();
            [speed, speed, density * ((g + 1.0) * ratio + g - 1.0) / ((g - 1.0) * ratio + g + 1.0)]
        } else {
            [u + sign * c, self.star_speed(side) + sign * c * ratio.powf(0.5 - 0.5 / g), density * ratio.powf(1.0 / g)]
        }
    }

    pub fn fastest(&self) -> f64 {
        self.wave(0)[0].abs().max(self.wave(1)[0].abs())
    }

    /// At x/t = `speed`.
    pub fn density(&self, speed: f64) -> f64 {
        let side = usize::from(speed > self.star_speed(0));
        let (g, [density, u, _], sign) = (self.gamma, self.sides[side], 2.0 * side as f64 - 1.0);
        let [front, back, behind] = self.wave(side);
        if sign * (speed - front) > 0.0 {
            density
        } else if sign * (speed - back) < 0.0 {
            behind
        } else {
            density * ((2.0 + sign * (g - 1.0) * (speed - u) / self.sound(side)) / (g + 1.0)).powf(2.0 / (g - 1.0))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_matches_toros_table_for_sods_tube() {
        let sod = IdealRiemann::new(1.4, [[1.0, 0.0, 1.0], [0.125, 0.0, 0.1]]);
        for (found, expected) in [(sod.pressure, 0.30313), (sod.density(0.5), 0.42632), (sod.density(1.2), 0.26557)] {
            assert!((found - expected).abs() < 1e-5, "{found} is not {expected}");
        }
    }
}
