//! The upwind flux at jumps, written as `docs/model.md` states it, for the plain reference.

use crate::plain::{Derived, Field, Flow, Model, Populations, dot, velocity};

const SECOND: [f64; 5] = [0.0, 1.0, -2.0, 1.0, 0.0];

fn in_steps(roughness: f64) -> f64 {
    (256.0 * ramp(roughness, 0.02, 0.08)).round() / 256.0
}

fn ramp(value: f64, low: f64, high: f64) -> f64 {
    ((value - low) / (high - low)).clamp(0.0, 1.0)
}

fn most(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).fold(0.0, f64::max)
}

fn pressure_scale(flow: &Flow, w: &Derived, n: usize) -> f64 {
    w.p[n].abs() + 0.004 * flow.rho[n] * w.c2[n].abs()
}

impl Model {
    pub fn jump_weight(&self, flow: &Flow, w: &Derived, n: usize) -> f64 {
        let second = |q: &Field| most((0..3).map(|a| self.stencil(q, n, a, SECOND)));
        let mixed = |a: usize| {
            (0..3)
                .map(|i| SECOND[1 + i] * self.stencil(&flow.rho, self.along(n, a, i as isize - 1), (a + 1) % 3, SECOND))
                .sum()
        };
        let density = second(&flow.rho).max(1.5 * most((0..3).map(mixed))) / (4.0 * flow.rho[n]);
        let pressure = second(&w.p) / (4.0 * pressure_scale(flow, w, n));
        let moving = most(flow.u.iter().map(second)) / (8.0 * w.c2[n].max(1e-200).sqrt());
        let around: Vec<_> = (0..9).map(|i| self.along(n, i / 3, i as isize % 3 - 1)).collect();
        if around.iter().any(|&m| self.is_cold(flow.t[m])) {
            let is_gas = around.iter().all(|&m| w.p[m] > flow.rho[m] * self.fluid[0] * flow.t[m] / 3.0);
            return f64::from(is_gas) * in_steps(moving);
        }
        if w.c2[n] < 0.0 { 1.0 } else { in_steps(density.max(pressure).max(moving)) }
    }

    pub fn face_weight(&self, weights: &Field, n: usize, axis: usize) -> f64 {
        let beside = |m: usize| (0..9).filter(|i| i / 3 != axis).map(move |i| self.along(m, i / 3, i as isize % 3 - 1));
        most(beside(n).chain(beside(self.along(n, axis, 1))).map(|m| weights[m]))
    }

