//! What all of a program's functions share: types, names, and which variables are on the heap.

use petgraph::graphmap::DiGraphMap;

use super::parts;
use crate::imperative::ir::{FunId, Global, Local, Program, Stmt, Storage};
use crate::imperative::types::{Type, TypeId};
use crate::imperative::walk::each_stmt;
use crate::support::cpp::Names;
use crate::support::ids::{Id, IdVec};
use crate::support::text::Writer;
use crate::support::threshold::Threshold;

/// Larger locals are on the heap, so that no frame can step over the stack's guard.
const MAX_FRAME_BYTES: Threshold = Threshold { usual: 32 << 10, shrunk: 0..100 };
/// Each level of a recursion pays for these, also if it never enters their block.
const MAX_INNER_BYTES: Threshold = Threshold { usual: 512, shrunk: 0..60 };
/// Beyond this, globals are on the heap, where they count towards the memory bound.
const MAX_STATIC_BYTES: Threshold = Threshold { usual: 16 << 20, shrunk: 0..100 };
/// No such value can be allocated, and C++ may refuse even its type.
const IMPOSSIBLE_BYTES: u64 = 1 << 40;

pub struct Printer<'p> {
    pub program: &'p Program,
    pub is_boxed: IdVec<Global, bool>,
    /// For a recursive function, a number that it shares with those that it recurses through.
    pub cycle: IdVec<FunId, Option<usize>>,
    pub runs_once: IdVec<FunId, bool>,
    pub function_names: IdVec<FunId, String>,
    pub global_names: IdVec<Global, String>,
}

/// Small values always fit.
fn fits(bytes: u64, room: &mut u64) -> bool {
    bytes <= 16 || room.checked_sub(bytes).map(|left| *room = left).is_some()
}

fn cycles(callees: &IdVec<FunId, Vec<FunId>>) -> IdVec<FunId, Option<usize>> {
    let calls = callees.entries().flat_map(|(from, callees)| callees.iter().map(move |&to| (from, to)));
    let graph = DiGraphMap::<FunId, ()>::from_edges(calls);
    let mut cycle = callees.map(|_| None);
    for (number, members) in petgraph::algo::kosaraju_scc(&graph).iter().enumerate() {
        let is_recursive = members.len() > 1 || graph.contains_edge(members[0], members[0]);
        members.iter().for_each(|&member| cycle[member] = is_recursive.then_some(number));
    }
    cycle
}

impl<'p> Printer<'p> {
    pub fn new(program: &'p Program, callees: &IdVec<FunId, Vec<FunId>>, names: &mut Names) -> Self {
        let mut room = MAX_STATIC_BYTES.get() as u64;
        let functions = program.functions.entries();
        Self {
            program,
            is_boxed: program.globals.map(|global| !fits(program.types.size(global.of), &mut room)),
            cycle: cycles(callees),
            runs_once: parts::run_once(program),
            function_names: functions
                .map(|(id, function)| names.claim(&format!("f_{}", function.name), id.index()))
                .collect(),
            global_names: program
                .globals
                .entries()
                .map(|(id, global)| names.claim(&global.name, id.index()))
                .collect(),
        }
    }

    pub fn boxed_locals(&self, id: FunId) -> IdVec<Local, bool> {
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

    pub fn type_definitions(&self) -> String {
        let types = &self.program.types;
        let mut out = Writer::default();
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
}
