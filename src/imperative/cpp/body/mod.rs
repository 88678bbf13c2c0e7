//! Prints one function.
//!
//! C++ compilers refuse deeply nested braces, so a function that has them is printed flat, with
//! jumps. Its variables are one array per type, since each jump is checked against each declaration.

mod locals;

use rustc_hash::FxHashMap;

use super::parts;
use super::printer::Printer;
use super::values::Values;
use crate::imperative::ir::{FunId, Function, Local, Operand, Place, Stmt, Storage};
use crate::imperative::walk::{any_stmt, each_stmt};
use crate::support::cpp::{Effect, Expr, Held, Names, Tightness, comment};
use crate::support::ids::IdVec;
use crate::support::text::{Writer, comma_separated};
use crate::support::threshold::Threshold;

const MAX_NESTING: Threshold = Threshold { usual: 100, shrunk: 0..5 };
/// A function that has more statements than this outside its parts is not optimised.
const MAX_OPTIMISED_SIZE: Threshold = Threshold { usual: 2500, shrunk: 0..200 };

/// The C++ compiler takes a function's checks for real work, and needs a hint to inline one this small.
const MAX_HINTED_SIZE: Threshold = Threshold { usual: 60, shrunk: 0..20 };
/// Its arrays and records would then be a part of each frame of its caller's recursion.
const MAX_HINTED_BYTES: u64 = 32;

/// The function's signature, and its definition.
pub fn print(printer: &Printer, scope: &mut Names, id: FunId) -> (String, String) {
    let function = &printer.program.functions[id];
    let (mut size, mut nesting) = (0, 0);
    each_stmt(&function.body, 0, &mut |_, depth| (size, nesting) = (size + 1, nesting.max(depth)));
    let values = Values {
        printer,
        id,
        is_boxed: printer.boxed_locals(id),
        is_constant: constants(function),
        names: function.locals.ids().map(|local| format!("t{}", local.0)).collect(),
        held: Held::default(),
    };
    let mut body = Body {
        function,
        values,
        uses: parts::count_uses(&function.body),
        scope,
        out: Writer::default(),
        owes_loop_head: false,
        owes_brace: false,
        is_flat: nesting > MAX_NESTING.get(),
        labels: 0,
        exit: 0,
        is_long: size > parts::MAX_WHOLE_SIZE.get(),
        part: None,
        is_hot: !printer.runs_once[id],
        own_size: 0,
    };
    let signature = body.definition();
    let bytes = function
        .locals
        .iter()
        .map(|local| printer.program.types.size(local.of))
        .filter(|&bytes| bytes > 8)
        .fold(0, u64::saturating_add);
    let is_small = size <= MAX_HINTED_SIZE.get() && bytes <= MAX_HINTED_BYTES;
    let attribute = match printer.cycle[id] {
        _ if body.own_size > MAX_OPTIMISED_SIZE.get() => "AVAC_UNOPTIMISED ",
        None if is_small && !printer.runs_once[id] => "AVAC_SMALL ",
        _ => "",
    };
    (signature, format!("{}\n{attribute}{}", comment(&function.heading), body.out.finish()))
}

/// Marks the temporaries that nothing assigns again.
fn constants(function: &Function) -> IdVec<Local, bool> {
    let mut is_constant = function.locals.map(|local| local.name.is_empty());
    each_stmt(&function.body, 0, &mut |stmt, _| {
        if let Stmt::Store(Place::Variable(Storage::Local(local)), _) = stmt {
            is_constant[*local] = false;
        }
    });
    is_constant
}

struct Body<'p> {
    function: &'p Function,
    values: Values<'p>,
    uses: FxHashMap<Local, usize>,
    scope: &'p mut Names,
    out: Writer,
    /// A loop's head waits, in case its test comes first and it can be a `while`.
    owes_loop_head: bool,
    /// A block's brace waits for its first declaration, and is not needed without one.
    owes_brace: bool,
    is_flat: bool,
    labels: usize,
    /// The label after the innermost flat loop.
    exit: usize,
    is_long: bool,
    /// While a part of a long function is printed, the locals that were declared in front of it.
    part: Option<Vec<Local>>,
    /// Whether the current statement may run more than once.
    is_hot: bool,
    /// The statements so far that are in no part.
    own_size: usize,
}

