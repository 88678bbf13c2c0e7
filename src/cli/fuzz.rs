//! `avac fuzz`.

use super::Outcome;
use super::arguments::Fuzz;
use super::suite::suite;
use crate::grading::{self, Mode, Plan, spelling};
use crate::lang::Language;
use crate::support::failure::Failure;

pub fn fuzz(arguments: &Fuzz, language: Option<Language>) -> Outcome {
    let language = language.ok_or_else(|| Failure::bad_input("`avac fuzz` needs --lang"))?;
    let suite = suite(&arguments.judging, Some(language), false, Vec::new())?;
    let has_tree = matches!(language, Language::Avalancha | Language::Flecha);
    if !(matches!(suite.mode, Mode::Run | Mode::Check) || suite.mode == Mode::Ast && has_tree) {
        return Err(Failure::bad_input(format!(
            "`avac fuzz --mode {}` is not available for {}",
            spelling(suite.mode),
            language.title()
        )));
    }
    let Fuzz { time, seed, size, strict: is_strict, save_all: saves_all, .. } = *arguments;
    let programs = arguments.programs.unwrap_or(u64::MAX);
    grading::fuzz(
        &suite,
        &Plan { language, time, programs, size, seed, is_strict, saves_all, out: arguments.out.as_deref() },
    )
}
