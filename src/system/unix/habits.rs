//! Where this system keeps things, and how its users write commands.

use std::path::{Path, PathBuf};
use std::process::Command;

const IS_MACOS: bool = cfg!(target_os = "macos");

fn folder(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).map(PathBuf::from).filter(|folder| folder.is_absolute())
}

/// The folder for what programs remember between runs.
pub fn state_folder() -> Option<PathBuf> {
    let usual =
        || Some(folder("HOME")?.join(if IS_MACOS { "Library/Application Support" } else { ".local/state" }));
    folder("XDG_STATE_HOME").or_else(usual)
}

/// The folder for all programs' caches.
pub fn cache_folder() -> Option<PathBuf> {
    let usual = || Some(folder("HOME")?.join(if IS_MACOS { "Library/Caches" } else { ".cache" }));
    folder("XDG_CACHE_HOME").or_else(usual)
}

/// The Python environments that avac may have been installed in, besides the one around its file.
pub fn python_environments() -> Vec<PathBuf> {
    Vec::new()
}

/// The program that does a compiler's work, if there is one.
///
/// On macOS, those in `/usr/bin` are there without the developer tools, and stay when those change.
pub fn behind_compiler(compiler: &Path) -> Option<PathBuf> {
    if !IS_MACOS || !compiler.starts_with("/usr/bin") {
        return Some(compiler.into());
    }
    let usual = [
        "/var/db/xcode_select_link",
        "/Applications/Xcode.app/Contents/Developer",
        "/Library/Developer/CommandLineTools",
    ];
    let folders =
        std::env::var_os("DEVELOPER_DIR").map(PathBuf::from).into_iter().chain(usual.map(PathBuf::from));
    let inside = |folder: PathBuf| {
        ["Toolchains/XcodeDefault.xctoolchain/usr/bin/clang", "usr/bin/clang"].map(|name| folder.join(name))
    };
    folders.flat_map(inside).find(|clang| clang.is_file())
}

/// The one command that installs a C++ compiler here.
pub fn compiler_installation() -> &'static str {
    let systems = [
        ("/etc/debian_version", "sudo apt install g++"),
        ("/etc/redhat-release", "sudo dnf install gcc-c++"),
        ("/etc/arch-release", "sudo pacman -S gcc"),
        ("/etc/alpine-release", "sudo apk add g++"),
        ("/etc/zypp", "sudo zypper install gcc-c++"),
        ("/System/Library", "xcode-select --install"),
    ];
    systems
        .iter()
        .find(|(sign, _)| Path::new(sign).exists())
        .map_or("pip install ziglang", |(_, command)| command)
}

/// Splits a command as a shell would. `None` if a quote is never closed.
pub fn words(command: &str) -> Option<Vec<String>> {
    shlex::split(command)
}

pub fn shell(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", line]);
    command
}
