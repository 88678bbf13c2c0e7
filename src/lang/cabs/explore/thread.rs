//! Runs one thread by itself, from one shared step to just before the next.
//!
//! What a thread does in between shows to nobody, and depends only on its own stack and on the value
//! that it read. So each stack is numbered, with its dead variables forgotten, and each run is made
//! once. Threads with equal stacks get one number, which is what makes them interchangeable.

use rustc_hash::FxHashMap;

use super::code::{Code, Instruction};
use super::interner::Interner;
use crate::ids::{Id, IdVec};
use crate::lang::cabs::steps::{Action, Atom, Cell, FunId, Operator, Program, Step, VarId};
use crate::source::Span;

pub type ThreadId = u32;
pub const ENDED: ThreadId = 0;
/// A thread that loops for ever without a shared step.
const STUCK: ThreadId = 1;

const MAX_STACK: usize = 1 << 24;
/// A run pauses after this many loops and calls, so that the limits of the search can stop it.
const MAX_TURNS: u64 = 1 << 22;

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

pub struct Paused<'p> {
    pub next: Next,
    pub step: Option<&'p Step>,
    /// The regions that it can still reach, apart from the globals.
    pub regions: Box<[Region]>,
}

#[derive(Clone)]
pub struct RunTimeError {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Copy, PartialEq)]
struct Frame {
    function: FunId,
    at: usize,
    base: usize,
}

#[derive(Clone, Default, PartialEq)]
struct Stack {
    frames: Vec<Frame>,
    slots: Vec<i64>,
}

