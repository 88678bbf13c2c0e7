//! The C++ expression for each operation.

use super::Printer;
use crate::functional::analysis::sort::{Shape, Sort};
use crate::functional::data::LookupId;
use crate::functional::ir::{Atom, CountOp, NumeralOp, OpKind, PendingOp, ScalarOp};
use crate::functional::lookup::span;
use crate::support::cpp::Effect;
use crate::support::text::comma_separated;

pub struct Operand {
    pub text: String,
    pub sort: Sort,
}

impl Printer<'_> {
    pub(super) fn constant(&mut self, atom: Atom) -> String {
        if let Some(digits) = self.constants.digits(atom) {
            return format!("Digits::of({digits:#b})");
        }
        match (self.constants.numeral(atom), atom) {
            (Some((family, value)), _) => format!("{}::of({value})", self.numerals(family)),
            (None, Atom::Int(number)) => format!("integer({number})"),
            (None, Atom::Char(letter)) => format!("character({})", u32::from(letter)),
            (None, Atom::Site(site)) => format!("at({})", site.0),
            _ => format!("constants[{}]", self.constants.index(atom)),
        }
    }

    /// A call may give a bounce, which the caller must finish.
    pub(super) fn op(&mut self, kind: OpKind, operands: &[Operand]) -> String {
        let data = &self.program.data;
        let args = comma_separated(operands.iter().map(|operand| &operand.text));
        let arg = |index: usize| &operands[index].text;
        match kind {
            OpKind::Construct(ctor) if data.is_digit(ctor) => {
                format!("Digits::prepend({}, {args})", self.ctor(ctor))
            }
            OpKind::Field(ctor, _) if data.is_digit(ctor) => format!("Digits::rest({args})"),
            OpKind::Lookup(id) => self.lookup(id, operands),
            OpKind::Construct(ctor) => match data.successor_of(ctor) {
                Some(family) => {
                    let is_numeral = operands[0].sort.is_within(&Sort::numeral(data, family));
                    format!(
                        "{}::{}({args})",
                        self.numerals(family),
                        if is_numeral { "increment" } else { "successor" }
                    )
                }
                None => format!("make({}, {args})", self.ctor(ctor)),
            },
            OpKind::Field(ctor, index) => match data.successor_of(ctor) {
                Some(family) => {
                    let may_be_node = operands[0].sort.has(Shape::Odd(ctor));
                    format!(
                        "{}::{}({args})",
                        self.numerals(family),
                        if may_be_node { "predecessor" } else { "decrement" }
                    )
                }
                None => format!("field({args}, {index})"),
            },
            OpKind::Call(callee) => format!("{}({args})", self.function(callee)),
            OpKind::Equal if operands.iter().any(|operand| !operand.sort.may_be_node(data)) => {
                format!("truth({} == {})", arg(0), arg(1))
            }
            OpKind::Equal => format!("truth(equal({args}))"),
            OpKind::Apply => format!("apply({args})"),
            OpKind::Scalar(op) => scalar(op, operands, &args),
            OpKind::Is(kind) => format!("truth(is_{}({args}))", format!("{kind:?}").to_lowercase()),
            OpKind::Load => format!("load(constants, {args})"),
            OpKind::Store => format!("store(constants, {args})"),
            OpKind::Print => format!("print_line({args})"),
            OpKind::Numeral(op) => match op {
                NumeralOp::Is(family) => format!("truth({}::is_numeral({args}))", self.numerals(family)),
                NumeralOp::Distance => format!("Distance::of({args})"),
                NumeralOp::Min => format!("Distance::min({args})"),
                NumeralOp::Spare(steps) => format!("Distance::spare({args}, {steps})"),
                NumeralOp::Divide(divisor) => format!("Distance::divide({args}, {divisor})"),
                NumeralOp::Scale(factor) => format!("Distance::scale({args}, {factor})"),
                NumeralOp::Lower(family) => format!("{}::lower({args})", self.numerals(family)),
                NumeralOp::Raise(family) => format!("{}::raise({args})", self.numerals(family)),
            },
            OpKind::Recall(ctor, function) => {
                format!("recall({}, {args})", data.ctors[ctor].memo_offset(function))
            }
            OpKind::Remember(ctor, function) => {
                let (result, key) = operands.split_last().expect("there is a result to remember");
                let key = comma_separated(key.iter().map(|operand| &operand.text));
                format!("remember({}, {}, {key})", result.text, data.ctors[ctor].memo_offset(function))
            }
            OpKind::Note(_) => unreachable!("only the evaluator gets a narrated program"),
            OpKind::Pending(PendingOp::Fill) => format!("*hole = {args}"),
            OpKind::Pending(PendingOp::Descend(index)) => format!("hole = &field(*hole, {index})"),
            OpKind::Pending(PendingOp::Succeed(_)) => "successors += Distance::step".into(),
            OpKind::Pending(PendingOp::Digit(ctor)) => format!("prefix.push({})", self.ctor(ctor)),
            OpKind::Count(op) => match op {
                CountOp::Dup => format!("dup({args})"),
                CountOp::Drop => format!("drop({args})"),
                CountOp::Reuse(ctor) => format!("reuse({}, {args})", self.ctor(ctor)),
                CountOp::Discard { size } => format!("discard({args}, {size})"),
                CountOp::Forget => format!("{args} = no_cell"),
                CountOp::Release { .. } | CountOp::Consume => {
                    unreachable!("these are statements, not expressions")
                }
            },
        }
    }

    fn lookup(&mut self, id: LookupId, operands: &[Operand]) -> String {
        let (mut stride, mut terms) = (1, Vec::new());
        for (axis, operand) in self.program.data.lookup(id).axes.iter().zip(operands).rev() {
            let distance = format!("({} - {})", operand.text, self.ctor(axis[0]));
            terms.insert(0, if stride == 1 { distance } else { format!("{stride} * {distance}") });
            stride *= span(axis).len();
        }
        format!("look_up(constants + {}, {})", self.constants.start_of(id), terms.join(" + "))
    }

    /// The statement that must come before an operation, unless the operands' sorts show that they are right.
    pub(super) fn check(&self, kind: OpKind, operands: &[Operand]) -> Option<String> {
        let check = match kind {
            OpKind::Scalar(ScalarOp::Same | ScalarOp::WriteChar) => return None,
            OpKind::Scalar(op) if op.orders() => "expect_ordered",
            OpKind::Scalar(_) => "expect_integers",
            _ => return None,
        };
        let args = comma_separated(operands.iter().map(|operand| &operand.text));
        (!are_integers(operands)).then(|| format!("{check}({args});"))
    }
}

