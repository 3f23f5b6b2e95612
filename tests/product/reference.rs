//! The tuned solver against the plain one, and what it conserves.

use crate::plain::{Flow, Model};
use crate::support::{Sandbox, largest_difference};

/// In lattice units, with ρ_c = T_c = 1.
const CRITICAL_PRESSURE: f64 = 0.01;

fn case(model: &Model, steps: usize) -> String {
    let Model { cells, transport: [mu, eta, k, kappa], gravity, artificial: [c_mu, c_eta, c_k, c_sigma, cap], .. } =
        model;
    let artificial =
        format!("{{ shear = {c_mu}, bulk = {c_eta}, conductivity = {c_k}, diffusion = {c_sigma}, cap = {cap} }}");
    format!(
        "fluid = {{ critical_temperature = 1, critical_pressure = {CRITICAL_PRESSURE}, critical_density = 1, r_over_cv = 0.4 }}
         transport = {{ viscosity = {mu}, bulk_viscosity = {eta}, conductivity = {k}, capillarity = {kappa}, acceleration = {gravity:?} }}
         domain = {{ cells = {cells:?}, spacing = 1 }}
         initial = [{{ file = 'start.h5' }}]
         time = {{ steps = {steps}, step = 1 }}
         scheme = {{ collision = '{}', artificial_viscosity = {} }}",
        if model.bgk { "bgk" } else { "regularized" },
        if *cap > 0.0 { &artificial } else { "false" }
    )
}

fn model(cells: [usize; 3], bgk: bool, everything: bool) -> Model {
    let (r, on) = (8.0 / 3.0 * CRITICAL_PRESSURE, f64::from(everything));
    Model {
        cells,
        bgk,
        fluid: [r, r / 0.4, 3.0 * CRITICAL_PRESSURE, 1.0 / 3.0],
        transport: [0.006, 0.004, 0.001, 0.004 * on],
        gravity: [2e-4, -1e-4, 3e-4].map(|g| g * on),
        artificial: [0.1, 0.5, 0.3, if bgk { 0.0 } else { 0.5 }, 0.02].map(|c| c * on),
    }
}

/// A sandbox with the case of `model`, started from noise about `density` and `temperature`.
fn noisy(model: &Model, steps: usize, density: f64, temperature: f64) -> (Sandbox, Flow) {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut noise = |mean: f64, size: f64| {
        (0..model.cells.iter().product()).map(|_| mean + size * (rng.f64() - 0.5)).collect::<Vec<_>>()
    };
    let flow = Flow {
        rho: noise(density, 0.1),
        t: noise(temperature, 0.05),
        u: [0.01, -0.01, 0.02].map(|mean| noise(mean, 0.05)),
    };
    let sandbox = Sandbox::with(&case(model, steps));
    sandbox.write_start(model.cells, &flow.rho, &flow.t, &interleaved(&flow));
    (sandbox, flow)
}

fn interleaved(flow: &Flow) -> Vec<f64> {
    (0..flow.rho.len()).flat_map(|n| flow.u.each_ref().map(|u| u[n])).collect()
}

/// The levels of this processor, or those that WIDOM_TEST_LEVELS lists for an emulated one.
fn simd_levels() -> Vec<&'static str> {
    if let Ok(levels) = std::env::var("WIDOM_TEST_LEVELS") {
        return levels.leak().split(',').collect();
    }
    #[cfg(target_arch = "x86_64")]
    let vectors = [("avx2", is_x86_feature_detected!("avx2")), ("avx512", is_x86_feature_detected!("avx512vl"))];
    #[cfg(target_arch = "aarch64")]
    let vectors = [("neon", true)];
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let vectors = [];
    [("scalar", true)].into_iter().chain(vectors).filter(|level| level.1).map(|level| level.0).collect()
}

fn assert_matches(model: &Model, density: f64, temperature: f64) {
    let (sandbox, start) = noisy(model, 8, density, temperature);
    let (first, start_density) = (interleaved(&start), start.rho.clone());
    let end = model.advance(start, 8);
    assert!(largest_difference(&start_density, &end.rho) > 0.01);
    for level in simd_levels() {
        sandbox.shell(&format!("WIDOM_SIMD={level} widom run case.toml --output {level}")).ends(0).says(&[level]);
        assert_eq!(sandbox.field(&format!("{level}/snapshot_00000000.vtkhdf"), "velocity"), first);
        for (name, expected) in [
            ("density", &end.rho),
            ("temperature", &end.t),
            ("pressure", &model.pressure(&end)),
            ("velocity", &interleaved(&end)),
        ] {
            let error = largest_difference(&sandbox.field(level, name), expected);
            assert!(
                error < 1e-11,
                "{name} is off by {error:e} on {:?} cells at {level}, bgk: {}",
                model.cells,
                model.bgk
            );
        }
    }
}

#[test]
fn both_collisions_equal_the_plain_reference_at_every_simd_level() {
    for cells in [[11, 6, 5], [75, 7, 1], [16, 1, 1], [1, 9, 1], [4, 1, 7]] {
        for (bgk, everything) in [(false, false), (false, true), (true, false), (true, true)] {
            assert_matches(&model(cells, bgk, everything), 0.6, 1.2);
        }
    }
}

#[test]
fn they_equal_it_across_tiles_and_at_negative_pressure() {
    assert_matches(&model([330, 18, 2], true, true), 0.6, 1.2);
    assert_matches(&model([330, 18, 2], false, true), 1.1, 0.7);
    assert_matches(&model([3, 170, 1], false, true), 1.1, 0.7);
    // At the edge of where interfaces may lie; and so light that the noise is all jumps, with and without capillarity.
    assert_matches(&model([21, 9, 6], false, true), 0.3, 1.0);
    for (cells, capillarity) in [([21, 9, 6], 0.0), ([19, 11, 1], 0.004), ([37, 1, 1], 0.0)] {
        let mut light = model(cells, false, true);
        light.transport = [0.0006, 0.0004, 0.0001, capillarity];
        assert_matches(&light, 0.07, 1.2);
    }
}

#[test]
fn a_periodic_box_conserves_mass_momentum_and_without_capillarity_energy() {
    for (bgk, capillarity) in [(false, 0.0), (false, 0.004), (true, 0.0), (true, 0.004)] {
        let mut model = model([12, 10, 9], bgk, true);
        (model.transport[3], model.gravity) = (capillarity, [0.0; 3]);
        let (sandbox, start) = noisy(&model, 200, 0.6, 1.2);
        sandbox.run(0, "out", "").ends(0);
        assert!((sandbox.column("out/totals.csv", "mass")[0] / start.rho.iter().sum::<f64>() - 1.0).abs() < 1e-14);
        for name in ["mass", "momentum_x", "momentum_y", "momentum_z", "energy"]
            .into_iter()
            .take(if capillarity > 0.0 { 4 } else { 5 })
        {
            let total = sandbox.column("out/totals.csv", name);
            assert!((total[1] / total[0] - 1.0).abs() < 1e-12, "{name} goes {total:?}, bgk: {bgk}");
        }
    }
}
