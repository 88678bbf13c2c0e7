//! Lets a front end write a body from top to bottom, although the IR nests what follows a join.

use super::ir::{Atom, Block, End, Function, Label, Note, OpKind, Stmt, Var};

#[derive(Default)]
pub struct BlockBuilder {
    stmts: Vec<Stmt>,
    /// The join points whose body is being written, each with the statements before it.
    open: Vec<(Vec<Stmt>, Label, Vec<Var>, Block)>,
}

impl BlockBuilder {
    pub fn bind(&mut self, function: &mut Function, kind: OpKind, args: impl Into<Vec<Atom>>) -> Atom {
        function.bind(&mut self.stmts, kind, args)
    }

    pub fn note(&mut self, function: &mut Function, note: Option<Note>) {
        note.into_iter().for_each(|note| _ = self.bind(function, OpKind::Note(note), []));
    }

    /// Runs `scope`, and goes on here when it jumps to `label`.
    pub fn resume_at(&mut self, label: Label, params: Vec<Var>, scope: Block) {
        self.open.push((std::mem::take(&mut self.stmts), label, params, scope));
    }

    pub fn then(mut self, rest: Block) -> Block {
        self.stmts.extend(rest.stmts);
        self.finish(rest.end)
    }

    pub fn finish(self, end: End) -> Block {
        let last = Block { stmts: self.stmts, end };
        self.open.into_iter().rev().fold(last, |body, (stmts, label, params, scope)| Block {
            stmts,
            end: End::join(label, params, scope, body),
        })
    }
}
