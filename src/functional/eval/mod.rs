//! Runs a narrated program as it was lowered, with no pass and no C++ compiler.
//!
//! It serves the trace, the prompt and the replay of a failure, in both functional languages. Its
//! results, its messages and its bounds are those of a built program.

mod code;
mod heap;
mod machine;
mod report;
mod scalar;
mod stack;
mod stop;
mod text;
mod trace;

pub use code::Command;
pub use machine::{Host, Machine};
pub use stop::Stop;
pub use text::Syntax;
pub use trace::Tracer;
