//! A rule set beside the crates `quamina` and `a-tree`, and beside a loop over its rules.

use std::collections::{BTreeMap, BTreeSet};
use std::hint::black_box;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Instant;

use a_tree::{ATree, AttributeDefinition};
use anyhow::{Context, Result, anyhow};
use fastrand::Rng;
use jsonglot::internal::cases;
use jsonglot::{Dialect, Document, Input, Program, RuleSet, Session};
use serde_json::{Value, json};

use crate::race::{Contender, race};
use crate::workload::Inputs;

const RULES: usize = 10_000;
/// A rule's range covers this share of the span of its field.
const WIDTH: f64 = 0.05;
/// `a-tree` is given numbers as whole multiples of the inverse of this.
const SCALE: f64 = 1e6;

/// A field that every record has, and its value in each.
struct Field<'r> {
    path: Vec<&'r str>,
    values: Vec<&'r Value>,
    distinct: Vec<&'r Value>,
}

/// The fields of a rule's equality, its membership and its range.
struct Fields<'f>([&'f Field<'f>; 3]);

struct Rule<'r> {
    equal: &'r Value,
    among: [&'r Value; 3],
    range: [f64; 2],
}

fn fields<'r>(records: &'r [Value]) -> Vec<Field<'r>> {
    fn gather<'r>(value: &'r Value, path: Vec<&'r str>, all: &mut BTreeMap<Vec<&'r str>, Vec<&'r Value>>) {
        match value.as_object() {
            Some(members) => {
                members.iter().for_each(|(key, it)| gather(it, [&path[..], &[key]].concat(), all))
            }
            None => all.entry(path).or_default().push(value),
        }
    }
    let mut all = BTreeMap::new();
    records.iter().for_each(|record| gather(record, Vec::new(), &mut all));
    let field = |(path, values): (_, Vec<&'r Value>)| {
        let distinct: BTreeMap<_, _> = values.iter().map(|&value| (value.to_string(), value)).collect();
        Field { path, values, distinct: distinct.into_values().collect() }
    };
    all.into_iter().filter(|(_, values)| values.len() == records.len()).map(field).collect()
}

