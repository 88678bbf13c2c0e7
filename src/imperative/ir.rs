//! The imperative IR: structured statements that each do one thing.
//!
//! An operand is a constant or a temporary, so reading it has no effect and cannot fail. The order
//! of evaluation is therefore the order of the statements, and nothing is left to C++.

use super::types::{TypeId, Types};
use crate::cpp::Library;
use crate::ids::{IdVec, define_ids};

define_ids!(FunId, Local, Global);

pub struct Program {
    pub library: Library,
    pub types: Types,
    pub globals: IdVec<Global, Variable>,
    pub functions: IdVec<FunId, Function>,
    /// Takes nothing, and gives the exit status.
    pub main: FunId,
}

pub struct Variable {
    /// Empty for a temporary.
    pub name: String,
    pub of: TypeId,
}

#[derive(Default)]
pub struct Function {
    pub name: String,
    /// The parameters are the first `arity` locals.
    pub arity: usize,
    pub locals: IdVec<Local, Variable>,
    pub result: Option<TypeId>,
    pub body: Vec<Stmt>,
}

/// `FILE:LINE:COLUMN`, for a run-time error.
pub type Position = String;

pub enum Stmt {
    /// Makes a variable anew, with its type's default value. A large one may exhaust the memory.
    Create(Storage, Position),
    Let(Local, Value),
    Store(Place, Value),
    Do(Value),
    Block(Vec<Stmt>),
    If(Operand, Vec<Stmt>, Vec<Stmt>),
    Loop(Vec<Stmt>),
    /// Leaves the innermost loop.
    BreakUnless(Operand),
    Return(Option<Operand>),
}

#[derive(Clone, Copy)]
pub enum Storage {
    Local(Local),
    Global(Global),
}

#[derive(Clone)]
pub enum Operand {
    Bool(bool),
    Int32(i32),
    Int64(i64),
    Real(f64),
    Text(String),
    Position(Position),
    Null,
    /// The bytes that a type takes.
    SizeOf(TypeId),
    /// A local that is not assigned between here and the operand's use.
    Local(Local),
}

#[derive(Clone)]
pub enum Place {
    Variable(Storage),
    Field(Box<Place>, usize),
    /// The index has been checked.
    Item(Box<Place>, Operand),
    Target(Operand, TypeId),
}

pub enum Value {
    Operand(Operand),
    Load(Place),
    Address(Place),
    Op(Op, Vec<Operand>),
    Call(FunId, Vec<Operand>, Position),
    /// Makes the call in a new thread.
    Spawn(FunId, Vec<Operand>, Position),
}

/// The runtime has a function for each of these, with the same name in snake case, and overloaded
/// on the operands' types. Those that can fail take a position first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    // 32-bit integers wrap.
    Add,
    Subtract,
    Multiply,
    Negate,
    Divide,
    Remainder,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    Both,
    Either,
    Opposite,
    ToReal,
    Clear,
    CheckIndex,
    Write,
    EndLine,
    ExpectNoLeak,
    // In `tiny.h`.
    CheckPointer,
    NewObject,
    DeleteObject,
    WriteJavaReal,
    ReadIntLine,
    ReadRealLine,
    ReadTextLine,
    // In `set.h`.
    ToInt,
    ToElem,
    ToSet,
    ExpectNumber,
    IsTrue,
    IsSet,
    EmptySet,
    IsMember,
    AddMember,
    RemoveMember,
    OldestMember,
    StartVisit,
    HasNext,
    TakeNext,
    ReadNumber,
    // In `threads.h`.
    CheckedAdd,
    CheckedSubtract,
    CheckedMultiply,
    NewCells,
    CellAddress,
    LoadShared,
    StoreShared,
    Relax,
    WaitForThreads,
    WriteCell,
    WriteCells,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

impl From<Comparison> for Op {
    fn from(comparison: Comparison) -> Self {
        match comparison {
            Comparison::Less => Self::Less,
            Comparison::AtMost => Self::AtMost,
            Comparison::Greater => Self::Greater,
            Comparison::AtLeast => Self::AtLeast,
            Comparison::Equal => Self::Equal,
            Comparison::Unequal => Self::Unequal,
        }
    }
}

impl Comparison {
    pub fn holds<T: PartialOrd + ?Sized>(self, a: &T, b: &T) -> bool {
        match self {
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Greater => a > b,
            Self::AtLeast => a >= b,
            Self::Equal => a == b,
            Self::Unequal => a != b,
        }
    }
}

impl From<Operand> for Value {
    fn from(operand: Operand) -> Self {
        Self::Operand(operand)
    }
}

impl From<Local> for Place {
    fn from(local: Local) -> Self {
        Self::Variable(Storage::Local(local))
    }
}
