//! The quick cases of Cell's builtins.

use super::natives::{FUNCTIONS, SYNTAX, assign_once, equals, set_and_give};
use cellisp_core::eval::Native;
use cellisp_core::heap::Value;
use cellisp_shortcuts::{
    Arithmetic, Assignment, Binding, Equality, Numbers, Shortcut, Way, joined_strings, quick, quick_character,
};

/// The shortcut for a builtin, if it is one of Cell's.
pub fn advise(native: &'static Native) -> Option<Shortcut> {
    SYNTAX.iter().chain(FUNCTIONS).find(|&&own| std::ptr::eq(own, native))?;
    Some(match native.name() {
        "=" => Shortcut::Assign(Assignment { binding: Binding::DefineOnce, bare: true, store: assign_once }),
        "set" => {
            Shortcut::Assign(Assignment { binding: Binding::SetAndYield, bare: false, store: set_and_give })
        }
        "if" => Shortcut::IfNonZero,
        "+" => Shortcut::Quick(|_| Some(Way::Arithmetic(Numbers::Floats, Arithmetic::Add))),
        "-" => Shortcut::Quick(|_| Some(Way::Arithmetic(Numbers::Floats, Arithmetic::Subtract))),
        "*" => Shortcut::Quick(|_| Some(Way::Arithmetic(Numbers::Floats, Arithmetic::Multiply))),
        "equals" => Shortcut::NumericTest(|site| match site.is_test {
            _ if let Some(&[a, b]) = site.constants(0).as_deref() => Some(Way::Constant(equals(a, b))),
            true => Some(Way::Equality(EQUALS)),
            false => quick!(|_, a, b| Some(equals(a, b))),
        }),
        "char_at" => Shortcut::Quick(|_| quick!(|heap, index, text| quick_character(heap, text, index))),
        "concat" => Shortcut::Quick(joined_strings),
        _ => return None,
    })
}

const EQUALS: Equality = Equality {
    numbers: Numbers::Floats,
    equal: |_, a, b| equals(a, b) != Value::float(0.0),
    is_unique: |_| true,
    answer: true,
};
