//! The HLLC flux, which keeps a contact exactly.
//!
//! Along a strong shock it would grow a carbuncle, so there it turns into HLL's.

use super::Edge;
use crate::simd::{Real, dot, five};

/// What passes through a face.
pub struct Passage<V> {
    /// Of ρ, ρu and ρE, with the normal component first. It has the viscous stress, but no conduction.
    pub flux: [V; 5],
    /// The normal velocity and the pressure on the face.
    pub speed: V,
    pub pressure: V,
}

/// The conserved fields of `edge`, and their flux.
#[inline(always)]
fn conserved<V: Real>(edge: &Edge<V>) -> [[V; 5]; 2] {
    let (density, [u, v, w]) = (edge.density, edge.velocity);
    let energy = (density * 0.5).fma(dot(edge.velocity, edge.velocity), edge.internal_energy);
    let fields = [density, density * u, density * v, density * w, energy];
    let flux = five!(|i| match i {
        1 => fields[1] * u + edge.pressure,
        4 => (energy + edge.pressure) * u,
        _ => fields[i] * u,
    });
    [fields, flux]
}

#[inline(always)]
pub fn hllc<V: Real>(left: &Edge<V>, right: &Edge<V>) -> Passage<V> {
    let (u_left, u_right, zero) = (left.velocity[0], right.velocity[0], V::zero());
    let slow = (u_left - left.sound_speed).min(u_right - right.sound_speed);
    let fast = (u_left + left.sound_speed).max(u_right + right.sound_speed);
    // The mass that each acoustic wave sweeps up, and the contact's speed and pressure.
    let (m_left, m_right) = (left.density * (u_left - slow), right.density * (fast - u_right));
    let shared = (m_left + m_right).recip();
    let speed = ((m_left * u_left + m_right * u_right) + (left.pressure - right.pressure)) * shared;
    let pressure =
        ((m_right * left.pressure + m_left * right.pressure) + (m_left * m_right) * (u_left - u_right)) * shared;

    let ([w_left, f_left], [w_right, f_right]) = (conserved(left), conserved(right));
    // On the upwind side of the contact: its wave, and whether the face lies behind that wave.
    let wave = speed.if_positive(slow, fast);
    let (is_behind, across) = (speed.if_positive(-slow, fast), (wave - speed).recip());
    let (lowest, highest) = (slow.min(zero), fast.max(zero));
    let (grazing, spread) = (left.grazing_shock.max(right.grazing_shock), (highest - lowest).recip());
    let flux = five!(|i| {
        let (fields, flux) = (speed.if_positive(w_left[i], w_right[i]), speed.if_positive(f_left[i], f_right[i]));
        let carried = speed * (wave * fields - flux);
        let star = match i {
            1 => carried + wave * pressure,
            4 => carried + wave * pressure * speed,
            _ => carried,
        };
        let contact = is_behind.if_positive(star * across, flux);
        let hll = ((highest * f_left[i] - lowest * f_right[i]) + lowest * highest * (w_right[i] - w_left[i])) * spread;
        let inviscid = grazing.fma(hll - contact, contact);
        match i {
            0 => inviscid,
            4 => inviscid - (left.work + right.work) * 0.5,
            _ => inviscid - (left.traction[(i + 2) % 3] + right.traction[(i + 2) % 3]) * 0.5,
        }
    });
    Passage {
        flux,
        speed: is_behind.if_positive(speed, speed.if_positive(u_left, u_right)),
        pressure: is_behind.if_positive(pressure, speed.if_positive(left.pressure, right.pressure)),
    }
}
