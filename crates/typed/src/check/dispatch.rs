//! Which overloads a call may reach, and whether one is there for every value.

use super::Checker;
use super::calls::{Argument, Call};
use super::report::{Role, is_operator, spelling};
use super::signatures::{Family, Parameter, Signature};
use super::types::{Node, Ty};
use crate::syntax::deeper;
use cellisp_core::source::Diagnostic;
use std::rc::Rc;

/// The most overloads that a message lists.
const MOST_LISTED: usize = 6;

/// An overload, and the part of each argument that goes to it.
type Choice<'a> = (Rc<Signature<'a>>, Vec<Ty>);

impl<'a> Checker<'a> {
    /// `None` if there is an error, here or earlier.
    pub(super) fn dispatch(&mut self, family: &Family<'a>, call: &Call<'_, 'a>) -> Option<Vec<Choice<'a>>> {
        let args: Vec<Ty> = call.args.iter().map(Argument::ty).collect();
        if family.iter().any(|signature| signature.is_broken) {
            return None;
        } else if let [only] = &family[..] {
            return self.arguments_fit(only, &args, call).then(|| vec![(only.clone(), args)]);
        } else if args.iter().any(|&ty| self.types.is_empty(ty)) {
            return None;
        }
        let errors = self.errors.len();
        let chosen = self.choose(family, call, &args);
        if chosen.is_some()
            || family.iter().all(|signature| signature.unit.is_some())
            || family.iter().all(|signature| signature.unit.is_none())
        {
            return chosen;
        }
        let first_errors = self.errors.split_off(errors);
        let chosen = self.choose_beside_prelude(family, call, &args);
        if chosen.is_none() {
            self.errors.splice(errors.., first_errors);
        }
        chosen
    }

    /// A program's `max(Nat, Nat)` takes what it can, and leaves negative numbers to the prelude's.
    fn choose_beside_prelude(
        &mut self,
        family: &Family<'a>,
        call: &Call<'_, 'a>,
        args: &[Ty],
    ) -> Option<Vec<Choice<'a>>> {
        let (mut partial, mut others) = (Vec::new(), Vec::new());
        for signature in family.iter() {
            let Some(parts) = self.parts_reaching(signature, args) else { continue };
            let fitting: Vec<Ty> = parts
                .iter()
                .zip(&signature.accepts)
                .map(|(&ty, &accepted)| self.types.intersect(ty, accepted))
                .collect();
            if signature.unit.is_none() || fitting == parts {
                others.push(signature.clone());
            } else if fitting.iter().all(|&ty| !self.types.is_empty(ty)) {
                partial.push((signature.clone(), fitting));
            }
        }
        Some([partial, self.choose(&others.into(), call, args)?].concat())
    }

