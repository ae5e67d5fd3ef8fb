//! The shapes that schemas give. A shape may be too wide, and is never too narrow.

use anyhow::Result;
use jsonglot::internal::*;
use jsonglot::{Builder, Dialect, Document};
use jsonglot_ir::facts::{Class, Classes, Shape};
use serde_json::{Value, json};

fn builder(schema: &Value) -> Builder {
    Dialect::Jsonata.builder().schema(&Document::from_value(schema).unwrap())
}

fn shape(schema: &Value) -> Shape {
    builder(schema).shape().unwrap_or_else(|| panic!("{schema} is refused")).clone()
}

/// A schema with one required member, `m`, and with some definitions.
fn with_member(member: Value) -> Value {
    let definitions = json!({"text": {"type": "string"}, "id": {"type": "string", "readOnly": true}});
    json!({"type": "object", "required": ["m"], "properties": {"m": member}, "definitions": definitions})
}

fn warnings(schema: &Value, source: &str) -> Result<Vec<String>> {
    let program = builder(schema).compile(source)?;
    let line = |it: &jsonglot::Error| format!("{}; {}", it.message(), it.help().unwrap_or_default());
    Ok(program.warnings().iter().map(line).collect())
}

#[test]
fn openapi_allows_null_and_missing_members_beside_any_keyword() {
    let text = json!({"$ref": "#/definitions/text"});
    for (keyword, class) in [
        ("nullable", Class::Null),
        ("x-nullable", Class::Null),
        ("readOnly", Class::Absent),
        ("writeOnly", Class::Absent),
    ] {
        for mut member in [
            json!({"type": "string"}),
            text.clone(),
            json!({"allOf": [text]}),
            json!({"anyOf": [text, {"const": ""}]}),
            json!({"oneOf": [text]}),
            json!({"enum": ["a", ""]}),
        ] {
            assert_eq!(shape(&with_member(member.clone())).member("m").classes, Classes::TEXT, "{member}");
            let beside = json!({"allOf": [member, {keyword: true}]});
            member[keyword] = true.into();
            for member in [member, beside] {
                assert_eq!(
                    shape(&with_member(member.clone())).member("m").classes,
                    Classes::TEXT | class,
                    "{member}"
                );
            }
        }
    }
}

#[test]
fn an_extension_is_read_as_its_author_meant_it() {
    let closed =
        json!({"type": "object", "properties": {"a": {"type": "string"}}, "additionalProperties": false});
    let more =
        json!({"type": ["object", "null"], "required": ["b"], "properties": {"b": {"type": "boolean"}}});
    let found = shape(&json!({"allOf": [closed, more]}));
    assert_eq!(found.classes, Classes::from(Class::Object) | Class::Null);
    assert_eq!((found.member("b").classes, found.member("c").classes), (Classes::BOOL, Class::Absent.into()));
}

#[test]
fn a_member_that_is_only_read_may_be_missing_wherever_it_is_required() {
    let base = json!({"type": "object", "properties": {"id": {"$ref": "#/definitions/id"}}});
    let found = shape(&with_member(json!({"allOf": [base, {"required": ["id"]}]}))).member("m");
    assert_eq!((found.classes, found.member("id").classes), (Classes::OBJECT, Classes::TEXT | Class::Absent));
    let list = shape(&with_member(json!({"type": "array", "items": {"$ref": "#/definitions/id"}})));
    assert_eq!(list.member("m").items().classes, Classes::TEXT);
}

#[test]
fn what_stands_beside_a_reference_counts_only_in_the_drafts_that_say_so() {
    for (draft, expected) in [
        (None, Classes::TEXT),
        (Some("http://json-schema.org/draft-04/schema#"), Classes::TEXT),
        (Some("http://json-schema.org/draft-07/schema#"), Classes::TEXT),
        (Some("https://json-schema.org/draft/2020-12/schema"), Class::Text.into()),
    ] {
        let mut schema = with_member(json!({"$ref": "#/definitions/text", "enum": ["a"]}));
        schema["$schema"] = draft.into();
        assert_eq!(shape(&schema).member("m").classes, expected, "{draft:?}");
    }
}

#[test]
fn a_part_with_an_id_has_its_own_definitions() {
    let own = json!({"text": {"type": "boolean"}, "other": {"$ref": "#/definitions/text"}});
    let part = |id| json!({"$id": id, "allOf": [{"$ref": "#/definitions/text"}], "definitions": own});
    assert_eq!(shape(&with_member(part("urn:example:part"))).member("m").classes, Classes::BOOL);
    assert_eq!(shape(&with_member(part("#/properties/m"))).member("m").classes, Classes::TEXT);
    let mut schema = with_member(json!({"$ref": "#/definitions/part/definitions/other"}));
    schema["definitions"]["part"] = part("part.json");
    assert_eq!(shape(&schema).member("m").classes, Classes::BOOL);
}

#[test]
fn a_schema_that_contains_itself_is_described_many_levels_down() {
    let schema = json!({"type": "object", "required": ["n"], "properties": {"n": {"type": "boolean"}, "up": {"$ref": "#"}}});
    let deep = (0..20).fold(shape(&schema), |shape, _| shape.member("up"));
    assert_eq!(deep.member("n").classes, Classes::BOOL);
    assert_eq!(shape(&json!({"type": "string", "allOf": [{"$ref": "#"}]})).classes, Classes::TEXT);
}

#[test]
fn a_name_close_to_a_declared_one_is_reported_in_an_open_object() -> Result<()> {
    let mut schema = json!({"type": "object", "properties": {"score": {"type": "number"}, "runs": {"type": "array", "items": {"$ref": "#"}}}});
    assert_eq!(
        warnings(&schema, "scroe > 1")?,
        ["the schema does not declare `scroe`; did you mean `score`?"]
    );
    assert!(warnings(&schema, "runs[scroe > 1]")?.concat().contains("`runs[*].scroe`"));
    assert_eq!(warnings(&schema, "score > 1 and comment")?, [""; 0]);
    let strict =
        jsonglot::Dialect::Jsonata.builder().strict(true).schema(&jsonglot::Document::from_value(&schema)?);
    assert_eq!(strict.compile("scores")?.warnings().len(), 1);
    schema["additionalProperties"] = false.into();
    assert_eq!(warnings(&schema, "comment")?, ["the schema does not allow `comment`; "]);
    Ok(())
}
