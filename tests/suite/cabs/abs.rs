//! Reads and explores the subset of ABS that avac emits.
//!
//! Every object is in a group of its own, so a method without `await` is one atomic step. One with
//! `await` is not, and here may not change a field. Objects without fields need no step at all.

use std::collections::{BTreeMap, BTreeSet};

use super::replay::{self, Paused};
use super::syntax::{Declaration, Expr, Reader, Stmt, operate};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Value {
    Int(i64),
    List(Vec<i64>),
    /// Its class, its parameters, and the number of its fields if it has any.
    Object(usize, Vec<Value>, Option<usize>),
}

type Variables = BTreeMap<String, Value>;
/// `None` is the main block.
type Start = Option<(Value, String, Vec<Value>)>;
type Turn<'t> = replay::Turn<'t, Vec<Variables>, Start, Value>;

pub struct Class {
    pub name: String,
    pub params: Vec<Declaration>,
    pub interface: String,
    pub members: Vec<Declaration>,
    pub init: Vec<Stmt>,
}

pub struct Model {
    pub interfaces: BTreeMap<String, Vec<Declaration>>,
    pub classes: Vec<Class>,
    pub main: Vec<Stmt>,
}

impl Class {
    pub fn fields(&self) -> impl Iterator<Item = &Declaration> {
        self.members.iter().filter(|member| member.params.is_none())
    }
}

impl Value {
    fn int(&self) -> i64 {
        if let Self::Int(number) = self { *number } else { panic!("not an Int") }
    }
}

impl Model {
    pub fn read(text: &str) -> Self {
        let mut reader = Reader::new(text);
        reader.expect("module Cabs ; import * from ABS . StdLib ;");
        let (mut interfaces, mut classes) = (BTreeMap::new(), Vec::new());
        while reader.peek(0) != "{" {
            if reader.eat("interface") {
                assert!(interfaces.insert(reader.take(), reader.braces(Reader::declaration)).is_none());
            } else {
                reader.expect("class");
                let (name, params, (), interface) = (
                    reader.take(),
                    reader.list(Reader::typed_name),
                    reader.expect("implements"),
                    reader.take(),
                );
                let (mut members, mut init) = (Vec::new(), Vec::new());
                reader.expect("{");
                while !reader.eat("}") {
                    if reader.peek(0) == "{" {
                        init = reader.braces(Reader::stmt);
                    } else {
                        members.push(reader.declaration());
                    }
                }
                classes.push(Class { name, params, interface, members, init });
            }
        }
        let model = Self { interfaces, classes, main: reader.braces(Reader::stmt) };
        assert_eq!(reader.peek(0), "");
        super::abs_rules::enforce(&model);
        model
    }

    pub fn final_states(&self) -> BTreeSet<String> {
        let run = |start: &Start, turn: &mut Turn| match start {
            None => self.block(&self.main, &mut Variables::new(), &mut Some(turn)).map(drop),
            Some((object, method, args)) => self.invoke(object, method, args, turn).map(drop),
        };
        let globals = self.classes.iter().find(|class| class.name == "GlobalVariables").unwrap();
        let line = |objects: &Vec<Variables>| {
            let item = |field: &Declaration| {
                let cells = match &objects[0][&field.name] {
                    Value::Object(.., Some(array)) => {
                        if let Value::List(items) = &objects[*array]["items"] {
                            items.clone()
                        } else {
                            panic!()
                        }
                    }
                    scalar => vec![scalar.int()],
                };
                super::show(
                    &field.name["u_".len()..],
                    field.of.ends_with("Bool"),
                    field.of.starts_with("Array"),
                    &cells,
                )
            };
            globals.fields().map(item).collect::<Vec<_>>().join(", ")
        };
        replay::final_states(Vec::new(), None, run).iter().map(line).collect()
    }

    fn invoke(&self, object: &Value, method: &str, args: &[Value], turn: &mut Turn) -> Result<Value, Paused> {
        let Value::Object(class, given, fields) = object else { panic!("not an object") };
        let class = &self.classes[*class];
        let method =
            class.members.iter().find(|member| member.name == method && member.body.is_some()).unwrap();
        let names = class.params.iter().chain(method.params.iter().flatten()).map(|param| param.name.clone());
        let mut variables: Variables = names.zip(given.iter().chain(args).cloned()).collect();
        let body = method.body.as_ref().unwrap();
        let Some(fields) = *fields else { return self.block(body, &mut variables, &mut Some(turn)) };

        let is_effect = |value: &Expr| matches!(value, Expr::Send(..) | Expr::New(..));
        let has_effects = body.iter().any(|stmt| {
            matches!(stmt, Stmt::Evaluate(value) | Stmt::Assign(_, value) | Stmt::Declare(Declaration { value: Some(value), .. }) if is_effect(value))
        });
        let store = |variables: &Variables, object: &mut Variables| {
            class
                .fields()
                .for_each(|field| _ = object.insert(field.name.clone(), variables[&field.name].clone()))
        };
        if !has_effects {
            return turn.atomically(|world| {
                variables.extend(world.shared[fields].clone());
                let result = self.block(body, &mut variables, &mut None).ok().unwrap();
                store(&variables, &mut world.shared[fields]);
                result
            });
        }
        // Such a method uses only the fields that hold arrays, which only `initialize` sets.
        let arrays: Vec<&Declaration> = class.fields().filter(|field| field.value.is_none()).collect();
        let Value::Object(_, found, _) = turn.atomically(|world| {
            Value::Object(
                0,
                arrays.iter().map(|array| world.shared[fields][&array.name].clone()).collect(),
                None,
            )
        })?
        else {
            panic!()
        };
        variables.extend(arrays.iter().map(|array| array.name.clone()).zip(found));
        let result = self.block(body, &mut variables, &mut Some(turn))?;
        if method.name == "initialize" {
            turn.atomically(|world| {
                (
                    arrays.iter().for_each(|array| {
                        _ = world.shared[fields].insert(array.name.clone(), variables[&array.name].clone())
                    }),
                    Value::Int(0),
                )
                    .1
            })?;
        }
        Ok(result)
    }

