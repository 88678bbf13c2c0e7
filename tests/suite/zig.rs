//! How avac finds and calls zig. A script stands in for it here; `.ci/platforms` has the real one.

use crate::support::Folder;

/// Notes each call, and passes it on to the machine's own tools without the flags that only zig has.
const STAND_IN: &str = r#"
echo "$@" >> "$LOG"; PATH=$TOOLS; tool=$1; shift
[ "$tool" = ar ] && exec ar "$@"
for flag; do shift; case $flag in --target=*|-mcpu=*) ;; *) set -- "$@" "$flag" ;; esac; done
exec c++ "$@" -O0"#;

/// A Python environment with avac and zig in it.
fn environment() -> Folder {
    let folder = Folder::with("p.ava", "print A");
    folder.script("venv/lib/python3.12/site-packages/ziglang/zig", STAND_IN);
    folder.shell("mkdir venv/bin && cp $AVAC venv/bin/avac && ln -s venv/bin/avac link").exits(0);
    folder
}

const SETTINGS: &str = "unset CXX; export LOG=$PWD/log TOOLS=$PATH AVAC_CACHE_DIR=cache; : > log;";

#[test]
fn zig_beside_avac_serves_when_the_machine_has_no_compiler() {
    let folder = environment();
    folder.shell(&format!("{SETTINGS} ./link run p.ava")).gives(0, "A\n");
    assert_eq!(folder.read("log"), "", "the machine's compiler comes first");
    folder.shell(&format!("{SETTINGS} PATH= ./link run p.ava")).gives(0, "A\n");
    assert!(folder.read("log").starts_with("cc ") && folder.read("log").contains("\nar crs"));
    folder.shell(&format!("{SETTINGS} PATH= ./link run --check-memory p.ava")).gives(4, "").says("needs g++");
}

#[test]
fn each_target_has_its_own_build_and_windows_gets_its_suffix() {
    let folder = environment();
    let calls_of = |target: &str| {
        folder.shell(&format!("{SETTINGS} ./link build --target {target} p.ava")).exits(0);
        folder.read("log")
    };
    assert!(calls_of("aarch64-linux").contains("--target=aarch64-linux-musl") && folder.path("p").exists());
    assert!(
        calls_of("x86_64-windows").contains("--target=x86_64-windows-gnu") && folder.path("p.exe").exists()
    );
    assert_eq!(calls_of("aarch64-linux"), "");
}

#[test]
fn a_target_needs_zig_and_a_known_name() {
    let folder = Folder::with("p.ava", "print A");
    folder.shell("PATH= $AVAC build --target x86_64-linux p.ava").gives(4, "").says("--target needs zig");
    folder.run(&["build", "--target", "vax", "p.ava"]).gives(2, "").says("aarch64-macos");
}

#[test]
fn zigs_slow_first_build_is_not_a_cases_time() {
    let folder = environment();
    folder.write("p.expected", "A\n");
    folder.script(
        "venv/lib/python3.12/site-packages/ziglang/zig",
        &format!("[ -s $LOG ] || PATH=$TOOLS sleep 9\n{STAND_IN}"),
    );
    folder.shell(&format!("{SETTINGS} PATH= ./link test --timeout 8 p.ava")).gives(0, "1 passed, 0 failed\n");
}
