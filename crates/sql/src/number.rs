//! Numbers. Arithmetic is IEEE 754's on doubles, with NULL for NaN.

use std::rc::Rc;

use jsonglot_ir::Op;
use jsonglot_ir::facts::{Class, Classes};

use crate::Engine::{self, DuckDb, Postgres, Sqlite};
use crate::condition::{Condition, Doubt};
use crate::evaluate::Evaluator;
use crate::outcome::Outcome;
use crate::parameter;
use crate::symbol::{Symbol, Term};

const TINIEST: f64 = 5e-324;
const NOT_FINITE: Classes = Classes::of(&[Class::Infinite, Class::NaN]);

#[derive(Clone)]
pub struct Number {
    /// The number in whatever type it is stored, which is what an index has.
    pub term: Term,
    pub double: String,
    /// All its digits, if `term` would round an integer of 64 bits.
    pub exact: Option<String>,
    /// Whether `term` has one of SQL's integer types.
    pub is_integer: bool,
    /// Bounds on its size on any row where it is finite and not 0.
    pub least: f64,
    pub most: f64,
}

impl From<Number> for Symbol {
    fn from(number: Number) -> Self {
        Self::Number(Rc::new(number))
    }
}

impl Number {
    pub fn any(term: Term, double: String) -> Self {
        Self { term, double, exact: None, is_integer: false, least: TINIEST, most: f64::MAX }
    }

    /// An integer of 64 bits.
    pub fn whole(term: Term, double: String) -> Self {
        Self { is_integer: true, least: 1.0, most: u64::MAX as f64, ..Self::any(term, double) }
    }

    /// A term that is a double already.
    pub fn computed(term: Term) -> Self {
        let double = term.sql.clone();
        Self::any(term, double)
    }

    /// The number in a type that holds any integer of 64 bits.
    pub fn digits(&self, engine: Engine) -> String {
        let sql = &self.term.sql;
        self.exact.clone().unwrap_or_else(|| match engine {
            Postgres => format!("({sql})::text::numeric"),
            Sqlite => sql.clone(),
            DuckDb => format!("TRY_CAST({sql} AS HUGEINT)"),
        })
    }

    pub fn is(&self, classes: Classes, engine: Engine) -> Condition {
        let Self { term, double, .. } = self;
        if classes.meets(Class::Integer) {
            return !self.is(term.classes - classes, engine);
        }
        let (size, infinity) = (format!("abs({double})"), engine.infinity());
        let compare = |left, operator, right: &str| Term::compare(left, operator, right, &[term]);
        Condition::any((term.classes & classes).iter().map(|class| match class {
            Class::Zero => compare(&term.sql, "=", "0"),
            Class::Fraction => compare(double, "<>", &format!("trunc({double})")),
            Class::Huge => compare(&size, ">=", "9007199254740992") & compare(&size, "<", infinity),
            Class::Infinite => compare(&size, "=", infinity),
            _ => Condition::atom(
                format!("{double} IS NULL"),
                Some(format!("{double} IS NOT NULL")),
                Vec::new(),
            ),
        }))
    }
}

pub fn operator(op: Op) -> &'static str {
    match op {
        Op::Less => "<",
        Op::LessOrEqual => "<=",
        Op::Greater => ">",
        Op::GreaterOrEqual => ">=",
        Op::Add => "+",
        Op::Subtract => "-",
        Op::Multiply => "*",
        Op::Divide => "/",
        _ => "=",
    }
}

/// The comparison that holds with the operands swapped.
pub fn mirrored(op: Op) -> Op {
    match op {
        Op::Less => Op::Greater,
        Op::LessOrEqual => Op::GreaterOrEqual,
        Op::Greater => Op::Less,
        Op::GreaterOrEqual => Op::LessOrEqual,
        op => op,
    }
}

/// PostgreSQL's SQL for a double, or for infinity or 0 if the `numeric` that it stands for is out of range.
pub fn saturated(numeric: &str, double: &str) -> String {
    format!(
        "CASE WHEN abs({numeric}) > 1.7976931348623158e308 THEN sign({numeric}) * 'Infinity'::float8 \
         WHEN abs({numeric}) < 2.5e-324 AND {numeric} <> 0 THEN sign({numeric}) * 0::float8 ELSE {double} END"
    )
}

/// PostgreSQL's SQL for the remainder of `_x` by a whole `_y`. It has none for doubles, and a cast would round them.
fn remainder() -> String {
    let [x, y] = ["_x", "_y"].map(|n| {
        let shift = format!("greatest(ln(abs({n}) + 1) / ln(2) - 58, 0)::int");
        format!("(trunc(abs({n})) / 2::float8 ^ {shift})::bigint * 2::numeric ^ {shift}")
    });
    format!(
        "CASE WHEN NOT abs(_x) < 'Infinity' THEN NULL WHEN abs(_x) < abs(_y) THEN _x WHEN abs(_y) BETWEEN 1 AND abs(_x) \
         THEN sign(_x) * ((({x}) % ({y}))::float8 + (abs(_x) - trunc(abs(_x)))) END"
    )
}

