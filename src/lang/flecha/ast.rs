//! Flecha as it is written. Chains that the course's tree nests are flat here, so they may be long.

use std::collections::VecDeque;

use crate::source::{Name, Nested, Node, Span, deepest};

pub type Program<'s> = Vec<Definition<'s>>;

pub struct Definition<'s> {
    pub name: Name<'s>,
    pub value: Expr<'s>,
}

pub type Expr<'s> = Node<ExprKind<'s>>;

pub enum ExprKind<'s> {
    Variable(Name<'s>),
    Constructor(&'s str),
    Number(i64),
    Char(char),
    Text(String),
    /// The head is no application itself.
    Apply(Expr<'s>, Vec<Expr<'s>>),
    Unary(Unary, Expr<'s>),
    /// The span is the operator's.
    Binary(Binary, Span, Expr<'s>, Expr<'s>),
    If(Expr<'s>, Expr<'s>, Expr<'s>),
    Case(Expr<'s>, Vec<Branch<'s>>),
    Let(Name<'s>, Expr<'s>, Expr<'s>),
    /// At least one parameter, and a body that is no lambda itself.
    Lambda(VecDeque<Name<'s>>, Expr<'s>),
    /// The expressions whose values are dropped, and the last one.
    Sequence(Vec<Expr<'s>>, Expr<'s>),
}

pub struct Branch<'s> {
    pub ctor: Name<'s>,
    pub variables: Vec<Name<'s>>,
    pub body: Expr<'s>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Unary {
    Not,
    Minus,
}

/// Named as in the course's tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Or,
    And,
    Eq,
    Ne,
    Ge,
    Le,
    Gt,
    Lt,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
}

impl<'s> ExprKind<'s> {
    pub fn lambda(params: Vec<Name<'s>>, body: Expr<'s>) -> Self {
        match *body.kind {
            Self::Lambda(mut inner, body) => {
                params.into_iter().rev().for_each(|param| inner.push_front(param));
                Self::Lambda(inner, body)
            }
            _ => Self::Lambda(params.into(), body),
        }
    }

    pub fn apply(head: Expr<'s>, args: Vec<Expr<'s>>) -> Self {
        match *head.kind {
            Self::Apply(head, mut first) => {
                first.extend(args);
                Self::Apply(head, first)
            }
            _ => Self::Apply(head, args),
        }
    }
}

impl Nested for ExprKind<'_> {
    fn depth_below(&self) -> u32 {
        match self {
            Self::Variable(_) | Self::Constructor(_) | Self::Number(_) | Self::Char(_) | Self::Text(_) => 0,
            Self::Unary(_, inner) | Self::Lambda(_, inner) => inner.depth,
            Self::Apply(one, many) | Self::Sequence(many, one) => deepest(many).max(one.depth),
            Self::Binary(_, _, left, right) | Self::Let(_, left, right) => deepest([left, right]),
            Self::If(condition, then, otherwise) => deepest([condition, then, otherwise]),
            Self::Case(on, branches) => deepest(branches.iter().map(|branch| &branch.body)).max(on.depth),
        }
    }
}
