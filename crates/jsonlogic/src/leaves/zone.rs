//! Time zones.

use std::fmt;

use chrono::{FixedOffset, NaiveDateTime};
use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone, TimeZoneDatabase};

/// The seconds in 400 years, after which the calendar repeats, and with it a zone's yearly rules.
const CYCLE: i64 = 146_097 * 86_400;

/// The zone with an IANA name. The system's database is asked first, as it can be newer than the bundled one.
pub fn named(name: &str, system: &TimeZoneDatabase) -> Option<TimeZone> {
    system.get(name).or_else(|_| TimeZoneDatabase::bundled().get(name)).ok()
}

/// A time that jiff can represent, and at which every zone has the same offset as at this one. jiff's range ends before
/// the year 9999 does.
fn within_range(seconds: i64) -> Option<Timestamp> {
    // More than sixteen cycles from 1970, every zone has only its first offset (in the past) or its yearly rules (in
    // the future).
    let beyond = (seconds / CYCLE).abs() > 16;
    Timestamp::from_second(if beyond { seconds % CYCLE + seconds.signum() * 16 * CYCLE } else { seconds })
        .ok()
}

/// A zone's offset at some time. It prints as the zone's abbreviation then, such as `CEST`.
#[derive(Clone, Debug)]
pub struct NamedOffset(FixedOffset, String);

impl chrono::Offset for NamedOffset {
    fn fix(&self) -> FixedOffset {
        self.0
    }
}

impl fmt::Display for NamedOffset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.1)
    }
}

/// The offset at an instant, given in seconds since 1970.
pub fn offset_at(zone: &TimeZone, seconds: i64) -> Option<NamedOffset> {
    let found = zone.to_offset_info(within_range(seconds)?);
    Some(NamedOffset(FixedOffset::east_opt(found.offset().seconds())?, found.abbreviation().into()))
}

/// The offset for a local time in the zone. If the clocks skip or repeat that time, it is the offset before the change.
pub fn offset_of(zone: &TimeZone, local: NaiveDateTime) -> Option<FixedOffset> {
    let shown = within_range(local.and_utc().timestamp())?;
    let instant = zone.to_timestamp(Offset::UTC.to_datetime(shown)).ok()?;
    FixedOffset::east_opt((shown.as_second() - instant.as_second()).try_into().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zones_need_no_database_on_the_system() {
        let july_2025 = 1_751_371_200;
        let at = |name| {
            let offset = offset_at(&named(name, &TimeZoneDatabase::none())?, july_2025)?;
            Some(format!("{offset} {}", offset.0))
        };
        assert_eq!(at("UTC").as_deref(), Some("UTC +00:00"));
        assert_eq!(at("Europe/Berlin").as_deref(), Some("CEST +02:00"));
        assert_eq!(at("Europe/Atlantis"), None);
    }
}
