//! Relational automata at run time.
//!
//! Methods and handlers are ordinary procedures of the machine. What is native is the state: an
//! [`instance::Automaton`] holds a [`table::Table`] for each relation variable, and the changes that
//! the running handler has asked for. [`commit`] applies them all or none.

mod changed_members;
mod commit;
mod instance;
mod messages;
mod persistence;
mod schema;
mod state;
pub mod table;
pub mod watching;

use cellisp_core::eval::{Action, Native};
use cellisp_core::heap::{Heap, Value};
use commit::Verb;
pub use instance::quick_member;
pub use messages::{HANDLED, begin_update, end_update};

/// The name of an automaton's schema; `None` for any other value.
pub fn schema_name(heap: &Heap, value: Value) -> Option<&str> {
    heap.downcast::<instance::Automaton>(value).map(|automaton| &*automaton.schema.name)
}

pub static NATIVES: &[&Native] = &[
    &Native::pure("(schema types name variables relations foreign-keys)", schema::new),
    // Each is a new one, which is why making it is an effect.
    &Native::effect("(automaton schema handler initial-value-or-dependee...)", |machine, arguments| {
        instance::new(&mut machine.heap, arguments)
    }),
    &Native::pure("(member automaton name)", instance::member),
    &Native::pure("(dependee automaton index)", instance::dependee),
    &Native::new("(set! automaton name value)", Action::Update(instance::set)),
    &Native::new(
        "(insert! automaton name cell...)",
        Action::Update(|heap, arguments| instance::request(heap, Verb::Insert, arguments)),
    ),
    &Native::new(
        "(update! automaton name cell...)",
        Action::Update(|heap, arguments| instance::request(heap, Verb::Update, arguments)),
    ),
    &Native::new(
        "(delete! automaton name cell...)",
        Action::Update(|heap, arguments| instance::request(heap, Verb::Delete, arguments)),
    ),
    &Native::control("(forward dependee message)", messages::forward),
    &Native::control("Send(automaton, message)", messages::send),
    &Native::effect("Load(automaton, path)", persistence::load),
    &Native::effect("Save(automaton, path)", persistence::save),
    &Native::effect("Set(automaton, state)", state::set),
    &Native::pure("Copy(automaton)", state::copy),
    &Native::effect("Error(automaton)", instance::error),
];
