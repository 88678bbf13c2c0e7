//! Prints an imperative program as C++.

mod body;
mod parts;
mod printer;
mod values;

use super::ir::{Extension, FunId, Function, Program};
use super::walk::each_stmt;
use crate::support::cpp::{self, Library, Names, Piece};
use crate::support::ids::Id;
use printer::Printer;

pub fn print(program: &Program) -> cpp::Program {
    let (callees, mut names) = (program.functions.map(callees), Names::default());
    let printer = Printer::new(program, &callees, &mut names);
    let piece = |id: FunId| {
        let (signature, definition) = body::print(&printer, &mut names, id);
        let uses = callees[id].iter().map(|callee| callee.index()).collect();
        Piece { declaration: format!("{signature};"), definition, uses, is_data: false }
    };
    let mut pieces: Vec<Piece> = program.functions.ids().map(piece).collect();
    pieces.push(Piece { uses: vec![program.main.index()], ..Piece::default() });
    let variable = |id| {
        format!(
            "{} {};",
            printer.holder(program.globals[id].of, printer.is_boxed[id]),
            printer.global_names[id]
        )
    };
    cpp::Program {
        library: match program.extension {
            Extension::Pointers => Library::Tiny,
            Extension::Sets => Library::Sets,
            Extension::Threads => Library::Threads,
        },
        prelude: printer.type_definitions(),
        variables: program.globals.ids().map(variable).collect(),
        pieces,
        start: format!("start(program::{});", printer.function_names[program.main]),
    }
}

fn callees(function: &Function) -> Vec<FunId> {
    let mut callees = Vec::new();
    each_stmt(&function.body, 0, &mut |stmt, _| callees.extend(stmt.callee()));
    callees
}
