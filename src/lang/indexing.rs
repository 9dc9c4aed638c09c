//! The index of Lisp, Sild or Cell, for an editor. It is made from the core forms, which all three share.

use super::Language;
use super::advice::imports::imported_path;
use super::advice::program::Program;
use super::advice::tree::{Node, Tree};
use cellisp_core::eval::Machine;
use cellisp_core::heap::{Label, Value};
use cellisp_core::source::{Source, SourceId, Span};
use cellisp_frontend::index::{Definition, Index, Kind, comment_above};
use cellisp_frontend::{Grammar, Purpose, Unsaved, identity};
use rustc_hash::FxHashMap;

static LISP: Grammar = Grammar {
    comment_marks: &[";"],
    quote_marks: b"\"",
    has_escapes: true,
    brackets: b"()[]{}",
    fillers: &[" 0 ", " + 0 "],
};
static SILD: Grammar = Grammar { quote_marks: b"", brackets: b"()", fillers: &[], ..LISP };
static CELL: Grammar = Grammar {
    comment_marks: &[],
    quote_marks: b"\"'",
    has_escapes: false,
    brackets: b"(){}",
    fillers: &[";", " 0 ", " 0;", "()"],
};

/// The top level of a file, or the form at this node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scope {
    File(SourceId),
    Form(usize),
}

struct Indexer<'p> {
    program: &'p Program<'p>,
    index: Index,
    /// For each node, the innermost scope that it is evaluated in.
    scopes: Vec<Scope>,
    /// The definition, and the form of its value if it has one.
    defined: FxHashMap<(Scope, &'p str), (usize, Option<&'p Node>)>,
    builtins: FxHashMap<&'p str, usize>,
    /// The file that each `import` reads, by the call's node.
    imports: FxHashMap<usize, SourceId>,
    /// For a file, the scope that it runs under: its importer's, or the prologue's.
    outer: FxHashMap<SourceId, Scope>,
}

fn add_file(
    language: Language,
    machine: &mut Machine,
    index: &mut Index,
    tree: &mut Tree,
    source: Source,
) -> SourceId {
    let grammar = match language {
        Language::Sild => &SILD,
        Language::Cell => &CELL,
        _ => &LISP,
    };
    let (mut front_end, mut sources) = (language.front_end(), machine.sources.clone());
    let id = index.add_source(&mut sources, source, grammar, |text| {
        let attempt = machine.sources.add(Source::new("", text));
        Some(front_end.read(machine, attempt, Purpose::Library).err()?.first()?.span)
    });
    machine.sources = sources;
    let forms = front_end.read(machine, id, Purpose::Library).unwrap_or_default();
    tree.add_file(&machine.heap, &forms);
    id
}

pub fn index(language: Language, machine: &mut Machine, source: Source, unsaved: &Unsaved) -> Index {
    let (mut index, mut tree) = (Index::default(), Tree::default());
    let prologue = language.front_end().prologue(machine).unwrap_or_default();
    tree.add_file(&machine.heap, &prologue);
    let root_path = source.path.as_deref().map(identity);
    let root = add_file(language, machine, &mut index, &mut tree, source);
    let (mut files, mut imports, mut next) =
        (FxHashMap::from_iter(root_path.map(|path| (path, root))), Vec::new(), 0);
    while let Some(node) = tree.nodes().get(next) {
        let path = imported_path(machine, &tree, node);
        if let Some((path, Ok(source))) = path.map(|path| (identity(&path), unsaved.read(&path))) {
            let language =
                if Language::of(&source) == Language::Sild { Language::Sild } else { Language::Lisp };
            let file = files
                .entry(path)
                .or_insert_with(|| add_file(language, machine, &mut index, &mut tree, source));
            imports.push((next, *file));
        }
        next += 1;
    }
    let program = Program::new(language, machine, &tree);
    let (scopes, defined, builtins) = Default::default();
    let outer =
        FxHashMap::from_iter(prologue.first().map(|form| (root, Scope::File(form.origin.span.source))));
    let mut indexer = Indexer {
        program: &program,
        index,
        scopes,
        defined,
        builtins,
        imports: imports.iter().copied().collect(),
        outer,
    };
    indexer.find_scopes();
    for (call, file) in imports {
        // A cycle of imports must not become a cycle of scopes.
        if file > tree.nodes()[call].span.source {
            indexer.outer.entry(file).or_insert(indexer.scopes[call]);
        }
        indexer.index.link_to_file(tree.items(&tree.nodes()[call])[1].span, file);
    }
    indexer.define_builtins();
    let mut code: Vec<&Node> = tree.nodes().iter().filter(|node| program.is_code(node)).collect();
    code.sort_by_key(|node| node.span);
    code.iter().for_each(|node| indexer.note_definitions(node));
    code.iter().for_each(|node| indexer.note_mentions(node));
    indexer.index.finish(&machine.sources)
}

