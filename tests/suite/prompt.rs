//! `avac repl`, from a pipe and on a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::support::{Folder, Ran};

fn piped(file: (&str, &str), entries: &str) -> Ran {
    let folder = Folder::with(file.0, file.1);
    folder.write("entries", entries);
    folder.shell(&format!("CXX=/nowhere AVAC_MAX_MEMORY=16M $AVAC repl {} < entries", file.0))
}

const PAIRS: (&str, &str) = ("p.ava", "fun tag x -> Old(x)\nfun both x -> P(tag(x), x)\nprint NotRun\n");

#[test]
fn a_pipe_gets_only_results() {
    let ran = piped(PAIRS, "both(A)\nprint B print C\ncheck A == A\n-- a comment\nP(A,\n  B)\n");
    assert_eq!(ran.gives(0, "P(Old(A), A)\nB\nC\nP(A, B)\n").stderr, "");
}

#[test]
fn a_definition_replaces_the_old_one_until_a_reload() {
    let entries = "fun tag\n  : x -> y\n  A -> New\n  _ -> Other\n\nboth(A)\nfun tag _ -> Newer\nboth(B)\n:reload\nboth(A)";
    piped(PAIRS, entries).gives(0, "P(New, A)\nP(Newer, B)\nP(Old(A), A)\n");
    piped(PAIRS, "fun tag x, y -> A\n\nboth(A)").gives(0, "P(Old(A), A)\n").says("p.ava:2:17: error");
}

#[test]
fn two_definitions_may_need_each_other() {
    piped(("p.fl", ""), "def a n = if n == 0 then A else b (n - 1)\ndef b n = a n\na 3").gives(0, "A\n");
    piped(PAIRS, "fun even\nZ -> True\nS(n) -> odd(n)\nfun odd\nS(n) -> even(n)\n\neven(S(S(Z)))")
        .gives(0, "True\n");
}

#[test]
fn an_error_ends_only_the_entry() {
    let entries =
        "nothing(A)\nP(A,\n\n:nonsense\nfun deep x -> P(deep(x), x)\ndeep(A)\ncheck tag(A) == B\nDone";
    let ran = piped(PAIRS, entries);
    ran.gives(0, "check failed\nDone\n")
        .says("<prompt>:1:1: error: there is no function")
        .says("<prompt>:2:5: error");
    ran.says("no command `:nonsense`")
        .says("the recursion of `deep`")
        .says("<prompt>:7:7: this check failed");
    piped(("p.ava", "fun f ("), "A").gives(0, "A\n").says("p.ava:1:7: error");
}

#[test]
fn the_trace_is_for_one_entry_or_for_all() {
    let ran = piped(PAIRS, ":trace tag(A)\ntag(B)\n:trace\ntag(C)\n:trace\ntag(D)");
    let results: Vec<&str> = ran.exits(0).stderr.lines().filter(|line| line.starts_with('=')).collect();
    assert_eq!(results, ["= Old(A)", "= Old(C)"]);
}

#[test]
fn flecha_evaluates_a_definition_once() {
    let file =
        ("p.fl", "def add a b = a + b\ndef five = unsafePrintChar '!'; 5\ndef main = unsafePrintInt 1");
    let entries = "five\ndef more = add five\nmore 1\nmore\ndef len l = case l\n| Nil -> 0\n| Cons a r -> 1 + len r\nlen \"abc\"\n\
                   \\x -> x\nunsafePrintInt 2\ndef bad = 1 / 0\nbad\ndef add a b = 0\nmore 1";
    piped(file, entries).gives(0, "!\n5\n6\nadd 5\n3\n(\\x -> ...)\n2\n!\n0\n").says("`bad` is not defined");
}

struct Screen {
    keyboard: File,
    shown: Receiver<u8>,
    child: Child,
}

impl Screen {
    /// Ctrl-C becomes a signal only on a process's own terminal, which `setsid` makes this one.
    fn of(folder: &Folder) -> Self {
        let (keyboard, program) = crate::machines::terminal();
        let mut command = folder.shell_command("exec setsid --ctty --wait $AVAC repl p.ava");
        command.env("TERM", "xterm").env("XDG_STATE_HOME", folder.path("state"));
        let child = command
            .stdin(program.try_clone().unwrap())
            .stdout(program.try_clone().unwrap())
            .stderr(program)
            .spawn()
            .unwrap();
        let ((sender, shown), screen) = (channel(), keyboard.try_clone().unwrap());
        std::thread::spawn(move || {
            std::io::BufReader::new(screen)
                .bytes()
                .map_while(Result::ok)
                .try_for_each(|byte| sender.send(byte))
        });
        let mut screen = Self { keyboard, shown, child };
        screen.press("", &["> "]);
        screen
    }

    #[track_caller]
    fn press(&mut self, keys: &str, awaited: &[&str]) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        for text in awaited {
            let mut seen = Vec::new();
            while !seen.ends_with(text.as_bytes()) {
                let byte = self.shown.recv_timeout(Duration::from_secs(60));
                seen.push(
                    byte.unwrap_or_else(|_| panic!("no {text:?} in {:?}", String::from_utf8_lossy(&seen))),
                );
            }
        }
    }
}

#[test]
fn a_terminal_has_editing_completion_history_and_ctrl_c() {
    let folder = Folder::with("p.ava", "fun wrapped x -> Box(x)\nfun spin x -> spin(x)");
    let mut screen = Screen::of(&folder);
    screen.press("wr\t", &["apped"]);
    screen.press("(X)\x1b[DY\r", &["Box(XY)", "> "]);
    screen.press("P(A,\r", &["| "]);
    screen.press("\x03", &["> "]);
    screen.press("print Started print spin(A)\r", &["\nStarted\r\n"]);
    screen.press("\x03", &["interrupted", "> "]);
    folder.write("p.ava", "fun wrapped x -> Crate(x)");
    screen.press(":reload\r", &["\n", "> "]);
    screen.press("wrapped(Z)\r", &["Crate(Z)", "> "]);
    screen.press("\x04", &[]);
    assert!(screen.child.wait().unwrap().success());

    let mut screen = Screen::of(&folder);
    screen.press("\x1b[A\r", &["Crate(Z)", "> "]);
    screen.press(":quit\r", &[]);
    assert!(screen.child.wait().unwrap().success());
}
