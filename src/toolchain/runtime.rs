//! The sources of `cpp-runtime/`, embedded so that an installed avac needs no other file.

use crate::support::cpp::{self, Library};

pub struct File {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! embed {
    ($($name:literal),*) => {
        &[$(File { name: $name, text: include_str!(concat!("../../cpp-runtime/", $name)) }),*]
    };
}

/// In each list, a header comes after those that it includes.
const CORE: &[File] = embed![
    "core/core.h",
    "system/system.h",
    "core/process.cpp",
    "core/memory.cpp",
    "core/output.cpp",
    "core/replay.cpp"
];
/// These come last, since a system's headers define many macros. Only one of them has any code.
const SYSTEMS: &[File] = embed!["system/posix.cpp", "system/windows.cpp"];
const TERMS: &[File] = embed![
    "term/term.h",
    "term/digits.h",
    "term/integer.h",
    "term/apply.h",
    "term/term.cpp",
    "term/integer.cpp",
    "term/apply.cpp",
    "term/text.cpp",
    "term/table.cpp"
];
const DEFERRED: &[File] =
    embed!["deferred/list.h", "deferred/heap.h", "deferred/heap.cpp", "deferred/census.cpp"];
const SCALARS: &[File] = embed!["scalar/scalar.h", "scalar/scalar.cpp"];
const TINY: &[File] = embed!["scalar/tiny.h", "scalar/tiny.cpp"];
const SETS: &[File] = embed!["set/set.h", "set/set.cpp", "set/text.cpp"];
const THREADS: &[File] = embed!["threads/threads.h", "threads/threads.cpp"];

fn files(library: Library) -> impl Iterator<Item = &'static File> {
    let parts = match library {
        Library::Terms => [CORE, TERMS, &[]],
        Library::DeferredTerms => [CORE, TERMS, DEFERRED],
        Library::Tiny => [CORE, SCALARS, TINY],
        Library::Sets => [CORE, SCALARS, SETS],
        Library::Threads => [CORE, SCALARS, THREADS],
    };
    parts.into_iter().flatten().chain(SYSTEMS)
}

pub fn headers(library: Library) -> impl Iterator<Item = &'static File> {
    files(library).filter(|file| file.name.ends_with(".h"))
}

pub fn sources(library: Library) -> impl Iterator<Item = &'static File> {
    files(library).filter(|file| file.name.ends_with(".cpp"))
}

/// Says in the file what avac's own flags say on the command line.
const PRAGMAS: &str = "\
// Each real operation is rounded by itself, and a loop may be endless, whatever the flags.
#ifdef __clang__
#pragma float_control(precise, on)
#pragma clang fp contract(off)
#else
#pragma GCC optimize(\"no-fast-math\", \"fp-contract=off\", \"no-finite-loops\")
#endif
";

/// The program and its runtime as one file. The program comes before any system header.
pub fn standalone(program: &cpp::Program) -> String {
    let own = program.as_one_file();
    let text_of = |file: &'static File| file.text;
    let parts = [PRAGMAS, program.library.settings()]
        .into_iter()
        .chain(headers(program.library).map(text_of))
        .chain([own.as_str()]);
    let lines = parts.chain(sources(program.library).map(text_of)).flat_map(|part| part.lines().chain([""]));
    let is_glue = |line: &&str| line.starts_with("#include \"") || *line == "#pragma once";
    lines.filter(|line| !is_glue(line)).flat_map(|line| [line, "\n"]).collect()
}
