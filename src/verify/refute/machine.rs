//! Evaluates a call on partly chosen arguments (compare Lazy SmallCheck: Runciman et al. 2008).
//!
//! An argument starts as a hole, and gets a constructor only when a pattern looks at it. Calls are
//! lazy, so that they look at as little as they can, except for those that may check a contract.
//! The same machine, with no holes and every call eager, is the ordinary semantics.

use rustc_hash::FxHashSet;

use super::choices::Choices;
use super::domain::{Choice, Domain, Sort, Term};
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::FunId;
use crate::functional::matching::Pattern;
use crate::lang::avalancha::checked::{Connective, Expr, ExprKind, Formula, FormulaKind, Program};
use crate::source::Span;
use crate::support::ids::IdVec;

/// Deep enough for any input that a search reaches, and shallow enough for the stack.
const MAX_DEPTH: u32 = 50_000;

pub type Ref = u32;

#[derive(Clone, Copy)]
enum Node {
    /// These two have the place of their fields or arguments.
    Built(CtorId, u32),
    Call(FunId, u32),
    Hole(Sort),
    Same(Ref),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Breach {
    pub function: FunId,
    pub is_pre: bool,
    /// The smallest part of the contract that was false.
    pub part: Span,
}

pub enum Stop {
    Breach(Breach),
    OutOfSteps,
    /// A hole was looked at that this trial may not fill.
    Blocked,
}

pub enum Outcome {
    /// The arguments do not meet the precondition.
    Excluded,
    Held,
    Stopped(Stop),
}

pub struct Machine<'m> {
    program: &'m Program<'m>,
    domain: &'m Domain,
    is_eager: &'m IdVec<FunId, bool>,
    /// The predicates that hold for every term of a sort, and so need not look at it.
    pub tautologies: FxHashSet<(FunId, Sort)>,
    pub choices: Option<Choices>,
    nodes: Vec<Node>,
    parts: Vec<Ref>,
    /// The variables of the rules being run, and arguments on their way to `parts`.
    stack: Vec<Ref>,
    steps_left: u32,
    depth: u32,
}

/// Two nodes that every trial has.
const FALSE: Ref = 0;
const TRUE: Ref = 1;

impl<'m> Machine<'m> {
    pub fn new(program: &'m Program<'m>, domain: &'m Domain, is_eager: &'m IdVec<FunId, bool>) -> Self {
        let (tautologies, nodes, parts, stack) = Default::default();
        Self {
            program,
            domain,
            is_eager,
            tautologies,
            choices: None,
            nodes,
            parts,
            stack,
            steps_left: 0,
            depth: 0,
        }
    }

    pub fn reset(&mut self, steps: u32) {
        self.nodes.clear();
        self.nodes.extend([Data::FALSE, Data::TRUE].map(|ctor| Node::Built(ctor, 0)));
        self.parts.clear();
        self.stack.clear();
        (self.steps_left, self.depth) = (steps, 0);
    }

    fn add(&mut self, node: Node) -> Ref {
        self.nodes.push(node);
        self.nodes.len() as Ref - 1
    }

    /// Moves the top of the stack, from `start` on, to `parts`.
    fn keep(&mut self, start: usize) -> u32 {
        let place = self.parts.len() as u32;
        self.parts.extend_from_slice(&self.stack[start..]);
        self.stack.truncate(start);
        place
    }

    fn part(&self, place: u32, index: usize) -> Ref {
        self.parts[place as usize + index]
    }

    /// New holes side by side, and their place.
    pub fn holes(&mut self, sorts: &[Sort]) -> u32 {
        let (place, first) = (self.parts.len() as u32, self.nodes.len() as Ref);
        self.nodes.extend(sorts.iter().map(|&sort| Node::Hole(sort)));
        self.parts.extend(first..self.nodes.len() as Ref);
        place
    }

    pub fn load(&mut self, terms: &[Term]) -> u32 {
        let start = self.stack.len();
        for term in terms {
            let node = Node::Built(term.ctor, self.load(&term.fields));
            let node = self.add(node);
            self.stack.push(node);
        }
        self.keep(start)
    }

