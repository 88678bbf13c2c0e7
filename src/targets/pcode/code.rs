//! P-code. Cells carry no tags, so an instruction knows the type that it works on.

use std::fmt;

use crate::lang::tiny::typed::{Basic, Comparison, Literal, Operator};
use crate::lang::tiny::types::TypeId;
use crate::source::Span;

pub struct Code {
    /// Each with the place in the source that it comes from.
    pub instructions: Vec<(Instruction, Span)>,
    /// The cells of level 0, and after them those that stay zero.
    pub static_cells: u64,
}

/// How to read a cell. `None` is an address.
pub type Kind = Option<Basic>;

#[derive(Clone)]
pub enum Instruction {
    Push(Literal),
    PushAddress(u64),
    PushDisplay(usize),
    PopDisplay(usize),
    Pop,
    Duplicate,
    Fetch(Kind),
    /// Fetches a pointer that is about to be followed.
    FetchTarget,
    Store,
    /// With the types of the target and the source, if some ints become reals.
    Copy(u64, Option<(TypeId, TypeId)>),
    Index {
        size: u64,
        length: u32,
    },
    ToReal,
    Binary(Operator, Kind),
    Negate(Basic),
    Not,
    Allocate(u64),
    Deallocate(u64),
    Jump(usize),
    JumpUnless(usize),
    JumpBack,
    Activate {
        level: usize,
        size: u64,
        back: usize,
    },
    Deactivate {
        level: usize,
        size: u64,
    },
    Read(Basic),
    Write(Basic),
    Stop,
}

/// The course's names.
impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Push(Literal::Int(number)) => write!(f, "apilaInt({number})"),
            Self::Push(Literal::Real(number)) => {
                write!(f, "apilaReal({})", super::console::java_real(*number))
            }
            Self::Push(Literal::Bool(truth)) => write!(f, "apilaBool({truth})"),
            Self::Push(Literal::Text(text)) => write!(f, "apilaString({text:?})"),
            Self::Push(Literal::Null) => write!(f, "apilaInt(0)"),
            Self::PushAddress(address) => write!(f, "apilaInt({address})"),
            Self::PushDisplay(level) => write!(f, "apilaDisp({level})"),
            Self::PopDisplay(level) => write!(f, "desapilaDisp({level})"),
            Self::Pop => write!(f, "desapila"),
            Self::Duplicate => write!(f, "dup"),
            Self::Fetch(_) | Self::FetchTarget => write!(f, "fetch"),
            Self::Store => write!(f, "store"),
            Self::Copy(size, _) => write!(f, "copia({size})"),
            Self::Index { size, .. } => write!(f, "idx({size})"),
            Self::ToReal => write!(f, "castReal"),
            Self::Binary(operator, _) => write!(f, "{}", name_of(*operator)),
            Self::Negate(_) => write!(f, "menosUnario"),
            Self::Not => write!(f, "not"),
            Self::Allocate(size) => write!(f, "alloc({size})"),
            Self::Deallocate(size) => write!(f, "dealloc({size})"),
            Self::Jump(target) => write!(f, "irA({target})"),
            Self::JumpUnless(target) => write!(f, "irF({target})"),
            Self::JumpBack => write!(f, "irD"),
            Self::Activate { level, size, back } => write!(f, "activa({level},{size},{back})"),
            Self::Deactivate { level, size } => write!(f, "desactiva({level},{size})"),
            Self::Read(_) => write!(f, "read"),
            Self::Write(_) => write!(f, "write"),
            Self::Stop => write!(f, "stop"),
        }
    }
}

fn name_of(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "suma",
        Operator::Subtract => "resta",
        Operator::Multiply => "mul",
        Operator::Divide => "div",
        Operator::Remainder => "mod",
        Operator::And => "and",
        Operator::Or => "or",
        Operator::Compare(Comparison::Less) => "menor",
        Operator::Compare(Comparison::AtMost) => "menorIgual",
        Operator::Compare(Comparison::Greater) => "mayor",
        Operator::Compare(Comparison::AtLeast) => "mayorIgual",
        Operator::Compare(Comparison::Equal) => "igual",
        Operator::Compare(Comparison::Unequal) => "desigual",
    }
}
