//! Case files: the shipped ones, those with mistakes, and those saved in other ways.

use crate::support::{DROP, Sandbox, largest_difference};

#[test]
fn every_shipped_case_is_built_in_and_runs() {
    let sandbox = Sandbox::with("");
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        sandbox.shell(&format!("widom init {name}")).ends(0);
        assert_eq!(sandbox.text(&format!("{name}.toml")), std::fs::read_to_string(&path).unwrap());
        let outcome =
            sandbox.shell(&format!("widom run {name}.toml --set time.steps=2 --set output.snapshots=false")).ends(0);
        assert!(!outcome.err.contains("warning"), "{name}: {}", outcome.err);
    }
    sandbox.shell("widom init sod").ends(2).says(&["exists already"]);
    sandbox.shell("widom init shock-colum").ends(2).says(&["did you mean `shock-column`"]);
}

#[test]
fn a_mistake_gets_its_file_line_key_and_remedy() {
    let deep = format!("temperature = \"{}1{}\"\ndensity = 0.4\n[[initial]]\nregion", "(".repeat(500), ")".repeat(500));
    let mistakes: &[(&str, &str, &[&str])] = &[
        ("viscosity", "viscocity", &["case.toml:5: transport.viscocity", "did you mean `viscosity`"]),
        ("[time]", "[tiem]", &["case.toml:25: tiem", "did you mean `time`"]),
        ("0.01\n", "nan\n", &[":5: transport.viscosity", "NaN"]),
        ("0.01\n", "-0.1\n", &[":5: transport.viscosity", "not negative"]),
        ("0.01\n", "0,1\n", &["case.toml:5", "decimal comma"]),
        ("0.01\n", "\"0,1\"\n", &[":5: transport.viscosity", "decimal comma"]),
        (
            "capillarity = 2",
            "capillarity = 2\nsurface_tension = 1",
            &[":8: transport.surface_tension", "contradicts `capillarity`"],
        ),
        ("steps = 30", "steps = 30\nend = 1", &["time.steps", "contradicts `end`"]),
        ("steps = 30", "steps = 2.5", &[":26: time.steps", "whole number"]),
        ("steps = 30", "end = 1e30", &["time.end", "limit"]),
        ("steps = 30", "steps = 30\nstep = 2", &[":27: time.step", "unstable", "leave this key out"]),
        ("saturated = \"vapour\"", "density = 3.5", &[":17: initial.1.density", "outside the range", "3.0"]),
        ("saturated = \"vapour\"", "density = 1\npressure = 1", &["initial.1", "exactly two"]),
        ("saturated = \"vapour\"", "density = '0.4 + x'", &["initial.", "uniform"]),
        (
            "saturated = \"vapour\"\ntemperature = 0.9",
            "saturated = 'vapour'\ntemperature = 1.1",
            &[":18: initial.1.temperature", "no saturated state"],
        ),
        ("saturated = \"liquid\"", "density = '2 + sqrt(x - 14)'", &[":19: initial.2", "outside the range"]),
        (
            "saturated = \"vapour\"\ntemperature = 0.9\n[[initial]]\nregion",
            &deep,
            &["initial.1.temperature", "64 deep"],
        ),
        ("[0.1, 0, 0.05]", "[0,1, 0]", &[":15: boundary.y_max.velocity", "decimal comma"]),
        (
            "saturated = \"vapour\"",
            "saturated = 'vapour'\nvelocity = [0,1, 0]",
            &[":18: initial.1.velocity", "decimal comma"],
        ),
        ("radius = 6", "radius = 1e-6", &["initial.2.region", "no cell"]),
        ("x_max = \"outflow\"\n", "", &[":12: boundary.x_min", "add x_max"]),
        ("\"outflow\"", "\"periodic\"", &["boundary.x_max", "only one face"]),
        ("\"outflow\"", "\"outlfow\"", &[":13: boundary.x_max", "did you mean `outflow`"]),
        ("[0.1, 0, 0.05]", "[0, 0.1, 0]", &[":15: boundary.y_max.velocity", "slide"]),
        ("[29, 19, 17]", "[40000, 40000, 40000]", &[":9: domain.cells", "too large for memory"]),
        ("[29, 19, 17]", "[29, 0]", &["domain.cells.2", "from 1"]),
        ("spacing = 1", "size = [29, 19, 10]", &[":10: domain.size", "cubes"]),
        ("r_over_cv = 0.4", "r_over_cv = 0.4\neos = 'peng-robinson'", &["fluid.acentric_factor", "missing"]),
        ("units = \"reduced\"\n", "\n", &["fluid.critical_temperature", "missing"]),
        ("steps = 30", "steps = 30\n[[initial]]\nfile = 'absent.h5'", &["initial.4.file", "absent.h5"]),
    ];
    for (right, wrong, words) in mistakes {
        assert!(DROP.contains(right), "{right}");
        let sandbox = Sandbox::with(&DROP.replacen(right, wrong, 1));
        sandbox.shell("widom check case.toml").ends(2).says(words);
        sandbox.run(0, "out", "").ends(2).says(words);
        assert!(!sandbox.path("out").exists());
    }
    let flat = DROP.replace("[29, 19, 17]", "[29, 19]").replace("[15, 6, 3]", "[15,6,5]");
    Sandbox::with(&flat).shell("widom check case.toml").ends(0).says(&["initial.2.region.centre", "decimal comma"]);
    Sandbox::with(&"# padding\n".repeat(200_000)).run(0, "out", "").ends(2).says(&["1 MiB"]);
}

