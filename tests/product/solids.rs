//! Solids, and the regions that they are made of.

use crate::support::{AIR, Sandbox, assert_near, largest_difference};

/// A tetrahedron with its right angle at the origin.
const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];

fn ascii(faces: &[[usize; 3]]) -> String {
    let vertices = |face: &[usize; 3]| {
        face.map(|i| format!("vertex {} {} {}\n", CORNERS[i][0], CORNERS[i][1], CORNERS[i][2])).concat()
    };
    let facets: String = faces
        .iter()
        .map(|face| format!("facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n", vertices(face)))
        .collect();
    format!("solid\n{facets}endsolid\n")
}

/// With a header that starts like a text's.
fn binary() -> Vec<u8> {
    let facet = |face: [usize; 3]| {
        [vec![0; 12], face.map(|i| CORNERS[i].map(f32::to_le_bytes)).as_flattened().concat(), vec![0; 2]].concat()
    };
    [format!("{:<79}\n", "solid by CAD").into_bytes(), 4_u32.to_le_bytes().to_vec(), FACES.map(facet).concat()].concat()
}

const BLAST: &str = "transport = { viscosity = 0.002, prandtl = 0.7, acceleration = [0, -0.02] }
    domain = { cells = [29, 19, 17], spacing = 1 }\nboundary = { x = 'far-field', y = 'wall' }\ntime = { steps = 24 }
    initial = [{ pressure = 1, temperature = 1, velocity = [0.5] },
               { pressure = 40, temperature = 8, region = { shape = 'sphere', centre = [13, 11, 8], radius = 3 } }]
    monitors = { every_steps = 4, surfaces = ['ball'] }\noutput = { every_steps = 12 }
    [[solid]]\nname = 'ball'\nregion = { shape = 'sphere', centre = [20.3, 10, 1], radius = 4.2 }\ntemperature = 1.5\nvelocity = [0, 0, 0.1]
    [[solid]]\nname = 'ramp'\nregion = { shape = 'expression', inside = 'y < 6 - 0.3 * x' }\nsurface = 'slip'\n";

const MESH: &str = "[[solid]]\nname = 'mesh'\nregion = { shape = 'stl', file = 'body.stl', scale = 9, rotation = [0, 0, 20], offset = [4, 7, 5] }\n";

const DROP: &str = "units = 'reduced'\nfluid = { r_over_cv = 0.4 }\ntransport = { viscosity = 0.1, capillarity = 2 }
    domain = { cells = [27, 19, 9], spacing = 1 }\ntime = { steps = 24 }
    boundary = { x = { type = 'wall', contact_angle = 50 }, y = { type = 'wall', contact_angle = 120 } }
    solid = [{ name = 'ramp', region = { shape = 'polygon', points = [[9, -1], [30, -1], [30, 12]] }, contact_angle = 30 }]
    initial = [{ saturated = 'vapour', temperature = 0.9 },
               { saturated = 'liquid', temperature = 0.9, region = { shape = 'sphere', centre = [7, 3, 2], radius = 9 } }]";

#[test]
fn solids_are_identical_on_2_3_and_8_ranks_and_across_a_restart() {
    let sandbox = Sandbox::with(&format!("{AIR}{BLAST}{MESH}"));
    sandbox.write("body.stl", binary());
    sandbox.assert_reproducible("time.steps=12", &[(2, "2,1,1"), (3, "1,1,3"), (8, "2,2,2")]);
    sandbox.write("body.stl", ascii(&FACES));
    sandbox.run(0, "2,1,1", "--resume").ends(2).says(&["body.stl has changed"]);
    let flat = format!("{AIR}{BLAST}")
        .replace("[29, 19, 17]", "[29, 19]")
        .replace("time =", "scheme = { artificial_viscosity = false }\ntime =");
    Sandbox::with(&flat.replace("pressure = 40, temperature = 8", "pressure = 1.1, temperature = 1.1"))
        .assert_reproducible("time.steps=12", &[(8, "1,8,1")]);
}

