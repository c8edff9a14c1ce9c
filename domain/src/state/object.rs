//! An object as it stands.

use crate::stored::entry::Kind;
use crate::time::Day;
use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::field::{self, Field};
use crate::record::grade::Grade;
use crate::record::mandatory::lacking;
use crate::record::profile::Profile;
use crate::record::summary;
use crate::record::terms::LOCATION;
use crate::state::condition::Condition;
use crate::state::deaccession::{Pending, Proposal};
use crate::state::entry::{Body, Entry, Handover, Latest};
use crate::state::treatment::OpenTreatment;
use crate::state::veil::Veil;
use crate::stored::condition::ReportKind;
use crate::stored::identity::{Digest, ObjectId, Position};
use crate::stored::import::Origin;
use crate::vocabulary;

vocabulary! {
    /// Whether an object belongs to the collection.
    Standing {
        Held = "held", "In the collection", "在藏";
        Withdrawn = "withdrawn", "Import reverted", "导入已撤销";
        Deaccessioned = "deaccessioned", "Deaccessioned", "已注销";
        Borrowed = "borrowed", "Borrowed", "借入";
        GivenBack = "given-back", "Returned to its owner", "已归还所有者" | "已归还出借方";
        Deposited = "deposited", "Deposited", "暂存";
        Merged = "merged", "Merged into another record", "已并入其他记录";
    }
}

impl Standing {
    /// Those of what is in the museum's care.
    pub const IN_CARE: &[Self] = &[Self::Held, Self::Borrowed, Self::Deposited];
    /// Those of what was accessioned, and stands in lists and exports.
    pub const LISTED: &[Self] = &[Self::Held, Self::Deaccessioned];
}

/// The kinds of entry whose effects [`Object::forget_notes`] undoes.
pub const NOTED_KINDS: &[Kind] = &[
    Kind::Assessment,
    Kind::Move,
    Kind::Report,
    Kind::Count,
    Kind::Handover,
];

/// What the rules and the lists need to know about an object.
/// Its size does not grow with its history.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Object {
    /// Never changes, whatever the number does.
    pub id: ObjectId,
    /// Its 总登记号, as typed.
    pub number: String,
    /// The numbers that it had before, the oldest first. They still find it.
    pub former_numbers: Vec<String>,
    /// The name of the profile that its record follows.
    pub profile: String,
    /// Whether it belongs to the collection.
    pub standing: Standing,
    /// The title to list it under, or empty.
    pub title: String,
    /// Its creators' names, as one text.
    pub creator: String,
    /// When it was made, as typed.
    pub date: String,
    /// Its own grade. A part may have that of its set: see [`Object::grade_in`].
    pub grade: Option<Grade>,
    /// Its record says that it may not leave the country.
    pub export_ban: bool,
    /// The mandatory elements that its fields lack. 所在位置 is among them if the profile wants it.
    lacking: Vec<String>,
    /// The last event that wrote its record.
    pub version: Position,
    /// The last event in its history.
    pub changed: Position,
    /// The row of a file that last wrote its record.
    pub origin: Option<Origin>,
    /// The VRA files that wrote it before its origin did, each with the `id` that it had there.
    pub former_ids: Vec<(Digest<16>, String)>,
    /// Where its assessments leave it.
    pub condition: Condition,
    /// Its storage place, by its latest move.
    pub place: Option<Latest<String>>,
    /// Whether its latest report of loss or recovery was one of loss.
    lost: Option<Latest<bool>>,
    /// The latest signed stocktake that did not find it.
    missed: Option<Latest<String>>,
    /// Provenance was recorded at some time; if not, nobody needs to look for it.
    pub has_provenance: bool,
    /// A showing was recorded at some time.
    pub has_showings: bool,
    /// Damage, a loss or a find was reported, or a handover noted, at some time.
    pub has_reports: bool,
    /// Some assessment had a note or a kind of damage.
    pub has_condition_notes: bool,
    /// The treatment that is proposed or under way.
    pub treatment: Option<OpenTreatment>,
    /// The loan on which it is out.
    pub out_on: Option<String>,
    /// The set of which it is a part.
    pub set: Option<ObjectId>,
    /// Its parts, if it is a set.
    pub parts: Vec<ObjectId>,
    /// Who a borrowed or deposited object belongs to.
    pub owner: String,
    /// The proposal to deaccession it.
    pub deaccession: Option<Proposal>,
    /// When it was last moved, counted or reported found.
    pub sighted: Option<Latest<()>>,
    /// When it last came back from a loan, a use, a treatment or a showing that was cut short.
    pub came_back: Option<Latest<()>>,
    /// When it left the museum's care, if it has.
    pub departed: Option<Latest<()>>,
    /// Something has had it, or booked it, at some time.
    pub has_bookings: bool,
    /// The latest assignment of work on it.
    pub(crate) assigned: Option<Latest<String>>,
    /// The day of its accession, if a command and not an import recorded that.
    pub accessioned_on: Option<Day>,
    /// It was valued at some time.
    pub has_valuations: bool,
    /// The digest of the command that last wrote its record.
    pub(crate) written_by: Digest<16>,
    /// The last event that changed its place, unless that came with its record; or 0.
    pub last_move: Position,
    /// The proposal to take back its deaccession.
    pub reversal: Option<Box<Pending>>,
    /// The proposal to merge it into another record.
    pub merge: Option<(ObjectId, Box<Pending>)>,
    /// The record that it was merged into.
    pub merged_into: Option<ObjectId>,
    /// The records that were merged into it, or into one of those.
    pub merged: Vec<ObjectId>,
    /// The day on which it came, if it came as another's property.
    pub(crate) arrived: Option<Day>,
    /// What a viewer is shown instead, if lists would draw on anything restricted.
    pub veil: Option<Box<Veil>>,
}

