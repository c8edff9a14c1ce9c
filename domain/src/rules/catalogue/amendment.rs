//! Amending a record.

use crate::decision::Decision;
use crate::error::{Code, Error, Problem, Result};
use crate::event::Change;
use crate::field::Field;
use crate::language::{Lang, Text};
use crate::record::edit::{Edit, Given};
use crate::record::groups::pairing::Order;
use crate::record::mandatory::lacking;
use crate::record::order;
use crate::record::profile::Profile;
use crate::record::terms::LOCATION;
use crate::rights::Operation;
use crate::rules::catalogue::check;
use crate::rules::catalogue::fields::Parted;
use crate::rules::catalogue::typed::elements::Typed;
use crate::rules::catalogue::typed::lines;
use crate::rules::correction::check_corrects_record;
use crate::rules::moves::immovable;
use crate::state::entry::{Body, Entry};
use crate::state::object::Object;
use crate::stored::entry::Kind;
use crate::stored::import::Origin;
use crate::{field, form, number, problem, refuse};

form! {
    /// The values given for a term replace all of its values; an empty value removes the term.
    /// A value that stays keeps its qualifiers and attributes. `TERM[2]` replaces one occurrence.
    /// A place, a condition, provenance or an exhibition is added as an entry, if it is new.
    AmendObject "Amend a record", "修改记录" {
        need number: Text => "Registration number", "总登记号";
        need fields: Fields => "TERM=VALUE", "术语=值";
        may expected_version: Count => "Refuse if the record has changed since this version",
            "记录在此版本之后已被修改则拒绝";
        #[serde(skip_serializing_if = "crate::form::Value::is_blank")]
        may expected_move: Count => "Refuse a new place if the object has moved since this event",
            "藏品在此事件之后已被移动，则拒绝修改所在位置";
    }
}

impl AmendObject {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.register.numbered(&self.number)?;
        let profile = decision.register.profile(&object.profile)?;
        self.check_version(decision, &object, &profile)?;
        check_corrects_record(decision, &object)?;

