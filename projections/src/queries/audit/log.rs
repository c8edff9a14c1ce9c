//! The events of the log as rows.

use std::ops::RangeInclusive;

use jiff::tz::TimeZone;
use shiqu_domain::access::Operation;
use shiqu_domain::language::excerpt;
use shiqu_domain::{Change, Day, Event, Lang, Lookup, Moment, Position, Result, refuse};

use super::filter::{Filter, ListHistory, is_back_dated};
use crate::history::REVERT_PREFIX;
use crate::queries::describe::{self, Difference};
use crate::queries::{Context, Page, Query};
use crate::table::last_id;
use crate::{State, view};

const NAMED_OBJECTS: usize = 20;

view! {
    /// One event of the log, as it was stored.
    HistoryRow {
        position: u64 => "Event", "序号";
        recorded_at: Moment => "Recorded", "记录时间";
        /// The day on which it happened; an import does not know it.
        on: Option<Day> => "Happened", "发生日期";
        actor: String => "By", "操作人";
        r#type: String => "Type", "类型" in Change::KINDS;
        /// The present numbers of its objects, up to twenty.
        numbers: Vec<String> => "Objects", "藏品";
        summary: String => "What", "内容";
        reason: String => "Reason", "原因";
        corrects: Option<u64> => "Corrects", "更正事件";
        /// It happened before the day on which it was recorded.
        back_dated: bool;
        /// The import that brought it, or empty.
        batch: String;
        /// The id of the command that made it, which all events of that command share.
        command_id: String;
        /// What it changed, field by field.
        changes: Vec<Difference>;
        /// The change as stored, in JSON.
        data_json: String;
    }
}

impl HistoryRow {
    /// The row of a stored event, which `state` must have applied.
    pub fn new(state: &State<'_>, event: &Event, zone: &TimeZone, lang: Lang) -> Result<Self> {
        let changes = describe::changes(state, event, lang)?;
        let mut summary = describe::event(state, event, lang)?;
        if summary.is_empty() {
            summary = in_one_line(&changes);
        }
        let mut numbers = Vec::new();
        for id in event.change.objects().into_iter().take(NAMED_OBJECTS) {
            numbers.push(state.object(id)?.number);
        }
        Ok(Self {
            position: event.position,
            recorded_at: event.recorded_at,
            on: event.on,
            actor: event.actor.clone(),
            r#type: event.change.kind().into(),
            numbers,
            summary,
            reason: event.reason.clone(),
            corrects: event.corrects,
            back_dated: is_back_dated(event, zone),
            batch: event.batch.clone(),
            command_id: event.command_id.clone(),
            changes,
            data_json: data_json(&event.change),
        })
    }
}

fn in_one_line(changes: &[Difference]) -> String {
    let in_short = |change: &Difference| {
        let before = excerpt(&change.before);
        let after = excerpt(&change.after);
        format!("{}: {before} → {after}", change.label)
    };
    changes.iter().map(in_short).collect::<Vec<_>>().join("; ")
}

/// The fields of the change, without the key that names its kind.
fn data_json(change: &Change) -> String {
    let json = serde_json::to_value(change).expect("an event holds nothing that JSON refuses");
    json[change.kind()].to_string()
}

impl ListHistory {
    /// The positions within the period and the import that earlier pages have not passed.
    fn remaining(&self, context: &Context<'_>, batch: &str) -> Result<RangeInclusive<Position>> {
        let (mut first, mut last) = context.period(&self.from, &self.to)?;
        match last_id(&context.cursor()?) {
            0 => {}
            resumed if self.newest_first => last = last.min(resumed),
            resumed => first = first.max(resumed),
        }
        if !batch.is_empty() {
            let id = batch.trim_start_matches(REVERT_PREFIX);
            let Some(batch) = context.state.batch(id)? else {
                refuse!(NotFound, "there is no import “{id}”", "没有导入批次“{id}”")
            };
            first = first.max(batch.first);
            last = last.min(batch.last);
        }
        Ok(first..=last)
    }
}

