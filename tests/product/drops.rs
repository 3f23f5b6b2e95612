//! Axisymmetric cases, a box that follows its drop, and the drop's figures.

use crate::support::{AIR, Sandbox, assert_near};
use std::f64::consts::PI;

/// A shock on a drop of unit diameter, 113 times as dense as its vapour.
const SHOCKED: &str = "units = 'reduced'\nfluid = { r_over_cv = 0.4 }\ntransport = { surface_tension = 0.002, viscosity = 1e-4, conductivity = 1e-3 }
    domain = { cells = [80, 32], size = 5, geometry = 'axisymmetric', follow = 'drop' }\ntime = { end = 4 }
    boundary = { x = 'far-field', y_max = 'far-field' }\noutput = { every = 2 }\nmonitors = { every = 0.1, drop = true }
    initial = [
        { saturated = 'vapour', temperature = 0.5 },
        { saturated = 'liquid', temperature = 0.5, region = { shape = 'sphere', centre = [1.8, 0], radius = 0.5 } },
        { shock = { mach = 1.47, position = 0.8 } },
    ]";

#[test]
fn a_followed_axisymmetric_drop_is_identical_on_3_and_4_ranks_and_across_a_restart() {
    let short = SHOCKED
        .replace("end = 4", "end = 0.4")
        .replace("every = 2", "every = 0.2")
        .replace("position = 0.8", "position = 1.2");
    Sandbox::with(&short).assert_reproducible("time.end=0.2", &[(3, "3,1,1"), (4, "1,4,1")]);
}

#[test]
fn a_box_that_follows_the_drop_reports_what_a_resting_one_does() {
    let sandbox = Sandbox::with(SHOCKED);
    sandbox.run(0, "moving", "--set checkpoint.keep=1").ends(0);
    sandbox.run(0, "resting", "--set domain.follow=none").ends(0);
    for (name, tolerance) in
        [("velocity_x", 0.02), ("centre_x", 1e-3), ("leading_edge_x", 0.01), ("mass", 0.005), ("t_star", 1e-12)]
    {
        assert_near(sandbox.last("moving/drop.csv", name), sandbox.last("resting/drop.csv", name), tolerance);
    }
    let stream = sandbox.field("resting/snapshot_00000000.vtkhdf", "velocity")[0];
    assert_near(sandbox.field("moving", "velocity")[3 * 80 * 31], stream, 0.02);

    // The drag is what changes the velocity: C_d = (4/3)(ρ_l/ρ) D a/(u − v)².
    let column = |name: &str| sandbox.column("moving/drop.csv", name);
    let (speed, drag, density) = (
        column("velocity_x"),
        column("drag_coefficient"),
        sandbox.field("resting/snapshot_00000000.vtkhdf", "density"),
    );
    let gained: f64 = (20..40).map(|i| 0.1 * drag[i + 1] * (stream - speed[i]).powi(2)).sum();
    assert_near(0.75 * density[0] / 2.45849 * gained, speed[40] - speed[20], 0.01);

    // Its checkpoint starts a case in the laboratory's frame.
    let start = format!(
        "--set 'initial=[{{file=\"moving/{}\"}}]' --set time.steps=0",
        sandbox.names("moving", "checkpoint")[0]
    );
    sandbox.run(0, "next", &format!("{start} --set transport={{}}")).ends(0);
    assert_near(sandbox.last("next/totals.csv", "momentum_x"), sandbox.last("moving/totals.csv", "momentum_x"), 1e-12);
}

