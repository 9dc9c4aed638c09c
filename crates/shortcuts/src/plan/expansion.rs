//! Calls of small global functions whose bodies are pure.
//!
//! Such a call is *expanded*: the body takes its place, with the arguments for its parameters. That needs
//! no frame, because at any trouble the plain rules make the call afresh.

use super::{Form, MOST_NESTING, Planner};
use crate::advice::Shortcut;
use crate::assumptions::{Assumption, Found};
use crate::exits::Sink;
use crate::instruction::{Op, Operand, Reg};
use crate::walk::all_leaves;
use cellisp_core::eval::Rule;
use cellisp_core::heap::{Kind, Label, NodeId, ProcRef, Procedure, Value};

/// How deeply expansions may be nested. The innermost may still call a block that it was passed.
pub(super) const MOST_EXPANSIONS: usize = 3;
/// The most cells in a body that is copied to where it is called.
const LARGEST_BODY: usize = 70;

/// A global function that can be expanded.
#[derive(Clone, Copy)]
pub(super) struct Expandable {
    pub name: Label,
    pub handle: ProcRef,
    pub body: NodeId,
}

/// What a parameter of a function that is being expanded stands for.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    Value(Operand),
    /// A literal block, by its first expression. Its body takes the place of each call of it.
    Block(Option<NodeId>),
}

/// A call that is being expanded.
pub(super) struct Expansion {
    pub arguments: Vec<Argument>,
    /// For a closure: its register, and how many scopes its call adds to the one that it has captured.
    pub closure: Option<(Reg, usize)>,
}

impl From<Vec<Argument>> for Expansion {
    fn from(arguments: Vec<Argument>) -> Expansion {
        Expansion { arguments, closure: None }
    }
}

impl Argument {
    /// For when all that is asked is whether a body is pure.
    pub const UNKNOWN: Argument = Argument::Value(Operand::Constant(Value::None));
}

