//! SetC as it is written. An expression's span is its operator, its keyword or its only token.

use crate::imperative::ir::Op;
use crate::imperative::operator::Comparison;
use crate::source::{Diagnostic, Name, Nested, Node, Span, deepest};

pub type Program<'s> = Vec<Item<'s>>;

pub enum Item<'s> {
    Variables(Type, Vec<Name<'s>>),
    Function(Function<'s>),
}

pub struct Function<'s> {
    pub result: Type,
    pub name: Name<'s>,
    pub params: Vec<(Type, Name<'s>)>,
    pub body: Vec<Stmt<'s>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Float,
    Elem,
    Set,
}

pub type Stmt<'s> = Node<StmtKind<'s>>;

pub enum StmtKind<'s> {
    Variables(Type, Vec<Name<'s>>),
    Block(Vec<Stmt<'s>>),
    Evaluate(Expr<'s>),
    Return(Expr<'s>),
    If(Expr<'s>, Stmt<'s>, Option<Stmt<'s>>),
    /// The start, the condition and the step.
    For(Box<[Option<Expr<'s>>; 3]>, Stmt<'s>),
    Forall(Name<'s>, Expr<'s>, Stmt<'s>),
    Read(Name<'s>),
    /// With whether a line feed follows.
    Write(Expr<'s>, bool),
    WriteText(String),
}

pub type Expr<'s> = Node<ExprKind<'s>>;

pub enum ExprKind<'s> {
    Int(i32),
    Float(f64),
    Empty,
    Variable(Name<'s>),
    Call(Name<'s>, Vec<Expr<'s>>),
    Assign(Name<'s>, Expr<'s>),
    Unary(Unary, Expr<'s>),
    Binary(Binary, Expr<'s>, Expr<'s>),
    Exists(Name<'s>, Expr<'s>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Minus,
    Not,
    IsSet,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Arithmetic(Op),
    Compare(Comparison),
    And,
    Or,
    In,
    Add,
    Remove,
}

impl Type {
    /// The type in which two operands meet.
    pub fn with(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Elem, _) | (_, Self::Elem) => Self::Elem,
            _ => Self::Float,
        }
    }

    /// Whether a value of one type may turn out to be right for the other.
    pub fn mixes_with(self, other: Self) -> bool {
        self == Self::Elem || other == Self::Elem || (self == Self::Set) == (other == Self::Set)
    }
}

impl Nested for ExprKind<'_> {
    fn depth_below(&self) -> u32 {
        match self {
            Self::Int(_) | Self::Float(_) | Self::Empty | Self::Variable(_) => 0,
            Self::Call(_, args) => deepest(args),
            Self::Assign(_, inner) | Self::Unary(_, inner) | Self::Exists(_, inner) => inner.depth,
            Self::Binary(_, left, right) => deepest([left, right]),
        }
    }
}

impl Nested for StmtKind<'_> {
    fn depth_below(&self) -> u32 {
        match self {
            Self::Block(stmts) => deepest(stmts),
            Self::If(_, then, otherwise) => deepest([then].into_iter().chain(otherwise)),
            Self::For(_, body) | Self::Forall(_, _, body) => body.depth,
            _ => 0,
        }
    }
}

/// `x += e` is `x = x + e`.
pub fn compound<'s>(name: Name<'s>, op: Op, span: Span, value: Expr<'s>) -> Result<Expr<'s>, Diagnostic> {
    let old = Node::new(ExprKind::Variable(name), name.span)?;
    Node::new(
        ExprKind::Assign(name, Node::new(ExprKind::Binary(Binary::Arithmetic(op), old, value), span)?),
        span,
    )
}
