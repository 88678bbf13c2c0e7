//! Typing: checks each instruction and expression, and builds the typed program.
//!
//! `None` stands for something that is in error and has been reported. It causes no error above it.

mod expr;

use rustc_hash::FxHashMap;

use super::ast::{self, Declaration, Literal, Simple};
use super::bind::{Bindings, Kind};
use super::pretype::Declared;
use super::typed::{Block, Expr, ExprKind, Instruction, ProcId, Procedure, Program, VarId, Variable};
use super::types::TypeId;
use crate::source::symbols::Symbols;
use crate::source::{Diagnostic, Diagnostics, Name, Span, count};

pub fn check<'s>(
    tree: &ast::Block<'s>,
    bindings: &Bindings,
    declared: Declared<'s>,
    symbols: &mut Symbols<'s>,
) -> (Program<'s>, Diagnostics) {
    let Declared { types, type_of, fields } = declared;
    let program = Program { types, variables: Default::default(), procedures: Default::default() };
    let mut typer = Typer {
        program,
        bindings,
        type_of,
        fields,
        symbols,
        ids: FxHashMap::default(),
        current: ProcId::MAIN,
        errors: Vec::new(),
    };
    typer.procedure(Name { text: "program", span: tree.span }, &[], tree);
    (typer.program, typer.errors)
}