fn are_integers(operands: &[Operand]) -> bool {
    operands.iter().all(|operand| operand.sort.all(|shape| shape == Shape::Int))
}

fn scalar(op: ScalarOp, operands: &[Operand], args: &str) -> String {
    let compare =
        |operator: &str| format!("truth(i64({}) {operator} i64({}))", operands[1].text, operands[2].text);
    match op {
        ScalarOp::Less => compare("<"),
        ScalarOp::AtMost => compare("<="),
        ScalarOp::Greater => compare(">"),
        ScalarOp::AtLeast => compare(">="),
        ScalarOp::Same if are_integers(operands) => {
            format!("truth({} == {})", operands[1].text, operands[2].text)
        }
        ScalarOp::Same => format!("truth(same({args}))"),
        ScalarOp::WriteChar => format!("print_character({args})"),
        ScalarOp::WriteInt => format!("print_integer({args})"),
        arithmetic => format!("{}({args})", format!("{arithmetic:?}").to_lowercase()),
    }
}

/// What the expression does, apart from its operands. Building a term can run out of memory.
pub fn effect_of(kind: OpKind) -> Effect {
    match kind {
        OpKind::Construct(_) | OpKind::Load | OpKind::Numeral(NumeralOp::Scale(_) | NumeralOp::Raise(_)) => {
            Effect::Fails
        }
        OpKind::Numeral(_) | OpKind::Lookup(_) => Effect::None,
        OpKind::Scalar(op) if op.orders() => Effect::None,
        OpKind::Scalar(op) if !op.writes() => Effect::Fails,
        OpKind::Field(..) | OpKind::Equal | OpKind::Is(_) | OpKind::Recall(..) => Effect::Reads,
        _ => Effect::Writes,
    }
}
