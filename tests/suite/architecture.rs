//! The source keeps to the map in `docs/architecture.md`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::Folder;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const FRONT_ENDS: [&str; 5] = ["avalancha", "flecha", "tiny", "setc", "cabs"];

/// A module or an item, as its path from the crate's root.
type Name = Vec<String>;

/// Each file below `folder` with its text, apart from unit tests.
fn sources(folder: &str) -> Vec<(String, String)> {
    let root = Path::new(ROOT).join(folder);
    let entries = walkdir::WalkDir::new(&root).into_iter().flatten();
    let files = entries.filter(|entry| entry.file_type().is_file() && entry.file_name() != "tests.rs");
    let name = |path: &Path| path.strip_prefix(&root).unwrap().display().to_string();
    files.map(|file| (name(file.path()), std::fs::read_to_string(file.path()).unwrap())).collect()
}

fn module_of(file: &str) -> Name {
    let stem = file.split('.').next().unwrap();
    stem.split('/').filter(|part| !["mod", "main"].contains(part)).map(String::from).collect()
}

/// Spells out the path that starts `text`, such as `a::{b, c::d}`, and leaves the rest.
fn paths(text: &mut &str, mut name: Name, found: &mut Vec<Name>) {
    if let Some(rest) = text.strip_prefix('{') {
        *text = rest;
        while let Some(item) =
            Some(text.trim_start_matches([',', ' ', '\n'])).filter(|rest| !rest.starts_with('}'))
        {
            *text = item;
            paths(text, name.clone(), found);
            *text = &text[text.find([',', '}']).unwrap()..];
        }
        *text = &text[text.find('}').unwrap() + 1..];
        return;
    }
    let (word, rest) =
        text.split_at(text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap());
    match word {
        "crate" => name.clear(),
        "super" => _ = name.pop(),
        _ => name.push(word.into()),
    }
    *text = rest.strip_prefix("::").unwrap_or(rest);
    if rest.starts_with("::") { paths(text, name, found) } else { found.push(name) }
}

/// Each module, beside each path from `crate` or `super` that it mentions.
fn imports() -> Vec<(Name, Name)> {
    let mut imports = Vec::new();
    for (file, text) in sources("src") {
        let starts = text.match_indices("crate::").chain(text.match_indices("super::"));
        for (start, _) in starts.filter(|&(start, _)| !text[..start].ends_with("::")) {
            let mut found = Vec::new();
            paths(&mut &text[start..], module_of(&file), &mut found);
            imports.extend(found.into_iter().map(|name| (module_of(&file), name)));
        }
    }
    assert!(imports.len() > 1000);
    imports
}

fn modules() -> BTreeSet<Name> {
    sources("src").iter().map(|(file, _)| module_of(file)).collect()
}

#[test]
fn each_folder_imports_only_what_the_map_allows() {
    let map = std::fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let rows = map
        .lines()
        .filter_map(|line| line.strip_prefix("| `src/")?.split_once('`'))
        .filter(|(folder, _)| !folder.contains('/'));
    let allowed: BTreeMap<&str, &str> =
        rows.map(|(folder, rest)| (folder, rest.rsplit('|').nth(1).unwrap())).collect();
    let folders: BTreeSet<String> = modules().iter().flat_map(|module| module.first().cloned()).collect();
    assert!(folders.iter().eq(allowed.keys()), "the map lists {allowed:?}, but there are {folders:?}");
    for (from, to) in imports() {
        let is_allowed =
            to[0] == "support" || to[0] == from[0] || allowed[&*from[0]].contains(&format!("`{}`", to[0]));
        assert!(is_allowed, "{from:?} imports {to:?}");
    }
}

#[test]
fn a_front_end_knows_neither_cpp_nor_another_front_end() {
    for (from, to) in imports().iter().filter(|(from, _)| from[0] == "lang") {
        let is_foreign = to[0] == "lang" && FRONT_ENDS.contains(&&*to[1]) && from.get(1) != to.get(1);
        assert!(!is_foreign && !to.iter().any(|part| part.ends_with("cpp")), "{from:?} imports {to:?}");
    }
}

#[test]
fn the_command_line_reaches_no_folders_inside() {
    let modules = modules();
    for (from, to) in imports().iter().filter(|(from, _)| from[0] == "cli") {
        let is_open = ["cli", "support", "system"].contains(&&*to[0]);
        assert!(is_open || to.len() < 2 || !modules.contains(&to[..2]), "{from:?} imports {to:?}");
    }
}

#[test]
fn no_modules_side_by_side_import_each_other_in_a_circle() {
    let (modules, imports) = (modules(), imports());
    let mut edges = BTreeSet::new();
    for (from, to) in &imports {
        let fork = from.iter().zip(to).position(|(ours, theirs)| ours != theirs);
        edges.extend(fork.map(|fork| (&from[..=fork], &to[..=fork])).filter(|(_, to)| modules.contains(*to)));
    }
    // What remains after taking away each module that imports nothing lies on a circle, or leads to one.
    loop {
        let (importers, before): (BTreeSet<_>, _) =
            (edges.iter().map(|&(from, _)| from).collect(), edges.len());
        edges.retain(|(_, to)| importers.contains(to));
        if edges.len() == before {
            break;
        }
    }
    assert!(edges.is_empty(), "{edges:?}");
}

#[test]
fn only_the_system_folders_call_the_operating_system() {
    let rust = ["rustix::", "libc::", "signal_hook::", "std::os::", "\"/proc", "\"/sys", "\"/dev", "unsafe "];
    let cpp = [
        "<unistd.h>",
        "<pthread.h>",
        "<signal.h>",
        "<poll.h>",
        "<sched.h>",
        "<strings.h>",
        "<sys/",
        "\"/sys",
    ];
    for (folder, signs) in [("src", rust), ("cpp-runtime", cpp)] {
        for (file, text) in sources(folder).iter().filter(|(file, _)| !file.starts_with("system/")) {
            assert_eq!(signs.iter().find(|sign| text.contains(*sign)), None, "in {file}");
        }
    }
}

#[test]
fn the_listings_are_what_avac_emits() {
    let page = std::fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let section = page.split("## One program, stage by stage").nth(1).unwrap();
    let listings: Vec<&str> =
        section.split("```").skip(1).step_by(2).map(|fenced| fenced.split_once('\n').unwrap().1).collect();
    let folder = Folder::with("p.ava", listings[0]);
    for (listing, flags) in listings[1..4].iter().zip(["--to ir --after simplify", "--to ir", ""]) {
        let unindented: Vec<&str> = listing.lines().map(|line| &line[3..]).collect();
        folder.shell(&format!("$AVAC emit {flags} p.ava")).prints(&unindented.join("\n"));
    }
}
