//! Making procedures.

use super::arguments::{items, name, named_values};
use super::primitives::{self, QUOTE};
use crate::eval::{Call, Definition, Fault, Machine, Native, Outcome, Role, Step};
use crate::heap::{CellRef, Foreign, Heap, Kind, Label, NodeId, Procedure, Value};

pub static NATIVES: &[&Native] = &[&FUNC, &WITH, &BIND, &LAZY];

pub static LAMBDA: Native = Native::control("(lambda name... body)", lambda_of_values)
    .doc(
        "A procedure, whose calls each get a scope under the one where its body is written. \
         `(lambda (x y) body)` takes exactly its parameters. In Lisp, `(lambda 'x 'y {…})` ignores \
         extra arguments, and a missing one is an error only when it is read.",
        &["((lambda (x) (cons x '(b))) 'a) -> (a b)", "((lambda 'x 'y {[x * 2]}) 21) -> 42"],
    )
    .special(lambda)
    .role(Role::Lambda);

/// Makes a procedure from a parameter list, or declines if the operands look like names and a block.
pub fn lambda(machine: &mut Machine, site: NodeId, first: Option<NodeId>) -> Outcome<Option<Step>> {
    let Some((params, body)) = strict_lambda(machine, first) else { return misshapen_lambda(machine, first) };
    let definition = Definition { kind: Kind::Strict, name: machine.code[site].name, params: &params, body };
    let template = machine.template_at(site, definition);
    Ok(Some(Step::Return(machine.close_here(machine.procedure_of(template)))))
}

/// The parameters and body of `(lambda (x y) body)`, given its first operand. `None` if the operands
/// are not of that shape.
pub fn strict_lambda(machine: &Machine, first: Option<NodeId>) -> Option<(Vec<Label>, Option<CellRef>)> {
    let heap = &machine.heap;
    let params = heap.cells[machine.code[first?].cell];
    let body = params.next.filter(|&body| heap.cells[body].next.is_none())?;
    // `'x` is a list of two labels too, but before a block it is a name.
    let is_block = matches!(heap.cells[body].value, Value::Block(_));
    let names = match params.value {
        Value::Nil => None,
        Value::Cells(head) if !(is_block && machine.likely_role(head) == Role::Quote) => Some(head),
        _ => return None,
    };
    let names = heap.values(names).map(|name| if let Value::Label(name) = name { Some(name) } else { None });
    let body = if let Value::Block(first) = heap.cells[body].value { first } else { Some(body) };
    Some((names.collect::<Option<_>>()?, body))
}

/// A procedure under the current scope, from code that no node stands for.
pub fn procedure_here(machine: &mut Machine, definition: Definition) -> Value {
    let template = machine.template_here(definition);
    machine.close_here(machine.procedure_of(template))
}

/// Evaluating a parameter list that was nearly right would give a baffling error.
pub fn misshapen_lambda(machine: &Machine, first: Option<NodeId>) -> Outcome<Option<Step>> {
    let heap = &machine.heap;
    let forms: Vec<Value> = heap.values(first.map(|first| machine.code[first].cell)).collect();
    let params = forms.first().and_then(|&params| items(heap, params).ok());
    let is_quoted = |params: &[Value]| params.first().and_then(|&head| heap.text(head)) == Some("quote");
    let Some(params) =
        params.filter(|params| !is_quoted(params) && !matches!(forms.last(), Some(Value::Block(_))))
    else {
        return Ok(None);
    };
    match (params.iter().find(|param| !matches!(param, Value::Label(_))), forms.len()) {
        (_, 1) => Ok(None),
        (Some(&param), _) => Err(Fault::expected("labels as its parameters", param)),
        (None, count) => {
            Err(Fault::builtin(format!(" takes a parameter list and one body, but has {} bodies", count - 1)))
        }
    }
}

fn lambda_of_values(machine: &mut Machine, call: Call) -> Outcome<Step> {
    // `apply` can hand over a parameter list and a body as data.
    if let [params @ (Value::Cells(_) | Value::Nil), body] = *machine.arguments(call)
        && !matches!(body, Value::Proc(_))
    {
        let form = [machine.stack[call.start()], params, body];
        let form = Value::cells(machine.heap.link_values(&form));
        return primitives::eval_instead(machine, call, form);
    }
    let procedure = procedure_from(machine, call, 0, machine.code[call.site].name)?;
    Ok(machine.finish(call, procedure))
}

static FUNC: Native = Native::control("(func name parameter... body)", func)
    .doc(
        "Defines a procedure in the current scope, as `def` with `lambda` would.",
        &["(func 'square 'x {[x * x]}) (square 7) -> 49"],
    )
    .role(Role::Func);

fn func(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [key] = machine.arguments_array(call);
    let name = name(&mut machine.heap, key)?;
    let procedure = procedure_from(machine, call, 1, Some(name))?;
    machine.define(name, procedure)?;
    Ok(machine.finish(call, Value::None))
}

/// A procedure from a call's arguments: after the first `skip`, parameter names and then a block.
fn procedure_from(machine: &mut Machine, call: Call, skip: usize, own_name: Option<Label>) -> Outcome<Value> {
    let mut names = machine.arguments(call)[skip..].to_vec();
    let body = names.pop().unwrap_or(Value::None);
    let block = block(&machine.heap, body)?;
    let params: Vec<Label> =
        names.into_iter().map(|key| name(&mut machine.heap, key)).collect::<Outcome<_>>()?;
    Ok(with_parameters(machine, block, &params, own_name))
}

