//! Claims that must hold of any input. The fuzz targets and the property tests both call these, which panic if
//! the claim is false.

use jsonglot::internal::cases::{Answer, Case};
use jsonglot::internal::*;
use jsonglot::{Dialect, ErrorKind, Layout, Limits, Notation};
use jsonglot_regex::Pattern;
use jsonglot_value::read::scan::{self, native, portable};
use jsonglot_value::read::token;
use jsonglot_value::{Demand, Extent, Heap, Style, Value};

use crate::differential::{Trial, joins, pick};

/// Limits that any input is through quickly.
fn small() -> Limits {
    Limits::default().steps(200_000).memory(32 << 20)
}

/// The reader gives serde_json's verdict and value, under any demand, and its vector and portable code agree.
pub fn reader(text: &str) {
    let bytes = text.as_bytes();
    for at in 0..bytes.len().min(256) {
        let block = scan::block(bytes, at);
        assert_eq!(
            (native::plain(&block), native::digits(&block)),
            (portable::plain(&block), portable::digits(&block))
        );
        let seen = |closed: token::Closed| (closed.end(), closed.is_escaped());
        let vector = token::string_with(native::notable, bytes, at).map(seen).ok();
        assert_eq!(vector, token::string_with(portable::notable, bytes, at).map(seen).ok());
    }
    // serde_json refuses the 128th level.
    let heap = Heap::new(&Limits::default().depth(127));
    let theirs =
        serde_json::from_str::<serde_json::Value>(text).ok().map(|tree| Answer::Value(tree.to_string()));
    let read = |demand: &Demand| heap.read(text, demand).map_err(|stop| heap.fault(stop));
    let written = |value| heap.json(value, &Style::COMPACT).ok();
    let whole = read(&Demand::whole());
    // serde_json refuses a verbatim scalar. It may also be one that a repeated key has replaced.
    let ours = whole.clone().ok().filter(|_| !heap.has_verbatim()).and_then(written).map(Answer::Value);
    if heap.has_verbatim() && whole.is_ok() {
        assert!(serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok(), "{text}");
    }
    assert!(
        ours.as_ref()
            .zip(theirs.as_ref())
            .map_or(ours.is_none() && theirs.is_none(), |(a, b)| a.admits(b, false)),
        "{ours:?} {theirs:?}"
    );

    let in_a = |demand| Demand::field("a", demand);
    let some = in_a(Demand::item_at(1, Demand::whole()))
        .and(Demand::field("", Demand::SURFACE))
        .and(Demand::each_item(in_a(Demand::SURFACE)));
    for demand in [
        Demand::SURFACE,
        some.clone(),
        some.clone().spread(),
        Demand::each_member(some.clone()),
        some.and(Demand::of(Extent::Kept)),
    ] {
        match (read(&demand.clone().normalised()), &whole) {
            (Ok(part), &Ok(whole)) if demand.extent == Extent::Kept => {
                assert_eq!(written(part), written(whole))
            }
            (Ok(part), &Ok(whole)) => assert_meets(part, whole, &demand.normalised()),
            (Err(fault), Err(same)) => {
                assert_eq!((fault.offset, &fault.message), (same.offset, &same.message))
            }
            (part, _) => panic!("the verdict depends on the demand: {part:?}"),
        }
    }
}

/// A value that was read in part has all that was demanded of the whole.
fn assert_meets(part: Value<'_>, whole: Value<'_>, demand: &Demand) {
    if let Some((part, whole)) = part.as_array().zip(whole.as_array()).filter(|_| !demand.is_whole()) {
        assert_eq!(part.len(), whole.len());
        for (position, (&part, &whole)) in part.iter().zip(whole).enumerate() {
            demand.for_position(position, false).inspect(|demand| assert_meets(part, whole, demand));
        }
    } else if let Some((part, whole)) = part.as_object().zip(whole.as_object()).filter(|_| !demand.is_whole())
    {
        assert_eq!(part.is_empty(), whole.is_empty());
        for member in whole.members() {
            let found = part.members().iter().find(|other| other.key == member.key);
            let found = found.map_or(Value::ABSENT, |found| found.value);
            demand.for_key(member.key).inspect(|demand| assert_meets(found, member.value, demand));
        }
    } else {
        let [part, whole] = [part, whole].map(|value| Heap::default().json(value, &Style::COMPACT).ok());
        assert_eq!(part, whole);
    }
}

