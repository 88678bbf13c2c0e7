//! The back end of the functional languages: an IR, its passes, a C++ printer and an evaluator.

pub mod analysis;
mod atom;
pub mod builder;
mod cpp;
pub mod data;
pub mod eval;
mod invariants;
pub mod ir;
mod lookup;
pub mod matching;
mod passes;
mod pretty;

use ir::Program;
pub use passes::Level;

pub fn to_cpp(mut program: Program, level: Level) -> crate::support::cpp::Program {
    let plan = passes::run(&mut program, level, &mut |_, _| {});
    cpp::print(&program, &plan)
}

/// The IR after the pass `after`, after each pass for `all`, or else as the C++ printer gets it.
pub fn to_text(mut program: Program, level: Level, after: Option<&str>) -> Result<String, String> {
    let wanted = after.unwrap_or(passes::LAST);
    let (mut text, mut names) = (String::new(), Vec::new());
    passes::run(&mut program, level, &mut |pass, program| {
        names.push(pass);
        if wanted == pass || wanted == "all" {
            text += &format!("-- after {pass}\n\n{}", pretty::program(program));
        }
    });
    if text.is_empty() {
        return Err(format!("there is no pass `{wanted}`\nhelp: give `all`, or one of {}", names.join(", ")));
    }
    Ok(text)
}
