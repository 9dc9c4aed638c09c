//! Expressions that a debugger evaluates in the middle of a call.

use super::scope::{Context, Holds, SELF, Variable};
use super::{Desugarer, Program};
use crate::automata::schema_name;
use crate::syntax::tree::Expr;
use crate::values::kind;
use bumpalo::Bump;
use cellisp_core::eval::Machine;
use cellisp_core::heap::{Label, Value};
use cellisp_core::source::Diagnostic;
use cellisp_frontend::PausedExpression;

/// What the desugarer knew at the place where a machine is paused, worked out from the variables' values.
pub fn paused_context<'a>(
    arena: &'a Bump,
    machine: &Machine,
    program: &Program<'a>,
    locals: &[Label],
) -> Context<'a> {
    let schema_of = |value| program.schemas.get(schema_name(&machine.heap, value)?).copied();
    let variable = |&label: &Label| {
        let holds = match machine.lookup(label)?.1 {
            Value::Proc(closure) => Holds::Closure(machine.heap.procedures[closure].params as usize),
            value => schema_of(value).map_or(Holds::Value, |schema| Holds::Automaton(schema.name.text)),
        };
        let name = arena.alloc_str((machine.dialect.written_name)(machine.heap.name(label)));
        Some(Variable::new(name, label, holds, kind::ANY))
    };
    let schema = machine.heap.find_label(SELF).and_then(|label| schema_of(machine.lookup(label)?.1));
    Context { variables: locals.iter().filter_map(variable).collect(), schema, ..Context::default() }
}

impl<'a> Desugarer<'a, '_> {
    pub fn in_paused_call(
        mut self,
        expression: &'a Expr<'a>,
        context: Context<'a>,
    ) -> Result<PausedExpression, Vec<Diagnostic>> {
        self.context = context;
        let code = vec![self.expr(expression)];
        Ok(PausedExpression { definitions: self.finish(Vec::new())?.0, code })
    }
}
