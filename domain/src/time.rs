//! Calendar days and recorded moments, as they are stored.

use std::fmt;

use jiff::{Timestamp, ToSpan, civil::Date, tz::TimeZone};
use serde::{Deserialize, Serialize, Serializer};

use crate::error;
use crate::error::Result;
use crate::words::as_displayed;

/// jiff's calendar ends with 9999, and the day after the last must be on it too.
const LAST_YEAR: i64 = 9998;
/// Longer steps leave the calendar from any day that matters, and jiff panics on far longer ones.
const LONGEST_STEP_DAYS: i32 = 3_000_000;
const LONGEST_STEP_YEARS: u32 = 9_000;

/// A day as the number `YYYYMMDD`.
///
/// In history, the day or both month and day may be zero: not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
pub struct Day(u32);

impl Day {
    const MIN: Self = Self(1_0101);
    /// The last day that there is. It stands for an end that is open.
    pub const MAX: Self = Self(9998_1231);

    /// `None` unless it is a real date of the years 1 to 9998.
    /// The day, or both month and day, may be 0.
    pub fn new(year: i64, month: u32, day: u32) -> Option<Self> {
        if !(1..=LAST_YEAR).contains(&year) || (month == 0 && day > 0) {
            return None;
        }
        let first_month = i8::try_from(month.max(1)).ok()?;
        let first_day = i8::try_from(day.max(1)).ok()?;
        Date::new(year as i16, first_month, first_day).ok()?;
        Some(Self(year as u32 * 10_000 + month * 100 + day))
    }

    /// Whether its month and day are known.
    pub fn is_exact(self) -> bool {
        self.day_of_month() > 0
    }

    /// From 1 to 9998.
    pub fn year(self) -> i64 {
        i64::from(self.0 / 10_000)
    }

    /// From 1 to 12, or 0 if it is not known.
    pub fn month(self) -> u32 {
        self.0 / 100 % 100
    }

    fn day_of_month(self) -> u32 {
        self.0 % 100
    }

    /// Bytes that sort as the days do, with no day before them all.
    pub fn sort_key(day: Option<Self>) -> [u8; 4] {
        day.map_or(0, |day| day.0).to_be_bytes()
    }

    /// The first day that it can mean.
    pub fn date(self) -> Date {
        let month = self.month().max(1) as i8;
        let day = self.day_of_month().max(1) as i8;
        // A day that was read from stored bytes has not been through `new`.
        Date::new(self.year() as i16, month, day).unwrap_or(Date::MIN)
    }

    /// So many days on, or back if negative. It stops at the ends of the calendar.
    pub fn plus_days(self, days: i32) -> Self {
        let days = days.clamp(-LONGEST_STEP_DAYS, LONGEST_STEP_DAYS);
        self.date().saturating_add(days.days()).into()
    }

    /// The same day so many years on; from 29 February, the 28th where the year has no 29th.
    pub fn plus_years(self, years: u32) -> Self {
        let years = years.min(LONGEST_STEP_YEARS) as i32;
        self.date().saturating_add(years.years()).into()
    }

    /// Negative if `later` is in fact earlier.
    pub fn days_until(self, later: Self) -> i32 {
        (later.date() - self.date()).get_days()
    }

    /// The first moment of this day in `zone`.
    pub fn start(self, zone: &TimeZone) -> Moment {
        match self.date().to_zoned_datetime(zone.clone()) {
            Ok(start) => Moment(start.timestamp().as_microsecond()),
            Err(_) => Moment(i64::MAX),
        }
    }

    /// The last moment of this day in `zone`.
    pub fn end(self, zone: &TimeZone) -> Moment {
        Moment(self.plus_days(1).start(zone).0 - 1)
    }
}

/// A date outside the years that a day holds becomes the nearest day.
impl From<Date> for Day {
    fn from(date: Date) -> Self {
        let nearest = if date.year() < 1 {
            Self::MIN
        } else {
            Self::MAX
        };
        Self::new(date.year().into(), date.month() as u32, date.day() as u32).unwrap_or(nearest)
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}", self.year())?;
        for part in [self.month(), self.day_of_month()] {
            if part > 0 {
                write!(f, "-{part:02}")?;
            }
        }
        Ok(())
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
    /// A moment beyond jiff's range becomes its last.
    pub fn timestamp(self) -> Timestamp {
        Timestamp::from_microsecond(self.0).unwrap_or(Timestamp::MAX)
    }

    /// The day on which it falls in `zone`.
    pub fn day(self, zone: &TimeZone) -> Day {
        zone.to_datetime(self.timestamp()).date().into()
    }

    /// So many seconds on, or back if negative. It never overflows.
    pub fn plus_seconds(self, seconds: i64) -> Self {
        Self(self.0.saturating_add(seconds.saturating_mul(1_000_000)))
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.6}", self.timestamp())
    }
}

as_displayed!(Day, Moment);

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
    /// Its first day, if that is known.
    pub from: Option<Day>,
    /// Its last day, if that is known.
    pub to: Option<Day>,
    /// The dates as typed, where the two days do not say it all.
    pub text: String,
}

impl Period {
    /// The period between two exact days. Fails with `INVALID_INPUT` unless they are in order.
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
        let from = self.from?;
        let to = self.to?;
        (from.is_exact() && to.is_exact() && from <= to).then_some((from, to))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(year: i64, month: u32, day: u32) -> Day {
        Day::new(year, month, day).unwrap()
    }

    #[test]
    fn a_day_is_on_the_calendar_or_vague_from_its_end() {
        assert_eq!(day(2009, 0, 0).to_string(), "2009");
        assert_eq!(day(2009, 3, 0).to_string(), "2009-03");
        assert_eq!(Day::new(2009, 0, 3), None);
        assert_eq!(Day::new(2023, 2, 29), None);
        assert_eq!(Day::new(0, 1, 1), None);
    }

    #[test]
    fn a_year_from_a_leap_day_ends_on_the_28th() {
        assert_eq!(day(2024, 2, 29).plus_years(1), day(2025, 2, 28));
    }

    #[test]
    fn steps_stop_at_the_ends_of_the_calendar() {
        assert_eq!(day(2024, 1, 1).plus_days(i32::MAX), Day::MAX);
        assert_eq!(day(2024, 1, 1).plus_days(i32::MIN), Day::MIN);
        assert_eq!(day(2024, 1, 1).plus_years(u32::MAX), Day::MAX);
    }

    #[test]
    fn a_day_ends_where_the_next_begins_in_its_zone() {
        let zone = TimeZone::get("Asia/Shanghai").unwrap();
        let end = day(2024, 1, 1).end(&zone);
        assert_eq!(end.day(&zone), day(2024, 1, 1));
        assert_eq!(Moment(end.0 + 1).day(&zone), day(2024, 1, 2));
    }
}
