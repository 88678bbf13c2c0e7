//! Makes all the turns of a loop over numerals at once.
//!
//! In: a function with a path that only takes successors off some parameters, puts successors on
//! others and on the result, and calls itself. Out: the same function without that recursion.
//!
//! ```text
//! add(Suc(x), y) -> Suc(add(x, y))    becomes    n = x;  raise(add'(x - n, y), n)
//! ```
//!
//! `add'` is the old body, in which the path can no longer be taken. Whatever the other rules do,
//! they do it as before, so one rewrite gives addition, subtraction, comparison, halving and
//! tests of shape. Arguments that are no numerals, such as `Suc(Nil)`, go to a copy of the original.
//!
//! Assumes that the path is taken *exactly* while each falling parameter is at least some number.
//! So a default arm counts as a test for a successor only if zero has an arm of its own.

use rustc_hash::FxHashMap;

use crate::functional::analysis::calls::CallGraph;
use crate::functional::data::{CtorId, Data, Family, Numerals};
use crate::functional::ir::{Atom, Block, End, FunId, Function, NumeralOp, Op, OpKind, Program, Stmt, Var};

pub fn accelerate(program: &mut Program) {
    for id in CallGraph::of(program).functions() {
        let function = &program.functions[id];
        let start =
            |param: Var| (param, Term { base: Base::Param(param.0 as usize), family: None, offset: 0 });
        let path = Path { terms: function.params().map(start).collect(), ..Path::default() };
        let finder = Finder { id, data: &program.data };
        if let Some(turn) = (!function.is_huge).then(|| finder.find(&function.body, path)).flatten() {
            let original = add_copy(program, id);
            let last_turn = add_last_turn(program, id, &turn.route);
            rewrite(&mut program.functions[id], &turn, original, last_turn);
        }
    }
}

/// A parameter or the recursive call's result, with successors put on or, if negative, taken off.
#[derive(Clone, Copy)]
struct Term {
    base: Base,
    family: Option<Family>,
    offset: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Base {
    Param(usize),
    Result,
}

#[derive(Clone, Default)]
struct Path {
    /// Which child to take at each block.
    route: Vec<usize>,
    terms: FxHashMap<Var, Term>,
    tests: Vec<(Term, Test)>,
    call: Option<Vec<Term>>,
}

/// What a path asks of a term's constructor.
#[derive(Clone)]
enum Test {
    Is(CtorId),
    IsNoneOf(Vec<CtorId>),
}

impl Test {
    fn passes(&self, ctor: CtorId) -> bool {
        match self {
            Self::Is(wanted) => *wanted == ctor,
            Self::IsNoneOf(excluded) => !excluded.contains(&ctor),
        }
    }
}

/// What one turn of the loop does.
struct Turn {
    route: Vec<usize>,
    args: Vec<Term>,
    /// For each parameter: how many successors the path looks at beyond those that it takes off.
    margins: Vec<u32>,
    result: Term,
}

struct Finder<'p> {
    id: FunId,
    data: &'p Data,
}

impl Finder<'_> {
    fn find(&self, block: &Block, mut path: Path) -> Option<Turn> {
        for stmt in &block.stmts {
            let term = self.step(&stmt.op, &mut path)?;
            path.terms.insert(stmt.var, term);
        }
        let descend = |(index, child), test: Option<_>, mut path: Path| {
            path.route.push(index);
            path.tests.extend(test);
            self.find(child, path)
        };
        match &block.end {
            End::Return(result) => self.turn(*path.terms.get(&result.var()?)?, path),
            End::Tail(op) => self.turn(self.step(op, &mut path)?, path),
            End::Join(join) => descend((0, &join.scope), None, path),
            End::Case(case) => {
                let term = *path.terms.get(&case.on.var()?)?;
                let ctors = || case.arms.iter().map(|&(ctor, _)| ctor);
                let tests = ctors().map(Test::Is).chain([Test::IsNoneOf(ctors().collect())]);
                let mut branches = block.end.children().into_iter().enumerate().zip(tests);
                branches.find_map(|(child, test)| match test {
                    Test::Is(ctor) if self.data.successor_of(ctor).is_none() => None,
                    _ => descend(child, Some((term, test)), path.clone()),
                })
            }
            _ => None,
        }
    }

    fn step(&self, op: &Op, path: &mut Path) -> Option<Term> {
        let args: Vec<Term> =
            op.args.iter().map(|arg| path.terms.get(&arg.var()?).copied()).collect::<Option<_>>()?;
        let shifted = |ctor: CtorId, by: i32| {
            let family = self.data.successor_of(ctor)?;
            let fits = args[0].family.is_none_or(|other| other == family);
            fits.then_some(Term { family: Some(family), offset: args[0].offset + by, ..args[0] })
        };
        match op.kind {
            OpKind::Construct(ctor) => shifted(ctor, 1),
            OpKind::Field(ctor, _) => {
                path.tests.push((args[0], Test::Is(ctor)));
                shifted(ctor, -1)
            }
            OpKind::Call(callee) if callee == self.id && path.call.is_none() => {
                path.call = Some(args);
                Some(Term { base: Base::Result, family: None, offset: 0 })
            }
            _ => None,
        }
    }

    /// Accepts a path that is taken exactly while each falling parameter is large enough.
    fn turn(&self, result: Term, path: Path) -> Option<Turn> {
        let args = path.call?;
        let mut margins = vec![0; args.len()];
        for (term, test) in &path.tests {
            let Base::Param(param) = term.base else { return None };
            let Term { family: Some(family), offset: fall @ ..0, .. } = args[param] else { return None };
            let Numerals { zero, successor } = self.data.families[family];
            if term.family.is_some_and(|other| other != family) || !test.passes(successor) {
                return None;
            }
            if !test.passes(zero) {
                margins[param] = margins[param].max((1 - term.offset + fall).max(0) as u32);
            }
        }
        let is_loop = result.base == Base::Result
            && args.iter().enumerate().all(|(index, arg)| arg.base == Base::Param(index))
            && args.iter().any(|arg| arg.offset < 0);
        is_loop.then_some(Turn { route: path.route, args, margins, result })
    }
}

