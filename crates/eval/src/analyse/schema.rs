//! The shape of the values that a JSON Schema allows. Whatever is not understood leaves the shape wider, and so does
//! a keyword that the drafts of JSON Schema and OpenAPI read differently.
//!
//! Each part of a schema has a shape of its own, which is worked out once and shared by all that refer to it. A
//! schema may contain itself, so it is read one level of data deep, then two, and so on while a fixed allowance of
//! work lasts. Below the last level that was completed, a value may be anything.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use jsonglot_ir::Step;
use jsonglot_ir::facts::{Class, Classes, Shape};
use jsonglot_value::{Heap, Object, Value, with_stack};

/// How many levels of data are described at most.
const DEEPEST: usize = 32;
/// How many parts are read, joined and intersected at most.
const WORK: usize = 300_000;

/// A schema's shape, or what is wrong with it.
pub fn shape(schema: Value<'_>) -> Result<Shape, String> {
    let mut reader = Reader { root: schema, known: HashMap::default(), is_cut: false, work: WORK };
    let (mut shape, scope) = (anything(), Scope { base: Some(schema), draft: Draft::Unstated });
    for levels in 0..=DEEPEST {
        reader.is_cut = false;
        let deeper = reader.read(schema, scope, levels)?;
        if reader.work == 0 {
            break;
        }
        shape = deeper;
        if !reader.is_cut {
            break;
        }
    }
    let shape = shape.only(Classes::JSON).declared();
    if shape.classes == Classes::NONE { Err("it allows no value".into()) } else { Ok(shape) }
}

fn anything() -> Shape {
    Shape::json(Classes::JSON)
}

/// The edition of JSON Schema that `$schema` names.
#[derive(Clone, Copy, PartialEq)]
enum Draft {
    /// Drafts 3 and 4, which write `$id` as `id` and have no `const`.
    Four,
    /// Drafts 6 and 7. Like the earlier ones, they ignore whatever stands beside a `$ref`.
    Seven,
    /// 2019-09 and 2020-12.
    Dated,
    Unstated,
}

/// What a part of a schema inherits from the parts around it.
#[derive(Clone, Copy)]
struct Scope<'a> {
    /// What `#` refers to, unless that depends on a draft that is not stated.
    base: Option<Value<'a>>,
    draft: Draft,
}

impl<'a> Scope<'a> {
    /// The scope within a part. One with an `$id` is a document of its own.
    fn within(self, part: Value<'a>) -> Self {
        let text = |key| part.as_object()?.get(key)?.as_str();
        let named = |uri: &str| {
            let drafts = [("draft-03", Draft::Four), ("draft-04", Draft::Four), ("draft-0", Draft::Seven)];
            let mut drafts = drafts.into_iter().chain([("json-schema.org/draft/20", Draft::Dated)]);
            drafts.find(|(name, _)| uri.contains(name)).map_or(Draft::Unstated, |(_, draft)| draft)
        };
        let draft = text("$schema").map_or(self.draft, named);
        let id = text(if draft == Draft::Four { "id" } else { "$id" });
        let is_document = id.is_some_and(|id| !id.is_empty() && !id.starts_with('#'));
        let base = match (text("$ref"), draft) {
            _ if !is_document || self.base.is_some_and(|base| base.is(part)) => self.base,
            (Some(_), Draft::Four | Draft::Seven) => self.base,
            (Some(_), Draft::Unstated) => None,
            _ => Some(part),
        };
        Self { base, draft }
    }
}

struct Reader<'a> {
    root: Value<'a>,
    /// The shape of each part, by its address and the number of levels read. `None` stands for all of its levels.
    known: HashMap<(usize, Option<usize>), Shape>,
    /// Whether the part being read describes more levels than were asked for.
    is_cut: bool,
    /// What is left of [`WORK`]. Once it is 0, shapes are no longer right.
    work: usize,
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

/// The classes that a schema's `type` allows.
fn types(schema: Object<'_>) -> Result<Classes, String> {
    let Some(types) = &schema.get("type") else { return Ok(Classes::JSON) };
    types.as_array().unwrap_or(std::slice::from_ref(types)).iter().map(|&name| of_type(name)).collect()
}

