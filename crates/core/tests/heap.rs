//! The heap. Lists and dicts share storage between versions, so each version is checked against a copy.

use cellisp_core::heap::{Heap, Items, Key, Table, Value};

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }
}

/// Mostly the newest version, as programs do, but now and then any older one.
fn pick<T: Clone>(random: &mut Random, versions: &[T]) -> T {
    versions[if random.below(6) > 0 { versions.len() - 1 } else { random.below(versions.len()) }].clone()
}

#[test]
fn every_version_of_a_list_keeps_its_items() {
    for seed in 0..60 {
        let (mut random, mut heap) = (Random(1 + seed), Heap::default());
        let mut versions = vec![(heap.list(&[]), Vec::new())];
        for _ in 0..400 {
            let (list, mut model) = pick(&mut random, &versions);
            let kinds =
                [Value::Int(random.below(256) as i64), Value::Int(70_000), Value::Int(-1), Value::float(0.5)];
            let (item, index) = (kinds[random.below(1 + seed as usize % 4)], random.below(model.len() + 1));
            let newer = match random.below(12) {
                0..4 => (heap.list_push(list, item), model.push(item)).0,
                4..8 if index < model.len() => {
                    (heap.list_set(list, index, item).unwrap(), model[index] = item).0
                }
                8 => (heap.list_append(list, &Items::new(&[item; 7])), model.extend([item; 7])).0,
                10 => {
                    let front = vec![item; random.below(11)];
                    (heap.list_prepend(&Items::new(&front), list), model = [front, model].concat()).0
                }
                9 if model.len() > 2 => {
                    let (from, len) = (random.below(2), model.len() - 2);
                    (heap.list_slice(list, from, len).unwrap(), model = model[from..from + len].to_vec()).0
                }
                _ => (list, assert_eq!(heap.list_get(list, index), model.get(index).copied())).0,
            };
            versions.push((newer, model));
            versions.retain(|_| random.below(100) > 0);
            versions.extend(versions.is_empty().then(|| (heap.list(&[]), Vec::new())));
            heap.collect(versions.iter().map(|&(list, _)| Value::List(list)), 0);
        }
        for (list, model) in versions {
            assert_eq!(*heap.list_values(list), model, "seed {seed}");
        }
    }
}

#[test]
fn every_version_of_a_dict_keeps_its_entries_in_order() {
    for seed in 0..60 {
        let (mut random, mut heap) = (Random(1 + seed), Heap::default());
        let keys: Vec<_> = (0..3 + seed)
            .map(|number| {
                let key = if number % 3 == 0 {
                    Value::float(number as f64)
                } else {
                    heap.string(&number.to_string())
                };
                heap.key_from(key).unwrap()
            })
            .collect();
        heap.pinned.extend(keys.iter().copied().map(Key::value));
        let mut versions = vec![(heap.dict(Table::default()), Vec::new())];
        for step in 0..400 {
            let ((dict, mut model), key) = (pick(&mut random, &versions), keys[random.below(keys.len())]);
            let position = model.iter().position(|&(known, _)| known == key);
            assert_eq!(heap.dict_get(dict, key), position.map(|position| model[position].1), "seed {seed}");
            let (other, entries) = pick(&mut random, &versions);
            assert_eq!(heap.current_table(other).len(), entries.len(), "seed {seed}");
            let value = if random.below(3) == 0 { Value::Unbound } else { Value::Int(step) };
            match position {
                Some(position) => model[position].1 = value,
                None => model.push((key, value)),
            }
            model.retain(|&(_, value)| value != Value::Unbound);
            versions.push((heap.dict_put(dict, key, value), model));
            heap.collect(versions.iter().map(|&(dict, _)| Value::Dict(dict)), 0);
        }
        for (dict, model) in versions {
            assert_eq!(heap.dict_table(dict).iter().collect::<Vec<_>>(), model, "seed {seed}");
        }
    }
}

#[test]
fn a_string_is_sliced_by_characters_in_any_order() {
    let (mut random, mut heap, text) = (Random(1), Heap::default(), "aλ☕b🌲é".repeat(20));
    let string = heap.intern(&text);
    for _ in 0..2000 {
        let (start, end) = (random.below(130), random.below(130));
        assert_eq!(heap.slice(string, start, end), text.chars().take(end).skip(start).collect::<String>());
    }
}

#[test]
fn a_value_is_two_words() {
    assert_eq!(size_of::<Option<Value>>(), 16);
}

#[test]
fn a_handle_knows_its_slot_and_never_reaches_a_later_tenant() {
    let mut heap = Heap::default();
    let first: Vec<_> = (0..100).map(|number| heap.cons(Value::Int(number), None)).collect();
    assert!(first.iter().map(|handle| handle.slot()).eq(1..=100));
    assert_eq!(heap.collect([Value::Cells(first[7])].into_iter(), 0).freed, 99);
    let later = heap.cons(Value::None, None);
    assert!((1..=100).contains(&later.slot()) && heap.cells.get(first[later.slot() - 1]).is_none());
    assert_eq!(heap.cells[first[7]].value, Value::Int(7));
}

