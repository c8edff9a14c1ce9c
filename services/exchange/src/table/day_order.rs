//! Dates such as 3/4/1998, of which only the rest of their column can tell the day from the month.

use std::ops::RangeInclusive;

const MONTHS: u32 = 12;
/// From `3/4/1998` to `03/04/1998`.
const TEXT_BYTES: RangeInclusive<usize> = 8..=10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum DayOrder {
    DayFirst,
    MonthFirst,
}

/// Two small numbers and a year.
#[derive(Clone, Copy)]
pub(super) struct NumericDate {
    first: u32,
    second: u32,
    year: u32,
}

impl NumericDate {
    /// Reads a text that starts with three numbers, with `/`, `.` or `-` between them.
    pub fn of(text: &str) -> Option<Self> {
        if !TEXT_BYTES.contains(&text.len()) {
            return None;
        }
        let mut parts = text.split(['/', '.', '-']);
        let mut next_within = |range: RangeInclusive<u32>| {
            let number = parts.next()?.parse().ok()?;
            range.contains(&number).then_some(number)
        };
        Some(Self {
            first: next_within(1..=31)?,
            second: next_within(1..=31)?,
            year: next_within(1000..=9999)?,
        })
    }

    /// Whether the two orders give two different days.
    pub fn is_ambiguous(self) -> bool {
        self.first != self.second && self.first <= MONTHS && self.second <= MONTHS
    }

    /// As ISO 8601 writes it.
    pub fn day_text(self, order: DayOrder) -> String {
        let Self {
            first,
            second,
            year,
        } = self;
        match order {
            DayOrder::DayFirst => format!("{year}-{second:02}-{first:02}"),
            DayOrder::MonthFirst => format!("{year}-{first:02}-{second:02}"),
        }
    }
}

/// What the cells of one column show of its order.
#[derive(Default)]
pub(super) struct Evidence {
    has_day_first: bool,
    has_day_second: bool,
}

impl Evidence {
    pub fn add(&mut self, cell: &str) {
        if let Some(date) = NumericDate::of(cell) {
            self.has_day_first |= date.first > MONTHS;
            self.has_day_second |= date.second > MONTHS;
        }
    }

    /// `None` if no cell tells, or cells contradict each other.
    pub fn order(&self) -> Option<DayOrder> {
        match (self.has_day_first, self.has_day_second) {
            (true, false) => Some(DayOrder::DayFirst),
            (false, true) => Some(DayOrder::MonthFirst),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order_of(column: &[&str]) -> Option<DayOrder> {
        let mut evidence = Evidence::default();
        for cell in column {
            evidence.add(cell);
        }
        evidence.order()
    }

    #[test]
    fn a_date_is_ambiguous_only_if_the_order_matters() {
        let is_ambiguous = |text| NumericDate::of(text).is_some_and(NumericDate::is_ambiguous);

        assert!(is_ambiguous("3.4.1998"));
        for text in ["4/4/1998", "13/4/1998", "1998-03-04", "3/4/98"] {
            assert!(!is_ambiguous(text), "{text}");
        }
    }

    #[test]
    fn a_number_above_twelve_settles_its_column_unless_another_contradicts_it() {
        assert_eq!(
            order_of(&["3/4/1998", "13/4/1998"]),
            Some(DayOrder::DayFirst)
        );
        assert_eq!(order_of(&["4/13/1998", "清"]), Some(DayOrder::MonthFirst));
        assert_eq!(order_of(&["13/4/1998", "4/13/1998"]), None);
        assert_eq!(order_of(&["3/4/1998"]), None);
    }
}
