//! Types at run time, for `::` and for the columns of automata.
//!
//! The desugarer writes a type as Lisp data, such as `(tuple Shape (Maybe (range 0i 9i)))`; [`Type::read`]
//! shows every form. A capitalised name refers to an entry of the program's [`Types`].

use super::{UNTAGGED, WRAPPER, kind, kind_of, relation, tag_number};
use crate::syntax::deeper;
use crate::values::{Sequences, View};
use cellisp_core::eval::{Fault, Outcome};
use cellisp_core::heap::{Foreign, Heap, Label, Value};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub enum Type {
    /// Every value of these kinds.
    Kinds(u16),
    Symbol(Value),
    Range(i64, i64),
    /// The values of these kinds whose rows each fit one of the rows of types.
    Rows(u16, Vec<Vec<Type>>),
    Tuple(Vec<Type>),
    /// Each field has a name, a type, and whether it is optional.
    Record(Vec<(Value, Type, bool)>),
    Tagged(Option<u32>, Box<Type>),
    Union(Vec<Type>),
    Named(Label, Vec<Type>),
    /// An argument of the declared type that this is part of.
    Parameter(usize),
}

/// The declared types that a program tests for.
#[derive(Clone, Default)]
pub struct Types(pub FxHashMap<Label, Rc<Type>>);

impl Foreign for Types {
    fn type_name(&self) -> &'static str {
        "types"
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}

/// The items of a list of cells; none for anything else.
pub fn items(heap: &Heap, list: Value) -> Vec<Value> {
    if let Value::Cells(first) = list { heap.values(Some(first)).collect() } else { Vec::new() }
}

/// Quoted data has `true` and `false` as labels once it has been printed and read back.
pub fn quoted_symbol(heap: &Heap, name: Value) -> Value {
    match heap.text(name) {
        Some("true") => Value::True,
        Some("false") => Value::False,
        _ => name,
    }
}

pub fn read_kinds(heap: &Heap, names: &[Value]) -> Option<u16> {
    let bit = |&name| kind::NAMES.iter().position(|known| heap.text(name) == Some(known));
    names.iter().try_fold(0, |kinds, name| Some(kinds | 1 << bit(name)?))
}

impl Type {
    pub fn read(heap: &Heap, datum: Value) -> Outcome<Type> {
        Type::of(heap, datum).ok_or_else(|| Fault::expected("a type", datum))
    }

    fn of(heap: &Heap, datum: Value) -> Option<Type> {
        let parts = if let Value::Label(_) = datum { vec![datum] } else { items(heap, datum) };
        let &Value::Label(head) = parts.first()? else { return None };
        let one = |datum| deeper(|| Type::of(heap, datum));
        let all = |data: &[Value]| data.iter().copied().map(one).collect::<Option<Vec<Type>>>();
        let field = |&datum: &Value| match items(heap, datum)[..] {
            [name, ty, ref optional @ ..] => {
                Some((quoted_symbol(heap, name), one(ty)?, !optional.is_empty()))
            }
            _ => None,
        };
        Some(match (heap.name(head), &parts[1..]) {
            ("any", []) => Type::Kinds(kind::ANY),
            ("kinds", names) => Type::Kinds(read_kinds(heap, names)?),
            ("symbol", &[name]) => Type::Symbol(quoted_symbol(heap, name)),
            ("range", &[Value::Int(min), Value::Int(max)]) => Type::Range(min, max),
            ("rows", [kinds, rows @ ..]) => {
                let rows = rows.iter().map(|&row| all(&items(heap, row)).filter(|row| !row.is_empty()));
                Type::Rows(read_kinds(heap, &items(heap, *kinds))?, rows.collect::<Option<_>>()?)
            }
            ("tuple", elements) => Type::Tuple(all(elements)?),
            ("record", fields) => Type::Record(fields.iter().map(field).collect::<Option<_>>()?),
            ("tagged", &[inside]) => Type::Tagged(None, Box::new(one(inside)?)),
            ("tagged", &[tag, inside]) => {
                Type::Tagged(tag_number(quoted_symbol(heap, tag)), Box::new(one(inside)?))
            }
            ("union", cases) => Type::Union(all(cases)?),
            ("parameter", &[Value::Int(index)]) => Type::Parameter(index as usize),
            (_, arguments) => Type::Named(head, all(arguments)?),
        })
    }
}

/// The arguments of the declared type being tested, which may mention those of the one before.
#[derive(Clone, Copy)]
struct Arguments<'a> {
    types: &'a [Type],
    outer: Option<&'a Arguments<'a>>,
}

/// What is being tested. The record under a tag has no object of its own.
#[derive(Clone, Copy)]
enum Subject {
    Whole(Value),
    Inside(cellisp_core::heap::RecordRef),
}