#[test]
fn contact_angles_are_identical_on_2_and_8_ranks_and_keep_the_mass() {
    let sandbox = Sandbox::with(&format!("monitors = {{ every_steps = 12 }}\noutput = {{ every_steps = 12 }}\n{DROP}"));
    sandbox.assert_reproducible("time.steps=12", &[(2, "1,2,1"), (8, "2,2,2")]);
    assert_near(sandbox.last("alone/totals.csv", "mass"), sandbox.column("alone/totals.csv", "mass")[0], 1e-13);
}

#[test]
fn threads_change_no_bit_around_solids() {
    let sandbox =
        Sandbox::with(&format!("{AIR}{BLAST}").replace("[29, 19, 17], spacing = 1", "[58, 38, 34], spacing = 0.5"));
    for (folder, threads) in [("one", 1), ("many", 3)] {
        sandbox.run(0, folder, &format!("--threads {threads} --set time.steps=8")).ends(0);
    }
    sandbox.assert_same("one", "many");
}

#[test]
fn each_kind_of_region_has_its_volume_and_its_buoyancy() {
    for (region, file, volume) in [
        ("shape = 'box', min = [4, 4.5, 3.3], max = [15, 14, 16.6]", vec![], 11.0 * 9.5 * 13.3),
        (
            "shape = 'expression', inside = '(x - 10)^2 + (y - 10)^2 / 2 + (z - 10)^2 < 25'",
            vec![],
            500.0 / 3.0 * std::f64::consts::PI * 2_f64.sqrt(),
        ),
        ("shape = 'polygon', points = [[3, 4], [17, 6], [8, 16], [3, 4]]", vec![], 20.0 * 79.0),
        ("shape = 'stl', file = 'body.stl', scale = 16, offset = [2, 2, 2]", binary(), 4096.0 / 6.0),
        (
            "shape = 'stl', file = 'body.stl', scale = 16, rotation = 90, offset = [18, 2, 2]",
            ascii(&FACES).to_uppercase().replace('\n', "\r\n").into_bytes(),
            4096.0 / 6.0,
        ),
    ] {
        let sandbox = Sandbox::with(&format!(
            "{AIR}transport = {{ acceleration = [0, -1e-4] }}\ndomain = {{ cells = [40, 40, 40], size = 20 }}\nboundary = {{ y = 'wall' }}
             initial = [{{ pressure = '1 - 1e-4 * (y - 10)', density = 1 }}]\ntime = {{ steps = 10 }}\nsolid = [{{ name = 'body', region = {{ {region} }} }}]"
        ));
        sandbox.write("body.stl", file);
        sandbox.run(0, "out", "").ends(0);
        assert_near(sandbox.field("out", "solid").iter().sum::<f64>() / 8.0, volume, 0.015);
        assert_near(8000.0 - sandbox.last("out/totals.csv", "mass"), volume, 0.015);
        assert_near(sandbox.last("out/force_body.csv", "force_y"), 1e-4 * volume, 0.02);
        assert!(sandbox.last("out/extremes.csv", "max_speed") < 1e-5, "{region}");
    }
}

#[test]
fn the_new_regions_serve_layers_and_patches() {
    let run = |layer: &str, patch: &str| {
        let sandbox = Sandbox::with(&format!(
            "{AIR}domain = {{ cells = [24, 20], spacing = 1 }}\ntime = {{ steps = 5 }}
             initial = [{{ pressure = 1, density = 1 }}, {{ pressure = 1, density = 2, interface = 3, region = {{ {layer} }} }}]
             [boundary]\nx_max = 'outflow'\ny = 'wall'
             x_min = ['wall', {{ type = 'inflow', pressure = 1, density = 1, velocity = [0.2], region = {{ {patch} }} }}]"
        ));
        sandbox.run(0, "out", "").ends(0);
        sandbox.field("out", "density")
    };
    let expected = run("shape = 'box', min = [11, 0], max = [24, 20]", "shape = 'box', min = [0, 4], max = [0, 9]");
    let polygons = run(
        "shape = 'polygon', points = [[11, -99], [99, -99], [99, 99], [11, 99]]",
        "shape = 'polygon', points = [[0, 4], [1, 4], [1, 9], [0, 9]]",
    );
    let expressions =
        run("shape = 'expression', inside = '2 * x > 22'", "shape = 'expression', inside = '(y > 4) * (y < 9)'");
    assert!(largest_difference(&expected, &polygons).max(largest_difference(&expected, &expressions)) < 1e-9);
}

