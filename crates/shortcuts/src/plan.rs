//! Choosing the closure for an expression.

use crate::advice::Shortcut;
use crate::assumptions::Assumptions;
use crate::calls::push_operands;
use crate::dispatch::apply_any;
use crate::fused::{Fused, Shape};
use crate::handover::Next;
use cellisp_core::eval::{Definition, Machine, Rule};
use cellisp_core::heap::{Kind, Label, NativeId, NodeId, Procedure, Value};
use cellisp_core::prologue::functions::strict_lambda;

/// Fusing and closures use Rust's stack, so both stop at this depth. The machine does the rest.
const MOST_NESTING: u8 = 48;

/// Where an expression is within the one that the machine asked to have fused.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    nesting: u8,
    pub follows: Follows,
}

/// What is left to do once an expression has its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Follows {
    /// More work in the closure around it.
    Work,
    /// Only returning from the procedure, so a call here is a tail call.
    Return,
    /// Whatever the machine's frames say, so a call here is best left to the machine.
    Frames,
}

impl Position {
    pub const BODY: Position = Position { nesting: 0, follows: Follows::Return };
    pub const ALONE: Position = Position { nesting: 0, follows: Follows::Frames };

    /// For a part whose value is the value of the whole.
    pub fn result(self) -> Position {
        Position { nesting: self.nesting + 1, ..self }
    }

    /// For a part that more work follows.
    pub fn operand(self) -> Position {
        Position { follows: Follows::Work, ..self.result() }
    }
}

/// A call whose operator is known to be a builtin.
#[derive(Clone, Copy)]
pub(crate) struct Form<'a> {
    pub site: NodeId,
    pub native: NativeId,
    pub operands: &'a [NodeId],
    pub position: Position,
}

/// Makes closures, and notes what they assume.
pub(crate) struct Planner<'a> {
    pub machine: &'a mut Machine,
    pub assumptions: &'a mut Assumptions,
    /// Steps of the plain rules that the code fused so far has yet to pay for.
    pub owed: u32,
}

