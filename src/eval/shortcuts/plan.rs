//! Choosing the closure for an expression.

use super::Fused;
use super::fused::Shape;
use crate::eval::Place;
use crate::eval::{Definition, Machine, Role, Rule};
use crate::heap::{Kind, Label, NativeId, NodeId, Procedure, Value};

/// Fusing and closures use Rust's stack, so both stop at this depth. The machine does the rest.
const MOST_NESTING: u8 = 48;

/// Where an expression is within the one that the machine asked to have fused.
#[derive(Clone, Copy)]
pub(super) struct Position {
    nesting: u8,
    pub follows: Follows,
}

/// What is left to do once an expression has its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Follows {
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
pub(super) struct Form<'a> {
    pub site: NodeId,
    pub native: NativeId,
    pub operands: &'a [NodeId],
    pub position: Position,
}

impl Machine {
    pub(super) fn fuse(&mut self, node: NodeId, position: Position) -> Fused {
        match self.resolve(node) {
            Rule::Constant(value) => Fused::constant(value),
            Rule::Variable { name, place } => Fused::variable(name, place, node),
            Rule::Block { first } => closure(self.unscoped_block(node, first)),
            Rule::Call { .. } if position.nesting >= MOST_NESTING => Fused::plain(node),
            Rule::Call { operator } => {
                let operands: Vec<NodeId> = self.code.chain(self.code[operator].next).collect();
                match self
                    .known_builtin(operator)
                    .filter(|&native| self.native_accepts(native, operands.len()))
                {
                    Some(native) => {
                        self.fuse_form(Form { site: node, native, operands: &operands, position })
                    }
                    None => {
                        let (function, operands) = (
                            self.fuse(operator, position.operand()),
                            self.fuse_operands(&operands, position),
                        );
                        self.fuse_call(node, function, operands, position)
                    }
                }
            }
        }
    }

    pub(super) fn fuse_operands(&mut self, operands: &[NodeId], position: Position) -> Vec<Fused> {
        operands.iter().map(|&operand| self.fuse(operand, position.operand())).collect()
    }

    fn fuse_form(&mut self, form: Form) -> Fused {
        let native = self.native(form.native);
        let special = match native.role {
            Role::Ordinary => None,
            Role::Quote => Some(Fused::constant(self.rt.heap.cells[self.code[form.operands[0]].cell].value)),
            Role::Lambda => self.fuse_lambda(form),
            Role::Func => self.fuse_func(form),
            Role::Assign { binding, bare } => self.fuse_assignments(form, binding, bare),
            Role::Mutate => self.fuse_mutate(form),
            Role::Cond => Some(self.fuse_cond(form)),
            Role::If => self.fuse_if(form),
            Role::IfNonZero => self.fuse_if_non_zero(form),
            Role::Match => self.fuse_match(form),
            Role::Sequence => Some(self.fuse_sequence(form.operands.first().copied(), form.position)),
            Role::Try(then) => self.fuse_try(form, then),
            Role::While => self.fuse_while(form),
            Role::Return | Role::Break => Some(self.fuse_exit(form, native.role)),
        };
        special.unwrap_or_else(|| match native.special {
            Some(_) => Fused::plain(form.site),
            None => {
                let operands = self.fuse_operands(form.operands, form.position);
                self.fuse_builtin(form.site, form.native, operands)
            }
        })
    }

    /// The builtin that an expression means now. From here on, redefining it is noticed.
    pub(super) fn known_builtin(&mut self, node: NodeId) -> Option<NativeId> {
        match self.resolve(node) {
            Rule::Constant(Value::Native(native)) => Some(native),
            Rule::Variable { name, place: Place::Global } if !self.reliance(name).builtin_replaced => {
                let Value::Native(native) = self.rt.global(name) else { return None };
                self.reliance(name).on_builtin = true;
                Some(native)
            }
            _ => None,
        }
    }

    /// The name in an operand that is sure to stay the same.
    pub(super) fn constant_name(&mut self, operand: NodeId, bare: bool) -> Option<Label> {
        match self.resolve(operand) {
            Rule::Variable { name, .. } if bare => Some(name),
            Rule::Constant(name) if !bare => self.rt.heap.label_from(name),
            _ => None,
        }
    }

    fn fuse_lambda(&mut self, Form { site, operands, .. }: Form) -> Option<Fused> {
        let name = self.code[site].name;
        match self.strict_lambda(operands.first().copied()) {
            Some((params, body)) => {
                Some(self.fuse_closure(site, Definition { kind: Kind::Strict, name, params: &params, body }))
            }
            None => self.fuse_lenient(name, operands),
        }
    }

    /// A procedure made from literal names and a literal block.
    pub(super) fn fuse_lenient(&mut self, name: Option<Label>, operands: &[NodeId]) -> Option<Fused> {
        let (&block, names) = operands.split_last()?;
        let Value::Block(body) = self.rt.heap.cells[self.code[block].cell].value else { return None };
        let params: Vec<Label> =
            names.iter().map(|&name| self.constant_name(name, false)).collect::<Option<_>>()?;
        Some(self.fuse_closure(block, Definition { kind: Kind::Lenient, name, params: &params, body }))
    }

    fn fuse_closure(&mut self, node: NodeId, definition: Definition) -> Fused {
        let template = self.template_at(node, definition);
        closure(self.rt.unscoped(template))
    }
}

fn closure(procedure: Procedure) -> Fused {
    Fused { shape: Shape::Harmless, ..Fused::new(move |rt, _| Some(rt.close_here(procedure))) }
}
