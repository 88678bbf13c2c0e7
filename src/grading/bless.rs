//! Makes what some cases do their expectation, unless that would take another's away.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::case::{Case, Stored, implied_status, read_if_present};
use super::evidence::one_line;
use super::execute::{Run, execute};
use super::judge::with_lf;
use super::log::defused;
use super::stored_mode::{mode_of_output, stored_mode};
use super::{Fault, Mode, Suite, spelling};
use crate::lang::Language;
use crate::source::from_unicode;
use crate::support::failure::status;
use crate::system::files;

/// A file, and what it should hold. `None` if it should not exist.
type Wish = (PathBuf, Option<Vec<u8>>);

/// The cases share an expectation, unless there is only one. `tell` hears of each file that changes.
pub fn bless(suite: &Suite, cases: &[&Case], tell: &dyn Fn(&str)) -> Result<(), Fault> {
    let mut wanted = BTreeMap::new();
    let mut changes = BTreeMap::new();
    for case in cases {
        let (stored, run) = (case.stored()?, execute(suite, suite.mode, case, true)?);
        if suite.tests_avac() && run.is_error_of_avac() {
            return Err(refusal("the case could not be run").with_stderr(&run.stderr));
        }
        for (path, contents) in wishes(suite, case, &stored, &run) {
            let (first, agreed) = wanted.entry(path.clone()).or_insert((&case.source, contents.clone()));
            if *agreed != contents {
                let [first, second, path] = [*first, &case.source, &path].map(|path| path.display());
                return Err(refusal(&format!("`{first}` and `{second}` share `{path}`, and disagree")));
            }
            if is_change(&path, contents.as_deref())? {
                expect_same_mode(suite, case, &stored, &run)?;
                expect_no_other_sharer(suite, cases)?;
                changes.insert(path, contents);
            }
        }
    }
    changes.into_iter().try_for_each(|change| carry_out(change, tell))
}

fn refusal(reason: &str) -> Fault {
    Fault::new(format!("not blessed: {reason}"))
}

fn wishes(suite: &Suite, case: &Case, stored: &Stored, run: &Run) -> Vec<Wish> {
    // A status alone is a whole expectation for `check`, and one that no other mode can take for its own.
    let is_status_alone = suite.mode == Mode::Check
        && stored.stdout.is_none()
        && (stored.exit.is_some() || run.stdout.is_empty() && !suite.is_judged);
    let pins_status = is_status_alone || !suite.is_judged && run.status != implied_status(&run.stdout);
    let mut wishes = vec![
        (case.expected_file(), (!is_status_alone).then(|| run.stdout.clone())),
        (case.beside("exit"), pins_status.then(|| format!("{}\n", run.status).into())),
    ];
    let keeps_stderr = !run.stderr.is_empty() || stored.stderr.is_some();
    wishes.extend(
        suite.tests_avac().then(|| (case.beside("stderr"), keeps_stderr.then(|| run.stderr.clone()))),
    );
    wishes
}

/// A file that says the same with other line ends, or in UTF-16, stays as its author saved it.
fn is_change(path: &std::path::Path, contents: Option<&[u8]>) -> Result<bool, Fault> {
    Ok(match (read_if_present(path)?, contents) {
        (Some(old), Some(new)) => old != new && with_lf(&from_unicode(&old)) != with_lf(new),
        (old, new) => old.is_some() != new.is_some(),
    })
}

fn expect_same_mode(suite: &Suite, case: &Case, stored: &Stored, run: &Run) -> Result<(), Fault> {
    let language = suite.language.or(Language::of(&case.source));
    let is_silence =
        stored.stdout.as_ref().is_some_and(Vec::is_empty) && stored.status() == Some(status::SUCCESS);
    let other = match (stored_mode(stored, language), suite.mode) {
        (Some(Mode::Run), Mode::Check) if is_silence => None,
        // A program may print what looks like another mode's output.
        (Some(mode), Mode::Run) if mode == mode_of_output(&run.stdout, &[], language) => None,
        // `ast` accepts unbound names, so the refusal that is stored may still be right.
        (None, Mode::Ast)
            if stored.stdout.is_some() && run.status == status::SUCCESS && suite.tests_avac() =>
        {
            (execute(suite, Mode::Check, case, false)?.status != status::SUCCESS).then_some(Mode::Check)
        }
        (mode, ours) => mode.filter(|&mode| mode != ours),
    };
    other.map_or(Ok(()), |other| {
        Err(refusal(&format!(
            "its expectation is one for `--mode {}`; keep each mode's cases in a folder of their own, or delete it first",
            spelling(other)
        )))
    })
}

fn expect_no_other_sharer(suite: &Suite, cases: &[&Case]) -> Result<(), Fault> {
    let absent =
        cases[0].sharers(suite.language).find(|sharer| cases.iter().all(|case| case.source != *sharer));
    absent.map_or(Ok(()), |absent| {
        Err(refusal(&format!("`{}` shares its expectation, so bless both in one run", absent.display())))
    })
}

fn carry_out((path, contents): Wish, tell: &dyn Fn(&str)) -> Result<(), Fault> {
    let (done, verb, past) = match contents {
        Some(bytes) => (files::write_whole(&path, &bytes, false), "write", "wrote"),
        None => (std::fs::remove_file(&path), "remove", "removed"),
    };
    done.map_err(|error| Fault::trouble(format!("cannot {verb} `{}`: {error}", path.display())))?;
    tell(&defused(&format!("{past} {}\n", one_line(&path.to_string_lossy()))));
    Ok(())
}
