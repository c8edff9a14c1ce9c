//! What the register said earlier: the point in the log that a time means, and a replay up to it.

mod replay;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use shiqu_domain::language::excerpt;
use shiqu_domain::{Day, Moment, Position, Result, dates, refuse};

use crate::Log;

/// A point in the log, and the day that it was then.
#[derive(Clone, Copy, Debug)]
pub struct Then {
    /// The last event that had been recorded, or 0.
    pub position: Position,
    /// The day in the collection's time zone.
    pub day: Day,
}

/// The last event, among the first `head`, that was recorded by `moment`, or 0.
pub fn position_at(log: &dyn Log, head: Position, moment: Moment) -> Result<Position> {
    // Recorded time never decreases along the log, so it can be searched by halves.
    let mut last_by_then = 0;
    let mut first_after = head + 1;
    while first_after - last_by_then > 1 {
        let middle = last_by_then.midpoint(first_after);
        if log.event(middle)?.recorded_at <= moment {
            last_by_then = middle;
        } else {
            first_after = middle;
        }
    }
    Ok(last_by_then)
}

/// How far to read.
#[derive(Clone, Copy, Debug)]
pub enum Limit {
    /// Up to and with this event.
    Position(Position),
    /// All that was recorded by this time.
    Moment(Moment),
}

impl Limit {
    /// Reads a position, an RFC 3339 time or a date, which means its end; blank is `head`.
    /// Other text, or a position after `head`, is `INVALID_INPUT` about the input called `name`.
    pub fn read(text: &str, name: &str, head: Position, zone: &TimeZone) -> Result<Self> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(Self::Position(head));
        }
        if let Ok(position) = text.parse::<Position>() {
            if position > head {
                refuse!(
                    InvalidInput,
                    "{name}: there is no position {position}; the log ends at {head}",
                    "{name}：没有序号 {position}，日志止于 {head}"
                );
            }
            return Ok(Self::Position(position));
        }
        if let Ok(time) = text.parse::<Timestamp>() {
            return Ok(Self::Moment(Moment(time.as_microsecond())));
        }
        // A time without its offset must not pass for the end of its day.
        if !text.contains(':')
            && let Some(day) = dates::read(text).exact_day()
        {
            return Ok(Self::Moment(day.end(zone)));
        }
        let text = excerpt(text);
        refuse!(
            InvalidInput,
            "{name}: “{text}” is not a position, a date such as 2024-03-31, \
             or a time such as 2024-03-31T08:00:00+08:00",
            "{name}：“{text}”不是序号、日期（如 2024-03-31）\
             或时间（如 2024-03-31T08:00:00+08:00）"
        )
    }
}

/// The point in the log that `text` means. It is read, and refused, as by [`Limit::read`].
pub fn resolve(
    text: &str,
    name: &str,
    log: &dyn Log,
    head: Position,
    zone: &TimeZone,
) -> Result<Then> {
    Ok(match Limit::read(text, name, head, zone)? {
        Limit::Position(position) => Then {
            position,
            // Position 0 has no event, and takes the day of the first.
            day: log.event(position.max(1))?.recorded_at.day(zone),
        },
        Limit::Moment(moment) => Then {
            position: position_at(log, head, moment)?,
            day: moment.day(zone),
        },
    })
}

/// The last position before a period that starts at this position, time or date. The text is
/// refused as by [`Limit::read`], but a date means its start.
pub fn before(
    text: &str,
    name: &str,
    log: &dyn Log,
    head: Position,
    zone: &TimeZone,
) -> Result<Position> {
    let text = text.trim();
    let then = resolve(text, name, log, head, zone)?;
    if text.parse::<Position>().is_ok() {
        return Ok(then.position.saturating_sub(1));
    }
    let Moment(start) = match text.parse::<Timestamp>() {
        Ok(time) => Moment(time.as_microsecond()),
        Err(_) => then.day.start(zone),
    };
    position_at(log, head, Moment(start - 1))
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;
    use crate::testing::Scene;

    /// Events 1 to 3 were recorded at the start of 15 January, and event 4 at that of 20 January.
    fn scene() -> Scene {
        let mut scene = Scene::with_objects("A");
        scene.turn_to("2025-01-20");
        scene.given("AmendObject number=A title=鼎");
        scene
    }

    #[test]
    fn a_limit_takes_in_its_position_its_instant_or_its_whole_day() {
        let scene = scene();
        let until = |text| {
            resolve(text, "to", &scene.log, 4, &TimeZone::UTC)
                .unwrap()
                .position
        };
        assert_eq!(until(" "), 4);
        assert_eq!(until("2"), 2);
        assert_eq!(until("2025-01-14"), 0);
        assert_eq!(until("2025-01-20"), 4);
        assert_eq!(until("2025-01-20T07:59:59+08:00"), 3);
        assert_eq!(until("2025-01-20T08:00:00+08:00"), 4);
    }

    #[test]
    fn a_period_takes_in_the_position_instant_or_day_at_which_it_starts() {
        let scene = scene();
        for start in ["4", "2025-01-20", "2025-01-20T00:00:00Z"] {
            assert_eq!(before(start, "from", &scene.log, 4, &TimeZone::UTC), Ok(3));
        }
    }

    #[test]
    fn a_later_position_a_vague_date_and_a_time_without_an_offset_are_refused() {
        for text in ["5", "2025-01", "2025-01-20 08:00", "soon"] {
            let error = Limit::read(text, "to", 4, &TimeZone::UTC).unwrap_err();
            assert_eq!(error.code(), Code::InvalidInput, "{text}");
        }
    }
}
