//! The emitted C++ reads as if it had been written, and means the same whatever the source's names.

use std::collections::BTreeSet;

use crate::support::Folder;

#[test]
fn emitted_code_shows_source_names_and_includes_no_standard_header() {
    let ran = Folder::with("p.ava", "fun twice x -> Pair(x, x)\nprint twice(A)")
        .run(&["emit", "--to", "cpp", "p.ava"]);
    assert!(!ran.prints("f_twice(").stdout.contains("#include <"));
}

#[test]
fn temporaries_are_folded_where_the_order_cannot_change() {
    let folder = Folder::with("p.tiny", "{ int i && while i < 250 { @ i = i + 1 }; write i + (i = 5) }");
    let code = folder.run(&["emit", "p.tiny"]);
    code.prints("  while (i < 250) {\n    i = add(i, 1);\n  }\n").prints(" = i;\n  i = 5;\n");
    folder.run(&["run", "p.tiny"]).gives(0, "255");

    let program = "int n; int next() { write(n += 1); return n; }
                   int main() { write(next() - next()); write(n * 10 + next()); write(next() * 10 + n); }";
    Folder::with("p.setc", program).run(&["run", "p.setc"]).gives(0, "12-1323444");
}

#[test]
fn a_loop_assigns_its_own_parameters_and_is_headed_by_its_source() {
    let program = "fun turn : steps, a, b -> _ -- swaps \\
                     Nil, a, b -> Pair(a, b)
                     Cons(_, rest), a, b -> turn(rest, Box(b), a)
                   fun wrap  Nil -> Nil   Cons(x, rest) -> Cons(Pair(x, A), wrap(rest))
                   print turn(wrap(Cons(A, Cons(A, Cons(A, Nil)))), A, B)";
    let folder = Folder::with("p.ava", program);
    let code = folder.run(&["emit", "--check-memory", "p.ava"]);
    code.prints(
        "// Line 1: fun turn : steps, a, b -> _ -- swaps\nOwned f_turn(Borrowed steps, Owned a, Owned b) {",
    );
    code.prints("steps = rest;").prints("make(Cons, reuse(Pair, cell, x, A), unknown);");
    folder.run(&["run", "p.ava"]).gives(0, "Pair(Box(Box(B)), Box(A))\n");
}

/// Each word of the runtime's headers, and of the C++ for the goldens of these languages.
fn words_of_cpp(languages: &str) -> BTreeSet<String> {
    let root = env!("CARGO_MANIFEST_DIR");
    let emit_all =
        format!("for source in {languages}; do $AVAC emit $source; AVAC_SHRINK=1 $AVAC emit $source; done");
    let text =
        Folder::new().shell(&format!("cd '{root}'; cat cpp-runtime/*/*.h; cd golden; {emit_all}")).stdout;
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    words
        .filter(|word| word.starts_with(|first: char| first.is_ascii_alphabetic()))
        .map(String::from)
        .collect()
}

/// Each golden is given variables or constructors of all those names, which hide what they may.
#[test]
fn no_name_of_the_source_captures_one_of_the_cpp() {
    let keywords = "int float elem set EMPTY if else for forall return read write writeln in is_set add remove exists real bool \
                    string and or not null true false proc while struct new delete nl type call void thread def then elif case let fun \
                    check print imp main";
    let is_free = |word: &String, source: &str| {
        !keywords.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(word))
            && !source
                .split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
                .any(|used| used == word)
    };
    let words = words_of_cpp("*/*.ava */*/*.ava */*.fl */*.tiny */*.setc */*.cabs");
    for golden in [
        "tiny/pointers.tiny",
        "tiny/nested_procedures.tiny",
        "setc/sets.setc",
        "cabs/taking_turns.cabs",
        "avalancha/contracts_that_hold.ava",
        "flecha/application.fl",
    ] {
        let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("golden").join(golden);
        let source = std::fs::read_to_string(&path).unwrap();
        let free = || words.iter().filter(|word| is_free(word, &source));
        let declarations: String = free().map(|word| format!("int {word}; ")).collect();
        let structures = free().filter(|word| word.starts_with(char::is_uppercase));
        let program = match golden.rsplit('.').next().unwrap() {
            "tiny" => format!("{{ {declarations} int last_ &&\n{source} }}"),
            "ava" => format!(
                "fun unused_ {}\n{source}check not unused_(A) == B",
                structures.map(|name| format!("{name}(x) -> {name}(x, x) ")).collect::<String>()
            ),
            "fl" => format!(
                "def unused_ = {}Nil\n{source}",
                structures.map(|name| format!("Pair {name} unsafePrintInt; ")).collect::<String>()
            ),
            _ => format!("{source}{declarations}"),
        };
        let name = path.file_name().unwrap().to_str().unwrap();
        let expected = std::fs::read_to_string(path.with_extension("expected")).unwrap();
        let line = format!("$AVAC emit --standalone -O0 {name} > p.cpp && ${{CXX:-c++}} p.cpp && ./a.out");
        assert!(Folder::with(name, program).shell(&line).exits(0).stdout.starts_with(&expected), "{golden}");
    }
}

#[test]
fn variables_may_have_the_names_that_functional_code_uses() {
    let words = words_of_cpp("*/*.ava */*/*.ava */*.fl");
    let is_keyword =
        |word: &&String| "def if then elif else case let in".split(' ').any(|keyword| keyword == *word);
    let names: Vec<&str> = words
        .iter()
        .filter(|word| word.starts_with(char::is_lowercase) && !is_keyword(word))
        .map(String::as_str)
        .collect();
    let body = "case xs_ | Cons x_ r_ -> (unsafePrintChar 'a'; unsafePrintInt (- x_ * 2 / 1 % 9 + 1 - 1); Cons (k_ x_) (# r_ k_ @)) \
                | Nil -> (if (k_ == k_) && (1 < k_ 2) then Nil else k_ (Box xs_)) | Int -> k_ 1 | Char -> Nil | Closure -> Nil";
    let mut program = String::new();
    for (index, chunk) in names.chunks(200).enumerate() {
        let (name, params) = (format!("g{index}_"), chunk.join(" "));
        program +=
            &format!("def {name} xs_ k_ {params} = {}\n", body.replace('#', &name).replace('@', &params));
        program += &format!("def use{index}_ = {name} ((\\y_ -> y_) 'c') Box{}\n", " 0".repeat(chunk.len()));
    }
    Folder::with("p.fl", program).run(&["run", "-O0", "p.fl"]).gives(0, "");
}
