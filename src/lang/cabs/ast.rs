//! CABS as it is written.

use std::fmt;

pub use crate::imperative::operator::Operator;
use crate::source::{Name, Nested, Node, Span, deepest};
use crate::support::text::comma_separated;

pub enum Item<'s> {
    Global(Declaration<'s>),
    Function(Function<'s>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scalar {
    Int,
    Bool,
}

pub struct Declaration<'s> {
    pub of: Scalar,
    pub name: Name<'s>,
    pub dimensions: Vec<(i64, Span)>,
}

pub struct Function<'s> {
    pub name: Name<'s>,
    pub params: Vec<Declaration<'s>>,
    pub body: Vec<Stmt<'s>>,
    pub result: Option<(Scalar, Expr<'s>)>,
}

/// Every block has braces, whose depth is limited as they are read.
pub enum Stmt<'s> {
    Declare(Declaration<'s>),
    Assign(Name<'s>, Vec<Expr<'s>>, Expr<'s>),
    Call(Call<'s>),
    Thread(Call<'s>),
    If(Expr<'s>, Vec<Stmt<'s>>, Vec<Stmt<'s>>),
    While(Expr<'s>, Vec<Stmt<'s>>),
}

pub struct Call<'s> {
    pub name: Name<'s>,
    pub args: Vec<Expr<'s>>,
}

pub type Expr<'s> = Node<ExprKind<'s>>;

pub enum ExprKind<'s> {
    Constant(Scalar, i64),
    Place(Name<'s>, Vec<Expr<'s>>),
    Call(Call<'s>),
    Negate(Expr<'s>),
    Not(Expr<'s>),
    Binary(Operator, Expr<'s>, Expr<'s>),
}

impl Nested for ExprKind<'_> {
    fn depth_below(&self) -> u32 {
        match self {
            Self::Constant(..) => 0,
            Self::Place(_, parts) | Self::Call(Call { args: parts, .. }) => deepest(parts),
            Self::Negate(inner) | Self::Not(inner) => inner.depth,
            Self::Binary(_, left, right) => deepest([left, right]),
        }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Self::Int { "int" } else { "bool" })
    }
}

impl fmt::Display for Declaration<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.of, self.name)?;
        self.dimensions.iter().try_for_each(|(length, _)| write!(f, "[{length}]"))
    }
}

/// Its heading.
impl fmt::Display for Function<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let result = self.result.as_ref().map_or("void".into(), |(of, _)| of.to_string());
        write!(f, "{result} {}({})", self.name, comma_separated(&self.params))
    }
}
