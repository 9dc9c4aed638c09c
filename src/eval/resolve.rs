//! From cells to code. Each expression is looked at once, when it is first needed, and one level at
//! a time, so resolving never recurses and never fails.

use super::{Machine, Place, Role, Rule};
use crate::heap::{CellRef, Kind, Label, NodeId, Style, TemplateRef, Value};

impl Machine {
    /// The rule that evaluates a node.
    #[inline]
    pub fn resolve(&mut self, node: NodeId) -> Rule {
        self.code[node].rule.unwrap_or_else(|| self.resolve_first_time(node))
    }

    #[cold]
    fn resolve_first_time(&mut self, node: NodeId) -> Rule {
        let (cell, owner, in_prologue) =
            (self.code[node].cell, self.code[node].owner, self.code[node].in_prologue);
        let rule = match self.rt.heap.cells[cell].value {
            Value::Label(name) => Rule::Variable { name, place: self.place_of(name, owner) },
            Value::Block(first) => {
                Rule::Block { first: self.code.add(&mut self.rt.heap, first, owner, in_prologue) }
            }
            Value::Cells(first) if self.is_quote_mark(first) => {
                Rule::Constant(self.rt.heap.values(Some(first)).nth(1).unwrap_or(Value::Nil))
            }
            Value::Cells(first) => {
                if let Some(span) = self.span(node) {
                    self.rt.heap.locate_built(Some(first), span);
                }
                let operator = self.code.add(&mut self.rt.heap, Some(first), owner, in_prologue);
                self.pass_names_down(operator);
                operator.map_or(Rule::Constant(Value::Nil), |operator| Rule::Call { operator })
            }
            other => Rule::Constant(other),
        };
        *self.code[node].rule.insert(rule)
    }

    fn is_quote_mark(&self, cell: CellRef) -> bool {
        self.rt.heap.origin(cell).is_some_and(|origin| origin.style == Style::QuoteMark)
    }

    /// The template of the scope that code belongs in; `None` for the global scope.
    pub fn scope_template(&self, owner: TemplateRef) -> Option<TemplateRef> {
        let template = &self.rt.heap.templates[owner];
        if template.kind == Kind::Block { template.parent } else { Some(owner) }
    }

    pub(super) fn place_of(&mut self, name: Label, owner: TemplateRef) -> Place {
        let templates = &self.rt.heap.templates;
        let scopes =
            std::iter::successors(self.scope_template(owner), |&template| templates[template].parent);
        let scopes = scopes.inspect(|_| self.rt.heap.scan_values(1));
        let found =
            scopes.zip(0..).find_map(|(scope, depth)| Some((depth, templates[scope].slot_of(name)? as u32)));
        if let Some((0, slot)) = found {
            return Place::Local(slot);
        }
        let reliance = self.reliance(name);
        if reliance.defined_unforeseen {
            return Place::ByName;
        }
        reliance.on_place = true;
        found.map_or(Place::Global, |(depth, slot)| Place::Outer { hops: depth - 1, slot })
    }

    /// What the builtin at the head of a form does, going by what its name means globally just now.
    pub(super) fn likely_role(&self, head: CellRef) -> Role {
        let value = match self.rt.heap.cells[head].value {
            _ if self.is_quote_mark(head) => return Role::Quote,
            Value::Label(name) => self.rt.global(name),
            other => other,
        };
        if let Value::Native(native) = value { self.native(native).role } else { Role::Ordinary }
    }

    /// The name that an operand spells out: `x` where names are bare, otherwise `'x` or `"x"`.
    pub(super) fn literal_name(&mut self, operand: CellRef, bare: bool) -> Option<Label> {
        let name = match self.rt.heap.cells[operand].value {
            Value::Label(name) => return bare.then_some(name),
            Value::Cells(head) if !bare && matches!(self.likely_role(head), Role::Quote) => {
                self.rt.heap.values(Some(head)).nth(1)?
            }
            other => other,
        };
        self.rt.heap.label_from(name).filter(|_| !bare)
    }

    /// Lets `(define f (lambda …))` call its procedure `f` in traces and errors.
    fn pass_names_down(&mut self, operator: Option<NodeId>) -> Option<()> {
        let Role::Assign { bare, .. } = self.likely_role(self.code[operator?].cell) else { return None };
        let mut value = operator?;
        loop {
            let name = self.code[value].next?;
            value = self.code[name].next?;
            self.code[value].name = self.literal_name(self.code[name].cell, bare);
        }
    }
}
