//! Finds the sort of every variable, by running the whole program on sorts instead of values.
//!
//! The languages have no types, so this is what removes tests that cannot fail, and counting on
//! values that are never nodes. Each parameter, result and constructor field has one sort for the
//! whole program. An arm that no value reaches is not run, so the `False` of a function with
//! no matching rule spreads only if that can really happen.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sort::{Shape, Sort};
use crate::functional::data::{CtorId, Data, Family, StaticId};
use crate::functional::ir::{
    Atom, Block, Case, End, FunId, Label, MAX_APPLIED, NumeralOp, Op, OpKind, Program, ScalarOp, Var,
};
use crate::support::ids::IdVec;

pub struct Flow {
    vars: IdVec<FunId, IdVec<Var, Sort>>,
    statics: FxHashMap<StaticId, Sort>,
    cells: FxHashMap<Cell, Sort>,
}

/// A sort that several functions may read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    Result(FunId),
    Field(CtorId, u32),
    Global(Atom),
    /// Not empty if the program applies a value of which nothing is known.
    UnknownCall,
}

impl Flow {
    pub fn of(program: &Program) -> Self {
        let vars = program.functions.map(|function| function.vars.map(|_| Sort::EMPTY));
        let mut solver = Solver {
            program,
            flow: Self { vars, statics: FxHashMap::default(), cells: FxHashMap::default() },
            readers: FxHashMap::default(),
            queue: VecDeque::new(),
            is_queued: program.functions.map(|_| false),
            is_reached: program.functions.map(|_| false),
            current: FunId(0),
            narrowed: FxHashMap::default(),
            joins: FxHashMap::default(),
        };
        solver.widen_extensible_structures();
        program.commands.iter().for_each(|&(command, _)| solver.enter(command, &[]));
        while let Some(function) = solver.queue.pop_front() {
            solver.is_queued[function] = false;
            solver.current = function;
            solver.joins.clear();
            solver.block(&program.functions[function].body);
        }
        solver.flow
    }

    pub fn sort(&self, function: FunId, atom: Atom) -> Sort {
        match atom {
            // A variable that a later pass adds was not analysed.
            Atom::Var(var) => self.vars[function].get(var.0 as usize).cloned().unwrap_or(Sort::Any),
            Atom::Nullary(ctor) => Sort::of([Shape::Ctor(ctor)]),
            Atom::Int(_) | Atom::Site(_) => Sort::of([Shape::Int]),
            Atom::Char(_) => Sort::of([Shape::Char]),
            Atom::Static(id) => self.statics.get(&id).cloned().unwrap_or(Sort::EMPTY),
        }
    }

    /// For a successor, only what is found in its nodes.
    pub fn field(&self, ctor: CtorId, index: u32) -> Sort {
        self.cell(Cell::Field(ctor, index))
    }

    fn cell(&self, cell: Cell) -> Sort {
        self.cells.get(&cell).cloned().unwrap_or(Sort::EMPTY)
    }
}

struct Solver<'p> {
    program: &'p Program,
    flow: Flow,
    readers: FxHashMap<Cell, FxHashSet<FunId>>,
    queue: VecDeque<FunId>,
    is_queued: IdVec<FunId, bool>,
    is_reached: IdVec<FunId, bool>,
    current: FunId,
    /// What the enclosing arms have left of a variable's sort.
    narrowed: FxHashMap<Var, Sort>,
    /// The parameters of each join point in scope, and whether a jump has reached it.
    joins: FxHashMap<Label, (&'p [Var], bool)>,
}

impl<'p> Solver<'p> {
    /// Applying a structure adds a field, so one with a shorter namesake may be built out of sight.
    fn widen_extensible_structures(&mut self) {
        let Program { functions, data, .. } = self.program;
        if !functions.iter().any(|function| function.body.any_op(|op| op.kind == OpKind::Apply)) {
            return;
        }
        let mut structures: Vec<_> =
            data.ctors.entries().filter(|&(id, _)| data.closure(id).is_none()).collect();
        structures.sort_by_key(|(_, ctor)| (&ctor.name, ctor.arity));
        for &(id, ctor) in
            structures.chunk_by(|a, b| a.1.name == b.1.name).flat_map(|namesakes| &namesakes[1..])
        {
            (0..ctor.arity as u32).for_each(|index| self.write(Cell::Field(id, index), &Sort::Any));
        }
    }

    fn construct(&mut self, ctor: CtorId, fields: &[Sort]) -> Sort {
        self.close(ctor, fields);
        fields.iter().zip(0..).for_each(|(field, index)| self.write(Cell::Field(ctor, index), field));
        Sort::of([Shape::Ctor(ctor)])
    }

