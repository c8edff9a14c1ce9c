//! Objects and their records.

pub mod check;
pub mod commands;
pub mod import;
pub mod relations;
pub mod summary;
pub mod typed;
pub mod vra4;

use serde::{Deserialize, Serialize};

use crate::condition::{Condition, ReportKind};
use crate::custody::deaccession::Proposal;
use crate::entry::{Body, Entry, Latest};
use crate::event::Origin;
use crate::profile::Profile;
use crate::treatment::OpenTreatment;
use crate::{Field, Position, vocabulary};

/// The position of the event that brought the object into the register. It never changes.
pub type ObjectId = u64;

/// The term of 所在位置, which is kept as moves rather than as a field.
pub const LOCATION: &str = "currentLocation";

vocabulary! {
    Standing {
        Held = "held", "In the collection", "在藏";
        Withdrawn = "withdrawn", "Import reverted", "导入已撤销";
        Deaccessioned = "deaccessioned", "Deaccessioned", "已注销";
        Borrowed = "borrowed", "Borrowed", "借入";
        GivenBack = "given-back", "Returned to its owner", "已归还出借方";
    }
}

vocabulary! {
    /// 文物级别, the highest first.
    Grade {
        One = "one", "Grade one", "一级文物" | "一级" | "1" | "1级" | "国家一级文物" | "一级甲" | "一级乙" | "first" | "grade 1"
            | "一" | "壹级" | "壹级文物" | "一级品" | "一级藏品" | "一级古籍" | "国家一级" | "一级珍贵文物"
            | "珍贵文物一级" | "I" | "I级" | "grade I" | "first grade" | "first class";
        Two = "two", "Grade two", "二级文物" | "二级" | "2" | "2级" | "国家二级文物" | "二级甲" | "二级乙" | "second" | "grade 2"
            | "二" | "贰级" | "贰级文物" | "二级品" | "二级藏品" | "二级古籍" | "国家二级" | "二级珍贵文物"
            | "珍贵文物二级" | "II" | "II级" | "grade II" | "second grade" | "second class";
        Three = "three", "Grade three", "三级文物" | "三级" | "3" | "3级" | "国家三级文物" | "third" | "grade 3"
            | "三" | "叁级" | "叁级文物" | "三级品" | "三级藏品" | "三级古籍" | "国家三级" | "三级珍贵文物"
            | "珍贵文物三级" | "III" | "III级" | "grade III" | "third grade" | "third class";
        Ordinary = "ordinary", "Ordinary", "一般文物" | "一般";
        Ungraded = "ungraded", "Not graded", "未定级" | "未定级文物" | "未定" | "待定级";
    }
}

/// What the rules and the lists need to know about an object. Its size does not grow with its history.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Object {
    pub id: ObjectId,
    pub number: String,
    pub former_numbers: Vec<String>,
    pub profile: String,
    pub standing: Standing,
    pub title: String,
    pub creator: String,
    pub date: String,
    pub grade: Option<Grade>,
    pub export_ban: bool,
    /// The mandatory elements that its fields lack. 所在位置 stands here whenever the profile wants it.
    lacking: Vec<String>,
    /// The last event that wrote its record.
    pub version: Position,
    /// The last event in its history.
    pub changed: Position,
    pub origin: Option<Origin>,
    /// The VRA files that wrote it before its origin did, each with the `id` that it had there.
    pub former_ids: Vec<(crate::event::Digest<16>, String)>,
    pub condition: Condition,
    pub place: Option<Latest<String>>,
    lost: Option<Latest<bool>>,
    /// Provenance was recorded at some time; if not, nobody needs to look for it.
    pub has_provenance: bool,
    pub treatment: Option<OpenTreatment>,
    /// The loan on which it is out.
    pub out_on: Option<String>,
    pub set: Option<ObjectId>,
    pub parts: Vec<ObjectId>,
    /// Who a borrowed object belongs to.
    pub owner: String,
    pub deaccession: Option<Proposal>,
}

impl Object {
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
            has_provenance: false,
            treatment: None,
            out_on: None,
            set: None,
            parts: Vec::new(),
            owner: String::new(),
            deaccession: None,
        }
    }

    /// Takes in what its fields now say.
    pub fn describe(&mut self, profile: &Profile, fields: &[Field]) {
        let summary = summary::Summary::of(profile, fields);
        (self.title, self.creator, self.date) = (
            summary.title.to_owned(),
            summary.creators.join("；"),
            summary.date,
        );
        (self.grade, self.export_ban) = (summary.grade, summary.export_ban);
        self.lacking = check::lacking(profile, fields);
    }

    /// Takes in a new entry.
    pub fn note(&mut self, entry: &Entry) {
        match &entry.body {
            Body::Assessment(assessment) => self.condition.evolve(entry, assessment),
            Body::Move { place, .. } => Latest::offer(&mut self.place, entry, place.clone()),
            Body::Provenance(_) => self.has_provenance = true,
            Body::Report {
                kind: kind @ (ReportKind::Loss | ReportKind::Found),
                ..
            } => {
                Latest::offer(&mut self.lost, entry, *kind == ReportKind::Loss);
            }
            _ => {}
        }
    }

    /// Forgets all that [`Object::note`] took in, so that the entries that still stand can be noted again.
    pub fn forget_notes(&mut self) {
        (self.condition, self.place, self.lost) = (Condition::default(), None, None);
    }

    /// Its own grade or, if it is a part without one, that of its set.
    pub fn grade_in(&self, register: &dyn crate::Lookup) -> crate::Result<Option<Grade>> {
        match (self.grade, self.set) {
            (None, Some(set)) => Ok(register.object(set)?.grade),
            (grade, _) => Ok(grade),
        }
    }

    pub fn is_lost(&self) -> bool {
        self.lost.as_ref().is_some_and(|lost| lost.value)
    }

    /// Whether it is in the museum's care: its own, or borrowed.
    pub fn is_in_care(&self) -> bool {
        matches!(self.standing, Standing::Held | Standing::Borrowed)
    }

    pub fn place_text(&self) -> &str {
        self.place.as_ref().map_or("", |place| &place.value)
    }

    /// The mandatory elements that it lacks.
    pub fn missing(&self) -> Vec<&str> {
        self.lacking
            .iter()
            .map(String::as_str)
            .filter(|term| *term != LOCATION || self.place.is_none())
            .collect()
    }
}

/// Puts `new` in the place of the fields with one of `terms`, each term where it stood before.
pub fn amend(profile: &Profile, fields: &mut Vec<Field>, terms: &[String], new: &[Field]) {
    let mut waiting: Vec<Option<&Field>> = new.iter().map(Some).collect();
    fields.retain_mut(|field| {
        if !terms.contains(&field.term) {
            return true;
        }
        let next = waiting
            .iter_mut()
            .find(|new| new.is_some_and(|new| new.term == field.term))
            .and_then(Option::take);
        next.map(|next| field.clone_from(next)).is_some()
    });
    fields.extend(waiting.into_iter().flatten().cloned());
    arrange(profile, fields);
}

/// Puts fields in the order of their standard. In VRA the order carries meaning, and stays.
pub fn arrange(profile: &Profile, fields: &mut [Field]) {
    if !profile.is_vra() {
        fields.sort_by_cached_key(|field| profile.rank(&field.term));
    }
}
