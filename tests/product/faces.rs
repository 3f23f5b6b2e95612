//! Open faces and their patches.

use crate::support::{AIR, Sandbox, assert_near, largest_difference};

const CHANNEL: &str = "transport = { viscosity = 0.02 }\ndomain = { cells = [24, 16], size = 1.5 }\ntime = { end = 4 }
    initial = [{ pressure = 1, temperature = 1 }]\n[boundary]\ny = 'wall'\n";

#[test]
fn a_round_jet_through_a_wall_is_identical_on_2_3_and_8_ranks_and_across_a_restart() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}transport = {{ viscosity = 0.05, prandtl = 0.7 }}\ndomain = {{ cells = [16, 13, 10], spacing = 1 }}\ntime = {{ end = 4 }}
         initial = [{{ density = 1, pressure = 1, velocity = [0.2, 0.1] }}, {{ shock = {{ mach = 1.3, position = 4, direction = '+y' }} }}]
         output = {{ every = 2 }}\n[boundary]\nx_max = {{ type = 'far-field', layer = 8 }}\ny_max = {{ type = 'outflow', pressure = 1 }}
         y_min = {{ type = 'reservoir', pressure = '2 + 0.1 * sin(z + t)', temperature = 1.2 }}
         x_min = [
             {{ type = 'wall', temperature = '1 + 0.01 * y' }},
             {{ type = 'inflow', temperature = 0.7, velocity = ['0.5 * min(t, 1)'], region = {{ shape = 'sphere', centre = [0, 6, 1], radius = 3 }} }},
         ]"
    ));
    sandbox.assert_reproducible("time.end=2", &[(3, "3,1,1"), (2, "1,1,2"), (8, "2,2,2")]);
}

#[test]
fn a_patched_wall_passes_only_its_jet() {
    for geometry in ["cartesian", "axisymmetric"] {
        let sandbox = Sandbox::with(&format!(
            "{AIR}domain = {{ cells = [40, 20], spacing = 1, geometry = '{geometry}' }}\ntime = {{ end = 6 }}
             initial = [{{ density = 2, pressure = 1 }}]\n[boundary]\nx_max = 'wall'\ny = 'symmetry'
             x_min = ['wall', {{ type = 'inflow', density = 0.5, pressure = 1, velocity = [3], region = {{ shape = 'box', min = [0, 0], max = [0, 3.5] }} }}]"
        ));
        sandbox.run(0, "out", "").ends(0);
        // The edge of the region counts, so the jet has four cells.
        let (mass, area) = (
            sandbox.column("out/totals.csv", "mass"),
            if geometry == "cartesian" { 4.0 } else { 16.0 * std::f64::consts::PI },
        );
        assert_near(mass[1] - mass[0], 0.5 * 3.0 * area * 6.0, 1e-10);
    }
}

#[test]
fn an_outlet_holds_its_pressure_lets_a_supersonic_flow_go_and_survives_backflow() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [50], size = 1 }}\ninitial = [{{ density = 1, pressure = 1, velocity = [2] }}]\ntime = {{ end = 12 }}
         boundary = {{ x_min = 'far-field', x_max = {{ type = 'outflow', pressure = 1.2, temperature = 3 }} }}"
    ));
    sandbox.run(0, "supersonic", "").ends(0);
    assert!(largest_difference(&sandbox.field("supersonic", "pressure"), &[1.0; 50]) < 1e-12);
    sandbox.run(0, "back", "--set 'initial.1.velocity=[0]' --set scheme.artificial_viscosity=false").ends(0);
    assert_near(sandbox.field("back", "pressure")[49], 1.2, 1e-3);
    assert_near(sandbox.field("back", "temperature")[45], 3.0, 1e-2);
}

#[test]
fn a_face_takes_a_start_files_state_at_each_point_and_resumes_without_the_file_on_2_ranks() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [12, 24], spacing = 1 }}\nboundary = {{ x_min = 'inflow', x_max = 'far-field' }}
         initial = [{{ file = 'start.h5' }}]\ntime = {{ end = 16 }}\noutput = {{ every = 8 }}\ncheckpoint = {{}}"
    ));
    let speeds: Vec<_> = (0..288)
        .flat_map(|n| [0.5 + 0.1 * (f64::from(n / 12) * std::f64::consts::TAU / 24.0).sin(), 0.0, 0.0])
        .collect();
    sandbox.write_start([12, 24, 1], &[1.0; 288], &[1.0; 288], &speeds);
    sandbox.run(0, "whole", "").ends(0);
    assert!(largest_difference(&sandbox.field("whole", "velocity"), &speeds) < 2e-3);
    sandbox.run(2, "parts", "--set time.end=8").ends(0);
    std::fs::remove_file(sandbox.path("start.h5")).unwrap();
    sandbox.run(2, "parts", "--resume").ends(0);
    sandbox.assert_same("whole", "parts");
}

