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
