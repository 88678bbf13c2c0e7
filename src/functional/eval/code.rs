//! Flattens the IR to instructions over numbered slots.

use rustc_hash::FxHashMap;

use super::heap::{Heap, Role, RoutineId, Shape, ShapeId, Value};
use crate::functional::data::{self, CtorId};
use crate::functional::ir::{
    self, Atom, Block, End, Function, Kind, Label, Note, Op, OpKind, ScalarOp, Site, SiteId, Var,
};
use crate::support::ids::{Id, IdVec};

/// A place in the current frame. The arguments come first, and are never overwritten.
pub type Slot = u32;

#[derive(Clone, Copy)]
pub enum Operand {
    Slot(Slot),
    Constant(u32),
}

/// Where a call's result goes. A tail call has nowhere.
pub type Target = Option<Slot>;

pub enum Instruction {
    Move(Slot, Operand),
    Field(Slot, Operand, u32),
    Construct(Slot, ShapeId, Box<[Operand]>),
    Call(Target, SiteId, RoutineId, Box<[Operand]>),
    /// Goes on with another routine that takes the same arguments.
    Continue(RoutineId),
    /// The function, and one argument.
    Apply(Target, SiteId, [Operand; 2]),
    Equal(Slot, [Operand; 2]),
    Scalar(Slot, SiteId, ScalarOp, [Operand; 2]),
    Is(Slot, Kind, Operand),
    Print(Operand),
    Load(Slot, SiteId, u32),
    Store(u32, Operand),
    Note(Slot, Note),
    /// The arms are sorted. The default comes next.
    Switch(Operand, Box<[(ShapeId, u32)]>),
    Jump(u32),
    Return(Operand),
    Fail(SiteId, Box<[Operand]>),
}

#[derive(Default)]
pub struct Routine {
    pub title: String,
    pub arity: usize,
    /// How many of the arguments are captured variables.
    pub captures: usize,
    pub slots: usize,
    pub start: usize,
    pub miss: Option<ShapeId>,
}

/// An Avalancha command, or the evaluation of a Flecha definition.
#[derive(Clone)]
pub struct Command {
    pub position: String,
    /// The name that it defines.
    pub defines: Option<String>,
    pub(super) routine: RoutineId,
}

#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub routines: IdVec<RoutineId, Routine>,
    pub sites: IdVec<SiteId, Site>,
    /// By name, so that a global keeps its value when a longer program is added.
    pub globals: indexmap::IndexMap<String, RoutineId>,
}

impl Code {
    /// Adds a program beside those before it, whose closures therefore stay valid.
    pub fn add(
        &mut self,
        program: &ir::Program,
        heap: &mut Heap,
        constants: &mut Vec<Value>,
    ) -> Vec<Command> {
        let (first_routine, first_site) = (self.routines.len(), self.sites.len());
        program.sites.iter().for_each(|site| _ = self.sites.push(site.clone()));
        let routine = |id: ir::FunId| RoutineId::new(first_routine + id.index());
        let shapes = program.data.ctors.map(|ctor| match ctor.role {
            data::Role::Closure { function, missing } => {
                let role = Role::Closure { routine: routine(function), missing };
                heap.shapes.push(Shape { name: ctor.name.clone(), arity: ctor.arity, role })
            }
            _ => heap.structure(&ctor.name, ctor.arity),
        });
        let (mut commands, mut globals) = (Vec::new(), FxHashMap::default());
        for &(id, site) in &program.commands {
            let (function, mut defines) = (&program.functions[id], None);
            function.body.each_op(&mut |op| {
                if op.kind == OpKind::Store {
                    globals.insert(
                        op.args[0],
                        self.globals.insert_full(function.name.clone(), routine(id)).0 as u32,
                    );
                    defines = Some(function.name.clone());
                }
            });
            commands.push(Command {
                position: program.sites[site].position.clone(),
                defines,
                routine: routine(id),
            });
        }
        let mut loader = Loader {
            code: self,
            heap,
            constants,
            shapes,
            globals,
            statics: Vec::new(),
            first_routine,
            first_site,
            current: Current::default(),
        };
        for id in program.data.statics() {
            let (ctor, fields) = program.data.parts(id);
            let fields: Vec<Value> = fields.iter().map(|&field| loader.value(field)).collect();
            loader.statics.push(loader.heap.make(loader.shapes[ctor], fields));
        }
        program.functions.iter().for_each(|function| loader.function(function));
        commands
    }
}

