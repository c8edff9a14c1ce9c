//! The stored values that an update would replace, and who last set each.

use std::collections::BTreeMap;

use shiqu_domain::catalogue::{self, LOCATION, summary};
use shiqu_domain::condition::{Assessment, Priority};
use shiqu_domain::entry::Body;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Change, Decision, Field, Lang, Lookup, Object, Position, Result, field};
use shiqu_projections::{Log, State};

use super::report::Replacement;

/// What one row's changes would replace in its object.
pub(super) struct Comparison<'a> {
    pub state: &'a State<'a>,
    pub log: &'a dyn Log,
    pub lang: Lang,
}

/// A value that would go.
struct Replaced {
    term: String,
    old: String,
    new: String,
    /// The event that set the old one.
    set_at: Position,
}

impl Comparison<'_> {
    /// The rows for one update, without their file and row. A value that is only added has none.
    pub fn of(&self, decision: &Decision<'_>) -> Result<Vec<Replacement>> {
        let Some(Change::ObjectAmended { object, .. }) =
            decision.facts.first().map(|fact| &fact.change)
        else {
            return Ok(Vec::new());
        };
        let object = self.state.object(*object)?;
        let profile = self.state.profile(&object.profile)?;
        let mut replaced = Vec::new();
        let mut new_place = None;
        let assessed_on = object.condition.assessed.as_ref().and_then(|last| last.on);
        for fact in &decision.facts {
            match &fact.change {
                Change::ObjectAmended { terms, fields, .. } => {
                    replaced.extend(self.in_record(&object, &profile, terms, fields)?)
                }
                Change::ObjectMoved { place, .. } => new_place = Some(place),
                // An older assessment joins the history, and replaces nothing.
                Change::ConditionAssessed { assessment, .. } if fact.on >= assessed_on => {
                    replaced.extend(self.in_condition(&object, assessment)?)
                }
                _ => {}
            }
        }
        if let (Some(old), Some(new)) = (&object.place, new_place) {
            replaced.push(Replaced {
                term: LOCATION.into(),
                old: old.value.clone(),
                new: new.clone(),
                set_at: old.position,
            });
        }
        replaced.retain(|one| !one.old.is_empty() && one.old != one.new);
        replaced
            .into_iter()
            .map(|one| self.row(&object, &profile, one))
            .collect()
    }

    fn row(&self, object: &Object, profile: &Profile, replaced: Replaced) -> Result<Replacement> {
        let event = self.log.event(replaced.set_at)?;
        Ok(Replacement {
            number: object.number.clone(),
            label: profile.label_of(&replaced.term, self.lang).to_owned(),
            term: replaced.term,
            old: replaced.old,
            new: replaced.new,
            set_by: event.actor,
            set_at: event.recorded_at,
            position: replaced.set_at,
            ..Replacement::default()
        })
    }

    fn in_record(
        &self,
        object: &Object,
        profile: &Profile,
        terms: &[String],
        fields: &[Field],
    ) -> Result<Vec<Replaced>> {
        let mut record = self.state.fields(object.id)?;
        let old = texts_by_term(profile, &record);
        catalogue::amend(profile, &mut record, terms, fields);
        let mut new = texts_by_term(profile, &record);
        let mut replaced = Vec::new();
        for (term, old) in old {
            let new = new.remove(&term).unwrap_or_default();
            if new.starts_with(&old) {
                continue;
            }
            replaced.push(Replaced {
                set_at: self.last_to_set(object, profile, &term)?,
                term,
                old: old.join(field::SEPARATOR),
                new: new.join(field::SEPARATOR),
            });
        }
        Ok(replaced)
    }

    /// The last event that changed the values of a term. An event may hold others unchanged.
    fn last_to_set(&self, object: &Object, profile: &Profile, term: &str) -> Result<Position> {
        for position in self.state.events_of(object.id)?.into_iter().rev() {
            match &self.log.event(position)?.lifted().change {
                Change::ObjectReinstated { .. } => return Ok(position),
                Change::ObjectAmended { fields, .. } => {
                    let before = self.state.before(position)?.fields;
                    if texts_by_term(profile, &before).get(term)
                        != texts_by_term(profile, fields).get(term)
                    {
                        return Ok(position);
                    }
                }
                _ => {}
            }
        }
        Ok(object.id)
    }

    /// A part that the new assessment leaves blank is not listed.
    fn in_condition(&self, object: &Object, new: &Assessment) -> Result<Vec<Replaced>> {
        let condition = &object.condition;
        let word = |priority: Priority| priority.label().get(self.lang).to_owned();
        let mut replaced = Vec::new();
        let mut add = |term: &str, old: String, new: String, set_at| {
            let term = term.to_owned();
            replaced.extend((!new.is_empty()).then_some(Replaced {
                term,
                old,
                new,
                set_at,
            }));
        };
        if let (Some(old), Some(priority)) = (&condition.ranking, new.priority) {
            add(
                "priority",
                word(old.value.priority),
                word(priority),
                old.position,
            );
        }
        if let Some(old) = &condition.completeness {
            add(
                "levelOfCompleteness",
                old.value.clone(),
                new.completeness.clone(),
                old.position,
            );
        }
        if let Some(entry) = self.state.counting_assessment(object)?
            && let Body::Assessment(old) = entry.body
        {
            add(
                "currentCondition",
                old.note,
                new.note.clone(),
                entry.position,
            );
        }
        Ok(replaced)
    }
}

/// The texts of each term, and of each attribute as `TERM@ATTRIBUTE`.
fn texts_by_term(profile: &Profile, fields: &[Field]) -> BTreeMap<String, Vec<String>> {
    let mut texts = BTreeMap::<_, Vec<_>>::new();
    for value in summary::values(profile, fields) {
        let text = value.field.text.trim();
        if !text.is_empty() {
            texts
                .entry(value.name.to_string())
                .or_default()
                .push(text.to_owned());
        }
        for attribute in catalogue::attributes::stated(value.field) {
            let name = format!("{}@{}", value.name, attribute.name);
            texts.entry(name).or_default().push(attribute.value.clone());
        }
    }
    texts
}
