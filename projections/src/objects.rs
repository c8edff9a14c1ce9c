//! The current record of each object, and the ways to find it.

use std::borrow::Cow;
use std::collections::BTreeMap;

use shiqu_domain::catalogue::{self, LOCATION, Standing, relations};
use shiqu_domain::condition::Priority;
use shiqu_domain::entry::Entry;
use shiqu_domain::event::Origin;
use shiqu_domain::profile::{self, NUMBER};
use shiqu_domain::{Change, Event, Field, Lookup, Object, ObjectId, Result, number};

use crate::table::{Key, Table, last_id};
use crate::{State, custody, entries, places, worklist};

/// Object → what the rules and the lists need of it.
pub(crate) const OBJECTS: Table<Object> = Table::new(b'O');
/// Object → the fields of its record, without the typed elements, which are entries.
pub(crate) const FIELDS: Table<Vec<Field>> = Table::new(b'F');
/// Number → the object that has or had it.
pub(crate) const NUMBERS: Table<ObjectId> = Table::new(b'N');
/// Likeness of a number that is not its own likeness → the last object that got such a number.
pub(crate) const LIKENESSES: Table<ObjectId> = Table::new(b'k');
/// Number in natural order, object. It has the listed objects.
pub(crate) const ORDER: Table<()> = Table::new(b'n');
/// As [`ORDER`], for the objects that were ever valued.
pub(crate) const VALUED: Table<()> = Table::new(b'Y');
/// The objects whose merge into another awaits approval.
pub(crate) const MERGING: Table<()> = Table::new(b'g');
/// File, row → the object that the register numbered for it.
const NUMBERED_ROWS: Table<ObjectId> = Table::new(b'R');
/// Prefix → the highest serial number after it.
pub(crate) const SERIALS: Table<u64> = Table::new(b'S');
/// Anchor, object that offered it. It is never pruned, so that the past can be read; a reader
/// checks each.
const ANCHORS: Table<()> = Table::new(b'A');
/// Anchor, object that named it in a relation. It is never pruned either.
const MENTIONS: Table<()> = Table::new(b'a');

/// The term of 保护优先等级.
pub(crate) const PRIORITY: &str = "priority";
/// The term of 完残程度.
pub(crate) const COMPLETENESS: &str = "levelOfCompleteness";

pub(crate) fn numbered_row(origin: &Origin) -> Key<ObjectId> {
    NUMBERED_ROWS.key().bytes(&origin.file.0).id(origin.row)
}

/// Whether it stands in lists, search and exports.
pub(crate) fn is_listed(object: &Object) -> bool {
    Standing::LISTED.contains(&object.standing)
}

/// Whether a search can find it, if need be by its standing.
pub(crate) fn is_indexed(object: &Object) -> bool {
    !matches!(object.standing, Standing::Withdrawn | Standing::Merged)
}

/// A condition as fields, for showing what an assessment changed.
pub(crate) fn condition_as_fields(priority: Option<Priority>, completeness: &str) -> Vec<Field> {
    vec![
        Field::new(PRIORITY, priority.map_or("", Priority::code)),
        Field::new(COMPLETENESS, completeness),
    ]
}

/// Every key of an index that the object should have. With `is_as_placed`, it leaves out those that
/// only its number, its standing and its place decide.
fn index_keys(object: &Object, is_as_placed: bool) -> Vec<Key<()>> {
    let order = number::sort_key(&object.number);
    let mut keys = Vec::new();
    if !is_as_placed {
        keys.extend(is_listed(object).then(|| ORDER.key().bytes(&order).id(object.id)));
        keys.extend(custody::contents_key(object, &order));
    }
    if object.merge.is_some() {
        keys.push(MERGING.key().id(object.id));
    }
    if object.has_valuations {
        keys.push(VALUED.key().bytes(&order).id(object.id));
    }
    worklist::add_index_keys(object, &order, &mut keys);
    custody::add_index_keys(object, &order, &mut keys);
    keys
}

