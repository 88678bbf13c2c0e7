//! `avac explore`.

use super::Outcome;
use super::arguments::{Explore, Reading};
use super::input::Input;
use crate::lang::Checked;
use crate::source::{Source, count};
use crate::support::failure::{Failure, status};
use crate::system::limits;
use crate::system::terminal;
use crate::verify::{self, Exploration, Limit, Limits, Witness};

pub fn explore(arguments: &Explore, reading: Reading) -> Outcome {
    let input = Input::read(&arguments.file, reading)?;
    let Checked::Cabs(program) = input.check()? else { return Err(input.lacks("`avac explore`")) };
    let wanted = arguments.witness.as_deref().map(|text| Witness::parse(text, &program)).transpose()?;
    let limits =
        Limits { states: arguments.max_states.unwrap_or(usize::MAX), bytes: limits::memory_bound()? };
    let counter = terminal::counter("states");
    let mut found = verify::explore(&program, &limits, |states| counter.set_position(states as u64));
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

fn print_witness(found: &mut Exploration, wanted: &Witness, source: &Source) -> Result<bool, Failure> {
    let Some((globals, goal)) = found.finals.iter().find(|(globals, _)| wanted.is_met_by(globals)).cloned()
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
