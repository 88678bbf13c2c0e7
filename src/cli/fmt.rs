//! `avac fmt`.

use std::path::{Path, PathBuf};

use super::arguments::Reading;
use super::input::Input;
use super::{Outcome, print, report};
use crate::editor::{self, Refusal};
use crate::source::encode_like;
use crate::support::failure::{Failure, status};
use crate::system::{files, terminal};

pub fn fmt(paths: &[PathBuf], reading: Reading, only_checks: bool) -> u8 {
    let statuses = paths.iter().map(|path| one(path, reading, only_checks).unwrap_or_else(report));
    statuses.max().unwrap_or(status::SUCCESS)
}

fn one(path: &Path, reading: Reading, only_checks: bool) -> Outcome {
    let (input, old) = Input::with_bytes(path, reading)?;
    let name = input.source.name();
    let changed = || {
        Failure::environment(format!(
            "`{name}` is left alone, since formatting would change more than its layout"
        ))
    };
    let new = match editor::format(input.language, &input.source) {
        Ok(text) => encode_like(&old, &text).ok_or_else(changed)?,
        Err(Refusal::Syntax(errors)) => return Err(input.refuse(errors)),
        Err(Refusal::Changed) => return Err(changed()),
    };
    if only_checks && new != old {
        return print(&format!("{name}\n")).map(|_| status::CHECK_FAILED);
    } else if !only_checks && path == Path::new("-") {
        terminal::print_with(|out| out.write_all(&new))?;
    } else if new != old {
        files::write_whole(path, &new, false).map_err(|error| Failure::cannot_write(path, error))?;
    }
    Ok(status::SUCCESS)
}
