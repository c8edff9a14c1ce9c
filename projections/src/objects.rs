//! The current record of each object, and the ways to find it.

use shiqu_domain::catalogue::{self, LOCATION, Standing, relations};
use shiqu_domain::custody::deaccession::Proposal;
use shiqu_domain::event::Origin;
use shiqu_domain::profile::{self, NUMBER};
use shiqu_domain::{Change, Event, Field, Lookup, Object, ObjectId, Result, number};

use crate::table::{Key, Table, last_id};
use crate::{State, custody, entries, worklist};

pub(crate) const OBJECTS: Table<Object> = Table::new(b'O');
pub(crate) const FIELDS: Table<Vec<Field>> = Table::new(b'F');
/// Every number that an object has or had.
pub(crate) const NUMBERS: Table<ObjectId> = Table::new(b'N');
/// The accessioned objects in natural order: number, object.
pub(crate) const ORDER: Table<()> = Table::new(b'n');
/// File, row → the object that the register numbered for it.
const NUMBERED_ROWS: Table<ObjectId> = Table::new(b'R');
/// Prefix → the highest serial number after it.
pub(crate) const SERIALS: Table<u64> = Table::new(b'S');
/// Anchor, object that offered it. Never pruned, so that the past can be read; a reader checks each.
const ANCHORS: Table<()> = Table::new(b'A');
/// Anchor, object that named it in a relation. Never pruned either.
const MENTIONS: Table<()> = Table::new(b'a');

pub(crate) fn numbered_row(origin: &Origin) -> Key<ObjectId> {
    NUMBERED_ROWS.key().bytes(&origin.file.0).id(origin.row)
}

/// Whether it stands in lists, search and exports.
pub(crate) fn is_listed(object: &Object) -> bool {
    matches!(object.standing, Standing::Held | Standing::Deaccessioned)
}

fn index(object: &Object) -> Vec<Key<()>> {
    let (mut keys, order) = (Vec::new(), number::sort_key(&object.number));
    keys.extend(is_listed(object).then(|| ORDER.key().bytes(&order).id(object.id)));
    worklist::index(object, &order, &mut keys);
    custody::add_index_keys(object, &order, &mut keys);
    keys
}

impl State<'_> {
    pub(crate) fn save_object(
        &mut self,
        old: Option<&Object>,
        new: &Object,
        event: &Event,
    ) -> Result<()> {
        let searched = |object: &Object| {
            (
                object.version,
                object.standing,
                object.condition.priority(),
                object.place.as_ref().map(|at| at.position),
            )
        };
        let provenance = matches!(
            event.change,
            Change::ProvenanceAdded { .. } | Change::EntryVoided { .. }
        );
        if provenance || old.map(searched) != Some(searched(new)) {
            self.stale.insert(new.id);
        }
        self.totals.objects =
            self.totals.objects + u64::from(is_listed(new)) - u64::from(old.is_some_and(is_listed));
        worklist::count(self, old, new, event)?;
        self.reindex(old.map(index).unwrap_or_default(), index(new));
        self.put(OBJECTS.key().id(new.id), new);
        Ok(())
    }

    fn name_object(&mut self, object: &Object) -> Result<()> {
        self.put(NUMBERS.key().name(&object.number), &object.id);
        if let Some((prefix, serial)) = number::serial(&number::key(&object.number))
            && self
                .get(SERIALS.key().text(prefix))?
                .is_none_or(|highest| highest < serial)
        {
            self.put(SERIALS.key().text(prefix), &serial);
        }
        Ok(())
    }

    fn write_record(&mut self, object: &mut Object, fields: &[Field], event: &Event) -> Result<()> {
        let profile = self.profile(&object.profile)?;
        object.describe(&profile, fields);
        object.version = event.position;
        for anchor in relations::anchors(object, fields)
            .iter()
            .filter(|anchor| relations::anchor_number(anchor).is_none())
        {
            self.put(ANCHORS.key().text(anchor).id(object.id), &());
        }
        for anchor in relations::stated(&profile, object, fields)
            .iter()
            .flat_map(|stated| &stated.anchors)
        {
            self.put(MENTIONS.key().text(anchor).id(object.id), &());
        }
        self.put_as(FIELDS.key().id(object.id), fields);
        Ok(())
    }

    /// The objects that have ever offered this anchor.
    pub(crate) fn anchored(&self, anchor: &str) -> Result<Vec<ObjectId>> {
        match relations::anchor_number(anchor) {
            Some(number) => Ok(self.object_id(number)?.into_iter().collect()),
            None => self.ids(ANCHORS.key().text(anchor)),
        }
    }

    /// The objects that have ever named one of these anchors.
    pub(crate) fn mentioning(&self, anchors: &[String]) -> Result<Vec<ObjectId>> {
        let mut ids = Vec::new();
        for anchor in anchors {
            ids.extend(self.ids(MENTIONS.key().text(anchor))?);
        }
        ids.sort_unstable();
        ids.dedup();
        Ok(ids)
    }

    /// Visits the accessioned objects in the natural order of their numbers.
    pub fn each_object(&self, mut visit: impl FnMut(Object) -> Result<()>) -> Result<()> {
        self.scan(ORDER.key(), &[], |key, ()| {
            visit(self.object(last_id(key))?).map(|()| true)
        })
    }
}