/// A copy of the function that recurses on itself.
fn add_copy(program: &mut Program, id: FunId) -> FunId {
    let mut copy = program.functions[id].clone();
    copy.name += "_of_terms";
    let copy_id = FunId(program.functions.len() as u32);
    copy.body.each_block_mut(&mut |block| {
        let tail = if let End::Tail(op) = &mut block.end { Some(op) } else { None };
        for op in
            block.stmts.iter_mut().map(|stmt| &mut stmt.op).chain(tail).filter(|op| op.callee() == Some(id))
        {
            op.kind = OpKind::Call(copy_id);
        }
    });
    program.functions.push(copy)
}

/// A copy of the function that is only called when the path along `route` cannot be taken.
fn add_last_turn(program: &mut Program, id: FunId, route: &[usize]) -> FunId {
    let mut copy = program.functions[id].clone();
    copy.name += "_last_turn";
    *route.iter().fold(&mut copy.body, |block, &index| block.end.children_mut().swap_remove(index)) =
        Block::default();
    program.functions.push(copy)
}

fn rewrite(function: &mut Function, turn: &Turn, original: FunId, last_turn: FunId) {
    let params = function.arguments();

    let mut stmts = Vec::new();
    let mut turns = None;
    for ((&param, arg), &margin) in
        params.iter().zip(&turn.args).zip(&turn.margins).filter(|((_, arg), _)| arg.offset < 0)
    {
        let distance = numeral(function, &mut stmts, NumeralOp::Distance, &[param]);
        let distance = numeral(function, &mut stmts, NumeralOp::Spare(margin), &[distance]);
        let own = numeral(function, &mut stmts, NumeralOp::Divide(arg.offset.unsigned_abs()), &[distance]);
        turns = Some(turns.map_or(own, |other| numeral(function, &mut stmts, NumeralOp::Min, &[other, own])));
    }
    let turns = turns.expect("a loop has a falling parameter");
    let moved: Vec<Atom> = params
        .iter()
        .zip(&turn.args)
        .map(|(&param, &arg)| shift(function, &mut stmts, param, arg, turns))
        .collect();
    let result = function.bind(&mut stmts, OpKind::Call(last_turn), moved);
    let result = shift(function, &mut stmts, result, turn.result, turns);
    let fast = Block { stmts, end: End::Return(result) };

    let slow = function.fresh_label();
    let falling = params.iter().zip(&turn.args).filter(|(_, arg)| arg.offset < 0);
    let guarded = falling.fold(fast, |inner, (&param, arg)| {
        let mut stmts = Vec::new();
        let family = arg.family.expect("a successor was taken off");
        let is_numeral = numeral(function, &mut stmts, NumeralOp::Is(family), &[param]);
        Block { stmts, end: End::when(is_numeral, Data::TRUE, inner, End::goto(slow)) }
    });
    function.body =
        End::join(slow, Vec::new(), guarded, End::Tail(Op::new(OpKind::Call(original), params))).into();
}

fn numeral(function: &mut Function, stmts: &mut Vec<Stmt>, op: NumeralOp, args: &[Atom]) -> Atom {
    match op {
        NumeralOp::Spare(0) | NumeralOp::Divide(1) | NumeralOp::Scale(1) => args[0],
        _ => function.bind(stmts, OpKind::Numeral(op), args),
    }
}

/// `value` after `turns` turns that each do `change` to it.
fn shift(function: &mut Function, stmts: &mut Vec<Stmt>, value: Atom, change: Term, turns: Atom) -> Atom {
    let Some(family) = change.family.filter(|_| change.offset != 0) else { return value };
    let distance = numeral(function, stmts, NumeralOp::Scale(change.offset.unsigned_abs()), &[turns]);
    let op = if change.offset < 0 { NumeralOp::Lower(family) } else { NumeralOp::Raise(family) };
    numeral(function, stmts, op, &[value, distance])
}
