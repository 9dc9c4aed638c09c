//! Sets and maps share storage between versions, so each version is checked against a plain copy.

use super::{EMPTY, relation, sequence};
use cellisp_core::heap::{Heap, Value};
use std::collections::BTreeMap;

fn key(heap: &mut Heap, number: i64, is_tuple: bool) -> Value {
    if is_tuple { sequence(heap, &[Value::Int(number), Value::Int(0)]) } else { Value::Int(number) }
}

fn number(heap: &mut Heap, value: Value) -> i64 {
    match value {
        Value::Int(number) => number,
        Value::List(tuple) => heap.list_get(tuple, 0).map(|first| number(heap, first)).unwrap(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_version_keeps_its_rows_in_order() {
    for seed in 0..48_u64 {
        let mut state = seed + 1;
        let mut below = |bound: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % bound
        };
        let (arity, is_tuple, range) = (1 + seed as usize % 2, seed % 4 > 1, [6, 60, 400][seed as usize % 3]);
        let (mut heap, mut versions) = (Heap::default(), vec![(EMPTY, BTreeMap::new())]);
        for step in 0..3000 {
            let at =
                if below(12) > 0 { versions.len() - 1 } else { versions.len().saturating_sub(1 + below(30)) };
            let (value, mut model) = versions[at].clone();
            let (wanted, stored) = (below(range) as i64, if arity == 1 { None } else { Some(step) });
            let key = key(&mut heap, wanted, is_tuple);
            let found = match arity {
                1 => relation::has(&mut heap, value, key).then_some(None),
                _ if below(2) == 0 => {
                    relation::get(&heap, value, key).map(|found| Some(number(&mut heap, found)))
                }
                _ => relation::look_up(&mut heap, value, key).map(|found| Some(number(&mut heap, found))),
            };
            assert_eq!(found, model.get(&wanted).copied(), "seed {seed}, step {step}");

            let row = if below(3) == 0 { &[][..] } else { &[key, Value::Int(step)][..arity] };
            let _ = if row.is_empty() { model.remove(&wanted) } else { model.insert(wanted, stored) };
            versions.push((relation::replace(&mut heap, value, arity, key, row), model));
            if versions.len() > 60 {
                versions.remove(1 + below(30));
            }

            let (value, model) = &versions[below(versions.len())];
            assert_eq!(relation::len(&heap, *value), Some(model.len()));
            if below(400) == 0 {
                relation::flat(&mut heap, *value);
            }
            if below(10) == 0 {
                let cells: Vec<Value> = relation::cells(&heap, *value).iter().collect();
                let expected = model.iter().flat_map(|(&key, &value)| [Some(key), value]).flatten();
                assert!(
                    cells.into_iter().map(|cell| number(&mut heap, cell)).eq(expected),
                    "seed {seed}, step {step}"
                );
            }
            if below(50) == 0 {
                heap.collect(versions.iter().map(|version| version.0), 0);
            }
        }
    }
}

#[test]
fn no_pattern_of_use_copies_a_large_set_at_each_update() {
    const SIZE: i64 = 5000;
    let mut heap = Heap::default();
    let insert = |heap: &mut Heap, set, n| relation::replace(heap, set, 1, Value::Int(n), &[Value::Int(n)]);
    type Use = fn(&mut Heap, Value, Value) -> Value;
    let uses: [(&str, Use); 3] = [
        ("trying and rejecting", |_, old, _| old),
        ("asking the trial for its first", |heap, old, new| relation::first(heap, new).map_or(new, |_| old)),
        ("a queue", |heap, _, new| {
            relation::first(heap, new).map_or(new, |first| relation::replace(heap, new, 1, first, &[]))
        }),
    ];
    for (name, next) in uses {
        let mut set = (0..SIZE).fold(EMPTY, |set, n| insert(&mut heap, set, n));
        heap.restart_meter(u64::MAX);
        for n in SIZE..2 * SIZE {
            let new = insert(&mut heap, set, n);
            set = next(&mut heap, set, new);
        }
        assert!(heap.work_of_step() < SIZE as usize * 5000, "{name}: {}", heap.work_of_step());
    }
}
