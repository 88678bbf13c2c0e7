//! Times shell commands in a scratch folder.

use std::fmt;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use wait4::Wait4;

const RUNS: usize = 3;

/// The CPU time of a command and its children, and the peak memory of the largest of them.
pub struct Cost {
    pub seconds: f64,
    pub mebibytes: f64,
    pub output: Vec<u8>,
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.3} s, {:.0} MiB", self.seconds, self.mebibytes)
    }
}

pub struct Workshop(tempfile::TempDir);

impl Workshop {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a scratch folder can be made"))
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).expect("the scratch folder is writable");
    }

    pub fn copy(&self, source: &Path, name: &str) {
        self.write(name, fs::read(source).expect("the program is readable"));
    }

    pub fn build_and_time(&self, program: &Path, flags: &str) -> Cost {
        let name = format!("ours.{}", program.extension().unwrap_or_default().display());
        self.copy(program, &name);
        self.time(&format!("\"$AVAC\" build {flags} {name}"));
        self.best_of("exec ./ours")
    }

    pub fn best_of(&self, line: &str) -> Cost {
        (0..RUNS)
            .map(|_| self.time(line))
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
            .expect("there is a run")
    }

    /// In `line`, `$AVAC` is avac, with a cache in this folder.
    pub fn time(&self, line: &str) -> Cost {
        let output = self.0.path().join("output");
        let mut shell = Command::new("sh");
        shell
            .args(["-c", line])
            .current_dir(self.0.path())
            .stdout(File::create(&output).expect("the output can be written"));
        shell.env("AVAC", env!("CARGO_BIN_EXE_avac")).env("AVAC_CACHE_DIR", "cache");
        let ended = shell.spawn().and_then(|mut child| child.wait4()).expect("the shell runs");
        assert!(ended.status.success(), "`{line}` failed; docs/performance.md lists the peers to install");
        Cost {
            seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            mebibytes: ended.rusage.maxrss as f64 / f64::from(1 << 20),
            output: fs::read(output).expect("the output can be read"),
        }
    }
}
