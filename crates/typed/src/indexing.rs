//! The index of a program, for an editor: its declarations, joined to what the checker notes of their uses.

use crate::check::{Checker, Noted, Target};
use crate::syntax::tree::{Body, Declaration, Expr, ExprKind, Function, Name, Schema};
use crate::syntax::{self, PRELUDE};
use crate::{is_project, listed_files, words};
use bumpalo::Bump;
use cellisp_core::source::{Source, SourceId, Sources, Span};
use cellisp_frontend::index::{Definition, Index, Kind, TypeText, comment_above};
use cellisp_frontend::{Grammar, Unsaved};
use rustc_hash::{FxHashMap, FxHashSet};

static GRAMMAR: Grammar = Grammar {
    comment_marks: words::DIALECT.comment_marks,
    quote_marks: b"\"`",
    has_escapes: true,
    brackets: b"()[]{}",
    fillers: &[
        ";",
        " undefined ",
        " undefined;",
        " = undefined;",
        " else undefined ",
        " then undefined else undefined ",
        " else undefined;",
        " then undefined else undefined;",
        " {}",
    ],
};

const MOST_DETAIL_CHARS: usize = 300;

struct Indexer<'a> {
    sources: &'a Sources,
    index: Index,
    by_place: FxHashMap<Span, usize>,
    /// What can be named anywhere. A program's own come after the prelude's.
    globals: FxHashMap<&'a str, Vec<usize>>,
    /// By a schema's name and a member's.
    members: FxHashMap<(&'a str, &'a str), Vec<usize>>,
    dependees: FxHashMap<&'a str, &'a [Name<'a>]>,
    /// The declarations that belong to a schema.
    in_schemas: Vec<(Span, &'a str)>,
}

pub fn index(sources: &mut Sources, root: Source, unsaved: &Unsaved) -> Index {
    let (arena, mut index) = (Bump::new(), Index::default());
    let prelude: Vec<SourceId> =
        PRELUDE.iter().map(|&(name, text)| sources.add(Source::prologue(name, text))).collect();
    // A copy of a file of the prelude may be what is open, so builtins are allowed everywhere.
    let add = |index: &mut Index, sources: &mut Sources, source| {
        let first_error =
            |text: &str| Some(syntax::parse_prelude(&Bump::new(), SourceId(0), text).err()?.span);
        index.add_source(sources, source, &GRAMMAR, first_error)
    };
    let mut own = Vec::new();
    if is_project(&root.text) {
        let (listed, project) = (listed_files(&root), index.add_source(sources, root, &GRAMMAR, |_| None));
        for (start, end, path) in listed {
            let Ok(source) = unsaved.read(&path) else { continue };
            let file = add(&mut index, sources, source);
            index.link_to_file(Span::new(project, start, end), file);
            own.push(file);
        }
    } else {
        own.push(add(&mut index, sources, root));
    }
    let parse = |&id: &SourceId| syntax::parse_prelude(&arena, id, &sources.get(id).text).unwrap_or_default();
    let [prelude, files] = [&prelude, &own].map(|ids| ids.iter().map(parse).collect::<Vec<_>>());
    let (by_place, globals, members, dependees, in_schemas) = Default::default();
    let mut indexer = Indexer { sources, index, by_place, globals, members, dependees, in_schemas };
    prelude.iter().chain(&files).copied().flatten().for_each(|declaration| indexer.declare(declaration));
    indexer.limit_members_to_their_schemas();
    indexer.take_notes(Checker::new(&arena, &prelude).survey(&files));
    own.into_iter().for_each(|file| indexer.link_the_rest_by_name(file));
    indexer.index.finish(sources)
}

fn extent(function: &Function) -> Span {
    match function.body {
        Body::Expr(expr) => function.signature.to(expr.span),
        Body::Cases([.., last]) => function.signature.to(last.body.span),
        Body::Cases([]) | Body::Builtin => function.signature,
    }
}

impl<'a> Indexer<'a> {
    fn one_line(&self, span: Span) -> String {
        let code = self.sources.text(span).lines().map(|line| line.split("//").next().unwrap_or(""));
        let text = code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
        cellisp_core::prologue::print::abbreviated(text.trim_end_matches(';').into(), MOST_DETAIL_CHARS)
    }

    fn define(&mut self, name: Name, kind: Kind, signature: Span, whole: Span) -> usize {
        let about = comment_above(&self.sources.get(whole.source).text, whole.start, GRAMMAR.comment_marks);
        let plain = Definition::new(name.text, kind, Some(name.span));
        let definition =
            Definition { whole, detail: self.one_line(signature), about, is_outlined: true, ..plain };
        *self.by_place.entry(name.span).or_insert_with(|| self.index.define(definition))
    }

    fn global(&mut self, name: Name<'a>, kind: Kind, signature: Span, whole: Span) {
        let number = self.define(name, kind, signature, whole);
        self.globals.entry(name.text).or_default().push(number);
    }

    fn member(&mut self, schema: Name<'a>, name: Name<'a>, kind: Kind, signature: Span, whole: Span) {
        let number = self.define(name, kind, signature, whole);
        self.members.entry((schema.text, name.text)).or_default().push(number);
        self.in_schemas.extend((kind == Kind::Method).then_some((whole, schema.text)));
    }

    fn declare(&mut self, declaration: &Declaration<'a>) {
        match *declaration {
            Declaration::Type(it) => self.global(it.name, Kind::Type, it.span, it.span),
            Declaration::Function(it) => {
                let kind = if it.params.is_empty() { Kind::Constant } else { Kind::Function };
                self.global(it.name, kind, it.signature, extent(it));
                self.local_functions(it);
            }
            Declaration::Procedure(it) => {
                let whole = it.body.map_or(it.signature, |body| it.signature.to(body.span));
                self.global(it.name, Kind::Function, it.signature, whole);
            }
            Declaration::Aggregate(it) => {
                self.global(it.name, Kind::Function, it.signature, it.signature.to(it.otherwise.span))
            }
            Declaration::Protocol(it) => {
                it.types.iter().for_each(|&name| self.global(name, Kind::Type, it.span, it.span))
            }
            Declaration::TypeVariables { .. } => {}
            Declaration::Schema(schema) => self.schema(schema),
            Declaration::Method { schema, function } => {
                self.member(schema, function.name, Kind::Method, function.signature, extent(function));
                self.local_functions(function);
            }
            Declaration::Mutator { schema, procedure: it } => {
                let whole = it.body.map_or(it.signature, |body| it.signature.to(body.span));
                self.member(schema, it.name, Kind::Method, it.signature, whole);
            }
            Declaration::Handler(it) => {
                let (name, whole) = (self.one_line(it.signature), it.signature.to(it.body.span));
                let plain = Definition::new(&name, Kind::Method, Some(it.signature));
                // It has no name that could be mentioned, so it is only for the outline.
                self.index.definitions.push(Definition {
                    whole,
                    in_sight: Some(Vec::new()),
                    is_outlined: true,
                    ..plain
                });
                self.in_schemas.push((whole, it.schema.text));
            }
        }
    }

    fn local_functions(&mut self, parent: &Function<'a>) {
        let Body::Expr(Expr { kind: ExprKind::Block(block), span }) = parent.body else { return };
        for function in block.functions {
            let number = self.define(function.name, Kind::Function, function.signature, extent(function));
            self.index.definitions[number].in_sight = Some(vec![span]);
        }
    }

    fn schema(&mut self, schema: &Schema<'a>) {
        let heading = schema.span.to(schema.dependees.last().unwrap_or(&schema.name).span);
        self.global(schema.name, Kind::Schema, heading, schema.span);
        self.dependees.insert(schema.name.text, schema.dependees);
        self.in_schemas.push((schema.span, schema.name.text));
        for member in schema.members {
            let [signature, whole] =
                [member.ty.span, member.initial.span].map(|end| member.name.span.to(end));
            self.member(schema.name, member.name, Kind::Member, signature, whole);
        }
        for relation in schema.relations {
            self.member(schema.name, relation.name, Kind::Member, relation.span, relation.span);
            for attribute in relation.attributes {
                let whole = attribute.name.span.to(attribute.ty.span);
                self.member(schema.name, attribute.name, Kind::Member, whole, whole);
            }
        }
    }

    /// A schema, and then all that it depends on.
    fn lineage(&self, schema: &'a str) -> Vec<&'a str> {
        let (mut found, mut next) = (vec![schema], 0);
        while let Some(&known) = found.get(next) {
            let more = self.dependees.get(known).into_iter().copied().flatten().map(|name| name.text);
            found.extend(more.filter(|name| !found.contains(name)).collect::<Vec<_>>());
            next += 1;
        }
        found
    }

    fn member_called(&self, schema: &'a str, name: &'a str) -> Vec<usize> {
        self.lineage(schema)
            .into_iter()
            .find_map(|owner| self.members.get(&(owner, name)).cloned())
            .unwrap_or_default()
    }

    fn limit_members_to_their_schemas(&mut self) {
        let mut places: FxHashMap<&str, Vec<Span>> = FxHashMap::default();
        for &(span, schema) in &self.in_schemas {
            self.lineage(schema).into_iter().for_each(|owner| places.entry(owner).or_default().push(span));
        }
        for (&(schema, _), numbers) in &self.members {
            for &number in numbers {
                self.index.definitions[number].in_sight =
                    Some(places.get(schema).cloned().unwrap_or_default());
            }
        }
    }

    fn take_notes(&mut self, noted: Noted<'a>) {
        (self.index.types, self.index.type_texts) = (noted.types, noted.type_texts);
        for local in noted.locals {
            let detail = local.written_type.map(|ty| format!("{} : {}", local.name.text, self.one_line(ty)));
            let plain = Definition::new(local.name.text, Kind::Variable, Some(local.name.span));
            let new = || self.index.define(Definition { detail: detail.unwrap_or_default(), ..plain });
            let number = *self.by_place.entry(local.name.span).or_insert_with(new);
            self.index.definitions[number].in_sight.get_or_insert_default().push(local.in_sight);
        }
        // A protocol's functions are looked for under the span of the whole call that needs them.
        for (name, target) in
            noted.uses.into_iter().filter(|(name, _)| self.sources.text(name.span) == name.text)
        {
            let numbers = match target {
                Target::At(place) => Vec::from_iter(self.by_place.get(&place).copied()),
                Target::Member(schema) => self.member_called(schema, name.text),
                Target::Namesakes => self.globals.get(name.text).cloned().unwrap_or_default(),
            };
            self.index.mentions.extend(numbers.into_iter().map(|number| (name.span, number)));
        }
        let mut numbers = FxHashMap::default();
        for (span, schema) in noted.automata {
            let number = *numbers.entry(schema).or_insert_with(|| {
                let owners = self.lineage(schema);
                let members = self
                    .members
                    .keys()
                    .filter(|key| owners.contains(&key.0))
                    .map(|key| key.1.into())
                    .collect();
                self.index.type_texts.push(TypeText { text: schema.into(), members });
                self.index.type_texts.len() - 1
            });
            self.index.types.push((span, number));
        }
    }

    /// Types, procedures and members are told by their names alone.
    fn link_the_rest_by_name(&mut self, file: SourceId) {
        let text = &self.sources.get(file).text;
        let mentioned = self.index.mentions.iter().map(|&(span, _)| span).filter(|span| span.source == file);
        let (linked, tokens): (FxHashSet<Span>, _) =
            (mentioned.collect(), syntax::tokens(file, text).unwrap_or_default());
        let in_schemas: Vec<_> = self.in_schemas.iter().filter(|(span, _)| span.source == file).collect();
        for (category, span) in tokens.into_iter().filter(|(_, span)| !linked.contains(span)) {
            let (name, before, after) =
                (self.sources.text(span), &text[..span.start as usize], &text[span.end as usize..]);
            let is_field = after.starts_with(':') || (before.ends_with('.') && !before.ends_with(".."));
            let schema =
                in_schemas.iter().find(|(whole, _)| whole.start <= span.start && span.end <= whole.end);
            let mut numbers = match schema {
                Some((_, schema)) if !is_field => self.member_called(schema, name),
                _ => Vec::new(),
            };
            if matches!(category, "capitalized-name" | "type-variable") {
                numbers = self.globals.get(name).cloned().unwrap_or_default();
                let is_own = |&number: &usize| {
                    !self.sources.get(self.index.definitions[number].whole.source).is_prologue
                };
                if numbers.iter().any(is_own) {
                    numbers.retain(is_own);
                }
            }
            self.index.mentions.extend(numbers.into_iter().map(|number| (span, number)));
        }
    }
}
