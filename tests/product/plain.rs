//! Both collisions on D3Q27, written as `docs/model.md` states them and with no thought for speed:
//! 54 stored populations a cell, a periodic box, a van der Waals fluid, lattice units.

pub type Field = Vec<f64>;
pub type Populations = [f64; 27];

pub struct Model {
    pub cells: [usize; 3],
    pub bgk: bool,
    /// R, c_v, a, b.
    pub fluid: [f64; 4],
    /// μ, η, k, κ.
    pub transport: [f64; 4],
    pub gravity: [f64; 3],
    /// C_μ, C_η, C_k, C_σ, and the cap.
    pub artificial: [f64; 5],
}

pub struct Flow {
    pub rho: Field,
    pub t: Field,
    pub u: [Field; 3],
}

pub fn velocity(i: usize) -> [isize; 3] {
    [i / 9, i / 3 % 3, i % 3].map(|c| c as isize - 1)
}

/// The weight of the moment of `order` in the population with velocity `c`, from `eq:phi`.
fn weight(c: isize, order: usize) -> f64 {
    let c = c as f64;
    [1.0 - c * c, c / 2.0, (3.0 * c * c - 2.0) / 2.0][order]
}

/// The populations of a product of three factors, each given by its moments.
fn product(factors: [[f64; 3]; 3]) -> Populations {
    std::array::from_fn(|i| {
        (0..3).map(|a| (0..3).map(|order| weight(velocity(i)[a], order) * factors[a][order]).sum::<f64>()).product()
    })
}

/// `eq:LBMeqG` over ρ. The operators generate the moments of (v²/2 + e − 3θ/2) times a Maxwellian.
fn energy_equilibrium(u: [f64; 3], e: f64, theta: f64) -> Populations {
    let gauss = |u: f64| {
        [1.0, u, u * u + theta, u.powi(3) + 3.0 * u * theta, u.powi(4) + 6.0 * u * u * theta + 3.0 * theta * theta]
    };
    let with_square_of = |axis: usize| {
        product([0, 1, 2].map(|a| [0, 1, 2].map(|order| gauss(u[a])[order + if a == axis { 2 } else { 0 }])))
    };
    let (plain, squares) = (with_square_of(3), [0, 1, 2].map(with_square_of));
    std::array::from_fn(|i| (e - 1.5 * theta) * plain[i] + 0.5 * (squares[0][i] + squares[1][i] + squares[2][i]))
}

/// ½ c·q on the six axis velocities.
fn axis_flux(i: usize, q: [f64; 3]) -> f64 {
    let c = velocity(i);
    if c.iter().map(|c| c * c).sum::<isize>() == 1 { 0.5 * dot(c.map(|c| c as f64), q) } else { 0.0 }
}

pub fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|i| a[i] * b[i]).sum()
}

/// What a collision needs, cell by cell.
pub struct Derived {
    pub p: Field,
    pub e: Field,
    h: Field,
    pub c2: Field,
    laplacian: Field,
    pub force: [Field; 3],
    lambda: [Field; 3],
    /// The artificial μ, η and k, and the two sensors.
    artificial: [Field; 5],
}

impl Model {
    pub fn field(&self, value: impl Fn(usize) -> f64) -> Field {
        (0..self.cells.iter().product()).map(value).collect()
    }

    pub fn moved(&self, n: usize, by: [isize; 3]) -> usize {
        let [nx, ny, _] = self.cells;
        let position = [n % nx, n / nx % ny, n / (nx * ny)];
        let [x, y, z] = [0, 1, 2].map(|a| (position[a] as isize + by[a]).rem_euclid(self.cells[a] as isize) as usize);
        x + nx * (y + ny * z)
    }

    pub fn along(&self, n: usize, axis: usize, steps: isize) -> usize {
        self.moved(n, [0, 1, 2].map(|a| if a == axis { steps } else { 0 }))
    }

    pub fn stencil(&self, q: &Field, n: usize, axis: usize, weights: [f64; 5]) -> f64 {
        (0..5).map(|i| weights[i] * q[self.along(n, axis, i as isize - 2)]).sum()
    }

