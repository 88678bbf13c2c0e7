//! The commands that take a program through the compiler.

use std::path::{Path, PathBuf};

use super::arguments::{Backend, Build, BuildFlags, Emit, Reading, Run, Target};
use super::input::Input;
use super::output::Output;
use super::{Outcome, print, report};
use crate::explain;
use crate::lang::{Checked, Language};
use crate::support::failure::{Failure, status};
use crate::system::files;
use crate::system::terminal;
use crate::targets::{self, Level, Options};
use crate::toolchain::{self, Executable, Platform, Profile};
use crate::verify;

impl BuildFlags {
    pub fn profile(self, target: Option<Platform>) -> Profile {
        Profile { optimise: self.level > 0, check_memory: self.check_memory, target }
    }

    fn options(self) -> Options {
        let optimised = if self.check_memory { Level::Counted } else { Level::Full };
        Options {
            level: if self.level > 0 { optimised } else { Level::Plain },
            contracts: !self.no_contracts,
        }
    }
}

/// The checked program, without the checks that `--prove` makes needless.
fn program<'i>(input: &'i Input, flags: BuildFlags) -> Result<Checked<'i>, Failure> {
    let mut checked = input.check()?;
    if let Checked::Avalancha(program) = &mut checked
        && flags.prove
        && !flags.no_contracts
    {
        verify::omit_proved(program);
    }
    Ok(checked)
}

fn executable(input: &Input, flags: BuildFlags, target: Option<Platform>) -> Result<Executable, Failure> {
    let program = targets::to_cpp(&program(input, flags)?, &input.source, flags.options());
    toolchain::build(&program, flags.profile(target))
}

fn read(file: &Path, reading: Reading, is_judges: bool) -> Result<Input, Failure> {
    if is_judges {
        Input::read(file, Reading { lang: reading.lang.or(Some(Language::Tiny)), ..reading })?.for_judge()
    } else {
        Input::read(file, reading)
    }
}

pub fn run(arguments: &Run, reading: Reading) -> Outcome {
    let input = read(&arguments.file, reading, arguments.how.judge)?;
    let with_contracts = !arguments.flags.no_contracts;
    if arguments.how.backend == Backend::Pcode || arguments.trace && input.language == Language::Tiny {
        if !arguments.function.is_empty() {
            return Err(input.lacks("--function"));
        }
        return super::pcode::run(&input, arguments.trace);
    }
    if arguments.trace || arguments.evaluate {
        let only = arguments.trace.then_some(&arguments.function[..]);
        let traced = explain::evaluate(&input.check()?, &input.source, with_contracts, only);
        return traced.unwrap_or_else(|| Err(input.lacks("--trace")));
    }
    let executable = executable(&input, arguments.flags, None)?;
    let mut command = executable.command();
    if !arguments.no_replay {
        explain::offer_replay(&mut command, &executable, &input.source, input.language, with_contracts);
    }
    executable.run(command, input.stdin.as_deref())
}

pub fn build(arguments: &Build, reading: Reading) -> Outcome {
    let input = Input::read(&arguments.file, reading)?;
    let stem = arguments.file.file_stem().filter(|stem| *stem != "-");
    let suffix = if toolchain::is_for_windows(arguments.target) { ".exe" } else { "" };
    let stem = stem.map(|stem| PathBuf::from([stem, suffix.as_ref()].join("".as_ref())));
    let output = arguments.output.clone().or(stem).ok_or_else(|| {
        Failure::bad_input("standard input has no name to give the executable\nhelp: name it with -o")
    })?;
    let source = if arguments.file == Path::new("-") { files::standard_input() } else { &arguments.file };
    let output = Output::executable(&output, [source])?;
    output.write(&executable(&input, arguments.flags, arguments.target)?.bytes()?).map(|()| status::SUCCESS)
}

pub fn check(files: &[PathBuf], reading: Reading, is_judges: bool) -> u8 {
    let check = |file: &PathBuf| read(file, reading, is_judges)?.check().map(drop);
    files.iter().filter_map(|file| check(file).err()).map(report).max().unwrap_or(status::SUCCESS)
}

pub fn ast(file: &Path, reading: Reading) -> Outcome {
    let input = Input::read(file, reading)?;
    let tree = input.language.tree(&input.source).ok_or_else(|| input.lacks("`avac ast`"))?;
    let tree = tree.map_err(|errors| input.refuse(errors))?;
    terminal::print_with(|out| tree.write_json(out)).map(|()| status::SUCCESS)
}

pub fn emit(arguments: &Emit, reading: Reading) -> Outcome {
    if arguments.standalone && arguments.to != Target::Cpp {
        return Err(Failure::bad_input("--standalone goes with `--to cpp`"));
    }
    if arguments.after.is_some() && arguments.to != Target::Ir {
        return Err(Failure::bad_input("--after goes with `--to ir`"));
    }
    let input = Input::read(&arguments.file, reading)?;
    let (checked, source, options) =
        (program(&input, arguments.flags)?, &input.source, arguments.flags.options());
    print(&match arguments.to {
        Target::Cpp if arguments.standalone => {
            toolchain::standalone(&targets::to_cpp(&checked, source, options))
        }
        Target::Cpp => targets::to_cpp(&checked, source, options).as_one_file(),
        Target::Pcode => match &checked {
            Checked::Tiny(program) => targets::to_pcode(program, source),
            _ => return Err(input.lacks("p-code")),
        },
        Target::Abs => match &checked {
            Checked::Cabs(program) => targets::to_abs(program),
            _ => return Err(input.lacks("ABS")),
        },
        Target::Handout => match &checked {
            Checked::Avalancha(program) => {
                targets::to_handout(program, options.contracts).map_err(|error| input.refuse(vec![*error]))?
            }
            _ => return Err(input.lacks("the handout's scheme")),
        },
        Target::Ir => targets::to_ir(&checked, source, options, arguments.after.as_deref())
            .map_err(Failure::bad_input)?,
    })
}