impl Object {
    /// An object of the collection, of which nothing else is known yet.
    pub fn new(id: ObjectId, number: &str, profile: &str) -> Self {
        Self {
            id,
            number: number.to_owned(),
            former_numbers: Vec::new(),
            profile: profile.to_owned(),
            standing: Standing::Held,
            title: String::new(),
            creator: String::new(),
            date: String::new(),
            grade: None,
            export_ban: false,
            lacking: Vec::new(),
            version: id,
            changed: id,
            origin: None,
            former_ids: Vec::new(),
            condition: Condition::default(),
            place: None,
            lost: None,
            missed: None,
            has_provenance: false,
            has_showings: false,
            has_reports: false,
            has_condition_notes: false,
            treatment: None,
            out_on: None,
            set: None,
            parts: Vec::new(),
            owner: String::new(),
            deaccession: None,
            sighted: None,
            came_back: None,
            departed: None,
            has_bookings: false,
            assigned: None,
            accessioned_on: None,
            has_valuations: false,
            written_by: Digest([0; 16]),
            last_move: 0,
            reversal: None,
            merge: None,
            merged_into: None,
            merged: Vec::new(),
            arrived: None,
            veil: None,
        }
    }

    /// Takes in what its fields now say.
    pub fn describe(&mut self, profile: &Profile, fields: &[Field]) {
        let summary = summary::Summary::of(profile, fields);
        self.veil = Veil::of(profile, fields, &summary).map(Box::new);
        self.title = summary.title.to_owned();
        self.creator = summary.creators.join(field::SEPARATOR);
        self.date = summary.date;
        self.grade = summary.grade;
        self.export_ban = summary.export_ban;
        self.lacking = lacking(profile, fields);
    }

    /// Takes in a new entry.
    pub fn note(&mut self, entry: &Entry) {
        self.has_reports |= matches!(entry.body, Body::Report { .. } | Body::Handover(_));
        self.has_bookings |= matches!(entry.body, Body::Showing(_) | Body::Treatment(_));
        match &entry.body {
            Body::Showing(_) => self.has_showings = true,
            Body::Assessment(assessment) => {
                self.has_condition_notes |=
                    !assessment.note.is_empty() || !assessment.damage.is_empty();
                self.condition.evolve(entry, assessment);
            }
            Body::Move { place, .. } => {
                Latest::offer(&mut self.place, entry, place.clone());
                Latest::offer(&mut self.sighted, entry, ());
            }
            Body::Treatment(treatment) => self.treatment = treatment.open(entry.position),
            Body::Counted { .. } => Latest::offer(&mut self.sighted, entry, ()),
            Body::Missed { stocktake } => Latest::offer(&mut self.missed, entry, stocktake.clone()),
            Body::Report {
                kind: ReportKind::Damage,
                text,
            }
            | Body::Handover(Handover {
                damaged: true,
                text,
                ..
            }) => self.condition.note_damage(entry, text),
            Body::Valuation(_) => self.has_valuations = true,
            Body::Relocation { place, .. } => Latest::offer(&mut self.place, entry, place.clone()),
            Body::Provenance(_) => self.has_provenance = true,
            Body::Report {
                kind: kind @ (ReportKind::Loss | ReportKind::Found),
                ..
            } => {
                Latest::offer(&mut self.lost, entry, *kind == ReportKind::Loss);
                if *kind == ReportKind::Found {
                    Latest::offer(&mut self.sighted, entry, ());
                }
            }
            _ => {}
        }
    }

