//! Generated programs in the manner of stored rules: tests that guard one another, and lists that may be missing.
//!
//! The programs of [`differential`](crate::differential) range over a whole language, so few of them translate. These
//! keep to what does.

use fastrand::Rng;
use jsonglot::Dialect;
use jsonglot::internal::cases::Case;

use crate::differential::pick;

/// The input of every program.
const RECORD: &str = r#"{"n": 2, "z": 0, "big": 123456789, "s": "ab", "t": true, "ns": [1, 0, 1], "ss": ["a", "a", ""],
    "o": {"n": 1, "s": "a", "ns": [2]}, "os": [{"n": 1, "s": "a", "ns": [1, 2]}, {"n": 0, "s": "b", "ns": []}]}"#;

/// A letter, the choices that end it, and those that go deeper. Choices stand between `¦`, and `‹B›` stands for a
/// condition, `‹N›` for a number, `‹S›` for a string, `‹L›` for a list and `‹X›` for any of those.
type Rule = (&'static str, &'static str, &'static str);

const JSONATA: &[Rule] = &[
    (
        "X",
        "o¦o.n¦null¦s¦ns¦os[n = 1].s",
        "‹B›¦‹B›¦‹N›¦‹S›¦‹L›¦‹L›¦(‹X› ?? ‹X›)¦(‹B› ? ‹X›)¦(‹B› ? ‹X› : ‹X›)\
      ¦{'k': ‹X›}¦($v := ‹X›; [$v, $v])¦($v := ‹X›; $exists($v) ? $v : 0)¦($v := ‹X›; ‹B› ? $v : 1)¦(‹X› ?: ‹X›)\
      ¦(‹L›)[0]¦(‹X›).n¦$lookup(‹X›, 'ns')¦(‹L› ? ‹X› : 0)",
    ),
    (
        "B",
        "t¦n > 1¦$exists(s)¦$exists(o.n)¦s != null¦$exists(os[n = 1])¦os[s = 'b']¦ns",
        "(‹B› and ‹B›)¦(‹B› or ‹B›)¦$not(‹B›)¦$exists(‹X›)¦$exists(‹L›)¦$boolean(‹X›)¦(‹N› > ‹N›)¦(‹X› = ‹X›)¦(‹N› in ‹L›)\
      ¦($exists(s) and $length(s) > 1)¦(ns = null or $count(ns) > 1)¦(o and ‹B›)¦$contains(‹S›, 'a')¦(1 / ‹N› > 0)",
    ),
    (
        "N",
        "n¦z¦0¦-0¦big¦o.n¦ns[0]¦ns[-1]¦987654321",
        "-(‹N›)¦(‹N› + ‹N›)¦(‹N› * ‹N›)¦(‹N› - ‹N›)¦(‹N› / ‹N›)¦$abs(‹N›)\
      ¦$count(‹L›)¦$sum(‹L›)¦$max(‹L›)¦$min([‹N›, ‹N›])¦$length(‹S›)¦(‹N› ?? 0)¦(‹B› ? ‹N› : ‹N›)¦($v := ‹N›; $v * $v)\
      ¦$reduce(‹L›, function($a, $b) { $a * $b }, ‹N›)¦$reduce(‹L›, function($a, $b) { $a + $b }, 0)",
    ),
    (
        "S",
        "s¦o.s¦'a'¦ss[0]",
        "(‹S› & ‹X›)¦$string(‹N›)¦$uppercase(‹S›)¦$join(ss, ‹S›)¦$substring(‹S›, 1)¦(‹S› ?? '')",
    ),
    (
        "L",
        "ns¦ns¦ss¦os¦os.n¦os.ns¦o.ns¦os[n = 1]¦[]",
        "[‹L›]¦[‹L›]¦[‹X›, ‹X›]¦$distinct(‹L›)¦[$distinct(‹L›)]\
      ¦$reverse(‹L›)¦$sort(‹L›)¦$append(‹L›, ‹X›)¦(‹L›)[$ != 0]¦os[‹B›]¦os[‹B›].n¦os.(‹X›)¦(‹L›)[]¦$keys(o)\
      ¦$filter(‹L›, function($v) { $v = ‹N› })¦$map(‹L›, function($v) { $v })¦(‹B› ? ‹L› : ‹X›)¦os^(n).s¦(‹L›)[[0..1]]",
    ),
];

const JSONLOGIC: &[Rule] = &[
    (
        "X",
        r#"{"var": "o"}¦null¦{"var": "s"}¦{"var": "ns"}¦{"var": ["o.n", 7]}"#,
        r#"‹B›¦‹B›¦‹N›¦‹S›¦‹L›¦{"if": [‹B›, ‹X›, ‹X›]}¦{"or": [‹X›, ‹X›]}¦{"and": [‹X›, ‹X›, ‹X›]}¦{"??": [‹X›, ‹X›]}
      ¦{"var": ["s", ‹X›]}"#,
    ),
    (
        "B",
        r#"{"var": "t"}¦{"var": "ns"}¦{"!==": [{"var": "s"}, null]}¦{"exists": "ns"}¦{"!": {"missing": ["s"]}}"#,
        r#"{"and": [‹B›, ‹B›]}¦{"or": [‹B›, ‹B›]}¦{"!": [‹B›]}¦{"!!": [‹X›]}¦{">": [‹N›, ‹N›]}¦{"<": [‹N›, ‹N›, ‹N›]}
      ¦{"===": [‹X›, ‹X›]}¦{"in": [‹N›, ‹L›]}¦{"some": [‹L›, {"var": ""}]}¦{"all": [{"var": "os"}, ‹B›]}
      ¦{"none": [{"var": "os"}, ‹B›]}¦{"and": [{"var": "s"}, {">": [{"length": {"var": "s"}}, 1]}]}"#,
    ),
    (
        "N",
        r#"{"var": "n"}¦{"var": "z"}¦{"var": "big"}¦{"var": "o.n"}¦0¦-0.0¦987654321¦{"var": "ns.0"}"#,
        r#"{"-": [‹N›]}¦{"+": [‹N›, ‹N›]}¦{"*": [‹N›, ‹N›]}¦{"-": [‹N›, ‹N›]}¦{"/": [‹N›, 4]}¦{"abs": [‹N›]}¦{"+": [‹N›]}
      ¦{"max": [‹N›, ‹N›]}¦{"length": [‹L›]}¦{"length": [‹S›]}¦{"%": [‹N›, 10]}
      ¦{"reduce": [‹L›, {"+": [{"var": "accumulator"}, {"var": "current"}]}, ‹N›]}
      ¦{"reduce": [‹L›, {"*": [{"var": "accumulator"}, {"var": "current"}]}, 1]}"#,
    ),
    (
        "S",
        r#"{"var": "s"}¦{"var": "o.s"}¦"a""#,
        r#"{"cat": [‹S›, ‹X›]}¦{"substr": [‹S›, 1]}¦{"or": [‹S›, "b"]}"#,
    ),
    (
        "L",
        r#"{"var": "ns"}¦{"var": "ss"}¦{"var": "o.ns"}¦{"missing": ["n", "o.s"]}"#,
        r#"[‹N›, ‹N›]¦{"merge": [‹L›, ‹X›]}¦{"map": [{"var": "os"}, ‹X›]}¦{"filter": [{"var": "os"}, ‹B›]}
      ¦{"filter": [‹L›, {"var": ""}]}¦{"distinct": [‹L›]}¦{"sort": [‹L›]}"#,
    ),
];

const JSONQUERY: &[Rule] = &[
    (
        "X",
        ".o¦null¦.s¦.ns",
        "‹B›¦‹N›¦‹L›¦if(‹B›, ‹X›, ‹X›)¦(‹X› | [get(), get()])¦({a: ‹X›, b: ‹N›} | {a: [.a, .a], b: .b})",
    ),
    (
        "B",
        ".t¦.ns¦exists(.o.n)¦(.s != null)",
        "(‹B› and ‹B›)¦(‹B› or ‹B›)¦not(‹B›)¦(‹N› > ‹N›)¦(‹X› == ‹X›)¦(‹N› in ‹L›)",
    ),
    (
        "N",
        ".n¦.z¦.big¦-0¦987654321¦.ns.0",
        "(‹N› * ‹N›)¦(‹N› + ‹N›)¦(‹N› - ‹N›)¦(‹N› / ‹N›)¦abs(‹N›)¦(‹L› | size())\
      ¦(‹L› | sum())¦(‹L› | prod())¦(‹L› | min())¦(‹N› | get() * get())¦(‹N› ^ 2)",
    ),
    (
        "L",
        ".ns¦.o.ns¦.ss",
        "[‹N›, ‹N›]¦(.os | map(‹X›))¦(.os | filter(‹B›))¦(‹L› | uniq())¦(‹L› | sort())¦(‹L› | limit(1))\
      ¦(‹L› | reverse())¦(‹L› | if(size() > 1, get(), [0]))",
    ),
];

fn expand(rng: &mut Rng, grammar: &[Rule], letter: &str, depth: usize) -> String {
    let Some((_, ends, deeper)) = grammar.iter().find(|rule| rule.0 == letter) else { return String::new() };
    let choices = if depth == 0 || rng.u8(..5) == 0 { ends } else { deeper };
    let mut parts = pick(rng, &choices.split('¦').collect::<Vec<_>>()).trim().split(['‹', '›']);
    let mut source = String::new();
    while let Some(text) = parts.next() {
        source += text;
        source.extend(parts.next().map(|letter| expand(rng, grammar, letter, depth.saturating_sub(1))));
    }
    source
}

/// A program and its input.
pub fn case(rng: &mut Rng) -> Case {
    let jsonata = (Dialect::Jsonata, JSONATA);
    let (dialect, grammar) =
        pick(rng, &[jsonata, jsonata, (Dialect::JsonLogic, JSONLOGIC), (Dialect::JsonQuery, JSONQUERY)]);
    let (letter, depth) = (pick(rng, &["X", "B", "B", "N", "L"]), rng.usize(1..4));
    let mut case = Case::new(dialect, expand(rng, grammar, letter, depth), [RECORD.into()]);
    case.options.extend((dialect == Dialect::JsonQuery).then(|| ("syntax".into(), "text".into())));
    case
}
