//! The library as a Rust program uses it.

use cellisp::Language::{self, Cell, Lisp, Sild, TypedCell};
use cellisp::{Data, Engine, ErrorKind, EventKind, Limits, Script};
use std::sync::mpsc::channel;

#[path = "../../examples/host.rs"]
#[allow(dead_code)]
mod host;

fn symbol(name: &str) -> Data {
    Data::Symbol(name.into())
}

#[test]
fn the_example_host_runs() {
    let report = host::grade();
    assert!(
        report[0].ends_with("3 of 3") && report[1].contains("steps") && report[2].contains("sandbox"),
        "{report:?}"
    );
}

#[test]
fn host_and_script_call_each_other_in_every_language() {
    for (language, signature, definition, argument) in [
        (Lisp, "echo", "(func 'twice 'x {(echo (echo x))})", vec![symbol("a"), 1.5.into()].into()),
        (Sild, "echo", "(define twice (lambda (x) (echo (echo x))))", vec![vec![symbol("a")], vec![]].into()),
        (Cell, "echo", "twice = {:(x) echo(echo(x));};", Data::from("é")),
        (TypedCell, "Any echo(Any x)", "Any twice(Any echo_me) = echo(echo(echo_me));", symbol("a")),
    ] {
        let (mut engine, (sender, seen)) = (Engine::new(language), channel());
        let echo = move |arguments: &[Data]| {
            sender.send(arguments.to_vec()).unwrap();
            Ok(arguments[0].clone())
        };
        engine.register(signature, echo).unwrap();
        engine.run(&Script::new("script", definition)).unwrap();
        for _ in 0..5 {
            assert_eq!(engine.call("twice", std::slice::from_ref(&argument)).unwrap(), argument);
        }
        assert_eq!(seen.try_iter().collect::<Vec<_>>(), vec![vec![argument]; 10], "{language}");
        let error = engine.call("thrice", &[]).unwrap_err();
        assert!(error.message().contains("thrice") && error.position().is_none(), "{error}");
    }
}

#[test]
fn a_host_function_s_error_is_the_script_s_to_catch() {
    let mut lisp = Engine::new(Lisp);
    lisp.register("refuse", |_| Err("not today".into())).unwrap();
    assert_eq!(lisp.eval("(try refuse (lambda (e) e))").unwrap(), "not today".into());
    let error = lisp.eval("1\n (refuse)").unwrap_err();
    assert_eq!((error.kind(), error.message()), (ErrorKind::Failed, "not today"));
    assert!(error.to_string().starts_with("<eval>:2:2: error: not today\n"), "{error}");
}

#[test]
fn typed_cell_checks_calls_of_host_functions() {
    let mut typed = Engine::new(TypedCell);
    typed
        .register("Int size(String text)", |text| Ok((text[0].as_str().unwrap().len() as i64).into()))
        .unwrap();
    typed.register("Int answer", |_| Ok(42.into())).unwrap();
    typed.register("Bool Ask(Int n)", |_| Ok(true.into())).unwrap();
    let value = typed.eval("ok = Ask(1); (size(\"é\"), |(1, 2, 3)|, answer, ok)").unwrap();
    assert_eq!(value, Data::List(vec![2.into(), 3.into(), 42.into(), true.into()]));
    assert_eq!(typed.eval("size(1)").unwrap_err().kind(), ErrorKind::Rejected);
    for wrong in ["size", "Nothing2 f(Int n)", "Int f(Int n) = n"] {
        assert_eq!(typed.register(wrong, |_| Ok(Data::None)).unwrap_err().kind(), ErrorKind::Rejected);
    }
}

#[test]
fn values_are_copied_both_ways() {
    let mut typed = Engine::new(TypedCell);
    let point =
        Data::Map(vec![(symbol("x"), 1.into()), (symbol("y"), Data::Set(vec![2.5.into(), "é".into()]))]);
    let point = Data::Tagged("point".into(), Box::new(point));
    assert_eq!(typed.eval("point(y: [\"é\", 2.5], x: 1)").unwrap(), point);
    assert_eq!(typed.call("_print_", &[point]).unwrap(), "point(x: 1, y: [2.5, \"\\00e9\"])".into());
    let refused =
        |language: Language, data: Data| Engine::new(language).define("x", data).unwrap_err().kind();
    for (language, data) in
        [(Lisp, i64::MAX.into()), (Lisp, Data::Set(vec![])), (Cell, vec![1].into()), (TypedCell, 1.into())]
    {
        assert_eq!(refused(language, data), ErrorKind::Misuse);
    }
}

