//! Finds the cases in files and folders.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use walkdir::WalkDir;

use super::case::{Case, Role, is_source, role_of};
use crate::lang::Language;
use crate::support::failure::Failure;

/// What editors, archivers and file managers leave behind.
const LITTER_NAMES: &[&str] = &[
    "__MACOSX",
    ".AppleDouble",
    ".DS_Store",
    "Thumbs.db",
    "desktop.ini",
    ".git",
    ".history",
    ".ipynb_checkpoints",
];
const LITTER_STARTS: &[&str] = &["._", ".#", "~$", ".~"];
const LITTER_ENDS: &[&str] = &["~", "#", ".swp", ".swo", ".bak", ".orig", ":Zone.Identifier"];

/// The cases, in an order that is the same on every machine.
pub fn find(paths: &[PathBuf], language: Option<Language>) -> Result<Vec<Case>, Failure> {
    let (mut sources, mut unknown) = (Vec::new(), Vec::new());
    // A shell's glob names a case's companions, and the litter, along with its source.
    for path in paths.iter().filter(|path| !is_litter(path) && !is_dangling(path)) {
        let found = path.metadata().map_err(|error| {
            Failure::bad_input(format!("cannot look for cases in `{}`: {error}", path.display()))
        })?;
        match role_of(path) {
            _ if !found.is_file() => search(path, language, &mut sources)?,
            Some(Role::Companion) => {}
            Some(Role::Source) => sources.push(path.clone()),
            None => unknown.push(path.clone()),
        }
    }
    // Any other file that is named is a case, unless it is something like `NAME.cpp` beside `NAME.ava`.
    let taken: FxHashSet<PathBuf> = sources.iter().map(|source| source.with_extension("expected")).collect();
    sources.extend(unknown.into_iter().filter(|path| !taken.contains(&path.with_extension("expected"))));
    sources.sort();
    sources.dedup();
    Ok(sources.into_iter().map(|source| Case { source }).collect())
}

fn search(folder: &Path, language: Option<Language>, sources: &mut Vec<PathBuf>) -> Result<(), Failure> {
    for entry in
        WalkDir::new(folder).follow_links(true).into_iter().filter_entry(|entry| !is_litter(entry.path()))
    {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_source(entry.path(), language) => {
                sources.push(entry.into_path())
            }
            Ok(_) => {}
            Err(error) if error.loop_ancestor().is_some() || error.path().is_some_and(is_dangling) => {}
            Err(error) => return Err(Failure::bad_input(format!("cannot look for cases: {error}"))),
        }
    }
    Ok(())
}

fn is_litter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_marked = LITTER_STARTS.iter().any(|start| name.starts_with(start))
        || LITTER_ENDS.iter().any(|end| name.ends_with(end));
    LITTER_NAMES.contains(&&*name) || name.starts_with("PaxHeader") || is_marked && path.is_file()
}

fn is_dangling(path: &Path) -> bool {
    path.is_symlink() && !path.exists()
}