    /// The terms at `place`, with the smallest for each hole that is left.
    pub fn terms(&self, place: u32, sorts: &[Sort]) -> Vec<Term> {
        let term = |(index, &sort): (usize, &Sort)| match self.nodes[self.part(place, index) as usize] {
            Node::Built(ctor, fields) => {
                let choice = self.domain.choices[sort]
                    .iter()
                    .find(|choice| choice.ctor == ctor)
                    .expect("it was chosen from these");
                Term { ctor, sort, fields: self.terms(fields, &choice.fields) }
            }
            _ => self.domain.smallest(sort),
        };
        sorts.iter().enumerate().map(term).collect()
    }

    /// Calls the function under test, whose own precondition only selects inputs.
    pub fn try_call(&mut self, id: FunId, args: u32) -> Outcome {
        match self.contract(id, true, args, FALSE) {
            Ok(()) => self.after_precondition(id, args).map_or_else(Outcome::Stopped, |_| Outcome::Held),
            Err(Stop::Breach(_)) => Outcome::Excluded,
            Err(stop) => Outcome::Stopped(stop),
        }
    }

    /// Whether a predicate holds for a constructor, whatever its fields are.
    pub fn holds_for(&mut self, predicate: FunId, choice: &Choice) -> bool {
        let node = Node::Built(choice.ctor, self.holes(&choice.fields));
        let (start, node) = (self.stack.len(), self.add(node));
        self.stack.push(node);
        let call = Node::Call(predicate, self.keep(start));
        let call = self.add(call);
        matches!(self.inspect(call), Ok((Data::TRUE, _)))
    }

    fn spend(&mut self) -> Result<(), Stop> {
        self.steps_left =
            self.steps_left.checked_sub(1).filter(|_| self.depth < MAX_DEPTH).ok_or(Stop::OutOfSteps)?;
        Ok(())
    }

    /// Evaluates until the node is built or a hole.
    #[inline]
    fn force(&mut self, mut node: Ref) -> Result<Ref, Stop> {
        loop {
            node = match self.nodes[node as usize] {
                Node::Built(..) | Node::Hole(_) => return Ok(node),
                Node::Same(other) => other,
                Node::Call(function, args) => {
                    let result = self.call(function, args)?;
                    self.nodes[node as usize] = Node::Same(result);
                    result
                }
            };
        }
    }

    #[inline]
    fn inspect(&mut self, node: Ref) -> Result<(CtorId, u32), Stop> {
        let node = self.force(node)?;
        match self.nodes[node as usize] {
            Node::Built(ctor, fields) => Ok((ctor, fields)),
            Node::Hole(sort) => self.refine(node, sort),
            Node::Call(..) | Node::Same(_) => unreachable!("it has been forced"),
        }
    }

    fn refine(&mut self, hole: Ref, sort: Sort) -> Result<(CtorId, u32), Stop> {
        let options = &self.domain.choices[sort];
        let choice =
            self.choices.as_mut().and_then(|choices| choices.choose(options)).ok_or(Stop::Blocked)?;
        let fields = self.holes(&choice.fields);
        self.nodes[hole as usize] = Node::Built(choice.ctor, fields);
        Ok((choice.ctor, fields))
    }

    /// The result may be a lazy call.
    fn call(&mut self, id: FunId, args: u32) -> Result<Ref, Stop> {
        self.spend()?;
        self.depth += 1;
        self.contract(id, true, args, FALSE)?;
        let result = self.after_precondition(id, args)?;
        self.depth -= 1;
        Ok(result)
    }

    fn after_precondition(&mut self, id: FunId, args: u32) -> Result<Ref, Stop> {
        let function = &self.program.functions[id];
        if function.arity == 1 && self.is_tautology(id, self.part(args, 0))? {
            return Ok(TRUE);
        }
        let (scope, mut result) = (self.stack.len(), FALSE);
        for rule in &function.rules {
            let is_match = self.match_all(&rule.patterns, args)?;
            if is_match {
                result = self.build(&rule.body, scope)?;
            }
            self.stack.truncate(scope);
            if is_match {
                break;
            }
        }
        self.contract(id, false, args, result).map(|()| result)
    }

