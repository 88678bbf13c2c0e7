//! From Tiny to the imperative IR.
//!
//! A variable that an inner procedure uses lives in its owner's frame, a record whose address inner
//! procedures are given; at the top level it is a global. Every other variable is a plain local,
//! which the C++ compiler can keep in a register. So is an aggregate of an inner block, whose address
//! alone is in the frame: a block that is never entered must cost no memory.

mod aliases;
mod copy;
mod expr;

use rustc_hash::FxHashMap;

use super::ast::{Basic, Simple};
use super::typed::{Block, Expr, ExprKind, Instruction, ProcId, Program, VarId};
use super::types::{self, Type as Declared};
use crate::imperative::builder::Builder;
use crate::imperative::ir::{self, FunId, Local, Op, Operand, Place, Stmt, Storage, Value, Variable};
use crate::imperative::types::{Type, TypeId};
use crate::source::{Source, Span};
use crate::support::ids::IdVec;

pub fn lower(program: &Program, source: &Source) -> ir::Program {
    let mut out = Builder::default();
    let mut layouts: IdVec<types::TypeId, TypeId> = IdVec::default();
    for declared in program.types.0.iter() {
        layouts.push(out.types.id(match declared {
            Declared::Basic(Basic::Int) => Type::Int32,
            Declared::Basic(Basic::Real) => Type::Real,
            Declared::Basic(Basic::Bool) => Type::Bool,
            Declared::Basic(Basic::Text) => Type::Text,
            Declared::Null | Declared::Pointer(_) => Type::Address,
            Declared::Array(item, length) => Type::Array(layouts[*item], *length),
            Declared::Struct(fields) => Type::Record(fields.values().map(|&field| layouts[field]).collect()),
        }));
    }
    let (address, status) = (layouts[types::TypeId::NULL], layouts[types::TypeId::INT]);

    // A frame's first field is the address of the frame around it.
    let mut fields = program.procedures.map(|_| vec![address]);
    let mut is_inner = program.variables.map(|_| true);
    for procedure in program.procedures.iter() {
        procedure.params.iter().chain(&procedure.body.variables).for_each(|&id| is_inner[id] = false);
    }
    let homes = program.variables.entries().map(|(id, variable)| {
        let of = layouts[variable.of];
        let is_address = variable.is_reference || is_inner[id] && program.types.is_aggregate(variable.of);
        match (variable.is_captured, variable.owner) {
            (false, _) => Home::NotYet,
            (true, ProcId::MAIN) => {
                Home::Own(Storage::Global(out.globals.push(Variable { name: variable.name.text.into(), of })))
            }
            (true, owner) => {
                fields[owner].push(if is_address { address } else { of });
                Home::Frame { field: fields[owner].len() - 1, is_address }
            }
        }
    });
    let homes = homes.collect();
    let frames = fields.map(|fields| out.types.id(Type::Record(fields.clone())));
    let functions = program.procedures.map(|procedure| {
        out.declare(
            procedure.name.text,
            source.heading(procedure.name.span),
            (procedure.level == 0).then_some(status),
        )
    });
    let main = functions[ProcId::MAIN];
    let mut has_frame = program.procedures.map(|_| false);
    program.procedures.iter().for_each(|procedure| has_frame[procedure.parent] |= procedure.level > 1);

    let mut lowering = Lowering {
        program,
        source,
        out,
        layouts,
        homes,
        frames,
        functions,
        current: Current::default(),
        is_exclusive: aliases::exclusive_parameters(program),
        converters: FxHashMap::default(),
    };
    program.procedures.ids().for_each(|id| lowering.procedure(id, has_frame[id]));
    lowering.out.finish(ir::Extension::Pointers, main)
}

#[derive(Clone, Copy)]
enum Home {
    /// A local, whose declaration has not been reached.
    NotYet,
    Own(Storage),
    /// A local that holds the variable's address.
    Behind(Local),
    /// A field of the owner's frame, which holds the variable or its address.
    Frame {
        field: usize,
        is_address: bool,
    },
}

#[derive(Default)]
struct Current {
    level: usize,
    parent: Option<(ProcId, Local)>,
    frame: Option<Local>,
}

