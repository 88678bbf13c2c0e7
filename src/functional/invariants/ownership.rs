//! On every path, each reference is given up exactly once, and no node is used after its last one.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{Verdict, require};
use crate::functional::analysis::Plan;
use crate::functional::analysis::ownership::takes;
use crate::functional::ir::{
    Atom, Block, Case, CountOp, End, FunId, Label, Op, OpKind, Program, ScalarOp, Var, vars_in,
};

pub fn check(program: &Program, plan: &Plan, id: FunId) -> Verdict {
    let function = &program.functions[id];
    let mut auditor =
        Auditor { program, plan, id, sources: FxHashMap::default(), jumps: FxHashMap::default() };
    let mut ledger = Ledger::default();
    for param in function.params() {
        if function.borrows(param.0 as usize) {
            auditor.sources.insert(param, Source::Caller);
        } else {
            auditor.gain(&mut ledger, param);
        }
    }
    auditor.block(&function.body, ledger)
}

/// What keeps a value alive while the path has no reference to it.
#[derive(Clone, Copy)]
enum Source {
    Caller,
    FieldOf(Var),
}

/// What one path holds. Constants are left out: they are never freed.
#[derive(Clone, Default)]
struct Ledger {
    references: BTreeMap<Var, usize>,
    cells: BTreeSet<Var>,
    /// The variables that the path has seen not to be nodes.
    plain: BTreeSet<Var>,
}

impl Ledger {
    fn learn_plain(&mut self, var: Var) {
        self.references.remove(&var);
        self.plain.insert(var);
    }

    fn expect_empty(&self) -> Verdict {
        let left = self.references.keys().chain(&self.cells).next();
        left.map_or(Ok(()), |var| Err(format!("{var:?} leaks")))
    }

    /// What holds where two paths meet.
    fn meet(mut self, other: Self) -> Result<Self, String> {
        let agrees_with = |one: &Self, another: &Self| {
            let mut references = one.references.iter();
            references
                .all(|(var, count)| another.plain.contains(var) || another.references.get(var) == Some(count))
        };
        let agree = agrees_with(&self, &other) && agrees_with(&other, &self) && self.cells == other.cells;
        require(agree, || format!("paths meet with {:?} and {:?}", self.references, other.references))?;
        self.references.extend(other.references);
        self.plain.retain(|var| other.plain.contains(var));
        Ok(self)
    }
}

struct Auditor<'p> {
    program: &'p Program,
    plan: &'p Plan,
    id: FunId,
    sources: FxHashMap<Var, Source>,
    jumps: FxHashMap<Label, Ledger>,
}

