//! What beginners write. Each mistake gets one error, whose words lead to the cure.

use crate::support::Folder;

/// Each row is a program with `«wrong¦right»` in it, and a part of the message.
fn are_explained(extension: &str, rows: &[(&str, &str)]) {
    assert!(rows.len() >= 10);
    let name = format!("p.{extension}");
    for (template, advice) in rows {
        let version = |side: usize| -> String {
            let parts = template.split(['«', '»']).enumerate();
            parts
                .map(|(index, part)| if index % 2 == 0 { part } else { part.split('¦').nth(side).unwrap() })
                .collect()
        };
        let ran = Folder::with(&name, version(0)).run(&["check", &name]);
        ran.exits(2).says(advice);
        assert_eq!(ran.stderr.matches(": error: ").count(), 1, "{}", ran.stderr);
        Folder::with(&name, version(1)).run(&["check", &name]).exits(0);
    }
}

#[test]
fn in_avalancha() {
    are_explained(
        "ava",
        &[
            ("fun id x -> x\n«¦print »id(A)", "a command starts with `print`"),
            ("fun add«(x, y)¦»\n  Zero, y -> y", "the name stands alone"),
            ("fun add\n  «add(Zero, y)¦Zero, y» -> y", "does not repeat its function's name"),
            ("fun pred\n  «suc¦Suc»(n) -> n", "a constructor starts with a capital"),
            ("fun add\n  Zero«¦,» y -> y", "`pattern, pattern -> result`"),
            ("fun id\n  x «=¦->» x", "`pattern -> result`"),
            ("print Suc(«1¦Zero»)", "write them with constructors"),
            ("fun id x -> x\nprint id« A¦(A)»", "arguments stand in parentheses"),
            ("print«(A)¦ A»", "write `print f(x)`"),
            ("«print¦check» A == A", "only after `check`"),
            ("check «A != B¦not A == B»", "`not a == b`"),
            ("fun f\n  «x -> if x then A else B¦True -> A»", "no `if`"),
            ("«//¦--» nothing\nprint A", "a comment starts with `--`"),
            ("print «[A]¦Cons(A, Nil)»", "write a list with constructors"),
            ("print A«;¦»", "delete it"),
        ],
    );
}

#[test]
fn in_flecha() {
    are_explained(
        "fl",
        &[
            ("«¦def »main = 1", "such as `def main"),
            ("def f x y = x\ndef main = f«(1, 2)¦ 1 2»", "separated by spaces"),
            ("def f x = if x then 1«¦ else 2»", "needs an `else`"),
            ("def f x = if x then 1 «else if¦elif» x then 2 else 3", "write `elif`"),
            ("def f x = case x «of ¦»| Nil -> 1", "the branches follow at once"),
            ("def f x = case x | «0¦Int» -> 1", "starts with a constructor"),
            ("def f x = case x | Cons a «(Cons b c)¦b» -> 1", "another `case`"),
            ("def f«(x, y)¦ x y» = 1", "`def name parameters = body`"),
            ("def f «0¦n» = 1", "a parameter is a plain name"),
            ("def main = «print¦unsafePrintInt» 1", "`unsafePrintInt`"),
            ("def main = «true¦True»", "`True` and `False`"),
            ("def «Main¦main» = 1", "lower-case letter"),
            ("def main = «[1]¦Cons 1 Nil»", "a list is `Cons"),
            ("def f x = if x «=¦==» 1 then 1 else 2", "a comparison is `==`"),
            ("def main = «¦\\»x -> x", "a lambda with"),
        ],
    );
}

#[test]
fn in_tiny() {
    are_explained(
        "tiny",
        &[
            ("«¦{ »write 1«¦ }»", "a program is one block"),
            ("{ int x && «¦@ »x = 1 }", "starts with `@`"),
            ("{ int x && @ x «:=¦=» 1 }", "`@ x = 1`"),
            ("{ int x &&«;¦» write x }", "delete this `;`"),
            ("{ int x«;¦ &&» @ x = 1 }", "followed by `&&`, not by `;`"),
            ("{ int x && if x «=¦==» 1 { } }", "a comparison is `==`"),
            ("{ write 1«;¦» }", "none before `}`"),
            ("{ if true «then ¦»{ nl } }", "follows at once"),
            ("{ if true «nl¦{ nl }» }", "stands in braces"),
            ("{ int x« = 1¦» && nl }", "a declaration has no value"),
            ("{ int a«,¦; int» b && nl }", "one name"),
            ("{ int« a[3]¦[3] a» && nl }", "`int[10] a`"),
            ("{ write 1«,¦; write» 2 }", "one value"),
            ("{ proc p() { } && call p«¦()» }", "`call p()`"),
            ("{ int n && write n«-1¦ - 1» }", "with spaces"),
            ("{ int i && «for i = 1 to 3¦while i < 3» { nl } }", "no `for`"),
            ("{ proc p(int n) { «return¦write» n } && nl }", "by reference"),
        ],
    );
}

