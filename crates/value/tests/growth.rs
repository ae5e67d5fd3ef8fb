//! Containers that grow in place leave every earlier value as it was, and take memory in proportion.

use jsonglot_value::{Heap, Member, Object, Value};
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

    #[test]
    fn objects_never_change(steps in prop::collection::vec((0..5usize, prop::collection::vec(0..400usize, 0..9)), 1..60)) {
        let (heap, keys) = (Heap::default(), (0..400).map(|n| format!("{n:0width$}", width = n % 20)).collect::<Vec<_>>());
        let mut made: Vec<(Object, Vec<(&str, usize)>)> = vec![(Object::EMPTY, Vec::new())];
        for (step, (back, added)) in steps.iter().enumerate() {
            let (object, mut model) = made[made.len().saturating_sub(1 + back / 4)].clone();
            let members: Vec<_> = added.iter().map(|&n| Member::new(&keys[n], Value::count(step))).collect();
            for key in added.iter().map(|&n| keys[n].as_str()) {
                match model.iter_mut().find(|(known, _)| *known == key) {
                    Some(member) => member.1 = step,
                    None => model.push((key, step)),
                }
            }
            made.push((heap.extend(object, &members).unwrap().as_object().unwrap(), model));
        }
        for (object, model) in made {
            let number = |value: Value| value.as_f64().unwrap() as usize;
            prop_assert_eq!(&object.iter().map(|(key, value)| (key, number(value))).collect::<Vec<_>>(), &model);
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
fn the_arena_stops_at_the_memory_limit_in_every_run() {
    let limits = jsonglot_value::Limits::default().memory(1 << 20);
    let mut heap = Heap::new(&limits);
    for _ in 0..3 {
        let made = (0..10_000).take_while(|_| heap.copy(&[0u8; 1000]).is_ok()).count();
        assert!((500..1100).contains(&made), "{made}");
        heap.start(&limits);
    }
}
