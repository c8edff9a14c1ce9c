//! A register in memory. It folds events as the projections do, with the entities' own `evolve`
//! and `note`, and answers by searching where they keep an index.

use crate::state::place::{self, FormerPlace};
use crate::state::slip::{Series, Slip};
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::error::Result;
use crate::event::{Change, Event, Subject};
use crate::field::Field;
use crate::lookup::Lookup;
use crate::number;
use crate::record::order;
use crate::record::profile::Profile;
use crate::rules::moves::{is_within, lineage};
use crate::rules::scenario::dossier::Dossier;
use crate::state::access::{Token, User};
use crate::state::entry::{Body, Entry};
use crate::state::exhibition::{EndedShowing, Exhibition};
use crate::state::loan::Loan;
use crate::state::museum::Museum;
use crate::state::object::{Object, Standing};
use crate::state::policy::Policy;
use crate::state::stocktake::Stocktake;
use crate::stored::access::Role;
use crate::stored::entry::Kind;
use crate::stored::identity::{Digest, ObjectId, Position};
use crate::stored::import::Origin;
use crate::time::Day;

#[derive(Clone)]
struct Sighting {
    place: String,
    event: Position,
}

/// Every map with a text as its key is keyed by [`number::key`], but for the profiles.
#[derive(Clone, Default)]
pub(super) struct Memory {
    dossiers: BTreeMap<ObjectId, Dossier>,
    numbers: BTreeMap<String, ObjectId>,
    numbered_rows: HashMap<(Digest<16>, u64), ObjectId>,
    loans: BTreeMap<String, Loan>,
    slips: BTreeMap<(Series, String), Slip>,
    exhibitions: BTreeMap<String, Exhibition>,
    places: BTreeMap<String, String>,
    ended_showings: BTreeMap<String, Vec<EndedShowing>>,
    moves: BTreeMap<Position, String>,
    former_places: BTreeMap<String, FormerPlace>,
    stocktakes: BTreeMap<String, Stocktake>,
    sightings: BTreeMap<String, BTreeMap<ObjectId, Sighting>>,
    users: BTreeMap<String, User>,
    policy: Policy,
    museum: Museum,
    profiles: BTreeMap<String, String>,
}

fn named<'a, T>(map: &'a mut BTreeMap<String, T>, name: &str) -> &'a mut T {
    map.get_mut(&number::key(name))
        .expect("an event names only what exists")
}

impl Memory {
    pub fn add_user(&mut self, name: &str, role: Role) {
        self.users.insert(number::key(name), User::new(name, role));
    }

    /// Folds in the next event.
    pub fn apply(&mut self, event: &Event) {
        self.fold_settings(event);
        self.fold_places(event);
        self.fold_stocktakes(event);
        self.fold_exhibitions(event);
        self.fold_objects(event);
        self.fold_merge(event);
        self.fold_loans(event);
        self.fold_slips(event);
    }

    fn fold_settings(&mut self, event: &Event) {
        self.museum.evolve(&event.change);
        match &event.change {
            Change::PolicySet { settings } => self.policy.evolve(settings),
            Change::ProfileAdded { name, source } => {
                self.profiles.insert(name.clone(), source.clone());
            }
            Change::UserAdded { name, role } => self.add_user(name, *role),
            Change::RoleChanged { name, .. }
            | Change::UserDisabled { name }
            | Change::UserEnabled { name }
            | Change::SecondFactorSet { name }
            | Change::SecondFactorReset { name }
            | Change::TokenIssued { name, .. }
            | Change::TokensRevoked { name, .. } => named(&mut self.users, name).evolve(event),
            _ => {}
        }
    }

    fn fold_places(&mut self, event: &Event) {
        if event.change.is_of_a_move() {
            self.moves.insert(event.position, event.command_id.clone());
        }
        match &event.change {
            Change::PlaceAdded { place }
            | Change::ObjectMoved { place, .. }
            | Change::ObjectsCounted { place, .. } => self.add_place(place),
            Change::PlaceChanged { from, to, .. } => {
                for inner in self.close_place(from, Some(to)) {
                    self.add_place(&place::rebased(&inner, from, to));
                }
            }
            Change::PlaceRetired { place } => drop(self.close_place(place, None)),
            _ => {}
        }
    }

    fn add_place(&mut self, place: &str) {
        for level in lineage(place) {
            let key = number::key(level);
            self.former_places.remove(&key);
            self.places.entry(key).or_insert_with(|| level.to_owned());
        }
    }

