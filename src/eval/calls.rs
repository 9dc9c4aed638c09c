//! Entering and leaving procedures and blocks.

use super::{Call, Fault, Frame, Location, Machine, Notice, Outcome, Rule, Runtime, Step};
use crate::heap::{Kind, NodeId, Procedure, Row, ScopeRef, Slots, TemplateRef, Value};

/// Blocks can recurse without making calls, so frames have a limit too: this many for each call.
const FRAMES_PER_CALL: usize = 4;
/// So many frames with no call among them are taken for such a recursion.
const FRAMES_WITHOUT_A_CALL: usize = 10_000;

/// A call in progress, as an error or a debugger shows it.
pub struct Activation<'a> {
    pub site: NodeId,
    pub template: TemplateRef,
    /// Its variables, parameters first.
    pub slots: &'a [Value],
    /// Its scope, if that has been captured.
    pub scope: Option<ScopeRef>,
}

impl Runtime {
    /// A procedure that is not yet tied to a scope.
    pub(super) fn unscoped(&self, template: TemplateRef) -> Procedure {
        let found = &self.heap.templates[template];
        let (params, slots) = (found.params as u32, found.names.len() as u32);
        Procedure { template, scope: None, entry: found.entry, source: None, kind: found.kind, params, slots }
    }

    /// Makes a procedure whose calls get scopes under `scope`.
    pub fn close(&mut self, template: TemplateRef, scope: Option<ScopeRef>) -> Value {
        self.heap.procedure(Procedure { scope, ..self.unscoped(template) })
    }

