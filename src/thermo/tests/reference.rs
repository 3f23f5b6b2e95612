use super::flattening::check_vectors;
use super::*;
use crate::thermo::transport::{Law, VaryingTransport, own_law};

fn reference(name: &str, reduced: bool) -> Fluid {
    Fluid::reference(presets::substance(name).unwrap(), reduced).unwrap()
}

#[test]
fn the_tables_obey_the_identities_in_the_phases_the_mixture_and_the_barrier() {
    let mut rng = fastrand::Rng::with_seed(5);
    for (name, _) in presets::NAMED {
        let mixture = reference(name, true);
        let coldest = mixture.published_range().unwrap().min_temperature;
        for fluid in [mixture, mixture.unflattened()] {
            for _ in 0..300 {
                let s = State::at_rest(0.01 + 3.0 * rng.f64(), coldest * (3.0 / coldest).powf(rng.f64()));
                if fluid.pressure(&s) < 100.0 {
                    check_identities(&fluid, &s, 1e-6);
                    assert!(fluid.response(&s).cv > 0.0, "{name}: {s:?}");
                    close(fluid.temperature_at_energy(s.density, fluid.energy(&s)), s.temperature, 1e-7);
                    let pressure = fluid.pressure(&s);
                    if fluid.flattening_factor() == 0.0 || !fluid.is_flattened_at(&s) {
                        close(fluid.temperature_at_pressure(s.density, pressure).unwrap(), s.temperature, 1e-8);
                    }
                    if !fluid.is_flattened_at(&s) {
                        close(fluid.density_at(pressure, s.temperature).unwrap(), s.density, 1e-9);
                    }
                }
            }
        }
    }
}

#[test]
fn vectors_invert_any_state_lane_by_lane() {
    for (name, _) in presets::NAMED {
        let fluid = reference(name, true);
        let coldest = fluid.published_range().unwrap().min_temperature;
        check_vectors(&fluid.flattened(0.01).unwrap(), [coldest, 0.998], 2e-5);
        check_vectors(&fluid, [1.0, 200.0], 2e-5);
    }
}

/// The values for checking a program, in tables 7 and 8 of the IAPWS-95 release.
#[test]
fn water_has_the_published_check_values() {
    let water = reference("water", false);
    for (t, rho, [pressure, cv, speed, entropy]) in [
        (300.0, 1005.308, [20.0022515e6, 4067.98347, 1534.92501, 387.405401]),
        (500.0, 4.532, [0.999938125e6, 1669.91025, 535.739001, 6825.02725]),
        (900.0, 870.769, [700.000006e6, 2664.22350, 2019.33608, 4172.23802]),
    ] {
        let s = State::at_rest(rho, t);
        let found = [water.pressure(&s), water.response(&s).cv, water.sound_speed(&s), water.entropy(&s)];
        found.iter().zip([pressure, cv, speed, entropy]).for_each(|(a, b)| close(a / b, 1.0, 2e-5));
    }
    let Saturation { pressure, vapour, liquid } = water.saturation(275.0).unwrap();
    close(pressure, 698.451167, 0.01);
    close(liquid.density, 999.887406, 1e-4);
    close(vapour.density, 0.00550664919, 1e-7);
    assert_eq!(water.density_at(1e5, 200.0), None);
    // Below 277 K the dome lies above the liquid too.
    let cold = State::at_rest(water.density_at(1e5, 273.2).unwrap(), 273.2);
    assert!(cold.density < liquid.density && !water.is_flattened_at(&cold));
    close(water.temperature_at_energy(cold.density, water.energy(&cold)), 273.2, 1e-6);
}

