//! What a date's text means.

use crate::time::Day;

/// One end of a span. A negative year is BCE and there is no year zero; a zero month or day is not stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub year: i64,
    pub month: u32,
    pub day: u32,
}

impl Point {
    pub(super) fn year(year: i64) -> Self {
        Self {
            year,
            month: 0,
            day: 0,
        }
    }

    fn edtf(self, circa: bool) -> String {
        // EDTF counts astronomically: 1 BCE is the year 0.
        let year = if self.year < 0 {
            self.year + 1
        } else {
            self.year
        };
        let mut text = match year {
            0..=9999 => format!("{year:04}"),
            -9999..0 => format!("{year:05}"),
            _ => format!("Y{year}"),
        };
        for part in [self.month, self.day].into_iter().filter(|part| *part > 0) {
            text += &format!("-{part:02}");
        }
        text + if circa { "~" } else { "" }
    }
}

/// What a date's text means. A missing end is open or unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub earliest: Option<Point>,
    pub latest: Option<Point>,
    pub circa: bool,
    /// The encoding scheme that the text opened with, such as 帝王纪年.
    pub scheme: Option<String>,
    /// The readings of a name that several regimes used, where the text does not settle it.
    pub candidates: Vec<String>,
}

impl Span {
    pub(super) fn years(first: i64, last: i64) -> Self {
        Self {
            earliest: Some(Point::year(first)),
            latest: Some(Point::year(last)),
            ..Self::default()
        }
    }

    pub(super) fn at(point: Point) -> Self {
        Self {
            earliest: Some(point),
            latest: Some(point),
            ..Self::default()
        }
    }

    pub fn earliest_year(&self) -> Option<i64> {
        self.earliest.map(|point| point.year)
    }

    pub fn latest_year(&self) -> Option<i64> {
        self.latest.map(|point| point.year)
    }

    pub fn is_known(&self) -> bool {
        self.earliest.is_some() || self.latest.is_some()
    }

    pub fn first_day(&self) -> Option<Day> {
        self.earliest
            .and_then(|point| Day::new(point.year, point.month, point.day))
    }

    pub fn last_day(&self) -> Option<Day> {
        self.latest
            .and_then(|point| Day::new(point.year, point.month, point.day))
    }

    /// The day, if the text names exactly one.
    pub fn exact_day(&self) -> Option<Day> {
        self.first_day()
            .filter(|day| day.is_exact() && self.earliest == self.latest && !self.circa)
    }

    /// The span in the Extended Date/Time Format (ISO 8601-2).
    pub fn edtf(&self) -> Option<String> {
        let end =
            |point: Option<Point>| point.map_or("..".to_owned(), |point| point.edtf(self.circa));
        match (self.earliest, self.latest) {
            (None, None) => None,
            (first, last) if first == last => Some(end(first)),
            (first, last) => Some(format!("{}/{}", end(first), end(last))),
        }
    }

    /// From the start of `self` to the end of `later`, if they are in that order.
    pub(super) fn through(&self, later: &Self) -> Option<Self> {
        let (first, last) = (self.earliest?, later.latest?);
        let in_order = first <= last || (first.year == last.year && last.month == 0);
        in_order.then(|| Self {
            earliest: Some(first),
            latest: Some(last),
            circa: self.circa || later.circa,
            ..Self::default()
        })
    }
}

/// The other end of a range, from which one end may borrow its century, era or reign.
#[derive(Clone, Copy)]
pub(super) enum End<'a> {
    Before(&'a str),
    After(&'a str),
}
