//! Copies an array or a struct, turning each int that meets a real into one.

use super::Lowering;
use crate::imperative::ir::{FunId, Op, Operand, Place, Stmt, Value};
use crate::imperative::operator::Comparison;
use crate::imperative::types::{Type, TypeId};

impl Lowering<'_> {
    pub(super) fn copy(&mut self, (target, to): (Place, TypeId), (source, from): (Place, TypeId)) {
        let stmt = if to == from {
            Stmt::Store(target, Value::Load(source))
        } else if *self.out.types.get(to) == Type::Real {
            Stmt::Store(target, Value::Op(Op::ToReal, vec![self.out.bind(Type::Int32, Value::Load(source))]))
        } else {
            // A converter is never recursive, so there is no position to blame.
            Stmt::Do(Value::Call(
                self.converter(to, from),
                vec![self.address(target), self.address(source)],
                String::new(),
            ))
        };
        self.out.push(stmt);
    }

    /// One function for each pair of types, since spelling a copy out could take exponential space.
    fn converter(&mut self, to: TypeId, from: TypeId) -> FunId {
        if let Some(&function) = self.converters.get(&(to, from)) {
            return function;
        }
        let (function, address) = (
            self.out.declare("convert", "Copies a value whose ints become reals.".into(), None),
            self.out.types.id(Type::Address),
        );
        self.converters.insert((to, from), function);
        self.out.begin(function);
        let [target, source] = [("target", to), ("source", from)]
            .map(|(name, of)| Place::Target(Operand::Local(self.out.param(name, address)), of));
        match (self.out.types.get(to).clone(), self.out.types.get(from).clone()) {
            (Type::Record(to), Type::Record(from)) => {
                for (index, (to, from)) in to.into_iter().zip(from).enumerate() {
                    self.copy(
                        (Place::Field(target.clone().into(), index), to),
                        (Place::Field(source.clone().into(), index), from),
                    );
                }
            }
            (Type::Array(to, length), Type::Array(from, _)) => {
                let int = self.out.types.id(Type::Int32);
                let counter = self.out.local("index", int);
                let index = || Operand::Local(counter);
                self.out.push(Stmt::Let(counter, Operand::Int32(0).into()));
                self.out.open();
                let is_inside = self.out.op(
                    Type::Bool,
                    Op::Compare(Comparison::Less),
                    [index(), Operand::Int32(length as i32)],
                );
                self.out.push(Stmt::BreakUnless(is_inside));
                self.copy(
                    (Place::Item(target.into(), index()), to),
                    (Place::Item(source.into(), index()), from),
                );
                self.out
                    .push(Stmt::Store(counter.into(), Value::Op(Op::Add, vec![index(), Operand::Int32(1)])));
                self.out.close_as(Stmt::Loop);
            }
            _ => unreachable!("types that fit have one shape"),
        }
        self.out.end();
        function
    }
}
