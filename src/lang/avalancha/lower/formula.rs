//! Lowers formulas to jumps, so that a failure can name the part that was false.

use super::Lowering;
use crate::functional::builder::BlockBuilder;
use crate::functional::data::Data;
use crate::functional::ir::{Atom, Block, End, Fact, Label, Note, OpKind, Site, Var};
use crate::lang::avalancha::ast::{Connective, FormulaKind};
use crate::lang::avalancha::checked::{Expr, ExprKind, Formula, Function};
use crate::support::threshold::Threshold;

/// How many named values a failure shows.
const MAX_SHOWN: usize = 12;
const PRE: &str = "? ";

/// A formula that must hold, and what to say if it does not.
pub struct Check<'c> {
    /// What it starts with in the source.
    sign: &'static str,
    verdict: String,
    subject: String,
    scope: &'c [Atom],
    shown: Vec<(&'c str, Atom)>,
}

impl<'c> Check<'c> {
    pub fn command() -> Self {
        Self {
            sign: "check ",
            verdict: "check failed".into(),
            subject: "this check".into(),
            scope: &[],
            shown: Vec::new(),
        }
    }

    pub fn pre(function: &Function<'c>, scope: &'c [Atom]) -> Self {
        Self::contract("pre", function, scope, |_| true)
    }

    /// Keeping an argument just to show it would stop the body from reusing its nodes.
    pub fn post(function: &Function<'c>, post: &Formula, scope: &'c [Atom]) -> Self {
        let mut is_kept = vec![false; scope.len()];
        is_kept[function.arity] = true;
        post.each_expr(&mut |expr| {
            if let ExprKind::Variable(index) = expr.kind {
                is_kept[index as usize] = true;
            }
        });
        Self::contract("post", function, scope, |index| is_kept[index])
    }

    fn contract(
        kind: &str,
        function: &Function<'c>,
        scope: &'c [Atom],
        is_shown: impl Fn(usize) -> bool,
    ) -> Self {
        let named = (0..scope.len()).filter(|&index| is_shown(index));
        Self {
            sign: if kind == "pre" { PRE } else { "! " },
            verdict: format!("{kind}({}) failed", function.name.text),
            subject: format!("the {kind}condition of `{}`", function.name),
            scope,
            shown: named
                .filter_map(|index| Some((function.contract_names[index]?, scope[index])))
                .take(MAX_SHOWN)
                .collect(),
        }
    }
}

/// What is known once `formula` has held: its conjuncts of the form `f(variables) == atom`.
pub fn facts(formula: &Formula) -> Vec<Fact> {
    let atom = |expr: &Expr| match &expr.kind {
        ExprKind::Variable(index) => Some(Atom::Var(Var(*index))),
        ExprKind::Constructor(ctor, fields) if fields.is_empty() => Some(Atom::Nullary(*ctor)),
        _ => None,
    };
    let fact = |left: &Expr, right: Option<&Expr>| {
        let ExprKind::Call(predicate, args) = &left.kind else { return None };
        let value = right.map_or(Some(Atom::TRUE), atom)?;
        Some(Fact { predicate: *predicate, args: args.iter().map(atom).collect::<Option<_>>()?, value })
    };
    let (mut facts, mut conjuncts) = (Vec::new(), vec![formula]);
    while let Some(conjunct) = conjuncts.pop().filter(|_| facts.len() < MAX_FACTS.get()) {
        match &*conjunct.kind {
            FormulaKind::Binary(Connective::And, left, right) => conjuncts.extend([right, left]),
            FormulaKind::Equal(left, right) => facts.extend(fact(left, right.as_ref())),
            _ => {}
        }
    }
    facts
}

/// Every call assumes all the facts of its callee.
const MAX_FACTS: Threshold = Threshold { usual: 32, shrunk: 0..2 };

