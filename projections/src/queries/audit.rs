//! History: the filtered log, the difference between two moments, and imports.

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::{Standing, typed};
use shiqu_domain::{
    Change, Day, Error, Event, Field, Lang, Lookup, Moment, ObjectId, Position, Result, fold, form,
    number, refuse, vocabulary,
};

use super::describe::{self, Difference};
use super::{Context, Page, Query};
use crate::history::{BATCHES, REVERT_PREFIX};
use crate::table::last_id;
use crate::{State, past, view};

const NAMED_OBJECTS: usize = 20;

form! {
    ListHistory "Show the log of events", "查看事件日志" {
        may number: Text => "Only this object", "仅此藏品";
        may actor: Text => "Only this user", "仅此用户";
        may kind: Text => "Only this type of event, or types that contain this word", "仅此事件类型，或类型名含此词者";
        may batch: Text => "Only this import", "仅此导入批次";
        may from: Text => "From this position, time or date", "自此序号、时间或日期起";
        may to: Text => "Up to this position, time or date", "至此序号、时间或日期止";
        may back_dated: Flag => "Only entries dated before the day they were recorded", "仅列出补记的条目";
        may newest_first: Flag => "Newest first", "从最新开始";
    }
    ListDifferences "Compare two moments", "比较两个时点" {
        may number: Text => "Registration number (default: the whole collection)", "总登记号（默认全部藏品）";
        need from: Text => "The earlier position, time or date", "较早的序号、时间或日期";
        may to: Text => "The later one (default now)", "较晚的序号、时间或日期（默认现在）";
    }
    ListImports "List imports", "列出导入批次" {}
}

view! {
    /// One event of the log.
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
        batch: String;
        command_id: String;
        changes: Vec<Difference>;
        /// The change as stored, in JSON.
        data_json: String;
    }
    /// One import.
    ImportRow {
        batch: String => "Batch", "批次";
        recorded_at: Moment => "Recorded", "记录时间";
        actor: String => "By", "操作人";
        files: Vec<String> => "Files", "文件";
        created: u64 => "Created", "新建";
        updated: u64 => "Updated", "更新";
        reverted: u64 => "Reverted", "已撤销";
        position: u64;
    }
}

impl HistoryRow {
    pub fn new(
        state: &State<'_>,
        event: &Event,
        zone: &jiff::tz::TimeZone,
        lang: Lang,
    ) -> Result<Self> {
        let objects = event.change.objects();
        let changes = describe::changes(state, event, lang)?;
        let mut summary = describe::event(state, event, lang)?;
        if summary.is_empty() {
            let short = shiqu_domain::language::excerpt;
            summary = changes
                .iter()
                .map(|change| {
                    format!(
                        "{}: {} → {}",
                        change.label,
                        short(&change.before),
                        short(&change.after)
                    )
                })
                .collect::<Vec<_>>()
                .join("; ");
        }
        Ok(Self {
            position: event.position,
            recorded_at: event.recorded_at,
            on: event.on,
            actor: event.actor.clone(),
            r#type: event.change.kind().into(),
            numbers: objects
                .iter()
                .take(NAMED_OBJECTS)
                .map(|id| state.object(*id).map(|object| object.number))
                .collect::<Result<_>>()?,
            summary,
            reason: event.reason.clone(),
            corrects: event.corrects,
            back_dated: is_back_dated(event, zone),
            batch: event.batch.clone(),
            command_id: event.command_id.clone(),
            changes,
            data_json: serde_json::to_value(&event.change).map_err(Error::storage)?
                [event.change.kind()]
            .to_string(),
        })
    }
}

pub fn is_back_dated(event: &Event, zone: &jiff::tz::TimeZone) -> bool {
    event.on.is_some_and(|on| on < event.recorded_at.day(zone))
}