#[test]
fn seeded_blasts_beside_a_tilted_partition_send_no_mass_through_it() {
    let mut rng = fastrand::Rng::with_seed(15);
    let fluids = [
        "eos = 'ideal-gas', gas_constant = 297, r_over_cv = 0.4",
        "preset = 'nitrogen'",
        "preset = 'nitrogen', eos = 'reference'",
    ];
    for i in 0..12 {
        let (slope, pressure) = (1.2 * rng.f64() - 0.6, 1e5 * 10_f64.powf(1.0 + 2.0 * rng.f64()));
        let sandbox = Sandbox::with(&format!(
            "fluid = {{ {} }}\ndomain = {{ cells = [48, 32], spacing = 1 }}\nboundary = {{ x = 'wall', y = 'wall' }}\ntime = {{ steps = 300 }}
             scheme = {{ pressure_equilibrium = {} }}
             initial = [{{ pressure = 1e5, temperature = 400 }},
                        {{ pressure = {pressure}, temperature = 900, region = {{ shape = 'sphere', centre = [10, 16], radius = 6 }} }}]
             solid = [{{ region = {{ shape = 'expression', inside = 'abs(x - 28 - {slope} * (y - 16)) < 3' }}, surface = '{}' }},
                      {{ region = {{ shape = 'sphere', centre = [{}, {}], radius = 4 }}, surface = 'slip' }}]",
            fluids[i % 3],
            i % 4 == 1,
            ["slip", "wall"][i % 2],
            20.0 * rng.f64(),
            32.0 * rng.f64()
        ));
        sandbox.run(0, "out", "").ends(0);
        assert_near(sandbox.last("out/totals.csv", "mass"), sandbox.column("out/totals.csv", "mass")[0], 1e-13);
        let pressures = sandbox.field("out", "pressure");
        (0..32).for_each(|y| assert_near(pressures[48 * y + 45], 1e5, 1e-9));
    }
}

#[test]
fn bad_geometry_is_refused_by_its_cause_and_thin_parts_are_warned_of() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [20, 20, 20], spacing = 1 }}\ninitial = [{{ pressure = 1, density = 1 }}]\ntime = {{ steps = 1 }}"
    ));
    sandbox.write("open.stl", ascii(&FACES[..3]));
    sandbox.write("short.stl", &binary()[..200]);
    sandbox.write("cut.stl", &ascii(&FACES)[..200]);
    sandbox.write("body.stl", binary());
    let check =
        |solid: &str, more: &str| sandbox.shell(&format!("widom check case.toml --set \"solid=[{solid}]\" {more}"));
    let ball = "shape='sphere', centre=[9, 9, 9], radius=4";
    for (region, cause) in [
        ("shape='stl', file='open.stl'", "the mesh is open"),
        ("shape='stl', file='short.stl'", "truncated"),
        ("shape='stl', file='cut.stl'", "truncated"),
        ("shape='stl', file='none.stl'", "none.stl"),
        ("shape='stl', file='body.stl', scale=0.001", "units"),
        ("shape='sphere', centre=[9000, 9, 9], radius=4", "outside"),
        ("shape='sphere', centre=[9, 9, 9], radius=4000", "fill the whole domain"),
        ("shape='polygon', points=[[1, 1], [9, 9], [9, 1], [1, 9]]", "crosses itself"),
        ("shape='expression', inside='y - x'", "compare"),
    ] {
        check(&format!("{{region={{{region}}}}}"), "").ends(2).says(&["solid.1.region", cause]);
    }
    check(&format!("{{region={{{ball}}}}}"), "--set scheme.collision=bgk --set transport.viscosity=1")
        .ends(2)
        .says(&["bgk"]);
    check(&format!("{{region={{{ball}}}, contact_angle=40}}"), "").ends(2).says(&["needs an interface"]);
    let slab = |from: f64, to: f64| {
        format!("{{surface='slip', region={{shape='box', min=[{from}, 2, 2], max=[{to}, 18, 18]}}}}")
    };
    check(&slab(9.0, 10.2), "").ends(0).says(&["a part of solid.1", "thinner"]);
    check(&format!("{}, {}", slab(3.0, 9.0), slab(10.0, 16.0)), "").ends(0).says(&["a gap", "thinner"]);
    let sound = check(
        &format!(
            "{{surface='slip', region={{{ball}}}}}, {{surface='slip', region={{shape='polygon', points=[[8, 15], [19, 15], [19, 19]]}}}}"
        ),
        "",
    );
    assert!(!sound.err.contains("a part"), "{}", sound.err);
}

