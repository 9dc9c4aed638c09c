//! Resolved code: one node for each expression, linked as its cells are.

use crate::heap::{CellRef, Heap, Label, NODE_BYTES, NodeId, TemplateRef, Value};
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

/// The four kinds of expression.
#[derive(Clone, Copy, Debug)]
pub enum Rule {
    Constant(Value),
    Variable {
        name: Label,
    },
    Block {
        first: Option<NodeId>,
    },
    /// The operands follow the operator.
    Call {
        operator: NodeId,
    },
}

/// An expression, with what the machine has worked out about it.
#[derive(Clone)]
pub struct Node {
    pub cell: CellRef,
    pub next: Option<NodeId>,
    /// The template that this code belongs to.
    pub owner: TemplateRef,
    /// `None` until the node is first needed.
    pub rule: Option<Rule>,
    /// The variable that the value is for, to name a procedure after.
    pub name: Option<Label>,
    /// The template last made from this expression.
    pub template: Option<TemplateRef>,
    /// It is part of the language rather than of the user's program.
    pub in_prologue: bool,
}

#[derive(Clone, Default)]
pub struct Code {
    nodes: Vec<Node>,
}

impl Code {
    /// Makes unresolved nodes for a list of cells, and returns the first.
    pub(super) fn add(
        &mut self,
        heap: &mut Heap,
        first: Option<CellRef>,
        owner: TemplateRef,
        in_prologue: bool,
    ) -> Option<NodeId> {
        let (mut head, mut last, mut rest) = (None, None, first);
        while let Some(cell) = rest {
            let node = Node { cell, next: None, owner, rule: None, name: None, template: None, in_prologue };
            let id = self.store(node, heap.freed_nodes.pop());
            heap.templates[owner].nodes.push(id);
            heap.charge(NODE_BYTES);
            match last.replace(id) {
                Some(previous) => self[previous].next = Some(id),
                None => head = Some(id),
            }
            rest = heap.cells[cell].next;
        }
        head
    }

    fn store(&mut self, node: Node, free: Option<NodeId>) -> NodeId {
        if let Some(id) = free {
            self[id] = node;
            return id;
        }
        let id = NodeId(NonZeroU32::MIN.saturating_add(self.nodes.len() as u32));
        self.nodes.push(node);
        id
    }

    pub fn first_operand(&self, site: NodeId) -> Option<NodeId> {
        let Some(Rule::Call { operator }) = self[site].rule else { return None };
        self[operator].next
    }

    /// A node and those that follow it in its list.
    pub fn chain(&self, first: Option<NodeId>) -> impl Iterator<Item = NodeId> {
        std::iter::successors(first, |&node| self[node].next)
    }
}

impl Index<NodeId> for Code {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0.get() as usize - 1]
    }
}

impl IndexMut<NodeId> for Code {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0.get() as usize - 1]
    }
}
