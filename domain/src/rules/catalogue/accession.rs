//! Accession (入藏登记): bringing an object into the register.

use crate::decision::Decision;
use crate::error::Result;
use crate::field::Field;
use crate::record::order::arrange;
use crate::record::profile::{NUMBER, Profile};
use crate::rules::catalogue::fields::{gather_into_tree, under_stored_terms};
use crate::rules::catalogue::new_record::NewRecord;
use crate::rules::catalogue::numbers::number_taken;
use crate::rules::catalogue::typed::elements::Typed;
use crate::state::object::Standing;
use crate::stored::identity::ObjectId;
use crate::{form, number, problem, refuse};

form! {
    /// A record that lacks a mandatory element is kept with a warning, since registers start that
    /// way. Only the number is indispensable.
    AccessionObject "Accession an object", "入藏登记" {
        need number: Text => "Registration number", "总登记号";
        may profile: Text => "Profile (default relic)", "著录规范（默认 relic）";
        may fields: Fields => "TERM=VALUE", "术语=值";
        may part_of: Text => "Number of the set that it is part of", "所属套件的总登记号";
        may strict: Flag => "Refuse a record that lacks a mandatory element", "缺少必备元素时拒绝";
    }
}

impl AccessionObject {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let number = number::checked(&self.number)?;
        let profile = decision.register.profile(self.profile.trim())?;
        let withdrawn = self.check_number_is_free(decision, number)?;
        let set = self.checked_set(decision)?;

        let mut fields = self.fields_with_number(&profile, number)?;
        let typed = Typed::take(&mut fields)?;
        gather_into_tree(&profile, &mut fields, None)?;
        arrange(&profile, &mut fields);
        if typed.number.as_deref() != Some(number) {
            refuse!(
                InvalidInput,
                "give one number; “；” separates several",
                "只能填写一个总登记号；“；”用于分隔多个号"
            );
        }
        let record = NewRecord {
            number: number.into(),
            profile: &profile,
            fields,
            has_place: typed.has_place(),
            strict: self.strict,
            origin: None,
            set,
        };
        let object = record.emit(decision, withdrawn)?;

        // Unless the accession is backdated, nobody has said since when the object stands at its
        // place. Left undated, that comes before any move that is entered later.
        let placed_on = (decision.on < decision.today).then_some(decision.on);
        typed.emit(decision, object, Some(decision.on), placed_on)
    }

    /// Gives the object to reinstate, if the number is that of one whose import was reverted.
    fn check_number_is_free(
        &self,
        decision: &Decision<'_>,
        number: &str,
    ) -> Result<Option<ObjectId>> {
        let Some(id) = decision.register.object_id(number)? else {
            return Ok(None);
        };
        let holder = decision.register.object(id)?;
        // `ObjectReinstated` cannot name a set.
        if holder.standing == Standing::Withdrawn && self.part_of.is_empty() {
            return Ok(Some(id));
        }
        Err(number_taken(number, &holder).into())
    }

    fn checked_set(&self, decision: &Decision<'_>) -> Result<Option<ObjectId>> {
        if self.part_of.trim().is_empty() {
            return Ok(None);
        }
        let set = decision.held(&self.part_of)?;
        let is_a_part = set.set.is_some();
        if is_a_part || set.out_on.is_some() || set.standing != Standing::Held {
            let problem = problem!(
                set.number,
                WrongState,
                "it is itself a part, borrowed or out on loan, and cannot gain parts",
                "该藏品本身是分件、借入品或已借出，不能添加分件"
            );
            return Err(problem.into());
        }
        Ok(Some(set.id))
    }

    /// The number, and then the fields that say something other than that number.
    fn fields_with_number(&self, profile: &Profile, number: &str) -> Result<Vec<Field>> {
        let mut fields = under_stored_terms(profile, &self.fields)?;
        fields.retain(|field| {
            let is_empty = field.text.is_empty() && field.children.is_empty();
            let repeats_number =
                field.term == NUMBER && number::key(&field.text) == number::key(number);
            !is_empty && !repeats_number
        });
        fields.insert(0, Field::new(NUMBER, number));
        Ok(fields)
    }
}
