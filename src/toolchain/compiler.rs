//! Finds the C++ compiler and runs it.
//!
//! A compiler is identified by its files alone, because a warm run must not start it.

use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::interrupt;
use crate::failure::Failure;

const INSTALL: &str = "install g++ or clang++ (Debian, Ubuntu: `apt install g++`; Fedora: `dnf install \
                       gcc-c++`; macOS: `xcode-select --install`), or set CXX to a C++17 compiler";

pub struct Compiler {
    program: PathBuf,
    /// The rest of `CXX`: the real compiler after a launcher, or flags.
    leading: Vec<String>,
    /// avac's flags, then `CXXFLAGS`, which so have the last word.
    flags: Vec<String>,
}

impl Compiler {
    pub fn find(own_flags: &[&str]) -> Result<Self, Failure> {
        // A path with spaces in it needs no quotes if it is all of `CXX`.
        let whole = std::env::var_os("CXX").and_then(|whole| which::which(whole).ok());
        let mut leading = if whole.is_some() { Vec::new() } else { words_of("CXX")? };
        let program = match whole {
            Some(program) => program,
            None if leading.is_empty() => ["g++", "clang++", "c++"]
                .iter()
                .find_map(|name| which::which(name).ok())
                .ok_or_else(|| Failure::environment(format!("no C++ compiler was found\nhelp: {INSTALL}")))?,
            None => {
                let name = leading.remove(0);
                which::which(&name).map_err(|_| {
                    Failure::environment(format!(
                        "the C++ compiler `{name}` (from CXX) was not found\nhelp: {INSTALL}"
                    ))
                })?
            }
        };
        let flags = own_flags.iter().map(|flag| flag.to_string()).chain(words_of("CXXFLAGS")?).collect();
        Ok(Self { program, leading, flags })
    }

    /// A hash of the whole command line and of every program that it names.
    pub fn identity(&self) -> blake3::Hasher {
        let mut hasher = blake3::Hasher::new();
        hasher
            .update(format!("{} {:?} {:?}", env!("CARGO_PKG_VERSION"), self.leading, self.flags).as_bytes());
        let launched = self.leading.iter().filter_map(|word| which::which(word).ok());
        for program in launched.chain([self.program.clone()]) {
            hasher.update(program.as_os_str().as_bytes());
            if let Ok(file) = program.metadata() {
                hasher.update(
                    format!("{:?}", (file.ino(), file.len(), file.mtime(), file.mtime_nsec())).as_bytes(),
                );
            }
        }
        hasher
    }

    /// Compiles or links `inputs`. The compiler's own temporary files go to `scratch`.
    pub fn run(
        &self,
        scratch: &Path,
        mode: &[&str],
        inputs: &[PathBuf],
        output: &Path,
    ) -> Result<(), String> {
        let mut command = Command::new(&self.program);
        command.args(&self.leading).args(mode).args(inputs).args(&self.flags).arg("-o").arg(output);
        run_tool(command.env("TMPDIR", scratch), output)
    }

    /// The failure to report when the compiler cannot build even the runtime.
    pub fn is_broken(&self, complaint: &str) -> Failure {
        let name = self.program.display();
        Failure::environment(format!(
            "the C++ compiler `{name}` does not work with these settings:\n{complaint}\n\
             help: check CXX and CXXFLAGS; {INSTALL}"
        ))
    }
}

/// Runs a tool that should write `output`. The error is the start of what it said.
pub fn run_tool(command: &mut Command, output: &Path) -> Result<(), String> {
    let name = command.get_program().display().to_string();
    let ran = interrupt::output(command).map_err(|error| format!("cannot start `{name}`: {error}"))?;
    if ran.status.success() && output.metadata().is_ok_and(|file| file.len() > 0) {
        return Ok(());
    }
    let said = String::from_utf8_lossy(&ran.stderr);
    let start = said.lines().take(12).map(|line| format!("{}\n", line.chars().take(300).collect::<String>()));
    Err(format!("{}`{name}` wrote no output file ({})", start.collect::<String>(), ran.status))
}

fn words_of(variable: &str) -> Result<Vec<String>, Failure> {
    let value = std::env::var_os(variable).unwrap_or_default();
    shlex::split(&value.to_string_lossy())
        .ok_or_else(|| Failure::environment(format!("{variable} has a quote that is never closed")))
}

/// `CXX` with its relative paths made absolute, if it has any.
pub fn absolute_cxx() -> Option<String> {
    let words = words_of("CXX").ok()?;
    let resolve =
        |word: &String| match which::which(word).ok().and_then(|path| std::path::absolute(path).ok()) {
            Some(path) if word.contains('/') && !word.starts_with('/') => path.display().to_string(),
            _ => word.clone(),
        };
    let resolved: Vec<String> = words.iter().map(resolve).collect();
    shlex::try_join(resolved.iter().map(String::as_str)).ok().filter(|_| resolved != words)
}
