//! The product form of the D3Q27 equilibria.
//!
//! Everything on this lattice is a sum of products of one factor per axis. A factor has three
//! values: its populations at c = −1, 0, 1, or equivalently its moments of order 0, 1, 2.

use crate::simd::{Real, three};

/// The three values of a factor along one axis.
pub type Line<V> = [V; 3];

/// The nine values that share one c_x: a line along y for each index along z.
pub type Sheet<V> = [Line<V>; 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Populations,
    /// With the second one halved, which spares doubling the first.
    Moments,
}

/// The populations with these moments, the second of which is halved.
#[inline(always)]
pub fn halved_populations<V: Real>([zeroth, first, half]: Line<V>) -> Line<V> {
    [first.fma(V::splat(-0.5), half), half.fma(V::splat(-2.0), zeroth), first.fma(V::splat(0.5), half)]
}

/// Twice the populations with these moments.
#[inline(always)]
pub fn doubled_populations<V: Real>([zeroth, first, second]: Line<V>) -> Line<V> {
    [second - first, second.fma(V::splat(-2.0), zeroth * 2.0), second + first]
}

/// The moments of Ψ(ξ, ζ) (`eq:phi`).
#[inline(always)]
pub fn psi<V: Real>(xi: V, zeta: V) -> Line<V> {
    [V::splat(1.0), xi, zeta]
}

/// Λ = ρu³ + 3ρu(θ − ⅓): the Maxwellian's third moment along an axis, less the lattice's
/// (`eq:correction`).
#[inline(always)]
pub fn third_moment_defect<V: Real>(density: V, u: V, pressure: V) -> V {
    u * (density * u).fma(u, pressure.fma(V::splat(3.0), -density))
}

#[inline(always)]
pub fn plus<V: Real>(line: Line<V>, other: Line<V>) -> Line<V> {
    three!(|i| line[i] + other[i])
}

/// `line` + `factor` × `other`.
#[inline(always)]
pub fn add_scaled<V: Real>(line: Line<V>, other: Line<V>, factor: V) -> Line<V> {
    three!(|i| other[i].fma(factor, line[i]))
}

/// The line to start a sum from. Unlike +0, adding to −0 costs the compiler nothing.
#[inline(always)]
pub fn empty<V: Real>() -> Line<V> {
    [V::splat(-0.0); 3]
}
