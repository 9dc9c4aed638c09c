//! Fusing: choosing the instructions for an expression.
//!
//! An expression is *pure* if evaluating it changes nothing. All its instructions share one exit, which
//! starts it afresh, so they may read variables where they lie. The value of any other operand is *held*
//! in a register, for the exit of the call that waits for it.

mod arithmetic;
mod assignments;
mod builtins;
mod calls;
mod catching;
mod choices;
mod closures;
mod computed_names;
mod control_functions;
mod each;
mod emit;
mod evaluation;
mod expansion;
mod functions;
mod guesses;
mod joining;
mod laziness;
mod loops;
mod mutate;
mod passed_blocks;
mod pure;
mod pure_choices;
mod repeated_calls;
mod survey;
mod tests_of_values;
mod variables;
mod wrappers;

use crate::advice::Shortcut;
use crate::assumptions::Assumptions;
use crate::exits::{ExitId, Home, Target, Work};
use crate::instruction::{Op, Operand, Pc, Reg};
use crate::program::{Draft, Role};
use cellisp_core::eval::{Machine, Rule};
use cellisp_core::heap::{NativeId, NodeId, Value};
pub(crate) use survey::repeats;
use survey::{calls_own_loop, meaning, mentions};
use variables::Bound;

/// Fusing recurses, so it leaves expressions that are nested deeper than this to units of their own.
const MOST_NESTING: usize = 48;
/// Code built at run time can share its parts so heavily that looking at them all would never end.
const MOST_EFFORT: usize = 200_000;
/// How deeply functions and blocks that run in place may be nested.
const MOST_INNER_SCOPES: usize = 6;
/// How many calls a unit may be in the middle of that nothing counts.
pub(crate) const MOST_UNCOUNTED_CALLS: usize = MOST_INNER_SCOPES + expansion::MOST_EXPANSIONS + 1;

/// A call whose operator is known to be a builtin.
#[derive(Clone, Copy)]
struct Form<'a> {
    site: NodeId,
    native: NativeId,
    operands: &'a [NodeId],
    target: Target,
}

struct Planner<'a> {
    machine: &'a mut Machine,
    assumptions: &'a mut Assumptions,
    role: Role,
    home: Home,
    draft: Draft,
    /// The first register that is free.
    top: usize,
    /// The exit of the instructions that are being added.
    exit: Option<ExitId>,
    around: Option<ExitId>,
    /// The first variable's register for each function that runs in place, outermost first.
    inner_scopes: Vec<usize>,
    /// Outermost first.
    expansions: Vec<expansion::Expansion>,
    /// The calls that those leave out: each passed block that is being expanded, and the function that calls it.
    hidden_calls: usize,
    /// The exit of the innermost function that runs in place, and the mark at its end.
    inner_end: Option<(ExitId, Pc)>,
    /// How many functions and blocks are running in place.
    uncounted_calls: usize,
    passed_blocks: Vec<passed_blocks::PassedBlock>,
    /// A guess at the value of some parameters of the functions that run in place.
    likely_arguments: Vec<(Reg, Value)>,
    reuses_calls: bool,
    repetitions: Vec<repeated_calls::Repetition>,
    /// How the expressions around this one have been planned.
    setting: Vec<u64>,
    bound: Bound,
    /// The exit of each `try` that is being planned, and the mark where its handler is called.
    handlers: Vec<(ExitId, Pc)>,
    loops: Vec<loops::Running>,
    /// How many `break`s so far leave a loop that is still being planned.
    breaks: usize,
    /// Steps of the plain rules that the code so far has yet to pay for.
    owed: u32,
    /// The same for each mark.
    owed_at: Vec<Option<u32>>,
    is_reachable: bool,
    /// Where the latest mark was put.
    last_mark: Pc,
    nesting: usize,
    effort: usize,
    has_failed: bool,
}

