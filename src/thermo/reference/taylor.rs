//! Exact derivatives, to the second order in each of two variables.

use std::ops::{Add, Mul};

/// The coefficient `[i][j]` of xⁱyʲ in a function's series around a point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Taylor(pub [[f64; 3]; 3]);

impl Taylor {
    pub fn first(value: f64) -> Self {
        Self([[value, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0; 3]])
    }

    pub fn second(value: f64) -> Self {
        Self([[value, 1.0, 0.0], [0.0; 3], [0.0; 3]])
    }

    /// The derivatives `[i][j]`: i times in the first variable, and j times in the second.
    pub fn derivatives(self) -> [[f64; 3]; 3] {
        const FACTORIALS: [f64; 3] = [1.0, 1.0, 2.0];
        [0, 1, 2].map(|i| [0, 1, 2].map(|j| self.0[i][j] * FACTORIALS[i] * FACTORIALS[j]))
    }

    /// The function whose own series around this value is `series`.
    fn through(mut self, series: [f64; 5]) -> Self {
        self.0[0][0] = 0.0;
        series[..3].iter().rev().fold(self * series[4] + series[3], |sum, &term| sum * self + term)
    }

    pub fn exp(self) -> Self {
        let value = self.0[0][0].exp();
        self.through([1.0, 1.0, 2.0, 6.0, 24.0].map(|factorial| value / factorial))
    }

    pub fn ln(self) -> Self {
        let x = self.0[0][0];
        self.through([x.ln(), 1.0 / x, -0.5 / x.powi(2), 1.0 / (3.0 * x.powi(3)), -0.25 / x.powi(4)])
    }

    pub fn pow(self, power: f64) -> Self {
        let mut series = [self.0[0][0].powf(power); 5];
        for n in 1..5 {
            series[n] = series[n - 1] * (power + 1.0 - n as f64) / (n as f64 * self.0[0][0]);
        }
        self.through(series)
    }

    /// (self − `centre`)²
    pub fn square_from(self, centre: f64) -> Self {
        (self + -centre) * (self + -centre)
    }
}

impl Add for Taylor {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self([0, 1, 2].map(|i| [0, 1, 2].map(|j| self.0[i][j] + other.0[i][j])))
    }
}

impl Add<f64> for Taylor {
    type Output = Self;
    fn add(mut self, other: f64) -> Self {
        self.0[0][0] += other;
        self
    }
}

impl Mul for Taylor {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let mut product = Self::default();
        for i in 0..3 {
            for k in 0..3 - i {
                let ([a, b, c], [d, e, f], row) = (self.0[i], other.0[k], &mut product.0[i + k]);
                *row = [row[0] + a * d, row[1] + a * e + b * d, row[2] + a * f + b * e + c * d];
            }
        }
        product
    }
}

impl Mul<f64> for Taylor {
    type Output = Self;
    fn mul(self, other: f64) -> Self {
        Self(self.0.map(|row| row.map(|term| term * other)))
    }
}
