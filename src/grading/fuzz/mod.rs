//! `avac fuzz`: runs another compiler on generated programs, and shrinks each difference to a case.

mod shrink;
mod trial;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::generate::{Generator, Grammar, Program};
use super::{Fault, Subject, Suite, log};
use crate::lang::Language;
use crate::source::count;
use crate::support::failure::{Failure, status};
use crate::system::{Scratch, catch_interrupts, parallel, terminal};
use trial::{Files, Trials};

/// Findings change what is generated only between rounds, so that the programs do not depend on `--jobs`.
const ROUND: u64 = 8;

pub struct Plan<'p> {
    pub language: Language,
    pub time: Duration,
    pub programs: u64,
    /// The same for all, instead of growing.
    pub size: Option<i32>,
    pub seed: u64,
    pub is_strict: bool,
    pub saves_all: bool,
    pub out: Option<&'p Path>,
}

struct Difference<'g> {
    program: Program<'g>,
    files: Files,
    fault: Fault,
}

struct Search<'s> {
    plan: &'s Plan<'s>,
    generator: &'s Generator,
    trials: Trials<'s>,
    start: Instant,
    interrupt: &'static AtomicBool,
}

pub fn fuzz(suite: &Suite, plan: &Plan) -> Result<u8, Failure> {
    let (language, temporary) = (plan.language, std::env::temp_dir());
    let is_strict = plan.is_strict || suite.tests_avac();
    let may_read = !matches!(&suite.subject, Subject::Other(other) if other.is_fed && !other.emits_cpp);
    let generator = Generator {
        language,
        mode: suite.mode,
        is_strict,
        may_read,
        seed: plan.seed,
        grammar: Grammar::of(language),
    };
    let scratch = Scratch::new_in(&temporary).map_err(|error| Failure::cannot_write(&temporary, error))?;
    let trials = Trials { suite, language, is_strict, scratch };
    plan.out.into_iter().try_for_each(|out| {
        std::fs::create_dir_all(out).map_err(|error| Failure::cannot_write(out, error))
    })?;
    if let Some(out) = plan.out.filter(|_| plan.saves_all) {
        for number in 0..plan.programs {
            let program = generator.program(number, plan.size, &[]);
            let files = trials.sources(&program, &generator.text(&program).unwrap_or_default());
            trial::write(&files, &out.join(number.to_string()))?;
        }
        return Ok(status::SUCCESS);
    }
    Search { plan, generator: &generator, trials, start: Instant::now(), interrupt: catch_interrupts() }.run()
}

impl<'s> Search<'s> {
    fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    fn is_over(&self, time: Duration) -> bool {
        self.is_interrupted() || self.start.elapsed() >= time
    }

    fn run(&self) -> Result<u8, Failure> {
        let progress = terminal::progress("fuzzing", self.plan.time.as_secs().max(1) as usize);
        let (mut texts, mut known, mut tried) = (BTreeSet::new(), Vec::new(), 0);
        for first in
            (0..self.plan.programs).step_by(ROUND as usize).take_while(|_| !self.is_over(self.plan.time))
        {
            let numbers: Vec<u64> = (first..self.plan.programs.min(first + ROUND)).collect();
            let try_one = |&number: &u64| {
                (!self.is_over(self.plan.time))
                    .then(|| self.compare(self.generator.program(number, self.plan.size, &known)))
            };
            let round: Vec<_> = parallel::map(&numbers, self.trials.suite.jobs, try_one)
                .into_iter()
                .flatten()
                .collect::<Result<_, _>>()?;
            tried += round.len();
            for difference in round.into_iter().flatten() {
                // What has all the features of a finding is most likely that one again, and not worth its runs.
                let features = difference.program.features();
                let repeats =
                    known.iter().filter(|known: &&BTreeSet<&str>| known.is_subset(&features)).count();
                if self.is_over(self.plan.time) && !texts.is_empty()
                    || !(first / ROUND).is_multiple_of(1 << repeats.min(6))
                {
                    continue;
                }
                let finding = self.shrink(difference)?;
                known.push(finding.program.features());
                if texts.insert(shrink::essence(&finding.program.tree)) {
                    progress.suspend(|| self.report(&finding, texts.len()))?;
                }
            }
            progress.set_position(self.start.elapsed().as_secs());
            progress.set_message(format!(
                "{}, {}; seconds",
                count(tried, "program"),
                count(texts.len(), "finding")
            ));
        }
        drop(progress);
        terminal::print(&format!("{}, {}\n", count(tried, "program"), count(texts.len(), "finding")))?;
        Ok(if texts.is_empty() { status::SUCCESS } else { status::CHECK_FAILED })
    }

    fn compare(&self, program: Program<'s>) -> Result<Option<Difference<'s>>, Failure> {
        let text = self.generator.text(&program).unwrap_or_default();
        let Some(files) = self.trials.case(&program, &text)? else { return Ok(None) };
        // Ctrl-C ends the command, which is no fault of its own.
        let fault = self.trials.judge(&files)?.filter(|_| !self.is_interrupted());
        Ok(fault.map(|fault| Difference { program, files, fault }))
    }

    /// It may go a little past the time, since a finding is of little use until it is small.
    fn shrink(&self, mut best: Difference<'s>) -> Result<Difference<'s>, Failure> {
        let mut trouble = None;
        shrink::shrink(self.generator, best.program.clone(), &mut |program| {
            if self.is_over(self.plan.time + self.plan.time / 5) {
                return None;
            }
            let smaller = self.compare(program.clone()).map_err(|failure| trouble = Some(failure)).ok()?;
            Some(smaller.map(|smaller| best = smaller).is_some())
        });
        trouble.map_or(Ok(best), Err)
    }

    fn report(&self, Difference { files, fault, .. }: &Difference, number: usize) -> Result<(), Failure> {
        let stem = format!("fuzz-{}", &blake3::hash(&files[0].1).to_hex()[..8]);
        let saved = self.plan.out.map(|out| trial::write(files, &out.join(stem))).transpose()?;
        let name = saved.map_or(format!("{number}"), |case| case.source.display().to_string());
        let quoted = |kind: &str, heading: &str| {
            let text = files.iter().find(|file| file.0 == kind).map(|file| String::from_utf8_lossy(&file.1));
            text.map(|text| text.lines().fold(heading.to_string(), |all, line| format!("{all}    {line}\n")))
                .unwrap_or_default()
        };
        let shown = [
            (files[0].0, "program:\n"),
            ("stdin", "input:\n"),
            ("finals", "any of these states is right:\n"),
        ];
        let shown: String = shown.iter().map(|(kind, heading)| quoted(kind, heading)).collect();
        terminal::print(&format!("FOUND {}{shown}\n", log::entry(&name, fault)))
    }
}
