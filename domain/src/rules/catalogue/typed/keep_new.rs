//! Dropping the typed elements that the register says already, so that a record which is exported
//! and imported again gains no entry.

use std::mem;

use crate::error::{Problem, Result};
use crate::field::Field;
use crate::lookup::Lookup;
use crate::problem;
use crate::rules::catalogue::typed::elements::{
    StatedAssessment, StatedMove, Typed, is_same_place,
};
use crate::rules::catalogue::typed::exhibitions::details_of;
use crate::rules::catalogue::typed::render::render;
use crate::rules::catalogue::typed::terms::{
    ASSESSMENT_DATE, COMPLETENESS, CONDITION, EXHIBITION, PROVENANCE,
};
use crate::rules::moves::lineage;
use crate::state::entry::{Body, Entry};
use crate::state::object::Object;
use crate::stored::entry::Kind;
use crate::time::day_text;

impl Typed {
    /// Drops what the object's entries already say. It fails only if the register cannot be read.
    pub fn keep_new(&mut self, register: &dyn Lookup, object: &Object) -> Result<()> {
        self.keep_new_moves(register, object)?;
        let exported = Exported(render(register, object)?);
        self.provenance
            .retain(|text| !exported.says(PROVENANCE, text));
        self.exhibitions
            .retain(|exhibition| !exported.lists(exhibition));
        self.keep_new_assessments(register, object, &exported)
    }

    /// An undated assessment takes the place of an undated one that counts, so it keeps the
    /// priority and the note for which its own cells are blank.
    pub(in crate::rules::catalogue) fn fill_from_undated(
        &mut self,
        register: &dyn Lookup,
        object: &Object,
    ) -> Result<()> {
        if let [
            StatedAssessment {
                on: None,
                assessment,
            },
        ] = &mut self.assessments[..]
            && let Some(Entry { on: None, body, .. }) = register.counting_assessment(object)?
            && let Body::Assessment(old) = body
        {
            if assessment.priority.is_none() {
                assessment.priority = old.priority;
                assessment.wording = old.wording;
            }
            if assessment.note.is_empty() {
                assessment.note = old.note;
            }
        }
        Ok(())
    }

    /// The warning that what it says of the condition will stand only in the history.
    pub(in crate::rules::catalogue) fn outranked(&self, object: &Object) -> Option<Problem> {
        let ranking = object.condition.ranking.as_ref()?;
        let counts = |stated: &StatedAssessment| {
            stated.assessment.priority.is_some() && stated.on >= ranking.on
        };
        let is_news = |StatedAssessment { assessment, .. }: &StatedAssessment| {
            !assessment.note.is_empty()
                || assessment
                    .priority
                    .is_some_and(|own| own != ranking.value.priority)
        };
        let day = ranking
            .on
            .map(|day| format!(" ({day})"))
            .unwrap_or_default();
        (self.assessments.iter().any(is_news) && !self.assessments.iter().any(counts)).then(|| {
            problem!(
                object.number,
                Superseded,
                "its condition joins the history, but the earlier assessment{day} still counts; \
                 one counts that has a priority, and the latest day in a column “Assessment date”",
                "此行的现状已记入历史，但仍以原有的评估{day}为准；如要使其生效，请填写保护优先等级，并在“评估日期”列填写更晚的日期"
            )
        })
    }

    /// The warning that its place is only the store or the case in which the object already is.
    pub(in crate::rules::catalogue) fn dropped_levels(&self, object: &Object) -> Option<Problem> {
        let (new, old) = (self.place.as_ref()?, object.place_text());
        let is_around = lineage(old).any(|outer| outer != old && is_same_place(outer, new));
        is_around.then(|| {
            problem!(
                object.number,
                ValuesDropped,
                "the row's place has fewer levels, and “{new}” replaces “{old}”",
                "此行的库位层级较少，以“{new}”替换“{old}”"
            )
        })
    }

    fn keep_new_moves(&mut self, register: &dyn Lookup, object: &Object) -> Result<()> {
        if !self.moves.is_empty() {
            let recorded = register.entries(object.id, Kind::Move)?;
            self.moves
                .retain(|stated| !recorded.iter().any(|entry| is_same_move(entry, stated)));
        }
        // A new move may outrank the present place, which must then be recorded again.
        if self.moves.is_empty() {
            self.place
                .take_if(|place| is_same_place(place, object.place_text()));
        }
        Ok(())
    }

    fn keep_new_assessments(
        &mut self,
        register: &dyn Lookup,
        object: &Object,
        exported: &Exported,
    ) -> Result<()> {
        let is_series = self.assessments.len() > 1;
        let latest_day = object.condition.assessed.as_ref().and_then(|last| last.on);
        for stated in mem::take(&mut self.assessments) {
            if is_present_condition(object, exported, &stated) {
                continue;
            }
            // One that does not claim to be the latest is known if any entry says the same.
            if is_series || stated.on < latest_day {
                let recorded = register.entries(object.id, Kind::Assessment)?;
                let is_same = |entry| is_same_assessment(entry, &stated);
                if recorded.iter().any(is_same) {
                    continue;
                }
            }
            self.assessments.push(stated);
        }
        Ok(())
    }
}

/// The object's typed elements, as an export would give them.
struct Exported(Vec<Field>);

impl Exported {
    /// An empty text says nothing new.
    fn says(&self, term: &str, text: &str) -> bool {
        let is_same = |field: &Field| field.term == term && field.text == text;
        text.is_empty() || self.0.iter().any(is_same)
    }

    /// Two showings are the same if their text, title and period are.
    fn lists(&self, exhibition: &Field) -> bool {
        let stated = details_of(exhibition);
        self.0
            .iter()
            .filter(|field| field.term == EXHIBITION && field.text == exhibition.text.trim())
            .map(details_of)
            .any(|known| known.title == stated.title && known.period == stated.period)
    }
}

/// An undated move is the same as any to its place.
fn is_same_move(entry: &Entry, stated: &StatedMove) -> bool {
    let Body::Move { place, .. } = &entry.body else {
        return false;
    };
    let is_same_day = stated.on.is_none() || stated.on == entry.on;
    is_same_day && is_same_place(place, &stated.place)
}

/// Whether all that it says is true of the object's condition as that stands.
fn is_present_condition(object: &Object, exported: &Exported, stated: &StatedAssessment) -> bool {
    let new = &stated.assessment;
    let keeps_priority = new.priority.is_none() || new.priority == object.condition.priority();
    keeps_priority
        && exported.says(CONDITION, &new.note)
        && exported.says(COMPLETENESS, &new.completeness)
        && exported.says(ASSESSMENT_DATE, &day_text(stated.on))
}

fn is_same_assessment(entry: &Entry, stated: &StatedAssessment) -> bool {
    let Body::Assessment(old) = &entry.body else {
        return false;
    };
    let new = &stated.assessment;
    entry.on == stated.on
        && old.priority == new.priority
        && old.completeness == new.completeness
        && old.note == new.note
}