#[test]
fn the_barrier_has_one_loop_and_a_hyperbolic_tangent() {
    for (name, t) in [("water", 0.4528), ("co2", 0.9), ("mdm", 0.5), ("hydrogen", 0.99)] {
        let fluid = reference(name, true).flattened(0.1).unwrap();
        let interface = Interface::new(&fluid, t, 1e-3).unwrap();
        let Saturation { vapour, liquid, .. } = interface.phases;
        let jump = liquid.density - vapour.density;
        let at = |share: f64| State::at_rest(vapour.density + share * jump, t);
        let falls: Vec<bool> = (1..200).map(|i| fluid.response(&at(f64::from(i) / 200.0)).dp_drho < 0.0).collect();
        assert_eq!(falls.windows(2).filter(|pair| pair[0] != pair[1]).count(), 2, "{name}");
        // ½κρ′² = Δω in the middle, from the fluid's own pressure and potential.
        let excess = at(0.5).density * (fluid.chemical_potential(&at(0.5)) - fluid.chemical_potential(&liquid))
            - (fluid.pressure(&at(0.5)) - interface.phases.pressure);
        close(0.5e-3 * (jump / interface.width).powi(2) / excess, 1.0, 1e-3);
        close(interface.liquid_fraction(0.5 * interface.width), 0.5 + 0.5 * 1f64.tanh(), 1e-4);
    }
}

#[test]
fn a_damaged_file_is_refused() {
    let text = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/fluids/co2.toml"));
    let unchecked = text.replacen("checksum", "# checksum", 1);
    assert_eq!(
        Substance::parse(&unchecked.replace('\n', "\r\n")).unwrap().checksum,
        Substance::parse(text).unwrap().checksum
    );
    let mut rng = fastrand::Rng::with_seed(6);
    for _ in 0..40 {
        let (mut bytes, at) = (text.as_bytes().to_vec(), rng.usize(200..text.len() - 2));
        assert!(Substance::parse(&text[..at]).is_err());
        bytes[at] = if bytes[at] == b'7' { b'3' } else { b'7' };
        assert!(Substance::parse(&String::from_utf8(bytes).unwrap()).is_err());
    }
    let edited = Substance::parse(&unchecked.replacen("0.388568232032", "0.39", 1)).unwrap();
    assert!(Fluid::reference(edited, false).unwrap_err().contains("critical pressure"));
}

#[test]
fn the_transport_table_follows_its_laws_and_stays_sane() {
    let sutherland = |t: f64| 1.458e-6 * t.powf(1.5) / (t + 110.4);
    let laws: [Law; 2] = [
        Box::new(move |t, densities| vec![sutherland(t); densities.len()]),
        Box::new(|t, densities| densities.iter().map(|rho| rho * (600.0 - t).sqrt()).collect()),
    ];
    let table = VaryingTransport::new(&reduced(Equation::IdealGas, 0.4, 0.0), &State::at_rest(1.2, 300.0), laws);
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..1000 {
        let (rho, t) = (1e-4 * 1e7f64.powf(rng.f64()), 20.0 * 300f64.powf(rng.f64()));
        let [mu, k] = table.scaled([2.0, 1.0]).at(rho, t);
        close(mu / sutherland(t), 2.0, 1e-3);
        assert!(if t < 500.0 { (k / (rho * (600.0 - t).sqrt()) - 1.0).abs() < 1e-3 } else { t < 610.0 || k == 0.0 });
    }
    for odd in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!([table.at(odd, 300.0), table.at(1.0, odd)].as_flattened().iter().all(|x| (0.0..1e61).contains(x)));
    }
}

#[test]
fn a_cubic_liquid_has_the_real_transport_and_an_estimate_comes_near() {
    let (real, substance) = (reference("methane", false), presets::substance("methane").unwrap());
    let cubic = Fluid::new(Equation::VanDerWaals, real.constants);
    for property in 0..2 {
        let saturated = |fluid: &Fluid, substance: Option<&'static Substance>| {
            let Saturation { vapour, liquid, .. } = fluid.saturation(150.0).unwrap();
            own_law(fluid, substance, property).0(150.0, &[vapour.density, 150.0, liquid.density])
        };
        let published = saturated(&real, Some(substance));
        assert!(published.is_sorted());
        for phase in [0, 2] {
            close(saturated(&cubic, Some(substance))[phase] / published[phase], 1.0, 0.01);
            close(saturated(&real, None)[phase] / published[phase], 1.0, 0.3);
        }
    }
}
