//! The three kinds of child: a build tool, the user's program, and a case under limits.

use std::io::{self, Read};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use super::cleanup::{registry, stop_groups};
use super::os::children::{PipeEnd, Tree};
pub use super::os::children::{become_program, outcome};

/// How often a case is looked at while it is silent.
const TICK: Duration = Duration::from_millis(20);
const BUSY_TRIES: usize = 10;
/// A longer gap between two looks means that avac was paused, which is not the case's time.
const LONGEST_GAP: Duration = Duration::from_millis(100);

/// A child with all that it starts, which a signal to avac ends while this exists.
struct Group(Tree);

impl Group {
    fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
        let mut registry = registry();
        let (group, child) = Tree::spawn(command.stdout(Stdio::piped()).stderr(Stdio::piped()), false)?;
        registry.groups.push(group);
        Ok((Self(group), child))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        registry().groups.retain(|&group| group != self.0);
        self.0.release();
    }
}

/// Runs a build tool to its end. What the tool leaves running, such as a cache's server, stays.
pub fn output(command: &mut Command) -> io::Result<Output> {
    let (_group, child) = Group::spawn(command.stdin(Stdio::null()))?;
    child.wait_with_output()
}

/// Runs the user's program where it can read the terminal. The status is a shell's.
pub fn in_foreground(command: &mut Command) -> io::Result<u8> {
    let mut child = {
        let mut registry = registry();
        let (program, child) = Tree::spawn(command, true)?;
        registry.foreground = Some(program);
        child
    };
    let ended = child.wait();
    registry().foreground.take().into_iter().for_each(Tree::release);
    ended.map(|ended| outcome(ended).unwrap_or_else(|signal| 128 + signal))
}

pub enum Ending {
    Ended(ExitStatus),
    TimedOut,
    /// It printed more than the limit.
    Flooded,
}

pub struct Captured {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub ending: Ending,
}

/// Runs a command until it ends or passes a limit, and then ends its whole group.
///
/// The command's end is what counts, not that of its streams: a helper that has left the group may
/// keep those open for ever.
pub fn capture(command: &mut Command, time: Duration, max_output: u64) -> io::Result<Captured> {
    // While another thread starts a child, that holds open each file that avac is copying.
    let is_busy = |error: &io::Error| error.kind() == io::ErrorKind::ExecutableFileBusy;
    let mut spawned = Group::spawn(command);
    for _ in 0..BUSY_TRIES {
        if spawned.as_ref().is_err_and(is_busy) {
            std::thread::sleep(TICK);
            spawned = Group::spawn(command);
        }
    }
    let (group, mut child) = spawned?;
    let mut pipes = [(); 2].map(|()| Pipe { end: None, bytes: Vec::new(), max_output });
    let ending = supervise(&mut child, &mut pipes, time);
    stop_groups(&[group.0], || _ = child.try_wait());
    // The child itself may have left its group.
    let _ = child.kill().and_then(|()| child.wait());
    let ending = ending?;
    pipes.iter_mut().try_for_each(Pipe::drain)?;
    let ending = if pipes.iter().any(Pipe::is_flooded) { Ending::Flooded } else { ending };
    let [stdout, stderr] = pipes.map(|pipe| pipe.bytes);
    Ok(Captured { stdout, stderr, ending })
}

fn supervise(child: &mut Child, pipes: &mut [Pipe; 2], time: Duration) -> io::Result<Ending> {
    pipes[0].end = child.stdout.take().map(PipeEnd::new).transpose()?;
    pipes[1].end = child.stderr.take().map(PipeEnd::new).transpose()?;
    let (mut spent, mut last_look, mut nap) = (Duration::ZERO, Instant::now(), TICK / 200);
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(Ending::Ended(status));
        } else if pipes.iter().any(Pipe::is_flooded) {
            return Ok(Ending::Flooded);
        } else if spent >= time {
            return Ok(Ending::TimedOut);
        }
        let open: Vec<&PipeEnd> = pipes.iter().flat_map(|pipe| &pipe.end).collect();
        // A command that has closed its streams is usually about to end.
        let wait = if open.is_empty() { nap } else { TICK };
        nap = if open.is_empty() { TICK.min(2 * nap) } else { nap };
        PipeEnd::wait_for_any(&open, wait);
        pipes.iter_mut().try_for_each(Pipe::drain)?;
        spent += std::mem::replace(&mut last_look, Instant::now()).elapsed().min(LONGEST_GAP);
    }
}

struct Pipe {
    /// `None` once every writer has closed it.
    end: Option<PipeEnd>,
    bytes: Vec<u8>,
    max_output: u64,
}

impl Pipe {
    fn is_flooded(&self) -> bool {
        self.bytes.len() as u64 > self.max_output
    }

    /// Reads what is there, up to one byte past the limit.
    fn drain(&mut self) -> io::Result<()> {
        let Some(end) = &mut self.end else { return Ok(()) };
        let room = self.max_output.saturating_add(1) - self.bytes.len() as u64;
        match end.take(room).read_to_end(&mut self.bytes) {
            Ok(_) if !self.is_flooded() => self.end = None,
            Err(error) if error.kind() != io::ErrorKind::WouldBlock => return Err(error),
            _ => {}
        }
        Ok(())
    }
}
