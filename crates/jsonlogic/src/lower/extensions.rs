//! Types, dates and durations, and flagd's operators.

use jsonglot_eval::policy::OR_NULL;
use jsonglot_ir::{Arity, Expr, Step};

use super::Operands::Loose;
use super::{ANY, Call, Operator};
use crate::leaves::{self, dates, flagd};

pub(super) const OPERATORS: &[Operator] = &[
    Operator("type", ANY, |call| call.b.leaf(&leaves::TYPE, call.first(1))),
    Operator("now", ANY, |call| call.b.leaf(&dates::NOW, call.first(0))),
    Operator("datetime", Loose(Arity::at_least(1)), |call| call.b.leaf(&dates::DATETIME, call.first(1))),
    Operator("timestamp", Loose(Arity::at_least(1)), |call| call.b.leaf(&dates::TIMESTAMP, call.first(1))),
    Operator("parse_date", Loose(Arity(2, 3)), |call| call.leaf(&dates::PARSE)),
    Operator("format_date", Loose(Arity(2, 3)), |call| call.leaf(&dates::FORMAT)),
    Operator("date_diff", Loose(Arity::exactly(3)), |call| call.leaf(&dates::DIFFERENCE)),
    Operator("fractional", ANY, fractional),
    Operator("sem_ver", ANY, |call| call.leaf(&flagd::SEM_VER)),
];

/// The parts of the default key are read as paths, so that the rest of the data need not be.
fn fractional(call: &Call<'_, '_>) -> Expr {
    let read =
        |keys: &[&str]| call.scope.path(call.b, keys.iter().map(|key| Step::key(key)).collect(), &OR_NULL);
    call.b.leaf(
        &flagd::FRACTIONAL,
        [read(&["$flagd", "flagKey"]), read(&["targetingKey"])].into_iter().chain(call.all()),
    )
}
