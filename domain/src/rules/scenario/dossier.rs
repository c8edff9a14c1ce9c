//! All that the register in memory holds of one object.

use std::collections::BTreeMap;

use crate::event::{Change, Event};
use crate::field::Field;
use crate::record::profile;
use crate::state::deaccession::Proposal;
use crate::state::entry::{Body, Entry};
use crate::state::object::{Object, Standing};
use crate::state::treatment::Treatment;
use crate::stored::identity::Position;

/// An object, with its record and its entries in the order in which they were recorded.
#[derive(Clone)]
pub(super) struct Dossier {
    pub object: Object,
    pub fields: Vec<Field>,
    pub entries: BTreeMap<Position, Entry>,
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

    pub fn fold_standing(&mut self, event: &Event) {
        let object = &mut self.object;
        match &event.change {
            Change::ObjectWithdrawn { .. } => object.standing = Standing::Withdrawn,
            Change::DeaccessionProposed {
                disposal, grounds, ..
            } => {
                object.deaccession = Some(Proposal {
                    disposal: *disposal,
                    grounds: grounds.clone(),
                    by: event.actor.clone(),
                });
            }
            Change::DeaccessionApproved { .. } | Change::PastDeaccessionRecorded { .. } => {
                object.standing = Standing::Deaccessioned;
                object.deaccession = None;
            }
            Change::DeaccessionDeclined { .. } => object.deaccession = None,
            _ => {}
        }
    }

    pub fn add_entry(&mut self, event: &Event) {
        let body = match event.change.clone() {
            Change::ConditionAssessed { assessment, .. } => Body::Assessment(assessment),
            Change::ObjectMoved { place, handler, .. } => Body::Move { place, handler },
            Change::ProvenanceAdded { ownership, .. } => Body::Provenance(ownership),
            Change::ObjectExhibited { showing, .. } => Body::Showing(showing),
            Change::ReportFiled { kind, text, .. } => Body::Report { kind, text },
            Change::FileAttached { attachment, .. } => Body::Attachment(attachment),
            Change::ObjectAmended { terms, .. } => Body::Amendment { terms },
            Change::ObjectRenumbered { .. } => Body::Amendment {
                terms: vec![profile::NUMBER.to_owned()],
            },
            Change::ObjectReinstated { .. } => Body::Amendment { terms: Vec::new() },
            Change::TreatmentProposed { plan, assignee, .. } => {
                let treatment = Treatment::proposed(&plan, &assignee);
                self.object.treatment = treatment.open(event.position);
                Body::Treatment(treatment)
            }
            _ => return,
        };
        let entry = Entry::new(event, body);
        self.object.note(&entry);
        self.entries.insert(entry.position, entry);
    }

    pub fn revise_entries(&mut self, event: &Event) {
        match &event.change {
            Change::EntryVoided { entry, .. }
            | Change::ObjectTakenOffShow {
                entry,
                last_day: None,
                ..
            } => {
                self.entries.remove(entry);
                self.note_again();
            }
            Change::ProvenanceReplaced {
                entry, ownership, ..
            } => {
                *self.body_at(*entry) = Body::Provenance(ownership.clone());
            }
            Change::ShowingReplaced { entry, showing, .. } => {
                *self.body_at(*entry) = Body::Showing(showing.clone());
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
            Change::TreatmentApproved { .. }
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
        &mut self.entries.get_mut(&position).unwrap().body
    }

    fn note_again(&mut self) {
        self.object.forget_notes();
        for entry in self.entries.values() {
            self.object.note(entry);
        }
    }
}
