//! Generated records, with the values on which SQL and the dialects tend to differ.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::differential::pick;

pub const NUMBERS: &[&str] = &[
    "0",
    "1",
    "2",
    "3",
    "-1",
    "-7",
    "18",
    "0.5",
    "-2.5",
    "0.1",
    "0.30000000000000004",
    "2147483647",
    "1e308",
    "1e-300",
];

#[rustfmt::skip]
pub const TEXTS: &[&str] = &[
    "", "a", "A", "b", "ab", "a%", "%", "_", "a_b", "100%", "O'Neil", "\"q\"", "\\", "a\\%", "?", "$1", "a.", "a,b", " a ",
    "é", "É", "e\u{301}", "ß", "SS", "İ", "\u{212a}", "k", "日本", "😀", "\u{ff5e}", "a😀", "a\u{ff5e}", "'; --", "a\nb",
    "0", "1", "2", "18", "-1", "0.5", " 2 ", "2px", "1e1", "+3", ".5", "1.", "1e", "0x12", "0b11", "0o7", "1e999",
    "12e45678", "\u{a0}3", "-Infinity", "NaN", "true", "false", "null",
];

/// The columns of the typed table. Their names are ones that SQL, or its JSON functions, have a use for.
pub fn columns() -> Value {
    json!({
        "n": {"column": "value", "type": "number"},
        "m": {"column": "select", "type": "number", "null": "missing"},
        "i": {"column": "key", "type": "integer", "null": "never"},
        "id": {"column": "id", "type": "integer"},
        "owner": {"column": "Owner Id", "type": "integer", "null": "never"},
        "s": {"column": "type", "type": "string"},
        "t": {"column": "t\"`'", "type": "string", "null": "missing"},
        "é's": {"column": "é", "type": "string", "null": "never"},
        "b": {"column": "b", "type": "boolean"},
        "c": {"column": "c", "type": "boolean", "null": "missing"},
        "o.x": {"column": "o.x", "type": "number", "null": "missing"},
        "o.y": {"column": "o.y", "type": "integer", "null": "never"},
        "tags": {"column": "json", "type": "array"},
        "xs": {"column": "path", "type": "array", "null": "missing"},
        "items": {"column": "items", "type": "array", "null": "never"},
        "any": {"column": "root", "type": "json", "null": "missing"},
    })
}

fn scalar(rng: &mut Rng, kind: &str) -> Value {
    match kind {
        "number" => pick(rng, NUMBERS).parse().unwrap_or_default(),
        "integer" => json!(pick(rng, &[0, 1, 2, 3, -7, 18, i32::MAX])),
        "string" => json!(pick(rng, TEXTS)),
        "boolean" => json!(rng.bool()),
        _ => Value::Null,
    }
}

fn array(rng: &mut Rng, mut item: impl FnMut(&mut Rng) -> Value) -> Value {
    (0..rng.usize(..4)).map(|_| item(rng)).collect()
}

fn anything(rng: &mut Rng, depth: usize) -> Value {
    match pick(
        rng,
        &["number", "string", "string", "boolean", "null", "array", "object"][..5 + 2 * depth.min(1)],
    ) {
        // To some dialects, an array is true only if something in it is.
        "array" if rng.u8(..3) == 0 => array(rng, |rng| {
            let items = [
                "0",
                "0",
                "[0, [0]]",
                "\"\"",
                "{}",
                "null",
                "false",
                "[]",
                "1e-300",
                r#"{"": 0}"#,
                r#"["0"]"#,
            ];
            pick(rng, &items).parse().unwrap_or_default()
        }),
        "array" => array(rng, |rng| anything(rng, depth - 1)),
        "object" if rng.u8(..4) == 0 => json!({}),
        "object" => json!({pick(rng, &["n", "x", "0"]): anything(rng, depth - 1), "y": 2}),
        kind => scalar(rng, kind),
    }
}

/// A record that fits the [`columns`].
pub fn typed(rng: &mut Rng) -> Value {
    let mut record = json!({});
    for (path, column) in columns().as_object().into_iter().flatten() {
        let tags = |rng: &mut Rng| array(rng, |rng| scalar(rng, "string"));
        let value = match (path.as_str(), column["null"].as_str()) {
            (_, None) if rng.u8(..5) == 0 => Value::Null,
            (_, Some("missing")) if rng.u8(..5) == 0 => continue,
            ("id" | "owner", _) => json!(pick(rng, &[1, 1 << 53, (1 << 53) + 1, (1i64 << 53) + 2])),
            ("tags", _) => tags(rng),
            ("xs", _) => array(rng, |rng| scalar(rng, "number")),
            ("items", _) => array(rng, |rng| match rng.u8(..6) {
                0 => json!({"tags": tags(rng)}),
                1 => json!({"n": null}),
                _ => json!({"n": scalar(rng, "number"), "tags": tags(rng)}),
            }),
            ("any", _) => anything(rng, 2),
            _ => scalar(rng, column["type"].as_str().unwrap_or_default()),
        };
        *path.split('.').fold(&mut record, |part, key| &mut part[key]) = value;
    }
    record
}

/// A typed record in which any part may be missing or of another kind.
pub fn untyped(rng: &mut Rng) -> Value {
    fn spoil(rng: &mut Rng, value: &mut Value) {
        let parts: Vec<_> = match value {
            Value::Object(members) => {
                members.retain(|_, _| rng.u8(..10) > 0);
                members.values_mut().collect()
            }
            Value::Array(items) => items.iter_mut().collect(),
            _ => Vec::new(),
        };
        for part in parts {
            if rng.u8(..3) == 0 { *part = anything(rng, 2) } else { spoil(rng, part) }
        }
    }
    let mut record = typed(rng);
    spoil(rng, &mut record);
    if rng.u8(..30) == 0 { anything(rng, 0) } else { record }
}

/// The value with its keys in the order that `jsonb` keeps them in, which a loop over an object can show.
pub fn as_stored(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(as_stored).collect(),
        Value::Object(members) => {
            let mut members: Vec<_> =
                members.into_iter().map(|(key, value)| (key, as_stored(value))).collect();
            members.sort_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
            Value::Object(Map::from_iter(members))
        }
        scalar => scalar,
    }
}
