//! `if`, `cond`, `match`, `and` and `or`. Literal blocks run in place, without ever being made.

use crate::advice::Shortcut;
use crate::calls::evaluate;
use crate::dispatch::apply_any;
use crate::fused::{Closure, Fused};
use crate::handover::{Context, Next, Waiting};
use crate::plan::{Form, Planner, Position};
use cellisp_core::eval::{Call, Continuation, Frame, Machine, Rule, Step};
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
        let (Some(then), Some(otherwise)) =
            (self.literal_block(form.operands[1]), self.optional_block(form.operands.get(2)))
        else {
            return self.fuse_if_of_values(form);
        };
        let bodies = [then, otherwise];
        let branches = bodies
            .map(|body| self.apart(|this| this.fuse_sequence(body, form.position)))
            .map(|it| self.branch(it));
        Some(self.fuse_choice(form, branches, false))
    }

    /// An `if` whose branches were passed in, as in a program's own `when`.
    fn fuse_if_of_values(&mut self, Form { site, native, operands, position }: Form) -> Option<Fused> {
        let (count, mut operands) = (operands.len(), self.fuse_operands(operands, position));
        operands.resize_with(3, || Fused::constant(Value::Missing));
        let (operands, builtin): ([Fused; 3], _) = (operands.try_into().ok()?, Value::Native(native));
        Some(Fused::new(move |machine, context| {
            let [test, then, otherwise] =
                evaluate(machine, context, &operands, |held| context.leave_call(site, builtin, held))?;
            let call = match if test.is_truthy() { then } else { otherwise } {
                Value::Missing => return Some(Value::None),
                branch @ Value::Proc(_) => machine.push_call(site, branch, &[]),
                _ => machine.push_call(site, builtin, &[test, then, otherwise][..count]),
            };
            apply_any(machine, context, call, position.follows)
        }))
    }

    pub(crate) fn fuse_if_non_zero(&mut self, form: Form) -> Option<Fused> {
        let mut fuse = |node| {
            let (branch, steps) = self.apart(|this| this.fuse_branch(node, form));
            Some(self.branch((branch?, steps)))
        };
        let branches = [fuse(form.operands[1])?, fuse(form.operands[2])?];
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
        let mut tested = 0;
        let clause = |&[test, result]: &[NodeId; 2]| {
            let waiting = Waiting::Frame(Frame::Cond { test });
            self.clause(&mut tested, test, waiting, position, |this| this.fuse(result, position.result()))
        };
        let clauses = pairs.iter().map(clause).collect();
        let (default, steps) = self.apart(|this| {
            default
                .first()
                .map_or(Fused::constant(Value::Nil), |&default| this.fuse(default, position.result()))
        });
        first_truthy(clauses, self.branch((default, tested + steps)))
    }

    /// `tested` adds up the steps of the tests so far, which the result that is chosen pays for.
    fn clause(
        &mut self,
        tested: &mut u32,
        test: NodeId,
        waiting: Waiting,
        position: Position,
        result: impl FnOnce(&mut Self) -> Fused,
    ) -> Clause {
        let (test, steps) = self.apart(|this| this.fuse(test, position.operand()));
        *tested += steps + 1;
        let (result, steps) = self.apart(result);
        (test, waiting, self.branch((result, *tested + steps)))
    }

    pub(crate) fn fuse_match(&mut self, Form { operands, position, .. }: Form) -> Option<Fused> {
        let tests: Vec<NodeId> =
            operands.iter().map(|&case| self.literal_block(case)?).collect::<Option<_>>()?;
        let mut tested = 0;
        let clause = |(&site, test): (&NodeId, NodeId)| {
            let (waiting, rest) =
                (Waiting::AtBlock { site, then: &CASE_TESTED }, self.machine.code[test].next);
            self.clause(&mut tested, test, waiting, position, |this| this.fuse_sequence(rest, position))
        };
        let clauses = operands.iter().zip(tests).map(clause).collect();
        Some(first_truthy(clauses, self.branch((Fused::constant(Value::None), tested))))
    }

    /// `and` or `or`, which goes on for as long as its blocks' truth is `GO_ON`.
    pub(crate) fn fuse_connective<const GO_ON: bool>(
        &mut self,
        Form { operands, position, .. }: Form,
    ) -> Option<Fused> {
        let bodies: Vec<_> =
            operands.iter().map(|&block| self.literal_block(block)).collect::<Option<_>>()?;
        let mut fuse = |body, position| {
            let fused = self.apart(|this| this.fuse_sequence(body, position));
            self.branch(fused).run
        };
        let (&last, others) = bodies.split_last()?;
        let tests: Vec<(Closure, NodeId)> =
            others.iter().map(|&body| fuse(body, position.operand())).zip(operands.iter().copied()).collect();
        let last = fuse(last, position);
        Some(Fused::new(move |machine, context| {
            for (test, site) in &tests {
                match test(machine, context) {
                    Some(value) if value.is_truthy() == GO_ON => {}
                    None => {
                        return context.leave(Waiting::AtBlock { site: *site, then: connected::<GO_ON>() });
                    }
                    value => return value,
                }
            }
            last(machine, context)
        }))
    }
}

/// The first expression of a literal block.
fn first_in(machine: &Machine, block: NodeId) -> Option<NodeId> {
    if let Some(Rule::Block { first }) = machine.code[block].rule { first } else { None }
}

/// Carries on with a `match` whose blocks were never made. Its call's site is the case being tested.
static CASE_TESTED: Continuation = Continuation {
    waits_for: "the test of a case",
    resume: |machine, call, value| {
        if value.is_truthy() {
            return Ok(
                machine.sequence(first_in(machine, call.site).and_then(|test| machine.code[test].next))
            );
        }
        let next = machine.code[call.site].next.and_then(|case| Some((case, first_in(machine, case)?)));
        let Some((site, test)) = next else { return Ok(Step::Return(Value::None)) };
        machine.frames.push(Frame::Native { call: Call { site, ..call }, then: &CASE_TESTED });
        Ok(Step::Eval(test))
    },
    catch: None,
};

/// The same for `and` and `or`.
fn connected<const GO_ON: bool>() -> &'static Continuation {
    const {
        &Continuation {
            waits_for: "the truth of an operand",
            resume: |machine, call, value| {
                let next = machine.code[call.site].next.filter(|_| value.is_truthy() == GO_ON);
                let Some(site) = next else { return Ok(Step::Return(value)) };
                if machine.code[site].next.is_some() {
                    machine
                        .frames
                        .push(Frame::Native { call: Call { site, ..call }, then: connected::<GO_ON>() });
                }
                Ok(machine.sequence(first_in(machine, site)))
            },
            catch: None,
        }
    }
}
