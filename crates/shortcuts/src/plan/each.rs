//! `list-for`, `list-map`, `list-filter`, `list-reduce` and `list-sort`, as loops. A function that is
//! written in the call runs in place, and going over a `range` makes no list.

use super::mutate::MUTATION;
use super::{Form, Planner};
use crate::advice::{Each, Shortcut};
use crate::exits::{ExitId, Sink, Target, Work};
use crate::instruction::{InnerScope, Op, Operand, Reg, Turn};
use cellisp_core::eval::Rule;
use cellisp_core::heap::{NativeId, NodeId, Procedure, Value};

/// What is done with each item.
#[derive(Clone, Copy)]
enum Function {
    InPlace(Procedure),
    /// A literal block, by its first expression.
    Block(Option<NodeId>),
    /// It is in a register, and may be likely to be a builtin.
    Held(Option<NativeId>),
}

impl Function {
    /// Whether it may want each item's index too.
    fn is_indexed(self, each: Each) -> bool {
        each == Each::Map
            && !matches!(self, Function::InPlace(Procedure { params: 0 | 1, .. }) | Function::Block(_))
    }
}

/// A call of `range` whose step is a small whole number.
struct Range {
    site: NodeId,
    native: NativeId,
    operands: Vec<NodeId>,
    step: i64,
}

/// The registers of a loop.
#[derive(Clone, Copy)]
struct Places {
    state: Reg,
    /// The pile, the result so far, or the latest result.
    result: Reg,
    /// The function if it is held, and then whether it takes an index too.
    function: Reg,
    /// The item that is being judged.
    item: Reg,
    /// Where the function's call starts.
    at: Reg,
}

