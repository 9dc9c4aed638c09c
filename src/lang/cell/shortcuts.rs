//! The quick cases of Cell's builtins.

use super::natives::{FUNCTIONS, SYNTAX, assign_once, equals, set_and_give};
use cellisp_core::eval::Native;
use cellisp_core::heap::Value;
use cellisp_shortcuts::{Assignment, Binding, Shortcut};

/// The shortcut for a builtin, if it is one of Cell's.
pub fn advise(native: &'static Native) -> Option<Shortcut> {
    SYNTAX.iter().chain(FUNCTIONS).find(|&&own| std::ptr::eq(own, native))?;
    Some(match native.name() {
        "=" => Shortcut::Assign(Assignment { binding: Binding::DefineOnce, bare: true, store: assign_once }),
        "set" => {
            Shortcut::Assign(Assignment { binding: Binding::SetAndYield, bare: false, store: set_and_give })
        }
        "if" => Shortcut::IfNonZero,
        "+" => Shortcut::Quick(|call| call.floats(|a, b| Value::float(a + b))),
        "-" => Shortcut::Quick(|call| call.floats(|a, b| Value::float(a - b))),
        "*" => Shortcut::Quick(|call| call.floats(|a, b| Value::float(a * b))),
        "equals" => Shortcut::Quick(|call| call.binary(|_, a, b| Some(equals(a, b)))),
        _ => return None,
    })
}
