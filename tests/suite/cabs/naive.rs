//! CABS by the letter of its definition: every global and every array is shared.

use std::collections::{BTreeSet, HashMap};

use super::replay::{self, Paused};
use super::syntax::{Declaration, Expr, Reader, Stmt, operate};

/// Each global and each array is a list of cells. An array's value is the number of its list.
type Turn<'t> = replay::Turn<'t, Vec<Vec<i64>>, (String, Vec<i64>), i64>;
type Locals<'p> = HashMap<&'p str, (i64, &'p [i64])>;

struct Program {
    globals: Vec<Declaration>,
    functions: Vec<Declaration>,
}

fn zeros(declaration: &Declaration) -> Vec<i64> {
    vec![0; declaration.dimensions.iter().product::<i64>() as usize]
}

pub fn final_states(text: &str) -> BTreeSet<String> {
    let mut reader = Reader::new(text);
    let items = std::iter::from_fn(|| (!reader.peek(0).is_empty()).then(|| reader.declaration()));
    let (globals, functions) = items.partition(|item| item.body.is_none());
    let program = Program { globals, functions };
    let first = program.globals.iter().map(zeros).collect();
    let finals = replay::final_states(first, ("main".to_string(), vec![]), |(name, args), turn| {
        program.call(name, args, turn).map(drop)
    });
    let line = |cells: &Vec<Vec<i64>>| {
        let globals = program.globals.iter().zip(cells);
        globals
            .map(|(global, cells)| {
                super::show(&global.name, global.of == "bool", !global.dimensions.is_empty(), cells)
            })
            .collect::<Vec<_>>()
            .join(", ")
    };
    finals.iter().map(line).collect()
}

impl Program {
    fn call(&self, name: &str, args: &[i64], turn: &mut Turn) -> Result<i64, Paused> {
        let function = self.functions.iter().find(|function| function.name == name).unwrap();
        let params = function.params.iter().flatten().zip(args);
        let mut locals =
            params.map(|(param, &arg)| (param.name.as_str(), (arg, &param.dimensions[..]))).collect();
        self.block(function.body.as_ref().unwrap(), &mut locals, turn)
    }

    fn block<'p>(
        &'p self,
        stmts: &'p [Stmt],
        locals: &mut Locals<'p>,
        turn: &mut Turn,
    ) -> Result<i64, Paused> {
        for stmt in stmts {
            match stmt {
                Stmt::Declare(local) if local.dimensions.is_empty() => {
                    _ = locals.insert(&local.name, (0, &[]))
                }
                Stmt::Declare(array) => {
                    let list = turn
                        .atomically(|world| (world.shared.len() as i64, world.shared.push(zeros(array))).0)?;
                    locals.insert(&array.name, (list, &array.dimensions));
                }
                Stmt::Assign(place, value) => match (self.eval(value, locals, turn)?, place) {
                    (value, Expr::Name(name)) if locals.contains_key(name.as_str()) => {
                        _ = locals.insert(name, (value, &[]))
                    }
                    (value, _) => {
                        let (list, index) = self.cell(place, locals, turn)?;
                        turn.atomically(|world| (world.shared[list][index] = value, 0).1)?;
                    }
                },
                Stmt::Evaluate(call) => _ = self.eval(call, locals, turn)?,
                Stmt::Keyword(keyword, Expr::Call(name, args)) if keyword == "thread" => {
                    let start = (name.clone(), self.all(args, locals, turn)?);
                    turn.atomically(|world| (world.threads.push((start, Vec::new())), 0).1)?;
                }
                Stmt::Keyword(_, result) => return self.eval(result, locals, turn),
                Stmt::If(condition, then, otherwise) => {
                    let branch = if self.eval(condition, locals, turn)? != 0 { then } else { otherwise };
                    self.block(branch, locals, turn)?;
                }
                Stmt::While(condition, body) => {
                    while self.eval(condition, locals, turn)? != 0 {
                        self.block(body, locals, turn)?;
                    }
                }
            }
        }
        Ok(0)
    }

    fn lookup<'p>(&'p self, name: &str, locals: &Locals<'p>) -> (i64, &'p [i64]) {
        let global = || {
            self.globals
                .iter()
                .zip(0..)
                .find(|(global, _)| global.name == name)
                .map(|(global, list)| (list, &global.dimensions[..]))
        };
        locals.get(name).copied().or_else(global).unwrap()
    }

    fn cell(&self, place: &Expr, locals: &Locals, turn: &mut Turn) -> Result<(usize, usize), Paused> {
        let (name, indices) = match place {
            Expr::Index(name, indices) => (name, self.all(indices, locals, turn)?),
            Expr::Name(name) => (name, Vec::new()),
            _ => unreachable!(),
        };
        let (list, dimensions) = self.lookup(name, locals);
        Ok((
            list as usize,
            indices.iter().zip(dimensions).fold(0, |row, (index, length)| row * length + index) as usize,
        ))
    }

    fn all(&self, exprs: &[Expr], locals: &Locals, turn: &mut Turn) -> Result<Vec<i64>, Paused> {
        exprs.iter().map(|expr| self.eval(expr, locals, turn)).collect()
    }

    fn eval(&self, expr: &Expr, locals: &Locals, turn: &mut Turn) -> Result<i64, Paused> {
        match expr {
            Expr::Number(number) => Ok(*number),
            Expr::Name(name)
                if locals.contains_key(name.as_str()) || !self.lookup(name, locals).1.is_empty() =>
            {
                Ok(self.lookup(name, locals).0)
            }
            Expr::Call(name, args) => self.call(name, &self.all(args, locals, turn)?, turn),
            Expr::Binary(operator, left, right) => {
                Ok(operate(operator, self.eval(left, locals, turn)?, self.eval(right, locals, turn)?))
            }
            place => {
                let (list, index) = self.cell(place, locals, turn)?;
                turn.atomically(|world| world.shared[list][index])
            }
        }
    }
}
