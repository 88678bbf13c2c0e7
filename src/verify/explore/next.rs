//! What a thread that has run by itself does next.

use crate::lang::cabs::steps::FunId;
use crate::source::Span;

/// An array in shared memory. The first holds the global scalars; each global array is one more.
pub type Region = usize;

#[derive(Clone, Copy)]
pub struct Address {
    pub region: Region,
    pub length: i64,
    pub index: i64,
}

/// What a thread does next.
#[derive(Clone, Copy)]
pub enum Next {
    Nothing,
    Pause,
    Read(Address),
    Write(Address, i64),
    Allocate,
    Spawn(FunId),
}

#[derive(Clone)]
pub struct RunTimeError {
    pub span: Span,
    pub message: String,
}
