//! Making procedures, and running those that are written in place without ever making them.

use super::{Form, MOST_INNER_SCOPES, Planner, mentions};
use crate::advice::Shortcut;
use crate::assumptions::Assumption;
use crate::bound_calls::WithNames;
use crate::exits::{Ends, Exit, ExitId, Sink, Target, Work, innermost_scope};
use crate::instruction::{Closing, InnerScope, Op, Operand, Parent, Reg, Surroundings};
use cellisp_core::eval::{Definition, Rule};
use cellisp_core::heap::{Kind, Label, NodeId, ProcRef, Procedure, TemplateRef, Value};
use cellisp_core::prologue::functions::strict_lambda;

/// A function runs in place only if it leaves about half the registers for its expressions.
const MOST_REGISTERS_IN_SCOPES: usize = 140;

/// Beyond so many instructions, a unit gets no more copies of global functions.
const LARGEST_WITH_COPIES: usize = 1500;

impl Planner<'_> {
    /// The name in an operand that is sure to stay the same.
    pub(super) fn constant_name(&mut self, operand: NodeId, bare: bool) -> Option<Label> {
        match self.machine.resolve(operand) {
            Rule::Variable { name } if bare => Some(name),
            Rule::Constant(name) if !bare => self.machine.heap.label_from(name),
            _ => None,
        }
    }

    /// The procedure that a `lambda` makes, if its parameters and body are written out.
    pub(super) fn literal_function(&mut self, site: NodeId) -> Option<Procedure> {
        let (native, operands) = self.builtin_call(site)?;
        matches!(self.shortcut(native)?, Shortcut::Lambda).then_some(())?;
        let name = self.machine.code[site].name;
        let Some((params, body)) = strict_lambda(self.machine, operands.first().copied()) else {
            return self.lenient_function(name, &operands);
        };
        let template =
            self.machine.template_at(site, Definition { kind: Kind::Strict, name, params: &params, body });
        Some(self.machine.procedure_of(template))
    }

    /// A procedure made from literal names and a literal block.
    pub(super) fn lenient_function(&mut self, name: Option<Label>, operands: &[NodeId]) -> Option<Procedure> {
        let (&block, names) = operands.split_last()?;
        let Value::Block(body) = self.machine.heap.cells[self.machine.code[block].cell].value else {
            return None;
        };
        let params: Vec<Label> =
            names.iter().map(|&name| self.constant_name(name, false)).collect::<Option<_>>()?;
        let template =
            self.machine.template_at(block, Definition { kind: Kind::Lenient, name, params: &params, body });
        Some(self.machine.procedure_of(template))
    }

    pub(super) fn closure(&mut self, into: Reg, procedure: Procedure) {
        let op = self.closure_op(into, procedure);
        self.emit(op);
    }

    pub(super) fn closure_op(&mut self, into: Reg, procedure: Procedure) -> Op {
        Op::Closure(into, Box::new(Closing { procedure, surroundings: self.surroundings() }))
    }

    pub(super) fn surroundings(&mut self) -> Surroundings {
        let scope = self.variables().map(|first| first - 1);
        Surroundings { home: self.home, around: self.around, scope, outline: self.outline() }
    }

    /// The current scope's template, and where the scope around it is.
    fn outline(&self) -> Option<(TemplateRef, Parent)> {
        let Some((inner, template)) = innermost_scope(&self.draft.exits, self.around) else {
            return Some((self.home.template?, Parent::Outer));
        };
        let parent = match (&inner.work, innermost_scope(&self.draft.exits, inner.around)) {
            (Work::Scope { blocks, .. }, _) if !blocks.is_empty() => return None,
            (Work::Scope { is_global: true, .. }, _) => Parent::Global,
            (_, Some((parent, _))) => Parent::At(parent.top),
            _ if self.home.template.is_none() => Parent::Global,
            _ => self.home.is_resident.then_some(Parent::At(0))?,
        };
        Some((template, parent))
    }

    /// Whether a procedure that is given so many arguments can run in place.
    pub(super) fn fits_in_place(&self, procedure: Procedure, count: usize) -> bool {
        let params = procedure.params as usize;
        (params == count || (params < count && procedure.kind == Kind::Lenient))
            && self.uncounted_calls < MOST_INNER_SCOPES
            && self.top + (procedure.slots as usize) < MOST_REGISTERS_IN_SCOPES
    }

    pub(super) fn inner_scope(at: Reg, procedure: Procedure) -> InnerScope {
        InnerScope { at, params: procedure.params as u8, slots: procedure.slots as u8 }
    }

    /// The register where a function that starts at `at` may leave its value, just beyond its variables.
    pub(super) fn beyond(&mut self, at: Reg, procedure: Procedure) -> Reg {
        self.register(usize::from(at) + 1 + procedure.slots as usize)
    }

    /// Plans a procedure's body with its variables in the registers after `at`. `first` comes before it.
    pub(super) fn body_in_place(
        &mut self,
        site: NodeId,
        at: Reg,
        procedure: Procedure,
        is_global: bool,
        sink: Sink,
        first: impl FnOnce(&mut Self),
    ) {
        let (base, outer_exit, blocks) =
            (usize::from(at) + 1, self.exit.take(), self.unmade_blocks_after(at));
        let scope = self.open_exit(
            site,
            at.into(),
            Work::Scope { template: procedure.template, is_global, blocks },
            Target::of(sink),
        );
        let (outer, top) = (self.around, base + procedure.slots as usize);
        self.inner_scopes.push(base);
        self.inside(scope, top, |this| {
            this.bound.set(base..top, false);
            this.bound.set(base..base + procedure.params as usize, true);
            first(this);
            this.sequence(site, procedure.entry, Target { ends: Ends::InnerScope, ..Target::of(sink) });
        });
        self.inner_scopes.pop();
        (self.around, self.exit, self.top) = (outer, outer_exit, at.into());
        self.close_exit(scope);
    }

    /// Plans what a call that runs in place does, with the registers from `top` on.
    pub(super) fn inside(&mut self, call: ExitId, top: usize, plan: impl FnOnce(&mut Self)) {
        let end = self.mark();
        let (outer_end, loops) = (self.inner_end.replace((call, end)), std::mem::take(&mut self.loops));
        (self.around, self.top, self.uncounted_calls) = (Some(call), top, self.uncounted_calls + 1);
        self.optionally(plan);
        self.place(end);
        (self.inner_end, self.loops, self.uncounted_calls) = (outer_end, loops, self.uncounted_calls - 1);
    }

    pub(super) fn has_room_for_copies(&self) -> bool {
        self.draft.code.len() < LARGEST_WITH_COPIES
    }

    /// The register where the current scope's variables start, if they are registers.
    pub(super) fn variables(&mut self) -> Option<Reg> {
        let first = self.inner_scopes.last().copied().or(self.home.is_resident.then_some(1))?;
        Some(self.register(first))
    }

    /// Calls a procedure that is written at the place of its call.
    pub(super) fn call_literal(
        &mut self,
        site: NodeId,
        procedure: Procedure,
        operands: &[NodeId],
        target: Target,
    ) {
        let at = self.reserve();
        // A tail call has to end the running one, which only a real call can do.
        let is_in_place = target.ends == Ends::Nothing && self.fits_in_place(procedure, operands.len());
        let outer = self.exit.take();
        if is_in_place {
            self.emit(Op::Constant(at, Value::None));
        } else {
            self.closure(at, procedure);
        }
        self.exit = outer;
        operands.iter().for_each(|&operand| _ = self.hold(operand));
        self.owed += 3;
        if !is_in_place {
            return self.apply_at(site, at, operands.len(), target);
        }
        self.run_in_place(site, at, procedure, false);
        self.deliver(site, Operand::Reg(at), target);
    }

    /// Runs a procedure whose arguments are in the registers after `at`, and leaves its result there.
    pub(super) fn run_in_place(&mut self, site: NodeId, at: Reg, procedure: Procedure, is_global: bool) {
        if procedure.slots > procedure.params {
            self.emit_sure(Op::OpenScope(Self::inner_scope(at, procedure)));
        }
        let result = self.beyond(at, procedure);
        self.body_in_place(site, at, procedure, is_global, Sink::Into(result), |_| {});
        self.emit_sure(Op::CloseScope(at, result));
    }

    /// The function that an operator means now, if it is a small one that can run in place.
    pub(super) fn global_in_place(
        &mut self,
        operator: NodeId,
        count: usize,
        target: Target,
    ) -> Option<ProcRef> {
        let (handle, procedure) =
            self.small_global(operator, count).map(|(_, handle, procedure)| (handle, procedure))?;
        // An `eval` that has defined a name may define more, and each would overturn the caller's assumptions too.
        let (body, is_eval) =
            (self.machine.heap.templates[procedure.template].body, |it| matches!(it, Shortcut::Eval));
        let has_defined = self.assumptions.is_overturned(Assumption::Foreseen(procedure.template));
        (!has_defined || !mentions(self.machine, self.assumptions, body, is_eval)).then_some(())?;
        let is_running =
            |exit: &Exit| matches!(exit.work, Work::Scope { template, .. } if template == procedure.template);
        let exits = &self.draft.exits;
        let mut arounds = std::iter::successors(self.around, |&inner| exits[inner as usize].around);
        let is_again = arounds.any(|around| is_running(&exits[around as usize]));
        // Room is left for the loops inside it, which gain more from running in place.
        let has_room = self.uncounted_calls + 2 < MOST_INNER_SCOPES && self.has_room_for_copies();
        (target.ends == Ends::Nothing
            && !is_again
            && has_room
            && self.fits_in_place(procedure, count)
            && !self.has_repetitions(procedure))
        .then_some(handle)
    }

    /// `((lambda (x) …) 1)`.
    pub(super) fn literal_call(
        &mut self,
        site: NodeId,
        operator: NodeId,
        operands: &[NodeId],
        target: Target,
    ) -> Option<()> {
        let procedure = self.literal_function(operator)?;
        self.call_literal(site, procedure, operands, target);
        Some(())
    }

    /// `(with 'a x {…})` calls the block as a procedure of `a`.
    pub(super) fn with(&mut self, form @ Form { site, operands, target, .. }: Form) -> Option<()> {
        let (&block, pairs) = operands.split_last().filter(|(_, pairs)| pairs.len() % 2 == 0)?;
        let definition: Vec<NodeId> = pairs.iter().step_by(2).chain([&block]).copied().collect();
        let values: Vec<NodeId> = pairs.iter().skip(1).step_by(2).copied().collect();
        let procedure = self.lenient_function(None, &definition)?;
        self.expand_with(form, procedure)
            .unwrap_or_else(|| self.call_literal(site, procedure, &values, target));
        Some(())
    }

    /// `(with 'a x body)`, where the body is not written out.
    pub(super) fn with_passed(&mut self, form: Form) -> Option<()> {
        let (_, pairs) = form.operands.split_last().filter(|(_, pairs)| pairs.len() % 2 == 0)?;
        let constant =
            |&name| if let Rule::Constant(name) = self.machine.resolve(name) { Some(name) } else { None };
        let names = WithNames::new(pairs.iter().step_by(2).map(constant).collect::<Option<_>>()?);
        self.with_operands(form, |this, operands| {
            let at = this.reserve();
            this.load(at, operands[pairs.len()]);
            this.emit(Op::TakeNames(at, Box::new(names)));
            for &value in operands.iter().skip(1).step_by(2) {
                let into = this.reserve();
                this.load(into, value);
            }
            this.apply_at(form.site, at, pairs.len() / 2, form.target);
        });
        Some(())
    }
}
