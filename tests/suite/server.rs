//! `avac lsp`. `tests/neovim.lua` tries it through a real editor too.

use std::io::Write;

use lsp_server::{ErrorCode, Message, Notification, Request};
use serde_json::{Value, json};

use crate::client::Client;
use crate::support::{AVAC, sources_in};

fn position(before: &str) -> Value {
    json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
}

fn offset(text: &str, place: &Value) -> usize {
    (0..=text.len()).find(|&at| text.is_char_boundary(at) && position(&text[..at]) == *place).unwrap()
}

/// A document in which `‸` marks the cursor.
struct Editor {
    client: Client,
    text: String,
    cursor: Value,
}

impl Editor {
    fn with(extension: &str, marked: &str) -> Self {
        let (text, cursor) = (marked.replace('‸', ""), position(marked.split('‸').next().unwrap()));
        Self { client: Client::open(AVAC, &format!("p.{extension}"), &text), text, cursor }
    }

    fn try_to(&mut self, method: &str, name: &str) -> Result<Value, String> {
        let params = json!({"position": self.cursor, "range": {"start": self.cursor, "end": self.cursor}, "newName": name});
        self.client
            .ask(&format!("textDocument/{method}"), params)
            .response_result
            .map_err(|error| error.message)
    }

    fn ask(&mut self, method: &str) -> Value {
        self.try_to(method, "").unwrap()
    }

    fn after(&self, edit: &Value) -> String {
        let mut text = self.text.clone();
        for edit in
            edit["changes"].as_object().unwrap().values().next().unwrap().as_array().unwrap().iter().rev()
        {
            let [start, end] = ["start", "end"].map(|side| offset(&self.text, &edit["range"][side]));
            text.replace_range(start..end, edit["newText"].as_str().unwrap());
        }
        text
    }
}

fn each(list: &Value, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().into()).collect()
}

/// `§` is the name to rename, whose definition has a `¶` in front. Each text has a syntax error, and a namesake.
#[test]
fn names_are_followed_in_half_typed_code() {
    for (extension, template, name, new) in [
        ("ava", "-- é😀\nfun ¶§ : x -> y\n ! §(x)\n x -> §(x)\nfun g n -> P(n, \nprint ‸§(A", "n", "m"),
        ("ava", "fun f\n  P(¶§, _) -> ‸§\n  x -> f(", "x", "y"),
        ("ava", "fun f ¶§(x) -> ‸§(Box)\nprint §(A", "Box", "Crate"),
        ("fl", "def f ¶§ = \"é😀\"; ‸§ + (\\x -> x) §\ndef g x = if x then", "x", "y"),
        ("tiny", "{ int ¶§; proc p(int x) { write x } && write \"é😀\"; @ ‸§ = § + ; write §", "x", "y"),
        ("tiny", "{ struct { int ¶§ } r; int x && @ r.‸§ = x; write nothing; write", "x", "y"),
        ("setc", "int ¶§; int f(int x) { return x; } int main() { /* é😀 */ ‸§ += f(§) ", "x", "y"),
        ("cabs", "int ¶§; void f(int x) { x = 1; }\r\nvoid main() { g(§); ‸§ = § + }", "x", "y"),
    ] {
        let spelt = |name: &str| template.replace('§', name).replace('¶', "");
        let mut editor = Editor::with(extension, &spelt(name));
        assert_eq!(editor.client.diagnostics()[0]["severity"], 1, "{template}");
        assert_eq!(
            editor.ask("definition")["range"]["start"],
            position(template.split('¶').next().unwrap()),
            "{template}"
        );
        assert_eq!(
            editor.ask("references").as_array().unwrap().len(),
            template.matches('§').count(),
            "{template}"
        );
        let edit = editor.try_to("rename", new).unwrap();
        assert_eq!(editor.after(&edit), spelt(new).replace('‸', ""));
    }
}

#[test]
fn a_rename_may_not_change_the_meaning() {
    let mut editor = Editor::with("fl", "def y = 1\ndef f ‸x = x + y");
    for name in ["y", "X", "if", "a b", "", "1"] {
        assert!(editor.try_to("rename", name).unwrap_err().contains("cannot be called"), "{name}");
    }
    assert!(Editor::with("ava", "print ‸True").try_to("rename", "Yes").is_err());
    assert!(Editor::with("ava", "print P(‸A, B)").try_to("rename", "B").is_err());
}

