//! Forms laid out in one vector, each list before its items, so that no walk needs to recurse.

use cellisp_core::heap::{Form, Heap, Style, Value};
use cellisp_core::source::{SourceId, Span};
use std::ops::Range;

pub struct Node {
    pub value: Value,
    pub span: Span,
    /// Its place in the tree's vector.
    pub index: usize,
    /// It is somewhere inside a quotation, and so is data.
    pub is_quoted: bool,
    is_quote_mark: bool,
    parent: Option<u32>,
    items: Range<u32>,
}

impl Node {
    pub fn is_block(&self) -> bool {
        matches!(self.value, Value::Block(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.value, Value::Cells(_))
    }
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    /// How many of the nodes, at the start, are the top-level forms of the first file.
    first_forms: Option<usize>,
}

impl Tree {
    pub fn add_file(&mut self, heap: &Heap, forms: &[Form]) {
        let mut next = self.nodes.len();
        self.first_forms.get_or_insert(forms.len());
        forms.iter().for_each(|&form| self.push(form, None, false));
        while let Some(&Node { value, span, is_quoted, .. }) = self.nodes.get(next) {
            let (first, quotes) = match value {
                Value::Cells(head) => (Some(head), spelling(heap, heap.cells[head].value) == Some("quote")),
                Value::Block(first) => (first, false),
                _ => (None, false),
            };
            let start = self.nodes.len() as u32;
            for cell in heap.chain(first) {
                let value = heap.cells[cell].value;
                let form =
                    heap.origin(cell).map_or(Form::generated(value, span), |origin| Form { value, origin });
                self.push(form, Some(next as u32), is_quoted || quotes);
            }
            self.nodes[next].items = start..self.nodes.len() as u32;
            next += 1;
        }
    }

    fn push(&mut self, Form { value, origin }: Form, parent: Option<u32>, is_quoted: bool) {
        let (index, is_quote_mark) = (self.nodes.len(), origin.style == Style::QuoteMark);
        self.nodes.push(Node {
            value,
            span: origin.span,
            index,
            is_quoted,
            is_quote_mark,
            parent,
            items: 0..0,
        });
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The top-level forms of the first file.
    pub fn first_forms(&self) -> &[Node] {
        &self.nodes[..self.first_forms.unwrap_or(0)]
    }

    pub fn first_source(&self) -> Option<SourceId> {
        self.nodes.first().map(|node| node.span.source)
    }

    /// What is in a list or a block.
    pub fn items(&self, node: &Node) -> &[Node] {
        &self.nodes[node.items.start as usize..node.items.end as usize]
    }

    pub fn parent(&self, node: &Node) -> Option<&Node> {
        self.nodes.get(node.parent? as usize)
    }

    /// A list's operator and operands.
    pub fn call(&self, node: &Node) -> Option<(&Node, &[Node])> {
        self.items(node).split_first().filter(|_| node.is_list())
    }

    /// The list that a node is the operator of.
    pub fn call_headed_by(&self, node: &Node) -> Option<&Node> {
        self.parent(node).filter(|parent| parent.is_list() && parent.items.start as usize == node.index)
    }

    /// The `x` of `'x`.
    pub fn after_quote_mark(&self, node: &Node) -> Option<&Node> {
        self.call(node).filter(|(head, _)| head.is_quote_mark)?.1.first()
    }

    /// The name in `'name`, `(quote name)` or `"name"`.
    pub fn literal_name<'h>(&self, heap: &'h Heap, node: &Node) -> Option<&'h str> {
        match (node.value, self.call(node)) {
            (Value::Str(_), _) => heap.text(node.value),
            (_, Some((head, [name]))) if spelling(heap, head.value) == Some("quote") => heap.text(name.value),
            _ => None,
        }
    }

    /// The `a` and `b` of `a.b`, which reads as a call with no brackets of its own.
    pub fn lookup(&self, node: &Node) -> Option<(&Node, &Node)> {
        match self.call(node)? {
            (base, [key]) if base.span.start == node.span.start && !base.is_quote_mark => Some((base, key)),
            _ => None,
        }
    }
}

/// How a label or a builtin is written.
pub fn spelling(heap: &Heap, value: Value) -> Option<&str> {
    match value {
        Value::Label(name) => Some(heap.name(name)),
        Value::Native(native) => Some(heap.name(native.name())),
        _ => None,
    }
}
