//! Pure choices, and calls of small global functions whose bodies are pure.
//!
//! Such a call is *expanded*: the body takes its place, with the arguments for its parameters. That needs
//! no frame, because at any trouble the plain rules make the call afresh.

use super::{Form, MOST_NESTING, Planner};
use crate::advice::Shortcut;
use crate::assumptions::{Assumption, Found};
use crate::exits::{Sink, Target};
use crate::instruction::{Op, Operand};
use cellisp_core::eval::Rule;
use cellisp_core::heap::{Kind, Label, NodeId, ProcRef, Procedure, Value};

/// How deeply expansions may be nested.
pub(super) const MOST_EXPANSIONS: usize = 3;
/// The most cells in a body that is copied to where it is called.
const LARGEST_BODY: usize = 70;

/// A global function that can be expanded.
#[derive(Clone, Copy)]
pub(super) struct Expandable {
    name: Label,
    handle: ProcRef,
    pub body: NodeId,
}

/// Tests with the expression that each guards, and then what is left if none holds.
pub(super) struct Choice {
    pub clauses: Vec<(NodeId, NodeId)>,
    pub default: Result<NodeId, Value>,
}

impl Choice {
    pub fn parts(&self) -> impl Iterator<Item = NodeId> {
        self.clauses.iter().flat_map(|&(test, result)| [test, result]).chain(self.default.ok())
    }
}

impl Planner<'_> {
    /// The one expression in a literal block.
    fn only_expression(&mut self, block: NodeId) -> Option<NodeId> {
        self.literal_block(block)?.filter(|&first| self.machine.code[first].next.is_none())
    }

    /// A `cond`, `if` or `match` that has a single expression in each place.
    pub(super) fn simple_choice(&mut self, shortcut: Shortcut, operands: &[NodeId]) -> Option<Choice> {
        Some(match shortcut {
            Shortcut::Cond => {
                let (pairs, default) = operands.as_chunks();
                let clauses = pairs.iter().map(|&[test, result]| (test, result)).collect();
                Choice { clauses, default: default.first().copied().ok_or(Value::Nil) }
            }
            Shortcut::If => Choice {
                clauses: vec![(operands[0], self.only_expression(operands[1])?)],
                default: if let Some(&it) = operands.get(2) {
                    Ok(self.only_expression(it)?)
                } else {
                    Err(Value::None)
                },
            },
            Shortcut::Match => {
                let clause = |&case: &NodeId| {
                    let test = self.literal_block(case)??;
                    let result = self.machine.code[test].next?;
                    self.machine.code[result].next.is_none().then_some((test, result))
                };
                Choice {
                    clauses: operands.iter().map(clause).collect::<Option<_>>()?,
                    default: Err(Value::None),
                }
            }
            _ => return None,
        })
    }

    /// Gives a sink the value of a pure choice, under the current exit.
    pub(super) fn compute_choice(&mut self, choice: &Choice, sink: Sink) {
        let end = self.mark();
        for &(test, result) in &choice.clauses {
            let failed = self.mark();
            self.owed += 1;
            // A test whose result only decides a branch may as well go there itself.
            if let (Sink::Branch { .. }, Some(value)) = (sink, self.constant_truth(result)) {
                self.compute(test, Target::branch(true, sink.jump_for(value).unwrap_or(end)).sink);
                continue;
            }
            self.compute(test, Target::branch(false, failed).sink);
            self.compute(result, sink);
            self.jump(end);
            self.place(failed);
        }
        match choice.default {
            Ok(default) => self.compute(default, sink),
            Err(value) => self.give(Operand::Constant(value), sink),
        }
        self.place(end);
    }

    fn constant_truth(&mut self, node: NodeId) -> Option<Value> {
        if let Rule::Constant(value) = self.machine.resolve(node) { Some(value) } else { None }
    }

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
    pub(super) fn expandable(&mut self, operator: NodeId, count: usize, depth: usize) -> Option<Expandable> {
        let (name, handle, procedure) = self.small_global(operator, count)?;
        let body = self.pure_body(procedure, depth)?;
        self.assumptions.assume(Assumption::Unchanged(name)).then_some(Expandable { name, handle, body })
    }

    /// The body of a procedure that has no variables but its parameters, if it is one pure expression.
    fn pure_body(&mut self, procedure: Procedure, depth: usize) -> Option<NodeId> {
        let body = procedure.entry.filter(|&body| self.machine.code[body].next.is_none())?;
        (procedure.slots == procedure.params && self.expansions.len() < MOST_EXPANSIONS).then_some(())?;
        self.expansions.push(Vec::new());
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
        let (body, pairs) = (self.pure_body(procedure, MOST_NESTING)?, &operands[..operands.len() - 1]);
        let (top, mut known) = (self.top, vec![Operand::Constant(Value::Native(native))]);
        let work = self.hold_impure(&mut known, pairs);
        self.leaf(site, top, work, target, |this, sink| {
            this.add_pure(&mut known, pairs);
            this.expand(body, known.iter().copied().skip(2).step_by(2).collect(), sink);
        });
        Some(())
    }

    pub(super) fn is_small(&self, body: NodeId) -> bool {
        let (cells, mut unvisited) = (&self.machine.heap.cells, vec![self.machine.code[body].cell]);
        for _ in 0..LARGEST_BODY {
            let Some(cell) = unvisited.pop() else { return true };
            unvisited.extend(cells[cell].next);
            if let Value::Cells(first) | Value::Block(Some(first)) = cells[cell].value {
                unvisited.push(first);
            }
        }
        false
    }

    /// Checks that the function is still the same: in a register if it was fetched earlier.
    pub(super) fn guard(&mut self, Expandable { name, handle, .. }: Expandable, held: Option<Operand>) {
        self.emit(match held {
            Some(Operand::Reg(function)) => Op::NeedHeld(function, name, handle),
            _ => Op::NeedGlobal(name, handle),
        });
    }

    /// Gives a sink the value of a function's body, under the current exit.
    pub(super) fn expand(&mut self, body: NodeId, arguments: Vec<Operand>, sink: Sink) {
        for (slot, &argument) in arguments.iter().enumerate() {
            if let (Operand::Reg(variable), false) = (argument, self.is_sure_to_read(body, slot)) {
                self.emit(Op::Local(variable, variable));
            }
        }
        self.expansions.push(arguments);
        self.compute(body, sink);
        self.expansions.pop();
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
            Some(Shortcut::Quote | Shortcut::Match) => 0,
            Some(Shortcut::Cond | Shortcut::If) => 1,
            _ => usize::MAX,
        };
        let operands: Vec<NodeId> =
            self.machine.code.chain(Some(operator)).skip(1).take(surely_run).collect();
        operands.into_iter().any(|operand| self.is_sure_to_read(operand, slot))
    }

    /// The argument that a variable stands for, if it is a parameter of the function being expanded.
    pub(super) fn argument_for(&mut self, name: Label, node: NodeId) -> Option<Operand> {
        let Found::Slot { depth: 0, slot } = self.assumptions.find(self.machine, name, node) else {
            return None;
        };
        self.expansions.last()?.get(slot).copied()
    }
}
