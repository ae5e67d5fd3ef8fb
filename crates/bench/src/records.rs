//! Seeded records of several shapes.

use fastrand::Rng;
use serde_json::{Value, json};

fn generate(count: usize, record: impl Fn(&mut Rng, usize) -> Value) -> impl Iterator<Item = Value> {
    let mut rng = Rng::with_seed(7);
    (0..count).map(move |number| record(&mut rng, number))
}

fn pick<'w>(rng: &mut Rng, words: &[&'w str]) -> &'w str {
    words[rng.usize(..words.len())]
}

fn prose(rng: &mut Rng, words: &[&str], count: usize) -> String {
    (0..count).map(|_| pick(rng, words)).collect::<Vec<_>>().join(" ")
}

fn token(rng: &mut Rng, len: usize) -> String {
    (0..len).map(|_| rng.alphanumeric()).collect()
}

fn order(rng: &mut Rng, number: usize) -> Value {
    let words = ["north", "mill", "old", "canal", "market", "street", "garden", "road"];
    let lines: Vec<_> = (0..rng.usize(1..6))
        .map(|_| json!({"sku": token(rng, 8), "title": prose(rng, &words, 3), "count": rng.u8(1..5), "price": f64::from(rng.u16(100..9000)) / 100.0}))
        .collect();
    json!({
        "id": format!("order-{number}"),
        "placed": 1_700_000_000 + rng.u32(..30_000_000),
        "status": pick(rng, &["paid", "paid", "open", "refunded"]),
        "total": rng.u16(5..900),
        "customer": {"name": prose(rng, &words, 2), "age": rng.u8(14..80), "country": pick(rng, &["NL", "BE", "DE", "FR", "ES"]), "member": rng.bool()},
        "address": {"street": prose(rng, &words, 3), "postcode": token(rng, 6), "floor": null},
        "lines": lines,
    })
}

/// Orders of about 500 bytes.
pub fn orders() -> Vec<String> {
    generate(2000, order).map(|order| order.to_string()).collect()
}

/// The same orders, indented.
pub fn indented() -> Vec<String> {
    generate(2000, order).map(|order| format!("{order:#}")).collect()
}

/// Readings of about 60 bytes.
pub fn readings() -> Vec<String> {
    let reading = |rng: &mut Rng, at| json!({"at": 1_700_000_000 + at, "sensor": token(rng, 5), "value": f64::from(rng.u16(..1000)) / 10.0, "ok": rng.bool()});
    generate(10_000, reading).map(|reading| reading.to_string()).collect()
}

/// Webhook payloads of about 10 KB, with long strings, escapes and text that is not ASCII.
pub fn webhooks() -> Vec<String> {
    let words = [
        "the",
        "build",
        "fails",
        "when",
        "\"quoted\"",
        "naïve",
        "größe",
        "line\n",
        "path\\to",
        "日本語",
        "✅",
        "review",
        "change",
        "because",
    ];
    let user = |rng: &mut Rng| json!({"login": token(rng, 9), "id": rng.u32(..), "url": format!("https://example.com/users/{}", token(rng, 40)), "admin": false});
    let webhook = |rng: &mut Rng, number| {
        let comments: Vec<_> = (0..6)
            .map(|_| json!({"user": user(rng), "body": prose(rng, &words, 110), "digest": token(rng, 64)}))
            .collect();
        json!({
            "action": pick(rng, &["opened", "closed", "edited"]),
            "request": {"number": number, "title": prose(rng, &words, 8), "body": prose(rng, &words, 450), "changes": rng.u16(..900), "comments": comments},
            "sender": user(rng),
        })
    };
    generate(200, webhook).map(|webhook| webhook.to_string()).collect()
}

