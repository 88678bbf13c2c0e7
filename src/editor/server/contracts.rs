//! Tries the contracts of each changed Avalancha text in the background, on one core.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::guarded;
use crate::lang::avalancha;
use crate::source::{Diagnostic, Source};
use crate::verify::{self, Effort, Selection, Verdict};

/// Most verdicts take milliseconds, and should not wait for the search of the other functions.
const ROUNDS: [Duration; 2] = [Duration::from_millis(200), Duration::from_secs(2)];

#[derive(Clone)]
pub struct Job {
    pub uri: String,
    pub text: String,
}

#[derive(Clone)]
pub struct Finding {
    pub diagnostic: Diagnostic,
    pub is_good_news: bool,
}

#[derive(Default)]
struct State {
    waiting: VecDeque<Job>,
    /// The document whose search is wanted still.
    current: Option<String>,
    is_closed: bool,
}

#[derive(Default)]
pub struct Searches {
    state: Mutex<State>,
    has_news: Condvar,
}

impl Searches {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn start(&self, job: Job) {
        self.state().waiting.push_back(job);
        self.has_news.notify_one();
    }

    pub fn cancel(&self, uri: &str) {
        let mut state = self.state();
        state.waiting.retain(|job| job.uri != uri);
        state.current.take_if(|current| current == uri);
    }

    pub fn close(&self) {
        *self.state() = State { is_closed: true, ..State::default() };
        self.has_news.notify_one();
    }

    /// Returns once it is closed.
    pub fn run(&self, tell: &dyn Fn(Job, Vec<Finding>)) {
        while let Some(job) = self.next() {
            guarded(|| {
                search(&job, &|| self.state().current.is_none(), &|findings| tell(job.clone(), findings))
            });
        }
    }

    fn next(&self) -> Option<Job> {
        let woken =
            self.has_news.wait_while(self.state(), |state| state.waiting.is_empty() && !state.is_closed);
        let mut state = woken.unwrap_or_else(PoisonError::into_inner);
        state.waiting.pop_front().inspect(|job| state.current = Some(job.uri.clone()))
    }
}

fn search(job: &Job, should_stop: &(dyn Fn() -> bool + Sync), tell: &dyn Fn(Vec<Finding>)) {
    let source = Source::new("", job.text.clone());
    let Ok(program) = avalancha::check(&source, &mut Vec::new()) else { return };
    let Ok(Selection { functions: mut open, .. }) = Selection::of(&program, None, "") else { return };
    let mut findings: Vec<Finding> = Vec::new();
    for time in ROUNDS {
        if open.is_empty() || should_stop() {
            return;
        }
        let mut verdicts =
            verify::prove(&program, &open, Effort { time, workers: 1, should_stop }).into_iter();
        let known = findings.len();
        open.retain(|&id| match verdicts.next() {
            Some(Verdict::Refuted(found)) => {
                findings.push(Finding {
                    diagnostic: Diagnostic::warning(found.false_part, found.describe()),
                    is_good_news: false,
                });
                false
            }
            Some(Verdict::Proved { shapes, .. }) => {
                let function = &program.functions[id];
                let message = shapes.map_or("proved".into(), |shapes| format!("proved for {shapes}"));
                let diagnostic =
                    function.contracts().last().map(|contract| Diagnostic::warning(contract.span, message));
                findings.extend(diagnostic.map(|diagnostic| Finding { diagnostic, is_good_news: true }));
                false
            }
            _ => true,
        });
        if findings.len() > known {
            tell(findings.clone());
        }
    }
}
