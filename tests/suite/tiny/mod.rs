mod aliases;

use std::io::{Read, Write};
use std::process::Stdio;

use crate::limits::nested;
use crate::random::agrees_with_the_model;
use crate::support::{Folder, Run};

const BACKENDS: [&str; 2] = ["--backend=native", "--backend=pcode"];

#[test]
fn generated_programs_agree_on_both_back_ends() {
    agrees_with_the_model("tiny", 12, 0, &[]);
    agrees_with_the_model("tiny", 4, 1_000_000, &["--check-memory"]);
    agrees_with_the_model("tiny", 40, 0, &["--backend=pcode"]);
}

#[test]
fn a_use_after_delete_is_caught() {
    let folder = Folder::with("p.tiny", "{ ^int p; ^int q && new p; delete p; new q;\nwrite p^ }");
    for flag in ["--backend=pcode", "--check-memory"] {
        folder
            .run(&["run", flag, "p.tiny"])
            .gives(3, "")
            .says("p.tiny:2:8: run-time error: this object has been deleted");
    }
}

#[test]
fn running_out_of_stack_or_memory_has_a_position() {
    for program in [
        "{ proc p() {\ncall p() } && write 1; call p() }",
        "{ ^int p && write 1; while true {\nnew p } }",
        "{ proc p() { int[2000000000][2000000000][2000000000] big && write big[1][1][1] } && write 1; call p() }",
    ] {
        for backend in BACKENDS {
            let ran = Folder::with("p.tiny", program)
                .avac(&["run", backend, "p.tiny"])
                .env("AVAC_MAX_MEMORY", "32M")
                .ran();
            ran.exits(3).prints("1").says("p.tiny:").says("run-time error: out of");
        }
    }
}

#[test]
fn large_arrays_deep_recursion_and_deep_nesting_work() {
    let program = format!(
        "{{ int[6000000] big; int sum;
           proc down(int n) {{ if n > 0 {{ call down(n - 1); @ sum = sum + 1 }} }};
           proc last(int[6000000] copy) {{ write copy[5999999] }}
           && call down(3000000); @ big[5999999] = sum; call last(big); {} }}",
        nested("while sum > 0 { if true { ", "write 7; @ sum = 0", " } }", 400)
    );
    for backend in BACKENDS {
        Folder::with("p.tiny", &program).run(&["run", backend, "p.tiny"]).gives(0, "30000007");
    }
}

#[test]
fn a_prompt_shows_before_read_waits() {
    for backend in BACKENDS {
        let folder = Folder::with("p.tiny", "{ int n && write \"n? \"; read n; write n + 1 }");
        let mut child = folder
            .avac(&["run", backend, "p.tiny"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut prompt = [0; 3];
        child.stdout.as_mut().unwrap().read_exact(&mut prompt).unwrap();
        child.stdin.take().unwrap().write_all(b"41\n").unwrap();
        assert_eq!((&prompt, &child.wait_with_output().unwrap().stdout[..]), (b"n? ", &b"42"[..]));
    }
}

#[test]
fn the_listing_and_the_trace_need_no_compiler() {
    let folder = Folder::with("p.tiny", "{ int x; proc p(int & y) {\n@ y = 5 }\n&& call p(x) }");
    let listing = folder.shell("CXX=/nowhere $AVAC emit --to pcode p.tiny");
    listing
        .exits(0)
        .prints("; y in p: address 0, level 1")
        .prints("; line 2: @ y = 5 }")
        .prints("    0: activa(1,1,7)\n");
    let trace = folder.shell("CXX=/nowhere $AVAC run --backend pcode --trace p.tiny");
    assert!(
        trace
            .gives(0, "")
            .says("irD")
            .stderr
            .lines()
            .any(|line| line.contains("apilaInt(5)") && line.ends_with("[0, 5]"))
    );
}

#[test]
fn the_judges_files_run_as_they_come() {
    let folder = Folder::new();
    for (name, source, output) in [
        ("input", "a\r\n{ string s && read s; write \"$$\"; write s }\r\n$$\r\nhola\r\n", "$$hola \r\n\r\n"),
        ("lexical", "d\n{ @ ? }\n$$\n", "ERROR_LEXICO\n"),
        ("syntax", "d\n{ @ }\n$$", "ERROR_SINTACTICO\n"),
        (
            "binding",
            "a\n{ @ y;\n @ x }\n$$",
            "Errores_vinculacion fila:2 col:5\nErrores_vinculacion fila:3 col:4\n",
        ),
        ("pretyping", "a\n{ int[-1] x && }\n$$", "Errores_pretipado fila:2 col:7\n"),
        ("typing", "a\n{ @ 1 + true }\n$$", "Errores_tipado fila:2 col:7\n"),
    ] {
        folder.write(&format!("cases/{name}.in"), source);
        folder.write(&format!("cases/{name}.out"), output);
    }
    for backend in BACKENDS {
        folder.run(&["test", "--lang", "tiny", "--judge", backend, "cases"]).gives(0, "6 passed, 0 failed\n");
    }
}
