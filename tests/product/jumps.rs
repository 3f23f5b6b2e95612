//! Jumps, contacts, and the step that follows the flow.

use crate::support::{AIR, Sandbox, assert_near, largest_difference};

const SLAB: &str = "fluid = { preset = 'nitrogen' }\ndomain = { cells = [128], size = 1 }\ntime = { end = 0.002 }
    initial = [
        { pressure = 5e6, temperature = 300, velocity = [100] },
        { pressure = 5e6, temperature = 100, velocity = [100], region = { shape = 'box', min = [0.25], max = [0.75] } },
    ]\nmonitors = { every = 5e-4 }\n";

/// A dense, high-pressure ball in a light gas, between every kind of closed face.
fn burst(cells: &str, faces: &str) -> String {
    format!(
        "{AIR}domain = {{ cells = {cells}, spacing = 1 }}\nboundary = {{ {faces} }}\ntime = {{ end = 0.2 }}
         output = {{ every = 0.1, fields = ['density', 'temperature', 'pressure', 'velocity', 'jump_weight'] }}
         initial = [
             {{ density = 1e-3, pressure = 1e-2, velocity = [3, -2, 1] }},
             {{ density = 10, pressure = 1e4, region = {{ shape = 'sphere', centre = [7, 6, 2], radius = 4.3 }} }},
         ]\n"
    )
}

#[test]
fn a_burst_starts_as_given_and_conserves_mass_and_energy_in_a_closed_box() {
    for (cells, faces) in
        [("[31]", "x = 'wall'"), ("[19, 17]", "x = 'symmetry', y = 'wall'"), ("[19, 14, 9]", "x = 'wall', z = 'wall'")]
    {
        let sandbox = Sandbox::with(&burst(cells, faces));
        sandbox.run(0, "out", "").ends(0);
        assert!(sandbox.field("out/snapshot_00000000.vtkhdf", "density").iter().all(|rho| [1e-3, 10.0].contains(rho)));
        for name in ["mass", "energy"] {
            assert_near(sandbox.last("out/totals.csv", name), sandbox.column("out/totals.csv", name)[0], 1e-12);
        }
        assert_eq!(sandbox.column("out/totals.csv", "time"), [0.0, 0.1, 0.2]);
        let weights = sandbox.field("out", "jump_weight");
        let share = weights.iter().filter(|&&weight| weight > 0.0).count() as f64 / weights.len() as f64;
        assert!(share > 0.0 && share == sandbox.last("out/extremes.csv", "jump_share"));
    }
}

#[test]
fn a_burst_is_identical_on_2_3_and_8_ranks_and_across_a_restart() {
    Sandbox::with(&burst("[19, 14, 9]", "x = 'wall', y = 'outflow'"))
        .assert_reproducible("time.end=0.1", &[(3, "3,1,1"), (8, "2,2,2")]);
    Sandbox::with(
        &format!("{SLAB}scheme = {{ pressure_equilibrium = true }}\noutput = {{ every = 2.5e-4 }}")
            .replace("every = 5e-4", "every = 2.5e-4")
            .replace("0.002", "5e-4"),
    )
    .assert_reproducible("time.end=2.5e-4", &[(2, "2,1,1")]);
}

/// Liquid hydrogen that mixes into its gas has too little energy for any temperature, even at first order.
#[test]
fn a_step_that_fails_is_repeated_conservatively_and_alike_on_2_ranks() {
    let sandbox = Sandbox::with(
        "fluid = { preset = 'hydrogen' }\ndomain = { cells = [60], size = 1 }\nboundary = { x = 'symmetry' }\ntime = { steps = 40 }
         initial = [{ pressure = 1e5, temperature = 40 }, { pressure = 1e8, temperature = 34, region = { shape = 'box', min = [0], max = [0.5] } }]
         output = { every_steps = 20 }",
    );
    sandbox.assert_reproducible("time.steps=20", &[(2, "2,1,1")]);
    assert!(sandbox.last("alone/extremes.csv", "repeated_steps") > 0.0);
    assert_near(sandbox.last("alone/totals.csv", "energy"), sandbox.column("alone/totals.csv", "energy")[0], 1e-11);
}

