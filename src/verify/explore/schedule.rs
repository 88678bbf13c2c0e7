//! Tells the way to a state step by step.
//!
//! The search forgets which thread is which, so the way is walked again with threads that keep their
//! places: at each state, the thread to move is one whose step gives the next state.

use super::next::{Address, Next};
use super::state::{State, show};
use super::step::{Event, Stepper};
use super::{Exploration, Goal};
use crate::lang::cabs::steps::{Action, Cell};
use crate::source::Source;

impl Exploration<'_> {
    /// One line for each step that other threads could see.
    pub fn schedule(&mut self, goal: Goal, source: &Source) -> String {
        let program = self.machine.program;
        let mut names = vec!["main".to_string()];
        let mut lines = Vec::new();
        for (index, thread, value) in self.events(goal) {
            let paused = self.machine.threads.get(thread);
            let Some(step) = paused.step else { continue };
            let what = match (paused.next, &step.action) {
                (Next::Read(address), Action::Read(_, cell)) => {
                    format!("reads {}", self.describe(*cell, address, value))
                }
                (Next::Write(address, value), Action::Write(cell, _)) => {
                    format!("writes {}", self.describe(*cell, address, value))
                }
                (Next::Spawn(function), _) => {
                    names.push(format!("{}#{}", program.functions[function].name, names.len()));
                    format!("starts {}", names[names.len() - 1])
                }
                _ => continue,
            };
            lines.push((index, source.position(step.span).line, what));
        }
        let width = names.iter().map(String::len).max().unwrap_or(0);
        let line = |((index, line, what), number): (&(usize, usize, String), usize)| {
            format!("{number:4}. {:width$}  line {line}: {what}\n", names[*index])
        };
        lines.iter().zip(1..).map(line).collect()
    }

    fn events(&mut self, goal: Goal) -> Vec<Event> {
        let mut events = Vec::new();
        let Ok(mut state) = self.machine.start(&mut |event| events.push(event)) else {
            return events;
        };
        // `None` stands for the error.
        for wanted in self.graph.path_to(goal.state).into_iter().map(Some).chain(goal.fails.then_some(None)) {
            let wanted = wanted.map(|id| {
                let mut wanted = State::default();
                self.states.load(id, &mut wanted);
                wanted
            });
            let mut order: Vec<usize> = (0..state.threads.len())
                .filter(|&index| self.machine.can_step(state.threads[index]))
                .collect();
            order.sort_by_key(|&index| state.threads[index]);
            let attempt = |index: usize| {
                let (mut next, mut sorted, mut seen) = (State::default(), State::default(), Vec::new());
                next.copy_from(&state);
                let stepped = self.machine.step(&mut next, index, &mut |event| seen.push(event));
                sorted.copy_from(&next);
                sorted.normalise();
                (stepped.ok().map(|()| sorted) == wanted).then_some((next, seen))
            };
            let (next, seen) = order.into_iter().find_map(attempt).expect("the search took this step");
            state = next;
            events.extend(seen);
        }
        events
    }

    fn describe(&self, cell: Cell, address: Address, value: i64) -> String {
        let variable = &self.machine.program.variables[cell.variable];
        let (mut rest, mut indices) = (address.index, String::new());
        for length in variable.dimensions.iter().rev() {
            indices.insert_str(0, &format!("[{}]", rest % length));
            rest /= length;
        }
        format!("{}{indices} = {}", variable.name, show(variable.of, value))
    }
}
