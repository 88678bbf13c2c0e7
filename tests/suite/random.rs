//! The programs of `avac fuzz`, and what the models in `tests/models` make of them.

use std::fs::File;
use std::process::Command;
use std::sync::LazyLock;

use crate::support::{Folder, Run, avac_for_seed, seeds};

pub const MODELS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/models/compiler.py");

pub struct Generated {
    pub folder: Folder,
    pub name: String,
}

impl Generated {
    /// With all of the language, also what only our manual decides.
    pub fn new(language: &str, seed: u64, size: u32) -> Self {
        let folder = Folder::with("0.stdin", "");
        let flags = format!("--lang {language} --seed {seed} --size {size} --programs 1 --out . --save-all");
        folder.shell(&format!("$AVAC fuzz {flags}")).exits(0);
        let extension = match language {
            "avalancha" => "ava",
            "flecha" => "fl",
            same => same,
        };
        Self { folder, name: format!("0.{extension}") }
    }

    pub fn text(&self) -> String {
        self.folder.read(&self.name)
    }
}

/// The command that starts a model. Its bytecode is kept out of the sources.
pub fn python() -> String {
    // A version manager's shim would take longer than the model.
    static PYTHON: LazyLock<String> = LazyLock::new(|| {
        Command::new("python3").args(["-c", "import sys; print(sys.executable)"]).ran().stdout
    });
    // Without `-E`, PYTHONDONTWRITEBYTECODE would make each run compile the standard library anew.
    format!("'{}' -E -S -X 'pycache_prefix={}/python' '{MODELS}'", PYTHON.trim(), env!("CARGO_TARGET_TMPDIR"))
}

#[track_caller]
pub fn agrees_with_the_model(language: &str, count: u64, salt: u64, flags: &[&str]) {
    let mut printed = 0;
    for seed in seeds(count).map(|seed| seed + salt) {
        let program = Generated::new(language, seed, 1500);
        let Generated { folder, name } = &program;
        let run = |command: &mut Command| command.stdin(File::open(folder.path("0.stdin")).unwrap()).ran();
        let model = run(&mut folder.shell_command(&format!("{} run none {name}", python())));
        let ours = run(&mut avac_for_seed(folder, seed, &[&["run", name], flags].concat()));
        assert!(
            (ours.status, &ours.stdout) == (model.status, &model.stdout),
            "seed {seed}, {flags:?}\n{}\n{ours:?}\n{model:?}",
            program.text()
        );
        printed += model.stdout.len();
    }
    assert!(printed > 0);
}
