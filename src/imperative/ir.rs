//! The imperative IR: structured statements that each do one thing.
//!
//! An operand is a constant or a temporary, so reading it has no effect and cannot fail. The order
//! of evaluation is therefore the order of the statements, and nothing is left to C++.

use super::operator::Comparison;
use super::types::{TypeId, Types};
use crate::support::ids::{IdVec, define_ids};

define_ids!(FunId, Local, Global);

pub struct Program {
    pub extension: Extension,
    pub types: Types,
    pub globals: IdVec<Global, Variable>,
    pub functions: IdVec<FunId, Function>,
    /// Takes nothing, and gives the exit status.
    pub main: FunId,
}

/// The operations that a program may use, besides those on machine values.
#[derive(Clone, Copy)]
pub enum Extension {
    Pointers,
    Sets,
    Threads,
}

pub struct Variable {
    /// Empty for a temporary.
    pub name: String,
    pub of: TypeId,
}

#[derive(Default)]
pub struct Function {
    pub name: String,
    /// Where it comes from, for the reader of the C++.
    pub heading: String,
    /// The parameters are the first `arity` locals.
    pub arity: usize,
    pub locals: IdVec<Local, Variable>,
    /// The parameters whose target is reached in no other way during a call, in order.
    pub exclusive: Vec<Local>,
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

/// Where C++ has no operator for one, the runtime has a function, with the same name in snake case and
/// overloaded on the operands' types. Those that can fail take a position first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    // 32-bit integers wrap.
    Add,
    Subtract,
    Multiply,
    Negate,
    Divide,
    Remainder,
    Compare(Comparison),
    Both,
    Either,
    Opposite,
    ToReal,
    Clear,
    CheckIndex,
    Write,
    EndLine,
    ExpectNoLeak,
    StartReplay,
    EnterCall,
    LeaveCall,
    // With `Extension::Pointers`.
    CheckPointer,
    NewObject,
    DeleteObject,
    WriteJavaReal,
    ReadIntLine,
    ReadRealLine,
    ReadTextLine,
    // With `Extension::Sets`.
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
    // With `Extension::Threads`.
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
