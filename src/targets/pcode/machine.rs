//! The P-machine: displays, activation records, a heap, and the loop that runs the steps.

use std::io::{self, Write};

use super::code::{Code, Kind};
use super::console::{Console, java_real, parse_real};
use super::memory::{Cell, Fault, Memory};
use super::simple::{address, from_real, real, run_simple_steps, wrapped};
use super::space::Space;
use super::steps::{Action, CONSTANTS, CONTROL_CELLS, LEVEL_ZERO, STACK, Step, Steps};
use super::translate::translate;
use super::{Settings, unwind};
use crate::lang::tiny::typed::{Basic, Operator, Program};
use crate::lang::tiny::types::{Type, TypeId};
use crate::source::{Source, Span, shorten};
use crate::support::chain::Blame;
use crate::support::text::comma_separated;

const FULL: &str = "out of memory or stack (AVAC_MAX_MEMORY sets the bound)";

/// Why a program did not reach its end.
pub enum Stop {
    RunTimeError(RunTimeError),
    CannotWrite(io::Error),
}

pub struct RunTimeError {
    pub span: Span,
    pub message: String,
    /// The calls that led to it, as notes.
    pub chain: String,
}

/// A stop, before its position is known.
enum Trap {
    Error(String),
    CannotWrite(io::Error),
}

impl From<Fault> for Trap {
    #[cold]
    fn from(fault: Fault) -> Self {
        Self::Error(
            match fault {
                Fault::Null => "the pointer is null",
                Fault::Deleted => "this object has been deleted",
                Fault::Full => FULL,
            }
            .into(),
        )
    }
}

impl From<io::Error> for Trap {
    fn from(error: io::Error) -> Self {
        Self::CannotWrite(error)
    }
}

pub fn run(
    program: &Program,
    source: &Source,
    space: &Space,
    code: &Code,
    settings: Settings,
) -> Result<(), Stop> {
    let mut steps = translate(code, settings.trace.is_some());
    let levels = program.procedures.iter().map(|procedure| procedure.level).max().unwrap_or(0);
    let mut machine = Machine {
        program,
        space,
        code,
        memory: Memory::new(settings.max_bytes, steps.blocks.len()),
        displays: vec![0; LEVEL_ZERO as usize + levels + 1],
        texts: std::mem::take(&mut steps.texts),
        console: Console { input: settings.input, output: settings.output },
        trace: settings.trace,
    };
    let mut next = 0;
    let ended = machine.load(&steps).and_then(|()| machine.execute(&steps, &mut next));
    machine.console.output.flush().map_err(Trap::from).and(ended).map_err(|trap| match trap {
        Trap::Error(message) => {
            let at = steps.origins[next.saturating_sub(1)];
            let displays = &mut machine.displays[LEVEL_ZERO as usize..];
            let blame = if message == FULL { Blame::Exhaustion } else { Blame::Callee };
            let chain = unwind::notes(program, source, code, at, displays, &machine.memory.cells, blame);
            Stop::RunTimeError(RunTimeError { span: code.instructions[at].1, message, chain })
        }
        Trap::CannotWrite(error) => Stop::CannotWrite(error),
    })
}

struct Machine<'m, 'c> {
    program: &'m Program<'m>,
    space: &'m Space,
    code: &'m Code,
    memory: Memory,
    displays: Vec<usize>,
    /// A string is an index into these.
    texts: Vec<Vec<u8>>,
    console: Console<'c>,
    trace: Option<&'c mut dyn Write>,
}

impl Machine<'_, '_> {
    fn load(&mut self, steps: &Steps) -> Result<(), Trap> {
        self.memory.grow(self.code.static_cells)?;
        self.displays[STACK as usize] = self.memory.grow(steps.depth as u64 + 1)?;
        let constants = self.memory.grow(steps.constants.len() as u64)?;
        self.displays[CONSTANTS as usize] = constants;
        self.memory.cells[constants..]
            .iter_mut()
            .zip(&steps.constants)
            .for_each(|(cell, &value)| *cell = value);
        Ok(())
    }

    /// `next` is left one past the step that traps.
    fn execute(&mut self, steps: &Steps, next: &mut usize) -> Result<(), Trap> {
        loop {
            let stopped_at = run_simple_steps(&steps.steps, *next, &mut self.memory, &self.displays);
            let Step { action, target, a, b } = steps.steps[stopped_at];
            *next = stopped_at + 1;
            let [a, b] = [a, b].map(|place| self.memory.cells[address(&self.displays, place)]);
            match action {
                Action::Stop => return Ok(()),
                Action::JumpBack => *next = steps.starts[a as usize] as usize,
                _ => {
                    if let Some(result) = self.step(steps, action, [a, b], stopped_at)? {
                        self.memory.cells[address(&self.displays, target)] = result;
                    }
                }
            }
        }
    }

