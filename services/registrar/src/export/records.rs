//! The records of one export, as its reader may see them.

use std::cell::Cell;
use std::io::Write;

use shiqu_domain::catalogue::LOCATION;
use shiqu_domain::catalogue::relations::Stated;
use shiqu_domain::{Day, Lookup, Object, ObjectId, Result};
use shiqu_exchange::read::Stamp;
use shiqu_exchange::write::{Holder, Item, Source};
use shiqu_projections::State;
use shiqu_projections::public::PublicObject;
use shiqu_projections::queries::Context;

/// What the writers of files read from.
pub(crate) struct Records<'a> {
    state: &'a State<'a>,
    /// False for a viewer, who gets only what [`shiqu_projections::public`] lets through.
    privileged: bool,
    /// The day for which a record tells its whereabouts.
    today: Day,
    /// Absent for all of them.
    chosen: Option<Vec<ObjectId>>,
    /// A writer was given a storage place, and no holder to put in its stead.
    gave_place: Cell<bool>,
    /// The origin of the register, if the rows of a table are to carry it.
    origin: Option<String>,
}

impl<'a> Records<'a> {
    /// The chosen records, or all, as the caller behind `context` may see them.
    pub fn seen_in(context: &Context<'a>, chosen: Option<Vec<ObjectId>>) -> Self {
        Self {
            state: context.state,
            privileged: context.privileged,
            today: context.today,
            chosen,
            gave_place: Cell::new(false),
            origin: None,
        }
    }

    /// The chosen records, or all, with nothing withheld.
    pub fn in_full(state: &'a State<'a>, chosen: Option<Vec<ObjectId>>, today: Day) -> Self {
        Self {
            state,
            privileged: true,
            today,
            chosen,
            gave_place: Cell::new(false),
            origin: None,
        }
    }

    /// The same, but each row of a table says where it came from.
    pub fn stamped(self) -> Result<Self> {
        let origin = Some(self.state.collection()?.origin);
        Ok(Self { origin, ..self })
    }

    /// Writes each record as `object show --json` gives it, a line each.
    pub fn write_json_lines(&self, out: &mut dyn Write) -> Result<()> {
        self.each_object(|object| {
            let record = self.state.record_on(&object, self.privileged, self.today)?;
            serde_json::to_writer(&mut *out, &record).map_err(std::io::Error::from)?;
            Ok(writeln!(out)?)
        })
    }

    /// Whether a standard's file that was written from these may name a store or a shelf.
    pub fn gave_storage_places(&self) -> bool {
        self.gave_place.get()
    }

    fn each_object(&self, mut visit: impl FnMut(Object) -> Result<()>) -> Result<()> {
        let Some(chosen) = &self.chosen else {
            return self.state.each_object(visit);
        };
        for id in chosen {
            if let Some(object) = self.state.find_object(*id)? {
                visit(object)?;
            }
        }
        Ok(())
    }

    fn item(&self, object: Object) -> Result<Item> {
        let exported = self.state.exported(object, self.privileged)?;
        Ok(Item {
            object: exported.object,
            profile: exported.profile,
            fields: exported.fields,
        })
    }
}

impl Source for Records<'_> {
    fn each(&self, visit: &mut dyn FnMut(Item) -> Result<()>) -> Result<()> {
        self.each_object(|object| visit(self.item(object)?))
    }

    fn related(&self, stated: &Stated) -> Result<Option<ObjectId>> {
        let is_seen = |object: &Object| self.privileged || PublicObject::is_known(object);
        Ok(self
            .state
            .related(stated)?
            .filter(is_seen)
            .map(|object| object.id))
    }

    fn reciprocals(&self, item: &Item) -> Result<Vec<(String, ObjectId, String)>> {
        let mut reciprocals = Vec::new();
        for relation in self
            .state
            .relations_for(&item.object, &item.fields, self.privileged)?
        {
            if relation.derived {
                let other = self.state.numbered(&relation.number.unwrap_or_default())?;
                reciprocals.push((relation.kind, other.id, relation.title));
            }
        }
        Ok(reciprocals)
    }

    fn set_number(&self, item: &Item) -> Result<Option<String>> {
        let number = |set| Ok(self.state.object(set)?.number);
        item.object.set.map(number).transpose()
    }

    fn stamp(&self, item: &Item) -> Option<Stamp> {
        Some(Stamp {
            origin: self.origin.clone()?,
            position: self.state.position(),
            object: item.object.id,
            is_public: !self.privileged,
        })
    }

    fn holder(&self, item: &Item) -> Result<Option<Holder>> {
        let museum = self.state.museum()?;
        if museum.name.is_empty() {
            if item.fields.iter().any(|field| field.term == LOCATION) {
                self.gave_place.set(true);
            }
            return Ok(None);
        }
        // A viewer's item has no place, and the institution is public though the place is not.
        let object = self.state.object(item.object.id)?;
        Ok(Some(Holder {
            name: museum.holder_of(&object).unwrap_or_default().to_owned(),
            has_place: object.place.is_some(),
        }))
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::{Change, Field};

    use super::*;
    use crate::audit::samples::event;

    /// A register with one vase, which stands in a strongroom.
    fn register() -> State<'static> {
        let accessioned = Change::ObjectAccessioned {
            object: 1,
            number: "瓷1".into(),
            profile: "relic".into(),
            fields: vec![Field::new("title", "梅瓶")],
            origin: None,
            set: None,
        };
        let moved = Change::ObjectMoved {
            object: 1,
            place: "珍品库".into(),
            handler: String::new(),
        };
        let mut state = State::empty();
        state.apply(&event(1, accessioned)).unwrap();
        state.apply(&event(2, moved)).unwrap();
        state
    }

    /// The JSON line, and everything that the writers of the other formats are given.
    fn both_outputs(records: &Records<'_>) -> [String; 2] {
        let mut line = Vec::new();
        records.write_json_lines(&mut line).unwrap();
        let mut given = String::new();
        let mut note = |item: Item| {
            given = format!("{:?} {:?}", item.object, item.fields);
            Ok(())
        };
        records.each(&mut note).unwrap();
        [String::from_utf8(line).unwrap(), given]
    }

    #[test]
    fn a_viewers_export_names_the_object_and_not_its_place() {
        let state = register();
        let for_staff = Records::in_full(&state, None, Day::MAX);
        let for_viewer = Records {
            privileged: false,
            ..Records::in_full(&state, None, Day::MAX)
        };

        for output in both_outputs(&for_staff) {
            assert!(output.contains("珍品库"), "{output}");
        }
        for output in both_outputs(&for_viewer) {
            assert!(output.contains("梅瓶"), "{output}");
            assert!(!output.contains("珍品库"), "{output}");
        }
    }
}