    fn close_place(&mut self, place: &str, became: Option<&String>) -> Vec<String> {
        let closed = self.places_in(place).unwrap();
        self.places.retain(|_, known| !closed.contains(known));
        let former = FormerPlace {
            place: place.to_owned(),
            became: became.cloned(),
        };
        self.former_places.insert(number::key(place), former);
        closed
    }

    fn fold_stocktakes(&mut self, event: &Event) {
        let id = match &event.change {
            Change::StocktakeOpened { id, place } => {
                let stocktake = Stocktake::new(id, place, event.on);
                self.stocktakes.insert(number::key(id), stocktake);
                self.sightings.insert(number::key(id), BTreeMap::new());
                id
            }
            Change::ObjectsCounted { id, place, objects } => {
                let sightings = named(&mut self.sightings, id);
                sightings.retain(|_, sighting| Some(sighting.event) != event.corrects);
                for object in objects {
                    let sighting = Sighting {
                        place: place.clone(),
                        event: event.position,
                    };
                    sightings.insert(*object, sighting);
                }
                id
            }
            Change::StocktakeClosed { id, .. }
            | Change::StocktakeSigned { id }
            | Change::StocktakeCancelled { id } => id,
            _ => return,
        };
        named(&mut self.stocktakes, id).evolve(event);
    }

    fn fold_exhibitions(&mut self, event: &Event) {
        match &event.change {
            Change::ExhibitionCreated {
                id,
                details,
                history,
            } => {
                let exhibition = Exhibition {
                    id: id.clone(),
                    details: details.clone(),
                    history: *history,
                    cancelled: false,
                    cancelled_by: String::new(),
                };
                self.exhibitions.insert(number::key(id), exhibition);
            }
            Change::ExhibitionAmended { id, details } => {
                named(&mut self.exhibitions, id).details = details.clone();
            }
            Change::ExhibitionCancelled { id } => {
                let exhibition = named(&mut self.exhibitions, id);
                exhibition.cancelled = true;
                exhibition.cancelled_by.clone_from(&event.command_id);
            }
            Change::ExhibitionReinstated { id } => {
                named(&mut self.exhibitions, id).cancelled = false
            }
            Change::ObjectTakenOffShow { object, entry, .. } => {
                if let Body::Showing(showing) = self.dossiers[object].entries
                    [&(*entry, Kind::Showing)]
                    .body
                    .clone()
                {
                    let ended = EndedShowing {
                        object: *object,
                        entry: *entry,
                        showing,
                    };
                    self.ended_showings
                        .entry(event.command_id.clone())
                        .or_default()
                        .push(ended);
                }
            }
            _ => {}
        }
    }

    fn fold_objects(&mut self, event: &Event) {
        for id in event.change.objects() {
            let mut dossier = match self.dossiers.remove(&id) {
                Some(dossier) => dossier,
                None => Dossier::opened(&event.change),
            };
            dossier.object.evolve(event);
            self.fold_record(&mut dossier, event);
            dossier.add_entries(event);
            dossier.revise_entries(event);

            self.numbers.insert(number::key(&dossier.object.number), id);
            if let Some(origin) = &dossier.object.origin
                && origin.numbered
            {
                self.numbered_rows.insert((origin.file, origin.row), id);
            }
            self.dossiers.insert(id, dossier);
        }
    }

    /// Passes the entries and the numbers of one record to another.
    fn fold_merge(&mut self, event: &Event) {
        let Change::RecordsMerged { object, into } = event.change else {
            return;
        };
        let other = self.dossier_mut(object).clone();
        self.dossier_mut(object).entries.clear();
        self.numbers
            .values_mut()
            .filter(|id| **id == object)
            .for_each(|id| *id = into);
        let survivor = self.dossier_mut(into);
        survivor.object.absorb(&other.object);
        survivor.entries.extend(other.entries);
        survivor.note_again();
    }