pub fn block(heap: &Heap, value: Value) -> Outcome<Procedure> {
    match value {
        Value::Proc(block) if heap.procedures[block].kind == Kind::Block => Ok(heap.procedures[block]),
        _ => Err(Fault::expected("a block", value)),
    }
}

/// The same code in the same scope, as a procedure that takes `names` before any parameters it had.
fn with_parameters(
    machine: &mut Machine,
    original: Procedure,
    names: &[Label],
    name: Option<Label>,
) -> Value {
    let template = match original.entry.filter(|_| original.kind == Kind::Block) {
        Some(node) => machine.template_at(
            node,
            Definition { kind: Kind::Lenient, name, params: names, body: original.source },
        ),
        None => {
            let old = &machine.heap.templates[original.template];
            let (params, parent) = ([names, &old.names[..old.params]].concat(), old.parent);
            let definition = Definition { kind: old.kind, name: old.name, params: &params, body: old.body };
            machine.child_template(original.template, definition, parent)
        }
    };
    machine.heap.procedure(Procedure { scope: original.scope, ..machine.procedure_of(template) })
}

/// What `bind` makes: a function, and the variables that each call of it gets afresh.
#[derive(Clone)]
pub struct Bound {
    pub names: Vec<Label>,
    pub values: Vec<Value>,
    pub function: Value,
}

impl Foreign for Bound {
    fn type_name(&self) -> &'static str {
        "function"
    }

    fn children(&self, visit: &mut dyn FnMut(Value)) {
        self.values.iter().chain([&self.function]).copied().for_each(visit);
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}

impl Bound {
    fn from_arguments(heap: &mut Heap, arguments: &[Value]) -> Outcome<Bound> {
        let (&(mut function), pairs) = arguments.split_last().unwrap_or((&Value::None, &[]));
        let (mut names, mut values) = named_values(heap, pairs)?;
        if let Some(inner) = heap.downcast::<Bound>(function) {
            names.extend(&inner.names);
            values.extend(&inner.values);
            function = inner.function;
        }
        Ok(Bound { names, values, function })
    }

    /// The names become leading parameters, so they are found as quickly as any variable.
    pub fn call(mut self, machine: &mut Machine, call: Call, arguments: &[Value]) -> Outcome<Step> {
        let procedure = match self.function {
            Value::Proc(original) => {
                let original = machine.heap.procedures[original];
                let wanted = original.params as usize;
                if original.kind == Kind::Strict && wanted != arguments.len() {
                    return Err(Fault::new("this function").wrong_count(wanted, wanted, arguments.len()));
                }
                self.values.extend(arguments);
                with_parameters(machine, original, &self.names, None)
            }
            _ => self.around_builtin(machine, call, arguments),
        };
        Ok(machine.finish_with_call(call, procedure, &self.values))
    }

    /// A procedure that only makes the call, so that `print`, say, finds the names in its scope.
    fn around_builtin(&self, machine: &mut Machine, call: Call, arguments: &[Value]) -> Value {
        let (quote, span) = (Value::Native(machine.builtin(&QUOTE)), machine.span(call.site));
        let heap = &mut machine.heap;
        let quoted = |&value: &Value| Value::cells(heap.link_values(&[quote, value]));
        let parts: Vec<Value> = [self.function].iter().chain(arguments).map(quoted).collect();
        let form = Value::cells(heap.link_values(&parts));
        let body = heap.link_values(&[form]);
        heap.locate_built(body, span);
        procedure_here(machine, Definition { kind: Kind::Lenient, name: None, params: &self.names, body })
    }
}

static WITH: Native = Native::control("(with name-and-value... body)", |machine, call| {
    Bound::from_arguments(&mut machine.heap, &machine.stack[call.start() + 1..])?.call(machine, call, &[])
})
.doc(
    "Runs a block or procedure with extra variables, in a scope of its own.",
    &["(with 'x 1 'y 2 {[x + y]}) -> 3"],
);

static BIND: Native = Native::pure("(bind name-and-value... body)", bind).doc(
    "A function that runs a block or procedure with extra variables, which every call gets afresh.",
    &["((bind 'x 10 (lambda 'y {[x + y]})) 5) -> 15"],
);

fn bind(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    Bound::from_arguments(heap, arguments).map(|bound| heap.foreign(bound))
}

static LAZY: Native = Native::control("(lazy function)", lazy).doc(
    "A value that calls the function each time that a variable holding it is read.",
    &["(def 'n 0) (def 'next (lazy {(mutate 'n + 1)})) (list next next) -> (list 1 2)"],
);

fn lazy(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [function] = machine.arguments_array(call);
    let heap = &mut machine.heap;
    let lazy = if is_function(heap, function) { Value::Lazy(heap.cons(function, None)) } else { function };
    Ok(machine.finish(call, lazy))
}

pub fn is_function(heap: &Heap, value: Value) -> bool {
    matches!(value, Value::Proc(_) | Value::Native(_)) || heap.downcast::<Bound>(value).is_some()
}

/// Whether a function has a use for this many arguments.
pub fn accepts(machine: &Machine, function: Value, count: usize) -> bool {
    let heap = &machine.heap;
    match heap.downcast::<Bound>(function).map_or(function, |bound| bound.function) {
        Value::Native(native) => machine.native_accepts(native, count),
        Value::Proc(procedure) => match heap.procedures[procedure] {
            Procedure { kind: Kind::Strict, params, .. } => params as usize == count,
            Procedure { params, .. } => params as usize >= count,
        },
        _ => count == 1,
    }
}
