//! The functional IR: first-order functions in which every intermediate value has a name.
//!
//! A body is a tree with no loops; paths meet again only at join points. A `Case` binds nothing:
//! fields are read by `Field`, which names the constructor that the value is known to have.

use std::rc::Rc;

use super::data::{CtorId, Data, Family, StaticId};
use crate::ids::{IdVec, define_ids};

define_ids!(FunId, Var, Label, SiteId);

/// The passes and the C++ compiler take more than linear time in the size of one function.
const MAX_OPTIMISED_SIZE: usize = 2500;
const MAX_OPTIMISED_ARITY: usize = 250;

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
}

#[derive(Clone, Default)]
pub struct Function {
    pub name: String,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    Nullary(CtorId),
    Static(StaticId),
    Int(i64),
    Char(char),
    /// The place that an operation blames if it fails. It is the first argument of all that can.
    Site(SiteId),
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

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Op {
    pub kind: OpKind,
    pub args: Vec<Atom>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OpKind {
    Construct(CtorId),
    Field(CtorId, u32),
    Call(FunId),
    Equal,
    Print,
    /// `[site, function, arguments...]`, with at most [`MAX_APPLIED`] arguments.
    Apply,
    Scalar(ScalarOp),
    Is(Kind),
    /// `[site, number]`: a global's value, which is borrowed.
    Load,
    /// `[number, value]`.
    Store,
    Numeral(NumeralOp),
    /// `[node, keys...]`: the function's remembered result, or `Data::UNKNOWN`.
    Recall(CtorId, FunId),
    /// `[node, keys..., result]`.
    Remember(CtorId, FunId),
    Pending(PendingOp),
    Count(CountOp),
}

pub const MAX_APPLIED: usize = 3;

/// Operations on integers and characters, which fail on anything else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ScalarOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// Equality of any two values, which fails only on meeting a closure.
    Same,
    WriteInt,
    WriteChar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Int,
    Char,
    Closure,
}

/// Arithmetic on numerals that are machine words. A distance is a number of steps, not a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NumeralOp {
    /// Whether a term is such a numeral.
    Is(Family),
    /// A numeral's distance from zero.
    Distance,
    Min,
    /// What is left of a distance, if anything, beyond this many steps.
    Spare(u32),
    Divide(u32),
    Scale(u32),
    /// `[numeral, distance]`: takes successors off.
    Lower(Family),
    /// `[term, distance]`: puts successors on any term.
    Raise(Family),
}

/// Work on the part of the result that is built before a tail call supplies the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PendingOp {
    /// Puts a term in the hole.
    Fill,
    /// Moves the hole to a field of the term that is in it.
    Descend(u32),
    /// Adds one successor to whatever is returned in the end.
    Succeed(Family),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CountOp {
    Dup,
    Drop,
    /// `[node, fields...]`: drops a node but takes over the fields that are given as variables.
    /// With `keeps_cell`, the result is the node's memory if nothing else used it, or else null.
    Release {
        ctor: CtorId,
        keeps_cell: bool,
    },
    /// `[cell, fields...]`: constructs in a kept cell.
    Reuse(CtorId),
    /// Frees a kept cell that found no use.
    Discard {
        size: u32,
    },
    /// Marks a kept cell as used up, for a join point that expects one.
    Forget,
    /// A tail `Apply` that takes its function over, since nothing is left to drop it afterwards.
    Consume,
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
        self.sites.push(Site { position, ..Site::default() })
    }
}

