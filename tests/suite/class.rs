//! `avac grade`.

use crate::grading::echoes;
use crate::support::{Folder, Ran};

const MARKUP: &str = "<img src=x onerror=document.title=1>";

/// Each submission's build makes its `run` from its `source`.
fn class(submissions: &[(&str, &str)]) -> Folder {
    let folder = echoes(&[("one", "A\n", "A\n"), ("two", "B\n", "B\n")]);
    folder.write("golden/two.points", "3");
    for (name, script) in submissions {
        let file = if script.is_empty() { "notes" } else { "source" };
        folder.write(&format!("class/{name}/{file}"), format!("#!/bin/sh\n{script}\n"));
    }
    folder
}

fn grade(folder: &Folder, more: &str) -> Ran {
    folder.shell(&format!(
        "$AVAC grade golden class/* --build 'cp source run && chmod +x run' --with './run {{}}' {more}"
    ))
}

#[test]
fn a_class_is_graded_in_copies_and_one_that_does_not_build_scores_nothing() {
    let folder =
        class(&[("ana", "cat $1 > out; sleep 0.1; cat out; rm source"), ("ben", ""), ("cai", "echo B")]);
    let table = "submission    score       of  cases\n\
                 ana               4        4  2 passed, 0 failed\n\
                 ben               0        4  not built\n\
                 cai               3        4  1 passed, 1 failed\n";
    grade(&folder, "--csv scores.csv --jobs 6").gives(0, table).says("NOT BUILT ben").says("source");
    let rows = "submission,score,max_score,one.ava,two.ava\nana,4,4,1,3\nben,0,4,0,0\ncai,3,4,0,3\n";
    assert_eq!(folder.read("scores.csv"), rows);
    folder.shell("ls class/ana").gives(0, "source\n");
}

#[test]
fn a_missing_program_is_the_submissions_fault_and_a_missing_tool_the_teachers() {
    let folder = class(&[("ana", "cat $1")]);
    folder.shell("$AVAC grade golden class/ana --with ./run").exits(0).prints("0 passed, 2 failed");
    folder.shell("$AVAC grade golden class/ana --with no-such-tool").exits(4).says("cannot start");
    folder.shell("$AVAC grade golden class/nobody --with cat").gives(2, "").says("a submission is a folder");
    folder.shell("$AVAC grade golden class/ana --with cat --csv golden/one.expected").gives(2, "");
    let slow = folder.shell("$AVAC grade golden class/ana --with cat --build 'sleep 20' --build-timeout 0.1");
    slow.exits(0).prints("not built").says("timed out");
}

#[test]
fn names_stay_text_in_the_terminal_and_the_spreadsheet() {
    let folder = class(&[("=1+1", "cat $1"), ("a,\"b\"", "cat $1"), ("z\u{1b}[2J\n::error::", "cat $1")]);
    let ran = grade(&folder, "--csv scores.csv");
    assert!(ran.exits(0).stdout.lines().count() == 4 && !ran.stdout.contains('\u{1b}'), "{}", ran.stdout);
    let scores = folder.read("scores.csv");
    assert!(scores.contains("\n'=1+1,4,4") && scores.contains("\n\"a,\"\"b\"\"\",4,4"), "{scores}");
}

/// The page has no script and allows none, so a frame around it clicks and looks.
const VISITOR: &str = r#"<body><iframe src="report.html" width="900" height="600"></iframe><script>
onload = () => {
  const page = frames[0].document;
  const shown = () => [...page.querySelectorAll("section")].filter((one) => one.offsetHeight > 0);
  const before = shown().length;
  frames[0].onhashchange = () => {
    const seen = [before, page.images.length, page.title, ...shown().map((one) => one.innerText)];
    document.body.textContent = seen.join("|");
  };
  page.querySelector("td.failed a").click();
};
</script>"#;

#[test]
#[ignore = "needs Chromium"]
fn in_a_browser_a_cell_opens_its_diff_and_markup_stays_text() {
    let folder = class(&[(MARKUP, &format!("echo '{MARKUP}'")), ("ben", "")]);
    grade(&folder, "--html report.html").exits(0);
    folder.write("visitor.html", VISITOR);
    let seen = folder.shell(
        "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
         --disable-component-update --disable-sync --user-data-dir=profile --allow-file-access-from-files \
         $([ $(id -u) = 0 ] && echo --no-sandbox) --virtual-time-budget=5000 --dump-dom visitor.html",
    );
    let text = MARKUP.replace('<', "&lt;").replace('>', "&gt;");
    seen.exits(0).prints("0|0|Grades|").prints(&format!("{text}: one.ava")).prints(&format!("-A\n+{text}"));
    assert!(!seen.stdout.contains("two.ava"), "{}", seen.stdout);
}
