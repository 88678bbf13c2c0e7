//! Removes the work whose result no path needs, and moves the rest to the paths that do.
//!
//! Only total operations are touched, so no failure, endless loop or output is lost or reordered.
//! A language without `if` passes both branches to a helper; this computes only the one chosen.

use rustc_hash::FxHashSet;

use crate::functional::analysis::effects::{Effect, Effects};
use crate::functional::data::CtorId;
use crate::functional::ir::{Atom, Block, End, OpKind, Stmt, Var, vars_in};

pub fn tidy(body: &mut Block, effects: &Effects) {
    remove_unused(body, effects, &mut FxHashSet::default());
    sink(body, effects);
    body.each_block_mut(&mut open_results_at_once);
    body.each_block_mut(&mut |block| mark_tail_call(block, effects));
}

fn remove_unused(block: &mut Block, effects: &Effects, used: &mut FxHashSet<Var>) {
    for child in block.end.children_mut().into_iter().rev() {
        remove_unused(child, effects, used);
    }
    if let Some(end) = without_test(&block.end) {
        block.end = end;
    }
    used.extend(vars_in(block.end.atoms()));
    block.stmts.reverse();
    block.stmts.retain(|stmt| {
        let is_needed = used.contains(&stmt.var) || effects.of_op(stmt.op.kind) != Effect::Total;
        used.extend(vars_in(&stmt.op.args).filter(|_| is_needed));
        is_needed
    });
    block.stmts.reverse();
}

/// What a `Case` comes to if its outcome makes no difference.
fn without_test(end: &End) -> Option<End> {
    let End::Case(case) = end else { return None };
    let branches = end.children();
    let gives_itself = |(ctor, arm): &(CtorId, Block)| *arm == End::Return(Atom::Nullary(*ctor)).into();
    if case.default.is_none() && case.arms.iter().all(gives_itself) {
        return Some(End::Return(case.on));
    }
    let leaf = branches.first().filter(|first| first.stmts.is_empty() && first.end.children().is_empty())?;
    branches.iter().all(|branch| branch == leaf).then(|| leaf.end.clone())
}

fn sink(block: &mut Block, effects: &Effects) {
    // A field is read early, so that its node can be released early.
    let may_move = |stmt: &Stmt| {
        effects.of_op(stmt.op.kind) == Effect::Total && !matches!(stmt.op.kind, OpKind::Field(..))
    };
    let is_join = matches!(block.end, End::Join(_));
    let mut pinned: FxHashSet<Var> = vars_in(block.end.atoms()).collect();
    let mut children = block.end.children_mut();
    if !children.is_empty() && block.stmts.iter().any(may_move) {
        let mut needs: Vec<FxHashSet<Var>> = children.iter().map(|child| uses(child)).collect();
        // Waiting past a call that takes the same term would keep that call from reusing it.
        let mut handed_over: FxHashSet<Var> = FxHashSet::default();
        for stmt in std::mem::take(&mut block.stmts).into_iter().rev() {
            let users: Vec<usize> =
                (0..children.len()).filter(|&child| needs[child].contains(&stmt.var)).collect();
            let saves_work = users.len() < children.len() && users.len() <= if is_join { 1 } else { 2 };
            let is_free =
                !pinned.contains(&stmt.var) && !vars_in(&stmt.op.args).any(|arg| handed_over.contains(&arg));
            if may_move(&stmt) && saves_work && is_free {
                for user in users {
                    needs[user].extend(vars_in(&stmt.op.args));
                    children[user].stmts.insert(0, stmt.clone());
                }
            } else {
                pinned.extend(vars_in(&stmt.op.args));
                handed_over.extend(vars_in(&stmt.op.args).filter(|_| stmt.op.callee().is_some()));
                block.stmts.push(stmt);
            }
        }
        block.stmts.reverse();
    }
    children.into_iter().for_each(|child| sink(child, effects));
}

/// Reads all the fields of a call's result that will be read, when the first is. A pair that waited
/// for its second part to be read would share the first with whatever is done to that.
fn open_results_at_once(block: &mut Block) {
    let mut results = FxHashSet::default();
    let mut index = 0;
    while let Some(Stmt { var, op }) = block.stmts.get(index) {
        index += 1;
        match op.kind {
            OpKind::Call(_) => _ = results.insert(Atom::Var(*var)),
            OpKind::Field(ctor, _) if results.remove(&op.args[0]) => {
                let node = op.args[0];
                let is_read = |stmt: &mut Stmt| matches!(stmt.op.kind, OpKind::Field(other, _) if other == ctor && stmt.op.args[0] == node);
                let mut reads: Vec<Stmt> = block.stmts.extract_if(index.., is_read).collect();
                let mut end = &mut block.end;
                while let End::Join(join) = end {
                    reads.extend(join.body.stmts.extract_if(.., is_read));
                    end = &mut join.body.end;
                }
                block.stmts.splice(index..index, reads);
            }
            _ => {}
        }
    }
}

fn uses(block: &Block) -> FxHashSet<Var> {
    let mut used = FxHashSet::default();
    block.each_use(&mut |var| _ = used.insert(var));
    used
}

fn mark_tail_call(block: &mut Block, effects: &Effects) {
    // An endless recursion is reported when the stack runs out; as a loop it would just hang.
    let is_tail = |stmt: &mut Stmt| {
        block.end == End::Return(Atom::Var(stmt.var))
            && stmt.op.kind.is_call()
            && stmt.op.callee().is_none_or(|callee| !effects.is_endless[callee])
    };
    if let Some(last) = block.stmts.pop_if(is_tail) {
        block.end = End::Tail(last.op);
    }
}
