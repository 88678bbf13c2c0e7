//! The translation to the modelling language ABS.
//!
//! Globals live in one object, and each call runs in a new one. So every shared read or write is an
//! awaited message, between which other calls may run. Users' names get the prefix `u_`, which keeps
//! them clear of ABS's keywords, its rules of case, and the names made here.

use crate::lang::cabs::steps::{
    Action, Atom, Cell, FunId, Function, Operator, Program, Scalar, Step, VarId, Variable,
};
use crate::support::text::{Writer, comma_separated};

/// `@` is the type of the items, and `$` their first value. ABS's own functions on lists recurse once
/// for each item, and overflow its stack at a few thousand, so these are loops.
const ARRAY: &str = "
interface Array@ {
  @ getV(Int index);
  Unit setV(Int index, @ value);
}

class Array@C(Int size) implements Array@ {
  List<@> items = Nil;

  {
    Int made = 0;
    while (made < size) {
      items = Cons($, items);
      made = made + 1;
    }
  }

  @ getV(Int index) {
    List<@> rest = items;
    Int left = index;
    while (left > 0) {
      rest = tail(rest);
      left = left - 1;
    }
    return head(rest);
  }

  Unit setV(Int index, @ value) {
    List<@> passed = Nil;
    Int moved = 0;
    while (moved < index) {
      passed = Cons(head(items), passed);
      items = tail(items);
      moved = moved + 1;
    }
    items = Cons(value, tail(items));
    while (moved > 0) {
      items = Cons(head(passed), items);
      passed = tail(passed);
      moved = moved - 1;
    }
  }
}";

pub fn print(program: &Program) -> String {
    let mut printer = Printer {
        program,
        out: Writer::default(),
        next_auxiliary: program.variables.len(),
        is_repeating: false,
    };
    printer.out.line("module Cabs;\nimport * from ABS.StdLib;");
    for of in [Scalar::Int, Scalar::Bool] {
        printer.out.line(ARRAY.replace('@', scalar(of)).replace('$', &constant(of, 0)));
    }
    printer.globals();
    program.functions.iter().for_each(|function| printer.function(function));
    printer.out.open("\n{");
    printer.out.line("GLOBAL globalval = new GlobalVariables();");
    printer.out.line("await globalval!initialize();");
    let call = printer.call(program.main, &[]);
    printer.out.line(format!("await {call};"));
    printer.out.close("}");
    printer.out.finish()
}

fn scalar(of: Scalar) -> &'static str {
    if of == Scalar::Int { "Int" } else { "Bool" }
}

fn type_of(variable: &Variable) -> String {
    format!("{}{}", if variable.is_array() { "Array" } else { "" }, scalar(variable.of))
}

fn constant(of: Scalar, value: i64) -> String {
    match (of, value) {
        (Scalar::Int, _) => value.to_string(),
        (Scalar::Bool, 0) => "False".into(),
        (Scalar::Bool, _) => "True".into(),
    }
}

fn first_value(variable: &Variable) -> String {
    if variable.is_array() {
        format!("new {}C({})", type_of(variable), variable.length())
    } else {
        constant(variable.of, 0)
    }
}

/// A method's signature, and its statements.
type Method = (String, Vec<String>);

struct Printer<'p> {
    program: &'p Program<'p>,
    out: Writer,
    /// The temporaries of the steps have the lower numbers.
    next_auxiliary: usize,
    /// Whether this is a loop's condition for the second time, whose temporaries exist.
    is_repeating: bool,
}

