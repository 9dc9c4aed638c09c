//! A builtin and a front end of your own. Run it with `cargo test --lib postfix`.

use crate::interpreter::Interpreter;
use crate::lang::Language;
use cellisp_core::eval::{Fault, Native};
use cellisp_core::heap::{Form, Heap, Value};
use cellisp_core::source::{Source, SourceId, Span};
use cellisp_watch::core_text::CoreWriter;
use std::rc::Rc;

/// The signature gives the builtin its name and its number of arguments.
static HYPOT: Native = Native::pure("(hypot a b)", |_, arguments| match *arguments {
    [Value::Float(a), Value::Float(b)] => Ok(Value::float(a.get().hypot(b.get()))),
    _ => Err(Fault::builtin(" expects two numbers")),
});

/// Reads postfix arithmetic, in which `3 4 +` means `(+ 3 4)`. It evaluates nothing.
fn read_postfix(heap: &mut Heap, source: SourceId, text: &str) -> Option<Form> {
    let (mut forms, mut start) = (Vec::<Form>::new(), 0);
    for word in text.split(' ') {
        let span = Span::new(source, start, start + word.len());
        start += word.len() + 1;
        if let Ok(number) = word.parse() {
            forms.push(Form::written(Value::float(number), span));
            continue;
        }
        let (right, left) = (forms.pop()?, forms.pop()?);
        let operator = Form::written(Value::Label(heap.label(word)), span);
        let call = Value::cells(heap.link(&[operator, left, right]));
        forms.push(Form::written(call, left.origin.span.to(span)));
    }
    forms.pop()
}

fn calculate(text: &str) -> Result<String, String> {
    let mut lisp = Interpreter::new(Language::Lisp, Rc::default());
    lisp.machine.install([&HYPOT]);
    let machine = &mut lisp.machine;
    let source = machine.sources.add(Source::new("<postfix>", text));
    let form = read_postfix(&mut machine.heap, source, text).ok_or("an operator needs two operands")?;
    let core = CoreWriter::new(&machine.heap).line(form.value, 80);
    let value = lisp.run(&[form]).map_err(|halt| lisp.explain(&halt, false))?;
    Ok(format!("{text} reads as {core}, which is {}", lisp.echo(value)?))
}

#[test]
fn postfix_runs_on_the_same_machine() {
    assert_eq!(calculate("3 4 hypot 2 *").unwrap(), "3 4 hypot 2 * reads as (* (hypot 3 4) 2), which is 10");
}
