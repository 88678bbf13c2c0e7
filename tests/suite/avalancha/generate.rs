//! Random programs that reach the optimiser's passes.
//!
//! They are loosely typed, so that most calls do real work, with an ill-shaped term now and then.
//! Bodies lean towards loops, contracts use recursive predicates, and the model picks the commands.

use fastrand::Rng;

use super::model::Program;
use crate::support::pick;

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Nat,
    List,
    Tree,
    Bool,
}
use Sort::{Bool, List, Nat, Tree};

const SORTS: [Sort; 7] = [Nat, Nat, List, List, List, Tree, Bool];

const LIBRARY: &str = "
fun both True, b -> b   _, _ -> False
fun ite True, a, _ -> a   _, _, b -> b
fun le Z, _ -> True   _, Z -> False   S(x), S(y) -> le(x, y)
fun max Z, y -> y   x, Z -> x   S(x), S(y) -> S(max(x, y))
fun isNat Z -> True   S(n) -> isNat(n)
fun isNats Nil -> True   Cons(x, r) -> both(isNat(x), isNats(r))
fun sorted Cons(x, Cons(y, r)) -> both(le(x, y), sorted(Cons(y, r)))   _ -> True
fun evenLength Nil -> True   Cons(_, Cons(_, r)) -> evenLength(r)
fun above _, Nil -> True   n, Cons(x, r) -> both(le(n, x), above(n, r))
fun length Nil -> Z   Cons(_, r) -> S(length(r))
fun height Leaf -> Z   Node(l, _, r) -> S(max(height(l), height(r)))
fun leans Leaf -> True   Node(l, _, r) -> both(le(height(r), S(height(l))), both(leans(l), leans(r)))
";

type Signature = (String, Vec<Sort>, Sort);
type Scope = Vec<(String, Sort)>;

fn library() -> Vec<Signature> {
    let signatures: [(&str, &[Sort], Sort); 11] = [
        ("both", &[Bool, Bool], Bool),
        ("le", &[Nat, Nat], Bool),
        ("max", &[Nat, Nat], Nat),
        ("isNat", &[Nat], Bool),
        ("isNats", &[List], Bool),
        ("sorted", &[List], Bool),
        ("evenLength", &[List], Bool),
        ("above", &[Nat, List], Bool),
        ("length", &[List], Nat),
        ("height", &[Tree], Nat),
        ("leans", &[Tree], Bool),
    ];
    signatures.map(|(name, params, result)| (name.into(), params.into(), result)).into()
}

fn constructors(sort: Sort) -> [(&'static str, &'static [Sort]); 2] {
    match sort {
        Nat => [("Z", &[]), ("S", &[Nat])],
        List => [("Nil", &[]), ("Cons", &[Nat, List])],
        Tree => [("Leaf", &[]), ("Node", &[Tree, Nat, Tree])],
        Bool => [("True", &[]), ("False", &[])],
    }
}

fn applied(name: &str, args: &[String]) -> String {
    format!("{name}({})", args.join(", "))
}

pub fn program(seed: u64, contracts: bool) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut functions = library();
    let first = functions.len();
    for index in 0..12 {
        let params: Vec<Sort> = (0..rng.usize(1..=3)).map(|_| pick(&mut rng, &SORTS)).collect();
        let result = if rng.bool() { params[0] } else { pick(&mut rng, &SORTS) };
        functions.push((format!("f{index}"), params, result));
    }
    // Half of the programs are well typed, which lets the sorts remove tests and counts.
    let oddness = if rng.bool() { 0 } else { 4 };
    let mut generator = Generator { rng, functions, current: 0, oddness, smaller: Vec::new() };
    let mut text = LIBRARY.to_string();
    for index in first..generator.functions.len() {
        text += &generator.function(index);
    }
    generator.current = generator.functions.len();
    // Few commands are compiled, and many are interpreted.
    let wanted = pick(&mut generator.rng, &[15, 60]);
    let candidates = (0..150).map(|_| generator.command(first)).collect();
    let perhaps_one = |failing| generator.rng.choice(failing).filter(|_| generator.rng.bool());
    let commands = Program::parse(&text).choose_commands(candidates, wanted, contracts, perhaps_one);
    text + &commands
}

struct Generator {
    rng: Rng,
    functions: Vec<Signature>,
    current: usize,
    /// The percentage of terms that have the wrong sort.
    oddness: u32,
    /// For each parameter of the current rule, what a recursive call may pass for it.
    smaller: Vec<Scope>,
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn function(&mut self, index: usize) -> String {
        let (name, params, result) = self.functions[index].clone();
        self.current = index;
        let mut named: Scope =
            params.iter().enumerate().map(|(index, &sort)| (format!("a{index}"), sort)).collect();
        let names: Vec<&str> = named.iter().map(|(name, _)| name.as_str()).collect();
        let mut text = format!("fun {name} : {} -> r\n", names.join(", "));
        if self.chance(30) {
            text += &format!("  ? {}\n", self.formula(&named, 1));
        }
        named.push(("r".into(), result));
        if self.chance(30) {
            let visible = if self.rng.bool() { &named[params.len()..] } else { &named[..] };
            text += &format!("  ! {}\n", self.formula(visible, 1));
        }
        let rules = self.rng.usize(2..=4);
        for rule in 0..rules {
            self.smaller.clear();
            let mut patterns = Vec::new();
            for (place, &sort) in params.iter().enumerate() {
                let is_last = rule + 1 == rules;
                let depth = if is_last { 0 } else { usize::from(place == 0) + usize::from(self.chance(35)) };
                let mut bound = Scope::new();
                patterns.push(self.pattern(sort, depth, &format!("x{place}"), &mut bound));
                self.smaller.push(bound);
            }
            let scope = self.smaller.concat();
            let is_loop = rule + 1 < rules && patterns[0].contains("x0") && self.chance(70);
            let body = if is_loop { self.looping(result, &scope, 2) } else { self.expr(result, &scope, 3) };
            text += &format!("  {} -> {body}\n", patterns.join(", "));
        }
        text
    }