impl<'p> Indexer<'p> {
    fn builtin_call(&self, node: &'p Node) -> Option<(&'static str, &'p [Node])> {
        let (head, operands) = self.program.tree.call(node).filter(|_| self.program.is_code(node))?;
        Some((self.program.names.likely_builtin(head)?, operands))
    }

    /// A form that makes a scope has it for its last operand. A list comes before its items in the tree.
    fn find_scopes(&mut self) {
        let tree = self.program.tree;
        for node in tree.nodes() {
            let scope = tree.parent(node).map_or(Scope::File(node.span.source), |parent| {
                match self.builtin_call(parent) {
                    Some(("lambda" | "λ" | "func" | "with" | "bind", [.., body]))
                        if body.index == node.index =>
                    {
                        Scope::Form(parent.index)
                    }
                    _ => self.scopes[parent.index],
                }
            });
            self.scopes.push(scope);
        }
    }

    fn around(&self, scope: Scope) -> Option<Scope> {
        match scope {
            Scope::Form(form) => Some(self.scopes[form]),
            Scope::File(file) => self.outer.get(&file).copied(),
        }
    }

    /// The name in a bare label, or in `'name` or `"name"`, and its own place.
    fn name_in(&self, node: &'p Node, is_bare: bool) -> Option<(&'p str, Span)> {
        let (tree, heap) = (self.program.tree, &self.program.machine.heap);
        let name = if is_bare { self.program.names.label(node) } else { tree.literal_name(heap, node) }?;
        let start = node.span.start as usize + self.program.text(node).rfind(name)?;
        Some((name, Span::new(node.span.source, start, start + name.len())))
    }

    fn define_builtins(&mut self) {
        let machine = self.program.machine;
        for (label, value) in (0..).map(Label::from_index).zip(&machine.globals) {
            let (name, is_function) = (machine.heap.name(label), matches!(value, Value::Native(_)));
            // Cell's syntax desugars to builtins that no program can name.
            let is_syntax = self.program.language == Language::Cell
                && !name.starts_with(|c: char| c.is_ascii_alphabetic());
            if *value != Value::Unbound && !is_syntax {
                let kind = if is_function { Kind::Function } else { Kind::Constant };
                self.builtins.insert(name, self.index.define(Definition::new(name, kind, None)));
            }
        }
    }

    fn parameters(&self, function: &'p Node) -> Option<Vec<(&'p str, Span)>> {
        let (nodes, is_bare) = match self.builtin_call(function)? {
            ("lambda" | "λ", [list, _]) if self.program.names.is_parameter_list(list) => {
                (self.program.tree.items(list), true)
            }
            ("lambda", [names @ .., _]) | ("func", [_, names @ .., _]) => (names, false),
            _ => return None,
        };
        Some(nodes.iter().filter_map(|node| self.name_in(node, is_bare)).collect())
    }

    fn note_definitions(&mut self, form: &'p Node) {
        let Some((builtin, operands)) = self.builtin_call(form) else { return };
        let (here, inside) = (self.scopes[form.index], Scope::Form(form.index));
        for parameter in self.parameters(form).unwrap_or_default() {
            self.define(inside, parameter, parameter.1, None);
        }
        let (scope, pairs, is_bare): (_, Vec<_>, _) = match (builtin, operands) {
            ("define" | "=", [name, value]) => (here, vec![(name, value)], true),
            ("func", [name, ..]) => (here, vec![(name, form)], false),
            ("def" | "with" | "bind", _) => {
                let pairs = operands.as_chunks().0.iter().map(|[name, value]| (name, value));
                (if builtin == "def" { here } else { inside }, pairs.collect(), false)
            }
            _ => return,
        };
        for &(name, value) in &pairs {
            let whole = if pairs.len() == 1 && scope == here { form.span } else { name.span.to(value.span) };
            self.name_in(name, is_bare)
                .into_iter()
                .for_each(|name| self.define(scope, name, whole, Some(value)));
        }
    }

