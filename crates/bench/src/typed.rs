//! `Program::eval_as` beside the detour through `serde_json::Value`, on a wide struct.

use std::collections::BTreeMap;
use std::hint::black_box;

use anyhow::Result;
use jsonglot::Dialect;
use serde::{Deserialize, Serialize};

use crate::race::{Contender, Table, race};

const ORDERS: u32 = 500;

const PROGRAMS: [(&str, &str); 3] = [
    ("two fields", r#"{"id": id, "total": shipping}"#),
    ("a sum over the lines", r#"{"id": id, "total": $sum(lines.(price * count)) + shipping}"#),
    (
        "a filter on the lines",
        r#"{"id": id, "total": $count(lines[count > 1 and $$.billing.country = "NL"])}"#,
    ),
];

#[derive(Clone, Default, Serialize)]
struct Order {
    id: u32,
    reference: String,
    status: String,
    channel: String,
    currency: String,
    created_at: String,
    updated_at: String,
    customer_name: String,
    customer_email: String,
    coupon: Option<String>,
    is_gift: bool,
    is_paid: bool,
    discount: f64,
    shipping: f64,
    weight: f64,
    billing: Address,
    delivery: Address,
    tags: Vec<String>,
    metadata: BTreeMap<String, String>,
    lines: Vec<Line>,
}

#[derive(Clone, Default, Serialize)]
struct Address {
    street: String,
    city: String,
    postcode: String,
    country: String,
}

#[derive(Clone, Serialize)]
struct Line {
    sku: String,
    title: String,
    price: f64,
    count: u32,
}

#[derive(Deserialize, Serialize)]
struct Bill {
    id: u32,
    total: f64,
}

fn order(id: u32) -> Order {
    let text = |what: &str| format!("{what} of order {id}");
    let address = Address {
        street: text("street"),
        city: text("city"),
        postcode: text("postcode"),
        country: "NL".into(),
    };
    let line =
        |at| Line { sku: text("sku"), title: text("title"), price: f64::from(id % 40) + 0.5, count: at };
    Order {
        id,
        reference: text("reference"),
        status: "paid".into(),
        channel: "web".into(),
        currency: "EUR".into(),
        created_at: text("creation"),
        updated_at: text("update"),
        customer_name: text("name"),
        customer_email: text("email"),
        shipping: 4.5,
        billing: address.clone(),
        delivery: address,
        tags: vec![text("tag"); 2],
        metadata: ["source", "campaign"].map(|key| (key.into(), text(key))).into(),
        lines: (1..=1 + id % 4).map(line).collect(),
        ..Order::default()
    }
}

fn contender<'a>(orders: &'a [Order], bill: impl Fn(&Order) -> Result<Bill> + 'a) -> Result<Contender<'a>> {
    Contender::new(orders.iter().collect(), move |order, out| {
        let bill = black_box(bill(order)?);
        if let Some(out) = out {
            *out = serde_json::to_string(&bill)?;
        }
        Ok(())
    })
}

pub fn measure(passes: usize) -> Result<()> {
    let orders: Vec<_> = (0..ORDERS).map(order).collect();
    let mut table =
        Table::new("jsonata: a struct of 20 fields in, a struct out", "ns a record", "through Value");
    for (task, source) in PROGRAMS {
        let program = Dialect::Jsonata.compile(source)?;
        let direct = contender(&orders, |order| Ok(program.eval_as(order)?))?;
        let detour = contender(&orders, |order| {
            Ok(serde_json::from_value(program.eval(&serde_json::to_value(order)?)?)?)
        })?;
        let times = race(task, vec![direct, detour], passes)?;
        table.row(task, times[0] / f64::from(ORDERS), times[1] / f64::from(ORDERS));
    }
    table.finish();
    Ok(())
}
