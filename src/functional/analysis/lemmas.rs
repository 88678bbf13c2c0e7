//! What a predicate that holds for a node says about the node's fields.
//!
//! If `sorted(Cons(x, r))` is `True`, so is `sorted(r)`: on each path to `True`, the body either
//! calls `sorted(r)` and needs it to hold, or has seen enough of `r` to tell the answer. With that,
//! a recursive call on `r` need not check its precondition again.

use rustc_hash::FxHashMap;

use crate::functional::data::{CtorId, Data};
use crate::functional::ir::{Atom, Block, Case, End, FunId, Join, Label, Op, OpKind, Program, Var};
use crate::support::threshold::Threshold;

/// For a constructor and a field: `(p, q)` if `p(node)` implies `q(field)`.
pub type Lemmas = FxHashMap<(CtorId, u32), Vec<(FunId, FunId)>>;

/// Larger bodies may have too many paths.
const MAX_STEPS: Threshold = Threshold { usual: 2000, shrunk: 5..40 };

pub fn find(program: &Program, predicates: impl IntoIterator<Item = FunId>) -> Lemmas {
    let mut lemmas = Lemmas::default();
    for predicate in predicates {
        let function = &program.functions[predicate];
        if function.arity != 1 || function.is_huge {
            continue;
        }
        let mut explorer = Explorer { joins: FxHashMap::default(), true_paths: Vec::new(), steps: 0 };
        if explorer.walk(&function.body, Path::default()).is_none() {
            continue;
        }
        let mut candidates: Vec<(CtorId, u32, FunId)> =
            explorer.true_paths.iter().flat_map(Path::held_by_fields).collect();
        candidates.sort();
        candidates.dedup();
        for (ctor, index, implied) in candidates {
            let follows =
                |path: &Path| !path.may_be(Var(0), ctor) || path.shows(program, ctor, index, implied);
            if explorer.true_paths.iter().all(follows) {
                lemmas.entry((ctor, index)).or_default().push((predicate, implied));
            }
        }
    }
    lemmas
}

/// What one way through a body has computed and seen.
#[derive(Clone, Default)]
struct Path<'p> {
    definitions: Vec<(Var, &'p Op)>,
    aliases: FxHashMap<Var, Atom>,
    shapes: FxHashMap<Var, CtorId>,
    excluded: Vec<(Var, CtorId)>,
    /// The calls that gave `True`.
    held: Vec<(FunId, Var)>,
}

impl Path<'_> {
    fn resolve(&self, atom: Atom) -> Atom {
        atom.var().and_then(|var| self.aliases.get(&var).copied()).unwrap_or(atom)
    }

    fn may_be(&self, var: Var, ctor: CtorId) -> bool {
        self.shapes.get(&var).is_none_or(|&known| known == ctor) && !self.excluded.contains(&(var, ctor))
    }

    fn learn(&mut self, var: Var, ctor: CtorId) {
        self.shapes.insert(var, ctor);
        if let Some(&(_, op)) =
            self.definitions.iter().find(|(defined, _)| *defined == var && ctor == Data::TRUE)
        {
            self.hold(op);
        }
    }

    fn hold(&mut self, op: &Op) {
        if let (Some(callee), &[arg]) = (op.callee(), &op.args[..]) {
            self.held.extend(self.resolve(arg).var().map(|var| (callee, var)));
        }
    }

    /// The variables that are fields of the parameter.
    fn fields(&self) -> impl Iterator<Item = (CtorId, u32, Var)> {
        self.definitions.iter().filter_map(|&(var, op)| match op.kind {
            OpKind::Field(ctor, index) if op.args[0] == Atom::Var(Var(0)) => Some((ctor, index, var)),
            _ => None,
        })
    }

    fn held_by_fields(&self) -> Vec<(CtorId, u32, FunId)> {
        let pairs = self.fields().flat_map(|field| self.held.iter().map(move |&held| (field, held)));
        pairs
            .filter(|(field, held)| field.2 == held.1)
            .map(|(field, held)| (field.0, field.1, held.0))
            .collect()
    }

    fn shows(&self, program: &Program, ctor: CtorId, index: u32, implied: FunId) -> bool {
        self.fields().filter(|field| (field.0, field.1) == (ctor, index)).any(|(.., field)| {
            self.held.contains(&(implied, field))
                || self.is_plainly_true(&program.functions[implied].body, field)
        })
    }

    /// Whether `body` gives `True` for `value` by looking at no more than this path has seen of it.
    fn is_plainly_true(&self, body: &Block, value: Var) -> bool {
        body.stmts.is_empty()
            && match &body.end {
                End::Return(result) => *result == Atom::TRUE,
                End::Case(case) if case.on == Atom::Var(Var(0)) => {
                    let possible =
                        case.arms.iter().filter(|(ctor, _)| self.may_be(value, *ctor)).map(|(_, arm)| arm);
                    let is_covered = case.arms.iter().any(|(ctor, _)| self.shapes.get(&value) == Some(ctor));
                    let default = case.default.as_deref().filter(|_| !is_covered);
                    possible.chain(default).all(|arm| self.is_plainly_true(arm, value))
                }
                _ => false,
            }
    }
}

struct Explorer<'p> {
    joins: FxHashMap<Label, &'p Join>,
    /// The paths that may give `True`, each on the assumption that it does.
    true_paths: Vec<Path<'p>>,
    steps: usize,
}

impl<'p> Explorer<'p> {
    fn walk(&mut self, block: &'p Block, mut path: Path<'p>) -> Option<()> {
        self.steps += 1 + block.stmts.len();
        if self.steps > MAX_STEPS.get() {
            return None;
        }
        path.definitions.extend(block.stmts.iter().map(|stmt| (stmt.var, &stmt.op)));
        match &block.end {
            End::Return(result) => match path.resolve(*result) {
                Atom::TRUE => self.true_paths.push(path),
                Atom::Var(var) if path.may_be(var, Data::TRUE) => {
                    path.learn(var, Data::TRUE);
                    self.true_paths.push(path);
                }
                _ => {}
            },
            End::Tail(op) => {
                path.hold(op);
                self.true_paths.push(path);
            }
            End::Case(case) => self.case(case, path)?,
            End::Join(join) => {
                self.joins.insert(join.label, join);
                self.walk(&join.scope, path)?;
            }
            End::Jump(label, args) => {
                let join = self.joins[label];
                for (&param, &arg) in join.params.iter().zip(args) {
                    path.aliases.insert(param, path.resolve(arg));
                }
                self.walk(&join.body, path)?;
            }
            End::Fail(..) | End::Unreachable => {}
        }
        Some(())
    }

    fn case(&mut self, case: &'p Case, mut path: Path<'p>) -> Option<()> {
        let on = path.resolve(case.on);
        for (ctor, arm) in &case.arms {
            let mut taken = path.clone();
            match on {
                Atom::Nullary(known) if known == *ctor => return self.walk(arm, taken),
                Atom::Nullary(_) => continue,
                Atom::Var(var) if !path.may_be(var, *ctor) => continue,
                Atom::Var(var) => {
                    taken.learn(var, *ctor);
                    path.excluded.push((var, *ctor));
                }
                _ => {}
            }
            self.walk(arm, taken)?;
        }
        case.default.as_deref().map_or(Some(()), |default| self.walk(default, path))
    }
}