    /// Pairs code with the current scope.
    #[inline]
    pub(super) fn close_here(&mut self, code: Procedure) -> Value {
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

    /// Returns a value, or if it is lazy, calls the function behind it.
    #[inline(always)]
    pub fn force(&mut self, value: Value, site: NodeId) -> Step {
        match value {
            Value::Lazy(cell) => Step::Apply(self.push_call(site, self.heap.cells[cell].value, &[])),
            _ => Step::Return(value),
        }
    }

    /// Makes the arguments of the call at `start` into the first variables of a new scope.
    #[inline(always)]
    pub(super) fn open_scope(&mut self, start: usize, procedure: Procedure) {
        (self.base, self.outer) = (start + 1, procedure.scope);
        if procedure.slots > procedure.params {
            self.add_slots((procedure.slots - procedure.params) as usize);
        }
    }

    #[cold]
    #[inline(never)]
    fn add_slots(&mut self, count: usize) {
        self.stack.extend(std::iter::repeat_n(Value::Unbound, count));
    }

    /// Ends a call and goes back to its caller's scope.
    #[inline(always)]
    pub(super) fn close_scope(&mut self, call: Call, base: usize, outer: Option<ScopeRef>) {
        self.save_scope(call.start());
        self.stack.truncate(call.start());
        (self.base, self.outer) = (base, outer);
    }

    /// For a tail call: moves it down the stack to take the place of the call that is running at `start`.
    #[inline(always)]
    pub(super) fn move_call(&mut self, call: Call, start: usize) {
        self.save_scope(start);
        let shift = call.start() - start;
        let kept = &mut self.stack[start..];
        for index in shift..kept.len() {
            kept[index - shift] = kept[index];
        }
        self.stack.truncate(self.stack.len() - shift);
    }

    /// If the call at `start` has a captured scope, moves its variables off the stack into that.
    #[inline(always)]
    fn save_scope(&mut self, start: usize) {
        if let Value::Scope(scope) = self.stack[start] {
            self.save_slots(scope, start + 1);
        }
    }

    #[cold]
    #[inline(never)]
    fn save_slots(&mut self, scope: ScopeRef, base: usize) {
        let scope = &mut self.heap.scopes[scope];
        let row = Row::new(&self.stack[base..base + self.heap.templates[scope.template].names.len()]);
        let bytes = row.bytes();
        scope.slots = Slots::Saved(row);
        self.heap.charge(bytes);
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn enter_procedure(&mut self, call: Call, procedure: Procedure) -> Outcome<()> {
        if self.rt.stack.len() != call.start() + 1 + procedure.params as usize {
            self.fit_arguments(call, procedure.template)?;
        }
        let start = self.activate(call)?;
        self.rt.open_scope(start, procedure);
        if self.rt.watched {
            self.notify_parameters(procedure.template);
        }
        Ok(())
    }

    #[cold]
    fn fit_arguments(&mut self, call: Call, template: TemplateRef) -> Outcome<()> {
        let (given, found) = (self.arguments(call).len(), &self.rt.heap.templates[template]);
        if found.kind == Kind::Strict {
            let name = self
                .procedure_name(template, call.site)
                .map_or("this function".into(), |name| format!("`{name}`"));
            return Err(Fault::new(name).wrong_count(found.params, found.params, given).at(call.site));
        }
        self.rt.stack.resize(call.start() + 1 + found.params, Value::Missing);
        Ok(())
    }

    #[cold]
    fn notify_parameters(&mut self, template: TemplateRef) {
        for slot in 0..self.rt.heap.templates[template].params {
            let (name, index) = (self.rt.heap.templates[template].names[slot], self.rt.base + slot);
            let value = self.rt.stack[index];
            if value != Value::Missing {
                let location = Location::Stack(index);
                self.rt.notify(|| Notice::Bind { name, value, location, old: Value::Unbound });
            }
        }
    }

    /// Arranges for a call to return, and says where on the value stack it now starts.
    #[inline(always)]
    fn activate(&mut self, call: Call) -> Outcome<usize> {
        // All that waits is another return, so this call is in tail position.
        if let Some(Frame::Return { call: running, .. }) = self.frames.last_mut() {
            running.continue_at(call.site, &self.code);
            self.rt.move_call(call, running.start());
            return Ok(running.start());
        }
        if self.depth >= self.max_depth {
            return Err(self.too_deep(call));
        }
        self.depth += 1;
        self.frames.push(Frame::Return { call, base: self.rt.base as u32, outer: self.rt.outer });
        Ok(call.start())
    }

    #[cold]
    fn too_deep(&self, call: Call) -> Fault {
        let fault =
            Fault::limit(format!("recursion is too deep: more than {} calls are waiting", self.max_depth));
        fault.help("check that the recursion reaches its base case, or raise --max-depth").at(call.site)
    }

    #[inline(always)]
    pub fn leave(&mut self, call: Call, base: u32, outer: Option<ScopeRef>) {
        self.rt.close_scope(call, base as usize, outer);
        self.depth -= 1;
    }

    /// The block at `node`, not yet tied to a scope.
    pub(super) fn unscoped_block(&self, node: NodeId, first: Option<NodeId>) -> Procedure {
        let (template, source) = (self.code[node].owner, first.map(|first| self.code[first].cell));
        Procedure { template, scope: None, entry: Some(node), source, kind: Kind::Block, params: 0, slots: 0 }
    }

    /// The first expression of a block.
    pub fn block_body(&self, block: Procedure) -> Option<NodeId> {
        let Some(Rule::Block { first }) = self.code[block.entry?].rule else { return None };
        first
    }

    /// Whether a block was written in the scope that is current now.
    pub fn is_at_home(&self, block: Procedure) -> bool {
        match self.rt.current_scope() {
            Some((_, captured)) => captured.is_some() && captured == block.scope,
            None => block.scope.is_none(),
        }
    }

    /// Makes the scope where a block was written current, and returns the block's first expression.
    pub fn enter_block(&mut self, call: Call, block: Procedure) -> Outcome<Option<NodeId>> {
        if self.is_at_home(block) {
            self.leave_call_in_place(call)?;
            return Ok(self.block_body(block));
        }
        self.rt.stack.truncate(call.start() + 1);
        let start = self.activate(call)?;
        (self.rt.base, self.rt.outer) = (start + 1, None);
        if let Some(handle) = block.scope {
            let scope = &mut self.rt.heap.scopes[handle];
            self.rt.outer = scope.parent;
            match &scope.slots {
                Slots::OnStack(base) => self.rt.base = *base,
                // The scope's own call has ended, so its variables come back to the stack for a while.
                Slots::Saved(row) => {
                    self.rt.stack[start] = Value::Scope(handle);
                    self.rt.stack.extend_from_slice(row);
                    scope.slots = Slots::OnStack(start + 1);
                }
            }
        }
        Ok(self.block_body(block))
    }

    /// Drops a call from the value stack, to run code in the caller's own scope instead.
    pub fn leave_call_in_place(&mut self, call: Call) -> Outcome<()> {
        let most = self.max_depth.saturating_mul(FRAMES_PER_CALL).saturating_add(FRAMES_WITHOUT_A_CALL);
        let mut latest = self.frames.iter().rev().take(FRAMES_WITHOUT_A_CALL);
        if self.frames.len() > most && !latest.any(|frame| matches!(frame, Frame::Return { .. })) {
            return Err(self.too_deep(call));
        }
        self.rt.stack.truncate(call.start());
        Ok(())
    }

    /// The procedure that a `Frame::Return` belongs to; `None` for a block from another scope.
    pub fn activation(&self, call: Call) -> Option<Activation<'_>> {
        let (template, scope) = match self.rt.stack[call.start()] {
            Value::Scope(scope) => (self.rt.heap.scopes[scope].template, Some(scope)),
            Value::Proc(running) if self.rt.heap.procedures[running].kind != Kind::Block => {
                (self.rt.heap.procedures[running].template, None)
            }
            _ => return None,
        };
        let slots = self.arguments(call).get(..self.rt.heap.templates[template].names.len())?;
        Some(Activation { site: call.site, template, slots, scope })
    }

    /// The procedures that are running, innermost first.
    pub fn activations(&self) -> impl Iterator<Item = Activation<'_>> {
        self.frames.iter().rev().filter_map(|frame| match *frame {
            Frame::Return { call, .. } => self.activation(call),
            _ => None,
        })
    }

    /// The name a procedure was defined with, or else the one it was called by.
    pub fn procedure_name(&self, template: TemplateRef, site: NodeId) -> Option<&str> {
        let name = self.rt.heap.templates[template].name.or_else(|| {
            let Some(Rule::Call { operator }) = self.code[site].rule else { return None };
            let Value::Label(name) = self.rt.heap.cells[self.code[operator].cell].value else { return None };
            // A builtin such as `list-map` may be the one that called it.
            (!matches!(self.rt.global(name), Value::Native(_)) && !self.code[site].in_prologue)
                .then_some(name)
        })?;
        Some((self.rt.dialect.written_name)(self.rt.heap.name(name)))
    }
}