impl Evaluator<'_> {
    pub fn number(&self, value: &Symbol) -> Result<Number, Doubt> {
        let number = match value {
            Symbol::Number(number) => return Ok(Number::clone(number)),
            value => value.known().and_then(|it| it.get().as_number()).ok_or_else(|| self.doubt_of(value))?,
        };
        let (float, engine, classes) = (number.to_f64(), self.engine, value.classes());
        let (sql, double) = match number {
            _ if float.is_nan() => (engine.double("NULL"), engine.double("NULL")),
            _ if float.is_infinite() => {
                let sql = format!("({}{})", if float < 0.0 { "-" } else { "" }, engine.infinity());
                (sql.clone(), sql)
            }
            jsonglot_value::Number::Unsigned(whole) if engine == Sqlite && i64::try_from(whole).is_err() => {
                return Err(self.doubt("SQLite has no integer as large as this one"));
            }
            _ => (parameter::number(number), parameter::double(float)),
        };
        let size = if float.is_normal() || float.is_subnormal() { float.abs() } else { 1.0 };
        let term = Term { sql, needs: Vec::new(), may_be_null: float.is_nan(), classes };
        Ok(Number { least: size, most: size, ..Number::any(term, double) })
    }

    /// Any comparison but `NotEqual`.
    pub fn compare_numbers(&self, op: Op, a: &Symbol, b: &Symbol) -> Result<Condition, Doubt> {
        if a.known().is_some() && b.known().is_none() {
            return self.compare_numbers(mirrored(op), b, a);
        }
        let (a, b, operator) = (self.number(a)?, self.number(b)?, operator(op));
        let terms = [&a.term, &b.term];
        if terms.iter().any(|term| term.classes.within(Class::NaN)) {
            return Ok(false.into());
        }
        let plain = Term::compare(&a.term.sql, operator, &b.term.sql, &terms);
        if terms.iter().any(|term| !term.classes.meets(Class::Huge))
            || (a.exact.is_none() && b.exact.is_none())
        {
            return Ok(plain);
        }
        // Two large integers may differ, and still round to one double.
        let is_tie = Term::compare(&a.double, "=", &b.double, &terms)
            & Term::compare(
                &format!("abs({})", a.double),
                "BETWEEN",
                "9007199254740992 AND 1.8446744073709552e19",
                &terms,
            );
        let [left, right] = [&a, &b].map(|it| it.exact.as_ref().unwrap_or(&it.term.sql));
        let rounded = Term::compare(&a.double, operator, &b.double, &terms);
        Ok((is_tie.clone() & Term::compare(left, operator, right, &terms)) | (!is_tie & rounded))
    }

    pub fn unary(&self, op: Op, value: &Symbol) -> Result<Symbol, Doubt> {
        let a = self.number(value)?;
        let (sql, classes) = match op {
            Op::Negate => (format!("(- {})", a.double), a.term.classes),
            Op::Abs => (format!("abs({})", a.double), a.term.classes),
            _ => {
                let name = if op == Op::Ceil { "ceil" } else { "floor" };
                (format!("{name}({})", a.double), (a.term.classes - Class::Fraction) | Classes::WHOLE)
            }
        };
        let (least, most) = (a.least.min(1.0), a.most + 1.0);
        Ok(Number { least, most, ..Number::computed(Term::of(sql, &[&a.term], classes)) }.into())
    }

    /// The least or the greatest of numbers that are written out, none of them NaN.
    pub fn extreme(&self, op: Op, list: &Symbol) -> Result<Symbol, Doubt> {
        let list = self.list(list)?;
        let number = |run: &crate::list::Run| match &self.shortened(run.kinds(), 1)[..] {
            [only] if run.loops.is_empty() && run.is_always_there() => self.number(&only.value),
            _ => Err(self.unsayable()),
        };
        let numbers = list.runs.iter().map(number).collect::<Result<Vec<_>, _>>()?;
        let name = match (op, self.engine) {
            _ if numbers.len() == 1 => "",
            _ if !(2..100).contains(&numbers.len()) => return Err(self.unsayable()),
            (Op::Min, engine) => engine.pick("least", "min", "least"),
            (_, engine) => engine.pick("greatest", "max", "greatest"),
        };
        let doubles: Vec<_> = numbers.iter().map(|number| &*number.double).collect();
        Ok(Number::computed(Term::loose(format!("{name}({})", doubles.join(", ")), list.classes())).into())
    }

    pub fn arithmetic(&self, op: Op, a: &Symbol, b: &Symbol, fails_on_overflow: bool) -> Outcome {
        // On a row that another case is for, any other divisor can be 0, whatever its classes are.
        let is_constant = b.known().is_some() && !b.classes().meets(Class::Zero);
        let result = self.number(a).and_then(|a| self.compute(op, &a, &self.number(b)?, is_constant));
        match result {
            Ok(mut number) if fails_on_overflow => {
                let fails = number.is(NOT_FINITE, self.engine);
                number.term.classes = number.term.classes - NOT_FINITE;
                Outcome::from(Symbol::from(number)).or_fails(fails)
            }
            Ok(number) => Symbol::from(number).into(),
            Err(doubt) => Outcome::unknown(Classes::NUMBER | Classes::FAILS, doubt),
        }
    }

    /// The remainder by a whole constant, of a stored number that may be an integer too large for a double.
    pub fn exact_remainder(&self, a: &Symbol, b: &Symbol) -> Option<Symbol> {
        let divisor = b.known()?.get().as_number()?.to_integer().filter(|&n| n != 0)?;
        let (a, b, engine) = (self.number(a).ok()?, self.number(b).ok()?, self.engine);
        let by = parameter::number(divisor.abs().into());
        if a.is_integer {
            let sql = format!("({} % {by})", a.term.sql);
            return Some(
                Number::whole(Term::of(sql.clone(), &[&a.term], Classes::WHOLE), engine.double(&sql)).into(),
            );
        }
        let stored = a.exact.as_ref().or((engine == Sqlite).then_some(&a.term.sql))?;
        let rounded =
            self.compute(Op::Remainder, &a, &b, true).ok().filter(|_| a.term.classes.meets(Class::Huge))?;
        let (size, exact) = (format!("abs({})", a.double), engine.double(&format!("({stored} % {by})")));
        let sql = format!(
            "CASE WHEN {size} >= 9007199254740992 AND {size} < 9.223372036854775e18 THEN {exact} ELSE {} END",
            rounded.double
        );
        Some(Number::computed(Term { sql, ..rounded.term }).into())
    }

    fn compute(&self, op: Op, a: &Number, b: &Number, is_constant: bool) -> Result<Number, Doubt> {
        let (engine, given) = (self.engine, a.term.classes | b.term.classes);
        let (least, most) = match op {
            Op::Add | Op::Subtract => {
                ((a.least.min(b.least) * f64::EPSILON / 2.0).max(TINIEST), a.most + b.most)
            }
            Op::Multiply => (a.least * b.least, a.most * b.most),
            Op::Divide => (a.least / b.most, a.most / b.least),
            Op::Remainder => (TINIEST, a.most),
            _ => return Err(self.unsayable()),
        };
        let divides_by_zero = matches!(op, Op::Divide | Op::Remainder) && b.term.classes.meets(Class::Zero);
        let may_be_nan = divides_by_zero || given.meets(NOT_FINITE);
        let mut classes = Classes::WHOLE;
        for (class, is_possible) in [
            (Class::Fraction, op == Op::Divide || given.meets(Class::Fraction)),
            (Class::Huge, given.meets(Class::Huge)),
            (Class::Infinite, op != Op::Remainder && (most.is_infinite() || may_be_nan)),
            (Class::NaN, may_be_nan),
        ] {
            classes |= if is_possible { class.into() } else { Classes::NONE };
        }
        // PostgreSQL raises an error where the others give infinity or 0.
        let is_guarded = engine == Postgres && (most.is_infinite() || least == 0.0);
        let is_bound = engine == Postgres && (is_guarded || op == Op::Remainder);
        let [x, y] = if is_bound { ["_x", "_y"] } else { [&*a.double, &*b.double] };
        let divisor = if is_constant || engine != Postgres { y.into() } else { format!("nullif({y}, 0)") };
        let mut sql = match (op, engine) {
            (Op::Remainder, Postgres) if b.term.classes.meets(Class::Fraction) => {
                return Err(self.doubt_on("a divisor that is a fraction"));
            }
            (Op::Remainder, Postgres) => remainder(),
            (Op::Remainder, Sqlite) => format!("mod({x}, {y})"),
            (Op::Remainder, DuckDb) => format!("({x} % {y})"),
            (Op::Divide, _) => format!("({x} / {divisor})"),
            _ => format!("({x} {} {y})", operator(op)),
        };
        if is_guarded {
            let y = if op == Op::Divide { &divisor } else { y };
            sql = saturated(&format!("(_x::text::numeric {} {y}::text::numeric)", operator(op)), &sql);
            if op == Op::Divide {
                // A quotient of `numeric`s has too few digits to show that it is tiny.
                let is_tiny = "abs(_x::text::numeric) < abs(_y::text::numeric) * 2.5e-324";
                sql = format!("CASE WHEN {is_tiny} THEN _x * 0 * sign(_y) ELSE {sql} END");
            }
        }
        if divides_by_zero && op == Op::Divide && engine != DuckDb {
            // `atan2` has the sign of a zero.
            sql =
                format!("CASE WHEN {y} = 0 THEN {x} * {} * atan2({y}, -1) ELSE {sql} END", engine.infinity());
        }
        if is_bound {
            sql =
                format!("(SELECT {sql} FROM (SELECT {} AS _x, {} AS _y OFFSET 0) AS _)", a.double, b.double);
        }
        if may_be_nan && engine != Sqlite {
            sql = format!("nullif({sql}, {})", engine.double("'NaN'"));
        }
        let mut term = Term::of(sql, &[&a.term, &b.term], classes);
        term.may_be_null |= may_be_nan || (matches!(op, Op::Divide | Op::Remainder) && !is_constant);
        Ok(Number { least: least.max(TINIEST), most: most.min(f64::MAX), ..Number::computed(term) })
    }
}
