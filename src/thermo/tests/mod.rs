mod flattening;
mod reference;

use super::*;
use crate::simd::Precise;
use WaveKind::*;

/// A fluid in reduced units.
fn reduced(equation: Equation, r_over_cv: f64, acentric_factor: f64) -> Fluid {
    let gas_constant = 1.0 / equation.critical_compressibility();
    let cv = gas_constant / r_over_cv;
    Fluid::new(
        equation,
        Constants { gas_constant, cv, critical_temperature: 1.0, critical_pressure: 1.0, acentric_factor },
    )
}

fn van_der_waals(r_over_cv: f64) -> Fluid {
    reduced(Equation::VanDerWaals, r_over_cv, 0.0)
}

fn state(fluid: &Fluid, density: f64, pressure: f64) -> State {
    State::at_rest(density, fluid.temperature_at_pressure(density, pressure).unwrap())
}

#[track_caller]
fn close(a: f64, b: f64, tolerance: f64) {
    assert!((a - b).abs() <= tolerance, "{a} differs from {b} by more than {tolerance}");
}

/// Seeded states of every equation, from dilute gas to 98% of close packing.
fn random_states() -> Vec<(Fluid, State)> {
    let mut rng = fastrand::Rng::with_seed(1);
    let equations = Equation::NAMED.iter().cycle().take(2000);
    equations
        .map(|&(_, equation)| {
            let fluid = reduced(equation, 0.01 + 0.65 * rng.f64(), -0.3 + 0.9 * rng.f64());
            let density = fluid.max_density().min(5.0) * (0.001 + 0.979 * rng.f64());
            (fluid, State::at_rest(density, 0.25 + 3.0 * rng.f64()))
        })
        .collect()
}

/// Against central differences over the relative `step`.
fn check_identities(fluid: &Fluid, s: &State, step: f64) {
    let (rho, t, r) = (s.density, s.temperature, fluid.response(s));
    let slope = |f: fn(&Fluid, &State) -> f64, d_rho: f64, d_t: f64| {
        let at = |sign: f64| f(fluid, &State::at_rest(rho + sign * d_rho, t + sign * d_t));
        (at(1.0) - at(-1.0)) / (2.0 * (d_rho + d_t))
    };
    let same = |a: f64, b: f64| close(a, b, 2e-5 * (10.0 + b.abs()));
    let (h, k) = (step * rho, step * t);
    same(slope(Fluid::pressure, h, 0.0), r.dp_drho);
    same(slope(Fluid::pressure, 0.0, k), rho * r.dp_dt_over_rho);
    same(slope(Fluid::energy, 0.0, k), r.cv);
    same(slope(Fluid::energy, h, 0.0), (r.pressure / rho - t * r.dp_dt_over_rho) / rho);
    same(slope(Fluid::entropy, 0.0, k), r.cv / t);
    same(slope(Fluid::entropy, h, 0.0), -r.dp_dt_over_rho / rho);
}

#[test]
fn derivatives_obey_the_thermodynamic_identities() {
    random_states().iter().for_each(|(fluid, s)| check_identities(fluid, s, 1e-5));
}

#[test]
fn inversions_recover_the_state() {
    for (fluid, s) in random_states() {
        let pressure = fluid.pressure(&s);
        close(fluid.temperature_at_energy(s.density, fluid.energy(&s)), s.temperature, 1e-12);
        close(fluid.temperature_at_pressure(s.density, pressure).unwrap(), s.temperature, 1e-10);
        if fluid.saturation(s.temperature).is_none_or(|p| !(p.vapour.density..p.liquid.density).contains(&s.density)) {
            close(fluid.density_at(pressure, s.temperature).unwrap(), s.density, 1e-9);
        }
        let too_cold = fluid.energy(&State::at_rest(s.density, 0.0)) - 0.01;
        assert!(fluid.temperature_at_energy(s.density, too_cold) <= 0.0);
    }
}

