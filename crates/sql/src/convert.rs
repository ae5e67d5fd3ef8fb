//! The named conversions between kinds.

use std::rc::Rc;

use jsonglot_eval::policy::ecma;
use jsonglot_ir::facts::{Class, Classes, Conversion};
use jsonglot_value::{Constant, Heap};

use crate::Engine::{self, DuckDb, Postgres, Sqlite};
use crate::condition::{Condition, Doubt};
use crate::evaluate::Evaluator;
use crate::list::List;
use crate::number::{Number, saturated};
use crate::operation::said;
use crate::outcome::{Case, Outcome};
use crate::place::Place;
use crate::symbol::{Symbol, Term};
use crate::text::trimmed;

const DECIMAL: &str = "[+-]?(?:[0-9]+[.]?[0-9]*|[.][0-9]+)(?:[eE][+-]?[0-9]+)?";
const FINITE: Classes = Classes::ORDINARY.or(Classes::of(&[Class::Huge]));

/// The double that all of `_x` spells in decimal, or NULL.
fn decimal(engine: Engine) -> String {
    match engine {
        // A cast to `numeric` fails on thousands of digits, and on an exponent of more than four.
        Postgres => {
            let numeric = r"regexp_replace(_x, '([eE][+-]?)0*[1-9][0-9]{4,}$', E'\\19999')::numeric";
            let double = engine.with(numeric, &saturated("_x", "_x::float8"));
            format!("CASE WHEN _x ~ '^{DECIMAL}$' AND length(_x) < 6000 THEN {double} END")
        }
        // Comparing with a number converts text only if all of it is one.
        Sqlite => {
            "CASE WHEN _x NOT GLOB '*[^0-9eE.+-]*' AND CAST(_x AS NUMERIC) = _x THEN CAST(_x AS REAL) END"
                .into()
        }
        DuckDb => format!("CASE WHEN regexp_full_match(_x, '{DECIMAL}') THEN TRY_CAST(_x AS DOUBLE) END"),
    }
}

/// The arms of a `CASE` for a `_x` that is an integer after `0x`, `0o` or `0b`.
fn radix_arms(engine: Engine) -> String {
    const RADIX: &str = "CASE lower(substr(_x, 2, 1)) WHEN 'x' THEN 16 WHEN 'o' THEN 8 ELSE 2 END";
    const PATTERN: &str = "0(?:[xX][0-9a-fA-F]+|[oO][0-7]+|[bB][01]+)";
    let digit =
        format!("{}('123456789abcdef', lower(substr(_x, _n, 1)))", engine.pick("strpos", "instr", "strpos"));
    match engine {
        Postgres => format!(
            "WHEN _x ~ '^{PATTERN}$' THEN (SELECT least(sum({digit} * ({RADIX})::numeric ^ least(length(_x) - _n, 1024)), \
             1e308)::float8 FROM generate_series(3, length(_x)) AS _n)"
        ),
        Sqlite => format!(
            "WHEN _x GLOB '0[xXoObB]?*' AND ltrim(lower(substr(_x, 3)), substr('0123456789abcdef', 1, {RADIX})) = '' \
             THEN (WITH RECURSIVE _d(_n, _s) AS (SELECT 3, 0.0 UNION ALL SELECT _n + 1, _s * {RADIX} + {digit} FROM _d \
             WHERE _n <= length(_x)) SELECT max(_s) FROM _d)"
        ),
        DuckDb => format!(
            "WHEN regexp_full_match(_x, '{PATTERN}') THEN list_sum(list_transform(range(3, length(_x) + 1), \
             lambda _n: {digit} * pow({RADIX}, least(length(_x) - _n, 255))))"
        ),
    }
}

/// ECMAScript's `Number` of a string.
fn ecma_number(engine: Engine, text: &str) -> String {
    let (infinity, radixes, decimal) = (engine.infinity(), radix_arms(engine), decimal(engine));
    let body = format!(
        "CASE WHEN _x = '' THEN 0.0 WHEN _x IN ('Infinity', '+Infinity') THEN {infinity} \
         WHEN _x = '-Infinity' THEN -{infinity} {radixes} ELSE {decimal} END"
    );
    engine.with(&trimmed(engine, text), &body)
}

/// ECMAScript's `parseFloat`.
fn parse_float(engine: Engine, text: &str) -> String {
    let prefix = match engine {
        Postgres => engine.with(&format!("substring(_x FROM '^{DECIMAL}')"), &decimal(engine)),
        Sqlite => "CASE WHEN _x GLOB '[0-9]*' OR _x GLOB '[+.-][0-9]*' OR _x GLOB '[+-].[0-9]*' \
                   THEN CAST(_x AS REAL) END"
            .into(),
        DuckDb => format!("TRY_CAST(regexp_extract(_x, '^{DECIMAL}') AS DOUBLE)"),
    };
    let infinity = engine.infinity();
    let body = format!(
        "CASE WHEN substr(_x, 1, 8) = 'Infinity' OR substr(_x, 1, 9) = '+Infinity' THEN {infinity} \
         WHEN substr(_x, 1, 9) = '-Infinity' THEN -{infinity} ELSE {prefix} END"
    );
    engine.with(&trimmed(engine, text), &body)
}

/// A finite decimal, 0 for the empty string, what any further arms give, and otherwise NULL.
fn finite_decimal(engine: Engine, text: &str, arms: &str) -> String {
    let (decimal, infinity) = (decimal(engine), engine.infinity());
    let body =
        format!("CASE _x WHEN '' THEN 0.0{arms} ELSE nullif(nullif({decimal}, {infinity}), -{infinity}) END");
    engine.with(text, &body)
}