    pub fn d(&self, q: &Field, n: usize, axis: usize) -> f64 {
        self.stencil(q, n, axis, [0.0, -0.5, 0.0, 0.5, 0.0])
    }

    fn laplacian(&self, q: &Field) -> Field {
        self.field(|n| (0..3).map(|a| self.stencil(q, n, a, [0.0, 1.0, -2.0, 1.0, 0.0])).sum())
    }

    fn force(&self, rho: &Field) -> [Field; 3] {
        let laplacian = self.laplacian(rho);
        [0, 1, 2].map(|a| self.field(|n| rho[n] * (self.transport[3] * self.d(&laplacian, n, a) + self.gravity[a])))
    }

    fn sensor(&self, q: &Field) -> Field {
        let rough =
            self.field(|n| (0..3).map(|a| self.stencil(q, n, a, [1.0, -4.0, 6.0, -4.0, 1.0])).sum::<f64>().abs());
        (0..3).fold(rough, |q, a| self.field(|n| self.stencil(&q, n, a, [1.0, 4.0, 6.0, 4.0, 1.0]) / 16.0))
    }

    /// Whether an interface may lie at this temperature.
    pub fn is_cold(&self, temperature: f64) -> bool {
        self.transport[3] > 0.0 && temperature < 1.0
    }

    /// The grid varies along this many of its first axes.
    pub fn axes(&self) -> usize {
        1 + self.cells.iter().rposition(|&n| n > 1).unwrap_or(0)
    }

    pub fn pressure(&self, Flow { rho, t, .. }: &Flow) -> Field {
        let [r, _, a, b] = self.fluid;
        self.field(|n| rho[n] * r * t[n] / (1.0 - b * rho[n]) - a * rho[n] * rho[n])
    }