/// Events of about 10 KB in several shapes: many short members, most of them links, in nested objects.
pub fn events() -> Vec<String> {
    const LINKS: [&str; 12] = [
        "avatar",
        "html",
        "followers",
        "following",
        "subscriptions",
        "organizations",
        "events",
        "received_events",
        "issue_comment",
        "git_refs",
        "milestones",
        "deployments",
    ];
    fn entity(rng: &mut Rng, size: usize, mut entity: Value) -> Value {
        let name = token(rng, 9);
        for (number, link) in LINKS.iter().cycle().take(size).enumerate() {
            let round = ["", "next_", "last_", "own_"][number / LINKS.len()];
            entity[format!("{round}{link}_url")] =
                format!("https://api.example.com/v3/{name}/{link}{{/id}}").into();
            match rng.u8(..8) {
                0 => entity[format!("has_{round}{link}")] = rng.bool().into(),
                1 => entity[format!("{round}{link}_count")] = rng.u16(..3000).into(),
                2 => {
                    entity[format!("{round}{link}_at")] = json!(rng.bool().then_some("2024-05-15T15:20:41Z"))
                }
                _ => {}
            }
        }
        entity
    }
    let user = |rng: &mut Rng| {
        let user = json!({"login": token(rng, 9), "id": rng.u32(..), "type": pick(rng, &["User", "Bot"])});
        entity(rng, 11, user)
    };
    let event = |rng: &mut Rng, number| {
        let repository = json!({"full_name": token(rng, 20), "private": rng.bool(), "stars": rng.u8(..), "owner": user(rng)});
        let mut event = json!({"action": pick(rng, &["opened", "closed", "created"]), "repository": entity(rng, 44, repository), "sender": user(rng)});
        for _ in 0..rng.u8(..4) {
            let labels: Vec<_> =
                (0..rng.u8(..3)).map(|_| json!({"name": token(rng, 6), "default": rng.bool()})).collect();
            let part = json!({"number": number, "user": user(rng), "labels": labels, "body": prose(rng, &["fix", "the", "build\r\n"], 30)});
            event[pick(rng, &["issue", "comment", "release", "check_run", "review"])] = entity(rng, 16, part);
        }
        event
    };
    generate(300, event).map(|event| event.to_string()).collect()
}

/// Rows of about 400 bytes, most of whose keys are longer than 15 bytes.
pub fn reports() -> Vec<String> {
    let report = |rng: &mut Rng, _| {
        json!({
            "Reporting Station Name": token(rng, 22),
            "Equipment Make and Model": token(rng, 8),
            "Effect Amount of Damage": pick(rng, &["None", "Minor", "Substantial"]),
            "Incident Date": format!("20{:02}-0{}-1{}", rng.u8(..25), rng.u8(1..10), rng.u8(..10)),
            "Operator of Equipment": token(rng, 14),
            "Phase of Operation": pick(rng, &["Approach", "Climb", "Landing Roll"]),
            "Time of Day": pick(rng, &["Day", "Night"]),
            "Estimated Cost Other": rng.u8(..4),
            "Estimated Cost Repair": rng.u16(..900),
            "Estimated Cost Total": rng.u16(..),
            "Indicated Speed in Knots": rng.bool().then(|| rng.u8(..)),
            "Region of Origin": pick(rng, &["Louisiana", "Texas", "Ohio"]),
        })
    };
    generate(3000, report).map(|report| report.to_string()).collect()
}

/// Trips of about 90 bytes.
pub fn trips() -> Vec<String> {
    let trip = |rng: &mut Rng, _| {
        let places = ["LAS", "PHX", "OAK", "DAL", "HOU"];
        let date = format!("2001/0{}/1{} 0{}:{}", rng.u8(1..4), rng.u8(..10), rng.u8(..10), rng.u8(10..60));
        json!({"date": date, "delay": rng.i16(-20..90), "distance": rng.u16(100..2500), "origin": pick(rng, &places), "destination": pick(rng, &places)})
    };
    generate(10_000, trip).map(|trip| trip.to_string()).collect()
}
