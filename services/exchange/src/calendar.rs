//! Loans as an iCalendar file (RFC 5545).

use std::io::{self, Write};

use shiqu_domain::{Day, Moment};

/// A line may have 75 bytes, and a folded one spends the first on a space.
const LINE_BYTES: usize = 74;

/// An entry that lasts whole days.
pub struct Booking {
    /// Unique in its collection. A calendar knows the entry again by it.
    pub id: String,
    /// The line that a calendar shows on the days.
    pub summary: String,
    /// The details, on as many lines as they need.
    pub description: String,
    /// The first day and the last.
    pub days: (Day, Day),
    /// Otherwise it is shown as tentative.
    pub confirmed: bool,
}

/// Writes a whole calendar, stamped with `now`. `origin` makes each entry's id unique among
/// collections. Fails only as `out` does.
pub fn write(
    out: &mut dyn Write,
    origin: &str,
    now: Moment,
    bookings: &[Booking],
) -> io::Result<()> {
    write_line(out, "BEGIN:VCALENDAR")?;
    write_line(out, "VERSION:2.0")?;
    write_line(out, "PRODID:-//Shiqu//Loans//EN")?;
    for booking in bookings {
        write_booking(out, origin, now, booking)?;
    }
    write_line(out, "END:VCALENDAR")
}

fn write_booking(
    out: &mut dyn Write,
    origin: &str,
    now: Moment,
    booking: &Booking,
) -> io::Result<()> {
    let (first_day, last_day) = booking.days;
    let stamp = now.timestamp().strftime("%Y%m%dT%H%M%SZ");
    let status = if booking.confirmed {
        "CONFIRMED"
    } else {
        "TENTATIVE"
    };
    write_line(out, "BEGIN:VEVENT")?;
    write_text(out, "UID", &format!("{}@{origin}", booking.id))?;
    write_line(out, &format!("DTSTAMP:{stamp}"))?;
    write_day(out, "DTSTART", first_day)?;
    // The format's end is the first day after the entry.
    write_day(out, "DTEND", last_day.plus_days(1))?;
    write_text(out, "SUMMARY", &booking.summary)?;
    write_text(out, "DESCRIPTION", &booking.description)?;
    write_text(out, "STATUS", status)?;
    write_line(out, "END:VEVENT")
}

fn write_day(out: &mut dyn Write, property: &str, day: Day) -> io::Result<()> {
    let digits = day.to_string().replace('-', "");
    write_line(out, &format!("{property};VALUE=DATE:{digits}"))
}

/// A control character becomes a space, so that a user's text cannot start a property of its own.
fn write_text(out: &mut dyn Write, property: &str, text: &str) -> io::Result<()> {
    let escaped = text
        .replace('\\', "\\\\")
        .replace(';', "\\;")
        .replace(',', "\\,")
        .replace('\n', "\\n")
        .replace(char::is_control, " ");
    write_line(out, &format!("{property}:{escaped}"))
}

/// Folds a long line, never inside a character.
fn write_line(out: &mut dyn Write, mut text: &str) -> io::Result<()> {
    while text.len() > LINE_BYTES {
        let (head, rest) = text.split_at(text.floor_char_boundary(LINE_BYTES));
        write!(out, "{head}\r\n ")?;
        text = rest;
    }
    write!(out, "{text}\r\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn calendar_with(summary: &str) -> String {
        let last_of_february = Day::new(2024, 2, 29).unwrap();
        let booking = Booking {
            id: "L1".into(),
            summary: summary.into(),
            description: String::new(),
            days: (last_of_february, last_of_february),
            confirmed: false,
        };
        let mut out = Vec::new();
        write(&mut out, "museum", Moment(0), &[booking]).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn an_entry_ends_on_the_day_after_its_last() {
        let calendar = calendar_with("借展");

        assert!(calendar.contains("DTSTART;VALUE=DATE:20240229\r\nDTEND;VALUE=DATE:20240301\r\n"));
    }

    #[test]
    fn a_users_text_cannot_start_a_property() {
        let calendar = calendar_with("a;b,c\\\r\nSTATUS:CONFIRMED");

        assert!(calendar.contains("SUMMARY:a\\;b\\,c\\\\ \\nSTATUS:CONFIRMED\r\n"));
    }

    #[test]
    fn a_long_line_is_folded_between_characters() {
        let summary = "画".repeat(100);

        let calendar = calendar_with(&summary);

        assert!(calendar.lines().all(|line| line.len() <= 75));
        assert!(calendar.replace("\r\n ", "").contains(&summary));
    }
}
