//! The commands other than `run`, and the monitors.

use crate::support::{DROP, Sandbox, assert_near};

/// The first number after `label` in `text`.
fn number_after(text: &str, label: &str) -> f64 {
    text.split_once(label).unwrap().1.split_whitespace().find_map(|word| word.parse().ok()).unwrap()
}

fn assert_picture(sandbox: &Sandbox, name: &str) {
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(std::fs::read(sandbox.path(name)).unwrap())).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    assert!(pixels.chunks(3).collect::<std::collections::HashSet<_>>().len() > 50, "{name} is blank");
}

#[test]
fn check_sizes_up_a_grid_that_it_could_never_allocate() {
    let sandbox = Sandbox::with(DROP);
    let out = sandbox.shell("widom check case.toml --ranks 32768 --set 'domain.cells=[4096,4096,4096]'").ends(0).out;
    assert!(out.contains("8 x 64 x 64 = 32768") && out.contains("512 x 64 x 64"), "{out}");
    // Five stages, each to six neighbours; and 18 fields of 520 x 68 x 68 values, with 6% more in message buffers.
    assert_eq!(number_after(&out, "messages per step"), 30.0);
    assert!(
        (number_after(&out, "memory per rank") / (18.0 * 8.0 * 520.0 * 68.0 * 68.0 / 1048576.0) - 1.06).abs() < 0.02
    );
    assert!((number_after(&out, "surface tension") / (0.28726 * 2f64.sqrt()) - 1.0).abs() < 1e-4);
    sandbox.shell("widom check case.toml --set transport.capillarity=0.1").ends(0).says(&["under-resolved"]);
    sandbox
        .shell("widom check case.toml --set initial.3.shock.mach=20")
        .ends(0)
        .says(&["outside the measured stable range"]);
}

#[test]
fn monitors_and_derived_fields_measure_a_known_field() {
    let sandbox = Sandbox::with(
        "fluid = { eos = 'ideal-gas', gas_constant = 1, r_over_cv = 0.4 }
         transport = { viscosity = 0.001 }
         domain = { cells = [64, 48], spacing = 0.5 }
         boundary = { x = 'outflow', y = 'outflow' }
         initial = [
             { density = 1, temperature = 2, velocity = ['-0.01 * y', '0.01 * x'] },
             { density = 3, temperature = 2, velocity = ['-0.01 * y', '0.01 * x'], interface = 2, region = { shape = 'cylinder', centre = [14.25, 11.25], radius = 6 } },
         ]
         time = { steps = 0 }
         output = { fields = ['mach_number', 'sound_speed', 'fundamental_derivative', 'entropy', 'vorticity', 'effective_viscosity'] }
         [monitors]
         drop = { density = 2 }
         probe = [{ name = 'point', position = [30.3, 2.1] }, { name = 'line', from = [0, 1], to = [32, 1] }]",
    );
    sandbox.run(0, "out", "").ends(0);
    for (name, expected) in [("width", 12.0), ("height", 12.0), ("centroid_x", 14.25), ("centroid_y", 11.25)] {
        assert_near(sandbox.column("out/drop.csv", name)[0], expected, 1e-3);
    }
    assert_near(sandbox.column("out/drop.csv", "volume")[0], 36.0 * std::f64::consts::PI, 0.04);
    assert_near(sandbox.column("out/probe_point.csv", "velocity_y")[0], 0.3025, 1e-12);
    assert_eq!(
        sandbox.column("out/probe_line.csv", "x"),
        (0..64).map(|i| 0.25 + 0.5 * f64::from(i)).collect::<Vec<_>>()
    );
    assert_near(sandbox.column("out/extremes.csv", "max_pressure")[0], 6.0, 1e-4);
    let (far, middle, c) = (54 + 64 * 38, 28 + 64 * 22, 2.8_f64.sqrt());
    assert_near(sandbox.field("out", "sound_speed")[far], c, 1e-12);
    assert_near(sandbox.field("out", "mach_number")[far], 0.2725_f64.hypot(0.1925) / c, 1e-12);
    assert_near(sandbox.field("out", "fundamental_derivative")[far], 1.2, 1e-8);
    assert_near(sandbox.field("out", "entropy")[far] - sandbox.field("out", "entropy")[middle], 3f64.ln(), 1e-4);
    assert_near(sandbox.field("out", "vorticity")[3 * far + 2], 0.02, 1e-10);
    assert_near(sandbox.field("out", "effective_viscosity")[far], 0.001, 1e-10);
}