impl<'f> Fields<'f> {
    /// Rules that name the values of the fields evenly. Beyond `RULES`, the equalities are with values that no record has.
    fn rules(&self, count: usize, unseen: &'f [Value]) -> Vec<Rule<'f>> {
        let ([equal, among, range], rng) = (self.0, &mut Rng::with_seed(1));
        let numbers = || range.values.iter().filter_map(|value| value.as_f64());
        let (least, most) = (numbers().fold(f64::MAX, f64::min), numbers().fold(f64::MIN, f64::max));
        let rule = |n: usize| {
            // No number of a record lies on a bound.
            let start = least + (most - least) * (rng.f64() - WIDTH / 2.0);
            let range =
                [start, start + (most - least) * WIDTH].map(|it| ((it * 1e4).floor() * 10.0 + 5.0) / 1e5);
            let mut others = among.distinct.clone();
            rng.shuffle(&mut others);
            let equal = n.checked_sub(RULES).map_or(equal.distinct[n % equal.distinct.len()], |n| &unseen[n]);
            Rule { equal, among: [0, 1, 2].map(|at| others[at % others.len()]), range }
        };
        (0..count).map(rule).collect()
    }

    fn jsonlogic(&self, Rule { equal, among, range }: &Rule<'_>) -> String {
        let [a, b, c] = self.0.map(|field| json!({"var": field.path.join(".")}));
        json!({"and": [{"==": [a, equal]}, {"in": [b, among]}, {">=": [c, range[0]]}, {"<": [c, range[1]]}]})
            .to_string()
    }

    fn programs(&self, rules: &[Rule<'_>]) -> Result<Vec<(String, Program)>> {
        let compile =
            |(n, rule): (usize, _)| Ok((n.to_string(), Dialect::JsonLogic.compile(&self.jsonlogic(rule))?));
        rules.iter().enumerate().map(compile).collect()
    }

    fn quamina<'a>(&self, rules: &[Rule<'_>], texts: Vec<&'a str>) -> Result<Contender<'a>> {
        let mut peer = quamina::QuaminaBuilder::new().with_arena_byte_budget(2 << 30).build()?;
        for (n, Rule { equal, among, range }) in rules.iter().enumerate() {
            let mut pattern = json!({});
            let tests = [json!([equal]), json!(among), json!([{"numeric": [">=", range[0], "<", range[1]]}])];
            for (field, test) in self.0.iter().zip(tests) {
                *field.path.iter().fold(&mut pattern, |part, key| &mut part[key]) = test;
            }
            peer.add_pattern(n, &pattern.to_string())?;
        }
        Contender::new(texts, move |text, out| report(peer.matches_for_event(text.as_bytes())?, out))
    }

    /// Its events are built beforehand.
    fn a_tree(&self, rules: &[Rule<'_>]) -> Result<Contender<'static>> {
        let refused = |error: &dyn std::fmt::Debug| anyhow!("a-tree: {error:?}");
        let kinds = [
            AttributeDefinition::string("a"),
            AttributeDefinition::string("b"),
            AttributeDefinition::integer("c"),
        ];
        let mut peer = ATree::new(&kinds).map_err(|it| refused(&it))?;
        for (n, Rule { equal, among, range }) in rules.iter().enumerate() {
            let [from, to] = range.map(|it| (it * SCALE).round() as i64);
            let rule = format!("a = {equal} and b in {} and c >= {from} and c < {to}", json!(among));
            peer.insert(&n, &rule).map_err(|it| refused(&it))?;
        }
        let event = |at: usize| {
            let ([a, b, c], mut event) = (self.0.map(|field| field.values[at]), peer.make_event());
            event.with_string("a", a.as_str().unwrap_or_default())?;
            event.with_string("b", b.as_str().unwrap_or_default())?;
            event.with_integer("c", (c.as_f64().unwrap_or_default() * SCALE).round() as i64)?;
            event.build()
        };
        let events = (0..self.0[0].values.len()).map(event).collect::<Result<_, _>>()?;
        Contender::new(events, move |event, out| {
            report(peer.search(event).map_err(|it| refused(&it))?.matches().iter().map(|&&n| n), out)
        })
    }
}

/// Writes the numbers of the rules that matched, in order.
fn report(matched: impl IntoIterator<Item = usize>, out: Option<&mut String>) -> Result<()> {
    let matched = black_box(matched);
    if let Some(out) = out {
        *out = serde_json::to_string(&BTreeSet::from_iter(matched))?;
    }
    Ok(())
}

fn number(name: &str) -> usize {
    name.parse().unwrap_or(usize::MAX)
}

fn set_of(rules: &[(String, Program)]) -> RuleSet {
    let set = RuleSet::new();
    rules.iter().for_each(|(name, program)| _ = set.insert(name, program.clone()));
    set
}

fn ours<'a>(set: &'a RuleSet, texts: Vec<&'a str>) -> Result<Contender<'a>> {
    Contender::new(texts, |text, out| report(set.matches(Input::Text(text))?.names().map(number), out))
}

/// Parses each event once and runs every rule on it, or runs an only rule on the text.
fn looped<'a>(rules: &'a [(String, Program)], texts: Vec<&'a str>) -> Result<Contender<'a>> {
    let mut session = Session::new();
    Contender::new(texts, move |text, out| {
        let document = (rules.len() > 1).then(|| Document::parse(text)).transpose()?;
        let input = document.as_ref().map_or(Input::Text(text), Input::Document);
        let mut holds = |program| session.run(program, input).and_then(|it| it.is_truthy()).unwrap_or(false);
        report((0..rules.len()).filter(|&n| holds(&rules[n].1)).collect::<Vec<_>>(), out)
    })
}

/// Each contender's best pass, in microseconds an event. They take turns, although their results differ.
fn times<const N: usize>(mut contenders: [Contender<'_>; N], passes: usize) -> Result<[f64; N]> {
    let mut best = [f64::INFINITY; N];
    for _ in 0..passes {
        for (contender, best) in contenders.iter_mut().zip(&mut best) {
            *best = best.min((contender.pass)()? / 1e3 / contender.results.len() as f64);
        }
    }
    Ok(best)
}

fn resident_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.split("VmRSS:").nth(1)?.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}

/// Loads 100,000 rules from their text, and sets them beside the first tenth.
fn growth(fields: &Fields<'_>, texts: &[&str], passes: usize) -> Result<()> {
    let unseen: Vec<_> = (0..9 * RULES).map(|n| json!(format!("x{n:07}"))).collect();
    let rules = Fields(fields.0).rules(10 * RULES, &unseen);
    let sources: Vec<_> =
        rules.iter().enumerate().map(|(n, it)| (n.to_string(), fields.jsonlogic(it))).collect();
    let (set, before, began) = (RuleSet::new(), resident_bytes(), Instant::now());
    let add = |(name, source): &(String, String)| {
        Dialect::JsonLogic.compile(source).map(|it| _ = set.insert(name, it))
    };
    sources.iter().try_for_each(add)?;
    let (loading, bytes) =
        (began.elapsed().as_secs_f64(), resident_bytes().zip(before).map(|(now, then)| now - then));
    let mut changes = Vec::new();
    for rule in sources.iter().step_by(100) {
        let began = Instant::now();
        set.remove(&rule.0);
        add(rule)?;
        changes.push(began.elapsed().as_secs_f64());
    }
    changes.sort_by(f64::total_cmp);
    let tenth = set_of(&fields.programs(&rules[..RULES])?);
    let [few, many] = times([ours(&tenth, texts.into())?, ours(&set, texts.into())?], passes)?;
    println!("\n100,000 rules on a unique field: {many:.2} µs an event, {:.2}x what 10,000 cost", many / few);
    println!(
        "  compiled and added in {loading:.2} s, {:.0} bytes each",
        bytes.unwrap_or(f64::NAN) / sources.len() as f64
    );
    let [median, slowest] = [changes.len() / 2, changes.len() - 1].map(|at| loading / changes[at]);
    println!("  removing and adding one takes 1/{median:.0} of that (median), and at most 1/{slowest:.0}");
    Ok(())
}

fn compare(fields: &Fields<'_>, texts: &[&str], passes: usize) -> Result<()> {
    let rules = fields.rules(RULES, &[]);
    let (programs, all) = (fields.programs(&rules)?, || texts.to_vec());
    let set = set_of(&programs);
    let [one, many] = times([looped(&programs[..1], all())?, ours(&set, all())?], passes)?;
    let matches: usize =
        texts.iter().flat_map(|it| set.matches(Input::Text(it))).map(|it| it.names().len()).sum();
    let [equal, among, range] =
        fields.0.map(|it| format!("{} ({} values)", it.path.join("."), it.distinct.len()));
    println!("\n10,000 rules on {equal}, {among} and {range}, µs an event");
    println!(
        "  {many:.2}, with {:.1} matches: {:.1}x one rule ({one:.2})",
        matches as f64 / texts.len() as f64,
        many / one
    );
    let quamina = catch_unwind(AssertUnwindSafe(|| fields.quamina(&rules, all())));
    let peers = [
        ("a loop", looped(&programs, all())),
        ("a-tree", fields.a_tree(&rules)),
        ("quamina", quamina.unwrap_or_else(|_| Err(anyhow!("it panics")))),
    ];
    for (name, peer) in peers {
        match peer.and_then(|peer| race(name, vec![ours(&set, all())?, peer], passes.div_ceil(5))) {
            Ok(best) => println!(
                "  {name:<8} {:>9.2} {:>7.1}x",
                best[1] / 1e3 / texts.len() as f64,
                best[1] / best[0]
            ),
            Err(error) if name == "quamina" => println!("  {name:<8} {error}"),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Rules of an equality, a membership of three and a range, on the fields of the records that best suit each.
pub fn measure(records: &Inputs, passes: usize) -> Result<()> {
    let (fields, texts) = (fields(&records.trees), Vec::from_iter(records.texts.iter().map(String::as_str)));
    let mut words: Vec<_> = fields.iter().filter(|it| it.values.iter().all(|it| it.is_string())).collect();
    let mut nearest = |count: usize| {
        let at = (0..words.len()).min_by_key(|&at| words[at].distinct.len().abs_diff(count));
        at.map(|at| words.remove(at)).context("the records have too few strings in common")
    };
    let (unique, few, among) = (nearest(texts.len())?, nearest(7)?, nearest(12)?);
    let range = fields.iter().find(|it| it.distinct.len() >= 20 && it.values.iter().all(|it| it.is_number()));
    let range = range.context("the records have no number in common")?;
    growth(&Fields([unique, among, range]), &texts, passes)?;
    [few, unique].into_iter().try_for_each(|equal| compare(&Fields([equal, among, range]), &texts, passes))
}

/// The JsonLogic rules of the case files in a folder, as one set, on all their inputs.
pub fn stored(folder: &Path, passes: usize) -> Result<()> {
    let (mut programs, mut inputs) = (BTreeMap::new(), BTreeSet::new());
    for path in cases::files(folder)?.iter().filter(|path| path.parent() == Some(folder)) {
        let all = cases::parse(&std::fs::read_to_string(path)?, &|_| Err("no file is read".into()));
        for case in all.map_err(|(_, why)| anyhow!("{}: {why}", path.display()))? {
            // A rule with an unknown operator does not compile strictly.
            if let (Dialect::JsonLogic, Ok(program)) =
                (case.dialect, case.builder().strict(true).compile(&case.source))
            {
                programs.insert(case.source, program);
                inputs.extend(case.inputs);
            }
        }
    }
    let rules: Vec<_> = programs.into_values().enumerate().map(|(n, it)| (n.to_string(), it)).collect();
    let inputs = Vec::from_iter(inputs.iter().map(String::as_str));
    let set = set_of(&rules);
    let best =
        race("stored rules", vec![ours(&set, inputs.clone())?, looped(&rules, inputs.clone())?], passes)?;
    let (time, unindexed) = (best[0] / 1e3 / inputs.len() as f64, set.unindexed().len());
    println!(
        "\n{} stored rules ({unindexed} not indexed): {time:.2} µs an event, {:.1}x a loop",
        rules.len(),
        best[1] / best[0]
    );
    Ok(())
}