    /// Each population crosses its faces in each of the six orders of the axes, with a sixth of its cargo.
    pub fn streamed_flux(&self, cargo: &[([Populations; 2], [Populations; 3])], n: usize, axis: usize) -> [f64; 5] {
        let mut flux = [0.0; 5];
        for (i, order) in (0..27)
            .flat_map(|i| [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]].map(|order| (i, order)))
        {
            let c = velocity(i);
            let leaves = self.along(n, axis, isize::from(c[axis] < 0));
            let ([f, g], defect) =
                &cargo[order.iter().take_while(|&&a| a != axis).fold(leaves, |m, &a| self.along(m, a, -c[a]))];
            let [x, y, z] = [0, 1, 2].map(|a| c[a] as f64 * f[i] + defect[a][i]);
            flux.iter_mut()
                .zip([f[i], x, y, z, g[i]])
                .for_each(|(flux, carried)| *flux += c[axis] as f64 * carried / 6.0);
        }
        flux
    }

    /// ρ, u, P and ρe on one `side` of cell `n` along `axis`, half a step on.
    fn edge(&self, flow: &Flow, w: &Derived, n: usize, axis: usize, side: f64) -> [f64; 6] {
        let at = |m: usize| [flow.rho[m], flow.u[0][m], flow.u[1][m], flow.u[2][m], w.p[m], flow.rho[m] * w.e[m]];
        let q @ [rho, u, v, z, p, energy] = at(n);
        let slopes = [0, 1, 2].map(|a| {
            [0, 1, 2, 3, 4, 5].map(|i| {
                let (back, forth) = (q[i] - at(self.along(n, a, -1))[i], at(self.along(n, a, 1))[i] - q[i]);
                f64::from(back * forth > 0.0)
                    * (2.0 * back.abs()).min(2.0 * forth.abs()).min(0.5 * (back + forth).abs()).copysign(back)
            })
        });
        let divergence: f64 = (0..3).map(|a| slopes[a][1 + a]).sum();
        let [x, y, third] = [0, 1, 2].map(|a| (slopes[a][4] - w.force[a][n]) / rho);
        let pushed = [rho * divergence, x, y, third, rho * w.c2[n] * divergence, (energy + p) * divergence];
        let later = [0, 1, 2, 3, 4, 5].map(|i| q[i] - 0.5 * (dot([u, v, z], slopes.map(|slope| slope[i])) + pushed[i]));
        let holds = |i: usize| later[i] > 0.5 * most(slopes.map(|slope| slope[i]));
        if holds(0) && (holds(4) || 10.0 * p <= rho * w.c2[n]) {
            [0, 1, 2, 3, 4, 5].map(|i| later[i] + 0.5 * side * slopes[axis][i])
        } else {
            q
        }
    }

    /// In the form of Toro's book, with the viscous stress and the conduction.
    pub fn upwind_flux(&self, flow: &Flow, w: &Derived, n: usize, axis: usize) -> [f64; 5] {
        let cells = [n, self.along(n, axis, 1)];
        let edges = [0, 1].map(|i| self.edge(flow, w, cells[i], axis, 1.0 - 2.0 * i as f64));
        let (rho, u, p) = (edges.map(|q| q[0]), edges.map(|q| q[1 + axis]), edges.map(|q| q[4]));
        let c = [0, 1].map(|i| w.c2[cells[i]].abs().max(0.5 * p[i].abs() / rho[i]).sqrt());
        let s = [(u[0] - c[0]).min(u[1] - c[1]), (u[0] + c[0]).max(u[1] + c[1])];
        let swept = [0, 1].map(|i| rho[i] * (s[i] - u[i]));
        let star = (p[1] - p[0] + swept[0] * u[0] - swept[1] * u[1]) / (swept[0] - swept[1]);
        let fields = edges.map(|[rho, u, v, z, _, energy]| {
            [rho, rho * u, rho * v, rho * z, energy + 0.5 * rho * (u * u + v * v + z * z)]
        });
        let euler =
            |i: usize, v: usize| u[i] * fields[i][v] + p[i] * (f64::from(v == 1 + axis) + f64::from(v == 4) * u[i]);

        let strength = |m: usize, b: usize| {
            let [back, forth] = [-1, 1].map(|steps| self.along(m, b, steps));
            (w.p[forth] - w.p[back]) / (pressure_scale(flow, w, back) + pressure_scale(flow, w, forth))
        };
        let grazing =
            ramp(most(cells.iter().flat_map(|&m| [1, 2].map(|turn| strength(m, (axis + turn) % 3)))), 0.3, 0.6);
        let [mu, eta, k, _] = self.transport;
        let stress = |m: usize| {
            let divergence: f64 = (0..3).map(|a| self.d(&flow.u[a], m, a)).sum();
            [0, 1, 2].map(|b| {
                mu * (self.d(&flow.u[b], m, axis) + self.d(&flow.u[axis], m, b))
                    + f64::from(b == axis) * (eta - 2.0 / 3.0 * mu) * divergence
            })
        };
        [0, 1, 2, 3, 4].map(|v| {
            let i = usize::from(star <= 0.0);
            let per_mass = match v {
                4 => fields[i][4] / rho[i] + (star - u[i]) * (star + p[i] / swept[i]),
                _ if v == 1 + axis => star,
                _ => fields[i][v] / rho[i],
            };
            let hllc =
                euler(i, v) + [s[0].min(0.0), s[1].max(0.0)][i] * (swept[i] / (s[i] - star) * per_mass - fields[i][v]);
            let (low, high) = (s[0].min(0.0), s[1].max(0.0));
            let hll =
                (high * euler(0, v) - low * euler(1, v) + low * high * (fields[1][v] - fields[0][v])) / (high - low);
            let viscous = cells.map(|m| match v {
                0 => 0.0,
                4 => dot(stress(m), [0, 1, 2].map(|b| flow.u[b][m])),
                _ => stress(m)[v - 1],
            });
            hllc + grazing * (hll - hllc)
                - 0.5 * (viscous[0] + viscous[1])
                - f64::from(v == 4) * k * (flow.t[cells[1]] - flow.t[n])
        })
    }
}
