//! When the machine denies something, the message names that, and blames nothing else.

use crate::limits::nested;
use crate::support::{Folder, Run};

#[test]
fn a_starved_compiler_is_neither_broken_nor_a_bug() {
    let folder = Folder::with("p.ava", "print A");
    folder.script("cxx", "if [ -e fate ]; then . ./fate; fi; exec c++ \"$@\"");
    let fates = [
        ("echo 'cc1plus: out of memory allocating 8 bytes' >&2; exit 1", "ran out of memory"),
        ("kill -KILL $$", "ran out of memory"),
        (
            "echo 'unit0.cpp:9:1: fatal error: error writing to a.s: No space left on device' >&2; exit 1",
            "ran out of disk space",
        ),
        ("echo 'g++: internal compiler error: Segmentation fault' >&2; exit 4", "compiler crashed"),
    ];
    // First while the runtime is built, and then the program.
    for program in ["print A", "print B"] {
        folder.write("p.ava", program);
        for (fate, message) in fates {
            folder.write("fate", fate);
            let ran = folder.shell("CXX=./cxx $AVAC run p.ava");
            assert!(!ran.gives(4, "").says(message).stderr.contains("bug in avac"));
        }
        folder.shell("rm fate; CXX=./cxx $AVAC run p.ava").exits(0);
    }
}

#[test]
fn a_tight_limit_is_enough_or_gives_a_message() {
    let folder = Folder::with("wide.ava", "print Pair(A, B)\n".repeat(2000));
    folder.shell("ulimit -v 100000; $AVAC check wide.ava").gives(0, "");
    folder.write("wide.ava", "print Pair(A, B)\n".repeat(1_000_000));
    folder.shell("ulimit -v 100000; $AVAC check wide.ava").gives(4, "").says("ran out of memory");
    folder.write("deep.ava", format!("print {}", nested("S(", "Z", ")", 100_000)));
    folder.shell("ulimit -d 100000; $AVAC emit deep.ava").gives(4, "").says("ran out of stack");

    folder.write("p.tiny", "{ while true { write 1 } }");
    folder.shell("$AVAC build p.tiny && ulimit -f 1 && ./p > out").exits(4).says("File too large");
    folder.shell("ulimit -f 1; $AVAC build p.tiny -o q").exits(4).says("cannot write `q`");
}

#[test]
fn the_stacks_of_threads_count_towards_the_bound_while_they_run() {
    let program = |waits_for: &str| {
        format!(
            "int arrived[48]; int last; int started;
             int down(int depth, int me) {{ int r;
               if (depth > 0) {{ r = down(depth - 1, me); last = r; }} else {{ arrived[me] = 1; while (arrived[{waits_for}] == 0) {{}} }}
               return r; }}
             void go(int me) {{ int r; r = down(100000, me); if (me < 47) {{ thread go(me + 1); }} }}
             void held(int me) {{ int r; while (started == 0) {{}} r = down(100000, me); }}
             void all() {{ int i; while (i < 48) {{ thread held(i); i = i + 1; }} started = 1; }}"
        )
    };
    let run = |program: String| {
        Folder::with("p.cabs", program).avac(&["run", "-O0", "p.cabs"]).env("AVAC_MAX_MEMORY", "64M").ran()
    };
    run(program("me") + "void main() { thread go(0); }").exits(0);
    // The threads are held back, or starting a later one could be what meets the bound.
    run(program("7").replace("arrived[me] = 1;", "") + "void main() { all(); }")
        .gives(3, "")
        .says("out of stack");
}