    /// Derives its condition, place and loss anew, from all its entries of the [`NOTED_KINDS`].
    pub fn note_again(&mut self, mut entries: Vec<Entry>) {
        self.forget_notes();
        // A stocktake that counted one of two merged records saw the object, and missed only its
        // double.
        let counted_in = |entry: &Entry| match &entry.body {
            Body::Counted { stocktake, .. } => Some(stocktake.clone()),
            _ => None,
        };
        let counts = BTreeSet::from_iter(entries.iter().filter_map(counted_in));
        entries.retain(
            |entry| !matches!(&entry.body, Body::Missed { stocktake } if counts.contains(stocktake)),
        );
        entries.sort_by_key(|entry| (entry.on, entry.position));
        entries.iter().for_each(|entry| self.note(entry));
    }

    /// Forgets its condition, place and loss, so that the entries that still stand can be noted
    /// again.
    pub fn forget_notes(&mut self) {
        self.condition = Condition::default();
        self.place = None;
        self.lost = None;
        self.missed = None;
        self.sighted = None;
    }

    /// Whether it was reported lost, and not found since.
    pub fn is_lost(&self) -> bool {
        self.lost.as_ref().is_some_and(|lost| lost.value)
    }

    /// Since when it is missing, if it is. The value is the stocktake that missed it, or empty for
    /// a reported loss.
    ///
    /// Any later sighting answers a stocktake. Only a report that it was found answers a loss.
    pub fn absence(&self) -> Option<Latest<String>> {
        if let Some(lost) = self.lost.as_ref().filter(|lost| lost.value) {
            return Some(Latest {
                on: lost.on,
                position: lost.position,
                value: String::new(),
            });
        }
        let sighted = self.sighted.as_ref().map(Latest::order);
        self.missed
            .clone()
            .filter(|missed| Some(missed.order()) > sighted)
    }

    /// Who is to see to it: whoever has its open treatment, or else who was last named. Empty for
    /// nobody.
    pub fn assignee(&self) -> &str {
        match &self.treatment {
            Some(treatment) if !treatment.assignee.is_empty() => &treatment.assignee,
            _ => self.condition.assignee(&self.assigned),
        }
    }

    /// The last day on which anybody is known to have had it before them.
    pub fn last_seen(&self) -> Option<Day> {
        let slots = [&self.sighted, &self.came_back, &self.condition.assessed];
        slots.into_iter().map(day_of).max().flatten()
    }

    /// The day of the latest entry that bears on its place or its absence.
    pub(crate) fn last_placed(&self) -> Option<Day> {
        let days = [
            day_of(&self.place),
            day_of(&self.sighted),
            day_of(&self.lost),
            day_of(&self.missed),
        ];
        days.into_iter().max().flatten()
    }

    /// Whether it is in the museum's care: its own, borrowed or deposited.
    pub fn is_in_care(&self) -> bool {
        Standing::IN_CARE.contains(&self.standing)
    }

    /// Its storage place, or empty if it has none.
    pub fn place_text(&self) -> &str {
        self.place.as_ref().map_or("", |place| &place.value)
    }

    /// The stored names of the mandatory elements that it lacks.
    pub fn missing(&self) -> Vec<&str> {
        self.lacking
            .iter()
            .map(String::as_str)
            .filter(|term| *term != LOCATION || self.place.is_none())
            .collect()
    }
}

pub(super) fn day_of<T>(slot: &Option<Latest<T>>) -> Option<Day> {
    slot.as_ref()?.on
}
