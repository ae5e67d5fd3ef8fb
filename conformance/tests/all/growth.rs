//! Joins take steps in proportion to their rows, and a loop's memory follows what is live.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use jsonglot::internal::*;
use jsonglot::{Builder, Dialect, Error, Input, Limits, Program};

const JSONATA_JOINS: &[&str] = &[
    r#"orders.($c := cid; {"id": id, "name": $$.customers[id = $c].name})"#,
    r#"orders@$o.customers@$c[$o.cid = $c.id].{"id": $o.id, "name": $c.name}"#,
    "$map(orders, function($o) { $filter(customers, function($c) { $c.id = $o.cid })[0].name })",
    r#"$distinct(orders.sku).($s := $; {"sku": $s, "sum": $sum($$.orders[sku = $s].total)})"#,
    "orders.$lookup($$.customers{$string(id): name}, $string(cid))",
    "orders[cid in $$.ids].id",
    "orders[$string(cid) in $map($$.ids, $string)].id",
    "orders@$o.$lookup(customers{$string(id): name}, $string($o.cid))",
    "($f := function($list, $k) { $lookup($list{$string(id): name}, $k) }; orders.$f($$.customers, $string(cid)))",
    "orders[$not(cid in $$.customers[active].id)].id",
    "orders[$string(cid) in $keys($$.customers{$string(id): 1})].id",
    "orders@$o.customers[id = $o.cid].name",
    "orders@$o.$$.customers@$c[$c.active = true][$c.id = $o.cid].$c.name",
    "orders@$o.(customers[active])@$c[$c.id = $o.cid and $o.total > 5].$c.name",
    "orders#$i@$o.customers#$j@$c[$c.id = $o.cid].($i + $j)",
    "orders.($o := $; $$.customers[active and $o.cid = id][0].name)",
    "orders.($o := $; $$.customers[active][id = $o.cid][0].name)",
    "orders.($o := $; $$.customers[region = $o.region and id = $o.cid].name)",
    "orders.($o := $; $$.customers[id < $o.total * 1000 and id = $o.cid].name)",
    "orders.($o := $; $$.customers[$o.total > 3 and id = $o.cid].name)",
    "orders.($o := $; $$.customers[$lowercase(name) = 'c' & $o.cid].id)",
    "orders.($o := $; $$.customers[id = $o.cid or id = $o.id].name)",
    "orders.($o := $; $$.customers[id in [$o.cid, $o.id]].name)",
    "orders.($o := $; $$.customers[$o.cid in friends].name)",
    "orders.($o := $; $$.customers[[id, region] = [$o.cid, $o.region]].name)",
    "orders.($o := $; $$.customers[code = $o.code].name)",
    "orders.($o := $; $$.customers.{'k': id, 'v': name}[k = $o.cid].v)",
    "orders.($o := $; $$.customers.(id = $o.cid ? name))",
    "orders.($o := $; $$.*[name = 'C' & $o.cid].id)",
    "orders.($o := $; $count($$.orders[cid = $o.cid]))",
    "customers.($id := id; $exists($$.orders[cid = $id]))",
    "($find := function($k) { customers[id = $k] }; orders.$find(cid).name)",
    "($name := function($k) { $lookup(customers{$string(id): name}, $string($k)) }; orders.$name(cid))",
    "($by := function($list, $field, $k) { $list[$lookup($, $field) = $k].id };
        orders.[$by($$.customers, 'id', cid), $by($$.orders, 'sku', sku)])",
    "($f := function($list, $k) { $list[active][id = $k].name }; orders.$f($$.customers, cid))",
    "($key := function($x) { $string($x) }; orders.($o := $; $$.customers[$key(id) = $key($o.cid)].name))",
    "($up := function($k, $n) { $n = 0 ? $k : $up($all[id = $k].friends[0], $n - 1) }; $all := customers; orders.$up(cid, 2))",
    "($price := function($o) { $o.total }; orders[total = $max($$.orders.$price($))].id)",
    "$reduce(orders, function($sum, $o) { $sum + $count(customers[id = $o.cid]) }, 0)",
    "($ ~> |orders|($c := cid; {'name': $$.customers[id = $c].name})|).orders.name",
    "orders ~> $map(function($o) { $single(customers, function($c) { $c.id = $o.cid }).name })",
    // Folds that search what they have gathered so far.
    "$reduce(orders, function($s, $o) { $o.sku in $s ? $s : $append($s, $o.sku) }, [])",
    "$reduce(orders, function($s, $o) { $o.sku in $s ? $s : $append($o.sku, $s) }, [])",
    "$reduce(orders, function($s, $o) { $o.sku in $s ? $s : [$o.id, $s, $o.sku] }, [])",
    "$reduce(orders, function($s, $o) { $exists($s[sku = $o.sku]) ? $s : $append($s, $o) }, []).id",
    "$reduce(orders, function($s, $o) { $append({'k': $o.sku, 'after': $s[k = $o.sku][0].n, 'n': $o.id}, $s) }, [])",
    "$reduce(orders, function($a, $o) { $o.sku in $a.seen ? $a : {'seen': $append($a.seen, $o.sku)} }, {'seen': []})",
    "($f := function($s, $i) { $i < 0 ? $s : $f(orders[$i].sku in $s ? $s : [$s, orders[$i].sku], $i - 1) };
        $f([], $count(orders) - 1))",
];