impl Planner<'_> {
    /// The function that an operator means now, if it is small, global and has so many parameters.
    pub(super) fn small_global(
        &mut self,
        operator: NodeId,
        count: usize,
    ) -> Option<(Label, ProcRef, Procedure)> {
        let Rule::Variable { name } = self.machine.resolve(operator) else { return None };
        let Value::Proc(handle) = self.machine.global(name) else { return None };
        let procedure = self.machine.heap.procedures[handle];
        // A variable that holds a function of another name is likely to hold others later.
        let is_steady = self.machine.heap.templates[procedure.template].name == Some(name);
        let is_simple =
            procedure.kind != Kind::Block && procedure.scope.is_none() && procedure.params as usize == count;
        (is_steady && is_simple && self.is_small(procedure.entry?)).then_some(())?;
        (self.assumptions.find(self.machine, name, operator) == Found::Global)
            .then_some((name, handle, procedure))
    }

    /// The same, if it can be expanded.
    pub(super) fn expandable(
        &mut self,
        operator: NodeId,
        operands: &[NodeId],
        depth: usize,
    ) -> Option<Expandable> {
        let (name, handle, procedure) = self.small_global(operator, operands.len())?;
        let arguments =
            operands.iter().map(|&it| self.block_argument(it).unwrap_or(Argument::UNKNOWN)).collect();
        let body = self.pure_body(procedure, arguments, depth)?;
        self.assumptions.assume(Assumption::Unchanged(name)).then_some(Expandable { name, handle, body })
    }

    pub(super) fn block_argument(&mut self, operand: NodeId) -> Option<Argument> {
        self.literal_block(operand).map(Argument::Block)
    }

    /// The body of a procedure that has no variables but its parameters, if it is one pure expression.
    pub(super) fn pure_body(
        &mut self,
        procedure: Procedure,
        arguments: Vec<Argument>,
        depth: usize,
    ) -> Option<NodeId> {
        let first =
            if procedure.kind == Kind::Block { self.machine.block_body(procedure) } else { procedure.entry };
        let body = first.filter(|&body| self.machine.code[body].next.is_none())?;
        (procedure.slots == procedure.params && self.expansions.len() + self.hidden_calls < MOST_EXPANSIONS)
            .then_some(())?;
        self.expansions.push(arguments.into());
        let is_pure = self.is_pure_within(body, depth);
        self.expansions.pop();
        is_pure.then_some(body)
    }

    /// `(with 'a x {…})`, whose block is the procedure.
    pub(super) fn expand_with(
        &mut self,
        Form { site, native, operands, target }: Form,
        procedure: Procedure,
    ) -> Option<()> {
        let (body, pairs) =
            (self.pure_body(procedure, Vec::new(), MOST_NESTING)?, &operands[..operands.len() - 1]);
        let (top, mut known) = (self.top, vec![Operand::Constant(Value::Native(native))]);
        let work = self.hold_impure(&mut known, pairs);
        self.leaf(site, top, work, target, |this, sink| {
            this.add_pure(&mut known, pairs);
            this.expand(
                body,
                Vec::from_iter(known.iter().copied().skip(2).step_by(2).map(Argument::Value)).into(),
                sink,
            );
        });
        Some(())
    }

    pub(super) fn is_small(&self, body: NodeId) -> bool {
        all_leaves(&self.machine.heap, Some(self.machine.code[body].cell), LARGEST_BODY, |_| true)
    }

    /// Checks that the function is still the same: in a register if it was fetched earlier.
    pub(super) fn guard(&mut self, Expandable { name, handle, .. }: Expandable, held: Option<Operand>) {
        self.emit(match held {
            Some(Operand::Reg(function)) => Op::NeedHeld(function, name, handle),
            _ => Op::NeedGlobal(name, handle),
        });
    }

    /// Gives a sink the value of a function's body, under the current exit.
    pub(super) fn expand(&mut self, body: NodeId, expansion: Expansion, sink: Sink) {
        self.start_expansion(body, expansion);
        self.compute(body, sink);
        self.expansions.pop();
    }

    pub(super) fn start_expansion(&mut self, body: NodeId, expansion: Expansion) {
        for (slot, &argument) in expansion.arguments.iter().enumerate() {
            if let (Argument::Value(Operand::Reg(variable)), false) =
                (argument, self.is_sure_to_read(body, slot))
            {
                self.emit(Op::Local(variable, variable));
            }
        }
        self.expansions.push(expansion);
    }

    /// Whether an instruction is sure to check that a parameter's argument is ready.
    fn is_sure_to_read(&mut self, node: NodeId, slot: usize) -> bool {
        let operator = match self.machine.resolve(node) {
            Rule::Variable { name } => {
                return self.assumptions.find(self.machine, name, node) == Found::Slot { depth: 0, slot };
            }
            Rule::Call { operator } => operator,
            Rule::Constant(_) | Rule::Block { .. } => return false,
        };
        let shortcut = self.builtin_call(node).and_then(|(native, _)| self.shortcut(native));
        let surely_run = match shortcut {
            Some(Shortcut::Quote | Shortcut::Match | Shortcut::And | Shortcut::Or) => 0,
            Some(Shortcut::Cond | Shortcut::If | Shortcut::IfNonZero) => 1,
            _ => usize::MAX,
        };
        let operands: Vec<NodeId> =
            self.machine.code.chain(Some(operator)).skip(1).take(surely_run).collect();
        operands.into_iter().any(|operand| self.is_sure_to_read(operand, slot))
    }

    /// The argument that a variable stands for, if it is a parameter of the function being expanded.
    pub(super) fn argument_for(&mut self, name: Label, node: NodeId) -> Option<Argument> {
        let Found::Slot { depth: 0, slot } = self.assumptions.find(self.machine, name, node) else {
            return None;
        };
        self.expansions.last()?.arguments.get(slot).copied()
    }

    /// The instruction that fetches a variable, if it is one that the closure being expanded has captured.
    pub(super) fn captured(&mut self, name: Label, node: NodeId, into: Reg) -> Option<Op> {
        let (function, own_scopes) = self.expansions.last()?.closure?;
        let Found::Slot { depth, slot } = self.assumptions.find(self.machine, name, node) else {
            return None;
        };
        Some(Op::Captured { into, function, hops: depth.checked_sub(own_scopes)? as u32, slot: slot as u32 })
    }
}
