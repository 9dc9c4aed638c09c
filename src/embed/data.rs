//! Values as the host sees them.

use super::Handle;

/// A copy of a script's value, or a value to give to a script.
///
/// ```
/// use cellisp::{Data, Engine, Language};
///
/// let mut lisp = Engine::new(Language::Lisp);
/// lisp.define("prices", vec![3.0, 4.5])?;
/// assert_eq!(lisp.eval("(list-push prices \"end\")")?, Data::List(vec![3.0.into(), 4.5.into(), "end".into()]));
/// # Ok::<(), cellisp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Data {
    /// `none`, or what a statement gives.
    None,
    /// Sild takes it as `#t` or `()`, and Cell as 1 or 0.
    Bool(bool),
    /// An integer of Typed Cell. The other languages take it as a float, if one holds it exactly.
    Int(i64),
    /// Every number of Lisp and Cell, and a float of Typed Cell.
    Float(f64),
    /// Text.
    String(String),
    /// A label, or a symbol of Typed Cell without its colon.
    Symbol(String),
    /// Either kind of list, or a sequence.
    List(Vec<Data>),
    /// The keys and values of a dict, a map or a record, in the language's order.
    Map(Vec<(Data, Data)>),
    /// A set of Typed Cell. Its `[]` is the empty set.
    Set(Vec<Data>),
    /// A tagged value of Typed Cell.
    Tagged(String, Box<Data>),
    /// A value that stays in the engine: a function, a port, a relation, or data nested very deep.
    Handle(Handle),
}

impl Data {
    /// The value of either kind of number.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Data::Int(integer) => Some(integer as f64),
            Data::Float(number) => Some(number),
            _ => None,
        }
    }

    /// The text of a string or a symbol.
    pub fn as_str(&self) -> Option<&str> {
        if let Data::String(text) | Data::Symbol(text) = self { Some(text) } else { None }
    }
}

macro_rules! from {
    ($($rust:ty => $variant:ident),*) => {$(
        impl From<$rust> for Data {
            fn from(value: $rust) -> Data {
                Data::$variant(value.into())
            }
        }
    )*};
}

from!(bool => Bool, i32 => Int, i64 => Int, f64 => Float, &str => String, String => String, Handle => Handle);

impl<T: Into<Data>> From<Vec<T>> for Data {
    fn from(items: Vec<T>) -> Data {
        Data::List(items.into_iter().map(T::into).collect())
    }
}
