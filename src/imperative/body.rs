//! Prints one function.
//!
//! C++ compilers refuse deeply nested braces, so a function that has them is printed flat, with
//! jumps. Its variables are one array per type, since each jump is checked against each declaration.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::cpp::Printer;
use super::ir::{FunId, Local, Operand, Place, Stmt, Storage, Value};
use super::parts;
use super::types::Type;
use super::walk::{any_stmt, each_stmt};
use crate::cpp::{Writer, comma_separated, string_literal};
use crate::ids::IdVec;
use crate::threshold::Threshold;

const MAX_NESTING: Threshold = Threshold { usual: 100, shrunk: 0..5 };
/// A function that has more statements than this outside its parts is not optimised.
const MAX_OPTIMISED_SIZE: Threshold = Threshold { usual: 2500, shrunk: 0..200 };

pub(super) fn print(printer: &Printer, id: FunId, is_boxed: IdVec<Local, bool>) -> String {
    let function = &printer.program.functions[id];
    let (mut size, mut nesting) = (0, 0);
    each_stmt(&function.body, 0, &mut |_, depth| (size, nesting) = (size + 1, nesting.max(depth)));
    let mut body = Body {
        printer,
        id,
        is_boxed,
        out: Writer::default(),
        is_flat: nesting > MAX_NESTING.get(),
        names: function.locals.ids().map(|local| printer.local(id, local)).collect(),
        labels: 0,
        exit: 0,
        uses: (size > parts::MAX_WHOLE_SIZE.get()).then(|| parts::count_uses(&function.body)),
        part: None,
        is_hot: !printer.runs_once[id],
        own_size: 0,
    };
    body.out.open(format!("{} {{", printer.signature(id)));
    if let Some(result) = function.result.filter(|_| body.uses.is_some()) {
        body.out.line(format!("{} result{{}};", printer.type_name(result)));
    }
    if body.is_flat {
        body.declare_all();
    }
    body.stmts(&function.body);
    body.out.close("}");
    let attribute = if body.own_size > MAX_OPTIMISED_SIZE.get() { "AVAC_UNOPTIMISED " } else { "" };
    attribute.to_string() + &body.out.finish()
}

/// The part of a long function that is being printed.
struct Part {
    /// The locals that were declared in front of it.
    escaping: Vec<Local>,
}

struct Body<'p> {
    printer: &'p Printer<'p>,
    id: FunId,
    is_boxed: IdVec<Local, bool>,
    names: IdVec<Local, String>,
    out: Writer,
    is_flat: bool,
    labels: usize,
    /// The label after the innermost flat loop.
    exit: usize,
    /// For a function that is cut into parts, how often it uses each local.
    uses: Option<FxHashMap<Local, usize>>,
    part: Option<Part>,
    /// Whether the current statement may run more than once.
    is_hot: bool,
    /// The statements so far that are in no part.
    own_size: usize,
}

