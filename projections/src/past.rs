//! What the register said earlier.

use std::collections::BTreeSet;

use jiff::tz::TimeZone;
use shiqu_domain::catalogue::relations;
use shiqu_domain::event::Subject;
use shiqu_domain::language::excerpt;
use shiqu_domain::{Change, Day, Lookup, Moment, ObjectId, Position, Result, dates, error, refuse};

use crate::history::of_subject;
use crate::{Log, State};

/// A point in the log, and the day that it was then.
#[derive(Clone, Copy, Debug)]
pub struct Then {
    pub position: Position,
    pub day: Day,
}

/// The last event, among the first `head`, that was recorded by `moment`.
pub fn position_at(log: &dyn Log, head: Position, moment: Moment) -> Result<Position> {
    let (mut known, mut beyond) = (0, head + 1);
    while beyond - known > 1 {
        let middle = known + (beyond - known) / 2;
        if log.event(middle)?.recorded_at <= moment {
            known = middle
        } else {
            beyond = middle
        }
    }
    Ok(known)
}

/// How far to read: a position, or a recorded time.
#[derive(Clone, Copy, Debug)]
pub enum Limit {
    Position(Position),
    Moment(Moment),
}

impl Limit {
    /// Reads a position, an RFC 3339 time or a date, which means its end; blank is `head`. `name` is the
    /// input's, for errors.
    pub fn read(text: &str, name: &str, head: Position, zone: &TimeZone) -> Result<Self> {
        let text = text.trim();
        match (text.parse::<Position>(), text.parse::<jiff::Timestamp>()) {
            _ if text.is_empty() => Ok(Self::Position(head)),
            (Ok(position), _) if position <= head => Ok(Self::Position(position)),
            (Ok(position), _) => refuse!(InvalidInput, "{name}: there is no position {position}; the log ends at {head}", "{name}：没有序号 {position}，日志止于 {head}"),
            (_, Ok(time)) => Ok(Self::Moment(Moment(time.as_microsecond()))),
            _ => dates::read(text).exact_day().filter(|_| !text.contains(':')).map(|day| Self::Moment(day.end(zone))).ok_or_else(|| {
                let text = excerpt(text);
                error!(
                    InvalidInput,
                    "{name}: “{text}” is not a position, a date such as 2024-03-31, or a time such as 2024-03-31T08:00:00+08:00",
                    "{name}：“{text}”不是序号、日期（如 2024-03-31）或时间（如 2024-03-31T08:00:00+08:00）"
                )
            }),
        }
    }
}

/// The point in the log that a [`Limit`]'s text means.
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
            day: log.event(position.max(1))?.recorded_at.day(zone),
        },
        Limit::Moment(moment) => Then {
            position: position_at(log, head, moment)?,
            day: moment.day(zone),
        },
    })
}

/// The last position before a period that starts at this position, time or date.
pub fn before(
    text: &str,
    name: &str,
    log: &dyn Log,
    head: Position,
    zone: &TimeZone,
) -> Result<Position> {
    let then = resolve(text, name, log, head, zone)?;
    match (
        text.trim().parse::<Position>(),
        text.trim().parse::<jiff::Timestamp>(),
    ) {
        (Ok(_), _) => Ok(then.position.saturating_sub(1)),
        (_, Ok(time)) => position_at(log, head, Moment(time.as_microsecond() - 1)),
        _ => position_at(log, head, Moment(then.day.start(zone).0 - 1)),
    }
}

impl State<'_> {
    /// A register in memory that is right, at `position`, about this one object. It replays only the
    /// object's own history and that of its loans, exhibitions, set, parts and relations.
    pub fn past_of(
        &self,
        log: &dyn Log,
        id: ObjectId,
        position: Position,
    ) -> Result<State<'static>> {
        let alone = self.replay(log, &[id], position)?;
        let Some(object) = alone.find_object(id)? else {
            return Ok(alone);
        };
        let fields = alone.fields(id)?;
        let mut kin = self.mentioning(&relations::anchors(&object, &fields))?;
        for anchor in relations::stated(&*alone.profile(&object.profile)?, &object, &fields)
            .iter()
            .flat_map(|stated| &stated.anchors)
        {
            kin.extend(self.anchored(anchor)?);
        }
        kin.extend(object.set.iter().chain(&object.parts));
        if kin.is_empty() {
            Ok(alone)
        } else {
            self.replay(log, &[vec![id], kin].concat(), position)
        }
    }

    fn replay(
        &self,
        log: &dyn Log,
        objects: &[ObjectId],
        until: Position,
    ) -> Result<State<'static>> {
        let mut positions: BTreeSet<_> = self
            .ids(of_subject(Subject::Settings))?
            .into_iter()
            .collect();
        let (mut events, mut subjects) = (std::collections::BTreeMap::new(), BTreeSet::new());
        for object in objects {
            for position in self
                .events_of(*object)?
                .into_iter()
                .take_while(|position| *position <= until)
            {
                let event = log.event(position)?;
                let subject = match &event.change {
                    Change::ObjectExhibited { showing, .. } => {
                        Some(Subject::Exhibition(&showing.id))
                    }
                    change => change.subject(),
                };
                if let Some(key) = subject
                    .map(of_subject)
                    .filter(|key| subjects.insert(key.bytes.clone()))
                {
                    positions.extend(self.ids(key)?);
                }
                positions.insert(position);
                events.insert(position, event);
            }
        }
        let mut past = State::empty();
        past.partial = true;
        for position in positions.range(..=until) {
            past.apply(
                &events
                    .remove(position)
                    .map_or_else(|| log.event(*position), Ok)?,
            )?;
        }
        past.totals.position = until;
        Ok(past)
    }
}
