//! The P-machine's inner loop. It calls nothing, so all that it needs stays in registers.

use super::memory::{Cell, Memory, live_index};
use super::steps::{Action, Place, Step};

pub fn wrapped(number: Cell) -> Cell {
    Cell::from(number as i32)
}

pub fn real(cell: Cell) -> f64 {
    f64::from_bits(cell as u64)
}

pub fn from_real(number: f64) -> Cell {
    number.to_bits() as Cell
}

#[inline]
pub fn address(displays: &[usize], place: Place) -> usize {
    displays[place.level as usize] + place.offset as usize
}

/// Runs from step `next` on, and gives the first step that fails or needs more than cells.
pub fn run_simple_steps(steps: &[Step], mut next: usize, memory: &mut Memory, displays: &[usize]) -> usize {
    let (cells, stamps) = memory.parts();
    loop {
        let Step { action, target, a, b } = &steps[next];
        let get = |place: &Place| cells[address(displays, *place)];
        let result = match *action {
            Action::Move => get(a),
            Action::AddressOf => address(displays, *a) as Cell,
            Action::AddAddress => get(a) + get(b),
            Action::AddInt => wrapped(get(a) + get(b)),
            Action::SubtractInt => wrapped(get(a) - get(b)),
            Action::MultiplyInt => wrapped(get(a) * get(b)),
            Action::AddReal => from_real(real(get(a)) + real(get(b))),
            Action::SubtractReal => from_real(real(get(a)) - real(get(b))),
            Action::MultiplyReal => from_real(real(get(a)) * real(get(b))),
            Action::DivideReal => from_real(real(get(a)) / real(get(b))),
            Action::ToReal => from_real(get(a) as f64),
            Action::CompareInt(outcomes) => outcomes.holds(get(a), get(b)).into(),
            Action::Not => get(a) ^ 1,
            Action::Index { size, length } if (get(b) as u64) < length.into() => {
                get(a) + get(b) * Cell::from(size)
            }
            Action::Item { size, length } if (get(b) as u64) < length.into() => {
                match live_index(stamps, get(a) + get(b) * Cell::from(size)) {
                    Some(index) => cells[index],
                    None => return next,
                }
            }
            Action::IndexThenItem { size, length } if (get(b) as u64) < length.into() => {
                let (row, second) = (get(a) + get(b) * Cell::from(size), &steps[next + 1]);
                let index = get(&second.b);
                match second.action {
                    Action::Item { size, length } if (index as u64) < length.into() => {
                        match live_index(stamps, row + index * Cell::from(size)) {
                            Some(index) => {
                                next += 1;
                                cells[index]
                            }
                            None => row,
                        }
                    }
                    _ => row,
                }
            }
            Action::MultiplyThenAddReal => {
                let second = &steps[next + 1];
                let sum = real(get(&second.a)) + real(get(a)) * real(get(b));
                cells[address(displays, second.target)] = from_real(sum);
                next += 2;
                continue;
            }
            Action::AddIntThenBranch => {
                let (sum, second) = (wrapped(get(a) + get(b)), &steps[next + 1]);
                cells[address(displays, *target)] = sum;
                next = match second.action {
                    Action::Branch(outcomes, then, otherwise) => branch(
                        outcomes.holds(sum, cells[address(displays, second.b)]),
                        then as usize,
                        otherwise,
                    ),
                    _ => next + 1,
                };
                continue;
            }
            Action::Follow if get(a) != 0 && live_index(stamps, get(a)).is_some() => get(a),
            Action::Load => match live_index(stamps, get(a)) {
                Some(index) => cells[index],
                None => return next,
            },
            Action::Store => {
                let Some(index) = live_index(stamps, get(a)) else { return next };
                cells[index] = get(b);
                next += 1;
                continue;
            }
            Action::Jump(to) => {
                next = to as usize;
                continue;
            }
            Action::JumpUnless(to) => {
                next = branch(get(a) != 0, next + 1, to);
                continue;
            }
            Action::Branch(outcomes, then, otherwise) => {
                next = branch(outcomes.holds(get(a), get(b)), then as usize, otherwise);
                continue;
            }
            _ => return next,
        };
        cells[address(displays, *target)] = result;
        next += 1;
    }
}

/// A real branch lets the processor run ahead, where a conditional move would make it wait.
#[inline(always)]
fn branch(holds: bool, then: usize, otherwise: u32) -> usize {
    if holds {
        then
    } else {
        std::hint::black_box(());
        otherwise as usize
    }
}
