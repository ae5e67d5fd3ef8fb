//! Generated conditions, in every dialect, on the fields of [`rows`](super::rows).

use fastrand::Rng;
use jsonglot::Dialect;
use jsonglot::internal::cases::Case;

use super::rows::{NUMBERS, TEXTS};
use crate::differential::pick;

/// How a dialect writes things. In a template, `‹B›` stands for a condition, `‹N›` for a number, `‹S›` for a string,
/// `‹L›` for an array of scalars and `‹V›` for any of those. Any of them is now and then of the wrong kind. `‹n›` and
/// `‹s›` are constants, `‹c›` is a comparison, and `‹+›` is arithmetic. Templates have ` ¦ ` between them.
struct Grammar {
    dialect: Dialect,
    /// The keys of a path, as an expression.
    path: fn(&[&str]) -> String,
    comparisons: &'static str,
    arithmetic: &'static str,
    logic: &'static str,
    tests: &'static str,
    numbers: &'static str,
    texts: &'static str,
}

const JSONLOGIC: Grammar = Grammar {
    dialect: Dialect::JsonLogic,
    path: |keys| serde_json::json!({"var": keys.join(".")}).to_string(),
    comparisons: "== != === !== < <= > >=",
    arithmetic: "+ - * / %",
    logic: r#"{"and":[‹B›,‹B›]} ¦ {"or":[‹B›,‹B›,‹V›]} ¦ {"!":[‹B›]} ¦ {"if":[‹B›,‹B›,‹B›]} ¦ {"!!":[‹V›]}
        ¦ {"!":[{"or":[‹B›,‹B›]}]} ¦ {"if":[‹V›,‹V›,‹B›,‹V›]}"#,
    tests: r#"{"‹c›":[‹N›,‹N›]} ¦ {"‹c›":[‹N›,‹n›]} ¦ {"‹c›":[‹S›,‹s›]} ¦ {"‹c›":[‹S›,‹S›]} ¦ {"‹c›":[‹V›,null]}
        ¦ {"‹c›":[‹V›,true]} ¦ {"<":[‹n›,‹N›,‹n›]} ¦ {"in":[‹V›,[‹s›,‹n›,‹s›,null]]} ¦ {"in":[‹s›,‹S›]} ¦ {"in":[‹V›,‹L›]}
        ¦ {"in":[‹S›,‹s›]} ¦ {"some":[‹L›,{"‹c›":[{"var":""},‹s›]}]} ¦ {"all":[‹L›,{"‹c›":[{"var":""},‹n›]}]}
        ¦ {"none":[{"var":"items"},{"‹c›":[{"var":"n"},‹n›]}]} ¦ {"missing":["m","o.x","t"]}
        ¦ {"some":[{"var":"items"},{"some":[{"var":"tags"},{"===":[{"var":""},‹s›]}]}]}
        ¦ {"missing_some":[2,["m","t","c"]]} ¦ {"filter":[‹L›,{"‹c›":[{"var":""},‹n›]}]}
        ¦ {"‹c›":[{"var":"id"},9007199254740993]} ¦ {"===":[{"var":"id"},{"var":"owner"}]}"#,
    numbers: r#"{"‹+›":[‹N›,‹N›]} ¦ {"‹+›":[‹N›,‹n›]} ¦ {"-":[‹N›]} ¦ {"if":[‹B›,‹N›,‹n›]} ¦ {"max":[‹N›,‹n›]}
        ¦ {"var":["m",‹n›]} ¦ {"or":[‹N›,‹n›]} ¦ {"var":"tags.length"} ¦ {"var":"xs.1"}"#,
    texts: r#"{"cat":[‹S›,‹s›]} ¦ {"if":[‹B›,‹S›,‹s›]} ¦ {"cat":[‹s›,{"var":"i"}]} ¦ {"and":[‹S›,‹S›]}"#,
};

