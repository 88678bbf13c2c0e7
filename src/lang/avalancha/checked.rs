//! Avalancha with every name resolved, so that what follows has no error to report.

use super::ast;
pub use super::ast::{Command, Connective, FormulaKind};
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::FunId;
use crate::functional::matching::{Pattern, Tree};
use crate::source::{Name, Span};
use crate::support::ids::{IdVec, reached};

pub struct Program<'s> {
    pub functions: IdVec<FunId, Function<'s>>,
    pub commands: Vec<ast::Command<Expr>>,
    pub data: Data,
    pub ctor_uses: Vec<CtorUse>,
}

/// A place where a constructor is written.
pub struct CtorUse {
    pub ctor: CtorId,
    pub span: Span,
    pub is_pattern: bool,
}

pub struct Function<'s> {
    pub name: Name<'s>,
    /// From its name to the end of its last rule.
    pub extent: Span,
    pub arity: usize,
    /// The variables of the contracts: the parameters, then the result. `None` is `_`.
    pub contract_names: Vec<Option<&'s str>>,
    pub pre: Option<Formula>,
    pub post: Option<Formula>,
    /// A postcondition that is not checked, since it has been proved. It may still make other checks needless.
    pub proved_post: Option<Formula>,
    pub rules: Vec<Rule<'s>>,
    pub matcher: Tree,
}

pub struct Rule<'s> {
    pub patterns: Vec<Pattern>,
    pub variables: Vec<&'s str>,
    pub head: Span,
    pub body: Expr,
}

pub type Formula = ast::Formula<Expr>;

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    /// An index into the rule's variables, or the function's contract names.
    Variable(u32),
    Constructor(CtorId, Vec<Expr>),
    Call(FunId, Vec<Expr>),
}

impl Expr {
    fn callee(&self) -> Option<FunId> {
        if let ExprKind::Call(callee, _) = self.kind { Some(callee) } else { None }
    }

    /// Visits this expression and all that are inside it.
    pub fn each(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        self.arguments().iter().for_each(|arg| arg.each(visit));
    }

    pub fn arguments(&self) -> &[Self] {
        if let ExprKind::Constructor(_, args) | ExprKind::Call(_, args) = &self.kind { args } else { &[] }
    }
}

impl Formula {
    pub fn callees(&self) -> Vec<FunId> {
        let mut callees = Vec::new();
        self.each_expr(&mut |expr| callees.extend(expr.callee()));
        callees
    }

    pub fn each_expr(&self, visit: &mut impl FnMut(&Expr)) {
        match &*self.kind {
            ast::FormulaKind::Constant(_) => {}
            ast::FormulaKind::Not(inner) => inner.each_expr(visit),
            ast::FormulaKind::Binary(_, left, right) => {
                [left, right].iter().for_each(|side| side.each_expr(visit))
            }
            ast::FormulaKind::Equal(left, right) => {
                [left].into_iter().chain(right).for_each(|side| side.each(visit))
            }
        }
    }
}

impl Program<'_> {
    /// Marks the functions that the rules of `starts` may lead to, and those themselves.
    pub fn reached_from(&self, starts: Vec<FunId>) -> IdVec<FunId, bool> {
        reached(self.functions.len(), starts, |id| self.functions[id].called_by_rules())
    }

    pub fn serves_contracts(&self) -> IdVec<FunId, bool> {
        self.reached_from(self.functions.iter().flat_map(Function::called_by_contracts).collect())
    }
}

impl Function<'_> {
    pub fn has_contract(&self) -> bool {
        self.contracts().next().is_some()
    }

    pub fn contracts(&self) -> impl Iterator<Item = &Formula> {
        self.pre.iter().chain(&self.post)
    }

    pub fn called_by_contracts(&self) -> Vec<FunId> {
        self.contracts().flat_map(Formula::callees).collect()
    }

    pub fn called_by_rules(&self) -> Vec<FunId> {
        let mut callees = Vec::new();
        self.rules.iter().for_each(|rule| rule.body.each(&mut |expr| callees.extend(expr.callee())));
        callees
    }
}