impl Body<'_> {
    fn stmts(&mut self, mut stmts: &[Stmt]) {
        while !stmts.is_empty() {
            let may_cut = self.uses.is_some() && self.part.is_none();
            match if may_cut { parts::next_run(&mut stmts) } else { (std::mem::take(&mut stmts), false) } {
                (part, true) => self.part(part),
                (run, false) => run.iter().for_each(|stmt| self.stmt(stmt)),
            }
        }
    }

    /// A part that can return gives `true` to say that it did.
    fn part(&mut self, stmts: &[Stmt]) {
        let uses = self.uses.as_ref().filter(|_| !self.is_flat);
        let escaping = uses.map(|uses| parts::escaping(stmts, uses)).unwrap_or_default();
        escaping.iter().for_each(|&local| self.declare(local));
        let is_hot = self.is_hot || any_stmt(stmts, |stmt| matches!(stmt, Stmt::Loop(_)));
        let may_return = any_stmt(stmts, |stmt| matches!(stmt, Stmt::Return(_)));
        let attribute = if is_hot { "AVAC_PART" } else { "AVAC_PART AVAC_UNOPTIMISED" };
        self.out.open(format!("{}[&]() {attribute} {{", if may_return { "if (" } else { "" }));
        self.part = Some(Part { escaping });
        self.stmts(stmts);
        self.part = None;
        if may_return {
            let has_result = self.printer.program.functions[self.id].result.is_some();
            self.out.line("return false;");
            self.out.close(if has_result { "}()) return result;" } else { "}()) return;" });
        } else {
            self.out.close("}();");
        }
    }

    fn is_declared_ahead(&self, local: Local) -> bool {
        self.is_flat || self.part.as_ref().is_some_and(|part| part.escaping.contains(&local))
    }

    fn stmt(&mut self, stmt: &Stmt) {
        let was_hot = self.is_hot;
        self.is_hot |= matches!(stmt, Stmt::Loop(_));
        self.own_size += usize::from(self.part.is_none());
        match stmt {
            Stmt::Create(variable, position) => self.create(*variable, position),
            Stmt::Let(local, value) => {
                let declared = if self.is_declared_ahead(*local) {
                    String::new()
                } else {
                    format!("{} ", self.holder(*local))
                };
                self.compute(&format!("{declared}{} = ", self.names[*local]), value);
            }
            Stmt::Store(place, value) => self.compute(&format!("{} = ", self.place(place)), value),
            Stmt::Do(value) => self.compute("", value),
            Stmt::Return(Some(result)) if self.part.is_some() => {
                self.out.line(format!("return result = {}, true;", self.operand(result)))
            }
            Stmt::Return(None) if self.part.is_some() => self.out.line("return true;"),
            Stmt::Return(result) => self.out.line(format!("return {};", self.operands(result.as_slice()))),
            _ if self.is_flat => self.flat(stmt),
            Stmt::Block(body) => self.braced("{", body),
            Stmt::Loop(body) => self.braced("for (;;) {", body),
            Stmt::BreakUnless(condition) => {
                self.out.line(format!("if (!{}) break;", self.operand(condition)))
            }
            Stmt::If(condition, then, otherwise) => {
                self.out.open(format!("if ({}) {{", self.operand(condition)));
                self.stmts(then);
                if !otherwise.is_empty() {
                    self.out.reopen("} else {");
                    self.stmts(otherwise);
                }
                self.out.close("}");
            }
        }
        self.is_hot = was_hot;
    }

    fn braced(&mut self, head: &str, stmts: &[Stmt]) {
        self.out.open(head);
        self.stmts(stmts);
        self.out.close("}");
    }

    fn flat(&mut self, stmt: &Stmt) {
        let (first, second) = (self.labels, self.labels + 1);
        self.labels += 2;
        match stmt {
            Stmt::BreakUnless(condition) => {
                self.out.line(format!("if (!{}) goto label{};", self.operand(condition), self.exit))
            }
            Stmt::Loop(body) => {
                let outer = std::mem::replace(&mut self.exit, second);
                self.out.line(format!("label{first}:;"));
                self.stmts(body);
                self.out.line(format!("goto label{first}; label{second}:;"));
                self.exit = outer;
            }
            Stmt::If(condition, then, otherwise) => {
                self.out.line(format!("if (!{}) goto label{first};", self.operand(condition)));
                self.stmts(then);
                if otherwise.is_empty() {
                    return self.out.line(format!("label{first}:;"));
                }
                self.out.line(format!("goto label{second}; label{first}:;"));
                self.stmts(otherwise);
                self.out.line(format!("label{second}:;"));
            }
            block => self.stmts(block.children()[0]),
        }
    }

    fn holder(&self, local: Local) -> String {
        self.printer.holder(self.printer.program.functions[self.id].locals[local].of, self.is_boxed[local])
    }

    fn declare_all(&mut self) {
        let function = &self.printer.program.functions[self.id];
        let mut arrays: IndexMap<String, usize> = IndexMap::new();
        for local in function.locals.ids().skip(function.arity) {
            let entry = arrays.entry(self.holder(local));
            let (array, length) = (entry.index(), entry.or_default());
            self.names[local] = format!("locals{array}[{length}]");
            *length += 1;
        }
        for (array, (holder, length)) in arrays.iter().enumerate() {
            self.out.line(format!("{holder} locals{array}[{length}];"));
        }
    }

    fn declare(&mut self, local: Local) {
        self.out.line(format!("{} {}{{}};", self.holder(local), self.names[local]));
    }

    fn create(&mut self, variable: Storage, position: &str) {
        let program = self.printer.program;
        let (name, is_boxed) = self.variable(variable);
        let of = match variable {
            Storage::Local(local) => program.functions[self.id].locals[local].of,
            Storage::Global(global) => program.globals[global].of,
        };
        let fresh = match variable {
            Storage::Local(local) if !self.is_declared_ahead(local) => Some(local),
            _ => None,
        };
        fresh.into_iter().for_each(|local| self.declare(local));
        if is_boxed {
            self.out.line(format!("{name}.renew({});", string_literal(position)));
        } else if fresh.is_none() {
            let is_aggregate = matches!(program.types.get(of), Type::Array(..) | Type::Record(_));
            self.out.line(if is_aggregate {
                format!("clear(&{name}, sizeof {name});")
            } else {
                format!("{name} = {{}};")
            });
        }
    }

    /// Prints `value` after `target`, which is empty or ends in `=`.
    fn compute(&mut self, target: &str, value: &Value) {
        let code = match value {
            Value::Operand(operand) => self.operand(operand),
            Value::Load(place) => self.place(place),
            Value::Address(place) => format!("&{}", self.place(place)),
            Value::Op(op, operands) => {
                format!("{}({})", snake_case(&format!("{op:?}")), self.operands(operands))
            }
            Value::Call(callee, args, position) => {
                self.call(*callee, args.iter().map(|arg| self.operand(arg)), Some(position))
            }
            Value::Spawn(callee, args, position) => {
                let copies = comma_separated(
                    args.iter().zip(0..).map(|(arg, index)| format!("a{index} = {}", self.operand(arg))),
                );
                let call = self.call(*callee, (0..args.len()).map(|index| format!("a{index}")), None);
                format!("spawn({}, [{copies}] {{ {call}; }})", string_literal(position))
            }
        };
        self.out.line(format!("{target}{code};"));
    }

    /// Without a position, the call starts a new stack.
    fn call(&self, callee: FunId, args: impl Iterator<Item = String>, position: Option<&str>) -> String {
        let cycle = &self.printer.cycle;
        let recursion = position.filter(|_| cycle[callee] == cycle[self.id]);
        let depth = cycle[callee]
            .map(|_| recursion.map_or("0".into(), |at| format!("deeper({}, depth)", string_literal(at))));
        format!("{}({})", self.printer.function(callee), comma_separated(args.chain(depth)))
    }

    fn variable(&self, variable: Storage) -> (String, bool) {
        match variable {
            Storage::Local(local) => (self.names[local].clone(), self.is_boxed[local]),
            Storage::Global(global) => (self.printer.global(global), self.printer.is_boxed[global]),
        }
    }

    fn place(&self, place: &Place) -> String {
        match place {
            Place::Variable(variable) => match self.variable(*variable) {
                (name, true) => format!("(*{name}.value)"),
                (name, false) => name,
            },
            Place::Field(record, index) => format!("{}.field{index}", self.place(record)),
            Place::Item(array, index) => format!("{}.items[{}]", self.place(array), self.operand(index)),
            Place::Target(address, of) => {
                format!("(*({}*){})", self.printer.type_name(*of), self.operand(address))
            }
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        comma_separated(operands.iter().map(|operand| self.operand(operand)))
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Bool(truth) => truth.to_string(),
            // C++ reads `-2147483648` as the negation of a 64-bit number.
            Operand::Int32(i32::MIN) => "i32(-2147483648)".into(),
            Operand::Int32(number) => number.to_string(),
            Operand::Int64(number) => format!("{number}LL"),
            Operand::Real(number) if number.is_infinite() => {
                format!("{:?} * __builtin_inf()", number.signum())
            }
            Operand::Real(number) => format!("{number:?}"),
            Operand::Text(text) => format!("Text{{{}, {}}}", string_literal(text), text.len()),
            Operand::Position(position) => string_literal(position),
            Operand::Null => "no_address".into(),
            Operand::SizeOf(of) => self.printer.size_of(*of),
            Operand::Local(local) => self.names[*local].clone(),
        }
    }
}

fn snake_case(name: &str) -> String {
    let letter = |(index, letter): (usize, char)| {
        (index > 0 && letter.is_uppercase()).then_some('_').into_iter().chain([letter.to_ascii_lowercase()])
    };
    name.char_indices().flat_map(letter).collect()
}
