//! Accession (入藏登记): bringing an object into the register.

use crate::decision::Decision;
use crate::error::Result;
use crate::field::Field;
use crate::language::Text;
use crate::record::edit::{Edit, Given, Which, no_such_occurrence};
use crate::record::groups::pairing::Order;
use crate::record::profile::{NUMBER, Profile};
use crate::rules::catalogue::fields::Parted;
use crate::rules::catalogue::new_record::NewRecord;
use crate::rules::catalogue::numbers::number_taken;
use crate::rules::catalogue::series::Series;
use crate::state::object::Standing;
use crate::stored::identity::ObjectId;
use crate::{field, form, number, problem, refuse, t};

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

        let parted = Parted::of(&profile, self.fields_with_number(&profile, number)?)?;
        parted.warn(decision, &profile, number);
        let Parted {
            given,
            typed,
            lines,
            ..
        } = parted;
        if let Some(Given {
            field,
            which: Which::Nth(index),
        }) = lines.first()
        {
            return Err(no_such_occurrence(&profile, &field.term, *index, 0));
        }
        let fields = Edit::new_record(&profile, given, Order::Typed)?;
        field::check_limits(&fields)?;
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
        let mut problem = number_taken(number, &holder);
        if number::serial(&number::key(number)).is_some() {
            let next = Series::named(decision.register, number)?.next;
            let Text { en, zh } = problem.message;
            problem.message = t!(
                "{en}; the next free one is {next}",
                "{zh}；下一个可用的号是 {next}"
            );
        }
        Err(problem.into())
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
    fn fields_with_number(&self, profile: &Profile, number: &str) -> Result<Vec<Given>> {
        let mut given = Given::read_all(profile, &self.fields, &[])?;
        given.retain(|Given { field, .. }| {
            field.term != NUMBER || number::key(&field.text) != number::key(number)
        });
        given.insert(0, Field::new(NUMBER, number).into());
        Ok(given)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::event::Change;
    use crate::record::vra4;
    use crate::rules::scenario::*;

    fn described(pairs: &[&str]) -> AccessionObject {
        AccessionObject {
            fields: fields(pairs),
            ..accession("A")
        }
    }

    fn accessioned(pairs: &[&str]) -> Change {
        Change::ObjectAccessioned {
            object: A,
            number: "A".into(),
            profile: "relic".into(),
            fields: fields(pairs),
            origin: None,
            set: None,
        }
    }

    fn placed() -> Change {
        Change::ObjectMoved {
            object: A,
            place: "Store".into(),
            handler: String::new(),
        }
    }

    fn in_vra(pairs: &[&str]) -> AccessionObject {
        AccessionObject {
            profile: "vra4".into(),
            ..described(pairs)
        }
    }

    #[test]
    fn fields_are_stored_tidied_under_their_terms_in_the_standards_order() {
        let command = described(&[
            "local:箱号=7",
            "名称= 山\r\n水 ",
            "原名=",
            "总登记号=ａ",
            "所在位置=Store",
            "文物类型=绘画",
        ]);
        given_nothing().when(command).then([
            accessioned(&["workType=绘画", "title=山\n水", "local:箱号=7"]),
            placed(),
        ]);
    }

    #[test]
    fn the_first_place_is_undated_unless_the_accession_is_backdated() {
        let placed_on = |on: &str| {
            let accepted = given_nothing().when(accession("A").on(on)).then_accepted();
            accepted.facts[1].on
        };
        assert_eq!(placed_on(TODAY), None);
        assert_eq!(placed_on("2024-06-14"), Some(day("2024-06-14")));
    }

    #[test]
    fn an_incomplete_record_is_kept_with_a_warning_unless_the_command_is_strict() {
        let command = described(&["title=山水"]);
        given_nothing()
            .when(command.clone())
            .then_warned_for("A", Code::RecordIncomplete)
            .saying("Work type, Current location")
            .and_records([accessioned(&["title=山水"])]);
        given_nothing()
            .when(AccessionObject {
                strict: true,
                ..command
            })
            .then_refused_for("A", Code::RecordIncomplete);
    }

    #[test]
    fn a_value_outside_the_standards_list_is_kept_with_a_warning() {
        let mut command = accession("A");
        command.fields.push(Field::new("level", "特级"));
        given_nothing()
            .when(command)
            .then_warned_for("A", Code::ValueNotListed);
    }

    #[test]
    fn a_number_is_taken_in_any_spelling_and_after_a_deaccession() {
        given_objects()
            .and_all(deaccessioned("A"))
            .when(accession("ａ"))
            .then_refused_for("ａ", Code::NumberTaken);
    }

    #[test]
    fn an_accession_has_one_number() {
        given_nothing()
            .when(accession("A；B"))
            .then_refused(Code::InvalidInput)
            .saying("give one number");
    }

    #[test]
    fn the_profile_and_each_term_must_be_known() {
        let command = AccessionObject {
            profile: "bronze".into(),
            ..accession("A")
        };
        given_nothing().when(command).then_refused(Code::NotFound);
        given_nothing()
            .when(described(&["patina=绿"]))
            .then_refused(Code::UnknownTerm);
    }

    #[test]
    fn a_plain_term_takes_no_fields_inside_it() {
        let mut command = accession("A");
        command.fields[0].children = fields(&["title=山水"]);
        given_nothing()
            .when(command)
            .then_refused(Code::InvalidInput)
            .saying("no fields inside it");
    }

    #[test]
    fn a_part_names_its_set() {
        let accepted = given_objects()
            .when(accession_part("A-1", "a"))
            .then_accepted();
        let change = &accepted.facts[0].change;
        let names_it = matches!(change, Change::ObjectAccessioned { set: Some(A), .. });
        assert!(names_it, "{change:?}");
    }

    #[test]
    fn a_part_a_borrowed_object_and_one_on_loan_gain_no_parts() {
        let history = given_objects()
            .and(accession_part("A-1", "A"))
            .and(borrow("IN", "2024-06-01", "2024-06-30"))
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["B"]));
        for set in ["A-1", "IN-1", "B"] {
            history
                .when(accession_part("X", set))
                .then_refused_for(set, Code::WrongState);
        }
    }

    #[test]
    fn the_number_of_a_reverted_import_brings_its_object_back_but_not_as_a_part() {
        let history = given_objects().and(import_reverted(A));
        let reinstated = Change::ObjectReinstated {
            object: A,
            number: "A".into(),
            profile: "relic".into(),
            fields: fields(&["workType=绘画", "title=山水"]),
            origin: None,
        };
        history.when(accession("A")).then([reinstated, placed()]);
        history
            .when(accession_part("A", "B"))
            .then_refused_for("A", Code::NumberTaken);
    }

    #[test]
    fn the_terms_of_vra_4_go_into_one_tree() {
        let history = given(in_vra(&["agent=仇英", "recordType=image", "agent=唐寅"]));
        let record = history.register().fields(A).unwrap();
        let [root] = &record[..] else {
            panic!("{record:?}");
        };
        assert_eq!(root.term, "image");
        let agents = vra4::elements(root, "agent");
        let names: Vec<_> = agents.map(|agent| agent.child_text("name")).collect();
        assert_eq!(names, ["仇英", "唐寅"]);
    }

    #[test]
    fn a_vra_4_record_is_one_of_work_collection_and_image() {
        let unknown = in_vra(&["recordType=book"]);
        let two = in_vra(&["recordType=work", "recordType=image"]);
        for command in [unknown, two] {
            given_nothing()
                .when(command)
                .then_refused(Code::InvalidInput)
                .saying("recordType is");
        }
    }
}
