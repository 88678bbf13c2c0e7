//! Avalancha as it is written.

use crate::source::{Name, Nested, Node, Span, deepest};

pub struct Program<'s> {
    pub functions: Vec<Function<'s>>,
    pub commands: Vec<Command<Expr<'s>>>,
}

pub struct Function<'s> {
    pub name: Name<'s>,
    pub signature: Option<Signature<'s>>,
    pub pre: Option<Formula<Expr<'s>>>,
    pub post: Option<Formula<Expr<'s>>>,
    pub rules: Vec<Rule<'s>>,
}

/// A name may be `_`.
pub struct Signature<'s> {
    pub params: Vec<Name<'s>>,
    pub result: Name<'s>,
    pub span: Span,
}

pub struct Rule<'s> {
    pub patterns: Vec<Pattern<'s>>,
    /// The patterns and the arrow.
    pub head: Span,
    pub body: Expr<'s>,
}

pub type Pattern<'s> = Node<PatternKind<'s>>;

pub enum PatternKind<'s> {
    Wildcard,
    Variable(Name<'s>),
    Constructor(Name<'s>, Vec<Pattern<'s>>),
}

pub type Expr<'s> = Node<ExprKind<'s>>;

pub enum ExprKind<'s> {
    Variable(Name<'s>),
    Constructor(Name<'s>, Vec<Expr<'s>>),
    Call(Name<'s>, Vec<Expr<'s>>),
}

/// Commands and formulas keep their form when the names in their expressions are resolved.
pub enum Command<E> {
    Check(Formula<E>),
    Print(E),
}

pub type Formula<E> = Node<FormulaKind<E>>;

pub enum FormulaKind<E> {
    Constant(bool),
    Not(Formula<E>),
    Binary(Connective, Formula<E>, Formula<E>),
    /// With no right side, the left one is compared with `True`.
    Equal(E, Option<E>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
    Imp,
}

impl Function<'_> {
    /// The name, the signature and the contracts.
    pub fn heading(&self) -> Span {
        let contract = self.post.as_ref().or(self.pre.as_ref()).map(|formula| formula.span);
        self.name.span.to(contract
            .or(self.signature.as_ref().map(|signature| signature.span))
            .unwrap_or(self.name.span))
    }

    pub fn extent(&self) -> Span {
        self.rules.last().map_or(self.heading(), |last| self.name.span.to(last.body.span))
    }

    pub fn arity(&self) -> usize {
        let by_rules = || self.rules.first().map_or(0, |rule| rule.patterns.len());
        self.signature.as_ref().map_or_else(by_rules, |signature| signature.params.len())
    }
}

impl Nested for PatternKind<'_> {
    fn depth_below(&self) -> u32 {
        if let Self::Constructor(_, fields) = self { deepest(fields) } else { 0 }
    }
}

impl Nested for ExprKind<'_> {
    fn depth_below(&self) -> u32 {
        if let Self::Constructor(_, args) | Self::Call(_, args) = self { deepest(args) } else { 0 }
    }
}

impl<E> Nested for FormulaKind<E> {
    fn depth_below(&self) -> u32 {
        match self {
            Self::Constant(_) | Self::Equal(..) => 0,
            Self::Not(inner) => inner.depth,
            Self::Binary(_, left, right) => deepest([left, right]),
        }
    }
}
