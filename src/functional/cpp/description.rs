//! Prints what the runtime needs to know about a program.

use super::table::Tables;
use super::{Printer, Symbol};
use crate::functional::data::{CtorId, Role};
use crate::functional::ir::{MAX_APPLIED, Site};
use crate::support::cpp::string_literal;
use crate::support::text::{Writer, comma_separated};

pub fn prelude(printer: &Printer) -> String {
    let data = &printer.program.data;
    let mut out = Writer::default();
    out.line("extern Term constants[];");
    let tag = |id: CtorId| format!("tag({}, {})", id.0, data.ctors[id].size());
    let shift = printer.constants.numeral_shift();
    if !data.families.is_empty() {
        out.line(format!("using Distance = Distances<{shift}>;"));
    }
    for (family, numerals) in data.families.entries() {
        out.line(format!(
            "using {} = Numerals<{shift}, {}, {}>;",
            printer.numerals(family),
            family.0,
            tag(numerals.successor)
        ));
    }
    if let Some(family) = &data.digits {
        let tags = comma_separated(family.digits.iter().map(|&digit| tag(digit)));
        out.line(format!("using Digits = DigitStrings<{}, {tags}>;", family.capacity));
    }
    for &id in &printer.named_ctors {
        let name = &printer.ctor_names[id];
        out.line(match (data.ctors[id].arity, data.ctors[id].role) {
            (_, Role::Zero(family)) => {
                format!("constexpr Term {name} = {}::of(0);", printer.numerals(family))
            }
            (_, Role::End) => format!("constexpr Term {name} = Digits::of(1);"),
            (0, _) => format!("constexpr Term {name} = atom({});", id.0),
            _ => format!("constexpr Tag {name} = {};", tag(id)),
        });
    }
    out.finish() + "\n"
}

pub fn print(printer: &mut Printer, tables: &Tables, closures: &[CtorId]) -> String {
    let (program, entries) = (printer.program, printer.entries.len());
    let mut out = Writer::default();
    out.line(format!("Term constants[{}];\n", printer.constants.len().max(1)));

    printer.uses.extend((0..entries).map(Symbol::Entry));
    let names = (0..entries).map(|index| format!("entry_{index}")).chain(["nullptr".into()]);
    out.line(format!("static const Entry entries[] = {{{}}};\n", comma_separated(names)));

    printer.uses.extend(closures.iter().copied().map(Symbol::Closure));
    let consume = if printer.plan.is_deferred { "call" } else { "consume" };
    let codes =
        closures.iter().map(|ctor| format!("{{{0}, call_{0}, {consume}_{0}}}", ctor.0)).chain(["{}".into()]);
    out.line(format!("static const ClosureCode closures[] = {{{}}};\n", comma_separated(codes)));

    let missing = |id| program.data.closure(id).map_or(0, |(_, missing)| missing);
    let shapes = program
        .data
        .ctors
        .entries()
        .map(|(id, ctor)| format!("{} {} {} {}\n", ctor.name, ctor.arity, ctor.size(), missing(id)));
    let families = program
        .data
        .families
        .iter()
        .map(|numerals| format!("{} {}\n", numerals.zero.0, numerals.successor.0));
    let most_arguments =
        program.functions.iter().map(|function| function.arity).fold(2 + MAX_APPLIED, usize::max);
    out.open("static const Program description = {");
    out.line(format!(
        "constants, entries, closures, {}, {most_arguments},",
        printer.constants.numeral_shift()
    ));
    text(&mut out, "Shapes: name, arity, size, missing arguments.", &shapes.collect::<String>());
    text(&mut out, "Families of numerals: zero, successor.", &families.collect::<String>());
    let digits = program.data.digits.iter().flat_map(|family| {
        [family.capacity, family.end.0].into_iter().chain(family.digits.iter().map(|digit| digit.0))
    });
    text(
        &mut out,
        "Digits: the most in a word, their end, and each.",
        &digits.map(|number| format!("{number} ")).collect::<String>(),
    );
    text(&mut out, "Constants: 0 and a word, or a shape and its fields.", printer.constants.table());
    text(&mut out, "Functions that are interpreted.", &tables.functions);
    text(&mut out, "Commands: routine, site.", &tables.commands);
    text(
        &mut out,
        "Sites: position, verdict, message, labels.",
        &program.sites.iter().map(site).collect::<String>(),
    );
    out.close("};");
    out.finish()
}

/// A site's parts end in NUL, since a file's name may hold anything else.
fn site(site: &Site) -> String {
    let labels: String = site.labels.iter().map(|label| format!("{label}\n")).collect();
    let parts = [&site.position, site.verdict.as_deref().unwrap_or_default(), &site.message, &labels];
    parts.iter().map(|part| part.replace('\0', "") + "\0").collect()
}

/// A string literal over several lines.
fn text(out: &mut Writer, comment: &str, mut text: &str) {
    out.line(format!("// {comment}"));
    while let Some((cut, _)) = text.char_indices().nth(90) {
        out.line(string_literal(&text[..cut]));
        text = &text[cut..];
    }
    out.line(string_literal(text) + ",");
}
