use fastrand::Rng;
use jsonglot_value::{Cause, Limit, Limits};

use super::*;

type Found = Vec<(Range<usize>, Vec<Option<Range<usize>>>)>;

/// All the matches, and the steps that finding them took.
fn search(source: &str, flags: &str, text: &str, steps: u64) -> Result<(Found, u64), Cause> {
    let heap = Heap::new(&Limits::default().steps(steps));
    let cause = |stop| heap.fault(stop).cause;
    let pattern = compile(source, flags, &heap).map_err(cause)?.as_opaque::<Pattern>().ok_or(Cause::Run)?;
    let before = heap.steps_spent();
    let found = pattern.find_all(text, &heap).map(|found| found.map(|it| (it.range, it.groups)));
    let found: Found = found.collect::<Result<_, _>>().map_err(cause)?;
    let spent = heap.steps_spent() - before;
    assert_eq!(pattern.is_match(text, &heap).map_err(cause)?, !found.is_empty(), "{source}");
    Ok((found, spent))
}

#[test]
fn the_engines_agree_on_short_and_long_texts() {
    const TERMS: &[&str] = &[
        "a",
        "b+",
        "é?",
        "[ab]*",
        "[^a]{2,3}",
        ".*?",
        "(?:a|b){2,}",
        "b{0,2}?",
        "(a|ab)",
        "(b*)",
        "(?:a|é)+",
        r"\b",
        r"\s",
        "^",
        "$",
        "|",
        "(?:a+b)*",
        "😀",
        "(|a)?",
        "(b*)*",
        "(?:a??)+",
        "(?:(a)|b)+",
        "((a)?b){2}",
        "(a|b)+",
        "(a?){2}",
    ];
    let mut rng = Rng::with_seed(5);
    for round in 0..400 {
        let source: String = (0..rng.usize(1..5)).filter_map(|_| rng.choice(TERMS).copied()).collect();
        let len = if round % 8 == 0 { 2500 } else { 30 };
        let text: String =
            (0..len).filter_map(|_| rng.choice(['a', 'a', 'b', 'B', 'é', ' ', '\n', '😀'])).collect();
        let flags = ["", "i", "y"][round % 3];
        let found = |source: &str| search(source, flags, &text, 1 << 30).map(|(found, _)| found);
        let linear = found(&source);
        assert!(linear.is_ok(), "{source}");
        // Neither addition changes what matches. The first backtracks with memos, and the second without.
        assert_eq!(found(&format!(r"(?:\b|\B)(?:{source})")), linear, "{source}");
        assert_eq!(found(&format!("(?=)(?:{source})")), linear, "{source}");
    }
}

#[test]
fn rounds_are_those_of_ecmascript() -> Result<(), Cause> {
    let first = |source, text| search(source, "", text, 1 << 20).map(|(mut found, _)| found.remove(0));
    assert_eq!(first("(|a)?", "a")?, (0..1, vec![Some(0..1)]));
    assert_eq!(first("(a*)*", "b")?, (0..0, vec![None]));
    assert_eq!(first("(?:(a)|b)+", "-ab")?, (1..3, vec![None]));
    assert_eq!(search("(a*)*b", "", &"a".repeat(50_000), 100_000)?.0, []);
    Ok(())
}

/// The answers are those of Node 26.
#[test]
fn modifiers_repeated_names_and_negated_properties_are_those_of_ecmascript() {
    for (source, flags, text, first) in [
        ("(?i:a)b", "", "AB Ab", Some(3..5)),
        ("a(?-i:b)c", "i", "ABC AbC", Some(4..7)),
        ("(?i:(?-i:a)b)c", "", "ABc aBC aBc", Some(8..11)),
        ("(?m:^b$)|^c", "", "a\nc\nb\n", Some(4..5)),
        ("(?s-i:a.).", "i", "A\nb a\n\n a\nb", Some(8..11)),
        (r"(a)(?i:\1)\1", "", "aAA aAa", Some(4..7)),
        (r"(a)(?-i:\1)", "i", "aA AA", Some(3..5)),
        ("(?i-:a)", "", "A", Some(0..1)),
        (r"(?:(?<x>a)|(?<x>b))\k<x>", "", "ab bb", Some(3..5)),
        (r"^(?:(?:(?<x>a)|(?<x>b))\k<x>)+$", "", "aabb", Some(0..4)),
        (r"\P{Lu}", "iu", "A", Some(0..1)),
        (r"[\P{Ll}]", "iu", "a", Some(0..1)),
        (r"[^\P{Lu}]", "iu", "aA", None),
        (r"\P{Lu}", "u", "Aa", Some(1..2)),
        (r"\W", "iu", "sſk", None),
        ("(?=a)*b", "", "b", Some(0..1)),
    ] {
        let found =
            search(source, flags, text, 1 << 30).map(|(found, _)| found.first().map(|it| it.0.clone()));
        assert_eq!(found, Ok(first), "/{source}/{flags}");
    }
    let groups = ["(?i)a", "(?ii:a)", "(?i-i:a)", "(?-:a)", "(?u:a)", "(?i--s:a)"];
    let names = ["(?<x>a)(?<x>b)", "(?<x>(?<x>a))", "(?:(?<x>a)|b)(?<x>c)", "(?<x>a)(?:b|(?<x>c))"];
    for source in groups.into_iter().chain(names).chain(["(?<=a)*", "(?<!a){1}", "(?<=a)?b"]) {
        assert_eq!(search(source, "", "", 1 << 30), Err(Cause::Run), "{source}");
    }
    assert_eq!(search("(?=a)*", "u", "", 1 << 30), Err(Cause::Run));
}

#[test]
fn a_harmless_search_costs_a_few_steps_a_byte() -> Result<(), Cause> {
    let text = "one line of a log\r\n".repeat(2000);
    let harmless = [
        (r"(['x])\w*\1", ""),
        ("^(?=[^]*log)(?![^]*!)", ""),
        ("(?<=a +)dog", ""),
        (r"\s+$", "m"),
        (r"\d{500}x", ""),
    ];
    for (source, flags) in harmless {
        let (_, steps) = search(source, flags, &text, 1 << 30)?;
        assert!(steps < 12 * text.len() as u64, "{source} took {steps}");
    }
    Ok(())
}

#[test]
fn nested_repetitions_stay_linear_without_lookaround() -> Result<(), Cause> {
    let text = "a".repeat(5000) + "!";
    for source in ["^(a+)+$", "^(a|aa|a)*$", "a*a*a*b$"] {
        assert_eq!(search(source, "m", &text, 400_000)?.0, []);
    }
    assert_eq!(search(r"^(\w+\s?){1,20}$", "m", &text, 5_000_000)?.0, []);
    Ok(())
}

#[test]
fn a_runaway_search_stops_at_the_step_limit() {
    let text = "a".repeat(20_000) + "!";
    // The last is linear in each search, and passes the whole text for each match.
    for source in [r"^(a+)+\1$", "(?=a*b)a", "(?<=ba*)a", "a*b|a"] {
        assert_eq!(search(source, "", &text, 1_000_000).err(), Some(Cause::Limit(Limit::Steps)), "{source}");
    }
    // Each position of this text leads to a new set of states.
    let mut rng = Rng::with_seed(1);
    let text: String = (0..100_000).filter_map(|_| rng.choice(['a', 'b'])).collect();
    assert_eq!(search("a[ab]{200}c", "", &text, 8_000_000).err(), Some(Cause::Limit(Limit::Steps)));
}