#[test]
fn a_frozen_interface_reflects_a_shock_like_a_wall_and_reports_the_energy_that_this_costs() {
    let liquid = "{ saturated = 'liquid', temperature = T, region = { shape = 'box', min = [1], max = [9] } },";
    let tube = format!(
        "units = 'reduced'\ndomain = {{ cells = [300], spacing = 0.005 }}\nboundary = {{ x = 'symmetry' }}\ntime = {{ end = 0.45 }}
         transport = {{ surface_tension = 1e-4 }}
         initial = [{{ saturated = 'vapour', temperature = T }}, {liquid} {{ shock = {{ mach = 1.5, position = 0.9 }} }}]"
    );
    for (fluid, temperature, precision) in [
        ("r_over_cv = 0.4", 0.37, "f64"),
        ("r_over_cv = 0.4", 0.37, "f32"),
        ("eos = 'peng-robinson', preset = 'nitrogen'", 0.55, "f64"),
        ("eos = 'carnahan-starling', r_over_cv = 0.4", 0.5, "f64"),
        ("eos = 'reference', preset = 'nitrogen'", 0.55, "f64"),
    ] {
        let rest = format!("\nfluid = {{ {fluid} }}\nscheme = {{ precision = '{precision}' }}");
        let case = |tube: &str| tube.replace("= T", &format!("= {temperature}")) + &rest;
        let sandbox = Sandbox::with(&case(&tube));
        sandbox.run(0, "frozen", "").ends(0);
        sandbox.run(0, "condensing", "--set fluid.two_phase=metastable").ends(0);
        sandbox.write("case.toml", case(&tube.replace(liquid, "")));
        sandbox.run(0, "wall", "--set domain.cells=[200]").ends(0);
        let [frozen, condensing, wall] = ["frozen", "condensing", "wall"]
            .map(|run| sandbox.field(run, "pressure")[177..193].iter().sum::<f64>() / 16.0);
        // The liquid yields a little, and so does the mixture on it, which rings for a while.
        assert!((0.95 * wall..wall).contains(&frozen), "{fluid}: {frozen} for {wall}");
        assert!(condensing < 0.9 * wall, "{fluid}: {condensing} for {wall}");

        let change = |run: &str, name: &str| {
            let column = sandbox.column(&format!("{run}/totals.csv"), name);
            column[column.len() - 1] - column[0]
        };
        assert_eq!(change("condensing", "contact_energy"), 0.0);
        if precision == "f64" {
            assert!(change("frozen", "mass").abs() < 1e-12);
            assert_near(change("frozen", "energy"), change("frozen", "contact_energy"), 0.02);
        }
    }
}

#[test]
fn a_frozen_drop_that_meets_a_solid_in_three_dimensions_is_identical_on_4_ranks_and_across_a_restart() {
    let sandbox = Sandbox::with(
        "units = 'reduced'\nfluid = { r_over_cv = 0.4, two_phase = 'frozen' }\ntransport = { surface_tension = 0.002 }
         domain = { cells = [30, 20, 20], spacing = 0.06 }\nboundary = { x = 'far-field', y = 'far-field', z = 'symmetry' }
         time = { steps = 40 }\noutput = { every_steps = 20 }\nsolid = [{ region = { shape = 'sphere', centre = [1.3, 0.5, 0.4], radius = 0.3 } }]
         initial = [
             { saturated = 'vapour', temperature = 0.5, velocity = [0.6] },
             { saturated = 'liquid', temperature = 0.5, region = { shape = 'sphere', centre = [0.8, 0.6, 0.5], radius = 0.4 } },
         ]",
    );
    sandbox.assert_reproducible("time.steps=20", &[(4, "2,1,2")]);
}

#[test]
fn an_axisymmetric_burst_conserves_the_mass_and_energy_of_the_whole_revolution_and_stays_round() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}transport = {{ viscosity = 1e-4, conductivity = 1e-4 }}\ndomain = {{ cells = [64, 64], size = 1, geometry = 'axisymmetric' }}
         boundary = {{ x = 'symmetry', y_max = 'wall' }}\ntime = {{ end = 0.4 }}\noutput = {{ every = 0.1 }}
         initial = [{{ density = 1, pressure = '1 + 300 * exp(-(x^2 + y^2) / 0.02)' }}]"
    ));
    sandbox.run(0, "out", "").ends(0);
    assert_near(sandbox.last("out/totals.csv", "mass"), PI, 1e-13);
    assert_near(sandbox.last("out/totals.csv", "energy"), sandbox.column("out/totals.csv", "energy")[0], 1e-13);
    let density = sandbox.field(&format!("out/{}", sandbox.names("out", "snapshot_")[1]), "density");
    let skew: f64 = (0..64).map(|i| (density[i] - density[64 * i]).abs()).sum();
    assert!(skew < 0.02 * density[..64].iter().sum::<f64>(), "{skew}");
}

