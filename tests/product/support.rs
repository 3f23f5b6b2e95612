//! A scratch folder in which to run widom, and readers of what it writes.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub const WIDOM: &str = env!("CARGO_BIN_EXE_widom");
pub const FIELDS: [&str; 4] = ["density", "temperature", "pressure", "velocity"];

/// A shock on its way to a drop, with capillarity and shock capturing. Its sizes divide evenly by nothing.
pub const DROP: &str = r#"units = "reduced"
[fluid]
r_over_cv = 0.4
[transport]
viscosity = 0.01
conductivity = 0.03
capillarity = 2
[domain]
cells = [29, 19, 17]
spacing = 1
[boundary]
x_min = "inflow"
x_max = "outflow"
y_min = "symmetry"
y_max = { type = "wall", velocity = [0.1, 0, 0.05], temperature = 0.9 }
[[initial]]
saturated = "vapour"
temperature = 0.9
[[initial]]
region = { shape = "sphere", centre = [15, 6, 3], radius = 6 }
saturated = "liquid"
temperature = 0.9
[[initial]]
shock = { mach = 1.3, position = 6 }
[time]
steps = 30
"#;

/// An ideal gas with γ = 1.4.
pub const AIR: &str = "fluid = { eos = 'ideal-gas', gas_constant = 1, r_over_cv = 0.4 }\n";

#[track_caller]
pub fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured / expected - 1.0).abs() <= tolerance, "{measured} is not within {tolerance} of {expected}");
}

pub struct Outcome {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Outcome {
    #[track_caller]
    pub fn ends(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}\n{}", self.out, self.err);
        self
    }

    /// Asserts that standard error has all of `words`, and one error at most.
    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        assert!(words.iter().all(|word| self.err.contains(word)), "{words:?} not in: {}", self.err);
        assert!(self.err.lines().filter(|line| line.starts_with("error:")).count() <= 1, "{}", self.err);
        self
    }
}

/// A process that is ended if the test is.
pub struct Running {
    pub child: Child,
    logs: [tempfile::NamedTempFile; 2],
}

impl Running {
    pub fn signal(&self, name: &str) {
        Command::new("kill").args([&format!("-{name}"), &self.child.id().to_string()]).status().unwrap();
    }

    /// Sends USR1 through the launcher. MPICH's may lose the exit code once it has passed a signal
    /// on, so there it goes to the ranks, which are the children of its proxy.
    pub fn ask_to_stop(&self) {
        let id = self.child.id().to_string();
        let proxy = Command::new("pgrep").args(["-P", &id, "hydra_pmi_proxy"]).output().unwrap().stdout;
        match String::from_utf8(proxy).unwrap().trim() {
            "" => self.signal("USR1"),
            proxy => assert!(Command::new("pkill").args(["-USR1", "-P", proxy]).status().unwrap().success()),
        }
    }

