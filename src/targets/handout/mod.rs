//! Avalancha in the scheme of the course's handout: the answer that students are asked for.
//!
//! One rule replaces the handout's count that drops to zero without a delete: a function borrows its
//! arguments, and each temporary holds one reference, which is handed on or given up.

use indexmap::IndexSet;

use crate::functional::data::{CtorId, Data};
use crate::functional::ir::FunId;
use crate::functional::matching::Pattern;
use crate::lang::avalancha::checked::{
    Command, Connective, Expr, ExprKind, Formula, FormulaKind, Function, Program,
};
use crate::source::{Diagnostic, Span};
use crate::support::cpp::string_literal;
use crate::support::text::{Writer, comma_separated};

/// C++ compilers refuse deeper braces, and a pattern's test grows with the square of its depth.
const MAX_FORMULA_DEPTH: usize = 200;
const MAX_PATTERN_DEPTH: usize = 1000;

type Printed<T> = Result<T, Box<Diagnostic>>;

pub fn print(program: &Program, with_contracts: bool) -> Printed<String> {
    let names: IndexSet<&str> = program.data.ctors.iter().skip(1).map(|ctor| ctor.name.as_str()).collect();
    let mut printer = Printer { program, names, out: Writer::default(), temporaries: 0 };
    printer.out.line(include_str!("prelude.cpp"));
    printer.out.line(format!(
        "enum {{ {} }};",
        comma_separated(printer.names.iter().map(|name| format!("tag_{name}")))
    ));
    printer.out.line(format!(
        "const char* const names[] = {{{}}};\n",
        comma_separated(printer.names.iter().map(|name| string_literal(name)))
    ));
    for (id, function) in program.functions.entries() {
        headings(id, function).iter().for_each(|heading| printer.out.line(format!("{heading};")));
    }
    program
        .functions
        .entries()
        .try_for_each(|(id, function)| printer.function(id, function, with_contracts))?;
    printer.begin("\nint main()");
    for command in &program.commands {
        match command {
            Command::Check(formula) => printer.require(formula, &[], "check")?,
            Command::Print(expr) => {
                let value = printer.owned(expr, &[]);
                printer.out.line(format!("printTerm({value});"));
                printer.out.line(format!("decref({value});"));
            }
        }
    }
    printer.out.line("return 0;");
    printer.out.close("}");
    Ok(printer.out.finish())
}

/// The parameters, and then the result.
fn variables(function: &Function) -> Vec<String> {
    (0..function.arity).map(|index| format!("x_{index}")).chain(["res".into()]).collect()
}

fn headings(FunId(number): FunId, function: &Function) -> [String; 3] {
    let params = |count: usize| {
        comma_separated(variables(function).iter().take(count).map(|name| format!("Term* {name}")))
    };
    let [own, with_result] = [function.arity, function.arity + 1].map(params);
    [
        format!("Term* f_{number}({own})"),
        format!("void pre_{number}({own})"),
        format!("void post_{number}({with_result})"),
    ]
}

fn too_deep(span: Span) -> Box<Diagnostic> {
    Diagnostic::error(span, "this is nested too deeply for the handout's scheme")
        .help("`--to cpp` has no such limit")
        .into()
}

struct Printer<'p> {
    program: &'p Program<'p>,
    names: IndexSet<&'p str>,
    out: Writer,
    temporaries: usize,
}

