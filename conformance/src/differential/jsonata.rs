//! Programs for jsonata, from a grammar in which a letter in angle brackets stands for one of its rules.

use fastrand::Rng;
use jsonglot::Dialect;
use jsonglot::internal::cases::Answer;

use super::{Reference, StatedPair, Trial, any_json, pick, record};

pub const REFERENCES: &[Reference] = &[
    Reference {
        engine: "jsonata",
        dialect: Dialect::Jsonata,
        options: &[],
        generate: |rng| generate(rng, &[]),
        joins: true,
        pairs: PAIRS,
    },
    Reference {
        engine: "jsonata-2.3",
        dialect: Dialect::Jsonata,
        options: &[("edition", "2.3")],
        generate: |rng| generate(rng, NEW_IN_2_3),
        joins: true,
        pairs: PAIRS,
    },
];

/// A rule's letter, the choices that end it, and those that go deeper.
type Rule = (char, &'static str, &'static str);

/// Choices stand between `¦`. One operand in ten is anything, whatever its rule.
const GRAMMAR: &[Rule] = &[
    (
        'X',
        "a¦b¦z¦x¦$¦$v¦$w¦null¦o.a¦[]¦{}¦<P>¦<P>",
        "<N>¦<S>¦<B>¦<L>¦<L>¦<O>¦<P>¦<P>¦<P>¦<T>¦(<B> ? <X> : <X>)¦(<X> ? <X>)¦(<X> ?: <X>)¦(<X> ?? <X>)\
         ¦($v := <X>; <X>)¦($w := <X>; $v := <X>; <X>)¦($f := <F>; $v := <X>; $f(<X>))¦(<F>)(<X>, <X>)\
         ¦(<B> ? $v := <X>; <X>)¦(<X> ~> <F>)¦(<F> ~> <F>)(<X>)¦$lookup(<X>, <K>)¦$reduce(<L>, <G>)\
         ¦$reduce(<L>, <G>, <X>)¦$single(<L>, <F>)¦$eval('<P>')¦$eval('[$v, $]', <X>)¦$append(<X>, <X>)\
         ¦(<G>)(?, <X>)(<X>)¦($g := <G>; $map(<L>, $g))¦$clone(<X>)¦$assert(<B>, <S>)¦(<X>)<Q>¦(<X>).<E>¦<u>¦<u>¦<u>",
    ),
    (
        'N',
        "n¦o.n¦0¦1¦2¦-1¦3¦2.5¦0.1¦12¦ns[0]¦$v",
        "(<N> + <N>)¦(<N> - <N>)¦(<N> * <N>)¦(<N> / <N>)¦(<N> % <N>)¦-(<N>)¦<N> + <N> * <N>¦$count(<X>)¦$sum(<M>)\
         ¦$max(<M>)¦$min(<M>)¦$average(<M>)¦$length(<S>)¦$number(<S>)¦$abs(<N>)¦$floor(<N>)¦$ceil(<N>)¦$round(<N>)\
         ¦$round(<N>, 1)¦$sqrt(<N>)¦$power(<N>, <N>)¦(<M> ~> $sum())¦$toMillis($fromMillis(<D>))\
         ¦$parseInteger($formatInteger($abs(<J>), 'w'), 'w')¦$parseInteger($formatInteger($abs(<J>), 'a'), 'a')\
         ¦$toMillis($fromMillis(<D>, '[D1o] [MNn] [Y] [h]:[m] [P]'), '[D1o] [MNn] [Y] [h]:[m] [P]')",
    ),
    (
        'S',
        "s¦o.s¦\"\"¦\"a\"¦\"ab c\"¦\"b,a\"¦\"12\"¦\"é\"¦ss[0]",
        "(<X> & <X>)¦$string(<X>)¦$string(<X>, true)¦$substring(<S>, <N>)¦$substring(<S>, <N>, <N>)¦s.$substring(<N>)\
         ¦$substringBefore(<S>, <S>)¦$substringAfter(<S>, <S>)¦$uppercase(<S>)¦$lowercase(<S>)¦$trim(<S>)¦$type(<X>)\
         ¦$pad(<S>, (<N>) % 9)¦$pad(<S>, (<N>) % 9, <S>)¦$join(ss)¦$join(<L>, <S>)¦$replace(<S>, <S>, <S>)¦s.$pad((<N>) % 9, <S>)\
         ¦$replace(<S>, <R>, \"<$1$0$$$2>\", <N>)¦$replace(<S>, <R>, function($v) {$v.match & $v.start})\
         ¦$base64decode($base64encode(<S>))¦$encodeUrl(<S>)¦$decodeUrl($encodeUrlComponent(<S>))\
         ¦$decodeUrlComponent(<S>)¦$formatBase(<J>, <N>)¦$formatInteger(<J>, '<I>')¦$formatNumber(<J> / 8, '<U>')\
         ¦$fromMillis(<D>, '<V> <V>', '+0530')¦$fromMillis(<D>, '<V>')",
    ),
    (
        'B',
        "t¦true¦false¦n > 1¦$ = 1¦$v = 1¦s = \"a\"",
        "(<X> = <X>)¦(<X> != <X>)¦(<N> < <N>)¦(<N> >= <N>)¦(<S> <= <S>)¦(<S> > <S>)¦(<X> in <L>)¦(<B> and <X>)\
         ¦(<X> or <B>)¦$not(<X>)¦$boolean(<X>)¦$exists(<X>)¦$contains(<S>, <S>)¦$contains(<S>, <R>)¦$exists(<S> ~> <R>)",
    ),
    ('M', "ns¦os.n¦[1, 2]¦n¦[]", "[<N>, <N>]¦[1..(<N>) % 9]¦ns<Q>¦ns.(<N>)"),
    (
        'L',
        "ns¦ss¦os¦os¦a¦b¦[[1, 2], [3]]¦[[1]]¦os.a",
        "<M>¦<P>¦[<X>]¦[<X>, <X>]¦[[<X>], <X>]¦$map(<L>, <F>)¦$map(<L>, <G>)¦$map(<L>, <F>)<Q>¦$filter(<L>, <F>)\
         ¦$filter(<L>, <G>)<Q>¦$sort(<L>)¦$sort(os, function($v, $w) {$v.n > $w.n})¦$reverse(<L>)¦$distinct(<L>)\
         ¦$zip(<L>, <L>)¦$keys(<X>)¦$keys(<O>)<Q>¦$spread(<X>)¦$each(<O>, <G>)¦$split(<S>, <S>)¦$split(<S>, <R>, <N>)\
         ¦$match(<S>, <R>)¦(<L> ~> $map(<F>))¦(<L> ~> $filter(<F>)[])¦$count($shuffle(<L>))¦(<L>)^(<Z>)",
    ),
    (
        'O',
        "o¦$$¦os[0]¦{\"a\": 1, \"b\": [2]}",
        "{\"a\": <X>}¦{\"a\": <X>, \"b\": <X>}¦{<K>: <X>}¦{<K>: <X>, <K>: <X>}¦(<P>{<K>: <X>})¦(os{s: <X>})\
         ¦(os{s: <X>, <K>: <X>})¦$merge([<O>, <O>])¦$sift(<O>, <G>)¦o.$sift(<F>)¦(<O> ~> |<H>|<O>|)\
         ¦($ ~> |<H>|{\"k\": <X>}, <K>|)",
    ),
    (
        'P',
        "<A>¦<A>.<A>¦<A>.<A>.<A>",
        "<A><Q>¦<P>.<E>¦<P>.<E>¦<P>.<E><Q>¦<A><Q><Q>¦<E>.<E>¦<P>^(<Z>)<W>¦(<A>^(<Z>)[])¦$v<Q>.<E>",
    ),
    // Rows: arrays that a constructor step makes, which do not flatten into a sequence.
    (
        'r',
        "os.[n, s]¦os.[n, s]¦o.[n, a]¦ns.[$, $ + 1]¦os.[a]¦os.[[n], ns]¦os[0].[n, s]¦ss.[$split($, ',')]¦os.[o, $]",
        "<P>.[<X>, <X>]¦<r><W>¦<r>^($[0])¦(<r>)¦[<r>]¦$reverse(<r>)¦$append(<r>, <r>)¦$map(<r>, <F>)¦$filter(<r>, <F>)\
         ¦$sort(<r>, function($v, $w) {$string($v[0]) < $string($w[0])})¦{\"a\": <r>}.a¦(<r>)<q>¦$distinct(<r>)",
    ),
    (
        'u',
        "(<r>)<q><q>",
        "(<r>)<q><q>¦(<r>)<q><q><q>¦<r><q><q>¦(<r>)<q>.<E>¦<r><q>.<E>¦($v := <r>; $v<q><q>)¦($v := <r>; $v<q><q>.<E>)\
         ¦($v := <r>; $v<q>.<E>)¦(<r>{<k>: <X>})¦(<r><q>{<k>: $})¦((<r>)<q>{<k>: $})¦($v := <r>; $v<q>{<k>: $})\
         ¦(<r>).$<q>¦(<r>).($<q><q>)¦{\"a\": <r>}.a<q><q>¦{\"a\": <r>}.a<q>.<E>¦(<r>)#$w<W>.[$w, $]¦(<r>)<q>^(<Z>)\
         ¦(<r>).<E>¦(<r>)<q>[]¦<r>^($[0])<W>.<E>¦($v := (<r>)<q>; $v<q>)¦($v := (<r>)<q>; $v.<E>)",
    ),
    ('q', "[0]¦[0]¦[1]¦[1]¦[-1]¦[$ = 1]¦[$[0]]¦[ [0..1] ]¦[ 1 - 1 ]¦[ true ]", ""),
    ('k', "\"k\"¦$type($)¦$string($)", ""),
    ('A', "a¦a¦a¦b¦b¦c¦os¦os¦o¦ns¦n¦s", ""),
    ('E', "<A>¦<A>¦<A>¦*¦**¦$¦$$¦$string()¦$keys()¦[a]¦[$]", "<A>¦(<X>)¦(<P>)¦[<X>]¦{\"a\": <X>}¦{<K>: <X>}"),
    (
        'Q',
        "[0]¦[0]¦[-1]¦[1]¦[]¦[a]¦[[1..2]]¦[ [0..1] ]¦[ [1, 0, 0] ]¦[ true ]",
        "[ <B> ]¦[ <B> ]¦[ (<N>) ]¦[ (<X>) ]",
    ),
    ('W', "[0]¦[-1]¦[a]¦[[1..2]]", "[ <B> ]¦[ (<N>) ]"),
    ('Z', "$¦>$¦n¦>n¦s¦>s, n¦a", "<X>"),
    ('K', "\"a\"¦\"b\"¦s¦s¦x¦$v¦$type($)", "<S>"),
    ('H', "$¦o¦os¦os[n > 0]¦**[n]", ""),
    ('R', "/a/¦/(a)|b/i¦/[\\s,]/¦/(\\w)(b)?/¦/^/¦/b*/¦/(?=b)./", ""),
    (
        'T',
        "os#$v[$v > 0]¦os.a.%.n¦os@$v.ns@$w[$v.n = $w].[$v.s, $w]",
        "<A>#$v.<E>¦<A>@$v.<E>¦<A>@$v#$w<W>.<E>¦<A><W>#$v.[$v, <X>]¦<A>#$v.<A>#$w<W>.{\"v\": $v, \"w\": $w}\
         ¦(os#$v{s: <X>})¦(os@$w.<A>{<K>: [$w.n, <X>]})¦os#$v^(<Z>).[$v, <X>]¦<A>.<A>.[%.<A>, %.%.n]¦<A>.<A>[%.<A>]\
         ¦<A>.(<A>.<A>).%¦<A>.<A><Q>.%<Q>¦os.n^(%.s)",
    ),
    (
        'F',
        "$string¦$boolean¦$count¦$keys¦$sum¦function($v) {$v}",
        "function($v) {<X>}¦function($v) {<X>}¦function($v) {<L>}¦function($v)<<Y>> {<X>}¦function() {<X>}",
    ),
    (
        'G',
        "$append¦function($v, $w) {[$v, $w]}¦function($v, $w, $u) {$u}",
        "function($v, $w) {<X>}¦function($v, $w) {<B>}¦function($v, $w) {<L>}",
    ),
    ('Y', "n¦s-¦a¦a<n>¦(ns)?¦x+¦j:n¦o-n?¦b?x", ""),
    ('J', "0¦7¦12¦101¦-45¦1984¦1234567¦n", ""),
    ('D', "0¦1521801216617¦951782400000¦1104537600123¦-86400001¦1356912000000", ""),
    ('I', "0¦000¦#,##0¦0;o¦w¦Ww;o¦W;o¦I¦i¦A¦a¦#¦٠٠", ""),
    ('U', "0¦#.#¦0.00¦#,##0.0¦00.0e0¦#.e00¦0%¦$0.0;(0)¦.00‰¦#¦0.0.¦0#¦#,.0", ""),
    (
        'V',
        "[Y]¦[Y01]¦[YI]¦[M01]¦[MNn]¦[MN,*-3]¦[Dwo]¦[D1o]¦[d]¦[F]¦[F1]¦[FNn,3-3]¦[W]¦[w]¦[X]¦[xNn]¦[H01]¦[h]¦[PN]¦[m]\
         ¦[s]¦[f001]¦[Z]¦[z0]¦[Z0000t]¦[E]¦[[¦[q]¦[D,3]",
        "",
    ),
];

