//! `avac prove`.

use super::Outcome;
use super::arguments::{Prove, Reading};
use super::input::Input;
use crate::lang::Checked;
use crate::source::{Diagnostic, Name};
use crate::support::failure::status;
use crate::system::terminal;
use crate::verify::{self, Effort, OpenGoal, Selection, Verdict};

pub fn prove(Prove { search, explain }: &Prove, reading: Reading) -> Outcome {
    let input = Input::read(&search.file, reading)?;
    let Checked::Avalancha(program) = input.check()? else { return Err(input.lacks("`avac prove`")) };
    let Selection { functions, remark } = Selection::of(&program, search.function.as_deref(), "prove")?;
    remark.iter().for_each(|remark| terminal::remark(remark));
    let verdicts = verify::prove(&program, &functions, Effort::on_all_cores(search.time));
    for (&id, verdict) in functions.iter().zip(&verdicts) {
        let name = program.functions[id].name;
        terminal::print(&format!("{name}: {}\n", verdict.word()))?;
        match verdict {
            Verdict::Proved { shapes, outline, is_known_to_end } => {
                shapes.iter().for_each(|shapes| terminal::remark(&format!("note: proved for {shapes}\n")));
                if !is_known_to_end {
                    terminal::remark(&format!(
                        "note: `{name}` is not known to end, and the proof does not say that it does\n"
                    ));
                }
                if *explain {
                    terminal::print(&outline.lines().map(|line| format!("  {line}\n")).collect::<String>())?;
                }
            }
            Verdict::Refuted(found) => {
                let error = Diagnostic::error(found.false_part, found.describe()).label("this is false");
                input.show(vec![error.help(format!("to see it fail, add `print {}`", found.call))]);
            }
            Verdict::Unknown(goal) => input.show(vec![what_is_left(name, goal.as_ref())]),
        }
    }
    let are_proved = verdicts.iter().all(|verdict| matches!(verdict, Verdict::Proved { .. }));
    Ok(if are_proved { status::SUCCESS } else { status::CHECK_FAILED })
}

fn what_is_left(name: Name, goal: Option<&OpenGoal>) -> Diagnostic {
    let Some(OpenGoal { contract, claim, is_false, opaque }) = goal else {
        return Diagnostic::warning(
            name.span,
            format!("`{name}` has too many paths, or there was no time for it"),
        );
    };
    let help = match (opaque, is_false) {
        (Some(callee), true) => {
            format!("`{callee}` is not known to end, so give it a postcondition that says what is needed")
        }
        (None, true) => "that does not always hold: a contract on the way may have to say more".into(),
        _ => "a function whose postcondition says this, or something more general, would serve as a lemma"
            .into(),
    };
    Diagnostic::warning(*contract, format!("for `{name}`, this is left to show: {claim}")).help(help)
}
