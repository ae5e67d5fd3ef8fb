//! Finding the name that was meant.

use std::cmp::Reverse;

/// The names that different languages have for one operation, in lower case and without `$`, `_` or `-` between words.
const SYNONYMS: &[&[&str]] = &[
    &["not", "!"],
    &["and", "&&"],
    &["or", "||"],
    &["eq", "==", "=", "===", "equal", "equals"],
    &["ne", "!=", "neq", "<>", "!==", "notequal", "notequals"],
    &["gt", ">", "greaterthan"],
    &["gte", ">=", "ge"],
    &["lt", "<", "lessthan"],
    &["lte", "<=", "le"],
    &["add", "+", "plus", "sum"],
    &["subtract", "-", "sub", "minus"],
    &["multiply", "*", "mul", "times"],
    &["divide", "/", "div"],
    &["mod", "%", "modulo", "remainder"],
    &["pow", "power"],
    &["average", "mean", "avg"],
    &["ceil", "ceiling"],
    &["length", "size", "count", "len"],
    &["uppercase", "upper", "toupper", "touppercase", "upcase"],
    &["lowercase", "lower", "tolower", "tolowercase", "downcase"],
    &["substring", "substr"],
    &["concat", "cat", "strconcat"],
    &["string", "tostring", "str"],
    &["number", "tonumber"],
    &["contains", "includes"],
    &["unique", "uniq", "distinct"],
    &["filter", "where"],
    &["reduce", "fold"],
    &["any", "some"],
    &["all", "every"],
    &["type", "typeof"],
    &["get", "var"],
    &["if", "iif", "ifelse"],
];

/// A name in normal form: lower case, without its `$` or separators between words.
fn plain(name: &str) -> String {
    let is_word = name.contains(char::is_alphanumeric);
    name.chars().filter(|c| !is_word || !"$_- ".contains(*c)).flat_map(char::to_lowercase).collect()
}

/// The name nearest to a misspelt one, if any is near enough to have been meant.
pub fn nearest<'n>(name: &str, names: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
    let typed = Some(name).filter(|name| name.len() <= 400).map(plain)?;
    let len = typed.chars().count();
    let within = ((len + 1) / 3).min(3);
    let names = names.into_iter().filter(|&other| other != name && other.len().abs_diff(name.len()) <= 12);
    let near = names.filter_map(|other| {
        let spelt = plain(other);
        let distance = strsim::osa_distance(&typed, &spelt);
        let shared = typed.chars().zip(spelt.chars()).take_while(|(a, b)| a == b).count();
        // For a two-letter name, sharing one letter is just chance.
        let is_chance =
            len == 2 && distance == 1 && spelt.len() <= 2 && !spelt.chars().rev().eq(typed.chars());
        (distance <= within && !is_chance)
            .then_some(((distance, Reverse(shared), spelt.len().abs_diff(typed.len())), other))
    });
    near.min_by_key(|&(rank, _)| rank).map(|(_, other)| other)
}

/// Like [`nearest`], for a name that may well be right as it is. It allows one slip, and one more for eight letters.
pub fn near_miss<'n>(name: &str, names: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
    let is_slip = |near: &&str| strsim::osa_distance(&plain(name), &plain(near)) <= 1 + name.len() / 8;
    nearest(name, names).filter(is_slip)
}

/// The operator that was probably meant. A name that other languages have is not a typo, so it gets this language's
/// name for the same operation, or nothing: `not` may mean `!`, but never `now`.
pub fn meant_operator<'n>(name: &str, names: &[&'n str]) -> Option<&'n str> {
    let typed = plain(name.get(..name.len().min(400))?);
    let Some(synonyms) = SYNONYMS.iter().find(|synonyms| synonyms.contains(&typed.as_str())) else {
        return nearest(name, names.iter().copied());
    };
    let named = |word: &str| names.iter().copied().find(|&other| other != name && plain(other) == word);
    named(&typed).or_else(|| synonyms.iter().find_map(|word| named(word)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_finds_its_name_and_another_word_does_not() {
        let names = ["if", "in", "$floor", "$not", "sortBy", "starts_with", "filter"];
        for (typed, meant) in [
            ("fi", "if"),
            ("flor", "$floor"),
            ("sort_by", "sortBy"),
            ("StartsWith", "starts_with"),
            ("fitler", "filter"),
        ] {
            assert_eq!(nearest(typed, names), Some(meant));
        }
        for typed in ["is", "$foo", "$nope", "x", ""] {
            assert_eq!(nearest(typed, names), None, "{typed}");
        }
    }

    #[test]
    fn a_name_from_another_language_finds_its_synonym_or_nothing() {
        assert_eq!(meant_operator("not", &["now", "!"]), Some("!"));
        assert_eq!(meant_operator("not", &["now"]), None);
        assert_eq!(meant_operator("$len", &["$let", "$count", "$length"]), Some("$length"));
        assert_eq!(meant_operator("Count", &["length", "count"]), Some("count"));
        assert_eq!(meant_operator("nwo", &["now", "!"]), Some("now"));
    }
}