struct Lowering<'l> {
    program: &'l Program<'l>,
    source: &'l Source,
    out: Builder,
    layouts: IdVec<types::TypeId, TypeId>,
    homes: IdVec<VarId, Home>,
    frames: IdVec<ProcId, TypeId>,
    functions: IdVec<ProcId, FunId>,
    current: Current,
    is_exclusive: IdVec<VarId, bool>,
    converters: FxHashMap<(TypeId, TypeId), FunId>,
}

impl Lowering<'_> {
    fn at(&self, span: Span) -> Operand {
        Operand::Position(self.source.locate(span))
    }

    fn procedure(&mut self, id: ProcId, has_frame: bool) {
        let (procedure, address) = (&self.program.procedures[id], self.layouts[types::TypeId::NULL]);
        self.out.begin(self.functions[id]);
        let parent =
            (procedure.level > 1).then(|| (procedure.parent, self.out.param("outer_frame", address)));
        let mut params = Vec::new();
        for &param in &procedure.params {
            let variable = &self.program.variables[param];
            // For an aggregate, the caller passes the address of a copy.
            let is_address = variable.is_reference || self.program.types.is_aggregate(variable.of);
            params.push((
                param,
                is_address,
                self.out
                    .param(variable.name.text, if is_address { address } else { self.layouts[variable.of] }),
            ));
        }
        let frame = has_frame.then(|| self.out.local("frame", self.frames[id]));
        self.current = Current { level: procedure.level, parent, frame };
        if let Some(frame) = frame {
            self.out.push(Stmt::Create(Storage::Local(frame), self.source.locate(procedure.name.span)));
            let outer = parent.map_or(Operand::Null, |(_, outer)| Operand::Local(outer));
            self.out.push(Stmt::Store(Place::Field(Box::new(frame.into()), 0), outer.into()));
        }
        params.into_iter().for_each(|(param, is_address, local)| self.receive(param, is_address, local));
        self.block(&procedure.body, true);
        self.out.push(Stmt::Return((id == ProcId::MAIN).then_some(Operand::Int32(0))));
        self.out.end();
    }

    fn receive(&mut self, param: VarId, is_address: bool, local: Local) {
        let variable = &self.program.variables[param];
        if self.is_exclusive[param] || is_address && !variable.is_reference {
            self.out.mark_exclusive(local);
        }
        let Home::Frame { field, .. } = self.homes[param] else {
            self.homes[param] =
                if is_address { Home::Behind(local) } else { Home::Own(Storage::Local(local)) };
            return;
        };
        let given = if is_address && !variable.is_reference {
            Place::Target(Operand::Local(local), self.layouts[variable.of])
        } else {
            local.into()
        };
        let home = Place::Field(self.frame_of(variable.owner).into(), field);
        self.out.push(Stmt::Store(home, Value::Load(given)));
    }

    /// The frame of the current procedure, or of one around it.
    fn frame_of(&mut self, owner: ProcId) -> Place {
        if self.program.procedures[owner].level == self.current.level {
            return self.current.frame.expect("it has inner procedures").into();
        }
        let (mut procedure, link) = self.current.parent.expect("the owner is around it");
        let mut frame = Place::Target(Operand::Local(link), self.frames[procedure]);
        while procedure != owner {
            procedure = self.program.procedures[procedure].parent;
            frame = Place::Target(
                self.out.bind(Type::Address, Value::Load(Place::Field(frame.into(), 0))),
                self.frames[procedure],
            );
        }
        frame
    }

    fn variable(&mut self, id: VarId) -> Place {
        let variable = &self.program.variables[id];
        match self.homes[id] {
            Home::NotYet => unreachable!("a variable is declared before its use"),
            Home::Own(storage) => Place::Variable(storage),
            Home::Behind(local) => Place::Target(Operand::Local(local), self.layouts[variable.of]),
            Home::Frame { field, is_address } => {
                let field = Place::Field(self.frame_of(variable.owner).into(), field);
                if is_address {
                    Place::Target(self.out.bind(Type::Address, Value::Load(field)), self.layouts[variable.of])
                } else {
                    field
                }
            }
        }
    }

    fn block(&mut self, block: &Block, is_frame_fresh: bool) {
        for &id in &block.variables {
            let variable = &self.program.variables[id];
            let of = self.layouts[variable.of];
            if let Home::Frame { field, is_address: true } = self.homes[id] {
                let local = self.out.local(variable.name.text, of);
                self.out.push(Stmt::Create(Storage::Local(local), self.source.locate(variable.name.span)));
                let field = Place::Field(self.frame_of(variable.owner).into(), field);
                self.out.push(Stmt::Store(field, Value::Address(local.into())));
                continue;
            }
            if matches!(self.homes[id], Home::NotYet) {
                self.homes[id] = Home::Own(Storage::Local(self.out.local(variable.name.text, of)));
            }
            match self.variable(id) {
                Place::Variable(storage) => {
                    self.out.push(Stmt::Create(storage, self.source.locate(variable.name.span)))
                }
                _ if is_frame_fresh => {}
                field => {
                    let address = self.out.bind(Type::Address, Value::Address(field));
                    self.out.effect(Op::Clear, [address, Operand::SizeOf(of)]);
                }
            }
        }
        block.instructions.iter().for_each(|(span, instruction)| self.instruction(*span, instruction));
    }

    fn nested(&mut self, block: &Block) -> Vec<Stmt> {
        self.out.open();
        self.block(block, false);
        self.out.close()
    }

    fn instruction(&mut self, span: Span, instruction: &Instruction) {
        match instruction {
            Instruction::Simple(simple, operand) => self.simple(*simple, operand),
            Instruction::If(condition, then, otherwise) => {
                let stmt = Stmt::If(self.value(condition), self.nested(then), self.nested(otherwise));
                self.out.push(stmt);
            }
            Instruction::While(condition, body) => {
                self.out.open();
                let condition = self.value(condition);
                self.out.push(Stmt::BreakUnless(condition));
                self.block(body, false);
                self.out.close_as(Stmt::Loop);
            }
            Instruction::Call(callee, args) => self.call(span, *callee, args),
            Instruction::Block(block) => {
                let stmt = Stmt::Block(self.nested(block));
                self.out.push(stmt);
            }
        }
    }

    fn simple(&mut self, simple: Simple, operand: &Expr) {
        let at = self.at(operand.span);
        let target_size =
            self.program.types.target(operand.of).map(|target| Operand::SizeOf(self.layouts[target]));
        let (op, args) = match (simple, operand.of) {
            (Simple::Evaluate, _)
                if operand.is_designator() || matches!(*operand.kind, ExprKind::Assign(..)) =>
            {
                return drop(self.place(operand));
            }
            (Simple::Evaluate, _) => return drop(self.value(operand)),
            (Simple::Write, of) => {
                let value = self.value(operand);
                return self
                    .out
                    .effect(if of == types::TypeId::REAL { Op::WriteJavaReal } else { Op::Write }, [value]);
            }
            (Simple::Delete, _) => {
                let object = self.value(operand);
                return self.out.effect(
                    Op::DeleteObject,
                    [at, object].into_iter().chain(target_size).collect::<Vec<_>>(),
                );
            }
            (Simple::New, _) => (Op::NewObject, [at].into_iter().chain(target_size).collect()),
            (Simple::Read, types::TypeId::INT) => (Op::ReadIntLine, vec![at]),
            (Simple::Read, types::TypeId::REAL) => (Op::ReadRealLine, vec![at]),
            (Simple::Read, _) => (Op::ReadTextLine, vec![at]),
        };
        let place = self.place(operand);
        self.out.push(Stmt::Store(place, Value::Op(op, args)));
    }

    fn call(&mut self, span: Span, callee: ProcId, args: &[Expr]) {
        let procedure = &self.program.procedures[callee];
        // The block frees the copies of large arguments.
        self.out.open();
        let mut operands = Vec::new();
        if procedure.level > 1 {
            let frame = self.frame_of(procedure.parent);
            operands.push(self.address(frame));
        }
        for (param, arg) in procedure.params.iter().map(|&param| &self.program.variables[param]).zip(args) {
            operands.push(if param.is_reference {
                let place = self.place(arg);
                self.address(place)
            } else if self.program.types.is_aggregate(param.of) {
                let (original, copy) = (self.place(arg), self.out.local("copy", self.layouts[param.of]));
                self.out.push(Stmt::Create(Storage::Local(copy), self.source.locate(arg.span)));
                self.copy((copy.into(), self.layouts[param.of]), (original, self.layouts[arg.of]));
                self.address(copy.into())
            } else {
                self.value(arg)
            });
        }
        self.out.push(Stmt::Do(Value::Call(self.functions[callee], operands, self.source.locate(span))));
        self.out.close_as(Stmt::Block);
    }

    fn address(&mut self, place: Place) -> Operand {
        self.out.bind(Type::Address, Value::Address(place))
    }
}
