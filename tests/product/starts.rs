//! The start of a liquid in a gas: its edge, the temperature of its tension, and start files.

use crate::support::{AIR, Sandbox, assert_near, largest_difference};

/// A slab of liquid in a gas, 32 cells of 64 thick.
fn slab(fluid: &str, transport: &str, gas: &str, liquid: &str) -> Sandbox {
    Sandbox::with(&format!(
        "{fluid}\ntransport = {{ {transport} }}\ndomain = {{ cells = [64], spacing = 1e-5 }}\ntime = {{ steps = 0 }}
         initial = [{{ {gas} }}, {{ {liquid}, region = {{ shape = 'box', min = [16e-5], max = [48e-5] }} }}]"
    ))
}

fn nitrogen(eos: &str) -> String {
    format!("fluid = {{ preset = 'nitrogen', eos = '{eos}' }}")
}

/// The number in the row `name` of `widom check`.
fn checked(sandbox: &Sandbox, options: &str, name: &str) -> f64 {
    let out = sandbox.shell(&format!("widom check case.toml {options}")).ends(0).out;
    let row = out.lines().find_map(|line| line.trim().strip_prefix(name)).unwrap();
    row.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn a_liquid_starts_with_the_momentum_of_its_stated_velocity() {
    let [gas, liquid] = ["saturated = 'vapour', velocity = [0, 30]", "saturated = 'liquid', velocity = [0, -2]"]
        .map(|layer| format!("{layer}, temperature = 77"));
    let sandbox = slab(&nitrogen("peng-robinson"), "surface_tension = 0.0089", &gas, &liquid);
    sandbox.run(0, "out", "--threads 1").ends(0);
    let (density, velocity) = (sandbox.field("out", "density"), sandbox.field("out", "velocity"));
    let (vapour, liquid) = (density[0], density[32]);
    for (density, velocity) in density.iter().zip(velocity.chunks(3)) {
        let share = (density - vapour) / (liquid - vapour);
        let momentum = -2.0 * share * liquid + 30.0 * (1.0 - share) * vapour;
        assert!((velocity[1] - momentum / density).abs() < 0.02, "{density}: {velocity:?}");
    }
}

#[test]
fn a_cold_liquid_in_a_hot_gas_starts_at_their_pressure_and_stays_at_rest() {
    for eos in ["reference", "peng-robinson", "van-der-waals", "carnahan-starling"] {
        let (liquid, tension) = ("saturated = 'liquid', temperature = 77", "surface_tension = 0.0089");
        let alone = slab(&nitrogen(eos), tension, "saturated = 'vapour', temperature = 77", liquid);
        alone.run(0, "out", "--threads 1").ends(0);
        let pressure = alone.field("out", "pressure")[0];
        let gas = format!("pressure = {pressure}, temperature = 300");
        let subcooled = format!("pressure = {pressure}, temperature = 70, interface = 'equilibrium'");
        for liquid in [liquid, &subcooled] {
            let sandbox = slab(&nitrogen(eos), tension, &gas, liquid);
            sandbox.run(0, "out", "--threads 1 --set time.steps=200").ends(0);
            let start = sandbox.field("out/snapshot_00000000.vtkhdf", "pressure");
            assert!(largest_difference(&start, &[pressure; 64]) < 0.02 * pressure, "{eos}: {start:?}");
            // Sound runs at 353 m/s in the gas.
            assert!(sandbox.last("out/extremes.csv", "max_speed") < 0.1 * 353.0, "{eos}, {liquid}");
            assert_near(checked(&sandbox, "", "surface tension"), 0.0089, 1e-3);
        }
    }
}

#[test]
fn a_tension_holds_at_the_liquid_s_temperature_unless_the_first_layer_s_needs_no_thickening() {
    let [gas, liquid] = [100, 70].map(|temperature| format!("pressure = 1e5, temperature = {temperature}"));
    let sandbox = slab(&nitrogen("peng-robinson"), "surface_tension = 0.0089", &gas, &liquid);
    assert_near(checked(&sandbox, "", "surface tension"), 0.0089, 1e-3);
    for options in ["transport.interface_cells=0", "scheme.collision=bgk --set transport.viscosity=1e-3"] {
        let [default, given] = ["", "--set transport.tension_temperature=100"]
            .map(|key| checked(&sandbox, &format!("--set {options} {key}"), "capillarity"));
        assert_eq!(default, given);
    }
}

#[test]
fn a_start_file_goes_on_with_the_tension_and_the_mixture_of_its_run() {
    let [gas, liquid] = ["vapour", "liquid"].map(|phase| format!("saturated = '{phase}', temperature = 77"));
    let sandbox = slab(&nitrogen("peng-robinson"), "surface_tension = 0.0089", &gas, &liquid);
    sandbox
        .run(0, "first", "--threads 1 --set time.steps=4 --set checkpoint.keep=1 --set fluid.two_phase=frozen")
        .ends(0);
    let from = |file: &str| format!("--set 'initial=[{{file=\"first/{file}\"}}]'");
    let (checkpoint, snapshot) = (from("checkpoint_00000004.h5"), from("snapshot_00000004.vtkhdf"));
    sandbox.run(0, "second", &format!("--threads 1 {checkpoint} --set time.steps=4 --set checkpoint.keep=1")).ends(0);
    sandbox.run(0, "second", &format!("--threads 1 {checkpoint} --set time.steps=8 --resume")).ends(0);
    assert!(sandbox.text("second/resolved-case.toml").contains("frozen"));
    sandbox.run(0, "third", &snapshot).ends(2).says(&["transport.tension_temperature"]);
    for options in [checkpoint, format!("{snapshot} --set transport.tension_temperature=77")] {
        assert_eq!(checked(&sandbox, &options, "capillarity"), checked(&sandbox, "", "capillarity"));
    }
}

#[test]
fn a_start_file_with_another_spacing_is_warned_of() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [8], spacing = 1 }}\ninitial = [{{ density = 1, pressure = 1 }}]
         time = {{ steps = 2 }}\ncheckpoint = {{ keep = 1 }}"
    ));
    sandbox.run(0, "out", "").ends(0);
    for file in ["snapshot_00000002.vtkhdf", "checkpoint_00000002.h5"] {
        let check = |spacing: f64| {
            let options = format!("--set \"initial=[{{file='out/{file}'}}]\" --set domain.spacing={spacing}");
            sandbox.shell(&format!("widom check case.toml {options}")).ends(0)
        };
        check(2.0).says(&[file, "spacing of 1e0"]);
        assert!(!check(1.0).err.contains("spacing"));
    }
}
