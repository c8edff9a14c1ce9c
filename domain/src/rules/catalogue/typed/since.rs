//! Keeping of an edited export only the typed elements that were edited.

use crate::error::Result;
use crate::lookup::Lookup;
use crate::record::terms::LOCATION;
use crate::rules::catalogue::typed::elements::{StatedAssessment, Typed, is_same_place};
use crate::rules::catalogue::typed::exhibitions::details_of;
use crate::rules::catalogue::typed::terms::{
    ASSESSMENT_DATE, COMPLETENESS, CONDITION, EXHIBITION, PRIORITY, PROVENANCE,
};
use crate::state::entry::Body;
use crate::state::object::Object;
use crate::stored::condition::Assessment;
use crate::time::day_text;

/// One thing as it was exported, as the sheet has it, and as the register has it now.
#[derive(Clone, Copy)]
pub(in crate::rules::catalogue) struct Sides<T> {
    pub exported: T,
    pub sheet: T,
    pub register: T,
}

/// A value that the sheet and the register have each changed in their own way.
#[derive(Debug)]
pub(in crate::rules::catalogue) struct Clash {
    pub term: String,
    pub exported: String,
    pub sheet: String,
    pub register: String,
}

impl<T> Sides<T> {
    pub fn map<U>(self, change: impl Fn(T) -> U) -> Sides<U> {
        Sides {
            exported: change(self.exported),
            sheet: change(self.sheet),
            register: change(self.register),
        }
    }

    pub fn as_ref(&self) -> Sides<&T> {
        Sides {
            exported: &self.exported,
            sheet: &self.sheet,
            register: &self.register,
        }
    }
}

impl<T: PartialEq> Sides<T> {
    /// The side that has changed, if at most one has or both agree.
    pub fn merged(self, term: &str, in_words: impl Fn(&T) -> String) -> Result<T, Clash> {
        if self.sheet == self.exported || self.sheet == self.register {
            return Ok(self.register);
        }
        if self.register == self.exported {
            return Ok(self.sheet);
        }
        Err(Clash {
            term: term.to_owned(),
            exported: in_words(&self.exported),
            sheet: in_words(&self.sheet),
            register: in_words(&self.register),
        })
    }
}

impl Typed {
    /// Drops what stands as it was `exported`, and lays the rest over what the `register` has.
    pub(in crate::rules::catalogue) fn keep_edited(
        &mut self,
        exported: &Self,
        register: &Self,
    ) -> Result<(), Clash> {
        self.keep_edited_place(exported, register)?;
        self.provenance
            .retain(|line| !exported.provenance.contains(line));
        self.exhibitions.retain(|own| {
            let mut known = exported.exhibitions.iter();
            !known.any(|known| known.text == own.text && details_of(known) == details_of(own))
        });
        let Some(sheet) = self.assessments.pop() else {
            return Ok(());
        };
        let counting = |typed: &Self| typed.assessments.last().cloned().unwrap_or_default();
        let (exported, register) = (counting(exported), counting(register));
        let sheet = with_blanks_filled(sheet, &exported);
        let merged = merged_assessment(Sides {
            exported: &exported,
            sheet: &sheet,
            register: &register,
        })?;
        self.assessments
            .extend((merged != register).then_some(merged));
        Ok(())
    }

    fn keep_edited_place(&mut self, exported: &Self, register: &Self) -> Result<(), Clash> {
        let place = |typed: &Self| typed.place.clone().unwrap_or_default();
        let (exported, register) = (place(exported), place(register));
        self.place
            .take_if(|own| is_same_place(own, &exported) || is_same_place(own, &register));
        if let Some(sheet) = self.place.clone() {
            let places = Sides {
                exported,
                sheet,
                register,
            };
            places.merged(LOCATION, String::clone)?;
        }
        Ok(())
    }

    /// The terms of which a line that was `exported` is gone, while another is new.
    pub(in crate::rules::catalogue) fn rewritten_lines(
        &self,
        exported: &Self,
    ) -> Vec<&'static str> {
        fn is_rewritten<T: PartialEq>(old: &[T], new: &[T]) -> bool {
            old.iter().any(|line| !new.contains(line)) && new.iter().any(|line| !old.contains(line))
        }
        let showings = |typed: &Self| {
            Vec::from_iter(
                typed
                    .exhibitions
                    .iter()
                    .map(|one| (one.text.clone(), details_of(one))),
            )
        };
        let mut terms = Vec::new();
        terms.extend(is_rewritten(&exported.provenance, &self.provenance).then_some(PROVENANCE));
        terms.extend(is_rewritten(&showings(exported), &showings(self)).then_some(EXHIBITION));
        terms
    }

    /// An edited assessment takes the place of the one that counts, so it gets what that has and a
    /// table has no column for.
    pub(in crate::rules::catalogue) fn carry_over(
        &mut self,
        register: &dyn Lookup,
        object: &Object,
    ) -> Result<()> {
        if let Some(StatedAssessment { assessment, .. }) = self.assessments.last_mut()
            && let Some(entry) = register.counting_assessment(object)?
            && let Body::Assessment(old) = entry.body
        {
            assessment.damage = old.damage;
            assessment.damage_level = old.damage_level;
            assessment.next_check = old.next_check;
            assessment.assignee = old.assignee;
        }
        Ok(())
    }
}

fn with_blanks_filled(
    mut sheet: StatedAssessment,
    exported: &StatedAssessment,
) -> StatedAssessment {
    let (own, old) = (&mut sheet.assessment, &exported.assessment);
    own.priority = own.priority.or(old.priority);
    for (text, old) in [
        (&mut own.note, &old.note),
        (&mut own.completeness, &old.completeness),
    ] {
        if text.is_empty() {
            text.clone_from(old);
        }
    }
    sheet.on = sheet.on.or(exported.on);
    sheet
}

fn merged_assessment(sides: Sides<&StatedAssessment>) -> Result<StatedAssessment, Clash> {
    let parts = sides.map(|stated| &stated.assessment);
    let priority = parts
        .map(|part| part.priority)
        .merged(PRIORITY, |priority| {
            priority
                .map_or("", |priority| priority.wording())
                .to_owned()
        })?;
    let worded = if priority == parts.register.priority {
        parts.register
    } else {
        parts.sheet
    };
    let assessment = Assessment {
        priority,
        wording: worded.wording.clone(),
        completeness: parts
            .map(|part| part.completeness.clone())
            .merged(COMPLETENESS, String::clone)?,
        note: parts
            .map(|part| part.note.clone())
            .merged(CONDITION, String::clone)?,
        ..Assessment::default()
    };
    let on = sides
        .map(|stated| stated.on)
        .merged(ASSESSMENT_DATE, |on| day_text(*on))?;
    Ok(StatedAssessment { on, assessment })
}