/// What JsonLogic has beyond json-logic-js.
const EXTENDED: Grammar = Grammar {
    tests: r#"{"starts_with":[‹S›,‹s›]} ¦ {"ends_with":[‹S›,‹S›]} ¦ {"ends_with":[‹S›,‹s›]} ¦ {"exists":["m"]}
        ¦ {"‹c›":[‹N›,‹n›]} ¦ {"===":[‹S›,‹s›]} ¦ {"===":[‹L›,[‹s›]]} ¦ {"===":[{"var":"o"},{"x":1,"y":2}]}
        ¦ {"try":[‹B›,true]} ¦ {"==":[{"%":[{"var":"id"},3]},0]} ¦ {"%":[{"var":"owner"},2]}
        ¦ {"‹c›":[{"if":[‹B›,{"var":"id"},{"var":"b"},1,{"var":"c"},2,3]},{"var":"owner"}]} ¦ {"‹c›":[‹S›,{"$var":["user","name"]}]} ¦ {"in":[‹S›,{"$var":["user","teams"]}]}"#,
    numbers: r#"{"length":[‹S›]} ¦ {"length":[‹L›]} ¦ {"abs":[‹N›]} ¦ {"floor":[‹N›]} ¦ {"ceil":[‹N›]} ¦ {"??":[‹N›,‹n›]}
        ¦ {"‹+›":[‹N›,‹N›,‹n›]} ¦ {"length":[{"filter":[‹L›,{"var":""}]}]}"#,
    texts: r#"{"lower":[‹S›]} ¦ {"upper":[‹S›]} ¦ {"trim":[‹S›]} ¦ {"substr":[‹S›,1,2]} ¦ {"substr":[‹S›,-2]}
        ¦ {"slice":[‹S›,-3,-1]} ¦ {"switch":[‹S›,[[‹s›,‹s›],[‹s›,‹s›],[‹s›,‹S›]],‹s›]}"#,
    ..JSONLOGIC
};

const JSONQUERY: Grammar = Grammar {
    dialect: Dialect::JsonQuery,
    path: |keys| keys.iter().map(|key| format!(".{}", serde_json::json!(key))).collect(),
    comparisons: "== != < <= > >=",
    arithmetic: "+ - * / %",
    logic: "(‹B› and ‹B›) ¦ (‹B› or ‹B› or ‹V›) ¦ not(‹B›) ¦ if(‹B›, ‹B›, ‹V›) ¦ not(‹V›) ¦ not(‹B› and ‹B›)",
    tests: r#"(‹N› ‹c› ‹N›) ¦ (‹N› ‹c› ‹n›) ¦ (‹S› ‹c› ‹s›) ¦ (‹S› ‹c› ‹S›) ¦ (‹V› ‹c› null) ¦ (‹V› ‹c› true)
        ¦ (‹V› in [‹s›, ‹n›, ‹s›]) ¦ (‹S› not in [‹s›, null]) ¦ (‹s› in ‹L›) ¦ exists(.o.x) ¦ regex(‹S›, "^a%")
        ¦ regex(‹S›, "\\.$") ¦ ((.items | filter(.n ‹c› ‹n›) | size()) > 0) ¦ (‹n› in (.items | map(.n)))
        ¦ (.id ‹c› .owner)"#,
    numbers: "(‹N› ‹+› ‹N›) ¦ (‹N› ‹+› ‹n›) ¦ abs(‹N›) ¦ (‹S› | size()) ¦ (‹L› | size()) ¦ if(‹B›, ‹N›, ‹n›) ¦ .xs.0",
    texts: "(‹S› + ‹s›) ¦ if(‹B›, ‹S›, ‹s›) ¦ string(.i)",
};

