//! Children and scratch files that do not outlive avac, even when it is interrupted.
//!
//! Each is registered while it exists. On a signal, a watcher takes the registry's lock and never
//! gives it back, so nothing new can appear between the clean-up and the exit.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError, mpsc};
use std::thread::Builder;
use std::time::{Duration, Instant};

use super::os::children::Tree;
use super::os::signals::{self, Request};
use super::{stack, streams};
use crate::support::failure::status;

/// How long a process group may take to clean up after itself before it is killed.
const GRACE: Duration = Duration::from_millis(300);
/// How long a program's output may take to be written before avac ends without it.
const TIME_TO_FLUSH: Duration = Duration::from_secs(1);
const HELPER_STACK_BYTES: usize = 256 << 10;

pub struct Registry {
    pub groups: Vec<Tree>,
    pub foreground: Option<Tree>,
    folders: Vec<PathBuf>,
    /// Writes what must not be lost.
    pub flush: Option<fn()>,
    /// If there is one, Ctrl-C sets it instead of ending avac.
    interrupt: Option<&'static AtomicBool>,
}

static REGISTRY: Mutex<Registry> = Mutex::new(Registry {
    groups: Vec::new(),
    foreground: None,
    folders: Vec::new(),
    flush: None,
    interrupt: None,
});

pub fn registry() -> MutexGuard<'static, Registry> {
    watch_signals();
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on Ctrl-C only sets this flag, and ends the children.
pub fn catch_interrupts() -> &'static AtomicBool {
    static FLAG: AtomicBool = AtomicBool::new(false);
    registry().interrupt = Some(&FLAG);
    &FLAG
}

/// If no thread can be started, signals keep their default actions.
fn watch_signals() {
    static WATCHER: Once = Once::new();
    WATCHER.call_once(|| {
        let (is_ready, readiness) = mpsc::channel::<()>();
        let _ = Builder::new().stack_size(HELPER_STACK_BYTES).spawn(move || {
            let caught = signals::catch();
            drop(is_ready);
            caught.into_iter().flatten().for_each(on_request);
        });
        let _ = readiness.recv();
    });
}

fn on_request(request: Request) {
    let registry = registry();
    if request.is_pause() {
        registry.groups.iter().for_each(|group| group.set_paused(true));
        request.obey();
        return registry.groups.iter().for_each(|group| group.set_paused(false));
    }
    if let Some(flag) = registry.interrupt.filter(|_| request.is_interrupt()) {
        flag.store(true, Ordering::Relaxed);
        return stop_groups(&registry.groups, || {});
    }
    if let Some(program) = registry.foreground {
        program.ask_to_stop();
        wait_until(TIME_TO_FLUSH, || program.is_gone());
        program.kill();
    }
    stop_groups(&registry.groups, || {});
    registry.folders.iter().for_each(|folder| _ = std::fs::remove_dir_all(folder));
    let start = |flush| Builder::new().stack_size(HELPER_STACK_BYTES).spawn(flush).ok();
    if let Some(flusher) = registry.flush.and_then(start) {
        wait_until(TIME_TO_FLUSH, || flusher.is_finished());
    }
    request.die()
}

/// Asks first, since a group may hold another avac, with children and files of its own.
pub fn stop_groups(groups: &[Tree], mut reap: impl FnMut()) {
    groups.iter().for_each(|group| group.ask_to_stop());
    wait_until(GRACE, || {
        reap();
        groups.iter().all(|group| group.is_gone())
    });
    groups.iter().for_each(|group| group.kill());
}

fn wait_until(patience: Duration, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + patience;
    while !holds() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// What clean-up is possible with no memory, or in a signal's handler.
fn kill_children() {
    if let Ok(registry) = REGISTRY.try_lock() {
        registry.groups.iter().chain(&registry.foreground).for_each(|child| child.kill());
    }
}

pub fn on_fault(address: Option<usize>) {
    if address.is_some_and(stack::is_overflow) {
        give_up("error: avac ran out of stack\nhelp: a deeply nested program needs a larger `ulimit -v`\n");
    }
    kill_children();
}

/// Ends avac at once, without allocating.
pub fn give_up(message: &str) -> ! {
    kill_children();
    let _ = streams::stderr().write_all(message.as_bytes());
    signals::exit_at_once(status::ENVIRONMENT.into())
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