impl Lowering<'_> {
    /// Goes on in `out` only if `formula` holds.
    pub(super) fn require(&mut self, out: &mut BlockBuilder, formula: &Formula, check: &Check) {
        let holds = self.function.fresh_label();
        self.tell(out, Note::Contract, check.sign, formula.span);
        let scope = self.insist(formula, check, holds);
        out.resume_at(holds, Vec::new(), scope);
        self.mark(out, Note::Held);
    }

    /// Jumps to `holds`, or fails with the smallest part that is to blame.
    fn insist(&mut self, formula: &Formula, check: &Check, holds: Label) -> Block {
        let negated = if let FormulaKind::Not(inner) = &*formula.kind { Some(&*inner.kind) } else { None };
        if let FormulaKind::Equal(left, right) = negated.unwrap_or(&formula.kind) {
            return self.compare(left, right.as_ref(), check.scope, |this, sides| {
                let mut ends = [End::goto(holds), this.failure(formula, check, sides)];
                if negated.is_some() {
                    ends.reverse();
                }
                ends
            });
        }
        let next = self.function.fresh_label();
        let (scope, body) = match &*formula.kind {
            FormulaKind::Binary(Connective::And, left, right) => {
                let (first, mut second) = (self.insist(left, check, next), BlockBuilder::default());
                self.mark(&mut second, Note::Claim);
                (first, second.then(self.insist(right, check, holds)))
            }
            FormulaKind::Binary(Connective::Imp, left, right) => {
                (self.test(left, check.scope, next, holds), self.insist(right, check, holds))
            }
            _ => (self.test(formula, check.scope, holds, next), self.failure(formula, check, &[]).into()),
        };
        End::join(next, Vec::new(), scope, body).into()
    }

    fn test(&mut self, formula: &Formula, scope: &[Atom], yes: Label, no: Label) -> Block {
        match &*formula.kind {
            FormulaKind::Constant(truth) => End::goto(if *truth { yes } else { no }).into(),
            FormulaKind::Not(inner) => self.test(inner, scope, no, yes),
            FormulaKind::Equal(left, right) => {
                self.compare(left, right.as_ref(), scope, |_, _| [yes, no].map(End::goto))
            }
            FormulaKind::Binary(connective, left, right) => {
                let undecided = self.function.fresh_label();
                let first = match connective {
                    Connective::And => self.test(left, scope, undecided, no),
                    Connective::Or => self.test(left, scope, yes, undecided),
                    Connective::Imp => self.test(left, scope, undecided, yes),
                };
                End::join(undecided, Vec::new(), first, self.test(right, scope, yes, no)).into()
            }
        }
    }

    /// `outcomes` gives what follows if the sides are equal, and if they are not.
    fn compare(
        &mut self,
        left: &Expr,
        right: Option<&Expr>,
        scope: &[Atom],
        outcomes: impl FnOnce(&mut Self, &[(&Expr, Atom)]) -> [End; 2],
    ) -> Block {
        let mut out = BlockBuilder::default();
        let sides: Vec<(&Expr, Atom)> =
            [left].into_iter().chain(right).map(|side| (side, self.expr(&mut out, side, scope))).collect();
        let (on, ctor) = match (sides[0].1, sides.get(1).map_or(Atom::TRUE, |side| side.1)) {
            (value, Atom::Nullary(ctor)) | (Atom::Nullary(ctor), value) => (value, ctor),
            (left, right) => (out.bind(&mut self.function, OpKind::Equal, [left, right]), Data::TRUE),
        };
        let [equal, different] = outcomes(self, &sides);
        out.finish(End::when(on, ctor, equal, different))
    }

    fn failure(&mut self, part: &Formula, check: &Check, sides: &[(&Expr, Atom)]) -> End {
        let is_news = |(side, value): &&(&Expr, Atom)| {
            value.var().is_some() && !matches!(side.kind, ExprKind::Variable(_))
        };
        let compared =
            sides.iter().filter(is_news).map(|&(side, value)| (self.source.quote(side.span), value));
        let (labels, values) =
            compared.chain(check.shown.iter().map(|&(name, value)| (name.into(), value))).unzip();
        let site = Site {
            position: self.source.locate(part.span),
            message: format!("{} failed: `{}` is false", check.subject, self.source.quote(part.span)),
            labels,
            verdict: Some(check.verdict.clone()),
            blames_caller: check.sign == PRE,
        };
        End::Fail(self.program.sites.push(site), values)
    }
}
