//! The course's back end: space allocation, p-code, and a P-machine that needs no C++ compiler.

mod code;
mod console;
mod generate;
mod listing;
mod machine;
mod memory;
mod operands;
mod simple;
mod space;
mod steps;
mod translate;
mod unwind;

use std::io::{BufRead, Write};

use crate::lang::tiny::Program;
use crate::source::Source;
pub use machine::Stop;
use space::Space;

pub fn listing(program: &Program, source: &Source) -> String {
    let space = Space::of(program);
    listing::print(program, &space, &generate::generate(program, &space), source)
}

pub struct Settings<'s> {
    pub input: &'s mut dyn BufRead,
    pub output: &'s mut dyn Write,
    /// Gets each instruction, with the stack that it leaves.
    pub trace: Option<&'s mut dyn Write>,
    pub max_bytes: u64,
}

pub fn run(program: &Program, source: &Source, settings: Settings) -> Result<(), Stop> {
    let space = Space::of(program);
    machine::run(program, source, &space, &generate::generate(program, &space), settings)
}
