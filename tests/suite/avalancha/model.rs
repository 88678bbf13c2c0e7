//! Avalancha by the letter of its definition. It shares no code with the compiler.

use std::collections::HashMap;
use std::fmt;
use std::iter::Peekable;
use std::rc::Rc;

/// A value, a pattern or an expression. A variable has no argument list.
#[derive(PartialEq)]
pub struct Term(String, Option<Vec<Rc<Term>>>);

enum Formula {
    Constant(bool),
    Not(Box<Formula>),
    Binary(&'static str, Box<Formula>, Box<Formula>),
    Equal(Rc<Term>, Rc<Term>),
}

#[derive(Default)]
struct Function {
    names: Vec<Rc<Term>>,
    pre: Option<Formula>,
    post: Option<Formula>,
    rules: Vec<(Vec<Rc<Term>>, Rc<Term>)>,
}

enum Command {
    Check(Formula),
    Print(Rc<Term>),
}

pub struct Program {
    functions: HashMap<String, Function>,
    commands: Vec<Command>,
}

enum Stop {
    Failed(String),
    OutOfFuel,
}

type Scope = HashMap<String, Rc<Term>>;

fn atom(name: &str) -> Rc<Term> {
    Rc::new(Term(name.into(), Some(Vec::new())))
}

impl Term {
    fn args(&self) -> &[Rc<Term>] {
        self.1.as_deref().unwrap_or_default()
    }

    fn fits_in(&self, room: &mut usize) -> bool {
        *room > 0 && {
            *room -= 1;
            self.args().iter().all(|arg| arg.fits_in(room))
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let args: Vec<String> = self.args().iter().map(|arg| arg.to_string()).collect();
        if args.is_empty() { write!(f, "{}", self.0) } else { write!(f, "{}({})", self.0, args.join(", ")) }
    }
}

impl Program {
    /// The status and the output, or `None` if the program takes too long to tell.
    pub fn run(&self, contracts: bool) -> Option<(i32, String)> {
        self.obey(&self.commands, contracts)
    }

    /// The first `wanted` of the commands that pass, and then the one that `pick` takes of those that fail.
    pub fn choose_commands(
        &self,
        candidates: Vec<String>,
        wanted: usize,
        contracts: bool,
        pick: impl FnOnce(Vec<String>) -> Option<String>,
    ) -> String {
        let (mut passing, mut failing) = (Vec::new(), Vec::new());
        for command in candidates {
            match self.obey(&Self::parse(&command).commands, contracts) {
                Some((0, _)) if passing.len() < wanted => passing.push(command),
                Some((1, _)) => failing.push(command),
                _ => {}
            }
        }
        passing.concat() + &pick(failing).unwrap_or_default()
    }

    fn obey(&self, commands: &[Command], contracts: bool) -> Option<(i32, String)> {
        let mut output = String::new();
        for command in commands {
            let mut machine = Machine { program: self, contracts, fuel: 20_000, depth: 0 };
            let outcome = match command {
                Command::Print(expr) => {
                    machine.small(expr, &Scope::new()).map(|value| output += &format!("{value}\n"))
                }
                Command::Check(formula) => machine.require(Some(formula), &Scope::new(), "check"),
            };
            match outcome {
                Ok(()) => {}
                Err(Stop::Failed(what)) => return Some((1, format!("{output}{what} failed\n"))),
                Err(Stop::OutOfFuel) => return None,
            }
        }
        Some((0, output))
    }

    pub fn parse(text: &str) -> Self {
        let spaced = text.replace('(', " ( ").replace(')', " ) ").replace(',', " ");
        let mut parser = Parser(spaced.split_whitespace().peekable());
        let mut program = Self { functions: HashMap::new(), commands: Vec::new() };
        while let Some(keyword) = parser.0.next() {
            match keyword {
                "fun" => _ = program.functions.insert(parser.0.next().unwrap().into(), parser.function()),
                "check" => program.commands.push(Command::Check(parser.formula(&CONNECTIVES))),
                _ => program.commands.push(Command::Print(parser.term())),
            }
        }
        program
    }
}

struct Machine<'p> {
    program: &'p Program,
    contracts: bool,
    fuel: usize,
    depth: usize,
}

impl Machine<'_> {
    /// Sharing can make a value far too large to print or compare.
    fn small(&mut self, expr: &Term, scope: &Scope) -> Result<Rc<Term>, Stop> {
        Some(self.eval(expr, scope)?).filter(|value| value.fits_in(&mut 500)).ok_or(Stop::OutOfFuel)
    }