#[test]
fn the_step_follows_the_flow_down_and_up_and_a_given_one_stays() {
    // A body force stops a supersonic stream, and then turns it round.
    let sandbox = Sandbox::with(&format!(
        "{AIR}transport = {{ acceleration = [-0.1] }}\ndomain = {{ cells = [8], spacing = 1 }}\ntime = {{ end = 100 }}
         initial = [{{ density = 1.4, pressure = 1, velocity = [5] }}]\nmonitors = {{ every = 25 }}"
    ));
    sandbox.run(0, "out", "").ends(0);
    assert_eq!(sandbox.column("out/extremes.csv", "time"), [0.0, 25.0, 50.0, 75.0, 100.0]);
    for (step, speed) in sandbox.column("out/extremes.csv", "time_step").into_iter().zip([5.0, 2.5, 0.0, 2.5, 5.0]) {
        assert_near(step, f64::min(0.6 / (1.0 + speed), 0.2_f64.sqrt()), 0.25);
    }
    assert!(largest_difference(&sandbox.field("out", "velocity"), &[-5.0, 0.0, 0.0].repeat(8)) < 1e-11);
    sandbox.run(0, "fixed", "--set time.step=0.1").ends(0);
    assert_eq!(sandbox.column("fixed/extremes.csv", "time_step"), [0.1; 5]);
    let outrun = "--set time.step=0.2 --set 'initial.1.velocity=[0]'";
    sandbox.run(0, "outrun", outrun).ends(3).says(&["has outrun the fixed step", "is too long", "Leave time.step out"]);
}

#[test]
fn a_divergence_in_an_ideal_gas_is_blamed_on_what_caused_it() {
    let sandbox = Sandbox::with(&burst("[31]", "x = 'wall'"));
    let outcome =
        sandbox.run(0, "out", "--set scheme.artificial_viscosity=false").ends(3).says(&["shock capturing is off"]);
    assert!(!outcome.err.contains("spinodal") && !outcome.err.contains("capillar"), "{}", outcome.err);
}

#[test]
fn a_thin_contact_is_warned_of_unless_its_pressure_is_kept_and_the_cost_is_reported() {
    let sandbox = Sandbox::with(SLAB);
    sandbox.shell("widom check case.toml").ends(0).says(&["too thin", "pressure_equilibrium"]);
    for (folder, option) in [("blended", "initial.2.interface=0.0625"), ("kept", "scheme.pressure_equilibrium=true")] {
        assert!(!sandbox.run(0, folder, &format!("--set {option}")).ends(0).err.contains("warning"));
        assert!(
            largest_difference(&sandbox.field(&format!("{folder}/snapshot_00000000.vtkhdf"), "pressure"), &[5e6; 128])
                < 1e-2
        );
    }
    let energy = sandbox.column("kept/totals.csv", "energy");
    assert_near(sandbox.last("kept/totals.csv", "contact_energy"), energy[4] - energy[0], 1e-9);
    sandbox
        .run(0, "bad", "--set scheme.pressure_equilibrium=true --set transport.capillarity=1e-9")
        .ends(2)
        .says(&["pressure_equilibrium", "capillarity"]);
}

#[test]
fn the_energy_of_a_contact_at_the_end_of_a_row_is_accounted_for_around_an_axis_on_2_ranks() {
    let sandbox = Sandbox::with(
        "units = 'reduced'\nfluid = { r_over_cv = 0.3 }\ntime = { steps = 20 }\nscheme = { pressure_equilibrium = true }
         domain = { cells = [19, 9], spacing = 1, geometry = 'axisymmetric' }\nboundary = { y_max = 'wall' }
         output = { every_steps = 10 }
         initial = [
             { density = 0.5, temperature = 1.5, velocity = [0.1] },
             { density = 0.05, temperature = 1.6, region = { shape = 'sphere', centre = [15, 0], radius = 2.7 } },
         ]",
    );
    sandbox.assert_reproducible("time.steps=10", &[(2, "2,1,1")]);
    let energy = sandbox.column("alone/totals.csv", "energy");
    assert_near(sandbox.last("alone/totals.csv", "contact_energy"), energy[2] - energy[0], 1e-8);
}