pub struct Tester<'a> {
    heap: &'a Heap,
    declared: Option<&'a Types>,
    /// The kinds of value that a record type may hold.
    record_kinds: u16,
}

impl<'a> Tester<'a> {
    /// Admits all that the checker does, which lets `[]` stand for a record with every field left out.
    pub fn new(heap: &'a Heap, types: Value) -> Tester<'a> {
        Tester { heap, declared: heap.downcast(types), record_kinds: kind::MAP | kind::EMPTY_SET }
    }

    /// For `::`, to which a record has at least one field.
    pub fn strict(heap: &'a Heap, types: Value) -> Tester<'a> {
        Tester { record_kinds: kind::MAP, ..Tester::new(heap, types) }
    }

    pub fn is(&self, value: Value, ty: &Type) -> bool {
        self.fits(Subject::Whole(value), ty, &Arguments { types: &[], outer: None })
    }

    #[inline]
    fn part_fits(&self, value: Value, ty: &Type, arguments: &Arguments) -> bool {
        self.heap.scan_values(1);
        !self.heap.is_out_of_steps() && self.fits(Subject::Whole(value), ty, arguments)
    }

    fn fits(&self, subject: Subject, ty: &Type, arguments: &Arguments) -> bool {
        let heap = self.heap;
        let (value, kind) = match subject {
            Subject::Whole(value) => (value, kind_of(heap, value)),
            Subject::Inside(_) => (Value::None, kind::MAP),
        };
        let cells = || match (subject, value) {
            (Subject::Inside(record), _) => relation::record_cells(heap, &heap.records[record]),
            (_, Value::List(list)) => heap.list_view(list),
            _ => relation::cells(heap, value),
        };
        match ty {
            Type::Kinds(kinds) => kinds & kind != 0,
            Type::Symbol(symbol) => value == *symbol,
            Type::Range(min, max) => matches!(value, Value::Int(integer) if (*min..=*max).contains(&integer)),
            Type::Rows(kinds, rows) => {
                kinds & kind != 0 && deeper(|| self.rows_fit(&cells(), rows, arguments))
            }
            Type::Tuple(types) => {
                matches!(value, Value::List(list) if heap.list_len(list) == types.len())
                    && deeper(|| {
                        cells().iter().zip(types).all(|(item, ty)| self.part_fits(item, ty, arguments))
                    })
            }
            Type::Record(fields) => {
                (kind & self.record_kinds != 0 || fields.is_empty() && kind == kind::EMPTY_SET)
                    && deeper(|| self.fields_fit(&cells(), fields, arguments))
            }
            Type::Tagged(tag, inside) => {
                let Value::Record(handle) = value else { return false };
                let record = &heap.records[handle];
                let subject = if record.shape == WRAPPER {
                    Subject::Whole(record.fields[0])
                } else {
                    Subject::Inside(handle)
                };
                record.tag != UNTAGGED
                    && tag.is_none_or(|tag| tag == record.tag)
                    && self.fits(subject, inside, arguments)
            }
            Type::Union(cases) => cases.iter().any(|case| self.fits(subject, case, arguments)),
            Type::Named(name, types) => {
                self.declared.and_then(|declared| declared.0.get(name)).is_some_and(|ty| {
                    deeper(|| self.fits(subject, ty, &Arguments { types, outer: Some(arguments) }))
                })
            }
            Type::Parameter(index) => match (arguments.types.get(*index), arguments.outer) {
                (Some(ty), Some(outer)) => deeper(|| self.fits(subject, ty, outer)),
                _ => true,
            },
        }
    }

    fn rows_fit(&self, cells: &View, rows: &[Vec<Type>], arguments: &Arguments) -> bool {
        let arity = rows.first().map_or(1, Vec::len);
        // Packed integers, such as the characters of a string, have known bounds.
        if let [row] = rows
            && let [Type::Range(..=0, max)] = row[..]
            && matches!((cells, max), (View::Bytes(_), 0xff..) | (View::Words(_), 0xffff_ffff..))
        {
            return true;
        }
        let fits = |start: usize, row: &[Type]| {
            row.iter().zip(start..cells.len()).all(|(ty, at)| self.part_fits(cells.at(at), ty, arguments))
        };
        (0..cells.len()).step_by(arity).all(|start| rows.iter().any(|row| fits(start, row)))
    }

    fn fields_fit(&self, cells: &View, fields: &[(Value, Type, bool)], arguments: &Arguments) -> bool {
        let mut required = fields.iter().filter(|field| !field.2).count();
        let all_fit = (0..cells.len()).step_by(2).all(|at| {
            fields.iter().find(|field| field.0 == cells.at(at)).is_some_and(|(_, ty, optional)| {
                required -= usize::from(!optional);
                self.part_fits(cells.at(at + 1), ty, arguments)
            })
        });
        all_fit && required == 0
    }
}
