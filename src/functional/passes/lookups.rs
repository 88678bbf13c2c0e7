//! Works out at compile time what depends only on a few constructors without fields.
//!
//! `next(Red) -> Green` and its like become one load, with no branch to mispredict. So does `Leaf(c)`,
//! which then needs no memory, and a look-up of another's result.
//!
//! Assumes that each argument stays within its sort. A call is replaced only if it gives a constant
//! for every combination, so no failure, effect or endless loop is lost.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::constant;
use crate::functional::analysis::effects::{Effect, Effects};
use crate::functional::analysis::flow::Flow;
use crate::functional::data::{CtorId, Data, LookupId};
use crate::functional::ir::{Atom, Block, End, FunId, Op, OpKind, Program, Var, vars_in};
use crate::functional::lookup::{Lookup, combinations, span};
use crate::support::threshold::Threshold;

/// The places of one look-up, and of all. Each takes eight bytes of the cache, and time to start.
const MAX_PLACES: Threshold = Threshold { usual: 600, shrunk: 4..40 };
const MAX_TOTAL_PLACES: Threshold = Threshold { usual: 20_000, shrunk: 10..200 };
/// A test of two values is one branch, which the code around it often decides.
const MIN_LONGEST_AXIS: Threshold = Threshold { usual: 3, shrunk: 1..3 };

/// Replaces the bodies of functions, before they are inlined.
pub fn of_functions(program: &mut Program) {
    let (calls, flow) = (CallGraph::of(program), Flow::of(program));
    let mut room = MAX_TOTAL_PLACES.get();
    let Program { functions, data, .. } = &mut *program;
    let mut found: Vec<(FunId, Lookup)> = Vec::new();
    for id in calls.hot_functions().filter(|&id| !functions[id].serves_contracts) {
        let sorts = functions[id].arguments().into_iter().map(|param| flow.sort(id, param).as_axis(data));
        let is_long = |axes: &Vec<Vec<_>>| axes.iter().any(|axis| axis.len() >= MIN_LONGEST_AXIS.get());
        let Some(axes) = sorts.collect::<Option<Vec<_>>>().filter(is_long) else { continue };
        // Only the code shows which functions are used, so no closure may hide in a look-up.
        let value = |args: Vec<Atom>| {
            let result = constant::fold_call(id, &args, functions, data)?;
            data.ctor_of(result).is_none_or(|ctor| data.closure(ctor).is_none()).then_some(result)
        };
        found.extend(tabulate(axes, &mut room, value).map(|lookup| (id, lookup)));
    }
    let sparing = sparing_functions(program, &calls, &found);
    for (id, lookup) in found.into_iter().filter(|(id, _)| !sparing.contains(id)) {
        let (function, mut stmts) = (&mut program.functions[id], Vec::new());
        let result =
            function.bind(&mut stmts, OpKind::Lookup(program.data.add_lookup(lookup)), function.arguments());
        function.body = Block { stmts, end: End::Return(result) };
    }
}

/// Those that can often do without an argument that is costly, as `both` can. Inlined, they spare it.
fn sparing_functions(program: &Program, calls: &CallGraph, found: &[(FunId, Lookup)]) -> FxHashSet<FunId> {
    let effects = Effects::of(program, calls);
    let lookups: FxHashMap<FunId, &Lookup> = found.iter().map(|(id, lookup)| (*id, lookup)).collect();
    let is_costly = |op: &Op| {
        op.callee().is_some_and(|callee| !lookups.contains_key(&callee))
            && effects.of_op(op.kind) == Effect::Total
    };
    let mut given_costly = FxHashSet::default();
    for body in calls.functions().map(|id| &program.functions[id].body) {
        let mut costly = FxHashSet::default();
        body.each_block(&mut |block| {
            costly
                .extend(block.stmts.iter().filter(|stmt| is_costly(&stmt.op)).map(|stmt| Atom::Var(stmt.var)))
        });
        body.each_op(&mut |op| {
            let params = (0..op.args.len()).filter(|&param| costly.contains(&op.args[param]));
            given_costly.extend(params.filter_map(|param| Some((op.callee()?, param))));
        });
    }
    let is_spared =
        |&(id, param): &(FunId, usize)| lookups.get(&id).is_some_and(|lookup| lookup.may_ignore(param));
    given_costly.into_iter().filter(is_spared).map(|(id, _)| id).collect()
}

