//! Random well-typed programs that always end: loops count down, and only earlier procedures are called.

use fastrand::Rng;

use crate::support::pick;

/// `wide` is `narrow` with reals for ints, so that copying one to the other converts.
const TYPES: &str = "type ^cell link; type struct { int n, link next } cell;
    type struct { int n, int[3] items } narrow; type struct { real r, real[3] items } wide";
const NAMES: [&str; 7] = ["int", "real", "bool", "string", "narrow", "wide", "link"];

#[derive(Clone, Default)]
struct Scope {
    variables: Vec<(String, &'static str)>,
    procedures: Vec<(String, Vec<(&'static str, bool)>)>,
}

pub fn program(seed: u64) -> String {
    let mut generator = Generator { rng: Rng::with_seed(seed), names: 0 };
    let globals: Vec<_> = NAMES.iter().map(|&of| (generator.fresh(), of)).collect();
    let declared: String = globals.iter().map(|(name, of)| format!("; {of} {name}")).collect();
    let scope = Scope { variables: globals, procedures: Vec::new() };
    let start = format!("new {0}; @ {0}^.next = {0}", scope.variables[6].0);
    let blocks: Vec<String> = (0..4).map(|_| generator.block(&scope, 3)).collect();
    format!("{{ {TYPES}{declared} && {start};\n{} }}", blocks.join(";\n"))
}

struct Generator {
    rng: Rng,
    names: usize,
}

impl Generator {
    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    fn block(&mut self, scope: &Scope, depth: usize) -> String {
        let (mut scope, mut declarations, mut instructions) = (scope.clone(), Vec::new(), Vec::new());
        for _ in 0..self.rng.usize(1..4) {
            let (name, of) = (self.fresh(), pick(&mut self.rng, &NAMES[..6]));
            declarations.push(format!("{of} {name}"));
            scope.variables.push((name, of));
            if depth > 0 && self.rng.u8(..3) == 0 {
                declarations.push(self.procedure(&mut scope, depth - 1));
            }
        }
        instructions.extend((0..self.rng.usize(2..7)).map(|_| self.instruction(&scope, depth)));
        format!("{{ {} &&\n{} }}", declarations.join("; "), instructions.join(";\n"))
    }

    fn procedure(&mut self, scope: &mut Scope, depth: usize) -> String {
        let params: Vec<_> =
            (0..self.rng.usize(..4)).map(|_| (pick(&mut self.rng, &NAMES), self.rng.bool())).collect();
        let (name, mut inner, mut written) = (self.fresh(), scope.clone(), Vec::new());
        for &(of, is_reference) in &params {
            inner.variables.push((self.fresh(), of));
            written.push(format!("{of} {} x{}", if is_reference { "&" } else { "" }, self.names));
        }
        scope.procedures.push((name.clone(), params));
        format!("proc {name}({}) {}", written.join(", "), self.block(&inner, depth))
    }

    fn instruction(&mut self, scope: &Scope, depth: usize) -> String {
        match self.rng.u8(..14) {
            0 if depth > 0 => format!(
                "if {} {} else {}",
                self.expr("bool", scope, 3),
                self.block(scope, depth - 1),
                self.block(scope, depth - 1)
            ),
            1 if depth > 0 => {
                let turns = self.fresh();
                format!(
                    "{{ int {turns} && while ({turns} = {turns} + 1) < 3 {} }}",
                    self.block(scope, depth - 1)
                )
            }
            2..=4 if !scope.procedures.is_empty() => {
                let (name, params) = pick(&mut self.rng, &scope.procedures);
                let arg = |&(of, is_reference): &(&'static str, bool)| {
                    if is_reference { self.place(of, scope, 2) } else { self.expr(of, scope, 2) }
                };
                format!("call {name}({})", params.iter().map(arg).collect::<Vec<_>>().join(", "))
            }
            5 => format!(
                "{{ link fresh && new fresh; @ fresh^.next = {}; @ {} = fresh }}",
                self.expr("link", scope, 1),
                self.place("link", scope, 1)
            ),
            6..=9 => {
                let of = pick(&mut self.rng, &NAMES);
                format!("@ {} = {}", self.place(of, scope, 2), self.expr(of, scope, 3))
            }
            _ => {
                let of = pick(&mut self.rng, &["int", "int", "real", "real", "bool", "string"]);
                format!("write {}; nl", self.expr(of, scope, 3))
            }
        }
    }

    fn place(&mut self, of: &str, scope: &Scope, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        let whole = if of == "int" { "narrow" } else { "wide" };
        match (of, if depth == 0 { 9 } else { self.rng.u8(..6) }) {
            ("int" | "real", 0) => format!(
                "{}.items[({} % 2) + 1]",
                self.place(whole, scope, inner),
                self.expr("int", scope, inner)
            ),
            ("int", 1) => {
                format!("({} = {}).n", self.place(whole, scope, inner), self.place(whole, scope, inner))
            }
            ("real", 1) => format!("{}.r", self.place(whole, scope, inner)),
            ("int", 2) => format!("{}^.n", self.place("link", scope, inner)),
            ("link", 0) => format!("{}^.next", self.place(of, scope, inner)),
            _ => pick(
                &mut self.rng,
                &scope.variables.iter().filter(|variable| variable.1 == of).collect::<Vec<_>>(),
            )
            .0
            .clone(),
        }
    }

    fn binary(&mut self, operand: &str, operators: &[&str], scope: &Scope, depth: usize) -> String {
        format!(
            "({} {} {})",
            self.expr(operand, scope, depth),
            pick(&mut self.rng, operators),
            self.expr(operand, scope, depth)
        )
    }

    fn expr(&mut self, of: &str, scope: &Scope, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match (of, if depth == 0 { self.rng.u8(6..10) } else { self.rng.u8(..10) }) {
            (_, 0) => format!("({} = {})", self.place(of, scope, inner), self.expr(of, scope, inner)),
            ("int", 1..=3) => self.binary(of, &["+", "-", "*"], scope, inner),
            // Doubled and less one, a divisor is never zero.
            ("int", 4) => format!(
                "(- {} {} (2 * {} - 1))",
                self.expr(of, scope, inner),
                pick(&mut self.rng, &["/", "%"]),
                self.expr(of, scope, inner)
            ),
            ("real", 1..=4) => format!(
                "(1.0 * {} {} {})",
                self.expr(of, scope, inner),
                pick(&mut self.rng, &["+", "-", "*", "/"]),
                self.expr(of, scope, inner)
            ),
            ("real", 5) => self.expr("int", scope, inner),
            ("wide", 1..=5) => self.expr("narrow", scope, inner),
            ("bool", 1..=3) => {
                let operand = pick(&mut self.rng, &NAMES[..4]);
                self.binary(operand, &["<", "<=", ">", ">=", "==", "!="], scope, inner)
            }
            ("bool", 4) => format!("(not {})", self.binary(of, &["and", "or"], scope, inner)),
            ("bool", 5) => self.binary("link", &["==", "!="], scope, inner),
            ("int", 6 | 7) => {
                pick(&mut self.rng, &["1", "-1", "3", "7", "65537", "2147483647", "-2147483648"]).into()
            }
            ("real", 6 | 7) => {
                pick(&mut self.rng, &["0.1", "-2.5", "1e7", "1.0e-3", "3e300", "-0.0", "4.9e-324"]).into()
            }
            ("string", 6 | 7) => pick(&mut self.rng, &["\"a\"", "\"ab\"", "\"Z\"", "\"ñ\""]).into(),
            _ => self.place(of, scope, inner),
        }
    }
}
