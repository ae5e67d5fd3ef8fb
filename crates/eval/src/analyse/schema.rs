//! The shape of the values that a JSON Schema allows. Whatever is not understood leaves the shape wider.

use std::collections::BTreeSet;
use std::sync::Arc;

use jsonglot_ir::Step;
use jsonglot_ir::facts::{Class, Classes, Shape};
use jsonglot_value::{Constant, Heap, Object, Value};

/// How deep a schema is followed and how many of its parts are read, before the rest may be anything.
const DEEPEST: usize = 48;
const MOST: usize = 100_000;
const SAFE: f64 = 9_007_199_254_740_992.0;

/// A schema's shape, or what is wrong with it.
pub fn shape(schema: Value<'_>) -> Result<Shape, String> {
    let shape = Reader { root: schema, following: Vec::new(), left: MOST }.read(&[schema], 0)?;
    if shape.classes == Classes::NONE { Err("it allows no value".into()) } else { Ok(shape) }
}

struct Reader<'a> {
    root: Value<'a>,
    /// The references that lead to the part being read.
    following: Vec<&'a str>,
    left: usize,
}

fn of_type(name: Value<'_>) -> Result<Classes, String> {
    Ok(match name.as_str() {
        Some("null") => Class::Null.into(),
        Some("boolean") => Classes::BOOL,
        Some("integer") => Classes::WHOLE | Class::Huge,
        Some("number") => Classes::ORDINARY | Class::Huge,
        Some("string") => Classes::TEXT,
        Some("array") => Classes::ARRAY,
        Some("object") => Classes::OBJECT,
        _ => return Err(format!("{name} is no type")),
    })
}

/// The classes that a schema's own `type` and bounds allow.
fn classes(schema: Object<'_>) -> Result<Classes, String> {
    let mut classes = match &schema.get("type") {
        Some(types) => types
            .as_array()
            .unwrap_or(std::slice::from_ref(types))
            .iter()
            .map(|&it| of_type(it))
            .collect::<Result<_, _>>()?,
        None => Classes::JSON,
    };
    if schema.get("nullable").and_then(Value::as_bool) == Some(true) {
        classes |= Class::Null;
    }
    let is_bounded = |keys: [&str; 2], sign: f64| {
        keys.iter().filter_map(|key| schema.get(key)?.as_f64()).any(|bound| sign * bound < SAFE)
    };
    let is_small =
        is_bounded(["maximum", "exclusiveMaximum"], 1.0) && is_bounded(["minimum", "exclusiveMinimum"], -1.0);
    Ok(if is_small { classes - Class::Huge } else { classes })
}

