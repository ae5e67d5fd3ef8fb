//! Where we mean to differ from the JavaScript engines. Each difference is a situation that the run must have met.

use jsonglot::cases::Answer;
use jsonglot::{Dialect, Input};
use serde_json::Value;

use crate::differential::{Stated, Trial};

pub const CLASSIC: &[Stated] = &[
    Stated {
        words: "A path given to `missing` or `missing_some` is never run as a rule or spread",
        explains: |trial, _, _| {
            let paths = |call: &Call| {
                call.values
                    .iter()
                    .flat_map(|value| value.as_array().cloned().unwrap_or(vec![value.clone()]))
                    .collect::<Vec<_>>()
            };
            meets(trial, true, |call| {
                call.is(&["missing", "missing_some"]) && paths(call).iter().any(is_container)
            })
        },
    },
    Stated {
        words: "an empty array or object is not even equal to itself",
        explains: |trial, _, _| {
            let is_empty = |value: &Value| matches!(value.to_string().as_str(), "[]" | "{}");
            meets(trial, true, |call| {
                call.is(&["==", "!=", "===", "!==", "in"]) && call.values.iter().any(is_empty)
            })
        },
    },
    Stated {
        words: "Inside an array or an accumulator, `undefined` is null, and as an operand it counts as given",
        explains: |trial, _, _| {
            trial.source.contains(r#""and":[]"#)
                || trial.source.contains(r#""or":[]"#)
                || meets(trial, true, |call| call.is(&["map", "reduce"]) && call.values.len() < 2)
        },
    },
];

const ITERATORS: &[&str] = &["map", "filter", "reduce", "all", "some", "none"];
const COMPARISONS: &[&str] = &["==", "!=", "===", "!==", "<", "<=", ">", ">="];

pub const COMMUNITY: &[Stated] = &[
    Stated {
        words: "Of two errors in one rule, the one further left is raised",
        explains: |_, ours, theirs| matches!((ours, theirs), (Answer::Error(_), Answer::Error(_))),
    },
    Stated {
        words: "Too few or too many operands",
        explains: |trial, _, _| {
            let lacks = |call: &Call| {
                (call.is(&["in", "substr"]) && call.values.len() < 2)
                    || (call.is(&["??"]) && !call.written.is_array())
            };
            let is_empty = |name| trial.source.contains(&format!("\"{name}\":[]"));
            Dialect::JsonLogic.compile(&trial.source).is_ok_and(|program| !program.warnings().is_empty())
                || ["and", "or", "try", "exists"].into_iter().any(is_empty)
                || meets(trial, false, lacks)
        },
    },
    Stated {
        words: "A path does not go into a string",
        explains: |trial, _, theirs| {
            let by_position = |value: &Value| value.to_string().contains(|c: char| c.is_ascii_digit());
            let refused = matches!(theirs, Answer::Error(error) if error.message().contains("'in' operator"));
            refused
                || meets(trial, false, |call| {
                    call.is(&["var", "val", "exists", "missing", "missing_some"])
                        && call.misses
                        && call.values.iter().any(by_position)
                })
        },
    },
    Stated {
        words: "`exists` is false on data that is neither an object nor an array",
        // The engine's error is among those above, unless `try` has caught it.
        explains: |trial, _, _| {
            let has_test = |call: &Call| call.written[1].get("exists").is_some();
            trial.source.contains("\"try\"")
                && meets(trial, false, |call| call.is(ITERATORS) && has_test(call))
        },
    },
    Stated {
        words: "Iterating over something that is not an array",
        explains: |trial, _, _| {
            meets(trial, false, |call| {
                call.is(ITERATORS) && !call.values.first().is_some_and(Value::is_array)
            })
        },
    },
    Stated {
        words: "`reduce` without a start begins with null, and its accumulator may nest",
        explains: |trial, _, theirs| {
            let too_deep =
                matches!(theirs, Answer::Error(error) if error.code() == Some("Exceeded Allowed Depth"));
            let may_be_caught = |call: &Call| {
                trial.source.contains("\"try\"") && call.values.iter().skip(1).any(is_container)
            };
            meets(trial, false, |call| {
                call.is(&["reduce"]) && (too_deep || call.values.len() == 2 || may_be_caught(call))
            })
        },
    },
    Stated {
        words: "`in` finds only a string in a string, compares items by their contents, and finds nothing in anything else",
        explains: |trial, _, _| {
            meets(trial, false, |call| match &call.values[..] {
                [needle, Value::Array(_), ..] => call.is(&["in"]) && is_container(needle),
                [needle, haystack, ..] => {
                    call.is(&["in"])
                        && !(needle.is_string() && haystack.as_str().is_some_and(|text| !text.is_empty()))
                }
                _ => false,
            })
        },
    },
    Stated {
        words: "An array or an object as text is its JSON, and `substr` converts its subject and ignores a bound that is no number",
        explains: |trial, _, _| {
            let is_odd =
                |(at, value): (usize, &Value)| if at == 0 { !value.is_string() } else { !value.is_i64() };
            meets(trial, false, |call| {
                (call.is(&["cat"]) && call.values.iter().any(is_container))
                    || (call.is(&["substr"]) && call.values.iter().enumerate().any(is_odd))
            })
        },
    },
    Stated {
        words: "Only arithmetic, `cat`, `val`, `exists` and `missing` take a computed array as their operands",
        explains: |trial, _, _| {
            meets(trial, false, |call| {
                call.written.is_object()
                    && call.is(&["!", "!!", "merge", "var", "throw", "missing_some"])
                    && (call.values[0].is_array() || call.written["preserve"].is_array())
            })
        },
    },
    Stated {
        words: "`{}` is true",
        explains: |trial, _, _| {
            meets(trial, false, |call| call.values.iter().any(|value| value.to_string().contains("{}")))
        },
    },
    Stated {
        words: "Arrays and objects with equal contents are equal, null equals `\"\"`, and each link of a chain is judged alone",
        explains: |trial, _, _| {
            let is_odd = |value: &Value| {
                is_container(value) || value.as_str().is_some_and(|text| text.parse::<f64>().is_err())
            };
            meets(trial, false, |call| {
                call.is(COMPARISONS)
                    && (call.values.len() > 2 || !call.values.iter().all(Value::is_string))
                    && (call.values.iter().any(is_odd) || (call.is(&["!=", "!=="]) && call.values.len() > 2))
            })
        },
    },
    Stated {
        words: "Negating what is no number is the error `NaN`",
        explains: |trial, ours, _| {
            matches!(ours, Answer::Error(_))
                && meets(trial, false, |call| {
                    call.is(&["-"]) && matches!(&call.values[..], [only] if !only.is_number())
                })
        },
    },
    Stated {
        words: "The default of `var` is evaluated only if it is needed",
        explains: |trial, _, theirs| {
            matches!(theirs, Answer::Error(_))
                && meets(trial, false, |call| call.is(&["var"]) && call.values.len() > 1)
        },
    },
    Stated {
        words: "A path that is null is the data itself, one that is an array is a chain of keys",
        explains: |trial, _, _| {
            let is_odd = |path: &Value| !path.is_string() && !path.is_number();
            meets(trial, false, |call| match (&*call.name, &call.values[..]) {
                ("var", [path, ..]) => is_odd(path),
                ("missing_some", [_, Value::Array(paths), ..]) => paths.iter().any(is_odd),
                ("missing_some", [_, _, ..]) => true,
                ("missing" | "val" | "exists", paths) => paths.iter().any(is_odd),
                _ => false,
            })
        },
    },
];

fn is_container(value: &Value) -> bool {
    value.is_array() || value.is_object()
}

/// An operation that a run reached.
struct Call {
    name: String,
    written: Value,
    /// The value of each operand, or the operand itself if it was not evaluated.
    values: Vec<Value>,
    /// Whether a path in it led nowhere.
    misses: bool,
}

impl Call {
    fn is(&self, names: &[&str]) -> bool {
        names.contains(&self.name.as_str())
    }
}

/// Whether our run of a trial reaches an operation like this.
fn meets(trial: &Trial, classic: bool, situation: impl Fn(&Call) -> bool) -> bool {
    let program = Dialect::JsonLogic.builder().option("classic", classic).compile(&trial.source);
    let explanation =
        program.and_then(|program| program.explain(Input::Text(trial.input.as_deref().unwrap_or("null"))));
    let trace: Value = explanation
        .ok()
        .and_then(|explanation| serde_json::from_str(&explanation.to_json()).ok())
        .unwrap_or_default();
    let rule = |step: &Value| {
        serde_json::from_str::<Value>(
            trial.source.get(step["start"].as_u64()? as usize..step["end"].as_u64()? as usize)?,
        )
        .ok()
    };
    let mut pending = vec![&trace];
    while let Some(step) = pending.pop() {
        let inner =
            step["steps"].as_array().into_iter().flatten().filter(|step| step["outcome"] != "skipped");
        pending.extend(inner.clone());
        let Some((name, written)) = rule(step).and_then(|rule| rule.as_object()?.clone().into_iter().next())
        else {
            continue;
        };
        let value = |operand: &Value| {
            inner
                .clone()
                .find(|step| rule(step).as_ref() == Some(operand))
                .map_or(operand, |step| &step["value"])
                .clone()
        };
        let values = written
            .as_array()
            .map_or_else(|| vec![value(&written)], |operands| operands.iter().map(value).collect());
        let misses = name != "var" || step["missing"].is_string() || step["value"].is_null();
        if situation(&Call { name, written, values, misses }) {
            return true;
        }
    }
    false
}
