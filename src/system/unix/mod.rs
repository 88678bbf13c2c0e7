//! Linux and macOS.

pub mod children;
pub mod files;
pub mod habits;
pub mod limits;
pub mod signals;
pub mod streams;

/// `on_fault` gets the address that could not be reached, if there is one. When it returns, avac dies.
pub fn prepare(on_fault: fn(Option<usize>)) {
    signals::prepare();
    signals::handle_faults(on_fault);
    // glibc reserves 128 MiB for each thread's heap. If that fails, every block takes a whole page.
    #[cfg(target_env = "gnu")]
    if limits::address_space().is_some() {
        // SAFETY: it only sets a number in malloc, and no other thread exists yet.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}