    fn fold_record(&self, dossier: &mut Dossier, event: &Event) {
        let object = &mut dossier.object;
        match &event.change {
            Change::ObjectAccessioned { object: part, .. } if *part != object.id => {
                object.parts.push(*part);
                return;
            }
            Change::ObjectAccessioned {
                number,
                profile,
                fields,
                origin,
                ..
            }
            | Change::ObjectReinstated {
                number,
                profile,
                fields,
                origin,
                ..
            } => {
                object.standing = Standing::Held;
                object.number.clone_from(number);
                object.profile.clone_from(profile);
                object.origin.clone_from(origin);
                dossier.fields.clone_from(fields);
            }
            Change::ObjectBorrowed { title, .. } | Change::ObjectDeposited { title, .. } => {
                dossier.fields = vec![Field::new("title", title)];
            }
            Change::ObjectAmended {
                terms,
                fields,
                origin,
                ..
            } => {
                let profile = self.profile(&object.profile).unwrap();
                order::amend(&profile, &mut dossier.fields, terms, fields);
                if origin.is_some() {
                    object.origin.clone_from(origin);
                }
            }
            Change::ObjectRenumbered { number, .. } | Change::ObjectAcquired { number, .. } => {
                let former = std::mem::replace(&mut object.number, number.clone());
                object.former_numbers.push(former);
            }
            _ => return,
        }
        object.version = event.position;
        object.describe(&self.profile(&object.profile).unwrap(), &dossier.fields);
    }

    fn fold_loans(&mut self, event: &Event) {
        let Some(Subject::Loan(id)) = event.change.subject() else {
            return;
        };
        let mut loan = Loan::opened(event).unwrap_or_else(|| self.loan(id).unwrap());
        let objects_before = loan.objects();
        loan.evolve(event);
        for dropped in objects_before {
            if !loan.objects().contains(&dropped) {
                let entries = &mut self.dossier_mut(dropped).entries;
                entries.remove(&(loan.position, Kind::Booking));
            }
        }
        for item in &loan.items {
            if !event.change.objects().contains(&item.object) {
                continue;
            }
            let booking = loan.booking(item);
            let dossier = self.dossier_mut(item.object);
            dossier.object.follow_loan(&booking, event);
            let entry = Entry {
                position: loan.position,
                ..Entry::new(event, Body::Booking(booking))
            };
            dossier.put(entry);
        }
        self.loans.insert(number::key(id), loan);
    }

    fn fold_slips(&mut self, event: &Event) {
        let Some((series, id)) = Slip::named_by(&event.change) else {
            return;
        };
        let mut slip = Slip::opened(event).unwrap_or_else(|| self.slip(series, id).unwrap());
        slip.evolve(event);
        for (object, hold) in slip.holds_after(event) {
            self.dossier_mut(object).put(Entry {
                position: slip.position,
                ..Entry::new(event, Body::Hold(hold))
            });
        }
        self.slips.insert((series, number::key(id)), slip);
    }

    fn dossier_mut(&mut self, id: ObjectId) -> &mut Dossier {
        self.dossiers
            .get_mut(&id)
            .expect("an event names only what exists")
    }

    fn entries_where(&self, id: ObjectId, keep: impl Fn(&Entry) -> bool) -> Vec<Entry> {
        let entries = self.dossiers[&id].entries.values();
        entries.filter(|entry| keep(entry)).cloned().collect()
    }

    fn ids_where(&self, keep: impl Fn(&Dossier) -> bool) -> Vec<ObjectId> {
        let kept = self.dossiers.values().filter(|dossier| keep(dossier));
        kept.map(|dossier| dossier.object.id).collect()
    }
}

impl Lookup for Memory {
    fn find_object(&self, id: ObjectId) -> Result<Option<Object>> {
        Ok(self.dossiers.get(&id).map(|dossier| dossier.object.clone()))
    }

    fn object_id(&self, number: &str) -> Result<Option<ObjectId>> {
        Ok(self.numbers.get(&number::key(number)).copied())
    }

    fn numbered_row(&self, origin: &Origin) -> Result<Option<ObjectId>> {
        Ok(self.numbered_rows.get(&(origin.file, origin.row)).copied())
    }

    fn highest_serial(&self, prefix: &str) -> Result<u64> {
        let wanted = number::key(prefix);
        let serials = self.numbers.keys().filter_map(|key| number::serial(key));
        let after_prefix = serials.filter(|(prefix, _)| *prefix == wanted);
        Ok(after_prefix.map(|(_, serial)| serial).max().unwrap_or(0))
    }

    fn fields(&self, id: ObjectId) -> Result<Vec<Field>> {
        Ok(self.dossiers[&id].fields.clone())
    }

    fn entries(&self, id: ObjectId, kind: Kind) -> Result<Vec<Entry>> {
        Ok(self.entries_where(id, |entry| entry.kind() == kind))
    }