const JSONEXPR: Grammar = Grammar {
    dialect: Dialect::JsonExpr,
    path: |keys| serde_json::json!({"$get": keys.join(".")}).to_string(),
    comparisons: "$eq $ne $lt $lte $gt $gte",
    arithmetic: "$add $subtract $multiply $divide",
    logic: r#"{"$and":[‹B›,‹B›]} ¦ {"$or":[‹B›,‹B›,‹V›]} ¦ {"$not":‹B›} ¦ {"$if":{"if":‹B›,"then":‹B›,"else":‹V›}}"#,
    tests: r#"{"$pipe":[‹N›,{"‹c›":‹n›}]} ¦ {"$pipe":[‹S›,{"‹c›":‹s›}]} ¦ {"‹c›":[‹N›,‹N›]} ¦ {"‹c›":[‹S›,‹S›]}
        ¦ {"$pipe":[‹V›,{"$in":[‹s›,‹n›,null]}]} ¦ {"$pipe":[‹S›,{"$nin":[‹s›,‹s›]}]} ¦ {"$exists":"o.x"}
        ¦ {"$pipe":[‹N›,{"$between":{"min":‹n›,"max":‹n›}}]} ¦ {"$pipe":[‹V›,{"$isPresent":true}]}
        ¦ {"$matchesAll":{"n":{"‹c›":‹n›},"s":‹s›}} ¦ {"$matchesAny":{"b":true,"t":{"‹c›":‹s›}}}
        ¦ {"$pipe":[‹L›,{"$any":{"‹c›":‹n›}}]} ¦ {"$pipe":[‹L›,{"$all":{"‹c›":‹s›}}]}
        ¦ {"$pipe":[{"$get":"items"},{"$any":{"$matchesAll":{"n":{"‹c›":‹n›}}}}]} ¦ {"$pipe":[‹S›,{"$matchesRegex":"_"}]}"#,
    numbers: r#"{"$pipe":[‹N›,{"‹+›":‹n›}]} ¦ {"‹+›":[‹N›,‹N›]} ¦ {"$pipe":[‹N›,{"$abs":null}]}
        ¦ {"$pipe":[‹L›,{"$count":null}]} ¦ {"$get":{"path":"m","default":‹n›}}"#,
    texts: r#"{"$pipe":[‹S›,{"$lowercase":null}]} ¦ {"$pipe":[‹S›,{"$trim":null}]} ¦ {"$coalesce":[‹S›,‹s›]}"#,
};

const COMPUTO: Grammar = Grammar {
    dialect: Dialect::Computo,
    path: |keys| serde_json::json!(["$input", format!("/{}", keys.join("/"))]).to_string(),
    comparisons: "== != < <= > >=",
    arithmetic: "+ - * / %",
    logic: r#"["and",‹B›,‹B›] ¦ ["or",‹B›,‹B›,‹V›] ¦ ["not",‹B›] ¦ ["if",‹B›,‹B›,‹V›] ¦ ["not",‹V›]"#,
    tests: r#"["‹c›",‹N›,‹N›] ¦ ["‹c›",‹N›,‹n›] ¦ ["==",‹S›,‹s›] ¦ ["!=",‹S›,‹S›] ¦ ["<",‹n›,‹N›,‹n›] ¦ ["!=",‹V›,null]
        ¦ ["some",‹L›,["lambda",["x"],["‹c›",["$","/x"],‹n›]]] ¦ ["every",‹L›,["lambda",["x"],["!=",["$","/x"],‹S›]]]
        ¦ ["some",["$input","/items"],["lambda",["x"],["‹c›",["$","/x/n"],‹N›]]]
        ¦ ["let",[["v",‹N›]],["or",["<",["$","/v"],‹n›],[">",["$","/v"],‹n›]]]"#,
    numbers: r#"["‹+›",‹N›,‹N›] ¦ ["‹+›",‹N›,‹n›] ¦ ["count",‹L›] ¦ ["if",‹B›,‹N›,‹n›]"#,
    texts: r#"["strConcat",‹S›,‹s›] ¦ ["if",‹B›,‹S›,‹s›]"#,
};

