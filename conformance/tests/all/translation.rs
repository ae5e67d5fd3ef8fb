//! Computations in every dialect, and translation between them.

use std::time::Duration;

use fastrand::Rng;
use jsonglot::internal::cases::Case;
use jsonglot::{Dialect, ErrorKind, Limit, Limits};
use jsonglot_conformance::cross::{self, Matrix, Spellings, Verdict};
use jsonglot_conformance::differential::{self, any_json, record};
use jsonglot_conformance::shaped::{Trials, sampled};
use jsonglot_conformance::{docs, repository, suite};

fn computations() -> anyhow::Result<Vec<Spellings>> {
    cross::load(&repository("conformance/cross/computations.jsonl"))
}

#[test]
fn every_spelling_gives_the_one_result() -> anyhow::Result<()> {
    for case in computations()?.iter().flat_map(|computation| &computation.cases) {
        assert_eq!(suite::check(case), Ok(()), "{}", case.name);
    }
    Ok(())
}

#[test]
fn every_spelling_translates_into_the_others() -> anyhow::Result<()> {
    let mut matrix = Matrix::default();
    for Spellings { cases, .. } in computations()? {
        for case in &cases {
            let failing = [Verdict::CaveatsApplied, Verdict::Refused, Verdict::Wrong];
            matrix.add(case, cases.iter().map(|other| other.dialect), &[], &failing);
        }
    }
    assert!(matrix.failures.is_empty(), "{matrix}");
    Ok(())
}

#[test]
fn exact_translations_agree_on_generated_inputs() {
    let rng = &mut Rng::with_seed(6);
    let inputs: Vec<_> =
        (0..60).map(|number| if number % 3 == 0 { any_json(rng, 3) } else { record(rng) }).collect();
    let mut matrix = Matrix::default();
    for case in differential::references().flat_map(|reference| reference.cases(7, 60)) {
        matrix.add(&case, Dialect::ALL.iter().copied(), &inputs, &[Verdict::Wrong]);
    }
    assert!(matrix.failures.is_empty() && matrix.count(&[Verdict::Exact]) >= 20, "{matrix}");
}

#[test]
fn exact_translations_agree_on_inputs_of_their_shape() {
    let trials = Trials::of_generated(3, 12, 20);
    assert!(
        trials.failures.is_empty() && trials.exact >= 100,
        "{} exact\n{}",
        trials.exact,
        trials.failures.join("\n")
    );
}

