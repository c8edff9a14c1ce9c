//! The backlog over time: urgent objects, with those that need repair stacked on them.

use shiqu_domain::{Day, Lang};
use shiqu_projections::queries::conservation::BacklogRow;

use super::{Anchor, Chart, MARGIN, WIDTH};

const HEIGHT: i64 = 270;
const LEFT: i64 = 2 * MARGIN;
const RIGHT: i64 = WIDTH - MARGIN;
const TOP: i64 = MARGIN;
const BOTTOM: i64 = 200;
/// Both axes are labelled at the ends of so many equal parts.
const DIVISIONS: i64 = 4;
const SHORTEST_SPAN_DAYS: i32 = 90;
/// Each end of the time axis has this fraction of the span to spare: one in so many.
const SPARE_PART: i32 = 25;
const COUNT_GAP: i64 = 8;
/// Lowers a count so that its middle, and not its baseline, meets its line.
const COUNT_DROP: i64 = 4;
const DAY_DROP: i64 = 22;

/// What maps days and counts to the drawing.
struct Axes {
    /// The first day that is labelled. The last is today.
    first: Day,
    span_days: i32,
    /// The axis starts early, so that what was undated shows, and ends late, so that today does.
    spare_days: i32,
    /// The count at the top, a multiple of [`DIVISIONS`].
    highest: i64,
}

impl Axes {
    fn new(rows: &[BacklogRow], today: Day) -> Self {
        let first_dated = rows.iter().find_map(|row| row.day).unwrap_or(today);
        let first = first_dated.min(today.plus_days(-SHORTEST_SPAN_DAYS));
        let span_days = first.days_until(today);
        let totals = rows.iter().map(|row| row.urgent + row.repair);
        let peak = totals.max().unwrap_or(0).max(1);
        Self {
            first,
            span_days,
            spare_days: span_days / SPARE_PART,
            highest: (peak + DIVISIONS - 1) / DIVISIONS * DIVISIONS,
        }
    }

    /// What has no day stands at the very start.
    fn x(&self, day: Option<Day>) -> i64 {
        let Some(day) = day else {
            return LEFT;
        };
        let days_in = i64::from(self.spare_days + self.first.days_until(day));
        let all_days = i64::from(self.span_days + 2 * self.spare_days);
        LEFT + days_in * (RIGHT - LEFT) / all_days
    }

    fn y(&self, count: i64) -> i64 {
        BOTTOM - count.max(0) * (BOTTOM - TOP) / self.highest
    }

    fn draw_on(&self, chart: &mut Chart) {
        for division in 0..=DIVISIONS {
            let count = self.highest * division / DIVISIONS;
            let y = self.y(count);
            chart.draw("grid", format!("M{LEFT} {y} H{RIGHT}"));
            chart.write(LEFT - COUNT_GAP, y + COUNT_DROP, Anchor::End, count);

            let days_in = i64::from(self.span_days) * division / DIVISIONS;
            let day = self.first.plus_days(days_in as i32);
            chart.write(self.x(Some(day)), BOTTOM + DAY_DROP, Anchor::Middle, day);
        }
    }

    /// The area under a count that holds from each row's day until the next.
    fn staircase(&self, rows: &[BacklogRow], count: fn(&BacklogRow) -> i64) -> String {
        let stairs: String = rows
            .iter()
            .map(|row| format!("H{} V{}", self.x(row.day), self.y(count(row))))
            .collect();
        format!("M{LEFT} {BOTTOM} {stairs} H{RIGHT} V{BOTTOM}z")
    }
}

/// Draws `rows`, which are in the order of their days, up to `today`.
pub fn backlog(rows: &[BacklogRow], today: Day, lang: Lang) -> Chart {
    let description = lang.pick("The backlog over time", "积压数量的变化");
    let mut chart = Chart::new("backlog", description, HEIGHT);
    let axes = Axes::new(rows, today);
    axes.draw_on(&mut chart);
    // The total is drawn first, so that the urgent part covers its foot.
    chart.draw(
        "repair",
        axes.staircase(rows, |row| row.urgent + row.repair),
    );
    chart.draw("urgent", axes.staircase(rows, |row| row.urgent));
    chart.add_legend(&[
        ("urgent", lang.pick("Urgent", "急需修复")),
        ("repair", lang.pick("Needs repair", "需要修复")),
    ]);
    chart
}

#[cfg(test)]
mod tests {
    use super::*;

    fn today() -> Day {
        Day::new(2024, 6, 30).unwrap()
    }

    #[test]
    fn the_axis_rises_to_a_round_count_above_the_peak() {
        let row = BacklogRow {
            day: Some(today()),
            urgent: 2,
            repair: 3,
        };
        let axes = Axes::new(&[row], today());
        assert_eq!(axes.highest, 8);
        assert_eq!(axes.y(8), TOP);
        assert_eq!(axes.y(0), BOTTOM);
    }

    #[test]
    fn undated_assessments_and_today_both_have_room() {
        let axes = Axes::new(&[BacklogRow::default()], today());
        assert!(axes.x(None) < axes.x(Some(axes.first)));
        assert!(axes.x(Some(today())) < RIGHT);
    }
}