/// The unit that starts at a node, unless the plain rules had better run it.
pub(crate) fn fuse(
    machine: &mut Machine,
    assumptions: &mut Assumptions,
    node: NodeId,
    role: Role,
    reuses_calls: bool,
) -> Option<Draft> {
    let template = machine.scope_template(machine.code[node].owner);
    let home = Home { template, is_resident: role != Role::Visitor };
    let (params, slots) = match template.filter(|_| home.is_resident) {
        Some(template) => {
            (machine.heap.templates[template].params, machine.heap.templates[template].names.len())
        }
        None => (0, 1),
    };
    let form = machine.heap.cells[machine.code[node].cell].value;
    let is_own_loop = role == Role::Visitor && calls_own_loop(machine, assumptions, form);
    let mut planner = Planner {
        machine,
        assumptions,
        role,
        home,
        draft: Draft::default(),
        top: 1 + slots,
        exit: None,
        around: None,
        inner_scopes: Vec::new(),
        expansions: Vec::new(),
        hidden_calls: 0,
        inner_end: None,
        uncounted_calls: 0,
        passed_blocks: Vec::new(),
        likely_arguments: Vec::new(),
        reuses_calls,
        repetitions: Vec::new(),
        setting: Vec::new(),
        bound: Bound::default(),
        handlers: Vec::new(),
        loops: Vec::new(),
        breaks: 0,
        owed: 0,
        owed_at: Vec::new(),
        is_reachable: true,
        last_mark: 0,
        nesting: 0,
        effort: 0,
        has_failed: false,
    };
    planner.register(planner.top);
    planner.bound.set(1..1 + params, true);
    match (role, planner.machine.resolve(node)) {
        (Role::Body, _) => {
            planner.reserve_memos(node);
            planner.sequence(node, Some(node), Target::RESULT)
        }
        (_, Rule::Block { first }) => planner.sequence(node, first, Target::RESULT),
        _ if is_own_loop => planner.outside_tail_position(node),
        _ => planner.expression(node, Target::RESULT),
    }
    planner.finish()
}