#[test]
fn a_guard_is_added_only_where_the_sample_needs_it() {
    let rule = Case::new(Dialect::JsonLogic, r#"{"<": [{"var": "age"}, 18]}"#.into(), None);
    for (sample, target, expected) in [
        (&[r#"{"age": 3}"#][..], Dialect::Jsonata, "age < 18"),
        (&[r#"{"age": 3}"#, "{}"], Dialect::Jsonata, "(age ?? 0) < 18"),
        (&[r#"{"age": 3}"#, r#"{"age": null}"#], Dialect::JsonQuery, "if(.age == null, 0, .age) < 18"),
    ] {
        let translation = target.translate(&sampled(&rule, sample.iter().copied()).unwrap()).unwrap();
        assert_eq!((translation.source(), translation.is_exact()), (expected, true));
    }
}

#[test]
fn a_missing_field_keeps_its_verdict_without_a_shape() -> Result<(), jsonglot::Error> {
    for source in [r#"{"and": [{"!": {"var": "banned"}}, true]}"#, r#"{"!==": [{"var": "s"}, "x"]}"#] {
        let translation = Dialect::Jsonata.translate(&Dialect::JsonLogic.compile(source)?)?;
        assert_eq!(translation.compile()?.eval_str("{}")?, "true", "{}", translation.source());
    }
    Ok(())
}

#[test]
fn a_shape_shows_what_will_fail_or_never_hold() -> Result<(), jsonglot::Error> {
    let schema = jsonglot::Document::parse(
        r##"{"type": "object", "required": ["id", "tier"], "$defs": {"age": {"type": ["integer", "null"]}},
            "properties": {"id": {"type": "integer"}, "age": {"$ref": "#/$defs/age"}, "tier": {"enum": ["a", "b"]}}}"##,
    )?;
    let builder = Dialect::Jsonata.builder().schema(&schema);
    for (source, expected) in [
        ("age >= 18", &["`age` may be null here, which is an error for `>=`"][..]),
        (r#"id = "7""#, &[r#"`id` is a number and never equals "7""#]),
        (r#"tier = "c""#, &[r#"`tier` is one of "a", "b" and never equals "c""#]),
        ("age != null and age >= 18 and id = 7 and other", &[]),
    ] {
        let program = builder.compile(source)?;
        assert_eq!(
            program.warnings().iter().map(|it| it.message()).collect::<Vec<_>>(),
            expected,
            "{source}"
        );
    }
    let broken = Dialect::Jsonata.builder().schema(&jsonglot::Document::parse(r##"{"$ref": "#/none"}"##)?);
    assert_eq!(broken.compile("a").unwrap_err().message(), "invalid schema: there is nothing at `#/none`");
    Ok(())
}

#[test]
fn a_lazy_operator_of_the_hosts_translates() -> Result<(), jsonglot::Error> {
    let builder = Dialect::JsonLogic.builder().operator("second", |call| Ok(call.operand(1)?));
    let translation = Dialect::JsonQuery.translate(&builder.compile(r#"{"second": [1, {"var": "a"}]}"#)?)?;
    assert_eq!(translation.compile()?.eval_str(r#"{"a": 2}"#)?, "2");
    Ok(())
}

#[test]
fn odd_programs_are_exact_only_if_they_agree() {
    let (mut trials, rng) = (Trials::default(), &mut Rng::with_seed(1));
    for (dialect, source) in [
        (Dialect::Jsonata, "$append(2.5, a)"),
        (Dialect::Jsonata, "$unbound"),
        (Dialect::JsonLogic, r#"{"none": [2, true]}"#),
        (Dialect::JsonLogic, r#"{"and": [{"var": "a"}, {"var": "b"}]}"#),
        (Dialect::JsonLogic, r#"{"if": [{"map": [{"var": "ns"}, 0]}, 1, 2]}"#),
        (Dialect::JsonQuery, "[2, 1] | sort() | sort() | map([1])"),
        (Dialect::JsonQuery, ".a == {x: [1]}"),
    ] {
        trials.add(&Case::new(dialect, source.into(), None), 200, rng);
    }
    assert!(trials.failures.is_empty() && trials.exact > 0, "{}", trials.failures.join("\n"));
}

#[test]
fn a_comparison_is_not_exact_if_only_one_side_takes_text_for_a_number() -> Result<(), jsonglot::Error> {
    for source in [".n > 17", ".n < -17", ".n >= 1e40"] {
        let translation = Dialect::JsonExpr.translate(&Dialect::JsonQuery.compile(source)?)?;
        assert!(!translation.is_exact(), "{source}");
    }
    Ok(())
}

#[test]
fn idioms_keep_their_meaning() -> Result<(), jsonglot::Error> {
    use Dialect::{Computo, JsonExpr, JsonLogic, JsonQuery, Jsonata};
    let input = r#"{"c": "NL", "xs": [{"a": 2, "b": 3}, {"a": 5, "b": 7}]}"#;
    let product = r#"{"reduce": [{"var": "xs"}, {"*": [{"var": "accumulator"}, {"var": "current.a"}]}, 1]}"#;
    for (dialect, source, targets) in [
        (JsonLogic, r#"{"in": [{"var": "c"}, "NL BE"]}"#, &[JsonQuery, Jsonata][..]),
        (JsonLogic, r#"{"missing": ["c", "d", "e"]}"#, Dialect::ALL),
        (JsonLogic, r#"{"and": [{"var": "c"}, "yes"]}"#, Dialect::ALL),
        (JsonLogic, product, &[JsonQuery, Computo, Jsonata]),
        (
            JsonExpr,
            r#"{"$pipe": [{"$get": "xs"}, {"$flatMap": [{"$get": "a"}, {"$get": "b"}]}]}"#,
            Dialect::ALL,
        ),
        (JsonQuery, ".xs | .0 | pick(.a)", Dialect::ALL),
        (Jsonata, "$exists(xs[a = 5])", Dialect::ALL),
        (Jsonata, "$exists(d)", Dialect::ALL),
        (Jsonata, "$lookup(xs[0], 'a')", Dialect::ALL),
        (Jsonata, "$substring(c, 1)", &[JsonLogic, JsonQuery, JsonExpr]),
        (Jsonata, "$contains(c, /^n/i)", &[JsonQuery, JsonExpr]),
        (JsonQuery, r#"regex(.c, "l/?$", "i")"#, &[Jsonata, JsonExpr]),
        (JsonLogic, r#"{"missing_some": [2, ["c", "d"]]}"#, Dialect::ALL),
        (JsonLogic, r#"{"starts_with": [{"var": "c"}, "N"]}"#, &[JsonQuery, JsonExpr, Jsonata]),
        (Jsonata, "xs[a = 9] ? 1 : 2", Dialect::ALL),
        (Jsonata, "$sort(xs, function($l, $r) { $r.a > $l.a })", Dialect::ALL),
    ] {
        let program = dialect.compile(source)?;
        for target in targets {
            let translated = target.translate(&program).and_then(|it| it.compile()?.eval_str(input));
            let translated = translated.map_err(|error| error.to_string());
            assert_eq!(translated, Ok(program.eval_str(input)?), "{source} in {target}");
        }
    }
    Ok(())
}

#[test]
fn a_caveat_names_the_difference_that_a_user_would_meet() -> Result<(), jsonglot::Error> {
    use Dialect::{JsonExpr, JsonLogic, JsonQuery, Jsonata};
    for (dialect, source, target, expected) in [
        (
            JsonLogic,
            r#"{"+": [{"var": "n"}, 1]}"#,
            Jsonata,
            "`+` on a missing value: a number here, no value in",
        ),
        (
            JsonLogic,
            r#"{"length": {"var": "s"}}"#,
            Jsonata,
            "`length` on a missing value: an error here, 0 in",
        ),
        (Jsonata, "$round(n, 2)", JsonQuery, "`$round` on"),
        (JsonQuery, ".a == {x: [1]}", JsonLogic, "`==` on"),
        (JsonQuery, ".ns | average()", JsonExpr, "`average` on an array"),
    ] {
        let translation = target.translate(&dialect.compile(source)?)?;
        let caveats: Vec<_> = translation.caveats().iter().map(|caveat| caveat.message()).collect();
        assert!(caveats.iter().any(|caveat| caveat.contains(expected)), "{source}: {caveats:#?}");
    }
    Ok(())
}

#[test]
fn translating_stops_at_the_limits() -> Result<(), jsonglot::Error> {
    let hurried = Dialect::JsonQuery.builder().limits(Limits::default().timeout(Duration::ZERO));
    let error = Dialect::Jsonata.translate(&hurried.compile(".a + .b")?).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Time));
    let chain = vec![".a"; 100].join(" + ");
    let frugal = Dialect::JsonQuery.builder().limits(Limits::default().steps(10_000));
    assert_eq!(
        Dialect::Jsonata.translate(&frugal.compile(&chain)?).unwrap_err().kind(),
        ErrorKind::Limit(Limit::Steps)
    );
    assert!(Dialect::Jsonata.translate(&frugal.compile(".a + .b")?).is_ok());
    let doubling = format!("{}a{}", "$abs(".repeat(40), ")".repeat(40));
    assert!(
        Dialect::Computo
            .translate(&Dialect::Jsonata.compile(&doubling)?)
            .unwrap_err()
            .message()
            .ends_with("too large")
    );
    let long = Dialect::JsonLogic.compile(&format!(r#"{{"var": "{}a"}}"#, "a.".repeat(100_000)))?;
    assert!(Dialect::Jsonata.translate(&long).unwrap_err().message().ends_with("too large"));
    Ok(())
}

#[test]
fn steps_and_text_grow_in_proportion_to_arms_and_variables() -> Result<(), jsonglot::Error> {
    const COUNT: usize = 300;
    let each = |part: &dyn Fn(usize) -> String| (0..COUNT).map(part).collect::<String>();
    let arms = each(&|n| format!("f{n} = {n} ? 'r{n}' : ")) + "null";
    let variables =
        format!("({}[{}0])", each(&|n| format!("$v{n} := f{n} + 1; ")), each(&|n| format!("$v{n}, ")));
    let builder = Dialect::Jsonata.builder().limits(Limits::default().steps(5_000 * COUNT as u64));
    for source in [arms, variables] {
        for target in Dialect::ALL {
            let bytes = target.translate(&builder.compile(&source)?)?.source().len();
            assert!(bytes < 150 * COUNT, "{bytes} bytes in {target}");
        }
    }
    Ok(())
}

#[test]
fn translations_read_as_a_person_would_write_them() {
    let programs = [
        (
            Dialect::JsonLogic,
            r#"{"and": [{">=": [{"var": "age"}, 18]}, {"in": [{"var": "country"}, ["NL", "BE"]]}]}"#,
        ),
        (Dialect::JsonQuery, ".orders | filter(.paid) | map(.price * .count) | sum()"),
        (
            Dialect::JsonExpr,
            r#"{"$if": {"if": {"$eq": [{"$get": "tier"}, "gold"]}, "then": {"off": 10, "free": true}, "else": null}}"#,
        ),
        (Dialect::Computo, "map($input/lines, (line) => line/price * $input/rate)"),
        (Dialect::JsonQuery, ".users | filter(.age > 17) | pick(.name)"),
        (Dialect::Jsonata, "(runs^(time))[[0..2]].name"),
        (Dialect::JsonLogic, r#"{"or": [{"var": "on"}, {"sem_ver": [{"var": "version"}, ">", "2.0.0"]}]}"#),
    ];
    let mut shown = String::new();
    for (dialect, source) in programs {
        shown += &format!("# {source}\n");
        let case = Case::new(dialect, source.into(), None);
        for target in Dialect::ALL.iter().filter(|&&target| target != dialect) {
            shown += &match target.translate(&case.builder().compile(source).unwrap()) {
                Ok(translation) => {
                    let options =
                        translation.options().map(|(name, value)| format!("  option {name}={value}\n"));
                    let caveats = translation.caveats().iter().map(|caveat| format!("  caveat {caveat}\n"));
                    format!(
                        "{target}: {}\n{}",
                        translation.source(),
                        options.chain(caveats).collect::<String>()
                    )
                }
                Err(error) => format!("{target}: {error}\n"),
            };
        }
    }
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("translations", shown);
    });
}

#[test]
fn the_comparison_page_is_current() -> anyhow::Result<()> {
    let (path, text) = docs::comparison_page()?;
    assert!(std::fs::read_to_string(&path)? == text, "{} is stale: run `cargo xtask docs`", path.display());
    Ok(())
}

#[test]
fn what_may_fail_is_taken_neither_for_missing_nor_for_a_constant() {
    let (mut trials, rng) = (Trials::default(), &mut Rng::with_seed(1));
    let default = r#"{"$default": [{"$find": {"$matchesAll": {"n": false, "s": {"$get": "a"}}}}, null]}"#;
    for (dialect, source, input) in [
        (Dialect::JsonExpr, default, "[[0], [18]]"),
        (Dialect::JsonExpr, r#"{"$pluck": {"$pipe": [0, {"$max": null}]}}"#, r#"[{"a": 1}]"#),
        (
            Dialect::JsonExpr,
            r#"{"$pipe": [{"$get": "ns"}, {"$skip": 0}, {"$get": "os[$].a"}]}"#,
            r#"{"ns": null}"#,
        ),
        (Dialect::Jsonata, "$exists(n > 0 ? null : [])", r#"{"n": 1}"#),
        (Dialect::Jsonata, "$exists(n > 0 ? [1] : [])", r#"{"n": 1}"#),
    ] {
        (0..8).for_each(|_| trials.add(&Case::new(dialect, source.into(), [input.into()]), 20, rng));
    }
    assert!(trials.failures.is_empty() && trials.exact > 0, "{}", trials.failures.join("\n"));
}

#[test]
fn a_spelling_that_only_looks_the_same_is_not_exact() {
    let (mut trials, rng) = (Trials::default(), &mut Rng::with_seed(1));
    for (dialect, source, input) in [
        (Dialect::Jsonata, "$unbound = 1", "{}"),
        (Dialect::JsonExpr, r#"{"$sort": []}"#, r#"[{"a": 2}, {"a": 1}]"#),
        (Dialect::JsonExpr, r#"{"$groupBy": {"$literal": "all"}}"#, "[1, 2]"),
        (Dialect::JsonExpr, r#"{"$flatten": {"depth": 0}}"#, "7"),
        (Dialect::JsonQuery, ".n + round(round(0.5, 2), null)", r#"{"n": 1}"#),
        (Dialect::JsonQuery, "groupBy(.s) | mapValues(2) | .1", r#"[{"s": "1"}]"#),
        (Dialect::JsonLogic, r#"{"missing": "b.0"}"#, r#"{"b": null}"#),
        (Dialect::Jsonata, "$reduce(ns, function($a, $b) { null }, 0)", r#"{"ns": [1, 2]}"#),
        (
            Dialect::JsonLogic,
            r#"{"in": [{"+": [{"var": "a"}, 1]}, {"var": "ns"}]}"#,
            r#"{"a": [1], "ns": [2]}"#,
        ),
        (Dialect::JsonQuery, ".n % .n | average()", r#"{"n": 0}"#),
        (Dialect::JsonQuery, "pick(.length, .length)", r#"{"length": 1}"#),
        (Dialect::JsonQuery, ".n + 1", r#"{"n": 1}"#),
    ] {
        (0..8).for_each(|_| trials.add(&Case::new(dialect, source.into(), [input.into()]), 20, rng));
    }
    assert!(trials.failures.is_empty() && trials.exact > 0, "{}", trials.failures.join("\n"));
}
