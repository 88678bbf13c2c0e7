//! Random, almost well-typed programs, full of closures, partial applications and prints.

use std::rc::Rc;

use fastrand::Rng;

use super::model::{self, Expr};
use crate::support::pick;

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Bool,
    List,
    Function(Rc<Type>, Rc<Type>),
}
use Type::{Bool, Function, Int, List};

type Scope = Vec<(String, Type)>;

fn name(name: &str) -> Rc<Expr> {
    Expr::Name(name.into()).into()
}

fn apply(function: Rc<Expr>, arguments: impl IntoIterator<Item = Rc<Expr>>) -> Rc<Expr> {
    arguments.into_iter().fold(function, |function, argument| Expr::Apply(function, argument).into())
}

fn arrow(from: Type, to: Type) -> Type {
    Function(from.into(), to.into())
}

pub fn program(seed: u64) -> Vec<(String, Rc<Expr>)> {
    let mut generator = Generator { rng: Rng::with_seed(seed), names: 0 };
    let mut scope: Scope = vec![("Cons".into(), arrow(Int, arrow(List, List)))];
    let mut definitions = Vec::new();
    for index in 0..10 {
        let (global, result) = (format!("g{index}"), generator.any_type(2));
        definitions.push((global.clone(), generator.recursion(&global, &result, &scope)));
        scope.push((global, arrow(List, result)));
    }
    definitions.extend(generator.ring(&scope));
    scope.push(("ring0".into(), arrow(List, List)));
    scope.push(("digest".into(), arrow(List, Int)));
    let wanted = definitions.len() + pick(&mut generator.rng, &[14, 30]);
    let mut failing = None;
    for index in 0..200 {
        let number = if index % 4 == 0 {
            apply(name("digest"), [apply(name("ring0"), [generator.expr(&List, &scope, 3)])])
        } else {
            generator.expr(&Int, &scope, 5)
        };
        let shown = apply(name("unsafePrintInt"), [number]);
        definitions.push((format!("shown{index}"), shown));
        match model::run(&definitions) {
            Some((0, _)) if definitions.len() <= wanted => {}
            Some((3, _)) => failing = definitions.pop(),
            _ => _ = definitions.pop(),
        }
    }
    definitions.extend(failing.filter(|_| generator.rng.bool()));
    if model::run(&definitions).is_none() {
        definitions.pop();
    }
    definitions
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

    fn any_type(&mut self, depth: usize) -> Type {
        match self.rng.u8(..8) {
            0..=2 if depth > 0 => arrow(self.any_type(depth / 2), self.any_type(depth - 1)),
            3 => Bool,
            4 | 5 => List,
            _ => Int,
        }
    }

    /// A function that walks down a list.
    fn recursion(&mut self, global: &str, result: &Type, scope: &Scope) -> Rc<Expr> {
        let [list, head, tail, rest] = [(); 4].map(|()| self.fresh());
        let inner = [&scope[..], &[(list.clone(), List), (head.clone(), Int), (tail.clone(), List)]].concat();
        let again = apply(name(global), [name(&tail)]);
        let step = match self.rng.u8(..4) {
            0 => Expr::Let(rest, self.expr(&Int, &inner, 2), again).into(),
            1 if *result == List => apply(name("Cons"), [self.expr(&Int, &inner, 3), again]),
            _ => Expr::Let(
                rest.clone(),
                again,
                self.expr(result, &[&inner[..], &[(rest, result.clone())]].concat(), 3),
            )
            .into(),
        };
        let branches = vec![("Nil", vec![], self.expr(result, scope, 2)), ("Cons", vec![head, tail], step)];
        Expr::Lambda(list.clone(), Expr::Case(name(&list), branches).into()).into()
    }

    /// Functions that call each other under constructors, or nearly so, and `digest` to show their result.
    fn ring(&mut self, scope: &Scope) -> Vec<(String, Rc<Expr>)> {
        let on_list = |empty: Rc<Expr>, step: Rc<Expr>| {
            let branches = vec![("Nil", vec![], empty), ("Cons", vec!["head".into(), "tail".into()], step)];
            Rc::new(Expr::Lambda("list".into(), Expr::Case(name("list"), branches).into()))
        };
        let cons = |head, tail| apply(name("Cons"), [head, tail]);
        let rest = Expr::Binary("*", Expr::Number(3).into(), apply(name("digest"), [name("tail")]));
        let digest = on_list(Expr::Number(1).into(), Expr::Binary("+", name("head"), rest.into()).into());
        let (length, scope) = (self.rng.usize(1..=4), [&scope[..], &[("head".into(), Int)]].concat());
        let link = |index: usize| {
            let next = name(&format!("ring{}", (index + 1) % length));
            let (call, item) = (apply(next.clone(), [name("tail")]), self.expr(&Int, &scope, index % 3));
            let step = match self.rng.u8(..8) {
                0 => call,
                // The item may print or fail, and comes after the call.
                1 => Expr::Let("rest".into(), call, cons(item, name("rest"))).into(),
                2 => cons(item, cons(name("head"), call)),
                3 => apply(Expr::Lambda("go".into(), apply(name("go"), [name("tail")])).into(), [next]),
                _ => cons(item, call),
            };
            (
                format!("ring{index}"),
                on_list(self.expr(&List, &scope[..scope.len() - 1].into(), index % 2), step),
            )
        };
        (0..length).map(link).chain([("digest".into(), digest)]).collect()
    }

    /// A name in scope, applied to as many arguments as give `wanted`.
    fn call(&mut self, wanted: &Type, scope: &Scope, depth: usize) -> Option<Rc<Expr>> {
        let mut candidates = Vec::new();
        for (function, own) in scope {
            let (mut rest, mut params) = (own, Vec::new());
            while let (Function(param, result), true) = (rest, rest != wanted && depth > 0) {
                params.push(Type::clone(param));
                rest = result;
            }
            candidates.extend((rest == wanted).then_some((function, params)));
        }
        let (function, params) = self.rng.choice(candidates)?;
        Some(apply(
            name(function),
            params.iter().map(|param| self.expr(param, scope, depth - 1)).collect::<Vec<_>>(),
        ))
    }

    fn expr(&mut self, wanted: &Type, scope: &Scope, depth: usize) -> Rc<Expr> {
        if self.rng.u32(..300) == 0 {
            return Expr::Char('?').into();
        }
        let (inner, other, fresh) = (depth.saturating_sub(1), self.any_type(2), self.fresh());
        let with = |name: &String, own: &Type| [&scope[..], &[(name.clone(), own.clone())]].concat();
        match if depth == 0 { self.rng.u8(6..14) } else { self.rng.u8(..16) } {
            0 => Expr::Let(
                fresh.clone(),
                self.expr(&other, scope, inner),
                self.expr(wanted, &with(&fresh, &other), inner),
            )
            .into(),
            1 => {
                let print = apply(name("unsafePrintChar"), [Expr::Char(self.rng.lowercase()).into()]);
                Expr::Let(fresh, print, self.expr(wanted, scope, inner)).into()
            }
            2 => apply(
                self.expr(&arrow(other.clone(), wanted.clone()), scope, inner),
                [self.expr(&other, scope, inner)],
            ),
            3 => {
                let branches = ["True", "False"].map(|ctor| (ctor, vec![], self.expr(wanted, scope, inner)));
                Expr::Case(self.expr(&Bool, scope, inner), branches.into()).into()
            }
            4 => {
                let mut branches: Vec<_> = ["Int", "Closure", "Nil", "True"]
                    .map(|ctor| (ctor, vec![], self.expr(wanted, scope, 0)))
                    .into();
                branches.push((
                    "Cons",
                    vec![self.fresh(), fresh.clone()],
                    self.expr(wanted, &with(&fresh, &List), inner),
                ));
                Expr::Case(self.expr(&other, scope, inner), branches).into()
            }
            5..=11 => self.call(wanted, scope, depth).unwrap_or_else(|| self.literal(wanted, scope, depth)),
            _ => self.literal(wanted, scope, depth),
        }
    }

    fn literal(&mut self, wanted: &Type, scope: &Scope, depth: usize) -> Rc<Expr> {
        let mut binary = |operators: &[&'static str], operand: &Type| {
            Expr::Binary(
                pick(&mut self.rng, operators),
                self.expr(operand, scope, depth - 1),
                self.expr(operand, scope, depth - 1),
            )
            .into()
        };
        match (wanted, depth % 3) {
            (Int, _) if depth > 0 => binary(&["+", "-", "*", "/", "%"], &Int),
            (Bool, 1) => binary(&["<", ">=", "=="], &Int),
            (Bool, 2) => binary(&["&&", "||"], &Bool),
            (Bool, _) if depth > 0 => binary(&["==", "!="], &List),
            (Int, _) => Expr::Number(pick(&mut self.rng, &[0, 1, 2, 3, -5, 7, 11, -1, 1000, 1 << 40])).into(),
            (Bool, _) => name(pick(&mut self.rng, &["True", "False"])),
            (List, _) => (0..self.rng.usize(..4))
                .fold(name("Nil"), |rest, _| apply(name("Cons"), [self.expr(&Int, scope, depth / 2), rest])),
            (Function(param, result), _) => {
                let fresh = self.fresh();
                let scope = [&scope[..], &[(fresh.clone(), Type::clone(param))]].concat();
                Expr::Lambda(fresh, self.expr(result, &scope, depth.saturating_sub(1))).into()
            }
        }
    }
}