/// The object that this event brings into being, with its fields.
fn created(change: &Change) -> Option<(Object, std::borrow::Cow<'_, [Field]>)> {
    use std::borrow::Cow::{Borrowed, Owned};
    match change {
        Change::ObjectAccessioned {
            object,
            number,
            profile,
            fields,
            origin,
            set,
        } => {
            let mut object = Object::new(*object, number, profile);
            (object.origin, object.set) = (origin.clone(), *set);
            Some((object, Borrowed(fields)))
        }
        Change::ObjectBorrowed {
            object,
            number,
            title,
            owner,
        } => {
            let mut object = Object::new(*object, number, profile::DEFAULT);
            (object.standing, object.owner) = (Standing::Borrowed, owner.clone());
            Some((object, Owned(vec![Field::new("title", title)])))
        }
        _ => None,
    }
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    let mut touched = event.change.objects();
    if let Some((mut object, fields)) = created(&event.change) {
        state.name_object(&object)?;
        state.write_record(&mut object, &fields, event)?;
        object
            .origin
            .iter()
            .filter(|origin| origin.numbered)
            .for_each(|origin| state.put(numbered_row(origin), &object.id));
        state.save_object(None, &object, event)?;
        touched.retain(|id| *id != object.id);
    }
    for id in touched {
        // A replay of one object's past does not know the others in its loans.
        let Some(old) = state
            .find_object(id)?
            .map(Ok)
            .or_else(|| (!state.partial).then(|| state.object(id)))
            .transpose()?
        else {
            continue;
        };
        let mut object = old.clone();
        object.changed = event.position;
        evolve(state, event, &mut object)?;
        entries::fold(state, event, &mut object)?;
        state.save_object(Some(&old), &object, event)?;
    }
    Ok(())
}

fn evolve(state: &mut State<'_>, event: &Event, object: &mut Object) -> Result<()> {
    use Change::*;
    match &event.change {
        ObjectAccessioned { object: part, .. } => object.parts.push(*part),
        ObjectAmended {
            terms,
            fields,
            origin,
            ..
        } => {
            let mut record = state.fields(object.id)?;
            state.remember_with_origin(
                event,
                record
                    .iter()
                    .filter(|field| terms.contains(&field.term))
                    .cloned()
                    .collect(),
                object.origin.clone(),
            );
            if origin.is_some() {
                relations::keep_id(object, &record);
            }
            catalogue::amend(
                &*state.profile(&object.profile)?,
                &mut record,
                terms,
                fields,
            );
            // The revert of an import gives back whatever origin there was before it, or none.
            if origin.is_some() || !event.batch.is_empty() {
                object.origin.clone_from(origin);
            }
            state.write_record(object, &record, event)?;
        }
        ObjectRenumbered { number, .. } => {
            state.remember(event, vec![Field::new(NUMBER, &object.number)]);
            object
                .former_numbers
                .push(std::mem::replace(&mut object.number, number.clone()));
            object
                .former_numbers
                .retain(|former| number::key(former) != number::key(number));
            object.version = event.position;
            state.name_object(object)?;
        }
        ObjectWithdrawn { .. } => object.standing = Standing::Withdrawn,
        ObjectReinstated {
            number,
            profile,
            fields,
            origin,
            ..
        } => {
            (
                object.standing,
                object.number,
                object.profile,
                object.origin,
            ) = (
                Standing::Held,
                number.clone(),
                profile.clone(),
                origin.clone(),
            );
            state.write_record(object, fields, event)?;
        }
        ObjectMoved { .. } if object.place.is_some() => {
            state.remember(event, vec![Field::new(LOCATION, object.place_text())])
        }
        ConditionAssessed { .. } if object.condition.assessed.is_some() => {
            let priority = object
                .condition
                .priority()
                .map_or("", |priority| priority.code());
            let before = vec![
                Field::new("priority", priority),
                Field::new("levelOfCompleteness", object.condition.completeness_text()),
            ];
            state.remember(event, before);
        }
        DeaccessionProposed {
            disposal, grounds, ..
        } => {
            object.deaccession = Some(Proposal {
                disposal: *disposal,
                grounds: grounds.clone(),
                by: event.actor.clone(),
            });
        }
        DeaccessionApproved { .. } => {
            (object.standing, object.deaccession) = (Standing::Deaccessioned, None)
        }
        DeaccessionDeclined { .. } => object.deaccession = None,
        _ => {}
    }
    Ok(())
}