    /// A step that needs more than cells, or a simple one that fails.
    fn step(
        &mut self,
        steps: &Steps,
        action: Action,
        [a, b]: [Cell; 2],
        number: usize,
    ) -> Result<Option<Cell>, Trap> {
        let size_of = |class: u32| steps.blocks[class as usize].1;
        match action {
            Action::Binary(operator, kind) => return self.binary(operator, kind, a, b).map(Some),
            Action::Negate(Basic::Real) => return Ok(Some(from_real(-real(a)))),
            Action::Negate(_) => return Ok(Some(wrapped(-a))),
            Action::Read(basic) => return self.read(basic).map(Some),
            Action::Allocate(class) => {
                return Ok(Some(self.memory.new_object(class as usize, size_of(class))?));
            }
            Action::Deallocate(class) => self.memory.delete_object(class as usize, size_of(class), a)?,
            Action::Activate { class, back } => {
                let record = self.memory.take(class as usize, size_of(class))?;
                self.memory.cells[record] = back.into();
                return Ok(Some(record as Cell + CONTROL_CELLS as Cell));
            }
            Action::SetDisplay(level) => {
                let old = std::mem::replace(&mut self.displays[level as usize], a as usize);
                self.memory.cells[a as usize - 1] = old as Cell;
            }
            Action::Deactivate { class, level } => {
                let record = self.displays[level as usize] - CONTROL_CELLS as usize;
                self.displays[level as usize] = self.memory.cells[record + 1] as usize;
                self.memory.give_back(class as usize, record);
                return Ok(Some(self.memory.cells[record]));
            }
            Action::Copy(copy) => {
                let (size, conversion) = steps.copies[copy as usize];
                let (target, source) = (self.memory.range(a, size)?, self.memory.range(b, size)?);
                self.memory.cells.copy_within(source, target.start);
                conversion.into_iter().for_each(|(to, from)| self.convert(target.start, to, from));
            }
            Action::Write(Basic::Text) => self.console.output.write_all(&self.texts[a as usize])?,
            Action::Write(basic) => self.console.output.write_all(self.show(a, Some(basic)).as_bytes())?,
            Action::Trace(stack) => self.trace(&steps.stacks[stack as usize], steps.origins[number])?,
            Action::Index { length, .. }
            | Action::Item { length, .. }
            | Action::IndexThenItem { length, .. }
                if b as u64 >= length.into() =>
            {
                return Err(Trap::Error(format!("the index {b} is outside an array of {length}")));
            }
            Action::Follow if a == 0 => return Err(Fault::Null.into()),
            Action::Follow | Action::Load | Action::Item { .. } | Action::Store => {
                return Err(Fault::Deleted.into());
            }
            _ => unreachable!("no other simple step can fail"),
        }
        Ok(None)
    }

    fn trace(&mut self, kinds: &[Kind], number: usize) -> io::Result<()> {
        let cells = &self.memory.cells[self.displays[STACK as usize]..];
        let stack = comma_separated(cells.iter().zip(kinds).map(|(&cell, &kind)| self.show(cell, kind)));
        let instruction = self.code.instructions[number].0.to_string();
        self.trace.iter_mut().try_for_each(|trace| writeln!(trace, "{number:5}: {instruction:24} [{stack}]"))
    }

    fn binary(&self, operator: Operator, kind: Kind, a: Cell, b: Cell) -> Result<Cell, Trap> {
        let is_real = kind == Some(Basic::Real);
        Ok(match operator {
            Operator::Compare(comparison) if is_real => comparison.holds(&real(a), &real(b)).into(),
            Operator::Compare(comparison) => {
                comparison.holds(&self.texts[a as usize], &self.texts[b as usize]).into()
            }
            Operator::And => a & b,
            Operator::Or => a | b,
            Operator::Add | Operator::Subtract | Operator::Multiply => unreachable!("these are simple steps"),
            Operator::Divide | Operator::Remainder if b == 0 => {
                return Err(Trap::Error("division by zero".into()));
            }
            Operator::Divide => wrapped(a / b),
            Operator::Remainder => a % b,
        })
    }

    /// Makes a copied value of type `from` one of type `to`.
    fn convert(&mut self, start: usize, to: TypeId, from: TypeId) {
        let space = self.space;
        match (&self.program.types.0[to], &self.program.types.0[from]) {
            _ if to == from || space.sizes[to] == 0 => {}
            (Type::Basic(_), _) => self.memory.cells[start] = from_real(self.memory.cells[start] as f64),
            (&Type::Array(to, length), &Type::Array(from, _)) => {
                (0..length as usize)
                    .for_each(|index| self.convert(start + index * space.sizes[to] as usize, to, from));
            }
            (Type::Struct(fields), Type::Struct(others)) => {
                for ((&field, &other), &offset) in
                    fields.values().zip(others.values()).zip(&space.offsets[to])
                {
                    self.convert(start + offset as usize, field, other);
                }
            }
            _ => {}
        }
    }

    fn read(&mut self, basic: Basic) -> Result<Cell, Trap> {
        let ended = || Trap::Error("there is no more input to read".into());
        if basic == Basic::Text {
            let line = self.console.line()?.ok_or_else(ended)?;
            self.memory.charge(line.len())?;
            self.texts.push(line);
            return Ok(self.texts.len() as Cell - 1);
        }
        let token = self.console.token()?.ok_or_else(ended)?;
        let (number, wanted) = match basic {
            Basic::Real => (parse_real(&token).map(from_real), "a real"),
            _ => (token.parse::<i32>().ok().map(Cell::from), "an int"),
        };
        number.ok_or_else(|| {
            Trap::Error(format!("expected {wanted} in the input, found `{}`", shorten(&token)))
        })
    }

    fn show(&self, cell: Cell, kind: Kind) -> String {
        match kind {
            None => (cell as u32).to_string(),
            Some(Basic::Int) => cell.to_string(),
            Some(Basic::Real) => java_real(real(cell)),
            Some(Basic::Bool) => (cell != 0).to_string(),
            Some(Basic::Text) => {
                format!("{:?}", shorten(&String::from_utf8_lossy(&self.texts[cell as usize])))
            }
        }
    }
}