impl Planner<'_> {
    fn finish(mut self) -> Option<Draft> {
        for exit in &mut self.draft.exits {
            let jump = exit.target.sink.jump_for(Value::True).or(exit.target.sink.jump_for(Value::False));
            let owed = |mark: Pc| self.owed_at[mark as usize].unwrap_or(0);
            exit.paid_twice = owed(exit.next).max(jump.map_or(0, owed));
        }
        joining::join(&mut self.draft.code);
        let is_idle = self.role == Role::Visitor && matches!(self.draft.code[..], [Op::Leave, _]);
        self.draft.assumptions = std::mem::take(&mut self.assumptions.made);
        (!self.has_failed && self.effort <= MOST_EFFORT && !is_idle).then_some(self.draft)
    }

    fn shortcut(&mut self, native: NativeId) -> Option<Shortcut> {
        self.assumptions.shortcut(self.machine, native)
    }

    /// The builtin that a call is sure to be of, with its operands, if it takes so many.
    fn builtin_call(&mut self, node: NodeId) -> Option<(NativeId, Vec<NodeId>)> {
        let Rule::Call { operator } = self.machine.resolve(node) else { return None };
        let native = self.assumptions.known_builtin(self.machine, operator)?;
        let operands: Vec<NodeId> = self.machine.code.chain(Some(operator)).skip(1).collect();
        self.machine.native_accepts(native, operands.len()).then_some((native, operands))
    }

    fn is_choice(&mut self, node: NodeId) -> bool {
        let shortcut = self.builtin_call(node).and_then(|(native, _)| self.shortcut(native));
        matches!(
            shortcut,
            Some(
                Shortcut::Cond
                    | Shortcut::If
                    | Shortcut::IfNonZero
                    | Shortcut::Match
                    | Shortcut::And
                    | Shortcut::Or
            )
        )
    }

    /// The first expression of a literal block; the outer `None` if it is something else.
    fn literal_block(&mut self, node: NodeId) -> Option<Option<NodeId>> {
        if let Rule::Block { first } = self.machine.resolve(node) { Some(first) } else { None }
    }

    /// The same for an operand that may be left out.
    fn optional_block(&mut self, node: Option<&NodeId>) -> Option<Option<NodeId>> {
        node.map_or(Some(None), |&node| self.literal_block(node))
    }

    /// Expressions in order. `site` is what they belong to.
    fn sequence(&mut self, site: NodeId, first: Option<NodeId>, target: Target) {
        let Some(mut node) = first else { return self.deliver(site, Operand::Constant(Value::None), target) };
        while let Some(next) = self.machine.code[node].next {
            self.expression(node, Target::DROP);
            (node, self.owed) = (next, self.owed + 1);
        }
        self.expression(node, target);
    }

    fn expression(&mut self, node: NodeId, target: Target) {
        self.effort += 1;
        self.has_failed |= self.effort > MOST_EFFORT;
        if self.has_failed {
            return;
        }
        self.pay_if_much_is_owed();
        if let Rule::Constant(value) = self.machine.resolve(node) {
            self.owed += 1;
            return self.deliver(node, Operand::Constant(value), target);
        }
        let (start, top, breaks, outer_exit) = (self.pc(), self.top, self.breaks, self.exit.take());
        self.nesting += 1;
        // A choice does better with an exit and a return for each of its parts.
        let afresh = if !self.is_choice(node) && self.is_pure(node) {
            self.pure_expression(node, target)
        } else {
            let afresh = self.open_exit(node, top, Work::Eval, target);
            let outer_setting = self.setting.len();
            self.note_setting((node, top));
            self.impure_expression(node, target);
            self.setting.truncate(outer_setting);
            self.close_exit(afresh);
            afresh
        };
        // Even `true` needs an instruction, to be replaced if the name changes its meaning.
        if self.pc() == start
            && self.is_reachable
            && matches!(self.machine.resolve(node), Rule::Variable { .. })
        {
            self.emit_sure(Op::Pay(0));
            self.draft.marks[self.draft.exits[afresh as usize].next as usize] = self.pc();
        }
        // The plain rules could not find the loop that a `break` leaves.
        if self.pc() > start && self.breaks == breaks {
            self.draft.starts.push((start, afresh));
        }
        (self.nesting, self.top, self.exit) = (self.nesting - 1, top, outer_exit);
    }

    fn impure_expression(&mut self, site: NodeId, target: Target) {
        if let Rule::Variable { name } = self.machine.resolve(site) {
            return match self.place_of(name, site) {
                Some((place, _)) => self.read_lazily(site, place, target),
                None => {
                    _ = self.leaf(site, self.top, Work::Eval, target, |this, _| this.emit(Op::ByName(name)))
                }
            };
        }
        if self.nesting > MOST_NESTING {
            return self.plainly(site, target);
        }
        let Some((native, operands)) = self.builtin_call(site) else { return self.call(site, target) };
        if self.builtin_in_place(Form { site, native, operands: &operands, target }).is_none() {
            match self.machine.native(native).special {
                Some(_) => self.plainly(site, target),
                None => self.call(site, target),
            }
        }
    }

    /// It gives `None`, having added nothing, if the builtin has to be called.
    fn builtin_in_place(&mut self, form: Form) -> Option<()> {
        let outer_setting = self.setting.len();
        self.note_setting(form.native);
        let in_place = self.shortcut(form.native).and_then(|shortcut| self.in_place(form, shortcut));
        let planned = in_place
            .or_else(|| self.computes(form.native, form.operands.len()).map(|_| self.computing_call(form)));
        self.setting.truncate(outer_setting);
        planned
    }

    /// Does a builtin's work without calling it. It gives `None`, having added nothing, if it can't.
    fn in_place(&mut self, form: Form, shortcut: Shortcut) -> Option<()> {
        match shortcut {
            Shortcut::Quick(_)
            | Shortcut::NumericTest(_)
            | Shortcut::InPlace(_)
            | Shortcut::Operator(_)
            | Shortcut::Quote
            | Shortcut::Range => None,
            Shortcut::Lambda => self.computed_lambda(form),
            Shortcut::Eval => self.evaluation(form),
            Shortcut::Lazy => self.lazy(form),
            Shortcut::Error => self.failing_call(form),
            Shortcut::Wrapper(wrapper) => self.wrapped_call(form, wrapper),
            Shortcut::Apply => self.spread(form).or_else(|| self.likely_apply(form)),
            Shortcut::Func => self.func(form),
            Shortcut::With => self.with(form).or_else(|| self.with_passed(form)),
            Shortcut::Assign(assignment) => {
                self.assignments(form, assignment).or_else(|| self.assign_by_name(form, assignment))
            }
            Shortcut::Mutate => {
                self.mutate_each(form).or_else(|| self.mutate(form)).or_else(|| self.mutate_by_name(form))
            }
            Shortcut::DictMutate => self.dict_mutate(form),
            Shortcut::Cond => self.cond(form),
            Shortcut::If => self.if_truthy(form),
            Shortcut::IfNonZero => self.if_non_zero(form),
            Shortcut::Match => self.match_cases(form),
            Shortcut::And => self.connective(form, true),
            Shortcut::Or => self.connective(form, false),
            Shortcut::Sequence => {
                self.owed += 3;
                self.sequence(form.site, form.operands.first().copied(), form.target);
                Some(())
            }
            Shortcut::Last => self.last(form),
            Shortcut::Try => self.guarded(form),
            Shortcut::While => self.while_loop(form),
            Shortcut::Each(each) => self.each(form, each),
            Shortcut::Return => self.early_return(form, false),
            Shortcut::ReturnCall => self.early_return(form, true),
            Shortcut::Break => self.break_loop(),
        }
    }

    /// Leaves an expression to the plain rules.
    fn plainly(&mut self, node: NodeId, target: Target) {
        if let Value::Cells(first) = self.machine.heap.cells[self.machine.code[node].cell].value {
            let is_break = |shortcut| matches!(shortcut, Shortcut::Break);
            self.has_failed |=
                !self.loops.is_empty() && mentions(self.machine, self.assumptions, Some(first), is_break);
        }
        self.leaf(node, self.top, Work::Eval, target, |this, _| this.emit(Op::Leave));
    }
}
