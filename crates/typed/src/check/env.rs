//! What is known about every variable at one point of a body.

use super::Checker;
use super::signatures::Closure;
use super::types::Ty;
use std::rc::Rc;

/// Copies of an `Env` share the pages and chunks they haven't changed, so a branch costs little however many
/// variables there are.
const CHUNK: usize = 16;
const CHUNKS_IN_PAGE: usize = 32;
const PAGE: usize = CHUNK * CHUNKS_IN_PAGE;

type Chunk<'a> = Rc<[Local<'a>; CHUNK]>;
type Page<'a> = Rc<[Option<Chunk<'a>>; CHUNKS_IN_PAGE]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key<'a> {
    Variable(&'a str),
    Implicit(&'a str),
    /// A closure parameter, whose name a variable may use too.
    Closure(&'a str),
    /// `$a` is 0.
    ClosureArg(usize),
    /// A schema's member variable, once a test has narrowed it.
    Member(&'a str),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind<'a> {
    #[default]
    Unset,
    /// Assigned on some paths to here, but not on all.
    Unsure,
    /// Assigned in a loop that has ended.
    Expired,
    /// Can be assigned again, but only by the block this deep in other blocks.
    Mutable {
        block_depth: usize,
    },
    /// What a message calls it, such as "a parameter".
    Fixed(&'static str),
    Closure(Closure<'a>),
    Automaton {
        schema: &'a str,
    },
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Local<'a> {
    pub kind: Kind<'a>,
    pub ty: Ty,
    pub declared: Option<Ty>,
    /// Differs after every assignment, which tells a new value from a narrowed one.
    pub version: u32,
    /// A value with an error in it may have been assigned, so nothing is concluded from the type.
    pub is_tainted: bool,
}

impl Local<'_> {
    pub fn has_value(&self) -> bool {
        matches!(self.kind, Kind::Mutable { .. } | Kind::Fixed(_))
    }

    pub fn is_defined(&self) -> bool {
        !matches!(self.kind, Kind::Unset | Kind::Unsure | Kind::Expired)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    #[default]
    Live,
    /// The types show that no run gets here. The code is still checked, with no values in its variables.
    Dead,
    /// After `Exit` or `while true`: dead, and in no need of a `return`.
    Stopped,
    /// After `return`, `fail` or `break`: a statement here is an error.
    Ended,
}

#[derive(Clone, Default)]
pub struct Env<'a> {
    pages: Vec<Page<'a>>,
    pub reach: Reach,
}

impl<'a> Env<'a> {
    fn chunk(&self, slot: usize) -> Option<&Chunk<'a>> {
        self.pages.get(slot / PAGE)?[slot % PAGE / CHUNK].as_ref()
    }

    pub fn get(&self, slot: usize) -> Local<'a> {
        self.chunk(slot).map_or_else(Local::default, |chunk| chunk[slot % CHUNK])
    }

    pub fn set(&mut self, slot: usize, local: Local<'a>) {
        while self.pages.len() <= slot / PAGE {
            self.pages.push(Rc::default());
        }
        let chunk = &mut Rc::make_mut(&mut self.pages[slot / PAGE])[slot % PAGE / CHUNK];
        Rc::make_mut(chunk.get_or_insert_default())[slot % CHUNK] = local;
    }

    pub fn is_live(&self) -> bool {
        self.reach == Reach::Live
    }

    pub fn kill(&mut self) {
        self.reach = self.reach.max(Reach::Dead);
    }

    pub fn slots_that_differ(&self, other: &Env<'a>) -> Vec<usize> {
        let pages = (0..self.pages.len().max(other.pages.len()))
            .filter(|&at| self.pages.get(at).map(Rc::as_ptr) != other.pages.get(at).map(Rc::as_ptr));
        let chunks = pages.flat_map(|at| (at * PAGE..(at + 1) * PAGE).step_by(CHUNK));
        let chunks =
            chunks.filter(|&first| self.chunk(first).map(Rc::as_ptr) != other.chunk(first).map(Rc::as_ptr));
        let slots = chunks.flat_map(|first| first..first + CHUNK);
        slots.filter(|&slot| self.get(slot) != other.get(slot)).collect()
    }

    /// Forgets the variables that a loop introduced.
    pub fn leave_loop(&mut self, before: &Env<'a>) {
        for slot in self.slots_that_differ(before) {
            let outer = before.get(slot);
            match self.get(slot).kind {
                Kind::Fixed(_) if self.get(slot).version != outer.version => self.set(slot, outer),
                Kind::Unset => self.set(slot, outer),
                _ if outer.is_defined() => {}
                _ => self.set(slot, Local { kind: Kind::Expired, ..outer }),
            }
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn slot(&mut self, key: Key<'a>) -> usize {
        let next = self.body.slots.len();
        *self.body.slots.entry(key).or_insert(next)
    }

    pub(super) fn local(&self, key: Key<'a>, env: &Env<'a>) -> Local<'a> {
        self.body.slots.get(&key).map_or_else(Local::default, |&slot| env.get(slot))
    }

    pub(super) fn value_of(&self, local: Local, env: &Env) -> Ty {
        if env.is_live() && !local.is_tainted { local.ty } else { Ty::NEVER }
    }

    pub(super) fn next_version(&mut self) -> u32 {
        self.body.versions += 1;
        self.body.versions
    }

    pub(super) fn define(&mut self, key: Key<'a>, kind: Kind<'a>, ty: Ty, env: &mut Env<'a>) {
        let (slot, version) = (self.slot(key), self.next_version());
        env.set(slot, Local { kind, ty, version, declared: None, is_tainted: false });
    }

    /// What holds where two paths that parted at `before` meet again.
    pub(super) fn merge(&mut self, before: &Env<'a>, a: Env<'a>, b: Env<'a>) -> Env<'a> {
        let (mut merged, other) = if a.reach <= b.reach { (a, b) } else { (b, a) };
        if other.reach == Reach::Ended {
            return merged;
        }
        for slot in merged.slots_that_differ(&other) {
            let (earlier, mut local, theirs) = (before.get(slot), merged.get(slot), other.get(slot));
            if !local.is_defined() || !theirs.is_defined() {
                local = Local { kind: Kind::Unsure, ..earlier };
            } else if other.is_live() {
                local.is_tainted |= theirs.is_tainted;
                if local.version == earlier.version && theirs.version == earlier.version {
                    local.ty = self.reunite(earlier.ty, local.ty, theirs.ty);
                } else {
                    local.ty = self.types.join([local.ty, theirs.ty]);
                    local.version = self.next_version();
                }
            }
            merged.set(slot, local);
        }
        merged
    }

    /// Two narrowings of one type. Going back to it keeps its name, and stops a run of tests from
    /// splitting it ever finer.
    fn reunite(&mut self, whole: Ty, a: Ty, b: Ty) -> Ty {
        if a == whole || b == whole {
            return whole;
        }
        let both = self.types.union([a, b]);
        let has_splintered = self.types.shapes(both).len() > self.types.shapes(whole).len() + 8;
        if has_splintered || self.types.is_subtype(whole, both) { whole } else { both }
    }
}
