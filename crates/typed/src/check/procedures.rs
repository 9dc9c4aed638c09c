//! Calling procedures, and the automata that they hold.

use super::Checker;
use super::bodies::Effects;
use super::env::{Env, Reach};
use super::report::{Role, with_guess, wrong_count};
use super::signatures::{Parameter, Signature};
use super::types::Ty;
use crate::syntax::tree::{Expr, Name, VariableDeclaration};
use cellisp_core::source::Diagnostic;
use std::rc::Rc;

impl<'a> Checker<'a> {
    pub(super) fn procedure_call(
        &mut self,
        result: Option<Name<'a>>,
        name: Name<'a>,
        args: &[Expr<'a>],
        env: &mut Env<'a>,
    ) {
        let signature = self.callable_procedure(name, args.len());
        let automaton =
            signature.as_ref().and_then(|signature| self.procedure_arguments(signature, args, env));
        if signature.is_none() {
            for arg in args.iter().filter(|arg| self.automaton(arg, env).is_none()).collect::<Vec<_>>() {
                self.infer(arg, env);
            }
        }
        let returned = signature.map(|signature| match (name.text, automaton) {
            ("Copy", Some(schema)) => Some(self.types.named(self.program.schemas[schema].definition, &[])),
            ("Copy", None) => Some(Ty::NEVER),
            _ => signature.result,
        });
        match (result, returned) {
            (Some(variable), returned) => {
                if returned == Some(None) {
                    self.error(name.span, format!("`{}` has no result to assign", name.text));
                }
                self.assign(variable, returned.flatten(), name.span, env);
            }
            (None, Some(Some(_))) if self.effects() != Effects::Prompt => {
                let error =
                    Diagnostic::new(name.span, format!("the result of `{}` must be assigned", name.text));
                self.report(
                    error.help(format!("write `result = {}(…);`, even if you don't use it", name.text)),
                );
            }
            _ => {}
        }
        if name.text == "Exit" && !self.body.is_coarse {
            env.reach = env.reach.max(Reach::Stopped);
        }
    }

    fn callable_procedure(&mut self, name: Name<'a>, arity: usize) -> Option<Rc<Signature<'a>>> {
        let signature = match self.prelude.unread_procedures.get(name.text) {
            Some(builtin) => Some(self.procedure_signature(builtin, None)),
            None => self.program.procedures.get(name.text).cloned(),
        };
        let error = match signature {
            None => {
                let known = self.program.procedures.keys().chain(self.prelude.unread_procedures.keys());
                let error = Diagnostic::new(name.span, format!("no procedure is called `{}`", name.text));
                with_guess(error, name.text, known.copied())
            }
            Some(_) if !matches!(self.effects(), Effects::Procedure | Effects::Prompt) => {
                let caller = match (self.body.setting.effects, self.body.setting.schema) {
                    (Effects::None, None) => "a function",
                    (Effects::None, Some(_)) => "a method",
                    (Effects::Changes, _) => "a handler or a mutator",
                    _ => "a block inside an expression",
                };
                let error =
                    Diagnostic::new(name.span, format!("{caller} can't call the procedure `{}`", name.text));
                if name.text == "Print" {
                    error.help("for debugging, `print value;` works anywhere")
                } else {
                    error
                }
            }
            Some(signature) if signature.params.len() == arity => return Some(signature),
            Some(signature) => {
                wrong_count(name.span, name.text, vec![signature.params.len()], "argument", arity)
            }
        };
        self.report(error);
        None
    }

    /// Gives the schema of the automaton that a builtin is called on.
    fn procedure_arguments(
        &mut self,
        signature: &Signature<'a>,
        args: &[Expr<'a>],
        env: &Env<'a>,
    ) -> Option<usize> {
        let (callee, mut subject) = (signature.name.text, None);
        for (at, (arg, param)) in args.iter().zip(&signature.params).enumerate() {
            match (*param, subject) {
                (Parameter::Automaton(wanted), _) => subject = self.automaton_argument(arg, wanted, env),
                (_, Some(schema)) if callee == "Send" => {
                    let message = self.infer(arg, env);
                    self.check_message(arg, message, schema);
                }
                (_, Some(_)) if callee == "Set" => {
                    let (state, any_record) =
                        (self.infer(arg, env), self.types.map(Ty::SYMBOL, Ty::ANY, false));
                    if self.types.differ_at_head(state, any_record) {
                        self.require(arg.span, state, Role::Other("the state").wants(any_record));
                    }
                }
                _ => {
                    let ty = self.infer(arg, env);
                    self.require(
                        arg.span,
                        ty,
                        Role::Argument { callee, at, of: args.len() }.wants(signature.accepts[at]),
                    );
                }
            }
        }
        subject
    }

    pub(super) fn check_message(&mut self, arg: &Expr<'a>, message: Ty, schema: usize) {
        let handled = self.messages(schema);
        if !self.types.is_subtype(message, handled) {
            let mut error = self.mismatch(arg.span, message, Role::Other("").wants(handled));
            error.message =
                format!("`{}` has no handler for this message", self.program.schemas[schema].name());
            if handled == Ty::NEVER {
                error.notes = vec!["it has no handlers at all".into()];
            }
            self.report(error);
        }
    }

    fn automaton_argument(&mut self, arg: &Expr<'a>, wanted: Option<usize>, env: &Env<'a>) -> Option<usize> {
        let name_of = |checker: &Self, schema: usize| checker.program.schemas[schema].name();
        let message = match (self.automaton(arg, env), wanted) {
            (Some(found), Some(wanted)) if found != wanted => {
                format!(
                    "expected an instance of `{}`, found one of `{}`",
                    name_of(self, wanted),
                    name_of(self, found)
                )
            }
            (Some(found), _) => return Some(found),
            (None, _) => {
                let ty = self.infer(arg, env);
                if self.types.is_empty(ty) {
                    return None;
                }
                format!("expected an automaton, found a value of `{}`", self.types.show_loosely(ty))
            }
        };
        self.error(arg.span, message);
        None
    }

    pub(super) fn check_wiring(&mut self, variable: &VariableDeclaration<'a>, env: &Env<'a>) {
        let Some(schema) = self.automaton(&Expr::name(variable.name), env) else { return };
        let info = &self.program.schemas[schema];
        let (wanted, dependees) = (info.declaration.dependees, info.dependees.clone());
        if wanted.len() != variable.links.len() {
            let mut error = wrong_count(
                variable.name.span,
                info.name(),
                vec![wanted.len()],
                "instance",
                variable.links.len(),
            );
            let names: Vec<&str> = wanted.iter().map(|name| name.text).collect();
            error
                .notes
                .extend((!names.is_empty()).then(|| format!("it is wired to `{}`", names.join("`, `"))));
            self.report(error);
        } else if dependees.len() == wanted.len() {
            for (link, dependee) in variable.links.iter().zip(dependees) {
                self.automaton_argument(&Expr::name(*link), Some(dependee), env);
            }
        }
    }
}
