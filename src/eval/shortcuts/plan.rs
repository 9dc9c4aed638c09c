//! Choosing the shortcuts for an expression.

use super::fuse::{specialised, with_values};
use super::{Branch, Fused, Fusion, Plan, Route, Target};
use crate::eval::{Action, Binding, Definition, Machine, Place, Role, Rule, Runtime};
use crate::heap::{Kind, Label, NativeId, NodeId, Procedure, Value};

/// Planning and fused closures use Rust's stack, so both stop at this depth. The machine does the rest.
const MOST_DEPTH: u8 = 48;

/// A fused expression while it is being built.
#[derive(Clone)]
struct Part {
    fused: Fused,
    has_effect: bool,
    height: u8,
}

impl Part {
    fn leaf(fused: Fused) -> Part {
        Part { fused, has_effect: false, height: 0 }
    }

    /// A closure that runs `parts`, unless that would nest too deeply.
    fn over<'a>(parts: impl IntoIterator<Item = &'a Part>, has_effect: bool, fused: Fused) -> Option<Part> {
        let (height, has_effect) = parts.into_iter().fold((1, has_effect), |(height, effect), part| {
            (height.max(part.height + 1), effect || part.has_effect)
        });
        (height <= MOST_DEPTH).then_some(Part { fused, has_effect, height })
    }
}

fn closures(parts: &[Part]) -> Vec<Fused> {
    parts.iter().map(|part| part.fused.clone()).collect()
}

impl Machine {
    pub(super) fn plan(&mut self, node: NodeId, depth: u8) {
        let (route, part) = match self.resolve(node) {
            Rule::Constant(value) => (Route::Plain, Some(Part::leaf(Fused::Constant(value)))),
            Rule::Variable { name, place } => (Route::Plain, variable(name, place)),
            Rule::Block { first } => (Route::Plain, Some(closure(self.unscoped_block(node, first)))),
            Rule::Call { operator } => {
                let operands: Vec<NodeId> = self.code.chain(self.code[operator].next).collect();
                match self.known_builtin(operator) {
                    Some(native) => self.plan_builtin(node, native, &operands, depth + 1),
                    None => (Route::Call { operator }, self.fuse_index(operator, &operands, depth + 1)),
                }
            }
        };
        let (has_effect, height) = part.as_ref().map_or((false, 0), |part| (part.has_effect, part.height));
        self.code[node].plan =
            Plan { fused: part.map(|part| part.fused), route, has_effect, height, count: 0 };
    }

    fn part(&mut self, node: NodeId, depth: u8) -> Option<Part> {
        if matches!(self.code[node].plan.route, Route::Unplanned) && depth < MOST_DEPTH {
            self.plan(node, depth);
        }
        let Plan { fused, has_effect, height, .. } = &self.code[node].plan;
        Some(Part { fused: fused.clone()?, has_effect: *has_effect, height: *height })
    }

    /// A part that more work may follow, because giving up after it undoes nothing.
    fn pure_part(&mut self, node: NodeId, depth: u8) -> Option<Part> {
        self.part(node, depth).filter(|part| !part.has_effect)
    }

    fn pure_parts(&mut self, nodes: &[NodeId], depth: u8) -> Option<Vec<Part>> {
        nodes.iter().map(|&node| self.pure_part(node, depth)).collect()
    }

    /// A body of at most one expression.
    fn body_part(&mut self, first: Option<NodeId>, depth: u8) -> Option<Part> {
        match first {
            None => Some(Part::leaf(Fused::Constant(Value::None))),
            Some(only) if self.code[only].next.is_none() => self.part(only, depth),
            Some(_) => None,
        }
    }