#[test]
fn deep_and_shared_values_are_safe_to_copy() {
    let mut lisp = Engine::new(Lisp);
    lisp.set_limits(Limits { memory: 32 << 20, ..Limits::default() });
    let deep = lisp.eval("(def 'deep (list-reduce (range 200000) 0 (lambda (_ x) (list x)))) deep").unwrap();
    lisp.define("copy", deep).unwrap();
    assert_eq!(lisp.eval("[copy == deep]").unwrap(), true.into());
    let shared = lisp.eval("(list-reduce (range 60) 0 (lambda (_ x) (list x x)))");
    assert_eq!(shared.unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_handle_keeps_its_value_until_it_is_stale() {
    let (mut lisp, mut other) = (Engine::new(Lisp), Engine::new(Lisp));
    lisp.set_limits(Limits { memory: 4 << 20, ..Limits::default() });
    let held = lisp.hold("(list (string 'a 1) (dict 'k 2))").unwrap();
    // These fit only if dropping a handle frees its value.
    (0..50).for_each(|_| drop(lisp.hold("(range 50000)").unwrap()));
    assert_eq!(
        lisp.get(&held).unwrap(),
        Data::List(vec!["a1".into(), Data::Map(vec![("k".into(), 2.0.into())])])
    );
    let _in_the_same_slot = other.hold("1").unwrap();
    assert_eq!(other.get(&held).unwrap_err().kind(), ErrorKind::Misuse);
    held.clone().release();
    let _in_the_same_slot = lisp.hold("1").unwrap();
    assert_eq!(lisp.call("list", &[held.into()]).unwrap_err().kind(), ErrorKind::Misuse);
}

#[test]
fn an_engine_carries_on_after_a_limit_an_exit_or_an_interruption() {
    let mut lisp = Engine::new(Lisp);
    let interrupter = lisp.interrupter();
    let (sender, started) = channel();
    lisp.register("start", move |_| Ok(sender.send(()).is_ok().into())).unwrap();
    std::thread::spawn(move || started.recv().map(|()| interrupter.interrupt()));
    assert_eq!(lisp.eval("(def 'x 1) (start) (while {true} {})").unwrap_err().message(), "interrupted");
    lisp.set_limits(Limits { steps: Some(1000), memory: 1 << 20, ..Limits::default() });
    assert_eq!(lisp.eval("(while {true} {})").unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(lisp.eval("(print 'bye) (exit 3)").unwrap_err().kind(), ErrorKind::Exit(3));
    lisp.set_input(&b"line\n"[..]);
    assert_eq!(lisp.eval("(write stderr (read-line)) x").unwrap(), 1.0.into());
    assert_eq!(lisp.take_output(), "bye\nline");
    lisp.set_limits(Limits { memory: 1 << 20, ..Limits::default() });
    assert!(lisp.eval("(while {true} {(print 'more)})").unwrap_err().message().contains("limit on memory"));
}

#[test]
fn an_observer_sees_each_step_with_its_place() {
    let (mut cell, (sender, events)) = (Engine::new(Cell), channel());
    cell.observe(move |event| sender.send(event).unwrap());
    cell.eval("\nx = 1 + 2;").unwrap();
    cell.stop_observing();
    cell.eval("y = 1;").unwrap();
    let seen: Vec<_> =
        events.iter().map(|event| (event.kind, event.text, event.position.unwrap().line)).collect();
    for (kind, text) in [
        (EventKind::Eval, "1 + 2"),
        (EventKind::Apply, "1 + 2"),
        (EventKind::Return, "3"),
        (EventKind::Bind, "x = 3"),
    ] {
        assert!(seen.contains(&(kind, text.into(), 2)), "{seen:?}");
    }
    assert!(seen.iter().all(|(_, text, _)| !text.contains('y')));
}

#[test]
fn a_limit_among_typed_cell_s_definitions_loses_none() {
    let mut typed = Engine::new(TypedCell);
    typed.eval("Int one(Int n) = n + 1; Int two(Int n) = one(one(n));").unwrap();
    typed.set_limits(Limits { steps: Some(2), ..Limits::default() });
    assert_eq!(typed.call("two", &[1.into()]).unwrap_err().kind(), ErrorKind::Limit);
    typed.set_limits(Limits::default());
    assert_eq!(typed.call("two", &[1.into()]).unwrap(), 3.into());
}

#[test]
fn a_thread_with_the_documented_stack_is_enough() {
    let nested = |open: &str, close: &str, depth| format!("{}n{}", open.repeat(depth), close.repeat(depth));
    let scripts = [
        (
            Language::Lisp,
            format!(
                "(func 'f 'n {{(if n {{{}}} {{0}})}}) (f 1) (f 1) (func 'g 'n {{(if [n == 0] {{0}} {{[(f 0) + (g [n - 1])]}})}}) (g 5000)",
                nested("(* 1 ", ")", 300)
            ),
        ),
        (Language::Cell, "f = {:(n) if(n, {0 * f(n - 1);}, {0;});}; f(100000)".into()),
        (
            Language::TypedCell,
            format!(
                "Int f(Int n) = if n == 0 then 0 else 0 * f(n - 1) * {}; f(3000)",
                nested("abs(", ")", 1000)
            ),
        ),
    ];
    let run =
        move || scripts.map(|(language, code)| format!("{:?}", Engine::new(language).eval(&code).unwrap()));
    let values = std::thread::Builder::new().stack_size(512 << 10).spawn(run).unwrap().join().unwrap();
    assert_eq!(values, ["Float(0.0)", "Float(0.0)", "Int(0)"]);
}
