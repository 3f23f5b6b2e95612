//! Walls, planes of symmetry, inflows and the body force.

use crate::support::{AIR, Sandbox, largest_difference};

const FLUID: &str = "units = 'reduced'\nfluid = { r_over_cv = 0.4 }\n";
const COLLISIONS: [&str; 2] = ["regularized", "bgk"];

#[test]
fn poiseuille_flow_converges_at_second_order_between_walls_on_any_axis() {
    for (collision, axis) in COLLISIONS.into_iter().flat_map(|collision| [0, 1, 2].map(|axis| (collision, axis))) {
        let error = |n: usize| {
            let (along, per_axis) = ((axis + 1) % 3, |chosen: usize, value: f64, rest: f64| {
                [0, 1, 2].map(|a| if a == chosen { value } else { rest })
            });
            let sandbox = Sandbox::with(&format!(
                "{FLUID}transport = {{ viscosity = 0.02, conductivity = 0.1, acceleration = {:?} }}
                 domain = {{ cells = {:?}, spacing = {} }}
                 boundary = {{ {} = {{ type = 'wall', temperature = 1.2 }} }}
                 initial = [{{ density = 0.5, temperature = 1.2 }}]
                 time = {{ end = 30 }}
                 scheme = {{ collision = '{collision}', artificial_viscosity = false }}",
                per_axis(along, 0.0032, 0.0),
                per_axis(axis, n as f64, 1.0),
                1.0 / n as f64,
                ["x", "y", "z"][axis]
            ));
            sandbox.run(0, "out", "").ends(0);
            let speeds: Vec<_> = sandbox.field("out", "velocity").into_iter().skip(along).step_by(3).collect();
            let exact: Vec<_> = (0..n)
                .map(|i| (i as f64 + 0.5) / n as f64)
                .map(|s| 0.5 * 0.0032 / (2.0 * 0.02) * s * (1.0 - s))
                .collect();
            largest_difference(&speeds, &exact) / 0.01
        };
        let (coarse, fine) = (error(8), error(16));
        assert!(fine < 0.01 && coarse / fine > 3.5, "{collision} on axis {axis}: {coarse} and {fine}");
    }
}

#[test]
fn a_closed_box_keeps_its_mass_and_with_resting_adiabatic_walls_its_energy() {
    for (collision, lid) in COLLISIONS
        .into_iter()
        .flat_map(|collision| ["", ", velocity = [0.1, 0, 0.05], temperature = 1.3"].map(|lid| (collision, lid)))
    {
        let sandbox = Sandbox::with(&format!(
            "{FLUID}transport = {{ viscosity = 0.05, conductivity = 0.3 }}
             domain = {{ cells = [13, 8, 7], spacing = 1 }}
             boundary = {{ x = 'wall', y_min = 'wall', y_max = {{ type = 'wall'{lid} }}, z = 'wall' }}
             initial = [{{ density = '0.5 + 0.01 * x', temperature = '1.2 + 0.01 * y', velocity = ['0.1 * sin(z)', 0.05, '0.1 * cos(x)'] }}]
             time = {{ steps = 400 }}
             scheme = {{ collision = '{collision}' }}"
        ));
        sandbox.run(0, "out", "").ends(0);
        let [mass, energy] = ["mass", "energy"]
            .map(|name| sandbox.column("out/totals.csv", name))
            .map(|total| (total[1] / total[0] - 1.0).abs());
        assert!(mass < 1e-13, "{collision}{lid}: {mass}");
        assert_eq!(energy < 1e-13, lid.is_empty(), "{collision}{lid}: {energy}");
    }
}

