//! What sort of value a form gives, as far as a short look at the program can tell.

use super::names::Meaning;
use super::program::Program;
use super::tree::Node;
use cellisp_core::heap::Value;

/// One question looks at no more forms than this, which bounds its time and its depth of recursion.
const MOST_STEPS: usize = 150;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    /// It fails or exits.
    Nothing,
    /// A number, a string, a truth or `none`, which can't be called at all.
    Scalar,
    /// Perhaps a list, a dict or a label. Some of those can be called with a key.
    Data,
    Function,
    Unknown,
}

impl Sort {
    pub fn is_never_function(self) -> bool {
        matches!(self, Sort::Nothing | Sort::Scalar | Sort::Data)
    }

    fn or(self, other: Sort) -> Sort {
        match (self, other) {
            (Sort::Nothing, only) | (only, Sort::Nothing) => only,
            (Sort::Scalar, Sort::Data) | (Sort::Data, Sort::Scalar) => Sort::Data,
            _ if self == other => self,
            _ => Sort::Unknown,
        }
    }
}

pub fn sort_of(program: &Program, node: &Node) -> Sort {
    Inference { program, steps_left: MOST_STEPS, open_calls: Vec::new() }.value(node)
}

/// Whether a builtin fails unless all its arguments are numbers.
pub fn is_arithmetic(builtin: &str) -> bool {
    matches!(builtin, "+" | "-" | "*" | "/" | "<" | "<=" | ">" | ">=" | "mod" | "pow" | "min" | "max")
        || matches!(builtin, "abs" | "floor" | "ceil" | "round" | "trunc" | "sqrt" | "exp" | "log")
        || matches!(builtin, "sin" | "cos" | "tan" | "atan2")
}

/// For the builtins whose sort of result doesn't depend on their arguments.
fn fixed_result(builtin: &str) -> Sort {
    match builtin {
        "error" | "exit" => Sort::Nothing,
        "lambda" | "λ" | "bind" => Sort::Function,
        "quote" | "cons" | "cdr" | "list" | "range" | "string-split" | "open" | "create" | "exec" => {
            Sort::Data
        }
        "list-push" | "list-pop" | "list-set" | "list-insert" | "list-remove" | "list-slice" => Sort::Data,
        "list-concat" | "list-reverse" | "list-repeat" | "list-map" | "list-filter" | "list-sort" => {
            Sort::Data
        }
        "dict" | "dict-set" | "dict-mutate" | "dict-remove" | "dict-keys" | "dict-values" => Sort::Data,
        "define" | "def" | "func" | "print" | "display" | "write" | "seek" | "close" => Sort::Scalar,
        "atom" | "eq" | "==" | "!=" | "not" | "bool" | "&&" | "||" | "number" | "string" => Sort::Scalar,
        "list-len" | "list-index" | "dict-len" | "char-code" | "code-char" => Sort::Scalar,
        "read" | "read-line" | "clock" | "time" | "random" => Sort::Scalar,
        "equals" | "len" | "char_at" | "concat" => Sort::Scalar,
        "??" => Sort::Unknown,
        _ if is_arithmetic(builtin) || builtin.ends_with('?') || builtin.starts_with("string-") => {
            Sort::Scalar
        }
        _ => Sort::Unknown,
    }
}

struct Inference<'a, 'p> {
    program: &'a Program<'p>,
    steps_left: usize,
    /// The functions whose results are being worked out. A call to one of them adds nothing new.
    open_calls: Vec<&'p str>,
}

