//! `if`, `cond` and `match`. Literal blocks run in place, without ever being made.

use super::fused::Closure;
use super::handover::Next;
use super::plan::{Form, Position};
use super::{Fused, Leftover};
use crate::eval::{Code, Frame, Machine, Role, Rule, Runtime, Step};
use crate::heap::{NodeId, Value};

/// Up to this many clauses become choices that call one another. More would nest too deeply.
const MOST_CHAINED: usize = 6;

pub(super) struct Choice {
    test: Closure,
    /// What waits for the test, if the machine takes over.
    frame: Frame,
    /// The test is a number, and 0 is false.
    wants_number: bool,
    then: Closure,
    otherwise: Closure,
}

impl Choice {
    #[inline(always)]
    pub(super) fn follow(&self, rt: &mut Runtime, code: &Code, test: Value) -> Option<Value> {
        let holds = match test {
            Value::True | Value::False => test == Value::True,
            Value::Float(number) if self.wants_number => number.get() != 0.0,
            _ if self.wants_number => return self.hand_over(rt, test),
            _ => test.is_truthy(),
        };
        if holds {
            return (self.then)(rt, code);
        }
        // Without this the compiler picks the closure by arithmetic, and a processor predicts that worse.
        std::hint::black_box(());
        (self.otherwise)(rt, code)
    }

    #[inline(always)]
    fn run(&self, rt: &mut Runtime, code: &Code) -> Option<Value> {
        let Some(test) = (self.test)(rt, code) else { return self.wait(rt) };
        self.follow(rt, code, test)
    }

    #[cold]
    #[inline(never)]
    pub(super) fn run_rarely(&self, rt: &mut Runtime, code: &Code) -> Option<Value> {
        self.run(rt, code)
    }

    #[cold]
    #[inline(never)]
    fn wait(&self, rt: &mut Runtime) -> Option<Value> {
        rt.leave_frame(self.frame)
    }

    #[cold]
    #[inline(never)]
    fn hand_over(&self, rt: &mut Runtime, test: Value) -> Option<Value> {
        rt.hand_over(Next::Step(Step::Return(test)));
        self.wait(rt)
    }
}

/// A test, the frame that waits for it, and what it guards.
type Clause = (Fused, Frame, Fused);

fn choose((test, frame, then): Clause, otherwise: Fused, wants_number: bool) -> Fused {
    let choice = Choice { test: test.run, frame, wants_number, then: then.run, otherwise: otherwise.run };
    match test.merge {
        Some(test) => test.into_choice(choice),
        None => Fused::new(move |rt, code| choice.run(rt, code)),
    }
}

fn first_truthy(clauses: Vec<Clause>, default: Fused) -> Fused {
    if clauses.len() <= MOST_CHAINED {
        return clauses.into_iter().rfold(default, |otherwise, clause| choose(clause, otherwise, false));
    }
    Fused::new(move |rt, code| {
        for (test, frame, result) in &clauses {
            match (test.run)(rt, code) {
                Some(value) if value.is_truthy() => return (result.run)(rt, code),
                Some(_) => {}
                None => return rt.leave_frame(*frame),
            }
        }
        (default.run)(rt, code)
    })
}

impl Machine {
    pub(super) fn fuse_if(&mut self, form: Form) -> Option<Fused> {
        let bodies = [self.literal_block(form.operands[1])?, self.optional_block(form.operands.get(2))?];
        let branches = bodies.map(|body| self.fuse_sequence(body, form.position));
        Some(self.fuse_choice(form, branches, false))
    }

    pub(super) fn fuse_if_non_zero(&mut self, form: Form) -> Option<Fused> {
        let branches = [self.fuse_branch(form.operands[1], form)?, self.fuse_branch(form.operands[2], form)?];
        Some(self.fuse_choice(form, branches, true))
    }

    /// Calling a literal block or function; `None` if the operand is anything else.
    fn fuse_branch(&mut self, node: NodeId, form: Form) -> Option<Fused> {
        let operator = match self.resolve(node) {
            Rule::Block { first } => return Some(self.fuse_sequence(first, form.position)),
            Rule::Call { operator } => self.known_builtin(operator)?,
            _ => return None,
        };
        if self.native(operator).role != Role::Lambda {
            return None;
        }
        self.strict_lambda(self.first_operand(node))?;
        let function = self.fuse(node, Position::ALONE);
        Some(self.fuse_call(form.site, function, Vec::new(), form.position))
    }

    fn fuse_choice(&mut self, form: Form, [then, otherwise]: [Fused; 2], wants_number: bool) -> Fused {
        let frame = Frame::Leftover(Leftover::Call {
            site: form.site,
            function: Value::Native(form.native),
            held: 0,
        });
        choose((self.fuse(form.operands[0], form.position.operand()), frame, then), otherwise, wants_number)
    }

    pub(super) fn fuse_cond(&mut self, Form { operands, position, .. }: Form) -> Fused {
        let (pairs, default) = operands.as_chunks();
        let clause = |&[test, result]: &[NodeId; 2]| {
            (self.fuse(test, position.operand()), Frame::Cond { test }, self.fuse(result, position.result()))
        };
        let clauses = pairs.iter().map(clause).collect();
        first_truthy(
            clauses,
            default
                .first()
                .map_or(Fused::constant(Value::Nil), |&default| self.fuse(default, position.result())),
        )
    }

    pub(super) fn fuse_match(&mut self, Form { operands, position, .. }: Form) -> Option<Fused> {
        let tests: Vec<NodeId> =
            operands.iter().map(|&case| self.literal_block(case)?).collect::<Option<_>>()?;
        let clause = |(&site, test): (&NodeId, NodeId)| {
            (
                self.fuse(test, position.operand()),
                Frame::Leftover(Leftover::Case { site }),
                self.fuse_sequence(self.code[test].next, position),
            )
        };
        Some(first_truthy(operands.iter().zip(tests).map(clause).collect(), Fused::constant(Value::None)))
    }
}
