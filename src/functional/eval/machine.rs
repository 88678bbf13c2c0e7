//! The loop that runs the instructions. Its stack is data, so any depth is safe.

use std::io::Write;

use super::code::{Code, Command, Instruction, Operand, Target};
use super::heap::{Heap, Role, RoutineId, ShapeId, Value};
use super::scalar::Refusal;
use super::stack::{Frame, Stack};
use super::stop::{Failure, Stop};
use super::text::{Speller, Syntax};
use super::trace::Tracer;
use crate::functional::ir::{self, Kind, Note, ScalarOp, SiteId};
use crate::support::threshold::Threshold;

/// As in `process.cpp`.
const MAX_STACK_BYTES: u64 = 4 << 30;
/// The words that are made between two collections, at least.
const NURSERY: Threshold = Threshold { usual: 1 << 17, shrunk: 0..200 };
/// A miss keeps its call's arguments alive, which a built program would not. So a large heap has none.
const MAX_WORDS_WITH_MISSES: u64 = 4 << 20;
const CALLS_PER_POLL: u32 = 1 << 8;

/// What an evaluation is given.
pub struct Host<'h> {
    pub output: &'h mut dyn Write,
    pub tracer: Option<Tracer<'h>>,
    pub should_stop: &'h dyn Fn() -> bool,
    pub max_bytes: u64,
}

#[derive(Clone, Copy)]
enum Global {
    /// Reading it is an error.
    Unknown,
    /// It is evaluated when it is first read.
    Postponed,
    Known(Value),
}

/// The miss that was last tested, and how many of the open calls were open then.
#[derive(Clone, Copy)]
pub(super) struct Suspect {
    pub miss: Value,
    pub frames: usize,
}

const NO_SUSPECT: Suspect = Suspect { miss: Value::NOTHING, frames: 0 };

pub struct Machine {
    pub(super) code: Code,
    pub(super) state: State,
}

pub(super) struct State {
    pub syntax: Syntax,
    pub heap: Heap,
    pub stack: Stack,
    constants: Vec<Value>,
    globals: Vec<Global>,
    pub suspect: Suspect,
    /// The suspect at the start of each open contract. What holds explains no failure.
    outer_suspects: Vec<Suspect>,
    next_collection: usize,
    calls: u32,
}

impl Machine {
    pub fn new(syntax: Syntax) -> Self {
        let (code, heap, stack, constants, globals, outer_suspects) = Default::default();
        let (suspect, next_collection, calls) = (NO_SUSPECT, 0, 0);
        Self {
            code,
            state: State {
                syntax,
                heap,
                stack,
                constants,
                globals,
                suspect,
                outer_suspects,
                next_collection,
                calls,
            },
        }
    }

    /// A global that an earlier program has evaluated keeps its value.
    pub fn load(&mut self, program: &ir::Program) -> Vec<Command> {
        let commands = self.code.add(program, &mut self.state.heap, &mut self.state.constants);
        self.state.globals.resize(self.code.globals.len(), Global::Unknown);
        commands
    }

    /// Lets these definitions wait until they are read, instead of being run.
    pub fn postpone<'c>(&mut self, commands: impl IntoIterator<Item = &'c Command>) {
        let names = commands.into_iter().filter_map(|command| command.defines.as_ref());
        for index in names.filter_map(|name| self.code.globals.get_index_of(name)) {
            if matches!(self.state.globals[index], Global::Unknown) {
                self.state.globals[index] = Global::Postponed;
            }
        }
    }

    pub fn has_function(&self, name: &str) -> bool {
        self.code.routines.iter().any(|routine| routine.title == name)
    }

    /// Writes a result whole, in the language's own syntax.
    pub fn write(&self, out: &mut dyn Write, value: Value) -> std::io::Result<()> {
        self.state.speller(&self.code).write(out, value, false, usize::MAX)
    }

    pub fn brief(&self, value: Value) -> String {
        self.state.speller(&self.code).brief(value)
    }

    /// The result is valid until the next run. After a stop, the calls stay open to be looked at.
    pub fn run(&mut self, command: &Command, host: &mut Host) -> Result<Value, Stop> {
        let state = &mut self.state;
        (state.stack, state.suspect, state.outer_suspects) = (Stack::default(), NO_SUSPECT, Vec::new());
        let routine = &self.code.routines[command.routine];
        let (site, base, resume, result, run, skipped) = (SiteId(0), 0, 0, 0, 0, 0);
        state.stack.frames.push(Frame { routine: command.routine, site, base, resume, result, run, skipped });
        state.stack.slots.resize(routine.slots, Value::NOTHING);
        Run { code: &self.code, state, host, next: routine.start, base: 0, arguments: Vec::new() }.execute()
    }
}