impl Printer<'_> {
    fn begin(&mut self, heading: &str) {
        self.temporaries = 0;
        self.out.open(format!("{heading} {{"));
    }

    fn tag(&self, ctor: CtorId) -> String {
        format!("tag_{}", self.program.data.ctors[ctor].name)
    }

    fn function(&mut self, id: FunId, function: &Function, with_contracts: bool) -> Printed<()> {
        let ([own, pre, post], variables, name) =
            (headings(id, function), variables(function), function.name.text);
        self.begin(&format!("\n// {name}\n{own}"));
        self.out.line(format!("pre_{}({});", id.0, variables[..function.arity].join(", ")));
        let finish = |this: &mut Self, result: String| {
            this.out.line(format!("Term* res = {result};"));
            this.out.line(format!("post_{}({});", id.0, variables.join(", ")));
            this.out.line("return res;");
            this.out.close("}");
        };
        for rule in &function.rules {
            let (mut tests, mut scope) = (Vec::new(), Vec::new());
            for (pattern, place) in rule.patterns.iter().zip(&variables) {
                self.pattern(pattern, place, &mut tests, &mut scope, 0).ok_or_else(|| too_deep(rule.head))?;
            }
            self.out.open(format!(
                "if ({}) {{",
                if tests.is_empty() { "true".into() } else { tests.join(" && ") }
            ));
            let result = self.owned(&rule.body, &scope);
            finish(self, result);
        }
        finish(self, format!("newTerm({}, {{}})", self.tag(Data::FALSE)));
        for (heading, contract, kind) in [(pre, &function.pre, "pre"), (post, &function.post, "post")] {
            match contract.as_ref().filter(|_| with_contracts) {
                Some(formula) => {
                    self.begin(&heading);
                    self.require(formula, &variables, &format!("{kind}({name})"))?;
                    self.out.close("}");
                }
                None => self.out.line(format!("{heading} {{}}")),
            }
        }
        Ok(())
    }

    fn pattern(
        &self,
        pattern: &Pattern,
        place: &str,
        tests: &mut Vec<String>,
        scope: &mut Vec<String>,
        depth: usize,
    ) -> Option<()> {
        match pattern {
            Pattern::Any => {}
            Pattern::Bind => scope.push(place.into()),
            Pattern::Ctor(..) if depth > MAX_PATTERN_DEPTH => return None,
            Pattern::Ctor(ctor, fields) => {
                tests.push(format!("matches({place}, {}, {})", self.tag(*ctor), fields.len()));
                for (index, field) in fields.iter().enumerate() {
                    self.pattern(field, &format!("{place}->children[{index}]"), tests, scope, depth + 1)?;
                }
            }
        }
        Some(())
    }

    fn temporary(&mut self, value: String) -> String {
        self.temporaries += 1;
        self.out.line(format!("Term* t_{} = {value};", self.temporaries));
        format!("t_{}", self.temporaries)
    }

    /// A C++ expression without effects, which holds a reference of its own.
    fn owned(&mut self, expr: &Expr, scope: &[String]) -> String {
        match &expr.kind {
            ExprKind::Variable(index) => {
                self.out.line(format!("incref({});", scope[*index as usize]));
                scope[*index as usize].clone()
            }
            ExprKind::Constructor(ctor, fields) => {
                let fields = comma_separated(fields.iter().map(|field| self.owned(field, scope)));
                self.temporary(format!("newTerm({}, {{{fields}}})", self.tag(*ctor)))
            }
            ExprKind::Call(callee, args) => self.lending(args.iter(), scope, |this, args| {
                this.temporary(format!("f_{}({})", callee.0, args.join(", ")))
            }),
        }
    }

    /// Evaluates the expressions for the time of one use. A variable's term is alive anyway.
    fn lending<'e, T>(
        &mut self,
        exprs: impl Iterator<Item = &'e Expr>,
        scope: &[String],
        user: impl FnOnce(&mut Self, Vec<String>) -> T,
    ) -> T {
        let mut temporaries = Vec::new();
        let values = exprs.map(|expr| match expr.kind {
            ExprKind::Variable(index) => scope[index as usize].clone(),
            _ => {
                temporaries.push(self.owned(expr, scope));
                temporaries[temporaries.len() - 1].clone()
            }
        });
        let values = values.collect();
        let result = user(self, values);
        temporaries.iter().for_each(|temporary| self.out.line(format!("decref({temporary});")));
        result
    }

    fn require(&mut self, formula: &Formula, scope: &[String], what: &str) -> Printed<()> {
        self.temporaries += 1;
        let truth = format!("b_{}", self.temporaries);
        self.out.line(format!("bool {truth};"));
        self.formula(formula, scope, &truth, 0)?;
        self.out.line(format!("require({truth}, {});", string_literal(&format!("{what} failed"))));
        Ok(())
    }

    fn formula(&mut self, formula: &Formula, scope: &[String], truth: &str, depth: usize) -> Printed<()> {
        match &*formula.kind {
            _ if depth > MAX_FORMULA_DEPTH => return Err(too_deep(formula.span)),
            FormulaKind::Constant(value) => self.out.line(format!("{truth} = {value};")),
            FormulaKind::Not(inner) => {
                self.formula(inner, scope, truth, depth)?;
                self.out.line(format!("{truth} = !{truth};"));
            }
            FormulaKind::Binary(connective, left, right) => {
                self.formula(left, scope, truth, depth)?;
                if *connective == Connective::Imp {
                    self.out.line(format!("{truth} = !{truth};"));
                }
                self.out.open(format!(
                    "if ({}{truth}) {{",
                    if *connective == Connective::And { "" } else { "!" }
                ));
                self.formula(right, scope, truth, depth + 1)?;
                self.out.close("}");
            }
            FormulaKind::Equal(left, right) => {
                self.lending([left].into_iter().chain(right), scope, |this, sides| {
                    this.out.line(match &sides[..] {
                        [only] => format!("{truth} = matches({only}, {}, 0);", this.tag(Data::TRUE)),
                        _ => format!("{truth} = eqTerms({});", sides.join(", ")),
                    });
                })
            }
        }
        Ok(())
    }
}
