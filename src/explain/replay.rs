//! Finds the calls that led to a failure, by running the program again.
//!
//! `avac run` becomes the program, which keeps no record of its calls, so a run that succeeds pays
//! nothing. One that fails starts `avac replay`, tells it what happened (`replay.cpp`), and waits. A
//! functional program is then evaluated; an imperative one is built once more, with a list of its calls.

use std::io::{self, Read};
use std::process::Command;
use std::time::{Duration, Instant};

use clap::ValueEnum;

use crate::functional::eval::{Host, Machine, Stop, Syntax};
use crate::lang::{Checked, Language, Lowered};
use crate::source::Source;
use crate::support::chain::{self, Blame, Places, note};
use crate::system::process::{self, Ending};
use crate::system::{files, limits, streams, terminal};
use crate::toolchain::{self, Executable, Profile};
use crate::{functional, imperative};

/// They name avac, and the file that holds the job.
const HELPER: &str = "AVAC_REPLAY";
const JOB: &str = "AVAC_REPLAY_JOB";

const TIME: Duration = Duration::from_secs(2);
/// The failed program still holds its own memory. A recursion shows itself long before it fills any.
const MAX_BYTES: u64 = 1 << 30;
const MAX_BYTES_AFTER_EXHAUSTION: u64 = 64 << 20;
const MAX_REPORT_BYTES: u64 = 64 << 20;

/// Lets the program that `command` runs ask for a replay. The file may have changed by then, so the text is kept.
pub fn offer_replay(
    command: &mut Command,
    executable: &Executable,
    source: &Source,
    language: Language,
    with_contracts: bool,
) {
    // Threads do not repeat a run.
    let Some(language) = language.to_possible_value().filter(|_| language != Language::Cabs) else { return };
    let job =
        [language.get_name(), if with_contracts { "contracts" } else { "" }, source.name(), source.text()];
    if let (Ok(avac), Some(job)) = (std::env::current_exe(), executable.keep(job.join("\0").as_bytes())) {
        command.env(HELPER, avac).env(JOB, job);
    }
}

/// What the failed program tells.
struct Failed<'f> {
    is_exhausted: bool,
    position: String,
    command: String,
    /// `None` if it read too much to keep.
    input: Option<&'f [u8]>,
}

/// Why the calls are not known.
type Cut = &'static str;

const TOO_LONG: Cut = "running the program again to find them took too long";
const TOO_LARGE: Cut = "running the program again to find them took too much memory";
const DIFFERENT: Cut = "the program did not fail in the same way when it was run again";

pub fn replay() {
    let mut message = Vec::new();
    let _ = streams::stdin().read_to_end(&mut message);
    let [state, position, command, input] = message.splitn(4, |&byte| byte == 0).collect::<Vec<_>>()[..]
    else {
        return;
    };
    let [position, command] = [position, command].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    let failed = Failed {
        is_exhausted: state.starts_with(b"x"),
        position,
        command,
        input: state.ends_with(b"=").then_some(input),
    };
    if !failed.position.is_empty() {
        let cut = |why| note(&failed.position, &format!("the chain of calls is cut: {why}"));
        terminal::remark(&notes(&failed).unwrap_or_else(cut));
    }
}

fn notes(failed: &Failed) -> Result<String, Cut> {
    const LOST: Cut = "the program's text is no longer in the cache";
    let job = std::env::var_os(JOB).and_then(|path| std::fs::read_to_string(path).ok()).ok_or(LOST)?;
    let [language, contracts, name, text] = job.splitn(4, '\0').collect::<Vec<_>>()[..] else {
        return Err(LOST);
    };
    let (source, with_contracts) = (Source::new(name, text.into()), !contracts.is_empty());
    let language = Language::from_str(language, false).map_err(|_| LOST)?;
    let checked: Checked = language.check(&source, &mut Vec::new()).map_err(|_| LOST)?;
    let most = if failed.is_exhausted { MAX_BYTES_AFTER_EXHAUSTION } else { MAX_BYTES };
    let max_bytes = limits::memory_bound().map_or(most, |bound| bound.min(most));
    if let Some((program, syntax)) = checked.narrate(&source, with_contracts) {
        return evaluate(&program, syntax, failed, max_bytes);
    }
    let Lowered::Imperative(program) = checked.lower(&source, with_contracts) else {
        unreachable!("it is not narrated")
    };
    rebuild(program, failed, max_bytes)
}