struct Loader<'l> {
    code: &'l mut Code,
    heap: &'l mut Heap,
    constants: &'l mut Vec<Value>,
    shapes: IdVec<CtorId, ShapeId>,
    globals: FxHashMap<Atom, u32>,
    statics: Vec<Value>,
    first_routine: usize,
    first_site: usize,
    current: Current,
}

#[derive(Default)]
struct Current {
    routine: Routine,
    slots: IdVec<Var, Slot>,
    is_used: IdVec<Var, bool>,
    /// For each join point in scope: the slot of its first parameter, and the jumps that wait for it.
    joins: FxHashMap<Label, (Slot, Vec<usize>)>,
    /// Where the source makes the next call.
    call: Option<SiteId>,
}

impl Loader<'_> {
    fn function(&mut self, function: &Function) {
        let (arity, start) = (function.arity, self.code.instructions.len());
        let mut is_used = function.vars.map(|_| false);
        function.body.each_use(&mut |var| is_used[var] = true);
        self.current = Current {
            routine: Routine {
                title: function.name.clone(),
                arity,
                slots: arity,
                start,
                ..Routine::default()
            },
            slots: function.vars.ids().map(|var| var.0).collect(),
            is_used,
            ..Current::default()
        };
        self.block(&function.body, arity as Slot);
        self.code.routines.push(std::mem::take(&mut self.current.routine));
    }

    fn value(&self, atom: Atom) -> Value {
        match atom {
            Atom::Nullary(ctor) => Value::bare(self.shapes[ctor]),
            Atom::Static(id) => self.statics[id.index()],
            Atom::Int(number) => Value::int(number),
            Atom::Char(letter) => Value::char(letter),
            Atom::Var(_) | Atom::Site(_) => unreachable!("these are no constants"),
        }
    }

    fn operand(&mut self, atom: Atom) -> Operand {
        atom.var().map(|var| Operand::Slot(self.current.slots[var])).unwrap_or_else(|| {
            self.constants.push(self.value(atom));
            Operand::Constant(self.constants.len() as u32 - 1)
        })
    }

    fn operands(&mut self, atoms: &[Atom]) -> Box<[Operand]> {
        atoms.iter().map(|&atom| self.operand(atom)).collect()
    }

    fn site(&self, site: SiteId) -> SiteId {
        SiteId::new(self.first_site + site.index())
    }

    fn emit(&mut self, instruction: Instruction) -> usize {
        self.code.instructions.push(instruction);
        self.code.instructions.len() - 1
    }

    fn here(&self) -> u32 {
        self.code.instructions.len() as u32
    }

    /// The slots from `free` on are not in use, so the arms of a case share theirs.
    fn block(&mut self, block: &Block, mut free: Slot) {
        for stmt in &block.stmts {
            let is_used = self.current.is_used[stmt.var];
            if is_used || !matches!(stmt.op.kind, OpKind::Field(..)) {
                self.current.slots[stmt.var] = free;
                self.op(&stmt.op, free, false);
                free += Slot::from(is_used);
            }
        }
        match &block.end {
            End::Return(result) => {
                let result = self.operand(*result);
                self.emit(Instruction::Return(result));
            }
            End::Tail(op) => self.op(op, free, true),
            End::Case(case) => {
                let (on, switch) = (self.operand(case.on), self.emit(Instruction::Jump(0)));
                self.block(case.default.as_ref().expect("a case as lowered has a default"), free);
                let mut arms = Vec::new();
                for (ctor, arm) in &case.arms {
                    arms.push((self.shapes[*ctor], self.here()));
                    self.block(arm, free);
                }
                arms.sort_unstable();
                self.code.instructions[switch] = Instruction::Switch(on, arms.into());
            }
            End::Join(join) => {
                join.params.iter().zip(free..).for_each(|(&param, slot)| self.current.slots[param] = slot);
                self.current.joins.insert(join.label, (free, Vec::new()));
                free += join.params.len() as Slot;
                self.block(&join.scope, free);
                for jump in self.current.joins.remove(&join.label).into_iter().flat_map(|join| join.1) {
                    self.code.instructions[jump] = Instruction::Jump(self.here());
                }
                self.block(&join.body, free);
            }
            End::Jump(label, args) => {
                for (&arg, slot) in args.iter().zip(self.current.joins[label].0..) {
                    let arg = self.operand(arg);
                    self.emit(Instruction::Move(slot, arg));
                }
                let jump = self.emit(Instruction::Jump(0));
                self.current.joins.entry(*label).or_default().1.push(jump);
            }
            End::Fail(site, values) => {
                let values = self.operands(values);
                self.emit(Instruction::Fail(self.site(*site), values));
            }
            // A function that nothing can call has no body.
            End::Unreachable => {}
        }
        self.current.routine.slots = self.current.routine.slots.max(free as usize + 1);
    }

    fn op(&mut self, Op { kind, args }: &Op, to: Slot, is_tail: bool) {
        let (site, args) = match args[..] {
            [Atom::Site(site), ..] => (self.site(site), &args[1..]),
            _ => (SiteId(0), &args[..]),
        };
        let (operands, target) = (self.operands(args), (!is_tail).then_some(to));
        let pair = || [operands[0], operands[operands.len() - 1]];
        let instruction = match *kind {
            OpKind::Construct(ctor) => Instruction::Construct(to, self.shapes[ctor], operands),
            OpKind::Field(_, index) => Instruction::Field(to, operands[0], index),
            OpKind::Call(callee) => {
                match (RoutineId::new(self.first_routine + callee.index()), self.current.call.take()) {
                    (routine, Some(site)) => Instruction::Call(target, site, routine, operands),
                    (routine, None) => Instruction::Continue(routine),
                }
            }
            OpKind::Apply => {
                let mut function = operands[0];
                for &argument in &operands[1..operands.len() - 1] {
                    self.emit(Instruction::Apply(Some(to), site, [function, argument]));
                    function = Operand::Slot(to);
                }
                Instruction::Apply(target, site, [function, pair()[1]])
            }
            OpKind::Equal => Instruction::Equal(to, pair()),
            OpKind::Scalar(op) => Instruction::Scalar(to, site, op, pair()),
            OpKind::Is(kind) => Instruction::Is(to, kind, operands[0]),
            OpKind::Print => Instruction::Print(operands[0]),
            OpKind::Load => Instruction::Load(to, site, self.globals[&args[0]]),
            OpKind::Store => Instruction::Store(self.globals[&args[0]], operands[1]),
            OpKind::Note(note) => return self.note(note, to),
            _ => unreachable!("only a pass makes any other operation"),
        };
        self.emit(instruction);
    }

    fn note(&mut self, note: Note, to: Slot) {
        let note = match note {
            Note::Title(site, captures) => {
                self.current.routine.title = self.code.sites[self.site(site)].message.clone();
                return self.current.routine.captures = captures as usize;
            }
            Note::Call(site) => return self.current.call = Some(self.site(site)),
            Note::Step(site) => Note::Step(self.site(site)),
            Note::Contract(site) => Note::Contract(self.site(site)),
            Note::NoRule => {
                let role = Role::Miss(RoutineId::new(self.code.routines.len()));
                let shape = Shape { name: "False".into(), arity: 1 + self.current.routine.arity, role };
                self.current.routine.miss = Some(self.heap.shapes.push(shape));
                note
            }
            Note::Claim | Note::Held => note,
        };
        self.emit(Instruction::Note(to, note));
    }
}