/// Calls `visit` with each position for as long as it says true.
fn visit_while(
    positions: impl Iterator<Item = Position>,
    mut visit: impl FnMut(Position) -> Result<bool>,
) -> Result<()> {
    for position in positions {
        if !visit(position)? {
            break;
        }
    }
    Ok(())
}

impl Query for ListHistory {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<HistoryRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let state = context.state;
        let filter = Filter::new(self, state)?;
        let remaining = self.remaining(context, &filter.batch)?;
        let mut page = context.empty_page();
        let mut offer = |position: Position| {
            let event = context.log.event(position)?;
            let is_hidden = event.change.user().is_some() && !context.sees_users;
            if is_hidden || !filter.accepts(&event, context.zone) {
                return Ok(true);
            }
            let row = HistoryRow::new(state, &event, context.zone, context.lang)?;
            Ok(page.offer(&position.to_be_bytes(), [row]))
        };
        match filter.object {
            None if self.newest_first => visit_while(remaining.rev(), offer)?,
            None => visit_while(remaining, offer)?,
            Some(object) if self.newest_first || !filter.merged.is_empty() => {
                let mut positions = state.whole_history_of(object)?;
                positions.retain(|position| remaining.contains(position));
                if self.newest_first {
                    positions.reverse();
                }
                visit_while(positions.into_iter(), offer)?;
            }
            Some(object) => state.each_event_of(object, *remaining.start(), |position| {
                Ok(remaining.contains(&position) && offer(position)?)
            })?,
        }
        Ok(page)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;
    use crate::testing::Scene;

    /// Events 1 and 2 add the users, 3 and 4 the objects, and the commands are 5 to 7.
    fn scene() -> Scene {
        let mut scene = Scene::with_objects("A B");
        scene.given(
            "AmendObject number=A title=鼎
             RecordCondition number=B priority=urgent on=2024-01-01 by=other
             RenumberObject number=A to=C",
        );
        scene
    }

    fn positions(scene: &Scene, arguments: &str) -> Vec<Position> {
        scene.list::<ListHistory, _, _>(arguments, |row| row.position)
    }

    #[test]
    fn a_period_is_read_in_either_direction_for_one_object_or_for_all() {
        let scene = scene();
        assert_eq!(positions(&scene, "from=4 to=6"), [4, 5, 6]);
        assert_eq!(positions(&scene, "from=4 to=6 newest_first=yes"), [6, 5, 4]);
        assert_eq!(positions(&scene, "number=A to=6"), [3, 5]);
        assert_eq!(
            positions(&scene, "number=A from=4 newest_first=yes"),
            [7, 5]
        );
    }

    #[test]
    fn events_are_filtered_by_actor_kind_and_back_dating() {
        let scene = scene();
        assert_eq!(positions(&scene, "actor=OTHER"), [6]);
        assert_eq!(positions(&scene, "back_dated=yes"), [6]);
        assert_eq!(positions(&scene, "kind=改号"), [7]);
        assert_eq!(positions(&scene, "kind=object"), [3, 4, 5, 7]);
    }

    #[test]
    fn a_filter_that_names_nothing_is_refused() {
        let scene = scene();
        assert_eq!(
            scene.refusal::<ListHistory>("kind=xyz"),
            Some(Code::InvalidInput)
        );
        assert_eq!(
            scene.refusal::<ListHistory>("from=6 to=4"),
            Some(Code::InvalidInput)
        );
        assert_eq!(
            scene.refusal::<ListHistory>("number=Z"),
            Some(Code::NotFound)
        );
        assert_eq!(
            scene.refusal::<ListHistory>("batch=b9"),
            Some(Code::NotFound)
        );
    }

    #[test]
    fn a_row_has_the_present_number_and_the_change_as_stored() {
        let row = scene().ask::<ListHistory>("from=5").rows.remove(0);
        assert_eq!(row.r#type, "ObjectAmended");
        assert_eq!(row.numbers, ["C"]);
        assert_eq!(row.summary, "Title: 器 → 鼎");
        assert!(
            row.data_json
                .starts_with(r#"{"object":3,"terms":["title"]"#)
        );
    }
}