#[test]
fn the_default_limit_on_memory_fits_in_an_address() {
    let limits = [32, 64].map(cellisp_core::heap::default_max_megabytes);
    assert_eq!(limits, [2048, 4096]);
    assert!(u32::try_from(limits[0] << 20).is_ok());
}

/// Counts bytes allocated, not time.
fn work(heap: &mut Heap, act: impl FnOnce(&mut Heap)) -> usize {
    heap.restart_meter(u64::MAX);
    act(heap);
    heap.work_of_step()
}

#[test]
fn trying_changes_on_one_version_copies_it_only_now_and_then() {
    const SIZE: usize = 4000;
    let mut heap = Heap::default();
    let list = heap.list(&[Value::None; SIZE]);
    let keys: Vec<Key> = (0..2 * SIZE).map(|n| heap.key_from(Value::float(n as f64)).unwrap()).collect();
    let empty = heap.dict(Table::default());
    let dict = keys[..SIZE].iter().fold(empty, |dict, &key| heap.dict_put(dict, key, Value::None));
    let costs = [
        work(&mut heap, |heap| (0..SIZE).for_each(|_| _ = heap.dict_put(empty, keys[0], Value::True))),
        work(&mut heap, |heap| (0..SIZE).for_each(|at| _ = heap.list_set(list, at, Value::True))),
        work(&mut heap, |heap| (0..SIZE).for_each(|_| _ = heap.list_push(list, Value::True))),
        work(&mut heap, |heap| {
            keys[SIZE..].iter().for_each(|&key| _ = heap.dict_put(dict, key, Value::True))
        }),
        work(&mut heap, |heap| {
            _ = (0..SIZE).fold(list, |list, _| heap.list_prepend(&Items::new(&[Value::True]), list))
        }),
    ];
    assert_eq!(heap.current_table(empty).entry(0), None, "additions that were undone must not pile up");
    assert!(costs.iter().all(|&bytes| bytes < SIZE * 1000), "{costs:?}");
}

#[test]
fn a_string_that_grows_is_not_copied_and_stays_the_one_string_of_its_text() {
    let (mut heap, mut text) = (Heap::default(), String::new());
    let mut versions = vec![heap.intern("")];
    let pieces = || (0..3000).map(|n| format!("{n}é"));
    let bytes = work(&mut heap, |heap| {
        pieces().for_each(|piece| {
            versions.push(heap.surround("", versions[versions.len() - 1], &piece).unwrap())
        });
    });
    assert!(bytes < 3000 * 200, "{bytes}");
    heap.collect(versions.iter().step_by(2).copied().map(Value::Str), 0);
    for (piece, (index, &version)) in pieces().zip(versions.iter().enumerate()) {
        if index % 50 == 0 {
            assert_eq!((heap.str(version), heap.strings[version].chars), (&*text, text.chars().count()));
            assert_eq!(heap.intern(&text), version);
            // A branch must not disturb the strings that went on from here.
            let branch = heap.surround("", version, "other").unwrap();
            assert_eq!(heap.str(branch), text.clone() + "other");
            let again = heap.surround("", version, &piece).unwrap();
            assert_eq!(again, heap.intern(&(text.clone() + &piece)));
        }
        text += &piece;
    }
}

#[test]
fn every_version_of_a_long_string_keeps_its_text_and_is_stored_once() {
    for seed in 0..40 {
        let (mut random, mut heap) = (Random(1 + seed), Heap::default());
        let first = "abé".repeat(60 + random.below(200));
        let mut versions = vec![(heap.intern(&first), first)];
        for _ in 0..300 {
            let (string, text) = versions[versions.len() - 1 - random.below(versions.len().min(3))].clone();
            let [front, back] = [(); 2].map(|()| ["", "", "a", "b", " ", "é", "\0λx"][random.below(7)]);
            let (start, end) = (random.below(3), text.chars().count().saturating_sub(random.below(3)));
            let (newer, model) = match random.below(2) {
                0 => (heap.surround(front, string, back).unwrap(), [front, &text, back].concat()),
                _ => (heap.substring(string, start, end), text.chars().take(end).skip(start).collect()),
            };
            assert_eq!(
                (heap.intern(&model), heap.strings[newer].chars),
                (newer, model.chars().count()),
                "seed {seed}"
            );
            versions.retain(|_| random.below(50) > 0);
            versions.push((newer, model));
            heap.collect(versions.iter().map(|&(string, _)| Value::Str(string)), 0);
        }
        versions.iter().for_each(|(string, text)| assert_eq!(heap.str(*string), text, "seed {seed}"));
    }
}

#[test]
fn a_string_is_built_backwards_and_used_up_in_linear_work() {
    let mut heap = Heap::default();
    let mut string = heap.intern("");
    let bytes = work(&mut heap, |heap| {
        (0..20_000).for_each(|_| string = heap.surround("ab", string, "").unwrap());
        assert_eq!(heap.str(string), "ab".repeat(20_000));
        (0..20_000).for_each(|_| string = heap.substring(string, 2, usize::MAX));
    });
    assert_eq!(heap.str(string), "");
    assert!(bytes < 40_000 * 200, "{bytes}");
}