/// The part of a [`ListHistory`] that one event can be held against.
pub struct Filter {
    pub object: Option<ObjectId>,
    actor: String,
    kinds: Vec<&'static str>,
    batch: String,
    back_dated: bool,
}

impl Filter {
    pub fn new(query: &ListHistory, state: &State<'_>) -> Result<Self> {
        let word = fold::key(&query.kind);
        let named = |whole: bool| -> Vec<_> {
            let matches = |name: &&str| {
                if whole {
                    fold::key(name) == word
                } else {
                    fold::key(name).contains(&word)
                }
            };
            Change::KINDS
                .iter()
                .filter(|kind| [kind.code, kind.label.1].iter().any(matches))
                .map(|kind| kind.code)
                .collect()
        };
        let kinds = Some(named(true))
            .filter(|kinds| !kinds.is_empty())
            .unwrap_or_else(|| named(false));
        if kinds.is_empty() {
            return Err(vocabulary::not_a_choice("kind", &query.kind, Change::KINDS));
        }
        // The history of an object whose import was reverted can still be read.
        let object = match query.number.trim() {
            "" => None,
            number => Some(
                state
                    .object_id(number)?
                    .map_or_else(|| state.numbered(number).map(|object| object.id), Ok)?,
            ),
        };
        Ok(Self {
            object,
            actor: number::key(&query.actor),
            kinds,
            batch: number::key(&query.batch),
            back_dated: query.back_dated,
        })
    }

    pub fn accepts(&self, event: &Event, zone: &jiff::tz::TimeZone) -> bool {
        self.kinds.contains(&event.change.kind())
            && (self.actor.is_empty() || number::key(&event.actor) == self.actor)
            && (self.batch.is_empty()
                || event.batch == self.batch
                || event.batch.strip_prefix(REVERT_PREFIX) == Some(&self.batch))
            && (!self.back_dated || is_back_dated(event, zone))
            && self
                .object
                .is_none_or(|object| event.change.objects().contains(&object))
    }
}

impl Context<'_> {
    fn until(&self, text: &str, name: &str) -> Result<Position> {
        Ok(past::resolve(text, name, self.log, self.state.position(), self.zone)?.position)
    }

    /// The first and last position of a period whose ends may be left open.
    pub fn period(&self, from: &str, to: &str) -> Result<(Position, Position)> {
        let before = (!from.trim().is_empty())
            .then(|| past::before(from, "from", self.log, self.state.position(), self.zone));
        let (before, last) = (before.transpose()?.unwrap_or(0), self.until(to, "to")?);
        if before > last {
            refuse!(
                InvalidInput,
                "to: the period ends before it begins",
                "to：结束时点早于开始时点"
            );
        }
        Ok((before + 1, last))
    }
}

impl Query for ListHistory {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<HistoryRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let (state, filter) = (context.state, Filter::new(self, context.state)?);
        let (mut first, mut last) = context.period(&self.from, &self.to)?;
        let cursor = context.cursor()?;
        let mut page = context.empty_page();
        if !filter.batch.is_empty() {
            let id = filter.batch.trim_start_matches(REVERT_PREFIX);
            let Some(batch) = state.batch(id)? else {
                refuse!(NotFound, "there is no import “{id}”", "没有导入批次“{id}”")
            };
            (first, last) = (first.max(batch.first), last.min(batch.last));
        }
        match last_id(&cursor) {
            0 => {}
            resumed if self.newest_first => last = last.min(resumed),
            resumed => first = first.max(resumed),
        }
        let mut offer = |position: Position| -> Result<bool> {
            let event = context.log.event(position)?;
            let row = filter
                .accepts(&event, context.zone)
                .then(|| HistoryRow::new(state, &event, context.zone, context.lang));
            Ok(page.offer(&position.to_be_bytes(), row.transpose()?))
        };
        let positions: Box<dyn DoubleEndedIterator<Item = Position>> = match filter.object {
            Some(object) if !self.newest_first => {
                state.each_event_of(object, first, |position| {
                    Ok(position <= last && offer(position)?)
                })?;
                return Ok(page);
            }
            Some(object) => Box::new(
                state
                    .events_of(object)?
                    .into_iter()
                    .filter(move |position| (first..=last).contains(position)),
            ),
            None => Box::new(first..=last),
        };
        for position in if self.newest_first {
            Box::new(positions.rev())
        } else {
            positions
        } {
            if !offer(position)? {
                break;
            }
        }
        Ok(page)
    }
}

