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
        let mut objects = Vec::new();
        for one in self.object(id)?.merged.into_iter().chain([id]) {
            if let Some(object) = alone.find_object(one)? {
                objects.extend(self.kin_of(&object, &alone)?);
            }
        }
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
            // A record that was merged needs the one that it went into.
            let mut survivor = *object;
            while let Some(next) = self.object(survivor)?.merged_into {
                survivor = next;
            }
            for position in self.whole_history_of(survivor)? {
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
        Change::ObjectExhibited { showing, .. } | Change::ShowingReplaced { showing, .. } => {
            Some(Subject::Exhibition(&showing.id))
        }
        _ => change.subject(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::testing::Scene;

    #[test]
    fn a_replay_of_one_object_gives_the_record_that_was_shown_at_each_position() {
        let mut scene = Scene::with_complete_objects("A B");
        let id = scene.object("A").id;
        let record_in =
            |state: &State<'_>| json!(state.record(&state.object(id).unwrap(), true).unwrap());
        let mut shown = Vec::new();
        for command in [
            "AccessionObject number=A-1 part_of=A title=盖 workType=铜器 currentLocation=库房",
            "AccessionObject number=C title=座 relatedWorkIdentifier=A",
            "RenumberObject number=A-1 to=A-甲",
            "RequestLoan id=L borrower=甲馆 borrower_kind=state from=2025-06-01 to=2025-07-01 \
                 numbers=A,B",
            "CreateExhibition id=E title=展 from=2025-02-01 to=2025-03-01 numbers=A,B",
            "AmendExhibition id=E title=特展",
            "CancelLoan id=L",
            "AmendObject number=C relatedWorkIdentifier=B",
        ] {
            let position = scene.given(command);
            shown.push((position, record_in(&scene.state())));
        }
        for (position, record) in shown {
            let past = scene.state().past_of(&scene.log, id, position).unwrap();
            assert_eq!(record_in(&past), record, "at {position}");
        }
    }

    #[test]
    fn before_its_first_event_there_is_no_object() {
        let scene = Scene::with_objects("A");
        let id = scene.object("A").id;
        let past = scene.state().past_of(&scene.log, id, id - 1).unwrap();
        assert_eq!(past.find_object(id), Ok(None));
    }
}
