//! The entries that an event makes.

use std::iter::repeat_n;

use crate::event::{Change, Event};
use crate::record::profile::NUMBER;
use crate::state::entry::{Body, Entry, Handover};
use crate::state::treatment::Treatment;
use crate::stored::condition::ReportKind;
use crate::stored::handover::Occasion;
use crate::stored::identity::ObjectId;
use crate::stored::place::Placement;

impl Entry {
    /// The new entries of a lifted event, each with its object. Bookings are not among them,
    /// since they follow the whole loan.
    pub fn made_by(event: &Event) -> Vec<(ObjectId, Self)> {
        let for_each = |objects: &[ObjectId], body: Body| {
            let entry = Self::new(event, body);
            Vec::from_iter(objects.iter().copied().zip(repeat_n(entry, objects.len())))
        };
        match &event.change {
            Change::StocktakeApplied {
                id,
                missing,
                moved,
                recovered,
            } => {
                let mut made = for_each(
                    missing,
                    Body::Missed {
                        stocktake: id.clone(),
                    },
                );
                for Placement { place, objects } in moved {
                    let place = place.clone();
                    made.extend(for_each(
                        objects,
                        Body::Move {
                            place,
                            handler: String::new(),
                        },
                    ));
                }
                let found = Body::Report {
                    kind: ReportKind::Found,
                    text: id.clone(),
                };
                made.extend(for_each(recovered, found));
                made
            }
            Change::ConditionNoted {
                id,
                occasion,
                entry,
                text,
                damaged,
                objects,
            } => {
                let mut made = for_each(objects, handover(id, *occasion, text, *damaged));
                made.iter_mut().for_each(|(_, note)| note.position = *entry);
                made
            }
            Change::PlaceChanged { how, moved, .. } => {
                let relocated = |Placement { place, objects }: &Placement| {
                    for_each(
                        objects,
                        Body::Relocation {
                            place: place.clone(),
                            how: *how,
                        },
                    )
                };
                moved.iter().flat_map(relocated).collect()
            }
            change => match body_of(change) {
                Some(body) => for_each(&change.objects(), body),
                None => Vec::new(),
            },
        }
    }
}

/// What a change says of each of its objects alike, if that is an entry.
fn body_of(change: &Change) -> Option<Body> {
    use Change::*;
    Some(match change {
        ConditionAssessed { assessment, .. } => Body::Assessment(assessment.clone()),
        ObjectMoved { place, handler, .. } => Body::Move {
            place: place.clone(),
            handler: handler.clone(),
        },
        ObjectsCounted { id, place, .. } => Body::Counted {
            stocktake: id.clone(),
            place: place.clone(),
        },
        LoanDispatched { id, condition, .. } if !condition.is_empty() => {
            handover(id, Occasion::LoanDispatch, condition, false)
        }
        LoanReturned { id, condition, .. } if !condition.is_empty() => {
            handover(id, Occasion::LoanReturn, condition, false)
        }
        ObjectValued { valuation, .. } => Body::Valuation(valuation.clone()),
        ProvenanceAdded { ownership, .. } => Body::Provenance(ownership.clone()),
        ObjectExhibited { showing, .. } => Body::Showing(showing.clone()),
        ReportFiled { kind, text, .. } => Body::Report {
            kind: *kind,
            text: text.clone(),
        },
        FileAttached { attachment, .. } => Body::Attachment(attachment.clone()),
        ObjectAmended { terms, .. } => Body::Amendment {
            terms: terms.clone(),
        },
        ObjectRenumbered { .. } | ObjectAcquired { .. } => Body::Amendment {
            terms: vec![NUMBER.into()],
        },
        ObjectReinstated { .. } => Body::Amendment { terms: Vec::new() },
        TreatmentProposed { plan, assignee, .. } => {
            Body::Treatment(Treatment::proposed(plan, assignee))
        }
        _ => return None,
    })
}

fn handover(id: &str, occasion: Occasion, text: &str, damaged: bool) -> Body {
    Body::Handover(Handover {
        id: id.to_owned(),
        occasion,
        text: text.to_owned(),
        damaged,
    })
}
