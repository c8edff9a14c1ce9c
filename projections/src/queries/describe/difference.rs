//! Compares values term by term.

use shiqu_domain::catalogue::attributes::GROUP_ATTRIBUTE;
use shiqu_domain::catalogue::{LOCATION, summary, typed};
use shiqu_domain::condition::Priority;
use shiqu_domain::entry::Body;
use shiqu_domain::profile::{self, NUMBER, Profile};
use shiqu_domain::vocabulary::label_of;
use shiqu_domain::{Change, Event, Field, Lang, Lookup, Result, field};

use super::owners;
use crate::objects::PRIORITY;
use crate::{State, access, entries, exhibitions, loans, objects, settings, view};

view! {
    /// One term whose value changed.
    Difference {
        /// The object, in a comparison of two moments.
        number: String => "Number", "总登记号";
        /// The name of the term, or `term@attribute` for one of its attributes.
        /// `term@group` gives a repeated element group by group, to show whose each qualifier is.
        term: String;
        label: String => "Field", "字段";
        before: String => "Before", "之前";
        after: String => "After", "之后";
    }
}

/// One text of a record, under the name by which it is compared.
struct Statement {
    term: String,
    text: String,
}

/// Each value and each attribute that is not empty, in order.
fn statements(profile: &Profile, fields: &[Field]) -> Vec<Statement> {
    let mut statements = Vec::new();
    for value in summary::values(profile, fields) {
        // An exhibition's title and dates are its children.
        let text = if value.name == typed::EXHIBITION {
            value.field.deep_text()
        } else {
            value.field.text.trim().to_owned()
        };
        let term = value.name.to_string();
        statements.push(Statement { term, text });
        let attributes = value.field.attributes.iter();
        for attribute in attributes.filter(|attribute| attribute.name != GROUP_ATTRIBUTE) {
            statements.push(Statement {
                term: format!("{}@{}", value.name, attribute.name),
                text: attribute.value.clone(),
            });
        }
    }
    statements.retain(|statement| !statement.text.is_empty());
    statements
}

/// The texts of one term on either side of a comparison.
#[derive(Default)]
struct Sides {
    term: String,
    before: Vec<String>,
    after: Vec<String>,
}

impl Sides {
    /// Those of this term, which are added if it is new.
    fn of(all: &mut Vec<Self>, term: String) -> &mut Self {
        let known = all.iter().position(|sides| sides.term == term);
        let index = known.unwrap_or(all.len());
        if known.is_none() {
            all.push(Self {
                term,
                ..Self::default()
            });
        }
        &mut all[index]
    }

    fn into_difference(self, profile: &Profile, lang: Lang) -> Difference {
        let choices = if self.term == PRIORITY {
            Priority::CHOICES
        } else {
            &[]
        };
        let in_words =
            |texts: &[String]| label_of(choices, &texts.join(field::SEPARATOR), lang).to_owned();
        Difference {
            number: String::new(),
            label: profile.label_of(&self.term, lang).into(),
            before: in_words(&self.before),
            after: in_words(&self.after),
            term: self.term,
        }
    }
}

/// The terms whose values differ between two lists of fields, in the order in which they first
/// appear. The rows have no number.
pub fn differences(
    profile: &Profile,
    before: &[Field],
    after: &[Field],
    lang: Lang,
) -> Vec<Difference> {
    let mut terms = Vec::new();
    for Statement { term, text } in statements(profile, before) {
        Sides::of(&mut terms, term).before.push(text);
    }
    for Statement { term, text } in statements(profile, after) {
        Sides::of(&mut terms, term).after.push(text);
    }
    terms.retain(|sides| sides.before != sides.after);
    let by_term = terms
        .into_iter()
        .map(|sides| sides.into_difference(profile, lang));
    let by_group = owners::differences(profile, before, after, lang);
    by_term.chain(by_group).collect()
}

/// What a stored event changed, field by field. `state` must have applied it. It is empty for an
/// event that sets no values, such as an approval.
pub fn changes(state: &State<'_>, event: &Event, lang: Lang) -> Result<Vec<Difference>> {
    use Change::*;
    let compare = |profile: &str, before: &[Field], after: &[Field]| {
        Ok(differences(&*state.profile(profile)?, before, after, lang))
    };
    match &event.change {
        ObjectAccessioned {
            profile, fields, ..
        }
        | ObjectReinstated {
            profile, fields, ..
        } => compare(profile, &[], fields),
        ObjectAmended { object, fields, .. } => {
            let before = state.before(event.position)?.fields;
            compare(&state.object(*object)?.profile, &before, fields)
        }
        change => {
            let Some(after) = values_set_by(state, change)? else {
                return Ok(Vec::new());
            };
            // What it does not state, it leaves as it was.
            let mut before = state.before(event.position)?.fields;
            before.retain(|old| after.iter().any(|new| new.term == old.term));
            compare(profile::DEFAULT, &before, &after)
        }
    }
}

/// The values that a change sets outside a record, under the terms by which its fold remembers the
/// earlier ones.
fn values_set_by(state: &State<'_>, change: &Change) -> Result<Option<Vec<Field>>> {
    use Change::*;
    Ok(Some(match change {
        MuseumNamed { name, email } => settings::museum_as_fields(name, email),
        ProvenanceReplaced { ownership, .. } => {
            entries::line_as_fields(state, Body::Provenance(ownership.clone()))?
        }
        ShowingReplaced { showing, .. } => {
            entries::line_as_fields(state, Body::Showing(showing.clone()))?
        }
        ObjectRenumbered { number, .. } | ObjectAcquired { number, .. } => {
            vec![Field::new(NUMBER, number)]
        }
        ObjectMoved { place, .. } => vec![Field::new(LOCATION, place)],
        ConditionAssessed { assessment, .. } => {
            let mut stated =
                objects::condition_as_fields(assessment.priority, &assessment.completeness);
            stated.retain(|field| !field.text.is_empty());
            stated
        }
        RoleChanged { role, .. } => access::role_as_fields(*role),
        PolicySet { settings } => settings
            .iter()
            .map(|(name, value)| Field::new(name, value.to_string()))
            .collect(),
        ExhibitionAmended { details, .. } => exhibitions::details_as_fields(details),
        LoanAmended { terms, .. } => loans::terms_as_fields(terms),
        LoanExtended { to, .. } => loans::last_day_as_fields(Some(*to)),
        _ => return Ok(None),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Log;
    use crate::testing::Scene;

    #[test]
    fn an_attribute_is_compared_apart_from_its_value() {
        let before = [Field::new("title", "鼎")];
        let mut after = before.clone();
        after[0].set_attribute("lang", "zh");
        let profile = profile::built_in_named(profile::DEFAULT).unwrap();
        let found = differences(profile, &before, &after, Lang::En);
        assert_eq!(found.len(), 1);
        assert_eq!(found[0].term, "title@lang");
    }

    #[test]
    fn an_assessment_does_not_change_what_it_does_not_state() {
        let mut scene = Scene::with_objects("A");
        let second = scene.given(
            "RecordCondition number=A priority=stable completeness=完整
             RecordCondition number=A priority=urgent",
        );
        let event = scene.log.event(second).unwrap();
        let found = changes(&scene.state(), &event, Lang::Zh).unwrap();
        assert_eq!(found.len(), 1);
        assert_eq!(found[0].before, "状态稳定");
        assert_eq!(found[0].after, "急需修复");
    }
}
