//! Infers the shapes that each function is written for, as ML infers types.
//!
//! Each call gets a copy of its callee's shapes, so a helper that is used on lists of numerals and
//! on lists of trees does not mix the two.

use rustc_hash::FxHashSet;

use super::families::Families;
use super::shapes::{ShapeId, Shapes};
use crate::functional::analysis::calls::components;
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::FunId;
use crate::functional::matching::Pattern;
use crate::lang::avalancha::checked::{Command, Expr, ExprKind, Formula, FormulaKind, Program};
use crate::support::ids::IdVec;

pub struct Inference<'p> {
    pub program: &'p Program<'p>,
    pub families: Families,
    pub shapes: Shapes,
    /// For each function: its parameters, then its result.
    pub signatures: IdVec<FunId, Vec<ShapeId>>,
    /// The fields that some function treats like the term that they are in.
    pub recursive_fields: FxHashSet<(CtorId, usize)>,
    /// The functions being inferred together, whose calls to each other share their shapes.
    component: Vec<FunId>,
}

impl<'p> Inference<'p> {
    pub fn of(program: &'p Program<'p>) -> Self {
        let mut shapes = Shapes::default();
        let signatures =
            program.functions.map(|function| (0..=function.arity).map(|_| shapes.fresh()).collect());
        let (recursive_fields, component) = Default::default();
        let mut this = Self {
            program,
            families: Families::of(program),
            shapes,
            signatures,
            recursive_fields,
            component,
        };
        let callees = |id: FunId| {
            [program.functions[id].called_by_rules(), program.functions[id].called_by_contracts()].concat()
        };
        for component in components(&program.functions.ids().collect::<Vec<_>>(), callees) {
            this.component = component.clone();
            component.iter().for_each(|&id| this.function(id));
            component.iter().for_each(|&id| this.generalise(id));
        }
        this
    }

    /// Also learns which constructors the commands pass to the same place.
    pub fn with_commands(mut self) -> Self {
        self.component.clear();
        for command in &self.program.commands {
            let shape = self.shapes.fresh();
            match command {
                Command::Check(formula) => self.formula(formula, &[]),
                Command::Print(expr) => self.expr(expr, shape, &[]),
            }
        }
        self
    }

    fn function(&mut self, id: FunId) {
        let (function, signature) = (&self.program.functions[id], self.signatures[id].clone());
        function.contracts().for_each(|contract| self.formula(contract, &signature));
        for rule in &function.rules {
            let mut scope = Vec::new();
            rule.patterns
                .iter()
                .zip(&signature)
                .for_each(|(pattern, &shape)| self.pattern(pattern, shape, &mut scope));
            self.expr(&rule.body, signature[function.arity], &scope);
        }
        for (param, &shape) in signature.iter().enumerate().take(function.arity) {
            if !function.rules.is_empty()
                && function.rules.iter().all(|rule| matches!(rule.patterns[param], Pattern::Ctor(..)))
            {
                self.shapes.close(shape);
            }
        }
    }

    fn generalise(&mut self, id: FunId) {
        // The generic parameters of one function are alike, as those of an equality are.
        let anything = self.shapes.fresh();
        let params = (0..self.program.functions[id].arity)
            .filter(|&param| self.families.generic.contains(&(id, param)));
        params.for_each(|param| self.signatures[id][param] = anything);
        for shape in self.shapes.reachable(&self.signatures[id]) {
            for (&ctor, fields) in &self.shapes.get(shape).ctors {
                // `Suc(Zero)` shows that `Suc` holds its own kind, where `Cons(Nil, _)` shows nothing.
                let holds_relative = |only: ShapeId| {
                    self.shapes
                        .get(only)
                        .ctors
                        .keys()
                        .any(|inner| self.families.relatives(ctor).contains(inner))
                };
                let recursive = (0..fields.len()).filter(|&index| {
                    self.shapes.find(fields[index]) == shape || fields.len() == 1 && holds_relative(fields[0])
                });
                self.recursive_fields.extend(recursive.map(|index| (ctor, index)));
            }
        }
    }

    fn pattern(&mut self, pattern: &Pattern, shape: ShapeId, scope: &mut Vec<ShapeId>) {
        match pattern {
            Pattern::Any => {}
            Pattern::Bind => scope.push(shape),
            Pattern::Ctor(ctor, fields) => {
                let shapes = self.shapes.admit(shape, *ctor, fields.len());
                fields.iter().zip(shapes).for_each(|(field, shape)| self.pattern(field, shape, scope));
            }
        }
    }

    fn expr(&mut self, expr: &Expr, shape: ShapeId, scope: &[ShapeId]) {
        let (args, shapes) = match &expr.kind {
            ExprKind::Variable(index) => return self.shapes.unify(shape, scope[*index as usize]),
            // `False` also stands for "no answer" in a function of any other result.
            ExprKind::Constructor(Data::FALSE, _) => return,
            ExprKind::Constructor(ctor, fields) => (fields, self.shapes.admit(shape, *ctor, fields.len())),
            ExprKind::Call(callee, args) => {
                let signature = &self.signatures[*callee];
                let signature = if self.component.contains(callee) {
                    signature.clone()
                } else {
                    self.shapes.instantiate(signature)
                };
                self.shapes.unify(shape, signature[args.len()]);
                (args, signature)
            }
        };
        args.iter().zip(shapes).for_each(|(arg, shape)| self.expr(arg, shape, scope));
    }

    fn formula(&mut self, formula: &Formula, scope: &[ShapeId]) {
        match &*formula.kind {
            FormulaKind::Constant(_) => {}
            FormulaKind::Not(inner) => self.formula(inner, scope),
            FormulaKind::Binary(_, left, right) => {
                [left, right].iter().for_each(|side| self.formula(side, scope))
            }
            FormulaKind::Equal(left, right) => {
                let shape = self.shapes.fresh();
                [left].into_iter().chain(right).for_each(|side| self.expr(side, shape, scope));
                if right.is_none() {
                    self.shapes.admit(shape, Data::TRUE, 0);
                }
            }
        }
    }
}
