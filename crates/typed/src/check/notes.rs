//! What the checker finds out in passing, and only an editor wants: each expression's type, and what each
//! name stands for.

use super::Checker;
use super::env::Key;
use super::types::Ty;
use crate::syntax::tree::{Declaration, Name, Type};
use cellisp_core::source::Span;
use cellisp_frontend::index::TypeText;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// The definition whose name is written here.
    At(Span),
    /// Whatever has the name in this schema, or in those that it depends on.
    Member(&'a str),
    /// Every function of the name, for a call that fits none.
    Namesakes,
}

pub struct Local<'a> {
    pub name: Name<'a>,
    pub in_sight: Span,
    pub written_type: Option<Span>,
}

#[derive(Default)]
pub struct Notes<'a> {
    /// Loops and closures are gone through more than once, so a place may have several types.
    types: Vec<(Span, Ty)>,
    automata: Vec<(Span, &'a str)>,
    uses: Vec<(Name<'a>, Target<'a>)>,
    locals: Vec<Local<'a>>,
    /// In this body, where each name was last introduced, and whether it can be assigned again.
    origins: FxHashMap<Key<'a>, (Span, bool)>,
    body: Span,
    /// The loops, comprehensions and matches around what is being checked.
    binders: Vec<Span>,
}

pub struct Noted<'a> {
    pub types: Vec<(Span, usize)>,
    pub type_texts: Vec<TypeText>,
    /// Each use of an automaton's name, with its schema's.
    pub automata: Vec<(Span, &'a str)>,
    pub uses: Vec<(Name<'a>, Target<'a>)>,
    pub locals: Vec<Local<'a>>,
}

impl<'a> Notes<'a> {
    pub fn start_body(&mut self, body: Span) {
        self.origins.clear();
        self.binders.clear();
        self.body = body;
    }

    pub fn enter(&mut self, span: Span, is_binder: bool) {
        if is_binder {
            self.binders.retain(|outer| outer.start <= span.start && span.end < outer.end);
            self.binders.push(span);
        }
    }

    pub fn typed(&mut self, span: Span, ty: Ty) {
        self.types.push((span, ty));
    }

    /// An operator's call has the span of its operands, and is no name.
    pub fn used(&mut self, name: Name<'a>, target: Target<'a>) {
        if !name.text.starts_with('(') {
            self.uses.push((name, target));
        }
    }

    pub fn used_local(&mut self, key: Key<'a>, name: Name<'a>) {
        self.uses.extend(self.origins.get(&key).map(|&(origin, _)| (name, Target::At(origin))));
    }

    pub fn used_automaton(&mut self, name: Name<'a>, schema: &'a str) {
        self.used_local(Key::Variable(name.text), name);
        self.automata.push((name.span, schema));
    }

    fn introduce(&mut self, key: Key<'a>, local: Local<'a>, is_assignable: bool) {
        self.origins.insert(key, (local.name.span, is_assignable));
        self.locals.push(local);
    }

    pub fn declared(&mut self, key: Key<'a>, name: Name<'a>, ty: &Type) {
        self.introduce(key, Local { name, in_sight: self.body, written_type: Some(ty.span) }, true);
    }

    pub fn bound(&mut self, name: Name<'a>, ty: Ty) {
        let is_around = |span: &Span| span.start <= name.span.start && name.span.end <= span.end;
        let in_sight = self.binders.iter().copied().rfind(is_around).unwrap_or(name.span.to(self.body));
        self.introduce(Key::Variable(name.text), Local { name, in_sight, written_type: None }, false);
        self.typed(name.span, ty);
    }

    pub fn assigned(&mut self, name: Name<'a>, ty: Ty) {
        let key = Key::Variable(name.text);
        match self.origins.get(&key) {
            Some((_, true)) => self.used_local(key, name),
            _ => self.introduce(
                key,
                Local { name, in_sight: name.span.to(self.body), written_type: None },
                true,
            ),
        }
        self.typed(name.span, ty);
    }
}

impl<'a> Checker<'a> {
    #[inline]
    pub(super) fn note(&self, take: impl FnOnce(&mut Notes<'a>)) {
        if let Some(notes) = self.notes.as_ref().filter(|_| !self.body.is_coarse) {
            take(&mut notes.borrow_mut());
        }
    }

    /// Checks files for the sake of the notes, whatever errors they have.
    pub fn survey(mut self, files: &[&'a [Declaration<'a>]]) -> Noted<'a> {
        self.notes = Some(Default::default());
        self.units.push(files.to_vec());
        self.declare_program();
        files.iter().copied().flatten().for_each(|declaration| self.declaration(declaration));
        let Notes { types: mut found, automata, uses, locals, .. } =
            self.notes.take().unwrap_or_default().into_inner();
        // An expression with no values either has an error or is never reached.
        found.retain(|&(_, ty)| ty != Ty::NEVER && ty != Ty::UNKNOWN);
        found.sort_unstable();
        found.dedup();
        let (mut types, mut type_texts, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
        for same in found.chunk_by(|a, b| a.0 == b.0) {
            self.types.refuel(super::bodies::BASE_FUEL);
            let ty = if let [(_, only)] = *same { only } else { self.types.join(same.iter().map(|it| it.1)) };
            let number = *numbers.entry(ty).or_insert_with(|| {
                let members = self.types.field_names(ty).into_iter().map(String::from).collect();
                type_texts.push(TypeText { text: self.types.show(ty), members });
                type_texts.len() - 1
            });
            types.push((same[0].0, number));
        }
        Noted { types, type_texts, automata, uses, locals }
    }
}
