//! Turns "no contract fails" into facts that must be shown to contradict each other.
//!
//! Of all the checks that fail in a run, one is the first. So each check is proved on its own, from the
//! checks that come before it: its function's precondition, and the contracts of the calls that have
//! returned. That is an induction on the length of the run, and holds whether or not the run ends.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::logic::{Fact, Head, Instance, Logic, Term};
use super::roles::{Role, Roles};
use crate::functional::ir::FunId;
use crate::lang::avalancha::checked::{Command, Connective, Expr, ExprKind, Formula, FormulaKind, Program};
use crate::support::ids::IdVec;

/// The most work for one function, in facts copied.
const FUEL: usize = 2_000_000;
const MAX_DEPTH: usize = 200;
/// Of a larger term, only the shape is kept.
const MAX_TERM_SIZE: u32 = 150;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Check {
    pub function: FunId,
    pub is_pre: bool,
}

impl Check {
    pub fn describe(self, program: &Program) -> String {
        format!("{}({})", if self.is_pre { "pre" } else { "post" }, program.functions[self.function].name)
    }
}

#[derive(Default)]
pub struct Duties {
    /// The facts that hold if the check is the first to fail.
    pub failures: IndexSet<(Check, Vec<Fact>)>,
    /// The calls whose own duties count too.
    pub callees: IndexSet<Instance>,
    /// Each variable that stands for a call which may not end, with that call.
    pub stand_ins: Vec<(Term, Term)>,
}

/// Each way that an evaluation can go, with what it gives. `None` if there are too many.
type Paths<T> = Option<Vec<(Vec<Fact>, T)>>;

pub struct Walk<'w> {
    logic: &'w Logic<'w>,
    roles: &'w Roles,
    may_fail: &'w IdVec<FunId, bool>,
    duties: Duties,
    /// What is being walked has run already, and has not failed.
    is_past: bool,
    /// The variables that stand for values which may not be written as terms.
    stand_ins: FxHashMap<Term, Term>,
    fuel: usize,
    depth: usize,
}

impl<'w> Walk<'w> {
    pub fn new(logic: &'w Logic<'w>, roles: &'w Roles, may_fail: &'w IdVec<FunId, bool>) -> Self {
        let (duties, stand_ins) = Default::default();
        Self { logic, roles, may_fail, duties, is_past: false, stand_ins, fuel: FUEL, depth: 0 }
    }

    pub fn commands(mut self) -> Option<Duties> {
        for command in &self.logic.program.commands {
            match command {
                Command::Check(formula) => drop(self.formula(formula, &[], Vec::new())?),
                Command::Print(expr) => drop(self.expr(expr, &[], Vec::new())?),
            }
        }
        Some(self.duties)
    }

    /// For a call that has met its precondition.
    pub fn function(mut self, instance: &Instance) -> Option<Duties> {
        let (function, args) = (instance.0, self.parameters(instance));
        for facts in self.assume(function, true, &args, Vec::new())? {
            for (facts, result) in self.body(function, &args, facts)? {
                self.require(function, false, &[&args[..], &[result]].concat(), facts)?;
            }
        }
        Some(self.duties)
    }

    /// The ways in which the function's value could break its postcondition.
    pub fn breaches(mut self, instance: &Instance) -> Option<Duties> {
        let (function, args) = (instance.0, self.parameters(instance));
        let scope = [&args[..], &[self.logic.make(Head::Call(function), &args)]].concat();
        // Each argument is mentioned, since what is proved for a shape without values says nothing about the others.
        let mentions = args.iter().map(|&arg| Fact::Equal(arg, arg)).collect();
        for facts in self.assume(function, true, &args, mentions)? {
            self.require(function, false, &scope, facts)?;
        }
        // A stand-in could be any value, of which the postcondition says nothing.
        self.stand_ins.is_empty().then_some(self.duties)
    }

    fn parameters(&self, (function, shapes): &Instance) -> Vec<Term> {
        let mut shapes = shapes.clone();
        self.contract(*function, true).into_iter().for_each(|pre| self.logic.narrow(pre, &mut shapes));
        shapes.into_iter().map(|shape| self.logic.fresh(shape)).collect()
    }

