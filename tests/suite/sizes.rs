//! Large and deep source and data.

use crate::support::{script, typed};

fn nested(depth: usize, before: &str, middle: &str, after: &str) -> String {
    before.repeat(depth) + middle + &after.repeat(depth)
}

fn printing(expression: &str) -> String {
    typed(&format!("Print(_print_({expression}) & \"\\n\");"), "")
}

/// Each program prints one line, when run plainly and when traced, and can be shown.
fn assert_all_work(programs: &[(&str, String, &str)]) {
    for (name, program, line) in programs {
        for options in [&[][..], &["--trace"]] {
            assert_eq!(script(name, program, options).output().trim_end(), *line, "{name} {options:?}");
        }
        for stage in ["cells", "core"] {
            assert!(script(name, program, &["show", stage]).output().len() > 1000);
        }
    }
}

#[test]
fn source_nested_a_thousand_deep() {
    assert_all_work(&[
        ("a.lisp", format!("(print {})", nested(1000, "(+ 1 ", "0", ")")), "1000"),
        ("a.lisp", format!("(print {})", nested(1000, "((lambda (x) (if x {", "x", "})) 7)")), "7"),
        ("a.sld", format!("(display {})", nested(1000, "(car (cons ", "'a", " '()))")), "a"),
        ("a.cell", format!("print({});", nested(1000, "{1 + ", "0", ";}()")), "1000"),
        ("a.cell", printing(&nested(1000, "{1 + ", "0", "}")), "1000"),
        ("a.cell", printing(&format!("|{}|", nested(1000, "[(", "0", ")]"))), "1"),
        ("a.cell", typed(&nested(1000, "if |args| == 0 { ", "Print(\"in\");", " }"), ""), "in"),
    ]);
}

#[test]
fn a_chain_of_ten_thousand_operators() {
    let sum = format!("0{}", " + 1".repeat(10_000));
    assert_all_work(&[
        ("a.lisp", format!("(print [{sum}])"), "10000"),
        ("a.cell", format!("print({sum});"), "10000"),
        ("a.cell", printing(&sum), "10000"),
    ]);
}

#[test]
fn a_literal_of_a_hundred_thousand_elements() {
    let numbers: Vec<String> = (1..=100_000).map(|number| number.to_string()).collect();
    assert_all_work(&[
        ("a.lisp", format!("(print (list-len '({})))", numbers.join(" ")), "100000"),
        ("a.sld", format!("(display (car (cdr '({}))))", numbers.join(" ")), "2"),
        ("a.cell", printing(&format!("|[{}]|", numbers.join(", "))), "100000"),
    ]);
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let error = script("a.cell", &printing(&nested(20_000, "(", "0", ")")), &[]).error();
    assert!(error.starts_with("a.cell:1:") && error.contains("5000 levels"), "{error}");
}

#[test]
fn long_and_deep_data_is_built_printed_compared_and_dropped() {
    let lisp = "(func 'deep 'wrap {(list-reduce (range 200000) '() (lambda (_ inner) (wrap inner)))})
        (list-for (list list (lambda (x) (cons x '())) (lambda (x) (dict 'k x))) (lambda (wrap)
          (print [(deep wrap) == (deep wrap)] (string-len (string (deep wrap))))))
        (def 'long (cdr (range 1000001))) (print [long == (range 1 1000001)] (string-len (string long)))";
    assert_eq!(
        script("a.lisp", lisp, &[]).output(),
        "true 400002\ntrue 400002\ntrue 1400002\ntrue 6888897\n"
    );
    let deep = "Any deep(Int n) { x : Any; x = (); for i < n x = :w((x)); return x; }";
    let main = "text = _print_(deep(100000));
        Print(_print_((deep(100000) == deep(100000), _parse_(text) == :success(deep(100000)), length(text))));";
    assert_eq!(script("a.cell", &typed(main, deep), &[]).output(), "(true, true, 500002)");
    let cell = "long = {:(n, rest) if(n, {long(n - 1, pair(n, rest));}, {rest;});}; print(first(long(1000000, None)));";
    assert_eq!(script("a.cell", cell, &[]).output(), "1\n");
}
