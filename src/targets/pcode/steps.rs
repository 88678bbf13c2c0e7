//! The steps that the P-machine executes: each goes from one or two cells to a cell.

use indexmap::IndexSet;

use super::code::Kind;
use super::memory::Cell;
use crate::lang::tiny::typed::{Basic, Comparison, Operator};
use crate::lang::tiny::types::TypeId;

/// The cell at `offset` from the display of `level`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Place {
    pub level: u32,
    pub offset: u32,
}

/// Two more displays, before those of the program's levels: the stack's slots, and the constants.
pub const STACK: u32 = 0;
pub const CONSTANTS: u32 = 1;
pub const LEVEL_ZERO: u32 = 2;

#[derive(Clone, Copy)]
pub struct Step {
    pub action: Action,
    pub target: Place,
    pub a: Place,
    pub b: Place,
}

#[derive(Clone, Copy)]
pub enum Action {
    Move,
    AddressOf,
    Load,
    Follow,
    Store,
    Index {
        size: u32,
        length: u32,
    },
    /// An `Index`, and a `Load` from there.
    Item {
        size: u32,
        length: u32,
    },
    AddAddress,
    AddInt,
    SubtractInt,
    MultiplyInt,
    AddReal,
    SubtractReal,
    MultiplyReal,
    DivideReal,
    CompareInt(Outcomes),
    Jump(u32),
    JumpUnless(u32),
    /// Goes to the first step if the comparison holds, and else to the second.
    Branch(Outcomes, u32, u32),
    /// These do the step after them as well, whose first operand is their result.
    IndexThenItem {
        size: u32,
        length: u32,
    },
    AddIntThenBranch,
    /// The product is the second operand of the step after it.
    MultiplyThenAddReal,
    Binary(Operator, Kind),
    Negate(Basic),
    Not,
    ToReal,
    /// These name an entry of `blocks` or of `copies`.
    Allocate(u32),
    Deallocate(u32),
    Copy(u32),
    Activate {
        class: u32,
        back: u32,
    },
    Deactivate {
        class: u32,
        level: u32,
    },
    SetDisplay(u32),
    JumpBack,
    Read(Basic),
    Write(Basic),
    /// Shows the instruction that has just run. This names an entry of `stacks`.
    Trace(u32),
    Stop,
}

/// A comparison as the set of orders in which it holds, which is tested without a branch.
#[derive(Clone, Copy)]
pub struct Outcomes(u8);

impl Outcomes {
    pub fn of(comparison: Comparison) -> Self {
        Self((0..3).map(|bit| u8::from(comparison.holds(&bit, &1)) << bit).sum())
    }

    #[inline]
    pub fn holds(self, a: Cell, b: Cell) -> bool {
        self.0 >> (a.cmp(&b) as i8 + 1) & 1 == 1
    }
}

#[derive(Default)]
pub struct Steps {
    pub steps: Vec<Step>,
    /// For each step, the number of its instruction.
    pub origins: Vec<usize>,
    /// For each instruction, its first step.
    pub starts: Vec<u32>,
    pub constants: IndexSet<Cell>,
    pub texts: Vec<Vec<u8>>,
    /// The classes of blocks: whether they are activation records, and their size.
    pub blocks: IndexSet<(bool, u64)>,
    pub copies: Vec<(u64, Option<(TypeId, TypeId)>)>,
    pub stacks: Vec<Vec<Kind>>,
    pub depth: usize,
}

/// An activation record has two cells before its variables: where to go back, and the old display.
pub const CONTROL_CELLS: u64 = 2;
