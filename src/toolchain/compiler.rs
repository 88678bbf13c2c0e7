//! Finds the C++ compiler and runs it.
//!
//! A compiler is identified by its files alone, because a warm run must not start it.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::tool::{self, Complaint};
use crate::support::failure::Failure;
use crate::system::files;

/// The languages define what these would leave to the C++ compiler, so they follow even `CXXFLAGS`.
const SEMANTICS: [&str; 3] = ["-fno-fast-math", "-ffp-contract=off", "-fno-finite-loops"];

const INSTALL: &str = "install g++ or clang++ (Debian, Ubuntu: `apt install g++`; Fedora: `dnf install \
                       gcc-c++`; macOS: `xcode-select --install`), or set CXX to a C++17 compiler";

pub struct Compiler {
    program: PathBuf,
    /// The rest of `CXX`: the real compiler after a launcher, or flags.
    leading: Vec<String>,
    /// avac's flags, then `CXXFLAGS`, which so override them.
    flags: Vec<String>,
}

impl Compiler {
    pub fn find(own_flags: &[&str]) -> Result<Self, Failure> {
        let (whole, mut leading) = command_in("CXX")?;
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
        let flags = own_flags.iter().map(|flag| flag.to_string()).chain(words_of("CXXFLAGS")?);
        Ok(Self { program, leading, flags: flags.chain(SEMANTICS.map(String::from)).collect() })
    }

    /// A hash of the whole command line and of every program that it names.
    pub fn identity(&self) -> blake3::Hasher {
        let mut hasher = blake3::Hasher::new();
        hasher
            .update(format!("{} {:?} {:?}", env!("CARGO_PKG_VERSION"), self.leading, self.flags).as_bytes());
        let launched = self.leading.iter().filter_map(|word| which::which(word).ok());
        for program in launched.chain([self.program.clone()]) {
            hasher.update(program.as_os_str().as_encoded_bytes());
            if let Ok(file) = program.metadata() {
                hasher.update(
                    format!("{:?}", (files::identity(&program), file.len(), file.modified().ok())).as_bytes(),
                );
            }
        }
        hasher
    }

    /// Compiles or links `inputs`. The runtime's headers are in `scratch`, and temporary files go there.
    pub fn run(
        &self,
        scratch: &Path,
        mode: &[&str],
        inputs: &[PathBuf],
        output: &Path,
    ) -> Result<(), Complaint> {
        let mut command = Command::new(&self.program);
        command
            .args(&self.leading)
            .args(mode)
            .arg("-I")
            .arg(scratch)
            .args(inputs)
            .args(&self.flags)
            .arg("-o")
            .arg(output);
        tool::run(command.env("TMPDIR", scratch), output)
    }

    /// The failure to report when the compiler cannot build even the runtime.
    pub fn is_broken(&self, complaint: &Complaint) -> Failure {
        let name = self.program.display();
        Failure::environment(format!(
            "the C++ compiler `{name}` does not work with these settings:\n{complaint}\n\
             help: check CXX and CXXFLAGS; {INSTALL}"
        ))
    }
}

/// The archiver, without the flags that `ARFLAGS` holds for `make`.
pub fn archiver() -> Result<Command, Failure> {
    let (whole, mut words) = command_in("AR")?;
    let usual = || ["ar", "llvm-ar", "gcc-ar"].iter().find_map(|name| which::which(name).ok());
    let program = whole.or_else(|| (!words.is_empty()).then(|| words.remove(0).into())).or_else(usual);
    let mut command = Command::new(program.unwrap_or("ar".into()));
    command.args(words);
    Ok(command)
}

/// The program if the whole variable names one, as a path with spaces may, and otherwise its words.
fn command_in(variable: &str) -> Result<(Option<PathBuf>, Vec<String>), Failure> {
    match std::env::var_os(variable).and_then(|whole| which::which(whole).ok()) {
        Some(program) => Ok((Some(program), Vec::new())),
        None => Ok((None, words_of(variable)?)),
    }
}

fn words_of(variable: &str) -> Result<Vec<String>, Failure> {
    let value = std::env::var_os(variable).unwrap_or_default();
    shlex::split(&value.to_string_lossy())
        .ok_or_else(|| Failure::environment(format!("{variable} has a quote that is never closed")))
}
