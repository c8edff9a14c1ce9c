//! All that the register in memory holds of one object.

use std::collections::BTreeMap;

use crate::event::{Change, Event};
use crate::field::Field;
use crate::record::profile;
use crate::state::entry::{Body, Entry};
use crate::state::object::{NOTED_KINDS, Object, Standing};
use crate::stored::entry::Kind;
use crate::stored::identity::Position;

/// An object, with its record and its entries in the order in which they were recorded.
#[derive(Clone)]
pub(super) struct Dossier {
    pub object: Object,
    pub fields: Vec<Field>,
    pub entries: BTreeMap<(Position, Kind), Entry>,
}

impl Dossier {
    pub fn opened(change: &Change) -> Self {
        let object = match change {
            Change::ObjectAccessioned {
                object,
                number,
                profile,
                set,
                ..
            } => {
                let mut object = Object::new(*object, number, profile);
                object.set = *set;
                object
            }
            Change::ObjectBorrowed {
                object,
                number,
                owner,
                ..
            }
            | Change::ObjectDeposited {
                object,
                number,
                owner,
                ..
            } => {
                let mut object = Object::new(*object, number, profile::DEFAULT);
                object.standing = Standing::Borrowed;
                object.owner.clone_from(owner);
                object
            }
            _ => panic!("{change:?} names an object that does not exist"),
        };
        Self {
            object,
            fields: Vec::new(),
            entries: BTreeMap::new(),
        }
    }

    /// Stores an entry, in the place of any of its kind at its position.
    pub fn put(&mut self, entry: Entry) {
        self.entries.insert((entry.position, entry.kind()), entry);
    }

    pub fn add_entries(&mut self, event: &Event) {
        for (id, entry) in Entry::made_by(event) {
            if id == self.object.id {
                self.put(entry.clone());
                self.object.note(&entry);
            }
        }
        if self.object.condition.has_broken_run() {
            self.note_again();
        }
    }

    pub fn revise_entries(&mut self, event: &Event) {
        match &event.change {
            Change::EntryVoided { entry, kind, .. }
            | Change::EntryRetracted { entry, kind, .. } => {
                self.entries.remove(&(*entry, *kind));
                self.note_again();
            }
            Change::ObjectTakenOffShow {
                entry,
                last_day: None,
                ..
            } => drop(self.entries.remove(&(*entry, Kind::Showing))),
            Change::ProvenanceReplaced {
                entry, ownership, ..
            } => {
                *self.body_at(*entry) = Body::Provenance(ownership.clone());
            }
            Change::ShowingReplaced { entry, showing, .. } => {
                *self.body_at(*entry) = Body::Showing(showing.clone());
            }
            Change::ReturnVoided { .. } | Change::LoanCancelled { .. } => {
                self.entries
                    .retain(|_, entry| !entry.is_undone_by(&event.change));
                self.note_again();
            }
            Change::ObjectWithdrawn { .. } => {
                self.entries.clear();
                self.note_again();
            }
            Change::ObjectTakenOffShow {
                entry, last_day, ..
            } => {
                if let Body::Showing(showing) = self.body_at(*entry) {
                    showing.period.to = *last_day;
                }
            }
            Change::WorkAssigned { .. } if self.object.treatment.is_none() => {}
            Change::WorkAssigned { .. }
            | Change::TreatmentApproved { .. }
            | Change::TreatmentStarted { .. }
            | Change::TreatmentCompleted { .. }
            | Change::TreatmentCancelled { .. } => {
                let proposal = self.object.treatment.as_ref().unwrap().entry;
                if let Body::Treatment(treatment) = self.body_at(proposal) {
                    treatment.evolve(event);
                    self.object.treatment = treatment.open(proposal);
                }
            }
            _ => {}
        }
    }

    fn body_at(&mut self, position: Position) -> &mut Body {
        let mut entries = self.entries.values_mut();
        &mut entries
            .find(|entry| entry.position == position)
            .unwrap()
            .body
    }

    pub fn note_again(&mut self) {
        let mut entries = Vec::from_iter(self.entries.values().cloned());
        entries.retain(|entry| NOTED_KINDS.contains(&entry.kind()));
        self.object.note_again(entries);
    }
}