impl Planner<'_> {
    pub(crate) fn fuse(&mut self, node: NodeId, position: Position) -> Fused {
        let fused = match self.machine.resolve(node) {
            Rule::Constant(value) => Fused::constant(value),
            Rule::Variable { name } => Fused::variable(name, self.place_of(name, node), node),
            Rule::Block { first } => closure(self.machine.block_at(node, first)),
            Rule::Call { .. } if position.nesting >= MOST_NESTING => Fused::plain(node),
            Rule::Call { operator } => return self.fuse_any_call(node, operator, position),
        };
        self.owed += 1;
        fused
    }

    fn fuse_any_call(&mut self, site: NodeId, operator: NodeId, position: Position) -> Fused {
        let operands: Vec<NodeId> = self.machine.code.chain(self.machine.code[operator].next).collect();
        // The plain rules start the call, take its function and each argument, and then apply.
        let steps = operands.len() as u32 + 3;
        let builtin = self
            .known_builtin(operator)
            .filter(|&native| self.machine.native_accepts(native, operands.len()));
        let Some(native) = builtin else {
            let (function, operands) =
                (self.fuse(operator, position.operand()), self.fuse_operands(&operands, position));
            let fused = self.fuse_call(site, function, operands, position);
            return self.owing(steps, fused);
        };
        let fused = self.fuse_form(Form { site, native, operands: &operands, position });
        let steps = if self.machine.native(native).special.is_some() { 3 } else { steps + 1 };
        if let Shape::Compound = fused.shape { self.owing(steps, fused) } else { fused }
    }

    pub(crate) fn fuse_operands(&mut self, operands: &[NodeId], position: Position) -> Vec<Fused> {
        operands.iter().map(|&operand| self.fuse(operand, position.operand())).collect()
    }

    fn fuse_form(&mut self, form: Form) -> Fused {
        let (shortcut, owed) = (self.shortcut(form.native), self.owed);
        if let Some(fused) = shortcut.and_then(|shortcut| self.fuse_in_place(form, shortcut)) {
            return fused;
        }
        self.owed = owed;
        if self.machine.native(form.native).special.is_some() {
            return Fused::plain(form.site);
        }
        let operands = self.fuse_operands(form.operands, form.position);
        self.fuse_builtin(form, operands)
    }

    /// The closure that does a builtin's work without calling it, if the operands allow.
    fn fuse_in_place(&mut self, form: Form, shortcut: Shortcut) -> Option<Fused> {
        match shortcut {
            Shortcut::Quick(_)
            | Shortcut::Redirecting(_)
            | Shortcut::CallsBack
            | Shortcut::Apply
            | Shortcut::DictMutate
            | Shortcut::Range => None,
            Shortcut::And => self.fuse_connective::<true>(form),
            Shortcut::Or => self.fuse_connective::<false>(form),
            Shortcut::With => self.fuse_with(form),
            Shortcut::ForEach => self.fuse_for_each(form),
            Shortcut::Quote => {
                Some(Fused::constant(self.machine.heap.cells[self.machine.code[form.operands[0]].cell].value))
            }
            Shortcut::Lambda => self.fuse_lambda(form),
            Shortcut::Func => self.fuse_func(form),
            Shortcut::Assign(assignment) => self.fuse_assignments(form, assignment),
            Shortcut::Mutate => self.fuse_mutate(form),
            Shortcut::Cond => Some(self.fuse_cond(form)),
            Shortcut::If => self.fuse_if(form),
            Shortcut::IfNonZero => self.fuse_if_non_zero(form),
            Shortcut::Match => self.fuse_match(form),
            Shortcut::Sequence => Some(self.fuse_sequence(form.operands.first().copied(), form.position)),
            Shortcut::Try => self.fuse_try(form),
            Shortcut::While => self.fuse_while(form),
            Shortcut::Return => Some(self.fuse_exit(form, Next::Return)),
            Shortcut::Break => Some(self.fuse_exit(form, Next::Break)),
        }
    }

    pub(crate) fn constant(&mut self, operand: NodeId) -> Option<Value> {
        if let Rule::Constant(value) = self.machine.resolve(operand) { Some(value) } else { None }
    }

    /// The name in an operand that is sure to stay the same.
    pub(crate) fn constant_name(&mut self, operand: NodeId, bare: bool) -> Option<Label> {
        match self.machine.resolve(operand) {
            Rule::Variable { name } if bare => Some(name),
            Rule::Constant(name) if !bare => self.machine.heap.label_from(name),
            _ => None,
        }
    }

    fn fuse_lambda(&mut self, Form { site, operands, .. }: Form) -> Option<Fused> {
        let name = self.machine.code[site].name;
        match strict_lambda(self.machine, operands.first().copied()) {
            Some((params, body)) => {
                Some(self.fuse_closure(site, Definition { kind: Kind::Strict, name, params: &params, body }))
            }
            None => self.fuse_lenient(name, operands),
        }
    }

    /// `(with 'a x {…})` calls the block as a procedure of `a`.
    fn fuse_with(&mut self, Form { site, native, operands, position }: Form) -> Option<Fused> {
        let (&block, pairs) = operands.split_last().filter(|(_, pairs)| pairs.len() % 2 == 0)?;
        let definition: Vec<NodeId> = pairs.iter().step_by(2).chain([&block]).copied().collect();
        let (procedure, pairs) = (self.fuse_lenient(None, &definition)?, self.fuse_operands(pairs, position));
        Some(Fused::new(move |machine, context| {
            let call = machine.push_call(site, Value::Native(native), &[]);
            push_operands(machine, context, call, &pairs)?;
            let (procedure, count) = ((procedure.run)(machine, context)?, pairs.len() / 2);
            let values = &mut machine.stack[call.start()..];
            values[0] = procedure;
            (1..=count).for_each(|index| values[index] = values[index * 2]);
            machine.stack.truncate(call.start() + 1 + count);
            apply_any(machine, context, call, position.follows)
        }))
    }

    /// A procedure made from literal names and a literal block.
    pub(crate) fn fuse_lenient(&mut self, name: Option<Label>, operands: &[NodeId]) -> Option<Fused> {
        let (&block, names) = operands.split_last()?;
        let Value::Block(body) = self.machine.heap.cells[self.machine.code[block].cell].value else {
            return None;
        };
        let params: Vec<Label> =
            names.iter().map(|&name| self.constant_name(name, false)).collect::<Option<_>>()?;
        Some(self.fuse_closure(block, Definition { kind: Kind::Lenient, name, params: &params, body }))
    }

    fn fuse_closure(&mut self, node: NodeId, definition: Definition) -> Fused {
        let template = self.machine.template_at(node, definition);
        closure(self.machine.procedure_of(template))
    }
}

fn closure(procedure: Procedure) -> Fused {
    Fused { shape: Shape::Harmless, ..Fused::new(move |machine, _| Some(machine.close_here(procedure))) }
}
