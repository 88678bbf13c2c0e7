//! The P-machine's inner loop. It calls nothing, so all that it needs stays in registers.

use super::memory::{Cell, Memory, live_index};
use super::steps::{Action, Place, Step};

pub fn wrapped(number: Cell) -> Cell {
    Cell::from(number as i32)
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
            Action::CompareInt(outcomes) => outcomes.holds(get(a), get(b)).into(),
            Action::Not => get(a) ^ 1,
            Action::Index { size, length } if (get(b) as u64) < length.into() => {
                get(a) + get(b) * Cell::from(size)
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
