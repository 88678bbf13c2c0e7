//! `avac grade`: builds each submission of a class, and runs it on every case.

mod copies;
mod page;
mod tables;

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::{Duration, Instant};

use super::evidence::one_line;
use super::execute::stage;
use super::{Case, Fault, Other, Subject, Suite, Verdict, judge};
use crate::support::failure::{Failure, status};
use crate::system::{Scratch, habits, parallel, terminal};
use copies::Copies;

pub struct Build<'b> {
    /// A line for the shell.
    pub command: Option<&'b str>,
    pub time: Duration,
}

pub struct Class {
    cases: Vec<String>,
    rows: Vec<Row>,
}

struct Row {
    name: String,
    /// Why it has no score.
    unbuilt: Option<Fault>,
    verdicts: Vec<Verdict>,
}

pub fn grade(
    suite: &Suite,
    other: &Other,
    build: &Build,
    root: &Path,
    cases: &[Case],
    submissions: &[PathBuf],
) -> Result<Class, Failure> {
    // The commands run elsewhere.
    let absolute = |case: &Case| std::path::absolute(&case.source).map(|source| Case { source });
    let found = cases
        .iter()
        .map(absolute)
        .collect::<Result<Vec<_>, _>>()
        .map_err(|error| Failure::environment(error.to_string()))?;
    found
        .iter()
        .try_for_each(|case| judge::expectation(suite, case).and(case.points()).map(drop))
        .map_err(|fault| Failure::bad_input(fault.summary))?;
    let temporary = std::env::temp_dir();
    let scratch = Scratch::new_in(&temporary).map_err(|error| Failure::cannot_write(&temporary, error))?;

    let progress = terminal::progress("grading", submissions.len() * (1 + cases.len()));
    let numbered: Vec<(usize, &PathBuf)> = submissions.iter().enumerate().collect();
    let built = parallel::map(&numbered, suite.workers(), |&(number, folder)| {
        let copies = Copies::of(folder, scratch.path().join(number.to_string()));
        let built =
            copies.and_then(|copies| copies.with_one(|copy| run_build(suite, build, copy)).map(|()| copies));
        progress.inc(1);
        built
    });
    // Case by case, so that one submission rarely runs twice at once, which takes a second copy.
    let pairs: Vec<(&Case, &Result<Copies, Fault>)> =
        found.iter().flat_map(|case| built.iter().map(move |built| (case, built))).collect();
    let verdicts = parallel::map(&pairs, suite.workers(), |&(case, built)| {
        let start = Instant::now();
        let in_folder = |copy: &Path| {
            let subject = Subject::Other(Other { folder: Some(copy.into()), ..other.clone() });
            judge::judge(&Suite { subject, ..suite.clone() }, case)
                .map_err(|fault| blame_submission(fault, copy))
        };
        let fault = built
            .as_ref()
            .map_err(|_| Fault::new("not built"))
            .and_then(|copies| copies.with_one(in_folder))
            .err();
        progress.inc(1);
        Verdict::of(case, start.elapsed(), fault)
    });
    let row = |(name, built): (String, Result<Copies, Fault>)| Row {
        name,
        unbuilt: built.err(),
        verdicts: Vec::new(),
    };
    let mut rows: Vec<Row> = names(submissions).into_iter().zip(built).map(row).collect();
    verdicts
        .into_iter()
        .enumerate()
        .for_each(|(index, verdict)| rows[index % submissions.len()].verdicts.push(verdict));
    let relative = |case: &Case| {
        let below = case.source.strip_prefix(root).ok().filter(|below| !below.as_os_str().is_empty());
        one_line(&below.unwrap_or(&case.source).to_string_lossy())
    };
    Ok(Class { cases: cases.iter().map(relative).collect(), rows })
}

fn run_build(suite: &Suite, build: &Build, folder: &Path) -> Result<(), Fault> {
    let Some(line) = build.command else { return Ok(()) };
    let run = stage(
        "the build: ",
        habits::shell(line).current_dir(folder).stdin(Stdio::null()),
        build.time,
        suite,
    )?;
    if run.status == status::SUCCESS {
        return Ok(());
    }
    Err(Fault {
        diff: super::evidence::excerpt(&run.stdout),
        ..Fault::new(format!("the build: status {}", run.status)).with_stderr(&run.stderr)
    })
}

/// A program that is missing from a submission's folder is the submission's fault.
fn blame_submission(fault: Fault, copy: &Path) -> Fault {
    let inside = format!("{}{}", copy.display(), std::path::MAIN_SEPARATOR);
    Fault {
        is_ours: fault.is_ours && !fault.summary.contains(&inside),
        summary: fault.summary.replace(&inside, ""),
        ..fault
    }
}

/// The folders' own names, unless two are the same.
fn names(folders: &[PathBuf]) -> Vec<String> {
    let own = |folder: &PathBuf| folder.file_name().map_or(folder.clone(), PathBuf::from);
    let are_distinct =
        folders.iter().map(own).collect::<std::collections::BTreeSet<_>>().len() == folders.len();
    folders
        .iter()
        .map(|folder| one_line(&if are_distinct { own(folder) } else { folder.clone() }.to_string_lossy()))
        .collect()
}

impl Class {
    /// Low scores are results. Only what could not be judged leaves the class without one.
    pub fn status(&self) -> Result<u8, Failure> {
        let faults = self.rows.iter().flat_map(|row| {
            row.unbuilt
                .iter()
                .chain(row.verdicts.iter().flat_map(|one| &one.fault))
                .map(move |fault| (row, fault))
        });
        faults.into_iter().find(|(_, fault)| fault.is_ours).map_or(Ok(status::SUCCESS), |(row, fault)| {
            Err(Failure::environment(format!(
                "not all could be judged, such as {}",
                super::log::entry(&row.name, fault).trim_end()
            )))
        })
    }
}