const OTHER_JOINS: &[(Dialect, &str)] = &[
    (
        Dialect::JsonLogic,
        r#"{"map":[{"var":"orders"},{"filter":[{"val":[[2],"customers"]},{"===":[{"val":"id"},{"val":[[2],"cid"]}]}]}]}"#,
    ),
    (
        Dialect::JsonLogic,
        r#"{"map":[{"var":"orders"},{"filter":[{"val":[[2],"customers"]},{"==":[{"var":"code"},{"val":[[2],"cid"]}]}]}]}"#,
    ),
    (
        Dialect::JsonLogic,
        r#"{"map":[{"var":"orders"},{"some":[{"val":[[2],"customers"]},{"==":[{"var":"name"},{"val":[[2],"code"]}]}]}]}"#,
    ),
    (
        Dialect::JsonLogic,
        r#"{"filter":[{"var":"orders"},{"none":[{"val":[[2],"customers"]},{"and":[{"var":"active"},{"==":[{"val":[[2],"cid"]},{"var":"id"}]}]}]}]}"#,
    ),
    (
        Dialect::JsonLogic,
        r#"{"filter":[{"var":"orders"},{"all":[{"val":[[2],"ids"]},{"!==":[{"var":""},{"val":[[2],"cid"]}]}]}]}"#,
    ),
    (
        Dialect::JsonLogic,
        r#"{"filter":[{"var":"orders"},{"in":[{"var":"cid"},{"map":[{"val":[[2],"customers"]},{"var":"id"}]}]}]}"#,
    ),
    (Dialect::Computo, "map($input/orders, (o) => find($input/customers, (c) => c/id == o/cid))"),
    (
        Dialect::Computo,
        "filter($input/orders, (o) => some($input/customers, (c) => c/active and o/cid == c/id))",
    ),
    (
        Dialect::Computo,
        "let named = (o) => filter($input/customers, (c) => c/id == o/cid) in map($input/orders, named)",
    ),
    (
        Dialect::JsonLogic,
        r#"{"reduce":[{"var":"orders"},{"if":[{"in":[{"var":"current.sku"},{"var":"accumulator"}]},{"var":"accumulator"},
            {"merge":[{"var":"accumulator"},[{"var":"current.sku"}]]}]},[]]}"#,
    ),
    (
        Dialect::Computo,
        "reduce($input/orders, (s, o) => if some(s, (k) => k == o/sku) then s else cons(o/sku, s), [])",
    ),
    (Dialect::JsonQuery, r#".orders | filter(.cid in var("ids")) | map(.id)"#),
    (Dialect::JsonQuery, r#".orders | filter(.cid not in (var("ids") | map(get() + 1))) | map(.id)"#),
    (Dialect::JsonExpr, r#"{"$pipe":[{"$get":"orders"},{"$filterBy":{"cid":{"$in":{"$var":"ids"}}}}]}"#),
];

/// The result on so many orders and customers. One customer in nine has a null `code`, and one order in seven has none.
fn join(builder: Builder, source: &str, rows: usize) -> Result<String, Error> {
    let (program, input) = with_rows(builder, source, rows)?;
    program.eval_str(&input)
}

fn with_rows(builder: Builder, source: &str, rows: usize) -> Result<(Program, String), Error> {
    let list =
        |row: &dyn Fn(usize) -> String| format!("[{}]", (0..rows).map(row).collect::<Vec<_>>().join(","));
    let orders = list(&|n| {
        let (cid, region, sku) = (n * 7 % rows, n % 3, n / 2);
        let code = if n % 7 == 0 { String::new() } else { format!(r#","code":"{cid}""#) };
        format!(r#"{{"id":{n},"cid":{cid},"region":{region},"sku":"s{sku}","total":{}{code}}}"#, n % 11)
    });
    let customers = list(&|n| {
        let (code, friends) =
            (if n % 9 == 0 { "null".into() } else { format!("\"{n}\"") }, [n / 2, (n + 1) % rows]);
        format!(
            r#"{{"name":"C{n}","id":{n},"region":{},"active":{},"code":{code},"friends":{friends:?}}}"#,
            n % 3,
            n % 4 > 0
        )
    });
    let ids = list(&|n| (2 * n).to_string());
    let program = builder.variable("ids", &(0..rows).map(|n| 2 * n).collect()).compile(source)?;
    Ok((program, format!(r#"{{"orders":{orders},"customers":{customers},"ids":{ids}}}"#)))
}

#[test]
fn joins_take_steps_in_proportion_to_their_rows() {
    // A scan for each row would take tens of millions of steps.
    const ROWS: usize = 3000;
    let limits = Limits::default().steps(1000 * ROWS as u64);
    let joins =
        JSONATA_JOINS.iter().map(|&source| (Dialect::Jsonata, source)).chain(OTHER_JOINS.iter().copied());
    let faults: Vec<_> = joins
        .filter_map(|(dialect, source)| {
            let small = [dialect.builder(), dialect.builder().unoptimised()].map(|it| join(it, source, 60));
            match (small, join(dialect.builder().limits(limits), source, ROWS)) {
                ([Ok(optimised), Ok(plain)], Ok(_)) if optimised == plain && plain.len() > 1 => None,
                (small, large) => Some(format!("{source}: {:?} {:?}", small.map(Result::err), large.err())),
            }
        })
        .collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn explaining_a_join_takes_no_more_than_running_it_and_a_budget() -> Result<(), Error> {
    let limits = Limits::default().steps(4_000_000);
    for (dialect, source) in
        JSONATA_JOINS.iter().map(|&it| (Dialect::Jsonata, it)).chain(OTHER_JOINS.iter().copied())
    {
        let (program, input) = with_rows(dialect.builder().limits(limits), source, 2000)?;
        let explanation = program.explain(Input::Text(&input))?;
        assert!(explanation.error().is_none(), "{source}: {:?}", explanation.error());
        let shown = explanation.to_string();
        assert!(
            shown.lines().count() > 3 && shown.lines().next().is_some_and(|line| line.contains("=>")),
            "{shown}"
        );
    }
    // A loop that went on without being traced is not said to have been skipped, nor is a count given for it.
    let source = "[orders.($o := $; $count($$.customers[id = $o.cid])) ~> $sum, $count(ids[$ < 10])]";
    let (program, input) = with_rows(Dialect::Jsonata.builder().limits(limits), source, 2000)?;
    let shown = program.explain(Input::Text(&input))?.to_string();
    assert!(shown.contains("=> [2000,5]") && !shown.contains("skipped"), "{shown}");
    assert!(shown.contains("#2 ") && shown.contains("too long to trace"), "{shown}");
    Ok(())
}

#[test]
fn effects_happen_as_often_as_they_are_written() -> Result<(), Error> {
    for source in [
        "orders.($o := $; $$.customers[$tick(id) = $o.cid].id)",
        "orders.($o := $; $$.customers[id = $tick($o.cid)].id)",
        "($f := function($x) { $tick($x) }; orders.($o := $; $$.customers[$f(id) = $o.cid].id + $sum($$.ids.$f($))))",
        "orders.($o := $; $$.customers[id = $o.cid + $floor($random())].id)",
    ] {
        let [optimised, plain] =
            [Dialect::Jsonata.builder(), Dialect::Jsonata.builder().unoptimised()].map(|builder| {
                let ticks = Arc::new(AtomicUsize::new(0));
                let (by_function, by_random) = (ticks.clone(), ticks.clone());
                let builder = builder
                    .function("tick", move |arguments| {
                        by_function.fetch_add(1, Ordering::Relaxed);
                        Ok(arguments[0].clone())
                    })
                    .random(move || by_random.fetch_add(1, Ordering::Relaxed) as f64 / 1e9);
                join(builder, source, 40).map(|result| (result, ticks.load(Ordering::Relaxed)))
            });
        assert_eq!(optimised?, plain?, "{source}");
    }
    Ok(())
}

/// Each would take several times the memory if nothing were freed, or many times the steps if nothing were shared.
#[test]
fn memory_follows_what_is_live() -> Result<(), Error> {
    let limits = Limits::default().memory(4 << 20).steps(30_000_000);
    let jsonata = [
        (
            "$count($reduce([1..6000], function($a, $i) { $a ~> |$|{'ids': $append(ids, {'n': $i})}| }, {}).ids)",
            "6000",
        ),
        (
            "$count($keys($reduce([1..3000], function($a, $i) { $a ~> |by.id|{$string($i): $i}| }, {'by': {'id': {}}}).by.id))",
            "3000",
        ),
        ("($big := {'all': [1..20000]}; $count([1..1000].($i := $; $big ~> |$|{'i': $i}|)))", "1000"),
        ("$sum([1..500].($i := $; $count([1..500].{'a': $ + $i})))", "250000"),
        ("$count([1..500][($i := $; $count([$i..3000]) > 2600)])", "400"),
        (
            "($f := function($n, $l) { $n = 0 ? $count($l) : $f($n - 1, $reverse($l)) }; $f(1000, [1..1000]))",
            "1000",
        ),
        (
            "$sum([1..900].($l := [$..2000]; $f := function($n) { $n = 0 ? $l[0] : $f($n - 1) }; $f(1)))",
            "405450",
        ),
        ("$sum([1..5000].$eval('{\"a\": ' & $ & ', \"b\": \"text\"}').a)", "12502500"),
        ("$count([1..300][$eval('$contains(\"a7\", /a' & $ & '/)')])", "1"),
    ];
    let numbers = format!("{:?}", (0..1000).collect::<Vec<_>>());
    let others = [
        (
            Dialect::JsonLogic,
            r#"{"length":{"reduce":[{"var":""},{"map":[{"var":"accumulator"},1]},{"var":""}]}}"#,
            "1000",
        ),
        (Dialect::Computo, "count(filter($input, (n) => count(map($input, (m) => m + n)) > n + 1))", "999"),
    ];
    for (dialect, source, result) in
        jsonata.map(|(source, result)| (Dialect::Jsonata, source, result)).iter().chain(&others)
    {
        assert_eq!(
            dialect.builder().limits(limits).compile(source)?.eval_str(&numbers)?,
            *result,
            "{source}"
        );
    }
    Ok(())
}

#[test]
fn a_long_loop_does_not_move_its_results_again_and_again() -> Result<(), Error> {
    let builder = Dialect::Jsonata.builder().limits(Limits::default().steps(20_000_000));
    assert_eq!(builder.compile("$count([1..300000][$string($) != ''])")?.eval_str("null")?, "300000");
    let fold =
        "$count($reduce([1..200000], function($s, $n) { $append($s, $length($pad('', 99 + $n % 2))) }, []))";
    let builder = Dialect::Jsonata.builder().limits(Limits::default().steps(60_000_000));
    assert_eq!(builder.compile(fold)?.eval_str("null")?, "200000");
    Ok(())
}