#[test]
fn faces_that_cannot_hold_a_steady_state_are_warned_of() {
    let (held, outlet) = ("{ type = 'inflow', pressure = 1, temperature = 1", "{ type = 'outflow', pressure = 1 }");
    let inlet = "{ type = 'inflow', velocity = [0.1] }";
    for (x_min, x_max, options, words) in [
        (
            format!("{held}, velocity = [0.1] }}"),
            "'outflow'".into(),
            "",
            &["boundary.x_max", "`pressure`", "far-field"][..],
        ),
        (
            format!("{held} }}").replace("pressure = 1", "pressure = 1.02"),
            format!("{held} }}"),
            "",
            &["boundary.x_min", "outflow", "`pressure`"],
        ),
        ("'wall'".into(), "'outflow'".into(), "--set 'transport.acceleration=[-1]'", &["body force", "far-field"]),
        (inlet.into(), "'wall'".into(), "", &["no way out"]),
        (inlet.replace("0.1", "'0.1 * min(t, 1)'"), "'wall'".into(), "", &["no way out"]),
        (inlet.replace("0.1", "'2 * (t > 0)'"), outlet.into(), "", &["supersonic inlet"]),
        (inlet.replace("0.1", "2"), outlet.into(), "", &["supersonic inlet"]),
        ("'inflow'".into(), outlet.into(), "--set 'initial.1.velocity=[\"y\"]'", &["boundary.x_min", "varies along"]),
    ] {
        let sandbox = Sandbox::with(&format!("{AIR}{CHANNEL}x_min = {x_min}\nx_max = {x_max}"));
        sandbox.shell(&format!("widom check case.toml {options}")).ends(0).says(words);
    }
    let sound = Sandbox::with(&format!("{AIR}{CHANNEL}x_min = {inlet}\nx_max = 'far-field'"));
    let outcome = sound.shell("widom check case.toml --set 'initial.1.velocity=[0.1]'").ends(0);
    assert!(
        !outcome.err.contains("warning") && outcome.out.contains("absorbing layer at x_max  6 cells"),
        "{}{}",
        outcome.out,
        outcome.err
    );
}

#[test]
fn a_far_field_that_would_hold_back_a_bubble_is_warned_of() {
    let sandbox = Sandbox::with(
        "fluid = { preset = 'water', two_phase = 'equilibrium' }\ntime = { end = 1e-5 }
         domain = { cells = [80, 80], size = 4e-3, geometry = 'axisymmetric' }
         boundary = { x_min = 'symmetry', x_max = 'far-field', y_max = 'far-field' }
         initial = [
             { pressure = 1e6, temperature = 300 },
             { saturated = 'vapour', temperature = 300, region = { shape = 'sphere', centre = [0, 0], radius = 1e-3 } },
         ]",
    );
    let check = |options: &str| sandbox.shell(&format!("widom check case.toml {options}")).ends(0);
    check("").says(&["boundary.x_max", "4.0 radii", "collapse", "initial.2"]);
    for options in ["--set domain.size=14e-3", "--set initial.1.pressure=2e8"] {
        assert!(!check(options).err.contains("collapse"));
    }
}

#[test]
fn an_absorbing_layer_does_not_cool_a_cold_gas_that_it_pushes() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [40], size = 1 }}\ntime = {{ steps = 1 }}\ninitial = [{{ density = 1, pressure = 1e-6, velocity = [0.5] }}]
         boundary = {{ x_min = 'inflow', x_max = {{ type = 'far-field', density = 1, pressure = 1e-6, velocity = [1], layer = 10 }} }}"
    ));
    sandbox.run(0, "out", "").ends(0);
    assert_eq!(sandbox.last("out/extremes.csv", "repeated_steps"), 0.0);
    assert!(sandbox.field("out", "velocity")[3 * 35] > 0.51);
    assert_near(sandbox.field("out", "temperature")[35], 1e-6, 1e-6);
}

#[test]
fn a_body_in_an_absorbing_layer_is_warned_of() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [80, 40], spacing = 1 }}\ntime = {{ steps = 1 }}\nboundary = {{ x = 'far-field' }}
         initial = [
             {{ density = 1, pressure = 1, velocity = [0.3] }},
             {{ density = 9, pressure = 1, region = {{ shape = 'sphere', centre = [58, 20], radius = 5 }} }},
         ]"
    ));
    let check = |options: &str| sandbox.shell(&format!("widom check case.toml {options}")).ends(0);
    check("").says(&["initial.2", "absorbing layer of boundary.x_max", "20 cells"]);
    for options in ["--set 'initial.1.velocity=[-0.3]'", "--set 'initial.2.region.centre=[50, 20]'"] {
        assert!(!check(options).err.contains("absorbing"));
    }
}

