//! The two drawings: the backlog over time, and the calendar of bookings.

use askama::Template;
use shiqu_domain::{Day, Lang};

use crate::blocks::{Block, Link};

const WIDTH: i64 = 960;
const MARGIN: i64 = 24;
const BAR_HEIGHT: i64 = 34;

struct Label {
    x: i64,
    y: i64,
    anchor: &'static str,
    text: String,
    href: String,
}

#[derive(Template)]
#[template(path = "chart.html")]
struct Chart<'a> {
    class: &'static str,
    title: &'a str,
    width: i64,
    height: i64,
    /// A class, and a path.
    shapes: Vec<(&'a str, String)>,
    labels: Vec<Label>,
}

impl<'a> Chart<'a> {
    fn new(class: &'static str, title: &'a str, height: i64) -> Self {
        Self {
            class,
            title,
            width: WIDTH,
            height,
            shapes: Vec::new(),
            labels: Vec::new(),
        }
    }

    fn label(&mut self, x: i64, y: i64, anchor: &'static str, text: impl ToString) {
        self.labels.push(Label {
            x,
            y,
            anchor,
            text: text.to_string(),
            href: String::new(),
        });
    }

    fn legend(&mut self, keys: &[(&'a str, &str)]) {
        for (x, (class, text)) in (0..).map(|index| 2 * MARGIN + 190 * index).zip(keys) {
            self.shapes
                .push((class, format!("M{x} {} h12 v12 h-12z", self.height - 27)));
            self.label(x + 18, self.height - 16, "start", text);
        }
    }
}

/// Urgent objects, with those that need repair stacked on them. Each step is a day and the two counts.
pub fn backlog(title: &str, steps: &[(Option<Day>, i64, i64)], today: Day, lang: Lang) -> Block {
    let (mut chart, (left, right, top, bottom)) = (
        Chart::new("backlog", title, 270),
        (2 * MARGIN, WIDTH - MARGIN, MARGIN, 200),
    );
    let first = steps
        .iter()
        .find_map(|(day, ..)| *day)
        .unwrap_or(today)
        .min(today.plus_days(-90));
    // The axis starts a little early, so that what was undated shows, and ends a little late, so that today does.
    let pad = first.days_until(today) / 25;
    let (first, days) = (
        first.plus_days(-pad),
        i64::from(first.days_until(today) + 2 * pad),
    );
    let most = (steps
        .iter()
        .map(|(_, urgent, repair)| urgent + repair)
        .max()
        .unwrap_or(0)
        .max(1)
        + 3)
        / 4
        * 4;
    let (x, y) = (
        |day: Option<Day>| {
            left + day.map_or(0, |day| i64::from(first.days_until(day))) * (right - left) / days
        },
        |count: i64| bottom - count.max(0) * (bottom - top) / most,
    );
    for quarter in 0..=4 {
        chart.shapes.push((
            "grid",
            format!("M{left} {} H{right}", y(most * quarter / 4)),
        ));
        chart.label(
            left - 8,
            y(most * quarter / 4) + 4,
            "end",
            most * quarter / 4,
        );
        let day =
            first.plus_days(pad + (i64::from(first.days_until(today) - pad) * quarter / 4) as i32);
        chart.label(x(Some(day)), bottom + 22, "middle", day);
    }
    for (class, with_repair) in [("repair", 1), ("urgent", 0)] {
        let outline: String = steps
            .iter()
            .map(|(day, urgent, repair)| {
                format!("H{} V{}", x(*day), y(urgent + repair * with_repair))
            })
            .collect();
        chart.shapes.push((
            class,
            format!("M{left} {bottom} {outline} H{right} V{bottom}z"),
        ));
    }
    chart.legend(&[
        ("urgent", lang.pick("Urgent", "急需修复")),
        ("repair", lang.pick("Needs repair", "需要修复")),
    ]);
    Block::of(&chart)
}

/// One booking of the calendar.
pub struct Bar {
    pub link: Link,
    pub class: String,
    pub days: (Day, Day),
}

/// `months` holds the first day of each month that is shown, and of the one after.
pub fn calendar(title: &str, months: &[Day], bars: &[Bar], today: Day, lang: Lang) -> Block {
    let (first, end, bottom) = (
        months[0],
        months[months.len() - 1],
        50 + (BAR_HEIGHT + 14) * bars.len().max(1) as i64,
    );
    let mut chart = Chart::new("calendar", title, bottom + 50);
    let x = |day: Day| {
        MARGIN
            + i64::from(first.days_until(day.clamp(first, end))) * (WIDTH - 2 * MARGIN)
                / i64::from(first.days_until(end))
    };
    for month in months {
        chart
            .shapes
            .push(("grid", format!("M{} 16 V{bottom}", x(*month))));
        if *month < end {
            chart.label(
                x(*month) + 8,
                30,
                "start",
                format!("{}-{:02}", month.year(), month.month()),
            );
        }
    }
    for (top, bar) in (0..).map(|row| 50 + (BAR_HEIGHT + 14) * row).zip(bars) {
        let (from, to) = (
            x(bar.days.0),
            x(bar.days.1.plus_days(1)).max(x(bar.days.0) + 3),
        );
        chart.shapes.push((
            &bar.class,
            format!("M{from} {} H{to} v12 H{from}z", top + 22),
        ));
        let (x, anchor) = if from > WIDTH / 2 {
            (to, "end")
        } else {
            (from, "start")
        };
        chart.labels.push(Label {
            x,
            y: top + 15,
            anchor,
            text: bar.link.text.clone(),
            href: bar.link.href.clone(),
        });
    }
    chart.shapes.extend(
        (first..end)
            .contains(&today)
            .then(|| ("today", format!("M{} 38 V{bottom}", x(today)))),
    );
    let keys = [
        ("requested", "Requested", "待审批"),
        ("approved", "Approved or out", "已批准或已借出"),
        ("overdue", "Overdue", "已逾期"),
        ("stable", "Exhibition", "展览"),
    ];
    chart.legend(&keys.map(|(class, en, zh)| (class, lang.pick(en, zh))));
    Block::of(&chart)
}