#[test]
fn plot_and_fluid_draw_pictures() {
    let sandbox = Sandbox::with(DROP);
    sandbox.run(0, "out", "--set 'output.pictures=[\"Schlieren\"]'").ends(0);
    sandbox.shell("widom plot out --field velocity_x --slice y=3").ends(0);
    sandbox.shell("widom plot out/snapshot_00000000.vtkhdf --profile x --slice z=3 -o line.png").ends(0);
    sandbox.shell("widom fluid case.toml --plot phases.png --snapshot out").ends(0);
    ["out/schlieren_00000030.png", "out/velocity_x_00000030.png", "line.png", "phases.png"]
        .iter()
        .for_each(|name| assert_picture(&sandbox, name));
    sandbox.shell("widom plot out --field entropy").ends(2).says(&["has no field entropy"]);
    sandbox.shell("widom plot out --slice z=99").ends(2).says(&["outside the snapshot"]);
    sandbox.shell("widom plot case.toml").ends(2).says(&["not an HDF5 file"]);
    sandbox.shell("widom plot out -o case.toml").ends(2).says(&[".png"]);
    assert!(sandbox.shell("widom fluid case.toml --temperature 0.9").ends(0).out.contains("1.65727"));
    sandbox.shell("widom fluid nitrogn").ends(2).says(&["did you mean `nitrogen`"]);
}

#[test]
fn plot_draws_the_columns_of_a_table() {
    let sandbox = Sandbox::with(&format!(
        "{DROP}[monitors]\nevery_steps = 5\nprobe = [{{ name = 'line', from = [1, 1, 1], to = [28, 1, 1] }}]"
    ));
    sandbox.run(0, "out", "").ends(0);
    sandbox.shell("widom plot out/totals.csv out/extremes.csv").ends(0);
    sandbox.shell("widom plot out/probe_line.csv --x x --columns density,pressure -o line.png").ends(0);
    // Seven panels in three rows, eleven in four, and two in one.
    for (name, size) in
        [("out/totals.png", (1740, 1380)), ("out/extremes.png", (1740, 1840)), ("line.png", (1160, 460))]
    {
        assert_picture(&sandbox, name);
        let mut decoder = png::Decoder::new(std::io::Cursor::new(std::fs::read(sandbox.path(name)).unwrap()));
        assert_eq!(decoder.read_header_info().unwrap().size(), size);
    }
    sandbox.shell("widom plot out/totals.csv --columns width").ends(2).says(&["no column width", "momentum_x"]);
    sandbox.shell("widom plot out/totals.csv --field density").ends(2).says(&["--field does not apply", "--columns"]);
    sandbox.shell("widom plot out --columns mass").ends(2).says(&["--columns does not apply"]);
    sandbox.shell("widom plot none.csv").ends(2).says(&["cannot read none.csv"]);
    for (text, reason) in [
        ("time,a\n", "no rows"),
        ("t,a\n0,1\n", "no column time"),
        ("time\n0\n", "0 columns to draw"),
        ("time,a\n0,1\n1,many\n", "line 3"),
        ("time,a\n0\n1,2\n", "line: 2"),
    ] {
        sandbox.write("bad.csv", text);
        sandbox.shell("widom plot bad.csv").ends(2).says(&["bad.csv", reason]);
    }
    for text in ["time,a\n0,\n1,NaN\n", "time,a\n0,1e308\n1,-1e308\n", "time,a\n0,0\n1,5e-324\n", "time,a\n0,1\n"] {
        sandbox.write("odd.csv", text);
        sandbox.shell("widom plot odd.csv").ends(0);
    }
}

#[test]
fn scaling_studies_run_and_report_on_1_and_2_ranks() {
    let sandbox = Sandbox::with(&format!("{DROP}[checkpoint]\n"));
    for (flag, folder, growth) in [("", "output/case-strong", 1.0), ("--weak", "output/case-weak", 2.0)] {
        sandbox.shell(&format!("widom scale case.toml --ranks 1,2 --steps 4 {flag}")).ends(0);
        let column = |name: &str| sandbox.column(&format!("{folder}/scaling.csv"), name);
        assert_eq!((column("ranks"), column("cells")), (vec![1.0, 2.0], vec![9367.0, 9367.0 * growth]));
        let [one, two] = [1, 2].map(|ranks| sandbox.summary(&format!("{folder}/ranks-{ranks}-threads-1")));
        assert!(
            (column("efficiency")[1] - two["mlups"].as_f64().unwrap() / one["mlups"].as_f64().unwrap() / 2.0).abs()
                < 1e-3
        );
        let parts: f64 =
            ["compute", "exchange", "waiting"].iter().map(|part| one["seconds"][part]["mean"].as_f64().unwrap()).sum();
        assert!((parts / one["loop_seconds"].as_f64().unwrap() - 1.0).abs() < 1e-6);
        assert_picture(&sandbox, &format!("{folder}/scaling.png"));
        assert!(sandbox.names(&format!("{folder}/ranks-2-threads-1"), "checkpoint").is_empty());
    }
    sandbox.shell("widom scale case.toml").ends(2).says(&["already holds results"]);
    sandbox.shell("widom scale-report nowhere").ends(2);
    assert!(number_after(&sandbox.shell("mpirun -np 2 widom bench --cells 16,16,16 --steps 2").ends(0).out, "") > 0.0);
}
