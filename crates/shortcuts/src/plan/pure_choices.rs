//! Choices whose every part is a pure expression, and so are pure themselves.

use super::Planner;
use super::expansion::Argument;
use crate::advice::Shortcut;
use crate::exits::Sink;
use crate::instruction::Operand;
use cellisp_core::eval::Rule;
use cellisp_core::heap::{NodeId, Value};

/// An expression of a pure choice.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Here(NodeId),
    /// A block that was passed to the function that is being expanded, or an empty one, by its first expression.
    Passed(Option<NodeId>),
}

/// Tests with the expression that each guards, and then what is left if none holds.
pub(super) struct Choice {
    /// A test with no expression is its own result.
    pub clauses: Vec<(Part, Option<Part>)>,
    /// A clause is taken if its test's truth is this.
    pub when: bool,
    pub zero_is_false: bool,
    pub default: Result<Part, Value>,
}

impl Choice {
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        self.clauses
            .iter()
            .flat_map(|&(test, result)| [Some(test), result])
            .flatten()
            .chain(self.default.ok())
    }
}

impl Planner<'_> {
    /// The one expression in a literal block, or else the block that a parameter stands for.
    pub(super) fn block_part(&mut self, block: NodeId) -> Option<Part> {
        match self.machine.resolve(block) {
            Rule::Block { first: None } => Some(Part::Passed(None)),
            Rule::Block { first: Some(only) } => {
                self.machine.code[only].next.is_none().then_some(Part::Here(only))
            }
            Rule::Variable { name } if let Argument::Block(first) = self.argument_for(name, block)? => {
                Some(Part::Passed(first))
            }
            _ => None,
        }
    }

    /// For a call of a parameter that stands for a block.
    pub(super) fn passed_call(&mut self, node: NodeId) -> Option<Part> {
        let Rule::Call { operator } = self.machine.resolve(node) else { return None };
        let is_variable = matches!(self.machine.resolve(operator), Rule::Variable { .. });
        (is_variable && self.machine.code[operator].next.is_none()).then(|| self.block_part(operator))?
    }

    /// A `cond`, `if`, `match`, `and` or `or` that has a single expression in each place.
    pub(super) fn simple_choice(&mut self, shortcut: Shortcut, operands: &[NodeId]) -> Option<Choice> {
        let clause = |test, result| (Part::Here(test), Some(Part::Here(result)));
        let (clauses, default) = match shortcut {
            Shortcut::Cond => {
                let (pairs, default) = operands.as_chunks();
                let clauses = pairs.iter().map(|&[test, result]| clause(test, result)).collect();
                (clauses, default.first().copied().map(Part::Here).ok_or(Value::Nil))
            }
            Shortcut::If | Shortcut::IfNonZero => (
                vec![(Part::Here(operands[0]), Some(self.block_part(operands[1])?))],
                if let Some(&it) = operands.get(2) { Ok(self.block_part(it)?) } else { Err(Value::None) },
            ),
            Shortcut::Match => {
                let case = |&case: &NodeId| {
                    let test = self.literal_block(case)??;
                    let result = self.machine.code[test].next?;
                    self.machine.code[result].next.is_none().then_some(clause(test, result))
                };
                (operands.iter().map(case).collect::<Option<_>>()?, Err(Value::None))
            }
            Shortcut::And | Shortcut::Or => {
                let (&last, others) = operands.split_last()?;
                let clauses =
                    others.iter().map(|&it| Some((self.block_part(it)?, None))).collect::<Option<_>>()?;
                (clauses, Ok(self.block_part(last)?))
            }
            _ => return None,
        };
        Some(Choice {
            clauses,
            when: !matches!(shortcut, Shortcut::And),
            zero_is_false: matches!(shortcut, Shortcut::IfNonZero),
            default,
        })
    }

    /// Does something where a passed block is written.
    pub(super) fn outside_expansion<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let expansion = self.expansions.pop();
        let result = action(self);
        self.expansions.extend(expansion);
        result
    }

    pub(super) fn is_pure_part(&mut self, part: Part, depth: usize) -> bool {
        let Part::Passed(Some(first)) = part else {
            return if let Part::Here(node) = part { self.is_pure_within(node, depth) } else { true };
        };
        self.hidden_calls += 2;
        let is_pure = self.machine.code[first].next.is_none()
            && self.outside_expansion(|this| this.is_pure_within(first, depth));
        self.hidden_calls -= 2;
        is_pure
    }

    pub(super) fn compute_part(&mut self, part: Part, sink: Sink) {
        match part {
            Part::Here(node) => self.compute(node, sink),
            Part::Passed(Some(only)) => self.outside_expansion(|this| this.compute(only, sink)),
            Part::Passed(None) => self.give(Operand::Constant(Value::None), sink),
        }
    }

    /// Gives a sink the value of a pure choice, under the current exit.
    pub(super) fn compute_choice(&mut self, choice: &Choice, sink: Sink) {
        let (end, &Choice { when, zero_is_false, .. }) = (self.mark(), choice);
        let branch = |when, to| Sink::Branch { when, to, zero_is_false };
        for &(test, result) in &choice.clauses {
            let (top, failed) = (self.top, self.mark());
            self.owed += 1;
            let known = match (result, sink) {
                (Some(Part::Here(result)), Sink::Branch { zero_is_false, .. }) => self
                    .constant_truth(result)
                    .filter(|value| !zero_is_false || matches!(value, Value::Float(_))),
                (None, Sink::Branch { zero_is_false: false, .. }) => Some(Value::bool(when)),
                _ => None,
            };
            // A test whose result only decides a branch may as well go there itself.
            if let (Sink::Branch { .. }, Some(value)) = (sink, known) {
                self.compute_part(test, branch(when, sink.jump_for(value).unwrap_or(end)));
                continue;
            }
            if let Some(result) = result {
                self.compute_part(test, branch(!when, failed));
                self.compute_part(result, sink);
            } else {
                // The sink may be a variable that a later test reads.
                let held = self.scratch();
                self.compute_part(test, Sink::Into(held));
                self.top += 1;
                self.test(held, branch(!when, failed));
                self.give(Operand::Reg(held), sink);
                self.top = top;
            }
            self.jump(end);
            self.place(failed);
        }
        match choice.default {
            Ok(default) => self.compute_part(default, sink),
            Err(value) => self.give(Operand::Constant(value), sink),
        }
        self.place(end);
    }

    fn constant_truth(&mut self, node: NodeId) -> Option<Value> {
        if let Rule::Constant(value) = self.machine.resolve(node) { Some(value) } else { None }
    }
}