/// Everything that the register said about the object at a position, as fields.
fn said(context: &Context<'_>, id: ObjectId, position: Position) -> Result<Vec<Field>> {
    let past = context.state.past_of(context.log, id, position)?;
    let Some(object) = past
        .find_object(id)?
        .filter(|object| object.standing != Standing::Withdrawn)
    else {
        return Ok(Vec::new());
    };
    let mut fields = [typed::render(&past, &object)?, past.fields(id)?].concat();
    fields.push(Field::new(
        "standing",
        object.standing.label().get(context.lang),
    ));
    for entry in past.all_entries(id)? {
        use shiqu_domain::entry::Kind::*;
        if matches!(entry.kind(), Booking | Treatment | Report | Attachment) {
            fields.push(Field::new(
                entry.kind().code(),
                describe::entry(&past, &entry.body, context.lang)?,
            ));
        }
    }
    Ok(fields)
}

impl Query for ListDifferences {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<Difference>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let (state, from, to) = (
            context.state,
            context.until(&self.from, "from")?,
            context.until(&self.to, "to")?,
        );
        if from > to {
            refuse!(
                InvalidInput,
                "from (event {from}) is after to (event {to})",
                "from（事件 {from}）晚于 to（事件 {to}）"
            );
        }
        let compare = |id: ObjectId| -> Result<Vec<Difference>> {
            let object = state.object(id)?;
            let found = describe::differences(
                &*state.profile(&object.profile)?,
                &said(context, id, from)?,
                &said(context, id, to)?,
                context.lang,
            );
            let label = |found: &Difference| match shiqu_domain::entry::Kind::ALL
                .iter()
                .find(|kind| kind.code() == found.label)
            {
                Some(kind) => kind.label().get(context.lang).to_owned(),
                None if found.term == "standing" => {
                    context.lang.pick("Standing", "状态").to_owned()
                }
                None => found.label.clone(),
            };
            Ok(found
                .into_iter()
                .map(|found| Difference {
                    number: object.number.clone(),
                    label: label(&found),
                    ..found
                })
                .collect())
        };
        if let Some(object) = Filter::new(
            &ListHistory {
                number: self.number.clone(),
                ..ListHistory::default()
            },
            state,
        )?
        .object
        {
            return context.list(compare(object)?);
        }
        let cursor = context.cursor()?;
        let mut page = context.empty_page();
        for position in last_id(&cursor).max(from + 1)..=to {
            let mut rows = Vec::new();
            // Each object is compared once, at its first event of the period.
            for id in context.log.event(position)?.change.objects() {
                let mut first = 0;
                state.each_event_of(id, from + 1, |found| {
                    Ok(std::mem::replace(&mut first, found) != 0)
                })?;
                if first == position {
                    rows.extend(compare(id)?);
                }
            }
            if !page.offer(&position.to_be_bytes(), rows) {
                break;
            }
        }
        Ok(page)
    }
}

impl Query for ListImports {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<ImportRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let mut batches = context.state.values(BATCHES.key())?;
        batches.sort_by_key(|batch| batch.first);
        context.list(batches.into_iter().map(|batch| ImportRow {
            batch: batch.id,
            recorded_at: batch.recorded_at,
            actor: batch.actor,
            files: batch.files.into_iter().map(|file| file.name).collect(),
            created: batch.created,
            updated: batch.updated,
            reverted: batch.reverted,
            position: batch.first,
        }))
    }
}
