//! Reading variables at places worked out beforehand, where the plain rules search by name.

use super::Planner;
use crate::assumptions::Found;
use crate::instruction::{Op, Operand, Place, REGISTERS, Reg};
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

impl Planner<'_> {
    /// Where the code at `node` has a variable, and whether that is in its own scope.
    pub(super) fn place_of(&mut self, name: Label, node: NodeId) -> Option<(Place, bool)> {
        let (depth, slot) = match self.assumptions.find(self.machine, name, node) {
            Found::Slot { depth, slot } => (depth, slot),
            Found::Global => {
                let is_own = self.machine.scope_template(self.machine.code[node].owner).is_none();
                return Some((Place::Global(name.index()), is_own));
            }
            Found::ByName => return None,
        };
        // The parameters of what is being expanded are in no scope.
        let depth = depth.saturating_sub(usize::from(!self.expansions.is_empty()));
        let place = match depth.checked_sub(self.inner_scopes.len()) {
            None => {
                Place::Register(self.register(self.inner_scopes[self.inner_scopes.len() - 1 - depth] + slot))
            }
            Some(0) if self.home.is_resident => Place::Register(self.register(1 + slot)),
            Some(0) => Place::Visited(slot as u32),
            Some(hops) => Place::Outer { hops: hops as u32 - 1, slot: slot as u32 },
        };
        Some((place, depth == 0))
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