impl<'a> Reader<'a> {
    /// The shape of the values that all of some schemas allow.
    fn read(&mut self, schemas: &[Value<'a>], depth: usize) -> Result<Shape, String> {
        let outer = self.following.len();
        let mut all = Vec::new();
        let is_whole = schemas.iter().try_fold(true, |is_possible, &schema| {
            Ok::<_, String>(is_possible & self.gather(schema, &mut all, depth)?)
        })?;
        let shape = if is_whole { self.choose(&all, 0, depth) } else { Ok(Shape::default()) };
        self.following.truncate(outer);
        shape
    }

    /// Adds a schema, and those that it refers to or includes. It is false if one of them allows nothing.
    fn gather(&mut self, schema: Value<'a>, all: &mut Vec<Object<'a>>, depth: usize) -> Result<bool, String> {
        let Some(object) = schema.as_object() else {
            return schema
                .as_bool()
                .ok_or_else(|| format!("a schema is an object or a boolean, not {schema}"));
        };
        self.left = self.left.saturating_sub(1);
        if depth > DEEPEST || self.left == 0 {
            return Ok(true);
        }
        all.push(object);
        let mut more = object.get("allOf").and_then(Value::as_array).unwrap_or_default().to_vec();
        let reference =
            object.get("$ref").and_then(Value::as_str).filter(|it| *it == "#" || it.starts_with("#/"));
        // A schema that contains itself is followed twice, which shows every field of it.
        if let Some(reference) = reference
            .filter(|it| self.following.iter().filter(|known| *known == it).count() < 2 && !it.contains('%'))
        {
            let (heap, mut keys) = (Heap::default(), reference.split('/').skip(1));
            let step = |value, key: &str| {
                Step::segment(&key.replace("~1", "/").replace("~0", "~")).follow(value, &heap)
            };
            more.push(
                keys.try_fold(self.root, step).ok_or_else(|| format!("there is nothing at `{reference}`"))?,
            );
            self.following.push(reference);
        }
        more.into_iter()
            .try_fold(true, |is_possible, schema| Ok(is_possible & self.gather(schema, all, depth + 1)?))
    }

    /// The shape under each choice of the unions, from the one at this position on.
    fn choose(&mut self, all: &[Object<'a>], from: usize, depth: usize) -> Result<Shape, String> {
        let union = |(at, schema): (usize, &Object<'a>)| {
            Some((at, schema.get("anyOf").or(schema.get("oneOf"))?.as_array()?))
        };
        let Some((at, choices)) =
            all.iter().enumerate().skip(from).find_map(union).filter(|_| depth <= DEEPEST && self.left > 0)
        else {
            return self.plain(all, depth);
        };
        let chosen = |&choice| {
            let (outer, mut all) = (self.following.len(), all.to_vec());
            let shape = if self.gather(choice, &mut all, depth)? {
                self.choose(&all, at + 1, depth + 1)
            } else {
                Ok(Shape::default())
            };
            self.following.truncate(outer);
            shape
        };
        choices.iter().map(chosen).collect()
    }

    fn plain(&mut self, all: &[Object<'a>], depth: usize) -> Result<Shape, String> {
        let allowed =
            all.iter().try_fold(Classes::JSON, |allowed, &schema| classes(schema).map(|it| allowed & it))?;
        let under = |key: &'static str| all.iter().filter_map(move |schema| schema.get(key));
        let listed = under("const")
            .map(|only| vec![only])
            .chain(under("enum").filter_map(|it| Some(it.as_array()?.to_vec())))
            .next();
        if let Some(values) = listed {
            let one = |&value: &Value<'_>| {
                Constant::copy(value, &Heap::default())
                    .map_or(Shape::json(allowed), |it| Shape::constant(&it))
            };
            let mut shape = values.iter().map(one).collect::<Shape>().only(allowed);
            shape.texts =
                Some(Arc::new(values.iter().filter_map(|it| it.as_str()).map(Into::into).collect()));
            return Ok(shape);
        }
        let mut shape = Shape::json(allowed - Classes::CONTAINER);
        // Beside `prefixItems`, `items` says nothing of the first items, and a list of them says nothing of the last.
        let has_items = |schema: &&Object<'a>| schema.get("prefixItems").is_none();
        let items: Vec<_> = all
            .iter()
            .filter(has_items)
            .filter_map(|it| it.get("items"))
            .filter(|it| it.as_array().is_none())
            .collect();
        let least = under("minItems").filter_map(Value::as_f64).fold(0.0, f64::max) as usize;
        shape = shape.or(&match allowed.meets(Classes::ARRAY) && (!items.is_empty() || least > 0) {
            true => Shape::array(self.read(&items, depth + 1)?, least),
            false => Shape::json(allowed & Classes::ARRAY),
        });
        let is_described = ["properties", "required", "additionalProperties"]
            .into_iter()
            .any(|key| under(key).next().is_some());
        if !allowed.meets(Classes::OBJECT) || !is_described {
            return Ok(shape.or(&Shape::json(allowed & Classes::OBJECT)));
        }
        let required: BTreeSet<_> =
            under("required").filter_map(Value::as_array).flatten().filter_map(|it| it.as_str()).collect();
        let named =
            under("properties").filter_map(Value::as_object).flat_map(|it| it.iter().map(|(key, _)| key));
        let other = |schema: &Object<'a>| {
            schema.get("additionalProperties").filter(|_| schema.get("patternProperties").is_none())
        };
        let mut fields = Vec::new();
        for key in named.chain(required.iter().copied()).collect::<BTreeSet<_>>() {
            let own = |schema: &Object<'a>| {
                schema.get("properties").and_then(|it| it.as_object()?.get(key)).or_else(|| other(schema))
            };
            let field = self.read(&all.iter().filter_map(own).collect::<Vec<_>>(), depth + 1)?;
            fields.push((
                key.to_owned(),
                if required.contains(key) { field } else { field.with(Class::Absent) },
            ));
        }
        Ok(shape.or(&Shape::object(
            fields,
            self.read(&all.iter().filter_map(other).collect::<Vec<_>>(), depth + 1)?,
        )))
    }
}
