//! `avac emit --to handout`.

use crate::random::Generated;
use crate::support::{AVAC, Folder, seeds};

#[test]
fn the_handouts_scheme_agrees_with_avac_and_leaks_nothing() {
    for seed in seeds(3) {
        let Generated { folder, name } = Generated::new("avalancha", seed, 1000);
        let ours = folder.run(&["run", "--evaluate", &name]);
        let build = "g++ -std=c++11 -fsanitize=address,undefined -fno-sanitize-recover=all p.cpp -o p";
        folder.shell(&format!("$AVAC emit --to handout {name} > p.cpp && {build}")).exits(0);
        // A failure ends the program at once, with terms in use.
        let options = format!("ASAN_OPTIONS=exitcode=99:detect_leaks={}", u8::from(ours.status == Some(0)));
        folder.shell(&format!("{options} ./p")).gives(ours.status.unwrap(), &ours.stdout);
    }
}

#[test]
fn a_result_outlives_its_call_and_a_missing_child_is_not_read() {
    let program = "fun second : _ -> y  ! not y == C   Pair(_, b) -> b
                   print second(Pair(A, Box(B)))   print second(Pair(A))";
    let folder = Folder::with("p.ava", program);
    let emitted = folder.run(&["emit", "--to", "handout", "p.ava"]);
    for name in ["struct Term", "incref(", "decref(", "printTerm(", "eqTerms(", "f_0(", "pre_0(", "post_0("] {
        emitted.prints(name);
    }
    folder.write("p.cpp", &emitted.stdout);
    folder.shell("g++ -Wall -Werror -fsanitize=address p.cpp && ./a.out").gives(0, "Box(B)\nFalse\n");
    folder.write("p.expected", "Box(B)\nFalse\n");
    let with = format!("'{AVAC}' emit --to handout {{}}");
    folder.run(&["test", "--with", &with, "--emits-cpp", "p.ava"]).gives(0, "1 passed, 0 failed\n");
}

#[test]
fn the_other_languages_have_no_handout() {
    Folder::with("p.fl", "def a = 1").run(&["emit", "--to", "handout", "p.fl"]).gives(2, "").says("Flecha");
}