impl Planner<'_> {
    pub(super) fn each(&mut self, form: Form, each: Each) -> Option<()> {
        let (&last, others) = form.operands.split_last().filter(|(_, others)| !others.is_empty())?;
        let function = self.function_of(last, each);
        let later = if let Function::Held(_) = function { &form.operands[1..] } else { &others[1..] };
        let range =
            self.literal_range(others[0]).filter(|_| each != Each::Sort && !function.is_indexed(each));
        let range = range.filter(|_| later.iter().all(|&operand| self.is_pure(operand)));

        let (top, builtin) = (self.top, Value::Native(form.native));
        let (evaluated, mut known) = match &range {
            Some(range) => (&range.operands[..], vec![Operand::Constant(Value::Native(range.native))]),
            None => (&form.operands[..=later.len()], vec![Operand::Constant(builtin)]),
        };
        let work = match (self.hold_impure(&mut known, evaluated), &range) {
            (Work::Call(known), Some(range)) => Work::InnerCall { builtin, inner: range.site, known },
            (work, _) => work,
        };
        let exit = self.open_exit(form.site, top, work, form.target);
        self.exit = Some(exit);
        self.add_pure(&mut known, evaluated);
        let later: Vec<Operand> = match range {
            Some(_) => later.iter().map(|&operand| self.operand(operand)).collect(),
            None => known[2..].to_vec(),
        };
        let places =
            self.start_loop(each, &known[1..], range.as_ref().map(|range| range.step), &later, function);
        self.exit = None;
        let keeps_last = form.target.needs_value();
        let result =
            self.go_round(form.site, each, function, places, range.map(|range| range.step), keeps_last);
        self.top = top;
        self.deliver(form.site, Operand::Reg(result), form.target);
        self.close_exit(exit);
        Some(())
    }

    /// `(mutate 'xs list-map f)` and the like.
    pub(super) fn mutate_each(&mut self, Form { site, operands, target, .. }: Form) -> Option<()> {
        let native = self.assumptions.known_builtin(self.machine, operands[1])?;
        let (Shortcut::Each(each), further @ [others @ .., last]) = (self.shortcut(native)?, &operands[2..])
        else {
            return None;
        };
        (self.machine.native_accepts(native, 1 + further.len())
            && further.iter().all(|&it| self.is_pure(it)))
        .then_some(())?;
        let (variable, function) =
            (self.variable(site, operands[0], MUTATION)?, self.function_of(*last, each));
        let (new, exit) = (self.scratch(), self.open_exit(site, self.top, Work::Eval, target));
        self.exit = Some(exit);
        let list = self.reserve_empty();
        let list = self.read(variable.place, list);
        let later = if let Function::Held(_) = function { further } else { others };
        let later: Vec<Operand> = later.iter().map(|&operand| self.operand(operand)).collect();
        self.owed += 8;
        let places = self.start_loop(each, &[list], None, &later, function);
        self.exit = None;
        let result = self.go_round(site, each, function, places, None, true);
        self.emit_sure(Op::Copy(new, result));
        self.store(site, variable, new, target);
        self.close_exit(exit);
        Some(())
    }

    /// Plans the turns of a loop that has been started, and gives the register of its result.
    fn go_round(
        &mut self,
        site: NodeId,
        each: Each,
        function: Function,
        places: Places,
        step: Option<i64>,
        keeps_last: bool,
    ) -> Reg {
        self.note_setting((std::mem::discriminant(&function), step, places.state, keeps_last));
        // The instruction that ends a turn pays for it, so the first turn is started by another.
        let (body, end, first) = (self.mark(), self.mark(), self.draft.code.len());
        let entry_cost = self.settle();
        self.emit(Op::Leave);
        self.jump(end);
        self.place_paid(body);
        let (scope, pause) = self.visit(site, each, function, places, keeps_last);
        let next_turn = |cost| {
            let turn = Turn { state: places.state, scope, cost, to: body };
            match (each, step) {
                (Each::Sort, _) => Op::NextPair(turn),
                (_, Some(step)) => Op::NextNumber(turn, step),
                _ if function.is_indexed(each) => Op::NextIndexedItem(turn),
                _ => Op::NextItem(turn),
            }
        };
        (self.draft.code[first], self.draft.notes[first].exit) = (next_turn(entry_cost), Some(pause));
        let cost = self.settle();
        self.emit_with_exit(next_turn(cost), pause);
        self.place(end);
        if each == Each::Sort { places.state + 1 } else { places.result }
    }

    fn function_of(&mut self, node: NodeId, each: Each) -> Function {
        if let Some(body) = self.literal_block(node) {
            return Function::Block(body);
        }
        let count = |procedure: Procedure| match each {
            Each::Map if procedure.params == 2 => 2,
            Each::For | Each::Map | Each::Filter => 1,
            Each::Reduce | Each::Sort => 2,
        };
        let procedure = self.literal_function(node).filter(|&it| self.fits_in_place(it, count(it)));
        // With no parameter, a variable would take the register of the item that is being judged.
        let procedure = procedure.filter(|it| each != Each::Filter || it.params > 0);
        let builtin =
            if let Some(Value::Native(builtin)) = self.likely_value(node, 0) { Some(builtin) } else { None };
        procedure.map_or(Function::Held(builtin), Function::InPlace)
    }

    fn literal_range(&mut self, site: NodeId) -> Option<Range> {
        let (native, operands) = self.builtin_call(site)?;
        matches!(self.shortcut(native)?, Shortcut::Range).then_some(())?;
        let step = match operands.get(2).map(|&step| self.machine.resolve(step)) {
            None => 1.0,
            Some(Rule::Constant(Value::Float(step))) => step.get(),
            Some(_) => return None,
        };
        (step.fract() == 0.0 && (1.0..1e6).contains(&step.abs())).then_some(Range {
            site,
            native,
            operands,
            step: step as i64,
        })
    }

    /// `source` is the list, or the bounds if there is a `step`. `later` is the other arguments.
    fn start_loop(
        &mut self,
        each: Each,
        source: &[Operand],
        step: Option<i64>,
        later: &[Operand],
        function: Function,
    ) -> Places {
        let bounds = match (step, source) {
            (Some(_), &[end]) => [Operand::Constant(Value::float(0.0)), end],
            (Some(_), _) => [source[0], source[1]],
            (None, _) => [source[0]; 2],
        };
        let start = self.in_register(bounds[0]);
        let end = if step.is_some() { self.in_register(bounds[1]) } else { start };
        let [state, _, result] = [(); 3].map(|()| self.reserve());
        self.emit(match (step, each) {
            (Some(step), _) => Op::StartRange { state, start, end, step },
            (None, Each::Sort) => Op::StartSort { state, list: start },
            (None, _) => Op::StartItems { state, list: start },
        });
        match each {
            Each::Map | Each::Filter => self.emit(Op::NewPile(result)),
            Each::Reduce => self.load(result, later[0]),
            Each::For | Each::Sort => self.emit(Op::Constant(result, Value::None)),
        }
        let held = self.scratch();
        if let (Function::Held(_), Some(&function)) = (function, later.last()) {
            let into = self.reserve();
            self.load(into, function);
            if each == Each::Map {
                let takes_two = Sink::Into(self.reserve());
                self.answer(takes_two, |this, sink| {
                    let verdict = this.verdict(sink);
                    this.emit(Op::TakesTwo(held, verdict));
                });
            }
        }
        let item = self.scratch();
        if each == Each::Filter {
            let item = self.reserve();
            self.emit(Op::Constant(item, Value::None));
        }
        let at = self.scratch();
        self.emit(Op::Constant(at, Value::None));
        Places { state, result, function: held, item, at }
    }

    /// Plans one turn. Returns the function's variables, and the exit for a pause before the turn.
    fn visit(
        &mut self,
        site: NodeId,
        each: Each,
        function: Function,
        places: Places,
        keeps_last: bool,
    ) -> (InnerScope, ExitId) {
        let (Places { state, result, item, at, .. }, mut pause) = (places, 0);
        let (scope, value) = match function {
            Function::InPlace(procedure) => (Self::inner_scope(at, procedure), self.beyond(at, procedure)),
            Function::Block(_) | Function::Held(_) => (InnerScope { at, params: 2, slots: 2 }, at + 1),
        };
        let sink = match each {
            Each::For if !keeps_last => Sink::Drop,
            Each::For | Each::Reduce => Sink::Into(result),
            Each::Sort => Sink::Into(state + 1),
            Each::Map | Each::Filter => Sink::Into(value),
        };
        let mut first = |this: &mut Self, takes_two: bool| {
            // The arguments must outlast a pause, even those that the function has no variables for.
            let top = this.top;
            this.top = top.max(usize::from(at) + 3);
            pause = this.pause_here(site);
            this.top = top;
            match each {
                Each::Filter => this.emit_sure(Op::Copy(item, at + 1)),
                Each::Reduce if takes_two => this.emit_sure(Op::Copy(at + 2, result)),
                _ => {}
            }
        };
        match function {
            Function::InPlace(procedure) => self
                .body_in_place(site, at, procedure, false, sink, |this| first(this, procedure.params == 2)),
            Function::Block(body) => {
                first(self, false);
                self.top = usize::from(at) + 1;
                self.optionally(|this| this.sequence(site, body, Target::of(sink)));
            }
            Function::Held(builtin) => {
                first(self, true);
                self.emit_sure(Op::Copy(at, places.function));
                if builtin.and_then(|builtin| self.apply_held(site, each, builtin, places, sink)).is_none() {
                    self.call_held(site, each, places, sink);
                }
            }
        }
        match each {
            Each::Map => self.emit_sure(Op::Pile { pile: result, item: value, test: None }),
            Each::Filter => self.emit_sure(Op::Pile { pile: result, item, test: Some(value) }),
            _ => {}
        }
        self.owed += 1;
        (scope, pause)
    }

    /// For a builtin that only computes.
    fn apply_held(
        &mut self,
        site: NodeId,
        each: Each,
        builtin: NativeId,
        places: Places,
        sink: Sink,
    ) -> Option<()> {
        let (at, is_indexed) = (places.at, each == Each::Map && self.machine.native_accepts(builtin, 2));
        let count = if is_indexed || matches!(each, Each::Reduce | Each::Sort) { 2 } else { 1 };
        self.computes(builtin, count.into()).filter(|&is_pure| is_pure)?;
        let is_other = self.mark();
        let verdict = self.verdict(Target::branch(false, is_other).sink);
        self.emit_sure(Op::IsBuiltin(at, verdict, builtin));
        self.branches(is_other, true, Target::of(sink), |this, is_it| {
            if !is_it {
                return this.call_held(site, each, places, sink);
            }
            this.leaf(site, at.into(), Work::Apply(count), Target::of(sink), |this, sink| {
                (this.top, this.owed) = (usize::from(at) + 3, this.owed + 1);
                this.apply_into(builtin, &[Operand::Reg(at + 1), Operand::Reg(at + 2)][..count.into()], sink);
            });
        });
        Some(())
    }

    fn call_held(&mut self, site: NodeId, each: Each, Places { function, at, .. }: Places, sink: Sink) {
        let (count, end) = (if let Each::Reduce | Each::Sort = each { 2 } else { 1 }, self.mark());
        if each == Each::Map {
            let alone = self.mark();
            let verdict = self.verdict(Target::branch(false, alone).sink);
            self.emit_sure(Op::IsTruthy(function + 1, verdict));
            self.apply_at(site, at, 2, Target::of(sink));
            self.jump(end);
            self.place(alone);
        }
        self.apply_at(site, at, count, Target::of(sink));
        self.place(end);
    }
}
