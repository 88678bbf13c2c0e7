//! `avac refute`, beyond its goldens.

use crate::support::Folder;

#[test]
fn every_planted_bug_is_found_and_replays() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/bench/refute")).unwrap() {
        let program = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let found = Folder::with("p.ava", &program).run(&["refute", "--time", "120", "p.ava"]);
        let line = found.exits(1).says("this is false").stdout.lines().next().unwrap();
        let verdict = line.split_once("  -- ").unwrap().1;
        Folder::with("p.ava", format!("{program}{line}"))
            .run(&["run", "-O0", "p.ava"])
            .gives(1, &format!("{verdict}\n"));
    }
}

#[test]
fn a_correct_program_is_not_blamed_and_not_proved() {
    let folder = Folder::with("p.ava", include_str!("../../../examples/sort.ava"));
    let ran = folder.run(&["refute", "--time", "0.5", "p.ava"]);
    ran.gives(0, "")
        .says("insert: no counterexample found")
        .says("sort: no counterexample found")
        .says("`place`");
    folder.run(&["refute", "--function", "place", "p.ava"]).exits(1).prints("failed");
    folder.run(&["refute", "--function", "isnert", "p.ava"]).gives(2, "").says("did you mean `insert`");
}

#[test]
fn a_precondition_on_shape_does_not_make_the_search_look_at_everything() {
    let program = "fun both True, b -> b
        fun isTree Leaf -> True   Fork(a, b, c) -> both(isTree(a), both(isTree(b), isTree(c)))
        fun left Fork(a, _, _) -> a   Leaf -> Leaf
        fun far t -> left(left(left(left(left(t)))))
        fun isLeaf Leaf -> True
        fun shallow : t -> r  ? isTree(t)  ! isLeaf(r)   t -> far(far(far(far(far(far(t))))))";
    let ran = Folder::with("p.ava", program).run(&["refute", "p.ava"]);
    assert_eq!(ran.exits(1).stdout.matches("Fork").count(), 31);
}

#[test]
fn what_is_found_in_generated_programs_fails_in_the_model_too() {
    let mut finds = 0;
    for seed in crate::support::seeds(6) {
        let program = super::generated(seed, true);
        let functions =
            &program[..program.find("\nprint").into_iter().chain(program.find("\ncheck")).min().unwrap()];
        for line in Folder::with("p.ava", functions).run(&["refute", "--time", "0.3", "p.ava"]).stdout.lines()
        {
            let (command, verdict) = line.split_once("  -- ").unwrap();
            let replayed = super::model::Program::parse(&format!("{functions}\n{command}")).run(true);
            assert!(
                replayed.is_none_or(|replayed| replayed == (1, format!("{verdict}\n"))),
                "seed {seed}: {line}"
            );
            finds += 1;
        }
    }
    assert!(finds > 0);
}