impl State {
    pub fn speller<'s>(&'s self, code: &'s Code) -> Speller<'s> {
        Speller { heap: &self.heap, code, syntax: self.syntax }
    }

    /// While it copies, the old nodes may take three fifths of what the stack leaves, and the new ones the rest.
    #[cold]
    fn collect(&mut self, max_bytes: u64) -> Result<(), Stop> {
        let stack_words = self.stack.bytes() / size_of::<Value>();
        let fifth = (max_bytes / size_of::<Value>() as u64).saturating_sub(stack_words as u64) / 5;
        let keeps_misses = self.heap.words() as u64 <= MAX_WORDS_WITH_MISSES.min(fifth);
        let globals = self.globals.iter_mut().filter_map(|global| match global {
            Global::Known(value) => Some(value),
            _ => None,
        });
        let suspects =
            self.outer_suspects.iter_mut().chain([&mut self.suspect]).map(|suspect| &mut suspect.miss);
        self.heap.collect(
            self.stack.slots.iter_mut().chain(&mut self.constants).chain(globals).chain(suspects),
            keeps_misses,
        );
        let alive = self.heap.words();
        if alive as u64 > 2 * fifth {
            return Err(if stack_words > alive { Stop::OutOfStack } else { Stop::OutOfMemory(max_bytes) });
        }
        self.next_collection = (2 * alive + stack_words + NURSERY.get()).min(3 * fifth as usize);
        Ok(())
    }
}

struct Run<'r, 'h> {
    code: &'r Code,
    state: &'r mut State,
    host: &'r mut Host<'h>,
    next: usize,
    base: usize,
    /// Those of the call that is being made.
    arguments: Vec<Value>,
}

impl Run<'_, '_> {
    fn get(&self, operand: Operand) -> Value {
        match operand {
            Operand::Slot(slot) => self.state.stack.slots[self.base + slot as usize],
            Operand::Constant(index) => self.state.constants[index as usize],
        }
    }

    fn gather(&mut self, operands: &[Operand]) {
        self.arguments.clear();
        operands.iter().for_each(|&operand| self.arguments.push(self.get(operand)));
    }

    /// Nodes move, so this comes before any operand is read.
    fn make_room(&mut self) -> Result<(), Stop> {
        if self.state.heap.words() < self.state.next_collection {
            Ok(())
        } else {
            self.state.collect(self.host.max_bytes)
        }
    }

    fn execute(mut self) -> Result<Value, Stop> {
        let code = self.code;
        loop {
            self.next += 1;
            let (to, result) = match &code.instructions[self.next - 1] {
                &Instruction::Move(to, from) => (to, self.get(from)),
                &Instruction::Field(to, of, index) => {
                    (to, self.state.heap.field(self.get(of), index as usize))
                }
                Instruction::Construct(to, shape, fields) => {
                    self.make_room()?;
                    self.gather(fields);
                    (*to, self.state.heap.make(*shape, self.arguments.iter().copied()))
                }
                &Instruction::Equal(to, sides) => {
                    let [a, b] = sides.map(|side| self.get(side));
                    let is_equal = self.state.speller(code).equal(a, b, false, self.host.should_stop);
                    (to, Value::truth(is_equal.map_err(|_| Stop::Interrupted)?))
                }
                &Instruction::Scalar(to, site, op, operands) => {
                    (to, self.scalar(site, op, operands.map(|one| self.get(one)))?)
                }
                &Instruction::Is(to, kind, operand) => (to, Value::truth(self.is(kind, self.get(operand)))),
                &Instruction::Note(to, note) => (to, self.note(note)?),
                instruction => match self.control(instruction)? {
                    Some(result) => return Ok(result),
                    None => continue,
                },
            };
            self.state.stack.slots[self.base + to as usize] = result;
        }
    }