/// The size that a schema's bounds keep a number within.
fn largest(schema: Object<'_>) -> f64 {
    let bound = |keys: [&str; 2], sign: f64| {
        keys.iter().filter_map(|key| schema.get(key)?.as_f64()).fold(f64::INFINITY, |a, b| a.min(sign * b))
    };
    bound(["maximum", "exclusiveMaximum"], 1.0).max(bound(["minimum", "exclusiveMinimum"], -1.0))
}

/// What OpenAPI's keywords allow, whatever else the schema says. A member that is only read or only written is left
/// out of a request or a response, even if it is required.
fn exceptions(schema: Object<'_>) -> Classes {
    let keywords = [
        ("nullable", Class::Null),
        ("x-nullable", Class::Null),
        ("readOnly", Class::Absent),
        ("writeOnly", Class::Absent),
    ];
    let set = keywords.into_iter().filter(|(key, _)| schema.get(key).and_then(Value::as_bool) == Some(true));
    // OpenAPI 3.1 lists null as a type, and generators put that where they put `nullable`.
    let types = schema.get("type").and_then(Value::as_array).unwrap_or_default();
    let listed = types.iter().any(|name| name.as_str() == Some("null")).then_some(Class::Null);
    set.map(|(_, class)| class).chain(listed).collect()
}

impl<'a> Reader<'a> {
    /// The shape of a part, to so many levels of arrays and objects.
    fn read(&mut self, schema: Value<'a>, scope: Scope<'a>, levels: usize) -> Result<Shape, String> {
        self.work = self.work.saturating_sub(1);
        let object = match (schema.as_object(), schema.as_bool()) {
            (Some(object), _) if !object.is_empty() && self.work > 0 => object,
            (None, None) => return Err(format!("a schema is an object or a boolean, not {schema}")),
            (None, Some(false)) => return Ok(Shape::default()),
            _ => return Ok(anything()),
        };
        let address = object.members().as_ptr().addr();
        if let Some(whole) = self.known.get(&(address, None)) {
            return Ok(whole.clone());
        } else if let Some(cut) = self.known.get(&(address, Some(levels))) {
            self.is_cut = true;
            return Ok(cut.clone());
        }
        // A part that refers to itself on the same level finds this.
        self.known.insert((address, Some(levels)), anything());
        let was_cut = std::mem::take(&mut self.is_cut);
        let shape = with_stack(|| self.keywords(object, scope.within(schema), levels))?;
        self.known.insert((address, self.is_cut.then_some(levels)), shape.clone());
        self.is_cut |= was_cut;
        Ok(shape)
    }

    /// What all of a schema's keywords allow.
    fn keywords(&mut self, schema: Object<'a>, scope: Scope<'a>, levels: usize) -> Result<Shape, String> {
        let (reference, mut parts) = (schema.get("$ref").and_then(Value::as_str), Vec::new());
        if let Some(reference) = reference {
            parts.push(self.referred(reference, scope, levels)?);
        }
        if reference.is_none() || scope.draft == Draft::Dated {
            let list = |key| schema.get(key).and_then(Value::as_array);
            let only = schema.get("const").filter(|_| scope.draft != Draft::Four);
            parts.extend(only.map(|only| Shape::one_of(&[only])));
            if let Some(values) = list("enum") {
                self.work = self.work.saturating_sub(values.len() / 8);
                parts.push(Shape::one_of(values));
            }
            parts.push(self.typed(schema, scope, levels)?);
            parts.extend(self.read_all(list("allOf").unwrap_or_default(), scope, levels)?);
            for choices in ["anyOf", "oneOf"].into_iter().filter_map(list) {
                let choices = self.read_all(choices, scope, levels)?;
                parts.push(self.combined(&choices, Shape::join));
            }
        }
        Ok(self.combined(&parts, Shape::intersect).excepting(exceptions(schema)))
    }

