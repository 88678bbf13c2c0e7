//! Tiny as it is written. An expression's span is its operator, or its only token.

pub use crate::imperative::operator::{Comparison, Operator};
use crate::source::{Name, Nested, Node, Span, deepest};

pub type Block<'s> = Node<Items<'s>>;

pub struct Items<'s> {
    pub declarations: Vec<Declaration<'s>>,
    /// Each with the span of its first token.
    pub instructions: Vec<(Span, Instruction<'s>)>,
}

pub enum Declaration<'s> {
    Variable(Typed<'s>),
    Type(Typed<'s>),
    /// A parameter comes with whether it is passed by reference.
    Procedure(Name<'s>, Vec<(Typed<'s>, bool)>, Block<'s>),
}

pub struct Typed<'s> {
    pub of: Type<'s>,
    pub name: Name<'s>,
}

pub type Type<'s> = Node<TypeKind<'s>>;

pub enum TypeKind<'s> {
    Basic(Basic),
    Named(Name<'s>),
    Pointer(Type<'s>),
    Array(Type<'s>, i32, Span),
    Struct(Vec<Typed<'s>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basic {
    Int,
    Real,
    Bool,
    Text,
}

pub enum Instruction<'s> {
    Simple(Simple, Expr<'s>),
    NewLine,
    If(Expr<'s>, Block<'s>, Option<Block<'s>>),
    While(Expr<'s>, Block<'s>),
    Call(Name<'s>, Vec<Expr<'s>>),
    Block(Block<'s>),
}

/// The instructions that are a word and an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Simple {
    Evaluate,
    Read,
    Write,
    New,
    Delete,
}

pub type Expr<'s> = Node<ExprKind<'s>>;

pub enum ExprKind<'s> {
    Literal(Literal),
    Name(Name<'s>),
    Assign(Expr<'s>, Expr<'s>),
    Binary(Operator, Expr<'s>, Expr<'s>),
    Negate(Expr<'s>),
    Not(Expr<'s>),
    Index(Expr<'s>, Expr<'s>),
    Field(Expr<'s>, Name<'s>),
    Target(Expr<'s>),
}

#[derive(Clone, Debug)]
pub enum Literal {
    Int(i32),
    Real(f64),
    Bool(bool),
    Text(String),
    Null,
}

impl<'s> Instruction<'s> {
    pub fn blocks(&self) -> impl Iterator<Item = &Block<'s>> {
        let blocks = match self {
            Self::If(_, then, otherwise) => [Some(then), otherwise.as_ref()],
            Self::While(_, body) | Self::Block(body) => [Some(body), None],
            Self::Simple(..) | Self::NewLine | Self::Call(..) => [None, None],
        };
        blocks.into_iter().flatten()
    }

    pub fn operands(&self) -> &[Expr<'s>] {
        match self {
            Self::Simple(_, operand) | Self::If(operand, ..) | Self::While(operand, _) => {
                std::slice::from_ref(operand)
            }
            Self::Call(_, args) => args,
            Self::NewLine | Self::Block(_) => &[],
        }
    }
}

impl<'s> ExprKind<'s> {
    pub fn operands(&self) -> impl Iterator<Item = &Expr<'s>> {
        let operands = match self {
            Self::Literal(_) | Self::Name(_) => [None, None],
            Self::Negate(only) | Self::Not(only) | Self::Field(only, _) | Self::Target(only) => {
                [Some(only), None]
            }
            Self::Assign(left, right) | Self::Binary(_, left, right) | Self::Index(left, right) => {
                [Some(left), Some(right)]
            }
        };
        operands.into_iter().flatten()
    }
}

impl Nested for ExprKind<'_> {
    fn depth_below(&self) -> u32 {
        deepest(self.operands())
    }
}

impl Nested for TypeKind<'_> {
    fn depth_below(&self) -> u32 {
        match self {
            Self::Basic(_) | Self::Named(_) => 0,
            Self::Pointer(inner) | Self::Array(inner, ..) => inner.depth,
            Self::Struct(fields) => deepest(fields.iter().map(|field| &field.of)),
        }
    }
}

/// Every block has braces, whose depth is limited as they are read.
impl Nested for Items<'_> {
    fn depth_below(&self) -> u32 {
        0
    }
}
