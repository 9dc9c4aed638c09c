//! Resolving: from cells to nodes, and from a procedure's text to its template.
//!
//! Each expression is looked at once, when it is first needed, and one level at a time, so resolving
//! never recurses and never fails. A template gives each variable of a procedure a slot, once for all
//! its calls.

use super::{Machine, Role, Rule, Step};
use crate::heap::{CellRef, Kind, Label, NodeId, Style, Template, TemplateRef, Value};
use crate::source::Span;

/// A template remembers this many of those made inside it, for reuse.
const RECENT_CHILDREN: usize = 16;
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
    fn describes(&self, template: &Template) -> bool {
        (template.kind, template.body, template.name) == (self.kind, self.body, self.name)
            && template.names[..template.params] == *self.params
    }
}

impl Machine {
    /// The rule that evaluates a node.
    pub fn resolve(&mut self, node: NodeId) -> Rule {
        self.code[node].rule.unwrap_or_else(|| self.resolve_first_time(node))
    }

    #[cold]
    fn resolve_first_time(&mut self, node: NodeId) -> Rule {
        let (owner, in_prologue) = (self.code[node].owner, self.code[node].in_prologue);
        let rule = match self.heap.cells[self.code[node].cell].value {
            Value::Label(name) => Rule::Variable { name },
            Value::Block(first) => {
                Rule::Block { first: self.code.add(&mut self.heap, first, owner, in_prologue) }
            }
            Value::Cells(first) if self.is_quote_mark(first) => {
                Rule::Constant(self.heap.values(Some(first)).nth(1).unwrap_or(Value::Nil))
            }
            Value::Cells(first) => {
                self.heap.locate_built(Some(first), self.span(node));
                let operator = self.code.add(&mut self.heap, Some(first), owner, in_prologue);
                self.pass_names_down(operator);
                operator.map_or(Rule::Constant(Value::Nil), |operator| Rule::Call { operator })
            }
            other => Rule::Constant(other),
        };
        *self.code[node].rule.insert(rule)
    }

    fn is_quote_mark(&self, cell: CellRef) -> bool {
        self.heap.origin(cell).is_some_and(|origin| origin.style == Style::QuoteMark)
    }

    /// Where an expression is in the source. Code that a program built may be nowhere.
    pub fn span(&self, node: NodeId) -> Option<Span> {
        self.heap.origin(self.code[node].cell).map(|origin| origin.span)
    }

    /// The step that starts a list of expressions in the current scope.
    pub fn begin(&mut self, body: Option<CellRef>) -> Step {
        let template = self.template_here(Definition { kind: Kind::Block, name: None, params: &[], body });
        self.sequence(self.heap.templates[template].entry)
    }

    /// A new template under the current scope, for code that no node stands for.
    pub fn template_here(&mut self, definition: Definition) -> TemplateRef {
        self.new_template(definition, self.current_scope().map(|(template, _)| template))
    }

    /// The template of a procedure that is written at `node`, reused when the node runs again.
    pub fn template_at(&mut self, node: NodeId, definition: Definition) -> TemplateRef {
        let (owner, last) = (self.code[node].owner, self.code[node].template);
        let template = last
            .filter(|&last| definition.describes(&self.heap.templates[last]))
            .unwrap_or_else(|| self.child_template(owner, definition, self.scope_template(owner)));
        *self.code[node].template.insert(template)
    }

    /// The template of the scope that code belongs in; `None` for the global scope.
    pub fn scope_template(&self, owner: TemplateRef) -> Option<TemplateRef> {
        let template = &self.heap.templates[owner];
        if template.kind == Kind::Block { template.parent } else { Some(owner) }
    }

    /// A template that lives as long as `owner` does, reused if `owner` made it lately.
    pub fn child_template(
        &mut self,
        owner: TemplateRef,
        definition: Definition,
        parent: Option<TemplateRef>,
    ) -> TemplateRef {
        let templates = &self.heap.templates;
        let mut recent = templates[owner].children.iter().rev().take(RECENT_CHILDREN).copied();
        let known = recent
            .find(|&child| templates[child].parent == parent && definition.describes(&templates[child]));
        known.unwrap_or_else(|| {
            let template = self.new_template(definition, parent);
            self.heap.templates[owner].children.push(template);
            template
        })
    }

    /// A `Kind::Block` gets no slots, because it runs in the scope that `parent` describes.
    fn new_template(&mut self, definition: Definition, parent: Option<TemplateRef>) -> TemplateRef {
        let Definition { kind, name, params, body } = definition;
        let locals = if kind == Kind::Block { Vec::new() } else { self.survey_definitions(body) };
        let template =
            self.heap.template(Template { name, body, parent, ..Template::new(kind, params, &locals) });
        let origin = body.and_then(|cell| self.heap.origin(cell));
        let in_prologue = origin.is_some_and(|origin| self.sources.get(origin.span.source).is_prologue);
        self.heap.templates[template].entry = self.code.add(&mut self.heap, body, template, in_prologue);
        template
    }

    /// The names that a body looks likely to define. This is only a guess, made for speed: a slot
    /// that stays empty is skipped, and a name that has no slot is kept beside the others.
    fn survey_definitions(&mut self, body: Option<CellRef>) -> Vec<Label> {
        let mut names = Vec::new();
        let mut unvisited = Vec::from_iter(body);
        for _ in 0..MOST_CELLS_TO_SURVEY {
            let Some(cell) = unvisited.pop() else { break };
            self.heap.scan_values(1);
            unvisited.extend(self.heap.cells[cell].next);
            match self.heap.cells[cell].value {
                Value::Block(first) => unvisited.extend(first),
                Value::Cells(head) => match self.likely_role(head) {
                    Role::Quote | Role::Lambda => {}
                    Role::Func => {
                        let name = self.heap.cells[head].next;
                        names.extend(name.and_then(|name| self.literal_name(name, false)));
                    }
                    Role::Assign { defines: true, bare } => {
                        let operands: Vec<_> = self.heap.chain(Some(head)).skip(1).step_by(2).collect();
                        names.extend(operands.into_iter().filter_map(|name| self.literal_name(name, bare)));
                        unvisited.push(head);
                    }
                    Role::Assign { .. } | Role::Ordinary => unvisited.push(head),
                },
                _ => {}
            }
        }
        names
    }

    /// What the builtin at the head of a form does, going by what its name means globally just now.
    pub fn likely_role(&self, head: CellRef) -> Role {
        let value = match self.heap.cells[head].value {
            _ if self.is_quote_mark(head) => return Role::Quote,
            Value::Label(name) => self.global(name),
            other => other,
        };
        if let Value::Native(native) = value { self.native(native).role } else { Role::Ordinary }
    }

    /// The name that an operand spells out: `x` where names are bare, otherwise `'x` or `"x"`.
    fn literal_name(&mut self, operand: CellRef, bare: bool) -> Option<Label> {
        let name = match self.heap.cells[operand].value {
            Value::Label(name) => return bare.then_some(name),
            Value::Cells(head) if !bare && self.likely_role(head) == Role::Quote => {
                self.heap.values(Some(head)).nth(1)?
            }
            other => other,
        };
        self.heap.label_from(name).filter(|_| !bare)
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
