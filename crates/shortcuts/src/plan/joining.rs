//! Letting an instruction do the work of those after it too, and skip them.
//!
//! They stay where they are, for when it meets an uncommon case or something jumps to them.

use crate::instruction::{Binary, Chain, Op, Reg};

pub(super) fn join(code: &mut [Op]) {
    let mut rest = code;
    while let [first, later @ ..] = rest {
        join_parts(first, later).or_else(|| join_columns(first, later));
        rest = later;
    }
}

fn join_parts(first: &mut Op, later: &[Op]) -> Option<()> {
    let ((is_car, into, list), (next_is_car, next_into, from)) = (part(first)?, part(later.first()?)?);
    let make = if next_is_car { Op::ThenCar } else { Op::ThenCdr };
    (from == into).then(|| *first = make(Chain { is_car, into, list, next_into }))
}

fn join_columns(first: &mut Op, later: &[Op]) -> Option<()> {
    let &mut Op::InnerItem(Binary(mut into, list, index), ref mut columns, _) = first else { return None };
    for (offset, op) in later.iter().enumerate().take(columns.next_into.len()) {
        let &Op::InnerItem(Binary(next, same_list, same_index), its, _) = op else { return None };
        let is_next_column =
            usize::from(its.column) == usize::from(columns.column) + offset + 1 && its.count == columns.count;
        (is_next_column && (same_list, same_index) == (list, index) && into != list && into != index)
            .then_some(())?;
        (columns.next_into[offset], into) = (Some(next), next);
    }
    Some(())
}

/// For a `Car` or a `Cdr`: whether it is the first, and its registers.
fn part(op: &Op) -> Option<(bool, Reg, Reg)> {
    match *op {
        Op::Car(into, list) => Some((true, into, list)),
        Op::Cdr(into, list) => Some((false, into, list)),
        _ => None,
    }
}
