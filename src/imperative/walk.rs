//! Ways to look through a body.

use super::ir::{FunId, Local, Operand, Place, Stmt, Storage, Value};

impl Stmt {
    pub fn value(&self) -> Option<&Value> {
        if let Self::Let(_, value) | Self::Store(_, value) | Self::Do(value) = self {
            Some(value)
        } else {
            None
        }
    }

    pub fn callee(&self) -> Option<FunId> {
        if let Value::Call(callee, ..) | Value::Spawn(callee, ..) = self.value()? {
            Some(*callee)
        } else {
            None
        }
    }

    /// Visits the locals that this statement itself reads or assigns, but not one that it declares.
    pub fn each_use(&self, visit: &mut impl FnMut(Local)) {
        match self {
            Self::Store(place, _) => place.each_use(visit),
            Self::If(operand, ..) | Self::BreakUnless(operand) | Self::Return(Some(operand)) => {
                operand.each_use(visit)
            }
            _ => {}
        }
        match self.value() {
            Some(Value::Operand(operand)) => operand.each_use(visit),
            Some(Value::Load(place) | Value::Address(place)) => place.each_use(visit),
            Some(Value::Op(_, operands) | Value::Call(_, operands, _) | Value::Spawn(_, operands, _)) => {
                operands.iter().for_each(|operand| operand.each_use(visit))
            }
            None => {}
        }
    }

    pub fn children(&self) -> [&[Stmt]; 2] {
        match self {
            Self::Block(body) | Self::Loop(body) => [body, &[]],
            Self::If(_, then, otherwise) => [then, otherwise],
            _ => [&[], &[]],
        }
    }
}

impl Place {
    fn each_use(&self, visit: &mut impl FnMut(Local)) {
        match self {
            Self::Variable(Storage::Local(local)) => visit(*local),
            Self::Variable(Storage::Global(_)) => {}
            Self::Field(record, _) => record.each_use(visit),
            Self::Item(array, index) => {
                array.each_use(visit);
                index.each_use(visit);
            }
            Self::Target(address, _) => address.each_use(visit),
        }
    }
}

impl Operand {
    fn each_use(&self, visit: &mut impl FnMut(Local)) {
        if let Self::Local(local) = self {
            visit(*local);
        }
    }
}

pub fn any_stmt(stmts: &[Stmt], wanted: fn(&Stmt) -> bool) -> bool {
    stmts.iter().any(|stmt| wanted(stmt) || stmt.children().into_iter().any(|body| any_stmt(body, wanted)))
}

/// Visits each statement with the number of statements around it.
pub fn each_stmt<'s>(stmts: &'s [Stmt], depth: usize, visit: &mut impl FnMut(&'s Stmt, usize)) {
    for stmt in stmts {
        visit(stmt, depth);
        stmt.children().into_iter().for_each(|body| each_stmt(body, depth + 1, visit));
    }
}
