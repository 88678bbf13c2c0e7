//! How a stopped evaluation got there: the calls that matched no rule, and those that are open.

use super::code::Command;
use super::heap::{Role, Value};
use super::machine::Machine;
use super::stop::{Failure, Stop};
use crate::functional::ir::SiteId;
use crate::support::chain::{self, Blame, Call, Chain, note};

/// How many nodes of a failure's values are searched for a miss.
const MAX_SEARCHED: usize = 1 << 20;
/// One miss often causes the next.
const MAX_MISSES_FOLLOWED: usize = 1000;

/// The first frame is the command's.
impl Chain for Machine {
    fn length(&self) -> usize {
        self.state.stack.frames.len().saturating_sub(1)
    }

    fn site(&self, index: usize) -> usize {
        self.state.stack.frames[index + 1].site.0 as usize
    }

    fn skipped(&self, index: usize) -> u64 {
        self.state.stack.frames[index + 1].skipped
    }

    fn call(&self, index: usize) -> Call {
        let frame = self.state.stack.frames[index + 1];
        let text = self
            .state
            .speller(&self.code)
            .call(frame.routine, &self.state.stack.slots[frame.base as usize..]);
        let callee = self.code.routines[frame.routine].title.clone();
        Call { position: self.code.sites[frame.site].position.clone(), callee, text: Some(text) }
    }
}

impl Machine {
    /// The notes that follow the report of `stop`, back to the command. An anonymous one gets no line.
    pub fn notes(&self, stop: &Stop, command: Option<&Command>) -> String {
        let (misses, blame) = match stop {
            Stop::Failed(failure) => (
                self.misses(failure) + &self.odd_value(failure).unwrap_or_default(),
                if failure.blames_caller { Blame::Caller } else { Blame::Callee },
            ),
            _ => (String::new(), Blame::Exhaustion),
        };
        let last = command.filter(|_| self.length() > 0).map(|Command { position, defines, .. }| {
            note(position, &defines.as_ref().map_or("in this command".into(), |name| format!("in `{name}`")))
        });
        misses + &chain::notes(self, blame) + &last.unwrap_or_default()
    }

    /// In Flecha, these two values usually come from a slip in an application.
    fn odd_value(&self, failure: &Failure) -> Option<String> {
        let value = *failure.values.first().filter(|_| failure.verdict.is_none())?;
        let text = match (self.state.heap.role_of(value)?, self.brief(value)) {
            (Role::Closure { missing, .. }, call) => {
                format!("`{call}` is a function that waits for {missing} more of its arguments")
            }
            (_, name) if name == "Unit" => {
                "`Unit` is what printing gives; `f a + b` means `(f a) + b`".into()
            }
            _ => return None,
        };
        Some(note(&failure.position, &text))
    }

    fn misses(&self, failure: &Failure) -> String {
        let suspect = self.state.suspect;
        // A precondition's arguments were made by the caller.
        let is_recent = suspect.frames + usize::from(failure.blames_caller) >= self.state.stack.frames.len();
        let (last, words) = match self.miss_in(&failure.values, MAX_SEARCHED) {
            Some(miss) => (miss, "this `False` comes from"),
            None if is_recent && self.state.heap.is_miss(suspect.miss) => {
                (suspect.miss, "on the way, a `False` came from")
            }
            None => return String::new(),
        };
        let cause =
            |&miss: &Value| self.miss_in(self.state.heap.fields(miss), MAX_SEARCHED / MAX_MISSES_FOLLOWED);
        let first = std::iter::successors(cause(&last), cause).take(MAX_MISSES_FOLLOWED).last();
        let first = first.map(|first| self.tell_miss(first, "before that, a `False` came from"));
        self.tell_miss(last, words) + &first.unwrap_or_default()
    }

    fn miss_in(&self, values: &[Value], most: usize) -> Option<Value> {
        let mut pending: Vec<Value> = values.iter().rev().copied().collect();
        let next =
            || pending.pop().inspect(|&value| pending.extend(self.state.heap.fields(value).iter().rev()));
        std::iter::from_fn(next).take(most).find(|&value| self.state.heap.is_miss(value))
    }

    fn tell_miss(&self, miss: Value, words: &str) -> String {
        let heap = &self.state.heap;
        let (Some(Role::Miss(routine)), [site, arguments @ ..]) = (heap.role_of(miss), heap.fields(miss))
        else {
            unreachable!("it is a miss")
        };
        let site = &self.code.sites[SiteId(site.as_int().unwrap_or_default() as u32)];
        let call = self.state.speller(&self.code).call(routine, arguments);
        note(&site.position, &format!("{words} `{call}`: no rule matched"))
    }
}
