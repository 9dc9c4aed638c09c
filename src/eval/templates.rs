//! Making templates: giving each variable of a procedure a slot, once for all its calls.

use super::{Binding, Machine, Role};
use crate::heap::{CellRef, Kind, Label, NodeId, Template, TemplateRef, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Up to this many names or templates, a scan beats hashing.
const SCAN_UP_TO: usize = 16;
/// Code built at run time can share its parts so heavily that a full walk would never end.
const MOST_CELLS_TO_SURVEY: usize = 10_000_000;

/// A procedure as it is written.
#[derive(Clone, Copy)]
pub struct Definition<'a> {
    pub kind: Kind,
    pub name: Option<Label>,
    pub params: &'a [Label],
    pub body: Option<CellRef>,
}

impl Definition<'_> {
    /// Code with no name and no parameters.
    pub fn bare(kind: Kind, body: Option<CellRef>) -> Definition<'static> {
        Definition { kind, name: None, params: &[], body }
    }

    fn describes(&self, template: &Template) -> bool {
        (template.kind, template.body, template.name) == (self.kind, self.body, self.name)
            && template.names[..template.params] == *self.params
    }
}

impl Machine {
    /// The parameters and body of `(lambda (x y) body)`, given its first operand. `None` if the
    /// operands are not of that shape.
    pub fn strict_lambda(&self, first: Option<NodeId>) -> Option<(Vec<Label>, Option<CellRef>)> {
        let heap = &self.rt.heap;
        let params = heap.cells[self.code[first?].cell];
        let body = params.next.filter(|&body| heap.cells[body].next.is_none())?;
        let body_is_block = matches!(heap.cells[body].value, Value::Block(_));
        let names = match params.value {
            Value::Nil => None,
            Value::Cells(head) if !(body_is_block && matches!(self.likely_role(head), Role::Quote)) => {
                Some(head)
            }
            _ => return None,
        };
        let names =
            heap.values(names).map(|name| if let Value::Label(name) = name { Some(name) } else { None });
        let body = if let Value::Block(first) = heap.cells[body].value { first } else { Some(body) };
        Some((names.collect::<Option<_>>()?, body))
    }

    /// A new template under the scope that `parent` describes. A `Kind::Block` runs in that scope.
    pub fn new_template(&mut self, definition: Definition, parent: Option<TemplateRef>) -> TemplateRef {
        let Definition { kind, name, params, body } = definition;
        let mut names = params.to_vec();
        if kind != Kind::Block {
            let mut seen: FxHashSet<Label> = params.iter().copied().collect();
            names.extend(self.survey_definitions(body).into_iter().filter(|&name| seen.insert(name)));
        }
        let slots = match names.len() > SCAN_UP_TO {
            true => names.iter().copied().zip(0..).collect(),
            false => FxHashMap::default(),
        };
        let (params, children, nodes) = (params.len(), Vec::new(), Vec::new());
        let template =
            Template { kind, name, names, slots, params, body, parent, children, entry: None, nodes };
        let template = self.rt.heap.template(template);
        let origin = body.and_then(|cell| self.rt.heap.origin(cell));
        let in_prologue = origin.is_some_and(|origin| self.rt.sources.get(origin.span.source).is_prologue);
        self.rt.heap.templates[template].entry =
            self.code.add(&mut self.rt.heap, body, template, in_prologue);
        template
    }

    /// A procedure under the current scope, from code that no node stands for.
    pub fn procedure_here(&mut self, definition: Definition) -> Value {
        let template = self.new_template(definition, self.rt.current_scope().map(|(template, _)| template));
        let scope = self.rt.capture();
        self.rt.close(template, scope)
    }

    /// The template of a procedure that is written at `node`, reused when the node runs again.
    pub fn template_at(&mut self, node: NodeId, definition: Definition) -> TemplateRef {
        let (owner, last) = (self.code[node].owner, self.code[node].template);
        let template = last
            .filter(|&last| definition.describes(&self.rt.heap.templates[last]))
            .unwrap_or_else(|| self.child_template(owner, definition, self.scope_template(owner)));
        *self.code[node].template.insert(template)
    }

    /// A template that lives as long as `owner` does, reused if `owner` made it lately.
    pub fn child_template(
        &mut self,
        owner: TemplateRef,
        definition: Definition,
        parent: Option<TemplateRef>,
    ) -> TemplateRef {
        let templates = &self.rt.heap.templates;
        let mut recent = templates[owner].children.iter().rev().take(SCAN_UP_TO).copied();
        let known = recent
            .find(|&child| templates[child].parent == parent && definition.describes(&templates[child]));
        known.unwrap_or_else(|| {
            let template = self.new_template(definition, parent);
            self.rt.heap.templates[owner].children.push(template);
            template
        })
    }

    /// The names that a body looks likely to define. This is only a guess, made for speed: a slot
    /// that stays empty is skipped, and a name that has no slot is kept beside the others.
    pub(super) fn survey_definitions(&mut self, body: Option<CellRef>) -> Vec<Label> {
        let mut names = Vec::new();
        let mut unvisited = Vec::from_iter(body);
        for _ in 0..MOST_CELLS_TO_SURVEY {
            let Some(cell) = unvisited.pop() else { break };
            self.rt.heap.scan_values(1);
            unvisited.extend(self.rt.heap.cells[cell].next);
            match self.rt.heap.cells[cell].value {
                Value::Block(first) => unvisited.extend(first),
                Value::Cells(head) => match self.likely_role(head) {
                    Role::Quote | Role::Lambda => {}
                    Role::Func => {
                        let name = self.rt.heap.cells[head].next;
                        names.extend(name.and_then(|name| self.literal_name(name, false)));
                    }
                    Role::Assign { binding: Binding::Define | Binding::DefineOnce, bare } => {
                        let operands: Vec<_> = self.rt.heap.chain(Some(head)).skip(1).step_by(2).collect();
                        names.extend(operands.into_iter().filter_map(|name| self.literal_name(name, bare)));
                        unvisited.push(head);
                    }
                    _ => unvisited.push(head),
                },
                _ => {}
            }
        }
        names
    }
}
