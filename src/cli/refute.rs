//! `avac refute`.

use super::Outcome;
use super::arguments::{Reading, Refute};
use super::input::Input;
use crate::cpp::comma_separated;
use crate::failure::{Failure, status};
use crate::functional::ir::FunId;
use crate::lang::Checked;
use crate::lang::avalancha::Program;
use crate::lang::avalancha::refute::{self, Report};
use crate::source::{Diagnostic, closest, count, shorten};
use crate::terminal;

pub fn refute(arguments: &Refute, reading: Reading) -> Outcome {
    let input = Input::read(&arguments.file, reading)?;
    let Checked::Avalancha(program) = input.check()? else { return Err(input.lacks("`avac refute`")) };
    let functions = choose(&program, arguments.function.as_deref())?;
    let mut status = status::SUCCESS;
    for report in refute::refute(&program, &functions, arguments.time) {
        let Some(found) = &report.counterexample else {
            tell_coverage(&input, &program, &report);
            continue;
        };
        terminal::print(&format!("print {}  -- {}\n", found.call, found.verdict))?;
        let error = Diagnostic::error(
            found.false_part,
            format!("`{}` ends in `{}`", shorten(&found.call), found.verdict),
        );
        input.show(vec![error.label("this is false")]);
        status = status::CHECK_FAILED;
    }
    Ok(status)
}

fn choose(program: &Program, wanted: Option<&str>) -> Result<Vec<FunId>, Failure> {
    let (functions, helpers) = refute::candidates(program);
    let name = |id: FunId| program.functions[id].name.text;
    let Some(wanted) = wanted else {
        if functions.is_empty() {
            terminal::remark("warning: no function has a contract, so there is nothing to refute\n");
        } else if !helpers.is_empty() {
            let helpers = comma_separated(helpers.iter().map(|&id| format!("`{}`", name(id))));
            terminal::remark(&format!(
                "note: tried only through the functions with contracts that call them: {}\n",
                shorten(&helpers)
            ));
        }
        return Ok(functions);
    };
    let Some(id) = program.functions.ids().find(|&id| name(id) == wanted) else {
        let help = closest(wanted, program.functions.ids().map(name), 0)
            .map(|meant| format!("\nhelp: did you mean `{meant}`?"));
        return Err(Failure::bad_input(format!(
            "there is no function `{wanted}`{}",
            help.unwrap_or_default()
        )));
    };
    if !functions.contains(&id) && !helpers.contains(&id) {
        terminal::remark(&format!(
            "warning: `{wanted}` has no contract and calls none, so there is nothing to refute\n"
        ));
        return Ok(Vec::new());
    }
    Ok(vec![id])
}

fn tell_coverage(input: &Input, program: &Program, report: &Report) {
    let name = program.functions[report.function].name;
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