    /// An unknown call may reach any closure, with anything for the arguments that it lacks.
    fn close(&mut self, ctor: CtorId, held: &[Sort]) {
        let Some((function, missing)) = self.program.data.closure(ctor) else { return };
        if self.read(Cell::UnknownCall).is_empty() {
            return;
        }
        let args = [held, &vec![Sort::Any; missing]].concat();
        self.enter(function, &args);
        // Only the closures that one application can saturate are ever tested for.
        for more in missing.saturating_sub(MAX_APPLIED).max(1)..missing {
            let fuller = CtorId(ctor.0 + more as u32);
            let fields = args[..held.len() + more].iter().zip(0..);
            fields.for_each(|(field, index)| self.write(Cell::Field(fuller, index), field));
        }
    }

    fn apply(&mut self, head: &Sort, given: &[Sort]) -> Sort {
        let Sort::Of(shapes) = head else {
            self.write(Cell::UnknownCall, &Sort::Any);
            return Sort::Any;
        };
        let mut result = Sort::EMPTY;
        for ctor in shapes.iter().filter_map(|shape| shape.ctor()) {
            result.absorb(&self.apply_one(ctor, given));
        }
        result
    }

    fn apply_one(&mut self, ctor: CtorId, given: &[Sort]) -> Sort {
        let Some((function, missing)) = self.program.data.closure(ctor) else { return Sort::Any };
        let indices = 0..self.program.data.ctors[ctor].arity as u32;
        let mut args: Vec<Sort> = indices.map(|index| self.read(Cell::Field(ctor, index))).collect();
        args.extend(given.iter().take(missing).cloned());
        if given.len() < missing {
            return self.construct(CtorId(ctor.0 + given.len() as u32), &args);
        }
        self.enter(function, &args);
        let result = self.read(Cell::Result(function));
        if given.len() == missing { result } else { self.apply(&result, &given[missing..]) }
    }

    fn enqueue(&mut self, function: FunId) {
        if !std::mem::replace(&mut self.is_queued[function], true) {
            self.queue.push_back(function);
        }
    }

    fn enter(&mut self, function: FunId, args: &[Sort]) {
        let mut grew = !std::mem::replace(&mut self.is_reached[function], true);
        for (param, arg) in self.flow.vars[function].iter_mut().zip(args) {
            grew |= param.absorb(arg);
        }
        if grew {
            self.enqueue(function);
        }
    }

    fn read(&mut self, cell: Cell) -> Sort {
        // Running a huge function again for every sort that grows would take quadratic time.
        if self.program.functions[self.current].is_huge {
            return Sort::Any;
        }
        self.readers.entry(cell).or_default().insert(self.current);
        self.flow.cell(cell)
    }

    fn write(&mut self, cell: Cell, sort: &Sort) {
        if self.flow.cells.entry(cell).or_insert(Sort::EMPTY).absorb(sort) {
            for reader in self.readers.remove(&cell).unwrap_or_default() {
                self.enqueue(reader);
            }
        }
    }

    fn sort(&mut self, atom: Atom) -> Sort {
        match atom {
            Atom::Var(var) if self.narrowed.contains_key(&var) => return self.narrowed[&var].clone(),
            Atom::Nullary(ctor) => self.close(ctor, &[]),
            Atom::Static(id) if !self.flow.statics.contains_key(&id) => {
                let (ctor, fields) = self.program.data.parts(id);
                let sort = self.op(&Op::new(OpKind::Construct(ctor), fields));
                self.flow.statics.insert(id, sort);
            }
            _ => {}
        }
        self.flow.sort(self.current, atom)
    }

    fn block(&mut self, block: &'p Block) {
        for stmt in &block.stmts {
            let sort = self.op(&stmt.op);
            self.flow.vars[self.current][stmt.var].absorb(&sort);
        }
        let atoms: Vec<Sort> = block.end.atoms().iter().map(|&atom| self.sort(atom)).collect();
        match &block.end {
            End::Return(_) => self.write(Cell::Result(self.current), &atoms[0]),
            End::Tail(op) => {
                let sort = self.op(op);
                self.write(Cell::Result(self.current), &sort);
            }
            End::Case(case) => self.case(case, &atoms[0]),
            End::Join(join) => {
                self.joins.insert(join.label, (&join.params, false));
                self.block(&join.scope);
                if self.joins[&join.label].1 {
                    self.block(&join.body);
                }
            }
            End::Jump(label, _) => {
                let (params, is_reached) = self.joins.get_mut(label).expect("a jump is inside its join");
                *is_reached = true;
                for (&param, sort) in params.iter().zip(&atoms) {
                    self.flow.vars[self.current][param].absorb(sort);
                }
            }
            End::Fail(..) | End::Unreachable => {}
        }
    }

    fn case(&mut self, case: &'p Case, sort: &Sort) {
        for (arm, sort) in case.branches(sort, &self.program.data).filter(|(_, sort)| !sort.is_empty()) {
            let Atom::Var(var) = case.on else {
                self.block(arm);
                continue;
            };
            let outer = self.narrowed.insert(var, sort);
            self.block(arm);
            match outer {
                Some(outer) => self.narrowed.insert(var, outer),
                None => self.narrowed.remove(&var),
            };
        }
    }