/// The commands before the failed one have ended well, and only their values can matter.
fn evaluate(
    program: &functional::ir::Program,
    syntax: Syntax,
    failed: &Failed,
    max_bytes: u64,
) -> Result<String, Cut> {
    let mut machine = Machine::new(syntax);
    let commands = machine.load(program);
    let index = commands.iter().position(|command| command.position == failed.command).ok_or(DIFFERENT)?;
    machine.postpone(&commands[..index]);
    let deadline = Instant::now() + TIME;
    let should_stop = || Instant::now() > deadline;
    let mut output =
        super::evaluate::Watched { out: &mut io::sink(), should_stop: &should_stop, is_line_open: false };
    let mut host = Host { output: &mut output, tracer: None, should_stop: &should_stop, max_bytes };
    let stop = machine.run(&commands[index], &mut host).err().ok_or(DIFFERENT)?;
    match &stop {
        Stop::Failed(failure) if !failed.is_exhausted && failure.position == failed.position => {}
        Stop::Failed(_) => return Err(DIFFERENT),
        Stop::OutOfStack | Stop::OutOfMemory(_) if failed.is_exhausted && chain::is_runaway(&machine) => {}
        Stop::OutOfStack | Stop::OutOfMemory(_) => return Err(TOO_LARGE),
        Stop::Interrupted | Stop::CannotWrite(_) => return Err(TOO_LONG),
    }
    Ok(machine.notes(&stop, Some(&commands[index])))
}

fn rebuild(mut program: imperative::ir::Program, failed: &Failed, max_bytes: u64) -> Result<String, Cut> {
    const NOT_BUILT: Cut = "the program could not be built and run again";
    let sites = imperative::record_calls(&mut program);
    // The call that starts SetC's `main` is no news by itself.
    if sites.len() <= usize::from(matches!(program.extension, imperative::ir::Extension::Sets)) {
        return Ok(String::new());
    }
    let input = failed.input.ok_or("the program has read more than is kept to run it again")?;
    let profile = Profile { optimise: true, check_memory: false, target: None };
    let executable = toolchain::build(&imperative::to_cpp(&program), profile).map_err(|_| NOT_BUILT)?;
    let mut command = executable.command();
    command.env_remove(HELPER).env("AVAC_MAX_MEMORY", max_bytes.to_string());
    command.stdin(files::holding(input, &std::env::temp_dir()).map_err(|_| NOT_BUILT)?);
    let ran = process::capture(&mut command, TIME, MAX_REPORT_BYTES).map_err(|_| NOT_BUILT)?;
    if !matches!(ran.ending, Ending::Ended(_)) {
        return Err(TOO_LONG);
    }
    let (message, state, open) = read_report(&ran.stderr).ok_or(DIFFERENT)?;
    let describe = |site: u32| sites.get(site as usize).cloned().unwrap_or_default();
    let chain = Places { open, describe: &describe };
    let is_same_place = message.starts_with(format!("{}: ", failed.position).as_bytes());
    match (failed.is_exhausted, state) {
        (true, [b'x', _]) if is_same_place || chain::is_runaway(&chain) => {
            Ok(chain::notes(&chain, Blame::Exhaustion))
        }
        (_, [b'x', _] | [_, b'>']) => Err(TOO_LARGE),
        (false, _) if is_same_place => Ok(chain::notes(&chain, Blame::Callee)),
        _ => Err(DIFFERENT),
    }
}

/// A replay writes its message, a NUL, two letters for its state, and its open calls.
fn read_report(report: &[u8]) -> Option<(&[u8], [u8; 2], Vec<u32>)> {
    let (message, rest) = report.split_at(report.iter().position(|&byte| byte == 0)?);
    let (&[_, cause, completeness], calls) = rest.split_first_chunk()?;
    Some((
        message,
        [cause, completeness],
        calls.as_chunks().0.iter().copied().map(u32::from_ne_bytes).collect(),
    ))
}