#[test]
fn a_mistake_gets_one_message_on_3_ranks() {
    let sandbox = Sandbox::with(DROP);
    sandbox.write_start([17, 19, 29], &[0.5; 9367], &[1.2; 9367], &[0.0; 28101]);
    let from_file = "--set 'initial=[{file=\"start.h5\"}]' --set boundary.x_min=outflow";
    sandbox.run(3, "out", from_file).ends(2).says(&["initial.1.file", "[29, 19, 17]", "needs [17, 19, 29]"]);
    let mut density = [0.5; 9367];
    density[9366] = f64::NAN;
    sandbox.write_start([29, 19, 17], &density, &[1.2; 9367], &[0.0; 28101]);
    sandbox.run(3, "out", from_file).ends(2).says(&["cell [28, 18, 16]"]);
    sandbox.run(3, "out", "--set transport.viscosty=1").ends(2).says(&["--set transport.viscosty", "did you mean"]);
    sandbox.run(3, "out", "--set 'domain={cells=[5,4,3],spacing=6}'").ends(2).says(&["too small for 3 ranks"]);
    sandbox.run(3, "out", "--ranks-per-axis 2,2").ends(2).says(&["does not multiply"]);
    sandbox.run(3, "out", "--no-such-flag").ends(2).says(&["--no-such-flag"]);
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let case = format!("# Tröpfchen, 20 µm\n{}", DROP.replace("steps = 30", "steps = 3"));
    let sandbox = Sandbox::with(&case);
    sandbox.run(0, "plain", "").ends(0);
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{FEFF}{case}").encode_utf16().flat_map(bytes).collect();
    let variants: [Vec<u8>; 6] = [
        format!("\u{FEFF}{}", case.replace('\n', "\r\n")).into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        case.chars().map(|c| c as u8).collect(),
        case.replace("\"vapour\"", "'Vapor'")
            .replace("\"outflow\"", "'OUTFLOW'")
            .replace("centre", "center")
            .into_bytes(),
        case.replace("spacing = 1", "spacing = 1.0").replace("steps = 3", "steps = 3.0").into_bytes(),
    ];
    for variant in variants {
        sandbox.write("é & ü.toml", variant);
        sandbox.shell("widom run 'é & ü.toml' --output résultat --overwrite").ends(0);
        sandbox.assert_same("plain", "résultat");
    }
    sandbox.shell("widom run plain/resolved-case.toml --output again").ends(0);
    sandbox.assert_same("plain", "again");
}