    fn pattern(&mut self, sort: Sort, depth: usize, name: &str, bound: &mut Scope) -> String {
        if depth == 0 {
            bound.push((name.into(), sort));
            return name.into();
        }
        let (ctor, fields) = constructors(sort)[usize::from(self.chance(if sort == Bool { 50 } else { 80 }))];
        let field = |(index, &sort): (usize, &Sort)| {
            let depth = if self.rng.bool() { depth - 1 } else { 0 };
            self.pattern(sort, depth, &format!("{name}_{index}"), bound)
        };
        applied(ctor, &fields.iter().enumerate().map(field).collect::<Vec<_>>())
    }

    /// A recursive call, perhaps under constructors or a choice.
    fn looping(&mut self, sort: Sort, scope: &[(String, Sort)], depth: usize) -> String {
        let (ctor, fields) = constructors(sort)[1];
        match self.rng.u32(..10) {
            0..=3 if depth > 0 && !fields.is_empty() => {
                let mut field = |&inner: &Sort| {
                    if inner == sort && self.chance(85) {
                        self.looping(sort, scope, depth - 1)
                    } else {
                        self.expr(inner, scope, 1)
                    }
                };
                applied(ctor, &fields.iter().map(&mut field).collect::<Vec<_>>())
            }
            4 if depth > 0 => applied(
                "ite",
                &[self.expr(Bool, scope, 2), self.looping(sort, scope, depth - 1), self.expr(sort, scope, 2)],
            ),
            _ => {
                let (_, params, result) = self.functions[self.current].clone();
                let alike =
                    self.functions.iter().filter(|other| other.1[0] == params[0] && other.2 == result);
                let alike: Vec<Signature> = alike.cloned().collect();
                let (name, params, _) = if self.chance(25) {
                    pick(&mut self.rng, &alike)
                } else {
                    self.functions[self.current].clone()
                };
                let arg = |(place, &sort): (usize, &Sort)| {
                    let own = self
                        .smaller
                        .get(place)
                        .and_then(|bound| bound.iter().rfind(|var| var.1 == sort))
                        .cloned();
                    match own {
                        Some((name, Nat)) if place > 0 && self.chance(25) => format!("S({name})"),
                        Some((name, _)) if place == 0 || self.chance(75) => name,
                        _ => self.expr(sort, scope, 2),
                    }
                };
                applied(&name, &params.iter().enumerate().map(arg).collect::<Vec<_>>())
            }
        }
    }

    fn exprs(&mut self, sorts: &[Sort], scope: &[(String, Sort)], depth: usize) -> Vec<String> {
        sorts.iter().map(|&sort| self.expr(sort, scope, depth)).collect()
    }

    fn expr(&mut self, sort: Sort, scope: &[(String, Sort)], depth: usize) -> String {
        let sort = if self.chance(self.oddness) { pick(&mut self.rng, &SORTS) } else { sort };
        let variables: Vec<String> =
            scope.iter().filter(|var| var.1 == sort).map(|var| var.0.clone()).collect();
        let callees: Vec<Signature> =
            self.functions[..self.current].iter().filter(|callee| callee.2 == sort).cloned().collect();
        if !variables.is_empty() && (depth == 0 || self.chance(40)) {
            pick(&mut self.rng, &variables)
        } else if depth > 0 && !callees.is_empty() && self.chance(if scope.is_empty() { 20 } else { 50 }) {
            let (name, params, _) = pick(&mut self.rng, &callees);
            applied(&name, &self.exprs(&params, scope, depth - 1))
        } else {
            let is_second = if sort == Bool { self.rng.bool() } else { depth > 0 && self.chance(85) };
            let (ctor, fields) = constructors(sort)[usize::from(is_second)];
            applied(ctor, &self.exprs(fields, scope, depth.saturating_sub(1)))
        }
    }

    fn formula(&mut self, scope: &[(String, Sort)], depth: usize) -> String {
        let (name, sort) = pick(&mut self.rng, scope);
        match self.rng.u32(..12) {
            0..=2 if depth > 0 => {
                let connective = pick(&mut self.rng, &["and", "and", "or", "imp"]);
                format!(
                    "({} {connective} {})",
                    self.formula(scope, depth - 1),
                    self.formula(scope, depth - 1)
                )
            }
            3 => format!("not {} == {}", self.expr(sort, scope, 2), self.expr(sort, scope, 2)),
            4 => self.expr(Bool, scope, 2),
            _ => pick(
                &mut self.rng,
                match sort {
                    Nat => &["isNat(#)", "le(#, S(S(S(S(S(Z))))))"][..],
                    List => &[
                        "isNats(#)",
                        "sorted(#)",
                        "evenLength(#)",
                        "above(S(Z), #)",
                        "le(length(#), S(S(S(S(S(Z))))))",
                    ],
                    Tree => &["leans(#)", "le(height(#), S(S(S(S(Z)))))"],
                    Bool => &["(# or # == False)"],
                },
            )
            .replace('#', &name),
        }
    }

    fn command(&mut self, first: usize) -> String {
        let (name, params, result) = pick(&mut self.rng, &self.functions[first..]);
        let call = applied(&name, &self.exprs(&params, &[], 4));
        match self.rng.u32(..8) {
            0 => format!("check not {call} == {}\n", self.expr(result, &[], 2)),
            _ => format!("print {call}\n"),
        }
    }
}
