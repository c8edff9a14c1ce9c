//! An object's entries of every kind, in the order in which the things happened.

use shiqu_domain::access::Operation;
use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::provenance::Ownership;
use shiqu_domain::time::day_text;
use shiqu_domain::{Day, Lookup, Result, form};

use crate::queries::{Context, Page, Query, describe};
use crate::view;

/// The entries of a set that tell of its parts too.
const SHARED_KINDS: &[Kind] = &[Kind::Booking, Kind::Showing, Kind::Use];

form! {
    /// A part has its set's loans and exhibitions too.
    /// Amendments are left out unless `kind` asks for them.
    ListTimeline "Show what happened to an object, by date", "按日期查看藏品的经历" {
        need number: Text => "Registration number", "总登记号";
        may kind: Choice<Kind> => "Only this kind", "仅此类别";
    }
}

view! {
    /// One thing that happened to an object.
    TimelineRow {
        date: String => "Date", "日期";
        kind: Option<Kind> => "Kind", "类别" in Kind::CHOICES;
        text: String => "What", "内容";
        actor: String => "Recorded by", "记录人";
        reason: String => "Reason", "原因";
        position: u64 => "Event", "事件";
    }
}

/// When the thing began that an entry tells of. The undated sort first, and a bare year sorts
/// before its days.
struct Beginning {
    year: Option<i64>,
    day: Option<Day>,
    text: String,
}

impl Beginning {
    fn of(entry: &Entry) -> Self {
        match &entry.body {
            Body::Provenance(ownership) => Self::of_holding(ownership),
            Body::Showing(showing) => Self::on(showing.period.from),
            Body::Booking(booking) => Self::on(booking.dispatched.or(booking.period.from)),
            Body::Hold(hold) => Self::on(hold.opened),
            _ => Self::on(entry.on),
        }
    }

    fn on(day: Option<Day>) -> Self {
        Self {
            year: day.map(Day::year),
            day,
            text: day_text(day),
        }
    }

    fn of_holding(ownership: &Ownership) -> Self {
        let (first_year, last_year) = ownership.years();
        Self {
            year: first_year.or(last_year),
            day: None,
            text: ownership.from.clone(),
        }
    }
}

impl Query for ListTimeline {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<TimelineRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let state = context.state;
        let only = Kind::parse_optional(&self.kind, "kind")?;
        let object = state.numbered(&self.number)?;
        let mut entries = state.all_entries(object.id)?;
        if let Some(set) = object.set {
            let of_set = state.all_entries(set)?.into_iter();
            entries.extend(of_set.filter(|entry| SHARED_KINDS.contains(&entry.kind())));
        }
        entries.retain(|entry| match only {
            Some(kind) => entry.kind() == kind,
            None => entry.kind() != Kind::Amendment,
        });
        let mut dated: Vec<_> = entries
            .into_iter()
            .map(|entry| (Beginning::of(&entry), entry))
            .collect();
        dated.sort_by_key(|(began, entry)| (began.year, began.day, entry.position));
        // One loan may name both a part and its set.
        dated.dedup_by_key(|(_, entry)| (entry.position, entry.kind()));

        let mut rows = Vec::new();
        for (began, entry) in dated {
            rows.push(TimelineRow {
                date: began.text,
                kind: Some(entry.kind()),
                text: describe::entry(state, &entry.body, context.lang)?,
                actor: entry.actor,
                reason: entry.reason,
                position: entry.position,
            });
        }
        context.list(rows)
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn entries_come_by_when_they_happened_and_amendments_only_if_asked_for() {
        let mut scene = Scene::with_objects("A");
        scene.given(
            "RecordCondition number=A priority=stable on=2024-06-01
             MoveObjects numbers=A to=库房 on=2024-01-01
             AddProvenance number=A holder=甲 from=2024
             AddProvenance number=A text=旧藏
             AmendObject number=A title=鼎",
        );
        let dates = |arguments| scene.list::<ListTimeline, _, _>(arguments, |row| row.date);
        assert_eq!(dates("number=A"), ["", "2024", "2024-01-01", "2024-06-01"]);
        assert_eq!(dates("number=A kind=amendment"), ["2025-01-15"]);
    }
}
