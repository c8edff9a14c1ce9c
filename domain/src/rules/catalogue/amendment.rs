//! Amending a record.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::field::Field;
use crate::language::{Lang, Text};
use crate::record::order;
use crate::record::profile::Profile;
use crate::rights::Operation;
use crate::rules::catalogue::check;
use crate::rules::catalogue::fields::{Difference, gather_into_tree, under_stored_terms, vra_root};
use crate::rules::catalogue::typed::elements::Typed;
use crate::rules::correction::check_corrects_record;
use crate::rules::moves::immovable;
use crate::state::entry::{Body, Entry};
use crate::state::object::Object;
use crate::stored::entry::Kind;
use crate::{field, form, number, problem, refuse};

form! {
    /// The values given for a term replace all of its values; an empty value removes the term.
    /// A place, a condition, provenance or an exhibition is added as an entry, if it is new.
    AmendObject "Amend a record", "修改记录" {
        need number: Text => "Registration number", "总登记号";
        need fields: Fields => "TERM=VALUE", "术语=值";
        may expected_version: Count => "Refuse if the record has changed since this version",
            "记录在此版本之后已被修改则拒绝";
    }
}

impl AmendObject {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.register.numbered(&self.number)?;
        let profile = decision.register.profile(&object.profile)?;
        self.check_version(decision, &object, &profile)?;
        check_corrects_record(decision, &object)?;

        let mut fields = under_stored_terms(&profile, &self.fields)?;
        let mut typed = Typed::take(&mut fields)?;
        check_keeps_number(&typed, &object)?;
        typed.keep_new(decision.register, &object)?;
        if typed.has_assessment() {
            check_may_assess(decision)?;
        }
        if typed.has_place()
            && let Some(problem) = immovable(&object)
        {
            return Err(problem.into());
        }
        amend_fields(decision, &object, &profile, fields)?;
        typed.emit(decision, object.id, Some(decision.on), Some(decision.on))
    }

    /// Refuses an edit of a version that is not the latest, and says who has changed what since.
    fn check_version(
        &self,
        decision: &Decision<'_>,
        object: &Object,
        profile: &Profile,
    ) -> Result<()> {
        let expected = self.expected_version;
        let present = object.version;
        // Versions are positions, which count from 1, so an absent one arrives as 0.
        if expected == 0 || expected == present {
            return Ok(());
        }
        let mut later = decision.register.entries(object.id, Kind::Amendment)?;
        later.retain(|entry| entry.position > expected);
        let Text { en, zh } = Text::each(|lang| describe_amendments(&later, profile, lang));
        let problem = problem!(
            object.number,
            StaleVersion,
            "the record is at version {present}, not {expected}; read it again. Changed by {en}",
            "记录已是版本 {present}，不是 {expected}，请重新读取。修改者：{zh}"
        );
        Err(problem.into())
    }
}

/// Each amendment's actor, its position and the labels of its terms.
fn describe_amendments(amendments: &[Entry], profile: &Profile, lang: Lang) -> String {
    let mut descriptions = Vec::new();
    for entry in amendments {
        let Body::Amendment { terms } = &entry.body else {
            continue;
        };
        let labels: Vec<_> = terms
            .iter()
            .map(|term| profile.label_of(term, lang))
            .collect();
        let labels = labels.join(", ");
        descriptions.push(format!("{} ({}): {labels}", entry.actor, entry.position));
    }
    descriptions.join("; ")
}

fn check_keeps_number(typed: &Typed, object: &Object) -> Result<()> {
    if let Some(number) = &typed.number
        && number::key(number) != number::key(&object.number)
    {
        refuse!(
            InvalidInput,
            "to change the number, use `shiqu object renumber`",
            "更改总登记号请使用 `shiqu object renumber`"
        );
    }
    Ok(())
}

/// The role that catalogues is not the one that assesses; only a new record may bring its condition
/// along.
fn check_may_assess(decision: &Decision<'_>) -> Result<()> {
    let role = decision.register.user(decision.actor)?.role;
    if !role.may(Operation::Conserve) {
        refuse!(
            PermissionDenied,
            "a conservator records the condition, with `shiqu condition record`",
            "现状须由修复师通过 `shiqu condition record` 记录"
        );
    }
    Ok(())
}

/// Records the terms in which `given` differs from the record, if there are any.
fn amend_fields(
    decision: &mut Decision<'_>,
    object: &Object,
    profile: &Profile,
    mut given: Vec<Field>,
) -> Result<()> {
    let mut record = decision.register.fields(object.id)?;
    gather_into_tree(profile, &mut given, vra_root(&record))?;
    let Difference { terms, fields } = Difference::between(&record, given);
    if terms.is_empty() {
        return Ok(());
    }
    // The limits hold for the whole record as it will be, not only for this command.
    order::amend(profile, &mut record, &terms, &fields);
    field::check_limits(&record)?;

    let warnings = check::on_entry(profile, &object.number, &fields);
    decision.warnings.extend(warnings);
    decision.emit(Change::ObjectAmended {
        object: object.id,
        terms,
        fields,
        origin: None,
    });
    Ok(())
}
