//! Which names a program binds, and to what.
//!
//! Scopes are ignored: a name may mean anything that it is bound to anywhere. That can lose a warning,
//! but never gives a false one.

use super::tree::{Node, Tree};
use cellisp_core::eval::Machine;
use cellisp_core::heap::Value;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy)]
pub enum Meaning<'p> {
    /// A parameter, or whatever else the text doesn't show.
    Unknown,
    ValueOf(&'p Node),
    /// What `func` makes of this body.
    Function(&'p Node),
}

pub struct Names<'p> {
    machine: &'p Machine,
    tree: &'p Tree,
    meanings: FxHashMap<&'p str, Vec<Meaning<'p>>>,
    /// The builtins that have been given other names, as by `(define fn lambda)`.
    aliases: FxHashMap<&'p str, &'static str>,
    /// For each node, the builtin that it means before the program starts.
    global_builtins: Vec<Option<&'static str>>,
    has_computed_names: bool,
}

fn is_binder(builtin: &str) -> bool {
    matches!(builtin, "define" | "def" | "set" | "mutate" | "func" | "lambda" | "with" | "bind")
}

fn global(machine: &Machine, node: &Node) -> Value {
    if let Value::Label(name) = node.value { machine.global(name) } else { node.value }
}

impl<'p> Names<'p> {
    pub fn of(machine: &'p Machine, tree: &'p Tree) -> Names<'p> {
        let (meanings, aliases) = Default::default();
        let builtin = |node| match global(machine, node) {
            Value::Native(id) => Some(machine.native(id).name()),
            _ => None,
        };
        let global_builtins = tree.nodes().iter().map(builtin).collect();
        let mut names =
            Names { machine, tree, meanings, aliases, global_builtins, has_computed_names: false };
        let calls = || tree.nodes().iter().filter_map(|node| Some((node, tree.call(node)?)));
        calls().for_each(|(_, (head, operands))| names.note_alias(head, operands));
        calls().for_each(|(call, (head, operands))| names.note_bindings(call, head, operands));
        if names.has_computed_names || names.may_bind_indirectly() {
            let data = tree.nodes().iter().filter(|node| match node.value {
                Value::Label(_) => node.is_quoted && tree.call_headed_by(node).is_none_or(|it| it.is_quoted),
                other => matches!(other, Value::Str(_)),
            });
            data.for_each(|node| names.add(machine.heap.text(node.value), Meaning::Unknown));
        }
        names
    }

    pub fn label(&self, node: &Node) -> Option<&'p str> {
        if let Value::Label(name) = node.value { Some(self.machine.heap.name(name)) } else { None }
    }

    pub fn is_bound(&self, name: &str) -> bool {
        self.meanings.contains_key(name)
    }

    pub fn meanings(&self, name: &str) -> &[Meaning<'p>] {
        self.meanings.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn all(&self) -> impl Iterator<Item = (&'p str, &[Meaning<'p>])> {
        self.meanings.iter().map(|(&name, meanings)| (name, meanings.as_slice()))
    }

    /// What a form means before the program starts: a builtin, or what an earlier entry left.
    pub fn global(&self, node: &Node) -> Value {
        global(self.machine, node)
    }

    /// The builtin that an operator surely is.
    pub fn builtin(&self, node: &Node) -> Option<&'static str> {
        let Some(name) = self.label(node) else { return self.global_builtin(node) };
        match *self.meanings(name) {
            [] => self.global_builtin(node),
            [Meaning::ValueOf(original)] if self.global(node) == Value::Unbound => {
                let is_rebound = self.label(original).is_some_and(|it| self.is_bound(it));
                self.global_builtin(original).filter(|_| !is_rebound)
            }
            _ => None,
        }
    }

    /// The builtin that an operator is unless the program has bound its name to something else.
    pub fn likely_builtin(&self, node: &Node) -> Option<&'static str> {
        self.global_builtin(node).or_else(|| self.aliases.get(self.label(node)?).copied())
    }

    fn global_builtin(&self, node: &Node) -> Option<&'static str> {
        self.global_builtins[node.index]
    }

    fn add(&mut self, name: Option<&'p str>, meaning: Meaning<'p>) {
        if let Some(name) = name {
            self.meanings.entry(name).or_default().push(meaning);
        }
    }

    /// For an operand that is evaluated to give a name.
    fn add_named_by(&mut self, operand: &Node, meaning: Meaning<'p>) {
        let name = self.tree.literal_name(&self.machine.heap, operand);
        self.has_computed_names |= name.is_none() && !operand.is_quoted;
        self.add(name, meaning);
    }

    fn note_alias(&mut self, head: &Node, operands: &[Node]) {
        let [name, value] = operands else { return };
        let Some(builtin) = self.likely_builtin(value) else { return };
        let name = match self.likely_builtin(head) {
            Some("define" | "=") => self.label(name),
            Some("def") => self.tree.literal_name(&self.machine.heap, name),
            _ => None,
        };
        self.aliases.extend(name.map(|name| (name, builtin)));
    }

    fn note_bindings(&mut self, call: &'p Node, head: &Node, operands: &'p [Node]) {
        match (self.likely_builtin(head), operands) {
            (Some("define" | "="), [name, value]) if !name.is_list() => {
                self.add(self.label(name), Meaning::ValueOf(value));
            }
            (Some("define"), [signature, ..]) => self.add_parameter_list(signature),
            (Some("def" | "set" | "with" | "bind"), _) => {
                for [name, value] in operands.as_chunks().0 {
                    self.add_named_by(name, Meaning::ValueOf(value));
                }
            }
            (Some("mutate"), [name, ..]) => self.add_named_by(name, Meaning::ValueOf(call)),
            (Some("func"), [name, params @ .., body]) => {
                self.add_named_by(name, Meaning::Function(body));
                params.iter().for_each(|param| self.add_named_by(param, Meaning::Unknown));
            }
            (Some("lambda" | "λ"), [list, ..]) if self.is_parameter_list(list) => {
                self.add_parameter_list(list)
            }
            (Some("lambda"), [params @ .., _]) => {
                params.iter().for_each(|param| self.add_named_by(param, Meaning::Unknown));
            }
            _ => {}
        }
    }

    pub fn is_parameter_list(&self, node: &Node) -> bool {
        node.value == Value::Nil
            || node.is_list() && self.tree.literal_name(&self.machine.heap, node).is_none()
    }

    fn add_parameter_list(&mut self, list: &Node) {
        self.tree.items(list).iter().for_each(|param| self.add(self.label(param), Meaning::Unknown));
    }

    /// Whether a builtin that binds is passed around, or is put into code for `eval`.
    fn may_bind_indirectly(&self) -> bool {
        let (mut evaluates, mut quotes_a_binder) = (false, false);
        let aliased: FxHashSet<&str> = self.aliases.values().copied().collect();
        for node in self.tree.nodes() {
            let Some(builtin) = self.global_builtin(node) else { continue };
            evaluates |= builtin == "eval";
            if is_binder(builtin) && self.tree.call_headed_by(node).is_none() {
                if node.is_quoted {
                    quotes_a_binder = true;
                } else if !self.label(node).is_some_and(|name| self.is_bound(name))
                    && !aliased.contains(builtin)
                {
                    return true;
                }
            }
        }
        evaluates && quotes_a_binder
    }
}
