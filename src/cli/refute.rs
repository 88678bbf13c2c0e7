//! `avac refute`.

use super::Outcome;
use super::arguments::{Reading, Refute};
use super::input::Input;
use crate::lang::Checked;
use crate::source::{Diagnostic, count};
use crate::support::failure::status;
use crate::system::terminal;
use crate::verify::{self, Effort, Report, Selection};

pub fn refute(arguments: &Refute, reading: Reading) -> Outcome {
    let input = Input::read(&arguments.file, reading)?;
    let Checked::Avalancha(program) = input.check()? else { return Err(input.lacks("`avac refute`")) };
    let selection = Selection::of(&program, arguments.function.as_deref(), "refute")?;
    selection.remark.iter().for_each(|remark| terminal::remark(remark));
    let mut status = status::SUCCESS;
    for report in verify::refute(&program, &selection.functions, Effort::on_all_cores(arguments.time)) {
        let Some(found) = &report.counterexample else {
            tell_coverage(&input, &report);
            continue;
        };
        terminal::print(&format!("print {}  -- {}\n", found.call, found.verdict))?;
        input.show(vec![Diagnostic::error(found.false_part, found.describe()).label("this is false")]);
        status = status::CHECK_FAILED;
    }
    Ok(status)
}

fn tell_coverage(input: &Input, report: &Report) {
    let name = report.function;
    let size = report.size.map(|size| format!(", covering all up to size {size}")).unwrap_or_default();
    let abandoned = if report.abandoned > 0 {
        format!("; {} ran too long to judge", report.abandoned)
    } else {
        String::new()
    };
    terminal::remark(&format!(
        "{name}: no counterexample found; {} met the precondition{size}{abandoned}\n",
        count(report.met as usize, "input")
    ));
    if report.met == 0 {
        let what = if report.abandoned > 0 {
            "met the precondition and ended in time"
        } else {
            "met the precondition"
        };
        input.show(vec![Diagnostic::warning(
            name.span,
            format!("no input {what}, so `{name}` was not tested"),
        )]);
    }
}