impl Evaluator<'_> {
    /// Converts a value of one kind.
    pub fn convert(&self, conversion: &Conversion, value: &Symbol) -> Outcome {
        if let Some(known) = value.known() {
            let heap = Heap::default();
            let converted = (conversion.apply)(known.get(), &heap).and_then(|it| Constant::copy(it, &heap));
            return converted.map_or_else(|_| Outcome::failure(), |it| Symbol::Known(it).into());
        }
        self.converting(conversion.name, value).unwrap_or_else(|doubt| {
            Outcome::unknown(value.classes().iter().map(conversion.gives).collect(), doubt)
        })
    }

    fn converting(&self, name: &str, value: &Symbol) -> Result<Outcome, Doubt> {
        let (engine, is) = (self.engine, |classes| value.classes().within(classes));
        let number = |sql, classes| Number::computed(Term::loose(sql, classes));
        let text = || self.text(value).map(|text| self.for_function(&text.sql));
        let converted = match (name, value) {
            (_, Symbol::Unknown(_, doubt)) => return Err(doubt.clone()),
            ("listed" | "item", _) => List::of([vec![Case::always(value.clone())]]).into(),
            ("Number" | "parseFloat" | "decimal", _) if is(Classes::NUMBER) => value.clone(),
            ("Number" | "parseFloat", _) if is(Classes::OBJECT) => Symbol::Known(f64::NAN.into()),
            ("Number" | "parseFloat", Symbol::Stored(place, _) | Symbol::Joined(place)) => {
                let json = place.json().ok_or_else(|| self.unsayable())?;
                let sql = match name {
                    "Number" => {
                        let only =
                            format!("CASE WHEN {} THEN {} END", self.has_one_leaf(place), json.first_leaf());
                        ecma_number(engine, &only)
                    }
                    _ => parse_float(engine, &json.first_leaf()),
                };
                number(sql, Classes::NUMBER).into()
            }
            ("Number", _) => number(ecma_number(engine, &text()?), Classes::NUMBER).into(),
            ("parseFloat", _) => number(parse_float(engine, &text()?), Classes::NUMBER).into(),
            ("decimal", _) if is(Classes::TEXT) => {
                let mut number = number(finite_decimal(engine, &text()?, ""), FINITE | Class::NaN);
                let fails = number.is(Class::NaN.into(), engine);
                number.term.classes = FINITE;
                return Ok(Outcome::from(Symbol::from(number)).or_fails(fails));
            }
            ("decimal-or-NaN", _) => number(finite_decimal(engine, &text()?, ""), FINITE | Class::NaN).into(),
            ("boolean-decimal-or-NaN", _) => {
                let arms = " WHEN 'true' THEN 1.0 WHEN 'false' THEN 0.0";
                number(finite_decimal(engine, &text()?, arms), FINITE | Class::NaN).into()
            }
            ("String", _) if is(Classes::OBJECT) => Symbol::Known("[object Object]".into()),
            ("String", Symbol::Stored(place, _)) => Symbol::Joined(place.clone()),
            ("String", Symbol::Number(_)) => return Ok(self.digits(value)),
            _ => return Err(self.doubt_on(value.classes())),
        };
        Ok(converted.into())
    }

    /// A number as text. No engine writes a fraction as ECMAScript does.
    fn digits(&self, value: &Symbol) -> Outcome {
        let cases = self.split(value, |_, class| class.is(Classes::WHOLE | Class::Huge)).into_iter();
        self.either(cases.map(|(_, Case { when, value })| {
            let (sql, term) = match &value {
                Symbol::Known(_) => return (when, self.convert(&ecma::TEXT, &value)),
                Symbol::Number(it) if it.is_integer => (format!("CAST({} AS TEXT)", it.term.sql), &it.term),
                Symbol::Number(it) if value.classes().within(Classes::WHOLE) => {
                    let digits = "CASE WHEN abs(_x) < 1e18 THEN CAST(CAST(_x AS BIGINT) AS TEXT) ELSE '' END";
                    let digits = format!("CASE WHEN _x IS NOT NULL THEN {digits} END");
                    (self.engine.with(&it.double, &digits), &it.term)
                }
                _ => return (when, Outcome::unknown(Class::Text.into(), self.doubt_on(value.classes()))),
            };
            (when, Symbol::text(Term::of(sql, &[term], Class::Text.into())).into())
        }))
    }

    /// SQL for whether an array has no comma, and so at most one item at each depth.
    fn has_one_leaf(&self, array: &Place) -> String {
        let written = array.json().map(|json| json.written()).unwrap_or_default();
        format!("{}({written}, ',') = 0", self.engine.pick("strpos", "instr", "strpos"))
    }

    /// Whether ECMAScript's `String` of an array is this text.
    pub fn is_joined(&self, array: &Rc<Place>, text: &str) -> Condition {
        // The engine would not write several items, a number or an object in the same way.
        let is_word = !text.contains([',', '{', '[']) && !text.parse().is_ok_and(f64::is_finite);
        let json = array.json().filter(|_| is_word).ok_or_else(|| self.doubt_on(Classes::ARRAY));
        said(json.and_then(|json| {
            let leaf = format!("{} = {}", json.first_leaf(), self.constant_text(text)?.sql);
            Ok(Condition::all(
                [self.has_one_leaf(array), leaf].map(|sql| Condition::atom(sql, None, Vec::new())),
            ))
        }))
    }
}
