//! The functional IR: first-order functions in which every intermediate value has a name.
//!
//! A body is a tree with no loops; paths meet again only at join points. A `Case` binds nothing:
//! fields are read by `Field`, which names the constructor that the value is known to have.

mod op;
mod walk;

use std::rc::Rc;

pub use op::{CountOp, Kind, MAX_APPLIED, Note, NumeralOp, Op, OpKind, PendingOp, ScalarOp};

pub use super::atom::{Atom, FunId, SiteId, Var, vars_in};
use super::data::{CtorId, Data};
use crate::support::ids::{IdVec, define_ids};
use crate::support::threshold::Threshold;

define_ids!(Label);

/// The passes and the C++ compiler take more than linear time in the size of one function.
const MAX_OPTIMISED_SIZE: Threshold = Threshold { usual: 2500, shrunk: 15..80 };
const MAX_OPTIMISED_ARITY: Threshold = Threshold { usual: 250, shrunk: 2..5 };

#[derive(Default)]
pub struct Program {
    pub functions: IdVec<FunId, Function>,
    pub data: Data,
    pub sites: IdVec<SiteId, Site>,
    /// Functions without parameters that run in order, each with the place to blame if memory ends.
    pub commands: Vec<(FunId, SiteId)>,
    pub globals: usize,
    /// Integers use the bits of a word that numerals would.
    pub has_integers: bool,
    /// It is lowered for the evaluator, with a [`Note`] at each step.
    pub is_narrated: bool,
}

/// A place in the source that a run-time message may name.
#[derive(Clone, Default)]
pub struct Site {
    pub position: String,
    /// For `End::Fail`: what went wrong, and what to call each value that is shown.
    pub message: String,
    pub labels: Vec<String>,
    /// The line that a failed check prints. A failure without one is a run-time error.
    pub verdict: Option<String>,
    /// The failure is that of a precondition.
    pub blames_caller: bool,
}

#[derive(Clone, Default)]
pub struct Function {
    pub name: String,
    /// Where it comes from, for the reader of the C++.
    pub heading: String,
    /// The parameters are the first `arity` variables.
    pub arity: usize,
    pub vars: IdVec<Var, Option<Rc<str>>>,
    pub labels: u32,
    pub body: Block,
    /// What the precondition has established on entry.
    pub assumes: Vec<Fact>,
    /// What the postcondition has established on return.
    pub ensures: Vec<Fact>,
    /// Whether a contract calls it, directly or not.
    pub serves_contracts: bool,
    pub runs_once: bool,
    /// A check in front of another function, which is cheapest where the caller's facts are known.
    pub is_wrapper: bool,
    /// Too large to optimise, or for the C++ compiler to digest: it becomes a table.
    pub is_huge: bool,
    /// The parameters that the caller keeps. Empty until ownership is decided.
    pub borrowed: Vec<bool>,
}

/// `predicate(args)` is `value`. A variable is a parameter, or the result if it is one past them.
#[derive(Clone)]
pub struct Fact {
    pub predicate: FunId,
    pub args: Vec<Atom>,
    pub value: Atom,
}

#[derive(Clone, Default, PartialEq)]
pub struct Block {
    pub stmts: Vec<Stmt>,
    pub end: End,
}

#[derive(Clone, PartialEq)]
pub struct Stmt {
    pub var: Var,
    pub op: Op,
}

#[derive(Clone, Default, PartialEq)]
pub enum End {
    Return(Atom),
    Tail(Op),
    Case(Case),
    Join(Box<Join>),
    Jump(Label, Vec<Atom>),
    Fail(SiteId, Vec<Atom>),
    #[default]
    Unreachable,
}

/// With no default, the arms are known to cover every value.
#[derive(Clone, PartialEq)]
pub struct Case {
    pub on: Atom,
    pub arms: Vec<(CtorId, Block)>,
    pub default: Option<Box<Block>>,
}

/// Runs `scope`, in which a jump to `label` goes on with `body`.
#[derive(Clone, PartialEq)]
pub struct Join {
    pub label: Label,
    pub params: Vec<Var>,
    pub scope: Block,
    pub body: Block,
}

impl Program {
    pub fn add_site(&mut self, position: String) -> SiteId {
        self.sites.push(Site::at(position))
    }

    /// `None` unless the program is narrated.
    pub fn note(&mut self, note: impl FnOnce(SiteId) -> Note, site: impl FnOnce() -> Site) -> Option<Note> {
        self.is_narrated.then(|| note(self.sites.push(site())))
    }
}

impl Site {
    pub fn at(position: String) -> Self {
        Self { position, ..Self::default() }
    }

    pub fn saying(message: String) -> Self {
        Self { message, ..Self::default() }
    }
}

impl Function {
    pub fn new<'n>(name: impl Into<String>, params: impl IntoIterator<Item = Option<&'n str>>) -> Self {
        let vars: IdVec<Var, _> = params.into_iter().map(|name| name.map(Rc::from)).collect();
        Self { name: name.into(), arity: vars.len(), vars, ..Self::default() }
    }

    /// Gives a front end's function its body.
    pub fn finish(self, body: Block) -> Self {
        Self {
            is_huge: body.size() > MAX_OPTIMISED_SIZE.get() || self.arity > MAX_OPTIMISED_ARITY.get(),
            body,
            ..self
        }
    }

    pub fn params(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.arity as u32).map(Var)
    }

    pub fn arguments(&self) -> Vec<Atom> {
        self.params().map(Atom::Var).collect()
    }

    pub fn borrows(&self, param: usize) -> bool {
        self.borrowed.get(param) == Some(&true)
    }

    pub fn fresh_var(&mut self) -> Var {
        self.vars.push(None)
    }

    pub fn fresh_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    /// Appends a statement to `stmts`, and gives its result.
    pub fn bind(&mut self, stmts: &mut Vec<Stmt>, kind: OpKind, args: impl Into<Vec<Atom>>) -> Atom {
        let var = self.fresh_var();
        stmts.push(Stmt { var, op: Op::new(kind, args) });
        Atom::Var(var)
    }
}

impl Case {
    /// `None` stands for a value that no constructor has built.
    pub fn arm_for(&self, shape: Option<CtorId>) -> Option<&Block> {
        let matching = self.arms.iter().find(|(ctor, _)| Some(*ctor) == shape);
        matching.map(|(_, arm)| arm).or(self.default.as_deref())
    }
}

impl End {
    pub fn join(label: Label, params: Vec<Var>, scope: impl Into<Block>, body: impl Into<Block>) -> Self {
        Self::Join(Box::new(Join { label, params, scope: scope.into(), body: body.into() }))
    }

    pub fn goto(label: Label) -> Self {
        Self::Jump(label, Vec::new())
    }

    /// A test for one constructor.
    pub fn when(on: Atom, ctor: CtorId, then: impl Into<Block>, otherwise: impl Into<Block>) -> Self {
        Self::Case(Case { on, arms: vec![(ctor, then.into())], default: Some(Box::new(otherwise.into())) })
    }
}

impl From<End> for Block {
    fn from(end: End) -> Self {
        Self { stmts: Vec::new(), end }
    }
}