    fn read_all(
        &mut self,
        parts: &[Value<'a>],
        scope: Scope<'a>,
        levels: usize,
    ) -> Result<Vec<Shape>, String> {
        parts.iter().map(|&part| self.read(part, scope, levels)).collect()
    }

    /// Combines shapes by halves, as combining them one by one would go through the first ones' members each time.
    fn combined(&mut self, shapes: &[Shape], combine: fn(&Shape, &Shape, &mut usize) -> Shape) -> Shape {
        match shapes {
            [] => anything(),
            [only] => only.clone(),
            _ => {
                let (first, second) = shapes.split_at(shapes.len() / 2);
                combine(&self.combined(first, combine), &self.combined(second, combine), &mut self.work)
            }
        }
    }

    /// The shape of what a `$ref` points to. Only a JSON Pointer into the same document is followed.
    fn referred(&mut self, reference: &str, scope: Scope<'a>, levels: usize) -> Result<Shape, String> {
        let is_pointer = (reference == "#" || reference.starts_with("#/")) && !reference.contains('%');
        let Some(base) = scope.base.filter(|_| is_pointer) else { return Ok(anything()) };
        let heap = Heap::default();
        let step = |(part, scope): (Value<'a>, Scope<'a>), key: &str| {
            let step = Step::segment(&key.replace("~1", "/").replace("~0", "~"));
            Some((step.follow(part, &heap)?, scope.within(part)))
        };
        match reference.split('/').skip(1).try_fold((base, scope), step) {
            Some((part, scope)) => self.read(part, scope, levels),
            None if base.is(self.root) => Err(format!("there is nothing at `{reference}`")),
            // Some generators give every part an `$id`, and still mean the whole document by `#`.
            None => Ok(anything()),
        }
    }

    /// What `type` allows, with the keywords for numbers, arrays and objects.
    fn typed(&mut self, schema: Object<'a>, scope: Scope<'a>, levels: usize) -> Result<Shape, String> {
        let types = types(schema)?;
        let mut kinds = vec![Shape::json(types - Classes::CONTAINER).bounded(largest(schema))];
        let mut describes = |keys: &[&str]| {
            let has_keyword = keys.iter().any(|key| schema.get(key).is_some());
            self.is_cut |= has_keyword && levels == 0;
            has_keyword && levels > 0
        };
        let has_items = types.meets(Classes::ARRAY) && describes(&["items", "minItems"]);
        let has_members =
            types.meets(Classes::OBJECT) && describes(&["properties", "required", "additionalProperties"]);
        let any = |classes| Ok(Shape::json(types & classes));
        kinds.push(if has_items { self.array(schema, scope, levels - 1) } else { any(Classes::ARRAY) }?);
        kinds.push(if has_members { self.object(schema, scope, levels - 1) } else { any(Classes::OBJECT) }?);
        Ok(self.combined(&kinds, Shape::join))
    }

    fn array(&mut self, schema: Object<'a>, scope: Scope<'a>, levels: usize) -> Result<Shape, String> {
        // Beside `prefixItems`, `items` says nothing of the first items, and a list of them says nothing of the last.
        let each =
            schema.get("items").filter(|it| it.as_array().is_none() && schema.get("prefixItems").is_none());
        let each = each.map_or(Ok(anything()), |each| self.read(each, scope, levels))?;
        let least = schema.get("minItems").and_then(Value::as_f64).unwrap_or_default();
        Ok(Shape::array(each.only(Classes::JSON), least as usize))
    }

    fn object(&mut self, schema: Object<'a>, scope: Scope<'a>, levels: usize) -> Result<Shape, String> {
        let others = schema.get("additionalProperties").filter(|_| schema.get("patternProperties").is_none());
        let others = others.map_or(Ok(anything()), |others| self.read(others, scope, levels))?;
        let required = schema.get("required").and_then(Value::as_array).unwrap_or_default();
        let (listed, mut required) = (required, BTreeSet::new());
        required.extend(listed.iter().filter_map(|key| key.as_str()));
        self.work = self.work.saturating_sub(required.len());
        let mut fields = BTreeMap::new();
        fields.extend(required.iter().map(|&key| (key.to_owned(), others.clone())));
        for (key, part) in schema.get("properties").and_then(Value::as_object).iter().flat_map(|it| it.iter())
        {
            let field = self.read(part, scope, levels)?;
            fields.insert(key.into(), if required.contains(key) { field } else { field.with(Class::Absent) });
        }
        Ok(Shape::object(fields, others))
    }
}