#[test]
fn newtons_default_inversion_matches_the_closed_form() {
    #[derive(Clone, Copy)]
    struct Iterated(peng_robinson::PengRobinson);
    impl Eos for Iterated {
        fn max_density(&self) -> f64 {
            self.0.max_density()
        }
        fn response<V: Precise>(&self, rho: V, t: V) -> Response<V> {
            self.0.response(rho, t)
        }
        fn energy<V: Precise>(&self, rho: V, t: V) -> V {
            self.0.energy(rho, t)
        }
        fn entropy(&self, rho: f64, t: f64) -> f64 {
            self.0.entropy(rho, t)
        }
    }
    let constants = reduced(Equation::PengRobinson, 0.3, 0.22).constants;
    let eos = Iterated(Formula::new(&Constants { critical_temperature: 300.0, ..constants }));
    for (fraction, t) in [(0.01, 2000.0), (0.25, 300.0), (0.9, 90.0)] {
        let rho = fraction * eos.max_density();
        close(eos.temperature(rho, eos.energy(rho, t)), t, 1e-9);
    }
    assert_eq!(eos.temperature(0.5 * eos.max_density(), -1e9), 0.0);
}

#[test]
fn the_critical_point_is_an_inflection_at_the_given_constants() {
    for equation in [Equation::VanDerWaals, Equation::PengRobinson, Equation::CarnahanStarling] {
        let fluid = reduced(equation, 0.4, 0.2);
        let at = |density: f64| fluid.response(&State::at_rest(density, 1.0));
        close(at(1.0).pressure, 1.0, 1e-13);
        close(at(1.0).dp_drho, 0.0, 1e-13);
        close(at(1.0001).dp_drho, at(0.9999).dp_drho, 1e-10);
    }
}

#[test]
fn saturated_phases_enclose_equal_areas() {
    for equation in [Equation::VanDerWaals, Equation::PengRobinson, Equation::CarnahanStarling] {
        let fluid = reduced(equation, 0.4, 0.2);
        for t in [0.5, 0.8, 0.9999] {
            let Saturation { pressure, vapour, liquid } = fluid.saturation(t).unwrap();
            let step = (liquid.density / vapour.density).ln() / 20000.0;
            let densities = (0..20000).map(|i| vapour.density * ((f64::from(i) + 0.5) * step).exp());
            let area: f64 =
                densities.map(|rho| (fluid.pressure(&State::at_rest(rho, t)) - pressure) / rho * step).sum();
            close(area, 0.0, 1e-5 * (1.0 - t));
            assert!(Interface::new(&fluid, t, 1.0).unwrap().tension > 0.0);
        }
    }
    assert!(van_der_waals(0.4).saturation(1.0).is_none());
    assert!(reduced(Equation::IdealGas, 0.4, 0.0).saturation(0.5).is_none());
}

#[test]
fn van_der_waals_values_match_independent_ones() {
    let fluid = van_der_waals(0.4);
    for (t, liquid, vapour) in [(0.9, 1.657270, 0.425742), (0.7, 2.140443, 0.128022), (0.3, 2.704164, 0.000399065)] {
        let phases = fluid.saturation(t).unwrap();
        close(phases.liquid.density, liquid, 1e-6);
        close(phases.vapour.density / vapour, 1.0, 5e-6);
    }
    close(Interface::new(&fluid, 0.9, 4.0).unwrap().tension, 2.0 * 0.28726, 2e-5);
    let behind = fluid.behind_shock(&fluid.saturation(0.9).unwrap().vapour, 1.47, [1.0, 0.0, 0.0]).unwrap();
    close(behind.density, 0.706278, 1e-6);
    close(behind.temperature, 1.168151, 1e-6);
    close(behind.velocity[0], 0.827566, 1e-6);
    let heavy = van_der_waals(0.0125);
    close(heavy.fundamental_derivative(&state(&heavy, 0.879, 1.09)), -0.030636, 1e-6);
}

#[test]
fn the_interface_tends_to_a_hyperbolic_tangent_at_the_critical_point() {
    // Landau's expansion of van der Waals: ρ = 1 + 2√ε tanh(x √(3ε/κ)), with ε = 1 − T.
    let (epsilon, kappa) = (1e-4_f64, 2.0);
    let interface = Interface::new(&van_der_waals(0.4), 1.0 - epsilon, kappa).unwrap();
    for x in [-9.0, -2.0, -0.5, 0.0, 1.0, 30.0_f64] {
        close(interface.liquid_fraction(x * (kappa / (3.0 * epsilon)).sqrt()), 0.5 + 0.5 * x.tanh(), 2e-3);
    }
}

#[test]
fn peng_robinson_matches_the_thermo_package_for_liquid_hexane() {
    let gas_constant = presets::MOLAR_GAS_CONSTANT;
    let constants = Constants {
        gas_constant,
        cv: 100.0,
        critical_temperature: 507.6,
        critical_pressure: 3.025e6,
        acentric_factor: 0.2975,
    };
    let molar_density = Fluid::new(Equation::PengRobinson, constants).density_at(1e6, 299.0).unwrap();
    close(1.0 / molar_density, 1.30222125e-4, 1e-12);
}