    /// The limit only catches a hang.
    pub fn finish(mut self) -> Outcome {
        wait_until("the process ends", || self.child.try_wait().unwrap().is_some());
        let [out, err] = self.logs.each_ref().map(|log| std::fs::read_to_string(log).unwrap());
        Outcome { code: self.child.wait().unwrap().code().unwrap_or(-1), out, err }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.child.try_wait().unwrap().is_none() {
            self.signal("TERM");
            self.child.wait().unwrap();
        }
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(240), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// With `case` as case.toml.
    pub fn with(case: &str) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("case.toml", case);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Starts a shell `line`, in which `widom` and `mpirun` are ready to use.
    /// WIDOM_UNDER_TEST gives the path of another `widom` than this build's.
    pub fn start(&self, line: &str) -> Running {
        let logs = [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap());
        let widom = std::env::var("WIDOM_UNDER_TEST").unwrap_or(WIDOM.into());
        let path = format!("{}:{}", Path::new(&widom).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command.args(["-c", &format!("exec env {line}")]).current_dir(&self.0).env("PATH", path).stdin(Stdio::null());
        command.envs(
            [
                "OMPI_ALLOW_RUN_AS_ROOT",
                "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM",
                "OMPI_MCA_rmaps_base_oversubscribe",
                "OMPI_MCA_mpi_yield_when_idle",
            ]
            .map(|name| (name, "1")),
        );
        // Jobs that start together would race for one session folder.
        command.env("TMPDIR", self.0.path()).env("OMPI_MCA_hwloc_base_binding_policy", "none");
        Running {
            child: command.stdout(logs[0].reopen().unwrap()).stderr(logs[1].reopen().unwrap()).spawn().unwrap(),
            logs,
        }
    }

    pub fn shell(&self, line: &str) -> Outcome {
        self.start(line).finish()
    }

    /// Runs case.toml into `folder`, alone or on `ranks` ranks.
    pub fn run(&self, ranks: usize, folder: &str, options: &str) -> Outcome {
        self.shell(&run_line(ranks, folder, options))
    }

    pub fn names(&self, folder: &str, prefix: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .filter(|name| name.starts_with(prefix))
            .collect();
        names.sort();
        names
    }

    /// A field of the snapshot `name`, or of the last one if that is a folder.
    pub fn field(&self, name: &str, field: &str) -> Vec<f64> {
        let name = self.names(name, "snapshot_").pop().map_or(name.into(), |last| format!("{name}/{last}"));
        open(&self.path(&name)).dataset(&format!("VTKHDF/PointData/{field}")).unwrap().read_raw().unwrap()
    }

    /// Asserts that two folders have the same snapshots, to the bit, and the same tables and index.
    #[track_caller]
    pub fn assert_same(&self, a: &str, b: &str) {
        let snapshots = self.names(a, "snapshot_");
        assert!(!snapshots.is_empty());
        assert_eq!(snapshots, self.names(b, "snapshot_"));
        for (name, field) in snapshots.iter().flat_map(|name| FIELDS.map(|field| (name, field))) {
            let [a_bits, b_bits] =
                [a, b].map(|folder| self.field(&format!("{folder}/{name}"), field).into_iter().map(f64::to_bits));
            assert!(a_bits.eq(b_bits), "{field} of {name} differs between {a} and {b}");
        }
        for name in self.names(a, "").iter().filter(|name| name.ends_with(".csv") || name.ends_with(".xdmf")) {
            assert_eq!(
                self.text(&format!("{a}/{name}")),
                self.text(&format!("{b}/{name}")),
                "{name} differs between {a} and {b}"
            );
        }
    }

    /// Asserts that the case gives the same bits alone, on `ranks` ranks as `split`, and when stopped at `stop` and resumed on those.
    #[track_caller]
    pub fn assert_reproducible(&self, stop: &str, splits: &[(usize, &str)]) {
        self.run(0, "alone", "--threads 1").ends(0);
        for (ranks, split) in splits {
            let layout = format!("--threads 1 --ranks-per-axis {split}");
            self.run(*ranks, split, &format!("{layout} --set {stop} --set checkpoint.keep=1")).ends(0);
            self.run(*ranks, split, &format!("{layout} --resume")).ends(0).says(&["resuming"]);
            self.assert_same("alone", split);
        }
    }

    /// The last value in a column.
    pub fn last(&self, table: &str, name: &str) -> f64 {
        *self.column(table, name).last().unwrap()
    }

    pub fn column(&self, table: &str, name: &str) -> Vec<f64> {
        let text = self.text(table);
        let index = text.lines().next().unwrap().split(',').position(|column| column == name).unwrap();
        text.lines().skip(1).map(|row| row.split(',').nth(index).unwrap().parse().unwrap()).collect()
    }

    pub fn summary(&self, folder: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(&format!("{folder}/summary.json"))).unwrap()
    }

    /// Writes start.h5, for a grid of `cells`.
    pub fn write_start(&self, [nx, ny, nz]: [usize; 3], density: &[f64], temperature: &[f64], velocity: &[f64]) {
        // A copy is used: other tests' children can inherit the open original, and with it its lock.
        let file = hdf5::File::create(self.path("building.h5")).unwrap();
        for (name, shape, values) in [
            ("density", vec![nz, ny, nx], density),
            ("temperature", vec![nz, ny, nx], temperature),
            ("velocity", vec![nz, ny, nx, 3], velocity),
        ] {
            file.new_dataset::<f64>().shape(shape).create(name).unwrap().write_raw(values).unwrap();
        }
        file.close().unwrap();
        std::fs::copy(self.path("building.h5"), self.path("start.h5")).unwrap();
    }
}

pub fn open(path: &Path) -> hdf5::File {
    hdf5::File::open(path).unwrap()
}

pub fn run_line(ranks: usize, folder: &str, options: &str) -> String {
    let launcher = if ranks == 0 { String::new() } else { format!("mpirun -np {ranks} ") };
    format!("{launcher}widom run case.toml --output {folder} {options}")
}

pub fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}
