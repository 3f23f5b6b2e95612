use super::*;
use crate::grid::Memory;
use crate::simd::{Level, Precision, Real, kernel, with_vector};

/// Each equation with a dome, light and heavy, at factors from the equilibrium mixture on.
fn fluids() -> Vec<Fluid> {
    use Equation::*;
    let choices = [
        (VanDerWaals, 0.4, 0.0, 0.0),
        (VanDerWaals, 0.0125, 0.0, 0.3),
        (PengRobinson, 0.29, 0.344, 1e-4),
        (PengRobinson, 0.017, 0.57, 0.0),
        (PengRobinson, 0.66, -0.219, 0.9),
        (CarnahanStarling, 0.4, 0.0, 0.02),
    ];
    choices.map(|(equation, r, omega, factor)| reduced(equation, r, omega).flattened(factor).unwrap()).to_vec()
}

/// Seeded states across the dome from 0.2 T_c on, with their phases: half spread evenly in ρ, half in ln ρ.
fn in_dome(fluid: &Fluid, count: usize) -> Vec<(State, Saturation)> {
    let mut rng = fastrand::Rng::with_seed(2);
    let state = |i: usize| {
        let phases = fluid.saturation(0.2 + 0.799 * rng.f64()).unwrap();
        let (vapour, liquid, share) = (phases.vapour.density, phases.liquid.density, 0.002 + 0.996 * rng.f64());
        let density = [vapour + share * (liquid - vapour), vapour * (liquid / vapour).powf(share)][i % 2];
        (State { density, ..phases.vapour }, phases)
    };
    (0..count).map(state).collect()
}

#[test]
fn the_dome_blends_the_equation_with_the_lever_rule() {
    for fluid in fluids() {
        let (pure, factor) = (fluid.unflattened(), fluid.flattening_factor());
        for (s, Saturation { pressure, vapour, liquid }) in in_dome(&fluid, 40) {
            let share = (1.0 - vapour.density / s.density) / (1.0 - vapour.density / liquid.density);
            close(fluid.liquid_mass_fraction(s.density, s.temperature), share, 2e-3 * (1.0 - share).max(0.05));
            for of in [Fluid::energy, Fluid::entropy] {
                let mixed = share * of(&pure, &liquid) + (1.0 - share) * of(&pure, &vapour);
                close(of(&fluid, &s), factor * of(&pure, &s) + (1.0 - factor) * mixed, 1e-6 * (10.0 + mixed.abs()));
            }
            close(fluid.pressure(&s) / (factor * pure.pressure(&s) + (1.0 - factor) * pressure), 1.0, 1e-7);
        }
    }
}

#[test]
fn the_identities_and_inversions_hold_in_the_dome() {
    for fluid in fluids() {
        for (s, _) in in_dome(&fluid, 60) {
            assert!(fluid.is_flattened_at(&s) && fluid.response(&s).cv > 0.0);
            if s.density > 1e-3 {
                check_identities(&fluid, &s, 1e-5);
            }
            close(fluid.temperature_at_energy(s.density, fluid.energy(&s)), s.temperature, 1e-12);
            close(fluid.temperature_at_pressure(s.density, fluid.pressure(&s)).unwrap(), s.temperature, 1e-10);
            let (slow, unit) = (fluid.in_velocity_unit(30.0), 900.0);
            let quick = with_eos!(slow, eos => eos.at_energy([s.density, 1.0 / s.density], fluid.energy(&s) / unit));
            close(quick.temperature / s.temperature, 1.0, 1e-7);
            close(quick.pressure * unit / fluid.pressure(&s), 1.0, 1e-5);
        }
    }
}

#[test]
fn saturated_phases_keep_their_properties_and_the_edge_is_continuous() {
    for fluid in fluids() {
        let pure = fluid.unflattened();
        for (_, Saturation { pressure, vapour, liquid }) in in_dome(&fluid, 30) {
            for (phase, inward) in [(vapour, 1.0), (liquid, -1.0)] {
                let at = |fluid: &Fluid, strain: f64| {
                    let density = phase.density * (1.0 + inward * strain);
                    with_eos!(fluid, eos => eos.at_energy([density, 1.0 / density], pure.energy(&phase)))
                };
                assert_eq!(at(&fluid, 0.0).sound_speed_squared, at(&pure, 0.0).sound_speed_squared);
                assert_eq!(fluid.fundamental_derivative(&phase), pure.fundamental_derivative(&phase));
                let modulus = phase.density * pure.sound_speed_squared(&phase);
                close(at(&fluid, 1e-7).pressure, pressure, 1e-6 * modulus);
                close(at(&fluid, 1e-7).temperature, phase.temperature, 1e-6);
            }
        }
    }
}

