//! Making, entering and leaving procedures and blocks.
//!
//! A call is its function and then its arguments, on top of the value stack. Entering a procedure
//! turns those arguments into the first variables of its scope, where they lie.

use super::{Call, Fault, Frame, Location, Machine, Notice, Outcome, Rule};
use crate::heap::{Kind, NodeId, Procedure, Row, ScopeRef, Slots, TemplateRef, Value};

/// Blocks can recurse without making calls, so frames have a limit too: this many for each call.
const FRAMES_PER_CALL: usize = 4;
/// So many frames with no call among them are taken for such a recursion.
const FRAMES_WITHOUT_A_CALL: usize = 10_000;

impl Machine {
    /// The procedure that a template describes, not yet tied to a scope.
    pub fn procedure_of(&self, template: TemplateRef) -> Procedure {
        let found = &self.heap.templates[template];
        let (params, slots) = (found.params as u32, found.names.len() as u32);
        Procedure { template, scope: None, entry: found.entry, source: None, kind: found.kind, params, slots }
    }

    /// The block that is written at `node`, not yet tied to a scope.
    pub fn block_at(&self, node: NodeId, first: Option<NodeId>) -> Procedure {
        let (template, source) = (self.code[node].owner, first.map(|first| self.code[first].cell));
        Procedure { template, scope: None, entry: Some(node), source, kind: Kind::Block, params: 0, slots: 0 }
    }

    /// Makes a closure: code together with the current scope.
    #[inline]
    pub fn close_here(&mut self, code: Procedure) -> Value {
        let scope = self.capture();
        self.heap.procedure(Procedure { scope, ..code })
    }

    #[inline]
    pub fn push_call(&mut self, site: NodeId, function: Value, arguments: &[Value]) -> Call {
        let start = self.stack.len() as u32;
        self.stack.push(function);
        arguments.iter().for_each(|&argument| self.stack.push(argument));
        Call { site, start }
    }

    /// Gives a call a new scope under the procedure's own, and returns the body's first expression.
    pub fn enter_procedure(&mut self, call: Call, procedure: Procedure) -> Outcome<Option<NodeId>> {
        if self.arguments(call).len() != procedure.params as usize {
            self.fit_arguments(call, procedure)?;
        }
        let start = self.arrange_return(call)?;
        (self.base, self.outer) = (start + 1, procedure.scope);
        self.stack.resize(self.base + procedure.slots as usize, Value::Unbound);
        if self.is_watched {
            self.notify_parameters(procedure);
        }
        Ok(procedure.entry)
    }

    fn fit_arguments(&mut self, call: Call, procedure: Procedure) -> Outcome<()> {
        let (given, wanted) = (self.arguments(call).len(), procedure.params as usize);
        if procedure.kind == Kind::Strict {
            let name = self.procedure_name(procedure.template, call.site);
            let name = name.map_or("this function".into(), |name| format!("`{name}`"));
            return Err(Fault::new(name).wrong_count(wanted, wanted, given).at(call.site));
        }
        self.stack.resize(call.start() + 1 + wanted, Value::Missing);
        Ok(())
    }

    fn notify_parameters(&mut self, procedure: Procedure) {
        for slot in 0..procedure.params as usize {
            let (name, index) = (self.heap.templates[procedure.template].names[slot], self.base + slot);
            let value = self.stack[index];
            if value != Value::Missing {
                self.notify(|| Notice::Bind {
                    name,
                    value,
                    location: Location::Stack(index),
                    old: Value::Unbound,
                });
            }
        }
    }

    /// Makes sure that a frame waits for the call's result, and says where the call now starts.
    fn arrange_return(&mut self, call: Call) -> Outcome<usize> {
        // All that waits is another return, so this is a tail call, and takes that call's place.
        if let Some(Frame::Return { call: running, .. }) = self.frames.last_mut() {
            running.continue_at(call.site, &self.code);
            let start = running.start();
            self.save_scope(start);
            self.stack.drain(start..call.start());
            return Ok(start);
        }
        if self.depth >= self.max_depth {
            return Err(self.too_deep(call));
        }
        self.depth += 1;
        self.frames.push(Frame::Return { call, base: self.base as u32, outer: self.outer });
        Ok(call.start())
    }