impl Auditor<'_> {
    fn block(&mut self, block: &Block, mut ledger: Ledger) -> Verdict {
        block.stmts.iter().try_for_each(|stmt| self.op(&mut ledger, Some(stmt.var), &stmt.op))?;
        let atoms = block.end.atoms();
        match &block.end {
            End::Return(_) => self.spend(&mut ledger, atoms).and_then(|()| ledger.expect_empty()),
            End::Tail(op) => self.op(&mut ledger, None, op).and_then(|()| ledger.expect_empty()),
            End::Case(case) => self.read(&ledger, atoms).and_then(|()| self.case(case, &ledger)),
            End::Jump(label, _) => {
                self.spend(&mut ledger, atoms)?;
                if let Some(earlier) = self.jumps.remove(label) {
                    ledger = ledger.meet(earlier)?;
                }
                self.jumps.insert(*label, ledger);
                Ok(())
            }
            End::Join(join) => {
                self.block(&join.scope, ledger)?;
                let Some(mut ledger) = self.jumps.remove(&join.label) else { return Ok(()) };
                join.params.iter().for_each(|&param| self.gain(&mut ledger, param));
                self.block(&join.body, ledger)
            }
            End::Fail(..) => self.read(&ledger, atoms),
            End::Unreachable => Ok(()),
        }
    }

    fn case(&mut self, case: &Case, ledger: &Ledger) -> Verdict {
        let data = &self.program.data;
        for (arm, sort) in case.branches(&self.plan.flow.sort(self.id, case.on), data) {
            let mut ledger = ledger.clone();
            if let Some(var) = case.on.var().filter(|_| !sort.may_be_node(data)) {
                ledger.learn_plain(var);
            }
            self.block(arm, ledger)?;
        }
        Ok(())
    }

    fn op(&mut self, ledger: &mut Ledger, result: Option<Var>, Op { kind, args }: &Op) -> Verdict {
        match *kind {
            OpKind::Count(CountOp::Dup) => {
                self.read(ledger, args)?;
                vars_in(args).for_each(|var| self.gain(ledger, var));
            }
            OpKind::Count(CountOp::Drop) => self.spend(ledger, args)?,
            OpKind::Count(CountOp::Release { keeps_cell, .. }) => {
                self.read(ledger, args)?;
                self.spend(ledger, &args[..1])?;
                vars_in(&args[1..]).for_each(|field| self.gain(ledger, field));
                ledger.cells.extend(result.filter(|_| keeps_cell));
            }
            OpKind::Count(CountOp::Forget) => {
                require(vars_in(args).all(|cell| ledger.cells.insert(cell)), || format!("{args:?} leaks"))?;
            }
            OpKind::Count(CountOp::Discard { .. } | CountOp::Reuse(_)) => {
                let is_held = args[0].var().is_some_and(|cell| ledger.cells.remove(&cell));
                require(is_held, || format!("{:?} is no kept cell", args[0]))?;
                self.spend(ledger, &args[1..])?;
                result.filter(|_| kind.has_result()).into_iter().for_each(|node| self.gain(ledger, node));
            }
            OpKind::Lookup(_) => self.sources.extend(result.map(|constant| (constant, Source::Caller))),
            OpKind::Field(..) | OpKind::Load => {
                self.read(ledger, args)?;
                let source = args[0].var().map_or(Source::Caller, Source::FieldOf);
                self.sources.extend(result.map(|field| (field, source)));
            }
            _ => {
                let is_taken = |index: &usize| takes(&self.program.functions, *kind, *index);
                let (taken, lent): (Vec<usize>, Vec<usize>) = (0..args.len()).partition(is_taken);
                // What is lent must outlive the operation, and so what it takes.
                taken.into_iter().try_for_each(|index| self.spend(ledger, &args[index..=index]))?;
                lent.into_iter().try_for_each(|index| self.read(ledger, &args[index..=index]))?;
                if matches!(kind, OpKind::Scalar(op) if *op != ScalarOp::Same) {
                    vars_in(args).for_each(|var| ledger.learn_plain(var));
                }
                result.filter(|_| kind.has_result()).into_iter().for_each(|value| self.gain(ledger, value));
            }
        }
        Ok(())
    }

    fn is_counted(&self, ledger: &Ledger, var: Var) -> bool {
        !ledger.plain.contains(&var)
            && self.plan.flow.sort(self.id, Atom::Var(var)).may_be_node(&self.program.data)
    }

    fn gain(&self, ledger: &mut Ledger, var: Var) {
        if self.is_counted(ledger, var) {
            *ledger.references.entry(var).or_default() += 1;
        }
    }

    fn spend(&self, ledger: &mut Ledger, atoms: &[Atom]) -> Verdict {
        for var in vars_in(atoms) {
            match ledger.references.remove(&var) {
                Some(1) => {}
                Some(count) => _ = ledger.references.insert(var, count - 1),
                None => {
                    require(!self.is_counted(ledger, var), || format!("{var:?} is given up, but not owned"))?
                }
            }
        }
        Ok(())
    }

    fn read(&self, ledger: &Ledger, atoms: &[Atom]) -> Verdict {
        vars_in(atoms)
            .try_for_each(|var| require(self.is_alive(ledger, var), || format!("{var:?} may be dead")))
    }

    fn is_alive(&self, ledger: &Ledger, var: Var) -> bool {
        ledger.references.contains_key(&var)
            || !self.is_counted(ledger, var)
            || match self.sources.get(&var) {
                Some(Source::Caller) => true,
                Some(&Source::FieldOf(node)) => self.is_alive(ledger, node),
                None => false,
            }
    }
}