/// T, P and c_s² of the states `[ρ, e]`, a vector at a time.
pub(super) fn in_vectors(fluid: &Fluid, states: &[[f64; 2]]) -> Vec<[f64; 3]> {
    fn evaluate<V: Precise>(eos: impl Eos, states: &[[f64; 2]]) -> Vec<[f64; 3]> {
        let vector = |lanes: &[[f64; 2]]| {
            let memory = Memory::zeroed(5 * V::LANES, Precision::Double).unwrap();
            let [density, energy, t, p, c] = [0, 1, 2, 3, 4].map(|i| memory.row(i * V::LANES, V::LANES));
            (0..).zip(lanes).for_each(|(lane, state)| {
                [density, energy].into_iter().zip(state).for_each(|(row, &value)| row.set(lane, value))
            });
            kernel!(V, {
                let state = eos.at_energy([density.get::<V>(0), density.get::<V>(0).recip()], energy.get(0));
                t.set(0, state.temperature);
                p.set(0, state.pressure);
                c.set(0, state.sound_speed_squared);
            });
            (0..V::LANES as isize).map(|lane| [t, p, c].map(|row| row.get::<f64>(lane))).collect::<Vec<_>>()
        };
        states.chunks_exact(V::LANES).flat_map(vector).collect()
    }
    with_eos!(fluid, eos => with_vector!(widest, Level::detect().unwrap(), V => evaluate::<<V as Real>::Wide>(eos, states)))
}

/// Any state from a near vacuum to close packing gives back its temperature, whatever shares its vector.
pub(super) fn check_vectors(fluid: &Fluid, [coldest, hottest]: [f64; 2], tolerance: f64) {
    let mut rng = fastrand::Rng::with_seed(3);
    let state = |i: usize| {
        let share = [rng.f64(), 1e-15f64.powf(rng.f64())][i % 2];
        State::at_rest(0.99 * fluid.max_density() * share, coldest + (hottest - coldest) * rng.f64())
    };
    let states: Vec<State> = (0..8000).map(state).collect();
    let given: Vec<_> = states.iter().map(|s| [s.density, fluid.energy(s)]).collect();
    let found = in_vectors(fluid, &given);
    let nonsense = [[0.0, 0.0], [f64::NAN, 1.0], [1.0, f64::NAN], [-1.0, 1.0], [1.0, -1e30], [1e30, f64::INFINITY]];
    let mixed: Vec<_> = given.iter().enumerate().flat_map(|(i, &state)| [nonsense[i % 6], state]).collect();
    for (i, pair) in in_vectors(fluid, &mixed).chunks(2).enumerate() {
        assert!((found[i][0] / states[i].temperature - 1.0).abs() < tolerance, "{:?}: {:?}", states[i], found[i]);
        assert_eq!(pair[1].map(f64::to_bits), found[i].map(f64::to_bits));
        assert!(![2, 4].contains(&(i % 6)) || pair[0][0].is_nan() || pair[0][0] <= 0.0);
    }
}

#[test]
fn vectors_invert_any_state_lane_by_lane() {
    fluids().iter().for_each(|fluid| check_vectors(fluid, [0.07, 1.3], 2e-7));
}

#[test]
fn a_flattened_interface_has_the_tension_and_width_of_its_own_free_energy() {
    let (fluid, kappa) = (van_der_waals(0.4).flattened(0.01).unwrap(), 0.3);
    let Interface { phases: Saturation { pressure, vapour, liquid }, tension, width, .. } =
        Interface::new(&fluid, 0.5, kappa).unwrap();
    let step = (liquid.density - vapour.density) / 4000.0;
    let slopes = (0..4000).map(|i| {
        let s = State::at_rest(vapour.density + (f64::from(i) + 0.5) * step, 0.5);
        let excess = s.density * (fluid.chemical_potential(&s) - fluid.chemical_potential(&vapour));
        (2.0 * (excess - fluid.pressure(&s) + pressure) / kappa).sqrt()
    });
    close(slopes.clone().sum::<f64>() * kappa * step / tension, 1.0, 1e-4);
    close(slopes.fold(0.0, f64::max) * width, 4000.0 * step, 1e-4);
}

#[test]
fn a_liquid_that_is_pulled_apart_boils_along_its_isentrope() {
    let fluid = reduced(Equation::PengRobinson, 0.29, 0.344).flattened(0.0).unwrap();
    let liquid = State::at_rest(fluid.density_at(0.05, 0.6).unwrap(), 0.6);
    let [left, right] = [-0.03, 0.03].map(|u| State { velocity: [u, 0.0, 0.0], ..liquid });
    let star = Riemann::exact(&fluid, &left, &right).unwrap().waves[0].star();
    assert!(star.density < 0.5 * liquid.density);
    close(fluid.pressure(&star) / fluid.saturation(star.temperature).unwrap().pressure, 1.0, 1e-8);
    close(fluid.entropy(&star), fluid.entropy(&liquid), 1e-6);
}

#[test]
fn freezing_a_mixture_leaves_the_edge_of_its_dome() {
    let mut rng = fastrand::Rng::with_seed(5);
    for fluid in fluids() {
        for (mixed, phases) in in_dome(&fluid, 12) {
            let frozen = fluid.frozen(&phases);
            let energy = fluid.energy(&mixed);
            close(frozen.temperature_at_energy(mixed.density, energy) / mixed.temperature, 1.0, 1e-6);
            // Vapours ever closer to saturation, at temperatures ever closer to that of the phases.
            for _ in 0..200 {
                let [warmer, denser] = [0; 2].map(|_| 1.0 + (rng.f64() - 0.5) * 0.1_f64.powi(rng.i32(0..9)));
                let Some([vapour, _]) = fluid.saturated_densities(phases.vapour.temperature * warmer) else { continue };
                for density in [vapour, phases.vapour.density] {
                    let state = State::at_rest(density * denser, phases.vapour.temperature * warmer);
                    assert_eq!(frozen.is_flattened_at(&state), fluid.is_flattened_at(&state), "{state:?}");
                }
            }
        }
    }
}