    fn too_deep(&self, call: Call) -> Fault {
        let message = format!("recursion is too deep: more than {} calls are waiting", self.max_depth);
        let advice = "check that the recursion reaches its base case, or raise --max-depth";
        Fault::limit(message).help(advice).at(call.site)
    }

    /// Ends a call and goes back to its caller's scope.
    pub fn leave(&mut self, call: Call, base: u32, outer: Option<ScopeRef>) {
        self.save_scope(call.start());
        self.stack.truncate(call.start());
        (self.base, self.outer) = (base as usize, outer);
        self.depth -= 1;
    }

    /// If a closure has captured the scope of the call at `start`, moves its variables to the heap.
    pub fn save_scope(&mut self, start: usize) {
        let Value::Scope(scope) = self.stack[start] else { return };
        let scope = &mut self.heap.scopes[scope];
        let row = Row::new(&self.stack[start + 1..][..self.heap.templates[scope.template].names.len()]);
        let bytes = row.bytes();
        scope.slots = Slots::Saved(row);
        self.heap.charge(bytes);
    }

    /// Makes the scope where a block was written current, and returns the block's first expression.
    pub fn enter_block(&mut self, call: Call, block: Procedure) -> Outcome<Option<NodeId>> {
        if self.is_at_home(block) {
            self.drop_call(call)?;
            return Ok(self.block_body(block));
        }
        self.stack.truncate(call.start() + 1);
        let start = self.arrange_return(call)?;
        (self.base, self.outer) = (start + 1, None);
        if let Some(scope) = block.scope {
            self.borrow_scope(start, scope);
        }
        Ok(self.block_body(block))
    }

    /// Makes an existing scope current, for the call at `start`, which is on top of the stack.
    #[inline]
    pub fn borrow_scope(&mut self, start: usize, handle: ScopeRef) {
        let scope = &mut self.heap.scopes[handle];
        self.outer = scope.parent;
        match &scope.slots {
            Slots::OnStack(base) => self.base = *base,
            // The scope's own call has ended, so its variables come back to the stack for a while.
            Slots::Saved(row) => {
                self.stack[start] = Value::Scope(handle);
                self.stack.extend_from_slice(row);
                (self.base, scope.slots) = (start + 1, Slots::OnStack(start + 1));
            }
        }
    }

    /// Whether a block was written in the scope that is current now.
    pub fn is_at_home(&self, block: Procedure) -> bool {
        match self.current_scope() {
            Some((_, captured)) => captured.is_some() && captured == block.scope,
            None => block.scope.is_none(),
        }
    }

    /// The first expression of a block.
    pub fn block_body(&self, block: Procedure) -> Option<NodeId> {
        let Some(Rule::Block { first }) = self.code[block.entry?].rule else { return None };
        first
    }

    /// Takes a call off the value stack, so that code can run in the caller's own scope instead.
    pub fn drop_call(&mut self, call: Call) -> Outcome<()> {
        let most = self.max_depth.saturating_mul(FRAMES_PER_CALL).saturating_add(FRAMES_WITHOUT_A_CALL);
        let mut latest = self.frames.iter().rev().take(FRAMES_WITHOUT_A_CALL);
        if self.frames.len() > most && !latest.any(|frame| matches!(frame, Frame::Return { .. })) {
            return Err(self.too_deep(call));
        }
        self.stack.truncate(call.start());
        Ok(())
    }

    /// The name a procedure was defined with, or else the one that the call at `site` gives it.
    pub fn procedure_name(&self, template: TemplateRef, site: NodeId) -> Option<&str> {
        let name = self.heap.templates[template].name.or_else(|| {
            let Some(Rule::Call { operator }) = self.code[site].rule else { return None };
            let Value::Label(name) = self.heap.cells[self.code[operator].cell].value else { return None };
            // A builtin such as `list-map` may be the one that called it.
            (!matches!(self.global(name), Value::Native(_)) && !self.code[site].in_prologue).then_some(name)
        })?;
        Some((self.dialect.written_name)(self.heap.name(name)))
    }
}