pub struct Threads<'p> {
    program: &'p Program<'p>,
    code: IdVec<FunId, Code<'p>>,
    /// The address of each global scalar, and of each global array's first item.
    pub globals: IdVec<VarId, Address>,
    pub global_regions: usize,
    pub stacks: Interner,
    paused: Vec<Paused<'p>>,
    resumed: FxHashMap<(ThreadId, i64), ThreadId>,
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
        let (globals, mut stacks) = (globals.collect(), Interner::default());
        let paused = [ENDED, STUCK].map(|id| {
            stacks.intern([-i64::from(id) - 1]);
            Paused { next: Next::Nothing, step: None, regions: Box::default() }
        });
        let code = program.functions.iter().map(|function| Code::of(program, function)).collect();
        Self {
            program,
            code,
            globals,
            global_regions: region + 1,
            stacks,
            paused: paused.into(),
            resumed: FxHashMap::default(),
        }
    }

    pub fn get(&self, thread: ThreadId) -> &Paused<'p> {
        &self.paused[thread as usize]
    }

    pub fn memory(&self) -> usize {
        self.stacks.memory() + self.paused.len() * size_of::<Paused>() + self.resumed.capacity() * 75
    }

    pub fn start(&mut self, function: FunId, args: &[i64]) -> Result<ThreadId, RunTimeError> {
        let mut stack = Stack::default();
        self.push(&mut stack, function, args, Span::default())?;
        self.run(stack)
    }

    /// The thread that `parent` is about to start.
    pub fn start_child(&mut self, parent: ThreadId) -> Result<ThreadId, RunTimeError> {
        let Some(Step { action: Action::Spawn(callee, args), .. }) = self.get(parent).step else {
            unreachable!("it is at a `thread`")
        };
        let stack = self.unpack(parent);
        self.start(*callee, &args.iter().map(|&arg| self.value(&stack, arg)).collect::<Vec<_>>())
    }

    /// Goes on after the thread's next step, which gave `value` if it was a read or an allocation.
    pub fn resume(&mut self, thread: ThreadId, value: i64) -> Result<ThreadId, RunTimeError> {
        if let Some(&next) = self.resumed.get(&(thread, value)) {
            return Ok(next);
        }
        let mut stack = self.unpack(thread);
        if let Some(step) = self.get(thread).step {
            if let Action::Read(variable, _) | Action::Declare(variable) = step.action {
                self.set(&mut stack, variable, value);
            }
            stack.top().at += 1;
        }
        let next = self.run(stack)?;
        self.resumed.insert((thread, value), next);
        Ok(next)
    }

    fn run(&mut self, mut stack: Stack) -> Result<ThreadId, RunTimeError> {
        // Brent's search for a cycle: each turn is compared with the one at the last power of two.
        let (mut turns, mut checkpoint) = (0u64, Stack::default());
        while let Some(&Frame { function, at, .. }) = stack.frames.last() {
            match self.code[function].instructions[at] {
                Instruction::Do(step) => {
                    turns += u64::from(matches!(step.action, Action::Call(..)));
                    if let Some(next) = self.perform(&mut stack, step)? {
                        return Ok(self.pack(&stack, next, Some(step)));
                    }
                }
                Instruction::JumpUnless(condition, target) => {
                    stack.top().at = if self.value(&stack, condition) == 0 { target } else { at + 1 }
                }
                Instruction::Jump(target) => {
                    stack.top().at = target;
                    if target <= at {
                        if stack == checkpoint {
                            return Ok(STUCK);
                        }
                        turns += 1;
                        if turns >= MAX_TURNS {
                            return Ok(self.pack(&stack, Next::Pause, None));
                        }
                        if turns.is_power_of_two() {
                            checkpoint = stack.clone();
                        }
                    }
                }
                Instruction::Return(result) => self.pop(&mut stack, result),
            }
        }
        Ok(ENDED)
    }

    /// Does a local step, or tells what a shared one would do.
    fn perform(&self, stack: &mut Stack, step: &Step) -> Result<Option<Next>, RunTimeError> {
        let fail = |message: String| RunTimeError { span: step.span, message };
        let is_shared = |variable: VarId| self.program.variables[variable].is_shared;
        match step.action {
            Action::Declare(id) if is_shared(id) => return Ok(Some(Next::Allocate)),
            Action::Read(_, cell) if is_shared(cell.variable) => {
                return Ok(Some(Next::Read(self.address(stack, cell))));
            }
            Action::Write(cell, value) if is_shared(cell.variable) => {
                return Ok(Some(Next::Write(self.address(stack, cell), self.value(stack, value))));
            }
            Action::Spawn(callee, _) => return Ok(Some(Next::Spawn(callee))),
            Action::Call(_, callee, ref args) => {
                let args: Vec<i64> = args.iter().map(|&arg| self.value(stack, arg)).collect();
                return self.push(stack, callee, &args, step.span).map(|()| None);
            }
            Action::Declare(id) => {
                let Frame { function, base, .. } = *stack.top();
                let items = self.code[function]
                    .slot(id)
                    .map(|slot| self.code[function].items[slot].clone())
                    .unwrap_or_default();
                stack.slots[base..][items.clone()].fill(0);
                self.set(stack, id, if items.is_empty() { 0 } else { (base + items.start) as i64 });
            }
            Action::Assign(id, value) => self.set(stack, id, self.value(stack, value)),
            Action::Compute(id, operator, left, right) => {
                let result = compute(operator, self.value(stack, left), self.value(stack, right));
                self.set(stack, id, result.map_err(|message| fail(message.into()))?);
            }
            Action::CheckIndex(index, length) => match self.value(stack, index) {
                index if (0..length).contains(&index) => {}
                index => return Err(fail(format!("the index {index} is outside an array of {length}"))),
            },
            Action::Read(id, cell) => self.set(stack, id, stack.slots[self.private_slot(stack, cell)]),
            Action::Write(cell, value) => {
                let slot = self.private_slot(stack, cell);
                stack.slots[slot] = self.value(stack, value);
            }
            Action::If(..) | Action::While(..) => unreachable!("branches have become jumps"),
        }
        stack.top().at += 1;
        Ok(None)
    }

    fn push(&self, stack: &mut Stack, function: FunId, args: &[i64], span: Span) -> Result<(), RunTimeError> {
        let (base, size) = (stack.slots.len(), self.code[function].frame_size);
        if size.saturating_add(base + stack.frames.len()) > MAX_STACK {
            return Err(RunTimeError {
                span,
                message: "out of stack: the recursion is too deep, or an array too large".into(),
            });
        }
        stack.frames.push(Frame { function, at: 0, base });
        stack.slots.extend(args);
        stack.slots.resize(base + size, 0);
        Ok(())
    }

    fn pop(&self, stack: &mut Stack, result: Option<Atom>) {
        let result = result.map_or(0, |result| self.value(stack, result));
        stack.slots.truncate(stack.frames.pop().map_or(0, |frame| frame.base));
        let Some(&Frame { function, at, .. }) = stack.frames.last() else { return };
        if let Instruction::Do(&Step { action: Action::Call(Some(id), ..), .. }) =
            self.code[function].instructions[at]
        {
            self.set(stack, id, result);
        }
        stack.top().at += 1;
    }

    fn slot(&self, stack: &Stack, variable: VarId) -> Option<usize> {
        let frame = stack.frames.last()?;
        Some(frame.base + self.code[frame.function].slot(variable)?)
    }

    fn value(&self, stack: &Stack, atom: Atom) -> i64 {
        match atom {
            Atom::Constant(_, value) => value,
            Atom::Variable(id) => {
                self.slot(stack, id).map_or_else(|| self.globals[id].region as i64, |slot| stack.slots[slot])
            }
        }
    }

    fn set(&self, stack: &mut Stack, variable: VarId, value: i64) {
        let slot = self.slot(stack, variable).expect("only locals are set directly");
        stack.slots[slot] = value;
    }

    fn address(&self, stack: &Stack, Cell { variable, index }: Cell) -> Address {
        let Some(index) = index else { return self.globals[variable] };
        let region = self.value(stack, Atom::Variable(variable)) as Region;
        Address { region, length: self.program.variables[variable].length(), index: self.value(stack, index) }
    }

    fn private_slot(&self, stack: &Stack, cell: Cell) -> usize {
        let Address { region: start, index, .. } = self.address(stack, cell);
        start + index as usize
    }

    /// The slots of a frame that still matter. A caller's arguments do while the callee has its arrays.
    fn live_slots(&self, Frame { function, at, base }: Frame) -> impl Iterator<Item = usize> {
        let code = &self.code[function];
        code.live[at]
            .ones()
            .flat_map(|slot| [slot].into_iter().chain(code.items[slot].clone()))
            .map(move |slot| base + slot)
    }

    fn pack(&mut self, stack: &Stack, next: Next, step: Option<&'p Step>) -> ThreadId {
        let (mut numbers, mut regions) = (Vec::new(), Vec::new());
        for &frame in &stack.frames {
            numbers.extend([frame.function.0.into(), frame.at as i64]);
            numbers.extend(self.live_slots(frame).map(|slot| stack.slots[slot]));
            let variables = &self.program.functions[frame.function].variables;
            let shared = self.code[frame.function].live[frame.at]
                .ones()
                .filter(|&slot| self.program.variables[variables[slot]].is_shared);
            regions.extend(
                shared
                    .map(|slot| stack.slots[frame.base + slot] as Region)
                    .filter(|&region| region >= self.global_regions),
            );
        }
        // A pause may be at a shared step, and must not be taken for it.
        let id = self.stacks.intern([i64::from(step.is_some())].into_iter().chain(numbers));
        if id as usize == self.paused.len() {
            self.paused.push(Paused { next, step, regions: regions.into() });
        }
        id
    }

    fn unpack(&self, thread: ThreadId) -> Stack {
        let (mut stack, mut numbers) = (Stack::default(), self.stacks.get(thread).skip(1));
        while let Some((function, at)) = numbers.next().zip(numbers.next()) {
            let frame =
                Frame { function: FunId::new(function as usize), at: at as usize, base: stack.slots.len() };
            stack.frames.push(frame);
            stack.slots.resize(frame.base + self.code[frame.function].frame_size, 0);
            self.live_slots(frame).zip(&mut numbers).for_each(|(slot, value)| stack.slots[slot] = value);
        }
        stack
    }
}

impl Stack {
    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the thread has not ended")
    }
}

fn compute(operator: Operator, a: i64, b: i64) -> Result<i64, &'static str> {
    let result = match operator {
        Operator::Divide | Operator::Remainder if b == 0 => return Err("division by zero"),
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Divide => a.checked_div(b),
        Operator::Remainder => Some(a.wrapping_rem(b)),
        Operator::And => Some(a & b),
        Operator::Or => Some(a | b),
        Operator::Compare(comparison) => Some(comparison.holds(&a, &b).into()),
    };
    result.ok_or("integer overflow")
}
