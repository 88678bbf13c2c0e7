//! avac compiles five teaching languages to native executables. `docs/architecture.md` is the map.

mod cli;
mod cpp;
mod failure;
mod functional;
mod golden;
mod ids;
mod imperative;
mod lang;
mod parallel;
mod size;
mod source;
mod system;
mod terminal;
mod threshold;
mod toolchain;

fn main() -> std::process::ExitCode {
    system::prepare();
    system::stack::with_room(cli::main).into()
}
