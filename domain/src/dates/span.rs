//! What a date's text means.

use crate::time::Day;

/// One end of a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    /// Negative for BCE. There is no year zero.
    pub year: i64,
    /// 1 to 12, or 0 if it is not stated.
    pub month: u32,
    /// 1 to 31, or 0 if it is not stated.
    pub day: u32,
}

impl Point {
    pub(crate) fn year(year: i64) -> Self {
        Self {
            year,
            month: 0,
            day: 0,
        }
    }

    fn to_day(self) -> Option<Day> {
        Day::new(self.year, self.month, self.day)
    }

    fn edtf(self, circa: bool) -> String {
        let year = astronomical(self.year);
        let mut text = match year {
            0..=9999 => format!("{year:04}"),
            -9999..0 => format!("{year:05}"),
            _ => format!("Y{year}"),
        };
        for part in [self.month, self.day] {
            if part > 0 {
                text += &format!("-{part:02}");
            }
        }
        if circa {
            text.push('~');
        }
        text
    }
}

/// The year as astronomers and EDTF count it: 1 BCE is the year 0.
pub(super) fn astronomical(year: i64) -> i64 {
    if year < 0 { year + 1 } else { year }
}

/// What a date's text means.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// Its start. `None` if that is open or unknown.
    pub earliest: Option<Point>,
    /// Its end, which counts. `None` if that is open or unknown.
    pub latest: Option<Point>,
    /// The text calls it approximate.
    pub circa: bool,
    /// The encoding scheme that the text opened with, such as 帝王纪年.
    pub scheme: Option<String>,
    /// The readings of a text that has several, such as an era that two regimes used. If the span
    /// is known all the same, the text needs a second look.
    pub candidates: Vec<String>,
}

impl Span {
    pub(crate) fn between(earliest: Option<Point>, latest: Option<Point>) -> Self {
        Self {
            earliest,
            latest,
            ..Self::default()
        }
    }

    pub(super) fn years(first: i64, last: i64) -> Self {
        Self::between(Some(Point::year(first)), Some(Point::year(last)))
    }

    pub(super) fn year(year: i64) -> Self {
        Self::years(year, year)
    }

    pub(super) fn at(point: Point) -> Self {
        Self::between(Some(point), Some(point))
    }

    /// A span that is not known, because the text may mean any of these.
    pub(super) fn ambiguous(candidates: Vec<String>) -> Self {
        Self {
            candidates,
            ..Self::default()
        }
    }

    /// The year of its start, negative for BCE.
    pub fn earliest_year(&self) -> Option<i64> {
        self.earliest.map(|point| point.year)
    }

    /// The year of its end, negative for BCE.
    pub fn latest_year(&self) -> Option<i64> {
        self.latest.map(|point| point.year)
    }

    /// Whether at least one end was read.
    pub fn is_known(&self) -> bool {
        self.earliest.is_some() || self.latest.is_some()
    }

    /// Whether every year of `inner` is one of its own. An open end has no bound.
    pub(crate) fn holds(&self, inner: &Self) -> bool {
        let start = |span: &Self| span.earliest_year().unwrap_or(i64::MIN);
        let end = |span: &Self| span.latest_year().unwrap_or(i64::MAX);
        start(self) <= start(inner) && end(inner) <= end(self)
    }

    /// Whether both ends are the same, or both unknown.
    pub(super) fn is_one_point(&self) -> bool {
        self.earliest == self.latest
    }

    /// Its start, as vague as the text was. `None` outside the years that a [`Day`] holds.
    pub fn first_day(&self) -> Option<Day> {
        self.earliest?.to_day()
    }

    /// Its end, as vague as the text was. `None` outside the years that a [`Day`] holds.
    pub fn last_day(&self) -> Option<Day> {
        self.latest?.to_day()
    }

    /// The day, if the text names exactly one.
    pub fn exact_day(&self) -> Option<Day> {
        self.vague_day().filter(|day| day.is_exact())
    }

    /// The day, month or year, if the text names exactly one.
    pub fn vague_day(&self) -> Option<Day> {
        self.first_day()
            .filter(|_| self.is_one_point() && !self.circa)
    }

    /// The span in the Extended Date/Time Format (ISO 8601-2). `None` if it is not known.
    pub fn edtf(&self) -> Option<String> {
        if !self.is_known() {
            return None;
        }
        let end = |point: Option<Point>| match point {
            Some(point) => point.edtf(self.circa),
            None => "..".to_owned(),
        };
        if self.is_one_point() {
            return Some(end(self.earliest));
        }
        Some(format!("{}/{}", end(self.earliest), end(self.latest)))
    }

    /// Whether the two share a year. An end that is open or unknown reaches any.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let starts_by = |span: &Self, end: &Self| match (span.earliest_year(), end.latest_year()) {
            (Some(first), Some(last)) => first <= last,
            _ => true,
        };
        starts_by(self, other) && starts_by(other, self)
    }

    /// From the start of `self` to the end of `later`, if they are in that order.
    pub(super) fn through(&self, later: &Self) -> Option<Self> {
        let first = self.earliest?;
        let Some(last) = later.latest else {
            // 民国至现代 has no end, as 现代 has none.
            let is_in_order = first <= later.earliest?;
            return is_in_order.then(|| Self::between(Some(first), None));
        };
        // A bare year sorts before its own months, but as an end it holds them.
        let is_in_order = first <= last || (first.year == last.year && last.month == 0);
        is_in_order.then(|| Self {
            circa: self.circa || later.circa,
            ..Self::between(Some(first), Some(last))
        })
    }

    /// The least span that holds them all. `None` if there are none, or if one was not read.
    pub(super) fn outer_bounds(mut spans: impl Iterator<Item = Option<Self>>) -> Option<Self> {
        let mut bounds = spans.next()??;
        for span in spans {
            let span = span?;
            let earliest = bounds.earliest?.min(span.earliest?);
            let latest = bounds.latest?.max(span.latest?);
            bounds = Self {
                circa: bounds.circa || span.circa,
                ..Self::between(Some(earliest), Some(latest))
            };
        }
        Some(bounds)
    }
}

/// The text of a range's other end, from which this end may borrow its century, era or reign.
#[derive(Clone, Copy)]
pub(super) enum OtherEnd<'a> {
    /// It stands before this end.
    Before(&'a str),
    /// It stands after this end.
    After(&'a str),
}