/// The drag and the lift, over ½ρu² and the chord, of a slip diamond of 32 cells that is so `thick`, in air at `mach`.
fn diamond(mach: f64, thick: f64, [x, y]: [f64; 2]) -> [f64; 2] {
    let (x, y, half) = (12.0 + x, 24.0 + y, 16.0 * thick);
    let points = [[x, y], [x + 16.0, y - half], [x + 32.0, y], [x + 16.0, y + half]];
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [56, 48], spacing = 1 }}\nboundary = {{ x = 'far-field', y = 'far-field' }}
         initial = [{{ pressure = 1, density = 1.4, velocity = [{mach}] }}]\ntime = {{ end = {} }}
         solid = [{{ name = 'body', region = {{ shape = 'polygon', points = {points:?} }}, surface = 'slip' }}]",
        200.0 / mach
    ));
    sandbox.run(0, "out", "").ends(0);
    ["force_x", "force_y"].map(|name| sandbox.last("out/force_body.csv", name) / (0.7 * mach * mach * 32.0))
}

#[test]
fn a_symmetric_body_with_sharp_edges_has_next_to_no_lift_wherever_it_lies_in_its_cells() {
    let mut rng = fastrand::Rng::with_seed(15);
    for _ in 0..6 {
        let shift = [rng.f64(), rng.f64()];
        let [subsonic, supersonic, blunt] =
            [(0.4, 0.2), (3.0, 0.2), (6.0, 1.0)].map(|(mach, thick)| diamond(mach, thick, shift));
        // The first two are the lift of one degree of incidence.
        assert!(subsonic[1].abs() < 0.12 && supersonic[1].abs() < 0.025, "{shift:?}");
        assert!(blunt[1].abs() < 0.05 * blunt[0], "{shift:?}");
        // Shock and expansion give pressures of 2.2386 and 0.3880 on the front and on the back.
        assert_near(supersonic[0], 0.2 * (2.2386 - 0.3880) / 6.3, 0.15);
    }
}

#[test]
fn a_drop_that_spreads_on_a_solid_or_leaves_it_comes_to_rest_without_heating() {
    for angle in [15, 165] {
        let sandbox = Sandbox::with(&format!(
            "units = 'reduced'\nfluid = {{ r_over_cv = 0.4 }}\ntransport = {{ capillarity = 3, viscosity = 0.3, conductivity = 1 }}
             domain = {{ cells = [32, 40], spacing = 1 }}\nboundary = {{ x = 'symmetry', y = 'symmetry' }}\ntime = {{ steps = 12000 }}
             solid = [{{ region = {{ shape = 'box', min = [-1, -1], max = [40, 6.3] }}, contact_angle = {angle} }}]
             initial = [{{ saturated = 'vapour', temperature = 0.8 }},
                        {{ saturated = 'liquid', temperature = 0.8, region = {{ shape = 'sphere', centre = [0, 6], radius = 14 }} }}]"
        ));
        sandbox.run(0, "out", "").ends(0);
        // All the energy of its surface would warm the fluid by 0.01.
        assert!(sandbox.last("out/extremes.csv", "max_temperature") < 0.82, "{angle}");
        assert!(sandbox.last("out/extremes.csv", "max_speed") < 0.03, "{angle}");
    }
}

