//! What ten times the input costs, for the operations that are easy to make quadratic.

use std::time::Instant;

use anyhow::Result;
use jsonglot::internal::*;
use jsonglot::{Dialect, Input, Session};

const SMALL: usize = 20_000;

/// Each runs on `n` shuffled numbers `xs`, their texts `keys`, and objects `wide` and `other` with those keys.
/// `LIST` stands for the numbers, written out.
const PROGRAMS: [(&str, Dialect, &str); 14] = [
    ("unique", Dialect::JsonQuery, ".xs | uniq() | size()"),
    ("group-by", Dialect::JsonQuery, ".keys | groupBy(get()) | keys() | size()"),
    ("sort numbers", Dialect::JsonQuery, ".xs | sort() | size()"),
    ("sort by comparator", Dialect::Jsonata, "$count($sort(xs, function($a, $b) { $a > $b }))"),
    ("wide look-ups", Dialect::Jsonata, "$sum(keys.$lookup($$.wide, $))"),
    (
        "constant list",
        Dialect::JsonLogic,
        r#"{"length": {"filter": [{"var": "xs"}, {"in": [{"var": ""}, LIST]}]}}"#,
    ),
    ("diff", Dialect::Computo, "count(diff($input/wide, $input/other))"),
    (
        "fold an array",
        Dialect::JsonLogic,
        r#"{"length": {"reduce": [{"var": "xs"}, {"merge": [{"var": "accumulator"}, [{"var": "current"}]]}, []]}}"#,
    ),
    (
        "fold an array, in front",
        Dialect::Jsonata,
        "$count($reduce(xs, function($all, $x) { $append($x, $all) }, []))",
    ),
    (
        "fold a string",
        Dialect::JsonLogic,
        r#"{"length": {"reduce": [{"var": "keys"}, {"cat": [{"var": "accumulator"}, {"var": "current"}]}, ""]}}"#,
    ),
    (
        "fold an object",
        Dialect::Jsonata,
        "$count($keys($reduce(keys, function($all, $key) { $merge([$all, {$key: 1}]) }, {})))",
    ),
    (
        "fold an object",
        Dialect::Computo,
        r#"get(reduce($input/keys, (all, key) => merge(all, obj(key, 1)), {}), "/k1")"#,
    ),
    (
        "fold an object, in front",
        Dialect::Jsonata,
        "$count($keys($reduce(keys, function($all, $key) { $merge([{$key: 1}, $all]) }, {})))",
    ),
    (
        "fold counts by key",
        Dialect::Jsonata,
        "$reduce(xs.$string($floor($ / 4)), function($n, $k) { $merge([$n, {$k: ($lookup($n, $k) ?? 0) + 1}]) }, {}).`1`",
    ),
];

/// Each runs on `n` `orders`, as many `customers` that they refer to, and as many `ids`.
const JOINS: [(&str, Dialect, &str); 9] = [
    (
        "join by a variable",
        Dialect::Jsonata,
        r#"orders.($c := cid; {"id": id, "name": $$.customers[id = $c].name})"#,
    ),
    (
        "join by @",
        Dialect::Jsonata,
        r#"orders@$o.customers@$c[$o.cid = $c.id].{"id": $o.id, "name": $c.name}"#,
    ),
    (
        "join by functions",
        Dialect::Jsonata,
        "$map(orders, function($o) { $filter(customers, function($c) { $c.id = $o.cid })[0].name })",
    ),
    (
        "sum by key",
        Dialect::Jsonata,
        r#"$distinct(orders.sku).($s := $; {"sku": $s, "sum": $sum($$.orders[sku = $s].total)})"#,
    ),
    ("join by a table", Dialect::Jsonata, "orders.$lookup($$.customers{$string(id): name}, $string(cid))"),
    ("membership", Dialect::Jsonata, "orders[cid in $$.ids]"),
    (
        "join",
        Dialect::JsonLogic,
        r#"{"map":[{"var":"orders"},{"filter":[{"val":[[2],"customers"]},{"===":[{"val":"id"},{"val":[[2],"cid"]}]}]}]}"#,
    ),
    ("join", Dialect::Computo, "map($input/orders, (o) => find($input/customers, (c) => c/id == o/cid))"),
    (
        "fold by a transform",
        Dialect::Jsonata,
        r#"$reduce(ids, function($a, $i) { $a ~> |$|{"ids": $append(ids, {"n": $i})}| }, {})"#,
    ),
];

/// The best milliseconds, and the megabytes in the heap.
fn cost(dialect: Dialect, source: &str, count: usize) -> Result<[f64; 2]> {
    let mut numbers: Vec<usize> = (0..count).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut numbers);
    let list =
        |item: fn(usize) -> String| numbers.iter().map(|&number| item(number)).collect::<Vec<_>>().join(",");
    let (xs, keys) = (list(|n| n.to_string()), list(|n| format!("\"k{n}\"")));
    let (wide, other) = (list(|n| format!("\"k{n}\":{n}")), list(|n| format!("\"k{}\":{}", n + 7, n | 1)));
    let input = if JOINS.iter().any(|&(.., join)| join == source) {
        let orders =
            list(|n| format!(r#"{{"id":{n},"cid":{},"sku":"s{}","total":{}}}"#, n ^ 5, n / 2, n % 97));
        let customers = list(|n| format!(r#"{{"id":{},"name":"Customer {n}"}}"#, n ^ 9));
        format!(r#"{{"orders":[{orders}],"customers":[{customers}],"ids":[{xs}]}}"#)
    } else {
        format!(r#"{{"xs":[{xs}],"keys":[{keys}],"wide":{{{wide}}},"other":{{{other}}}}}"#)
    };
    let (program, mut best) =
        (dialect.compile(&source.replace("LIST", &format!("[{xs}]")))?, [f64::INFINITY; 2]);
    for _ in 0..5 {
        let (mut session, began) = (Session::new(), Instant::now());
        let bytes = session.run(&program, Input::Text(&input))?.write_with(|_, heap| Ok(heap.used()))?;
        best = [best[0].min(began.elapsed().as_secs_f64() * 1000.0), bytes as f64 / 1e6];
    }
    Ok(best)
}

pub fn measure() -> Result<()> {
    println!(
        "\ngrowth from {SMALL} items to ten times that\n  {:<36} {:>8} {:>7} {:>8} {:>7}",
        "operation", "ms", "growth", "MB", "growth"
    );
    for (name, dialect, source) in PROGRAMS.into_iter().chain(JOINS) {
        let ([time, memory], [more_time, more_memory]) =
            (cost(dialect, source, SMALL)?, cost(dialect, source, 10 * SMALL)?);
        let name = format!("{name} ({dialect})");
        println!(
            "  {name:<36} {more_time:>8.1} {:>6.1}x {more_memory:>8.1} {:>6.1}x",
            more_time / time,
            more_memory / memory
        );
    }
    Ok(())
}