    fn block(
        &self,
        stmts: &[Stmt],
        variables: &mut Variables,
        turn: &mut Option<&mut Turn>,
    ) -> Result<Value, Paused> {
        for stmt in stmts {
            match stmt {
                Stmt::Declare(Declaration { name, value: Some(value), .. })
                | Stmt::Assign(Expr::Name(name), value) => {
                    let value = self.effect(value, variables, turn)?;
                    variables.insert(name.clone(), value);
                }
                Stmt::Evaluate(effect) => _ = self.effect(effect, variables, turn)?,
                Stmt::Keyword(keyword, claim) if keyword == "assert" => {
                    assert_eq!(eval(claim, variables).int(), 1)
                }
                Stmt::Keyword(_, result) => return self.effect(result, variables, turn),
                Stmt::If(condition, then, otherwise) => {
                    _ = self.block(
                        if eval(condition, variables).int() == 1 { then } else { otherwise },
                        variables,
                        turn,
                    )?
                }
                Stmt::While(condition, body) => {
                    while eval(condition, variables).int() == 1 {
                        self.block(body, variables, turn)?;
                    }
                }
                _ => panic!("not ABS"),
            }
        }
        Ok(Value::Int(0))
    }

    fn effect(
        &self,
        expr: &Expr,
        variables: &Variables,
        turn: &mut Option<&mut Turn>,
    ) -> Result<Value, Paused> {
        let (Expr::New(_, args) | Expr::Send(_, _, args, _)) = expr else { return Ok(eval(expr, variables)) };
        let (args, turn): (Vec<Value>, _) =
            (args.iter().map(|arg| eval(arg, variables)).collect(), turn.as_mut().unwrap());
        match expr {
            Expr::Send(object, method, _, true) => self.invoke(&variables[object], method, &args, turn),
            Expr::Send(object, method, ..) => {
                let start = Some((variables[object].clone(), method.clone(), args));
                turn.atomically(|world| (world.threads.push((start, Vec::new())), Value::Int(0)).1)
            }
            Expr::New(name, _) => {
                let (number, class) =
                    self.classes.iter().enumerate().find(|(_, class)| class.name == *name).unwrap();
                if class.fields().count() == 0 {
                    return Ok(Value::Object(number, args, None));
                }
                let params: Variables =
                    class.params.iter().map(|param| param.name.clone()).zip(args.clone()).collect();
                let fields = class.fields().map(|field| {
                    (
                        field.name.clone(),
                        field.value.as_ref().map_or(Value::Int(0), |value| eval(value, &params)),
                    )
                });
                let mut fields: Variables = fields.chain(params.clone()).collect();
                self.block(&class.init, &mut fields, &mut None)?;
                fields.retain(|name, _| class.fields().any(|field| field.name == *name));
                turn.atomically(|world| {
                    (world.shared.push(fields), Value::Object(number, args, Some(world.shared.len() - 1))).1
                })
            }
            _ => unreachable!(),
        }
    }
}

fn eval(expr: &Expr, variables: &Variables) -> Value {
    use Value::{Int, List};
    match expr {
        Expr::Number(number) => Int(*number),
        Expr::Name(name) if name == "Nil" => List(Vec::new()),
        Expr::Name(name) if name == "True" || name == "False" => Int((name == "True").into()),
        Expr::Name(name) => variables[name].clone(),
        Expr::Binary(operator, left, right) => {
            Int(operate(operator, eval(left, variables).int(), eval(right, variables).int()))
        }
        Expr::Call(function, args) => {
            match (function.as_str(), &args.iter().map(|arg| eval(arg, variables)).collect::<Vec<_>>()[..]) {
                ("truncate", [quotient]) => quotient.clone(),
                ("head", [List(items)]) => Int(items[0]),
                ("tail", [List(items)]) => List(items[1..].into()),
                ("Cons", [Int(first), List(rest)]) => List([&[*first], &rest[..]].concat()),
                _ => panic!("`{function}` is not in the library, or recurses"),
            }
        }
        _ => panic!("not a pure expression"),
    }
}