    /// The builtin that an expression means now. From here on, redefining it is noticed.
    fn known_builtin(&mut self, node: NodeId) -> Option<NativeId> {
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

    /// The first expression of a literal block; the outer `None` if it is something else.
    fn literal_block(&mut self, node: NodeId) -> Option<Option<NodeId>> {
        if let Rule::Block { first } = self.resolve(node) { Some(first) } else { None }
    }

    fn plan_builtin(
        &mut self,
        node: NodeId,
        id: NativeId,
        operands: &[NodeId],
        depth: u8,
    ) -> (Route, Option<Part>) {
        let (native, first) = (self.native(id), operands.first().copied());
        if !self.native_accepts(id, operands.len()) {
            return (Route::Plain, None);
        }
        let ordinary =
            if native.special.is_some() { Route::Plain } else { Route::Builtin { native: id, first } };
        let routed = match native.role {
            Role::If | Role::IfNonZero | Role::Match => self.plan_branch(native.role, operands, depth),
            Role::Cond => Some((Route::Cond { first }, self.fuse_cond(operands, depth))),
            Role::Sequence => Some((Route::Sequence { first }, None)),
            Role::While => self.plan_loop(operands).map(|route| (route, None)),
            Role::Assign { binding, bare } => self.plan_assignments(ordinary, binding, bare, operands, depth),
            _ => None,
        };
        routed.unwrap_or_else(|| {
            let part = match native.role {
                Role::Quote => {
                    Some(Part::leaf(Fused::Constant(self.rt.heap.cells[self.code[operands[0]].cell].value)))
                }
                Role::Lambda => self.fuse_lambda(node, operands),
                Role::Func => self.fuse_func(operands),
                Role::Mutate => self.fuse_mutate(operands, depth),
                _ => self.pure_parts(operands, depth).and_then(|parts| self.fuse_builtin(id, &parts)),
            };
            (ordinary, part)
        })
    }

    fn fuse_builtin(&mut self, id: NativeId, parts: &[Part]) -> Option<Part> {
        let native = self.native(id);
        let (Action::Pure(general) | Action::Update(general)) = native.action else { return None };
        if !self.native_accepts(id, parts.len()) {
            return None;
        }
        let (heap, operands) = (&mut self.rt.heap, &closures(parts)[..]);
        let quick = native.fuse.and_then(|fuse| fuse(Fusion { heap, operands, general }));
        let fused = quick.unwrap_or_else(|| Fusion { heap, operands, general }.any());
        Part::over(parts, matches!(native.action, Action::Update(_)), fused)
    }

    /// Guesses that `(x key)` reads an item, unless `x` is a function just now.
    fn fuse_index(&mut self, operator: NodeId, operands: &[NodeId], depth: u8) -> Option<Part> {
        let container = self.pure_part(operator, depth)?;
        let ([key], true) = (operands, self.rt.dialect.indexes_by_call) else { return None };
        if let Rule::Variable { name, place } = self.resolve(operator)
            && matches!(self.rt.at(name, place), Some(Value::Proc(_) | Value::Native(_)))
        {
            return None;
        }
        let key = self.pure_part(*key, depth)?;
        let fused =
            specialised!(container.fused, |container| specialised!(key.fused, |key| Fused::new(move |rt| {
                let item = match (container(rt)?, key(rt)?) {
                    (Value::List(list), Value::Float(index)) if index.get() >= 0.0 => {
                        rt.heap.list_get(list, index.get() as u32 as usize)
                    }
                    (Value::Dict(dict), key) => {
                        let key = rt.heap.to_string(key)?;
                        rt.heap.dict_get(dict, key)
                    }
                    _ => return None,
                };
                item.unwrap_or(Value::None).ready()
            })));
        Part::over([&container, &key], false, fused)
    }

    fn plan_loop(&mut self, operands: &[NodeId]) -> Option<Route> {
        let body = operands.get(1).map_or(Some(None), |&body| self.literal_block(body))?;
        Some(Route::Loop { test: self.literal_block(operands[0])?, body })
    }

    fn plan_branch(&mut self, role: Role, operands: &[NodeId], depth: u8) -> Option<(Route, Option<Part>)> {
        let (test, branch) = match role {
            Role::If => {
                let otherwise = operands.get(2).map_or(Some(None), |&block| self.literal_block(block))?;
                (operands[0], Branch::If { then: self.literal_block(operands[1])?, otherwise })
            }
            Role::IfNonZero => {
                let (then, otherwise) =
                    (self.scopeless_function(operands[1])?, self.scopeless_function(operands[2])?);
                (operands[0], Branch::IfNonZero { then, otherwise })
            }
            _ => {
                operands.iter().try_for_each(|&case| self.literal_block(case)?.map(drop))?;
                self.match_case(operands.first().copied())?
            }
        };
        Some((Route::Branch { test, branch }, self.fuse_branch(test, branch, depth)))
    }

    /// The body of `(lambda () {…})` if it defines nothing, so that its own scope makes no difference.
    fn scopeless_function(&mut self, node: NodeId) -> Option<Option<NodeId>> {
        let Rule::Call { operator } = self.resolve(node) else { return None };
        let lambda = self.known_builtin(operator)?;
        let [_, params, body] = self.code.chain(Some(operator)).collect::<Vec<_>>()[..] else { return None };
        let takes_nothing = self.rt.heap.cells[self.code[params].cell].value == Value::Nil;
        let defines_nothing = self.survey_definitions(Some(self.code[body].cell)).is_empty();
        self.literal_block(body)
            .filter(|_| self.native(lambda).role == Role::Lambda && takes_nothing && defines_nothing)
    }

    fn fuse_branch(&mut self, test: NodeId, branch: Branch, depth: u8) -> Option<Part> {
        let test = self.pure_part(test, depth).filter(|_| depth < MOST_DEPTH)?;
        match branch {
            Branch::If { then, otherwise } => {
                choice(test, self.body_part(then, depth)?, self.body_part(otherwise, depth)?, truthy)
            }
            Branch::IfNonZero { then, otherwise } => {
                let non_zero =
                    |value| if let Value::Float(number) = value { Some(number.get() != 0.0) } else { None };
                choice(test, self.body_part(then, depth)?, self.body_part(otherwise, depth)?, non_zero)
            }
            Branch::Match { then, next_case } => {
                let then = self.body_part(then, depth)?;
                let otherwise = match self.match_case(next_case) {
                    Some((test, branch)) => self.fuse_branch(test, branch, depth + 1),
                    None => self.body_part(None, depth),
                };
                choice(test, then, otherwise?, truthy)
            }
        }
    }

    fn fuse_cond(&mut self, operands: &[NodeId], depth: u8) -> Option<Part> {
        let pairs = operands.chunks_exact(2);
        let default = match pairs.remainder() {
            [default] => self.part(*default, depth)?,
            _ => Part::leaf(Fused::Constant(Value::Nil)),
        };
        pairs.rev().try_fold(default, |otherwise, pair| {
            choice(self.pure_part(pair[0], depth)?, self.part(pair[1], depth)?, otherwise, truthy)
        })
    }

    /// The name in an operand that is sure to stay the same.
    fn constant_name(&mut self, operand: NodeId, bare: bool) -> Option<Label> {
        match self.resolve(operand) {
            Rule::Variable { name, .. } if bare => Some(name),
            Rule::Constant(name) if !bare => self.rt.heap.to_label(name),
            _ => None,
        }
    }

    fn plan_target(&mut self, operand: NodeId, binding: Binding, bare: bool) -> Option<Target> {
        let (name, owner) = (self.constant_name(operand, bare)?, self.code[operand].owner);
        let place = self.place_of(name, owner);
        let is_own = matches!(place, Place::Local(_)) || self.scope_template(owner).is_none();
        (place != Place::ByName && (is_own || !binding.defines())).then_some(Target { name, place, binding })
    }

    fn plan_assignments(
        &mut self,
        ordinary: Route,
        binding: Binding,
        bare: bool,
        operands: &[NodeId],
        depth: u8,
    ) -> Option<(Route, Option<Part>)> {
        if let [name, value] = *operands {
            let target = self.plan_target(name, binding, bare)?;
            return Some((
                Route::Assign { target, value },
                self.pure_part(value, depth).and_then(|part| assignment(target, part)),
            ));
        }
        let pair = |pair: &[NodeId]| {
            Some((self.plan_target(pair[0], binding, bare)?, self.pure_part(*pair.get(1)?, depth)?))
        };
        let (targets, parts): (Vec<Target>, Vec<Part>) =
            operands.chunks(2).map(pair).collect::<Option<_>>()?;
        let fused = with_values(closures(&parts).into(), move |rt, start| {
            targets
                .iter()
                .zip(start..)
                .try_for_each(|(target, at)| target.variable(rt, rt.stack[at]).map(drop))?;
            targets
                .iter()
                .zip(start..)
                .try_fold(Value::None, |_, (target, at)| target.store(rt, rt.stack[at]))
        });
        Some((ordinary, Part::over(&parts, true, fused)))
    }

    /// `(mutate 'x f a)` is `x` set to `(f x a)`.
    fn fuse_mutate(&mut self, operands: &[NodeId], depth: u8) -> Option<Part> {
        let target = self.plan_target(operands[0], Binding::SetAndYield, false)?;
        let mut parts = self.pure_parts(&operands[2..], depth)?;
        parts.insert(0, variable(target.name, target.place)?);
        let function = self.known_builtin(operands[1])?;
        assignment(target, self.fuse_builtin(function, &parts).filter(|part| !part.has_effect)?)
    }

    fn fuse_lambda(&mut self, node: NodeId, operands: &[NodeId]) -> Option<Part> {
        let name = self.code[node].name;
        match self.strict_lambda(operands.first().copied()) {
            Some((params, body)) => {
                Some(self.fuse_closure(node, Definition { kind: Kind::Strict, name, params: &params, body }))
            }
            None => self.fuse_lenient(name, operands),
        }
    }

    fn fuse_func(&mut self, operands: &[NodeId]) -> Option<Part> {
        let target = self.plan_target(operands[0], Binding::Define, false)?;
        assignment(target, self.fuse_lenient(Some(target.name), &operands[1..])?)
    }

    /// A procedure made from literal names and a literal block.
    fn fuse_lenient(&mut self, name: Option<Label>, operands: &[NodeId]) -> Option<Part> {
        let (&block, names) = operands.split_last()?;
        let Value::Block(body) = self.rt.heap.cells[self.code[block].cell].value else { return None };
        let params: Vec<Label> =
            names.iter().map(|&name| self.constant_name(name, false)).collect::<Option<_>>()?;
        Some(self.fuse_closure(block, Definition { kind: Kind::Lenient, name, params: &params, body }))
    }

    fn fuse_closure(&mut self, node: NodeId, definition: Definition) -> Part {
        let template = self.template_at(node, definition);
        closure(self.rt.unscoped(template))
    }
}

fn closure(code: Procedure) -> Part {
    Part::leaf(Fused::new(move |rt| Some(rt.close_here(code))))
}

fn variable(name: Label, place: Place) -> Option<Part> {
    Some(Part::leaf(match place {
        Place::Local(slot) => Fused::Local(slot as usize),
        Place::Global => Fused::Global(name),
        Place::Outer { hops, slot } => {
            Fused::new(move |rt| rt.slot(rt.outer_scope(hops)?, slot as usize).ready())
        }
        Place::ByName => return None,
    }))
}

fn truthy(value: Value) -> Option<bool> {
    Some(value.is_truthy())
}

fn choice(
    test: Part,
    then: Part,
    otherwise: Part,
    decide: impl Fn(Value) -> Option<bool> + 'static,
) -> Option<Part> {
    let (yes, no) = (then.fused.clone(), otherwise.fused.clone());
    let fused = specialised!(test.fused, |test| Fused::new(move |rt| {
        if decide(test(rt)?)? { yes.value(rt) } else { no.value(rt) }
    }));
    Part::over([&test, &then, &otherwise], false, fused)
}

fn assignment(target: Target, value: Part) -> Option<Part> {
    // Spelling out the common targets lets the compiler drop the checks that they don't need.
    macro_rules! store {
        ($($field:ident: $known:expr),*) => {
            specialised!(value.fused, |value| Fused::new(move |rt| {
                let value = value(rt)?;
                Target { $($field: $known,)* ..target }.store(rt, value)
            }))
        };
    }
    let fused = match (target.place, target.binding) {
        (Place::Local(slot), Binding::Define) => store!(place: Place::Local(slot), binding: Binding::Define),
        (Place::Local(slot), Binding::Set) => store!(place: Place::Local(slot), binding: Binding::Set),
        (Place::Local(slot), Binding::SetAndYield) => {
            store!(place: Place::Local(slot), binding: Binding::SetAndYield)
        }
        (Place::Global, _) => store!(place: Place::Global),
        _ => store!(),
    };
    Part::over([&value], true, fused)
}
