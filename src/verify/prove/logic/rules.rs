//! Finds the rule that applies to a call whose arguments are only partly known.

use std::rc::Rc;

use super::{Fact, Head, Logic, Term};
use crate::functional::data::CtorId;
use crate::functional::ir::FunId;
use crate::functional::matching::Pattern;
use crate::lang::avalancha::checked::{Expr, ExprKind};

const MAX_CASES: usize = 600;

/// Whether a term starts with a constructor.
pub enum Test {
    Yes(Rc<[Term]>),
    No,
    Unknown,
}

pub enum Choice<'p> {
    Made(Body<'p>),
    /// It depends on whether this term starts with this constructor.
    Blocked(Term, CtorId),
}

pub struct Body<'p> {
    /// `None` if no rule matches, which gives `False`.
    pub expr: Option<&'p Expr>,
    pub scope: Vec<Term>,
}

type Tester<'t> = &'t mut dyn FnMut(Term, CtorId) -> Test;

/// Whether the patterns may match. They do if nothing is `blocked` either.
fn may_match(
    patterns: &[Pattern],
    terms: &[Term],
    test: Tester,
    scope: &mut Vec<Term>,
    blocked: &mut Option<(Term, CtorId)>,
) -> bool {
    patterns.iter().zip(terms).all(|(pattern, &term)| {
        match pattern {
            Pattern::Any => {}
            Pattern::Bind => scope.push(term),
            Pattern::Ctor(ctor, inner) => match test(term, *ctor) {
                Test::Yes(fields) => return may_match(inner, &fields, test, scope, blocked),
                Test::No => return false,
                Test::Unknown => _ = blocked.get_or_insert((term, *ctor)),
            },
        }
        true
    })
}

impl<'p> Logic<'p> {
    pub fn choose(&self, function: FunId, args: &[Term], test: Tester) -> Choice<'p> {
        for rule in &self.program.functions[function].rules {
            let (mut scope, mut blocked) = (Vec::new(), None);
            if may_match(&rule.patterns, args, test, &mut scope, &mut blocked) {
                let made = Choice::Made(Body { expr: Some(&rule.body), scope });
                return blocked.map_or(made, |(term, ctor)| Choice::Blocked(term, ctor));
            }
        }
        Choice::Made(Body { expr: None, scope: Vec::new() })
    }

    pub fn term_of(&self, expr: &Expr, scope: &[Term]) -> Term {
        let head = match expr.kind {
            ExprKind::Variable(index) => return scope[index as usize],
            ExprKind::Constructor(ctor, _) => Head::Ctor(ctor),
            ExprKind::Call(function, _) => Head::Call(function),
        };
        self.make(head, &expr.arguments().iter().map(|arg| self.term_of(arg, scope)).collect::<Vec<_>>())
    }

    pub fn result_of(&self, body: &Body) -> Term {
        body.expr.map_or_else(|| self.truth(false), |expr| self.term_of(expr, &body.scope))
    }

    /// What the term itself, its shape and the facts, as they are written, say.
    pub fn test(&self, term: Term, ctor: CtorId, facts: &[Fact]) -> Test {
        let built = |fact: &Fact| match *fact {
            Fact::Equal(a, b) if a == term && self.ctor_of(b).is_some() => Some(b),
            _ => None,
        };
        let is_excluded = |fact: &Fact| match *fact {
            Fact::IsNot(a, other) => (a, other) == (term, ctor),
            Fact::Differ(a, b) => a == term && self.ctor_of(b) == Some(ctor) && self.size(b) == 1,
            Fact::Equal(..) => false,
        };
        match self.ctor_of(term).map(|_| term).or_else(|| facts.iter().find_map(built)) {
            Some(built) if self.ctor_of(built) == Some(ctor) => Test::Yes(self.args(built)),
            None if self.shapes.admits(self.shape_of(term), ctor) && !facts.iter().any(is_excluded) => {
                Test::Unknown
            }
            _ => Test::No,
        }
    }

    /// The constructor with new variables for its fields, as a case of the term.
    pub fn case_of(&self, term: Term, ctor: CtorId) -> Term {
        let field = |index| self.fresh(self.shapes.field(self.shape_of(term), ctor, index));
        self.make(Head::Ctor(ctor), &(0..self.arity(ctor)).map(field).collect::<Vec<_>>())
    }

    /// Each way that a call can go, with the facts that then hold. `None` if there are too many.
    pub fn cases(
        &self,
        function: FunId,
        args: &[Term],
        facts: Vec<Fact>,
    ) -> Option<Vec<(Vec<Fact>, Body<'p>)>> {
        let (mut found, mut pending) = (Vec::new(), vec![facts]);
        while let Some(facts) = pending.pop() {
            match self.choose(function, args, &mut |term, ctor| self.test(term, ctor, &facts)) {
                _ if found.len() + pending.len() > MAX_CASES => return None,
                Choice::Made(body) => found.push((facts, body)),
                Choice::Blocked(term, ctor) => {
                    let other = [&facts[..], &[Fact::IsNot(term, ctor)]].concat();
                    let is_left = |&ctor: &CtorId| !matches!(self.test(term, ctor, &other), Test::No);
                    if self.shapes.ctors(self.shape_of(term)).is_none_or(|ctors| ctors.iter().any(is_left)) {
                        pending.push(other);
                    }
                    pending.push([facts, vec![Fact::Equal(term, self.case_of(term, ctor))]].concat());
                }
            }
        }
        Some(found)
    }
}
