//! What a viewer may see of an object.
//!
//! [`PublicObject`] holds an object and gives out only what one of its methods names. A viewer's
//! record, lists, counts, search and exports are made from it, so whatever is added to an object
//! stays private until it is named here. Which *terms* are restricted is for the profile to say.

use std::borrow::Cow;
use std::sync::Arc;

use shiqu_domain::attachment::{Attachment, AttachmentKind};
use shiqu_domain::catalogue::summary::{self, Value};
use shiqu_domain::catalogue::{Grade, LOCATION, Standing, Veil, typed};
use shiqu_domain::condition::Priority;
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::exhibition::Showing;
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Day, Field, Lookup, Object, ObjectId, Position, Result};

use crate::State;
use crate::facet::Facet;
use crate::objects::{COMPLETENESS, PRIORITY, is_listed};
use crate::relations::RelationRow;

/// The facets that a viewer may filter and count by.
const FACETS: [Facet; 6] = [
    Facet::Grade,
    Facet::Priority,
    Facet::Type,
    Facet::Creator,
    Facet::Century,
    Facet::Profile,
];

const ASSESSMENT_DATE: &str = "assessmentDate";

/// The typed elements that a viewer's export has, unless the record's profile restricts them, as
/// every built-in profile does the last two.
const TYPED_TERMS: [&str; 7] = [
    NUMBER,
    COMPLETENESS,
    PRIORITY,
    ASSESSMENT_DATE,
    typed::EXHIBITION,
    LOCATION,
    "provenance",
];

/// An object as a viewer may see it. It is made from an [`Object`], or from a reference to one.
pub struct PublicObject<'a> {
    object: Cow<'a, Object>,
}

/// The texts by which a list tells one object from another.
pub(crate) struct Caption {
    pub number: String,
    pub title: String,
    pub creator: String,
    pub date: String,
    pub profile: String,
}

/// What a viewer may see of the assessment that counts. Its free text may name a shelf or a price.
pub(crate) struct PublicCondition {
    pub on: Option<Day>,
    pub priority: Option<Priority>,
    pub completeness: String,
}

/// What an entry says, without who recorded it and why.
pub(crate) struct PublicEntry<T> {
    /// The event that made it.
    pub position: Position,
    pub body: T,
}

/// One record as an export writes it. [`State::exported`] gives it.
pub struct Exported {
    /// For a viewer, whatever is not public is as in a new object.
    pub object: Object,
    /// The profile that its fields follow.
    pub profile: Arc<Profile>,
    /// Its number, its stored fields, then its other typed elements.
    pub fields: Vec<Field>,
}

impl From<Object> for PublicObject<'_> {
    fn from(object: Object) -> Self {
        let object = Cow::Owned(object);
        Self { object }
    }
}

impl<'a> From<&'a Object> for PublicObject<'a> {
    fn from(object: &'a Object) -> Self {
        let object = Cow::Borrowed(object);
        Self { object }
    }
}

