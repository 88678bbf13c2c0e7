//! Runs avac in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub const AVAC: &str = env!("CARGO_BIN_EXE_avac");

/// avac with a cache that all tests share, so that each runtime is built once.
pub fn avac() -> Command {
    let mut command = Command::new(AVAC);
    command.env("AVAC_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache")).stdin(Stdio::null());
    command
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn avac(&self, arguments: &[&str]) -> Command {
        let mut command = avac();
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.avac(arguments).ran()
    }

    /// Runs a shell command line, in which `$AVAC` is avac.
    pub fn shell(&self, line: &str) -> Ran {
        self.shell_command(line).ran()
    }

    pub fn shell_command(&self, line: &str) -> Command {
        let mut command = Command::new("sh");
        command.envs(avac().get_envs().map(|(name, value)| (name, value.unwrap())));
        command.env("AVAC", AVAC).current_dir(self.0.path()).args(["-c", line]).stdin(Stdio::null());
        command
    }
}

#[derive(Debug)]
pub struct Ran {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn gives(&self, status: i32, stdout: &str) -> &Self {
        let start = |text: &str| text.chars().take(3000).collect::<String>();
        assert!(
            self.status == Some(status) && self.stdout == stdout,
            "expected status {status} and\n{}\ngot {:?} and\n{}\n{}",
            start(stdout),
            self.status,
            start(&self.stdout),
            start(&self.stderr)
        );
        self
    }

    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(&self, part: &str) -> &Self {
        assert!(self.stdout.contains(part), "`{part}` is not in:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub fn says(&self, part: &str) -> &Self {
        assert!(self.stderr.contains(part), "`{part}` is not in:\n{}", self.stderr);
        self
    }
}

pub trait Run {
    fn ran(&mut self) -> Ran;
}

impl Run for Command {
    fn ran(&mut self) -> Ran {
        self.output().unwrap().into()
    }
}

/// The seeds of a property test. `AVAC_SEEDS=100..500` tries others.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("AVAC_SEEDS") else { return 0..usual };
    let (first, end) = range.split_once("..").expect("AVAC_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// avac for a generated program. Two seeds in three shrink the compiler's thresholds, and a memory
/// bound soon stops work that should never have started.
pub fn avac_for_seed(folder: &Folder, seed: u64, arguments: &[&str]) -> Command {
    let mut command = folder.avac(arguments);
    command.env("AVAC_MAX_MEMORY", "200M");
    if !seed.is_multiple_of(3) {
        command.env("AVAC_SHRINK", seed.to_string());
    }
    command
}

/// Checks that a generated program does what a model says. One that does not is kept.
#[track_caller]
pub fn assert_behaves(seed: u64, extension: &str, program: &str, flags: &[&str], expected: &(i32, String)) {
    let name = format!("seed_{seed}.{extension}");
    let folder = Folder::with(&name, program);
    let mut command = avac_for_seed(&folder, seed, &[&["run", &name], flags].concat());
    let ran = command.ran();
    if ran.status != Some(expected.0) || ran.stdout != expected.1 {
        let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(&name);
        std::fs::write(&kept, program).unwrap();
        eprintln!("{command:?}\nthe program is kept as {}", kept.display());
    }
    ran.gives(expected.0, &expected.1);
}

pub fn pick<T: Clone>(rng: &mut fastrand::Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// Replaces each `<a|b|c>` by one of its choices, most often the first. Choices nest, and `->` is text.
pub fn expand(rng: &mut fastrand::Rng, template: &str) -> String {
    let mut open = vec![vec![String::new()]];
    let mut previous = ' ';
    for letter in template.chars() {
        let mut text = letter.to_string();
        match letter {
            '<' | '|' => {
                open.extend((letter == '<').then(Vec::new));
                open.last_mut().unwrap().push(String::new());
                text.clear();
            }
            '>' if previous != '-' => {
                let mut choices = open.pop().unwrap();
                text = choices.swap_remove(if rng.u8(..3) == 0 { 0 } else { rng.usize(..choices.len()) });
            }
            _ => {}
        }
        *open.last_mut().unwrap().last_mut().unwrap() += &text;
        previous = letter;
    }
    open.concat().concat()
}

/// The programs in these folders of the project, in any language.
pub fn sources_in(folders: &[&str]) -> Vec<PathBuf> {
    let walk = |folder: &&str| {
        walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).sort_by_file_name()
    };
    let paths = folders.iter().flat_map(walk).map(|entry| entry.unwrap().into_path());
    let extensions = ["ava", "fl", "tiny", "setc", "cabs"];
    paths
        .filter(|path| extensions.iter().any(|wanted| path.extension().is_some_and(|found| found == *wanted)))
        .collect()
}