#[test]
fn in_setc() {
    are_explained(
        "setc",
        &[
            ("int main() {\n  write(1)«¦;»\n  return 0;\n}", "a `;` is missing"),
            ("«¦int f() { } »int main() { f(); }« int f() { }¦»", "above its first use"),
            ("int main() { set s; «for¦forall» (x in s) write(x); }", "to visit a set"),
            ("«void¦int» main() { }", "there is no `void`"),
            ("int main() { int x« =¦; x =» 1; }", "no initialisers"),
            ("int main() { «while (1)¦for (; 1;)» { } }", "no `while`"),
            ("int main() { int x; x«++¦ += 1»; }", "`x += 1`"),
            ("int main() { set s; s = «{1}¦add(1 in EMPTY)»; }", "starts as `EMPTY`"),
            ("int main() { set s; add(1«,¦ in» s); }", "`add(x in s)`"),
            ("int main() { write(\"a\"«, ¦); write(»1); }", "one argument"),
            ("int main() { return«¦ 0»; }", "`return 0;`"),
            ("int main() { set s; forall «x in s¦(x in s)» write(x); }", "`forall (x in s)`"),
            ("int main() { «printf¦write»(1); }", "`write`"),
            ("«#include <stdio.h>¦»\nint main() { }", "no preprocessor"),
            ("«¦int »main() { }", "starts with its type"),
        ],
    );
}

#[test]
fn in_cabs() {
    are_explained(
        "cabs",
        &[
            ("int x;\nvoid main() {\n  x = 1«¦;»\n  x = 2;\n}", "a `;` is missing"),
            ("int x« = 0¦»; void main() { }", "no initialiser"),
            ("int x; void main() { x«++¦ = x + 1»; }", "`x = x + 1`"),
            ("int i; void main() { «for (i = 0; i < 3; i = i + 1)¦while (i < 3)» { } }", "no `for`"),
            ("int x; void main() { «printf(\"hi\")¦x = 1»; }", "no printing"),
            ("int x; void main() { «print(x)¦x = 1»; }", "no printing"),
            ("void main(«void¦») { }", "write `()`"),
            ("int main() { «¦return 0; »}", "ends with `return`"),
            ("int x; void main() { if (true) «x = 1;¦{ x = 1; }» }", "braces are compulsory"),
            ("int x; void main() { if «x < 1¦(x < 1)» { } }", "in parentheses"),
            ("void f() { } void main() { thread f«¦()»; }", "`thread f();`"),
            ("«float¦int» x; void main() { }", "the only types"),
            ("void f(int a[«¦2»]) { } void main() { }", "`int a[10]`"),
            ("«//¦#» nothing\nvoid main() { }", "starts with `#`"),
        ],
    );
}

/// Four units, each of which has a mistake that the seed picks, or none.
#[test]
fn every_syntax_error_is_told_once() {
    let languages: [(&str, &str, &[&str], &str); 5] = [
        (
            "ava",
            "fun f\n",
            &[
                "  A, x -> P(x, x)",
                "  A, x P(x, x)",
                "  A, x -> P(x,, x)",
                "  A(, x -> x",
                "  A, x -> P(x))",
                "  A, x -> $",
            ],
            "",
        ),
        (
            "fl",
            "",
            &[
                "def f x = x + 1",
                "def f x = x + * 1",
                "def f x = (x))",
                "def f x = if x then 1 2 elif else",
                "def f = \\x 1",
                "def 1 = 2",
                "def f x = if x 1 else 0",
            ],
            "",
        ),
        (
            "tiny",
            "{ int x &&\n",
            &["@ x = 1;", "x = 1;", "@ x = (1 + ;", "if x { write };", "call (x);", "write 1 2;"],
            "nl }",
        ),
        (
            "setc",
            "int main() {\n",
            &["x = 1;", "x = ;", "if (x { x = 1; }", "int y = 1;", "write(1, 2);", "x = (1));"],
            "}",
        ),
        (
            "cabs",
            "void main() {\n",
            &["x = 1;", "x = ;", "if (x { x = 1; }", "int y = 1;", "thread 1;", "x[1 = 2;"],
            "}",
        ),
    ];
    for seed in crate::support::seeds(30) {
        let mut rng = fastrand::Rng::with_seed(seed);
        for (extension, start, units, end) in languages {
            let picks: Vec<usize> = (0..4).map(|_| rng.usize(..units.len())).chain([1]).collect();
            let lines: String = picks.iter().map(|&pick| format!("{}\n", units[pick])).collect();
            let (name, program) = (format!("p.{extension}"), format!("{start}{lines}{end}"));
            let ran = Folder::with(&name, &program).run(&["check", &name]);
            let errors = ran.exits(2).stderr.lines().filter(|line| line.contains(": error: "));
            let told: Vec<usize> =
                errors.map(|line| line.split(':').nth(1).unwrap().parse().unwrap()).collect();
            let broken = picks.iter().zip(start.lines().count() + 1..).filter(|(pick, _)| **pick > 0);
            assert_eq!(told, broken.map(|(_, line)| line).collect::<Vec<_>>(), "{program}\n{}", ran.stderr);
        }
    }
}

#[test]
fn an_open_bracket_hides_no_error_of_the_next_definition() {
    let ran = Folder::with("p.fl", "def f x = (x\ndef g x = if x 1 else 0").run(&["check", "p.fl"]);
    ran.says("p.fl:2:1: error").says("p.fl:2:18: error");
}

#[test]
fn the_judge_sees_only_the_first_syntax_error() {
    let folder = Folder::with("one.in", "a\n{ write ; nl }\n$$\n");
    folder.write("two.in", "a\n{ write ; write ; # }\n$$\n");
    let [one, two] = ["one.in", "two.in"].map(|name| folder.run(&["check", "--judge", name]));
    one.gives(2, "ERROR_SINTACTICO\n");
    two.gives(2, "ERROR_SINTACTICO\n");
}
