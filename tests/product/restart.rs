//! Checkpoints: stopping, resuming, damage and kills.

use crate::support::{DROP, Sandbox, largest_difference, open, run_line, wait_until};
use std::time::{Duration, Instant};

fn checkpointed(collision: &str) -> Sandbox {
    Sandbox::with(&format!(
        "{DROP}[scheme]\ncollision = '{collision}'\n[output]\nevery_steps = 5\n[monitors]\nevery_steps = 2\ndrop = true\n[checkpoint]\nevery_steps = 10\n"
    ))
}

/// A cheap case that lasts until it is stopped.
pub fn endless() -> Sandbox {
    Sandbox::with(&DROP.replace("[29, 19, 17]", "[29, 19]").replace("steps = 30", "steps = 1000000000"))
}

fn damage(sandbox: &Sandbox, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = std::fs::read(sandbox.path(name)).unwrap();
    change(&mut bytes);
    sandbox.write(name, bytes);
}

#[test]
fn a_restart_on_other_ranks_and_threads_is_identical_on_2_and_3_ranks() {
    for collision in ["regularized", "bgk"] {
        let sandbox = checkpointed(collision);
        sandbox.run(0, "whole", "").ends(0);
        sandbox.run(3, "parts", "--resume --set time.steps=10").ends(0).says(&["starting afresh"]);
        sandbox.run(2, "parts", "--resume --set time.steps=20 --ranks-per-axis 1,1,2").ends(0).says(&["at step 10"]);
        sandbox.run(0, "parts", "--resume --threads 2").ends(0).says(&["at step 20"]);
        sandbox.assert_same("whole", "parts");
        assert_eq!(sandbox.names("parts", "checkpoint"), ["checkpoint_00000020.h5", "checkpoint_00000030.h5"]);
        sandbox.run(0, "parts", "--resume").ends(0).says(&["already finished"]);
    }
}

#[test]
fn damaged_checkpoints_are_passed_over_but_never_started_over_on_2_ranks() {
    let sandbox = checkpointed("bgk");
    sandbox.run(0, "whole", "").ends(0);
    let flip = |share: f64| {
        move |bytes: &mut Vec<u8>| {
            let at = (bytes.len() as f64 * share) as usize;
            bytes[at] ^= 4;
        }
    };
    type Change<'a> = &'a dyn Fn(&mut Vec<u8>);
    let changes: [Change; 4] =
        [&flip(0.5), &flip(0.99), &|bytes| bytes.truncate(bytes.len() / 2), &|bytes| bytes[60..400].fill(0)];
    for change in changes {
        sandbox.run(0, "out", "--overwrite").ends(0);
        damage(&sandbox, "out/checkpoint_00000030.h5", change);
        sandbox.run(2, "out", "--resume").ends(0).says(&["warning: passing over", "at step 20"]);
        sandbox.assert_same("whole", "out");
    }
    for step in [20, 30] {
        damage(&sandbox, &format!("out/checkpoint_000000{step}.h5"), flip(0.5));
    }
    let before = sandbox.names("out", "");
    sandbox.run(2, "out", "--resume").ends(1).says(&["no checkpoint in out is sound"]);
    assert_eq!(sandbox.names("out", ""), before);
}

#[test]
fn a_resume_replaces_what_was_written_after_its_checkpoint() {
    let sandbox = checkpointed("regularized");
    sandbox.run(0, "out", "").ends(0);
    std::fs::remove_file(sandbox.path("out/checkpoint_00000030.h5")).unwrap();
    sandbox.run(0, "out", "--resume --set time.steps=23").ends(0).says(&["at step 20"]);
    sandbox.shell("widom run out/resolved-case.toml --output whole").ends(0);
    sandbox.assert_same("whole", "out");
}

#[test]
fn only_the_end_and_the_output_may_change_on_resume() {
    let sandbox = checkpointed("regularized");
    sandbox.run(0, "out", "--set time.end=1").ends(0);
    for change in [
        "transport.viscosity=0.2",
        "domain.cells=[29,19,18]",
        "fluid.r_over_cv=0.3",
        "scheme.collision=bgk",
        "time.step=0.01",
        "initial.3.shock.mach=1.2",
    ] {
        sandbox.run(0, "out", &format!("--resume --set '{change}'")).ends(2).says(&[change.split('=').next().unwrap()]);
    }
    sandbox.run(0, "out", "--resume --set time.steps=3").ends(2).says(&["before the checkpoint"]);
    let first = sandbox.summary("out");
    let same_meaning =
        "--set transport.bulk_viscosity=0.0 --set boundary.z=Periodic --set scheme.artificial_viscosity=true";
    sandbox
        .run(
            0,
            "out",
            &format!("--resume --set time.end=2 --set output.every=0.5 --set output.precision=f32 {same_meaning}"),
        )
        .ends(0);
    let second = sandbox.summary("out");
    assert_eq!(second["first_step"], first["steps"]);
    assert!((second["time"].as_f64().unwrap() - 2.0).abs() < 1e-12);
}

