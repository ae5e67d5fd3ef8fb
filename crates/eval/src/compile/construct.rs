//! Building arrays and objects.

use foldhash::HashSet;
use jsonglot_ir::{Expr, Span};
use jsonglot_value::{Member, Name, Value};

use super::{Compiled, Compiler, node};

impl Compiler {
    pub(super) fn array(&mut self, span: Span, items: &[Expr]) -> Compiled {
        node(span, self.values(items), |items, run| {
            let mut values = run.heap.list(items.len())?;
            for item in items {
                let value = item.eval(run)?;
                if !value.is_absent() {
                    values.push(value)?;
                }
            }
            Ok(Value::new_array(values.finish()))
        })
    }

    #[inline(never)]
    pub(super) fn object(&mut self, span: Span, members: &[[Expr; 2]]) -> Compiled {
        let keys: Option<Vec<&str>> = members.iter().map(|[key, _]| key.constant()?.as_str()).collect();
        match keys.filter(|keys| keys.iter().collect::<HashSet<_>>().len() == keys.len()) {
            Some(keys) => {
                let named =
                    keys.iter().zip(members).map(|(key, [_, value])| (Name::new(key), self.value(value)));
                node(span, named.collect::<Box<[_]>>(), |named, run| {
                    let mut members = run.heap.list(named.len())?;
                    for (name, value) in named {
                        let value = value.eval(run)?;
                        if !value.is_absent() {
                            members.push(Member { key: name.key(), value })?;
                        }
                    }
                    run.heap.distinct_object(members.finish())
                })
            }
            None => {
                let pairs = members.iter().map(|[key, value]| (self.value(key), self.value(value)));
                node(span, pairs.collect::<Box<[_]>>(), |pairs, run| {
                    let mut members = run.heap.list(pairs.len())?;
                    for (key, value) in pairs {
                        let (key, value) = (crate::ops::key(key.eval(run)?, run.heap)?, value.eval(run)?);
                        if !value.is_absent() {
                            members.push(Member::new(key, value))?;
                        }
                    }
                    run.heap.object(&members)
                })
            }
        }
    }
}