    /// Gives the command's result, once it has one.
    #[inline(always)]
    fn control(&mut self, instruction: &Instruction) -> Result<Option<Value>, Stop> {
        match instruction {
            Instruction::Switch(on, arms) => self.switch(self.get(*on), arms),
            Instruction::Jump(target) => self.next = *target as usize,
            Instruction::Call(target, site, routine, arguments) => {
                self.gather(arguments);
                self.call(*target, *site, *routine)?;
            }
            &Instruction::Continue(id) => {
                let routine = &self.code.routines[id];
                self.state.stack.slots.resize(self.base + routine.slots, Value::NOTHING);
                self.state.stack.frames.last_mut().into_iter().for_each(|frame| frame.routine = id);
                self.next = routine.start;
            }
            &Instruction::Apply(target, site, operands) => {
                self.make_room()?;
                let [function, argument] = operands.map(|operand| self.get(operand));
                return self.apply(target, site, function, argument);
            }
            Instruction::Return(result) => return self.deliver(None, self.get(*result)),
            &Instruction::Load(to, site, global) => return self.load(to, site, global as usize),
            Instruction::Store(global, value) => {
                self.state.globals[*global as usize] = Global::Known(self.get(*value))
            }
            Instruction::Print(value) => {
                let value = self.get(*value);
                self.state.speller(self.code).write(self.host.output, value, false, usize::MAX)?;
                self.print("\n")?;
            }
            Instruction::Fail(site, values) => {
                self.gather(values);
                if self.code.sites[*site].verdict.is_some() {
                    self.tell(|tracer| tracer.verdict("fails"))?;
                }
                return Err(self.fail(*site));
            }
            _ => unreachable!("the others give a value"),
        }
        Ok(None)
    }

    fn switch(&mut self, on: Value, arms: &[(ShapeId, u32)]) {
        let Some(mut shape) = self.state.heap.shape_of(on) else { return };
        if matches!(self.state.heap.shapes[shape].role, Role::Miss(_)) {
            self.state.suspect = Suspect { miss: on, frames: self.state.stack.frames.len() };
            shape = ShapeId::FALSE;
        }
        if let Ok(index) = arms.binary_search_by_key(&shape, |arm| arm.0) {
            self.next = arms[index].1 as usize;
        }
    }

