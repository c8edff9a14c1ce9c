//! Reads the years of a filter.

use shiqu_domain::language::excerpt;
use shiqu_domain::{Result, dates, error, fold};

/// Some years, with both ends. An open end is the least or the greatest number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct YearRange {
    pub first: i64,
    pub last: i64,
}

impl YearRange {
    const ALL: Self = Self {
        first: i64::MIN,
        last: i64::MAX,
    };

    /// Reads `明`, `1600..1650`, `..1700` or `15000-10000 BCE`, or refuses the parameter `made`.
    pub fn parse(text: &str) -> Result<Self> {
        Self::read(text).ok_or_else(|| {
            let text = excerpt(text);
            error!(
                InvalidInput,
                "made: “{text}” cannot be read as a span; try 明 or 1600..1650",
                "made：无法将“{text}”解析为时间范围；可写作 明 或 1600..1650"
            )
        })
    }

    pub fn read(text: &str) -> Option<Self> {
        let Some((start, end)) = text.split_once("..") else {
            return Self::of_date(text);
        };
        if let Some(Self { first, .. }) = Self::of_date(start)
            && let Some(Self { last, .. }) = Self::of_date(end)
            && first <= last
        {
            return Some(Self { first, last });
        }
        // In `15000..10000 BCE` the era belongs to both ends.
        Self::of_date(&text.replace("..", "-"))
    }

    /// The years of a bare number, or of whatever the date reader knows. Blank is all years.
    fn of_date(text: &str) -> Option<Self> {
        if text.trim().is_empty() {
            return Some(Self::ALL);
        }
        if let Ok(year) = fold::fold(text.trim()).parse() {
            return Some(Self {
                first: year,
                last: year,
            });
        }
        let span = dates::read(text);
        span.is_known().then(|| Self {
            first: span.earliest_year().unwrap_or(Self::ALL.first),
            last: span.latest_year().unwrap_or(Self::ALL.last),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn years(first: i64, last: i64) -> Option<YearRange> {
        Some(YearRange { first, last })
    }

    #[test]
    fn either_end_is_a_year_or_a_period_or_open() {
        assert_eq!(YearRange::read("1600..1650"), years(1600, 1650));
        assert_eq!(YearRange::read("明"), years(1368, 1644));
        assert_eq!(YearRange::read("明..1700"), years(1368, 1700));
        assert_eq!(YearRange::read("..1700"), years(i64::MIN, 1700));
    }

    #[test]
    fn an_era_after_the_last_year_holds_for_the_first_too() {
        assert_eq!(YearRange::read("15000..10000 BCE"), years(-15000, -10000));
    }

    #[test]
    fn text_that_is_no_date_is_refused() {
        let error = YearRange::parse("soon").unwrap_err();
        assert_eq!(error.code(), shiqu_domain::Code::InvalidInput);
    }
}
