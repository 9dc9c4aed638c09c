//! The text of the prologues in this folder, embedded at build time.

pub const CELL: &str = include_str!("prologue.cell");

/// The name and text of each file of Typed Cell's prelude.
pub const TYPED_CELL: &[(&str, &str)] = &[
    ("lib/typed/builtins.cell", include_str!("typed/builtins.cell")),
    ("lib/typed/types.cell", include_str!("typed/types.cell")),
    ("lib/typed/numbers.cell", include_str!("typed/numbers.cell")),
    ("lib/typed/order.cell", include_str!("typed/order.cell")),
    ("lib/typed/sequences.cell", include_str!("typed/sequences.cell")),
    ("lib/typed/sets.cell", include_str!("typed/sets.cell")),
    ("lib/typed/strings.cell", include_str!("typed/strings.cell")),
    ("lib/typed/outcomes.cell", include_str!("typed/outcomes.cell")),
    ("lib/typed/sorting.cell", include_str!("typed/sorting.cell")),
    ("lib/typed/time.cell", include_str!("typed/time.cell")),
    ("lib/typed/utf8.cell", include_str!("typed/utf8.cell")),
];
