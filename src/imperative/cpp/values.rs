//! The C++ expression for each value of one function, with the temporaries that it uses folded in.

use super::printer::Printer;
use crate::imperative::ir::{FunId, Local, Op, Operand, Place, Storage, Value};
use crate::imperative::operator::Operator;
use crate::support::cpp::{Effect, Expr, Held, Tightness, string_literal};
use crate::support::ids::IdVec;
use crate::support::text::comma_separated;

pub struct Values<'p> {
    pub printer: &'p Printer<'p>,
    pub id: FunId,
    pub is_boxed: IdVec<Local, bool>,
    /// The temporaries that are set once and for all.
    pub is_constant: IdVec<Local, bool>,
    pub names: IdVec<Local, String>,
    pub held: Held<Local>,
}

impl Values<'_> {
    pub fn value(&mut self, value: &Value) -> Expr {
        match value {
            Value::Operand(operand) => self.operand(operand),
            Value::Load(place) => self.place(place),
            Value::Address(Place::Variable(variable)) => match self.variable(*variable) {
                (name, true) => Expr::new(format!("{name}.value"), Effect::Reads),
                (name, false) => Expr::new(format!("&{name}"), Effect::None),
            },
            Value::Address(place) => {
                let place = self.place(place);
                Expr::new(format!("&{}", place.text), place.effect)
            }
            Value::Op(op, operands) => self.op(*op, operands),
            Value::Call(callee, args, position) => {
                let args = self.operands(args).into_iter().map(|arg| arg.text);
                Expr::new(self.call(*callee, args, Some(position)), Effect::Writes)
            }
            Value::Spawn(callee, args, position) => {
                let copies = self
                    .operands(args)
                    .into_iter()
                    .zip(0..)
                    .map(|(arg, index)| format!("a{index} = {}", arg.text));
                let call = self.call(*callee, (0..args.len()).map(|index| format!("a{index}")), None);
                let text = format!(
                    "spawn({}, [{}] {{ {call}; }})",
                    string_literal(position),
                    comma_separated(copies)
                );
                Expr::new(text, Effect::Writes)
            }
        }
    }

    fn op(&mut self, op: Op, operands: &[Operand]) -> Expr {
        let has_position = matches!(operands.first(), Some(Operand::Position(_)));
        let args = self.operands(operands);
        let effect = args.iter().map(|arg| arg.effect).fold(effect_of(op, has_position), Effect::max);
        let infix = |operator: Operator, own: Tightness, needed: Tightness| {
            let text = format!(
                "{} {} {}",
                args[0].as_tight_as(needed),
                operator.symbol(),
                args[1].as_tight_as(needed)
            );
            Expr { text, effect, tightness: own }
        };
        match op {
            Op::Compare(comparison) => {
                infix(Operator::Compare(comparison), Tightness::Comparison, Tightness::Primary)
            }
            Op::Opposite => Expr::new(format!("!{}", args[0].as_tight_as(Tightness::Primary)), effect),
            // C++ may skip the right side, which shows only if that does more than read.
            Op::Both | Op::Either if args[1].effect <= Effect::Reads => infix(
                if op == Op::Both { Operator::And } else { Operator::Or },
                Tightness::Logical,
                Tightness::Comparison,
            ),
            _ => {
                let args = comma_separated(args.iter().map(|arg| &arg.text));
                Expr::new(format!("{}({args})", snake_case(&format!("{op:?}"))), effect)
            }
        }
    }

    /// Without a position, the call starts a new stack.
    fn call(&self, callee: FunId, args: impl Iterator<Item = String>, position: Option<&str>) -> String {
        let cycle = &self.printer.cycle;
        let recursion = position.filter(|_| cycle[callee] == cycle[self.id]);
        let depth = cycle[callee]
            .map(|_| recursion.map_or("0".into(), |at| format!("deeper({}, depth)", string_literal(at))));
        format!("{}({})", self.printer.function_names[callee], comma_separated(args.chain(depth)))
    }

    /// Its name, and whether it is boxed.
    pub fn variable(&self, variable: Storage) -> (String, bool) {
        match variable {
            Storage::Local(local) => (self.names[local].clone(), self.is_boxed[local]),
            Storage::Global(global) => {
                (self.printer.global_names[global].clone(), self.printer.is_boxed[global])
            }
        }
    }

    pub fn place(&mut self, place: &Place) -> Expr {
        let (text, effect) = match place {
            Place::Variable(variable) => match self.variable(*variable) {
                (name, true) => (format!("(*{name}.value)"), Effect::Reads),
                (name, false) => (name, Effect::Reads),
            },
            Place::Field(record, index) => {
                let record = self.place(record);
                (format!("{}.field{index}", record.text), record.effect)
            }
            Place::Item(array, index) => {
                let (array, index) = (self.place(array), self.operand(index));
                (format!("{}.items[{}]", array.text, index.text), array.effect.max(index.effect))
            }
            Place::Target(address, of) => {
                let address = self.operand(address);
                (
                    format!("(*({}*){})", self.printer.type_name(*of), address.text),
                    address.effect.max(Effect::Reads),
                )
            }
        };
        Expr::new(text, effect)
    }

    fn operands(&mut self, operands: &[Operand]) -> Vec<Expr> {
        operands.iter().map(|operand| self.operand(operand)).collect()
    }

    pub fn operand(&mut self, operand: &Operand) -> Expr {
        let constant = match operand {
            Operand::Bool(truth) => truth.to_string(),
            // C++ reads `-2147483648` as the negation of a 64-bit number.
            Operand::Int32(i32::MIN) => "i32(-2147483648)".into(),
            Operand::Int32(number) => number.to_string(),
            Operand::Int64(number) => format!("{number}LL"),
            Operand::Real(number) if number.is_infinite() => {
                format!("{}__builtin_inf()", if *number < 0.0 { "-" } else { "" })
            }
            Operand::Real(number) => format!("{number:?}"),
            Operand::Text(text) => format!("Text{{{}, {}}}", string_literal(text), text.len()),
            Operand::Position(position) => string_literal(position),
            Operand::Null => "no_address".into(),
            Operand::SizeOf(of) => self.printer.size_of(*of),
            Operand::Local(local) => {
                let effect = if self.is_constant[*local] { Effect::None } else { Effect::Reads };
                return self.held.take(*local).unwrap_or_else(|| Expr::new(&self.names[*local], effect));
            }
        };
        Expr::new(constant, Effect::None)
    }
}

/// Even `Compare` reads: its operands may be sets.
fn effect_of(op: Op, has_position: bool) -> Effect {
    use Op::*;
    match op {
        Add | Subtract | Multiply | Negate | Compare(_) | Both | Either | Opposite => Effect::Reads,
        ToElem | IsTrue | IsSet | IsMember | CellAddress => Effect::Reads,
        ToReal | ToInt if !has_position => Effect::Reads,
        ToReal | ToInt | ToSet | Divide | Remainder | CheckIndex | CheckPointer | ExpectNumber => {
            Effect::Fails
        }
        CheckedAdd | CheckedSubtract | CheckedMultiply | EmptySet => Effect::Fails,
        _ => Effect::Writes,
    }
}

fn snake_case(name: &str) -> String {
    let letter = |(index, letter): (usize, char)| {
        (index > 0 && letter.is_uppercase()).then_some('_').into_iter().chain([letter.to_ascii_lowercase()])
    };
    name.char_indices().flat_map(letter).collect()
}
