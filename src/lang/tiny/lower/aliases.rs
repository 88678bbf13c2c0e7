//! Finds the reference parameters that are the only way to their variable while the call lasts.
//!
//! The C++ compiler is told so, and can then keep values in registers and vectorise loops over them.
//!
//! Assumes that a reference comes only from a call, and that a pointer never points to a variable.
//! So a variable is reached by its name, or by a parameter that it was passed to.

use rustc_hash::FxHashMap;

use crate::lang::tiny::typed::{Block, Expr, ExprKind, Instruction, ProcId, Program, VarId};
use crate::support::ids::{IdVec, reached};
use crate::support::threshold::Threshold;

/// Finding who can name a variable takes time in the size of the program, so only this many are asked about.
const MAX_TRACED: Threshold = Threshold { usual: 200, shrunk: 0..3 };

pub fn exclusive_parameters(program: &Program) -> IdVec<VarId, bool> {
    let uses = Uses::of(program);
    let variables = &program.variables;
    let shared_references =
        variables.ids().filter(|&id| variables[id].is_reference && variables[id].is_captured);
    let uses_shared_reference = uses.leading_to(shared_references);
    let mut users = FxHashMap::default();
    let mut is_out_of_reach = |root: VarId, callee: ProcId| {
        (users.len() < MAX_TRACED.get() || users.contains_key(&root))
            && !users.entry(root).or_insert_with(|| uses.leading_to([root]))[callee]
    };

    // A parameter fails by itself, or together with one of the caller's.
    let mut doubted: Vec<VarId> = variables.ids().filter(|&id| variables[id].is_captured).collect();
    let mut relying = variables.map(|_| Vec::new());
    for Call { callee, references } in &uses.calls {
        for &(param, root) in references {
            let others = || references.iter().filter(|other| other.0 != param).filter_map(|other| other.1);
            match root.filter(|&root| others().all(|other| other != root)) {
                Some(root) if variables[root].is_reference => relying[root].push(param),
                Some(root) if !variables[root].is_captured => {}
                Some(root) if !uses_shared_reference[*callee] && is_out_of_reach(root, *callee) => others()
                    .filter(|&other| variables[other].is_reference)
                    .for_each(|other| relying[other].push(param)),
                _ => doubted.push(param),
            }
        }
    }
    let is_doubted = reached(variables.len(), doubted, |id| relying[id].iter().copied());
    variables.entries().map(|(id, variable)| variable.is_reference && !is_doubted[id]).collect()
}

struct Call {
    callee: ProcId,
    /// Each reference parameter, with the variable that its argument is a part of, if any.
    references: Vec<(VarId, Option<VarId>)>,
}

struct Uses {
    calls: Vec<Call>,
    callers: IdVec<ProcId, Vec<ProcId>>,
    /// The procedures that name each variable of another procedure.
    namers: IdVec<VarId, Vec<ProcId>>,
}

impl Uses {
    fn of(program: &Program) -> Self {
        let (callers, namers) =
            (program.procedures.map(|_| Vec::new()), program.variables.map(|_| Vec::new()));
        let mut uses = Self { calls: Vec::new(), callers, namers };
        program.procedures.entries().for_each(|(id, procedure)| uses.block(program, id, &procedure.body));
        uses
    }

    /// Marks the procedures that name one of `variables`, or call one that does.
    fn leading_to(&self, variables: impl IntoIterator<Item = VarId>) -> IdVec<ProcId, bool> {
        let namers = variables.into_iter().flat_map(|variable| self.namers[variable].iter().copied());
        reached(self.callers.len(), namers, |id| self.callers[id].iter().copied())
    }

    fn block(&mut self, program: &Program, id: ProcId, block: &Block) {
        for (_, instruction) in &block.instructions {
            let (exprs, blocks) = match instruction {
                Instruction::Simple(_, operand) => (std::slice::from_ref(operand), vec![]),
                Instruction::If(test, then, otherwise) => (std::slice::from_ref(test), vec![then, otherwise]),
                Instruction::While(test, body) => (std::slice::from_ref(test), vec![body]),
                Instruction::Block(inner) => (&[][..], vec![inner]),
                Instruction::Call(callee, args) => {
                    let given = program.procedures[*callee].params.iter().zip(args);
                    let references = given.filter(|(param, _)| program.variables[**param].is_reference);
                    let references = references.map(|(&param, arg)| (param, root_of(arg))).collect();
                    self.calls.push(Call { callee: *callee, references });
                    self.callers[*callee].push(id);
                    (&args[..], vec![])
                }
            };
            exprs.iter().for_each(|expr| self.expr(program, id, expr));
            blocks.into_iter().for_each(|inner| self.block(program, id, inner));
        }
    }

    fn expr(&mut self, program: &Program, id: ProcId, expr: &Expr) {
        match &*expr.kind {
            ExprKind::Literal(_) => {}
            ExprKind::Variable(variable) => {
                self.namers[*variable].extend((program.variables[*variable].owner != id).then_some(id))
            }
            ExprKind::Assign(left, right)
            | ExprKind::Binary(_, left, right)
            | ExprKind::Index(left, right, _) => {
                [left, right].into_iter().for_each(|part| self.expr(program, id, part))
            }
            ExprKind::Negate(inner)
            | ExprKind::Not(inner)
            | ExprKind::ToReal(inner)
            | ExprKind::Field(inner, _)
            | ExprKind::Target(inner) => self.expr(program, id, inner),
        }
    }
}

fn root_of(designator: &Expr) -> Option<VarId> {
    match &*designator.kind {
        ExprKind::Variable(variable) => Some(*variable),
        ExprKind::Index(whole, ..) | ExprKind::Field(whole, _) | ExprKind::Assign(whole, _) => root_of(whole),
        _ => None,
    }
}
