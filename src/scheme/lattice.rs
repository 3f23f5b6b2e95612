//! The product form of the D3Q27 equilibria.
//!
//! Everything on this lattice is a sum of products of one factor per axis. A factor has three
//! values: its populations at c = −1, 0, 1, or equivalently its moments of order 0, 1, 2.

use crate::simd::{Real, three};

/// The three values of a factor along one axis.
pub type Line<V> = [V; 3];

/// The nine values that share one c_x, indexed `[y][z]`.
pub type Sheet<V> = [[V; 3]; 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Populations,
    Moments,
}

impl Basis {
    /// The basis along `axis` of a grid with `axes` axes: nothing streams along a missing one.
    #[inline(always)]
    pub fn along(self, axis: usize, axes: usize) -> Self {
        if axis < axes { self } else { Self::Moments }
    }

    /// The factor with these moments.
    #[inline(always)]
    pub fn express<V: Real>(self, moments: Line<V>) -> Line<V> {
        match self {
            Self::Populations => populations(moments),
            Self::Moments => moments,
        }
    }
}

/// The populations with these moments.
#[inline(always)]
pub fn populations<V: Real>([zeroth, first, second]: Line<V>) -> Line<V> {
    let half = second * 0.5;
    [first.fma(V::splat(-0.5), half), zeroth - second, first.fma(V::splat(0.5), half)]
}

/// The moments of Ψ(ξ, ζ) (`eq:phi`).
#[inline(always)]
pub fn psi<V: Real>(xi: V, zeta: V) -> Line<V> {
    [V::splat(1.0), xi, zeta]
}

/// The first and second moment of χ, which is what the operators of `eq:Oa` add to E Ψ:
/// O E = uE + θu and O²E = (θ + u²)E + θ² + 2θu². So `eq:LBMeqG` reads
/// g = ρ(E ΨΨΨ + χΨΨ + ΨχΨ + ΨΨχ).
#[inline(always)]
pub fn chi<V: Real>(u: V, theta: V) -> [V; 2] {
    let flux = theta * u;
    [flux, flux.fma(u + u, theta * theta)]
}

/// Λ = ρu³ + 3ρu(θ − ⅓): the Maxwellian's third moment along an axis, less the lattice's
/// (`eq:correction`).
#[inline(always)]
pub fn third_moment_defect<V: Real>(density: V, u: V, pressure: V) -> V {
    u * (density * u).fma(u, pressure.fma(V::splat(3.0), -density))
}

/// Adds `y[j] z[k]` to each value of `sheet`.
#[inline(always)]
pub fn add_product<V: Real>(sheet: Sheet<V>, y: Line<V>, z: Line<V>) -> Sheet<V> {
    three!(|j| three!(|k| y[j].fma(z[k], sheet[j][k])))
}

/// The sheet to start a sum from. Unlike +0, adding to −0 costs the compiler nothing.
#[inline(always)]
pub fn empty<V: Real>() -> Sheet<V> {
    [[V::splat(-0.0); 3]; 3]
}

#[inline(always)]
pub fn scaled<V: Real>(line: Line<V>, factor: V) -> Line<V> {
    three!(|i| line[i] * factor)
}
