//! Joins, invariants and updates in loops, on tables whose keys are of mixed kinds, repeated or missing. In the
//! grammars, a capital in angle brackets stands for one of its choices, which stand between `¦`.

use fastrand::Rng;
use jsonglot::Dialect;

use super::{Trial, pick};

type Grammar = &'static [(char, &'static str)];

/// `$o` is a row of `os`, and `$c` or the context one of `cs`.
const JSONATA: Grammar = &[
    (
        'X',
        "os.($o := $; [<J>])¦os.($o := $; {'r': <J>})¦$map(os, function($o) { [<J>] })¦($f := function($o) { <J> }; os.[$f($)])\
         ¦os@$o.cs@$c[<D>].[$o.n, $c.n]¦os@$o.cs@$c[<D>][<D>].($o.n * 100 + $c.n)¦os@$o.cs#$i[<C>].[$i, n]\
         ¦os@$o.(cs[n > 1])@$c[<D>].$c.n¦os[k in <M>].n¦os[<M> in ks].n\
         ¦($f := function($l, $o) { $l[<C>].n }; os.[$f($$.cs, $), $f($$.os, $)])\
         ¦($t := 1; $f := function($o) { $$.cs[j = $t and <C>].n }; $a := os.$f($); $t := 2; [$a, os.$f($)])\
         ¦($l := os.(<I>); [$l[0] in $l[1], $l[0] = $l[1], $l])¦os.[n, <I>]¦os.$lookup($$.cs{$string(j): n}, $string(j))\
         ¦$reduce(os, function($a, $o) { <U> }, {'l': [], 'm': {'n': 0}})\
         ¦($f := function($a, $i) { ($o := os[$i]; $exists($o) ? $f(<U>, $i + 1) : $a) }; $f({'m': {}}, 0))\
         ¦os.($o := $; $g := function($n) { $n < 1 ? <J> : $g($n - 1) }; function() { [$g(2)] }).$()",
    ),
    (
        'J',
        "<L>[<C>].n¦<L>[<C>].n¦<L>[<C>][0].n¦<L>[<C>][<C>].n¦$count(<L>[<C>])¦$filter(<L>, function($c) { <D> }).n\
         ¦$filter(<L>, function($c, $i) { $i = $o.j or <D> }).n¦<L>.(<C> ? n)¦<L>#$i[<C>].$i",
    ),
    ('L', "$$.cs¦$$.cs¦$$.cs¦$$.cs[j = 1]¦$$.cs.{'k': k, 'j': j, 'n': n, 'ks': ks}¦$$.cs^(>n)"),
    (
        'C',
        "<E>¦<E>¦<E> and <G>¦<G> and <E>¦<E> and <E>¦(<E> or <E>)¦(<E> or <G>)¦<G> and (<E> or <E>) and <E>¦$not(k != <P>)",
    ),
    ('E', "<K> = <P>¦<K> = <P>¦<P> = <K>¦<K> in $o.ks¦<P> in ks"),
    ('K', "k¦k¦k¦j¦$string(k)¦k + 1¦k & j¦[k, j]¦$lookup($, $$.field)¦$number(k)"),
    ('P', "$o.k¦$o.k¦$o.k¦$o.j¦$string($o.k)¦$o.k + 1¦$o.k & $o.j¦[$o.k, $o.j]"),
    (
        'G',
        "n > 2¦k > 1¦k > $o.k¦j < $o.j¦j != $o.j¦$o.j = 1¦$o.k > 1¦k¦n + $o.n > 9¦$assert(n != 7, 'seven') != 1",
    ),
    (
        'D',
        "$c.k = $o.k¦$o.k = $c.k¦$c.k = $o.k and $c.j = $o.j¦$c.k > 1 and $c.j = $o.j¦$c.j in $o.ks¦$c.k <= $o.k¦$c.k + 1 = $o.j",
    ),
    ('M', "$$.cs.k¦$$.cs[j = 1].k¦$$.cs.ks¦$$.cs[0].k"),
    ('I', "$$.cs{$string(j): n}¦$sum($$.cs.k)¦$$.cs[j = 2].{'n': n}¦$distinct($$.cs.j)¦{'a': $count($$.cs)}"),
    (
        'U',
        "$a ~> |$|{'l': $append(l, {'k': $o.k})}|¦$a ~> |m|{$string($o.n): $o.k, 'n': n + 1 / 3}|¦$a ~> |$|{'o': $o}, 'm'|\
         ¦$a ~> |l[j = $o.j]|{'n': n + 1}| ~> |$|{'l': [l, $o, $o]}|¦$a ~> |**[n]|{'n': n + $o.n}| ~> |$|{'x': [$o, m]}|\
         ¦$merge([$a, {$string($o.n): [$o.k, $count($keys($a))]}])¦{'s': $a.s & $o.k, 'l': [$a.l, $eval('[$o.n, \"n' & $o.n & '\"]')]}\
         ¦$a ~> |*|{'k': $o.k}, ['n']|",
    ),
];

