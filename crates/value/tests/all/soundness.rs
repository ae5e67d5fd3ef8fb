//! Safe callers cannot corrupt memory, whatever they do. These tests also run under the address sanitizer.

use std::cell::Cell;

use jsonglot_value::{Constant, Demand, Extent, Heap, Limits, Member, Style, Value};

#[test]
fn an_iterator_that_changes_its_parts_overwrites_nothing() {
    let heap = Heap::default();
    let grown = (0..3)
        .fold("", |text, _| heap.concat([text, &"a".repeat(300)].into_iter()).unwrap().as_str().unwrap());
    // Were it gone through again after it was measured, its second parts would be put where `grown` lies.
    let (other, asked) = ("b".repeat(grown.len()), Cell::new(0));
    let parts = (0..2).map(|part| match (part, asked.replace(asked.get() + 1)) {
        (0, ..4) => grown,
        (0, _) => &other,
        _ => "!",
    });
    let joined = heap.concat(parts).unwrap();
    assert_eq!(grown, "a".repeat(900));
    assert_eq!(joined.as_str().unwrap(), format!("{grown}!"));
}

#[test]
fn an_iterator_that_grows_the_same_array_meanwhile_loses_nothing() {
    let heap = Heap::default();
    let numbers: Vec<_> = (0..40).map(Value::count).collect();
    let append = |items, more| heap.append([items, more].into_iter()).unwrap().as_array().unwrap();
    let grown = append(append(&numbers, &numbers), &numbers);
    let inner = Cell::new(&[][..]);
    let parts = [grown, &numbers[1..2]].into_iter().inspect(|_| inner.set(append(grown, &numbers[2..3])));
    let outer = heap.append(parts).unwrap().as_array().unwrap();
    let ends = [outer, inner.get()].map(|items| (items.len(), items[120].as_f64()));
    assert_eq!(ends, [(121, Some(1.0)), (121, Some(2.0))]);
}

#[test]
fn an_object_is_unharmed_by_later_edits_that_are_gone() {
    let (heap, keys) = (Heap::default(), (0..40).map(|n| format!("a key that is not short {n}")));
    let keys: Vec<_> = keys.collect();
    let mut object = heap.object(&[]).unwrap().as_object().unwrap();
    for key in &keys {
        object = heap.merge(&[], object, &[Member::new(key, Value::NULL)]).unwrap().as_object().unwrap();
    }
    {
        let (other, key) = (Heap::default(), keys[3].clone());
        other.merge(&[], object, &[Member::new(&key, other.text("brief").unwrap())]).unwrap();
    }
    assert!(keys.iter().all(|key| object.get(key).is_some_and(|value| value.is(Value::NULL))));
    assert!(object.iter().map(|(key, _)| key).eq(&keys));
}

#[test]
fn a_constant_outlives_all_that_it_was_made_from() {
    let json = r#"{"a key that is not short":[0.12345678901234567890123,"é\n"],"n":123456789012345678901}"#;
    let constants = {
        let (heap, text) = (Heap::default(), json.to_owned());
        let value = heap.read(&text, &Demand::whole()).unwrap();
        let number = value.as_object().unwrap().get("n").unwrap();
        let [whole, number] = [value, number].map(|value| Constant::copy(value, &heap).unwrap());
        [whole, Constant::read(&text, &Limits::default()).unwrap().0, number]
    };
    let written = |constant: Constant| Heap::default().json(constant.get(), &Style::COMPACT).unwrap();
    let texts = std::thread::spawn(move || constants.map(written)).join().unwrap();
    assert_eq!(texts, [json, json, "123456789012345678901"]);
}

/// Each text has an allocation of exactly its size, so that a sanitizer sees any read beyond it.
#[test]
fn reading_stays_within_a_text_that_ends_anywhere() {
    let json = r#"{"k":"plain text of more than thirty-two bytes, \"quoted\", é\u00e9\ud83d","a key that is not short":
        [12345678901234567890123.5e-3, 7, -0.25, true, {"":null}],"\ud83d":1e999}"#;
    let demands =
        [Demand::whole(), Demand::SURFACE, Demand::field("k", Demand::whole()), Demand::of(Extent::Kept)];
    for end in (0..=json.len()).filter(|&end| json.is_char_boundary(end)) {
        let (heap, text): (_, Box<str>) = (Heap::default(), json[..end].into());
        for demand in &demands {
            let written = heap.read(&text, demand).and_then(|value| heap.json(value, &Style::COMPACT));
            assert_eq!(written.is_ok(), end == json.len(), "{text}");
        }
    }
}