impl Function {
    pub fn new<'n>(name: impl Into<String>, params: impl IntoIterator<Item = Option<&'n str>>) -> Self {
        let vars: IdVec<Var, _> = params.into_iter().map(|name| name.map(Rc::from)).collect();
        Self { name: name.into(), arity: vars.len(), vars, ..Self::default() }
    }

    /// Gives a front end's function its body.
    pub fn finish(self, body: Block) -> Self {
        Self { is_huge: body.size() > MAX_OPTIMISED_SIZE || self.arity > MAX_OPTIMISED_ARITY, body, ..self }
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

impl Atom {
    pub const TRUE: Self = Self::Nullary(Data::TRUE);
    pub const FALSE: Self = Self::Nullary(Data::FALSE);

    pub fn var(self) -> Option<Var> {
        if let Self::Var(var) = self { Some(var) } else { None }
    }
}

pub fn vars_in(atoms: &[Atom]) -> impl Iterator<Item = Var> {
    atoms.iter().filter_map(|atom| atom.var())
}

impl Op {
    pub fn new(kind: OpKind, args: impl Into<Vec<Atom>>) -> Self {
        Self { kind, args: args.into() }
    }

    pub fn callee(&self) -> Option<FunId> {
        if let OpKind::Call(callee) = self.kind { Some(callee) } else { None }
    }
}

impl ScalarOp {
    pub fn writes(self) -> bool {
        matches!(self, Self::WriteInt | Self::WriteChar)
    }

    pub fn orders(self) -> bool {
        matches!(self, Self::Less | Self::AtMost | Self::Greater | Self::AtLeast)
    }
}

impl OpKind {
    pub fn is_call(self) -> bool {
        matches!(self, Self::Call(_) | Self::Apply)
    }

    pub fn has_result(self) -> bool {
        match self {
            Self::Count(CountOp::Release { keeps_cell, .. }) => keeps_cell,
            Self::Count(CountOp::Reuse(_)) => true,
            Self::Scalar(op) => !op.writes(),
            Self::Print | Self::Store | Self::Remember(..) | Self::Pending(_) | Self::Count(_) => false,
            _ => true,
        }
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

    /// The atoms that this end reads itself.
    pub fn atoms(&self) -> &[Atom] {
        match self {
            Self::Return(atom) | Self::Case(Case { on: atom, .. }) => std::slice::from_ref(atom),
            Self::Tail(Op { args, .. }) | Self::Jump(_, args) | Self::Fail(_, args) => args,
            Self::Join(_) | Self::Unreachable => &[],
        }
    }

    pub fn children(&self) -> Vec<&Block> {
        match self {
            Self::Case(case) => case.arms.iter().map(|(_, arm)| arm).chain(case.default.as_deref()).collect(),
            Self::Join(join) => vec![&join.scope, &join.body],
            _ => Vec::new(),
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::Case(case) => {
                case.arms.iter_mut().map(|(_, arm)| arm).chain(case.default.as_deref_mut()).collect()
            }
            Self::Join(join) => vec![&mut join.scope, &mut join.body],
            _ => Vec::new(),
        }
    }
}

impl From<End> for Block {
    fn from(end: End) -> Self {
        Self { stmts: Vec::new(), end }
    }
}

impl Block {
    /// Visits this block and then all that are inside it.
    pub fn each_block<'b>(&'b self, visit: &mut impl FnMut(&'b Block)) {
        visit(self);
        self.end.children().into_iter().for_each(|child| child.each_block(visit));
    }

    /// Visits the blocks inside this one, and then this one.
    pub fn each_block_mut(&mut self, visit: &mut impl FnMut(&mut Block)) {
        self.end.children_mut().into_iter().for_each(|child| child.each_block_mut(visit));
        visit(self);
    }

    pub fn each_op<'b>(&'b self, visit: &mut impl FnMut(&'b Op)) {
        self.each_block(&mut |block| {
            block.stmts.iter().for_each(|stmt| visit(&stmt.op));
            if let End::Tail(op) = &block.end {
                visit(op);
            }
        });
    }

    pub fn any_op(&self, wanted: impl Fn(&Op) -> bool) -> bool {
        let mut is_found = false;
        self.each_op(&mut |op| is_found |= wanted(op));
        is_found
    }

    pub fn each_atom(&self, visit: &mut impl FnMut(Atom)) {
        self.each_block(&mut |block| {
            block
                .stmts
                .iter()
                .flat_map(|stmt| &stmt.op.args)
                .chain(block.end.atoms())
                .for_each(|&atom| visit(atom));
        });
    }

    pub fn each_use(&self, visit: &mut impl FnMut(Var)) {
        self.each_atom(&mut |atom| atom.var().into_iter().for_each(&mut *visit));
    }

    pub fn size(&self) -> usize {
        let mut size = 0;
        self.each_block(&mut |block| size += block.stmts.len() + 1);
        size
    }

    pub fn is_unreachable(&self) -> bool {
        self.stmts.is_empty() && self.end == End::Unreachable
    }
}
