//! Encodes functions as tables of numbers, which `table.cpp` interprets.
//!
//! A C++ compiler takes more than linear time on a very long function, and any time at all is too
//! much for a command that runs once. A table costs it nothing. The input has no counts: registers
//! own their values, and a variable that is used once is moved instead of copied.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::Printer;
use crate::functional::ir::{Atom, Block, End, Label, Op, OpKind, Var};
use crate::support::ids::{Id, IdVec};

/// The same list as in `table.cpp`. An instruction is its code, its operands, then its parameters.
#[derive(Clone, Copy)]
enum Code {
    Construct,
    Field,
    Call,
    Compute,
    Move,
    Tail,
    Return,
    Case,
    Goto,
    Fail,
}

pub struct Tables {
    /// One line each: the arity, the registers, the most operands, the length, and the code.
    pub functions: String,
    /// One line each: a routine and a site.
    pub commands: String,
}

pub fn encode(printer: &mut Printer) -> Tables {
    let program = printer.program;
    let mut functions = String::new();
    for index in 0..printer.tables.len() {
        let function = &program.functions[printer.tables[index]];
        let mut uses = function.vars.map(|_| 0);
        function.body.each_use(&mut |var| uses[var] += 1);
        let mut encoder =
            Encoder { printer, uses, code: Vec::new(), most_operands: 0, joins: FxHashMap::default() };
        encoder.block(&function.body);
        let header = [function.arity, function.vars.len(), encoder.most_operands, encoder.code.len()];
        header.iter().chain(&encoder.code).for_each(|number| _ = write!(functions, "{number} "));
        functions.push('\n');
    }
    let commands = program
        .commands
        .iter()
        .map(|&(id, site)| format!("{} {}\n", printer.routine(OpKind::Call(id), 0), site.0));
    Tables { functions, commands: commands.collect() }
}

struct Encoder<'e, 'p> {
    printer: &'e mut Printer<'p>,
    uses: IdVec<Var, usize>,
    code: Vec<usize>,
    most_operands: usize,
    /// Each join's parameters, and the places that wait for its address.
    joins: FxHashMap<Label, (&'p [Var], Vec<usize>)>,
}

impl<'p> Encoder<'_, 'p> {
    fn emit(&mut self, code: Code, operands: &[Atom], parameters: &[usize]) {
        self.most_operands = self.most_operands.max(operands.len());
        self.code.extend([code as usize, operands.len()]);
        for &operand in operands {
            self.code.push(match operand {
                Atom::Var(var) => 3 * var.index() + usize::from(self.uses[var] == 1),
                constant => 3 * self.printer.constants.index(constant) + 2,
            });
        }
        self.code.extend(parameters);
    }

    fn routine(&mut self, op: &Op) -> usize {
        self.printer.routine(op.kind, op.args.len())
    }

    fn block(&mut self, block: &'p Block) {
        for stmt in &block.stmts {
            let (code, parameter) = match stmt.op.kind {
                OpKind::Construct(ctor) => (Code::Construct, ctor.index()),
                OpKind::Field(_, index) => (Code::Field, index as usize),
                kind if kind.is_call() => (Code::Call, self.routine(&stmt.op)),
                _ => (Code::Compute, self.routine(&stmt.op)),
            };
            self.emit(code, &stmt.op.args, &[stmt.var.index(), parameter]);
        }
        let atoms = block.end.atoms();
        match &block.end {
            End::Return(_) => self.emit(Code::Return, atoms, &[]),
            End::Unreachable => self.emit(Code::Return, &[Atom::FALSE], &[]),
            End::Fail(site, _) => self.emit(Code::Fail, atoms, &[site.index()]),
            End::Tail(op) => {
                let routine = self.routine(op);
                self.emit(Code::Tail, atoms, &[routine]);
            }
            End::Case(case) => {
                let arms: Vec<usize> = case.arms.iter().flat_map(|(ctor, _)| [ctor.index(), 0]).collect();
                self.emit(Code::Case, atoms, &[&[case.arms.len()], &arms[..]].concat());
                let first = self.code.len() - arms.len();
                case.default.iter().for_each(|default| self.block(default));
                for (index, (_, arm)) in case.arms.iter().enumerate() {
                    self.code[first + 2 * index + 1] = self.code.len();
                    self.block(arm);
                }
            }
            End::Join(join) => {
                self.joins.insert(join.label, (&join.params, Vec::new()));
                self.block(&join.scope);
                for waiting in self.joins.remove(&join.label).into_iter().flat_map(|(_, waiting)| waiting) {
                    self.code[waiting] = self.code.len();
                }
                self.block(&join.body);
            }
            End::Jump(label, _) => {
                for (param, &value) in self.joins[label].0.iter().zip(atoms) {
                    self.emit(Code::Move, &[value], &[param.index(), 0]);
                }
                self.emit(Code::Goto, &[], &[0]);
                self.joins.entry(*label).or_default().1.push(self.code.len() - 1);
            }
        }
    }
}
