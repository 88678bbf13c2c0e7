//! Lowers expressions. Each value is taken before the next operand is evaluated.

use super::Lowering;
use crate::imperative::ir::{Op, Operand, Place, Stmt, Value};
use crate::lang::tiny::ast::{Literal, Operator};
use crate::lang::tiny::typed::{Expr, ExprKind};
use crate::support::threshold::Threshold;

/// A longer chain of fields and indices is cut, so that no C++ expression is deep.
const MAX_CHAIN: Threshold = Threshold { usual: 8, shrunk: 0..2 };

impl Lowering<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Operand {
        let value = match &*expr.kind {
            ExprKind::Literal(Literal::Int(number)) => return Operand::Int32(*number),
            ExprKind::Literal(Literal::Real(number)) => return Operand::Real(*number),
            ExprKind::Literal(Literal::Bool(truth)) => return Operand::Bool(*truth),
            ExprKind::Literal(Literal::Text(text)) => return Operand::Text(text.clone()),
            ExprKind::Literal(Literal::Null) => return Operand::Null,
            ExprKind::Negate(inner) => Value::Op(Op::Negate, vec![self.value(inner)]),
            ExprKind::Not(inner) => Value::Op(Op::Opposite, vec![self.value(inner)]),
            ExprKind::ToReal(inner) => Value::Op(Op::ToReal, vec![self.value(inner)]),
            ExprKind::Binary(operator, left, right) => {
                let at =
                    matches!(operator, Operator::Divide | Operator::Remainder).then(|| self.at(expr.span));
                Value::Op(
                    op(*operator),
                    at.into_iter().chain([self.value(left), self.value(right)]).collect(),
                )
            }
            _ => Value::Load(self.place(expr)),
        };
        self.out.bind(self.out.types.get(self.layouts[expr.of]).clone(), value)
    }

    /// The place of a designator, or the one that an assignment has stored to.
    pub(super) fn place(&mut self, expr: &Expr) -> Place {
        let of = self.layouts[expr.of];
        let place = match &*expr.kind {
            ExprKind::Variable(variable) => self.variable(*variable),
            ExprKind::Field(record, index) => Place::Field(self.place(record).into(), *index),
            ExprKind::Index(array, index, length) => {
                let (array, index) = (self.place(array), self.value(index));
                self.out.effect(
                    Op::CheckIndex,
                    [self.at(expr.span), index.clone(), Operand::Int32(*length as i32)],
                );
                Place::Item(array.into(), index)
            }
            ExprKind::Target(pointer) => {
                let address = self.value(pointer);
                self.out.effect(Op::CheckPointer, [self.at(expr.span), address.clone()]);
                Place::Target(address, of)
            }
            ExprKind::Assign(target, source) => {
                let target = self.place(target);
                if self.program.types.is_aggregate(expr.of) {
                    let source = (self.place(source), self.layouts[source.of]);
                    self.copy((target.clone(), of), source);
                } else {
                    let value = self.value(source);
                    self.out.push(Stmt::Store(target.clone(), value.into()));
                }
                target
            }
            _ => unreachable!("typing allows no other expression where a place is needed"),
        };
        if chain(&place) > MAX_CHAIN.get() { Place::Target(self.address(place), of) } else { place }
    }
}

fn chain(place: &Place) -> usize {
    if let Place::Field(whole, _) | Place::Item(whole, _) = place { 1 + chain(whole) } else { 0 }
}

fn op(operator: Operator) -> Op {
    match operator {
        Operator::Add => Op::Add,
        Operator::Subtract => Op::Subtract,
        Operator::Multiply => Op::Multiply,
        Operator::Divide => Op::Divide,
        Operator::Remainder => Op::Remainder,
        Operator::And => Op::Both,
        Operator::Or => Op::Either,
        Operator::Compare(comparison) => Op::Compare(comparison),
    }
}