/// Whether the event may have changed what the search index holds about the object.
fn changes_search(old: &Object, new: &Object, event: &Event) -> bool {
    let last_move = |object: &Object| object.place.as_ref().map(|place| place.position);
    let changes_searched_entry = match &event.change {
        Change::ConditionAssessed { assessment, .. } => {
            !assessment.note.is_empty() || !assessment.damage.is_empty()
        }
        Change::LoanDispatched { condition, .. } | Change::LoanReturned { condition, .. } => {
            !condition.is_empty()
        }
        Change::ReportFiled { .. }
        | Change::ConditionNoted { .. }
        | Change::ReturnVoided { .. }
        | Change::LoanCancelled { .. }
        | Change::StocktakeApplied { .. }
        | Change::ProvenanceAdded { .. }
        | Change::ProvenanceReplaced { .. }
        | Change::ObjectExhibited { .. }
        | Change::ObjectTakenOffShow { .. }
        | Change::ShowingReplaced { .. }
        | Change::EntryVoided { .. } => true,
        _ => false,
    };
    changes_searched_entry
        || old.version != new.version
        || old.standing != new.standing
        || old.condition.priority() != new.condition.priority()
        || last_move(old) != last_move(new)
}

impl State<'_> {
    /// Stores an object as `event` leaves it, and brings the indexes and totals into line.
    pub(crate) fn save_object(
        &mut self,
        old: Option<&Object>,
        new: &Object,
        event: &Event,
    ) -> Result<()> {
        if old.is_none_or(|old| changes_search(old, new, event)) {
            self.stale.insert(new.id);
        }
        if is_listed(new) {
            self.totals.objects += 1;
        }
        if old.is_some_and(is_listed) {
            self.totals.objects = self.one_less(self.totals.objects)?;
        }
        worklist::count(self, old, new, event)?;
        let is_as_placed = old.is_some_and(|old| {
            (&old.number, old.standing, old.place_text())
                == (&new.number, new.standing, new.place_text())
        });
        let keys_of = |object| index_keys(object, is_as_placed);
        self.reindex(new.id, old.map(keys_of).unwrap_or_default(), keys_of(new));
        self.put(OBJECTS.key().id(new.id), new);
        Ok(())
    }

    /// Makes the object's present number lead to it, and counts that number's serial.
    fn claim_number(&mut self, object: &Object) -> Result<()> {
        self.put(NUMBERS.key().name(&object.number), &object.id);
        let folded = number::key(&object.number);
        let likeness = number::likeness(&folded);
        if likeness != folded {
            self.put(LIKENESSES.key().text(&likeness), &object.id);
        }
        let Some((prefix, serial)) = number::serial(&folded) else {
            return Ok(());
        };
        let highest = self.get(SERIALS.key().text(prefix))?;
        if highest.is_none_or(|highest| highest < serial) {
            self.put(SERIALS.key().text(prefix), &serial);
        }
        Ok(())
    }

    /// Stores the fields of a record with their anchors, and has the object take them in.
    fn write_record(&mut self, object: &mut Object, fields: &[Field], event: &Event) -> Result<()> {
        let profile = self.profile(&object.profile)?;
        object.describe(&profile, fields);
        object.version = event.position;
        for anchor in relations::anchors(object, fields) {
            // A number is found through `NUMBERS`.
            if relations::anchor_number(&anchor).is_none() {
                self.put(ANCHORS.key().text(&anchor).id(object.id), &());
            }
        }
        for stated in relations::stated(&profile, object, fields) {
            for anchor in &stated.anchors {
                self.put(MENTIONS.key().text(anchor).id(object.id), &());
            }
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

    /// Visits the accessioned objects, the deaccessioned among them, in the natural order of their
    /// numbers. It stops at the first error.
    pub fn each_object(&self, mut visit: impl FnMut(Object) -> Result<()>) -> Result<()> {
        self.scan(ORDER.key(), &[], |key, ()| {
            visit(self.object(last_id(key))?)?;
            Ok(true)
        })
    }
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    let created = create(state, event)?;
    let mut made: BTreeMap<ObjectId, Vec<Entry>> = BTreeMap::new();
    for (id, entry) in Entry::made_by(event) {
        made.entry(id).or_default().push(entry);
    }
    for id in event.change.objects() {
        if Some(id) != created {
            update(state, event, id, made.remove(&id).unwrap_or_default())?;
        }
    }
    Ok(())
}

/// Stores the object that this event brings into being, if it brings one, and gives its id.
fn create(state: &mut State<'_>, event: &Event) -> Result<Option<ObjectId>> {
    let (mut object, fields) = match &event.change {
        Change::ObjectAccessioned {
            object,
            number,
            profile,
            fields,
            origin,
            set,
        } => {
            let mut object = Object::new(*object, number, profile);
            object.origin = origin.clone();
            object.set = *set;
            (object, Cow::Borrowed(fields))
        }
        Change::ObjectBorrowed {
            object,
            number,
            title,
            owner,
        }
        | Change::ObjectDeposited {
            object,
            number,
            title,
            owner,
        } => {
            let mut object = Object::new(*object, number, profile::DEFAULT);
            object.standing = Standing::Borrowed;
            object.owner = owner.clone();
            (object, Cow::Owned(vec![Field::new("title", title)]))
        }
        _ => return Ok(None),
    };
    object.evolve(event);
    state.claim_number(&object)?;
    state.write_record(&mut object, &fields, event)?;
    if let Some(origin) = &object.origin
        && origin.numbered
    {
        state.put(numbered_row(origin), &object.id);
    }
    state.save_object(None, &object, event)?;
    Ok(Some(object.id))
}

/// Folds the event into one of the objects that it names.
fn update(state: &mut State<'_>, event: &Event, id: ObjectId, made: Vec<Entry>) -> Result<()> {
    // A replay of one object's past does not know the others in its loans.
    if state.partial && state.find_object(id)?.is_none() {
        return Ok(());
    }
    let old = state.object(id)?;
    let mut object = old.clone();
    object.evolve(event);
    fold_record(state, event, &mut object)?;
    entries::fold(state, event, &mut object, made)?;
    // A correction or a reversal may leave it at a place that has closed since.
    if object.is_in_care()
        && let Some(place) = &object.place
        && (!old.is_in_care() || event.corrects.is_some())
    {
        places::add(state, &place.value)?;
    }
    state.save_object(Some(&old), &object, event)
}

/// Changes the object's record and numbers, and remembers what the event replaces.
fn fold_record(state: &mut State<'_>, event: &Event, object: &mut Object) -> Result<()> {
    use Change::*;
    match &event.change {
        // The accession of a part names its set too, and this object is that set.
        ObjectAccessioned { object: part, .. } => object.parts.push(*part),
        ObjectAmended {
            terms,
            fields,
            origin,
            ..
        } => amend(state, event, object, terms, fields, origin)?,
        ObjectAcquired { number, .. } => {
            renumber(state, event, object, number)?;
            let record = state.fields(object.id)?;
            state.write_record(object, &record, event)?;
        }
        RecordsMerged {
            object: other,
            into,
        } if *into == object.id => absorb(state, event, object, *other)?,
        ObjectRenumbered { number, .. } => renumber(state, event, object, number)?,
        ObjectReinstated {
            number,
            profile,
            fields,
            origin,
            ..
        } => {
            object.standing = Standing::Held;
            object.number = number.clone();
            object.profile = profile.clone();
            object.origin = origin.clone();
            state.write_record(object, fields, event)?;
        }
        ObjectMoved { .. } if object.place.is_some() => {
            state.remember(event, vec![Field::new(LOCATION, object.place_text())]);
        }
        ConditionAssessed { .. } if object.condition.assessed.is_some() => {
            let condition = &object.condition;
            let before = condition_as_fields(condition.priority(), condition.completeness_text());
            state.remember(event, before);
        }
        _ => {}
    }
    Ok(())
}

/// Puts `fields` in the place of the record's fields with one of `terms`.
fn amend(
    state: &mut State<'_>,
    event: &Event,
    object: &mut Object,
    terms: &[String],
    fields: &[Field],
    origin: &Option<Origin>,
) -> Result<()> {
    let mut record = state.fields(object.id)?;
    let replaced = record.iter().filter(|field| terms.contains(&field.term));
    state.remember_with_origin(event, replaced.cloned().collect(), object.origin.clone());
    if origin.is_some() {
        relations::keep_id(object, &record);
    }
    let profile = state.profile(&object.profile)?;
    catalogue::amend(&profile, &mut record, terms, fields);
    // The revert of an import gives back whatever origin there was before it, or none.
    if origin.is_some() || !event.batch.is_empty() {
        object.origin.clone_from(origin);
    }
    state.write_record(object, &record, event)
}

/// Gives `object` the numbers and the entries of the record that is merged into it.
fn absorb(
    state: &mut State<'_>,
    event: &Event,
    object: &mut Object,
    other: ObjectId,
) -> Result<()> {
    let other = state.object(other)?;
    for number in other.former_numbers.iter().chain([&other.number]) {
        state.put(NUMBERS.key().name(number), &object.id);
        let likeness = number::likeness(number);
        if likeness != number::key(number) {
            state.put(LIKENESSES.key().text(&likeness), &object.id);
        }
    }
    if let Some(origin) = other.origin.as_ref().filter(|origin| origin.numbered) {
        state.put(numbered_row(origin), &object.id);
    }
    object.absorb(&other);
    object.version = event.position;
    entries::pass_on(state, other.id, object)
}

fn renumber(state: &mut State<'_>, event: &Event, object: &mut Object, new: &str) -> Result<()> {
    let old = std::mem::replace(&mut object.number, new.to_owned());
    state.remember(event, vec![Field::new(NUMBER, &old)]);
    object.former_numbers.push(old);
    // The object may be taking back a number that it once had.
    let new_key = number::key(new);
    object
        .former_numbers
        .retain(|former| number::key(former) != new_key);
    object.version = event.position;
    state.claim_number(object)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn every_number_that_an_object_had_leads_to_it() {
        let mut scene = Scene::with_objects("A");
        scene.given("RenumberObject number=A to=B\nRenumberObject number=B to=A");
        let object = scene.object("B");
        assert_eq!(object.number, "A");
        assert_eq!(object.former_numbers, ["B"]);
    }

    #[test]
    fn the_highest_serial_is_kept_for_each_prefix() {
        let scene = Scene::with_objects("画12 画3 铜1");
        assert_eq!(scene.state().highest_serial("画"), Ok(12));
        assert_eq!(scene.state().highest_serial("玉"), Ok(0));
    }

    #[test]
    fn the_deaccessioned_are_listed_and_the_withdrawn_and_the_borrowed_are_not() {
        let mut scene = Scene::with_objects("A10 A2 A3");
        scene.given(
            "ProposeDeaccession number=A10 disposal=destroyed grounds=损毁
             ApproveDeaccession number=A10 by=other
             ReceiveLoan id=L owner=乙馆 from=2025-01-01 to=2025-06-01 titles=卷",
        );
        let object = scene.object("A3").id;
        scene.record(Change::ObjectWithdrawn { object });

        let mut listed = Vec::new();
        let add = |object: Object| {
            listed.push(object.number);
            Ok(())
        };
        scene.state().each_object(add).unwrap();
        assert_eq!(listed, ["A2", "A10"]);
        assert_eq!(scene.state().totals().objects, 2);
    }
}
