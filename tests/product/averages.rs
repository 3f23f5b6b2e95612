//! Running means and variances.

use crate::support::{AIR, Sandbox, largest_difference};

const CASE: &str = "domain = { cells = [24, 6], size = 1 }\ntime = { steps = 40 }\noutput = { every_steps = 1 }
    initial = [{ pressure = '1 + 0.6 * sin(2*pi*x)', temperature = 1, velocity = [0, 'cos(2*pi*x)'] }]
    [averages]\nstart = 0.05\nfields = ['pressure', 'velocity']\nfavre = ['temperature']\n";

#[test]
fn they_are_those_of_every_step_weighted_by_its_length() {
    let sandbox = Sandbox::with(&format!("{AIR}{CASE}"));
    sandbox.run(0, "out", "").ends(0);
    let (times, names) = (sandbox.column("out/totals.csv", "time"), sandbox.names("out", "snapshot_"));
    assert!(times[40] - times[39] != times[11] - times[10]);
    for (prefix, field) in [("", "pressure"), ("", "velocity"), ("favre_", "temperature")] {
        let mut moments = vec![[0.0; 3]; sandbox.field("out", field).len()];
        for step in 1..=40 {
            let [values, density] =
                [field, "density"].map(|field| sandbox.field(&format!("out/{}", names[step]), field));
            for (i, (moments, value)) in moments.iter_mut().zip(values).enumerate() {
                let weight = (times[step] - times[step - 1].max(0.05)).max(0.0)
                    * if prefix.is_empty() { 1.0 } else { density[i] };
                (0..3).for_each(|n| moments[n] += weight * value.powi(n as i32));
            }
        }
        let (means, variances): (Vec<_>, Vec<_>) =
            moments.iter().map(|[a, b, c]| (b / a, c / a - (b / a).powi(2))).unzip();
        for (name, expected) in [("mean", means), ("variance", variances)] {
            assert!(
                largest_difference(&sandbox.field(&format!("out/{prefix}{name}_00000040.vtkhdf"), field), &expected)
                    < 1e-13
            );
        }
    }
    sandbox.shell("widom plot out/variance_00000040.vtkhdf --field pressure").ends(0);
}

#[test]
fn they_go_on_across_a_restart_on_2_ranks_and_can_begin_after_one() {
    let sandbox = Sandbox::with(&format!("{AIR}{CASE}"));
    sandbox.assert_reproducible("time.steps=20", &[(2, "2,1,1")]);
    for (name, field) in [("mean", "velocity"), ("variance", "pressure"), ("favre_variance", "temperature")] {
        let [alone, split] =
            ["alone", "2,1,1"].map(|folder| sandbox.field(&format!("{folder}/{name}_00000040.vtkhdf"), field));
        assert_eq!(alone, split);
    }
    let later = "--resume --set time.steps=90 --set averages.fields=[\\\"density\\\"]";
    sandbox.run(0, "2,1,1", later).ends(2).says(&["averages.start"]);
    let start = sandbox.last("alone/totals.csv", "time");
    sandbox.run(0, "2,1,1", &format!("{later} --set averages.start={start}")).ends(0);
    assert!(sandbox.field("2,1,1/mean_00000090.vtkhdf", "density").iter().all(|&density| density > 0.3));
}

#[test]
fn a_start_after_the_end_is_warned_of_only_while_it_is_so() {
    let sandbox = Sandbox::with(&format!(
        "{AIR}domain = {{ cells = [8], spacing = 1 }}\ninitial = [{{ density = 1, pressure = 1 }}]
         time = {{ end = 4 }}\naverages = {{ start = 6 }}\ncheckpoint = {{ keep = 1 }}"
    ));
    sandbox.run(0, "out", "").ends(0).says(&["averages.start", "no averages"]);
    sandbox.run(0, "out", "--resume --set time.end=5").ends(0).says(&["averages.start", "no averages"]);
    assert!(!sandbox.run(0, "out", "--resume --set time.end=8").ends(0).err.contains("no averages"));
    assert_eq!(sandbox.names("out", "mean_").len(), 1);
}