#[test]
fn a_checkpoint_or_a_snapshot_starts_a_new_case_on_2_ranks() {
    let sandbox = checkpointed("bgk");
    sandbox.run(0, "first", "").ends(0);
    for file in ["checkpoint_00000030.h5", "snapshot_00000030.vtkhdf"] {
        let start = format!(
            "--set 'initial=[{{file=\"first/{file}\"}}]' --set boundary.x_min=outflow --set scheme.collision=regularized"
        );
        sandbox.run(2, "second", &format!("--overwrite {start}")).ends(0);
        for field in crate::support::FIELDS {
            assert!(
                largest_difference(
                    &sandbox.field("first", field),
                    &sandbox.field("second/snapshot_00000000.vtkhdf", field)
                ) < 1e-13
            );
        }
        sandbox.run(0, "first", &format!("--overwrite {start}")).ends(2).says(&["would be removed"]);
    }
}

#[test]
fn signals_and_the_wall_time_checkpoint_and_exit_75_alone_and_on_2_ranks() {
    for (ranks, signal) in
        [(0, "USR1"), (0, "TERM"), (0, "INT"), (2, "USR1"), (0, "--wall-time 1"), (2, "--wall-time 0:02"), (0, "slurm")]
    {
        let sandbox = endless();
        let now = std::time::SystemTime::now().duration_since(std::time::UNIX_EPOCH).unwrap().as_secs();
        let limit = if signal == "slurm" { format!("SLURM_JOB_END_TIME={} ", now + 3) } else { String::new() };
        let running =
            sandbox.start(&(limit + &run_line(ranks, "out", if signal.starts_with("--") { signal } else { "" })));
        if signal.starts_with(char::is_uppercase) {
            wait_until("the run starts", || !sandbox.names("out", "snapshot_").is_empty());
            if signal == "USR1" { running.ask_to_stop() } else { running.signal(signal) }
        }
        running.finish().ends(75).says(&["stopped early"]);
        let (summary, steps) = (sandbox.summary("out"), sandbox.summary("out")["steps"].as_u64().unwrap());
        assert_eq!(summary["status"], "stopped");
        assert_eq!(sandbox.names("out", "checkpoint"), [format!("checkpoint_{steps:08}.h5")]);
        let end = format!("--set time.steps={}", steps + 3);
        sandbox.run(0, "out", &format!("--resume {end}")).ends(0);
        sandbox.run(0, "out", &format!("--resume {end}")).ends(0).says(&["already finished"]);
        sandbox.run(0, "whole", &end).ends(0);
        sandbox.assert_same("whole", "out");
    }
}

/// Four kills by default; `make test-kills` asks for fifty.
#[test]
fn kills_at_random_moments_end_on_the_same_bits() {
    let kills: usize = std::env::var("WIDOM_KILLS").map_or(4, |kills| kills.parse().unwrap());
    let (sandbox, mut rng, mut during_writes) = (checkpointed("bgk"), fastrand::Rng::with_seed(3), 0);
    let writing = || sandbox.names("out", ".").iter().any(|name| name.ends_with("partial"));
    let (options, mut reached) = ("--set checkpoint.every_steps=3 --set output.every_steps=20 --threads 1", 0);
    for kill in 0..kills {
        let before = sandbox.names("out", "checkpoint");
        let running = sandbox.start(&run_line(0, "out", &format!("--resume {options} --set time.steps=1000000")));
        if kill % 4 < 3 {
            wait_until("it checkpoints", || sandbox.names("out", "checkpoint") != before);
        }
        let moment = Instant::now() + Duration::from_micros(rng.u64(0..60_000));
        wait_until("the moment comes", || Instant::now() > moment && (kill % 4 > 0 || writing()));
        running.signal("KILL");
        running.finish().ends(-1);
        during_writes += usize::from(writing());
        reached = sandbox
            .names("out", "")
            .iter()
            .filter_map(|name| name.split(['_', '.']).nth(1)?.parse().ok())
            .max()
            .unwrap_or(0);
    }
    println!("{kills} kills, {during_writes} of them during a write, by step {reached}");
    let end = format!("{options} --set time.steps={}", reached + 10);
    sandbox.run(0, "out", &format!("--resume {end}")).ends(0);
    sandbox.run(0, "whole", &end).ends(0);
    sandbox.assert_same("whole", "out");
    assert!(!writing());
}

