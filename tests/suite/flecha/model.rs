//! Flecha by the letter of its definition, on the trees that the generator makes.

use std::fmt;
use std::rc::Rc;

pub enum Expr {
    Name(String),
    Number(i64),
    Char(char),
    Apply(Rc<Expr>, Rc<Expr>),
    Binary(&'static str, Rc<Expr>, Rc<Expr>),
    Lambda(String, Rc<Expr>),
    Let(String, Rc<Expr>, Rc<Expr>),
    Case(Rc<Expr>, Vec<(&'static str, Vec<String>, Rc<Expr>)>),
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "{name}"),
            Self::Number(number) => write!(f, "({number})"),
            Self::Char(letter) => write!(f, "{letter:?}"),
            Self::Apply(function, argument) => write!(f, "({function} {argument})"),
            Self::Binary(operator, left, right) => write!(f, "({left} {operator} {right})"),
            Self::Lambda(param, body) => write!(f, "(\\{param} -> {body})"),
            Self::Let(name, value, body) => write!(f, "(let {name} = {value} in {body})"),
            Self::Case(on, branches) => {
                write!(f, "(case {on}")?;
                branches.iter().try_for_each(|(ctor, names, body)| {
                    write!(f, " | {ctor} {} -> {body}", names.join(" "))
                })?;
                write!(f, ")")
            }
        }
    }
}

#[derive(Clone)]
enum Value {
    Int(i64),
    Char(char),
    Structure(String, Rc<Vec<Value>>),
    Closure(String, Rc<Expr>, Scope),
    Printer(String),
}

type Scope = Rc<Vec<(String, Value)>>;

enum Stop {
    Error,
    OutOfFuel,
}

/// The status and the output, or `None` if the program takes too long to tell.
pub fn run(definitions: &[(String, Rc<Expr>)]) -> Option<(i32, String)> {
    let globals =
        ["unsafePrintInt", "unsafePrintChar"].map(|name| (name.into(), Value::Printer(name.into()))).into();
    let mut machine = Machine { globals, output: String::new(), fuel: 100_000, depth: 0 };
    for (name, expr) in definitions {
        match machine.eval(expr, &Scope::default()) {
            Ok(value) => machine.globals.push((name.clone(), value)),
            Err(Stop::Error) => return Some((3, machine.output)),
            Err(Stop::OutOfFuel) => return None,
        }
    }
    Some((0, machine.output))
}

struct Machine {
    globals: Vec<(String, Value)>,
    output: String,
    fuel: usize,
    depth: usize,
}

fn bare(name: &str) -> Value {
    Value::Structure(name.into(), Rc::default())
}

fn boolean(truth: bool) -> Value {
    bare(if truth { "True" } else { "False" })
}

fn truth(value: &Value) -> Result<bool, Stop> {
    match value {
        Value::Structure(name, fields) if fields.is_empty() && (name == "True" || name == "False") => {
            Ok(name == "True")
        }
        _ => Err(Stop::Error),
    }
}

fn with(scope: &Scope, bindings: impl IntoIterator<Item = (String, Value)>) -> Scope {
    Rc::new(scope.iter().cloned().chain(bindings).collect())
}

