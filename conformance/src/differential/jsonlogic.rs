//! Rules for json-logic-js and json-logic-engine.

use fastrand::Rng;
use jsonglot::Dialect;

use super::{Reference, Trial, any_json, pick, record};

pub const REFERENCES: &[Reference] = &[
    Reference {
        engine: "json-logic-js",
        dialect: Dialect::JsonLogic,
        options: &[("classic", "true")],
        generate: |rng| Generator { rng, extended: false }.trial(),
        joins: false,
        pairs: &[],
    },
    Reference {
        engine: "json-logic-engine",
        dialect: Dialect::JsonLogic,
        options: &[],
        generate: |rng| Generator { rng, extended: true }.trial(),
        joins: true,
        pairs: &[],
    },
];

/// What an operand is meant to be. One in eight is anything instead.
#[derive(Clone, Copy, PartialEq)]
enum Type {
    Any,
    Bool,
    Number,
    Text,
    List,
    Path,
}

use Type::*;

/// An operator, what it gives, and its operands.
type Signature = (&'static str, Type, &'static [Type]);

const STANDARD: &[Signature] = &[
    ("if", Any, &[Bool, Any, Any]),
    ("if", Any, &[Any, Any, Any, Any, Any]),
    ("and", Any, &[Any, Any]),
    ("or", Any, &[Any, Any]),
    ("!", Bool, &[Any]),
    ("!!", Bool, &[Any]),
    ("==", Bool, &[Number, Number]),
    ("!=", Bool, &[Text, Text]),
    ("===", Bool, &[Any, Any]),
    ("!==", Bool, &[Any, Any]),
    ("<", Bool, &[Number, Number, Number]),
    ("<=", Bool, &[Text, Text]),
    (">", Bool, &[Number, Number]),
    (">=", Bool, &[Number, Number]),
    ("+", Number, &[Number, Number]),
    ("-", Number, &[Number, Number]),
    ("*", Number, &[Number, Number]),
    ("/", Number, &[Number, Number]),
    ("%", Number, &[Number, Number]),
    ("min", Number, &[Number, Number]),
    ("max", Number, &[Number, Number]),
    ("cat", Text, &[Text, Number]),
    ("substr", Text, &[Text, Number, Number]),
    ("in", Bool, &[Any, List]),
    ("in", Bool, &[Text, Text]),
    ("merge", List, &[List, Any]),
    ("map", List, &[List, Any]),
    ("filter", List, &[List, Bool]),
    ("reduce", Any, &[List, Number, Number]),
    ("all", Bool, &[List, Bool]),
    ("some", Bool, &[List, Bool]),
    ("none", Bool, &[List, Bool]),
    ("var", Any, &[Path, Any]),
    ("missing", List, &[Path, Path]),
    ("missing_some", List, &[Number, List]),
];

const COMMUNITY: &[Signature] = &[
    ("??", Any, &[Any, Any]),
    ("try", Any, &[Any, Any]),
    ("throw", Any, &[Text]),
    ("val", Any, &[Path, Path]),
    ("exists", Bool, &[Path]),
    ("preserve", Any, &[Any]),
];

struct Generator<'r> {
    rng: &'r mut Rng,
    /// Whether the community's operators are used too.
    extended: bool,
}

impl Generator<'_> {
    fn trial(&mut self) -> Trial {
        let depth = self.rng.usize(1..4);
        Trial { source: self.operation(Any, depth), input: Some(record(self.rng)) }
    }

    fn rule(&mut self, wanted: Type, depth: usize) -> String {
        let wanted = if self.rng.u8(..8) == 0 { Any } else { wanted };
        let paths: &[&str] = match wanted {
            Bool => &["t", "n", ""],
            Number => &["n", "o.n", "ns.0", "", "current", "accumulator"],
            Text => &["s", "o.s", "ss.1"],
            List => &["ns", "ss", "os"],
            Any | Path => &["a", "b", "z", "o", "n", "s", "ns", "a.a", "b.0", "q", "0"],
        };
        let path = pick(self.rng, paths);
        match (self.rng.u8(..if depth == 0 { 2 } else { 4 }), wanted) {
            (_, Path) => format!("\"{path}\""),
            (0, _) => format!(r#"{{"var":"{path}"}}"#),
            (1, Bool) => self.rng.bool().to_string(),
            (1, Number) => pick(self.rng, &["0", "1", "2", "-1", "3.5"]).into(),
            (1, Text) => format!("\"{}\"", pick(self.rng, &["", "a", "b", "1", "abc"])),
            (1, List) => format!("[{},{}]", self.rule(Any, depth / 2), self.rule(Number, 0)),
            (1, _) => any_json(self.rng, 0),
            _ => self.operation(wanted, depth),
        }
    }

    fn operation(&mut self, wanted: Type, depth: usize) -> String {
        let known = STANDARD.iter().chain(if self.extended { COMMUNITY } else { &[] });
        let fitting: Vec<_> = known.filter(|(_, gives, _)| wanted == Any || *gives == wanted).collect();
        let &(name, _, operands) = pick(self.rng, &fitting);
        let count = if self.rng.u8(..8) == 0 { self.rng.usize(..5) } else { operands.len() };
        let operands: Vec<_> =
            (0..count).map(|at| self.rule(operands[at % operands.len()], depth - 1)).collect();
        match &operands[..] {
            [only] if self.rng.bool() => format!(r#"{{"{name}":{only}}}"#),
            _ => format!(r#"{{"{name}":[{}]}}"#, operands.join(",")),
        }
    }
}
