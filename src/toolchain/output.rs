//! Writes the files that users ask for: whole, or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use super::interrupt::Scratch;
use crate::failure::Failure;

pub fn write_whole(path: &Path, bytes: &[u8], is_executable: bool) -> Result<(), Failure> {
    replace(path, bytes, if is_executable { 0o777 } else { 0o666 })
        .map_err(|error| Failure::cannot_write(path, error))
}

fn replace(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    // A rename would replace a device such as /dev/null, or a link instead of its target.
    if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    // This words the usual errors without the name of a scratch folder.
    rustix::fs::access(folder, rustix::fs::Access::WRITE_OK)?;
    let scratch = Scratch::new_in(folder)?;
    let draft = scratch.path().join("draft");
    OpenOptions::new().write(true).create_new(true).mode(mode).open(&draft)?.write_all(bytes)?;
    fs::rename(draft, path)
}
