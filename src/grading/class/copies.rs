//! Scratch copies of a submission. Each runs one case at a time, since a compiler may write `out.cpp` beside itself.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use walkdir::WalkDir;

use crate::grading::Fault;
use crate::system::files;

pub struct Copies {
    home: PathBuf,
    idle: Mutex<Vec<PathBuf>>,
    count: AtomicUsize,
}

impl Copies {
    pub fn of(submission: &Path, home: PathBuf) -> Result<Self, Fault> {
        let first = home.join("0");
        copy(submission, &first)?;
        Ok(Self { home, idle: vec![first].into(), count: 1.into() })
    }

    /// A further copy is made from the first, which has been built.
    pub fn with_one(&self, work: impl FnOnce(&Path) -> Result<(), Fault>) -> Result<(), Fault> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let taken = idle().pop();
        let folder = taken.map_or_else(
            || {
                let folder = self.home.join(self.count.fetch_add(1, Ordering::Relaxed).to_string());
                copy(&self.home.join("0"), &folder).map(|()| folder)
            },
            Ok,
        )?;
        let result = work(&folder);
        idle().push(folder);
        result
    }
}

/// Links stay links, and devices and pipes are left out. So is a file that a running case has removed meanwhile.
fn copy(from: &Path, to: &Path) -> Result<(), Fault> {
    let one = |entry: Result<walkdir::DirEntry, walkdir::Error>| -> io::Result<()> {
        let entry = entry?;
        let target = to.join(entry.path().strip_prefix(from).unwrap_or(entry.path()));
        match entry.file_type() {
            kind if kind.is_dir() || entry.depth() == 0 => std::fs::create_dir_all(target),
            kind if kind.is_symlink() => files::copy_link(entry.path(), &target),
            kind if kind.is_file() => files::copy_with_date(entry.path(), &target),
            _ => Ok(()),
        }
    };
    // The scratch folder may lie inside the submission.
    let entries = WalkDir::new(from)
        .into_iter()
        .filter_entry(|entry| entry.depth() == 0 || Some(entry.path()) != to.ancestors().nth(2));
    let error =
        entries.filter_map(|entry| one(entry).err()).find(|error| error.kind() != ErrorKind::NotFound);
    error.map_or(Ok(()), |error| Err(Fault::trouble(format!("cannot copy `{}`: {error}", from.display()))))
}