const JSONATA: Grammar = Grammar {
    dialect: Dialect::Jsonata,
    path: |keys| keys.iter().map(|key| format!("`{key}`")).collect::<Vec<_>>().join("."),
    comparisons: "= != < <= > >=",
    arithmetic: "+ - * / %",
    logic: "(‹B› and ‹B›) ¦ (‹B› or ‹B› or ‹V›) ¦ $not(‹B›) ¦ (‹B› ? ‹B› : ‹V›) ¦ $boolean(‹V›) ¦ $not(‹B› or ‹B›)",
    tests: r#"(‹N› ‹c› ‹N›) ¦ (‹N› ‹c› ‹n›) ¦ (‹S› ‹c› ‹s›) ¦ (‹S› ‹c› ‹S›) ¦ (‹V› = null) ¦ (‹V› != true) ¦ $exists(‹V›)
        ¦ (‹V› in [‹s›, ‹n›, ‹S›]) ¦ (‹s› in ‹L›) ¦ $contains(‹S›, ‹s›) ¦ $contains(‹S›, /^a/) ¦ items[n ‹c› ‹n›]
        ¦ $exists(items[n ‹c› $$.n]) ¦ (‹n› in items.n) ¦ (‹s› in items.tags) ¦ (s = $user.name) ¦ (t in $user.teams)
        ¦ (items[n > 0].n ‹c› ‹n›) ¦ (id ‹c› owner) ¦ (items[n = ‹n›].(n ‹+› 1) ‹c› ‹N›) ¦ (xs[$ > ‹n›] = ‹N›)
        ¦ $contains(tags[$ != ‹s›], ‹s›) ¦ (items.tags = ‹s›) ¦ $boolean(any) ¦ $not(‹L›)"#,
    numbers:
        "(‹N› ‹+› ‹N›) ¦ (‹N› ‹+› ‹n›) ¦ $length(‹S›) ¦ $count(‹L›) ¦ $count(items[n ‹c› ‹n›]) ¦ $floor(‹N›)
        ¦ (‹B› ? ‹N› : ‹n›) ¦ (‹N› ?? ‹n›) ¦ xs[-1] ¦ -(‹N›)",
    texts: "(‹S› & ‹s›) ¦ $lowercase(‹S›) ¦ $uppercase(‹S›) ¦ $substring(‹S›, 1, 2) ¦ (‹B› ? ‹S›) ¦ (‹s› & i)",
};

/// The variable `user`.
pub const USER: &str = r#"{"name": "O'Neil", "teams": ["a", "é", "100%"]}"#;

impl Grammar {
    fn template(&self, rng: &mut Rng, templates: &str, depth: usize) -> String {
        let template = pick(rng, &templates.split('¦').collect::<Vec<_>>());
        let mut parts = template.trim().split(['‹', '›']);
        let mut source = String::new();
        while let Some(text) = parts.next() {
            source += text;
            source.extend(parts.next().map(|sort| self.part(rng, sort, depth)));
        }
        source
    }

    fn part(&self, rng: &mut Rng, sort: &str, depth: usize) -> String {
        let word = |rng: &mut Rng, words: &'static str| pick(rng, &words.split(' ').collect::<Vec<_>>());
        let field = |rng: &mut Rng, paths| (self.path)(&word(rng, paths).split('.').collect::<Vec<_>>());
        let (is_nested, inner) = (depth > 0 && rng.u8(..5) < 2, depth.saturating_sub(1));
        match sort {
            "c" => word(rng, self.comparisons).into(),
            "+" => word(rng, self.arithmetic).into(),
            "n" => pick(rng, NUMBERS).into(),
            "s" => serde_json::json!(pick(rng, TEXTS)).to_string(),
            "B" if is_nested => self.template(rng, self.logic, inner),
            "B" if rng.u8(..8) == 0 => field(rng, "b c"),
            "B" => self.template(rng, self.tests, inner),
            _ if sort == "V" || rng.u8(..12) == 0 => field(rng, "n m i s t b c o.x tags any é's"),
            "N" if is_nested => self.template(rng, self.numbers, inner),
            "N" => field(rng, "n m i o.x"),
            "S" if is_nested => self.template(rng, self.texts, inner),
            "S" => field(rng, "s t é's"),
            _ => field(rng, "tags xs"),
        }
    }
}

/// A rule. The dialects take turns.
pub fn rule(rng: &mut Rng, turn: usize) -> Case {
    let is_classic = turn.is_multiple_of(15);
    let jsonlogic = if turn % 15 == 5 { &EXTENDED } else { &JSONLOGIC };
    let grammar = [jsonlogic, &JSONQUERY, &JSONEXPR, &COMPUTO, &JSONATA][turn % 5];
    let mut case = Case::new(grammar.dialect, grammar.part(rng, "B", 3), None);
    case.options.extend(is_classic.then(|| ("classic".into(), "true".into())));
    case
}
