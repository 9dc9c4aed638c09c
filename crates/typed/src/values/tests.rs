//! Sets and maps share storage between versions, so each version is checked against a plain copy.

use super::codes::Code;
use super::order::{compare, equal};
use super::relation::{Matches, Pattern};
use super::{EMPTY, Sequences, kind, kind_of, relation, sequence, string, symbol, tagged_as};
use cellisp_core::heap::{Heap, Items, Value};
use std::collections::{BTreeMap, BTreeSet};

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
            if arity == 1 && below(1 + seed as usize) == 0 {
                let least = relation::first(&mut heap, *value).map(|least| number(&mut heap, least));
                assert_eq!(least, model.keys().next().copied(), "seed {seed}, step {step}");
            }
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

#[test]
fn a_relation_that_grows_by_pairs_keeps_them_in_order_and_is_not_copied() {
    let (mut heap, mut pairs, mut value) = (Heap::default(), BTreeSet::new(), EMPTY);
    heap.restart_meter(u64::MAX);
    for step in 0..6000_i64 {
        // It is a map at first, and one key comes to have a third of the pairs.
        let (first, second) =
            (if step > 300 && step % 3 == 0 { 7 } else { step * 31 % 401 }, step * 17 % 1009);
        value = relation::with_pair(&mut heap, value, &[Value::Int(first), Value::Int(second)]);
        pairs.insert((first, second));
        let wanted = 8 + step % 400;
        let found = Matches::of(&mut heap, value, &Pattern::new(&[Value::Int(wanted), Value::None])).count();
        assert_eq!(found, pairs.range((wanted, 0)..(wanted + 1, 0)).count(), "step {step}");
    }
    assert!(heap.work_of_step() < 6000 * 5000, "{}", heap.work_of_step());
    assert_eq!((kind_of(&heap, value), relation::len(&heap, value)), (kind::BINARY, Some(pairs.len())));
    assert!(relation::cells(&heap, value).iter().eq(pairs.iter().flat_map(|&(a, b)| [a, b]).map(Value::Int)));
}

/// Sequences around the sizes at which a code stops being exact, each stored in two ways.
fn sequences(heap: &mut Heap) -> Vec<Value> {
    let edges = [
        0,
        1,
        -1,
        126,
        127,
        128,
        255,
        256,
        511,
        2047,
        2048,
        -2048,
        1 << 15,
        1 << 20,
        -(1 << 20),
        1 << 23,
        1 << 48,
        i64::MIN,
    ];
    let mut all = Vec::new();
    for (len, edge) in (0..=10).flat_map(|len| edges.map(|edge| (len, edge))) {
        for at in [0, len / 2] {
            let items: Vec<Value> =
                (0..len).map(|index| Value::Int(if index == at { edge } else { index % 3 })).collect();
            all.extend([sequence(heap, &items), Value::List(heap.list_of(Items::Values(items)))]);
        }
    }
    all
}

#[test]
fn codes_agree_with_equality() {
    let mut heap = Heap::default();
    let mut values = sequences(&mut heap);
    values.extend([0, 1, -1, 1 << 48, i64::MAX, i64::MIN].map(Value::Int));
    let tagged: Vec<Value> = values.iter().step_by(3).map(|&it| tagged_as(&mut heap, "string", it)).collect();
    values.extend(tagged.into_iter().chain([
        string(&mut heap, "\u{1}"),
        symbol(&mut heap, "string"),
        Value::float(1.0),
    ]));
    let codes: Vec<Code> = values.iter().map(|&value| Code::of(&heap, value)).collect();
    for (&a, &code) in values.iter().zip(&codes) {
        for (&b, &other) in values.iter().zip(&codes) {
            assert_eq!(code == other && code.confirms(&heap, || a, b), equal(&heap, a, b));
        }
    }
}

#[test]
fn sorting_by_beginnings_gives_the_one_order() {
    let mut heap = Heap::default();
    let plain = sequences(&mut heap);
    let tagged = plain.iter().map(|&it| tagged_as(&mut heap, "string", it)).collect();
    for mut values in [plain, tagged] {
        let set = relation::new(&mut heap, 1, values.clone());
        values.sort_by(|&a, &b| compare(&heap, a, b));
        values.dedup_by(|a, b| equal(&heap, *a, *b));
        let rows = relation::flat(&mut heap, set);
        assert_eq!(heap.list_len(rows), values.len());
        assert!(heap.list_view(rows).iter().zip(values).all(|(a, b)| equal(&heap, a, b)));
    }
}
