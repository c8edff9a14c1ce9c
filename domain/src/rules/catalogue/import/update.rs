//! Deciding a row whose object is already in the register.

use std::borrow::Cow;

use super::losses::{dropped_units, dropped_values, line_appended};
use super::merge::{self, Baseline, is_respelled};
use super::row::{Outcome, Row, Rules, as_given};
use crate::decision::Decision;
use crate::error::Result;
use crate::field::Field;
use crate::language::Text;
use crate::lookup::Lookup;
use crate::record::edit::Edit;
use crate::record::groups::pairing::Order;
use crate::record::profile::{NUMBER, Profile};
use crate::record::vra4;
use crate::rules::catalogue::amendment::amend_fields;
use crate::rules::catalogue::numbers::number_taken;
use crate::rules::catalogue::typed::elements::Typed;
use crate::rules::catalogue::typed::render;
use crate::rules::moves::immovable;
use crate::state::object::{Object, Standing};
use crate::{number, problem};

impl Row {
    /// Says that the row was exported from this register, when its record was `baseline`.
    ///
    /// It fails if its number was edited, since that could mean a new number or a new object.
    pub fn exported_from(&mut self, baseline: Baseline) -> Result<()> {
        let exported = baseline.fields.iter().find(|field| field.term == NUMBER);
        let exported = exported.map_or("", |field| &field.text);
        let own = self.typed.number.as_deref().unwrap_or_default();
        if number::key(own) != number::key(exported) && !is_respelled(exported, own) {
            let problem = problem!(
                exported,
                InvalidInput,
                "this row was exported under that number, and now has “{own}”. To change a number, \
                 use `shiqu object renumber`; for another object, clear the row's shiqu:exported",
                "此行导出时是这个总登记号，现在却是“{own}”。改号请用 `shiqu object renumber`；\
                 如果是另一件藏品，请清空此行的 shiqu:exported"
            );
            return Err(problem.into());
        }
        self.typed.number = Some(exported.to_owned());
        self.baseline = Some(baseline);
        Ok(())
    }

    pub(super) fn update(
        &self,
        object: &Object,
        rules: &Rules,
        decision: &mut Decision<'_>,
    ) -> Result<Outcome> {
        // A row without a number is known by its file's hash, so it is the row that was imported.
        let Some(number) = &self.typed.number else {
            return Ok(Outcome::Unchanged);
        };
        let is_export = self.baseline.is_some();
        let was_imported = if is_export {
            self.wrote(object)
        } else {
            self.says_what_last_wrote(object)
        };
        if was_imported && (is_export || !rules.update) {
            return Ok(Outcome::Unchanged);
        }
        let is_known = was_imported || is_export || (rules.reads_plainly && self.wrote(object));
        if !is_known && number::key(number) != number::key(&object.number) {
            return Err(number_taken(number, object).into());
        }
        self.check_fits_profile(decision.register, number, object)?;
        self.check_keeps_standing(object)?;
        self.kin.compare(object, decision)?;

        let record = decision.register.fields(object.id)?;
        let profile = decision.register.profile(&object.profile)?;
        let (edit, mut typed) = match &self.baseline {
            Some(baseline) => self.changes_since(baseline, object, &profile, &record, decision)?,
            None => self.changes(object, &profile, &record, decision)?,
        };
        // A row that was imported before does not undo the moves and assessments made since.
        if was_imported {
            typed = Typed::default();
        }
        typed.keep_new(decision.register, object)?;
        let typed_terms = typed.terms();
        if edit.terms.is_empty() && typed_terms.is_empty() {
            return Ok(Outcome::Unchanged);
        }
        if !rules.update {
            return self.leave_differing(
                object,
                &[edit.terms, typed_terms].concat(),
                rules,
                decision,
            );
        }
        check_can_be_updated(number, object, &typed)?;

        if !is_export {
            decision
                .warnings
                .extend(dropped_values(&profile, object, &record, &edit));
        }
        decision
            .warnings
            .extend(dropped_units(&profile, object, &record, &edit));
        decision.warnings.extend(typed.dropped_levels(object));
        typed.fill_from_undated(decision.register, object)?;
        decision.warnings.extend(typed.outranked(object));
        // Even without a term, this records the row as the object's origin.
        let origin = Some(self.origin.clone());
        amend_fields(decision, object, &profile, record, edit, origin)?;
        if typed.has_assessment() {
            self.warn_of_unranked(decision);
        }
        typed.emit(decision, object.id, None, Some(decision.today))?;
        Ok(Outcome::Updated)
    }

    /// A deaccession needs two people, so no cell makes or undoes one.
    fn check_keeps_standing(&self, object: &Object) -> Result<()> {
        let exported = self.baseline.as_ref().map(|baseline| baseline.standing);
        if [None, Some(object.standing), exported].contains(&self.standing) {
            return Ok(());
        }
        let problem = problem!(
            object.number,
            WrongState,
            "the row gives it another standing, which an import does not change; \
             see `shiqu deaccession propose`",
            "此行的在藏状态与登记簿不同，导入不会改变在藏状态；注销请用 `shiqu deaccession propose`"
        );
        Err(problem.into())
    }

    /// Whether this very row of this very file last wrote the record.
    fn wrote(&self, object: &Object) -> bool {
        let last = object.origin.as_ref();
        last.is_some_and(|last| last.file == self.origin.file && last.row == self.origin.row)
    }

    fn says_what_last_wrote(&self, object: &Object) -> bool {
        let last = object.origin.as_ref().map(|origin| origin.content);
        last.is_some_and(|last| last == self.origin.content || Some(last) == self.former_content)
    }