    fn contract(&self, function: FunId, is_pre: bool) -> Option<&'w Formula> {
        let function = &self.logic.program.functions[function];
        if is_pre { function.pre.as_ref() } else { function.post.as_ref() }
    }

    fn assume(
        &mut self,
        function: FunId,
        is_pre: bool,
        scope: &[Term],
        facts: Vec<Fact>,
    ) -> Option<Vec<Vec<Fact>>> {
        let was_past = std::mem::replace(&mut self.is_past, true);
        let passed = self.require(function, is_pre, scope, facts);
        self.is_past = was_past;
        passed
    }

    /// Gives the paths on which the check passes.
    fn require(
        &mut self,
        function: FunId,
        is_pre: bool,
        scope: &[Term],
        facts: Vec<Fact>,
    ) -> Option<Vec<Vec<Fact>>> {
        let Some(formula) = self.contract(function, is_pre) else { return Some(vec![facts]) };
        let (passed, failed): (Vec<_>, Vec<_>) =
            self.formula(formula, scope, facts)?.into_iter().partition(|path| path.1);
        if !self.is_past {
            self.duties.failures.extend(failed.into_iter().map(|path| (Check { function, is_pre }, path.0)));
        }
        Some(passed.into_iter().map(|path| path.0).collect())
    }

    fn then<A, B>(
        &mut self,
        paths: Paths<A>,
        mut next: impl FnMut(&mut Self, Vec<Fact>, A) -> Paths<B>,
    ) -> Paths<B> {
        let mut all = Vec::new();
        for (facts, value) in paths? {
            self.fuel = self.fuel.checked_sub(1 + facts.len())?;
            all.extend(next(self, facts, value)?);
        }
        Some(all)
    }

    fn formula(&mut self, formula: &Formula, scope: &[Term], facts: Vec<Fact>) -> Paths<bool> {
        match &*formula.kind {
            FormulaKind::Constant(value) => Some(vec![(facts, *value)]),
            FormulaKind::Not(inner) => Some(
                self.formula(inner, scope, facts)?
                    .into_iter()
                    .map(|(facts, value)| (facts, !value))
                    .collect(),
            ),
            FormulaKind::Binary(connective, left, right) => {
                let paths = self.formula(left, scope, facts);
                self.then(paths, |this, facts, value| match (connective, value) {
                    (Connective::And, false) => Some(vec![(facts, false)]),
                    (Connective::Or, true) | (Connective::Imp, false) => Some(vec![(facts, true)]),
                    _ => this.formula(right, scope, facts),
                })
            }
            FormulaKind::Equal(left, right) => {
                let paths = self.exprs([left].into_iter().chain(right), scope, facts);
                self.then(paths, |this, facts, sides| {
                    let (a, b) = (sides[0], sides.get(1).copied().unwrap_or(this.logic.truth(true)));
                    let with = |fact: Fact| [&facts[..], &[fact]].concat();
                    Some(vec![(with(Fact::Equal(a, b)), true), (with(Fact::Differ(a, b)), false)])
                })
            }
        }
    }

    fn exprs<'e>(
        &mut self,
        mut exprs: impl Iterator<Item = &'e Expr>,
        scope: &[Term],
        facts: Vec<Fact>,
    ) -> Paths<Vec<Term>> {
        exprs.try_fold(vec![(facts, Vec::new())], |paths, expr| {
            self.then(Some(paths), |this, facts, values| {
                let paths = this.expr(expr, scope, facts)?.into_iter();
                Some(paths.map(|(facts, value)| (facts, [&values[..], &[value]].concat())).collect())
            })
        })
    }

    fn expr(&mut self, expr: &Expr, scope: &[Term], facts: Vec<Fact>) -> Paths<Term> {
        let paths = self.exprs(expr.arguments().iter(), scope, facts);
        self.then(paths, |this, facts, args| match expr.kind {
            ExprKind::Variable(index) => Some(vec![(facts, scope[index as usize])]),
            ExprKind::Constructor(ctor, _) => Some(vec![(facts, this.value(Head::Ctor(ctor), &args))]),
            ExprKind::Call(function, _) => {
                this.depth += 1;
                let paths = (this.depth < MAX_DEPTH).then(|| this.call(function, &args, facts))?;
                this.depth -= 1;
                paths
            }
        })
    }

    fn value(&mut self, head: Head, args: &[Term]) -> Term {
        let (logic, term) = (self.logic, self.logic.make(head, args));
        if logic.size(term) <= MAX_TERM_SIZE
            && logic.callee_of(term).is_none_or(|function| logic.ends[function])
        {
            return term;
        }
        *self.stand_ins.entry(term).or_insert_with(|| {
            let variable = logic.fresh(logic.shape_of(term));
            self.duties.stand_ins.extend((logic.size(term) <= MAX_TERM_SIZE).then_some((variable, term)));
            variable
        })
    }

    fn call(&mut self, function: FunId, args: &[Term], facts: Vec<Fact>) -> Paths<Term> {
        let is_checked = self.may_fail[function] && !self.is_past;
        let has_contract = self.logic.program.functions[function].has_contract();
        if !has_contract
            && self.roles.of[function] != Role::Anchor
            && (is_checked || !self.logic.ends[function])
        {
            return self.body(function, args, facts);
        }
        let result = self.value(Head::Call(function), args);
        if !is_checked {
            return Some(vec![(facts, result)]);
        }
        self.duties.callees.insert((function, self.logic.shapes_of(args)));
        let (scope, mut paths) = ([args, &[result]].concat(), Vec::new());
        for facts in self.require(function, true, args, facts)? {
            paths.extend(
                self.assume(function, false, &scope, facts)?.into_iter().map(|facts| (facts, result)),
            );
        }
        Some(paths)
    }

    fn body(&mut self, function: FunId, args: &[Term], facts: Vec<Fact>) -> Paths<Term> {
        self.then(self.logic.cases(function, args, facts), |this, facts, body| match body.expr {
            Some(expr) => this.expr(expr, &body.scope, facts),
            None => Some(vec![(facts, this.logic.truth(false))]),
        })
    }
}