#[test]
fn a_layer_need_not_be_valid_where_another_hides_it() {
    let sandbox = Sandbox::with(
        "fluid = { eos = 'ideal-gas', gas_constant = 1, r_over_cv = 0.4 }
         domain = { cells = [4], spacing = 1 }
         initial = [{ density = '2 - x', pressure = 1 }, { density = 3, pressure = 1, region = { shape = 'box', min = [2], max = [4] } }]
         time = { steps = 0 }",
    );
    sandbox.run(0, "out", "").ends(0);
    assert_eq!(sandbox.field("out", "density"), [1.5, 0.5, 3.0, 3.0]);
}

#[test]
fn si_units_and_derived_keys_give_the_reduced_result() {
    let (rho, t, p, dx) = (241.96_f64, 126.2, 3.4e6_f64, 1e-6);
    let (speed, viscosity) = ((p / rho).sqrt(), (p * rho).sqrt() * dx);
    // In reduced units at 0.9 T_c the tension is 0.28726 √κ, and c_p follows from `eq:cpvdW`.
    let (tension, prandtl) = (
        0.287262581 * 2f64.sqrt() * p * dx,
        0.1 * (20.0 / 3.0 + 6.4 / (2.4 - 6.0 * 0.425741638 * (1.0 - 0.425741638 / 3.0_f64).powi(2))) / 0.3,
    );
    let reduced = Sandbox::with(&DROP.replace("steps = 30", "end = 2"));
    let si = Sandbox::with(&format!(
        "fluid = {{ critical_temperature = {t}, critical_pressure = {p}, molar_mass = {}, r_over_cv = 0.4 }}
         transport = {{ viscosity = {}, prandtl = {prandtl}, surface_tension = {tension} }}
         domain = {{ cells = [29, 19, 17], size = 29e-6 }}
         boundary = {{ x_min = 'inflow', x_max = 'outflow', y_min = 'symmetry', y_max = {{ type = 'wall', velocity = {:?}, temperature = 113.58 }} }}
         initial = [
             {{ saturated = 'vapour', temperature = 113.58 }},
             {{ saturated = 'liquid', temperature = 113.58, region = {{ shape = 'sphere', centre = [15e-6, 6e-6, 3e-6], radius = 6e-6 }} }},
             {{ shock = {{ mach = 1.3, position = 6e-6 }} }},
         ]
         time = {{ end = {} }}",
        8.314462618 * 0.375 * rho * t / p,
        0.01 * viscosity,
        [0.1 * speed, 0.0, 0.05 * speed],
        2.0 * dx / speed
    ));
    for sandbox in [&reduced, &si] {
        sandbox.run(0, "out", "").ends(0);
    }
    for (field, unit) in [("density", rho), ("temperature", t), ("pressure", p), ("velocity", speed)] {
        let scaled: Vec<_> = si.field("out", field).iter().map(|value| value / unit).collect();
        let error = largest_difference(&scaled, &reduced.field("out", field));
        assert!(error < 5e-5, "{field}: {error}");
    }
    assert!((si.summary("out")["time"].as_f64().unwrap() * speed / dx - 2.0).abs() < 1e-14);
}

#[test]
fn every_equation_of_state_carries_sound_at_its_own_speed_with_both_collisions() {
    for eos in ["van-der-waals", "peng-robinson", "carnahan-starling", "ideal-gas"] {
        let sandbox = Sandbox::with(&format!(
            "fluid = {{ preset = 'CO2', eos = '{eos}' }}
             transport = {{ viscosity = 0.1 }}
             domain = {{ cells = [64], size = 1e-3 }}
             initial = [{{ pressure = 400e5, temperature = 310, velocity = ['0.01 * sin(2*pi*x/Lx)'] }}]
             time = {{ steps = 0 }}
             output = {{ fields = ['sound_speed', 'velocity'] }}"
        ));
        sandbox.run(0, "start", "").ends(0);
        // After a quarter of its period a standing wave has no velocity.
        let quarter = 0.25e-3 / sandbox.field("start", "sound_speed")[0];
        for collision in ["regularized", "bgk"] {
            sandbox
                .run(0, collision, &format!("--set time.end={quarter:e} --set scheme.collision={collision}"))
                .ends(0);
            assert!(
                largest_difference(&sandbox.field(collision, "velocity"), &[0.0; 192]) < 1e-4,
                "{eos}, {collision}"
            );
        }
    }
}