struct Typer<'b, 's> {
    program: Program<'s>,
    bindings: &'b Bindings,
    type_of: FxHashMap<Span, TypeId>,
    fields: FxHashMap<(TypeId, &'s str), Span>,
    symbols: &'b mut Symbols<'s>,
    /// The number of each declared variable or procedure.
    ids: FxHashMap<Span, u32>,
    current: ProcId,
    errors: Diagnostics,
}

impl<'s> Typer<'_, 's> {
    fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    fn procedure(&mut self, name: Name<'s>, params: &[(ast::Typed<'s>, bool)], body: &ast::Block<'s>) {
        let parent = self.current;
        let level = self.program.procedures.get(parent.0 as usize).map_or(0, |parent| parent.level + 1);
        let id = self.program.procedures.push(Procedure {
            name,
            parent,
            level,
            params: Vec::new(),
            body: Block::default(),
        });
        self.ids.insert(name.span, id.0);
        self.current = id;
        self.program.procedures[id].params =
            params.iter().map(|(param, is_reference)| self.variable(param.name, *is_reference)).collect();
        self.program.procedures[id].body = self.block(body);
        self.current = parent;
    }

    fn variable(&mut self, name: Name<'s>, is_reference: bool) -> VarId {
        let variable = Variable {
            name,
            of: self.type_of[&name.span],
            owner: self.current,
            is_reference,
            is_captured: false,
        };
        let id = self.program.variables.push(variable);
        self.ids.insert(name.span, id.0);
        id
    }

    /// The number of what `name` stands for, if that is of the kind wanted.
    fn named(&mut self, name: Name, wanted: Kind) -> Option<u32> {
        let (declaration, kind) = *self.bindings.get(&name.span)?;
        if kind == wanted {
            return self.ids.get(&declaration).copied();
        }
        let message = format!("`{name}` is {}, not {}", kind.noun(), wanted.noun());
        self.refuse(Diagnostic::error(name.span, message).secondary(declaration, "declared here"))
    }

    fn block(&mut self, block: &ast::Block<'s>) -> Block {
        let mut variables = Vec::new();
        for declaration in &block.kind.declarations {
            match declaration {
                Declaration::Variable(typed) => variables.push(self.variable(typed.name, false)),
                Declaration::Type(_) => {}
                Declaration::Procedure(name, params, body) => self.procedure(*name, params, body),
            }
        }
        let instructions = block
            .kind
            .instructions
            .iter()
            .filter_map(|(span, instruction)| Some((*span, self.instruction(*span, instruction)?)));
        Block { variables, instructions: instructions.collect() }
    }

    fn instruction(&mut self, span: Span, instruction: &ast::Instruction<'s>) -> Option<Instruction> {
        Some(match instruction {
            ast::Instruction::Simple(simple, operand) => {
                Instruction::Simple(*simple, self.operand(*simple, operand)?)
            }
            ast::Instruction::NewLine => Instruction::Simple(
                Simple::Write,
                Expr { kind: ExprKind::Literal(Literal::Text("\n".into())).into(), of: TypeId::TEXT, span },
            ),
            ast::Instruction::If(condition, then, otherwise) => {
                let (condition, then) = (self.condition(condition), self.block(then));
                let otherwise = otherwise.as_ref().map(|otherwise| self.block(otherwise));
                Instruction::If(condition?, then, otherwise.unwrap_or_default())
            }
            ast::Instruction::While(condition, body) => {
                let (condition, body) = (self.condition(condition), self.block(body));
                Instruction::While(condition?, body)
            }
            ast::Instruction::Call(name, args) => self.call(*name, args)?,
            ast::Instruction::Block(block) => Instruction::Block(self.block(block)),
        })
    }

    fn expect(&mut self, expr: Expr, is_right: bool, wanted: &str) -> Option<Expr> {
        let found = || format!("{wanted}, but this is {}", self.program.types.describe(expr.of));
        if is_right { Some(expr) } else { self.refuse(Diagnostic::error(expr.span, found())) }
    }

    fn designator(&mut self, expr: Expr, user: &str) -> Option<Expr> {
        let error = || Diagnostic::error(expr.span, format!("{user} needs a variable, or a part of one"));
        if expr.is_designator() { Some(expr) } else { self.refuse(error()) }
    }

    fn condition(&mut self, condition: &ast::Expr) -> Option<Expr> {
        let condition = self.expr(condition)?;
        let is_bool = condition.of == TypeId::BOOL;
        let assigns = matches!(*condition.kind, ExprKind::Assign(..));
        let checked = self.expect(condition, is_bool, "a condition must be `bool`");
        let error = self.errors.pop_if(|_| assigns && !is_bool);
        self.errors.extend(error.map(|error| error.help("`=` assigns; a comparison is `==`")));
        checked
    }

    fn operand(&mut self, simple: Simple, operand: &ast::Expr) -> Option<Expr> {
        let operand = self.expr(operand)?;
        let (is_readable, is_bool) =
            (operand.of.is_number() || operand.of == TypeId::TEXT, operand.of == TypeId::BOOL);
        let is_pointer = self.program.types.target(operand.of).is_some();
        match simple {
            Simple::Evaluate => Some(operand),
            Simple::Read => {
                let operand = self.designator(operand, "`read`")?;
                self.expect(operand, is_readable, "`read` takes an int, a real or a string")
            }
            Simple::Write => self.expect(
                operand,
                is_readable || is_bool,
                "`write` takes an int, a real, a bool or a string",
            ),
            Simple::New | Simple::Delete => {
                self.expect(operand, is_pointer, "`new` and `delete` take a pointer")
            }
        }
    }

    fn call(&mut self, name: Name, args: &[ast::Expr]) -> Option<Instruction> {
        let args: Vec<Option<Expr>> = args.iter().map(|arg| self.expr(arg)).collect();
        let callee = ProcId(self.named(name, Kind::Procedure)?);
        let Procedure { name: declared, params, .. } = &self.program.procedures[callee];
        if params.len() != args.len() {
            let error =
                Diagnostic::error(name.span, format!("`{name}` takes {}", count(params.len(), "argument")));
            return self.refuse(
                error
                    .label(format!("called here with {}", args.len()))
                    .secondary(declared.span, "declared here"),
            );
        }
        let args: Vec<Option<Expr>> =
            params.clone().into_iter().zip(args).map(|(param, arg)| self.argument(param, arg?)).collect();
        Some(Instruction::Call(callee, args.into_iter().collect::<Option<_>>()?))
    }

    fn argument(&mut self, param: VarId, arg: Expr) -> Option<Expr> {
        let Variable { name, of, is_reference, .. } = self.program.variables[param];
        let arg =
            if is_reference { self.designator(arg, &format!("the `&` parameter `{name}`"))? } else { arg };
        let fits = self.program.types.fits(of, arg.of, is_reference);
        let wanted = if fits {
            String::new()
        } else {
            format!("the parameter `{name}` is {}", self.program.types.describe(of))
        };
        Some(self.expect(arg, fits, &wanted)?.towards(of))
    }
}
