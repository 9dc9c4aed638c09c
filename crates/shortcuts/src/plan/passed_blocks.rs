//! Literal blocks that are passed to a function that runs in place, such as a program's own `when`.
//!
//! Where the function calls one, the block runs in place too. If it does nothing else with it, the parameter
//! has `UNMADE`, and the block is made only when other code gets to see the function's scope.

use super::{MOST_INNER_SCOPES, Planner, meaning};
use crate::advice::Shortcut;
use crate::exits::{Ends, ExitId, Sink, Target, Work};
use crate::instruction::{Op, Place, Reg, UNMADE};
use cellisp_core::eval::Rule;
use cellisp_core::heap::{Label, NodeId, Procedure, Value};

#[derive(Clone)]
pub(super) struct PassedBlock {
    /// The parameter that it was given to.
    pub register: Reg,
    node: NodeId,
    procedure: Procedure,
    /// The instruction that stores `UNMADE`, if there is one.
    unmade_at: Option<usize>,
    /// Some instruction reads the parameter as it would any other.
    is_read: bool,
    /// These two are the planner's where the block is written.
    around: Option<ExitId>,
    inner_scopes: Vec<usize>,
}

impl Planner<'_> {
    /// Whether an operand is a block that needn't be made for a function that runs in place.
    pub(super) fn can_stay_unmade(&mut self, operand: NodeId, function: Procedure, slot: usize) -> bool {
        self.can_pass_blocks() && self.literal_block(operand).is_some() && self.only_calls(function, slot)
    }

    /// The check on a block needs the register of its scope.
    fn can_pass_blocks(&mut self) -> bool {
        self.variables().is_some() || self.home.template.is_none()
    }

    /// Notes an operand that is in a register, or would be unless it `is_unmade`, if it is a literal block.
    pub(super) fn pass_block(&mut self, node: NodeId, register: Reg, is_unmade: bool) {
        let unmade_at = is_unmade.then_some(self.draft.code.len());
        if is_unmade {
            self.emit_sure(Op::Constant(register, UNMADE));
        }
        if let Some(first) = self.literal_block(node).filter(|_| self.can_pass_blocks()) {
            let (procedure, around, inner_scopes) =
                (self.machine.block_at(node, first), self.around, self.inner_scopes.clone());
            self.passed_blocks.push(PassedBlock {
                register,
                node,
                procedure,
                unmade_at,
                is_read: false,
                around,
                inner_scopes,
            });
        }
    }

    /// The blocks that are unmade in the registers after one.
    pub(super) fn unmade_blocks_after(&self, at: Reg) -> Vec<(Reg, Procedure)> {
        let unmade =
            self.passed_blocks.iter().filter(|block| block.register > at && block.unmade_at.is_some());
        unmade.map(|block| (block.register, block.procedure)).collect()
    }

    pub(super) fn note_read(&mut self, register: Reg) {
        self.passed_blocks.iter_mut().for_each(|block| block.is_read |= block.register == register);
    }

    /// For code that `only_calls` has not seen.
    pub(super) fn make_passed_blocks(&mut self) {
        self.passed_blocks.iter_mut().for_each(|block| block.is_read = true);
    }

    /// Ends a call, which had the blocks after the first `count`. Those that it turned out to read are made after all.
    pub(super) fn forget_blocks(&mut self, count: usize) {
        for block in self.passed_blocks.split_off(count) {
            if let Some(at) = block.unmade_at.filter(|_| block.is_read) {
                self.draft.code[at] = self.closure_op(block.register, block.procedure);
            }
        }
    }

    /// The parameter's register, if a variable may have `UNMADE`. Only `call_passed` may be given its value.
    pub(super) fn unmade_block(&mut self, variable: NodeId) -> Option<Reg> {
        self.passed_block(variable).filter(|block| block.unmade_at.is_some()).map(|block| block.register)
    }

    /// Copies a pure operand that is only to be called into a new register, under the current exit.
    pub(super) fn hold_code(&mut self, operand: NodeId) -> Reg {
        let into = self.scratch();
        match self.unmade_block(operand) {
            Some(parameter) => self.emit(Op::Copy(into, parameter)),
            None => self.compute(operand, Sink::Into(into)),
        }
        self.reserve()
    }

    /// Checks that a register has code, which is the value of `operand`.
    pub(super) fn need_code(&mut self, function: Reg, operand: NodeId) {
        let may_be_unmade = self.unmade_block(operand).is_some();
        self.emit(Op::NeedCode(function, may_be_unmade));
    }

    /// The block that a variable was given, if it can run in place here.
    pub(super) fn passed_block(&mut self, variable: NodeId) -> Option<PassedBlock> {
        let Rule::Variable { name } = self.machine.resolve(variable) else { return None };
        let (Place::Register(register), _) = self.place_of(name, variable)? else { return None };
        let block = self.passed_blocks.iter().rfind(|block| block.register == register)?;
        // An unmade block has to run in place wherever its value has got to, however much has been planned since.
        let has_room = block.unmade_at.is_some() || self.has_room_for_copies();
        (self.uncounted_calls < MOST_INNER_SCOPES && has_room).then(|| block.clone())
    }

    /// Runs a block in place if a register still has it. `otherwise` gets a copy of what it has instead, on top.
    pub(super) fn call_passed(
        &mut self,
        site: NodeId,
        function: Reg,
        block: PassedBlock,
        target: Target,
        otherwise: impl FnOnce(&mut Self, Reg),
    ) {
        let (at, is_passed, end) = (self.scratch(), self.mark(), self.mark());
        let variables = block.inner_scopes.last().copied().or(self.home.is_resident.then_some(1));
        let scope = variables.map(|first| self.register(first - 1));
        let verdict = self.verdict(Target::branch(true, is_passed).sink);
        self.emit(Op::IsBlock { into: at, function, scope, verdict, node: block.node });
        otherwise(self, at);
        self.top = at.into();
        self.jump(end);
        self.place(is_passed);

        self.note_setting((function, block.node));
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
        let visit = self.open_exit(
            site,
            at.into(),
            Work::Visit { block: block.procedure, home: block.around, ended },
            result,
        );
        let scopes = std::mem::replace(&mut self.inner_scopes, block.inner_scopes);
        let body = self.literal_block(block.node).flatten();
        self.inside(visit, usize::from(at) + 1, |this| {
            this.sequence(site, body, Target { ends: Ends::InnerScope, ..result })
        });
        (self.inner_scopes, self.around, self.top) = (scopes, own_around, at.into());
        self.close_exit(visit);
        self.deliver_ready(site, at + 1, target);
        self.exit = outer_exit;
        self.place(end);
    }

    /// Whether a procedure does nothing with a parameter but call it, so that which block it is can't be told.
    fn only_calls(&mut self, procedure: Procedure, slot: usize) -> bool {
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
