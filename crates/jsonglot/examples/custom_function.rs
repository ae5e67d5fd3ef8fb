//! One custom function, called from every dialect.

use jsonglot::serde_json::{Value, json};
use jsonglot::{Dialect, Error, FunctionError};

fn with_tax(operands: &[Value]) -> Result<Value, FunctionError> {
    let net = operands.first().and_then(Value::as_f64).ok_or("not a price")?;
    Ok(json!(net * 1.25))
}

fn main() -> Result<(), Error> {
    let programs = [
        (Dialect::JsonLogic, r#"{"withTax": {"var": "price"}}"#),
        (Dialect::JsonQuery, "withTax(.price)"),
        (Dialect::JsonExpr, r#"{"$withTax": {"$get": "price"}}"#),
        (Dialect::Computo, "withTax($input/price)"),
        (Dialect::Jsonata, "$withTax(price)"),
        (Dialect::JsonLogic, r#"{"try": [{"withTax": "free"}, {"var": "type"}]}"#),
    ];
    for (dialect, source) in programs {
        let program = dialect.builder().pure_function("withTax", with_tax).compile(source)?;
        println!("{source} gives {}", program.eval(&json!({"price": 8}))?);
    }
    Ok(())
}