    fn op(&mut self, op: &Op) -> Sort {
        let data = &self.program.data;
        let args: Vec<Sort> = op.args.iter().map(|&arg| self.sort(arg)).collect();
        match op.kind {
            OpKind::Construct(ctor) => match data.successor_of(ctor) {
                Some(family) => self.succeed(family, &args[0]),
                None => self.construct(ctor, &args),
            },
            OpKind::Field(ctor, index) => match data.successor_of(ctor) {
                Some(family) => {
                    let mut sort = if args[0].has(Shape::Odd(ctor)) {
                        self.read(Cell::Field(ctor, 0))
                    } else {
                        Sort::EMPTY
                    };
                    if args[0].has(Shape::Ctor(ctor)) {
                        sort.absorb(&Sort::numeral(data, family));
                    }
                    sort
                }
                None => self.read(Cell::Field(ctor, index)),
            },
            OpKind::Call(callee) => {
                self.enter(callee, &args);
                self.read(Cell::Result(callee))
            }
            OpKind::Equal => Sort::boolean(),
            OpKind::Scalar(op) if op.orders() || op == ScalarOp::Same => Sort::boolean(),
            OpKind::Scalar(_) => Sort::of([Shape::Int]),
            OpKind::Is(kind) => test(&args[0], |shape| shape.is(kind, data)),
            OpKind::Apply => self.apply(&args[1], &args[2..]),
            OpKind::Lookup(id) => {
                let mut sort = Sort::EMPTY;
                data.lookup(id).values.iter().for_each(|&value| _ = sort.absorb(&self.sort(value)));
                sort
            }
            OpKind::Load => self.read(Cell::Global(op.args[1])),
            OpKind::Store => {
                self.write(Cell::Global(op.args[0]), &args[1]);
                Sort::EMPTY
            }
            OpKind::Numeral(NumeralOp::Is(family)) => {
                test(&args[0], |shape| Sort::numeral(data, family).has(shape))
            }
            OpKind::Numeral(NumeralOp::Lower(family)) => Sort::numeral(data, family),
            OpKind::Numeral(NumeralOp::Raise(family)) => {
                let mut sort = self.succeed_often(family, &args[0]);
                sort.absorb(&args[0]);
                sort
            }
            OpKind::Numeral(_) => Sort::of([Shape::Int]),
            OpKind::Recall(_, function) => {
                let mut sort = self.read(Cell::Result(function)).filter(|shape| !shape.is_always_node(data));
                sort.absorb(&Sort::of([Shape::Ctor(Data::UNKNOWN)]));
                sort
            }
            OpKind::Pending(_) | OpKind::Count(_) => {
                unreachable!("sorts are found before loops and counts are made explicit")
            }
            OpKind::Note(_) => unreachable!("only the evaluator gets a narrated program"),
            OpKind::Print | OpKind::Remember(..) => Sort::EMPTY,
        }
    }

    fn succeed(&mut self, family: Family, inner: &Sort) -> Sort {
        let data = &self.program.data;
        let (successor, numeral) = (data.families[family].successor, Sort::numeral(data, family));
        let odd = inner.filter(|shape| !numeral.has(shape));
        self.write(Cell::Field(successor, 0), &odd);
        let may_be_numeral = !inner.filter(|shape| numeral.has(shape)).is_empty();
        let shapes = [
            may_be_numeral.then_some(Shape::Ctor(successor)),
            (!odd.is_empty()).then_some(Shape::Odd(successor)),
        ];
        Sort::of(shapes.into_iter().flatten())
    }

    /// One successor or more. A third shows nothing that the second does not.
    fn succeed_often(&mut self, family: Family, inner: &Sort) -> Sort {
        let once = self.succeed(family, inner);
        self.succeed(family, &once)
    }
}

/// The results of asking whether a value of `sort` has a shape that is `wanted`.
fn test(sort: &Sort, wanted: impl Fn(Shape) -> bool) -> Sort {
    let (never, always) = (sort.all(|shape| !wanted(shape)), sort.all(&wanted));
    let results = [(!never).then_some(Data::TRUE), (!always).then_some(Data::FALSE)];
    Sort::of(results.into_iter().flatten().map(Shape::Ctor))
}

impl Case {
    /// Each arm, and then the default, with what is left there of the tested value's sort.
    pub fn branches<'c>(
        &'c self,
        sort: &Sort,
        data: &Data,
    ) -> impl Iterator<Item = (&'c Block, Sort)> + use<'c> {
        let ctors: Vec<CtorId> = self.arms.iter().map(|&(ctor, _)| ctor).collect();
        let arms: Vec<_> = self.arms.iter().map(|(ctor, arm)| (arm, sort.only(*ctor, data))).collect();
        arms.into_iter().chain(self.default.as_deref().map(|default| (default, sort.without(&ctors))))
    }
}
