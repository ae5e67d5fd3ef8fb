//! Queries for @jsonquerylang/jsonquery, as text and as JSON.

use fastrand::Rng;
use jsonglot::{Dialect, Layout};
use serde_json::{Value, json};

use super::{Reference, Trial, any_json, pick, record};

pub const REFERENCES: &[Reference] = &[Reference {
    engine: "jsonquery",
    dialect: Dialect::JsonQuery,
    options: &[],
    generate: trial,
    joins: false,
    pairs: &[],
}];

/// What a value is meant to be. One operand in eight is anything instead.
#[derive(Clone, Copy, PartialEq)]
enum Type {
    Any,
    Bool,
    Number,
    Text,
    Numbers,
    Texts,
    Objects,
    Object,
    Record,
}

use Type::*;

/// What a function is given.
#[derive(Clone, Copy)]
enum Operand {
    /// A query of the value that the function is applied to.
    Query(Type),
    /// A query of each item, and the item's type.
    Each(Type, Type),
    /// One of some values, as JSON.
    Written(&'static [&'static str]),
}

use Operand::*;

const PATH: Operand = Written(&[
    r#"["get","n"]"#,
    r#"["get","a","b"]"#,
    r#"["get","a",0]"#,
    r#"["get","s","length"]"#,
    r#"["get",1]"#,
]);
const PATTERN: Operand = Written(&[
    r#""^a""#,
    r#""(a)(b)?""#,
    r#""(?<x>\\w)(?<y>\\d)?""#,
    r#""\\s*""#,
    r#""[A-Z]|é""#,
    r#""(""#,
    "1",
]);
const FLAGS: Operand = Written(&[r#""""#, r#""i""#, r#""mu""#]);
const DIRECTION: Operand = Written(&[r#""asc""#, r#""desc""#, "null"]);
const COUNT: Operand = Written(&["0", "1", "2", "-1", "1.5", r#""2""#, "null"]);
const ENTRY: Operand = Written(&[
    r#"["get"]"#,
    r#"["object",{"key":["get","value"],"value":["get","key"]}]"#,
    r#"["get","value"]"#,
]);

/// A function, what it gives, what it is applied to if that matters, and its operands.
const FUNCTIONS: &[(&str, Type, Option<Type>, &[Operand])] = &[
    ("array", Numbers, None, &[Query(Number), Query(Number)]),
    ("array", Any, None, &[Query(Any), Query(Any)]),
    ("pick", Object, Some(Object), &[PATH, PATH]),
    ("pick", Objects, Some(Objects), &[PATH]),
    ("exists", Bool, Some(Object), &[PATH]),
    ("filter", Numbers, Some(Numbers), &[Each(Bool, Number)]),
    ("filter", Objects, Some(Objects), &[Each(Any, Object)]),
    ("map", Numbers, Some(Objects), &[Each(Number, Object)]),
    ("map", Texts, Some(Texts), &[Each(Text, Text)]),
    ("sort", Texts, Some(Texts), &[]),
    ("sort", Objects, Some(Objects), &[Each(Any, Object), DIRECTION]),
    ("reverse", Numbers, Some(Numbers), &[]),
    ("flatten", Any, Some(Any), &[]),
    ("limit", Objects, Some(Objects), &[COUNT]),
    ("uniq", Numbers, Some(Numbers), &[]),
    ("uniqBy", Objects, Some(Objects), &[Each(Any, Object)]),
    ("groupBy", Object, Some(Objects), &[Each(Any, Object)]),
    ("keyBy", Object, Some(Numbers), &[Each(Number, Number)]),
    ("keys", Texts, Some(Object), &[]),
    ("values", Any, Some(Object), &[]),
    ("mapObject", Object, Some(Object), &[ENTRY]),
    ("mapKeys", Object, Some(Object), &[Each(Any, Text)]),
    ("mapValues", Object, Some(Object), &[Each(Any, Any)]),
    ("size", Number, Some(Texts), &[]),
    ("sum", Number, Some(Numbers), &[]),
    ("prod", Number, Some(Numbers), &[]),
    ("average", Number, Some(Numbers), &[]),
    ("min", Number, Some(Numbers), &[]),
    ("max", Number, Some(Numbers), &[]),
    ("if", Any, None, &[Query(Any), Query(Any), Query(Any)]),
    ("and", Bool, None, &[Query(Bool), Query(Any)]),
    ("or", Bool, None, &[Query(Any), Query(Bool), Query(Bool)]),
    ("not", Bool, None, &[Query(Any)]),
    ("eq", Bool, None, &[Query(Any), Query(Any)]),
    ("ne", Bool, None, &[Query(Numbers), Query(Numbers)]),
    ("gt", Bool, None, &[Query(Number), Query(Number)]),
    ("gte", Bool, None, &[Query(Any), Query(Any)]),
    ("lt", Bool, None, &[Query(Text), Query(Text)]),
    ("lte", Bool, None, &[Query(Bool), Query(Bool)]),
    ("in", Bool, None, &[Query(Number), Query(Numbers)]),
    ("not in", Bool, None, &[Query(Text), Query(Texts)]),
    ("add", Number, None, &[Query(Number), Query(Number)]),
    ("add", Text, None, &[Query(Text), Query(Any)]),
    ("subtract", Number, None, &[Query(Number), Query(Number)]),
    ("multiply", Number, None, &[Query(Number), Query(Number)]),
    ("divide", Number, None, &[Query(Number), Query(Number)]),
    ("mod", Number, None, &[Query(Number), Query(Number)]),
    ("pow", Number, None, &[Query(Number), Written(&["0", "1", "2", "-1", r#""2""#, "null"])]),
    ("abs", Number, None, &[Query(Number)]),
    ("round", Number, None, &[Query(Number)]),
    ("round", Number, None, &[Query(Number), COUNT]),
    ("number", Number, None, &[Query(Any)]),
    ("string", Text, None, &[Query(Any)]),
    ("join", Text, Some(Texts), &[]),
    ("join", Text, Some(Numbers), &[Written(&[r#"", ""#, "1", "null"])]),
    ("split", Texts, None, &[Query(Text)]),
    ("split", Texts, None, &[Query(Text), Query(Text)]),
    ("substring", Text, None, &[Query(Text), Query(Number)]),
    ("substring", Text, None, &[Query(Text), Query(Number), Query(Number)]),
    ("regex", Bool, None, &[Query(Text), PATTERN, FLAGS]),
    ("match", Any, None, &[Query(Text), PATTERN, Written(&[r#""""#, r#""i""#, r#""g""#])]),
    ("matchAll", Any, None, &[Query(Text), PATTERN, FLAGS]),
];

fn trial(rng: &mut Rng) -> Trial {
    if rng.u8(..8) == 0 {
        return Trial { source: format!("({})", run_of_operators(rng, 2)), input: Some(record(rng)) };
    }
    let depth = rng.usize(1..5);
    let query = query(rng, Any, Record, depth);
    // Text that would also parse as JSON is put in parentheses.
    let text = jsonglot_jsonquery::stringify(&query, &Layout::default().with_width(40))
        .map(|text| format!("({text})"));
    let source = text.ok().filter(|_| rng.bool()).unwrap_or_else(|| query.to_string());
    Trial { source, input: Some(if rng.u8(..10) == 0 { any_json(rng, 3) } else { record(rng) }) }
}

/// Text that leaves its grouping to the parser, and may have none.
fn run_of_operators(rng: &mut Rng, depth: usize) -> String {
    const VALUES: &[&str] = &[
        "2", "-1", "0.5e1", "true", r#""a""#, ".n", ".ns", ".o .n", r#"."s""#, "[3, 2]", "{ n: 4 }",
        "get ( )",
    ];
    const SYMBOLS: &[&str] = &[
        "|", " or ", " and ", "==", "!=", "<", ">=", " in ", " not in ", "+", " - ", "-", "*", "/", "%",
        " .n|", ".0 |", " ",
    ];
    let value = |rng: &mut Rng| match rng.u8(..if depth == 0 { 1 } else { 6 }) {
        4 => format!("({})", run_of_operators(rng, depth - 1)),
        5 => format!("{}({})", pick(rng, &["and", "pipe", "array"]), run_of_operators(rng, depth - 1)),
        _ => pick(rng, VALUES).into(),
    };
    (0..rng.u8(1..4)).fold(value(rng), |text, _| text + pick(rng, SYMBOLS) + &value(rng))
}

/// A query that is meant to give one type when it is applied to another.
fn query(rng: &mut Rng, wanted: Type, data: Type, depth: usize) -> Value {
    let wanted = if rng.u8(..8) == 0 { Any } else { wanted };
    let fitting: Vec<_> = FUNCTIONS.iter().filter(|function| wanted == Any || function.1 == wanted).collect();
    if depth == 0 || rng.u8(..5) == 0 {
        return atom(rng, wanted, data);
    }
    if matches!(wanted, Any | Object) && rng.u8(..12) == 0 {
        return json!(["object", {"n": query(rng, Number, data, depth - 1), "1": query(rng, Any, data, depth - 1)}]);
    }
    let &(name, _, subject, operands) = pick(rng, &fitting);
    let mut call = vec![json!(name)];
    call.extend(operands.iter().map(|operand| match *operand {
        Query(wanted) => query(rng, wanted, data, depth - 1),
        Each(wanted, item) => query(rng, wanted, item, depth - 1),
        Written(choices) => serde_json::from_str(pick(rng, choices)).unwrap_or_default(),
    }));
    match subject {
        Some(subject) => json!(["pipe", query(rng, subject, data, depth - 1), call]),
        None => call.into(),
    }
}

fn atom(rng: &mut Rng, wanted: Type, data: Type) -> Value {
    const FIELDS: [(&str, Type); 10] = [
        ("n", Number),
        ("s", Text),
        ("a", Any),
        ("b", Any),
        ("z", Any),
        ("t", Bool),
        ("ns", Numbers),
        ("ss", Texts),
        ("os", Objects),
        ("o", Object),
    ];
    let known = match data {
        Record => &FIELDS[..],
        Object => &FIELDS[..4],
        _ => &[],
    };
    let fields: Vec<_> = known.iter().filter(|field| wanted == Any || field.1 == wanted).collect();
    match wanted {
        _ if !fields.is_empty() && rng.u8(..4) > 0 => json!(["get", pick(rng, &fields).0]),
        _ if (wanted == data || wanted == Any) && rng.bool() => json!(["get"]),
        Bool => json!(rng.bool()),
        Number => json!(pick(rng, &[0.0, 1.0, 2.0, -1.0, 0.5, -2.5, 1.005])),
        Text => json!(pick(rng, &["", "a", ",", " ", "b a1", "12"])),
        Numbers => json!(["array", 3, 1, 3]),
        Texts => json!(["array", "b", "a"]),
        Objects => json!(["array", ["object", {"n": 2}], ["object", {"n": 1, "s": "a"}]]),
        Object | Record => json!(["object", {"s": "a", "2": 1, "n": 1}]),
        Any => pick(
            rng,
            &[
                &json!(null),
                &json!(["array"]),
                &json!(["object", {}]),
                &json!(["get", "a", 0]),
                &json!(["get", "length"]),
            ],
        )
        .clone(),
    }
}
