//! The same bits on any ranks and threads.

use crate::support::{DROP, Sandbox};

const MONITORS: &str =
    "[monitors]\nevery_steps = 7\ndrop = true\nprobe = [{ name = 'line', from = [1, 1, 1], to = [28, 18, 1] }]\n";

/// On 1, 2, 3 and 8 ranks.
fn assert_identical_on_ranks(case: &str, splits: &[(usize, &str)]) {
    let sandbox = Sandbox::with(case);
    sandbox.run(0, "alone", "--threads 1").ends(0);
    for (ranks, split) in splits {
        sandbox.run(*ranks, split, &format!("--threads 1 --ranks-per-axis {split}")).ends(0);
        sandbox.assert_same("alone", split);
        assert_eq!(sandbox.summary(split)["ranks"], *ranks);
    }
}

const EVERY_AXIS: [(usize, &str); 8] =
    [(1, "1,1,1"), (2, "2,1,1"), (2, "1,2,1"), (2, "1,1,2"), (3, "3,1,1"), (3, "1,3,1"), (3, "1,1,3"), (8, "2,2,2")];

#[test]
fn regularized_is_identical_on_1_2_3_and_8_ranks() {
    assert_identical_on_ranks(&format!("{DROP}{MONITORS}"), &EVERY_AXIS);
}

#[test]
fn bgk_is_identical_on_1_2_3_and_8_ranks() {
    assert_identical_on_ranks(&format!("{DROP}{MONITORS}[scheme]\ncollision = 'bgk'\n"), &EVERY_AXIS);
}

#[test]
fn flat_periodic_and_thin_blocks_are_identical_on_8_ranks() {
    let (before, after) = (DROP.split_once("[boundary]").unwrap().0, DROP.split_once("[[initial]]").unwrap().1);
    for scheme in ["collision = 'bgk'", "artificial_viscosity = false"] {
        let periodic = format!("{before}[[initial]]{after}[scheme]\n{scheme}\n");
        assert_identical_on_ranks(&periodic.replace("[29, 19, 17]", "[29, 19]"), &[(8, "1,8,1"), (8, "4,2,1")]);
        let line = periodic
            .replace("[29, 19, 17]", "[23]")
            .replace("capillarity = 2", "capillarity = 0")
            .replace("\"liquid\"", "\"vapour\"");
        assert_identical_on_ranks(&line, &[(8, "8,1,1")]);
    }
}

#[test]
fn long_rows_are_identical_when_their_middles_are_done_while_their_ends_wait() {
    for (cells, precision, splits) in
        [("[107, 12, 11]", "f64", [(3, "3,1,1"), (8, "2,2,2")]), ("[131, 21]", "f32", [(3, "3,1,1"), (4, "2,2,1")])]
    {
        let case = DROP
            .replace("[29, 19, 17]", cells)
            .replace("[15, 6, 3]", "[42, 6, 3]")
            .replace("position = 6", "position = 33");
        assert_identical_on_ranks(&format!("{case}[scheme]\nprecision = '{precision}'\n"), &splits);
    }
}

/// One rank takes such a row in stretches, and the drop's warm and cold faces lie where two of them meet.
#[test]
fn rows_of_several_stretches_are_identical_to_short_ones() {
    for (cells, precision) in [("[531, 21]", "f64"), ("[531, 21]", "f32"), ("[277, 12, 11]", "f64")] {
        let case = DROP
            .replace("[29, 19, 17]", cells)
            .replace("[15, 6, 3]", "[253, 6, 3]")
            .replace("position = 6", "position = 244");
        assert_identical_on_ranks(&format!("{case}[scheme]\nprecision = '{precision}'\n"), &[(3, "3,1,1")]);
    }
}

#[test]
fn threads_change_no_bit_alone_or_on_2_ranks() {
    for (cells, collision) in [("[45, 131, 13]", "regularized"), ("[45, 31, 53]", "bgk"), ("[201, 350]", "regularized")]
    {
        let case = DROP.replace("[29, 19, 17]", cells).replace("steps = 30", "steps = 8");
        let sandbox = Sandbox::with(&format!("{case}[scheme]\ncollision = '{collision}'\n"));
        sandbox.run(0, "one", "--threads 1").ends(0);
        for (ranks, threads) in [(0, 2), (0, 6), (2, 3)] {
            let outcome = sandbox.run(ranks, "many", &format!("--threads {threads} --overwrite")).ends(0);
            assert!(!outcome.err.contains("thread(s) busy"), "{}", outcome.err);
            sandbox.assert_same("one", "many");
        }
    }
}
