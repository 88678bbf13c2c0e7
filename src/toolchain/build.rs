//! Builds the runtime's archive and a program's executable, each only if the cache lacks it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::cache::Product;
use super::compiler::Compiler;
use super::platform::{Platform, is_for_windows};
use super::tool::{self, Complaint};
use super::{Cache, runtime};
use crate::support::cpp::{self, Library};
use crate::support::failure::Failure;
use crate::support::threshold;
use crate::system::parallel;
use crate::system::terminal;
use crate::system::{files, process};

#[derive(Clone, Copy)]
pub struct Profile {
    pub optimise: bool,
    pub check_memory: bool,
    /// `None` is the system that avac runs on, with its own compiler if it has one.
    pub target: Option<Platform>,
}

impl Profile {
    /// The flags of the runtime, which is optimised whatever the program is.
    fn flags(self) -> Vec<&'static str> {
        let mut flags = vec!["-std=c++17", "-w", "-pthread", "-fno-exceptions", "-fno-rtti"];
        flags.extend(threshold::are_shrunk().then_some("-DAVAC_SHRINK"));
        if self.check_memory {
            flags.extend([
                "-g",
                "-DAVAC_CHECK_MEMORY",
                "-fsanitize=address,undefined",
                "-fno-sanitize-recover=all",
            ]);
        }
        flags
    }

    fn level(self) -> &'static str {
        match self {
            Self { optimise: false, .. } => "-O0",
            Self { check_memory: true, .. } => "-O1",
            _ => "-O2",
        }
    }
}

pub struct Executable {
    path: PathBuf,
    cache: Cache,
}

impl Executable {
    pub fn bytes(&self) -> Result<Vec<u8>, Failure> {
        fs::read(&self.path)
            .map_err(|error| Failure::environment(format!("cannot read `{}`: {error}", self.path.display())))
    }

    pub fn command(&self) -> Command {
        Command::new(&self.path)
    }

    /// Keeps some bytes in the cache, for a process that comes after this one.
    pub fn keep(&self, bytes: &[u8]) -> Option<PathBuf> {
        let product = Product { name: "kept", is_executable: false };
        let write = |scratch: &Path| {
            fs::write(scratch.join(product.name), bytes)
                .map_err(|error| Failure::cannot_write(scratch, error))
        };
        self.cache.get_or_make(blake3::hash(bytes), product, write).ok()
    }

    /// Runs with avac's standard streams, or with `input` for the first, and gives the status as a shell would.
    pub fn run(self, mut command: Command, input: Option<&str>) -> Result<u8, Failure> {
        if let Some(text) = input {
            let root = self.cache.root();
            let filled = files::holding(text.as_bytes(), root);
            command.stdin(filled.map_err(|error| Failure::cannot_write(root, error))?);
        }
        // Becoming the program leaves nothing between it and a signal, but cannot clean up after it.
        let refusal = if self.cache.is_temporary() { None } else { process::become_program(&mut command) };
        let ended = refusal.map_or_else(|| process::in_foreground(&mut command), Err);
        ended.map_err(|error| {
            Failure::environment(format!(
                "cannot start `{}`: {error}\nhelp: set AVAC_CACHE_DIR to a folder whose programs may run",
                self.path.display()
            ))
        })
    }
}

pub fn build(program: &cpp::Program, profile: Profile) -> Result<Executable, Failure> {
    let cache = Cache::open()?;
    let compiler = Compiler::find(&profile.flags(), profile.target, &cache)?;
    if profile.check_memory && compiler.is_zig() {
        return Err(Failure::environment(
            "--check-memory needs g++ or clang++, since zig has no AddressSanitizer",
        ));
    }
    let name = if is_for_windows(profile.target) { "program.exe" } else { "program" };
    let executable = Product { name, is_executable: name == "program" };
    let builder = Builder { compiler, cache: &cache, library: program.library, executable };
    let units = program.units();
    let key = builder.key(units.iter().map(String::as_str).chain([profile.level()]));
    let path = cache.get_or_make(key, executable, |scratch| {
        let archive = cache.get_or_make(builder.key([]), ARCHIVE, |scratch| builder.archive(scratch))?;
        builder
            .link(scratch, &units, profile.level(), &archive)?
            .map_err(|complaint| builder.blame(scratch, program, &archive, &complaint))
    })?;
    Ok(Executable { path, cache })
}

/// Lets zig, if it is the compiler, build its C library. That is slow, and must not be a case's time.
pub fn warm_up(profile: Profile) -> Result<(), Failure> {
    if Compiler::find(&[], profile.target, &Cache::open()?)?.is_zig() {
        let (prelude, variables, pieces, start) = Default::default();
        build(&cpp::Program { library: Library::Terms, prelude, variables, pieces, start }, profile)?;
    }
    Ok(())
}

/// Writes another compiler's C++ into `folder`. Gives the command that builds it there, and the executable's path.
pub fn foreign(text: &[u8], folder: &Path) -> Result<(Command, PathBuf), Failure> {
    let (source, name) =
        (folder.join("program.cpp"), if is_for_windows(None) { "program.exe" } else { "program" });
    fs::write(&source, text).map_err(|error| Failure::cannot_write(&source, error))?;
    let compiler = Compiler::find(&["-std=gnu++17", "-w"], None, &Cache::open()?)?.with_standard_library();
    let mut command = compiler.command(folder, &[], &["program.cpp".into()], Path::new(name));
    command.current_dir(folder);
    Ok((command, folder.join(name)))
}