impl Machine {
    fn spend(&mut self) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| self.depth < 400).ok_or(Stop::OutOfFuel)?;
        Ok(())
    }

    fn eval(&mut self, expr: &Expr, scope: &Scope) -> Result<Value, Stop> {
        self.spend()?;
        self.depth += 1;
        let value = self.step(expr, scope);
        self.depth -= 1;
        value
    }

    fn step(&mut self, expr: &Expr, scope: &Scope) -> Result<Value, Stop> {
        match expr {
            Expr::Name(name) if name.starts_with(char::is_uppercase) => Ok(bare(name)),
            Expr::Name(name) => {
                let binding = self.globals.iter().chain(scope.iter()).rfind(|binding| binding.0 == *name);
                binding.map(|binding| binding.1.clone()).ok_or(Stop::Error)
            }
            Expr::Number(number) => Ok(Value::Int(*number)),
            Expr::Char(letter) => Ok(Value::Char(*letter)),
            Expr::Lambda(param, body) => Ok(Value::Closure(param.clone(), body.clone(), scope.clone())),
            Expr::Let(name, value, body) => {
                let value = self.eval(value, scope)?;
                self.eval(body, &with(scope, [(name.clone(), value)]))
            }
            Expr::Apply(function, argument) => {
                let (function, argument) = (self.eval(function, scope)?, self.eval(argument, scope)?);
                self.apply(function, argument)
            }
            Expr::Binary(operator @ ("&&" | "||"), left, right) => {
                let left = truth(&self.eval(left, scope)?)?;
                Ok(boolean(if left == (*operator == "||") {
                    left
                } else {
                    truth(&self.eval(right, scope)?)?
                }))
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.eval(left, scope)?, self.eval(right, scope)?);
                self.binary(operator, &left, &right)
            }
            Expr::Case(on, branches) => {
                let value = self.eval(on, scope)?;
                let (kind, fields) = match &value {
                    Value::Int(_) => ("Int", &[][..]),
                    Value::Char(_) => ("Char", &[][..]),
                    Value::Structure(name, fields) => (name.as_str(), &fields[..]),
                    Value::Closure(..) | Value::Printer(_) => ("Closure", &[][..]),
                };
                let (_, names, body) = branches
                    .iter()
                    .find(|branch| branch.0 == kind && branch.1.len() == fields.len())
                    .ok_or(Stop::Error)?;
                self.eval(body, &with(scope, names.iter().cloned().zip(fields.iter().cloned())))
            }
        }
    }

    fn apply(&mut self, function: Value, argument: Value) -> Result<Value, Stop> {
        match (function, argument) {
            (Value::Closure(param, body, scope), argument) => {
                return self.eval(&body, &with(&scope, [(param, argument)]));
            }
            (Value::Structure(name, fields), argument) => {
                return Ok(Value::Structure(name, [&fields[..], &[argument]].concat().into()));
            }
            (Value::Printer(name), Value::Int(number)) if name == "unsafePrintInt" => {
                self.output += &number.to_string()
            }
            (Value::Printer(name), Value::Char(letter)) if name == "unsafePrintChar" => {
                self.output.push(letter)
            }
            _ => return Err(Stop::Error),
        }
        Ok(bare("Unit"))
    }

    fn binary(&mut self, operator: &str, left: &Value, right: &Value) -> Result<Value, Stop> {
        let (a, b) = match (operator, left, right) {
            ("==" | "!=", ..) => return Ok(boolean(self.same(left, right)? == (operator == "=="))),
            (_, Value::Int(a), Value::Int(b)) => (i128::from(*a), i128::from(*b)),
            ("<" | ">=", Value::Char(a), Value::Char(b)) => (*a as i128, *b as i128),
            _ => return Err(Stop::Error),
        };
        let number = match operator {
            "<" => return Ok(boolean(a < b)),
            ">=" => return Ok(boolean(a >= b)),
            "+" => Some(a + b),
            "-" => Some(a - b),
            "*" => Some(a * b),
            "/" => a.checked_div(b),
            _ => a.checked_rem(b),
        };
        number
            .filter(|number| (-1 << 62..1 << 62).contains(number))
            .map(|number| Value::Int(number as i64))
            .ok_or(Stop::Error)
    }

    fn same(&mut self, left: &Value, right: &Value) -> Result<bool, Stop> {
        self.spend()?;
        match (left, right) {
            (Value::Closure(..) | Value::Printer(_), _) | (_, Value::Closure(..) | Value::Printer(_)) => {
                Err(Stop::Error)
            }
            (Value::Int(a), Value::Int(b)) => Ok(a == b),
            (Value::Char(a), Value::Char(b)) => Ok(a == b),
            (Value::Structure(a, xs), Value::Structure(b, ys)) if a == b && xs.len() == ys.len() => {
                xs.iter().zip(ys.iter()).try_fold(true, |so_far, (x, y)| Ok(so_far && self.same(x, y)?))
            }
            _ => Ok(false),
        }
    }
}
