//! A rule in any of serde's formats. It is read by way of JSON text, so that case files share its parser.

use std::fmt;

use indexmap::IndexMap;
use jsonglot_ir::Syntax;
use jsonglot_value::{Demand, Heap, Limits, Style};
use serde::de::{self, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{KEYS, Rule};
use crate::internal::*;
use crate::serde_json;

/// JSON whose objects keep their order, as those of a `serde_json::Value` may not.
#[derive(Deserialize, Serialize)]
#[serde(untagged, expecting = "a rule holds something that is not JSON")]
enum Json {
    Null(()),
    Bool(bool),
    Number(serde_json::Number),
    Text(String),
    Array(Vec<Json>),
    Object(IndexMap<String, Json>),
}

impl Serialize for Rule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let heap = Heap::new(&Limits::default());
        // A source with comments, or with a scalar that serde's data model would change, survives only as text.
        let program = heap.read(&self.source, &Demand::whole()).ok().filter(|&program| {
            let copy = heap.import_typed(&heap.serializable(program), &Demand::whole());
            let [exact, copy] = [Ok(program), copy].map(|value| heap.json(value.ok()?, &Style::COMPACT).ok());
            !self.is_text && exact.is_some() && exact == copy
        });
        let flag = |value: &str| value.parse().map_or_else(|_| Json::Text(value.into()), Json::Bool);
        let mut options: IndexMap<_, _> = self.options().map(|(name, value)| (name, flag(value))).collect();
        if program.is_none() && !self.is_text && self.dialect.frontend().text_syntax().is_some() {
            options.entry("syntax").or_insert(Json::Text("json".into()));
        }

        let len = 2 + usize::from(self.name.is_some()) + usize::from(!options.is_empty());
        let mut map = serializer.serialize_map(Some(len))?;
        if let Some(name) = &self.name {
            map.serialize_entry("name", name)?;
        }
        map.serialize_entry("dialect", &self.dialect)?;
        match program {
            Some(program) => map.serialize_entry("program", &heap.serializable(program))?,
            None => map.serialize_entry("text", &self.source)?,
        }
        if !options.is_empty() {
            map.serialize_entry("options", &options)?;
        }
        map.end()
    }
}

impl<'de> Deserialize<'de> for Rule {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("Rule", KEYS, RuleVisitor)
    }
}

struct RuleVisitor;

impl<'de> Visitor<'de> for RuleVisitor {
    type Value = Rule;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a rule: an object with a `dialect`, and a `program` or a `text`")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Rule, A::Error> {
        let mut members = IndexMap::<String, Json>::deserialize(de::value::MapAccessDeserializer::new(map))?;
        // A database gives null for an empty column.
        let has_text = matches!(members.get("text"), Some(Json::Text(_)));
        members.retain(|key, value| !matches!(value, Json::Null(())) || (key == "program" && !has_text));
        if members.contains_key("file") {
            return Err(de::Error::custom(
                "a rule has its program under `program` or `text`, not in a `file`",
            ));
        }
        let json = serde_json::to_string(&members).map_err(de::Error::custom)?;
        let heap = Heap::new(&Limits::default().depth(usize::MAX));
        let object = Syntax::parse(&json, &heap, &mut |_| {})
            .map_err(|stop| de::Error::custom(heap.fault(stop).message))?;
        Rule::from_syntax(object, "rule", &json, None).map_err(de::Error::custom)
    }
}
