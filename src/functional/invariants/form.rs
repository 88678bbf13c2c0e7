//! A body is well formed: names are in scope, counts of arguments agree, and operations fit the stage.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Stage, Verdict, require};
use crate::functional::data::CtorId;
use crate::functional::ir::{
    Atom, Block, Case, CountOp, End, FunId, Label, MAX_APPLIED, Op, OpKind, PendingOp, Program, Var, vars_in,
};
use crate::functional::lookup::Lookup;

pub fn check(program: &Program, id: FunId, stage: Stage) -> Verdict {
    let function = &program.functions[id];
    let visible = function.params().collect();
    Scope { program, stage, visible, labels: FxHashMap::default(), shapes: FxHashMap::default() }
        .block(&function.body)
}

struct Scope<'p> {
    program: &'p Program,
    stage: Stage<'p>,
    visible: FxHashSet<Var>,
    /// The number of each join point's parameters.
    labels: FxHashMap<Label, usize>,
    /// What the enclosing arms have matched.
    shapes: FxHashMap<Atom, CtorId>,
}

impl Scope<'_> {
    fn block(&mut self, block: &Block) -> Verdict {
        for stmt in &block.stmts {
            self.op(&stmt.op)?;
            if stmt.op.kind.has_result() {
                self.define(stmt.var)?;
            }
        }
        self.end(&block.end)?;
        block.stmts.iter().for_each(|stmt| _ = self.visible.remove(&stmt.var));
        Ok(())
    }

    fn define(&mut self, var: Var) -> Verdict {
        require(self.visible.insert(var), || format!("{var:?} is defined twice"))
    }

    fn read(&self, atoms: &[Atom]) -> Verdict {
        vars_in(atoms)
            .try_for_each(|var| require(self.visible.contains(&var), || format!("{var:?} is out of scope")))
    }

    fn end(&mut self, end: &End) -> Verdict {
        self.read(end.atoms())?;
        match end {
            End::Tail(op) => {
                let is_call = op.kind.is_call() || op.kind == OpKind::Count(CountOp::Consume);
                require(is_call, || format!("{:?} is no call, but is in tail position", op.kind))?;
                self.op(op)
            }
            End::Case(case) => self.case(case),
            End::Join(join) => {
                let is_new = self.labels.insert(join.label, join.params.len()).is_none();
                require(is_new, || format!("{:?} is defined twice", join.label))?;
                self.block(&join.scope)?;
                self.labels.remove(&join.label);
                join.params.iter().try_for_each(|&param| self.define(param))?;
                self.block(&join.body)?;
                join.params.iter().for_each(|param| _ = self.visible.remove(param));
                Ok(())
            }
            End::Jump(label, args) => require(self.labels.get(label) == Some(&args.len()), || {
                format!("no {label:?} with {} parameters is in scope", args.len())
            }),
            End::Fail(site, values) => {
                require(self.program.sites[*site].labels.len() == values.len(), || {
                    format!("the values of {site:?} do not match its labels")
                })
            }
            End::Return(_) | End::Unreachable => Ok(()),
        }
    }

    fn case(&mut self, case: &Case) -> Verdict {
        let (outer, mut seen) = (self.shapes.remove(&case.on), FxHashSet::default());
        case.default.iter().try_for_each(|default| self.block(default))?;
        for (ctor, arm) in &case.arms {
            require(seen.insert(ctor), || format!("{ctor:?} has two arms"))?;
            self.shapes.insert(case.on, *ctor);
            self.block(arm)?;
        }
        self.shapes.remove(&case.on);
        self.shapes.extend(outer.map(|ctor| (case.on, ctor)));
        Ok(())
    }

    fn op(&self, Op { kind, args }: &Op) -> Verdict {
        self.read(args)?;
        let Program { functions, data, .. } = self.program;
        let arity = |ctor: CtorId| data.ctors[ctor].arity;
        let are_arguments_right = match *kind {
            OpKind::Construct(ctor) => args.len() == arity(ctor) && !args.is_empty(),
            OpKind::Field(ctor, index) => {
                let is_other_shape = self.shapes.get(&args[0]).is_some_and(|&matched| matched != ctor);
                (index as usize) < arity(ctor) && !is_other_shape
            }
            OpKind::Lookup(id) => {
                let Lookup { axes, values } = data.lookup(id);
                args.len() == axes.len()
                    && axes.iter().all(|axis| axis.is_sorted() && axis.iter().all(|&ctor| data.is_bare(ctor)))
                    && values.len() == axes.iter().map(Vec::len).product::<usize>()
                    && vars_in(values).next().is_none()
            }
            OpKind::Pending(PendingOp::Digit(ctor)) => data.is_digit(ctor),
            OpKind::Call(callee) => args.len() == functions[callee].arity,
            OpKind::Apply | OpKind::Count(CountOp::Consume) => (3..=2 + MAX_APPLIED).contains(&args.len()),
            OpKind::Recall(ctor, function) | OpKind::Remember(ctor, function) => {
                let words = args.len() - usize::from(!kind.has_result());
                data.is_always_node(ctor)
                    && data.ctors[ctor]
                        .memos
                        .iter()
                        .any(|memo| (memo.function, memo.words) == (function, words))
            }
            OpKind::Count(CountOp::Release { ctor, .. } | CountOp::Reuse(ctor)) => {
                args.len() == 1 + arity(ctor) && data.is_always_node(ctor)
            }
            _ => true,
        };
        require(are_arguments_right, || format!("{kind:?} does not fit its arguments {args:?}"))?;
        let is_early = matches!(
            (kind, self.stage),
            (OpKind::Pending(_) | OpKind::Count(_), Stage::Plain) | (OpKind::Count(_), Stage::Looped(_))
        );
        require(!is_early, || format!("{kind:?} comes before its pass"))
    }
}
