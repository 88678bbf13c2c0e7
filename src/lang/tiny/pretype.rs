//! Pretyping: checks that each written type makes sense, and builds its graph.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::ast::{self, Block, Declaration, TypeKind, Typed};
use super::bind::{Bindings, Kind};
use super::types::{Type, TypeId, Types};
use crate::source::{Diagnostic, Diagnostics, Name, Span};

#[derive(Default)]
pub struct Declared<'s> {
    pub types: Types<'s>,
    /// By the span of a declared variable or type.
    pub type_of: FxHashMap<Span, TypeId>,
    /// Where each field of a struct is declared.
    pub fields: FxHashMap<(TypeId, &'s str), Span>,
}

pub fn pretype<'s>(program: &Block<'s>, bindings: &Bindings) -> (Declared<'s>, Diagnostics) {
    let mut pretyper =
        Pretyper { bindings, declared: Declared::default(), pointers: Vec::new(), errors: Vec::new() };
    pretyper.block(program);
    for (pointer, name) in std::mem::take(&mut pretyper.pointers) {
        pretyper.declared.types.0[pointer] = Type::Pointer(pretyper.named(name));
    }
    (pretyper.declared, pretyper.errors)
}

struct Pretyper<'b, 's> {
    bindings: &'b Bindings,
    declared: Declared<'s>,
    /// The pointers to a name, which may be declared later.
    pointers: Vec<(TypeId, Name<'s>)>,
    errors: Diagnostics,
}

impl<'s> Pretyper<'_, 's> {
    fn block(&mut self, block: &Block<'s>) {
        for declaration in &block.kind.declarations {
            match declaration {
                Declaration::Variable(typed) | Declaration::Type(typed) => self.declare(typed),
                Declaration::Procedure(_, params, body) => {
                    params.iter().for_each(|(param, _)| self.declare(param));
                    self.block(body);
                }
            }
        }
        block
            .kind
            .instructions
            .iter()
            .flat_map(|(_, instruction)| instruction.blocks())
            .for_each(|inner| self.block(inner));
    }

    fn declare(&mut self, typed: &Typed<'s>) {
        let of = self.build(&typed.of);
        self.declared.type_of.insert(typed.name.span, of);
    }

    /// After an error any type will do, since the program is refused.
    fn build(&mut self, written: &ast::Type<'s>) -> TypeId {
        let built = match &*written.kind {
            TypeKind::Basic(basic) => return TypeId::of(*basic),
            TypeKind::Named(name) => return self.named(*name),
            TypeKind::Pointer(target) => match *target.kind {
                TypeKind::Named(name) => {
                    let pointer = self.declared.types.0.push(Type::Null);
                    self.pointers.push((pointer, name));
                    return pointer;
                }
                _ => Type::Pointer(self.build(target)),
            },
            TypeKind::Array(item, length, span) => {
                self.errors.extend(
                    (*length < 0).then(|| Diagnostic::error(*span, "an array's size cannot be negative")),
                );
                Type::Array(self.build(item), length.unsigned_abs())
            }
            TypeKind::Struct(written) => {
                let mut fields = IndexMap::new();
                for Typed { of, name } in written {
                    if fields.insert(name.text, self.build(of)).is_some() {
                        self.errors.push(Diagnostic::error(
                            name.span,
                            format!("this struct already has a field `{name}`"),
                        ));
                    }
                }
                let id = self.declared.types.0.push(Type::Struct(fields));
                self.declared
                    .fields
                    .extend(written.iter().map(|field| ((id, field.name.text), field.name.span)));
                return id;
            }
        };
        self.declared.types.0.push(built)
    }

    fn named(&mut self, name: Name) -> TypeId {
        let Some(&(declaration, kind)) = self.bindings.get(&name.span) else { return TypeId::INT };
        if kind == Kind::Type {
            return self.declared.type_of.get(&declaration).copied().unwrap_or(TypeId::INT);
        }
        let error = Diagnostic::error(name.span, format!("`{name}` is {}, not a type", kind.noun()));
        self.errors.push(error.secondary(declaration, "declared here"));
        TypeId::INT
    }
}
