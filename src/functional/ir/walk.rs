//! Ways to look through a body.

use super::{Atom, Block, Case, End, Op, Var};

impl End {
    /// The atoms that this end reads itself.
    pub fn atoms(&self) -> &[Atom] {
        match self {
            Self::Return(atom) | Self::Case(Case { on: atom, .. }) => std::slice::from_ref(atom),
            Self::Tail(Op { args, .. }) | Self::Jump(_, args) | Self::Fail(_, args) => args,
            Self::Join(_) | Self::Unreachable => &[],
        }
    }

    pub fn children(&self) -> Vec<&Block> {
        match self {
            Self::Case(case) => case.arms.iter().map(|(_, arm)| arm).chain(case.default.as_deref()).collect(),
            Self::Join(join) => vec![&join.scope, &join.body],
            _ => Vec::new(),
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::Case(case) => {
                case.arms.iter_mut().map(|(_, arm)| arm).chain(case.default.as_deref_mut()).collect()
            }
            Self::Join(join) => vec![&mut join.scope, &mut join.body],
            _ => Vec::new(),
        }
    }
}

impl Block {
    /// Visits this block and then all that are inside it.
    pub fn each_block<'b>(&'b self, visit: &mut impl FnMut(&'b Block)) {
        visit(self);
        self.end.children().into_iter().for_each(|child| child.each_block(visit));
    }

    /// Visits the blocks inside this one, and then this one.
    pub fn each_block_mut(&mut self, visit: &mut impl FnMut(&mut Block)) {
        self.end.children_mut().into_iter().for_each(|child| child.each_block_mut(visit));
        visit(self);
    }

    pub fn each_op<'b>(&'b self, visit: &mut impl FnMut(&'b Op)) {
        self.each_block(&mut |block| {
            block.stmts.iter().for_each(|stmt| visit(&stmt.op));
            if let End::Tail(op) = &block.end {
                visit(op);
            }
        });
    }

    pub fn any_op(&self, wanted: impl Fn(&Op) -> bool) -> bool {
        let mut is_found = false;
        self.each_op(&mut |op| is_found |= wanted(op));
        is_found
    }

    pub fn each_atom(&self, visit: &mut impl FnMut(Atom)) {
        self.each_block(&mut |block| {
            block
                .stmts
                .iter()
                .flat_map(|stmt| &stmt.op.args)
                .chain(block.end.atoms())
                .for_each(|&atom| visit(atom));
        });
    }

    pub fn each_use(&self, visit: &mut impl FnMut(Var)) {
        self.each_atom(&mut |atom| atom.var().into_iter().for_each(&mut *visit));
    }

    pub fn size(&self) -> usize {
        let mut size = 0;
        self.each_block(&mut |block| size += block.stmts.len() + 1);
        size
    }

    pub fn is_unreachable(&self) -> bool {
        self.stmts.is_empty() && self.end == End::Unreachable
    }
}
