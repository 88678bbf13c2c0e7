//! Removes the arms that no value can reach.
//!
//! Assumes that the sorts of the whole program hold every value that can occur.

use rustc_hash::FxHashMap;

use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::flow::Flow;
use crate::functional::analysis::sort::Sort;
use crate::functional::data::Data;
use crate::functional::ir::{Atom, Block, End, FunId, Program};

pub fn prune(program: &mut Program) {
    let flow = Flow::of(program);
    for id in CallGraph::of(program).functions() {
        let function = &mut program.functions[id];
        if !function.is_huge {
            body(&mut function.body, id, &flow, &program.data);
        }
    }
    super::simplify::all(program);
}

/// Prunes the body of the function `id`, or a copy of it.
pub fn body(body: &mut Block, id: FunId, flow: &Flow, data: &Data) {
    Pruner { flow, data, id, narrowed: FxHashMap::default() }.block(body);
}

struct Pruner<'p> {
    flow: &'p Flow,
    data: &'p Data,
    id: FunId,
    narrowed: FxHashMap<Atom, Sort>,
}

impl Pruner<'_> {
    fn block(&mut self, block: &mut Block) {
        let End::Case(case) = &block.end else {
            return block.end.children_mut().into_iter().for_each(|child| self.block(child));
        };
        let on = case.on;
        let outer = self.narrowed.get(&on).cloned();
        let sort = outer.clone().unwrap_or_else(|| self.flow.sort(self.id, on));
        // The call before never returns. Its test stays, or the call could become a silent loop.
        if sort.is_empty() {
            return;
        }
        let sorts: Vec<Sort> = case.branches(&sort, self.data).map(|(_, sort)| sort).collect();
        for (arm, left) in block.end.children_mut().into_iter().zip(sorts) {
            if left.is_empty() {
                *arm = End::Unreachable.into();
            } else {
                self.narrowed.insert(on, left);
                self.block(arm);
            }
        }
        match outer {
            Some(outer) => self.narrowed.insert(on, outer),
            None => self.narrowed.remove(&on),
        };
    }
}