const ARCHIVE: Product = Product { name: "libavac.a", is_executable: false };

type Attempt<T> = Result<T, Complaint>;

struct Builder<'a> {
    compiler: Compiler,
    cache: &'a Cache,
    library: Library,
    executable: Product,
}

impl Builder<'_> {
    fn key<'t>(&self, texts: impl IntoIterator<Item = &'t str>) -> blake3::Hash {
        let mut hasher = self.compiler.identity();
        let runtime = runtime::headers(self.library).chain(runtime::sources(self.library));
        for text in runtime.map(|file| file.text).chain(texts) {
            hasher.update(&text.len().to_le_bytes()).update(text.as_bytes());
        }
        hasher.finalize()
    }

    fn write_sources<'t>(
        &self,
        scratch: &Path,
        texts: impl Iterator<Item = &'t str>,
    ) -> Result<Vec<PathBuf>, Failure> {
        let write = |name: &str, text: &str| {
            let path = scratch.join(name);
            let written =
                fs::create_dir_all(path.parent().unwrap_or(scratch)).and_then(|()| fs::write(&path, text));
            written.map_err(|error| Failure::cannot_write(&path, error)).map(|()| path)
        };
        runtime::headers(self.library).try_for_each(|header| write(header.name, header.text).map(drop))?;
        texts.enumerate().map(|(index, text)| write(&format!("unit{index}.cpp"), text)).collect()
    }

    fn compile(&self, scratch: &Path, sources: &[PathBuf], level: &str) -> Attempt<Vec<PathBuf>> {
        let progress = terminal::progress("compiling", sources.len());
        let objects = parallel::map(sources, parallel::cores(), |source| {
            let object = source.with_extension("o");
            self.compiler.run(scratch, &[level, "-c"], std::slice::from_ref(source), &object)?;
            progress.inc(1);
            Ok(object)
        });
        objects.into_iter().collect()
    }

    fn archive(&self, scratch: &Path) -> Result<(), Failure> {
        let with_settings = |file: &runtime::File| [self.library.settings(), file.text].concat();
        let texts: Vec<String> = runtime::sources(self.library).map(with_settings).collect();
        let sources = self.write_sources(scratch, texts.iter().map(String::as_str))?;
        let objects = self.compile(scratch, &sources, "-O2").map_err(|complaint| {
            self.blame_machine(&complaint).unwrap_or_else(|| self.compiler.is_broken(&complaint))
        })?;
        let archive = scratch.join(ARCHIVE.name);
        tool::run(self.compiler.archiver()?.arg("crs").arg(&archive).args(objects), &archive).map_err(
            |complaint| {
                complaint.starvation().unwrap_or_else(|| {
                    Failure::environment(format!(
                        "cannot archive the runtime:\n{complaint}\nhelp: install binutils, or set AR"
                    ))
                })
            },
        )
    }

    fn link(
        &self,
        scratch: &Path,
        units: &[String],
        level: &str,
        archive: &Path,
    ) -> Result<Attempt<()>, Failure> {
        let sources = self.write_sources(scratch, units.iter().map(String::as_str))?;
        // One unit is compiled and linked by one command.
        let inputs = if sources.len() == 1 { Ok(sources) } else { self.compile(scratch, &sources, level) };
        Ok(inputs.and_then(|mut inputs| {
            inputs.push(archive.into());
            self.compiler.run(scratch, &[level], &inputs, &scratch.join(self.executable.name))
        }))
    }

    fn blame_machine(&self, complaint: &Complaint) -> Option<Failure> {
        let crash = format!(
            "the C++ compiler crashed:\n{complaint}\n\
             help: it may lack memory or stack (see `ulimit -a`); try -O0, or another compiler in CXX"
        );
        complaint.starvation().or(complaint.has_crashed.then(|| Failure::environment(crash)))
    }

    /// Tells a starved machine, and a compiler that can build nothing, from a fault in avac's code.
    fn blame(
        &self,
        scratch: &Path,
        program: &cpp::Program,
        archive: &Path,
        complaint: &Complaint,
    ) -> Failure {
        if let Some(failure) = self.blame_machine(complaint) {
            return failure;
        }
        match self.link(scratch, &["int main() {}\n".to_string()], "-O0", archive) {
            Ok(Ok(())) => {}
            Ok(Err(second)) => {
                return self.blame_machine(&second).unwrap_or_else(|| self.compiler.is_broken(complaint));
            }
            Err(unwritable) => return unwritable,
        }
        let text = runtime::standalone(program);
        let folder = if self.cache.is_temporary() { std::env::temp_dir() } else { self.cache.root().into() };
        let kept = folder.join(format!("avac-bug-{}.cpp", &blake3::hash(text.as_bytes()).to_hex()[..8]));
        if let Err(error) = files::write_whole(&kept, text.as_bytes(), false) {
            return Failure::cannot_write(&kept, error);
        }
        Failure::environment(format!(
            "the C++ compiler refused the code that avac emitted:\n{complaint}\n\
             note: this is a bug in avac, not in your program. Please report it with the file kept at {}",
            kept.display()
        ))
    }
}
