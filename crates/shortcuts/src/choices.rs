//! `if`, `cond` and `match`. Literal blocks run in place, without ever being made.

use crate::advice::Shortcut;
use crate::fused::{Closure, Fused};
use crate::handover::{Context, Next, Waiting};
use crate::plan::{Form, Planner, Position};
use cellisp_core::eval::{Frame, Machine, Rule, Step};
use cellisp_core::heap::{NodeId, Value};
use cellisp_core::prologue::functions::strict_lambda;

/// Up to this many clauses become choices that call one another. More would nest too deeply.
const MOST_CHAINED: usize = 6;

pub(crate) struct Choice {
    test: Closure,
    /// What waits for the test, if the machine takes over.
    waiting: Waiting,
    /// The test is a number, and 0 is false.
    wants_number: bool,
    then: Closure,
    otherwise: Closure,
}

impl Choice {
    #[inline(always)]
    pub(crate) fn follow(&self, machine: &mut Machine, context: &Context, test: Value) -> Option<Value> {
        let holds = match test {
            Value::True | Value::False => test == Value::True,
            Value::Float(number) if self.wants_number => number.get() != 0.0,
            _ if self.wants_number => return self.hand_over(context, test),
            _ => test.is_truthy(),
        };
        if holds {
            return (self.then)(machine, context);
        }
        // Without this the compiler picks the closure by arithmetic, and a processor predicts that worse.
        std::hint::black_box(());
        (self.otherwise)(machine, context)
    }

    #[inline(always)]
    fn run(&self, machine: &mut Machine, context: &Context) -> Option<Value> {
        let Some(test) = (self.test)(machine, context) else { return self.wait(context) };
        self.follow(machine, context, test)
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn run_rarely(&self, machine: &mut Machine, context: &Context) -> Option<Value> {
        self.run(machine, context)
    }

    #[cold]
    #[inline(never)]
    fn wait(&self, context: &Context) -> Option<Value> {
        context.leave(self.waiting)
    }

    #[cold]
    #[inline(never)]
    fn hand_over(&self, context: &Context, test: Value) -> Option<Value> {
        context.hand_over(Next::Step(Step::Return(test)));
        self.wait(context)
    }
}

/// A test, what waits for it, and what it guards.
type Clause = (Fused, Waiting, Fused);

fn choose((test, waiting, then): Clause, otherwise: Fused, wants_number: bool) -> Fused {
    let choice = Choice { test: test.run, waiting, wants_number, then: then.run, otherwise: otherwise.run };
    match test.merge {
        Some(test) => test.into_choice(choice),
        None => Fused::new(move |machine, context| choice.run(machine, context)),
    }
}

fn first_truthy(clauses: Vec<Clause>, default: Fused) -> Fused {
    if clauses.len() <= MOST_CHAINED {
        return clauses.into_iter().rfold(default, |otherwise, clause| choose(clause, otherwise, false));
    }
    Fused::new(move |machine, context| {
        for (test, waiting, result) in &clauses {
            match (test.run)(machine, context) {
                Some(value) if value.is_truthy() => return (result.run)(machine, context),
                Some(_) => {}
                None => return context.leave(*waiting),
            }
        }
        (default.run)(machine, context)
    })
}

impl Planner<'_> {
    pub(crate) fn fuse_if(&mut self, form: Form) -> Option<Fused> {
        let bodies = [self.literal_block(form.operands[1])?, self.optional_block(form.operands.get(2))?];
        let branches = bodies.map(|body| self.fuse_sequence(body, form.position));
        Some(self.fuse_choice(form, branches, false))
    }

    pub(crate) fn fuse_if_non_zero(&mut self, form: Form) -> Option<Fused> {
        let branches = [self.fuse_branch(form.operands[1], form)?, self.fuse_branch(form.operands[2], form)?];
        Some(self.fuse_choice(form, branches, true))
    }

    /// Calling a literal block or function; `None` if the operand is anything else.
    fn fuse_branch(&mut self, node: NodeId, form: Form) -> Option<Fused> {
        let operator = match self.machine.resolve(node) {
            Rule::Block { first } => return Some(self.fuse_sequence(first, form.position)),
            Rule::Call { operator } => self.known_builtin(operator)?,
            _ => return None,
        };
        if !matches!(self.shortcut(operator), Some(Shortcut::Lambda)) {
            return None;
        }
        strict_lambda(self.machine, self.machine.code.first_operand(node))?;
        let function = self.fuse(node, Position::ALONE);
        Some(self.fuse_call(form.site, function, Vec::new(), form.position))
    }

    fn fuse_choice(&mut self, form: Form, [then, otherwise]: [Fused; 2], wants_number: bool) -> Fused {
        let waiting = Waiting::Call { site: form.site, function: Value::Native(form.native), held: 0 };
        choose((self.fuse(form.operands[0], form.position.operand()), waiting, then), otherwise, wants_number)
    }

    pub(crate) fn fuse_cond(&mut self, Form { operands, position, .. }: Form) -> Fused {
        let (pairs, default) = operands.as_chunks();
        let clause = |&[test, result]: &[NodeId; 2]| {
            (
                self.fuse(test, position.operand()),
                Waiting::Frame(Frame::Cond { test }),
                self.fuse(result, position.result()),
            )
        };
        let clauses = pairs.iter().map(clause).collect();
        first_truthy(
            clauses,
            default
                .first()
                .map_or(Fused::constant(Value::Nil), |&default| self.fuse(default, position.result())),
        )
    }

    pub(crate) fn fuse_match(&mut self, Form { operands, position, .. }: Form) -> Option<Fused> {
        let tests: Vec<NodeId> =
            operands.iter().map(|&case| self.literal_block(case)?).collect::<Option<_>>()?;
        let clause = |(&site, test): (&NodeId, NodeId)| {
            (
                self.fuse(test, position.operand()),
                Waiting::Case { site },
                self.fuse_sequence(self.machine.code[test].next, position),
            )
        };
        Some(first_truthy(operands.iter().zip(tests).map(clause).collect(), Fused::constant(Value::None)))
    }
}
