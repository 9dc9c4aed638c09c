//! The calls in progress when an error was raised, as lines of text.

use super::{Activation, Machine, Role, Rule};
use crate::heap::{CellRef, Label, TemplateRef, Value};
use rustc_hash::FxHashSet;

/// How many of the innermost and of the outermost calls a report lists.
const INNERMOST_CALLS: usize = 6;
const OUTERMOST_CALLS: usize = 2;
const ARGUMENT_CHARS: usize = 40;

impl Machine {
    pub(super) fn call_stack(&self) -> Vec<String> {
        let visible = || {
            self.activations().filter(|call| {
                let is_invented = self.procedure_name(call.template, call.site) == Some("");
                !is_invented && (self.is_users(call.template) || !self.code[call.site].in_prologue)
            })
        };
        let left_out = INNERMOST_CALLS..visible().count().saturating_sub(OUTERMOST_CALLS);
        let line = |(index, call)| match left_out.len() > 1 && left_out.contains(&index) {
            true => (index == left_out.start).then(|| format!("… {} more calls", left_out.len())),
            false => Some(self.call_line(&call)),
        };
        visible().enumerate().filter_map(line).collect()
    }

    /// Whether a procedure is written outside the prologue.
    pub fn is_users(&self, template: TemplateRef) -> bool {
        self.rt.heap.templates[template].entry.is_some_and(|first| !self.code[first].in_prologue)
    }

    fn call_line(&self, call: &Activation) -> String {
        let (heap, dialect) = (&self.rt.heap, self.rt.dialect);
        let (arguments, changes) = self.arguments_of(call);
        let mut around = std::iter::successors(Some(call.template), |&inner| heap.templates[inner].parent);
        let name = match (
            self.procedure_name(call.template, call.site),
            around.find_map(|outer| heap.templates[outer].name),
        ) {
            (Some(name), _) => name.into(),
            (None, Some(outer)) => format!("<function in {}>", (dialect.written_name)(heap.name(outer))),
            (None, None) => "<function>".to_owned(),
        };
        let place =
            self.user_span(call.site).map(|span| format!(", called at {}", self.rt.sources.place(span)));
        format!("in {}{changes}{}", (dialect.show_call)(&name, &arguments), place.unwrap_or_default())
    }

    /// A call keeps only its variables, so the argument of a parameter that may have been assigned to
    /// is known only if it was a literal. The second part says what such parameters hold now.
    fn arguments_of(&self, call: &Activation) -> (Vec<String>, String) {
        let (heap, dialect) = (&self.rt.heap, self.rt.dialect);
        let template = &heap.templates[call.template];
        let (assigned, shown) =
            (self.assigned_names(template.body), |value| (dialect.show)(heap, value, ARGUMENT_CHARS));
        let (mut arguments, mut changes) = (Vec::new(), Vec::new());
        for (index, (&name, &now)) in template.names[..template.params].iter().zip(call.slots).enumerate() {
            let is_kept = assigned.as_ref().is_some_and(|assigned| !assigned.contains(&name));
            let given =
                if is_kept || now == Value::Missing { Some(now) } else { self.literal_argument(call, index) };
            if given != Some(Value::Missing) {
                arguments.push(given.map_or("…".into(), shown));
            }
            let name = (dialect.written_name)(heap.name(name));
            if given != Some(now) && !name.is_empty() {
                changes.push(format!("{name} is now {}", shown(now)));
            }
        }
        (
            arguments,
            if changes.is_empty() { String::new() } else { format!(", where {}", changes.join(" and ")) },
        )
    }

    /// The operand at the place of a call, if that names the procedure and the operand is a constant.
    fn literal_argument(&self, call: &Activation, index: usize) -> Option<Value> {
        let Some(Rule::Call { operator }) = self.code[call.site].rule else { return None };
        let name = self.rt.heap.templates[call.template].name?;
        if self.rt.heap.cells[self.code[operator].cell].value != Value::Label(name) {
            return None;
        }
        let Some(operand) = self.code.chain(Some(operator)).nth(index + 1) else {
            return Some(Value::Missing);
        };
        if let Some(Rule::Constant(value)) = self.code[operand].rule { Some(value) } else { None }
    }

    /// The names that a body has assignments to; `None` if it may assign to any.
    fn assigned_names(&self, body: Option<CellRef>) -> Option<FxHashSet<Label>> {
        let heap = &self.rt.heap;
        let (mut names, mut seen) = (FxHashSet::default(), FxHashSet::default());
        let mut unvisited = Vec::from_iter(body);
        while let Some(cell) = unvisited.pop() {
            if !seen.insert(cell) {
                continue;
            }
            unvisited.extend(heap.cells[cell].next);
            match heap.cells[cell].value {
                Value::Block(first) => unvisited.extend(first),
                Value::Cells(head) => {
                    let (bare, count) = match self.likely_role(head) {
                        Role::Assign { bare, .. } => (bare, usize::MAX),
                        Role::Mutate | Role::Func => (false, 1),
                        _ => (false, 0),
                    };
                    for operand in heap.values(Some(head)).skip(1).step_by(2).take(count) {
                        names.insert(self.spelled_name(operand, bare)?);
                    }
                    unvisited.extend(if count > 0 { heap.cells[head].next } else { Some(head) });
                }
                // `eval` can assign to anything, and so can an assigning builtin that is passed around.
                Value::Label(name) => {
                    if let Value::Native(native) = self.rt.global(name)
                        && let native = self.native(native)
                        && (matches!(native.role, Role::Assign { .. } | Role::Mutate)
                            || matches!(native.name(), "eval" | "import"))
                    {
                        return None;
                    }
                }
                _ => {}
            }
        }
        Some(names)
    }

    fn spelled_name(&self, operand: Value, bare: bool) -> Option<Label> {
        let heap = &self.rt.heap;
        let name = match operand {
            Value::Label(name) => return bare.then_some(name),
            Value::Cells(head) if self.likely_role(head) == Role::Quote => heap.values(Some(head)).nth(1)?,
            other => other,
        };
        heap.find_label(heap.text(name)?)
    }
}
