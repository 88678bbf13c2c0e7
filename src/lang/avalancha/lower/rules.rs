//! Lowers a function's rules: the decision tree, and one join point for each rule's body.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::formula::Check;
use crate::functional::builder::BlockBuilder;
use crate::functional::ir::{Atom, Block, Case, End, Function, Label, Note, OpKind};
use crate::functional::matching::{Pattern, Place, Tree};
use crate::lang::avalancha::checked::{self, ExprKind, Formula, Rule};

/// Where the leaves of a decision tree lead.
struct Leaves {
    places: FxHashMap<Place, Atom>,
    rules: Vec<Label>,
}

impl Lowering<'_> {
    pub(super) fn rules(mut self, function: &checked::Function, post: Option<&Formula>) -> Function {
        let mut args = self.function.arguments();
        let exit = post.map(|_| self.function.fresh_label());
        let rules = function.rules.iter().map(|_| self.function.fresh_label()).collect();
        let mut leaves = Leaves { places: args.iter().copied().enumerate().collect(), rules };
        let mut body = self.matcher(&function.matcher, &mut leaves, exit);
        for (rule, label) in function.rules.iter().zip(leaves.rules) {
            body = End::join(label, Vec::new(), body, self.rule(rule, exit));
        }
        let mut out = BlockBuilder::default();
        self.title(&mut out, function.name.text);
        let (Some(post), Some(exit)) = (post, exit) else { return self.function.finish(out.finish(body)) };

        let result = self.function.vars.push(function.contract_names[function.arity].map(Into::into));
        args.push(Atom::Var(result));
        out.resume_at(exit, vec![result], body.into());
        self.require(&mut out, post, &Check::post(function, post, &args));
        self.function.finish(out.finish(End::Return(Atom::Var(result))))
    }

    fn matcher(&mut self, tree: &Tree, leaves: &mut Leaves, exit: Option<Label>) -> End {
        let give = |value| exit.map_or(End::Return(value), |exit| End::Jump(exit, vec![value]));
        if !self.program.is_narrated {
            return self.tree(tree, leaves, &give(Atom::FALSE));
        }
        let (missed, mut out) = (self.function.fresh_label(), BlockBuilder::default());
        let result = out.bind(&mut self.function, OpKind::Note(Note::NoRule), []);
        End::join(missed, Vec::new(), self.tree(tree, leaves, &End::goto(missed)), out.finish(give(result)))
    }

    fn tree(&mut self, tree: &Tree, leaves: &mut Leaves, no_match: &End) -> End {
        match tree {
            Tree::Rule(rule) => End::goto(leaves.rules[*rule]),
            Tree::NoMatch => no_match.clone(),
            Tree::Either(first, second) => {
                let retry = self.function.fresh_label();
                End::join(
                    retry,
                    Vec::new(),
                    self.tree(first, leaves, &End::goto(retry)),
                    self.tree(second, leaves, no_match),
                )
            }
            Tree::Test { place, arms, default } => {
                let on = leaves.places[place];
                let arms = arms.iter().map(|arm| {
                    let mut stmts = Vec::new();
                    for (place, index) in arm.fields.clone().zip(0..) {
                        leaves.places.insert(
                            place,
                            self.function.bind(&mut stmts, OpKind::Field(arm.ctor, index), [on]),
                        );
                    }
                    (arm.ctor, Block { stmts, end: self.tree(&arm.tree, leaves, no_match) })
                });
                let arms = arms.collect();
                End::Case(Case {
                    on,
                    arms,
                    default: Some(Box::new(self.tree(default, leaves, no_match).into())),
                })
            }
        }
    }

    /// The body reads its variables from the arguments again, so any leaf can jump to it.
    fn rule(&mut self, rule: &Rule, exit: Option<Label>) -> Block {
        let (mut out, mut scope) = (BlockBuilder::default(), Vec::new());
        self.tell(&mut out, Note::Step, "", rule.head.to(rule.body.span));
        for (pattern, arg) in rule.patterns.iter().zip(self.function.arguments()) {
            self.destructure(&mut out, pattern, arg, &mut scope);
        }
        for (var, &name) in scope.iter().filter_map(|atom| atom.var()).zip(&rule.variables) {
            self.function.vars[var].get_or_insert_with(|| name.into());
        }
        let end = match (&rule.body.kind, exit) {
            (ExprKind::Call(callee, args), None) => {
                End::Tail(self.call(&mut out, rule.body.span, *callee, args, &scope))
            }
            (_, None) => End::Return(self.expr(&mut out, &rule.body, &scope)),
            (_, Some(exit)) => End::Jump(exit, vec![self.expr(&mut out, &rule.body, &scope)]),
        };
        out.finish(end)
    }

    fn destructure(&mut self, out: &mut BlockBuilder, pattern: &Pattern, value: Atom, scope: &mut Vec<Atom>) {
        match pattern {
            Pattern::Any => {}
            Pattern::Bind => scope.push(value),
            Pattern::Ctor(ctor, fields) => {
                for (pattern, index) in fields.iter().zip(0..) {
                    let field = out.bind(&mut self.function, OpKind::Field(*ctor, index), [value]);
                    self.destructure(out, pattern, field, scope);
                }
            }
        }
    }
}
