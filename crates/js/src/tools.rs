//! The commands that `core.wasm` leaves out: formatting, explaining, translating, SQL and rule sets.

use jsonglot::internal::*;
use jsonglot::sql::Table;
use jsonglot::{Dialect, Error, ErrorKind, Input, Layout, Notation, Program};
use jsonglot_value::Demand;
use serde_json::{Value, json};

use crate::command::{Subject, builder};
use crate::compiled;
use crate::error::{describe, describe_all, refused, units};
use crate::settings::Part;

pub fn obey(subject: Option<&Subject>, request: Part<'_>, other: Option<&Subject>) -> Result<Value, Error> {
    Ok(match (request.get("command").text(), subject, subject.and_then(Subject::program)) {
        ("format", ..) => {
            let (builder, source) = builder(request)?;
            builder.format(&source, &layout(request)?)?.text().into()
        }
        ("explain", _, Some(program)) => explain(program, request)?,
        ("translate", _, Some(program)) => translate(program, request)?,
        ("sql", _, Some(program)) => sql(program, request)?,
        ("rule set", ..) => Subject::Set(Box::default()).into_address().into(),
        ("unindexed", Some(Subject::Set(set)), _) => set.rules.unindexed().into(),
        ("change", Some(Subject::Set(set)), _) => {
            match (request.get("name").text(), other.and_then(Subject::program)) {
                (name, Some(program)) => set.rules.insert(name, program.clone()),
                (name, None) => set.rules.remove(name),
            };
            Value::Null
        }
        (unknown, ..) => return Err(Error::new(ErrorKind::Usage, format!("unknown command `{unknown}`"))),
    })
}

fn layout(request: Part<'_>) -> Result<Layout, Error> {
    let layout = match request.get("notation").0.as_str() {
        None => Layout::default(),
        Some("json") => Layout::default().with_notation(Notation::Json),
        Some("text") => Layout::default().with_notation(Notation::Text),
        Some(other) => {
            return Err(Error::new(ErrorKind::Usage, format!("the notation is json or text, not `{other}`")));
        }
    };
    let width = request.get("width").0.as_f64().map_or(layout.width(), |width| width as usize);
    Ok(layout.with_width(width))
}

fn explain(program: &Program, request: Part<'_>) -> Result<Value, Error> {
    let (mut session, given, heap) = (compiled::session(), request.get("input"), request.1);
    let document = given.document()?;
    let input = if given.0.is_absent() { Input::None } else { Input::Document(&document) };
    let explanation = session.explain(program, input)?;
    let trace = explanation.to_json();
    let trace = Part(heap.read(&trace, &Demand::whole()).map_err(refused(heap))?, heap);
    Ok(json!({
        "text": explanation.to_string(),
        "steps": steps(trace, program.source())?,
        "missing": explanation.missing(),
        "error": explanation.error().map(describe),
    }))
}

/// The steps of a trace, with their places in UTF-16 units and their values as text.
fn steps(parent: Part<'_>, source: &str) -> Result<Value, Error> {
    let step = |step: Part<'_>| {
        let mut described = json!({"steps": steps(step, source)?});
        for (key, part) in step.members() {
            match key {
                "steps" => {}
                "value" => described["json"] = part.json()?.into(),
                "start" | "end" => described[key] = units(source, part.count()).into(),
                _ => described[key] = part.1.export(part.0).map_err(refused(part.1))?,
            }
        }
        Ok(described)
    };
    parent.get("steps").items().map(step).collect()
}

fn translate(program: &Program, request: Part<'_>) -> Result<Value, Error> {
    let translate =
        if request.get("guards").is_true() { Dialect::translate_guarded } else { Dialect::translate_with };
    let translation = translate(request.get("to").text().parse()?, program, &layout(request)?)?;
    let options: Value = translation.options().collect();
    Ok(
        json!({"source": translation.source(), "options": options, "caveats": describe_all(translation.caveats())}),
    )
}

fn sql(program: &Program, request: Part<'_>) -> Result<Value, Error> {
    let (engine, columns) = (request.get("to").text().parse()?, request.get("columns"));
    let table = match (columns.0.is_absent(), request.get("json").0.as_str()) {
        (false, None) => Table::columns(engine, &columns.json()?)?,
        (true, Some(column)) => Table::json(engine, column)?,
        _ => return Err(Error::new(ErrorKind::Usage, "give either `columns` or `json`")),
    };
    let table = table.partial(request.get("partial").is_true()).inline(request.get("inline").is_true());
    let filter = table.filter(program)?;
    let param = |param: &Value| match param.as_f64() {
        Some(number) if !param.is_f64() && number.abs() >= 2f64.powi(53) => {
            json!({"digits": param.to_string()})
        }
        _ => param.clone(),
    };
    Ok(json!({
        "where": filter.clause(),
        "params": filter.params().iter().map(param).collect::<Value>(),
        "exact": filter.is_exact(),
        "caveats": describe_all(filter.caveats()),
    }))
}
