//! What patterns, dispatch and `::` ask about a value.

use super::predicate;
use crate::values::types::{Tester, Type, Types, items, quoted_symbol, read_kinds};
use crate::values::{kind_of, tag_number, tag_of};
use cellisp_core::eval::{Action, Fault, Native, Outcome};
use cellisp_core::heap::{Heap, Value};
use std::rc::Rc;

macro_rules! type_test {
    ($signature:literal, $tester:path) => {
        Native::pure($signature, |heap, arguments| {
            Ok(Value::bool($tester(heap, arguments[1]).is(arguments[0], &Type::read(heap, arguments[2])?)))
        })
    };
}

pub static NATIVES: &[&Native] = &[
    &Native::pure("(tag? value tag)", |heap, arguments| {
        Ok(Value::bool(Some(tag_of(heap, arguments[0])) == tag_number(arguments[1])))
    }),
    &predicate!("(tuple? value length)", |heap, value, len| {
        matches!(value, Value::List(list) if Value::Int(heap.list_len(list) as i64) == len)
    }),
    &Native::pure("(kind? value kinds symbols? tags?)", |heap, arguments| {
        Ok(Value::bool(Outline::read(heap, &arguments[1..])?.admits(heap, arguments[0])))
    }),
    &type_test!("(is? value types type)", Tester::strict),
    &type_test!("(admits? value types type)", Tester::new),
    &Native::new("(declare-type types name type)", Action::Update(declare_type)),
];

/// What can be told about a value without looking inside it: any value of some kinds, and besides
/// those some symbols and some tags.
#[derive(Clone)]
pub struct Outline {
    kinds: u16,
    symbols: Vec<Value>,
    tags: Vec<u32>,
}

impl Outline {
    pub fn read(heap: &Heap, lists: &[Value]) -> Outcome<Outline> {
        let names = |at: usize| lists.get(at).map_or(Vec::new(), |&list| items(heap, list));
        let symbols = |at| names(at).into_iter().map(|name| quoted_symbol(heap, name));
        let kinds = read_kinds(heap, &names(0));
        Ok(Outline {
            kinds: kinds.ok_or_else(|| Fault::expected("the names of kinds", lists[0]))?,
            symbols: symbols(1).collect(),
            tags: symbols(2).filter_map(tag_number).collect(),
        })
    }

    #[inline]
    pub fn admits(&self, heap: &Heap, value: Value) -> bool {
        self.kinds & kind_of(heap, value) != 0
            || self.tags.contains(&tag_of(heap, value))
            || self.symbols.contains(&value)
    }
}

fn declare_type(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let ty = Type::read(heap, arguments[2])?;
    let (Some(Types(declared)), Value::Label(name)) = (heap.downcast_mut(arguments[0]), arguments[1]) else {
        return Err(Fault::builtin(" expects the table of types and a name"));
    };
    declared.insert(name, Rc::new(ty));
    Ok(Value::None)
}
