//! The numbered listing of `emit --to pcode`.

use std::fmt::Write;

use super::code::{Code, Instruction};
use super::space::Space;
use crate::lang::tiny::typed::Program;
use crate::source::{Source, Span};

pub fn print(program: &Program, space: &Space, code: &Code, source: &Source) -> String {
    let mut text = String::new();
    for (id, variable) in program.variables.entries() {
        let owner = &program.procedures[variable.owner];
        let (address, size) = (space.addresses[id], space.size_of(program, id));
        let reference = if variable.is_reference { ", by reference" } else { "" };
        let _ = writeln!(
            text,
            "; {} in {}: address {address}, level {}, size {size}{reference}",
            variable.name, owner.name, owner.level
        );
    }
    let mut shown = 0;
    for (number, (instruction, span)) in code.instructions.iter().enumerate() {
        let line = source.position(*span).line;
        if std::mem::replace(&mut shown, line) != line {
            let range = source.line_range(line);
            let _ = writeln!(text, "\n; line {line}: {}", source.quote(Span::new(range.start, range.end)));
        }
        let _ = match instruction {
            Instruction::Index { length, .. } => {
                writeln!(text, "{number:5}: {instruction}  ; the index must be below {length}")
            }
            Instruction::FetchTarget => {
                writeln!(text, "{number:5}: {instruction}  ; the pointer must not be null")
            }
            Instruction::Copy(_, Some(_)) => {
                writeln!(text, "{number:5}: {instruction}  ; ints that meet reals are converted")
            }
            _ => writeln!(text, "{number:5}: {instruction}"),
        };
    }
    text
}
