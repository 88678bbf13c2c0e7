//! The back end of the imperative languages: an IR, and a C++ printer.
//!
//! There are no passes. The IR pins down what C++ leaves open, and the C++ compiler optimises.

pub mod builder;
mod cpp;
pub mod ir;
pub mod operator;
mod pretty;
mod replay;
pub mod types;
mod walk;

pub use cpp::print as to_cpp;
pub use pretty::program as to_text;
pub use replay::record_calls;
