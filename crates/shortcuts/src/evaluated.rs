//! Forms that `eval` is given again and again. The plain rules resolve one afresh each time, so it is never fused.

use crate::walk::all_leaves;
use cellisp_core::eval::{Call, Machine, Outcome, Step};
use cellisp_core::heap::{CellRef, Heap, NodeId, TemplateRef, Value};
use rustc_hash::FxHashMap;

/// A program that builds its forms could otherwise add to them without end.
const MOST_SEEN: usize = 10_000;
/// One call of `eval` tries its kept forms one by one.
const MOST_KEPT: usize = 16;
const MOST_CELLS_KEPT: usize = 200;
/// In warm-ups. Fusing costs about as much as a few plain runs, and keeping a form has its caller fused anew.
const REUSED_AFTER: u32 = 4;
const KEPT_AFTER: u32 = 100;

/// A form, and the code that has been made of it.
pub(crate) type Resolved = (CellRef, TemplateRef);

#[derive(Default)]
struct Seen {
    /// It may have been collected since.
    template: Option<TemplateRef>,
    runs: u32,
}

#[derive(Default)]
pub(crate) struct Evaluated {
    /// By the cell of the call and the form.
    seen: FxHashMap<(CellRef, CellRef), Seen>,
    /// Code that lives as long as the call does, so that it can run in place.
    kept: FxHashMap<NodeId, Vec<Resolved>>,
}

impl Evaluated {
    pub fn kept_at(&self, site: NodeId) -> &[Resolved] {
        self.kept.get(&site).map_or(&[], Vec::as_slice)
    }

    /// For a node that the collector has freed.
    pub fn forget(&mut self, site: NodeId) {
        self.kept.remove(&site);
    }

    /// Applies `eval`. True if it has kept the form, which can then run in place.
    pub fn apply(&mut self, machine: &mut Machine, call: Call, warm_up: u32) -> Outcome<(Step, bool)> {
        let [Value::Cells(form)] = *machine.arguments(call) else { return Ok((machine.apply(call)?, false)) };
        let (key, scope) = ((machine.code[call.site].cell, form), machine.current_scope().map(|it| it.0));
        if self.seen.len() == MOST_SEEN {
            self.seen.clear();
        }
        let Seen { template, runs } = self.seen.entry(key).or_default();
        *runs = runs.saturating_add(1);
        let fits = |&known: &_| machine.heap.templates.get(known).is_some_and(|it| it.parent == scope);
        if let Some(template) = template.filter(fits).filter(|_| *runs > REUSED_AFTER * warm_up) {
            // A form that doesn't suit is looked at ever more rarely.
            let is_frequent = *runs > KEPT_AFTER * warm_up && runs.is_power_of_two();
            machine.drop_call(call)?;
            let step = machine.sequence(machine.heap.templates[template].entry);
            return Ok((step, is_frequent && self.keep(machine, call.site, (form, template))));
        }
        let step = machine.apply(call)?;
        if let Step::Eval(node) = step {
            *template = Some(machine.code[node].owner);
        }
        Ok((step, false))
    }

    /// False if the form doesn't suit, or the call has enough.
    fn keep(&mut self, machine: &mut Machine, site: NodeId, (form, template): Resolved) -> bool {
        let (owner, kept) = (machine.code[site].owner, self.kept_at(site));
        let suits = kept.len() < MOST_KEPT
            && kept.iter().all(|known| known.0 != form)
            && machine.heap.templates[template].parent == machine.scope_template(owner)
            && is_light(&machine.heap, form);
        if suits {
            // A frame inside the form is all that may be left to keep the code around it alive.
            machine.heap.templates[template].children.push(owner);
            machine.heap.templates[owner].children.push(template);
            self.kept.entry(site).or_default().push((form, template));
        }
        suits
    }
}

/// Whether keeping a form alive costs little memory.
fn is_light(heap: &Heap, form: CellRef) -> bool {
    all_leaves(heap, Some(form), MOST_CELLS_KEPT, |leaf| match leaf {
        Value::Str(_) => heap.text(leaf).is_some_and(|text| text.len() < MOST_CELLS_KEPT),
        Value::Label(_) | Value::Float(_) | Value::Native(_) | Value::Block(None) => true,
        Value::Nil | Value::None | Value::True | Value::False => true,
        _ => false,
    })
}
