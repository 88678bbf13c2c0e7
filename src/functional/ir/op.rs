//! The operations that a statement can do.

use super::{Atom, FunId, SiteId};
use crate::functional::data::{CtorId, Family, LookupId};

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
    /// The constant for these arguments, which is borrowed.
    Lookup(LookupId),
    /// `[node, keys...]`: the function's remembered result, or `Data::UNKNOWN`.
    Recall(CtorId, FunId),
    /// `[node, keys..., result]`.
    Remember(CtorId, FunId),
    Pending(PendingOp),
    Count(CountOp),
    Note(Note),
}

/// What the source was doing, for the evaluator to tell. Only a narrated program has these, and no
/// pass ever sees one. A site's message is the text to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Note {
    /// The function's name as it was written, and how many of its parameters are captured variables.
    Title(SiteId, u32),
    /// The next operation is a call that the source has here. Any other call goes on with the current one.
    Call(SiteId),
    /// A rule, a branch or a command is taken.
    Step(SiteId),
    /// Gives the `False` of a call that no rule matches.
    NoRule,
    /// A formula must hold. `Claim` starts each further conjunct, and `Held` ends it.
    Contract(SiteId),
    Claim,
    Held,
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
    /// Adds a digit after those that will go in front of whatever is returned.
    Digit(CtorId),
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
