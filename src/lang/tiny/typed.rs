//! A Tiny program with no errors, which both back ends start from. Conversions are explicit.

pub use super::ast::{Basic, Comparison, Literal, Operator, Simple};
use super::types::{TypeId, Types};
use crate::source::{Name, Span};
use crate::support::ids::{IdVec, define_ids};

define_ids!(ProcId, VarId);

pub struct Program<'s> {
    pub types: Types<'s>,
    pub variables: IdVec<VarId, Variable<'s>>,
    /// Each comes after the one that it is declared in. The first is the program itself.
    pub procedures: IdVec<ProcId, Procedure<'s>>,
}

impl ProcId {
    pub const MAIN: Self = Self(0);
}

pub struct Variable<'s> {
    pub name: Name<'s>,
    pub of: TypeId,
    pub owner: ProcId,
    pub is_reference: bool,
    /// Whether a procedure inside its owner uses it.
    pub is_captured: bool,
}

pub struct Procedure<'s> {
    pub name: Name<'s>,
    pub parent: ProcId,
    pub level: usize,
    pub params: Vec<VarId>,
    pub body: Block,
}

#[derive(Default)]
pub struct Block {
    pub variables: Vec<VarId>,
    pub instructions: Vec<(Span, Instruction)>,
}

pub enum Instruction {
    Simple(Simple, Expr),
    If(Expr, Block, Block),
    While(Expr, Block),
    Call(ProcId, Vec<Expr>),
    Block(Block),
}

pub struct Expr {
    pub kind: Box<ExprKind>,
    pub of: TypeId,
    pub span: Span,
}

pub enum ExprKind {
    Literal(Literal),
    Variable(VarId),
    /// An aggregate may still need its ints converted as it is copied.
    Assign(Expr, Expr),
    /// Both operands have one type, or are pointers.
    Binary(Operator, Expr, Expr),
    Negate(Expr),
    Not(Expr),
    ToReal(Expr),
    /// With the array's length.
    Index(Expr, Expr, u32),
    Field(Expr, usize),
    Target(Expr),
}

impl Expr {
    pub fn is_designator(&self) -> bool {
        matches!(
            *self.kind,
            ExprKind::Variable(_) | ExprKind::Index(..) | ExprKind::Field(..) | ExprKind::Target(_)
        )
    }

    /// Converts an int that meets a real.
    pub fn towards(self, wanted: TypeId) -> Self {
        let span = self.span;
        if (self.of, wanted) == (TypeId::INT, TypeId::REAL) {
            Self { kind: ExprKind::ToReal(self).into(), of: wanted, span }
        } else {
            self
        }
    }
}
