//! What the machine doesn't keep about a scope: which call made it, and how far that call has got.

use super::ScopeId;
use super::scopes::naming_label;
use crate::words;
use cellisp_core::eval::{Event, Frame, Machine, Notice, Step};
use cellisp_core::heap::{NodeId, ScopeRef};
use cellisp_frontend::SourcePlace;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
struct Note {
    /// Counts the scopes of one title from 1, in the order of their calls.
    number: u64,
    /// The step at which its call started, which no other scope shares.
    birth: Option<u64>,
    /// The latest expression of the scope's own code, and whether it has finished.
    progress: Option<(NodeId, bool)>,
}

#[derive(Clone, Default)]
pub struct ScopeLog {
    /// By a function's written name: the calls of it, and those of the nameless procedures in it.
    counts: FxHashMap<String, [u64; 2]>,
    /// In order of where their calls start on the stack. Those that have ended linger until overtaken.
    on_stack: Vec<(usize, Note)>,
    captured: FxHashMap<ScopeRef, Note>,
}

impl ScopeLog {
    /// Must be shown every event. `has_entered` says that the last step started a procedure.
    pub fn follow(&mut self, machine: &Machine, event: Event, has_entered: bool, node: Option<NodeId>) {
        if let Event::Notice(Notice::Collect(_)) = event {
            self.captured.retain(|&scope, _| machine.heap.scopes.get(scope).is_some());
        }
        let Some((template, captured)) = machine.current_scope() else { return };
        let start = machine.base - 1;
        if has_entered {
            let (label, is_own) = naming_label(machine, template);
            let number = self.count(label.map_or("", |label| words::name(machine, label)), is_own);
            while self.on_stack.pop_if(|older| older.0 >= start).is_some() {}
            self.on_stack.push((start, Note { number, birth: Some(machine.steps), progress: None }));
        }
        let index = self.index_on_stack(start);
        let note = match (captured, index) {
            (Some(scope), Some(index)) => self.captured.entry(scope).or_insert(self.on_stack[index].1),
            (Some(scope), None) => {
                self.captured.entry(scope).or_insert(Note { number: 1, birth: None, progress: None })
            }
            (None, Some(index)) => &mut self.on_stack[index].1,
            (None, None) => return,
        };
        let Some(node) = node.filter(|&node| machine.code[node].owner == template) else { return };
        let is_after = match (machine.next, machine.frames.last()) {
            // The expression of a return is the caller's, even if both run the same code.
            (Step::Return(_), Some(Frame::Return { call, .. })) if call.site == node => return,
            (Step::Return(test), Some(Frame::LoopTest(state))) if state.call.site == node => {
                !test.is_truthy()
            }
            (Step::Return(_), top) => top.is_none_or(|frame| frame.node() != node),
            _ => false,
        };
        note.progress = Some((node, is_after));
    }

    fn count(&mut self, name: &str, is_own: bool) -> u64 {
        if !self.counts.contains_key(name) {
            self.counts.insert(name.into(), [0; 2]);
        }
        self.counts.get_mut(name).map_or(1, |counts| {
            counts[usize::from(is_own)] += 1;
            counts[usize::from(is_own)]
        })
    }

    fn index_on_stack(&self, start: usize) -> Option<usize> {
        match self.on_stack.last() {
            Some(last) if last.0 == start => Some(self.on_stack.len() - 1),
            _ => self.on_stack.binary_search_by_key(&start, |entry| entry.0).ok(),
        }
    }

    fn note(&self, scope: ScopeId) -> Option<Note> {
        match scope {
            ScopeId::Global => None,
            ScopeId::OnStack(start) => Some(self.on_stack[self.index_on_stack(start)?].1),
            ScopeId::Captured(scope) => self.captured.get(&scope).copied(),
        }
    }

    /// `None` for a scope that no call of the run made.
    pub fn number(&self, scope: ScopeId) -> Option<u64> {
        self.note(scope).map(|note| note.number)
    }

    /// Tells a scope from every other of the run, and stays the same when the scope is captured.
    pub fn birth(&self, scope: ScopeId) -> Option<u64> {
        self.note(scope)?.birth
    }

    pub fn place(&self, machine: &Machine, scope: ScopeId) -> Option<SourcePlace> {
        let (node, is_after) = self.note(scope)?.progress?;
        Some(SourcePlace { span: machine.span(node)?, is_after })
    }

    /// About what a copy takes.
    pub fn bytes(&self) -> usize {
        (self.on_stack.len() + self.captured.capacity()) * size_of::<(usize, Note)>()
    }
}
