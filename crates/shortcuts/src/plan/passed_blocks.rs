//! Literal blocks that are passed to a function that runs in place, such as a program's own `when`.
//! Where the function calls one, the block runs in place too.

use super::{MOST_INNER_SCOPES, Planner, meaning};
use crate::advice::Shortcut;
use crate::exits::{Ends, ExitId, Sink, Target, Work};
use crate::instruction::{Op, Operand, Place, Reg};
use cellisp_core::eval::Rule;
use cellisp_core::heap::{Label, NodeId, Procedure, Value};

#[derive(Clone)]
pub(super) struct PassedBlock {
    /// The parameter that it was given to.
    pub register: Reg,
    node: NodeId,
    /// These two are the planner's where the block is written.
    around: Option<ExitId>,
    inner_scopes: Vec<usize>,
}

impl Planner<'_> {
    /// Notes the literal blocks among the operands of a call that starts at a register.
    pub(super) fn pass_blocks(&mut self, at: Reg, operands: &[NodeId]) {
        // The check on a block needs the register of its scope.
        if self.variables().is_none() && self.home.template.is_some() {
            return;
        }
        for (&node, register) in operands.iter().zip(at + 1..) {
            if self.literal_block(node).is_some() {
                let (around, inner_scopes) = (self.around, self.inner_scopes.clone());
                self.passed_blocks.push(PassedBlock { register, node, around, inner_scopes });
            }
        }
    }

    /// The block that a variable was given, if it can run in place here.
    pub(super) fn passed_block(&mut self, variable: NodeId) -> Option<PassedBlock> {
        let Rule::Variable { name } = self.machine.resolve(variable) else { return None };
        let (Place::Register(register), _) = self.place_of(name, variable)? else { return None };
        let block = self.passed_blocks.iter().rfind(|block| block.register == register)?;
        (self.uncounted_calls < MOST_INNER_SCOPES && self.has_room_for_copies()).then(|| block.clone())
    }

    /// Calls what is in a register with no arguments, in place if it is still the block that was passed.
    pub(super) fn call_passed(&mut self, site: NodeId, function: Reg, block: PassedBlock, target: Target) {
        let (at, is_passed, end) = (self.scratch(), self.mark(), self.mark());
        let variables = block.inner_scopes.last().copied().or(self.home.is_resident.then_some(1));
        let scope = variables.map(|first| self.register(first - 1));
        let verdict = self.verdict(Target::branch(true, is_passed).sink);
        self.emit(Op::IsBlock { into: at, function, scope, verdict, node: block.node });
        self.apply_at(site, at, 0, target);
        self.jump(end);
        self.place(is_passed);

        let (outer_exit, own_around) = (self.exit.take(), self.around);
        // A block that ends the function takes the place of its call.
        let mut ended = None;
        if let Some(scope) = own_around.filter(|_| target.ends == Ends::InnerScope) {
            let scope = &self.draft.exits[scope as usize];
            let start = scope.top;
            (self.around, ended) = (scope.around, Some((start, function)));
            self.emit_sure(Op::CloseScope(start, start));
        }
        let keeps_value = target.sink != Sink::Drop;
        let result = Target::of(if keeps_value { Sink::Into(at + 1) } else { Sink::Drop });
        let visit = self.open_exit(site, at.into(), Work::Visit { home: block.around, ended }, result);
        let scopes = std::mem::replace(&mut self.inner_scopes, block.inner_scopes);
        let body = self.literal_block(block.node).flatten();
        self.inside(visit, usize::from(at) + 1, |this| {
            this.sequence(site, body, Target { ends: Ends::InnerScope, ..result })
        });
        (self.inner_scopes, self.around, self.top) = (scopes, own_around, at.into());
        self.close_exit(visit);
        self.deliver(site, Operand::Reg(at + 1), target);
        self.exit = outer_exit;
        self.place(end);
    }

    /// Whether a procedure does nothing with a parameter but call it, so that which block it is can't be told.
    pub(super) fn only_calls(&mut self, procedure: Procedure, slot: usize) -> bool {
        let template = &self.machine.heap.templates[procedure.template];
        let (name, mut unvisited): (Label, _) = (template.names[slot], vec![(template.body, usize::MAX)]);
        // Each list comes with the first place in it where the parameter may stand.
        while let Some((first, allowed_from)) = unvisited.pop() {
            for (index, form) in self.machine.heap.values(first).enumerate() {
                match form {
                    Value::Label(found) if found == name && index < allowed_from => return false,
                    Value::Block(first) => unvisited.push((first, usize::MAX)),
                    Value::Cells(head) => {
                        let cell = self.machine.heap.cells[head];
                        let allowed_from = match meaning(self.machine, self.assumptions, cell.value) {
                            Some(Shortcut::If) => 2,
                            Some(Shortcut::While | Shortcut::And | Shortcut::Or | Shortcut::Try) => 1,
                            _ if cell.next.is_none() => 0,
                            _ => usize::MAX,
                        };
                        unvisited.push((Some(head), allowed_from));
                    }
                    _ => {}
                }
            }
        }
        true
    }
}
