//! Who calls whom, among the functions that can run at all.

use std::collections::BTreeSet;

use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxBuildHasher;

use crate::functional::data::Data;
use crate::functional::ir::{Block, FunId, OpKind, Program};
use crate::support::ids::{IdVec, reached};

pub struct CallGraph {
    /// One entry per call, and per closure that is made.
    pub callees: IdVec<FunId, Vec<FunId>>,
    pub call_count: IdVec<FunId, usize>,
    /// The functions that closures are made of.
    pub closures: BTreeSet<FunId>,
    /// The sets of functions that reach each other, callees before their callers.
    pub components: Vec<Vec<FunId>>,
}

impl CallGraph {
    pub fn of(program: &Program) -> Self {
        let mut callees = program.functions.map(|_| Vec::new());
        let mut call_count = program.functions.map(|_| 0);
        let mut reached = Vec::new();
        let mut closures = BTreeSet::new();
        let mut calls: Vec<FunId> = program.commands.iter().map(|&(function, _)| function).collect();
        while let Some(function) = calls.pop() {
            call_count[function] += 1;
            if call_count[function] == 1 {
                reached.push(function);
                program.functions[function].body.each_op(&mut |op| callees[function].extend(op.callee()));
                let made = closures_made(&program.functions[function].body, &program.data);
                closures.extend(&made);
                callees[function].extend(made);
                calls.extend(&callees[function]);
            }
        }
        let components = components(&reached, |function| callees[function].clone());
        Self { callees, call_count, closures, components }
    }

    pub fn functions(&self) -> impl DoubleEndedIterator<Item = FunId> {
        self.components.iter().flatten().copied()
    }

    pub fn is_recursive(&self, component: &[FunId]) -> bool {
        component.len() > 1 || self.callees[component[0]].contains(&component[0])
    }

    /// Marks the functions that may run again and again.
    pub fn in_loops(&self) -> IdVec<FunId, bool> {
        let loops = self.components.iter().filter(|component| self.is_recursive(component));
        self.reached_from(loops.flatten().chain(&self.closures).copied())
    }

    /// The functions that `in_loops` marks.
    pub fn hot_functions(&self) -> impl Iterator<Item = FunId> {
        let is_hot = self.in_loops();
        self.functions().filter(move |&id| is_hot[id])
    }

    /// Marks all that a call to one of `starts` may run.
    pub fn reached_from(&self, starts: impl IntoIterator<Item = FunId>) -> IdVec<FunId, bool> {
        reached(self.callees.len(), starts, |function| self.callees[function].iter().copied())
    }
}

fn closures_made(body: &Block, data: &Data) -> Vec<FunId> {
    let mut ctors = Vec::new();
    body.each_atom(&mut |atom| ctors.extend(data.ctor_of(atom)));
    body.each_op(&mut |op| {
        ctors.extend(if let OpKind::Construct(ctor) = op.kind { Some(ctor) } else { None })
    });
    ctors.into_iter().filter_map(|ctor| Some(data.closure(ctor)?.0)).collect()
}

/// The strongly connected components of a graph on `functions`, each after those that it leads to.
pub fn components(functions: &[FunId], edges: impl Fn(FunId) -> Vec<FunId>) -> Vec<Vec<FunId>> {
    let mut graph = DiGraphMap::<FunId, (), FxBuildHasher>::default();
    functions.iter().for_each(|&function| _ = graph.add_node(function));
    for &from in functions {
        for to in edges(from) {
            if graph.contains_node(to) {
                graph.add_edge(from, to, ());
            }
        }
    }
    let mut components = petgraph::algo::tarjan_scc(&graph);
    components.iter_mut().for_each(|component| component.sort());
    components
}
