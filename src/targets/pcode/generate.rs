//! Generates p-code with symbolic labels, and then gives each label its instruction's number.

use super::code::{Code, Instruction as P, Kind};
use super::space::Space;
use crate::lang::tiny::typed::{
    Basic, Block, Expr, ExprKind, Instruction, Operator, ProcId, Program, Simple, VarId,
};
use crate::lang::tiny::types::{Type, TypeId};
use crate::source::Span;

pub fn generate(program: &Program, space: &Space) -> Code {
    // The first labels are those of the procedures.
    let labels = vec![0; program.procedures.len()];
    let mut generator = Generator { program, space, code: Vec::new(), labels, zeros: 0 };
    for (id, procedure) in program.procedures.entries() {
        let (level, span) = (procedure.level, procedure.name.span);
        generator.mark(id.0 as usize);
        generator.emit(span, (level > 0).then_some(P::PopDisplay(level)));
        generator.block(&procedure.body, true);
        let leave = vec![P::Deactivate { level, size: space.frames[id] }, P::JumpBack];
        generator.emit(span, if level > 0 { leave } else { vec![P::Stop] });
    }
    let Generator { mut code, labels, zeros, .. } = generator;
    for (instruction, _) in &mut code {
        if let P::Jump(label) | P::JumpUnless(label) | P::Activate { back: label, .. } = instruction {
            *label = labels[*label];
        }
    }
    Code { instructions: code, static_cells: space.frames[ProcId::MAIN] + zeros }
}

struct Generator<'g> {
    program: &'g Program<'g>,
    space: &'g Space,
    code: Vec<(P, Span)>,
    labels: Vec<usize>,
    /// How many cells that stay zero are needed, to reset variables from.
    zeros: u64,
}

