//! Meshes of several shells, and with faults.

use crate::support::{AIR, Sandbox, assert_near};

type Triangles = Vec<[[f32; 3]; 3]>;

/// It faces outwards.
fn cube(low: f32, high: f32) -> Triangles {
    let corner = |bits: usize| [0, 1, 2].map(|a| [low, high][bits >> a & 1]);
    let faces = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    faces.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).map(|corners| corners.map(corner)).collect()
}

/// With the first `count` turned over.
fn flipped(mut triangles: Triangles, count: usize) -> Triangles {
    triangles[..count].iter_mut().for_each(|corners| corners.reverse());
    triangles
}

fn with_mesh(shells: &[Triangles]) -> Sandbox {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [24, 24, 24], spacing = 1 }}\ninitial = [{{ density = 1, temperature = 1 }}]
         time = {{ steps = 0 }}\nsolid = [{{ surface = 'slip', region = {{ shape = 'stl', file = 'body.stl' }} }}]"
    ));
    let mut bytes = [vec![0; 80], (shells.concat().len() as u32).to_le_bytes().to_vec()].concat();
    for corners in shells.concat() {
        bytes.extend(
            [0; 12].into_iter().chain(corners.as_flattened().iter().flat_map(|x| x.to_le_bytes())).chain([0; 2]),
        );
    }
    sandbox.write("body.stl", bytes);
    sandbox
}

#[test]
fn shells_add_up_and_cavities_stay_whichever_way_their_triangles_turn() {
    let (union, hollow) = (1728.0 + 1000.0 - 216.0, 8000.0 - 1000.0);
    for (shells, volume) in [
        (vec![flipped(cube(2.0, 14.0), 1), cube(8.0, 18.0)], union),
        (vec![cube(2.0, 14.0), flipped(cube(8.0, 18.0), 12)], union),
        // The mirrored one bridges two that touch at a corner.
        (vec![cube(2.0, 12.0), cube(12.0, 22.0), flipped(cube(8.0, 16.0), 12)], 2000.0 + 512.0 - 128.0),
        (vec![flipped(cube(2.0, 22.0), 1), flipped(cube(7.0, 17.0), 12)], hollow),
        (vec![flipped(cube(2.0, 22.0), 12), cube(7.0, 17.0)], hollow),
        (vec![flipped(cube(2.0, 22.0), 5), flipped(cube(7.0, 17.0), 5)], hollow),
        (vec![cube(2.0, 22.0), cube(7.0, 17.0)], 8000.0),
    ] {
        let sandbox = with_mesh(&shells);
        sandbox.run(0, "out", "--threads 1").ends(0);
        assert_near(sandbox.field("out", "solid").iter().sum(), volume, 0.01);
    }
}

#[test]
fn a_duplicated_triangle_is_named() {
    let shells = [cube(4.0, 16.0), cube(4.0, 16.0)[..1].to_vec()];
    with_mesh(&shells).shell("widom check case.toml").ends(2).says(&["duplicated triangle"]);
}
