//! Which events a reader of the log asks for.

use jiff::tz::TimeZone;
use shiqu_domain::{Change, Event, Lang, Lookup, ObjectId, Result, fold, form, number, vocabulary};

use crate::State;
use crate::history::REVERT_PREFIX;
use crate::queries::given;

form! {
    /// The events of an import include those of its revert.
    ListHistory "Show the log of events", "查看事件日志" {
        may number: Text => "Only this object", "仅此藏品";
        may actor: Text => "Only this user", "仅此用户";
        may kind: Text =>
            "Only this type of event, or types that contain this word",
            "仅此事件类型，或类型名含此词者";
        may batch: Text => "Only this import", "仅此导入批次";
        may from: Text => "From this position, time or date", "自此序号、时间或日期起";
        may to: Text => "Up to this position, time or date", "至此序号、时间或日期止";
        may back_dated: Flag =>
            "Only entries dated before the day they were recorded", "仅列出补记的条目";
        may newest_first: Flag => "Newest first", "从最新开始";
    }
}

/// Whether the thing happened before the day, in `zone`, on which it was recorded (补记).
pub fn is_back_dated(event: &Event, zone: &TimeZone) -> bool {
    event.on.is_some_and(|on| on < event.recorded_at.day(zone))
}

/// The part of a [`ListHistory`] that one event can be held against: all but its period and order.
pub struct Filter {
    /// The one object in whose history an event must stand, if there is one.
    pub object: Option<ObjectId>,
    /// The records that were merged into it, whose history is its own.
    pub merged: Vec<ObjectId>,
    /// Folded; empty is anybody.
    actor: String,
    kinds: Vec<&'static str>,
    /// Folded; empty is any event, whether or not an import brought it.
    pub(super) batch: String,
    back_dated: bool,
}

impl Filter {
    /// It fails if the query's `kind` names no kind of event, or its `number` no object.
    pub fn new(query: &ListHistory, state: &State<'_>) -> Result<Self> {
        let object = object_named(state, &query.number)?;
        Ok(Self {
            kinds: kinds_named(&query.kind)?,
            object,
            merged: object
                .map(|id| state.object(id))
                .transpose()?
                .map(|object| object.merged)
                .unwrap_or_default(),
            actor: number::key(&query.actor),
            batch: number::key(&query.batch),
            back_dated: query.back_dated,
        })
    }

    /// Whether the event, as it was stored, meets every condition. A kind that was asked for also
    /// finds the kinds that have replaced it.
    pub fn accepts(&self, event: &Event, zone: &TimeZone) -> bool {
        let change = &event.change;
        change.is_of_kind(|kind| self.kinds.contains(&kind))
            && (self.actor.is_empty() || number::key(&event.actor) == self.actor)
            && (self.batch.is_empty() || self.is_of_batch(event))
            && (!self.back_dated || is_back_dated(event, zone))
            && self.object.is_none_or(|object| {
                change
                    .objects()
                    .iter()
                    .any(|id| *id == object || self.merged.contains(id))
            })
    }

    fn is_of_batch(&self, event: &Event) -> bool {
        event.batch == self.batch || event.batch.strip_prefix(REVERT_PREFIX) == Some(&self.batch)
    }
}

/// The kinds whose code or Chinese label is `text` or, failing that, contains it. Blank is all.
fn kinds_named(text: &str) -> Result<Vec<&'static str>> {
    let word = fold::key(text);
    let mut kinds = kinds_with_name(|name| name == word);
    if kinds.is_empty() {
        kinds = kinds_with_name(|name| name.contains(&word));
    }
    if kinds.is_empty() {
        return Err(vocabulary::not_a_choice("kind", text, Change::KINDS));
    }
    Ok(kinds)
}

fn kinds_with_name(matches: impl Fn(&str) -> bool) -> Vec<&'static str> {
    let mut kinds = Vec::new();
    for kind in Change::KINDS {
        if matches(&fold::key(kind.code)) || matches(&fold::key(kind.label.get(Lang::Zh))) {
            kinds.push(kind.code);
        }
    }
    kinds
}

/// The object with this number, unless the number is blank. The history of an object whose import
/// was reverted can still be read, so that one is found too.
pub(super) fn object_named(state: &State<'_>, number: &str) -> Result<Option<ObjectId>> {
    let Some(number) = given(number) else {
        return Ok(None);
    };
    match state.object_id(number)? {
        Some(id) => Ok(Some(id)),
        // This gives the usual refusal of an unknown number.
        None => Ok(Some(state.numbered(number)?.id)),
    }
}