/// Any text compiles or is refused with a report, and tidying a program leaves one that compiles.
pub fn parser(dialect: Dialect, source: &str) {
    let builder = dialect.builder().limits(small());
    match builder.compile(source) {
        Ok(program) => program
            .warnings()
            .iter()
            .take(3)
            .for_each(|warning| assert!(warning.report().starts_with("error"))),
        Err(error) => return assert!(error.report().starts_with("error")),
    }
    let layouts = [Layout::default().with_width(30), Layout::default().with_notation(Notation::Json)];
    for tidy in layouts.iter().filter_map(|layout| builder.format(source, layout).ok()) {
        let again = builder.compile(tidy.text());
        assert!(
            again.as_ref().map_or_else(|error| matches!(error.kind(), ErrorKind::Limit(_)), |_| true),
            "{}: {again:?}",
            tidy.text()
        );
    }
}

/// Any pattern is translated or refused, and its matches are in order and within the text.
pub fn regex(source: &str, flags: &str, text: &str) {
    let heap = Heap::new(&Limits::default().steps(2_000_000));
    let Some(pattern) =
        jsonglot_regex::compile(source, flags, &heap).ok().and_then(Value::as_opaque::<Pattern>)
    else {
        return;
    };
    let mut end = 0;
    for found in pattern.find_all(text, &heap).map_while(Result::ok) {
        assert!(found.range.start >= end && text.get(found.range.clone()).is_some());
        assert_eq!(found.groups.len(), pattern.names().len());
        end = found.range.end;
    }
}

/// Any picture or date pattern gives a value or an error.
pub fn picture(picture: &str, subject: &str, number: f64) {
    let input = serde_json::json!({"p": picture, "s": subject, "n": number, "d": "2024-02-29T13:05:09.120Z"})
        .to_string();
    let programs = [
        (Dialect::Jsonata, "$formatNumber(n, p)"),
        (Dialect::Jsonata, "$formatInteger(n, p)"),
        (Dialect::Jsonata, "$parseInteger(s, p)"),
        (Dialect::Jsonata, "$fromMillis(n, p, s)"),
        (Dialect::Jsonata, "$fromMillis(n, p)"),
        (Dialect::Jsonata, "$toMillis(s, p)"),
        (Dialect::JsonExpr, r#"{"$formatDate": [{"$get": "d"}, {"$get": "p"}]}"#),
        (Dialect::JsonExpr, r#"{"$parseDate": [{"$get": "s"}, {"$get": "p"}]}"#),
        (Dialect::JsonLogic, r#"{"format_date": [{"var": "d"}, {"var": "p"}]}"#),
        (Dialect::JsonLogic, r#"{"parse_date": [{"var": "s"}, {"var": "p"}]}"#),
    ];
    for (dialect, source) in programs {
        let case = Case::new(dialect, source.into(), [input.clone()]);
        let answer = case.answer(&case.builder().limits(small()));
        assert!(
            !matches!(&answer, Answer::Error(error) if !matches!(error.kind(), ErrorKind::Run | ErrorKind::Limit(_))),
            "{answer}"
        );
    }
}

/// The optimiser, demand analysis, indexes and reclaiming change neither a result nor which error is raised.
pub fn optimiser(case: &Case) {
    let builder = case.builder().limits(small()).clock(|| std::time::UNIX_EPOCH).random(|| 0.25);
    let is_limit = |answer: &Answer| matches!(answer, Answer::Error(error) if matches!(error.kind(), ErrorKind::Limit(_)));
    let yardstick = case.answer(&builder.clone().unoptimised());
    for limits in [small(), small().eager()] {
        let optimised = case.answer(&builder.clone().limits(limits));
        if !is_limit(&yardstick) && !is_limit(&optimised) {
            assert_eq!(yardstick.to_string(), optimised.to_string(), "{} on {:?}", case.source, case.inputs);
        }
    }
}

/// [`optimiser`] holds of the join, or the updates in a loop, that a seed makes.
pub fn join(seed: u64) {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let dialect = pick(rng, &[Dialect::Jsonata, Dialect::Jsonata, Dialect::JsonLogic, Dialect::Computo]);
    if let Some(Trial { source, input }) = joins::trial(rng, dialect) {
        let case = Case::new(dialect, source, input);
        assert!(case.builder().compile(&case.source).is_ok(), "{}", case.source);
        optimiser(&case);
    }
}