    fn entry(&self, id: ObjectId, kind: Kind, position: Position) -> Result<Option<Entry>> {
        let mut of_kind = self.entries(id, kind)?.into_iter();
        Ok(of_kind.find(|entry| entry.position == position))
    }

    fn booked_since(&self, id: ObjectId, day: Day) -> Result<Vec<Entry>> {
        let mut booked = self.entries_where(id, |entry| entry.booked_until() >= Some(day));
        booked.sort_by_key(Entry::booked_until);
        Ok(booked)
    }

    fn find_loan(&self, id: &str) -> Result<Option<Loan>> {
        Ok(self.loans.get(&number::key(id)).cloned())
    }

    fn find_exhibition(&self, id: &str) -> Result<Option<Exhibition>> {
        Ok(self.exhibitions.get(&number::key(id)).cloned())
    }

    fn exhibited(&self, id: &str) -> Result<Vec<ObjectId>> {
        let is_showing = |entry: &Entry| match &entry.body {
            Body::Showing(showing) => number::key(&showing.id) == number::key(id),
            _ => false,
        };
        Ok(self.ids_where(|dossier| dossier.entries.values().any(is_showing)))
    }

    fn find_place(&self, place: &str) -> Result<Option<String>> {
        Ok(self.places.get(&number::key(place)).cloned())
    }

    fn objects_in(&self, place: &str) -> Result<Vec<ObjectId>> {
        let is_wanted = |level: &str| number::key(level) == number::key(place);
        Ok(self.ids_where(|Dossier { object, .. }| {
            object.is_in_care() && lineage(object.place_text()).any(is_wanted)
        }))
    }

    fn find_stocktake(&self, id: &str) -> Result<Option<Stocktake>> {
        Ok(self.stocktakes.get(&number::key(id)).cloned())
    }

    fn counted(&self, id: &str) -> Result<Vec<(ObjectId, String, Position)>> {
        let sightings = self.sightings[&number::key(id)].iter();
        Ok(sightings
            .map(|(object, sighting)| (*object, sighting.place.clone(), sighting.event))
            .collect())
    }

    fn find_slip(&self, series: Series, id: &str) -> Result<Option<Slip>> {
        Ok(self.slips.get(&(series, number::key(id))).cloned())
    }

    fn places_in(&self, place: &str) -> Result<Vec<String>> {
        Ok(self
            .places
            .values()
            .filter(|inner| is_within(inner, place))
            .cloned()
            .collect())
    }

    fn place_like(&self, likeness: &str) -> Result<Option<String>> {
        Ok(self
            .places
            .values()
            .find(|known| place::likeness(known) == likeness)
            .cloned())
    }

    fn former_place(&self, place: &str) -> Result<Option<FormerPlace>> {
        Ok(self.former_places.get(&number::key(place)).cloned())
    }

    fn unsigned_stocktakes(&self) -> Result<Vec<Stocktake>> {
        Ok(self
            .stocktakes
            .values()
            .filter(|stocktake| stocktake.is_unsigned())
            .cloned()
            .collect())
    }

    fn command_of_move(&self, position: Position) -> Result<Option<String>> {
        Ok(self.moves.get(&position).cloned())
    }

    fn showings_ended_by(&self, command: &str) -> Result<Vec<EndedShowing>> {
        Ok(self
            .ended_showings
            .get(command)
            .cloned()
            .unwrap_or_default())
    }

    fn users(&self) -> Result<Vec<User>> {
        Ok(self.users.values().cloned().collect())
    }

    fn find_user(&self, name: &str) -> Result<Option<User>> {
        Ok(self.users.get(&number::key(name)).cloned())
    }

    fn find_token(&self, _hash: &Digest<32>) -> Result<Option<Token>> {
        unreachable!("no rule looks up a token")
    }

    fn museum(&self) -> Result<Museum> {
        Ok(self.museum.clone())
    }

    fn policy(&self) -> Result<Policy> {
        Ok(self.policy.clone())
    }

    fn profile_source(&self, name: &str) -> Result<Option<String>> {
        Ok(self.profiles.get(name).cloned())
    }

    fn custom_profile(&self, name: &str) -> Result<Option<Arc<Profile>>> {
        match self.profiles.get(name) {
            Some(source) => Ok(Some(Arc::new(Profile::parse_custom(source)?))),
            None => Ok(None),
        }
    }
}
