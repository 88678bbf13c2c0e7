//! Children and scratch files that do not outlive avac, even when it is interrupted.
//!
//! Each is registered while it exists. On a signal, a watcher takes the registry's lock and never
//! gives it back, so nothing new can appear between the clean-up and the exit.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, kill_process_group, test_kill_process_group};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

/// How long a process group may take to clean up after itself before it is killed.
const GRACE: Duration = Duration::from_millis(300);

struct Registry {
    groups: Vec<Pid>,
    foreground: Option<Pid>,
    folders: Vec<PathBuf>,
}

static REGISTRY: Mutex<Registry> =
    Mutex::new(Registry { groups: Vec::new(), foreground: None, folders: Vec::new() });

fn registry() -> MutexGuard<'static, Registry> {
    static WATCHER: Once = Once::new();
    WATCHER.call_once(|| {
        if let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP]) {
            let _ = std::thread::Builder::new().spawn(move || signals.forever().for_each(clean_up_and_die));
        }
    });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

fn clean_up_and_die(signal: i32) {
    let registry = registry();
    if let Some(program) = registry.foreground {
        let _ = kill_process(program, Signal::KILL);
    }
    stop_groups(&registry.groups);
    for folder in &registry.folders {
        let _ = std::fs::remove_dir_all(folder);
    }
    let _ = signal_hook::low_level::emulate_default_handler(signal);
}

/// Asks first, since a group may hold another avac, with children and files of its own.
fn stop_groups(groups: &[Pid]) {
    let signal_all = |signal| groups.iter().for_each(|&group| _ = kill_process_group(group, signal));
    signal_all(Signal::TERM);
    let deadline = Instant::now() + GRACE;
    while Instant::now() < deadline && groups.iter().any(|&group| test_kill_process_group(group).is_ok()) {
        std::thread::sleep(Duration::from_millis(5));
    }
    signal_all(Signal::KILL);
}

/// A process group, which is stopped when this is dropped.
pub struct Group(Pid);

impl Group {
    pub fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
        let mut registry = registry();
        let child = command.process_group(0).spawn()?;
        let group = Pid::from_child(&child);
        registry.groups.push(group);
        Ok((Self(group), child))
    }

    pub fn stop(&self) {
        stop_groups(&[self.0]);
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.stop();
        registry().groups.retain(|&group| group != self.0);
    }
}

/// Runs a build tool to its end. What the tool leaves running, such as a cache's server, stays.
pub fn output(command: &mut Command) -> io::Result<Output> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let (group, child) = Group::spawn(command)?;
    let output = child.wait_with_output();
    registry().groups.retain(|&other| other != group.0);
    std::mem::forget(group);
    output
}

/// Runs the user's program in avac's own process group, where it can read the terminal.
pub fn in_foreground(command: &mut Command) -> io::Result<ExitStatus> {
    let mut child = {
        let mut registry = registry();
        let child = command.spawn()?;
        registry.foreground = Some(Pid::from_child(&child));
        child
    };
    let status = child.wait();
    registry().foreground = None;
    status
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
