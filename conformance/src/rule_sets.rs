//! Holding a rule set to a loop over its rules, and making the rules and events for that.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Result, ensure};
use fastrand::Rng;
use jsonglot::internal::cases::Case;
use jsonglot::{Builder, Dialect, Error, Input, Program, RuleSet, Session};
use serde_json::Value;

use crate::differential::pick;

/// Checks each of a set's answers for an event against running the rules one by one, and returns how many matched.
pub fn check(set: &RuleSet, rules: &[(String, Program)], event: Input<'_>) -> Result<usize> {
    let (mut session, mut names, mut results, mut failed) =
        (Session::new(), Vec::new(), Vec::new(), HashSet::new());
    for (name, program) in rules {
        let result = session.run(program, event).and_then(|output| {
            output.is_truthy()?.then(|| names.push(name.as_str())).map(|()| output.to_value()).transpose()
        });
        match result {
            Ok(result) => results.extend(result.map(|result| (name.as_str(), result))),
            Err(error) => _ = failed.insert((name.as_str(), error.to_string())),
        }
    }
    let describe = |name: &str| {
        rules.iter().find(|(it, _)| it == name).map(|(_, it)| format!("{it:?}")).unwrap_or_default()
    };
    let Ok(matches) = set.matches(event) else {
        ensure!(failed.len() == rules.len(), "only the set cannot read {event:?}");
        return Ok(0);
    };
    let odd = names
        .iter()
        .copied()
        .chain(matches.names())
        .find(|name| names.contains(name) != matches.names().any(|it| it == *name));
    ensure!(
        odd.is_none(),
        "{} on {event:?} matches: {}",
        describe(odd.unwrap_or_default()),
        odd.is_some_and(|it| names.contains(&it))
    );
    ensure!(matches.names().eq(names.iter().copied()), "the order differs on {event:?}");

    let (all, first) = (set.results(event)?, set.first(event)?);
    let expected = || results.iter().map(|(name, result): &(&str, Value)| (*name, result));
    ensure!(all.iter().eq(expected()), "the results differ on {event:?}");
    ensure!(first.iter().eq(expected().take(1)), "the first match differs on {event:?}");
    let is_real = |(name, error): (&str, &Error)| failed.contains(&(name, error.to_string()));
    ensure!(
        matches.failures().chain(all.failures()).all(is_real),
        "a failure is not the rule's own on {event:?}"
    );
    Ok(names.len())
}

/// The different programs of some cases that have no unknown operator, and the different inputs of those cases.
pub fn of_cases<'c>(cases: impl Iterator<Item = &'c Case>) -> (Vec<(String, Program)>, Vec<&'c str>) {
    let (mut rules, mut seen, mut inputs) = (Vec::new(), HashSet::new(), BTreeSet::new());
    let is_known =
        |it: &Program| it.warnings().iter().all(|it| !it.message().starts_with("unknown operator"));
    for case in cases {
        if let Some(program) = case.builder().compile(&case.source).ok().filter(is_known) {
            inputs.extend(case.inputs.iter().map(String::as_str));
            if seen.insert((&case.source, &case.options)) {
                rules.push((format!("{} {}", rules.len(), case.name), program));
            }
        }
    }
    (rules, inputs.into_iter().collect())
}

/// Constants and fields have values that tie, convert into one another, or lie at the edge of an order.
const SCALARS: &[&str] = &[
    "null",
    "true",
    "false",
    "0",
    "1",
    "2",
    "3",
    "-1",
    "2.5",
    "-0.5",
    "12",
    "1e21",
    "9007199254740992",
    "9007199254740993",
    r#""""#,
    r#""0""#,
    r#""1""#,
    r#""2.5""#,
    r#"" 2 ""#,
    r#""12""#,
    r#""true""#,
    r#""null""#,
    r#""a""#,
    r#""A""#,
    r#""ab""#,
    r#""b""#,
    r#""bcdefgh""#,
    r#""a\u0000""#,
    r#""abcdef""#,
    r#""abcdefg""#,
    r#""abcdefgh""#,
    r#""é""#,
    r#""\uffff""#,
    r#""😀""#,
    r#""2024-01-01T00:00:00Z""#,
    r#""2024-01-01T01:00:00+01:00""#,
    r#""9007199254740993""#,
];
/// What only events have.
const ODD: &[&str] =
    &["-0.0", "1e999", r#""\ud800""#, r#""Infinity""#, "[]", "{}", "[1]", r#"["a"]"#, "[[2]]"];
const PATHS: &[&str] = &["a", "a", "b", "b", "c", "o.a", "o.b", "l", "l.a"];
const PATTERNS: &[&str] = &["^a", "^ab?", "^abcdefg", "^1", "^nul", "b", "^a|b", "bc", "ab?c", "fg$", "1"];

/// The JSON text of an event whose fields come in any order, may be missing, and may be of any kind.
pub fn event(rng: &mut Rng) -> String {
    fn value(rng: &mut Rng) -> String {
        let choices = if rng.u8(..12) == 0 { ODD } else { SCALARS };
        pick(rng, choices).into()
    }
    fn object(rng: &mut Rng, mut members: Vec<(&str, String)>) -> String {
        members.retain(|_| rng.u8(..8) > 0);
        rng.shuffle(&mut members);
        format!(
            "{{{}}}",
            members.iter().map(|(key, it)| format!("\"{key}\":{it}")).collect::<Vec<_>>().join(",")
        )
    }
    let inner = |rng: &mut Rng| {
        let members = vec![("a", value(rng)), ("b", value(rng))];
        if rng.u8(..8) == 0 { value(rng) } else { object(rng, members) }
    };
    let item: fn(&mut Rng) -> String = if rng.bool() { inner } else { value };
    let items: Vec<_> = (0..rng.u8(..4)).map(|_| item(rng)).collect();
    let list = if rng.u8(..6) == 0 { inner(rng) } else { format!("[{}]", items.join(",")) };
    let members =
        vec![("a", value(rng)), ("b", value(rng)), ("c", value(rng)), ("o", inner(rng)), ("l", list)];
    if rng.u8(..50) == 0 { value(rng) } else { object(rng, members) }
}

/// How a dialect spells rules. In the templates, `‹f›` is a field, `‹p›` a dotted path, `‹k›` a scalar, `‹o›` a
/// comparison, `‹r›` a pattern and `‹t›` a test.
struct Grammar {
    dialect: Dialect,
    field: fn(&str) -> String,
    comparisons: &'static [&'static str],
    tests: &'static [&'static str],
    junctions: &'static [&'static str],
}

