//! Prints an imperative program as C++: its types, its globals, and `main`.

use petgraph::graphmap::DiGraphMap;

use super::ir::{FunId, Function, Global, Local, Program, Stmt, Storage};
use super::types::{Type, TypeId};
use super::walk::each_stmt;
use super::{body, parts};
use crate::cpp::{self, Piece, Writer, comma_separated, identifier};
use crate::ids::{Id, IdVec};
use crate::threshold::Threshold;

/// Larger locals are on the heap, so that no frame can step over the stack's guard.
const MAX_FRAME_BYTES: Threshold = Threshold { usual: 32 << 10, shrunk: 0..100 };
/// Each level of a recursion pays for these, also if it never enters their block.
const MAX_INNER_BYTES: Threshold = Threshold { usual: 512, shrunk: 0..60 };
/// Beyond this, globals are on the heap, where they count towards the memory bound.
const MAX_STATIC_BYTES: Threshold = Threshold { usual: 16 << 20, shrunk: 0..100 };
/// No such value can be allocated, and C++ may refuse even its type.
const IMPOSSIBLE_BYTES: u64 = 1 << 40;

pub(super) struct Printer<'p> {
    pub program: &'p Program,
    pub is_boxed: IdVec<Global, bool>,
    /// For a recursive function, a number that it shares with those that it recurses through.
    pub cycle: IdVec<FunId, Option<usize>>,
    pub runs_once: IdVec<FunId, bool>,
}

pub fn print(program: &Program) -> cpp::Program {
    let callees = program.functions.map(callees);
    let mut graph = DiGraphMap::<FunId, ()>::new();
    callees
        .entries()
        .for_each(|(from, callees)| callees.iter().for_each(|&to| _ = graph.add_edge(from, to, ())));
    let mut cycle = program.functions.map(|_| None);
    for (number, members) in petgraph::algo::kosaraju_scc(&graph).iter().enumerate() {
        let is_recursive = members.len() > 1 || graph.contains_edge(members[0], members[0]);
        members.iter().for_each(|&member| cycle[member] = is_recursive.then_some(number));
    }
    let mut room = MAX_STATIC_BYTES.get() as u64;
    let is_boxed = program.globals.map(|global| !fits(program.types.size(global.of), &mut room));
    let printer = Printer { program, is_boxed, cycle, runs_once: parts::run_once(program) };

    let piece = |id: FunId| Piece {
        declaration: format!("{};", printer.signature(id)),
        definition: body::print(&printer, id, printer.boxed_locals(id)),
        uses: callees[id].iter().map(|callee| callee.index()).collect(),
        is_data: false,
    };
    let mut pieces: Vec<Piece> = program.functions.ids().map(piece).collect();
    let definition = format!("int main() {{ start({}); }}\n", printer.function(program.main));
    pieces.push(Piece { definition, uses: vec![program.main.index()], ..Piece::default() });
    let variable = |id| {
        format!("{} {};", printer.holder(program.globals[id].of, printer.is_boxed[id]), printer.global(id))
    };
    cpp::Program {
        library: program.library,
        prelude: printer.prelude(),
        variables: program.globals.ids().map(variable).collect(),
        pieces,
    }
}

/// Small values always fit.
fn fits(bytes: u64, room: &mut u64) -> bool {
    bytes <= 16 || room.checked_sub(bytes).map(|left| *room = left).is_some()
}

fn callees(function: &Function) -> Vec<FunId> {
    let mut callees = Vec::new();
    each_stmt(&function.body, 0, &mut |stmt, _| callees.extend(stmt.callee()));
    callees
}

impl Printer<'_> {
    fn boxed_locals(&self, id: FunId) -> IdVec<Local, bool> {
        let function = &self.program.functions[id];
        let size = |local: Local| self.program.types.size(function.locals[local].of);
        let mut is_boxed = function.locals.map(|_| false);
        let [mut room, mut inner_room] = [MAX_FRAME_BYTES, MAX_INNER_BYTES].map(|bytes| bytes.get() as u64);
        each_stmt(&function.body, 0, &mut |stmt, depth| {
            if let Stmt::Create(Storage::Local(local), _) = *stmt {
                let is_inner = depth > 0 && self.cycle[id].is_some();
                is_boxed[local] = !fits(size(local), if is_inner { &mut inner_room } else { &mut room });
            }
        });
        is_boxed
    }

    fn prelude(&self) -> String {
        let types = &self.program.types;
        let mut out = Writer::default();
        out.line(format!(
            "// Emitted by avac.\n#include \"{}\"\n\nusing namespace avac;\n",
            self.program.library.header()
        ));
        for id in types.ids() {
            // The parts of an impossible value are printed small. Its allocation uses its true size.
            let is_impossible = types.size(id) >= IMPOSSIBLE_BYTES;
            let member = |of: TypeId, name: String| format!("{} {name}; ", self.type_name(of));
            let members: String = match types.get(id) {
                Type::Array(item, length) => {
                    member(*item, format!("items[{}]", if is_impossible { 1 } else { *length }.max(1)))
                }
                Type::Record(fields) => {
                    fields.iter().zip(0..).map(|(&of, index)| member(of, format!("field{index}"))).collect()
                }
                _ => continue,
            };
            let kind = if is_impossible { "union" } else { "struct" };
            out.line(format!("{kind} {} {{ {members}}};", self.type_name(id)));
        }
        out.finish()
    }

    pub fn type_name(&self, id: TypeId) -> String {
        match self.program.types.get(id) {
            Type::Bool => "bool".into(),
            Type::Int32 => "i32".into(),
            Type::Int64 => "i64".into(),
            Type::Cells => "Cells".into(),
            Type::Real => "double".into(),
            Type::Text => "Text".into(),
            Type::Set => "Set".into(),
            Type::Elem => "Elem".into(),
            Type::Visit => "Visit".into(),
            Type::Address => "void*".into(),
            Type::Array(..) => format!("Array{}", id.0),
            Type::Record(_) => format!("Record{}", id.0),
        }
    }

    pub fn size_of(&self, id: TypeId) -> String {
        if self.program.types.size(id) >= IMPOSSIBLE_BYTES {
            IMPOSSIBLE_BYTES.to_string()
        } else {
            format!("sizeof({})", self.type_name(id))
        }
    }

    /// The type of a variable that holds a value of type `of`.
    pub fn holder(&self, of: TypeId, is_boxed: bool) -> String {
        if is_boxed {
            format!("Boxed<{}, {}>", self.type_name(of), self.size_of(of))
        } else {
            self.type_name(of)
        }
    }

    pub fn function(&self, id: FunId) -> String {
        identifier("f_", &self.program.functions[id].name, id.index())
    }

    pub fn global(&self, id: Global) -> String {
        identifier("g_", &self.program.globals[id].name, id.index())
    }

    pub fn local(&self, function: FunId, id: Local) -> String {
        match self.program.functions[function].locals[id].name.as_str() {
            "" => format!("t{}", id.0),
            name => identifier("v_", name, id.index()),
        }
    }

    pub fn signature(&self, id: FunId) -> String {
        let function = &self.program.functions[id];
        let params = function.locals.entries().take(function.arity);
        let params = params
            .map(|(param, variable)| format!("{} {}", self.type_name(variable.of), self.local(id, param)));
        let params = params.chain(self.cycle[id].map(|_| "u32 depth".into()));
        let result = function.result.map_or("void".into(), |result| self.type_name(result));
        format!("{result} {}({})", self.function(id), comma_separated(params))
    }
}
