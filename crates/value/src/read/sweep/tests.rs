//! A sweep is held to going a token at a time. On a processor that cannot sweep, the tests say that they were skipped.

use std::io::Write;
use std::sync::Once;

use proptest::prelude::*;

use super::*;
use crate::read::{skip, token};
use crate::{Demand, Heap, Style};

const NAMES: [&str; 4] = ["", "a", "name", "é key that is not short"];

/// Whether the processor can sweep. If not, it says so past the test harness, which hides what a passing test prints.
fn can_sweep() -> bool {
    static SAID: Once = Once::new();
    if !is_available() {
        SAID.call_once(|| _ = writeln!(std::io::stderr(), "skipped: the tests of the sweep need AVX-512"));
    }
    is_available()
}

fn space() -> impl Strategy<Value = String> {
    prop_oneof![30 => Just(String::new()), 3 => "[ \n\r\t]{1,3}", 1 => "\n {55,600}"]
}

fn string() -> impl Strategy<Value = String> {
    let text = prop_oneof![
        4 => prop::sample::select(&NAMES[..]).prop_map(String::from),
        1 => Just(r"n\u0061me".into()),
        3 => r#"([a-c{}\[\],: é0]|\\["\\/bnt]|\\u00e9){0,12}"#,
        1 => "[a ]{55,135}|a{500,1100}",
    ];
    text.prop_map(|text| format!("\"{text}\""))
}

/// A valid object.
fn json(space: BoxedStrategy<String>) -> impl Strategy<Value = String> {
    let scalar = prop_oneof![
        4 => string(),
        6 => r"-?(0|[1-9][0-9]{0,9})(\.[0-9]{1,7})?",
        1 => r"-?(0|[1-9][0-9]{0,600})(\.[0-9]{1,3})?([eE][-+]?0?[0-9])?",
        3 => "true|false|null",
    ];
    let padded = move |part: BoxedStrategy<String>| {
        (space.clone(), part, space.clone()).prop_map(|(before, part, after)| before + &part + &after)
    };
    let object = |key, value| {
        prop::collection::vec((key, value).prop_map(|(key, value)| format!("{key}:{value}")), 0..9)
            .prop_map(|members| format!("{{{}}}", members.join(",")))
    };
    let key = padded(string().boxed()).boxed();
    let outer_key = key.clone();
    let value = padded(scalar.boxed()).prop_recursive(4, 40, 6, move |value| {
        let array =
            prop::collection::vec(value.clone(), 0..6).prop_map(|items| format!("[{}]", items.join(",")));
        padded(prop_oneof![array, object(key.clone(), value)].boxed())
    });
    object(outer_key, value.boxed())
}

fn any_json() -> impl Strategy<Value = String> {
    prop_oneof![json(Just(String::new()).boxed()), json(space().boxed())]
}

fn assert_same_verdict(bytes: &[u8], levels: usize) {
    let swept = sweep(bytes, 0, levels, || &Classes::PLAIN, &mut Vec::new());
    assert_eq!(swept.ok(), skip::value(bytes, 0, levels).ok(), "{}", String::from_utf8_lossy(bytes));
}

/// The closing braces of a valid text, and its keys that are among the names.
fn needed_landmarks(text: &str) -> Vec<Landmark> {
    let (mut landmarks, mut at, mut depth) = (Vec::new(), 0, 0);
    while let Some(&first) = text.as_bytes().get(at) {
        let end = if first == b'"' { token::skip_string(text.as_bytes(), at + 1).unwrap() } else { at + 1 };
        let is_name = || NAMES.contains(&serde_json::from_str::<String>(&text[at..end]).unwrap().as_str());
        if first == b'}' || (first == b'"' && token::space(text.as_bytes(), end).1 == b':' && is_name()) {
            landmarks.push(Landmark { at, depth });
        }
        depth = depth + usize::from(matches!(first, b'[' | b'{')) - usize::from(matches!(first, b']' | b'}'));
        at = end;
    }
    landmarks
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(128))]

    #[test]
    fn a_valid_text_is_swept_and_no_landmark_is_missed(text in any_json()) {
        if !can_sweep() {
            return Ok(());
        }
        let (mut classes, mut landmarks, needed) = (Classes::PLAIN, Vec::new(), needed_landmarks(&text));
        NAMES.iter().for_each(|name| classes.add(name));
        let end = sweep(format!("{text}x\"\\q\0]").as_bytes(), 0, 9, || &classes, &mut landmarks);
        landmarks.retain(|landmark| needed.contains(landmark) || text.as_bytes()[landmark.at] != b'"');
        prop_assert_eq!((end, landmarks), (Ok(text.len()), needed));
    }

    #[test]
    fn the_parts_that_are_read_are_those_of_the_whole(text in any_json(), outer in 0..4usize, inner in 0..4usize) {
        let [outer, inner] = [NAMES[outer], NAMES[inner]];
        let demand = Demand::field(outer, Demand::field(inner, Demand::whole()).spread()).normalised();
        let parts = |demand: &Demand| {
            let heap = Heap::default();
            let root = heap.read(&text, demand).unwrap().as_object().unwrap();
            let (mut left, mut parts) = (Vec::from_iter(root.get(outer)), Vec::new());
            while let Some(value) = left.pop() {
                left.extend(value.as_array().unwrap_or_default());
                let part = value.as_object().and_then(|object| object.get(inner));
                parts.push((value.kind(), part.map(|part| heap.json(part, &Style::COMPACT).unwrap())));
            }
            parts
        };
        prop_assert_eq!(parts(&demand), parts(&Demand::whole()));
    }

    #[test]
    fn a_damaged_text_gets_the_verdict_of_its_tokens(
        text in any_json(),
        edits in prop::collection::vec((any::<usize>(), 0..4, prop::sample::select(&b"{}[],:\"\\ \n\x0c\x000-.e1nu"[..])), 24),
        levels in 0..24usize,
    ) {
        for (at, edit, byte) in edits.into_iter().filter(|_| can_sweep()) {
            let (mut bytes, at) = (text.clone().into_bytes(), 1 + at % (text.len() - 1));
            match edit {
                0 => bytes.truncate(at),
                1 => drop(bytes.remove(at)),
                2 => bytes.insert(at, byte),
                _ => bytes[at] = byte,
            }
            assert_same_verdict(&bytes, levels);
        }
    }
}

/// Every short text of these tokens, across the seam between two stretches.
#[test]
fn short_texts_get_the_verdict_of_their_tokens() {
    const TOKENS: [&str; 15] =
        ["{", "}", "[", "]", ",", ":", "\"\"", "\"", " ", "0", "1", "-", ".", "null", "\\"];
    for number in (0..TOKENS.len().pow(4)).filter(|_| can_sweep()) {
        let tokens: String =
            (0..4).map(|place| TOKENS[number / TOKENS.len().pow(place) % TOKENS.len()]).collect();
        let [before, after] = [["[", "]}"], ["{", "}}"], ["", "}"], ["{\"", ":1}}"]][number % 4];
        assert_same_verdict(
            format!("{{\"{}\":{before}{tokens}{after}", "k".repeat(500 + number % 7)).as_bytes(),
            9,
        );
    }
}