    fn derive(&self, flow @ Flow { rho, t, u }: &Flow) -> Derived {
        let ([r, cv, a, b], [c_mu, c_eta, c_k, _, cap]) = (self.fluid, self.artificial);
        let (p, e) = (self.pressure(flow), self.field(|n| cv * t[n] - a * rho[n]));
        let c2 = self.field(|n| r * t[n] * (1.0 + r / cv) / (1.0 - b * rho[n]).powi(2) - 2.0 * a * rho[n]);
        let strain = |n: usize| {
            if !self.bgk && !self.is_cold(t[n]) {
                let divergence: f64 = (0..3).map(|x| self.d(&u[x], n, x)).sum();
                let curl = [0, 1, 2].map(|x| self.d(&u[(x + 1) % 3], n, x) - self.d(&u[x], n, (x + 1) % 3));
                return divergence.abs().powi(3) / (divergence * divergence + dot(curl, curl) + 1e-290);
            }
            0.5 * (0..9)
                .map(|i| (self.d(&u[i / 3], n, i % 3) + self.d(&u[i % 3], n, i / 3)).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        let ds = |n: usize| {
            [0, 1, 2].map(|x| cv / t[n] * self.d(t, n, x) - r / (rho[n] * (1.0 - b * rho[n])) * self.d(rho, n, x))
        };
        let (strain, entropy) =
            (self.sensor(&self.field(strain)), self.sensor(&self.field(|n| dot(ds(n), ds(n)).sqrt())));
        Derived {
            h: self.field(|n| e[n] + p[n] / rho[n]),
            laplacian: self.laplacian(rho),
            force: self.force(rho),
            lambda: [0, 1, 2].map(|x| {
                self.field(|n| rho[n] * u[x][n].powi(3) + 3.0 * rho[n] * u[x][n] * (p[n] / rho[n] - 1.0 / 3.0))
            }),
            artificial: [
                self.field(|n| rho[n] * (c_mu * strain[n]).min(cap)),
                self.field(|n| rho[n] * (c_eta * strain[n]).min(cap)),
                self.field(|n| rho[n] * (c_k * c2[n].max(0.0).sqrt() * entropy[n]).min(cap * cv)),
                strain,
                entropy,
            ],
            p,
            e,
            c2,
        }
    }

    /// The paper's f^eq and g^eq, its f* and g*, and β.
    fn attractors(&self, flow: &Flow, w: &Derived, n: usize) -> ([[Populations; 2]; 2], f64) {
        let ([_, cv, a, _], [mu, eta, k]) = (self.fluid, [0, 1, 2].map(|i| self.transport[i] + w.artificial[i][n]));
        let (rho, u, p, force) =
            (flow.rho[n], [0, 1, 2].map(|x| flow.u[x][n]), w.p[n], [0, 1, 2].map(|x| w.force[x][n]));
        let (theta, divergence) = (p / rho, (0..3).map(|x| self.d(&flow.u[x], n, x)).sum::<f64>());
        let alpha = 5.0 / 3.0 - rho * w.c2[n] / p - eta / mu;
        let (u_star, theta_star) = ([0, 1, 2].map(|x| u[x] + force[x] / rho), theta + alpha * theta * divergence);
        let t_star = flow.t[n] - dot(force, force) / (2.0 * rho * rho * cv);
        let phi = [0, 1, 2].map(|x| {
            let sign = f64::from(u[x] > 0.0) - f64::from(u[x] < 0.0);
            -self.stencil(&w.lambda[x], n, x, [0.0, -(1.0 + sign) / 2.0, sign, (1.0 - sign) / 2.0, 0.0]) / rho
        });
        let q = [0, 1, 2].map(|x| p * (self.d(&w.h, n, x) - k / mu * self.d(&flow.t, n, x)));
        let f_eq = product(u.map(|u| [1.0, u, theta + u * u])).map(|f| rho * f);
        let f_star =
            product([0, 1, 2].map(|x| [1.0, u_star[x], theta_star + u_star[x].powi(2) + phi[x]])).map(|f| rho * f);
        let g_star = energy_equilibrium(u_star, cv * t_star - a * rho, theta_star);
        let g_star = std::array::from_fn(|i| rho * g_star[i] + axis_flux(i, q));
        ([[f_eq, energy_equilibrium(u, w.e[n], theta).map(|g| rho * g)], [f_star, g_star]], 1.0 / (2.0 * mu / p + 1.0))
    }

    /// f′ and g′ of the regularized collision, and the Galilean correction of each momentum component.
    fn regularized(&self, flow: &Flow, w: &Derived, n: usize) -> ([Populations; 2], [Populations; 3]) {
        let [mu, eta] = [0, 1].map(|i| self.transport[i] + w.artificial[i][n]);
        let (rho, u, p, force) =
            (flow.rho[n], [0, 1, 2].map(|x| flow.u[x][n]), w.p[n], [0, 1, 2].map(|x| w.force[x][n]));
        let divergence: f64 = (0..3).map(|x| self.d(&flow.u[x], n, x)).sum();
        let balancing = |a: usize| {
            let [rho_aa, laplacian_aa] =
                [&flow.rho, &w.laplacian].map(|q| self.stencil(q, n, a, [0.0, 1.0, -2.0, 1.0, 0.0]));
            self.transport[3]
                * (rho_aa * w.laplacian[n] - self.d(&flow.rho, n, a) * self.d(&w.laplacian, n, a)
                    + 3.0 * rho * laplacian_aa)
                / 12.0
        };
        let stress = |a: usize, b: usize| {
            let trace = f64::from(a == b) * divergence;
            (p / 2.0 - mu) * (self.d(&flow.u[a], n, b) + self.d(&flow.u[b], n, a) - 2.0 / 3.0 * trace) - eta * trace
                + f64::from(a == b) * balancing(a)
        };
        let theta = p / rho + 0.5 * (5.0 / 3.0 * p / rho - w.c2[n]) * divergence;
        let (xi, energy) =
            ([0, 1, 2].map(|a| u[a] + force[a] / (2.0 * rho)), w.e[n] + 0.5 * dot(u, u) + dot(u, force) / (2.0 * rho));
        let psi = |a: usize| [1.0, xi[a], theta + xi[a] * xi[a] + stress(a, a) / rho];
        let replacing =
            |axis: usize, factor: [f64; 3]| product([0, 1, 2].map(|a| if a == axis { factor } else { psi(a) }));
        let sheared =
            [0, 1, 2].map(|c| product([0, 1, 2].map(|a| if a == c { psi(a) } else { [0.0, 1.0, 2.0 * xi[a]] })));
        let heated = [0, 1, 2].map(|a| replacing(a, [0.0, theta * xi[a], theta * theta + 2.0 * theta * xi[a] * xi[a]]));
        let conductivity = f64::from(self.is_cold(flow.t[n])) * w.artificial[2][n];
        let q = [0, 1, 2].map(|a| dot(u, [0, 1, 2].map(|b| stress(a, b))) - conductivity * self.d(&flow.t, n, a));
        let base = replacing(0, psi(0));
        let f: Populations = std::array::from_fn(|i| {
            rho * base[i] + (0..3).map(|c| stress((c + 1) % 3, (c + 2) % 3) * sheared[c][i]).sum::<f64>()
        });
        let g = std::array::from_fn(|i| {
            energy * f[i] + rho * (heated[0][i] + heated[1][i] + heated[2][i]) + axis_flux(i, q)
        });
        ([f, g], [0, 1, 2].map(|a| replacing(a, [0.0, 0.0, w.lambda[a][n]])))
    }

    /// The regularized step's fluxes through the face after cell `n` along `axis`.
    fn face_flux(&self, flow: &Flow, w: &Derived, conserved: &[Field; 5], n: usize, axis: usize) -> [f64; 5] {
        let with = |weights: [f64; 5]| move |q: &Field| self.stencil(q, n, axis, weights);
        let [mean, jump, curvature, third] = [
            [0.0, 0.0, 0.5, 0.5, 0.0],
            [0.0, 0.0, -1.0, 1.0, 0.0],
            [0.0, 1.0, -1.0, -1.0, 1.0],
            [0.0, -1.0, 3.0, -3.0, 1.0],
        ]
        .map(with);
        let (u, rho, p, c2) = (&flow.u[axis], mean(&flow.rho), mean(&w.p), mean(&w.c2));
        let (cold, [_, _, c_k, c_sigma, cap]) = (self.is_cold(mean(&flow.t)), self.artificial);
        let warm = f64::from(!cold);
        let diagonal = warm * [0.0, 0.4, if cap > 0.0 { 0.48 } else { 0.6 }][self.axes() - 1] * (p / rho).powi(2);
        let epsilon = mean(u).abs() / 12.0 + diagonal;
        let contact = 0.15 * c_k * c2.max(0.0).sqrt() * (mean(&w.artificial[4]) / self.fluid[1] - 0.01).max(0.0);
        let sigma = (c_sigma * mean(&w.artificial[3]) + warm * contact).min(cap);
        let mut flux = conserved
            .each_ref()
            .map(|q| -(mean(u) * curvature(q) + mean(q) * curvature(u)) / 12.0 + epsilon * third(q) - sigma * jump(q));
        let stretch = |steps: isize| {
            (0..3).filter(|&b| b != axis).map(|b| self.d(&flow.u[b], self.along(n, axis, steps), b)).sum::<f64>()
        };
        let ripple = third(u);
        let compressing = ripple + (stretch(-1) - stretch(0) - stretch(1) + stretch(2));
        let acoustic =
            if cold { ripple } else { compressing.clamp(ripple.min(0.01 * ripple), ripple.max(0.01 * ripple)) };
        flux[1 + axis] += rho * c2.abs() / 4.0 * acoustic + (self.transport[0] / 16.0 - 3.0 * p / 8.0) * ripple;
        let kept = (rho * flow.u.iter().map(|u| mean(u).powi(2)).sum::<f64>()).min(p / 5.0);
        let kept = kept.max(2.0 * self.transport[0] - 0.8 * rho * diagonal);
        let shear = if p > 0.0 { warm * (kept - p) / 8.0 } else { -p / 4.0 };
        (0..3).filter(|&b| b != axis).for_each(|b| flux[1 + b] += shear * third(&flow.u[b]));
        flux[4] += p * (jump(&w.h) / 2.0 - curvature(u) / 12.0) + f64::from(cold) * p.abs() * third(&w.h) / 20.0
            - self.transport[2] * jump(&flow.t);
        flux
    }

    /// The flow after `steps` steps.
    pub fn advance(&self, mut flow: Flow, steps: usize) -> Flow {
        let ([_, cv, a, _], count, w) = (self.fluid, flow.rho.len(), self.derive(&flow));
        let start = |[eq, star]: [[Populations; 2]; 2]| {
            [0, 1].map(|set| std::array::from_fn(|i| eq[set][i] - 0.5 * (star[set][i] - eq[set][i])))
        };
        let mut stored: Vec<[Populations; 2]> = (0..count).map(|n| start(self.attractors(&flow, &w, n).0)).collect();
        for _ in 0..steps {
            let (w, mut streamed, mut sums) = (self.derive(&flow), stored.clone(), [(); 5].map(|()| vec![0.0; count]));
            let speed_squared = |n: usize| flow.u.iter().map(|u| u[n] * u[n]).sum::<f64>();
            let per_mass = |v: usize, n: usize| {
                [1.0, flow.u[0][n], flow.u[1][n], flow.u[2][n], w.e[n] + 0.5 * speed_squared(n)][v]
            };
            let conserved = [0, 1, 2, 3, 4].map(|v| self.field(|n| flow.rho[n] * per_mass(v, n)));
            let weights = self
                .field(|n| if self.bgk || self.artificial[4] == 0.0 { 0.0 } else { self.jump_weight(&flow, &w, n) });
            let cargo: Vec<_> = (0..if weights.iter().any(|&weight| weight > 0.0) { count } else { 0 })
                .map(|n| self.regularized(&flow, &w, n))
                .collect();
            for n in 0..count {
                let (collided, defect) = if self.bgk {
                    let (([eq, star], beta), old) = (self.attractors(&flow, &w, n), stored[n]);
                    let relax = |s: usize| {
                        std::array::from_fn(|i| {
                            old[s][i] + 2.0 * beta * (eq[s][i] - old[s][i]) + (1.0 - beta) * (star[s][i] - eq[s][i])
                        })
                    };
                    ([relax(0), relax(1)], [[0.0; 27]; 3])
                } else {
                    self.regularized(&flow, &w, n)
                };
                for i in 0..27 {
                    let (to, f, g) = (self.moved(n, velocity(i)), collided[0][i], collided[1][i]);
                    (streamed[to][0][i], streamed[to][1][i]) = (f, g);
                    sums[0][to] += f;
                    (0..3).for_each(|x| sums[1 + x][to] += velocity(i)[x] as f64 * f + defect[x][i]);
                    sums[4][to] += g;
                }
                for axis in (0..3).filter(|_| !self.bgk) {
                    let mut flux = self.face_flux(&flow, &w, &conserved, n, axis);
                    let weight = if axis < self.axes() { self.face_weight(&weights, n, axis) } else { 0.0 };
                    if weight > 0.0 {
                        let (upwind, streamed) =
                            (self.upwind_flux(&flow, &w, n, axis), self.streamed_flux(&cargo, n, axis));
                        (0..5).for_each(|v| flux[v] += weight * (upwind[v] - streamed[v] - flux[v]));
                    }
                    for (v, flux) in flux.into_iter().enumerate() {
                        for (cell, gain) in [(n, -flux), (self.along(n, axis, 1), flux)] {
                            sums[v][cell] += gain;
                            sums[4][cell] += f64::from(v == 0) * self.transport[3] * w.laplacian[cell] * gain;
                        }
                    }
                }
            }
            let (rho, force) = (sums[0].clone(), self.force(&sums[0]));
            let u = [0, 1, 2].map(|x| self.field(|n| (sums[1 + x][n] + force[x][n] / 2.0) / rho[n]));
            let t = self.field(|n| {
                let (u, force) = ([0, 1, 2].map(|x| u[x][n]), [0, 1, 2].map(|x| force[x][n]));
                ((sums[4][n] + dot(u, force) / 2.0) / rho[n] - dot(u, u) / 2.0 + a * rho[n]) / cv
            });
            (flow, stored) = (Flow { rho, t, u }, streamed);
        }
        flow
    }
}
