//! Binding: links each use of a name to its declaration.

use rustc_hash::FxHashMap;

use super::ast::{Block, Declaration, Expr, ExprKind, Instruction, Type, TypeKind};
use crate::source::{Diagnostics, Name, Scopes, Span};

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

pub fn bind(program: &Block) -> Result<Bindings, Diagnostics> {
    let mut binder = Binder::default();
    binder.block(program);
    if binder.errors.is_empty() { Ok(binder.bindings) } else { Err(binder.errors) }
}

#[derive(Default)]
struct Binder<'s> {
    scopes: Scopes<'s, Kind>,
    bindings: Bindings,
    errors: Diagnostics,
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
                self.declare(
                    typed.name,
                    if matches!(declaration, Declaration::Type(_)) { Kind::Type } else { Kind::Variable },
                );
            }
            Declaration::Procedure(name, params, body) => {
                self.declare(*name, Kind::Procedure);
                self.scopes.enter();
                let mut targets = Vec::new();
                for (param, _) in params {
                    self.written_type(&param.of, &mut targets);
                    self.declare(param.name, Kind::Variable);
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
            TypeKind::Struct(fields) => fields.iter().for_each(|field| self.written_type(&field.of, targets)),
        }
    }

    fn expr(&mut self, expr: &Expr<'s>) {
        if let ExprKind::Name(name) = *expr.kind {
            self.link(name);
        }
        expr.kind.operands().for_each(|operand| self.expr(operand));
    }

    fn declare(&mut self, name: Name<'s>, kind: Kind) {
        self.errors.extend(self.scopes.declare(name, kind).err());
    }

    fn link(&mut self, name: Name) {
        match self.scopes.get(name.text) {
            Some(declaration) => _ = self.bindings.insert(name.span, declaration),
            None => self.errors.push(self.scopes.undeclared(name, self.errors.len())),
        }
    }
}
