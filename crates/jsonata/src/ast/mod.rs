//! A program's syntax tree in the shape that `ast()` has in the npm package `jsonata`. It is not stable.
//!
//! A node's `position` is the offset, in UTF-16 units, of the end of the token that makes it: for `a + b`, of the `+`.
//! A regular expression's `value` is its pattern and its flags, as JSON has no such thing.

mod path;
mod text;

use jsonglot_api::internal::*;
use jsonglot_api::serde_json::{Value, json};
use jsonglot_api::{Error, Program};
use jsonglot_ir::IrBuilder;
use jsonglot_value::{Heap, Stop};

use crate::parse::parse;
use crate::parse::tree::{Form, Lambda, Node, Operator, Pair};
use crate::settings::Settings;
use text::Text;

/// About what a node takes as JSON.
const NODE_BYTES: usize = 512;

/// The tree of a JSONata program, within the limits that it was compiled with.
pub fn of(program: &Program) -> Result<Value, Error> {
    let builder = program.builder();
    let heap = Heap::new(&builder.current_limits());
    let b = IrBuilder::new(program.source(), &heap, builder.library());
    let parsed = parse(&b, Settings::of(builder.options()).edition)?;
    Writer { text: Text::new(b.text()), heap: &heap }.node(&parsed.tree).map_err(|stop| b.error_for(stop))
}

struct Writer<'w> {
    text: Text<'w>,
    heap: &'w Heap,
}

