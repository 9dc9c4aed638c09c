//! The builtins that need a reader.

use crate::eval::{Call, Cause, Definition, Fault, Machine, Native, Outcome, Step};
use crate::heap::Kind;
use crate::lang::Language;
use crate::lang::reader::{self, Syntax};
use crate::prologue::arguments::text;
use crate::prologue::system::read_source;
use std::path::Path;

pub static NATIVES: &[&Native] = &[
    &Native::control("(import path)", import).doc(
        "Runs a Lisp or Sild file in a new scope under the call's, and gives its last value. The path \
         is relative to the importing file. Importing a file again runs it again.",
        &["(write (create \"six.lisp\") \"[2 * 3]\") (import \"six.lisp\") -> 6"],
    ),
    &Native::control("(prologue language)", prologue).doc(
        "Replaces every global variable with another language's prologue. The output of `cellisp show core` starts with it.",
        &["(prologue 'cell) (second (pair 1 2)) -> 2"],
    ),
];

fn import(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let importer =
        machine.span(call.site).and_then(|span| machine.rt.sources.get(span.source).path.as_deref());
    let folder = importer.and_then(Path::parent).unwrap_or(Path::new(""));
    let path = folder.join(text(&machine.rt.heap, machine.arguments(call)[0])?);
    let source = read_source(&mut machine.rt, "`import`", &path)?;
    let syntax = match Language::of(&source) {
        Language::Lisp => Syntax::Lisp,
        Language::Sild => Syntax::Sild,
        _ => return Err(Fault::builtin(format!(" reads Lisp and Sild, and {} is neither", source.name))),
    };
    // A file imported in a loop would otherwise be kept once for every turn.
    let known =
        machine.rt.sources.iter().find(|(_, known)| known.name == source.name && known.text == source.text);
    let source = known.map(|(id, _)| id).unwrap_or_else(|| machine.rt.sources.add(source));
    let forms = reader::read(machine, syntax, source).map_err(|error| Fault::of(Cause::Syntax(error)))?;
    let body = machine.rt.heap.link(&forms);
    let name = Some(machine.rt.heap.label("import"));
    let module = machine.procedure_here(Definition { name, ..Definition::bare(Kind::Strict, body) });
    Ok(machine.finish_with_call(call, module, &[]))
}

fn prologue(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let language: Language =
        text(&machine.rt.heap, machine.arguments(call)[0])?.parse().map_err(Fault::new)?;
    if machine.rt.current_scope().is_some() {
        return Err(Fault::builtin(" belongs at top level"));
    }
    let mut front_end = language.front_end();
    machine.clear_globals();
    machine.rt.dialect = front_end.dialect();
    let forms = front_end.prologue(machine).map_err(|error| Fault::of(Cause::Syntax(error)))?;
    let forms = machine.rt.heap.link(&forms);
    machine.leave_call_in_place(call)?;
    Ok(machine.begin(forms))
}
