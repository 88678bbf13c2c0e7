//! Small programs that always end and never fail, and whose arrays are shared or nearly so, which is what the
//! explorer's reductions must tell apart. Their names are awkward for ABS.

use fastrand::Rng;

use crate::support::pick;

pub fn program(seed: u64) -> String {
    let mut generator = Generator { rng: Rng::with_seed(seed), names: 0, accesses: 1, may_call: false };
    let helper = format!("{} return {};", generator.stmt(1), generator.int(1));
    generator.may_call = true;
    let [first, second] = [3, 2].map(|accesses| generator.body(accesses));
    let workers = ["run", pick(&mut generator.rng, &["run", "Other"])];
    format!(
        "int class; int Total; bool globalval; int grid[1][2];
         int helper(int n, int a[2]) {{ {helper} }}
         int deep(int n, int mine[2]) {{ int own[2]; own[0] = n; if (n > 0) {{ mine[1] = deep(n - 1, own) + mine[0]; }} else {{ mine[0] = Total + 1; }} return (own[0] + own[1]) + mine[0]; }}
         void run(int n, int a[2]) {{ {first} }}
         void Other(int n, int a[2]) {{ int own[2]; own[1] = n; n = {}; {second} Total = own[1] + own[0]; }}
         int main() {{ int n; int a[2]; thread {}(1, a); thread {}({}, a); {} grid[0][1] = a[0]; return 0; }}\n",
        pick(&mut generator.rng, &["own[1] + 1", "deep(n, own)"]),
        workers[0],
        workers[1],
        generator.rng.u8(1..3),
        generator.body(1)
    )
}

struct Generator {
    rng: Rng,
    names: usize,
    /// How many more shared places the current function may mention, so that a naive search stays small.
    accesses: usize,
    may_call: bool,
}

impl Generator {
    fn body(&mut self, accesses: usize) -> String {
        self.accesses = accesses;
        (0..3).map(|_| self.stmt(2)).collect::<Vec<_>>().join(" ")
    }

    fn may_share(&mut self) -> bool {
        self.accesses.checked_sub(1).map(|left| self.accesses = left).is_some()
    }

    fn place(&mut self) -> String {
        let shared =
            pick(&mut self.rng, &["class", "class", "Total", "a[0]", "a[(n * n) % 2]", "grid[0][0]"]);
        if self.rng.u8(..4) > 0 && self.may_share() { shared } else { "n" }.into()
    }

    fn int(&mut self, depth: usize) -> String {
        match self.rng.u8(..8) {
            0..=2 if depth > 0 => format!(
                "({} {} {})",
                self.int(depth - 1),
                pick(&mut self.rng, &["+", "-", "*"]),
                self.int(depth - 1)
            ),
            3 if depth > 0 => {
                format!("({} {} (0 - 2))", self.int(depth - 1), pick(&mut self.rng, &["/", "%"]))
            }
            4 if self.may_call && self.may_share() => "helper(n, a)".into(),
            5 => self.rng.u8(1..6).to_string(),
            _ => self.place(),
        }
    }

    fn condition(&mut self) -> String {
        let comparison =
            format!("({} {} {})", self.int(0), pick(&mut self.rng, &["<", "==", ">="]), self.int(0));
        if self.rng.u8(..4) == 0 && self.may_share() {
            format!("({comparison} {} globalval)", pick(&mut self.rng, &["&&", "||", "!="]))
        } else {
            comparison
        }
    }

    fn stmt(&mut self, depth: usize) -> String {
        self.names += 1;
        let turns = format!("aux_var_{}", self.names);
        match self.rng.u8(..10) {
            0 | 1 if depth > 0 => format!(
                "if ({}) {{ {} }} else {{ {} }}",
                self.condition(),
                self.stmt(depth - 1),
                self.stmt(0)
            ),
            2 if depth > 1 && self.may_share() => {
                format!(
                    "int {turns}; while (({turns} < 2) && {}) {{ {turns} = {turns} + 1; n = n + 1; }}",
                    self.condition()
                )
            }
            3 if self.may_share() => format!("globalval = {};", self.condition()),
            _ => format!("{} = {} + 1;", self.place(), self.int(1)),
        }
    }
}