#[test]
fn fragments_are_counted_across_ranks_periodic_faces_and_mirrors_on_8_ranks() {
    let ball = |centre: &str, radius: f64| {
        format!(
            "{{ density = 5, pressure = 1, region = {{ shape = 'sphere', centre = {centre}, radius = {radius} }} }}"
        )
    };
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [40, 40, 30], spacing = 1 }}\nboundary = {{ z = 'symmetry' }}\ntime = {{ steps = 0 }}
         monitors = {{ drop = {{ density = 3 }} }}\ninitial = [{{ density = 1, pressure = 1 }}, {}, {}, {}]",
        ball("[20, 20, 17]", 8.0),
        ball("[1, 39, 15]", 6.0),
        ball("[8, 20, 0]", 4.0)
    ));
    sandbox.run(8, "out", "--ranks-per-axis 2,2,2").ends(0);
    let (mass, sauter) =
        (5.0 * 4.0 / 3.0 * PI * (512.0 + 216.0 + 32.0), 2.0 * (512.0 + 216.0 + 64.0) / (64.0 + 36.0 + 16.0));
    for (name, expected) in [
        ("fragments", 3.0),
        ("largest_diameter", 16.0),
        ("mean_diameter", 12.0),
        ("sauter_diameter", sauter),
        ("mass", mass),
    ] {
        assert_near(sandbox.last("out/drop.csv", name), expected, 0.02);
    }
}

#[test]
fn what_an_axis_or_a_moving_box_cannot_do_is_refused_by_name() {
    let sandbox = Sandbox::with(SHOCKED);
    for (change, words) in [
        ("initial.2.velocity=[0,0,1]", &["domain.geometry", "swirl"][..]),
        ("transport.acceleration=[0,1]", &["transport.acceleration", "along x"]),
        ("boundary.y_min=wall", &["boundary.y_min", "the axis"]),
        ("boundary={x=\"far-field\"}", &["y_max", "needs this face"]),
        ("domain.cells=[80,32,4]", &["domain.cells", "two counts"]),
        ("boundary.x=wall", &["domain.follow", "cannot move"]),
        ("scheme.pressure_equilibrium=true", &["pressure_equilibrium", "frozen"]),
    ] {
        sandbox.shell(&format!("widom check case.toml --set '{change}'")).ends(2).says(words);
    }
    let out = sandbox.shell("widom check case.toml").ends(0).out;
    assert!(
        ["Weber", "Ohnesorge", "Reynolds", "density ratio", "time scale of t*", "frozen"]
            .iter()
            .all(|name| out.contains(name)),
        "{out}"
    );
}

/// Saturated water at rest, with its true tension and transport.
const POOL: &str = "fluid = { preset = 'water', eos = 'reference' }\ndomain = { cells = [40], spacing = 1e-4 }\nboundary = { x = 'symmetry' }
    transport = { surface_tension = 0.059, viscosity = 'fluid', conductivity = 'fluid' }\ntime = { steps = 5000 }\nmonitors = { every_steps = 10 }
    initial = [
        { saturated = 'vapour', temperature = 373.15 },
        { saturated = 'liquid', temperature = 373.15, region = { shape = 'sphere', centre = [0, 0], radius = 1.5e-3 } },
    ]";

#[test]
fn a_thickened_interface_at_rest_stays_isothermal_and_its_step_respects_the_liquids_sound() {
    let sandbox = Sandbox::with(POOL);
    assert!(!sandbox.run(0, "out", "").ends(0).err.contains("foam"));
    assert!(sandbox.column("out/extremes.csv", "max_temperature").iter().all(|t| (t - 373.15).abs() < 0.1));
    // Sound travels at 1543 m/s in that liquid, and may cross 0.6 cells in a step.
    assert!(sandbox.column("out/extremes.csv", "time_step").iter().all(|step| step * 1543.0 / 1e-4 < 0.62));
}

#[test]
fn a_liquid_that_turns_into_foam_is_warned_of_and_a_dense_vapour_cannot_be_frozen() {
    let sandbox =
        Sandbox::with(&POOL.replace("{ saturated = 'liquid',", "{ saturated = 'liquid', velocity = ['x * 1e4'],"));
    sandbox.run(0, "out", "--set domain.cells=[120] --set fluid.two_phase=metastable").ends(0).says(&["foam"]);
    let warm = Sandbox::with(&SHOCKED.replace("temperature = 0.5", "temperature = 0.8"));
    warm.run(0, "out", "--set fluid.two_phase=frozen").ends(2).says(&["fluid.two_phase", "100 times as dense"]);
    warm.run(0, "out", "--set time.steps=1").ends(0);
    assert!(warm.text("out/resolved-case.toml").contains("metastable"));
}