impl Printer<'_> {
    fn globals(&mut self) {
        let arrays = self.program.globals().filter(|(_, global)| global.is_array());
        let creations =
            arrays.map(|(id, array)| format!("{} = {};", self.name(id), first_value(array))).collect();
        let mut methods: Vec<Method> = vec![("Unit initialize()".into(), creations)];
        methods.extend(self.program.globals().flat_map(|(id, global)| accessors(&self.name(id), global)));

        self.out.open("\ninterface GLOBAL {");
        methods.iter().for_each(|(signature, _)| self.out.line(format!("{signature};")));
        self.out.close("}");
        self.out.open("\nclass GlobalVariables() implements GLOBAL {");
        for (id, global) in self.program.globals() {
            let initialiser =
                if global.is_array() { String::new() } else { format!(" = {}", first_value(global)) };
            self.out.line(format!("{} {}{initialiser};", type_of(global), self.name(id)));
        }
        for (signature, body) in methods {
            self.out.open(format!("{signature} {{"));
            body.iter().for_each(|line| self.out.line(line));
            self.out.close("}");
        }
        self.out.close("}");
    }

    fn function(&mut self, function: &Function) {
        let params = function
            .params()
            .iter()
            .map(|&param| format!("{} {}", type_of(&self.program.variables[param]), self.name(param)));
        let (name, result) =
            (format!("u_{}", function.name), function.result.map_or("Unit", |(of, _)| scalar(of)));
        let signature = format!("{result} {name}({})", comma_separated(params));
        self.out.line(format!("\ninterface Int{name} {{\n  {signature};\n}}"));
        self.out.open(format!("\nclass Imp{name}(GLOBAL globalval) implements Int{name} {{"));
        self.out.open(format!("{signature} {{"));
        self.steps(&function.body);
        if let Some((_, result)) = function.result {
            self.out.line(format!("return {};", self.atom(result)));
        }
        self.out.close("}");
        self.out.close("}");
    }

    fn name(&self, id: VarId) -> String {
        match self.program.variables[id].name {
            "" => format!("aux_var_{}", id.0),
            name => format!("u_{name}"),
        }
    }

    fn atom(&self, atom: Atom) -> String {
        match atom {
            Atom::Constant(of, value) => constant(of, value),
            Atom::Variable(id) => self.name(id),
        }
    }

    fn auxiliary(&mut self, of: &str, value: &str) -> String {
        let name = format!("aux_var_{}", self.next_auxiliary);
        self.next_auxiliary += 1;
        self.out.line(format!("{of} {name} = {value};"));
        name
    }

    fn define(&mut self, id: VarId, value: &str) {
        let of = if self.is_repeating { String::new() } else { type_of(&self.program.variables[id]) + " " };
        self.out.line(format!("{of}{} = {value};", self.name(id)));
    }

    /// Makes the object for a call, and gives the message to send it.
    fn call(&mut self, callee: FunId, args: &[Atom]) -> String {
        let name = format!("u_{}", self.program.functions[callee].name);
        let argument = |&arg: &Atom| match arg {
            Atom::Variable(id) if self.program.is_global(id) => self.auxiliary(
                &type_of(&self.program.variables[id]),
                &format!("await globalval!retrieve{}()", self.name(id)),
            ),
            _ => self.atom(arg),
        };
        let args = comma_separated(args.iter().map(argument));
        format!(
            "{}!{name}({args})",
            self.auxiliary(&format!("Int{name}"), &format!("new Imp{name}(globalval)"))
        )
    }

    /// `verb` is `get` or `set`.
    fn access(&self, verb: &str, Cell { variable, index }: Cell, value: Option<Atom>) -> String {
        let (name, args) = (
            self.name(variable),
            comma_separated(index.into_iter().chain(value).map(|atom| self.atom(atom))),
        );
        if self.program.is_global(variable) {
            format!("await globalval!{verb}{name}({args})")
        } else {
            format!("await {name}!{verb}V({args})")
        }
    }

    fn steps(&mut self, steps: &[Step]) {
        steps.iter().for_each(|step| self.action(&step.action));
    }

    fn action(&mut self, action: &Action) {
        match action {
            Action::Declare(id) => self.define(*id, &first_value(&self.program.variables[*id])),
            Action::Assign(id, value) => {
                self.out.line(format!("{} = {};", self.name(*id), self.atom(*value)))
            }
            Action::Compute(result, operator, left, right) => {
                let divides = matches!(operator, Operator::Divide | Operator::Remainder);
                if divides && !matches!(right, Atom::Constant(_, 1..)) {
                    self.out.line(format!("assert {} != 0;", self.atom(*right)));
                }
                let value = format!("{} {} {}", self.atom(*left), operator.symbol(), self.atom(*right));
                // Dividing two integers gives a rational.
                self.define(
                    *result,
                    &if *operator == Operator::Divide { format!("truncate({value})") } else { value },
                );
            }
            Action::CheckIndex(Atom::Constant(_, index), length) if index < length => {}
            Action::CheckIndex(index, length) => {
                self.out.line(format!("assert ({0} >= 0) && ({0} < {length});", self.atom(*index)))
            }
            Action::Read(result, cell) => self.define(*result, &self.access("get", *cell, None)),
            Action::Write(cell, value) => self.out.line(self.access("set", *cell, Some(*value)) + ";"),
            Action::Call(result, callee, args) => {
                match (result, format!("await {}", self.call(*callee, args))) {
                    (Some(result), call) => self.define(*result, &call),
                    (None, call) => self.out.line(call + ";"),
                }
            }
            Action::Spawn(callee, args) => {
                let call = self.call(*callee, args);
                self.out.line(call + ";");
            }
            Action::If(condition, then, otherwise) => {
                self.out.open(format!("if ({}) {{", self.atom(*condition)));
                self.steps(then);
                if !otherwise.is_empty() {
                    self.out.reopen("} else {");
                    self.steps(otherwise);
                }
                self.out.close("}");
            }
            Action::While(test, condition, body) => {
                self.steps(test);
                self.out.open(format!("while ({}) {{", self.atom(*condition)));
                self.steps(body);
                self.is_repeating = true;
                self.steps(test);
                self.is_repeating = false;
                self.out.close("}");
            }
        }
    }
}

fn accessors(name: &str, global: &Variable) -> Vec<Method> {
    let of = scalar(global.of);
    if !global.is_array() {
        return vec![
            (format!("{of} get{name}()"), vec![format!("return {name};")]),
            (format!("Unit set{name}({of} value)"), vec![format!("{name} = value;")]),
        ];
    }
    vec![
        (
            format!("{of} get{name}(Int index)"),
            vec![format!("{of} value = await {name}!getV(index);"), "return value;".into()],
        ),
        (format!("Unit set{name}(Int index, {of} value)"), vec![format!("await {name}!setV(index, value);")]),
        (format!("Array{of} retrieve{name}()"), vec![format!("return {name};")]),
    ]
}
