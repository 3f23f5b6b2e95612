//! A flat grid skips the velocity along z only while nothing can give it one.

use crate::support::{AIR, FIELDS, Sandbox, assert_near, largest_difference};
use std::f64::consts::PI;

#[test]
fn skipping_it_changes_no_result_at_a_jump_a_solid_or_an_open_face() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [43, 30], size = 1 }}\ntime = {{ steps = 60 }}\ntransport = {{ viscosity = 1e-3 }}
         boundary = {{ x = 'far-field', y = 'wall' }}
         initial = [{{ density = 1, pressure = 1, velocity = [0.3, 0.1, 0] }}, {{ shock = {{ mach = 3, position = 0.1 }} }}]
         solid = [{{ region = {{ shape = 'cylinder', centre = [0.4, 0.3], radius = 0.12 }} }}]"
    ));
    sandbox.run(0, "skipped", "").ends(0);
    // This force is lost in round-off, but it is one along z.
    sandbox.run(0, "computed", "--set 'transport.acceleration=[0, 0, 1e-50]'").ends(0);
    for field in FIELDS {
        assert!(
            largest_difference(&sandbox.field("skipped", field), &sandbox.field("computed", field)) < 1e-40,
            "{field}"
        );
    }
}

#[test]
fn a_shear_wave_of_a_start_file_decays_as_in_theory_on_2_ranks() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [8, 48], spacing = 1 }}\ntime = {{ end = 200 }}\ntransport = {{ viscosity = 0.1 }}
         initial = [{{ file = 'start.h5' }}]"
    ));
    let number = 2.0 * PI / 48.0;
    let wave: Vec<_> = (0..8 * 48).flat_map(|i| [0.0, 0.0, 1e-3 * (number * f64::from(i / 8)).cos()]).collect();
    sandbox.write_start([8, 48, 1], &[1.0; 8 * 48], &[1.0; 8 * 48], &wave);
    sandbox.run(0, "alone", "").ends(0);
    sandbox.run(2, "split", "--ranks-per-axis 1,2").ends(0);
    sandbox.assert_same("alone", "split");
    assert_near(sandbox.field("split", "velocity")[2], 1e-3 * (-0.1 * number * number * 200.0).exp(), 0.01);
}

#[test]
fn a_stream_along_z_enters_through_an_inflow() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [40, 8], size = 1 }}\ntime = {{ end = 1 }}\ninitial = [{{ density = 1, pressure = 1, velocity = [2] }}]
         boundary = {{ x_min = {{ type = 'inflow', density = 1, pressure = 1, velocity = [2, 0, 0.1] }}, x_max = 'outflow' }}"
    ));
    sandbox.run(0, "out", "").ends(0);
    assert_near(sandbox.field("out", "velocity")[3 * 20 + 2], 0.1, 1e-3);
}
