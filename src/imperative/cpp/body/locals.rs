//! Declares a function's variables, and those of its temporaries that cannot be folded away.

use indexmap::IndexMap;

use super::Body;
use crate::imperative::ir::{Local, Place, Storage, Value};
use crate::imperative::types::Type;
use crate::support::cpp::{Effect, Expr, string_literal};
use crate::support::ids::Id;

impl Body<'_> {
    pub(super) fn bind(&mut self, local: Local, value: &Value) {
        let (expr, uses) = (self.values.value(value), self.uses.get(&local).copied().unwrap_or(0));
        self.make_way(expr.effect);
        let is_variable = matches!(value, Value::Load(Place::Variable(_)));
        let is_foldable = self.values.is_constant[local] && !self.escapes_part(local);
        match uses {
            0 if is_foldable && expr.effect <= Effect::Reads => {}
            1.. if is_foldable && expr.is_short() && (uses == 1 || is_variable) => {
                self.values.held.hold(local, expr, uses)
            }
            _ => self.define(local, &expr),
        }
    }

    pub(super) fn make_way(&mut self, effect: Effect) {
        self.values.held.make_way(effect).iter().for_each(|(local, expr)| self.define(*local, expr));
    }

    pub(super) fn release_all(&mut self) {
        self.values.held.release_all().iter().for_each(|(local, expr)| self.define(*local, expr));
    }

    fn define(&mut self, local: Local, expr: &Expr) {
        if self.is_flat || self.escapes_part(local) {
            let assignment = format!("{} = {};", self.values.names[local], expr.text);
            self.out().line(assignment);
        } else {
            self.declare(local, &format!(" = {}", expr.text));
        }
    }

    pub(super) fn create(&mut self, variable: Storage, position: &str) {
        self.make_way(Effect::Writes);
        let program = self.values.printer.program;
        let (of, undeclared) = match variable {
            Storage::Local(local) => (
                self.function.locals[local].of,
                Some(local).filter(|&local| !self.is_flat && !self.escapes_part(local)),
            ),
            Storage::Global(global) => (program.globals[global].of, None),
        };
        undeclared.into_iter().for_each(|local| self.declare(local, "{}"));
        let reset = match (self.values.variable(variable), program.types.get(of)) {
            ((name, true), _) => format!("{name}.renew({});", string_literal(position)),
            _ if undeclared.is_some() => return,
            ((name, _), Type::Array(..) | Type::Record(_)) => format!("clear(&{name}, sizeof {name});"),
            ((name, _), _) => format!("{name} = {{}};"),
        };
        self.out().line(reset);
    }

    pub(super) fn declare(&mut self, local: Local, initialiser: &str) {
        if std::mem::take(&mut self.owes_brace) {
            self.out().open("{");
        }
        let declarator = self.declarator(local);
        self.out().line(format!("{declarator}{initialiser};"));
    }

    /// Brings the local's name into scope.
    pub(super) fn declarator(&mut self, local: Local) -> String {
        let wish = &self.function.locals[local].name;
        if !wish.is_empty() {
            self.values.names[local] = self.scope.claim(wish, local.index());
        }
        let restrict = if self.function.exclusive.binary_search(&local).is_ok() { "__restrict " } else { "" };
        format!("{} {restrict}{}", self.holder(local), self.values.names[local])
    }

    pub(super) fn declare_all(&mut self) {
        let mut arrays: IndexMap<String, usize> = IndexMap::new();
        for local in self.function.locals.ids().skip(self.function.arity) {
            let entry = arrays.entry(self.holder(local));
            let (array, length) = (entry.index(), entry.or_default());
            self.values.names[local] = format!("locals{array}[{length}]");
            *length += 1;
        }
        for (array, (holder, length)) in arrays.iter().enumerate() {
            self.out.line(format!("{holder} locals{array}[{length}];"));
        }
    }

    fn escapes_part(&self, local: Local) -> bool {
        self.part.as_ref().is_some_and(|escaping| escaping.contains(&local))
    }

    fn holder(&self, local: Local) -> String {
        self.values.printer.holder(self.function.locals[local].of, self.values.is_boxed[local])
    }
}