const GRAMMARS: [Grammar; 5] = [
    Grammar {
        dialect: Dialect::JsonLogic,
        field: |path| format!(r#"{{"var":"{path}"}}"#),
        comparisons: &["==", "==", "!=", "===", "!==", "<", "<=", ">", ">="],
        tests: &[
            r#"{"‹o›":[‹f›,‹k›]}"#,
            r#"{"‹o›":[‹f›,‹k›]}"#,
            r#"{"‹o›":[‹k›,‹f›]}"#,
            r#"{"<=":[‹k›,‹f›,‹k›]}"#,
            r#"{"in":[‹f›,[‹k›,‹k›,‹k›]]}"#,
            r#"{"in":[‹k›,‹f›]}"#,
            r#"{"in":[‹f›,‹k›]}"#,
            "‹f›",
            r#"{"starts_with":[‹f›,‹k›]}"#,
            r#"{"ends_with":[‹f›,‹k›]}"#,
            r#"{"some":[‹f›,{"in":[‹k›,{"var":""}]}]}"#,
            r#"{"missing":["‹p›","‹p›"]}"#,
            r#"{"‹o›":[{"var":["‹p›",‹k›]},‹k›]}"#,
            r#"{"‹o›":[‹f›,‹f›]}"#,
            r#"{"some":[{"var":"l"},{"‹o›":[{"var":""},‹k›]}]}"#,
            r#"{"some":[{"var":"l"},‹t›]}"#,
            r#"{"none":[‹f›,‹t›]}"#,
            r#"{"‹o›":[{"+":[‹f›,1]},‹k›]}"#,
            r#"{"‹o›":[{"substr":[‹f›,0,2]},‹k›]}"#,
            "‹k›",
        ],
        junctions: &[
            r#"{"and":[‹t›,‹t›]}"#,
            r#"{"and":[‹t›,‹t›,‹t›]}"#,
            r#"{"or":[‹t›,‹t›,‹t›]}"#,
            r#"{"!":[‹t›]}"#,
            r#"{"!!":[‹t›]}"#,
            r#"{"if":[‹t›,‹t›,‹t›,‹k›,‹t›]}"#,
            r#"{"try":[‹t›,‹k›]}"#,
        ],
    },
    Grammar {
        dialect: Dialect::JsonQuery,
        field: |path| format!(".{path}"),
        comparisons: &["==", "==", "!=", "<", "<=", ">", ">="],
        tests: &[
            "(‹f› ‹o› ‹k›)",
            "(‹f› ‹o› ‹k›)",
            "(‹k› ‹o› ‹f›)",
            "(‹f› in [‹k›, ‹k›, ‹k›])",
            "(‹f› not in [‹k›, ‹k›])",
            "(‹k› in ‹f›)",
            "‹f›",
            "exists(‹f›)",
            r#"regex(‹f›, "‹r›")"#,
            "(size(‹f›) ‹o› ‹k›)",
            "(‹f› ‹o› ‹f›)",
            "(.o | ‹t›)",
        ],
        junctions: &[
            "(‹t› and ‹t›)",
            "(‹t› and ‹t› and ‹t›)",
            "(‹t› or ‹t› or ‹t›)",
            "not(‹t›)",
            "if(‹t›, ‹t›, ‹t›)",
        ],
    },
    Grammar {
        dialect: Dialect::JsonExpr,
        field: |path| format!(r#"{{"$get":"{path}"}}"#),
        comparisons: &["$eq", "$eq", "$ne", "$lt", "$lte", "$gt", "$gte"],
        tests: &[
            r#"{"‹o›":[‹f›,‹k›]}"#,
            r#"{"‹o›":[‹k›,‹f›]}"#,
            r#"{"$matchesAll":{"‹p›":{"‹o›":‹k›},"c":‹k›}}"#,
            r#"{"$pipe":[‹f›,{"$in":[‹k›,‹k›,‹k›]}]}"#,
            r#"{"$pipe":[‹f›,{"$between":{"min":‹k›,"max":‹k›}}]}"#,
            r#"{"$pipe":[‹f›,{"$matchesRegex":"‹r›"}]}"#,
            r#"{"$exists":"‹p›"}"#,
            "‹f›",
            r#"{"$pipe":[‹f›,{"$isEmpty":true}]}"#,
            r#"{"$pipe":[{"$get":"l"},{"$any":{"‹o›":‹k›}}]}"#,
            r#"{"$pipe":[‹f›,{"$any":‹t›}]}"#,
        ],
        junctions: &[
            r#"{"$and":[‹t›,‹t›]}"#,
            r#"{"$and":[‹t›,‹t›,‹t›]}"#,
            r#"{"$or":[‹t›,‹t›,‹t›]}"#,
            r#"{"$not":‹t›}"#,
            r#"{"$if":{"if":‹t›,"then":‹t›,"else":‹t›}}"#,
        ],
    },
    Grammar {
        dialect: Dialect::Computo,
        field: |path| format!(r#"["$input","/{}"]"#, path.replace('.', "/")),
        comparisons: &["==", "==", "!=", "<", "<=", ">", ">="],
        tests: &[
            r#"["‹o›",‹f›,‹k›]"#,
            r#"["‹o›",‹k›,‹f›]"#,
            r#"["<",0,‹f›,‹k›]"#,
            "‹f›",
            r#"["‹o›",["+",‹f›,1],‹k›]"#,
        ],
        junctions: &[
            r#"["and",‹t›,‹t›]"#,
            r#"["or",‹t›,‹t›,‹t›]"#,
            r#"["not",‹t›]"#,
            r#"["if",‹t›,‹t›,‹t›]"#,
            r#"["let",[["x",‹t›]],["if",‹t›,["$","/x"],‹t›]]"#,
        ],
    },
    Grammar {
        dialect: Dialect::Jsonata,
        field: |path| path.into(),
        comparisons: &["=", "=", "!=", "<", "<=", ">", ">="],
        tests: &[
            "(‹f› ‹o› ‹k›)",
            "(‹f› ‹o› ‹k›)",
            "(‹k› ‹o› ‹f›)",
            "(‹f› in [‹k›, ‹k›, ‹k›])",
            "(‹k› in ‹f›)",
            "(‹f› in ‹k›)",
            "‹f›",
            "$exists(‹f›)",
            "$contains(‹f›, /‹r›/)",
            "$contains(‹f›, ‹k›)",
            "($lowercase(‹f›) ‹o› ‹k›)",
            "($count(‹f›) ‹o› ‹k›)",
            "l[‹t›]",
            "(‹f› ‹o› $v)",
            "($string(‹f›) ‹o› ‹k›)",
            "($x := ‹f›; ‹t› and $x ‹o› ‹k›)",
            "($x := ‹f›; $x & $x ‹o› ‹k›)",
            "$",
        ],
        junctions: &[
            "(‹t› and ‹t›)",
            "(‹t› and ‹t› and ‹t›)",
            "(‹t› or ‹t› or ‹t›)",
            "$not(‹t›)",
            "$boolean(‹t›)",
            "(‹t› ? ‹t› : ‹t›)",
            "(‹t› ? ‹f›)",
            "[‹t›, ‹t›]",
            "(‹t› ?? ‹t›)",
        ],
    },
];

impl Grammar {
    fn test(&self, rng: &mut Rng, depth: usize) -> String {
        let choices = if depth > 0 && rng.u8(..4) > 0 { self.junctions } else { self.tests };
        let mut parts = pick(rng, choices).split(['‹', '›']);
        let mut source = String::from(parts.next().unwrap_or_default());
        while let Some((hole, text)) = parts.next().zip(parts.next()) {
            source += &match hole {
                "f" => (self.field)(pick(rng, PATHS)),
                "p" => pick(rng, PATHS).into(),
                "k" => pick(rng, SCALARS).into(),
                "o" => pick(rng, self.comparisons).into(),
                "r" => pick(rng, PATTERNS).into(),
                _ => self.test(rng, depth.saturating_sub(1)),
            };
            source += text;
        }
        source
    }
}

/// A rule in any dialect, about the fields of an [`event`].
pub fn rule(rng: &mut Rng, configure: impl FnOnce(Builder) -> Builder) -> Result<Program, Error> {
    let (grammar, depth) = (&GRAMMARS[rng.usize(..GRAMMARS.len())], rng.usize(..4));
    let builder = match grammar.dialect {
        Dialect::JsonLogic => grammar.dialect.builder().option("classic", rng.bool()),
        Dialect::JsonQuery => grammar.dialect.builder().option("syntax", "text"),
        dialect => dialect.builder().variable("v", &rng.u8(..3).into()),
    };
    configure(builder).compile(&grammar.test(rng, depth))
}
