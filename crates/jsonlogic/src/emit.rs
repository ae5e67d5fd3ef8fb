//! From a form to a rule.

use jsonglot_api::internal::Options;
use jsonglot_ir::{Form, Head, Local, Looping, Op, Spelled, Step};
use jsonglot_value::{Kind, Value, with_stack};

pub fn program<'f>(form: &'f Form, options: &mut Options) -> Spelled<'f> {
    Emitter { scopes: vec![vec![(Local::INPUT, None)]], options }.rule(form)
}

struct Emitter<'o> {
    /// The locals of each scope, the innermost last, with the key that each is under, if any.
    scopes: Vec<Vec<(Local, Option<&'static str>)>>,
    options: &'o mut Options,
}

fn operation(name: &str, operands: impl IntoIterator<Item = String>) -> String {
    Form::map([name], [Form::list(operands)])
}

/// The key of an object that has just one, however often it is written.
fn only_key(keys: &[String]) -> Option<&String> {
    keys.first().filter(|first| keys.iter().all(|key| key == *first))
}

fn has_object(value: Value<'_>) -> bool {
    value.as_array().map_or(value.kind() == Kind::Object, |items| items.iter().copied().any(has_object))
}

impl Emitter<'_> {
    fn rules<'f>(&mut self, forms: impl IntoIterator<Item = &'f Form>) -> Spelled<'f, Vec<String>> {
        forms.into_iter().map(|form| self.rule(form)).collect()
    }

    fn within<'f>(&mut self, scope: &[(Local, Option<&'static str>)], form: &'f Form) -> Spelled<'f> {
        self.scopes.push(scope.into());
        let rule = self.rule(form);
        self.scopes.pop();
        rule
    }

    fn rule<'f>(&mut self, form: &'f Form) -> Spelled<'f> {
        with_stack(|| self.spell(form))
    }

    fn spell<'f>(&mut self, form: &'f Form) -> Spelled<'f> {
        let name = match (&form.head, &form.operands[..]) {
            (Head::Literal(value), _) if has_object(value.get()) => {
                return Ok(Form::map(["preserve"], [Form::json(value.get())]));
            }
            (Head::Literal(value), _) => return Ok(Form::json(value.get())),
            (Head::Path(steps), [Form { head: Head::Variable(name), .. }]) => {
                let keys = steps.iter().map(Step::text).collect::<Option<Vec<_>>>().ok_or(form)?;
                return Ok(segmented("$var", 0, &[vec![name.clone()], keys].concat()));
            }
            (Head::Member, [object, key]) => {
                let path = object.as_path().and_then(|(local, steps)| self.segments(local, steps));
                let (levels, keys) = path.ok_or(form)?;
                let keys = (levels > 0)
                    .then(|| format!("[{levels}]"))
                    .into_iter()
                    .chain(keys.iter().map(|key| Form::quoted(key)));
                return Ok(operation("val", keys.chain([self.rule(key)?])));
            }
            (Head::Fail(message), _) => return Ok(Form::map(["throw"], [Form::quoted(message)])),
            (Head::Local(_) | Head::Path(_), _) => return self.read(form, None),
            (Head::Default, [value @ Form { head: Head::Path(_), .. }, fallback]) => {
                return self.read(value, Some(fallback));
            }
            (Head::Exists(steps), [Form { head: Head::Local(local), .. }]) if !steps.is_empty() => {
                return self
                    .segments(*local, steps)
                    .map(|(levels, keys)| segmented("exists", levels, &keys))
                    .ok_or(form);
            }
            (Head::Variable(name), _) => return Ok(Form::map(["$var"], [Form::quoted(name)])),
            (Head::Array, items) => return self.rules(items).map(Form::list),
            (Head::Object(keys), values) => {
                if only_key(keys)
                    .is_some_and(|only| crate::lower::EVERY_OPERATOR.names().any(|name| name == only))
                {
                    return Err(form);
                }
                self.options.set("templating", "true");
                return Ok(Form::map(keys, self.rules(values)?));
            }
            (Head::Op(op), _) => return self.op(*op, form),
            (&Head::Loop(looping, item), [source, body]) => {
                let [source, rule] = [self.rule(source)?, self.within(&[(item, None)], body)?].map(computed);
                return Ok(match looping {
                    Looping::Map => operation("map", [source, rule]),
                    Looping::Filter => operation("filter", [source, rule]),
                    Looping::Any => operation("some", [source, rule]),
                    // `all` itself is false of an empty list.
                    Looping::All => operation("none", [source, operation("!", [rule])]),
                    Looping::Unique if body.is_local(item) => operation("distinct", [source]),
                    Looping::Unique => operation("distinct", [source, rule]),
                    _ => return Err(form),
                });
            }
            // Only a loop can give a name to a value.
            (&Head::Let(local), [value, body]) => {
                let (list, body) =
                    (Form::list([self.rule(value)?]), self.within(&[(local, Some("current"))], body)?);
                return Ok(operation("reduce", [list, computed(body), "null".into()]));
            }
            (&Head::Fold(accumulator, item), [source, start, body]) => {
                let body =
                    self.within(&[(accumulator, Some("accumulator")), (item, Some("current"))], body)?;
                return Ok(operation(
                    "reduce",
                    [computed(self.rule(source)?), computed(body), self.rule(start)?],
                ));
            }
            (Head::Sort(item, descending), [source, keys @ ..]) => {
                // The sort is stable, so sorting by the last key first gives the order of them all.
                return keys.iter().zip(descending).try_rfold(
                    computed(self.rule(source)?),
                    |sorted, (key, descending)| {
                        let key = if key.is_local(*item) {
                            None
                        } else {
                            Some(self.within(&[(*item, None)], key)?)
                        };
                        Ok(operation("sort", [sorted, (!descending).to_string()].into_iter().chain(key)))
                    },
                );
            }
            (Head::Call(name), _) => name,
            (Head::Coalesce, _) => "??",
            (Head::If, _) => "if",
            (Head::And, _) => "and",
            (Head::Or, _) => "or",
            (Head::Not, _) => "!",
            (Head::Truthy, _) => "!!",
            _ => return Err(form),
        };
        Ok(operation(name, self.rules(form.operands.iter())?))
    }

    /// How many levels up a local is, and the keys from there.
    fn segments(&self, local: Local, steps: &[Step]) -> Option<(usize, Vec<String>)> {
        let mut scopes = self.scopes.iter().rev().enumerate();
        let (up, key) =
            scopes.find_map(|(up, scope)| Some((up, scope.iter().find(|(bound, _)| *bound == local)?.1)))?;
        let keys = key.map(|key| Some(key.into())).into_iter().chain(steps.iter().map(Step::text));
        Some((2 * up, keys.collect::<Option<_>>()?))
    }

    fn read<'f>(&mut self, path: &'f Form, fallback: Option<&'f Form>) -> Spelled<'f> {
        let (levels, keys) =
            path.as_path().and_then(|(local, steps)| self.segments(local, steps)).ok_or(path)?;
        let is_dotted = levels == 0 && keys.iter().all(|key| !key.is_empty() && !key.contains('.'));
        let (dotted, val) = (Form::quoted(&keys.join(".")), segmented("val", levels, &keys));
        Ok(match (is_dotted, self.rules(fallback)?.pop()) {
            (true, None) => Form::map(["var"], [dotted]),
            (true, Some(fallback)) => operation("var", [dotted, fallback]),
            (false, None) => val,
            (false, Some(fallback)) => operation("if", [segmented("exists", levels, &keys), val, fallback]),
        })
    }

    fn op<'f>(&mut self, op: Op, form: &'f Form) -> Spelled<'f> {
        let mut operands: Vec<_> = form.operands.iter().collect();
        let name = match op {
            Op::Equal => "===",
            Op::NotEqual => "!==",
            Op::Less => "<",
            Op::LessOrEqual => "<=",
            Op::Greater => ">",
            Op::GreaterOrEqual => ">=",
            // `type` has other names for some strings and objects.
            Op::Is(kind @ (Kind::Bool | Kind::Number | Kind::Array)) => {
                let name = if kind == Kind::Bool {
                    "boolean"
                } else if kind == Kind::Number {
                    "number"
                } else {
                    "array"
                };
                return Ok(operation("===", [operation("type", self.rules(operands)?), Form::quoted(name)]));
            }
            Op::In => "in",
            Op::Contains => {
                operands.reverse();
                "in"
            }
            Op::Add | Op::ToNumber => "+",
            Op::Subtract | Op::Negate => "-",
            Op::Multiply => "*",
            Op::Divide => "/",
            Op::Remainder => "%",
            Op::Abs => "abs",
            Op::Ceil => "ceil",
            Op::Floor => "floor",
            Op::Min | Op::Max => {
                let name = if op == Op::Min { "min" } else { "max" };
                return Ok(Form::map([name], self.rules(operands)?));
            }
            Op::Concat | Op::ToText => "cat",
            Op::Split => "split",
            Op::Upper => "upper",
            Op::Lower => "lower",
            Op::Trim => "trim",
            Op::StartsWith => "starts_with",
            Op::EndsWith => "ends_with",
            Op::Length(_) | Op::Count => "length",
            Op::Substring(_) => "substr",
            Op::Cut(_) | Op::Slice => "slice",
            Op::Reverse => {
                return Ok(operation(
                    "slice",
                    self.rules(operands)?.into_iter().chain(["null", "null", "-1"].map(Into::into)),
                ));
            }
            Op::Append => "merge",
            Op::Keys => "keys",
            Op::Values => "values",
            _ => return Err(form),
        };
        while matches!(op, Op::Add | Op::Multiply)
            && operands.len() > 1
            && matches!(operands[0].head, Head::Op(inner) if inner == op)
        {
            operands.splice(..1, operands[0].operands.iter());
        }
        Ok(operation(name, self.rules(operands)?))
    }
}

fn segmented(name: &str, levels: usize, keys: &[String]) -> String {
    operation(
        name,
        (levels > 0)
            .then(|| format!("[{levels}]"))
            .into_iter()
            .chain(keys.iter().map(|key| Form::quoted(key))),
    )
}

/// A rule as the list or the body of a loop, where a written null is an error.
fn computed(rule: String) -> String {
    if rule == "null" { operation("and", [rule]) } else { rule }
}
