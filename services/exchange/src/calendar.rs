//! Loans as an iCalendar file (RFC 5545).

use std::io::{self, Write};

use shiqu_domain::{Day, Moment};

const LINE_BYTES: usize = 74;

/// An entry that lasts whole days.
pub struct Booking {
    pub id: String,
    pub summary: String,
    pub description: String,
    pub days: (Day, Day),
    pub confirmed: bool,
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\")
        .replace(';', "\\;")
        .replace(',', "\\,")
        .replace('\n', "\\n")
        .replace(char::is_control, " ")
}

fn line(out: &mut dyn Write, mut text: &str) -> io::Result<()> {
    while text.len() > LINE_BYTES {
        let (head, rest) = text.split_at(text.floor_char_boundary(LINE_BYTES));
        write!(out, "{head}\r\n ")?;
        text = rest;
    }
    write!(out, "{text}\r\n")
}

/// `origin` makes each entry's id unique among collections.
pub fn write(
    out: &mut dyn Write,
    origin: &str,
    now: Moment,
    bookings: &[Booking],
) -> io::Result<()> {
    let date = |day: Day| day.to_string().replace('-', "");
    [
        "BEGIN:VCALENDAR",
        "VERSION:2.0",
        "PRODID:-//Shiqu//Loans//EN",
    ]
    .iter()
    .try_for_each(|text| line(out, text))?;
    for booking in bookings {
        let lines = [
            "BEGIN:VEVENT".into(),
            format!("UID:{}", escaped(&format!("{}@{origin}", booking.id))),
            format!("DTSTAMP:{}", now.timestamp().strftime("%Y%m%dT%H%M%SZ")),
            format!("DTSTART;VALUE=DATE:{}", date(booking.days.0)),
            // The end is the first day after it.
            format!("DTEND;VALUE=DATE:{}", date(booking.days.1.plus_days(1))),
            format!("SUMMARY:{}", escaped(&booking.summary)),
            format!("DESCRIPTION:{}", escaped(&booking.description)),
            format!(
                "STATUS:{}",
                if booking.confirmed {
                    "CONFIRMED"
                } else {
                    "TENTATIVE"
                }
            ),
            "END:VEVENT".into(),
        ];
        lines.iter().try_for_each(|text| line(out, text))?;
    }
    line(out, "END:VCALENDAR")
}
