//! The IR as text: one node a line, children indented.

use std::fmt::{self, Display, Formatter};

use jsonglot_value::{Heap, Spelling, Style, Value, View};

use crate::{Each, Expr, Gather, Junction, Keeps, Local, Missing, Node, Op, SortBy, Step};

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        print(self, 0, f)
    }
}

fn print(expr: &Expr, depth: usize, f: &mut Formatter<'_>) -> fmt::Result {
    write!(f, "{:1$}", "", 2 * depth.min(100))?;
    if let Node::Path(base, steps, lookup) = &expr.node
        && let Node::Local(local) = base.node
    {
        return writeln!(f, "{local}{} <{}>", Steps(steps), lookup.name);
    }
    let mut result = writeln!(f, "{}", expr.node);
    expr.for_each_child(|child| result = result.and_then(|()| print(child, depth + 1, f)));
    result
}

/// The node without its children.
impl Display for Node {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let bound = self.binders().iter().map(|local| format!(" {local}")).collect::<String>();
        match self {
            Node::Const(constant) => f.write_str(&constant_text(constant.get())),
            Node::Local(local) => local.fmt(f),
            Node::Let(..) => write!(f, "let{bound}"),
            Node::Once(memo, _) => f.write_str(match memo.keeps {
                Keeps::Anything => "once",
                Keeps::Scalars => "once <scalars>",
                Keeps::Large => "once <large>",
            }),
            Node::Path(_, steps, lookup) => write!(f, "path {} <{}>", Steps(steps), lookup.name),
            Node::If(truth, ..) => write!(f, "if <{}>", truth.name),
            Node::Logic(logic, _) => {
                let name = match logic.junction {
                    Junction::All => "and",
                    Junction::Any => "or",
                    Junction::None => "not",
                };
                write!(
                    f,
                    "{name} <{}{}>",
                    logic.truth.name,
                    if logic.gives_operand { ", operand" } else { "" }
                )
            }
            Node::Coalesce(Missing::Absent, _) => f.write_str("coalesce <absent>"),
            Node::Coalesce(Missing::Nullish, _) => f.write_str("coalesce <nullish>"),
            Node::Try(..) => write!(f, "try{bound}"),
            Node::Fail(code, message, _) => write!(f, "fail {} {message:?}", code.unwrap_or("-")),
            Node::Array(_) => f.write_str("array"),
            Node::Object(_) => f.write_str("object"),
            Node::Loop(node) => {
                let (name, truth) = match node.each {
                    Each::Map => ("map", None),
                    Each::FlatMap => ("flat-map", None),
                    Each::MapValues => ("map-values", None),
                    Each::Filter(truth) => ("filter", Some(truth)),
                    Each::Choose(truth) => ("choose", Some(truth)),
                    Each::Find(truth) => ("find", Some(truth)),
                    Each::Any(truth) => ("any", Some(truth)),
                    Each::All(truth) => ("all", Some(truth)),
                    Each::GroupBy => ("group-by", None),
                    Each::Unique => ("unique", None),
                };
                let truth = truth.map(|truth| format!(", {}", truth.name)).unwrap_or_default();
                write!(f, "{name}{bound} <{}{truth}{}>", node.walk.over.name, gathered(node.gather))
            }
            Node::Fold(node) => write!(f, "fold{bound} <{}>", node.walk.over.name),
            Node::Sort(node) => {
                let by = if let SortBy::Keys(order, _) = &node.by { order.name } else { "comparison" };
                write!(f, "sort{bound} <{}, {by}{}>", node.walk.over.name, gathered(node.gather))?;
                node.first.map_or(Ok(()), |first| write!(f, " first {first}"))
            }
            Node::Lambda(_) => write!(f, "lambda{bound}"),
            Node::Call(..) => f.write_str("call"),
            Node::Prim(op, policy, _) => write!(f, "{op:?} <{}>", policy.name),
            Node::Leaf(leaf, _) => write!(f, "leaf {}", leaf.name()),
        }
    }
}

fn gathered(gather: Gather) -> &'static str {
    match gather {
        Gather::List => "",
        Gather::Open => ", open",
        Gather::Closed => ", closed",
        Gather::Kept => ", kept",
    }
}

fn constant_text(value: Value<'_>) -> String {
    let spelling: Spelling = |value, out, _| {
        match value.view() {
            View::Function(closure) => out.push_str(&closure.code.to_string()),
            _ => out.push_str(&value.to_string()),
        }
        Ok(())
    };
    let style = Style { spelling: Some(spelling), ..Style::COMPACT };
    match Heap::default().json(value, &style) {
        Ok(text) if !value.is_absent() => text,
        _ => value.to_string(),
    }
}

impl Display for Local {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Local::INPUT => f.write_str("input"),
            Local::INPUTS => f.write_str("inputs"),
            Local(number) => write!(f, "%{number}"),
        }
    }
}

struct Steps<'s>(&'s [Step]);

impl Display for Steps<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|step| step.fmt(f))
    }
}

/// `.name`, `["two words"]` or `[2]`.
impl Display for Step {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let plain =
            |key: &str| !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_$-".contains(c));
        match (self.index, self.name.as_ref().map_or("", |name| name.as_str())) {
            (Some(index), _) => write!(f, "[{index}]"),
            (None, key) if plain(key) => write!(f, ".{key}"),
            (None, key) => {
                let mut quoted = String::new();
                jsonglot_value::quote(key, &mut quoted);
                write!(f, "[{}]", crate::printable(&quoted))
            }
        }
    }
}

/// As a message names it: `>=`, `starts-with`.
impl Display for Op {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Op::Equal => "==",
            Op::NotEqual => "!=",
            Op::Less => "<",
            Op::LessOrEqual => "<=",
            Op::Greater => ">",
            Op::GreaterOrEqual => ">=",
            Op::Add => "+",
            Op::Subtract | Op::Negate => "-",
            Op::Multiply => "*",
            Op::Divide => "/",
            Op::Remainder => "%",
            _ => return f.write_str(&kebab_case(self)),
        })
    }
}

/// The name of a variant as a message has it: `StartsWith(..)` as `starts-with`.
pub fn kebab_case(variant: &impl fmt::Debug) -> String {
    let letter = |(at, c): (usize, char)| {
        (at > 0 && c.is_uppercase()).then_some('-').into_iter().chain(c.to_lowercase())
    };
    format!("{variant:?}").chars().take_while(|c| c.is_alphabetic()).enumerate().flat_map(letter).collect()
}
