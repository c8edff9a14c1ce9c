//! The calendar of bookings: a bar for each, along the months.

use shiqu_domain::{Day, Lang};

use super::{Anchor, Caption, Chart, MARGIN, WIDTH};
use crate::components::links::Link;

const SHOWN_MONTHS: i64 = 8;
/// How many of them come before the one that is looked at.
const EARLIER_MONTHS: i64 = 2;
const MONTHS_IN_A_YEAR: i64 = 12;

const HEADER_HEIGHT: i64 = 50;
const FOOTER_HEIGHT: i64 = 50;
const MONTH_LINE_TOP: i64 = 16;
const MONTH_NAME_BASELINE: i64 = 30;
const MONTH_NAME_GAP: i64 = 8;
const TODAY_LINE_TOP: i64 = 38;
const ROW_HEIGHT: i64 = 48;
/// From the top of a row to the baseline of its words.
const NAME_DROP: i64 = 15;
/// From the top of a row to the top of its bar.
const BAR_DROP: i64 = 22;
const BAR_HEIGHT: i64 = 12;
const NARROWEST_BAR: i64 = 3;

/// The months that a calendar shows.
pub struct Months {
    /// The first day of each.
    starts: Vec<Day>,
    first: Day,
    /// The first day that is no longer shown.
    end: Day,
}

impl Months {
    /// The months around the one that lies `shift` months from `today`, within a few centuries.
    pub fn around(today: Day, shift: i64) -> Self {
        let this_month = today.year() * MONTHS_IN_A_YEAR + i64::from(today.month()) - 1;
        let first_month = this_month + shift - EARLIER_MONTHS;
        let start = |offset: i64| {
            let month = first_month + offset;
            let year = month.div_euclid(MONTHS_IN_A_YEAR);
            let month_of_year = month.rem_euclid(MONTHS_IN_A_YEAR) as u32 + 1;
            Day::new(year, month_of_year, 1).unwrap_or(today)
        };
        Self {
            starts: (0..SHOWN_MONTHS).map(start).collect(),
            first: start(0),
            end: start(SHOWN_MONTHS),
        }
    }

    /// Whether any day of the bar is shown.
    pub fn show(&self, bar: &Bar) -> bool {
        bar.from < self.end && bar.to >= self.first
    }

    /// A day that is not shown stands at the nearer edge.
    fn x(&self, day: Day) -> i64 {
        let days_in = i64::from(self.first.days_until(day.clamp(self.first, self.end)));
        let all_days = i64::from(self.first.days_until(self.end));
        MARGIN + days_in * (WIDTH - 2 * MARGIN) / all_days
    }
}

/// One booking.
pub struct Bar {
    /// Its name, and its page.
    pub link: Link,
    /// The class in the stylesheet that gives its colour.
    pub class: &'static str,
    /// Its first day.
    pub from: Day,
    /// Its last day.
    pub to: Day,
}

impl Bar {
    /// The class of a loan that is overdue. Any other loan has the code of its status.
    pub const OVERDUE: &str = "overdue";
    /// The class of an exhibition.
    pub const EXHIBITION: &str = "stable";

    fn draw_on(self, chart: &mut Chart, months: &Months, top: i64) {
        let left = months.x(self.from);
        let right = months.x(self.to.plus_days(1)).max(left + NARROWEST_BAR);
        let bar_top = top + BAR_DROP;
        let outline = format!("M{left} {bar_top} H{right} v{BAR_HEIGHT} H{left}z");
        chart.draw(self.class, outline);

        // The name runs towards the wider side, so that it stays within the drawing.
        let runs_left = left > WIDTH / 2;
        chart.captions.push(Caption {
            x: if runs_left { right } else { left },
            y: top + NAME_DROP,
            anchor: if runs_left {
                Anchor::End
            } else {
                Anchor::Start
            },
            text: self.link.text,
            address: Some(self.link.address),
        });
    }
}

/// Draws each bar in a row of its own, in the order given.
pub fn calendar(months: &Months, bars: Vec<Bar>, today: Day, lang: Lang) -> Chart {
    let bottom = HEADER_HEIGHT + ROW_HEIGHT * bars.len().max(1) as i64;
    let description = lang.pick("Calendar of bookings", "借展与展览日程");
    let mut chart = Chart::new("calendar", description, bottom + FOOTER_HEIGHT);
    let line_down = |day, top| format!("M{} {top} V{bottom}", months.x(day));

    for &start in &months.starts {
        chart.draw("grid", line_down(start, MONTH_LINE_TOP));
        let name = format!("{}-{:02}", start.year(), start.month());
        let x = months.x(start) + MONTH_NAME_GAP;
        chart.write(x, MONTH_NAME_BASELINE, Anchor::Start, name);
    }
    chart.draw("grid", line_down(months.end, MONTH_LINE_TOP));

    for (row, bar) in (0..).zip(bars) {
        bar.draw_on(&mut chart, months, HEADER_HEIGHT + ROW_HEIGHT * row);
    }
    if (months.first..months.end).contains(&today) {
        chart.draw("today", line_down(today, TODAY_LINE_TOP));
    }
    chart.add_legend(&[
        ("requested", lang.pick("Requested", "待审批")),
        ("approved", lang.pick("Approved or out", "已批准或已借出")),
        (Bar::OVERDUE, lang.pick("Overdue", "已逾期")),
        (Bar::EXHIBITION, lang.pick("Exhibition", "展览")),
    ]);
    chart
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::address;

    fn day(text: &str) -> Day {
        Day::parse(text, "day").unwrap()
    }

    #[test]
    fn the_months_run_over_the_turn_of_the_year() {
        let months = Months::around(day("2024-01-31"), 0);
        assert_eq!(months.first, day("2023-11-01"));
        assert_eq!(months.end, day("2024-07-01"));
        assert_eq!(months.x(day("2020-01-01")), MARGIN);
        assert_eq!(months.x(day("2030-01-01")), WIDTH - MARGIN);
    }

    #[test]
    fn a_booking_is_shown_if_one_of_its_days_is() {
        let months = Months::around(day("2024-01-31"), 0);
        let is_shown = |from, to| {
            months.show(&Bar {
                link: Link::new("", address::Home::link()),
                class: Bar::EXHIBITION,
                from: day(from),
                to: day(to),
            })
        };
        assert!(is_shown("2023-01-01", "2023-11-01"));
        assert!(!is_shown("2023-01-01", "2023-10-31"));
        assert!(is_shown("2024-06-30", "2025-01-01"));
        assert!(!is_shown("2024-07-01", "2025-01-01"));
    }
}