#[test]
fn a_bad_face_is_named_with_the_place_and_the_time_on_2_ranks() {
    let sandbox = Sandbox::with(&format!("{AIR}{CHANNEL}x_max = 'far-field'\nx_min = 'wall'"));
    let set = |face: &str| format!("--overwrite --ranks-per-axis 1,2 --set \"boundary.x_min={face}\"");
    for (face, words) in [
        (
            "{type='inflow', pressure=1, temperature='0.9 - y'}",
            &["boundary.x_min", "at [0.0, 0.9", "t = 0e0", "temperature"][..],
        ),
        ("{type='inflow', pressure=1}", &["outflow with `pressure`"]),
        ("['wall', 'far-field']", &["boundary.x_min.2", "needs a region"]),
        (
            "['wall', {type='far-field', region={shape='box', min=[1, 0], max=[1, 1]}}]",
            &["boundary.x_min.2.region", "x = 0"],
        ),
        (
            "{type='inflow', pressure=1, temperature='0.2 - t * y'}",
            &["boundary.x_min", "at [0.0, 0.9", "t = 2.", "checkpoint_"],
        ),
    ] {
        sandbox.run(2, "out", &set(face)).ends(2).says(words);
    }
    sandbox.run(0, "bgk", "--set scheme.collision=bgk").ends(2).says(&["boundary.x_max", "bgk"]);
}

#[test]
fn a_plane_of_symmetry_holds_its_mass_under_a_body_force() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}transport = {{ acceleration = [-1, 0.5] }}\ndomain = {{ cells = [16, 12], size = 1 }}\ntime = {{ end = 2 }}
         boundary = {{ x = 'symmetry', y = 'symmetry' }}\ninitial = [{{ density = 1, pressure = 1 }}]"
    ));
    sandbox.run(0, "out", "").ends(0);
    assert_near(sandbox.last("out/totals.csv", "mass"), 0.75, 1e-13);
}

#[test]
fn a_reservoir_whose_liquid_flashes_chokes_at_the_equilibrium_flux() {
    // The largest ρu along the equilibrium isentrope, by CoolProp 8.1.
    for (fluid, pressure, temperature, outlet, flux) in [
        ("water", 1e6, 440, 1e5, 21924.0),
        ("nitrogen", 1e6, 95, 1e5, 25949.0),
        ("co2", 7e6, 290, 1e6, 57429.0),
        ("methane", 2.7e5, 124, 8e4, 3855.0),
    ] {
        let sandbox = Sandbox::with(&format!(
            "fluid = {{ preset = '{fluid}', eos = 'reference' }}\ndomain = {{ cells = [20], spacing = 1e-3 }}
             boundary.x_min = {{ type = 'reservoir', pressure = {pressure}, temperature = {temperature} }}
             boundary.x_max = {{ type = 'outflow', pressure = {outlet} }}
             initial = [{{ pressure = {outlet}, temperature = {temperature} }}]\ntime = {{ end = {} }}",
            80.0 / flux
        ));
        sandbox.run(0, "out", "").ends(0);
        assert_near(sandbox.field("out", "density")[12] * sandbox.field("out", "velocity")[3 * 12], flux, 0.02);
    }
}

#[test]
fn the_vorticity_of_a_shear_is_uniform_up_to_an_open_face() {
    for face in ["far-field", "outflow"] {
        let sandbox = Sandbox::with(&format!(
            "{AIR}domain = {{ cells = [4, 9], spacing = 1 }}\nboundary = {{ y = '{face}' }}\ntime = {{ steps = 0 }}
             initial = [{{ density = 1, pressure = 1, velocity = ['0.01 * y'] }}]\noutput = {{ fields = ['vorticity'] }}"
        ));
        sandbox.run(0, "out", "").ends(0);
        sandbox.field("out", "vorticity").chunks(3).for_each(|vorticity| assert_near(vorticity[2], -0.01, 1e-5));
    }
}