#[test]
fn riemann_solutions_match_toros_tables() {
    let gas = reduced(Equation::IdealGas, 0.4, 0.0);
    let moving = |rho, u, p| State { velocity: [u, 0.0, 0.0], ..state(&gas, rho, p) };
    for (left, right, pressure, velocity) in [
        (moving(1.0, 0.0, 1.0), moving(0.125, 0.0, 0.1), 0.30313, 0.92745),
        (moving(1.0, -2.0, 0.4), moving(1.0, 2.0, 0.4), 0.00189, 0.0),
        (moving(1.0, 0.0, 1000.0), moving(1.0, 0.0, 0.01), 460.894, 19.5975),
    ] {
        let star = Riemann::exact(&gas, &left, &right).unwrap().waves[0].star();
        close(gas.pressure(&star), pressure, 1e-5 * (1.0 + pressure));
        close(star.velocity[0], velocity, 1e-5 * (1.0 + velocity));
    }
    assert!(Riemann::exact(&gas, &moving(1.0, -9.0, 0.4), &moving(1.0, 9.0, 0.4)).is_none());
}

#[test]
fn the_papers_tubes_have_their_known_waves() {
    // The plateaus are those of a MUSCL-HLL solution on 8000 cells.
    let tubes: [(_, _, _, _, &[WaveKind], &[WaveKind]); 3] = [
        (0.0125, (0.879, 1.09), (0.562, 0.885), [0.2201, 0.6293, 0.7801], &[ExpansionShock], &[CompressionFan]),
        (0.329, (1.01, 1.6077), (0.594, 0.8957), [0.2896, 0.8446, 0.7259], &[ExpansionFan], &[CompressionShock]),
        (
            0.0125,
            (1.818, 3.0),
            (0.275, 0.575),
            [1.012, 0.658, 0.778],
            &[ExpansionFan, ExpansionShock],
            &[CompressionShock, CompressionFan],
        ),
    ];
    for (r_over_cv, left, right, [u, rho_left, rho_right], left_kinds, right_kinds) in tubes {
        let fluid = van_der_waals(r_over_cv);
        let solution =
            Riemann::exact(&fluid, &state(&fluid, left.0, left.1), &state(&fluid, right.0, right.1)).unwrap();
        for (wave, density, kinds) in [(0, rho_left, left_kinds), (1, rho_right, right_kinds)] {
            let wave = &solution.waves[wave];
            close(wave.star().velocity[0], u, 2e-3);
            close(wave.star().density, density, 2e-3);
            assert_eq!(wave.parts().iter().map(|part| part.0).collect::<Vec<_>>(), kinds);
        }
    }
}

#[test]
fn riemann_solutions_and_shocks_conserve_mass_momentum_and_energy() {
    for &(_, equation) in Equation::NAMED {
        let fluid = reduced(equation, 0.03, 0.4);
        let conserved = |s: &State| [s.density, s.density * s.velocity[0], fluid.bulk_energy(s)];
        let flux = |s: &State| {
            let ([rho, m, e], u, p) = (conserved(s), s.velocity[0], fluid.pressure(s));
            [rho * u, m * u + p, (e + p) * u]
        };
        let (left, right) = (State::at_rest(1.7, 1.12), State::at_rest(0.3, 1.05));
        let solution = Riemann::exact(&fluid, &left, &right).unwrap();
        let shocked = fluid.behind_shock(&right, 1.6, [1.0, 0.0, 0.0]).unwrap();
        for i in 0..3 {
            let samples = (-100_000..100_000).map(|n| conserved(&solution.state_at((f64::from(n) + 0.5) * 1e-4))[i]);
            let start = 10.0 * (conserved(&left)[i] + conserved(&right)[i]);
            let tolerance = 2e-4 * (1.0 + conserved(&left)[i].abs());
            close(samples.sum::<f64>() * 1e-4, start + flux(&left)[i] - flux(&right)[i], tolerance);
            let swept = 1.6 * fluid.sound_speed(&right) * (conserved(&shocked)[i] - conserved(&right)[i]);
            close(flux(&shocked)[i] - flux(&right)[i], swept, 1e-10);
        }
    }
}