    fn call(&mut self, target: Target, site: SiteId, id: RoutineId) -> Result<(), Stop> {
        let (stack, routine) = (&mut self.state.stack, &self.code.routines[id]);
        let frame = match target {
            Some(result) => Frame { resume: self.next as u32, result, run: 0, skipped: 0, ..stack.top() },
            None => stack.retire(self.code.routines[stack.top().routine].arity),
        };
        self.state.suspect.frames = self.state.suspect.frames.min(stack.frames.len());
        (self.base, self.next) = (stack.slots.len(), routine.start);
        stack.frames.push(Frame { routine: id, site, base: self.base as u32, ..frame });
        stack.slots.extend(&self.arguments);
        stack.slots.resize(self.base + routine.slots, Value::NOTHING);
        self.state.calls = self.state.calls.wrapping_add(1);
        if self.host.tracer.is_some() {
            let (text, frame) = (self.state.speller(self.code), self.state.stack.run_start());
            if let Some(tracer) = self.host.tracer.as_mut().filter(|tracer| tracer.shows(&routine.title)) {
                tracer.call(frame, &text.call(id, &self.arguments))?;
            }
        }
        if self.state.calls.is_multiple_of(CALLS_PER_POLL) { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&self) -> Result<(), Stop> {
        let heap_bytes = (self.state.heap.words() * size_of::<Value>()) as u64;
        if self.state.stack.bytes() as u64
            > self.host.max_bytes.saturating_sub(heap_bytes).min(MAX_STACK_BYTES)
        {
            return Err(Stop::OutOfStack);
        }
        if (self.host.should_stop)() { Err(Stop::Interrupted) } else { Ok(()) }
    }

    /// Puts a result in a slot, or returns it.
    fn deliver(&mut self, target: Target, result: Value) -> Result<Option<Value>, Stop> {
        let slot = match target {
            Some(slot) => slot,
            None => {
                if let Some(tracer) = &mut self.host.tracer {
                    tracer.result(self.state.stack.run_start(), || {
                        self.state.speller(self.code).brief(result)
                    })?;
                }
                let ended = self.state.stack.pop();
                let Some(caller) = self.state.stack.frames.last() else { return Ok(Some(result)) };
                (self.base, self.next) = (caller.base as usize, ended.resume as usize);
                self.state.suspect.frames = self.state.suspect.frames.min(self.state.stack.frames.len());
                ended.result
            }
        };
        self.state.stack.slots[self.base + slot as usize] = result;
        Ok(None)
    }

    fn apply(
        &mut self,
        target: Target,
        site: SiteId,
        function: Value,
        argument: Value,
    ) -> Result<Option<Value>, Stop> {
        let heap = &mut self.state.heap;
        let Some(shape) = heap.shape_of(function) else {
            let shown = self.state.speller(self.code).excerpt(function);
            return Err(self.error(site, &format!("cannot apply {shown}, which is not a function")));
        };
        let Role::Closure { routine, missing: 1 } = heap.shapes[shape].role else {
            let longer = heap.extend(function, shape, argument);
            return self.deliver(target, longer);
        };
        self.arguments.clear();
        self.arguments.extend(heap.fields(function).iter().chain([&argument]));
        self.call(target, site, routine).map(|()| None)
    }

    fn load(&mut self, to: u32, site: SiteId, global: usize) -> Result<Option<Value>, Stop> {
        self.arguments.clear();
        match self.state.globals[global] {
            Global::Known(value) => self.deliver(Some(to), value),
            Global::Unknown => Err(self.fail(site)),
            Global::Postponed => {
                self.state.globals[global] = Global::Unknown;
                self.call(Some(to), site, self.code.globals[global]).map(|()| None)
            }
        }
    }

    fn is(&self, kind: Kind, value: Value) -> bool {
        match kind {
            Kind::Int => value.as_int().is_some(),
            Kind::Char => value.as_char().is_some(),
            Kind::Closure => self.state.heap.is_closure(value),
        }
    }

    fn scalar(&mut self, site: SiteId, op: ScalarOp, [a, b]: [Value; 2]) -> Result<Value, Stop> {
        let values = self.state.speller(self.code);
        let text = match op {
            ScalarOp::WriteInt => values.integer(a).map(|number| number.to_string()),
            ScalarOp::WriteChar => values.character(a).map(String::from),
            _ => {
                let result = match op {
                    ScalarOp::Same => values.equal(a, b, true, self.host.should_stop).map(Value::truth),
                    _ if op.orders() => values.order(op, a, b).map(Value::truth),
                    _ => values.arithmetic(op, a, b),
                };
                return result.map_err(|refusal| self.refused(site, refusal));
            }
        };
        self.print(&text.map_err(|refusal| self.refused(site, refusal))?).map(|()| Value::NOTHING)
    }

    /// A trace must show what is printed in its place.
    fn print(&mut self, text: &str) -> Result<(), Stop> {
        self.host.output.write_all(text.as_bytes())?;
        if self.host.tracer.is_some() {
            self.host.output.flush()?;
        }
        Ok(())
    }

    fn note(&mut self, note: Note) -> Result<Value, Stop> {
        let sites = &self.code.sites;
        match note {
            Note::Step(site) => self.tell(|tracer| tracer.line(&sites[site].message))?,
            Note::Contract(site) => {
                self.state.outer_suspects.push(self.state.suspect);
                self.tell(|tracer| tracer.contract(&sites[site].message))?;
            }
            Note::Claim => {
                self.state.suspect = self.state.outer_suspects.last().copied().unwrap_or(NO_SUSPECT)
            }
            Note::Held => {
                self.state.suspect = self.state.outer_suspects.pop().unwrap_or(NO_SUSPECT);
                self.tell(|tracer| tracer.verdict("holds"))?;
            }
            Note::NoRule => {
                self.tell(|tracer| tracer.line("no rule matched"))?;
                self.make_room()?;
                let frame = self.state.stack.top();
                let routine = &self.code.routines[frame.routine];
                let arguments = self.state.stack.slots[self.base..][..routine.arity].iter().copied();
                let fields = [Value::int(frame.site.0.into())].into_iter().chain(arguments);
                return Ok(routine.miss.map_or(Value::FALSE, |shape| self.state.heap.make(shape, fields)));
            }
            Note::Title(..) | Note::Call(_) => unreachable!("the loader takes these"),
        }
        Ok(Value::NOTHING)
    }

    /// Writes to the trace, if that shows the current call.
    fn tell(&mut self, write: impl FnOnce(&mut Tracer) -> std::io::Result<()>) -> Result<(), Stop> {
        let Some(tracer) = &mut self.host.tracer else { return Ok(()) };
        let is_shown = tracer.shows(&self.code.routines[self.state.stack.top().routine].title);
        if is_shown { write(tracer).map_err(Stop::from) } else { Ok(()) }
    }

    #[cold]
    fn refused(&self, site: SiteId, refusal: Refusal) -> Stop {
        match refusal {
            Refusal::Error(message, value) => {
                let failure = Failure::error(&self.code.sites[site].position, &message);
                Stop::Failed(Failure { values: value.into_iter().collect(), ..failure }.into())
            }
            Refusal::Interrupted => Stop::Interrupted,
        }
    }

    fn error(&self, site: SiteId, message: &str) -> Stop {
        Stop::Failed(Failure::error(&self.code.sites[site].position, message).into())
    }

    /// The values to show are in `arguments`.
    fn fail(&self, site: SiteId) -> Stop {
        Stop::Failed(
            Failure::at(&self.code.sites[site], &self.arguments, self.state.speller(self.code)).into(),
        )
    }
}