#[test]
fn the_shear_on_a_turning_shaft_gives_couettes_torque_and_none_in_rigid_rotation() {
    let turning = "velocity = ['-0.005 * (y - 30.2)', '0.005 * (x - 29.7)']";
    let torque = |casing: &str| {
        let sandbox = Sandbox::with(&format!(
            "{AIR}transport = {{ viscosity = 0.2 }}\ndomain = {{ cells = [60, 60], spacing = 1 }}\ntime = {{ end = 900 }}
             monitors = {{ surfaces = ['shaft'] }}
             [[initial]]\ndensity = 1\ntemperature = 1\n{casing}
             [[solid]]\nname = 'shaft'\nregion = {{ shape = 'cylinder', centre = [29.7, 30.2], radius = 10 }}\n{turning}
             [[solid]]\nregion = {{ shape = 'expression', inside = '(x - 29.7)^2 + (y - 30.2)^2 > 625' }}\n{casing}"
        ));
        sandbox.run(0, "out", "").ends(0);
        let table = "out/surface_shaft.csv";
        let [time, x, y, area, along_x, along_y] =
            ["time", "x", "y", "area", "shear_x", "shear_y"].map(|name| sandbox.column(table, name));
        let last = (0..time.len()).filter(|&i| time[i] > 0.0);
        last.map(|i| area[i] * ((x[i] - 29.7) * along_y[i] - (y[i] - 30.2) * along_x[i])).sum::<f64>()
    };
    let couette = -4.0 * std::f64::consts::PI * 0.2 * 0.005 * 100.0 * 625.0 / 525.0;
    assert_near(torque(""), couette, 0.04);
    assert!(torque(turning).abs() < 0.01 * couette.abs());
}

#[test]
fn an_absorbing_layer_spares_a_wedge_in_a_supersonic_stream_and_is_else_warned_of() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [70, 60], spacing = 1 }}\ntime = {{ end = 120 }}
         boundary = {{ x = 'far-field', y_min = 'symmetry', y_max = 'far-field' }}
         initial = [{{ pressure = 1, density = 1.4, velocity = [2] }}]
         solid = [{{ name = 'wedge', region = {{ shape = 'expression', inside = 'y < 0.267949 * (x - 10)' }}, surface = 'slip' }}]"
    ));
    assert!(!sandbox.run(0, "out", "").ends(0).err.contains("absorbing"));
    // An oblique shock of 15° at Mach 2 has a pressure ratio of 2.1947.
    assert_near(sandbox.last("out/force_wedge.csv", "force_x"), 2.1947 * 60.0 * 0.267949, 0.015);
    for options in ["--set 'initial.1.velocity=[0.5]'", "--set 'boundary.x={type=\"far-field\", layer=9}'"] {
        let outcome = sandbox.shell(&format!("widom check case.toml {options}")).ends(0);
        outcome.says(&["solid.1", "absorbing layer of boundary.x_max", "force_wedge.csv"]);
    }
}

#[test]
fn a_probe_in_a_solid_is_warned_of() {
    let sandbox = Sandbox::with(&format!("{AIR}{BLAST}"));
    let check = |position: &str| {
        sandbox
            .shell(&format!("widom check case.toml --set \"monitors.probe=[{{name='p', position={position}}}]\""))
            .ends(0)
    };
    check("[20, 10, 1]").says(&["probe \"p\" lies in a solid"]);
    assert!(!check("[8, 14, 9]").err.contains("probe"));
}
