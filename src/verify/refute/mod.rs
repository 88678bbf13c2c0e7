//! `avac refute`: searches for arguments that meet a function's precondition and break a contract.

mod choices;
mod domain;
mod families;
mod infer;
mod machine;
mod missing;
mod search;
mod selection;
mod shapes;

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::functional::data::Data;
use crate::functional::ir::FunId;
use crate::lang::avalancha::checked::Program;
use crate::source::{Name, Span, shorten};
use crate::support::text::comma_separated;
use crate::system::parallel;
use crate::system::stack;
use choices::Choices;
pub use domain::Domain;
pub use infer::Inference;
pub use missing::missing_rules;
use search::{Search, Subject};
pub use selection::{Selection, may_fail};

/// How long a search runs before the next has its turn.
const SLICE: Duration = Duration::from_millis(10);

pub struct Report<'p> {
    pub function: Name<'p>,
    pub counterexample: Option<Counterexample>,
    pub met: u64,
    pub abandoned: u64,
    /// Every input of up to this many constructors has been covered.
    pub size: Option<usize>,
}

pub struct Counterexample {
    pub call: String,
    /// The line that running the call prints.
    pub verdict: String,
    pub false_part: Span,
}

impl Counterexample {
    pub fn describe(&self) -> String {
        format!("`{}` ends in `{}`", shorten(&self.call), self.verdict)
    }
}

/// How hard to search.
#[derive(Clone, Copy)]
pub struct Effort<'e> {
    pub time: Duration,
    pub workers: usize,
    pub should_stop: &'e (dyn Fn() -> bool + Sync),
}

impl Effort<'_> {
    pub fn on_all_cores(time: Duration) -> Self {
        Self { time, workers: parallel::cores(), should_stop: &|| false }
    }
}

pub fn refute<'p>(program: &'p Program<'p>, functions: &[FunId], effort: Effort) -> Vec<Report<'p>> {
    let deadline = Instant::now() + effort.time;
    let mut data = program.data.clone();
    let spare = ["A", "B", "C"].map(|name| data.ctor(name, 0));
    let mut inference = Inference::of(program);
    let domains: Vec<Domain> = functions.iter().map(|&id| Domain::of(&mut inference, id, &spare)).collect();

    let (may_fail, serves_contracts) = (may_fail(program), program.serves_contracts());
    let predicates = program
        .functions
        .ids()
        .filter(|&id| serves_contracts[id] && !may_fail[id] && program.functions[id].arity == 1)
        .collect();
    let subject = Subject { program, may_fail, always: program.functions.map(|_| true), predicates };
    let workers = effort.workers;
    let search = |(index, worker): (usize, usize)| {
        (index, Search::new(&subject, functions[index], &domains[index], Choices::new(worker, workers)))
    };
    let searches =
        (0..functions.len()).flat_map(|index| (0..workers).map(move |worker| (index, worker))).map(search);

    let mut by_function: Vec<Vec<Search>> = functions.iter().map(|_| Vec::new()).collect();
    take_turns(searches.collect(), functions.len(), deadline, effort)
        .into_iter()
        .for_each(|(index, search)| by_function[index].push(search));
    functions
        .iter()
        .zip(&domains)
        .zip(by_function)
        .map(|((&id, domain), searches)| report(program, &data, id, domain, searches))
        .collect()
}

/// Runs the searches in turn on all cores, until each is over or its function is refuted.
fn take_turns<'s>(
    waiting: VecDeque<(usize, Search<'s>)>,
    functions: usize,
    deadline: Instant,
    effort: Effort,
) -> Vec<(usize, Search<'s>)> {
    let is_refuted: Vec<AtomicBool> = (0..functions).map(|_| false.into()).collect();
    let queue = Mutex::new(waiting);
    let waiting = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let work = || {
        let mut finished = Vec::new();
        loop {
            let Some((index, mut search)) = waiting().pop_front() else { return finished };
            let is_late = Instant::now() >= deadline || (effort.should_stop)();
            if is_refuted[index].load(Ordering::Relaxed) || is_late || search.is_over() {
                finished.push((index, search));
                continue;
            }
            search.run_until(deadline.min(Instant::now() + SLICE));
            is_refuted[index].fetch_or(search.found.is_some(), Ordering::Relaxed);
            waiting().push_back((index, search));
        }
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (1..effort.workers).map_while(|_| stack::spawn(scope, work)).collect();
        work().into_iter().chain(threads.into_iter().flat_map(stack::join)).collect()
    })
}

fn report<'p>(
    program: &Program<'p>,
    data: &Data,
    function: FunId,
    domain: &Domain,
    mut searches: Vec<Search>,
) -> Report<'p> {
    let name = |id: FunId| program.functions[id].name.text;
    let finds =
        searches.iter().filter_map(|search| search.found.as_ref()).map(|(args, breach)| Counterexample {
            call: format!("{}({})", name(function), comma_separated(args.iter().map(|arg| arg.show(data)))),
            verdict: format!(
                "{}({}) failed",
                if breach.is_pre { "pre" } else { "post" },
                name(breach.function)
            ),
            false_part: breach.part,
        });
    let counterexample = finds.min_by_key(|find| (find.call.len(), find.call.clone()));
    let smallest: usize = domain.params.iter().map(|&sort| domain.choices[sort][0].size as usize).sum();
    let size = searches
        .iter_mut()
        .map(|search| search.choices().finished)
        .min()
        .flatten()
        .map(|bound| smallest + bound as usize);
    let total = |count: fn(&Search) -> u64| searches.iter().map(count).sum();
    Report {
        function: program.functions[function].name,
        counterexample,
        met: total(|search| search.met),
        abandoned: total(|search| search.abandoned),
        size,
    }
}