impl<'p> Inference<'_, 'p> {
    fn take_step(&mut self) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.steps_left > 0
    }

    fn any_of<T>(&mut self, cases: impl IntoIterator<Item = T>, sort: impl Fn(&mut Self, T) -> Sort) -> Sort {
        let mut all = Sort::Nothing;
        for case in cases {
            all = if self.take_step() { all.or(sort(self, case)) } else { Sort::Unknown };
            if all == Sort::Unknown {
                break;
            }
        }
        all
    }

    fn value(&mut self, node: &Node) -> Sort {
        match node.value {
            _ if !self.take_step() => Sort::Unknown,
            Value::Block(_) | Value::Native(_) => Sort::Function,
            Value::Label(_) => self.variable(node),
            Value::Cells(_) => self
                .program
                .tree
                .call(node)
                .map_or(Sort::Unknown, |(head, operands)| self.call(head, operands)),
            _ => Sort::Scalar,
        }
    }

    fn variable(&mut self, node: &Node) -> Sort {
        let names = &self.program.names;
        let name = names.label(node).unwrap_or_default();
        let at_first = match (name, names.global(node)) {
            ("true" | "false" | "none" | "None", Value::True | Value::False | Value::None) => Sort::Scalar,
            (_, Value::Unbound) if names.is_bound(name) => Sort::Nothing,
            (_, Value::Native(_) | Value::Proc(_)) => Sort::Function,
            // A later entry, or the host, may put a function there.
            _ => return Sort::Unknown,
        };
        at_first.or(self.any_of(names.meanings(name), |inference, meaning| match meaning {
            Meaning::ValueOf(value) => inference.value(value),
            Meaning::Function(_) => Sort::Function,
            Meaning::Unknown => Sort::Unknown,
        }))
    }

    fn call(&mut self, head: &Node, operands: &[Node]) -> Sort {
        let is_cell = self.program.language == crate::lang::Language::Cell;
        match (self.program.names.builtin(head).unwrap_or_default(), operands) {
            ("do" | "=", [.., last]) => self.value(last),
            ("set", [.., last]) if is_cell => self.value(last),
            ("set", _) => Sort::Scalar,
            ("cond", _) => self.any_of(operands.chunks(2).filter_map(<[Node]>::last), Self::value),
            ("if" | "while", [_, code @ ..]) | ("match" | "try", code) => self.any_of(code, Self::result),
            ("and" | "or", _) => self.any_of(operands, |inference, operand| match operand.is_block() {
                true => inference.result(operand),
                false => Some(inference.value(operand))
                    .filter(|it| it.is_never_function())
                    .unwrap_or(Sort::Unknown),
            }),
            ("with", [.., code]) | ("mutate" | "list-for", [_, code, ..]) => self.result(code),
            // In Sild a quoted builtin is the builtin.
            ("quote", [Node { value: Value::Native(_), .. }]) => Sort::Function,
            _ => self.result(head),
        }
    }

    /// What calling the value of a form gives.
    fn result(&mut self, function: &Node) -> Sort {
        let program = self.program;
        if !self.take_step() {
            return Sort::Unknown;
        }
        if let Some(builtin) = program.names.builtin(function) {
            return fixed_result(builtin);
        }
        match (program.builtin_call(function), program.names.label(function)) {
            _ if function.is_block() => {
                program.tree.items(function).last().map_or(Sort::Scalar, |last| self.value(last))
            }
            (Some(("lambda" | "λ", [.., body])), _) if body.is_block() => self.result(body),
            (Some(("lambda", [params, body])), _) if program.names.is_parameter_list(params) => {
                self.value(body)
            }
            (_, Some(name)) if program.names.global(function) == Value::Unbound => self.named_result(name),
            _ => Sort::Unknown,
        }
    }

    fn named_result(&mut self, name: &'p str) -> Sort {
        if self.open_calls.contains(&name) {
            return Sort::Nothing;
        }
        let meanings = self.program.names.meanings(name);
        if meanings.is_empty() {
            // No such function exists, but its name says that it is one of Scheme's predicates.
            return if name == "=" || name.ends_with('?') && super::foreign_names::is_known(name) {
                Sort::Scalar
            } else {
                Sort::Unknown
            };
        }
        self.open_calls.push(name);
        let sort = self.any_of(meanings, |inference, meaning| match meaning {
            Meaning::ValueOf(function) | Meaning::Function(function) => inference.result(function),
            Meaning::Unknown => Sort::Unknown,
        });
        self.open_calls.pop();
        sort
    }
}
