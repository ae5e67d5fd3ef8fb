//! Many rules over one document, which is parsed once.

use jsonglot::{Dialect, Document, Error, Session};

fn main() -> Result<(), Error> {
    let rules = [
        ("free shipping", Dialect::Jsonata.compile("$sum(lines.price) >= 50")?),
        ("needs review", Dialect::JsonLogic.compile(r#"{"!": {"var": "customer.verified"}}"#)?),
        ("lines", Dialect::JsonQuery.compile(".lines | size()")?),
    ];
    let order =
        Document::parse(r#"{"customer": {"verified": true}, "lines": [{"price": 20}, {"price": 35}]}"#)?;
    let mut session = Session::new();
    for (name, rule) in &rules {
        println!("{name}: {}", session.run(rule, &order)?.to_json()?);
    }
    Ok(())
}