        let record = decision.register.fields(object.id)?;
        let parted = Parted::of(&profile, Given::read_all(&profile, &self.fields, &record)?)?;
        parted.warn(decision, &profile, &object.number);
        let Parted {
            given,
            mut typed,
            lines,
            ..
        } = parted;
        check_keeps_number(&typed, &object)?;
        typed.keep_new(decision.register, &object)?;
        if typed.has_assessment() {
            check_may_assess(decision)?;
        }
        if typed.has_place() {
            Error::unless_empty(Vec::from_iter(immovable(&object)))?;
            self.check_has_not_moved(&object)?;
        }
        let edit = Edit::of(&profile, &record, given, Order::Typed)?;
        if !edit.terms.is_empty() {
            amend_fields(decision, &object, &profile, record, edit, None)?;
        }
        lines::replace(decision, &profile, &object, lines)?;
        lines::warn_of_appending(decision, &profile, &object, &typed, &self.fields);
        typed.emit(decision, object.id, Some(decision.on), Some(decision.on))
    }

    /// A move does not change a record's version, so one that a reader has missed is sought apart.
    fn check_has_not_moved(&self, object: &Object) -> Result<()> {
        let read_at = self.expected_version.max(self.expected_move);
        let moved_at = object.last_move;
        if read_at == 0 || moved_at <= read_at {
            return Ok(());
        }
        let place = object.place_text();
        let problem = problem!(
            object.number,
            StaleVersion,
            "event {moved_at} has put it at “{place}” since that version; \
             if you know that, move it, or add --expected-move {moved_at}",
            "该版本之后，事件 {moved_at} 已将其位置改为“{place}”；\
             如已知晓，请登记移动，或加上 --expected-move {moved_at}"
        );
        Err(problem.into())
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

/// Records an edit of `record`, with its warnings. `origin` is the row that brought it, if one did.
pub(super) fn amend_fields(
    decision: &mut Decision<'_>,
    object: &Object,
    profile: &Profile,
    mut record: Vec<Field>,
    edit: Edit,
    origin: Option<Origin>,
) -> Result<()> {
    let Edit {
        terms,
        fields,
        dropped,
    } = edit;
    // The limits hold for the whole record as it will be, not only for this command.
    order::amend(profile, &mut record, &terms, &fields);
    field::check_limits(&record)?;
    let mut lost = lacking(profile, &record);
    lost.retain(|term| term != LOCATION && !object.missing().contains(&term.as_str()));
    if !lost.is_empty() {
        let message = check::lacks(profile, &lost);
        decision.warnings.push(Problem::about(
            &object.number,
            Code::RecordIncomplete,
            message,
        ));
    }

    let warnings = check::on_entry(profile, &object.number, &fields);
    decision.warnings.extend(warnings);
    let warning = |message| Problem::about(&object.number, Code::QualifierDropped, message);
    decision.warnings.extend(dropped.map(warning));
    decision.emit(Change::ObjectAmended {
        object: object.id,
        terms,
        fields,
        origin,
    });
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits;
    use crate::rules::catalogue::accession::AccessionObject;
    use crate::rules::scenario::*;

    fn amended(terms: &[&str], pairs: &[&str]) -> Change {
        Change::ObjectAmended {
            object: A,
            terms: texts(terms),
            fields: fields(pairs),
            origin: None,
        }
    }

    #[test]
    fn only_the_terms_that_change_are_recorded() {
        given_objects()
            .when(amend("A", &["文物类型=绘画", "名称=花", "名称=鸟"]))
            .then([amended(&["title"], &["title=花", "title=鸟"])]);
    }

    #[test]
    fn an_empty_value_removes_its_term() {
        given_objects()
            .when(amend("A", &["title=", "formerTitle="]))
            .then_warned_for("A", Code::RecordIncomplete)
            .and_records([amended(&["title"], &[])]);
    }

    #[test]
    fn the_same_values_change_nothing_however_they_are_spread_over_fields() {
        given_objects()
            .and(amend("A", &["title=花；鸟"]))
            .when(amend("A", &["title=花", "title=鸟"]))
            .then_nothing_changes();
    }

    #[test]
    fn a_value_outside_the_standards_list_is_kept_with_a_warning() {
        given_objects()
            .when(amend("A", &["level=特级"]))
            .then_warned_for("A", Code::ValueNotListed)
            .and_records([amended(&["level"], &["level=特级"])]);
    }

    #[test]
    fn the_number_may_be_repeated_but_not_changed() {
        let history = given_objects();
        history
            .when(amend("A", &["总登记号=a"]))
            .then_nothing_changes();
        history
            .when(amend("A", &["总登记号=X"]))
            .then_refused(Code::InvalidInput)
            .saying("renumber");
    }

    #[test]
    fn an_edit_of_a_stale_version_is_refused_and_says_who_changed_what() {
        let history = given_objects().and(amend("A", &["title=花"]).by(COLLEAGUE));
        let edit = |expected_version| AmendObject {
            expected_version,
            ..amend("A", &["title=鸟"])
        };
        let latest = history.last_position();
        history.when(edit(latest)).then_accepted();
        history
            .when(edit(A))
            .then_refused_for("A", Code::StaleVersion)
            .saying(&format!("colleague ({latest}): Title"));
    }

    #[test]
    fn a_correction_names_the_accession_or_an_amendment_of_this_record() {
        let history = given_objects().and(amend("A", &["title=花"]));
        let correction = |event| amend("A", &["title=鸟"]).correcting(event);
        for event in [A, history.last_position()] {
            history.when(correction(event)).then_accepted();
        }
        history
            .when(correction(B))
            .then_refused_for("A", Code::NotFound)
            .saying("did not write this record");
    }

    #[test]
    fn a_new_place_is_a_move_which_an_object_on_loan_cannot_make() {
        let moving = || amend("A", &["currentLocation=Hall"]);
        let accepted = given_objects().when(moving()).then_accepted();
        assert_eq!(accepted.kinds(), ["ObjectMoved"]);

        let history = given_objects().and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]));
        history
            .when(moving())
            .then_refused_for("A", Code::BookingOverlap);
        history
            .when(amend("A", &["currentLocation=store"]))
            .then_nothing_changes();
    }

    #[test]
    fn only_a_role_that_assesses_changes_the_condition() {
        let history = given_objects().and(assess("A", "stable"));
        let urgent = || amend("A", &["priority=急需修复"]);
        history.when(urgent()).then_refused(Code::PermissionDenied);
        let accepted = history.when(urgent().by(ADMIN)).then_accepted();
        assert_eq!(accepted.kinds(), ["ConditionAssessed"]);
        history
            .when(amend("A", &["priority=状态稳定"]))
            .then_nothing_changes();
    }

    #[test]
    fn the_whole_record_stays_within_the_limit_on_fields() {
        let with_notes = |count: usize| AmendObject {
            fields: vec![Field::new("local:note", "x"); count],
            ..amend("A", &[])
        };
        // The record has two fields already.
        let room = limits::RECORD_FIELDS - 2;
        let history = given_objects();
        history.when(with_notes(room)).then_accepted();
        history
            .when(with_notes(room + 1))
            .then_refused(Code::LimitExceeded);
    }

    #[test]
    fn a_vra_work_that_becomes_an_image_keeps_its_tree_under_the_new_root() {
        let history = given(AccessionObject {
            profile: "vra4".into(),
            fields: fields(&["title=山水"]),
            ..accession("A")
        });
        let mut root = history.register().fields(A).unwrap().remove(0);
        root.term = "image".into();
        history
            .when(amend("A", &["recordType=image"]))
            .then([Change::ObjectAmended {
                object: A,
                terms: texts(&["image", "work"]),
                fields: vec![root],
                origin: None,
            }]);
    }

    #[test]
    fn a_new_place_does_not_overwrite_a_move_made_since_the_version_that_was_read() {
        let of_version = |pair, expected_move| AmendObject {
            expected_version: A,
            expected_move,
            ..amend("A", &[pair])
        };
        given_objects()
            .when(of_version("currentLocation=Lab", 0))
            .then_accepted();

        let history = given_objects().and(move_to("Hall", &["A"]));
        history.when(of_version("title=花", 0)).then_accepted();
        history
            .when(of_version("currentLocation=Store", 0))
            .then_refused_for("A", Code::StaleVersion)
            .saying("“Hall”");
        history
            .when(of_version("currentLocation=Store", history.last_position()))
            .then_accepted();
    }
}
