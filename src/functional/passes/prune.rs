//! Removes the arms that no value can reach, by the sorts of the whole program, and finds the
//! applications that can only be of one function.

use rustc_hash::FxHashMap;

use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::flow::Flow;
use crate::functional::analysis::sort::Sort;
use crate::functional::data::Data;
use crate::functional::ir::{Atom, Block, Case, End, FunId, Op, OpKind, Program};

pub fn prune(program: &mut Program) {
    let flow = Flow::of(program);
    for id in CallGraph::of(program).functions() {
        let function = &mut program.functions[id];
        if !function.is_huge {
            Pruner { flow: &flow, data: &program.data, id, narrowed: FxHashMap::default() }
                .block(&mut function.body);
        }
    }
    super::simplify::all(program);
}

struct Pruner<'p> {
    flow: &'p Flow,
    data: &'p Data,
    id: FunId,
    narrowed: FxHashMap<Atom, Sort>,
}

impl Pruner<'_> {
    /// Puts the first such application under a test that cannot fail, from which `simplify` learns.
    fn name_closure(&self, block: &mut Block) {
        let known =
            |op: &Op| match self.flow.sort(self.id, *op.args.get(1).filter(|_| op.kind == OpKind::Apply)?) {
                Sort::Of(shapes) if shapes.len() == 1 && !self.narrowed.contains_key(&op.args[1]) => {
                    Some((op.args[1], shapes[0].ctor()?))
                }
                _ => None,
            };
        let tail = if let End::Tail(op) = &block.end { Some(op) } else { None };
        let first = block
            .stmts
            .iter()
            .map(|stmt| &stmt.op)
            .chain(tail)
            .enumerate()
            .find_map(|(index, op)| Some((index, known(op)?)));
        if let Some((index, (on, ctor))) = first {
            let rest = Block { stmts: block.stmts.split_off(index), end: std::mem::take(&mut block.end) };
            block.end = End::Case(Case { on, arms: vec![(ctor, rest)], default: None });
        }
    }

    fn block(&mut self, block: &mut Block) {
        self.name_closure(block);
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
