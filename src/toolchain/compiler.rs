//! Finds the C++ compiler and runs it.
//!
//! A compiler is identified by its files alone, because a warm run must not start it.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::platform::{Platform, is_for_windows};
use super::tool::{self, Complaint};
use super::{Cache, zig};
use crate::support::failure::Failure;
use crate::system::{files, habits};

/// The languages define what these would leave to the C++ compiler, so they follow even `CXXFLAGS`.
const SEMANTICS: [&str; 3] = ["-fno-fast-math", "-ffp-contract=off", "-fno-finite-loops"];

/// zig's own habits are to trap on undefined behaviour, to keep debug information, and to use all of this processor.
const FOR_ZIG: [&str; 4] = ["-fno-sanitize=undefined", "-g0", "-s", "-mcpu=baseline"];

pub struct Compiler {
    program: PathBuf,
    /// The rest of `CXX`: the real compiler after a launcher, or flags.
    leading: Vec<String>,
    /// avac's flags, then `CXXFLAGS`, which so override them.
    flags: Vec<String>,
    /// Set if the compiler is zig.
    zig_cache: Option<PathBuf>,
}

impl Compiler {
    /// Only zig builds for a `target`. Without one, `CXX` comes first, then the system's compiler, then zig.
    pub fn find(own_flags: &[&str], target: Option<Platform>, cache: &Cache) -> Result<Self, Failure> {
        let native = if target.is_none() { named_or_usual()? } else { None };
        let (program, leading, zig_cache) = match native {
            Some((program, leading)) => (program, leading, None),
            None => {
                let zig = zig::find().ok_or_else(|| missing(target))?;
                // `c++` in place of `cc` would first build a C++ library, which takes minutes.
                let platform =
                    target.or(Platform::own()).map(|platform| format!("--target={}", platform.for_zig()));
                let leading = ["cc"].iter().chain(&FOR_ZIG).map(|word| word.to_string()).chain(platform);
                (zig, leading.collect(), Some(cache.of_zig()))
            }
        };
        // MinGW's libraries are files that another machine does not have.
        let linking = (is_for_windows(target) && zig_cache.is_none()).then_some(&"-static");
        let flags = own_flags.iter().chain(linking).map(|flag| flag.to_string()).chain(words_of("CXXFLAGS")?);
        Ok(Self { program, leading, flags: flags.chain(SEMANTICS.map(String::from)).collect(), zig_cache })
    }

    pub fn is_zig(&self) -> bool {
        self.zig_cache.is_some()
    }

    /// A hash of the whole command line and of every program that it names.
    pub fn identity(&self) -> blake3::Hasher {
        let mut hasher = blake3::Hasher::new();
        hasher
            .update(format!("{} {:?} {:?}", env!("CARGO_PKG_VERSION"), self.leading, self.flags).as_bytes());
        let launched = self.leading.iter().filter_map(|word| which::which(word).ok());
        for program in
            launched.chain([self.program.clone()]).flat_map(|named| habits::behind_compiler(&named))
        {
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
        tool::run(&mut self.command(scratch, mode, inputs, output), output)
    }

    /// zig builds one on first use, which takes minutes.
    pub fn with_standard_library(mut self) -> Self {
        if self.is_zig() {
            self.leading[0] = "c++".into();
        }
        self
    }

    pub fn command(&self, scratch: &Path, mode: &[&str], inputs: &[PathBuf], output: &Path) -> Command {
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
        if let Some(cache) = &self.zig_cache {
            command.env("ZIG_GLOBAL_CACHE_DIR", cache).env("ZIG_LOCAL_CACHE_DIR", scratch.join("zig"));
        }
        command.env("TMPDIR", scratch);
        command
    }

    /// The failure to report when the compiler cannot build even the runtime.
    pub fn is_broken(&self, complaint: &Complaint) -> Failure {
        let name = self.program.display();
        Failure::environment(format!(
            "the C++ compiler `{name}` does not work with these settings:\n{complaint}\n\
             help: check CXX and CXXFLAGS; {}",
            installation()
        ))
    }

    /// The archiver, without the flags that `ARFLAGS` holds for `make`.
    pub fn archiver(&self) -> Result<Command, Failure> {
        let (whole, mut words) =
            if self.is_zig() { (Some(self.program.clone()), vec!["ar".into()]) } else { command_in("AR")? };
        let usual = || ["ar", "llvm-ar", "gcc-ar"].iter().find_map(|name| which::which(name).ok());
        let program = whole.or_else(|| (!words.is_empty()).then(|| words.remove(0).into())).or_else(usual);
        let mut command = Command::new(program.unwrap_or("ar".into()));
        command.args(words);
        Ok(command)
    }
}

/// The compiler that `CXX` names with the rest of its words, or else the system's own.
fn named_or_usual() -> Result<Option<(PathBuf, Vec<String>)>, Failure> {
    let (whole, mut leading) = command_in("CXX")?;
    let program = match whole {
        None if leading.is_empty() => {
            let mut usual = ["g++", "clang++", "c++"].iter().filter_map(|name| which::which(name).ok());
            usual.find(|compiler| habits::behind_compiler(compiler).is_some())
        }
        None => {
            let name = leading.remove(0);
            let lost =
                |_| format!("the C++ compiler `{name}` (from CXX) was not found\nhelp: {}", installation());
            Some(which::which(&name).map_err(lost).map_err(Failure::environment)?)
        }
        whole => whole,
    };
    Ok(program.map(|program| (program, leading)))
}

fn missing(target: Option<Platform>) -> Failure {
    Failure::environment(match target {
        Some(_) => "--target needs zig, which was not found\n\
                    help: install avac's wheel with its extra `zig`, or put `zig` on your PATH"
            .into(),
        None => format!("no C++ compiler was found\nhelp: {}", installation()),
    })
}

fn installation() -> String {
    format!("install one with `{}`, or set CXX to a C++17 compiler", habits::compiler_installation())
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
    habits::words(&value.to_string_lossy())
        .ok_or_else(|| Failure::environment(format!("{variable} has a quote that is never closed")))
}
