//! Finds zig, which is a C++ compiler and an archiver for every platform.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};

use crate::system::habits;

/// How far below an environment's root its packages can be: `lib/python3.13/site-packages`.
const MAX_DEPTH: usize = 3;

/// The one from the Python package `ziglang` that was installed with avac, or else one on the `PATH`.
pub fn find() -> Option<PathBuf> {
    let own = std::env::current_exe().and_then(|own| own.canonicalize()).ok();
    let around = own.as_deref().and_then(|own| own.parent()?.parent()).map(plain);
    let mut environments = around.into_iter().chain(habits::python_environments());
    environments.find_map(|root| search(&root, MAX_DEPTH)).or_else(|| which::which("zig").ok())
}

fn search(folder: &Path, depth: usize) -> Option<PathBuf> {
    let zig = folder.join("ziglang").join(format!("zig{EXE_SUFFIX}"));
    if zig.is_file() || depth == 0 {
        return zig.is_file().then_some(zig);
    }
    let may_hold_packages = |entry: &std::fs::DirEntry| {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        ["lib", "lib64", "site-packages", "dist-packages"].contains(&&*name) || name.starts_with("python")
    };
    let mut below: Vec<PathBuf> =
        folder.read_dir().ok()?.flatten().filter(may_hold_packages).map(|entry| entry.path()).collect();
    below.sort();
    below.iter().find_map(|inner| search(inner, depth - 1))
}

/// Without the prefix that a canonical path has on Windows, which zig cannot find its own files under.
fn plain(path: &Path) -> PathBuf {
    let drive =
        path.to_str().and_then(|text| text.strip_prefix(r"\\?\")).filter(|rest| !rest.starts_with("UNC"));
    drive.map_or(path, Path::new).into()
}