/// Replaces constructions, and joins look-ups. It comes late, since it hides a node's constructor.
pub fn of_statements(program: &mut Program) {
    let (calls, flow) = (CallGraph::of(program), Flow::of(program));
    let mut room = MAX_TOTAL_PLACES.get();
    let mut has_lookups = false;
    for id in calls.hot_functions() {
        let mut joiner = Joiner {
            id,
            flow: &flow,
            data: &mut program.data,
            room: &mut room,
            earlier: FxHashMap::default(),
        };
        joiner.block(&mut program.functions[id].body);
        has_lookups |= !joiner.earlier.is_empty();
    }
    if has_lookups {
        super::simplify::all(program);
    }
}

struct Joiner<'p> {
    id: FunId,
    flow: &'p Flow,
    data: &'p mut Data,
    room: &'p mut usize,
    /// The variables that are look-ups.
    earlier: FxHashMap<Var, (LookupId, Vec<Atom>)>,
}

impl Joiner<'_> {
    fn block(&mut self, block: &mut Block) {
        for stmt in &mut block.stmts {
            let is_box = matches!(stmt.op.kind, OpKind::Construct(ctor) if self.data.is_always_node(ctor));
            if is_box || matches!(stmt.op.kind, OpKind::Lookup(_)) {
                let direct: Vec<Var> = vars_in(&stmt.op.args).collect();
                let sources =
                    |var: &Var| self.earlier.get(var).map_or(vec![*var], |(_, args)| vars_in(args).collect());
                let indirect: Vec<Var> = direct.iter().flat_map(sources).collect();
                if let Some(op) = self.over(indirect, &stmt.op).or_else(|| self.over(direct, &stmt.op)) {
                    stmt.op = op;
                }
            }
            if let OpKind::Lookup(id) = stmt.op.kind {
                self.earlier.insert(stmt.var, (id, stmt.op.args.clone()));
            }
        }
        block.end.children_mut().into_iter().for_each(|child| self.block(child));
    }

    /// The operation as a look-up on these variables.
    fn over(&mut self, mut vars: Vec<Var>, op: &Op) -> Option<Op> {
        vars.sort();
        vars.dedup();
        let keys: Vec<Atom> = vars.into_iter().map(Atom::Var).collect();
        let axes =
            keys.iter().map(|&key| self.flow.sort(self.id, key).as_axis(self.data)).collect::<Option<_>>()?;
        let value = |given: Vec<Atom>| {
            let read =
                |atom: &Atom| keys.iter().position(|key| key == atom).map_or(*atom, |index| given[index]);
            let argument = |atom: &Atom| match read(atom) {
                Atom::Var(var) => {
                    let (inner, args) = &self.earlier[&var];
                    self.data.lookup(*inner).value(&args.iter().map(read).collect::<Vec<_>>())
                }
                constant => Some(constant),
            };
            let args: Vec<Atom> = op.args.iter().map(argument).collect::<Option<_>>()?;
            constant::fold(op.kind, &args, self.data)
        };
        let lookup = tabulate(axes, self.room, value).filter(|_| !keys.is_empty())?;
        Some(Op::new(OpKind::Lookup(self.data.add_lookup(lookup)), keys))
    }
}

fn tabulate(
    axes: Vec<Vec<CtorId>>,
    room: &mut usize,
    value: impl FnMut(Vec<Atom>) -> Option<Atom>,
) -> Option<Lookup> {
    let places = axes.iter().map(|axis| span(axis).len()).fold(1, usize::saturating_mul);
    *room = room.checked_sub(places).filter(|_| places <= MAX_PLACES.get())?;
    let values: Vec<Atom> = combinations(&axes).into_iter().map(value).collect::<Option<_>>()?;
    Some(Lookup { axes, values })
}
