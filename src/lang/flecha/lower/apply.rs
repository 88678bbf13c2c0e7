//! Lowers applications, keeping their order of effects.
//!
//! In `f a b`, the call `f a` comes before `b` is evaluated. Arguments are passed together only where
//! that cannot show: `f` is known to want them all, or evaluating the later ones does nothing.

use super::Lowering;
use crate::functional::builder::BlockBuilder;
use crate::functional::ir::{Atom, End, MAX_APPLIED, Note, Op, OpKind, ScalarOp, Site};
use crate::lang::flecha::ast::{Expr, ExprKind};
use crate::lang::flecha::resolve::Binding;
use crate::source::{Name, Span};

/// The last call is left to the caller, for whom it may be a tail call.
pub enum Applied {
    Value(Atom),
    Call(Op),
}

impl<'s> Lowering<'_, 's> {
    pub(super) fn complete(&mut self, out: &mut BlockBuilder, applied: Applied) -> Atom {
        match applied {
            Applied::Value(value) => value,
            Applied::Call(call) => self.bind(out, call.kind, call.args),
        }
    }

    pub(super) fn apply(
        &mut self,
        out: &mut BlockBuilder,
        head: &Expr<'s>,
        mut args: &[Expr<'s>],
    ) -> Applied {
        let mut applied = match (&*head.kind, self.binding_of(head)) {
            (ExprKind::Constructor(name), _) => {
                let (ctor, fields) =
                    (self.program.data.ctor(name, args.len()), self.take(out, &mut args, usize::MAX));
                Applied::Value(self.construct(out, ctor, fields))
            }
            (_, Some(printer @ (Binding::PrintInt | Binding::PrintChar))) => {
                let op = if matches!(printer, Binding::PrintInt) {
                    ScalarOp::WriteInt
                } else {
                    ScalarOp::WriteChar
                };
                let value = self.take(out, &mut args, 1)[0];
                Applied::Value(self.print(out, op, head.span, value))
            }
            _ => Applied::Value(self.value(out, head)),
        };
        while !args.is_empty() {
            let function = self.complete(out, applied);
            let closure = if let Atom::Nullary(ctor) = function {
                self.program.data.closure(ctor).zip(Some(ctor))
            } else {
                None
            };
            applied = match closure {
                Some(((_, missing), ctor)) if missing > args.len() => {
                    let (ctor, held) =
                        (self.program.data.extended(ctor, args.len()), self.take(out, &mut args, usize::MAX));
                    Applied::Value(self.construct(out, ctor, held))
                }
                Some(((id, missing), _)) => {
                    Applied::Call(Op::new(OpKind::Call(id), self.take(out, &mut args, missing)))
                }
                None => {
                    let count = 1 + args[1..]
                        .iter()
                        .take(MAX_APPLIED - 1)
                        .take_while(|arg| self.is_inert(arg))
                        .count();
                    let given = self.take(out, &mut args, count);
                    Applied::Call(Op::new(
                        OpKind::Apply,
                        [&[self.site(head.span), function], &given[..]].concat(),
                    ))
                }
            };
            if matches!(applied, Applied::Call(_)) {
                let note = self.program.note(Note::Call, || Site::at(self.source.locate(head.span)));
                out.note(&mut self.current.function, note);
            }
        }
        applied
    }

    /// Evaluates up to `count` arguments.
    fn take(&mut self, out: &mut BlockBuilder, args: &mut &[Expr<'s>], count: usize) -> Vec<Atom> {
        let taken = args.split_off(..count.min(args.len())).unwrap_or_default();
        taken.iter().map(|arg| self.value(out, arg)).collect()
    }

    fn binding_of(&self, expr: &Expr) -> Option<Binding> {
        if let ExprKind::Variable(name) = *expr.kind { Some(self.checked.bindings[&name.span]) } else { None }
    }

    fn is_inert(&self, expr: &Expr) -> bool {
        match &*expr.kind {
            ExprKind::Variable(_) => {
                !matches!(self.binding_of(expr), Some(Binding::Global(index)) if self.may_be_read_early(index))
            }
            ExprKind::Constructor(_)
            | ExprKind::Number(_)
            | ExprKind::Char(_)
            | ExprKind::Text(_)
            | ExprKind::Lambda(..) => true,
            _ => false,
        }
    }

    fn print(&mut self, out: &mut BlockBuilder, op: ScalarOp, span: Span, value: Atom) -> Atom {
        self.scalar(out, op, span, &[value]);
        Atom::Nullary(self.program.data.ctor("Unit", 0))
    }

    /// A built-in as a value: a function of its own, so that an error points at this mention.
    pub(super) fn printer(&mut self, name: Name, op: ScalarOp) -> Atom {
        let closure = self.declare(name, 0, 1);
        let function = self.headed(name, [None]);
        let outer = std::mem::replace(&mut self.current.function, function);
        let mut out = BlockBuilder::default();
        self.title(&mut out, name.text, 0);
        let unit = self.print(&mut out, op, name.span, self.current.function.arguments()[0]);
        let id = self.function_of(closure);
        self.program.functions[id] =
            std::mem::replace(&mut self.current.function, outer).finish(out.finish(End::Return(unit)));
        Atom::Nullary(closure)
    }
}
