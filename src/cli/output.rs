//! The one guard on every file that a command is asked to write.

use std::path::Path;

use crate::grading::{self, Role};
use crate::support::failure::Failure;
use crate::system::files;

/// A place that may be written, since nothing of the user's would be lost.
pub struct Output<'p> {
    path: &'p Path,
    is_executable: bool,
}

impl<'p> Output<'p> {
    pub fn executable(path: &'p Path, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Result<Self, Failure> {
        guard("executable", "-o", path, inputs).map(|()| Self { path, is_executable: true })
    }

    /// `None` if the flag was not given.
    pub fn report(
        flag: &str,
        path: Option<&'p Path>,
        inputs: impl IntoIterator<Item: AsRef<Path>>,
    ) -> Result<Option<Self>, Failure> {
        path.map(|path| guard("report", flag, path, inputs).map(|()| Self { path, is_executable: false }))
            .transpose()
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Failure> {
        files::write_whole(self.path, bytes, self.is_executable)
            .map_err(|error| Failure::cannot_write(self.path, error))
    }
}

/// Besides the command's own inputs, it protects what looks like any other command's: a flag whose
/// value was forgotten takes the first file of a glob, which is then no input.
fn guard(
    what: &str,
    flag: &str,
    path: &Path,
    inputs: impl IntoIterator<Item: AsRef<Path>>,
) -> Result<(), Failure> {
    if !path.is_file() {
        return Ok(());
    }
    let role = grading::role_of(path).or_else(|| grading::role_of(&path.canonicalize().ok()?));
    let identity = files::identity(path);
    let is_input = || inputs.into_iter().any(|input| files::identity(input.as_ref()) == identity);
    let victim = match role.or_else(|| is_input().then_some(Role::Source)) {
        None => return Ok(()),
        Some(Role::Source) => "the source",
        Some(Role::Companion) => "a file of a golden case",
    };
    Err(Failure::bad_input(format!(
        "the {what} `{}` would overwrite {victim}\nhelp: give it another name with {flag}",
        path.display()
    )))
}