#[test]
fn pressure_equilibrium_keeps_the_jump_conditions_of_a_shock() {
    let sandbox = Sandbox::with(
        "fluid = { preset = 'nitrogen' }\ndomain = { cells = [300], size = 1 }\nboundary = { x = 'far-field' }\ntime = { end = 8e-4 }
         initial = [{ pressure = 5e6, temperature = 150 }, { shock = { mach = 2, position = 0.2 } }]\nscheme = { pressure_equilibrium = true }",
    );
    sandbox.run(0, "out", "").ends(0);
    for field in ["density", "pressure"] {
        let values = sandbox.field("out", field);
        assert_near(values[150], values[0], 2e-3);
    }
}

#[test]
fn a_liquid_in_tension_is_warned_of_once() {
    let sandbox = Sandbox::with(
        "fluid = { preset = 'water' }\ndomain = { cells = [100], size = 1 }\nboundary = { x = 'outflow' }\ntime = { end = 1e-4 }
         initial = [{ pressure = 1.2e5, temperature = 355, velocity = ['if(x < 0.5, -2, 2)'] }]",
    );
    assert_eq!(sandbox.run(0, "out", "").ends(0).err.matches("is in tension").count(), 1);
    assert!(!sandbox.run(0, "boiling", "--set fluid.two_phase=equilibrium").ends(0).err.contains("warning"));
}

/// Water at 373 K and 3 bar, opened to its vapour at 0.5 bar.
const FLASH: &str = "fluid = { preset = 'water', eos = 'reference' }\ndomain = { cells = [200], size = 1 }
    boundary = { x = 'far-field' }\ntime = { end = 0.01 }\nmonitors = { every_steps = 10 }\noutput = { every_steps = 2000 }
    initial = [
        { pressure = 5e4, temperature = 373 },
        { pressure = 3e5, temperature = 373, region = { shape = 'box', min = [0], max = [0.3] } },
    ]";

/// CoolProp's equilibrium isentrope meets the vapour's shock at 58,190 Pa and 55.3 m/s.
#[test]
fn a_flashing_liquid_follows_its_isentrope_and_opens_no_vacuum() {
    let sandbox = Sandbox::with(FLASH);
    sandbox.assert_reproducible("time.steps=2000", &[(2, "2,1,1")]);
    assert_near(sandbox.field("alone", "pressure")[140], 58_190.0, 0.02);
    assert_near(sandbox.field("alone", "velocity")[3 * 140], 55.3, 0.05);
    sandbox.run(0, "cubic", "--set fluid.eos=peng-robinson --set fluid.two_phase=equilibrium").ends(0);
    for table in ["alone/extremes.csv", "cubic/extremes.csv"] {
        assert!(sandbox.column(table, "min_pressure").iter().all(|&pressure| pressure > 0.95 * 5e4));
    }
}

#[test]
fn a_liquid_that_is_torn_apart_is_nowhere_compressed() {
    let sandbox = Sandbox::with(
        "fluid = { preset = 'water', two_phase = 'equilibrium' }\ndomain = { cells = [200], size = 1 }
         boundary = { x = 'outflow' }\ntime = { end = 1e-4 }\nmonitors = { every_steps = 1 }
         initial = [{ pressure = 1.2e5, temperature = 355 }]",
    );
    for speed in [2, 100] {
        let folder = format!("at{speed}");
        sandbox.run(0, &folder, &format!("--set 'initial.1.velocity=[\"if(x < 0.5, -1, 1) * {speed}\"]'")).ends(0);
        assert!(sandbox.column(&format!("{folder}/extremes.csv"), "max_pressure").iter().all(|&peak| peak < 1.25e5));
    }
}
