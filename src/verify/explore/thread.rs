//! Threads that are paused just before a shared step.
//!
//! What a thread does between two such steps shows to nobody, and depends only on its own stack and on
//! the value that it read. So each paused thread is numbered, and each run is made once. Threads with
//! equal stacks get one number, which is what makes them interchangeable.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::memory::Contents;
use super::next::{Address, Next, Region, RunTimeError};
use super::run::{Runner, Stop};
use super::stack::{FrameId, Stack, Stacks};
use crate::lang::cabs::steps::{Action, FunId, Program, Step, VarId};
use crate::source::Span;
use crate::support::ids::IdVec;

pub type ThreadId = u32;
pub const ENDED: ThreadId = 0;
/// A thread that loops for ever without a shared step.
const STUCK: ThreadId = 1;

pub struct Paused<'p> {
    pub next: Next,
    pub step: Option<&'p Step>,
    /// The regions that it can still reach, in order and apart from the globals.
    pub regions: Arc<[Region]>,
    top: FrameId,
    arrays: Contents,
}

pub struct Threads<'p> {
    program: &'p Program<'p>,
    /// The address of each global scalar, and of each global array's first item.
    pub globals: IdVec<VarId, Address>,
    pub global_regions: usize,
    pub stacks: Stacks<'p>,
    /// By the top frame, the arrays, and whether it is at a step: a mere pause may be there too.
    numbers: FxHashMap<(FrameId, Contents, bool), ThreadId>,
    paused: Vec<Paused<'p>>,
    resumed: FxHashMap<(ThreadId, i64), ThreadId>,
    children: FxHashMap<ThreadId, ThreadId>,
}

impl<'p> Threads<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        let scalars = program.globals().filter(|(_, global)| !global.is_array()).count() as i64;
        let (mut index, mut region) = (-1, 0);
        let globals = program.globals().map(|(_, global)| {
            if global.is_array() {
                region += 1;
                return Address { region, length: global.length(), index: 0 };
            }
            index += 1;
            Address { region: 0, length: scalars, index }
        });
        let (globals, global_regions) = (globals.collect(), region + 1);
        let idle = |_| Paused { next: Next::Nothing, step: None, regions: Arc::default(), top: 0, arrays: 0 };
        Self {
            program,
            globals,
            global_regions,
            stacks: Stacks::new(program, global_regions),
            numbers: FxHashMap::default(),
            paused: [ENDED, STUCK].map(idle).into(),
            resumed: FxHashMap::default(),
            children: FxHashMap::default(),
        }
    }

    pub fn get(&self, thread: ThreadId) -> &Paused<'p> {
        &self.paused[thread as usize]
    }

    pub fn memory(&self) -> usize {
        self.stacks.bytes()
            + size_of_val(&self.paused[..])
            + self.numbers.capacity() * 51
            + self.resumed.capacity() * 75
            + self.children.capacity() * 27
    }

    pub fn start(&mut self, function: FunId, args: &[i64]) -> Result<ThreadId, RunTimeError> {
        let mut runner = self.runner(Stack::default());
        runner.call(function, args, Span::default())?;
        let stop = runner.run()?;
        Ok(self.number(stop))
    }

    /// The thread that `parent` is about to start.
    pub fn start_child(&mut self, parent: ThreadId) -> Result<ThreadId, RunTimeError> {
        let Some(Step { action: Action::Spawn(callee, args), .. }) = self.get(parent).step else {
            unreachable!("it is at a `thread`")
        };
        let args = self.wake(parent).values(args);
        let child = self.start(*callee, &args)?;
        self.children.insert(parent, child);
        Ok(child)
    }

    /// Goes on after the thread's next step, which gave `value` if it was a read or an allocation.
    pub fn resume(&mut self, thread: ThreadId, value: i64) -> Result<ThreadId, RunTimeError> {
        if let Some(next) = self.known_resumption(thread, value) {
            return Ok(next);
        }
        let mut runner = self.wake(thread);
        if let Some(step) = self.get(thread).step {
            runner.complete(step, value);
        }
        let stop = runner.run()?;
        let next = self.number(stop);
        self.resumed.insert((thread, value), next);
        Ok(next)
    }

    pub fn known_resumption(&self, thread: ThreadId, value: i64) -> Option<ThreadId> {
        self.resumed.get(&(thread, value)).copied()
    }

    pub fn known_child(&self, parent: ThreadId) -> Option<ThreadId> {
        self.children.get(&parent).copied()
    }

    fn runner(&self, stack: Stack) -> Runner<'_, 'p> {
        Runner { program: self.program, globals: &self.globals, stacks: &self.stacks, stack }
    }

    fn wake(&self, thread: ThreadId) -> Runner<'_, 'p> {
        let Paused { top, arrays, .. } = *self.get(thread);
        self.runner(self.stacks.unpack(top, arrays))
    }

    fn number(&mut self, stop: Stop<'p>) -> ThreadId {
        let (stack, next, step) = match stop {
            Stop::Ended => return ENDED,
            Stop::Stuck => return STUCK,
            Stop::Before(stack, next, step) => (stack, next, step),
        };
        let (top, arrays) = self.stacks.pack(stack);
        *self.numbers.entry((top, arrays, step.is_some())).or_insert_with(|| {
            self.paused.push(Paused { next, step, regions: self.stacks.regions(top), top, arrays });
            self.paused.len() as ThreadId - 1
        })
    }
}
