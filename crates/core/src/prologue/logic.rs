//! Truth, equality, and asking what type a value has.

use super::equality::equal;
use super::functions::is_function;
use crate::eval::Native;
use crate::heap::{Heap, Value};

fn all_equal(heap: &Heap, values: &[Value]) -> bool {
    values.windows(2).all(|pair| equal(heap, pair[0], pair[1]))
}

/// A builtin that says whether its one argument fits a pattern.
macro_rules! predicate {
    ($signature:literal, $pattern:pat) => {
        Native::pure($signature, |_, arguments| Ok(Value::bool(matches!(arguments[0], $pattern))))
    };
}

pub static NATIVES: &[&Native] = &[
    &Native::pure("(== value...)", |heap, values| Ok(Value::bool(all_equal(heap, values)))).doc(
        "Whether all the values are equal. It looks inside lists and dicts, takes a label as its \
             string, and converts nothing else.",
        &["(== (list 1 'a) '(1 \"a\")) -> true", "(== 1 \"1\") -> false"],
    ),
    &Native::pure("(!= value...)", |heap, values| Ok(Value::bool(!all_equal(heap, values))))
        .doc("The opposite of `==`.", &["(!= 1 1 2) -> true"]),
    &predicate!("(not value)", Value::False | Value::None | Value::Nil).doc(
        "`true` for `false`, `none` and `()`, and `false` for all else.",
        &["(not none) -> true", "(not 0) -> false"],
    ),
    &Native::pure("(bool value)", |_, values| Ok(Value::bool(values[0].is_truthy())))
        .doc("Whether a value is truthy.", &["(bool \"\") -> true"]),
    &Native::pure("(|| value...)", |_, values| Ok(Value::bool(values.iter().any(|value| value.is_truthy()))))
        .doc("Whether any value is truthy. As a function, it evaluates them all.", &["(|| none 1) -> true"]),
    &Native::pure("(&& value...)", |_, values| Ok(Value::bool(values.iter().all(|value| value.is_truthy()))))
        .doc(
            "Whether every value is truthy. As a function, it evaluates them all.",
            &["(&& 1 none) -> false"],
        ),
    &Native::pure("(?? value...)", |_, values| {
        Ok(values.iter().copied().find(|&value| value != Value::None).unwrap_or(Value::None))
    })
    .doc("The first value that is not `none`.", &["(?? none false 3) -> false"]),
    &predicate!("(none? value)", Value::None).doc("Whether a value is `none`.", &["(none? false) -> false"]),
    &predicate!("(bool? value)", Value::True | Value::False)
        .doc("Whether a value is `true` or `false`.", &["(bool? false) -> true"]),
    &predicate!("(number? value)", Value::Float(_))
        .doc("Whether a value is a number.", &["(number? \"1\") -> false"]),
    &predicate!("(string? value)", Value::Str(_) | Value::Label(_))
        .doc("Whether a value is a string or a label.", &["(string? 'a) -> true"]),
    &predicate!("(label? value)", Value::Label(_)).doc(
        "Whether a value is a label, which `eval` would look up.",
        &["(label? 'a) -> true", "(label? \"a\") -> false"],
    ),
    &predicate!("(list? value)", Value::List(_) | Value::Cells(_) | Value::Nil)
        .doc("Whether a value is a list of either kind.", &["(list? '(a)) -> true"]),
    &predicate!("(dict? value)", Value::Dict(_))
        .doc("Whether a value is a dict.", &["(dict? (dict)) -> true"]),
    &Native::pure("(function? value)", |heap, values| Ok(Value::bool(is_function(heap, values[0]))))
        .doc("Whether a value is a procedure, a block or a builtin.", &["(function? +) -> true"]),
];
