//! Where this system keeps things, and how its users write commands.

use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

fn folder(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).map(PathBuf::from).filter(|folder| folder.is_absolute())
}

/// The folder for what programs remember between runs.
pub fn state_folder() -> Option<PathBuf> {
    folder("LOCALAPPDATA")
}

/// The folder for all programs' caches.
pub fn cache_folder() -> Option<PathBuf> {
    folder("LOCALAPPDATA")
}

/// The Python environments that avac may have been installed in, besides the one around its file.
/// pipx and uv put a copy of the file on the `PATH` here, where other systems get a link.
pub fn python_environments() -> Vec<PathBuf> {
    let homes = [
        ("PIPX_HOME", "venvs"),
        ("USERPROFILE", "pipx/venvs"),
        ("LOCALAPPDATA", "pipx/pipx/venvs"),
        ("UV_TOOL_DIR", ""),
        ("APPDATA", "uv/tools"),
        ("APPDATA", "uv/data/tools"),
    ];
    homes.iter().filter_map(|(variable, below)| Some(folder(variable)?.join(below).join("avac"))).collect()
}

/// The program that does a compiler's work.
pub fn behind_compiler(compiler: &Path) -> Option<PathBuf> {
    Some(compiler.into())
}

/// The one command that installs a C++ compiler here.
pub fn compiler_installation() -> &'static str {
    "winget install zig.zig"
}

/// Splits a command as a shell would, but a backslash is part of a path. `None` if a quote is never closed.
pub fn words(command: &str) -> Option<Vec<String>> {
    // No command holds a NUL.
    let words = shlex::split(&command.replace('\\', "\0"))?;
    Some(words.iter().map(|word| word.replace('\0', "\\")).collect())
}

pub fn shell(line: &str) -> Command {
    let mut command = Command::new("cmd");
    command.arg("/C").raw_arg(line);
    command
}