impl Writer<'_> {
    fn node(&self, node: &Node<'_>) -> Result<Value, Stop> {
        self.heap.hold(NODE_BYTES)?;
        self.heap.with_stack(|| self.form(node))
    }

    fn nodes(&self, nodes: &[Node<'_>]) -> Result<Value, Stop> {
        nodes.iter().map(|node| self.node(node)).collect()
    }

    fn pairs(&self, pairs: &[Pair<'_>]) -> Result<Value, Stop> {
        pairs.iter().map(|pair| self.nodes(pair)).collect()
    }

    /// A node whose token ends at a byte of the text.
    fn make<const N: usize>(&self, kind: &str, end: usize, members: [(&str, Value); N]) -> Value {
        [("type", kind.into()), ("position", self.text.units(end).into())]
            .into_iter()
            .chain(members)
            .collect()
    }

    fn form(&self, node: &Node<'_>) -> Result<Value, Stop> {
        let (start, end) = (node.span.range().start, node.span.range().end);
        let leaf = |kind, value: Value| self.make(kind, end, [("value", value)]);
        let unary = |symbol: &str, key, value| {
            self.make("unary", start + 1, [("value", symbol.into()), (key, value)])
        };
        Ok(match &node.form {
            Form::Null => leaf("value", Value::Null),
            Form::Bool(value) => leaf("value", (*value).into()),
            Form::Number(number) => leaf("number", number.to_f64().into()),
            Form::Text(text) => leaf("string", (*text).into()),
            // A string becomes a name when a `.` joins it to a path.
            Form::Name(name) if self.text.from(start).starts_with(['"', '\'']) => {
                leaf("string", (*name).into())
            }
            Form::Name(name) => path::starting_with(leaf("name", (*name).into())),
            Form::Regex(pattern, flags) => leaf("regex", json!([pattern, flags])),
            Form::Variable(name) => leaf("variable", (*name).into()),
            Form::Wildcard => leaf("wildcard", "*".into()),
            Form::Descendants => leaf("descendant", "**".into()),
            Form::Hole => leaf("operator", "?".into()),
            Form::Parent(_) => json!({"type": "parent"}),
            Form::Template(parts) => self.template(start, parts)?,
            Form::Sort(keys) => {
                let term = |(descends, key): &(bool, Node<'_>)| {
                    Ok(Value::from_iter([
                        ("descending", (*descends).into()),
                        ("expression", self.node(key)?),
                    ]))
                };
                self.make("sort", start + 1, [("terms", keys.iter().map(term).collect::<Result<_, Stop>>()?)])
            }
            Form::Path(path) => self.path(&path.steps, path.group.as_deref(), end)?,
            Form::Suffixed(step, group) => self.path(std::slice::from_ref(step), group.as_deref(), end)?,
            Form::Array(items) => unary("[", "expressions", self.nodes(items)?),
            Form::Object(pairs) => unary("{", "lhs", self.pairs(pairs)?),
            Form::Negate(operand) => match self.node(operand)? {
                // A number takes its sign even if a suffix follows it.
                mut number if number["type"] == "number" => {
                    number["value"] = number["value"].as_f64().map(|value| -value).into();
                    number
                }
                operand => unary("-", "expression", operand),
            },
            Form::Range(ends) => {
                let [first, last] = &**ends;
                self.binary("binary", first.span.range().end, self.node(first)?, last)?
            }
            Form::Assign(name, value) => {
                let after = start + 1 + name.len();
                self.binary("bind", after, self.make("variable", after, [("value", (*name).into())]), value)?
            }
            Form::Block(statements) => self.block(node, statements)?,
            Form::Chain(first, links) => self.chain(first, links)?,
            Form::Ladder(arms, otherwise) => {
                let mut rest = otherwise.as_deref().map(|node| self.node(node)).transpose()?;
                for [test, then] in arms.iter().rev() {
                    let mark = self.text.past(test.span.range().end, "?");
                    rest = Some(self.condition(mark, self.node(test)?, self.node(then)?, rest));
                }
                rest.unwrap_or_default()
            }
            Form::Lambda(lambda) => self.lambda(start, lambda)?,
            Form::Call(callee, arguments) => {
                let is_partial = arguments.iter().any(|argument| matches!(argument.form, Form::Hole));
                let members = [
                    ("value", "(".into()),
                    ("arguments", self.nodes(arguments)?),
                    ("procedure", self.node(callee)?),
                ];
                let bracket = self.text.past(callee.span.range().end, "(");
                self.make(if is_partial { "partial" } else { "function" }, bracket, members)
            }
            Form::Transform(parts) => {
                let mut transform = self.make("transform", start + 1, []);
                for (key, part) in ["pattern", "update", "delete"].into_iter().zip(parts) {
                    transform[key] = self.node(part)?;
                }
                transform
            }
        })
    }

    /// An operator, whose left operand ends at `after`.
    fn binary(&self, kind: &str, after: usize, lhs: Value, rhs: &Node<'_>) -> Result<Value, Stop> {
        let (symbol, end) = self.text.operator(after, rhs.span.range().start);
        Ok(self.make(kind, end, [("value", symbol.into()), ("lhs", lhs), ("rhs", self.node(rhs)?)]))
    }

    fn chain(&self, first: &Node<'_>, links: &[(Operator, Node<'_>)]) -> Result<Value, Stop> {
        let Some(((last, operand), before)) = links.split_last() else { return self.node(first) };
        let after = before.last().map_or(first, |(_, operand)| operand).span.range().end;
        let left = || self.heap.with_stack(|| self.chain(first, before));
        // `a ?: b` and `a ?? b` are conditions, in which `a` stands twice.
        let either = |test| {
            Ok(self.condition(self.text.past(after, "?") + 1, test, left()?, Some(self.node(operand)?)))
        };
        match last {
            Operator::Default => either(left()?),
            Operator::Coalesce => {
                let mut call = json!({"type": "function", "value": "(", "procedure": {"type": "variable", "value": "exists"}});
                call["arguments"] = vec![left()?].into();
                either(call)
            }
            Operator::Apply => {
                let mut apply = self.binary("apply", after, left()?, operand)?;
                if ["lhs", "rhs"].iter().any(|&side| apply[side]["keepArray"] == true) {
                    apply["keepArray"] = true.into();
                }
                Ok(apply)
            }
            _ => self.binary("binary", after, left()?, operand),
        }
    }

    fn condition(&self, end: usize, test: Value, then: Value, otherwise: Option<Value>) -> Value {
        let mut condition = self.make("condition", end, [("condition", test), ("then", then)]);
        otherwise.into_iter().for_each(|otherwise| condition["else"] = otherwise);
        condition
    }

    fn block(&self, node: &Node<'_>, statements: &[Node<'_>]) -> Result<Value, Stop> {
        let expressions = self.nodes(statements)?;
        let mut block = self.make("block", node.span.range().start + 1, []);
        // Edition 2.3 makes a block of a grouping that a step follows. It has no bracket.
        if statements.first().is_some_and(|only| only.span == node.span) {
            block["position"] = expressions[0]["group"]["position"].clone();
        } else if expressions.as_array().into_iter().flatten().any(path::constructs_array) {
            block["consarray"] = true.into();
        }
        block["expressions"] = expressions;
        Ok(block)
    }

    fn lambda(&self, start: usize, lambda: &Lambda<'_>) -> Result<Value, Stop> {
        let bracket = self.text.until(start, '(').1;
        let (mut at, mut parameters) = (bracket, Vec::new());
        for &name in &lambda.parameters {
            let end = self.text.past(at, "$") + name.len();
            parameters.push(self.make("variable", end, [("value", name.into())]));
            at = self.text.past(end, ",");
        }
        let mut body = self.node(&lambda.body)?;
        self.defer_tail_calls(&mut body)?;
        let mut made = self.make("lambda", bracket, [("arguments", parameters.into()), ("body", body)]);
        if lambda.signature.is_some() {
            made["signature"] = json!({"definition": self.text.until(self.text.past(at, ")"), '{').0});
        }
        Ok(made)
    }

    /// Puts each call that gives a function's result into a function without parameters, a *thunk*.
    fn defer_tail_calls(&self, node: &mut Value) -> Result<(), Stop> {
        let defer = |tail: Option<&mut Value>| {
            tail.map_or(Ok(()), |tail| self.heap.with_stack(|| self.defer_tail_calls(tail)))
        };
        match node["type"].as_str() {
            Some("condition") => defer(node.get_mut("then")).and_then(|()| defer(node.get_mut("else"))),
            Some("block") => defer(node["expressions"].as_array_mut().and_then(|all| all.last_mut())),
            Some("function") if node.get("predicate").is_none() => {
                let thunk =
                    json!({"type": "lambda", "thunk": true, "arguments": [], "position": node["position"]});
                let call = std::mem::replace(node, thunk);
                node["body"] = call;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn template(&self, start: usize, parts: &[Node<'_>]) -> Result<Value, Stop> {
        let opener = if self.text.from(start).starts_with("<<") { "<<" } else { "«" };
        let (mut at, mut made) = (start + opener.len(), Vec::new());
        for part in parts {
            // Empty braces are no part.
            while self.text.from(at).starts_with('{') && self.text.sees(at + 1, "}") {
                at = self.text.past(at + 1, "}");
            }
            let is_expression = self.text.from(at).starts_with('{');
            match part.form {
                Form::Text(literal) if !is_expression => {
                    made.push(literal.into());
                    // Its span takes in the brace after it.
                    at = part.span.range().end - 1;
                }
                _ => {
                    let position = self.text.units(at + 1).into();
                    made.push(Value::from_iter([("expression", self.node(part)?), ("position", position)]));
                    at = self.text.past(part.span.range().end, "}");
                }
            }
        }
        Ok(self.make("template", start + opener.len(), [("value", opener.into()), ("parts", made.into())]))
    }
}