    fn eval(&mut self, Term(name, args): &Term, scope: &Scope) -> Result<Rc<Term>, Stop> {
        let Some(args) = args else { return Ok(scope[name].clone()) };
        let args = args.iter().map(|arg| self.eval(arg, scope)).collect::<Result<Vec<_>, _>>()?;
        if name.starts_with(char::is_uppercase) {
            return Ok(Rc::new(Term(name.clone(), Some(args))));
        }
        if self.fuel == 0 || self.depth > 150 {
            return Err(Stop::OutOfFuel);
        }
        (self.fuel, self.depth) = (self.fuel - 1, self.depth + 1);
        let result = self.call(name, &args);
        self.depth -= 1;
        result
    }

    fn call(&mut self, name: &str, args: &[Rc<Term>]) -> Result<Rc<Term>, Stop> {
        let function = &self.program.functions[name];
        let named = |values: &[Rc<Term>]| {
            function.names.iter().map(|name| name.0.clone()).zip(values.to_vec()).collect()
        };
        self.require(
            function.pre.as_ref().filter(|_| self.contracts),
            &named(args),
            &format!("pre({name})"),
        )?;
        let mut result = atom("False");
        for (patterns, body) in &function.rules {
            let mut scope = Scope::new();
            if match_all(patterns, args, &mut scope) {
                result = self.eval(body, &scope)?;
                break;
            }
        }
        let scope = named(&[args, std::slice::from_ref(&result)].concat());
        self.require(function.post.as_ref().filter(|_| self.contracts), &scope, &format!("post({name})"))?;
        Ok(result)
    }

    fn require(&mut self, formula: Option<&Formula>, scope: &Scope, what: &str) -> Result<(), Stop> {
        match formula {
            Some(formula) if !self.holds(formula, scope)? => Err(Stop::Failed(what.into())),
            _ => Ok(()),
        }
    }

    fn holds(&mut self, formula: &Formula, scope: &Scope) -> Result<bool, Stop> {
        Ok(match formula {
            Formula::Constant(truth) => *truth,
            Formula::Not(inner) => !self.holds(inner, scope)?,
            Formula::Binary("and", left, right) => self.holds(left, scope)? && self.holds(right, scope)?,
            Formula::Binary("or", left, right) => self.holds(left, scope)? || self.holds(right, scope)?,
            Formula::Binary(_, left, right) => !self.holds(left, scope)? || self.holds(right, scope)?,
            Formula::Equal(left, right) => self.small(left, scope)? == self.small(right, scope)?,
        })
    }
}

fn match_all(patterns: &[Rc<Term>], values: &[Rc<Term>], scope: &mut Scope) -> bool {
    patterns.len() == values.len()
        && patterns.iter().zip(values).all(|(pattern, value)| match &pattern.1 {
            Some(fields) => pattern.0 == value.0 && match_all(fields, value.args(), scope),
            None => {
                scope.insert(pattern.0.clone(), value.clone());
                true
            }
        })
}

const CONNECTIVES: [&str; 3] = ["imp", "or", "and"];

/// Reads well-formed programs whose symbols have blanks around them.
struct Parser<'t>(Peekable<std::str::SplitWhitespace<'t>>);

impl Parser<'_> {
    fn eat(&mut self, word: &str) -> bool {
        self.0.next_if_eq(&word).is_some()
    }

    fn function(&mut self) -> Function {
        let mut function = Function::default();
        if self.eat(":") {
            function.names = self.terms("->");
            function.names.push(self.term());
        }
        function.pre = self.eat("?").then(|| self.formula(&CONNECTIVES));
        function.post = self.eat("!").then(|| self.formula(&CONNECTIVES));
        while !matches!(self.0.peek(), None | Some(&"fun" | &"check" | &"print")) {
            function.rules.push((self.terms("->"), self.term()));
        }
        function
    }

    fn terms(&mut self, end: &str) -> Vec<Rc<Term>> {
        std::iter::from_fn(|| (!self.eat(end)).then(|| self.term())).collect()
    }

    fn term(&mut self) -> Rc<Term> {
        let name = self.0.next().unwrap();
        let args = self.eat("(").then(|| self.terms(")"));
        Rc::new(Term(name.into(), args.or(name.starts_with(char::is_uppercase).then(Vec::new))))
    }

    fn formula(&mut self, connectives: &[&'static str]) -> Formula {
        if let Some((&loosest, tighter)) = connectives.split_first() {
            let left = self.formula(tighter);
            return if self.eat(loosest) {
                Formula::Binary(loosest, left.into(), self.formula(connectives).into())
            } else {
                left
            };
        }
        if self.eat("not") {
            Formula::Not(self.formula(&[]).into())
        } else if let Some(word) = self.0.next_if(|&word| word == "true" || word == "false") {
            Formula::Constant(word == "true")
        } else if self.eat("(") {
            let inner = self.formula(&CONNECTIVES);
            self.eat(")");
            inner
        } else {
            Formula::Equal(self.term(), if self.eat("==") { self.term() } else { atom("True") })
        }
    }
}
