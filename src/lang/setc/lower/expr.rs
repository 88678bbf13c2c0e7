//! Lowers expressions. An operation converts its operands only once it has them all.

use super::{Lowering, Typed, layout};
use crate::imperative::ir::{Op, Operand, Stmt, Value};
use crate::imperative::operator::Comparison;
use crate::imperative::types::Type as Layout;
use crate::lang::setc::ast::{Binary, Expr, ExprKind, Type, Unary};
use crate::source::Span;

impl Lowering<'_> {
    pub(super) fn convert(&mut self, (value, from): Typed, to: Type, span: Span) -> Operand {
        let (op, may_fail) = match (from, to) {
            _ if from == to => return value,
            (_, Type::Elem) => (Op::ToElem, false),
            (_, Type::Set) => (Op::ToSet, true),
            (_, Type::Int) => (Op::ToInt, true),
            (_, Type::Float) => (Op::ToReal, from == Type::Elem),
        };
        self.out.op(
            layout(to),
            op,
            may_fail.then(|| self.at(span)).into_iter().chain([value]).collect::<Vec<_>>(),
        )
    }

    pub(super) fn expr_as(&mut self, expr: &Expr, wanted: Type) -> Operand {
        let value = self.expr(expr);
        self.convert(value, wanted, expr.span)
    }

    pub(super) fn expr(&mut self, expr: &Expr) -> Typed {
        match &*expr.kind {
            ExprKind::Int(number) => (Operand::Int32(*number), Type::Int),
            ExprKind::Float(number) => (Operand::Real(*number), Type::Float),
            ExprKind::Empty => (self.default_value(Type::Set, expr.span), Type::Set),
            ExprKind::Variable(name) => {
                let (place, of) = self.variable(*name);
                (self.out.bind(layout(of), Value::Load(place)), of)
            }
            ExprKind::Call(name, args) => {
                let (callee, function) = self.functions[&self.program.bindings[&name.span]];
                let args =
                    args.iter().zip(&function.params).map(|(arg, &(of, _))| self.expr_as(arg, of)).collect();
                (
                    self.out.bind(
                        layout(function.result),
                        Value::Call(callee, args, self.source.locate(name.span)),
                    ),
                    function.result,
                )
            }
            ExprKind::Assign(name, value) => {
                let value = self.expr(value);
                self.assign(*name, value, expr.span)
            }
            ExprKind::Exists(name, set) => {
                let operands = [self.at(expr.span), self.expr_as(set, Type::Set)];
                let member = self.out.op(Layout::Elem, Op::OldestMember, operands);
                self.assign(*name, (member, Type::Elem), expr.span)
            }
            ExprKind::Unary(sign @ (Unary::Plus | Unary::Minus), inner) => {
                let (value, of) = self.expr(inner);
                self.expect_number(&(value.clone(), of), expr.span);
                (if *sign == Unary::Minus { self.out.op(layout(of), Op::Negate, [value]) } else { value }, of)
            }
            ExprKind::Binary(Binary::Arithmetic(op), left, right) => {
                let (operands, of) = self.alike(left, right, true, expr.span);
                let at = (*op == Op::Divide).then(|| self.at(expr.span));
                (self.out.op(layout(of), *op, at.into_iter().chain(operands).collect::<Vec<_>>()), of)
            }
            ExprKind::Binary(change @ (Binary::Add | Binary::Remove), value, set) => {
                let operands = self.membership(value, set, expr.span);
                let set = operands[2].clone();
                self.out
                    .effect(if *change == Binary::Add { Op::AddMember } else { Op::RemoveMember }, operands);
                (set, Type::Set)
            }
            ExprKind::Unary(..) | ExprKind::Binary(..) => {
                let truth = self.condition(expr);
                (self.out.op(Layout::Int32, Op::ToInt, [truth]), Type::Int)
            }
        }
    }

    /// Whether `expr` counts as true.
    pub(super) fn condition(&mut self, expr: &Expr) -> Operand {
        let (op, operands) = match &*expr.kind {
            ExprKind::Unary(Unary::Not, inner) => (Op::Opposite, vec![self.condition(inner)]),
            ExprKind::Unary(Unary::IsSet, inner) => (Op::IsSet, vec![self.expr_as(inner, Type::Elem)]),
            ExprKind::Binary(Binary::In, value, set) => {
                (Op::IsMember, self.membership(value, set, expr.span).into())
            }
            ExprKind::Binary(Binary::Compare(comparison), left, right) => {
                let orders = !matches!(comparison, Comparison::Equal | Comparison::Unequal);
                let (operands, _) = self.alike(left, right, orders, expr.span);
                (Op::Compare(*comparison), operands.into())
            }
            ExprKind::Binary(operator @ (Binary::And | Binary::Or), left, right) => {
                return self.short_circuit(*operator, left, right);
            }
            _ => (Op::IsTrue, vec![self.expr(expr).0]),
        };
        self.out.op(Layout::Bool, op, operands)
    }

    fn short_circuit(&mut self, operator: Binary, left: &Expr, right: &Expr) -> Operand {
        let (first, bool) = (self.condition(left), self.out.types.id(Layout::Bool));
        let truth = self.out.local("", bool);
        self.out.push(Stmt::Let(truth, first.into()));
        self.out.open();
        let second = self.condition(right);
        self.out.push(Stmt::Store(truth.into(), second.into()));
        self.out.close_as(|rest| {
            if operator == Binary::And {
                Stmt::If(Operand::Local(truth), rest, Vec::new())
            } else {
                Stmt::If(Operand::Local(truth), Vec::new(), rest)
            }
        });
        Operand::Local(truth)
    }

    /// Two operands, in the type where they meet.
    fn alike(&mut self, left: &Expr, right: &Expr, are_numbers: bool, span: Span) -> ([Operand; 2], Type) {
        let operands = [self.expr(left), self.expr(right)];
        let of = operands[0].1.with(operands[1].1);
        operands.iter().filter(|_| are_numbers).for_each(|operand| self.expect_number(operand, span));
        (operands.map(|operand| self.convert(operand, of, span)), of)
    }

    fn expect_number(&mut self, (value, of): &Typed, span: Span) {
        if *of == Type::Elem {
            self.out.effect(Op::ExpectNumber, [self.at(span), value.clone()]);
        }
    }

    fn membership(&mut self, value: &Expr, set: &Expr, span: Span) -> [Operand; 3] {
        [self.at(span), self.expr_as(value, Type::Elem), self.expr_as(set, Type::Set)]
    }
}
