//! Binding: links each use of a name to its declaration.

use rustc_hash::FxHashMap;

use super::ast::{Block, Declaration, Expr, ExprKind, Instruction, Type, TypeKind, Typed};
use crate::source::symbols::{Kind as Symbol, Reach, Symbols};
use crate::source::{Diagnostics, Name, Scopes, Span};
use crate::support::text::comma_separated;

/// From the span of a use: the span of the declared name, and what it declares.
pub type Bindings = FxHashMap<Span, (Span, Kind)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Variable,
    Type,
    Procedure,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Variable => "a variable",
            Self::Type => "a type",
            Self::Procedure => "a procedure",
        }
    }
}

pub fn bind<'s>(program: &Block<'s>, symbols: &mut Symbols<'s>) -> (Bindings, Diagnostics) {
    let mut binder = Binder { symbols: std::mem::take(symbols), ..Binder::default() };
    binder.block(program);
    *symbols = binder.symbols;
    (binder.bindings, binder.errors)
}

#[derive(Default)]
struct Binder<'s> {
    scopes: Scopes<'s, Kind>,
    bindings: Bindings,
    errors: Diagnostics,
    symbols: Symbols<'s>,
}

impl<'s> Binder<'s> {
    fn block(&mut self, block: &Block<'s>) {
        self.scopes.enter();
        let mut targets = Vec::new();
        block.kind.declarations.iter().for_each(|declaration| self.declaration(declaration, &mut targets));
        targets.into_iter().for_each(|name| self.link(name));
        for (_, instruction) in &block.kind.instructions {
            if let Instruction::Call(name, _) = instruction {
                self.link(*name);
            }
            instruction.operands().iter().for_each(|operand| self.expr(operand));
            instruction.blocks().for_each(|inner| self.block(inner));
        }
        self.scopes.leave();
    }

    /// A name directly after `^` goes to `targets`, to be linked when its scope is complete.
    fn declaration(&mut self, declaration: &Declaration<'s>, targets: &mut Vec<Name<'s>>) {
        match declaration {
            Declaration::Variable(typed) | Declaration::Type(typed) => {
                self.written_type(&typed.of, targets);
                let is_type = matches!(declaration, Declaration::Type(_));
                self.define(typed, if is_type { Symbol::Type } else { Symbol::Variable }, Reach::Block);
                self.declare(typed.name, if is_type { Kind::Type } else { Kind::Variable });
            }
            Declaration::Procedure(name, params, body) => {
                self.declare(*name, Kind::Procedure);
                self.symbols.define(
                    *name,
                    Symbol::Function,
                    Reach::Block,
                    Some(name.span.to(body.span)),
                    |source| {
                        let params =
                            params.iter().map(|(param, _)| source.quote(param.of.span.to(param.name.span)));
                        format!("proc {name}({})", comma_separated(params))
                    },
                );
                self.scopes.enter();
                let mut targets = Vec::new();
                for (param, _) in params {
                    self.written_type(&param.of, &mut targets);
                    self.declare(param.name, Kind::Variable);
                    self.define(param, Symbol::Variable, Reach::Within(param.name.span.to(body.span)));
                }
                targets.into_iter().for_each(|name| self.link(name));
                self.block(body);
                self.scopes.leave();
            }
        }
    }

    fn written_type(&mut self, written: &Type<'s>, targets: &mut Vec<Name<'s>>) {
        match &*written.kind {
            TypeKind::Basic(_) => {}
            TypeKind::Named(name) => self.link(*name),
            TypeKind::Pointer(target) => match *target.kind {
                TypeKind::Named(name) => targets.push(name),
                _ => self.written_type(target, targets),
            },
            TypeKind::Array(item, ..) => self.written_type(item, targets),
            TypeKind::Struct(fields) => {
                for field in fields {
                    self.written_type(&field.of, targets);
                    self.define(field, Symbol::Field, Reach::Everywhere);
                }
            }
        }
    }

    fn expr(&mut self, expr: &Expr<'s>) {
        if let ExprKind::Name(name) = *expr.kind {
            self.link(name);
        }
        expr.kind.operands().for_each(|operand| self.expr(operand));
    }

    fn define(&mut self, typed: &Typed<'s>, kind: Symbol, reach: Reach) {
        let (whole, keyword) =
            (typed.of.span.to(typed.name.span), if kind == Symbol::Type { "type " } else { "" });
        let extent = matches!(reach, Reach::Block).then_some(whole);
        self.symbols
            .define(typed.name, kind, reach, extent, |source| format!("{keyword}{}", source.quote(whole)));
    }

    fn declare(&mut self, name: Name<'s>, kind: Kind) {
        self.errors.extend(self.scopes.declare(name, kind).err());
    }

    fn link(&mut self, name: Name) {
        match self.scopes.get(name.text) {
            Some(declaration) => {
                self.bindings.insert(name.span, declaration);
                self.symbols.refer(name.span, declaration.0);
            }
            None => self.errors.push(self.scopes.undeclared(name, self.errors.len())),
        }
    }
}
