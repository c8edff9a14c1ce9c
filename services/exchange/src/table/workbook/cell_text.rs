//! A workbook's cell as text.

use std::ops::Range;
use std::sync::Arc;

use calamine::{Data, ExcelDateTime, ExcelDateTimeType};
use shiqu_domain::Day;
use shiqu_domain::time::day_text;

use super::layout::Padding;
use super::shown;

/// A spreadsheet keeps 15 significant digits, so it has rounded a number this large.
const FIRST_ROUNDED: f64 = 1e15;
/// The counts of days that a spreadsheet shows as dates: from 1900 to a little beyond 9999.
const DAY_COUNTS: Range<f64> = 1.0..3e6;
/// Excel has no day before 1900, but other programs write one as a negative count. These reach
/// back to the first century.
const EARLY_DAY_COUNTS: Range<f64> = -690_000.0..0.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct CellText {
    pub text: String,
    /// The spreadsheet made a date, an error or a rounded number of what was typed.
    pub is_retyped: bool,
    /// The value without the words of its format, if that has any.
    pub unformatted: Option<String>,
    pub link: Option<Arc<str>>,
    /// It has a formula whose result the workbook lacks.
    pub is_uncomputed: bool,
}

impl CellText {
    /// `format` is the cell's number format, or empty if that is not known.
    pub fn of(data: Data, format: &str) -> Self {
        match data {
            Data::Empty => Self::typed(String::new()),
            Data::String(text) if shown::is_plain(format) => Self::typed(text),
            Data::String(text) => Self::typed(text.clone()).shown_as(shown::text(text, format)),
            Data::Bool(true) => Self::typed("TRUE".into()),
            Data::Bool(false) => Self::typed("FALSE".into()),
            Data::Int(value) => Self::number(value as f64, format),
            Data::Float(value) => Self::number(value, format),
            Data::DateTime(moment) => Self::retyped(moment_text(moment, format)),
            Data::DateTimeIso(text) | Data::DurationIso(text) => {
                let text = text.trim_end_matches("T00:00:00");
                Self::retyped(iso_day_as_shown(text, format).unwrap_or_else(|| text.into()))
            }
            Data::Error(error) => Self::retyped(error.to_string()),
        }
    }

    fn typed(text: String) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    fn retyped(text: String) -> Self {
        Self {
            text,
            is_retyped: true,
            ..Self::default()
        }
    }

    fn number(value: f64, format: &str) -> Self {
        let cell = Self {
            text: number_text(value, format),
            is_retyped: value.abs() >= FIRST_ROUNDED,
            ..Self::default()
        };
        if shown::is_plain(format) || Padding::of(format).is_some() {
            return cell;
        }
        match shown::number(value, &cell.text, format) {
            Some(shown) => cell.shown_as(shown),
            None => cell,
        }
    }

    fn shown_as(mut self, shown: String) -> Self {
        if shown != self.text {
            self.unformatted = Some(std::mem::replace(&mut self.text, shown));
        }
        self
    }
}

fn iso_day_as_shown(text: &str, format: &str) -> Option<String> {
    let (year, rest) = text.split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    shown::day(
        year.parse().ok()?,
        month.parse().ok()?,
        day.get(..2)?.parse().ok()?,
        format,
    )
}

/// A number with the zeros that its format adds, if that loses no digit: a format such as `00000`
/// or `0.00` is how `00123` and `2006.10` are typed.
fn number_text(value: f64, format: &str) -> String {
    // What follows the 15 significant digits is noise from the spreadsheet's arithmetic.
    let significant: f64 = format!("{value:.14e}").parse().unwrap_or(value);
    if let Some(Padding { width, places }) = Padding::of(format) {
        let padded = format!("{value:0width$.places$}");
        if padded.parse() == Ok(significant) {
            return padded;
        }
    }
    significant.to_string()
}

/// A day as [`shown::day`] gives it, or else in full and with its time if it has one. A duration or
/// a time alone is as its format shows it.
fn moment_text(moment: ExcelDateTime, format: &str) -> String {
    let count = moment.as_f64();
    if !moment.is_duration() && EARLY_DAY_COUNTS.contains(&count) {
        let text = early_day_text(moment);
        return iso_day_as_shown(&text, format).unwrap_or(text);
    }
    if moment.is_duration() || !DAY_COUNTS.contains(&count) {
        let is_time = format.contains(':') && !format.contains(['y', 'Y']);
        let time = is_time.then(|| shown::formatted(count, format));
        return time.flatten().unwrap_or_else(|| number_text(count, ""));
    }
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    if let Some(shown) = shown::day(year, month, day, format) {
        return shown;
    }
    let day = format!("{year:04}-{month:02}-{day:02}");
    if hour == 0 && minute == 0 && second == 0 {
        day
    } else {
        format!("{day} {hour:02}:{minute:02}:{second:02}")
    }
}

fn early_day_text(moment: ExcelDateTime) -> String {
    let count = moment.as_f64();
    // The parser does not say which calendar a cell counts in, but compares by it.
    let counts_from_1904 = moment == ExcelDateTime::new(count, ExcelDateTimeType::DateTime, true);
    let day_zero = if counts_from_1904 {
        Day::new(1904, 1, 1)
    } else {
        Day::new(1899, 12, 30)
    };
    day_text(day_zero.map(|zero| zero.plus_days(count.floor() as i32)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_reads_as_the_sheet_shows_it_and_loses_no_digit() {
        for (value, format, text) in [
            (123.0, "00000", "00123"),
            (2006.1, "0.00", "2006.10"),
            (1.255, "0.0", "1.255"),
            (0.1 + 0.2, "General", "0.3"),
        ] {
            assert_eq!(number_text(value, format), text);
        }
    }

    #[test]
    fn a_number_of_more_than_fifteen_digits_is_marked_as_retyped() {
        let is_retyped = |value| CellText::of(Data::Float(value), "").is_retyped;

        assert!(!is_retyped(999_999_999_999_999.0));
        assert!(is_retyped(1_000_000_000_000_000.0));
    }

    #[test]
    fn a_count_of_days_reads_as_a_day_in_its_workbooks_calendar() {
        let text = |count, from_1904| {
            moment_text(
                ExcelDateTime::new(count, ExcelDateTimeType::DateTime, from_1904),
                "",
            )
        };
        assert_eq!(text(45_000.0, false), "2023-03-15");
        assert_eq!(text(45_000.5, false), "2023-03-15 12:00:00");
        assert_eq!(text(-1.0, false), "1899-12-29");
        assert_eq!(text(-1.0, true), "1903-12-31");
    }

    #[test]
    fn a_time_alone_is_as_its_format_shows_it_or_else_a_number() {
        let duration = ExcelDateTime::new(2.0, ExcelDateTimeType::TimeDelta, false);
        let noon = ExcelDateTime::new(0.5, ExcelDateTimeType::DateTime, false);

        assert_eq!(moment_text(duration, ""), "2");
        assert_eq!(moment_text(noon, ""), "0.5");
        assert_eq!(moment_text(noon, "h:mm"), "12:00");
    }
}