const JSONLOGIC: Grammar = &[
    (
        'X',
        r#"{"map":[{"var":"os"},<J>]}¦{"map":[{"var":"os"},<J>]}¦{"map":[{"var":"os"},{"try":[<J>,"failed"]}]}
         ¦{"filter":[{"var":"os"},{"in":[{"var":"k"},{"map":[{"val":[[2],"cs"]},{"var":"k"}]}]}]}
         ¦{"reduce":[{"var":"os"},{"merge":[{"var":"accumulator"},[{"cat":[{"var":"current.n"},"x"]}]]},[]]}"#,
    ),
    (
        'J',
        r#"{"filter":[<L>,<C>]}¦{"filter":[<L>,<C>]}¦{"some":[<L>,<C>]}¦{"none":[<L>,<C>]}¦{"all":[<L>,{"<N>":[<K>,<P>]}]}"#,
    ),
    ('L', r#"{"val":[[2],"cs"]}¦{"val":[[2],"cs"]}¦{"filter":[{"val":[[2],"cs"]},{"var":"j"}]}"#),
    (
        'C',
        r#"<E>¦<E>¦{"and":[<E>,<G>]}¦{"and":[<G>,<E>]}¦{"and":[<E>,<E>]}¦{"or":[<E>,<E>]}¦{"if":[<G>,<E>,false]}
         ¦{"!":{"<N>":[<K>,<P>]}}"#,
    ),
    (
        'E',
        r#"{"<Q>":[<K>,<P>]}¦{"<Q>":[<P>,<K>]}¦{"<Q>":[<K>,<P>]}¦{"in":[<K>,{"val":[[2],"ks"]}]}¦{"in":[<P>,{"var":"ks"}]}"#,
    ),
    ('Q', "==¦==="),
    ('N', "!=¦!=="),
    ('K', r#"{"var":"k"}¦{"var":"k"}¦{"var":"j"}¦{"cat":[{"var":"j"}]}¦{"+":[{"var":"k"},1]}"#),
    ('P', r#"{"val":[[2],"k"]}¦{"val":[[2],"k"]}¦{"val":[[2],"j"]}¦{"+":[{"val":[[2],"k"]},1]}"#),
    (
        'G',
        r#"{"var":"k"}¦{">":[{"var":"k"},1]}¦{"<":[<K>,<P>]}¦{"val":[[2],"j"]}¦{"!==":[{"var":"j"},{"val":[[2],"j"]}]}"#,
    ),
];

const COMPUTO: Grammar = &[
    (
        'X',
        "map($input/os, (o) => <J>)¦map($input/os, (o) => <J>)¦let f = (o) => <J> in map($input/os, f)\
         ¦reduce($input/os, (a, o) => merge(a, obj(strConcat(\"k\", o/n), <J>)), {})",
    ),
    (
        'J',
        "filter($input/cs, (c) => <C>)¦find($input/cs, (c) => <C>)¦some($input/cs, (c) => <C>)¦every($input/cs, (c) => c/j != o/j)",
    ),
    ('C', "<E>¦<E>¦<E> and <G>¦<G> and <E>¦<E> and <E>¦<E> or <E>"),
    ('E', "c/k == o/k¦o/j == c/j¦c/j + 1 == o/k¦[c/j, c/n] == [o/j, o/n]"),
    ('G', "c/n > 2¦c/k > o/k¦o/j == 1¦c/j != o/j"),
];

/// The keys that a table may have: all alike, nearly so, or anything.
const KEYS: &[&[&str]] = &[
    &["0", "1", "2", "3", "4", "5"],
    &["1", "2", "3", "2.5", "\"1\"", "\"2\"", "\"2.0\"", "null", ""],
    &["\"a\"", "\"b\"", "\"1\"", "\"\"", "null", ""],
    &[
        "0",
        "1",
        "2",
        "\"1\"",
        "\"a\"",
        "\"\"",
        "true",
        "false",
        "null",
        "",
        "[]",
        "[1]",
        "[1,2]",
        "{}",
        "{\"a\":1}",
    ],
];

/// A program and an input, if the dialect can reach one table from a loop over another.
pub fn trial(rng: &mut Rng, dialect: Dialect) -> Option<Trial> {
    let grammar = match dialect {
        Dialect::Jsonata => JSONATA,
        Dialect::JsonLogic => JSONLOGIC,
        Dialect::Computo => COMPUTO,
        _ => return None,
    };
    // Some tables are long enough, and searched often enough, to be indexed without `Limits::eager`.
    let (keys, [orders, customers]) = (pick(rng, KEYS), pick(rng, &[[4, 5], [6, 9], [12, 34]]));
    let input =
        format!(r#"{{"field":"k","os":{},"cs":{}}}"#, table(rng, orders, keys), table(rng, customers, keys));
    Some(Trial { source: expand(rng, grammar, "<X>"), input: Some(input) })
}

fn table(rng: &mut Rng, rows: usize, keys: &[&str]) -> String {
    let row = |n| {
        let some: Vec<_> = (0..rng.u8(..4)).map(|_| pick(rng, keys)).filter(|key| !key.is_empty()).collect();
        let mut members = vec![format!("\"n\":{n}"), format!("\"j\":{}", rng.u8(..4))];
        members.push(format!("\"ks\":[{}]", some.join(",")));
        members.extend(Some(pick(rng, keys)).filter(|key| !key.is_empty()).map(|key| format!("\"k\":{key}")));
        rng.shuffle(&mut members);
        format!("{{{}}}", members.join(","))
    };
    format!("[{}]", (0..rows).map(row).collect::<Vec<_>>().join(","))
}

fn expand(rng: &mut Rng, grammar: Grammar, text: &str) -> String {
    let first = grammar
        .iter()
        .filter_map(|(letter, choices)| Some((text.find(&format!("<{letter}>"))?, choices)))
        .min();
    let Some((at, choices)) = first else { return text.into() };
    let choice = pick(rng, &choices.split('¦').collect::<Vec<_>>()).trim();
    [&text[..at], &expand(rng, grammar, choice), &expand(rng, grammar, &text[at + "<X>".len()..])].concat()
}