#[test]
fn the_weber_number_is_that_of_the_stream_past_the_drop_and_a_shock_that_starts_in_it_is_warned_of() {
    let sandbox = Sandbox::with("");
    sandbox.shell("widom init water-drop").ends(0);
    let check = |options: &str| sandbox.shell(&format!("widom check water-drop.toml {options}")).ends(0);
    let numbers = |options: &str| {
        let printed = check(options).out;
        ["Reynolds number", "Weber number"].map(|name| {
            let line = printed.lines().find_map(|line| line.trim().strip_prefix(name));
            line.unwrap().trim().parse::<f64>().unwrap()
        })
    };
    // Behind a Mach 1.47 shock, air moves at 226 m/s.
    let (resting, moving, slip) = (numbers(""), numbers("--set 'initial.2.velocity=[100, 0]'"), 126.0 / 226.0);
    assert_near(moving[0] / resting[0], slip, 0.01);
    assert_near(moving[1] / resting[1], slip * slip, 0.01);
    check("--set initial.3.shock.position=0.009").says(&["initial.3 starts within or past initial.2"]);
    assert!(!check("--set initial.3.shock.position=0.0072").err.contains("warning"));
}

#[test]
fn the_fog_behind_a_shock_is_no_part_of_the_drop_and_the_box_does_not_follow_it() {
    let sandbox = Sandbox::with(
        "fluid = { preset = 'n-dodecane', eos = 'reference' }\ntransport = { surface_tension = 0.008 }
         domain = { cells = [96, 48], spacing = 1e-5, geometry = 'axisymmetric', follow = 'drop' }
         boundary = { x = 'far-field', y_max = 'far-field' }\ntime = { steps = 1000 }\nmonitors = { drop = true }
         initial = [
             { saturated = 'vapour', temperature = 500 },
             { saturated = 'liquid', temperature = 500, region = { shape = 'sphere', centre = [4.4e-4, 0], radius = 1e-4 } },
             { shock = { mach = 1.5, position = 2.4e-4 } },
         ]",
    );
    sandbox.run(0, "out", "").ends(0);
    let [speed, centre, volume] = ["velocity_x", "centre_x", "volume"].map(|name| sandbox.column("out/drop.csv", name));
    assert!(speed[0].abs() < 1e-6 && volume[1] > 0.7 * volume[0], "{speed:?} {volume:?}");
    assert_near(centre[0], 4.4e-4, 1e-6);
}

#[test]
fn a_case_whose_drop_or_surroundings_are_not_what_they_seem_is_warned_of() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [40, 30], spacing = 1, follow = 'drop' }}\ntime = {{ steps = 1 }}
         boundary = {{ x = 'far-field', y = 'symmetry' }}\nmonitors = {{ drop = {{ density = 5 }} }}
         initial = [
             {{ density = 1, pressure = 1 }},
             {{ density = 9, pressure = 1, region = {{ shape = 'sphere', centre = [20, 15], radius = 5 }} }},
         ]"
    ));
    let check = |options: &str| sandbox.shell(&format!("widom check case.toml {options}")).ends(0);
    let shock = "--set \"initial=[{density=1, pressure=1}, {shock={mach=2, position=9, direction='+y'}}]\"";
    for (options, words) in [
        ("--set 'initial.1.density=1 + 0.01 * x'", "boundary.x_min keeps that of its first place"),
        ("--set initial.1.density=9 --set initial.2.density=1", "not a bubble"),
        ("--set domain.follow=none --set monitors.drop=true", "needs monitors.drop.density"),
        (&format!("{shock} --set boundary.y=periodic"), "periodic axis"),
    ] {
        check(options).says(&[words]);
    }
    for options in ["", "--set 'initial.1.density=1 + 0.01 * y'", shock] {
        assert!(!check(options).err.contains("warning"), "{options}");
    }
}
