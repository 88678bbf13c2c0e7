//! Files: telling them apart, their modes, and writing one whole or not at all.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use super::os::files::{STANDARD_INPUT, create_like, is_descriptor, is_open_as};
pub use super::os::files::{
    copy_link, expect_writable_folder, identity, is_marked_executable, reclaim_folder, touch_folder,
};
use super::{Scratch, streams};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A name for whatever is on avac's standard input.
pub fn standard_input() -> &'static Path {
    Path::new(STANDARD_INPUT)
}

/// A file with no name, ready to be a child's standard input.
pub fn holding(bytes: &[u8], folder: &Path) -> io::Result<File> {
    let mut file = tempfile::tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.rewind().map(|()| file)
}

/// `make` goes by dates, so a copy keeps its original's.
pub fn copy_with_date(from: &Path, to: &Path) -> io::Result<()> {
    let (mut original, mut copy) = (File::open(from)?, File::create(to)?);
    let facts = original.metadata()?;
    io::copy(&mut original, &mut copy)?;
    copy.set_modified(facts.modified()?).and_then(|()| copy.set_permissions(facts.permissions()))
}

/// Replaces a regular file by a rename, and keeps its mode. Anything else is written through.
pub fn write_whole(path: &Path, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    if let Some(mut own) =
        [streams::stdout(), streams::stderr()].into_iter().find(|stream| is_open_as(path, stream))
    {
        return own.write_all(bytes);
    }
    let existing = path.metadata().ok();
    match final_name(path)? {
        Some(name) if existing.as_ref().is_none_or(Metadata::is_file) => {
            replace(&name, existing, bytes, is_executable)
        }
        _ => OpenOptions::new()
            .append(existing.is_some_and(|file| file.is_file()))
            .write(true)
            .open(path)?
            .write_all(bytes),
    }
}

/// Where a chain of links ends, or `None` if it leads through an open descriptor, as `/dev/fd/3` does.
fn final_name(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut name = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        if is_descriptor(&name) {
            return Ok(None);
        }
        let folder = name.parent().unwrap_or(&name).canonicalize()?;
        match name.read_link() {
            Ok(target) => name = folder.join(target),
            Err(_) => return Ok(Some(name)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn replace(path: &Path, existing: Option<Metadata>, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    // This words the usual errors without the name of a scratch folder.
    expect_writable_folder(folder)?;
    let scratch = Scratch::new_in(folder)?;
    let name = scratch.path().join("draft");
    create_like(&name, existing.as_ref(), is_executable)?.write_all(bytes)?;
    fs::rename(name, path)
}
