//! Thickened interfaces, the equilibrium mixture, reference equations and fluid files.

use crate::support::*;

const CO2: &str = include_str!("../../fluids/co2.toml");

/// A quarter of a column at a density ratio of 979, whose own interface is 0.003 cells wide.
const COLUMN: &str = "units = 'reduced'
    fluid = { r_over_cv = 0.4 }
    transport = { surface_tension = 0.01, viscosity = 0.003, bulk_viscosity = 0.003 }
    domain = { cells = [27, 26], spacing = 1 }
    boundary = { x = 'symmetry', y = 'symmetry' }
    initial = [
        { saturated = 'vapour', temperature = 0.37 },
        { saturated = 'liquid', temperature = 0.37, region = { shape = 'sphere', centre = [0, 0], radius = 16 } },
    ]
    time = { steps = 40 }";

const TUBE: &str = "fluid = { file = 'fluid.toml' }
    domain = { cells = [61], size = 1 }
    boundary = { x = 'outflow' }
    initial = [
        { pressure = 2e6, temperature = 280 },
        { pressure = 9e6, temperature = 295, region = { shape = 'box', min = [0], max = [0.5] }, interface = 0.05 },
    ]
    time = { steps = 20 }
    checkpoint = {}";

fn tube() -> Sandbox {
    let sandbox = Sandbox::with(TUBE);
    sandbox.write("fluid.toml", CO2);
    sandbox
}

#[test]
fn a_thickened_column_holds_laplaces_jump() {
    let sandbox = Sandbox::with(COLUMN);
    assert!(sandbox.shell("widom check case.toml").ends(0).out.contains("4.50 cells"));
    let probes =
        "'monitors={every_steps=5, probe=[{name=\"in\", position=[0, 0]}, {name=\"out\", position=[26, 25]}]}'";
    sandbox.run(0, "out", &format!("--set time.steps=15000 --set {probes}")).ends(0);
    // The mean is over the slow swing that the start leaves behind.
    let [inside, outside] = ["in", "out"].map(|name| {
        let pressures = sandbox.column(&format!("out/probe_{name}.csv"), "pressure");
        pressures[600..].iter().sum::<f64>() / pressures[600..].len() as f64
    });
    assert!(((inside - outside) * 16.0 / 0.01 - 1.0).abs() < 0.05, "{inside} and {outside}");
}

#[test]
fn a_liquid_that_is_pulled_apart_stays_at_its_saturation_pressure() {
    // IAPWS-95 gives 3536.8 Pa at 300 K.
    let sandbox = Sandbox::with(
        "fluid = { preset = 'water', eos = 'reference' }
         domain = { cells = [100], size = 1 }
         boundary = { x = 'outflow' }
         initial = [{ pressure = 1e5, temperature = 300, velocity = ['2 * tanh(50 * (x - 0.5))'] }]
         time = { end = 2e-4 }",
    );
    sandbox.run(0, "out", "").ends(0);
    assert!((sandbox.field("out", "pressure")[50] / 3536.8 - 1.0).abs() < 0.02);
    assert!(sandbox.field("out", "density")[50] < 990.0);
}

/// On 1 and 3 ranks.
#[test]
fn tables_give_the_same_bits_on_any_ranks_and_after_a_restart() {
    for sandbox in [Sandbox::with(&format!("{COLUMN}\ncheckpoint = {{}}")), tube()] {
        let options = "--set output.every_steps=10 --set time.steps";
        sandbox.run(0, "whole", &format!("{options}=20")).ends(0);
        sandbox.run(3, "parts", &format!("{options}=10")).ends(0);
        sandbox.run(0, "parts", &format!("{options}=20 --resume")).ends(0);
        sandbox.assert_same("whole", "parts");
    }
}

#[test]
fn a_fluid_file_may_move_but_not_change() {
    let sandbox = tube();
    sandbox.run(0, "out", "").ends(0);
    sandbox.write("fluid.toml", CO2.replacen("checksum", "#", 1).replacen("2000.0", "1900.0", 1));
    sandbox.run(0, "out", "--resume --set time.steps=30").ends(2).says(&["fluid.toml has changed"]);
    sandbox.write("fluid.toml", &CO2[..CO2.len() / 2]);
    sandbox.run(0, "other", "").ends(2).says(&["fluid.file", "fluid.toml is damaged"]);
    sandbox.shell("widom fluid fluid.toml").ends(2).says(&["fluid.toml is damaged"]);
    sandbox.write("moved.toml", CO2);
    sandbox.run(0, "out", "--resume --set time.steps=30 --set fluid.file=moved.toml").ends(0);
}

#[test]
fn what_cannot_combine_is_refused_by_name() {
    let sandbox = Sandbox::with(COLUMN);
    sandbox.write("tube.toml", TUBE);
    sandbox.write("fluid.toml", CO2);
    let mistakes: &[(&str, &[&str])] = &[
        ("case.toml --set fluid.two_phase=equilibrium", &["fluid.two_phase", "transport.surface_tension"]),
        ("case.toml --set transport.interface_cells=5 --set scheme.collision=bgk", &["interface_cells", "bgk"]),
        (
            "case.toml --set transport.capillarity=1 --set transport.interface_cells=5",
            &["interface_cells", "surface_tension"],
        ),
        ("case.toml --set fluid.eos=reference", &["fluid.eos", "fluid.preset"]),
        ("case.toml --set transport.viscosity=fluid", &["transport.viscosity", "SI units"]),
        ("case.toml --set transport.viscosity=T-1", &["transport.viscosity", "not negative", "T = 0.37"]),
        ("case.toml --set transport.conductivity=x", &["transport.conductivity", "`x` is not known"]),
        ("tube.toml --set fluid.eos=ideal-gas --set fluid.two_phase=equilibrium", &["fluid.two_phase", "ideal gas"]),
        ("tube.toml --set fluid.two_phase=metastable", &["fluid.two_phase", "reference equation"]),
        ("tube.toml --set fluid.two_phase=frozen", &["fluid.two_phase", "thickened"]),
        ("tube.toml --set scheme.collision=bgk", &["fluid.eos", "bgk"]),
        ("tube.toml --set fluid.r_over_cv=0.3", &["fluid.r_over_cv", "fixes this"]),
        ("tube.toml --set fluid.file=lost.toml", &["fluid.file", "lost.toml"]),
    ];
    for (options, words) in mistakes {
        sandbox.shell(&format!("widom check {options}")).ends(2).says(words);
    }
}

#[test]
fn check_tells_of_an_estimate_and_of_an_extrapolation() {
    let options = "--set 'fluid={preset=\"mdm\", eos=\"reference\"}' --set transport.viscosity=fluid";
    let outcome = tube().shell(&format!("widom check case.toml {options} --set initial.1.temperature=600")).ends(0);
    assert!(outcome.out.contains("an estimate from corresponding states"), "{}", outcome.out);
    assert_eq!(outcome.err.matches("outside the published range").count(), 1, "{}", outcome.err);
}
