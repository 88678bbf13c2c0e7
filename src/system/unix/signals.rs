//! What signals do to avac. One that was ignored when avac started stays ignored, also in its children.
//!
//! No safe crate can ask for a signal's action or put one back, hence the `unsafe` calls.

use std::ffi::{c_int, c_void};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use libc::{SIG_DFL, SIG_IGN};
use signal_hook::iterator::Signals;

/// The signals that end a process, apart from faults and those that `prepare` deals with.
const DEADLY: [c_int; 13] = {
    use libc::*;
    [
        SIGHUP, SIGINT, SIGQUIT, SIGTRAP, SIGABRT, SIGUSR1, SIGUSR2, SIGALRM, SIGTERM, SIGXCPU, SIGVTALRM,
        SIGPROF, SIGSYS,
    ]
};
const FAULTS: [c_int; 4] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE];

static ON_FAULT: OnceLock<fn(Option<usize>)> = OnceLock::new();
static PIPE_WAS_IGNORED: AtomicBool = AtomicBool::new(false);

// SAFETY: the loader calls this with no arguments that it needs, before Rust starts to ignore SIGPIPE.
#[used]
#[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_os = "macos"), unsafe(link_section = ".init_array"))]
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

pub fn handle_faults(on_fault: fn(Option<usize>)) {
    extern "C" fn handler(signal: c_int, fault: *mut libc::siginfo_t, _: *mut c_void) {
        // SAFETY: the kernel passes a valid record to a handler that asked for one.
        let address = unsafe { ((*fault).si_code > 0).then(|| (*fault).si_addr().addr()) };
        ON_FAULT.get().into_iter().for_each(|on_fault| on_fault(address));
        Request(signal).die()
    }
    let _ = ON_FAULT.set(on_fault);
    let on_spare_stack =
        action(handler as *const () as usize, libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_NODEFER);
    FAULTS
        .into_iter()
        .filter(|&fault| !is_ignored(fault))
        .for_each(|fault| _ = exchange(fault, Some(&on_spare_stack)));
}

/// From now on the requests to end or pause avac go to the caller, who must obey them.
pub fn catch() -> Option<impl Iterator<Item = Request>> {
    let all = DEADLY.into_iter().chain([libc::SIGTSTP]);
    #[cfg(target_os = "linux")]
    let all =
        all.chain([libc::SIGSTKFLT, libc::SIGIO, libc::SIGPWR]).chain(libc::SIGRTMIN()..=libc::SIGRTMAX());
    let mut signals = Signals::new::<_, c_int>([]).ok()?;
    // An emulator or a debugger may keep some for itself.
    all.filter(|&signal| !is_ignored(signal)).for_each(|signal| _ = signals.add_signal(signal));
    Some(std::iter::repeat_with(move || signals.wait()).flatten().map(Request))
}

#[derive(Clone, Copy)]
pub struct Request(c_int);

impl Request {
    pub fn is_pause(self) -> bool {
        self.0 == libc::SIGTSTP
    }

    pub fn is_interrupt(self) -> bool {
        self.0 == libc::SIGINT
    }

    /// Does what the signal would have done uncaught. For a pause, this returns when avac goes on.
    pub fn obey(self) {
        let caught = exchange(self.0, Some(&action(SIG_DFL, 0)));
        let _ = signal_hook::low_level::raise(self.0);
        exchange(self.0, Some(&caught));
    }

    pub fn die(self) -> ! {
        self.obey();
        // The first process of a container is not killed by its own signal.
        exit_at_once(128 + self.0)
    }
}

pub fn exit_at_once(status: i32) -> ! {
    signal_hook::low_level::exit(status)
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