    fn is_tautology(&mut self, predicate: FunId, arg: Ref) -> Result<bool, Stop> {
        if !self.tautologies.iter().any(|known| known.0 == predicate) {
            return Ok(false);
        }
        let arg = self.force(arg)?;
        Ok(
            matches!(self.nodes[arg as usize], Node::Hole(sort) if self.tautologies.contains(&(predicate, sort))),
        )
    }

    fn match_all(&mut self, patterns: &[Pattern], values: u32) -> Result<bool, Stop> {
        for (index, pattern) in patterns.iter().enumerate() {
            let value = self.part(values, index);
            match pattern {
                Pattern::Any => {}
                Pattern::Bind => self.stack.push(value),
                Pattern::Ctor(wanted, inner) => {
                    let (ctor, fields) = self.inspect(value)?;
                    if ctor != *wanted || !inner.is_empty() && !self.match_all(inner, fields)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// `scope` is where the variables start in the stack.
    fn build(&mut self, expr: &Expr, scope: usize) -> Result<Ref, Stop> {
        let args = match &expr.kind {
            ExprKind::Variable(index) => return Ok(self.stack[scope + *index as usize]),
            ExprKind::Constructor(_, args) | ExprKind::Call(_, args) => args,
        };
        let start = self.stack.len();
        self.depth += 1;
        for arg in args {
            let arg = self.build(arg, scope)?;
            self.stack.push(arg);
        }
        self.depth -= 1;
        let place = self.keep(start);
        match expr.kind {
            ExprKind::Call(callee, _) if self.is_eager[callee] => self.call(callee, place),
            ExprKind::Call(callee, _) => Ok(self.add(Node::Call(callee, place))),
            ExprKind::Constructor(ctor, _) => self.spend().map(|()| self.add(Node::Built(ctor, place))),
            ExprKind::Variable(_) => unreachable!("a variable has no arguments"),
        }
    }

    #[inline]
    fn contract(&mut self, id: FunId, is_pre: bool, args: u32, result: Ref) -> Result<(), Stop> {
        let function = &self.program.functions[id];
        let Some(formula) = (if is_pre { &function.pre } else { &function.post }) else { return Ok(()) };
        let scope = self.stack.len();
        self.stack.extend(self.parts[args as usize..][..function.arity].iter().chain([&result]));
        let blamed = self.false_part(formula, scope)?;
        self.stack.truncate(scope);
        blamed.map_or(Ok(()), |part| Err(Stop::Breach(Breach { function: id, is_pre, part })))
    }

    /// `None` if the formula holds.
    fn false_part(&mut self, formula: &Formula, scope: usize) -> Result<Option<Span>, Stop> {
        self.spend()?;
        self.depth += 1;
        let whole = |holds: bool| (!holds).then_some(formula.span);
        let part = match &*formula.kind {
            FormulaKind::Constant(truth) => whole(*truth),
            FormulaKind::Not(inner) => whole(self.false_part(inner, scope)?.is_some()),
            FormulaKind::Binary(connective, left, right) => match (connective, self.false_part(left, scope)?)
            {
                (Connective::And, Some(part)) => Some(part),
                (Connective::Or, None) | (Connective::Imp, Some(_)) => None,
                (Connective::Or, Some(_)) => whole(self.false_part(right, scope)?.is_none()),
                (Connective::And | Connective::Imp, None) => self.false_part(right, scope)?,
            },
            FormulaKind::Equal(left, right) => {
                let left = self.build(left, scope)?;
                let right = right.as_ref().map_or(Ok(TRUE), |right| self.build(right, scope))?;
                whole(self.equal(left, right)?)
            }
        };
        self.depth -= 1;
        Ok(part)
    }

    fn equal(&mut self, left: Ref, right: Ref) -> Result<bool, Stop> {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            self.spend()?;
            if left == right || self.force(left)? == self.force(right)? {
                continue;
            }
            let ((ctor, lefts), (other, rights)) = (self.inspect(left)?, self.inspect(right)?);
            if ctor != other {
                return Ok(false);
            }
            // The spare constructors are not the program's, and have no fields.
            let arity = self.program.data.ctors.get(ctor.0 as usize).map_or(0, |ctor| ctor.arity);
            pending.extend((0..arity).rev().map(|index| (self.part(lefts, index), self.part(rights, index))));
        }
        Ok(true)
    }
}