#[test]
fn hover_shows_the_signature_and_the_comment_above() {
    for (extension, text, expected) in [
        (
            "ava",
            "-- Not this.\n\n-- Takes <one>\n-- off.\nfun pred : n -> m\n ? ok(n)\n ! Suc(m) == n\nprint ‸pred(",
            "avalancha\nfun pred : n -> m\n  ? ok(n)\n  ! Suc(m) == n\n```\n\nTakes \\<one\\>\noff.",
        ),
        ("fl", "-- Adds.\ndef add a b = a + b\ndef x = ‸add", "flecha\ndef add a b\n```\n\nAdds."),
        (
            "tiny",
            "{\n## Fills.\nproc fill(int[3] & a) { } && call ‸fill() }",
            "tiny\nproc fill(int[3] & a)\n```\n\nFills.",
        ),
        (
            "setc",
            "/* Picks\n * one. */\nelem pick(set s) { ‸pick(s); }",
            "setc\nelem pick(set s)\n```\n\nPicks\none.",
        ),
        ("cabs", "# Not for a.\nvoid f(bool a[2]) { ‸a[0] = true; }", "cabs\nbool a[2]\n```"),
    ] {
        assert_eq!(Editor::with(extension, text).ask("hover")["contents"]["value"], format!("```{expected}"));
    }
}

#[test]
fn completion_offers_what_is_in_scope() {
    for (extension, text) in [
        ("ava", "fun outer unseen -> A\nfun f inner -> P(A, ‸"),
        ("fl", "def f inner = 1 + i‸\ndef outer unseen = 1"),
        ("tiny", "{ int outer; proc p(int unseen) { }; proc q(int inner) { write ‸ } && nl }"),
        ("setc", "int outer; int f() { int unseen; } int main() { int inner; inner = ‸"),
        ("cabs", "void f(int unseen) { } void g(int inner) { o‸ } int outer;"),
    ] {
        let labels = each(&Editor::with(extension, text).ask("completion"), "label");
        let has = |name: &str| labels.iter().any(|label| label == name);
        assert!(
            has("outer") && has("inner") && !has("unseen") && (has("if") || has("fun")),
            "{text}: {labels:?}"
        );
    }
    assert_eq!(
        each(&Editor::with("tiny", "{ struct { int left } r && write r.‸ }").ask("completion"), "label"),
        ["left"]
    );
}

#[test]
fn the_outline_nests() {
    let outline = Editor::with("tiny", "{ type int t; proc p(int x) { proc q() { } && nl } && nl }")
        .ask("documentSymbol");
    assert_eq!([each(&outline, "name"), each(&outline[1]["children"], "name")].concat(), ["t", "p", "q"]);
}

#[test]
fn each_suggestion_is_a_quick_fix() {
    for (extension, text) in [
        ("ava", "fun total -> A print ‸totl()"),
        ("fl", "def total = ‸totl"),
        ("tiny", "{ struct { int total } r && write r.‸totl }"),
        ("setc", "int total; int main() { ‸totl = 1; }"),
        ("cabs", "int total; void main() { ‸totl = 1; }"),
    ] {
        let mut editor = Editor::with(extension, text);
        let actions = editor.ask("codeAction");
        assert_eq!(editor.after(&actions[0]["edit"]), text.replace("‸totl", "total"));
    }
}

#[test]
fn the_missing_rules_can_be_added() {
    let rest = "\nprint both(Suc(Zero), Nil) print both(Zero, Cons(A, Nil)) print (";
    let mut editor = Editor::with("ava", &format!("‸fun both\n  Zero, Nil -> A  -- last{rest}"));
    let actions = editor.ask("codeAction");
    let added = "\n  Zero, Cons(_, _) -> False\n  Suc(_), _ -> False";
    assert_eq!(
        editor.after(&actions[0]["edit"]),
        format!("fun both\n  Zero, Nil -> A  -- last{added}{rest}")
    );
    assert_eq!(Editor::with("ava", "fun ‸f\n True -> A\n False -> B").ask("codeAction"), json!([]));
}

