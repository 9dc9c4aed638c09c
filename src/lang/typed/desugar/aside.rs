//! Expressions that a debugger evaluates in the middle of a call.

use super::scope::{Context, Holds, SELF, Variable};
use super::{Desugarer, Program};
use crate::eval::Runtime;
use crate::heap::{Label, Value};
use crate::lang::Aside;
use crate::lang::typed::automata::schema_name;
use crate::lang::typed::syntax::tree::Expr;
use crate::lang::typed::values::kind;
use crate::source::Diagnostic;
use bumpalo::Bump;

/// What the desugarer knew at the place where a machine is paused, worked out from the variables' values.
pub fn paused_context<'a>(
    arena: &'a Bump,
    rt: &Runtime,
    program: &Program<'a>,
    locals: &[Label],
) -> Context<'a> {
    let schema_of = |value| program.schemas.get(schema_name(&rt.heap, value)?).copied();
    let variable = |&label: &Label| {
        let holds = match rt.lookup(label)?.1 {
            Value::Proc(closure) => Holds::Closure(rt.heap.procedures[closure].params as usize),
            value => schema_of(value).map_or(Holds::Value, |schema| Holds::Automaton(schema.name.text)),
        };
        let name = arena.alloc_str((rt.dialect.written_name)(rt.heap.name(label)));
        Some(Variable {
            name,
            label,
            holds,
            is_sure: true,
            is_reassigned: false,
            has_ended: false,
            kinds: kind::ANY,
        })
    };
    let schema = rt.heap.find_label(SELF).and_then(|label| schema_of(rt.lookup(label)?.1));
    Context { variables: locals.iter().filter_map(variable).collect(), schema, ..Context::default() }
}

impl<'a> Desugarer<'a, '_> {
    pub fn aside(mut self, expression: &'a Expr<'a>, context: Context<'a>) -> Result<Aside, Vec<Diagnostic>> {
        self.context = context;
        let code = vec![self.expr(expression)];
        Ok(Aside { definitions: self.finish(Vec::new())?.0, code })
    }
}