#[test]
fn a_plane_of_symmetry_stands_for_the_mirrored_half() {
    for collision in COLLISIONS {
        let density = |rows: usize, boundary: &str| {
            let sandbox = Sandbox::with(&format!(
                "{FLUID}transport = {{ viscosity = 0.1, conductivity = 0.3, capillarity = 1 }}
                 domain = {{ cells = [20, {rows}], spacing = 1 }}
                 boundary = {{ y = '{boundary}' }}
                 initial = [{{ density = '0.6 + 0.1 * cos(pi*y/9) * sin(pi*x/10)', temperature = 1.1, velocity = [0.1, '0.2 * sin(pi*y/9)'] }}]
                 time = {{ steps = 20, step = 0.1 }}
                 scheme = {{ collision = '{collision}' }}"
            ));
            sandbox.run(0, "out", "").ends(0);
            sandbox.field("out", "density")
        };
        assert!(largest_difference(&density(9, "symmetry"), &density(18, "periodic")[..180]) < 1e-12, "{collision}");
    }
}

#[test]
fn an_inflow_drives_the_shock_that_its_state_implies() {
    // The Rankine-Hugoniot state of Mach 1.5 in a gas with γ = 1.4 and ρ = P = 1.
    let (density, pressure, speed) = (5.4 / 2.9, 1.0 + 7.0 / 6.0 * 1.25, 1.5 * 1.4_f64.sqrt());
    for collision in COLLISIONS {
        let sandbox = Sandbox::with(&format!(
            "fluid = {{ eos = 'ideal-gas', gas_constant = 1, r_over_cv = 0.4 }}
             transport = {{ viscosity = 0.2, conductivity = 0.7 }}
             domain = {{ cells = [2, 300], spacing = 1 }}
             boundary = {{ y_min = 'outflow', y_max = {{ type = 'inflow', density = {density}, pressure = {pressure}, velocity = [0, {}] }} }}
             initial = [{{ density = 1, pressure = 1 }}]
             time = {{ end = {} }}
             scheme = {{ collision = '{collision}' }}",
            speed * (1.0 / density - 1.0),
            200.0 / speed
        ));
        sandbox.run(0, "out", "").ends(0);
        let column: Vec<_> = sandbox.field("out", "density").into_iter().step_by(2).collect();
        let front = column.iter().position(|&rho| rho > 0.5 * (1.0 + density)).unwrap();
        assert!(
            front.abs_diff(100) <= 2 && (column[150] / density - 1.0).abs() < 0.01,
            "{collision}: {front}, {}",
            column[150]
        );
    }
}

#[test]
fn noise_does_not_grow_between_walls_in_an_inviscid_gas() {
    for (cells, walls) in
        [("[24, 24]", "x = 'wall', y = 'wall'"), ("[24, 24]", "y = 'wall'"), ("[10, 10, 10]", "x = 'wall', z = 'wall'")]
    {
        let sandbox = Sandbox::with(&format!(
            "{AIR}domain = {{ cells = {cells}, size = 1 }}\nboundary = {{ {walls} }}\ntime = {{ steps = 4000 }}
             initial = [{{ density = '1 + 1e-7 * sin(1e4 * x * y * (1 + z))', temperature = 1 }}]"
        ));
        sandbox.run(0, "out", "").ends(0);
        // Sound of that amplitude moves the gas at about 1e-7.
        assert!(sandbox.last("out/extremes.csv", "max_speed") < 1e-7, "{cells}, {walls}");
    }
}

#[test]
fn a_mirror_that_bgk_would_leak_through_is_warned_of() {
    let sandbox = Sandbox::with(
        "units = 'reduced'\nfluid = { r_over_cv = 0.4 }\ntransport = { viscosity = 0.1, acceleration = [0, -1e-3] }
         domain = { cells = [8, 40], spacing = 1 }\nboundary = { y = 'symmetry' }\nscheme = { collision = 'bgk' }
         initial = [{ density = 0.3, temperature = 1.2 }]\ntime = { steps = 1 }",
    );
    let check = |options: &str| sandbox.shell(&format!("widom check case.toml {options}")).ends(0);
    check("").says(&["mirror at boundary.y_min"]);
    for options in ["scheme.collision=regularized", "boundary.y=wall", "'transport.acceleration=[1e-3]'"] {
        assert!(!check(&format!("--set {options}")).err.contains("mirror"));
    }
}
