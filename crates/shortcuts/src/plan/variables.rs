//! Reading variables at places worked out beforehand, where the plain rules search by name.

use super::Planner;
use crate::assumptions::Found;
use crate::instruction::{Holder, Op, Operand, Place, REGISTERS, Reg};
use cellisp_core::heap::{Label, NodeId};
use std::ops::Range;

/// The registers whose variables are sure to have been defined.
#[derive(Clone, Copy, Default, Hash)]
pub(super) struct Bound([u64; REGISTERS / 64]);

impl Bound {
    pub fn has(&self, register: Reg) -> bool {
        self.0[usize::from(register / 64)] >> (register % 64) & 1 == 1
    }

    pub fn set(&mut self, registers: Range<usize>, is_bound: bool) {
        for register in registers.take_while(|&register| register < REGISTERS) {
            let (word, bit) = (&mut self.0[register / 64], 1 << (register % 64));
            *word = if is_bound { *word | bit } else { *word & !bit };
        }
    }
}

/// Where a scope's variables are.
enum Scope {
    /// From this one on.
    Registers(usize),
    Visited,
    Outer(usize),
}

impl Planner<'_> {
    /// Where the code at `node` has a variable, and whether that is in its own scope.
    pub(super) fn place_of(&mut self, name: Label, node: NodeId) -> Option<(Place, bool)> {
        let (depth, slot) = match self.assumptions.find(self.machine, name, node) {
            Found::Slot { depth, slot } => (depth, slot),
            Found::Global => {
                let is_own = self.machine.scope_template(self.machine.code[node].owner).is_none();
                return Some((Place::Global(name.index()), is_own));
            }
            Found::Unforeseen { depth } => return Some((Place::Unforeseen(self.holder(depth), name), false)),
            Found::ByName => return None,
        };
        let place = match self.scope_at(depth) {
            Scope::Registers(first) => Place::Register(self.register(first + slot)),
            Scope::Visited => Place::Visited(slot as u32),
            Scope::Outer(hops) => Place::Outer { hops: hops as u32, slot: slot as u32 },
        };
        Some((place, self.without_expansion(depth) == 0))
    }

    /// The parameters of what is being expanded are in no scope.
    fn without_expansion(&self, depth: usize) -> usize {
        depth.saturating_sub(usize::from(!self.expansions.is_empty()))
    }

    fn scope_at(&self, depth: usize) -> Scope {
        let depth = self.without_expansion(depth);
        match depth.checked_sub(self.inner_scopes.len()) {
            None => Scope::Registers(self.inner_scopes[self.inner_scopes.len() - 1 - depth]),
            Some(0) if self.home.is_resident => Scope::Registers(1),
            Some(0) => Scope::Visited,
            Some(hops) => Scope::Outer(hops - 1),
        }
    }

    fn holder(&mut self, depth: usize) -> Holder {
        match self.scope_at(depth) {
            Scope::Registers(first) => Holder::At(self.register(first - 1)),
            Scope::Visited => Holder::Visited,
            Scope::Outer(hops) => Holder::Outer(hops as u32),
        }
    }

    /// A variable's register, or else `into` with its value. Whatever uses the first checks that it is ready.
    pub(super) fn read(&mut self, place: Place, into: Reg) -> Operand {
        let op = match place {
            Place::Register(register) => {
                self.note_read(register);
                return Operand::Reg(register);
            }
            Place::Visited(slot) => Op::Visited(into, slot),
            Place::Outer { hops: 0, slot } => Op::Nearest(into, slot),
            Place::Outer { hops, slot } => Op::Outer { into, hops, slot },
            Place::Global(index) => Op::Global(into, index),
            Place::Unforeseen(holder, name) => Op::Unforeseen(into, holder, name),
        };
        self.emit(op);
        Operand::Reg(into)
    }

    /// Plans code that may not run, so what it defines can't be relied on afterwards.
    pub(super) fn optionally<T>(&mut self, plan: impl FnOnce(&mut Self) -> T) -> T {
        let bound = self.bound;
        let result = plan(self);
        self.bound = bound;
        result
    }
}