impl PublicObject<'_> {
    /// Whether a viewer may know of the object at all. Another's object would give away a loan.
    pub fn is_known(object: &Object) -> bool {
        is_listed(object)
    }

    fn veil(&self) -> Option<&Veil> {
        self.object.veil.as_deref()
    }

    /// Its id, which never changes.
    pub fn id(&self) -> ObjectId {
        self.object.id
    }

    /// Its present 总登记号.
    pub fn number(&self) -> &str {
        &self.object.number
    }

    /// The numbers that it had before, the oldest first.
    pub fn former_numbers(&self) -> &[String] {
        &self.object.former_numbers
    }

    /// The name of the profile that its record follows.
    pub fn profile(&self) -> &str {
        &self.object.profile
    }

    /// The title by which lists name it, or empty.
    pub fn title(&self) -> &str {
        self.veil().map_or(&self.object.title, |veil| &veil.title)
    }

    /// Whether it is held, borrowed or gone.
    pub fn standing(&self) -> Standing {
        self.object.standing
    }

    /// The last event that wrote its record.
    pub fn version(&self) -> Position {
        self.object.version
    }

    /// The 级别 that its own record states.
    pub fn grade(&self) -> Option<Grade> {
        self.veil().map_or(self.object.grade, |veil| veil.grade)
    }

    /// Its 保护优先等级, if an assessment gave one.
    pub fn priority(&self) -> Option<Priority> {
        let is_hidden = self.veil().is_some_and(|veil| veil.hides_priority);
        self.object.condition.priority().filter(|_| !is_hidden)
    }

    /// The terms of the mandatory elements that it lacks.
    pub fn missing(&self) -> Vec<&str> {
        self.object.missing()
    }

    /// The set of which it is a part.
    pub fn set(&self) -> Option<ObjectId> {
        self.object.set
    }

    /// Its parts, if it is a set.
    pub fn parts(&self) -> &[ObjectId] {
        &self.object.parts
    }

    /// Whether a viewer may filter and count by this facet.
    pub(crate) fn has_facet(facet: Facet) -> bool {
        FACETS.contains(&facet)
    }

    /// Whether a viewer may find a record by this value of it.
    pub(crate) fn has_value(value: &Value<'_>) -> bool {
        !value.restricted
    }

    /// The part of a record's fields that its profile does not restrict.
    pub(crate) fn fields(profile: &Profile, mut fields: Vec<Field>) -> Vec<Field> {
        summary::redact(profile, &mut fields);
        fields
    }

    pub(crate) fn into_caption(self) -> Caption {
        let object = self.into_bare_object();
        Caption {
            number: object.number,
            title: object.title,
            creator: object.creator,
            date: object.date,
            profile: object.profile,
        }
    }

    pub(crate) fn condition(&self, state: &State<'_>) -> Result<Option<PublicCondition>> {
        let Some(entry) = state.counting_assessment(&self.object)? else {
            return Ok(None);
        };
        let Body::Assessment(assessment) = entry.body else {
            return Ok(None);
        };
        let profile = state.profile(self.profile())?;
        let is_public = |term| !profile.restricts(term);
        let completeness =
            is_public(COMPLETENESS).then(|| self.object.condition.completeness_text());
        Ok(Some(PublicCondition {
            on: entry.on.filter(|_| is_public(ASSESSMENT_DATE)),
            priority: assessment.priority.filter(|_| is_public(PRIORITY)),
            completeness: completeness.unwrap_or_default().to_owned(),
        }))
    }

    /// Whether a viewer may know where it was shown.
    pub(crate) fn has_public_showings(&self, state: &State<'_>) -> Result<bool> {
        let profile = state.profile(self.profile())?;
        let mut terms = typed::EXHIBITION_PARTS
            .into_iter()
            .chain([typed::EXHIBITION]);
        Ok(Self::is_known(&self.object) && !terms.any(|term| profile.restricts(term)))
    }

    /// Its own times on show, as they were recorded.
    pub(crate) fn showings(&self, state: &State<'_>) -> Result<Vec<PublicEntry<Showing>>> {
        if !self.has_public_showings(state)? {
            return Ok(Vec::new());
        }
        state.showings_of(&self.object)
    }

    /// The pictures of it. Condition photographs and papers are not among them.
    pub(crate) fn images(&self, state: &State<'_>) -> Result<Vec<PublicEntry<Attachment>>> {
        let mut images = Vec::new();
        for entry in state.entries_of(&self.object, Kind::Attachment)? {
            if let Body::Attachment(body) = entry.body
                && body.kind == AttachmentKind::Image
            {
                let position = entry.position;
                images.push(PublicEntry { position, body });
            }
        }
        Ok(images)
    }

    /// Its relations to what a viewer may know of, given its public fields.
    pub(crate) fn relations(
        &self,
        state: &State<'_>,
        fields: &[Field],
    ) -> Result<Vec<RelationRow>> {
        state.relations_for(&self.object, fields, false)
    }

    /// The record as a viewer's export writes it.
    pub fn into_exported(self, state: &State<'_>) -> Result<Exported> {
        let profile = state.profile(self.profile())?;
        let mut elements = typed::render(state, &self.object)?;
        elements.retain(|element| TYPED_TERMS.contains(&element.term.as_str()));
        if !self.has_public_showings(state)? {
            elements.retain(|element| element.term != typed::EXHIBITION);
        }
        let fields = in_export_order(elements, state.fields(self.id())?);
        Ok(Exported {
            fields: Self::fields(&profile, fields),
            profile,
            object: self.into_bare_object(),
        })
    }

    /// A new object with only what is public, for the writers of files, which take an [`Object`].
    pub(crate) fn into_bare_object(self) -> Object {
        let whole = self.object.into_owned();
        let mut bare = Object::new(whole.id, "", "");
        bare.number = whole.number;
        bare.former_numbers = whole.former_numbers;
        bare.profile = whole.profile;
        bare.standing = whole.standing;
        match whole.veil {
            Some(veil) => {
                bare.title = veil.title;
                bare.creator = veil.creator;
                bare.date = veil.date;
                bare.grade = veil.grade;
            }
            None => {
                bare.title = whole.title;
                bare.creator = whole.creator;
                bare.date = whole.date;
                bare.grade = whole.grade;
            }
        }
        bare.version = whole.version;
        bare.set = whole.set;
        bare.parts = whole.parts;
        // A relation of VRA 4 names an id within the file that brought the record.
        bare.origin = whole.origin;
        bare.former_ids = whole.former_ids;
        bare
    }
}

/// Puts the stored fields after the number, which is the first of the typed elements.
fn in_export_order(mut typed_elements: Vec<Field>, stored: Vec<Field>) -> Vec<Field> {
    typed_elements.splice(1..1, stored);
    typed_elements
}

impl State<'_> {
    /// The object with this number. Unless the caller is `privileged`, one that a viewer may not
    /// know of is `NOT_FOUND`, as any unknown number is.
    pub fn numbered_for(&self, number: &str, privileged: bool) -> Result<Object> {
        let object = self.numbered(number)?;
        if privileged || PublicObject::is_known(&object) {
            return Ok(object);
        }
        State::empty().numbered(number)
    }

    /// All of an object's own times on show, as they were recorded.
    pub(crate) fn showings_of(&self, object: &Object) -> Result<Vec<PublicEntry<Showing>>> {
        let mut showings = Vec::new();
        for entry in self.entries_of(object, Kind::Showing)? {
            if let Body::Showing(body) = entry.body {
                let position = entry.position;
                showings.push(PublicEntry { position, body });
            }
        }
        Ok(showings)
    }

    /// An object with all that an export writes of it. Unless the caller is `privileged`, that is
    /// what [`PublicObject`] lets through.
    pub fn exported(&self, object: Object, privileged: bool) -> Result<Exported> {
        if !privileged {
            return PublicObject::from(object).into_exported(self);
        }
        let elements = typed::render(self, &object)?;
        Ok(Exported {
            profile: self.profile(&object.profile)?,
            fields: in_export_order(elements, self.fields(object.id)?),
            object,
        })
    }
}

#[cfg(test)]
mod tests;
