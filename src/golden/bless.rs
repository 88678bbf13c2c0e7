//! Makes a run the expectation of its case.

use std::path::Path;

use super::case::{Case, implied_status};
use super::execute::Run;
use super::judge::standard_error;
use super::{Fault, Subject, Suite};
use crate::failure::status;
use crate::toolchain::write_whole;

/// Rust's status after a panic.
const PANIC: u8 = 101;

pub fn bless(suite: &Suite, case: &Case, run: &Run) -> Result<(), Fault> {
    let is_ours = matches!(suite.subject, Subject::Avac(_));
    // A program may choose any status, but only avac itself writes a line that starts with `error:`.
    let stderr = String::from_utf8_lossy(&run.stderr);
    let could_not_run = match run.status {
        status::BAD_INPUT | status::ENVIRONMENT => stderr.lines().any(|line| line.starts_with("error: ")),
        PANIC => stderr.contains("panicked"),
        _ => false,
    };
    if is_ours && could_not_run {
        return Err(Fault {
            summary: "not blessed: the case could not be run".into(),
            detail: standard_error(run),
        });
    }
    store(&case.expected_file(), Some(&run.stdout))?;
    let exit = format!("{}\n", run.status);
    store(&case.beside("exit"), Some(exit.as_bytes()).filter(|_| run.status != implied_status(&run.stdout)))?;
    if is_ours {
        let path = case.beside("stderr");
        store(&path, Some(&run.stderr[..]).filter(|text| !text.is_empty() || path.exists()))?;
    }
    Ok(())
}

fn store(path: &Path, contents: Option<&[u8]>) -> Result<(), Fault> {
    match contents {
        _ if std::fs::read(path).ok().as_deref() == contents => Ok(()),
        Some(bytes) => write_whole(path, bytes, false).map_err(|failure| Fault::new(failure.message)),
        None => std::fs::remove_file(path)
            .map_err(|error| Fault::new(format!("cannot remove `{}`: {error}", path.display()))),
    }
}