impl Body<'_> {
    /// Gives the signature.
    fn definition(&mut self) -> String {
        let (printer, id, function) = (self.values.printer, self.values.id, self.function);
        let mark = self.scope.enter();
        let params: Vec<String> =
            function.locals.ids().take(function.arity).map(|param| self.declarator(param)).collect();
        let params = comma_separated(params.into_iter().chain(printer.cycle[id].map(|_| "u32 depth".into())));
        let result = function.result.map_or("void".into(), |result| printer.type_name(result));
        let signature = format!("{result} {}({params})", printer.function_names[id]);
        self.out.open(format!("{signature} {{"));
        if self.is_long && function.result.is_some() {
            self.out.line(format!("{result} result{{}};"));
        }
        if self.is_flat {
            self.declare_all();
        }
        match function.body.split_last() {
            Some((Stmt::Return(None), rest)) => self.stmts(rest),
            _ => self.stmts(&function.body),
        }
        self.out.close("}");
        self.scope.leave(mark);
        signature
    }

    fn out(&mut self) -> &mut Writer {
        if std::mem::take(&mut self.owes_loop_head) {
            self.out.open("for (;;) {");
        }
        &mut self.out
    }

    fn stmts(&mut self, mut stmts: &[Stmt]) {
        while !stmts.is_empty() {
            let may_cut = self.is_long && self.part.is_none();
            match if may_cut { parts::next_run(&mut stmts) } else { (std::mem::take(&mut stmts), false) } {
                (part, true) => self.part(part),
                (run, false) => run.iter().for_each(|stmt| self.stmt(stmt)),
            }
        }
        self.release_all();
    }

    /// Prints statements in a scope of their own. Unless it `owes_brace`, the caller prints the braces.
    fn scoped(&mut self, stmts: &[Stmt], owes_brace: bool) {
        let (outer, mark) = (std::mem::replace(&mut self.owes_brace, owes_brace), self.scope.enter());
        self.stmts(stmts);
        self.scope.leave(mark);
        if std::mem::replace(&mut self.owes_brace, outer) != owes_brace {
            self.out.close("}");
        }
    }

    /// A part that can return gives `true` to say that it did.
    fn part(&mut self, stmts: &[Stmt]) {
        self.release_all();
        let escaping = if self.is_flat { Vec::new() } else { parts::escaping(stmts, &self.uses) };
        escaping.iter().for_each(|&local| self.declare(local, "{}"));
        let is_hot = self.is_hot || any_stmt(stmts, |stmt| matches!(stmt, Stmt::Loop(_)));
        let may_return = any_stmt(stmts, |stmt| matches!(stmt, Stmt::Return(_)));
        let attribute = if is_hot { "AVAC_PART" } else { "AVAC_PART AVAC_UNOPTIMISED" };
        self.out().open(format!("{}[&]() {attribute} {{", if may_return { "if (" } else { "" }));
        self.part = Some(escaping);
        self.scoped(stmts, false);
        self.part = None;
        if may_return {
            self.out.line("return false;");
            self.out.close(if self.function.result.is_some() {
                "}()) return result;"
            } else {
                "}()) return;"
            });
        } else {
            self.out.close("}();");
        }
    }

    fn stmt(&mut self, stmt: &Stmt) {
        self.own_size += usize::from(self.part.is_none());
        match stmt {
            Stmt::Create(variable, position) => self.create(*variable, position),
            Stmt::Let(local, value) => self.bind(*local, value),
            Stmt::Store(place, value) => {
                let (place, value) = (self.values.place(place), self.values.value(value));
                self.act(Expr::new(format!("{} = {}", place.text, value.text), Effect::Writes));
            }
            Stmt::Do(value) => {
                let value = self.values.value(value);
                self.act(value);
            }
            Stmt::Return(result) => self.give(result.as_ref()),
            Stmt::BreakUnless(condition) => self.break_unless(condition),
            Stmt::If(condition, then, otherwise) => self.branch(condition, then, otherwise),
            Stmt::Loop(body) => self.repeat(body),
            Stmt::Block(body) => {
                self.release_all();
                self.scoped(body, true);
            }
        }
    }

    fn act(&mut self, action: Expr) {
        self.make_way(action.effect);
        self.out().line(action.text + ";");
    }

    fn give(&mut self, result: Option<&Operand>) {
        let text = match (result.map(|result| self.values.operand(result).text), &self.part) {
            (Some(result), Some(_)) => format!("return result = {result}, true"),
            (None, Some(_)) => "return true".into(),
            (Some(result), None) => format!("return {result}"),
            (None, None) => "return".into(),
        };
        self.act(Expr::new(text, Effect::Writes));
    }

    /// Nothing stays held across a branch.
    fn condition(&mut self, condition: &Operand) -> Expr {
        let condition = self.values.operand(condition);
        self.release_all();
        condition
    }

    fn break_unless(&mut self, condition: &Operand) {
        let condition = self.condition(condition);
        if std::mem::take(&mut self.owes_loop_head) {
            return self.out.open(format!("while ({}) {{", condition.text));
        }
        let leave = if self.is_flat { format!("goto label{}", self.exit) } else { "break".into() };
        self.out.line(format!("if (!{}) {leave};", condition.as_tight_as(Tightness::Primary)));
    }

    fn branch(&mut self, condition: &Operand, then: &[Stmt], otherwise: &[Stmt]) {
        let condition = self.condition(condition);
        let negation = format!("!{}", condition.as_tight_as(Tightness::Primary));
        if self.is_flat {
            let [skip, end] = self.two_labels();
            self.out.line(format!("if ({negation}) goto label{skip};"));
            self.stmts(then);
            if otherwise.is_empty() {
                return self.out.line(format!("label{skip}:;"));
            }
            self.out.line(format!("goto label{end}; label{skip}:;"));
            self.stmts(otherwise);
            return self.out.line(format!("label{end}:;"));
        }
        let (test, first, second) =
            if then.is_empty() { (negation, otherwise, then) } else { (condition.text, then, otherwise) };
        self.out().open(format!("if ({test}) {{"));
        self.scoped(first, false);
        if !second.is_empty() {
            self.out.reopen("} else {");
            self.scoped(second, false);
        }
        self.out.close("}");
    }

    fn repeat(&mut self, body: &[Stmt]) {
        self.release_all();
        let was_hot = std::mem::replace(&mut self.is_hot, true);
        if self.is_flat {
            let [start, end] = self.two_labels();
            let outer = std::mem::replace(&mut self.exit, end);
            self.out.line(format!("label{start}:;"));
            self.stmts(body);
            self.out.line(format!("goto label{start}; label{end}:;"));
            self.exit = outer;
        } else {
            self.out();
            self.owes_loop_head = true;
            self.scoped(body, false);
            self.out().close("}");
        }
        self.is_hot = was_hot;
    }

    fn two_labels(&mut self) -> [usize; 2] {
        self.labels += 2;
        [self.labels - 2, self.labels - 1]
    }
}
