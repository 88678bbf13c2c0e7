//! A CABS program with no errors, in steps that each touch shared memory at most once.
//!
//! The order of evaluation and the atomic steps are fixed here, once, for all three back ends.

pub use super::ast::{Operator, Scalar};
use crate::source::Span;
use crate::support::ids::{IdVec, define_ids};

define_ids!(FunId, VarId);

pub struct Program<'s> {
    /// The globals come first, in the order of their declaration.
    pub variables: IdVec<VarId, Variable<'s>>,
    pub globals: usize,
    pub functions: IdVec<FunId, Function<'s>>,
    pub main: FunId,
}

pub struct Variable<'s> {
    /// Empty for a temporary.
    pub name: &'s str,
    pub span: Span,
    pub of: Scalar,
    pub dimensions: Vec<i64>,
    /// Whether it is a global, or an array that another thread may have.
    pub is_shared: bool,
}

pub struct Function<'s> {
    pub name: &'s str,
    pub span: Span,
    /// Its parameters, then its other variables.
    pub variables: Vec<VarId>,
    pub arity: usize,
    pub body: Vec<Step>,
    pub result: Option<(Scalar, Atom)>,
}

/// Reading one is no step: only the statement that assigns a local can change it.
#[derive(Clone, Copy)]
pub enum Atom {
    Constant(Scalar, i64),
    /// A local scalar, or in an argument any array.
    Variable(VarId),
}

/// A global scalar, or an item of an array that is flattened row by row.
#[derive(Clone, Copy)]
pub struct Cell {
    pub variable: VarId,
    pub index: Option<Atom>,
}

pub struct Step {
    pub action: Action,
    pub span: Span,
}

/// A temporary is declared by the one step that computes it.
pub enum Action {
    Declare(VarId),
    Assign(VarId, Atom),
    Compute(VarId, Operator, Atom, Atom),
    /// Fails unless the index is from 0 to one below the length.
    CheckIndex(Atom, i64),
    Read(VarId, Cell),
    Write(Cell, Atom),
    Call(Option<VarId>, FunId, Vec<Atom>),
    Spawn(FunId, Vec<Atom>),
    If(Atom, Vec<Step>, Vec<Step>),
    /// The steps that compute the condition, which have no branches; the condition; the body.
    While(Vec<Step>, Atom, Vec<Step>),
}

impl<'s> Program<'s> {
    pub fn globals(&self) -> impl Iterator<Item = (VarId, &Variable<'s>)> {
        self.variables.entries().take(self.globals)
    }

    pub fn is_global(&self, variable: VarId) -> bool {
        (variable.0 as usize) < self.globals
    }
}

impl Variable<'_> {
    pub fn is_array(&self) -> bool {
        !self.dimensions.is_empty()
    }

    /// Whether `text`, which has no blanks, is how some value of this variable is printed.
    pub fn may_print_as(&self, text: &str) -> bool {
        let items = if self.is_array() {
            text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))
        } else {
            Some(text)
        };
        let is_item = |item: &str| {
            if self.of == Scalar::Int { item.parse::<i64>().is_ok() } else { item.parse::<bool>().is_ok() }
        };
        items.is_some_and(|items| {
            items.split(',').all(is_item) && items.split(',').count() as i64 == self.length()
        })
    }

    /// Saturates: an array that large cannot be made.
    pub fn length(&self) -> i64 {
        self.dimensions.iter().fold(1, |length, &dimension| length.saturating_mul(dimension))
    }
}

impl Function<'_> {
    pub fn params(&self) -> &[VarId] {
        &self.variables[..self.arity]
    }
}

pub fn each_action<'a>(steps: &'a [Step], visit: &mut impl FnMut(&'a Action)) {
    for Step { action, .. } in steps {
        visit(action);
        if let Action::If(_, first, second) | Action::While(first, _, second) = action {
            each_action(first, visit);
            each_action(second, visit);
        }
    }
}
