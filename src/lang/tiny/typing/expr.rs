//! The typing rules of expressions.

use super::Typer;
use crate::lang::tiny::ast::{self, Comparison, ExprKind as Written, Literal, Operator};
use crate::lang::tiny::bind::Kind;
use crate::lang::tiny::typed::{Expr, ExprKind, VarId};
use crate::lang::tiny::types::{Type, TypeId};
use crate::source::{Diagnostic, Name, Span, closest};

type Typing = Result<(ExprKind, TypeId), Diagnostic>;

impl Typer<'_, '_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Option<Expr> {
        let operands: Vec<Option<Expr>> = expr.kind.operands().map(|operand| self.expr(operand)).collect();
        let mut operands = operands.into_iter().collect::<Option<Vec<Expr>>>()?.into_iter();
        let (mut next, span) = (|| operands.next().expect("each operand was typed"), expr.span);
        let typing = match &*expr.kind {
            Written::Literal(literal) => Ok((ExprKind::Literal(literal.clone()), type_of(literal))),
            Written::Name(name) => {
                let id = VarId(self.named(*name, Kind::Variable)?);
                let variable = &mut self.program.variables[id];
                variable.is_captured |= variable.owner != self.current;
                Ok((ExprKind::Variable(id), variable.of))
            }
            Written::Assign(..) => self.assignment(span, next(), next()),
            Written::Binary(operator, ..) => self.binary(span, *operator, next(), next()),
            Written::Negate(_) => self.unary(span, next(), "`-` takes a number", ExprKind::Negate, |of| {
                of.is_number().then_some(of)
            }),
            Written::Not(_) => self.unary(span, next(), "`not` takes a bool", ExprKind::Not, |of| {
                (of == TypeId::BOOL).then_some(of)
            }),
            Written::Target(_) => self.unary(span, next(), "`^` takes a pointer", ExprKind::Target, |of| {
                self.program.types.target(of)
            }),
            Written::Index(..) => self.index(span, next(), next()),
            Written::Field(_, name) => self.field(next(), *name),
        };
        match typing {
            Ok((kind, of)) => Some(Expr { kind: kind.into(), of, span }),
            Err(error) => self.refuse(error),
        }
    }

    fn mismatch(&self, span: Span, rule: &str, operands: &[&Expr]) -> Diagnostic {
        let found: Vec<String> =
            operands.iter().map(|operand| self.program.types.describe(operand.of)).collect();
        Diagnostic::error(span, format!("{rule}, not {}", found.join(" and ")))
    }

    fn unary(
        &self,
        span: Span,
        operand: Expr,
        rule: &str,
        build: fn(Expr) -> ExprKind,
        result: impl Fn(TypeId) -> Option<TypeId>,
    ) -> Typing {
        let of = result(operand.of).ok_or_else(|| self.mismatch(span, rule, &[&operand]))?;
        Ok((build(operand), of))
    }

    fn assignment(&self, span: Span, place: Expr, value: Expr) -> Typing {
        let (types, of) = (&self.program.types, place.of);
        if !place.is_designator() {
            return Err(Diagnostic::error(span, "the left side of `=` must be a variable, or a part of one"));
        }
        if !types.fits(of, value.of, false) {
            return Err(Diagnostic::error(
                span,
                format!("cannot assign {} to {}", types.describe(value.of), types.describe(of)),
            ));
        }
        Ok((ExprKind::Assign(place, value.towards(of)), of))
    }

    fn binary(&self, span: Span, operator: Operator, left: Expr, right: Expr) -> Typing {
        let both = |holds: &dyn Fn(TypeId) -> bool| holds(left.of) && holds(right.of);
        let (numbers, bools) = (both(&TypeId::is_number), both(&|of| of == TypeId::BOOL));
        let ordered = numbers || bools || both(&|of| of == TypeId::TEXT);
        let common = if both(&|of| of == TypeId::INT) { TypeId::INT } else { TypeId::REAL };
        let (is_right, of, rule) = match operator {
            Operator::Remainder => (common == TypeId::INT, common, "`%` takes two ints"),
            Operator::And | Operator::Or => (bools, TypeId::BOOL, "`and` and `or` take two bools"),
            Operator::Compare(Comparison::Equal | Comparison::Unequal) => {
                let pointers = both(&|of| of == TypeId::NULL || self.program.types.target(of).is_some());
                (
                    ordered || pointers,
                    TypeId::BOOL,
                    "`==` and `!=` take two numbers, bools, strings or pointers",
                )
            }
            Operator::Compare(_) => {
                (ordered, TypeId::BOOL, "this comparison takes two numbers, bools or strings")
            }
            _ => (numbers, common, "arithmetic takes two numbers"),
        };
        if is_right {
            return Ok((ExprKind::Binary(operator, left.towards(common), right.towards(common)), of));
        }
        let trap = "`and` and `or` bind tighter than `+` and comparisons: write `(a < b) and (c < d)`";
        Err(self
            .mismatch(span, rule, &[&left, &right])
            .maybe_help(matches!(operator, Operator::And | Operator::Or).then_some(trap)))
    }

    fn index(&self, span: Span, array: Expr, index: Expr) -> Typing {
        match self.program.types.0[array.of] {
            Type::Array(item, length) if index.of == TypeId::INT => {
                Ok((ExprKind::Index(array, index, length), item))
            }
            _ => Err(self.mismatch(span, "indexing takes an array and an int", &[&array, &index])),
        }
    }

    fn field(&mut self, record: Expr, name: Name) -> Typing {
        let declared = self.fields.get(&(record.of, name.text)).copied();
        declared.into_iter().for_each(|declared| self.symbols.refer(name.span, declared));
        let types = &self.program.types;
        let Type::Struct(fields) = &types.0[record.of] else {
            let help = types.target(record.of).map(|_| format!("follow the pointer first: `^.{name}`"));
            return Err(self.mismatch(name.span, "only a struct has fields", &[&record]).maybe_help(help));
        };
        match fields.get_full(name.text) {
            Some((index, _, &of)) => Ok((ExprKind::Field(record, index), of)),
            None => Err(Diagnostic::error(
                name.span,
                format!("{} has no field `{name}`", types.describe(record.of)),
            )
            .suggest(closest(name.text, fields.keys().copied(), self.errors.len()))),
        }
    }
}

fn type_of(literal: &Literal) -> TypeId {
    match literal {
        Literal::Int(_) => TypeId::INT,
        Literal::Real(_) => TypeId::REAL,
        Literal::Bool(_) => TypeId::BOOL,
        Literal::Text(_) => TypeId::TEXT,
        Literal::Null => TypeId::NULL,
    }
}