/// Templates and what 2.3 answers differently. One expansion in three of these letters is by these rules.
const NEW_IN_2_3: &[Rule] = &[
    (
        'S',
        "«»¦<<a {s}>>¦« \\{{n}\\} {}»¦<<{«{ns}»}\\>\\n>>",
        "«{<X>}»¦<<{<X>}, {<X>}>>¦«a{<S>}'{ <O> }»¦(<P>.«{$}{<X>}»)¦$replace(<S>, x, <S>)\
         ¦$formatNumber(<C>, '<U>')¦$formatNumber(<C>, '<U>')¦$fromMillis(<D> + <J>, '<V>', '-0130')\
         ¦$formatInteger(<J> * 1e4, 'I')",
    ),
    (
        'N',
        "$count({\"f\": $sum, \"o\": o}.**)¦$toMillis('1999XI', '[Y][MI]')¦$toMillis('+01:301999', '[Z][Y]')",
        "$toMillis($fromMillis(<D>, '[Y][Mw] [D][FNn]'), '[Y][Mw] [D][FNn]')¦$length($pad(<S>, 2e7))",
    ),
    (
        'L',
        "[[1, 2], [3, 4]][n][0]¦b[1 - 1][0]¦os#$v.[$v, n]",
        "$split(<S>, x)¦(<L>)[ (<N>) ]<Q>¦<A>[ (<N>) ]<Q><Q>¦[[1, 2], [3], 4][ (<N>) ]<W>¦<A>#$v.[<X>, $v]<W>¦<A>@$v.[$v].<E>",
    ),
    (
        'P',
        "(os{s: n}.a)¦(os{s: $}.b.n)",
        "(<P>{<K>: <X>}.<E>)¦(os{s: <X>}.<E><Q>)¦(os#$v{s: $v}.<E>)¦(os{s: n}.*{<K>: <X>})",
    ),
    ('H', "$$¦$$.o¦{}¦[o, $$.o]", ""),
    ('C', "<J>¦9.99¦0.0996¦1.005¦1000¦-0.5¦1e21¦2.5e-7", ""),
    ('U', "0e0¦0.0e0¦##0.00e00¦.0e0¦0.0000000000000000000¦#,##,##0", ""),
    ('V', "[f]¦[f01]¦[f0001]¦[f0##]¦[f0.0]¦[f1,1-2]¦[f,5]¦[fi]¦[D,101]¦[Z01]", ""),
];

