//! Threads that share a program, or a document, give the answers that one thread gives.

use fastrand::Rng;
use jsonglot::{Dialect, Document, Input, Program, Session};

/// Short keys are held in place and long ones are not, and each sort is looked up in its own way.
const KEYS: [&str; 4] = ["account_balance_eur", "limit", "account_balance_usd", "id"];
const THREADS: usize = 8;

/// In each dialect, a program that gives the record's value for each key, or null.
fn programs() -> Result<Vec<Program>, jsonglot::Error> {
    let spelled = |each: fn(&str) -> String| KEYS.map(each).join(", ");
    let sources = [
        (Dialect::JsonLogic, format!("[{}]", spelled(|key| format!(r#"{{"var": "{key}"}}"#)))),
        (Dialect::JsonQuery, format!("[{}]", spelled(|key| format!(".{key}")))),
        (Dialect::JsonExpr, format!("[{}]", spelled(|key| format!(r#"{{"$get": "{key}"}}"#)))),
        (Dialect::Jsonata, format!("[{}]", spelled(|key| format!("{key} ?? null")))),
        (
            Dialect::Computo,
            format!(
                r#"{{"array": [{}]}}"#,
                spelled(|key| format!(r#"["get", ["merge", {{"{key}": null}}, ["$input"]], "/{key}"]"#))
            ),
        ),
    ];
    sources.iter().map(|(dialect, source)| dialect.compile(source)).collect()
}

/// A record whose keys are shuffled and optional, and what the programs give for it.
fn record(rng: &mut Rng) -> (String, String) {
    let values = KEYS.map(|_| (rng.u8(..5) > 0).then(|| rng.u16(..)));
    let present = KEYS.iter().zip(values).filter_map(|(key, value)| Some(format!(r#""{key}":{}"#, value?)));
    let mut members: Vec<_> = present.collect();
    // Some are wide enough for an index, and a few for positions beyond a byte.
    let padding = [0, 0, 0, 0, 0, 2, 40, 300][rng.usize(..8)];
    members.extend((0..padding).map(|n| format!(r#""other_{n}":0"#)));
    rng.shuffle(&mut members);
    let expected = values.map(|value| value.map_or("null".into(), |value| value.to_string()));
    (format!("{{{}}}", members.join(",")), format!("[{}]", expected.join(",")))
}

#[test]
fn many_threads_give_the_answers_of_one() {
    let rng = &mut Rng::with_seed(1);
    let records: Vec<_> = (0..200).map(|_| record(rng)).collect();
    let trees: Vec<serde_json::Value> =
        records.iter().map(|(text, _)| serde_json::from_str(text).unwrap()).collect();
    let documents: Vec<_> = records.iter().map(|(text, _)| Document::parse(text).unwrap()).collect();
    let work = |program: &Program, mut rng: Rng| {
        let mut session = Session::new();
        for _ in 0..6000 {
            let at = rng.usize(..records.len());
            let input = match rng.u8(..16) {
                0 => Input::Text(&records[at].0),
                1 => Input::Value(&trees[at]),
                _ => Input::Document(&documents[at]),
            };
            let answer = session.run(program, input).and_then(|output| output.to_json()).unwrap();
            assert_eq!(answer, records[at].1, "{program:?} on {input:?}");
        }
    };
    for program in &programs().unwrap() {
        work(program, rng.fork());
        std::thread::scope(|scope| {
            for rng in (0..THREADS).map(|_| rng.fork()) {
                scope.spawn(|| work(program, rng));
            }
        });
    }
}
