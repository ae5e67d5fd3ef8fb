//! Expressions for json-expressions.

use fastrand::Rng;
use jsonglot::Dialect;

use super::{Reference, Trial, any_json, pick, record};

pub const REFERENCES: &[Reference] = &[Reference {
    engine: "json-expressions",
    dialect: Dialect::JsonExpr,
    options: &[],
    generate: trial,
    joins: false,
    pairs: &[],
}];

/// An operator's input, what it gives, and a call of it. In the call, a capital in angle brackets is an expression
/// of that type over the same input, and `<XY>` is one from `X` to `Y`. A small letter is one of the [`WORDS`].
///
/// The types are `R`ecord, `N`umber, `S`tring, `B`oolean, `D`ate, `L`ist of numbers, `T`able of records, and `A`ny.
/// Where the reference would give `undefined`, a `$default` makes that null.
const CALLS: &[(char, char, &str)] = &[
    ('R', 'N', r#"{"$get":"n"}"#),
    ('R', 'S', r#"{"$get":"s"}"#),
    ('R', 'L', r#"{"$get":"ns"}"#),
    ('R', 'T', r#"{"$get":"os"}"#),
    ('R', 'R', r#"{"$get":"o"}"#),
    ('A', 'A', r#"{"$get":<p>}"#),
    ('A', 'A', r#"{"$get":<w>}"#),
    ('A', 'A', r#"{"$get":{"$literal":<p>}}"#),
    ('A', 'A', r#"{"$get":{"$literal":<w>}}"#),
    ('A', 'A', r#"{"$get":[<k>,<k>]}"#),
    ('A', 'A', r#"{"$get":[<k>,<N>]}"#),
    ('A', 'A', r#"{"$prop":<k>}"#),
    ('A', 'B', r#"{"$exists":<p>}"#),
    ('A', 'B', r#"{"$exists":<w>}"#),
    ('A', 'B', r#"{"$exists":{"$literal":<p>}}"#),
    ('A', 'A', r#"{"$identity":null}"#),
    ('A', 'A', r#"{"$literal":<A>}"#),
    ('A', 'A', r#"{"$debug":[<A>]}"#),
    ('A', 'A', r#"{"$if":{"if":<B>,"then":<A>,"else":<A>}}"#),
    (
        'A',
        'A',
        r#"{"$case":{"value":<N>,"cases":[{"when":<NB>,"then":<A>},{"when":<n>,"then":<A>}],"default":<A>}}"#,
    ),
    ('A', 'B', r#"{"$and":[<B>,<A>]}"#),
    ('A', 'B', r#"{"$or":[<A>,<B>]}"#),
    ('A', 'B', r#"{"$not":<A>}"#),
    ('A', 'A', r#"{"$default":{"expression":<A>,"default":<A>}}"#),
    ('A', 'A', r#"{"$default":[{"$coalesce":[<A>,<A>]},null]}"#),
    ('A', 'A', r#"{"$default":[{"$coalesce":<L>},null]}"#),
    ('A', 'B', r#"{<e>:<A>}"#),
    ('A', 'B', r#"{<e>:[<A>,<A>]}"#),
    ('N', 'B', r#"{<c>:<N>}"#),
    ('A', 'B', r#"{<c>:[<N>,<N>]}"#),
    ('A', 'B', r#"{<c>:[<S>,<S>]}"#),
    ('N', 'B', r#"{"$between":{"min":<N>,"max":<N>}}"#),
    ('N', 'B', r#"{"$between":<R>}"#),
    ('N', 'B', r#"{"$in":<L>}"#),
    ('N', 'B', r#"{"$nin":<L>}"#),
    ('A', 'B', r#"{"$isPresent":<B>}"#),
    ('A', 'B', r#"{"$isEmpty":{"$not":<A>}}"#),
    ('R', 'B', r#"{"$matchesAll":{"n":<NB>,<p>:<A>}}"#),
    ('R', 'B', r#"{"$matchesAny":{<p>:<n>,"s":<SB>}}"#),
    ('R', 'B', r#"{"$matchesAll":{<w>:<A>}}"#),
    ('N', 'N', r#"{<m>:<N>}"#),
    ('A', 'N', r#"{<m>:[<N>,<N>]}"#),
    ('N', 'N', r#"{"$pow":<o>}"#),
    ('N', 'N', r#"{<r>:null}"#),
    ('A', 'N', r#"{<r>:<N>}"#),
    ('L', 'N', r#"{<g>:null}"#),
    ('A', 'N', r#"{<g>:<L>}"#),
    ('L', 'L', r#"{"$map":<NN>}"#),
    ('T', 'L', r#"{"$map":<RN>}"#),
    ('T', 'A', r#"{"$flatMap":<RA>}"#),
    ('L', 'L', r#"{"$filter":<NB>}"#),
    ('T', 'T', r#"{"$filterBy":{"n":<NB>}}"#),
    ('T', 'T', r#"{"$filterBy":{<p>:<A>}}"#),
    ('T', 'R', r#"{"$default":[{"$find":<RB>},null]}"#),
    ('L', 'B', r#"{"$all":<NB>}"#),
    ('T', 'B', r#"{"$any":<RA>}"#),
    ('T', 'A', r#"{"$pluck":<w>}"#),
    ('T', 'L', r#"{"$pluck":<RN>}"#),
    ('T', 'A', r#"{"$groupBy":<k>}"#),
    ('T', 'A', r#"{"$groupBy":<RS>}"#),
    ('T', 'T', r#"{"$sort":"s"}"#),
    ('T', 'T', r#"{"$sort":[{"by":"n","desc":<n>},{"by":"s"}]}"#),
    ('T', 'T', r#"{"$sort":{"by":<RN>,"desc":true}}"#),
    ('L', 'L', r#"{"$unique":null}"#),
    ('A', 'L', r#"{"$unique":<L>}"#),
    ('A', 'T', r#"{"$reverse":<T>}"#),
    ('L', 'N', r#"{"$default":[{"$first":null},null]}"#),
    ('A', 'R', r#"{"$default":[{"$last":<T>},null]}"#),
    ('T', 'T', r#"{"$take":<N>}"#),
    ('L', 'L', r#"{"$skip":<n>}"#),
    ('L', 'L', r#"{"$flatten":null}"#),
    ('A', 'A', r#"{"$flatten":{"depth":<N>}}"#),
    ('L', 'L', r#"{"$concat":[<L>,<N>]}"#),
    ('L', 'L', r#"{"$concat":<L>}"#),
    ('L', 'S', r#"{"$join":<S>}"#),
    ('A', 'R', r#"{"$select":{"n":<N>,"s":<S>}}"#),
    ('A', 'R', r#"{"n":<N>,"s":<S>,"a":<A>}"#),
    ('A', 'L', r#"[<N>,<N>,<N>]"#),
    ('A', 'T', r#"[<R>,<R>]"#),
    ('R', 'R', r#"{"$pick":["n",<k>]}"#),
    ('R', 'R', r#"{"$pick":["s",{"$literal":<k>}]}"#),
    ('R', 'R', r#"{"$omit":[<k>,<S>]}"#),
    ('R', 'R', r#"{"$merge":<R>}"#),
    ('R', 'A', r#"{"$keys":null}"#),
    ('R', 'A', r#"{"$values":null}"#),
    ('R', 'A', r#"{"$pairs":null}"#),
    ('A', 'A', r#"{"$pipe":[[[<S>,<A>],<L>],{"$fromPairs":null}]}"#),
    ('S', 'S', r#"{<t>:null}"#),
    ('A', 'S', r#"{<t>:<S>}"#),
    ('S', 'A', r#"{"$split":<S>}"#),
    ('S', 'S', r#"{"$substring":[<N>,<N>]}"#),
    ('S', 'S', r#"{"$substring":[<N>]}"#),
    ('S', 'S', r#"{"$substring":<L>}"#),
    ('S', 'S', r#"{"$replace":[<x>,<y>]}"#),
    ('S', 'S', r#"{"$replace":[{"$literal":<x>},<S>]}"#),
    ('S', 'B', r#"{"$matchesRegex":<x>}"#),
    ('S', 'B', r#"{"$matchesRegex":{"$literal":<x>}}"#),
    ('D', 'D', r#"{"$addTime":{<u>:<N>}}"#),
    ('A', 'D', r#"{"$addTime":[<D>,{"days":<n>,<u>:<n>}]}"#),
    ('D', 'N', r#"{"$diffTime":{"date":<D>,"unit":<u>}}"#),
    ('A', 'N', r#"{"$diffTime":[<D>,<D>,<u>]}"#),
    ('D', 'D', r#"{"$startOf":<v>}"#),
    ('D', 'D', r#"{"$endOf":<v>}"#),
    ('D', 'N', r#"{"$getTime":<v>}"#),
    ('D', 'B', r#"{"$isAfter":<D>}"#),
    ('A', 'B', r#"{"$isBefore":[<D>,<D>]}"#),
    ('D', 'S', r#"{"$formatDate":"<f> <f>"}"#),
    ('A', 'S', r#"{"$formatDate":[<D>,"<f>'at'<f>"]}"#),
    ('D', 'D', r#"{"$parseDate":null}"#),
    ('A', 'B', r#"{"$pipe":[<d>,{"$isDateValid":null}]}"#),
    ('D', 'B', r#"{"$isDateValid":"yyyy-MM-dd"}"#),
];

/// Choices, parted by `|`.
const WORDS: &[(char, &str)] = &[
    ('n', "0|1|2|3|-1|-2|7|0.5|-2.5|40"),
    ('o', "0|1|2|0.5|-1"),
    ('s', r#"""|"a"|"b"|","|"Ab c"|" x "|"12"|"héllo""#),
    ('k', r#""n"|"s"|"a"|"b"|"o"|"ns"|"os"|"z"|"length"|"0"|1|"$"|"""#),
    (
        'p',
        r#""n"|"s"|"a"|"b"|"z"|"o.n"|"a.b"|"b.a.c"|"ns.0"|"os[1].s"|"ns.length"|"s.0"|"b[0][a]"|"."|""|"a."|"[o].s""#,
    ),
    ('w', r#""$"|"os.$.n"|"os[$].a.$"|"b.$.$"|"b.$.a"|"$.a"|"a.$"|"z.$.a"|"ss.$.length""#),
    ('e', r#""$eq"|"$ne""#),
    ('c', r#""$eq"|"$ne"|"$gt"|"$gte"|"$lt"|"$lte""#),
    ('m', r#""$add"|"$subtract"|"$multiply"|"$divide"|"$modulo""#),
    ('r', r#""$abs"|"$ceil"|"$floor"|"$sqrt""#),
    ('g', r#""$count"|"$sum"|"$mean"|"$min"|"$max""#),
    ('t', r#""$lowercase"|"$uppercase"|"$trim""#),
    ('x', r#""a"|"^a"|"\\s+"|"(?i)AB"|"(?ix)AB"|"(?ms)b$"|"(a)?(b)"|".?(?<v>[a-e])"|""|"("|"a(?=b)"|"\\d*""#),
    ('y', r#""-"|"$1"|"[$&]"|"$2$$"|"$<v>"|"$`$'"|"$01$10""#),
    ('u', r#""years"|"months"|"weeks"|"days"|"hours"|"minutes"|"seconds"|"milliseconds""#),
    ('v', r#""year"|"month"|"week"|"day"|"hour"|"minute"|"second"|"dayOfWeek"|"dayOfYear""#),
    (
        'd',
        r#""2024-02-29T10:20:30.400Z"|"2023-01-31"|"2021-01-03T00:00:00Z"|"1969-12-31T23:59:59.999Z"|"2024-12-30T17:05+05:30"|"2020-06"|"2022-02-30"|"2024-03-05 12:00:09"|"March 5, 2024 1:02 PM"|"Tue, 05 Mar 2024 10:20:30 GMT"|"3/5/99"|"2024-13-01""#,
    ),
];

const LETTERS: &[u8] = b"GyYRuQqMLwIdDEeciabBhHKkmsSXxOztTPp";

fn trial(rng: &mut Rng) -> Trial {
    let source = match rng.u8(..8) {
        0 => round_trip(rng),
        1 => misuse(rng),
        _ => {
            let (gives, depth) = (any_type(rng), rng.usize(1..4));
            expression(rng, 'R', gives, depth)
        }
    };
    Trial { source, input: Some(if rng.u8(..8) == 0 { any_json(rng, 3) } else { record(rng) }) }
}

/// Any operator with any operand, on any input. `$parseDate` is left out, as it could give the time of day.
fn misuse(rng: &mut Rng) -> String {
    let calls = CALLS
        .iter()
        .filter_map(|call| call.2.strip_prefix('{')?.split(':').next())
        .filter(|name| !name.contains("$parseDate"));
    let (name, takes, gives) = (pick(rng, &calls.collect::<Vec<_>>()), any_type(rng), any_type(rng));
    let operand = pick(rng, &["<?>", "[<?>]", "[<?>,<A>]", "[]", r#"{"$literal":<?>}"#])
        .replace('?', &gives.to_string());
    let call = fill(rng, &format!("{{{name}:{operand}}}"), takes, 0);
    format!(r#"{{"$default":[{{"$pipe":[{},{call}]}},null]}}"#, simple(rng, 'R', takes))
}

/// A date that is written by one pattern and read by the same, or by one like it. Its year does not depend on today.
fn round_trip(rng: &mut Rng) -> String {
    let mut symbols = vec![pick(rng, &["yyyy", "y", "u", "R", "Y"]).to_owned()];
    symbols.extend((0..rng.u8(..4)).map(|_| symbol(rng)));
    let written = symbols.join(" ");
    if rng.u8(..4) == 0 && symbols.len() > 1 {
        symbols[1] = symbol(rng);
    }
    let (date, read) = (word(rng, 'd'), symbols.join(" "));
    format!(r#"{{"$pipe":[{date},{{"$formatDate":"{written}"}},{{"$parseDate":"{read}"}}]}}"#)
}

fn symbol(rng: &mut Rng) -> String {
    let letter = char::from(pick(rng, LETTERS)).to_string();
    if rng.u8(..10) == 0 { letter + "o" } else { letter.repeat(pick(rng, &[1, 1, 2, 2, 3, 4, 5, 6])) }
}

fn any_type(rng: &mut Rng) -> char {
    pick(rng, &['R', 'N', 'S', 'B', 'D', 'L', 'T', 'A'])
}

fn words(letter: char) -> impl Iterator<Item = &'static str> {
    WORDS.iter().filter(move |words| words.0 == letter).flat_map(|words| words.1.split('|'))
}

fn word(rng: &mut Rng, letter: char) -> String {
    pick(rng, &words(letter).collect::<Vec<_>>()).into()
}

/// An expression from one type to another. One in ten gives something else.
fn expression(rng: &mut Rng, takes: char, gives: char, depth: usize) -> String {
    let gives = if rng.u8(..10) == 0 { 'A' } else { gives };
    let calls: Vec<_> = CALLS.iter().filter(|call| gives == 'A' || call.1 == gives).collect();
    let &(needs, _, call) = pick(rng, &calls);
    if depth == 0 {
        return simple(rng, takes, gives);
    }
    if needs == takes || rng.u8(..if needs == 'A' { 2 } else { 12 }) == 0 {
        return fill(rng, call, takes, depth - 1);
    }
    format!(
        r#"{{"$pipe":[{},{}]}}"#,
        expression(rng, takes, needs, depth - 1),
        fill(rng, call, needs, depth - 1)
    )
}

fn simple(rng: &mut Rng, takes: char, gives: char) -> String {
    let read = |key| format!(r#"{{"$get":"{key}"}}"#);
    match (takes, gives, rng.bool()) {
        (_, _, true) if takes == gives => read(""),
        ('R', 'N', true) => read("n"),
        ('R', 'S', true) => read("s"),
        ('R', 'L', _) => read("ns"),
        ('R', 'T', _) => read("os"),
        ('R', 'A', true) => read(pick(rng, &["a", "b", "z", "ss"])),
        (_, 'N' | 'S' | 'D', _) => word(rng, gives.to_ascii_lowercase()),
        (_, 'B', _) => rng.bool().to_string(),
        (_, 'L', _) => fill(rng, "[<n>,<n>,<n>]", takes, 0),
        (_, 'R', _) => fill(rng, r#"{"n":<n>,"s":<s>}"#, takes, 0),
        (_, 'T', _) => fill(rng, r#"[{"n":<n>,"s":<s>},{"n":<n>,"s":<s>}]"#, takes, 0),
        _ => any_json(rng, 2),
    }
}

fn fill(rng: &mut Rng, call: &str, takes: char, depth: usize) -> String {
    let part = |(at, part): (usize, &str)| match part.chars().collect::<Vec<_>>()[..] {
        _ if at % 2 == 0 => part.to_owned(),
        ['f'] => symbol(rng),
        [letter] if letter.is_lowercase() => word(rng, letter),
        [takes, gives] => expression(rng, takes, gives, depth),
        [.., gives] => expression(rng, takes, gives, depth),
        [] => String::new(),
    };
    call.split(['<', '>']).enumerate().map(part).collect()
}
