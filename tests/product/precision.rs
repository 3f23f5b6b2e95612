//! Single precision.

use crate::support::{AIR, DROP, Sandbox, largest_difference};

const NARROW: &str = "[scheme]\nprecision = 'f32'\n";

#[test]
fn it_is_identical_on_2_and_8_ranks_and_across_a_restart() {
    let solid = "[[solid]]\nname = 'rod'\nregion = { shape = 'cylinder', centre = [23, 11], radius = 3 }\n[output]\nevery_steps = 10\n";
    Sandbox::with(&format!("{DROP}{solid}{NARROW}"))
        .assert_reproducible("time.steps=10", &[(2, "2,1,1"), (8, "2,2,2")]);
}

#[test]
fn it_follows_double_precision_in_every_dimension_and_equation_of_state() {
    let fluids = ["van-der-waals", "peng-robinson", "carnahan-starling", "ideal-gas", "reference"];
    let domains =
        ["cells = [77]", "cells = [21, 13]", "cells = [21, 13], geometry = 'axisymmetric'", "cells = [19, 9, 7]"];
    for (i, (eos, domain)) in fluids.into_iter().zip(domains.into_iter().cycle()).enumerate() {
        let sides = ["", ", y = 'wall'", ", y_max = 'far-field'", ", y = 'outflow'"][i % 4];
        let sandbox = Sandbox::with(&format!(
            "fluid = {{ preset = 'nitrogen', eos = '{eos}' }}\ndomain = {{ {domain}, spacing = 1e-6 }}\nboundary = {{ x = 'far-field'{sides} }}
             transport = {{ viscosity = 'fluid', conductivity = 'fluid' }}\ntime = {{ steps = 40, step = 2e-10 }}\nscheme = {{ pressure_equilibrium = true }}
             initial = [{{ pressure = 5e6, temperature = 300 }},
                        {{ pressure = 9e6, temperature = 200, region = {{ shape = 'sphere', centre = [9e-6, 3e-6, 3e-6], radius = 5e-6 }} }}]"
        ));
        let [wide, narrow] = ["f64", "f32"].map(|precision| {
            sandbox.run(0, precision, &format!("--set scheme.precision={precision}")).ends(0);
            sandbox.field(precision, "pressure")
        });
        let difference = largest_difference(&wide, &narrow) / 5e6;
        assert!(difference > 1e-9 && difference < 1e-4, "{eos}: {difference:e}");
    }
}

#[test]
fn a_checkpoint_of_one_precision_starts_a_case_in_the_other() {
    let (before, _) = DROP.split_once("[[initial]]").unwrap();
    for (first, second) in [("f32", "f64"), ("f64", "f32")] {
        let sandbox = Sandbox::with(&format!("{DROP}[checkpoint]\n[scheme]\nprecision = '{first}'"));
        sandbox.run(0, "first", "").ends(0);
        sandbox
            .run(0, "first", &format!("--resume --set scheme.precision={second}"))
            .ends(2)
            .says(&["scheme.precision"]);
        sandbox.write("case.toml", format!("{before}[[initial]]\nfile = 'first/checkpoint_00000030.h5'\n[time]\nsteps = 3\n[scheme]\nprecision = '{second}'"));
        sandbox.run(0, "second", "").ends(0);
        assert!(
            largest_difference(
                &sandbox.field("first", "density"),
                &sandbox.field("second/snapshot_00000000.vtkhdf", "density")
            ) < 2e-7
        );
    }
}

#[test]
fn check_warns_where_it_is_too_coarse_and_refuses_bgk() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [32, 32], size = 1 }}\ntime = {{ steps = 100 }}\ninitial = [{{ pressure = 1, density = 1, velocity = ['0.3 * sin(2*pi*y)'] }}]\n{NARROW}"
    ));
    let check = |options: &str| sandbox.shell(&format!("widom check case.toml {options}"));
    assert!(!check("").ends(0).err.contains("f32"));
    check("--set 'initial.1.velocity=[\"1e-3 * sin(2*pi*y)\"]'").ends(0).says(&["f32", "Mach"]);
    check("--set transport.acceleration=[1e-7]").ends(0).says(&["f32", "body force"]);
    check("--set 'fluid={preset=\"water\"}' --set 'initial.1={pressure=1e5, temperature=300}'")
        .ends(0)
        .says(&["f32", "stiff"]);
    check("--set scheme.collision=bgk --set transport.viscosity=1").ends(2).says(&["scheme.precision", "bgk"]);
}