#[test]
fn a_released_run_with_an_automatic_step_goes_on_with_one_that_follows_the_flow() {
    let fixtures = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
    let sandbox = Sandbox::with(&std::fs::read_to_string(format!("{fixtures}/format-1-automatic.toml")).unwrap());
    std::fs::create_dir(sandbox.path("out")).unwrap();
    std::fs::copy(format!("{fixtures}/format-1-automatic.h5"), sandbox.path("out/checkpoint_00000004.h5")).unwrap();
    sandbox.write(
        "out/totals.csv",
        "step,time,mass,momentum_x,momentum_y,momentum_z,energy,kinetic_energy\n0,0e0,1,2,3,4,5,6\n",
    );
    sandbox.run(0, "out", "--resume --set time.end=30").ends(0).says(&["at step 4"]);
    assert!(largest_difference(&sandbox.field("out", "velocity"), &[0.1 + 3.0, 0.0, 0.0].repeat(3)) < 1e-12);
    assert_eq!(sandbox.column("out/totals.csv", "time"), [0.0, 30.0]);
    assert!(sandbox.column("out/totals.csv", "contact_energy")[0].is_nan());
    // The stream is now faster than sound, and the step is 0.6 cells of the two together.
    assert!(sandbox.summary("out")["time_step"].as_f64().unwrap() < 0.62 / (3.1 + 1.8));
}

/// The fixtures hold step 4 of a uniform stream that gravity accelerates, so theory gives every later step.
#[test]
fn checkpoints_of_format_1_resume() {
    for collision in ["regularized", "bgk"] {
        let fixtures = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
        let sandbox = Sandbox::with(&std::fs::read_to_string(format!("{fixtures}/format-1.toml")).unwrap());
        std::fs::create_dir(sandbox.path("out")).unwrap();
        std::fs::copy(format!("{fixtures}/format-1-{collision}.h5"), sandbox.path("out/checkpoint_00000004.h5"))
            .unwrap();
        assert_eq!(
            open(&sandbox.path("out/checkpoint_00000004.h5"))
                .attr("format_version")
                .unwrap()
                .read_scalar::<u32>()
                .unwrap(),
            1
        );
        sandbox
            .run(0, "out", &format!("--resume --set time.steps=10 --set scheme.collision={collision}"))
            .ends(0)
            .says(&["at step 4"]);
        let velocity = [0.1 + 0.01, 0.2 + 0.02, -0.1 + 0.03];
        assert!(largest_difference(&sandbox.field("out", "velocity"), &velocity.repeat(12)) < 1e-13);
        assert!(largest_difference(&sandbox.field("out", "temperature"), &[1.2; 12]) < 1e-13);
    }
}

#[test]
fn a_checkpoint_of_a_later_format_stops_the_run() {
    let sandbox = checkpointed("regularized");
    sandbox.run(0, "out", "").ends(0);
    std::fs::copy(sandbox.path("out/checkpoint_00000030.h5"), sandbox.path("later.h5")).unwrap();
    hdf5::File::open_rw(sandbox.path("later.h5"))
        .unwrap()
        .attr("format_version")
        .unwrap()
        .write_scalar(&3_u32)
        .unwrap();
    std::fs::copy(sandbox.path("later.h5"), sandbox.path("out/checkpoint_00000030.h5")).unwrap();
    sandbox.run(0, "out", "--resume").ends(1).says(&["format 3"]);
}

/// It needs 11 GiB of memory and 5 GiB of disk: `make test-large`.
#[test]
#[ignore]
fn a_restart_with_more_than_2_gib_in_one_rank_is_identical() {
    let sandbox = checkpointed("regularized");
    let large = "--set 'domain.cells=[400,360,330]' --set output.snapshots=false --set checkpoint.keep=1";
    let checksums = |folder: &str| {
        let path = sandbox.path(&format!("{folder}/checkpoint_00000004.h5"));
        assert!(path.metadata().unwrap().len() > 1 << 31);
        let sum = |dataset: &hdf5::Dataset| dataset.attr("checksum").unwrap().read_scalar::<u64>().unwrap();
        open(&path).group("lattice").unwrap().datasets().unwrap().iter().map(sum).collect::<Vec<_>>()
    };
    sandbox.run(0, "whole", &format!("{large} --set time.steps=4")).ends(0);
    sandbox.run(2, "parts", &format!("{large} --set time.steps=2")).ends(0);
    sandbox.run(1, "parts", &format!("{large} --set time.steps=4 --resume")).ends(0).says(&["at step 2"]);
    assert_eq!(checksums("whole"), checksums("parts"));
}
