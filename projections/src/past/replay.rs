//! Replays one object's past in memory, without the rest of the log.

use std::collections::{BTreeMap, BTreeSet};

use shiqu_domain::catalogue::relations;
use shiqu_domain::event::Subject;
use shiqu_domain::{Change, Event, Lookup, Object, ObjectId, Position, Result};

use crate::history::of_subject;
use crate::{Log, State};

impl State<'_> {
    /// A register in memory that is right, at `position`, about this one object. It replays only
    /// the object's own history and that of its loans, exhibitions, set, parts and relations.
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
        let mut objects = self.kin_of(&object, &alone)?;
        if objects.is_empty() {
            return Ok(alone);
        }
        objects.push(id);
        self.replay(log, &objects, position)
    }

    /// The set and parts that the object has in `past`, and whatever may have been related to it.
    fn kin_of(&self, object: &Object, past: &State<'_>) -> Result<Vec<ObjectId>> {
        let profile = past.profile(&object.profile)?;
        let fields = past.fields(object.id)?;
        let mut kin = self.mentioning(&relations::anchors(object, &fields))?;
        for stated in relations::stated(&profile, object, &fields) {
            for anchor in &stated.anchors {
                kin.extend(self.anchored(anchor)?);
            }
        }
        kin.extend(object.set);
        kin.extend(&object.parts);
        Ok(kin)
    }

    /// Applies the events of the objects, of their subjects and of the settings, up to `until`.
    fn replay(
        &self,
        log: &dyn Log,
        objects: &[ObjectId],
        until: Position,
    ) -> Result<State<'static>> {
        let mut own_events = BTreeMap::new();
        for object in objects {
            for position in self.events_of(*object)? {
                if position <= until {
                    own_events.insert(position, lifted(log.event(position)?));
                }
            }
        }

        let mut positions = BTreeSet::from_iter(own_events.keys().copied());
        let subjects = own_events
            .values()
            .filter_map(|event| subject_needed_by(&event.change));
        let mut seen = BTreeSet::new();
        for key in subjects.chain([Subject::Settings]).map(of_subject) {
            if seen.insert(key.bytes.clone()) {
                positions.extend(self.ids(key)?);
            }
        }

        let mut past = State::empty();
        past.partial = true;
        for position in positions.range(..=until) {
            match own_events.get(position) {
                Some(event) => past.apply(event)?,
                None => past.apply(&log.event(*position)?)?,
            }
        }
        past.totals.position = until;
        Ok(past)
    }
}

/// As [`Event::lifted`], without a copy.
fn lifted(mut event: Event) -> Event {
    if let Some(change) = event.change.lifted() {
        event.change = change;
    }
    event
}

/// The loan or exhibition without whose events this change cannot be folded or shown.
fn subject_needed_by(change: &Change) -> Option<Subject<'_>> {
    match change {
        Change::ObjectExhibited { showing, .. } => Some(Subject::Exhibition(&showing.id)),
        _ => change.subject(),
    }
}
