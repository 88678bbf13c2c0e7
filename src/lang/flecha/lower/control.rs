//! Lowers the expressions that branch: `if`, `case` and the boolean operators.

use rustc_hash::FxHashSet;

use super::{Exit, Lowering, give};
use crate::functional::builder::BlockBuilder;
use crate::functional::data::Data;
use crate::functional::ir::{Atom, Block, Case, End, Kind, Note, OpKind, ScalarOp, Site};
use crate::lang::flecha::ast::{Binary, Branch, Expr, ExprKind, Unary};
use crate::source::{Source, Span};

impl<'s> Lowering<'_, 's> {
    /// `None`, with nothing done, if `expr` does not branch.
    pub(super) fn branching(&mut self, out: &mut BlockBuilder, expr: &Expr<'s>, exit: Exit) -> Option<End> {
        let [yes, no] = [Atom::TRUE, Atom::FALSE].map(|truth| Block::from(give(exit, truth)));
        Some(match &*expr.kind {
            ExprKind::If(condition, then, otherwise) => {
                let on = self.value(out, condition);
                let arms = [(then, "True"), (otherwise, "False")].map(|(arm, truth)| {
                    let mut out = BlockBuilder::default();
                    self.tell(&mut out, condition.span, |source| {
                        format!("{} is {truth}", source.quote(condition.span))
                    });
                    out.then(self.block(arm, exit))
                });
                self.decide(on, condition.span, arms)
            }
            ExprKind::Unary(Unary::Not, inner) => {
                let on = self.value(out, inner);
                self.decide(on, inner.span, [no, yes])
            }
            ExprKind::Binary(Binary::Ne, at, left, right) => {
                let operands = [self.value(out, left), self.value(out, right)];
                End::when(self.scalar(out, ScalarOp::Same, *at, &operands), Data::TRUE, no, yes)
            }
            ExprKind::Binary(operator @ (Binary::And | Binary::Or), _, left, right) => {
                let on = self.value(out, left);
                let mut undecided = BlockBuilder::default();
                let second = self.value(&mut undecided, right);
                let undecided = undecided.finish(self.decide(second, right.span, [yes.clone(), no.clone()]));
                self.decide(
                    on,
                    left.span,
                    if *operator == Binary::And { [undecided, no] } else { [yes, undecided] },
                )
            }
            ExprKind::Case(on, branches) => {
                let value = self.value(out, on);
                self.case(value, on.span, branches, exit)
            }
            _ => return None,
        })
    }

    fn tell(&mut self, out: &mut BlockBuilder, span: Span, text: impl FnOnce(&Source) -> String) {
        let site = || Site::saying(format!("line {}: {}", self.source.line(span), text(self.source)));
        out.note(&mut self.current.function, self.program.note(Note::Step, site));
    }

    fn decide(&mut self, on: Atom, span: Span, [then, otherwise]: [Block; 2]) -> End {
        let default = self.failure(span, "expected True or False, found ", on);
        End::Case(Case {
            on,
            arms: vec![(Data::TRUE, then), (Data::FALSE, otherwise)],
            default: Some(default.into()),
        })
    }

    fn failure(&mut self, span: Span, message: &str, value: Atom) -> Block {
        let site = Site {
            position: self.source.locate(span),
            message: message.into(),
            labels: vec!["value".into()],
            ..Site::default()
        };
        End::Fail(self.program.sites.push(site), vec![value]).into()
    }

    fn case(&mut self, on: Atom, span: Span, branches: &[Branch<'s>], exit: Exit) -> End {
        let (mut arms, mut kinds, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for branch in branches {
            let ctor = self.program.data.ctor(branch.ctor.text, branch.variables.len());
            if !seen.insert(ctor) {
                continue;
            }
            let mut out = BlockBuilder::default();
            self.tell(&mut out, branch.span, |source| source.quote(branch.span));
            for (&variable, index) in branch.variables.iter().zip(0..) {
                let field = self.bind(&mut out, OpKind::Field(ctor, index), [on]);
                self.name(variable, field);
            }
            let end = self.finish(&mut out, &branch.body, exit);
            let mut body = out.finish(end);
            // Such a branch takes a kind of value, besides the structure of that name.
            if let Some(kind) = kind_named(branch.ctor.text).filter(|_| branch.variables.is_empty()) {
                let label = self.current.function.fresh_label();
                kinds.push((kind, label, std::mem::replace(&mut body, End::goto(label).into())));
            }
            arms.push((ctor, body));
        }
        let default = kinds.iter().fold(
            self.failure(span, "no branch matches ", on),
            |otherwise, &(kind, label, _)| {
                let mut out = BlockBuilder::default();
                let is_kind = self.bind(&mut out, OpKind::Is(kind), [on]);
                out.finish(End::when(is_kind, Data::TRUE, End::goto(label), otherwise))
            },
        );
        let case = End::Case(Case { on, arms, default: Some(default.into()) });
        kinds.into_iter().fold(case, |scope, (_, label, body)| End::join(label, Vec::new(), scope, body))
    }
}

fn kind_named(name: &str) -> Option<Kind> {
    [("Int", Kind::Int), ("Char", Kind::Char), ("Closure", Kind::Closure)]
        .iter()
        .find(|known| known.0 == name)
        .map(|known| known.1)
}
