//! Child processes, their jobs and their pipes.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::windows::io::{AsRawHandle, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use windows_sys::Win32::Foundation::{CloseHandle, HANDLE, STATUS_CONTROL_C_EXIT};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION,
    JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, JOBOBJECT_BASIC_ACCOUNTING_INFORMATION,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectBasicAccountingInformation,
    JobObjectExtendedLimitInformation, QueryInformationJobObject, SetInformationJobObject,
    TerminateJobObject,
};
use windows_sys::Win32::System::Pipes::PeekNamedPipe;
use windows_sys::Win32::System::Threading::{CREATE_NEW_PROCESS_GROUP, CREATE_SUSPENDED};

// The standard library does not give out a child's first thread, which `ResumeThread` would need.
#[link(name = "ntdll")]
unsafe extern "system" {
    fn NtResumeProcess(process: HANDLE) -> i32;
}

/// A child with all that it starts: the handle of a job, which is open until `release`.
#[derive(Clone, Copy, PartialEq)]
pub struct Tree {
    job: usize,
    is_foreground: bool,
}

impl Tree {
    /// Only a child in the foreground hears Ctrl-C itself.
    pub fn spawn(command: &mut Command, is_foreground: bool) -> io::Result<(Self, Child)> {
        // It waits until it is in the job, so that none of its own children is left out.
        let group = if is_foreground { 0 } else { CREATE_NEW_PROCESS_GROUP };
        let mut child = command.creation_flags(CREATE_SUSPENDED | group).spawn()?;
        // SAFETY: a job needs neither attributes nor a name.
        let tree =
            Self { job: unsafe { CreateJobObjectW(null(), null()) }.expose_provenance(), is_foreground };
        tree.set_limits(JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION);
        let process = child.as_raw_handle();
        // SAFETY: the child's handle is open, and the job's is open or null, which the call refuses.
        if unsafe { AssignProcessToJobObject(tree.handle(), process) == 0 || NtResumeProcess(process) < 0 } {
            let error = io::Error::last_os_error();
            let _ = child.kill();
            tree.release();
            return Err(error);
        }
        Ok((tree, child))
    }

    /// Windows has no way to ask, but a child in the foreground has heard the request that avac did.
    pub fn ask_to_stop(self) {
        if !self.is_foreground {
            self.kill();
        }
    }

    pub fn kill(self) {
        // SAFETY: the job is open.
        unsafe { TerminateJobObject(self.handle(), STATUS_CONTROL_C_EXIT as u32) };
    }

    pub fn set_paused(self, _: bool) {}

    pub fn is_gone(self) -> bool {
        let mut account = JOBOBJECT_BASIC_ACCOUNTING_INFORMATION::default();
        let (class, size) = (JobObjectBasicAccountingInformation, size_of_val(&account) as u32);
        // SAFETY: the job is open, and the record is of the class and size that are named.
        unsafe {
            QueryInformationJobObject(self.handle(), class, (&raw mut account).cast(), size, null_mut())
        };
        account.ActiveProcesses == 0
    }

    /// Lets whatever is left of it live on.
    pub fn release(self) {
        self.set_limits(0);
        // SAFETY: nothing uses the job after this.
        unsafe { CloseHandle(self.handle()) };
    }

    fn set_limits(self, flags: u32) {
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        limits.BasicLimitInformation.LimitFlags = flags;
        let (class, size) = (JobObjectExtendedLimitInformation, size_of_val(&limits) as u32);
        // SAFETY: the record is of the class and size that are named.
        unsafe { SetInformationJobObject(self.handle(), class, (&raw const limits).cast(), size) };
    }

    fn handle(self) -> HANDLE {
        std::ptr::with_exposed_provenance_mut(self.job)
    }
}

/// No program can take another's place here.
pub fn become_program(_: &mut Command) -> Option<io::Error> {
    None
}

/// The status that a child chose, or else the number of the signal that would have ended it so.
pub fn outcome(ended: ExitStatus) -> Result<u8, u8> {
    match ended.code().unwrap_or_default() {
        STATUS_CONTROL_C_EXIT => Err(2),
        // The exceptions. A program's own small negative status is none of them.
        code if code as u32 >> 28 == 0xC => Err(11),
        code => Ok(code as u8),
    }
}

/// The reading end of a pipe. It never waits: it fails with `WouldBlock`.
pub struct PipeEnd(File);

impl PipeEnd {
    pub fn new(end: impl Into<OwnedHandle>) -> io::Result<Self> {
        Ok(Self(end.into().into()))
    }

    /// A pipe without a name cannot be waited for, so it is looked at again and again.
    pub fn wait_for_any(ends: &[&Self], patience: Duration) {
        let start = Instant::now();
        while ends.iter().all(|end| end.available() == Some(0)) && start.elapsed() < patience {
            std::thread::sleep(Duration::from_micros(500));
        }
    }

    /// `None` once it is empty and every writer has closed it.
    fn available(&self) -> Option<usize> {
        let mut bytes = 0;
        // SAFETY: the handle is open, and only the count is asked for.
        let is_open = unsafe {
            PeekNamedPipe(self.0.as_raw_handle(), null_mut(), 0, null_mut(), &mut bytes, null_mut())
        };
        (is_open != 0).then_some(bytes as usize)
    }
}

impl Read for PipeEnd {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        match self.available() {
            None => Ok(0),
            Some(0) => Err(ErrorKind::WouldBlock.into()),
            Some(available) => (&self.0).take(available as u64).read(bytes),
        }
    }
}
