//! Prints a counted program as C++. It only prints: every decision was made by a pass.

mod adapters;
mod body;
mod constants;
mod description;
mod ops;
mod table;

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::analysis::Plan;
use super::data::{Ctor, CtorId, Data, Family, Numerals};
use super::ir::{FunId, OpKind, Program};
use crate::support::cpp::{self, Library, Names, Piece};
use crate::support::ids::{Id, IdVec};
use crate::support::text::comma_separated;
use constants::Constants;

pub fn print(program: &Program, plan: &Plan) -> cpp::Program {
    let mut scope = Names::default();
    let mut function_names = program.functions.map(|_| String::new());
    for id in plan.calls.functions() {
        function_names[id] = scope.claim(&format!("f_{}", program.functions[id].name), id.index());
    }
    let ctor_names = ctor_names(&program.data, &mut scope);
    let family_name = |(id, family): (Family, &Numerals)| {
        scope.claim(&format!("Numerals_{}", ctor_names[family.successor]), id.index())
    };
    let family_names = program.data.families.entries().map(family_name).collect();
    let mut printer = Printer {
        scope,
        function_names,
        ctor_names,
        family_names,
        program,
        plan,
        constants: Constants::new(&program.data, program.globals),
        named_ctors: BTreeSet::new(),
        entries: IndexSet::new(),
        tables: plan.calls.functions().filter(|&id| plan.tails.is_table[id]).collect(),
        uses: Vec::new(),
    };
    let mut pieces = Vec::new();
    for group in &plan.tails.groups {
        let (declaration, definition) = body::group(&mut printer, group);
        pieces.push(printer.piece(group.iter().copied().map(Symbol::Function), declaration, definition));
    }
    let closures = printer.callable_closures();
    pieces.extend(closures.iter().map(|&ctor| printer.closure_code(ctor)));
    let tables = table::encode(&mut printer);
    for index in 0..printer.entries.len() {
        pieces.push(printer.entry(index));
    }
    let mut wanted: Vec<Symbol> = pieces.iter().flat_map(|piece| piece.uses.iter().copied()).collect();
    wanted.sort();
    wanted.dedup();
    for symbol in wanted {
        match symbol {
            Symbol::Function(id) if plan.tails.is_table[id] => pieces.push(printer.table_front(id)),
            _ => {}
        }
    }
    let description = description::print(&mut printer, &tables, &closures);
    pieces.push(printer.piece([], String::new(), description));
    cpp::Program {
        library: if plan.is_deferred { Library::DeferredTerms } else { Library::Terms },
        prelude: description::prelude(&printer),
        variables: Vec::new(),
        pieces: link(pieces),
        start: "run_program(program::description);".into(),
    }
}

fn ctor_names(data: &Data, scope: &mut Names) -> IdVec<CtorId, String> {
    let name = |(id, ctor): (CtorId, &Ctor)| match ctor.name.strip_prefix('<') {
        _ if id == Data::UNKNOWN => "unknown".into(),
        Some(function) => scope.claim(&format!("closure_{}", function.trim_end_matches('>')), id.index()),
        None => scope.claim(&ctor.name, id.index()),
    };
    data.ctors.entries().map(name).collect()
}

/// Something that one piece defines and others may use.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Symbol {
    Function(FunId),
    Entry(usize),
    Closure(CtorId),
}

struct Draft {
    defines: Vec<Symbol>,
    uses: Vec<Symbol>,
    declaration: String,
    definition: String,
}

fn link(drafts: Vec<Draft>) -> Vec<Piece> {
    let homes: FxHashMap<Symbol, usize> = drafts
        .iter()
        .enumerate()
        .flat_map(|(index, draft)| draft.defines.iter().map(move |&symbol| (symbol, index)))
        .collect();
    let piece = |draft: Draft| Piece {
        uses: draft.uses.iter().map(|symbol| homes[symbol]).collect(),
        is_data: draft.defines.is_empty(),
        declaration: draft.declaration,
        definition: draft.definition,
    };
    drafts.into_iter().map(piece).collect()
}

struct Printer<'p> {
    program: &'p Program,
    plan: &'p Plan,
    constants: Constants<'p>,
    scope: Names,
    function_names: IdVec<FunId, String>,
    ctor_names: IdVec<CtorId, String>,
    family_names: IdVec<Family, String>,
    /// The constructors that the code mentions by name.
    named_ctors: BTreeSet<CtorId>,
    /// The operations that tables and bounces reach through a pointer, with their arity.
    entries: IndexSet<(OpKind, usize)>,
    /// The functions that are tables, by their number at run time.
    tables: IndexSet<FunId>,
    /// What the piece being printed has used so far.
    uses: Vec<Symbol>,
}

impl Printer<'_> {
    fn piece(
        &mut self,
        defines: impl IntoIterator<Item = Symbol>,
        declaration: String,
        definition: String,
    ) -> Draft {
        Draft {
            defines: defines.into_iter().collect(),
            uses: std::mem::take(&mut self.uses),
            declaration,
            definition,
        }
    }

    fn function(&mut self, id: FunId) -> String {
        self.uses.push(Symbol::Function(id));
        self.function_names[id].clone()
    }

    fn ctor(&mut self, id: CtorId) -> String {
        self.named_ctors.extend(Some(id).filter(|&id| id != Data::UNKNOWN));
        self.ctor_names[id].clone()
    }

    fn numerals(&self, family: Family) -> &str {
        &self.family_names[family]
    }

    /// The type of a term that changes hands.
    fn owned(&self) -> &'static str {
        if self.plan.is_deferred { "Term" } else { "Owned" }
    }

    fn signature(&mut self, id: FunId, name: impl Fn(usize) -> String) -> String {
        let function = &self.program.functions[id];
        let owned = self.owned();
        let param =
            |index| format!("{} {}", if function.borrows(index) { "Borrowed" } else { owned }, name(index));
        format!("{owned} {}({})", self.function(id), comma_separated((0..function.arity).map(param)))
    }

    /// The number by which the runtime knows a call to `id`: odd for a table, even for an entry.
    fn routine(&mut self, kind: OpKind, arity: usize) -> usize {
        match kind {
            OpKind::Call(id) if self.plan.tails.is_table[id] => {
                2 * self.tables.get_index_of(&id).expect("all tables are numbered") + 1
            }
            _ => 2 * self.entries.insert_full((kind, arity)).0,
        }
    }
}

/// The name of an argument that has no name in the source.
fn slot(index: usize) -> String {
    format!("a{index}")
}
