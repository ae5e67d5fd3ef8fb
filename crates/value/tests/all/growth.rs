//! Containers that grow in place leave every earlier value as it was, and take memory in proportion.

use jsonglot_value::{Cause, Heap, Limit, Limits, Member, Object, Value};
use proptest::prelude::*;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Each step takes part of some earlier text, usually the last, and adds to one end or both.
    #[test]
    fn texts_never_change(steps in prop::collection::vec((0..4usize, 0..3usize, "[a-z]{0,90}", "[A-Z]{0,90}"), 1..60)) {
        let heap = Heap::default();
        let mut made = vec![("", String::new())];
        for (back, cut, before, after) in &steps {
            let (text, _) = made[made.len().saturating_sub(1 + back / 2)];
            let parts = [if *cut == 0 { before } else { "" }, &text[..text.len() - usize::from(*cut == 2).min(text.len())], after];
            made.push((heap.concat(parts.into_iter()).unwrap().as_str().unwrap(), parts.concat()));
        }
        for (text, model) in made {
            prop_assert_eq!(text, model);
        }
    }

    /// Each step merges a few members before and after some earlier object, usually the last.
    #[test]
    fn objects_never_change(steps in prop::collection::vec((0..9usize, 0..9usize, prop::collection::vec(0..90usize, 0..6)), 1..120)) {
        let (heap, keys) = (Heap::default(), (0..90).map(|n| format!("{n:0width$}", width = n % 20)).collect::<Vec<_>>());
        let mut made: Vec<(Object, Vec<(&str, usize)>)> = vec![(Object::EMPTY, Vec::new())];
        for (step, (back, cut, added)) in steps.iter().enumerate() {
            let (object, earlier) = made[made.len().saturating_sub(1 + back / 8)].clone();
            let added: Vec<_> = added.iter().zip(10 * step..).map(|(&n, value)| (keys[n].as_str(), value)).collect();
            let (before, after) = added.split_at_checked(*cut).unwrap_or((&[], &added));
            let mut model: Vec<(&str, usize)> = Vec::new();
            for (key, value) in [before, &earlier, after].concat() {
                match model.iter_mut().find(|(known, _)| *known == key) {
                    Some(member) => member.1 = value,
                    None => model.push((key, value)),
                }
            }
            let [before, after] = [before, after].map(|part| part.iter().map(|&(key, n)| Member::new(key, Value::count(n))).collect::<Vec<_>>());
            made.push((heap.merge(&before, object, &after).unwrap().as_object().unwrap(), model));
        }
        for (object, model) in made {
            let number = |value: Value| value.as_f64().unwrap() as usize;
            prop_assert_eq!(&object.iter().map(|(key, value)| (key, number(value))).collect::<Vec<_>>(), &model);
            prop_assert_eq!((object.len(), object.is_empty()), (model.len(), model.is_empty()));
            for key in &keys {
                prop_assert_eq!(object.get(key).map(number), model.iter().find(|(known, _)| known == key).map(|member| member.1));
            }
        }
    }
}

#[test]
fn growing_at_either_end_takes_linear_memory() {
    let (heap, item) = (Heap::default(), [Value::NULL]);
    let mut items: &[Value] = &[];
    for step in 0..50_000 {
        let parts = if step % 3 == 0 { [&item[..], items] } else { [items, &item] };
        items = heap.append(parts.into_iter()).unwrap().as_array().unwrap();
    }
    assert_eq!(items.len(), 50_000);
    assert!(heap.used() < 20 * size_of_val(items), "{} bytes", heap.used());
}

#[test]
fn merging_again_and_again_takes_linear_memory() {
    for width in [20, 1000, 50_000] {
        let (heap, keys) = (Heap::default(), (0..width).map(|n| n.to_string()).collect::<Vec<_>>());
        let mut object = Object::EMPTY;
        for step in 0..50_000 {
            let member = [Member::new(&keys[step % width], Value::NULL)];
            let (before, after) = member.split_at(step % 2);
            object = heap.merge(before, object, after).unwrap().as_object().unwrap();
        }
        assert_eq!(object.members().len(), width);
        assert!(heap.used() < 50_000 * 500, "{} bytes for {width} keys", heap.used());
    }
}

#[test]
fn laying_out_every_revision_stops_at_the_memory_limit() {
    let heap = Heap::new(&Limits::default().memory(4 << 20));
    let keys: Vec<_> = (0..2000).map(|n| n.to_string()).collect();
    let mut made = vec![Object::EMPTY];
    for key in &keys {
        let merged = heap.merge(&[], made[made.len() - 1], &[Member::new(key, Value::NULL)]);
        made.push(merged.unwrap().as_object().unwrap());
    }
    let stop = made.iter().try_for_each(|object| heap.charge(object.members().len())).unwrap_err();
    assert_eq!(heap.fault(stop).cause, Cause::Limit(Limit::Memory));
    assert!(heap.used() < 5 << 20, "{} bytes", heap.used());
}

#[test]
fn the_arena_stops_at_the_memory_limit_in_every_run() {
    let limits = Limits::default().memory(1 << 20);
    let mut heap = Heap::new(&limits);
    for _ in 0..3 {
        let made = (0..10_000).take_while(|_| heap.copy(&[0u8; 1000]).is_ok()).count();
        assert!((500..1100).contains(&made), "{made}");
        heap.start(&limits);
    }
}