#[test]
fn a_counterexample_gives_way_to_a_proof_and_no_command_runs() {
    let text = "fun spin x -> spin(x)\nfun f : x -> y\n  ! y == x\n  A -> A\n  B -> A\nprint spin(A)";
    let mut client = Client::open(AVAC, "p.ava", text);
    assert_eq!(client.diagnostics(), json!([]));
    let found = &client.diagnostics()[0];
    assert_eq!(
        (&found["message"], &found["severity"]),
        (&json!("`f(B)` ends in `post(f) failed`"), &json!(2))
    );
    assert_eq!(found["range"]["start"], json!({"line": 2, "character": 4}));
    client.change(json!({"range": {"start": {"line": 4, "character": 7}, "end": {"line": 4, "character": 8}}, "text": "B"}));
    assert_eq!(client.diagnostics(), json!([]));
    let proved = &client.diagnostics()[0];
    assert_eq!(
        (&proved["message"], &proved["severity"]),
        (&json!("proved for f(s1), where s1 = A | B"), &json!(4))
    );
}

#[test]
fn odd_requests_get_an_answer() {
    let mut client = Client::open(AVAC, "p.fl", "def s = \"😀\"");
    let mut hover =
        |params| client.ask("textDocument/hover", params).response_result.map_err(|error| error.code);
    for (line, character) in [(0, 10), (0, 999), (9, 0), (u32::MAX, u32::MAX)] {
        assert_eq!(hover(json!({"position": {"line": line, "character": character}})), Ok(Value::Null));
    }
    assert_eq!(hover(json!({"textDocument": {"uri": "file:///other.fl"}})), Ok(Value::Null));
    assert_eq!(hover(json!({"position": "here"})), Err(ErrorCode::InvalidParams as i32));
    assert_eq!(
        client.ask("no/such", json!({})).response_result.unwrap_err().code,
        ErrorCode::MethodNotFound as i32
    );

    // A long check keeps the server busy until all three have arrived.
    client.change(json!({"text": "def x = 1 + 1\n".repeat(100_000)}));
    let mut burst = Vec::new();
    let requests =
        [8, 9].map(|id| Message::from(Request::new(id.into(), "textDocument/hover".into(), json!({}))));
    let cancel = Notification::new("$/cancelRequest".into(), json!({"id": 9})).into();
    requests.iter().chain([&cancel]).for_each(|message| message.write(&mut burst).unwrap());
    client.input.write_all(&burst).unwrap();
    let mut responses = std::iter::repeat_with(|| client.receive()).filter_map(|message| match message {
        Message::Response(response) => Some(response.response_result),
        _ => None,
    });
    assert_eq!(responses.nth(1).unwrap().unwrap_err().code, ErrorCode::RequestCanceled as i32);

    assert!(client.ask("shutdown", json!({})).response_result.is_ok());
    client.tell("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}

#[test]
fn it_outlives_what_is_no_message() {
    let request = r#"{"id":1,"method":"shutdown"}"#;
    let input = format!("Content-Length: 3\r\n\r\n{{{{{{Content-Length: {}\r\n\r\n{request}", request.len());
    crate::support::Folder::with("in", input)
        .shell("$AVAC lsp < in")
        .exits(0)
        .prints("-32700")
        .prints(r#""result":null"#);
}

#[test]
fn every_prefix_of_each_example_gets_its_answers() {
    let methods = [
        "definition",
        "references",
        "hover",
        "completion",
        "documentSymbol",
        "formatting",
        "codeAction",
        "rename",
    ];
    for path in sources_in(&["examples"]) {
        let (text, mut editor) = (
            std::fs::read_to_string(&path).unwrap(),
            Editor::with(path.extension().unwrap().to_str().unwrap(), ""),
        );
        for (start, letter) in text.char_indices() {
            editor
                .client
                .change(json!({"range": {"start": editor.cursor, "end": editor.cursor}, "text": letter}));
            editor.cursor = position(&text[..start + letter.len_utf8()]);
            for method in methods {
                let answer = editor.try_to(method, "fresh");
                assert!(
                    answer.is_ok() || method == "rename" && !answer.unwrap_err().contains("bug"),
                    "{method} at {start} of {path:?}"
                );
            }
        }
        assert_eq!(editor.ask("formatting"), json!([]), "{path:?} has not arrived whole");
    }
}