fn expand(rng: &mut Rng, added: &[Rule], letter: char, depth: usize, text: &mut String) -> Option<()> {
    let strays = depth > 0 && "NSBMLO".contains(letter) && rng.u8(..10) == 0;
    let is_wanted = |rule: &&Rule| rule.0 == if strays { 'X' } else { letter };
    let (usual, new) = (GRAMMAR.iter().find(is_wanted), added.iter().find(is_wanted));
    let &(_, ends, deeper) = new.filter(|_| usual.is_none() || rng.u8(..3) == 0).or(usual)?;
    let choices = if depth == 0 || deeper.is_empty() || rng.u8(..4) == 0 { ends } else { deeper };
    let mut rest = pick(rng, &choices.split('¦').collect::<Vec<_>>());
    while let Some(next) = rest.chars().next() {
        if let [b'<', inner @ (b'A'..=b'Z' | b'k' | b'q' | b'r' | b'u'), b'>', ..] = rest.as_bytes() {
            expand(rng, added, char::from(*inner), depth.saturating_sub(usize::from(rest.len() > 3)), text)?;
            rest = &rest[3..];
        } else {
            text.push(next);
            rest = &rest[next.len_utf8()..];
        }
    }
    Some(())
}

fn generate(rng: &mut Rng, added: &[Rule]) -> Trial {
    let (mut source, depth) = (String::new(), rng.usize(1..4));
    expand(rng, added, 'X', depth, &mut source);
    // Release 2.2.2 loses a regular expression on the left of these, and may then never end.
    let default = source.rfind("?:").max(source.rfind("??")).unwrap_or(0);
    if added.is_empty() && [", /", "> /"].iter().any(|regex| source[..default].contains(regex)) {
        return generate(rng, added);
    }
    let input = match rng.u8(..12) {
        0 => None,
        1 => Some(any_json(rng, 4)),
        2 => Some(format!("[{}]", (0..rng.u8(1..3)).map(|_| record(rng)).collect::<Vec<_>>().join(","))),
        _ => Some(record(rng)),
    };
    Trial { source, input }
}

const PAIRS: &[StatedPair] = &[
    StatedPair {
        words: "Keys that call for both `T2007` and `T2008` give either",
        are: |case, theirs| {
            let is_about_keys = |answer: &Answer| matches!(answer, Answer::Error(error) if matches!(error.code(), Some("T2007" | "T2008")));
            is_about_keys(&case.expected) && is_about_keys(theirs)
        },
    },
    StatedPair {
        words: "`$power` may differ in the last digit",
        are: |case, theirs| match (&case.expected, theirs) {
            (Answer::Value(ours), Answer::Value(theirs)) => {
                case.source.contains("$power") && differ_by_rounding(ours, theirs)
            }
            _ => false,
        },
    },
];

/// Whether two texts are the same but for numbers that are a few doubles apart.
fn differ_by_rounding(a: &str, b: &str) -> bool {
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let close = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => a.to_bits().abs_diff(b.to_bits()) <= 4,
        _ => a == b,
    };
    let [numbers_a, numbers_b] = [a, b].map(|text| text.split(move |c| !is_numeric(c)));
    a.replace(is_numeric, "") == b.replace(is_numeric, "") && numbers_a.zip(numbers_b).all(close)
}
