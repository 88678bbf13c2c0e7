//! avac compiles five teaching languages to native executables. `docs/architecture.md` is the map.

mod cli;
mod editor;
mod explain;
mod functional;
mod grading;
mod imperative;
mod lang;
mod source;
mod support;
mod system;
mod targets;
mod toolchain;
mod verify;

fn main() -> std::process::ExitCode {
    system::prepare();
    system::stack::with_room(cli::main).into()
}