    /// What the row says that `record` does not, and its typed elements.
    fn changes(
        &self,
        object: &Object,
        profile: &Profile,
        record: &[Field],
        decision: &mut Decision<'_>,
    ) -> Result<(Edit, Typed)> {
        let row = match &self.stated {
            Some(stated) => {
                let mut stored = render(decision.register, object)?;
                stored.extend_from_slice(record);
                Cow::Owned(self.beside(stated.clone(), &stored, decision)?)
            }
            None => Cow::Borrowed(self),
        };
        Ok((row.edit_of(profile, record)?, row.typed.clone()))
    }

    /// What was edited since the export, as a change to `record`.
    fn changes_since(
        &self,
        baseline: &Baseline,
        object: &Object,
        profile: &Profile,
        record: &[Field],
        decision: &mut Decision<'_>,
    ) -> Result<(Edit, Typed)> {
        let row = match &self.stated {
            Some(stated) => {
                let mut stated = stated.clone();
                decision
                    .warnings
                    .extend(baseline.undo_respelling(profile, &mut stated));
                Cow::Owned(self.beside(stated, &baseline.fields, decision)?)
            }
            None => Cow::Borrowed(self),
        };
        let mut exported = baseline.fields.clone();
        let exported_typed = Typed::take(&mut exported)?;
        let present_typed = Typed::take(&mut render(decision.register, object)?)?;
        let refusal = |clash| merge::refusal(profile, &object.number, &clash);

        let edit = row.edit_of(profile, &exported)?;
        let edit = merge::rebased(profile, edit, &exported, record).map_err(refusal)?;
        let mut typed = row.typed.clone();
        for term in typed.rewritten_lines(&exported_typed) {
            decision
                .warnings
                .push(line_appended(profile, &object.number, term));
        }
        typed
            .keep_edited(&exported_typed, &present_typed)
            .map_err(refusal)?;
        typed.carry_over(decision.register, object)?;
        Ok((edit, typed))
    }

    /// The row that has `fields`, once its blanks and defaults are weighed against `stored`.
    fn beside(
        &self,
        mut fields: Vec<Field>,
        stored: &[Field],
        decision: &mut Decision<'_>,
    ) -> Result<Self> {
        let is_export = self.baseline.is_some();
        let warnings = self
            .blanks
            .fill(&self.profile, &mut fields, stored, is_export)?;
        decision.warnings.extend(warnings);
        Self::new(self.profile.clone(), fields, self.origin.clone())
    }

    /// What the row changes in a record of `profile`.
    fn edit_of(&self, profile: &Profile, record: &[Field]) -> Result<Edit> {
        match &self.parts_of_tree {
            Some(parts) => Edit::of(profile, record, as_given(parts.clone()), Order::Columns),
            None if record == self.fields => Ok(Edit::default()),
            None => Edit::of(
                profile,
                record,
                as_given(self.fields.clone()),
                Order::stored_under(profile),
            ),
        }
    }

    /// A row of another profile fits a record that is not VRA and whose profile has all its terms.
    fn check_fits_profile(
        &self,
        register: &dyn Lookup,
        number: &str,
        object: &Object,
    ) -> Result<()> {
        let of_record = &object.profile;
        let of_row = &self.profile.name;
        if of_record == of_row {
            return Ok(());
        }
        let stored = register.profile(of_record)?;
        let is_foreign = |field: &Field| {
            let is_rows_own = self.profile.term(&field.term).is_some() || vra4::is_root(field);
            is_rows_own && stored.term(&field.term).is_none()
        };
        if stored.is_vra() || self.fields.iter().any(is_foreign) {
            let problem = problem!(
                number,
                NumberTaken,
                "this number is taken by a record of the profile {of_record}, not {of_row}",
                "此总登记号已用于著录规范为 {of_record} 的记录，而非 {of_row}"
            );
            return Err(problem.into());
        }
        Ok(())
    }

    /// Refuses a row that differs in these terms, in an import that does not update. The very row
    /// that made the record can differ only by how it is read, and gets a warning.
    fn leave_differing(
        &self,
        object: &Object,
        terms: &[String],
        rules: &Rules,
        decision: &mut Decision<'_>,
    ) -> Result<Outcome> {
        let Text { en, zh } = Text::each(|lang| {
            let labels = terms.iter().map(|term| self.profile.label_of(term, lang));
            labels.collect::<Vec<_>>().join(", ")
        });
        if rules.reads_plainly && self.wrote(object) && object.profile == self.profile.name {
            decision.warnings.push(problem!(
                object.number,
                ReadDifferently,
                "this row was imported before, and is now read differently in: {en}; \
                 the record stays as it is, and --update amends it",
                "此行此前已导入，现在的读法在以下内容上有所不同：{zh}；记录保持不变，加 --update 可更新"
            ));
            return Ok(Outcome::Unchanged);
        }
        let problem = problem!(
            self.typed.number.as_deref().unwrap_or_default(),
            NumberTaken,
            "the register has this number, and differs in: {en}; --update amends it",
            "登记簿中已有此号，以下内容不同：{zh}；加 --update 可更新"
        );
        Err(problem.into())
    }
}

fn check_can_be_updated(number: &str, object: &Object, typed: &Typed) -> Result<()> {
    if object.standing != Standing::Held {
        let problem = problem!(
            number,
            WrongState,
            "it is not in the collection, so an import does not amend it",
            "该藏品不在藏，导入不会更新它"
        );
        return Err(problem.into());
    }
    if typed.has_place()
        && let Some(problem) = immovable(object)
    {
        return Err(problem.into());
    }
    Ok(())
}
