//! A whole front end: `postfix FILE` runs arithmetic in which `3 4 + 2 *` means `(* (+ 3 4) 2)`.

use cellisp_core::eval::{Cause, Fault, Machine};
use cellisp_core::heap::{Form, Heap, Value};
use cellisp_core::lisp;
use cellisp_core::source::{Diagnostic, Source, SourceId, Span};
use std::process::ExitCode;

/// A number is a form, and any other word is an operator on the two forms before it.
fn read_postfix(heap: &mut Heap, source: SourceId, text: &str) -> Result<Vec<Form>, Diagnostic> {
    let (mut forms, mut end) = (Vec::<Form>::new(), 0);
    for word in text.split_whitespace() {
        let start = end + text[end..].find(word).unwrap_or(0);
        end = start + word.len();
        let span = Span::new(source, start, end);
        if let Ok(number) = word.parse() {
            forms.push(Form::written(Value::float(number), span));
            continue;
        }
        let (Some(right), Some(left)) = (forms.pop(), forms.pop()) else {
            return Err(Diagnostic::new(span, format!("`{word}` needs two operands before it")));
        };
        let operator = Form::written(Value::Label(heap.label(word)), span);
        let call = Value::cells(heap.link(&[operator, left, right]));
        forms.push(Form::written(call, left.origin.span.to(span)));
    }
    Ok(forms)
}

fn calculate(source: Source) -> Result<String, String> {
    let mut machine = lisp::machine(Default::default());
    let (text, source) = (source.text.clone(), machine.sources.add(source));
    let run = |machine: &mut Machine| {
        let forms =
            read_postfix(&mut machine.heap, source, &text).map_err(|it| Fault::of(Cause::Syntax(it)))?;
        let program = machine.heap.link(&forms);
        machine.load(program);
        machine.run()
    };
    match run(&mut machine) {
        Ok(value) => Ok(machine.show(value, 80)),
        Err(fault) => Err(fault.diagnostic(&machine).render(&machine.sources, false)),
    }
}

fn main() -> ExitCode {
    let file = std::env::args_os().nth(1).ok_or("usage: postfix FILE".to_owned());
    let source =
        file.and_then(|file| Source::read(file.as_ref()).map_err(|it| it.message(&file.to_string_lossy())));
    match source.and_then(calculate) {
        Ok(value) => println!("{value}"),
        Err(message) => {
            eprintln!("{}", message.trim_end());
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

#[test]
fn any_white_space_separates_words() {
    for text in ["3 4 + 2 *", "3 4 + 2 *\n", "\u{feff} 3\t4 +\r\n\r\n2  *\r\n"] {
        assert_eq!(calculate(Source::new("a", text)).unwrap(), "14");
    }
}

#[test]
fn errors_have_their_places() {
    let error = |text| calculate(Source::new("a", text)).unwrap_err();
    assert!(error("1\n +\n").starts_with("a:2:2: error: `+` needs two operands"));
    assert!(error("1 2 oops\n").starts_with("a:1:5: error: the variable `oops`"));
}