    fn choose(&mut self, family: &Family<'a>, call: &Call<'_, 'a>, args: &[Ty]) -> Option<Vec<Choice<'a>>> {
        let mut chosen: Vec<Choice> = Vec::new();
        for signature in family.iter() {
            let Some(parts) = self.parts_reaching(signature, args) else { continue };
            // The program's own overloads come first, and hide the prelude's where they overlap.
            let is_hidden = signature.unit.is_none()
                && chosen.first().is_some_and(|(first, _)| first.unit.is_some())
                && self
                    .uncovered(&chosen.iter().map(|(it, _)| &**it).collect::<Vec<_>>(), &parts, 0)
                    .is_none();
            if is_hidden {
                continue;
            } else if !self.arguments_fit(signature, &parts, call) {
                return None;
            }
            let takes_all = parts == args;
            chosen.push((signature.clone(), parts));
            if takes_all {
                return Some(chosen);
            }
        }
        let Some(example) = self.uncovered(&chosen.iter().map(|(it, _)| &**it).collect::<Vec<_>>(), args, 0)
        else {
            return Some(chosen);
        };
        let error = self.no_overload(family, call, &example, chosen.is_empty());
        self.report(error);
        None
    }

    fn parts_reaching(&mut self, signature: &Signature<'a>, args: &[Ty]) -> Option<Vec<Ty>> {
        let part = |(&ty, &accepted): (&Ty, &Ty)| {
            let part = self.types.restrict(ty, accepted);
            (!self.types.is_empty(part)).then_some(part)
        };
        args.iter().zip(&signature.accepts).map(part).collect()
    }

    fn arguments_fit(&mut self, signature: &Signature<'a>, args: &[Ty], call: &Call<'_, 'a>) -> bool {
        let mut all_fit = true;
        for (at, (&ty, &accepted)) in args.iter().zip(&signature.accepts).enumerate() {
            if !self.types.is_subtype(ty, accepted) {
                let role = Role::Argument { callee: call.name.text, at, of: args.len() };
                let mut error = self.mismatch(call.args[at].span(), ty, role.wants(accepted));
                if let Parameter::Value(declared) = signature.params[at] {
                    error.notes[0] = format!("expected: {}", self.types.show(declared));
                }
                if is_operator(call.name.text) {
                    error.notes.extend(self.advice(call));
                }
                self.report(error);
                all_fit = false;
            }
        }
        all_fit
    }

    /// A shape for each argument from `at` on, which together reach none of the overloads.
    fn uncovered(&mut self, overloads: &[&Signature<'a>], args: &[Ty], at: usize) -> Option<Vec<Ty>> {
        if overloads.is_empty() {
            return Some(args[at..].to_vec());
        } else if at == args.len() || !self.types.spend(overloads.len()) {
            return None;
        }
        let mut tried: Vec<Vec<usize>> = Vec::new();
        for &shape in self.types.shapes(args[at]) {
            let reached: Vec<usize> = (0..overloads.len())
                .filter(|&it| self.types.head_covers(overloads[it].accepts[at], shape))
                .collect();
            if tried.contains(&reached) {
                continue;
            }
            let remaining: Vec<&Signature> = reached.iter().map(|&it| overloads[it]).collect();
            if let Some(rest) = deeper(|| self.uncovered(&remaining, args, at + 1)) {
                return Some([vec![shape], rest].concat());
            }
            tried.push(reached);
        }
        None
    }

    fn no_overload(
        &mut self,
        family: &Family<'a>,
        call: &Call<'_, 'a>,
        example: &[Ty],
        none_fit: bool,
    ) -> Diagnostic {
        let name = spelling(call.name.text);
        let values = || call.args.iter().zip(example).filter(|(arg, _)| matches!(arg, Argument::Value(..)));
        let found: Vec<String> =
            values().map(|(arg, _)| format!("`{}`", self.types.show_loosely(arg.ty()))).collect();
        let every = if none_fit { "" } else { "all values of " };
        let found = found.join(if found.len() == 2 { " and " } else { ", " });
        let mut error = Diagnostic::new(call.span, format!("`{name}` is not defined for {every}{found}"));
        let is_stray = |&(at, &shape): &(usize, &Ty)| {
            !family.iter().any(|it| self.types.head_covers(it.accepts[at], shape))
        };
        if none_fit {
            error.notes.extend(self.advice(call));
        } else if let Some((at, &shape)) = example.iter().enumerate().find(is_stray) {
            error.span = call.args[at].span();
            error.notes.push(self.why_stray(call.args[at].ty(), shape));
        } else {
            let shown: Vec<String> = values().map(|(_, &shape)| self.types.show_loosely(shape)).collect();
            error
                .notes
                .push(format!("no definition takes `{}`; test for that first", shown.join("` with `")));
        }
        if !is_operator(call.name.text) && !family.is_empty() {
            let mut listed: Vec<String> =
                family.iter().take(MOST_LISTED).map(|it| self.show_signature(it)).collect();
            listed.extend((family.len() > MOST_LISTED).then(|| "…".into()));
            error.notes.push(format!("defined for: {}", listed.join(", ")));
        }
        error
    }

    fn why_stray(&mut self, argument: Ty, shape: Ty) -> String {
        let alternatives = self.types.alternatives(argument);
        let open = alternatives.iter().filter(|_| !alternatives.contains(&shape)).find_map(|&ty| match self
            .types
            .node(ty)
        {
            Node::Variable(name, _) => {
                Some(format!("`{name}` stands for any type that a caller chooses; a protocol can limit it"))
            }
            Node::Any => Some("this may be any value; test it first with `::`".into()),
            _ => None,
        });
        open.unwrap_or_else(|| match shape {
            Ty::EMPTY_SEQUENCE | Ty::EMPTY_SET => "this may be empty; test it first".into(),
            _ => format!("this may be `{}`; test it first", self.types.show_loosely(shape)),
        })
    }

    /// The usual reasons for an operator not to apply.
    fn advice(&mut self, call: &Call<'_, 'a>) -> Option<String> {
        let shown: Vec<String> = call.args.iter().map(|arg| self.types.show(arg.ty())).collect();
        let strings = shown.iter().filter(|ty| *ty == "String").count();
        let is_parenthesized = |arg: &Argument| matches!(self.types.node(arg.ty()), Node::Tuple([_]));
        let advice = match call.name.text {
            "(_&_)" if strings == 1 => "`_print_` turns any value into a string",
            "(_+_)" if strings > 0 => "`&` joins strings",
            "(_[_])" if shown[0] != "String" => "index a sequence or look up a key with parentheses: `xs(i)`",
            "(_>_)" | "(_<=_)" | "(_>=_)" if strings == 2 => "strings have only `<`",
            name if is_operator(name) && call.args.iter().any(is_parenthesized) => {
                "parentheses make a sequence of one here; braces `{ }` always group"
            }
            _ => return None,
        };
        Some(format!("help: {advice}"))
    }
}
