//! Children and scratch files that do not outlive avac, even when it is interrupted.
//!
//! Each is registered while it exists. On a signal, a watcher takes the registry's lock and never
//! gives it back, so nothing new can appear between the clean-up and the exit.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError, mpsc};
use std::thread::Builder;
use std::time::{Duration, Instant};

use rustix::process::{
    Pid, Signal, kill_process, kill_process_group, test_kill_process, test_kill_process_group,
};

use super::{signals, streams};
use crate::support::failure::status;

/// How long a process group may take to clean up after itself before it is killed.
const GRACE: Duration = Duration::from_millis(300);
/// How long a program's output may take to be written before avac ends without it.
const TIME_TO_FLUSH: Duration = Duration::from_secs(1);
const HELPER_STACK_BYTES: usize = 256 << 10;

pub struct Registry {
    pub groups: Vec<Pid>,
    pub foreground: Option<Pid>,
    folders: Vec<PathBuf>,
    /// Writes what must not be lost.
    pub flush: Option<fn()>,
}

static REGISTRY: Mutex<Registry> =
    Mutex::new(Registry { groups: Vec::new(), foreground: None, folders: Vec::new(), flush: None });

pub fn registry() -> MutexGuard<'static, Registry> {
    watch_signals();
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// If no thread can be started, signals keep their default actions.
fn watch_signals() {
    static WATCHER: Once = Once::new();
    WATCHER.call_once(|| {
        let (is_ready, readiness) = mpsc::channel::<()>();
        let _ = Builder::new().stack_size(HELPER_STACK_BYTES).spawn(move || {
            let caught = signals::catch();
            drop(is_ready);
            caught.into_iter().for_each(|mut caught| caught.forever().for_each(on_signal));
        });
        let _ = readiness.recv();
    });
}

fn on_signal(signal: i32) {
    let registry = registry();
    if signal == signals::PAUSE {
        signal_groups(&registry.groups, Signal::STOP);
        signals::obey(signal);
        return signal_groups(&registry.groups, Signal::CONT);
    }
    if let Some(program) = registry.foreground {
        let _ = kill_process(program, Signal::TERM);
        wait_until(TIME_TO_FLUSH, || test_kill_process(program).is_err());
        let _ = kill_process(program, Signal::KILL);
    }
    stop_groups(&registry.groups, || {});
    registry.folders.iter().for_each(|folder| _ = std::fs::remove_dir_all(folder));
    let start = |flush| Builder::new().stack_size(HELPER_STACK_BYTES).spawn(flush).ok();
    if let Some(flusher) = registry.flush.and_then(start) {
        wait_until(TIME_TO_FLUSH, || flusher.is_finished());
    }
    signals::die_of(signal)
}

/// Asks first, since a group may hold another avac, with children and files of its own.
pub fn stop_groups(groups: &[Pid], mut reap: impl FnMut()) {
    signal_groups(groups, Signal::TERM);
    wait_until(GRACE, || {
        reap();
        groups.iter().all(|&group| test_kill_process_group(group).is_err())
    });
    signal_groups(groups, Signal::KILL);
}

fn signal_groups(groups: &[Pid], signal: Signal) {
    groups.iter().for_each(|&group| _ = kill_process_group(group, signal));
}

fn wait_until(patience: Duration, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + patience;
    while !holds() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// What clean-up is possible with no memory, or in a signal's handler.
pub fn kill_children() {
    if let Ok(registry) = REGISTRY.try_lock() {
        signal_groups(&registry.groups, Signal::KILL);
        registry.foreground.into_iter().for_each(|program| _ = kill_process(program, Signal::KILL));
    }
}

/// Ends avac at once, without allocating.
pub fn give_up(message: &str) -> ! {
    kill_children();
    let _ = streams::stderr().write_all(message.as_bytes());
    signal_hook::low_level::exit(status::ENVIRONMENT.into())
}

/// A temporary folder.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new_in(parent: &Path) -> io::Result<Self> {
        let mut registry = registry();
        let folder = tempfile::Builder::new().prefix("avac-").tempdir_in(std::path::absolute(parent)?)?;
        registry.folders.push(folder.path().into());
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut registry = registry();
        let _ = std::fs::remove_dir_all(self.path());
        registry.folders.retain(|folder| folder != self.0.path());
    }
}
