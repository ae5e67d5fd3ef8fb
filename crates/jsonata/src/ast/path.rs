//! Paths, and what follows a step: `[...]`, `[]`, `{...}`, `@$name` and `#$name`.
//!
//! Where such a suffix lies in the tree depends on what is written before it, so they are taken in the text's order.

use jsonglot_api::serde_json::{Value, json};
use jsonglot_value::Stop;

use super::Writer;
use crate::parse::tree::{Form, Pair, Step};

/// The node as a path: itself, or one of which it is the only step.
pub fn starting_with(node: Value) -> Value {
    if is_path(&node) {
        node
    } else {
        Value::from_iter([("type", "path".into()), ("steps", Value::from(vec![node]))])
    }
}

/// Whether a node, or the first step of it, is marked as an array whose items are not flattened.
pub fn constructs_array(node: &Value) -> bool {
    node["consarray"] == true || node["steps"][0]["consarray"] == true
}

fn is_path(node: &Value) -> bool {
    node["type"] == "path"
}

/// What a suffix attaches to: the last step of a path, or else the node itself.
fn last_step(node: &mut Value) -> &mut Value {
    match node.get("steps").and_then(Value::as_array).and_then(|steps| steps.len().checked_sub(1)) {
        Some(last) => &mut node["steps"][last],
        None => node,
    }
}

fn push(node: &mut Value, key: &str, item: Value) {
    match &mut node[key] {
        Value::Array(items) => items.push(item),
        missing => *missing = vec![item].into(),
    }
}

/// The node as a path. The filters of what was no path become stages.
fn staged(mut node: Value) -> Value {
    if let Some(filters) = node.as_object_mut().and_then(|members| members.remove("predicate")) {
        node["stages"] = filters;
    }
    starting_with(node)
}

/// Adds to a path the one step of another, as `.` does.
fn join(path: &mut Value, mut next: Value) {
    push(path, "steps", last_step(&mut next).take());
    let mut keeps = false;
    for step in path["steps"].as_array_mut().into_iter().flatten() {
        if step["type"] == "string" {
            step["type"] = "name".into();
        }
        keeps |= step["keepArray"] == true;
    }
    if keeps {
        path["keepSingletonArray"] = true.into();
    }
    let mark_array = |step: &mut Value| {
        if step["type"] == "unary" && step["value"] == "[" {
            step["consarray"] = true.into();
        }
    };
    mark_array(last_step(path));
    mark_array(&mut path["steps"][0]);
}

/// What a `[]` follows, not counting filters.
#[derive(Clone, Copy, PartialEq)]
enum Before {
    Name,
    Focus,
    Other,
}

impl Writer<'_> {
    /// The steps of a path that ends at `end`, or one node with its suffixes.
    pub(super) fn path(
        &self,
        steps: &[Step<'_>],
        group: Option<&[Pair<'_>]>,
        end: usize,
    ) -> Result<Value, Stop> {
        let mut path = Value::Null;
        for step in steps {
            let (mut next, mut at) = (self.node(&step.node)?, step.node.span.range().end);
            let mut before = if is_path(&next) { Before::Name } else { Before::Other };
            // Until its `.` is applied, a later step stands alone. That happens before a grouping, which binds loosely.
            let mut is_alone = !path.is_null();
            if !is_alone {
                path = next.take();
            } else if let Form::Sort(_) = step.node.form {
                (path, is_alone) = (starting_with(path), false);
                push(&mut path, "steps", next.take());
            }
            let mut filters = step.filters();
            loop {
                let symbol = self.text.next(at).chars().next().filter(|c| at < end && "[{@#".contains(*c));
                if is_alone && symbol.is_none_or(|symbol| symbol == '{') {
                    (path, is_alone) = (starting_with(path), false);
                    join(&mut path, staged(next.take()));
                }
                let Some(symbol) = symbol else { break };
                let (node, mark) =
                    (if is_alone { &mut next } else { &mut path }, self.text.until(at, symbol).1);
                (at, before) = match symbol {
                    '[' if self.text.sees(mark, "]") => {
                        keep_array(node, before);
                        (self.text.past(mark, "]"), before)
                    }
                    '[' => {
                        let Some(test) = filters.next() else { break };
                        let key = if is_path(node) { "stages" } else { "predicate" };
                        push(last_step(node), key, self.make("filter", mark, [("expr", self.node(test)?)]));
                        (self.text.past(test.span.range().end, "]"), before)
                    }
                    '{' => (self.group(node, group.unwrap_or_default(), mark)?, Before::Other),
                    '@' => (self.bind(node, "focus", mark), Before::Focus),
                    _ => {
                        *node = staged(node.take());
                        (self.bind(node, "index", mark), Before::Other)
                    }
                };
            }
        }
        Ok(path)
    }

    /// Attaches the grouping whose brace ends at `mark`, and gives its end.
    fn group(&self, node: &mut Value, pairs: &[Pair<'_>], mark: usize) -> Result<usize, Stop> {
        node["group"] = json!({"position": self.text.units(mark)});
        node["group"]["lhs"] = self.pairs(pairs)?;
        Ok(self.text.past(pairs.last().map_or(mark, |[_, value]| value.span.range().end), "}"))
    }

    /// Attaches the variable after the `@` or `#` that ends at `mark`, and gives its end.
    fn bind(&self, node: &mut Value, key: &str, mark: usize) -> usize {
        let (step, (name, end)) = (last_step(node), self.text.variable(mark));
        if step.get("stages").is_some() {
            push(step, "stages", self.make(key, mark, [("value", name.into())]));
        } else {
            step[key] = name.into();
        }
        step["tuple"] = true.into();
        end
    }
}

/// Marks what `[]` does.
fn keep_array(node: &mut Value, before: Before) {
    node["keepArray"] = true.into();
    if before != Before::Other {
        last_step(node)["keepArray"] = true.into();
    }
    if before == Before::Name {
        node["keepSingletonArray"] = true.into();
    }
}