    /// A second definition in one scope is of the same variable.
    fn define(&mut self, scope: Scope, (name, place): (&'p str, Span), whole: Span, value: Option<&'p Node>) {
        if let Some(&(first, _)) = self.defined.get(&(scope, name)) {
            return self.index.mentions.push((place, first));
        }
        let machine = self.program.machine;
        let source = machine.sources.get(place.source);
        let in_sight = match scope {
            Scope::Form(form) => Some(vec![self.program.tree.nodes()[form].span]),
            Scope::File(file) => (!source.is_prologue).then(|| vec![Span::new(file, 0, source.text.len())]),
        };
        let call = value.and_then(|value| self.parameters(value)).map(|parameters| {
            let call = (machine.dialect.show_call)(
                name,
                &Vec::from_iter(parameters.iter().map(|it| it.0.to_owned())),
            );
            if self.program.language == Language::Cell { call } else { format!("({call})") }
        });
        let first_line =
            || machine.sources.text(whole).lines().next().unwrap_or("").chars().take(100).collect();
        let number = self.index.define(Definition {
            whole,
            in_sight,
            about: comment_above(&source.text, whole.start, machine.dialect.comment_marks),
            is_outlined: call.is_some() || matches!(scope, Scope::File(_)),
            detail: call.clone().unwrap_or_else(|| {
                if value.is_some() { first_line() } else { format!("{name}, a parameter") }
            }),
            ..Definition::new(name, if call.is_some() { Kind::Function } else { Kind::Variable }, Some(place))
        });
        self.defined.insert((scope, name), (number, value));
    }

    /// Until its definition has run, a name in the same scope means the one further out, if there is one.
    fn look_up(&self, name: &'p str, at: &Node) -> Option<(usize, Option<&'p Node>)> {
        let here = self.scopes[at.index];
        let mut further_out = std::iter::successors(self.around(here), |&scope| self.around(scope));
        let own = self.defined.get(&(here, name)).copied();
        let has_run = own.filter(|&(number, _)| self.index.definitions[number].whole.end <= at.span.start);
        let outer = || further_out.find_map(|scope| self.defined.get(&(scope, name)).copied());
        has_run.or_else(outer).or_else(|| Some((*self.builtins.get(name)?, None))).or(own)
    }

    fn note_mentions(&mut self, node: &'p Node) {
        let (tree, machine) = (self.program.tree, self.program.machine);
        if let Value::Native(native) = node.value {
            let builtin = self.builtins.get(machine.heap.name(native.name()));
            self.index
                .mentions
                .extend(builtin.filter(|_| self.program.text(node) != "'").map(|&it| (node.span, it)));
        }
        let is_being_defined = tree
            .parent(node)
            .and_then(|parent| self.builtin_call(parent))
            .is_some_and(|call| matches!(call, ("define" | "=", [name, _]) if name.index == node.index));
        let mut names = Vec::from_iter(self.name_in(node, true).filter(|_| !is_being_defined));
        match self.builtin_call(node) {
            Some(("set", operands)) => {
                names.extend(operands.iter().step_by(2).filter_map(|it| self.name_in(it, false)))
            }
            Some(("mutate", [name, ..])) => names.extend(self.name_in(name, false)),
            _ => {}
        }
        for (name, span) in names {
            self.index.mentions.extend(self.look_up(name, node).map(|(number, _)| (span, number)));
        }
        self.index.mentions.extend(self.imported_member(node));
    }

    /// In `shapes.area`, where `shapes` is what an import gave, the key leads to that file's `area`.
    fn imported_member(&self, node: &'p Node) -> Option<(Span, usize)> {
        let (base, [key]) = self.program.tree.call(node)? else { return None };
        let import = self.program.names.label(base).map_or(Some(base), |name| self.look_up(name, base)?.1)?;
        let (file, (name, span)) = (*self.imports.get(&import.index)?, self.name_in(key, false)?);
        // A dict may give a definition under another name.
        let tree = self.program.tree;
        let result = tree.nodes().iter().rfind(|it| it.span.source == file && tree.parent(it).is_none())?;
        let entries = self
            .builtin_call(result)
            .filter(|call| call.0 == "dict")
            .map_or(&[][..], |call| call.1.as_chunks().0);
        let entry = entries.iter().find(|[key, _]| self.name_in(key, false).is_some_and(|it| it.0 == name));
        let name = entry.and_then(|[_, value]| self.program.names.label(value)).unwrap_or(name);
        Some((span, self.defined.get(&(Scope::File(file), name))?.0))
    }
}
