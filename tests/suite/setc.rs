//! SetC's sets, against a model in which a set is a plain list.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use fastrand::Rng;

use crate::support::{Folder, assert_behaves, seeds};

const VARIABLES: usize = 4;

#[derive(Clone)]
enum Member {
    Number(f64),
    Set(Vec<Member>),
}

impl PartialEq for Member {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a == b,
            (Self::Set(a), Self::Set(b)) => a.len() == b.len() && a.iter().all(|member| b.contains(member)),
            _ => false,
        }
    }
}

impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Set(members) => {
                write!(f, "{{{}}}", members.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

type Set = Rc<RefCell<Vec<Member>>>;

fn add(set: &Set, member: Member) {
    if !set.borrow().contains(&member) {
        set.borrow_mut().push(member);
    }
}

fn remove(set: &Set, member: &Member) {
    set.borrow_mut().retain(|other| other != member);
}

/// Writes a program and works out its output, one statement at a time.
struct Script {
    rng: Rng,
    sets: [Set; VARIABLES],
    program: String,
    output: String,
}

impl Script {
    fn copy(&self, index: usize) -> Member {
        Member::Set(self.sets[index].borrow().clone())
    }

    /// A value, as source and as a member.
    fn value(&mut self) -> (String, Member) {
        let (index, number) = (self.rng.usize(..VARIABLES), f64::from(self.rng.i32(-3..40)));
        match self.rng.u8(..8) {
            0..=2 if self.copy(index).to_string().len() < 200 => (format!("s{index}"), self.copy(index)),
            3 => (format!("{:.1}", number / 2.0), Member::Number(number / 2.0)),
            4 => ("EMPTY".into(), Member::Set(Vec::new())),
            _ => (number.to_string(), Member::Number(number)),
        }
    }

    fn statement(&mut self) -> String {
        let (a, b) = (self.rng.usize(..VARIABLES), self.rng.usize(..VARIABLES));
        let (set, other, (text, member)) = (self.sets[a].clone(), self.sets[b].clone(), self.value());
        let snapshot = set.borrow().clone();
        match self.rng.u8(..16) {
            0..=3 => {
                add(&set, member);
                format!("add({text} in s{a});")
            }
            4 | 5 => {
                remove(&set, &member);
                format!("remove({text} in s{a});")
            }
            6 if self.rng.bool() => {
                self.sets[a] = other;
                format!("s{a} = s{b};")
            }
            6 => {
                self.sets[a] = Set::default();
                format!("s{a} = EMPTY;")
            }
            7 => {
                let end = self.rng.i32(0..70);
                (0..end).for_each(|number| add(&set, Member::Number(number.into())));
                format!("for (i = 0; i < {end}; i += 1) add(i in s{a});")
            }
            8 => {
                snapshot
                    .iter()
                    .filter(|&visited| *visited != member)
                    .for_each(|visited| remove(&other, visited));
                format!("s = add({text} in EMPTY); forall (x in s{a}) if (!(x in s)) remove(x in s{b});")
            }
            9 if snapshot.len() < 60 => {
                let numbers = snapshot.iter().filter_map(|visited| {
                    if let Member::Number(number) = *visited { Some(number) } else { None }
                });
                numbers.for_each(|number| add(&other, Member::Number(number + 7.0)));
                format!("forall (x in s{a}) if (!is_set(x)) add(x + 7 in s{b});")
            }
            10 | 11 if !snapshot.is_empty() => {
                // The oldest member goes last; a set that is handed out may change without harm.
                remove(&set, &snapshot[0]);
                add(&set, snapshot[0].clone());
                format!("exists(e in s{a}); add(e in remove(e in s{a})); if (is_set(e)) add(99 in e);")
            }
            12 => {
                self.output += &format!(
                    "{}{}\n",
                    u8::from(snapshot.contains(&member)),
                    u8::from(self.copy(a) == self.copy(b))
                );
                format!("write({text} in s{a}); writeln(s{a} == s{b});")
            }
            _ => {
                self.output += &format!("{}\n", self.copy(a));
                format!("writeln(s{a});")
            }
        }
    }
}

#[test]
fn generated_programs_agree_with_a_list() {
    for seed in seeds(6) {
        let mut script = Script {
            rng: Rng::with_seed(seed),
            sets: Default::default(),
            program: String::new(),
            output: String::new(),
        };
        let mut calls = String::new();
        for part in 0..10 {
            let body: Vec<String> = (0..25).map(|_| script.statement()).collect();
            script.program += &format!("int part{part}() {{\n{}\n}}\n", body.join("\n"));
            calls += &format!("part{part}(); ");
        }
        let program =
            format!("set s0, s1, s2, s3, s; elem e; int i;\n{}int main() {{ {calls}}}", script.program);
        let flags: &[&str] = if seed % 2 == 0 { &[] } else { &["-O0", "--check-memory"] };
        assert_behaves(seed, "setc", &program, flags, &(0, script.output));
    }
}

#[test]
fn deep_and_much_shared_sets_are_compared_written_and_freed() {
    let program = "
        set nest(int depth) { set s; for (; depth; depth -= 1) s = add(s in EMPTY); return s; }
        set ordinal(int n) { set s; for (; n; n -= 1) add(s in s); return s; }
        int main() { write(nest(100000) == nest(100000)); write(ordinal(200) == ordinal(200)); write(nest(100000)); }";
    let expected = format!("11{}{}", "{".repeat(100_001), "}".repeat(100_001));
    Folder::with("p.setc", program).run(&["run", "--check-memory", "p.setc"]).gives(0, &expected);
}

#[test]
fn a_students_extension_points_to_the_language() {
    for name in ["p.c", "p.txt"] {
        let folder = Folder::with(name, "int main() { return 263; }");
        folder.run(&["run", name]).gives(2, "").says("--lang setc");
        folder.run(&["run", "--lang", "setc", name]).gives(7, "");
    }
}

#[test]
fn generated_programs_agree_with_the_model() {
    crate::random::agrees_with_the_model("setc", 8, 0, &[]);
    crate::random::agrees_with_the_model("setc", 2, 1_000_000, &["--check-memory"]);
}
