//! Warnings of solids and walls that will not do what they seem to.

use crate::support::{AIR, Sandbox};

/// What `widom check` warns of in a box of unit cells.
fn warnings(domain: &str, boundary: &str, rest: &str) -> String {
    let case = format!(
        "{AIR}domain = {{ spacing = 1, {domain} }}\nboundary = {{ {boundary} }}\ntime = {{ steps = 1 }}
         initial = [{{ density = 1, temperature = 1 }}]\n{rest}"
    );
    Sandbox::with(&case).shell("widom check case.toml").ends(0).err
}

#[test]
fn thin_parts_gaps_and_linings_are_warned_of_but_sharp_edges_are_not() {
    let (flat, deep, round) =
        ("cells = [32, 32]", "cells = [24, 24, 24]", "cells = [32, 16], geometry = 'axisymmetric'");
    let (mirrors, open) = ("x = 'symmetry', y = 'symmetry'", "x = 'far-field', y = 'symmetry'");
    let cone =
        "'expression', inside = '(x + y + z - 15 > 1.65 * sqrt((x - 5)^2 + (y - 5)^2 + (z - 5)^2)) * (x + y + z < 45)'";
    for (domain, boundary, shape, words) in [
        (flat, mirrors, "'box', min = [9, 0], max = [12.5, 32]", "a part of solid.1 is 3.5 cells"),
        (flat, mirrors, "'box', min = [9, 0], max = [13, 32]", ""),
        (flat, mirrors, "'polygon', points = [[4, 8], [9, 8], [25, 24], [20, 24]]", "a part of solid.1 is 3.5 cells"),
        (flat, mirrors, "'polygon', points = [[4, 8], [10, 8], [26, 24], [20, 24]]", ""),
        (flat, mirrors, "'polygon', points = [[5.4, 5.4], [26, 17], [17, 26]]", ""),
        (flat, mirrors, "'polygon', points = [[8, 15], [19, 15], [19, 19]]", ""),
        (flat, "", "'sphere', centre = [16.5, 16.5], radius = 0.7", "a part of solid.1 is 1.4 cells"),
        (flat, "", "'sphere', centre = [0.5, 16.2], radius = 5", ""),
        (flat, mirrors, "'expression', inside = '(x - 9.5)^2 + (y - 9.5)^2 < 1.44'", "a part of solid.1 is 2.4 cells"),
        (deep, "", "'cylinder', centre = [9.5, 9.5], radius = 0.7", "a part of solid.1 is 1.4 cells"),
        (deep, "", cone, ""),
        (round, "x = 'symmetry', y_max = 'symmetry'", "'box', min = [0, 0], max = [20, 0.6]", "is 1.2 cells"),
        (round, "x = 'symmetry', y_max = 'symmetry'", "'polygon', points = [[5, 0], [25, 0], [25, 5]]", ""),
        (flat, mirrors, "'box', min = [8, 0.7], max = [24, 16]", "a gap beside solid.1 is 1.4 cells"),
        (flat, "y = 'wall'", "'box', min = [8, 16], max = [24, 30]", "a gap beside solid.1 is 2.0 cells"),
        (flat, open, "'box', min = [1, 8], max = [16, 24]", ""),
        (flat, open, "'box', min = [0, 0], max = [1.2, 32]", "open face by solid.1 is 1.2 cells"),
        (flat, open, "'box', min = [0, 0], max = [32, 1.2]", ""),
    ] {
        let said =
            warnings(domain, boundary, &format!("solid = [{{ surface = 'slip', region = {{ shape = {shape} }} }}]"));
        assert!(said.contains(words) && said.contains("thinner") != words.is_empty(), "{shape}: {said}");
    }
}

#[test]
fn only_a_wall_that_is_sheared_is_warned_of_for_its_boundary_layer() {
    assert_eq!(warnings("cells = [32]", "x = 'wall'", ""), "");
    assert!(warnings("cells = [32]", "x = { type = 'wall', velocity = [0, 0.1] }", "").contains("boundary layers"));
    assert!(warnings("cells = [32, 8]", "x = 'wall'", "").contains("boundary layers"));
}

#[test]
fn a_wall_s_temperature_with_no_conductivity_is_warned_of() {
    let patched = "x_max = 'wall', x_min = ['far-field', { type = 'wall', temperature = 2, region = { shape = 'box', min = [0, 0], max = [0, 8] } }]";
    for (boundary, solid, key) in [
        ("x = { type = 'wall', temperature = 2 }", "", "boundary.x_min"),
        (patched, "", "boundary.x_min.2"),
        ("", "solid = [{ temperature = 2, region = { shape = 'sphere', centre = [8, 8], radius = 4 } }]", "solid.1"),
    ] {
        let said =
            |k: f64| warnings("cells = [16, 16]", boundary, &format!("transport = {{ conductivity = {k} }}\n{solid}"));
        assert!(said(0.0).contains(&format!("{key} has a temperature")), "{}", said(0.0));
        assert!(!said(0.1).contains("has a temperature"));
    }
}
