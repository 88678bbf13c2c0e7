//! Costs that must stay in step with the job, as seen in code size and under a memory bound.

use crate::support::{Folder, Ran, Run};

fn within(bound: &str, folder: &Folder, arguments: &[&str]) -> Ran {
    folder.avac(arguments).env("AVAC_MAX_MEMORY", bound).ran()
}

#[test]
fn nested_closures_that_capture_everything_take_linear_code() {
    let statements = |depth: usize| {
        let opens: String = (0..depth).map(|level| format!("with {level} (\\x{level} -> ")).collect();
        let sum: String = (0..depth).map(|level| format!(" + x{level}")).collect();
        let program = format!(
            "def with n k u = k n u\ndef main = unsafePrintInt ({opens}\\u -> u{sum}{} 0)",
            ")".repeat(depth)
        );
        let folder = Folder::with("p.fl", program);
        folder.run(&["run", "--check-memory", "p.fl"]).gives(0, &(0..depth).sum::<usize>().to_string());
        folder.run(&["emit", "p.fl"]).stdout.matches(';').count()
    };
    assert!(statements(150) < 3 * statements(50));
}

#[test]
fn a_long_function_is_compiled_in_parts_that_share_its_variables() {
    let line = |number: usize| {
        format!(
            "set s{number}; add({number} in s{number}); n += {number} in s{number}; if (n == stop) return n;\n"
        )
    };
    let lines: String = (0..150).map(line).collect();
    let program = format!(
        "int f(int stop) {{ int n; {lines} write(s0); }} int main() {{ write(f(99)); write(f(-1)); }}"
    );
    let folder = Folder::with("p.setc", program);
    folder.run(&["run", "--check-memory", "p.setc"]).gives(0, "99{0}0");
    let code = folder.run(&["emit", "p.setc"]).stdout;
    assert!(code.split("AVAC_PART").all(|part| part.lines().count() < 1000) && code.lines().count() > 1000);
}

#[test]
fn a_block_that_is_never_entered_costs_no_memory() {
    for block in [
        "int[900000] a; proc set() { @ a[5] = a[5] + 1 } && call set(); write a[5]",
        "int[7000] a && read a[n]; write a[n]",
    ] {
        let program = format!(
            "{{ proc p(int n) {{ if n > 0 {{ call p(n - 1); write \"\" }} else {{ {block} }} }} && call p(20000) }}"
        );
        let folder = Folder::with("p.tiny", program);
        folder.shell("echo 1 | AVAC_MAX_MEMORY=32M $AVAC run -O0 p.tiny").gives(0, "1");
    }
}

#[test]
fn exploring_pays_for_what_a_step_touches_and_not_for_the_stack() {
    let deep = "int g; int f(int n) { int r; if (n > 0) { g = n; r = f(n - 1) + 1; } return r; } void main() { g = f(30000); }";
    within("64M", &Folder::with("p.cabs", deep), &["explore", "p.cabs"]).gives(0, "g = 30000\n");
    let wide = "int g; void put(int a[500000], int i) { a[i] = g + i; }
                void main() { int a[500000]; int i; while (i < 20000) { put(a, i); i = i + 1; } g = a[19999] + a[7]; }";
    within("64M", &Folder::with("p.cabs", wide), &["explore", "p.cabs"]).gives(0, "g = 20006\n");
}
