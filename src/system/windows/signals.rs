//! What stands for signals on Windows: Ctrl-C, Ctrl-Break, and the closing of the console.

use std::sync::OnceLock;
use std::sync::mpsc::{Sender, channel};

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::{CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};
use windows_sys::core::BOOL;

static REQUESTS: OnceLock<Sender<Request>> = OnceLock::new();

/// From now on the requests to end avac go to the caller, who must obey them.
pub fn catch() -> Option<impl Iterator<Item = Request>> {
    // It has a thread of its own. If it returned, a closing console would end avac at once.
    extern "system" fn handler(event: u32) -> BOOL {
        REQUESTS.get().into_iter().for_each(|requests| _ = requests.send(Request(event)));
        if event == CTRL_C_EVENT {
            return 1;
        }
        loop {
            std::thread::park();
        }
    }
    let (sender, requests) = channel();
    REQUESTS.set(sender).ok()?;
    // SAFETY: the handler has the right signature, and lives for ever.
    (unsafe { SetConsoleCtrlHandler(Some(handler), 1) } != 0).then(|| requests.into_iter())
}

#[derive(Clone, Copy)]
pub struct Request(u32);

impl Request {
    pub fn is_pause(self) -> bool {
        false
    }

    pub fn is_interrupt(self) -> bool {
        self.0 == CTRL_C_EVENT
    }

    pub fn obey(self) {
        self.die()
    }

    pub fn die(self) -> ! {
        exit_at_once(STATUS_CONTROL_C_EXIT)
    }
}

pub fn exit_at_once(status: i32) -> ! {
    // SAFETY: a process's handle to itself is always valid.
    unsafe { TerminateProcess(GetCurrentProcess(), status as u32) };
    std::process::abort()
}
