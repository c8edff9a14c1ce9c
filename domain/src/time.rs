//! Calendar days and recorded moments, as they are stored.

use std::fmt;

use jiff::{Timestamp, ToSpan, civil::Date, tz::TimeZone};
use serde::{Deserialize, Serialize, Serializer};

use crate::error;
use crate::error::Result;

/// A day as the number `YYYYMMDD`. In history, the day or both month and day may be zero: not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
pub struct Day(u32);

impl Day {
    pub const MAX: Self = Self(9998_1231);

    /// `None` unless it is a real date of the years 1 to 9998.
    pub fn new(year: i64, month: u32, day: u32) -> Option<Self> {
        let year = i16::try_from(year)
            .ok()
            .filter(|year| (1..=9998).contains(year))?;
        Date::new(
            year,
            i8::try_from(month.max(1)).ok()?,
            i8::try_from(day.max(1)).ok()?,
        )
        .ok()?;
        (month > 0 || day == 0).then_some(Self(year as u32 * 10_000 + month * 100 + day))
    }

    pub fn is_exact(self) -> bool {
        !self.0.is_multiple_of(100)
    }

    pub fn year(self) -> i64 {
        i64::from(self.0 / 10_000)
    }

    pub fn month(self) -> u32 {
        self.0 / 100 % 100
    }

    /// Bytes that sort as the days do.
    pub fn sort_key(day: Option<Self>) -> [u8; 4] {
        day.map_or(0, |day| day.0).to_be_bytes()
    }

    /// The first day that it can mean.
    pub fn date(self) -> Date {
        Date::new(
            self.year() as i16,
            self.month().max(1) as i8,
            (self.0 % 100).max(1) as i8,
        )
        .unwrap_or(Date::MIN)
    }

    pub fn plus_days(self, days: i32) -> Self {
        self.date()
            .saturating_add(days.clamp(-3_000_000, 3_000_000).days())
            .into()
    }

    /// The same day so many years on; from 29 February, the 28th where the year has no 29th.
    pub fn plus_years(self, years: u32) -> Self {
        self.date()
            .saturating_add((years.min(9_000) as i32).years())
            .into()
    }

    pub fn days_until(self, later: Self) -> i32 {
        (later.date() - self.date()).get_days()
    }

    /// The last moment of this day in `zone`.
    pub fn end(self, zone: &TimeZone) -> Moment {
        Moment(self.plus_days(1).start(zone).0 - 1)
    }

    pub fn start(self, zone: &TimeZone) -> Moment {
        Moment(
            self.date()
                .to_zoned_datetime(zone.clone())
                .map_or(i64::MAX, |start| start.timestamp().as_microsecond()),
        )
    }
}

impl From<Date> for Day {
    fn from(date: Date) -> Self {
        let nearest = if date.year() < 1 {
            Self(1_0101)
        } else {
            Self::MAX
        };
        Self::new(date.year().into(), date.month() as u32, date.day() as u32).unwrap_or(nearest)
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}", self.year())?;
        [self.month(), self.0 % 100]
            .iter()
            .filter(|part| **part > 0)
            .try_for_each(|part| write!(f, "-{part:02}"))
    }
}

impl Serialize for Day {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if out.is_human_readable() {
            out.collect_str(self)
        } else {
            out.serialize_u32(self.0)
        }
    }
}

/// The day as text, or nothing.
pub fn day_text(day: Option<Day>) -> String {
    day.map(|day| day.to_string()).unwrap_or_default()
}

/// Microseconds since 1970 UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub struct Moment(pub i64);

impl Moment {
    pub fn timestamp(self) -> Timestamp {
        Timestamp::from_microsecond(self.0).unwrap_or(Timestamp::MAX)
    }

    pub fn day(self, zone: &TimeZone) -> Day {
        zone.to_datetime(self.timestamp()).date().into()
    }

    pub fn plus_seconds(self, seconds: i64) -> Self {
        Self(self.0.saturating_add(seconds.saturating_mul(1_000_000)))
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.6}", self.timestamp())
    }
}

crate::words::as_displayed!(Day, Moment);

impl Serialize for Moment {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if out.is_human_readable() {
            out.collect_str(self)
        } else {
            out.serialize_i64(self.0)
        }
    }
}

/// When a loan, an exhibition or an ownership ran. Both ends count.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Period {
    pub from: Option<Day>,
    pub to: Option<Day>,
    /// The dates as typed, where the two days do not say it all.
    pub text: String,
}

impl Period {
    /// Two exact days in order.
    pub fn exact(from: Day, to: Day) -> Result<Self> {
        if to < from {
            return Err(error!(
                InvalidInput,
                "the end, {to}, is before the start, {from}", "结束日期 {to} 早于开始日期 {from}"
            ));
        }
        Ok(Self {
            from: Some(from),
            to: Some(to),
            text: String::new(),
        })
    }

    /// Its days, where both ends are exact and in order.
    pub fn days(&self) -> Option<(Day, Day)> {
        self.from
            .zip(self.to)
            .filter(|(from, to)| from.is_exact() && to.is_exact() && from <= to)
    }
}