#[test]
fn sound_does_not_grow_between_faces_that_reflect_it() {
    let mut rng = fastrand::Rng::with_seed(23);
    for round in 0..12 {
        let (cells, speed) = (vec![rng.usize(20..50), 2], if round % 3 == 0 { 0.0 } else { 0.3 * rng.f64() });
        let first = match round % 6 {
            0 => "'symmetry'".into(),
            3 => "{ type = 'reservoir', pressure = 1, density = 1.4 }".into(),
            1 | 2 => format!("{{ type = 'inflow', velocity = [{speed}] }}"),
            _ => format!("{{ type = 'inflow', velocity = [{speed}], density = 1.4 }}"),
        };
        let sandbox = Sandbox::with(&format!(
            "{AIR}domain = {{ cells = {:?}, spacing = 1 }}\ntime = {{ end = {} }}
             boundary = {{ x_min = {first}, x_max = {{ type = 'outflow', pressure = 1 }} }}
             initial = [{{ density = 1.4, pressure = '1 + 1e-3 * exp(-((x / Lx - 0.4) * 8)^2)', velocity = [{speed}] }}]",
            &cells[..1 + round % 2],
            400 * cells[0]
        ));
        sandbox.run(0, "out", "").ends(0);
        let [before, after] = ["out/snapshot_00000000.vtkhdf", "out"].map(|name| {
            let (pressure, velocity) = (sandbox.field(name, "pressure"), sandbox.field(name, "velocity"));
            pressure
                .iter()
                .zip(velocity.chunks(3))
                .map(|(p, u)| (p - 1.0).powi(2) + (1.4 * (u[0] - speed)).powi(2))
                .sum::<f64>()
        });
        assert!(after < before, "{first}, {cells:?}: {}", after / before);
    }
}

/// The range of the pressure at the end over that at the start, in air at this `speed` with faint noise, between these faces.
fn growth_of_noise(cells: &[usize], faces: &[&str], speed: f64, steps: usize) -> f64 {
    let names = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"];
    let faces: String = names.iter().zip(faces).map(|(name, face)| format!("boundary.{name} = {face}\n")).collect();
    let sandbox = Sandbox::with(&format!(
        "{AIR}{faces}domain = {{ cells = {cells:?}, spacing = 1 }}\ntime = {{ steps = {steps} }}
         [[initial]]\ndensity = 1.4\npressure = '1 + 1e-6 * sin(17 * x^2 + 31 * y^2 + 7 * x * y + 13 * x * z^2)'
         velocity = [{speed}, '1e-6 * sin(20 * x^2 + 13 * y^2 + 5 * y + z^2)']"
    ));
    sandbox.run(0, "out", "").ends(0);
    let [low, high] = ["min_pressure", "max_pressure"].map(|name| sandbox.last("out/extremes.csv", name));
    (high - low) / 2e-6
}

#[test]
fn noise_does_not_grow_at_open_faces_or_in_their_corners() {
    let [mirror, outlet, reservoir, far] = [
        "'symmetry'",
        "{ type = 'outflow', pressure = 1 }",
        "{ type = 'reservoir', pressure = 1, density = 1.4 }",
        "'far-field'",
    ];
    let mut rng = fastrand::Rng::with_seed(24);
    for round in 0..16 {
        let axes = 2 + usize::from(round % 4 == 3);
        let cells: Vec<_> = (0..axes).map(|_| rng.usize(8..if axes == 2 { 20 } else { 11 })).collect();
        let kinds = [outlet, reservoir, far, mirror];
        let faces: Vec<_> = (0..2 * axes).map(|_| kinds[if round < 3 { round } else { rng.usize(..4) }]).collect();
        let growth = growth_of_noise(&cells, &faces, 0.0, 2500);
        assert!(growth < 1.0, "{cells:?} {faces:?}: {growth}");
    }
    for speed in [0.09, 0.17, 0.3] {
        let inlet = format!("{{ type = 'inflow', velocity = [{speed}] }}");
        let growth = growth_of_noise(&[16, 12], &[&inlet, outlet, mirror, mirror], speed, 10000);
        assert!(growth < 1.0, "{speed}: {growth}");
    }
}

#[test]
fn a_velocity_inlet_delivers_a_dense_fluid_into_a_gas_without_hammering() {
    let sandbox = Sandbox::with(
        "fluid = { preset = 'nitrogen', eos = 'reference' }\ndomain = { cells = [48, 24], spacing = 1e-6 }
         initial = [{ pressure = 4e6, temperature = 300 }]\nscheme = { pressure_equilibrium = true }
         time = { end = 1e-6 }\nmonitors = { every = 5e-8 }\n[boundary]\nx_max = 'far-field'\ny_min = 'symmetry'\ny_max = 'far-field'
         x_min = ['symmetry', { type = 'inflow', temperature = 100, velocity = [30], region = { shape = 'box', min = [-1, -1], max = [1, 8e-6] } }]",
    );
    sandbox.run(0, "out", "").ends(0);
    // By CoolProp, 707.6 kg/m³ enter, and push out as large a volume of 45.1.
    let mass = sandbox.column("out/totals.csv", "mass");
    assert_near(mass[mass.len() - 1] - mass[0], (707.6 - 45.1) * 30.0 * 8e-6 * 1e-6, 0.05);
    // Once the contact has left the inlet, nothing exceeds the jet's stagnation pressure.
    let pressures = sandbox.column("out/extremes.csv", "max_pressure");
    assert!(pressures[10..].iter().all(|&pressure| pressure < 4e6 + 0.5 * 707.6 * 900.0), "{pressures:?}");
}
