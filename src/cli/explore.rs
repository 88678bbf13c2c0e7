//! `avac explore`.

use super::Outcome;
use super::arguments::{Explore, Reading};
use super::input::Input;
use crate::failure::{Failure, status};
use crate::lang::Checked;
use crate::lang::cabs::Program;
use crate::lang::cabs::explore::{self, Exploration, Limit, Limits};
use crate::source::{Source, closest, count};
use crate::{size, terminal};

pub fn explore(arguments: &Explore, reading: Reading) -> Outcome {
    let input = Input::read(&arguments.file, reading)?;
    let Checked::Cabs(program) = input.check()? else { return Err(input.lacks("`avac explore`")) };
    let wanted = arguments.witness.as_deref().map(|text| witness_items(text, &program)).transpose()?;
    let limits = Limits { states: arguments.max_states.unwrap_or(usize::MAX), bytes: size::memory_bound()? };
    let counter = terminal::counter("states");
    let mut found = explore::explore(&program, &limits, |states| counter.set_position(states as u64));
    drop(counter);
    let states = found.state_count();
    found.finals.sort_by_cached_key(|(globals, _)| globals.join(", "));

    let is_answered = match &wanted {
        None => {
            terminal::print_with(|out| {
                found.finals.iter().try_for_each(|(globals, _)| writeln!(out, "{}", globals.join(", ")))
            })?;
            true
        }
        Some(wanted) => print_witness(&mut found, wanted, &input.source)?,
    };
    terminal::remark(&format!("explored {}; {} final\n", count(states, "state"), found.finals.len()));
    report_trouble(&mut found, &input.source);
    Ok(match (found.error.is_some() || found.stopped_by.is_some(), is_answered) {
        (true, _) => status::RUN_TIME_ERROR,
        (false, true) => status::SUCCESS,
        (false, false) => status::CHECK_FAILED,
    })
}

fn without_blanks(text: &str) -> String {
    text.split_whitespace().collect()
}

/// The items of `x = 1, a = [2, 3]`, without their blanks.
fn witness_items(text: &str, program: &Program) -> Result<Vec<String>, Failure> {
    let mut is_in_brackets = false;
    let is_separator = |letter| {
        is_in_brackets = letter == '[' || is_in_brackets && letter != ']';
        letter == ',' && !is_in_brackets
    };
    let names = || program.globals().map(|(_, global)| global.name);
    let check = |item: String| match item.split_once('=') {
        Some((name, value)) if names().any(|global| global == name) => {
            let fits = program.globals().any(|(_, global)| global.name == name && global.may_print_as(value));
            if fits {
                Ok(item)
            } else {
                Err(Failure::bad_input(format!(
                    "--witness: `{value}` is no value for `{name}`; an array is one flat list, such as [0, 2]"
                )))
            }
        }
        Some((name, value)) if !value.is_empty() => {
            let help = closest(name, names(), 0).map(|meant| format!("\nhelp: did you mean `{meant}`?"));
            Err(Failure::bad_input(format!(
                "--witness: there is no global `{name}`{}",
                help.unwrap_or_default()
            )))
        }
        _ => Err(Failure::bad_input(
            "--witness: write some of the globals as explore prints them, such as 'x = 1, a = [0, 2]'",
        )),
    };
    text.split(is_separator).map(without_blanks).map(check).collect()
}

fn print_witness(found: &mut Exploration, wanted: &[String], source: &Source) -> Result<bool, Failure> {
    let has =
        |globals: &[String], item: &String| globals.iter().any(|global| without_blanks(global) == *item);
    let Some((globals, goal)) =
        found.finals.iter().find(|(globals, _)| wanted.iter().all(|item| has(globals, item))).cloned()
    else {
        terminal::remark("no schedule that was explored ends in such a state\n");
        return Ok(false);
    };
    terminal::print(&format!("{}{}\n", found.schedule(goal, source), globals.join(", "))).map(|()| true)
}

fn report_trouble(found: &mut Exploration, source: &Source) {
    let told = |steps: String| {
        if steps.is_empty() {
            "before any shared step\n".into()
        } else {
            format!("after this schedule:\n{steps}")
        }
    };
    if let Some(trap) = found.trap {
        terminal::remark(&format!(
            "warning: the program can never end {}",
            told(found.schedule(trap, source))
        ));
    }
    if let Some((error, goal)) = found.error.clone() {
        let position = source.locate(error.span);
        terminal::remark(&format!(
            "{position}: run-time error: {}, {}",
            error.message,
            told(found.schedule(goal, source))
        ));
    }
    let limit = found.stopped_by.map(|limit| match limit {
        Limit::States => "--max-states",
        Limit::Memory => "the memory bound (AVAC_MAX_MEMORY)",
    });
    limit.into_iter().for_each(|limit| {
        terminal::remark(&format!("the search stopped at {limit}, so the list is incomplete\n"))
    });
}
