//! `avac grade`.

use std::path::PathBuf;

use super::Outcome;
use super::arguments::Grade;
use super::output::Output;
use super::suite::{NO_CASE_HELP, inputs, suite};
use crate::grading::{self, Build, Subject};
use crate::lang::Language;
use crate::support::failure::Failure;
use crate::system::terminal;

pub fn grade(arguments: &Grade, language: Option<Language>) -> Outcome {
    let suite = suite(&arguments.judging, language, arguments.judge, Vec::new())?;
    let Subject::Other(other) = &suite.subject else { unreachable!("submissions require --with") };
    let cases = grading::find(std::slice::from_ref(&arguments.cases), suite.language)?;
    if cases.is_empty() {
        return Err(Failure::bad_input(format!("no case was found\nhelp: {NO_CASE_HELP}")));
    }
    // A glob also names the stray files among the folders.
    let (folders, others): (Vec<PathBuf>, Vec<PathBuf>) =
        arguments.submissions.iter().cloned().partition(|path| path.is_dir());
    if let Some(other) = others.iter().find(|other| !other.exists() || folders.is_empty()) {
        return Err(Failure::bad_input(format!("a submission is a folder, and {other:?} is none")));
    }
    others
        .iter()
        .for_each(|other| terminal::remark(&format!("warning: {other:?} is no folder, and is not graded\n")));
    let csv = Output::report("--csv", arguments.csv.as_deref(), inputs(&suite, &cases))?;
    let html = Output::report("--html", arguments.html.as_deref(), inputs(&suite, &cases))?;

    let build = Build { command: arguments.build.as_deref(), time: arguments.build_timeout };
    let class = grading::grade(&suite, other, &build, &arguments.cases, &cases, &folders)?;
    terminal::remark(&class.build_logs());
    let printed = terminal::print(&class.table());
    let csv = csv.map_or(Ok(()), |report| report.write(&class.csv()));
    csv.and(html.map_or(Ok(()), |report| report.write(class.html().as_bytes()))).and(printed)?;
    class.status()
}
