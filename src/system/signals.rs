//! What signals do to avac. One that was ignored when avac started stays ignored, also in its children.
//!
//! No safe crate can ask for a signal's action or put one back, hence the `unsafe` calls.

use std::ffi::{c_int, c_void};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};

use libc::{SIG_DFL, SIG_IGN};
use signal_hook::iterator::Signals;

/// The signals that end a process, apart from faults and those that `prepare` deals with.
const DEADLY: [c_int; 16] = {
    use libc::*;
    [
        SIGHUP, SIGINT, SIGQUIT, SIGTRAP, SIGABRT, SIGUSR1, SIGUSR2, SIGALRM, SIGTERM, SIGSTKFLT, SIGXCPU,
        SIGVTALRM, SIGPROF, SIGIO, SIGPWR, SIGSYS,
    ]
};
const FAULTS: [c_int; 4] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE];
pub const PAUSE: c_int = libc::SIGTSTP;

static PIPE_WAS_IGNORED: AtomicBool = AtomicBool::new(false);

// SAFETY: the loader calls this with no arguments that it needs, before Rust starts to ignore SIGPIPE.
#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = {
    extern "C" fn remember_pipe() {
        PIPE_WAS_IGNORED.store(is_ignored(libc::SIGPIPE), Ordering::Relaxed);
    }
    remember_pipe
};

pub fn prepare() {
    // Otherwise the kernel would discard the status of each child.
    exchange(libc::SIGCHLD, Some(&action(SIG_DFL, 0)));
    // A write past `ulimit -f` then fails like any other. A handler, unlike SIG_IGN, ends at `exec`.
    extern "C" fn nothing(_: c_int) {}
    if !is_ignored(libc::SIGXFSZ) {
        exchange(libc::SIGXFSZ, Some(&action(nothing as *const () as usize, libc::SA_RESTART)));
    }
}

pub fn handle_faults(handler: extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void)) {
    let on_spare_stack = action(handler as usize, libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_NODEFER);
    FAULTS
        .into_iter()
        .filter(|&fault| !is_ignored(fault))
        .for_each(|fault| _ = exchange(fault, Some(&on_spare_stack)));
}

/// From now on these signals are delivered to the caller, who must end avac or pause it.
pub fn catch() -> Option<Signals> {
    let all = DEADLY.into_iter().chain(libc::SIGRTMIN()..=libc::SIGRTMAX()).chain([PAUSE]);
    let signals = Signals::new::<_, c_int>([]).ok()?;
    // An emulator or a debugger may keep some for itself.
    all.filter(|&signal| !is_ignored(signal)).for_each(|signal| _ = signals.add_signal(signal));
    Some(signals)
}

/// Does what the signal would have done uncaught. For `PAUSE`, this returns when avac goes on.
pub fn obey(signal: c_int) {
    let caught = exchange(signal, Some(&action(SIG_DFL, 0)));
    let _ = signal_hook::low_level::raise(signal);
    exchange(signal, Some(&caught));
}

pub fn die_of(signal: c_int) -> ! {
    obey(signal);
    // The first process of a container is not killed by its own signal.
    signal_hook::low_level::exit(128 + signal)
}

/// Rust gives each child the default action for SIGPIPE, whatever avac inherited.
pub fn pass_on(command: &mut Command) -> &mut Command {
    let ignore_pipe = || {
        exchange(libc::SIGPIPE, Some(&action(SIG_IGN, 0)));
        Ok(())
    };
    // SAFETY: `sigaction` may be called between `fork` and `exec`.
    if PIPE_WAS_IGNORED.load(Ordering::Relaxed) { unsafe { command.pre_exec(ignore_pipe) } } else { command }
}

fn is_ignored(signal: c_int) -> bool {
    exchange(signal, None).sa_sigaction == SIG_IGN
}

fn action(handler: libc::sighandler_t, flags: c_int) -> libc::sigaction {
    // SAFETY: all zeros is the default action, with an empty mask.
    libc::sigaction { sa_sigaction: handler, sa_flags: flags, ..unsafe { std::mem::zeroed() } }
}

/// Gives the old action.
fn exchange(signal: c_int, new: Option<&libc::sigaction>) -> libc::sigaction {
    let mut old = action(SIG_DFL, 0);
    // SAFETY: both pointers are valid or null, and each handler has the signature that its flags name.
    unsafe { libc::sigaction(signal, new.map_or(std::ptr::null(), std::ptr::from_ref), &mut old) };
    old
}
