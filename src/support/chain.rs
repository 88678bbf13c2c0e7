//! The calls that led to a failure, as notes for standard error. A long recursion is folded.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// A chain of this many calls is shown whole.
const SHORT: usize = 8;
/// How often a longer one shows each place, from the failure outwards.
const REPEATS: usize = 3;
/// Of more lines than these, only the first and the last are kept.
const FIRST_LINES: usize = 30;
const LAST_LINES: usize = 10;
/// With this many calls open, it is a recursion that has used the stack or the memory up.
const RUNAWAY: u64 = 1000;

pub struct Call {
    pub position: String,
    pub callee: String,
    /// The call with its arguments, if those are known.
    pub text: Option<String>,
}

/// Open calls, the outermost first.
pub trait Chain {
    fn length(&self) -> usize;

    /// Equal for the calls that one place in the source makes.
    fn site(&self, index: usize) -> usize;

    fn call(&self, index: usize) -> Call;

    /// How many tail calls came just before this one, of which nothing else is known.
    fn skipped(&self, _index: usize) -> u64 {
        0
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blame {
    /// What the innermost call did.
    Callee,
    /// The innermost call itself.
    Caller,
    /// The stack or the memory ran out.
    Exhaustion,
}

pub fn note(position: &str, text: &str) -> String {
    format!("{position}: note: {text}\n")
}

pub fn notes(chain: &dyn Chain, blame: Blame) -> String {
    let recursion = (blame == Blame::Exhaustion).then(|| recursion(chain)).flatten();
    let heading = recursion.map(|index| {
        let Call { position, callee, .. } = chain.call(index);
        note(
            &position,
            &format!("the recursion of `{callee}` goes on through this call; it began as follows"),
        )
    });
    let length = recursion.map_or(chain.length(), |index| index + 1);
    let line = |run: Range<usize>| {
        let Call { position, callee, text } = chain.call(run.end - 1);
        let text = text.map_or(format!("of `{callee}`"), |text| format!("`{text}`"));
        note(
            &position,
            &match weight(chain, run.clone()) {
                1 if blame == Blame::Caller && run.end == length => {
                    format!("the precondition is broken by the call {text}")
                }
                1 => format!("in the call {text}"),
                calls => format!("in {calls} more calls, such as this one of `{callee}`"),
            },
        )
    };
    heading.into_iter().chain(fold(chain, length).into_iter().map(line)).collect()
}

pub fn is_runaway(chain: &dyn Chain) -> bool {
    weight(chain, 0..chain.length()) >= RUNAWAY
}

fn weight(chain: &dyn Chain, run: Range<usize>) -> u64 {
    run.map(|index| 1 + chain.skipped(index)).sum()
}

/// An early call of the recursion that makes most of the chain. How deep it got depends on the machine.
fn recursion(chain: &dyn Chain) -> Option<usize> {
    let mut counts: FxHashMap<usize, u64> = FxHashMap::default();
    (0..chain.length())
        .for_each(|index| *counts.entry(chain.site(index)).or_default() += 1 + chain.skipped(index));
    let most = counts.values().copied().max().filter(|_| is_runaway(chain))?;
    let site = (0..chain.length()).map(|index| chain.site(index)).find(|site| counts[site] > most / 4)?;
    (0..chain.length()).filter(|&index| chain.site(index) == site).take(2).last()
}

/// The runs of calls that get a line each, the innermost first.
fn fold(chain: &dyn Chain, length: usize) -> Vec<Range<usize>> {
    let mut seen: FxHashMap<usize, usize> = FxHashMap::default();
    let (mut runs, mut was_hidden) = (Vec::<Range<usize>>::new(), false);
    for index in (0..length).rev() {
        let times = seen.entry(chain.site(index)).or_default();
        *times += 1;
        let is_hidden = length > SHORT && *times > REPEATS || chain.skipped(index) > 0;
        match runs.last_mut() {
            Some(run) if is_hidden && was_hidden => run.start = index,
            _ => runs.push(index..index + 1),
        }
        was_hidden = is_hidden;
    }
    if runs.len() > FIRST_LINES + LAST_LINES + 1 {
        let middle = FIRST_LINES..runs.len() - LAST_LINES;
        let merged = runs[middle.end - 1].start..runs[middle.start].end;
        runs.splice(middle, [merged]);
    }
    runs
}

/// A chain whose calls are known by their places alone.
pub struct Places<'p> {
    pub open: Vec<u32>,
    /// The position and the callee.
    pub describe: &'p dyn Fn(u32) -> (String, String),
}

impl Chain for Places<'_> {
    fn length(&self) -> usize {
        self.open.len()
    }

    fn site(&self, index: usize) -> usize {
        self.open[index] as usize
    }

    fn call(&self, index: usize) -> Call {
        let (position, callee) = (self.describe)(self.open[index]);
        Call { position, callee, text: None }
    }
}