impl Generator<'_> {
    fn emit(&mut self, span: Span, instructions: impl IntoIterator<Item = P>) {
        self.code.extend(instructions.into_iter().map(|instruction| (instruction, span)));
    }

    fn label(&mut self) -> usize {
        self.labels.push(0);
        self.labels.len() - 1
    }

    fn mark(&mut self, label: usize) {
        self.labels[label] = self.code.len();
    }

    fn kind(&self, of: TypeId) -> Kind {
        if let Type::Basic(basic) = self.program.types.0[of] { Some(basic) } else { None }
    }

    fn basic(&self, of: TypeId) -> Basic {
        self.kind(of).expect("typing allows only basic types here")
    }

    fn block(&mut self, block: &Block, is_zero_already: bool) {
        for &id in block.variables.iter().filter(|_| !is_zero_already) {
            let (span, size) = (self.program.variables[id].name.span, self.space.size_of(self.program, id));
            self.variable(span, id);
            self.emit(span, [P::PushAddress(self.space.frames[ProcId::MAIN]), P::Copy(size, None)]);
            self.zeros = self.zeros.max(size);
        }
        block.instructions.iter().for_each(|(span, instruction)| self.instruction(*span, instruction));
    }

    fn instruction(&mut self, span: Span, instruction: &Instruction) {
        match instruction {
            Instruction::Simple(simple, operand) => self.simple(*simple, operand),
            Instruction::If(condition, then, otherwise) => {
                let (skip, end) = (self.label(), self.label());
                self.value(condition);
                self.emit(condition.span, [P::JumpUnless(skip)]);
                self.block(then, false);
                let last = self.code[self.code.len() - 1].1;
                self.emit(last, (!otherwise.instructions.is_empty()).then_some(P::Jump(end)));
                self.mark(skip);
                self.block(otherwise, otherwise.instructions.is_empty());
                self.mark(end);
            }
            Instruction::While(condition, body) => {
                let (start, end) = (self.label(), self.label());
                self.mark(start);
                self.value(condition);
                self.emit(condition.span, [P::JumpUnless(end)]);
                self.block(body, false);
                self.emit(span, [P::Jump(start)]);
                self.mark(end);
            }
            Instruction::Call(callee, args) => self.call(span, *callee, args),
            Instruction::Block(block) => self.block(block, false),
        }
    }

    fn simple(&mut self, simple: Simple, operand: &Expr) {
        let target_size = self.program.types.target(operand.of).map_or(0, |target| self.space.sizes[target]);
        match (simple, &*operand.kind) {
            (Simple::Evaluate, ExprKind::Assign(target, source)) => {
                self.place(target);
                return self.transfer(operand.span, target.of, source);
            }
            (Simple::Evaluate, _) if operand.is_designator() => self.place(operand),
            (Simple::Evaluate | Simple::Write | Simple::Delete, _) => self.value(operand),
            (Simple::Read | Simple::New, _) => self.place(operand),
        }
        let rest = match simple {
            Simple::Evaluate => vec![P::Pop],
            Simple::Write => vec![P::Write(self.basic(operand.of))],
            Simple::Delete => vec![P::Deallocate(target_size)],
            Simple::Read => vec![P::Read(self.basic(operand.of)), P::Store],
            Simple::New => vec![P::Allocate(target_size), P::Store],
        };
        self.emit(operand.span, rest);
    }

    fn call(&mut self, span: Span, callee: ProcId, args: &[Expr]) {
        let (procedure, back) = (&self.program.procedures[callee], self.label());
        self.emit(span, [P::Activate { level: procedure.level, size: self.space.frames[callee], back }]);
        for (&param, arg) in procedure.params.iter().zip(args) {
            self.emit(
                arg.span,
                [P::Duplicate, P::PushAddress(self.space.addresses[param]), P::Binary(Operator::Add, None)],
            );
            if self.program.variables[param].is_reference {
                self.place(arg);
                self.emit(arg.span, [P::Store]);
            } else {
                self.transfer(arg.span, self.program.variables[param].of, arg);
            }
        }
        self.emit(span, [P::Jump(callee.0 as usize)]);
        self.mark(back);
    }

    /// Stores `source` at the address on the stack.
    fn transfer(&mut self, span: Span, to: TypeId, source: &Expr) {
        let types = &self.program.types;
        if types.is_aggregate(to) {
            self.place(source);
            self.emit(
                span,
                [P::Copy(
                    self.space.sizes[to],
                    (!types.fits(to, source.of, true)).then_some((to, source.of)),
                )],
            );
        } else {
            self.value(source);
            self.emit(span, [P::Store]);
        }
    }

    fn value(&mut self, expr: &Expr) {
        let (operands, last) = match &*expr.kind {
            ExprKind::Literal(literal) => (vec![], P::Push(literal.clone())),
            ExprKind::Binary(operator, left, right) => {
                (vec![left, right], P::Binary(*operator, self.kind(left.of)))
            }
            ExprKind::Negate(inner) => (vec![inner], P::Negate(self.basic(inner.of))),
            ExprKind::Not(inner) => (vec![inner], P::Not),
            ExprKind::ToReal(inner) => (vec![inner], P::ToReal),
            _ => {
                self.place(expr);
                (vec![], P::Fetch(self.kind(expr.of)))
            }
        };
        operands.into_iter().for_each(|operand| self.value(operand));
        self.emit(expr.span, [last]);
    }

    fn place(&mut self, expr: &Expr) {
        match &*expr.kind {
            ExprKind::Variable(variable) => self.variable(expr.span, *variable),
            ExprKind::Field(record, index) => {
                self.place(record);
                self.emit(
                    expr.span,
                    [P::PushAddress(self.space.offsets[record.of][*index]), P::Binary(Operator::Add, None)],
                );
            }
            ExprKind::Index(array, index, length) => {
                self.place(array);
                self.value(index);
                self.emit(expr.span, [P::Index { size: self.space.sizes[expr.of], length: *length }]);
            }
            ExprKind::Target(pointer) => {
                self.place(pointer);
                self.emit(expr.span, [P::FetchTarget]);
            }
            ExprKind::Assign(target, source) => {
                self.place(target);
                self.emit(expr.span, [P::Duplicate]);
                self.transfer(expr.span, target.of, source);
            }
            _ => unreachable!("typing allows no other expression where a place is needed"),
        }
    }

    fn variable(&mut self, span: Span, id: VarId) {
        let (variable, address) = (&self.program.variables[id], P::PushAddress(self.space.addresses[id]));
        match self.program.procedures[variable.owner].level {
            0 => self.emit(span, [address]),
            level => self.emit(span, [P::PushDisplay(level), address, P::Binary(Operator::Add, None)]),
        }
        self.emit(span, variable.is_reference.then_some(P::Fetch(None)));
    }
}
