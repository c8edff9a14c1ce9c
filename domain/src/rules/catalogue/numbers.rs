//! A registration number belongs to one object for good, even after that is given another.

use crate::decision::Decision;
use crate::error::{Problem, Result};
use crate::event::Change;
use crate::language::excerpt;
use crate::lookup::Lookup;
use crate::rules::correction::check_corrects_record;
use crate::state::object::{Object, Standing};
use crate::stored::identity::ObjectId;
use crate::{form, number, problem};

form! {
    /// The old number is still found. Only the object that had it can have it again.
    RenumberObject "Give an object a new number", "更改总登记号" {
        need number: Text => "Registration number", "总登记号";
        need to: Text => "New number", "新的总登记号";
    }
}

/// The refusal of a number that `holder` has, or once had.
pub(crate) fn number_taken(number: &str, holder: &Object) -> Problem {
    let present = &holder.number;
    if number::key(number) != number::key(present) {
        return problem!(
            number,
            NumberTaken,
            "this was the number of {present}, and is never used again",
            "这是 {present} 的旧号，不得再次使用"
        );
    }
    let title = excerpt(&holder.title);
    problem!(
        number,
        NumberTaken,
        "this number is taken by “{title}”",
        "此总登记号已用于“{title}”"
    )
}

/// An object whose number only looks like this one, which is free.
pub(super) fn looking_like(register: &dyn Lookup, number: &str) -> Result<Option<Object>> {
    let likeness = number::likeness(number);
    let mut found = register.object_like(&likeness)?;
    if found.is_none() && likeness != number::key(number) {
        found = register.object_id(&likeness)?;
    }
    standing(register, found)
}

/// An object whose number is this one with more or fewer zeros before its last digits.
pub(super) fn padded_otherwise(register: &dyn Lookup, number: &str) -> Result<Option<Object>> {
    const MOST_DIGITS: usize = 10;
    let key = number::key(number);
    let Some((prefix, serial)) = number::serial(&key) else {
        return Ok(None);
    };
    for digits in serial.to_string().len()..=MOST_DIGITS {
        if let Some(object) = standing(
            register,
            register.object_id(&format!("{prefix}{serial:0digits$}"))?,
        )? {
            return Ok(Some(object));
        }
    }
    Ok(None)
}

/// The object, unless its import was reverted.
fn standing(register: &dyn Lookup, id: Option<ObjectId>) -> Result<Option<Object>> {
    let object = id.map(|id| register.object(id)).transpose()?;
    Ok(object.filter(|object| object.standing != Standing::Withdrawn))
}

/// The warning that a new object's number could be mistaken for that of `other`.
pub(super) fn numbers_alike(number: &str, other: &Object) -> Problem {
    let (known, title) = (&other.number, excerpt(&other.title));
    problem!(
        number,
        NumbersAlike,
        "this number looks like {known} (“{title}”), and is registered as another object",
        "此总登记号与 {known}（“{title}”）形似，已作为另一件藏品登记"
    )
}

/// Refuses a number that any other object has, or once had.
pub(crate) fn check_is_free_for(
    register: &dyn Lookup,
    number: &str,
    object: &Object,
) -> Result<()> {
    match register.object_id(number)? {
        Some(holder) if holder != object.id => {
            Err(number_taken(number, &register.object(holder)?).into())
        }
        _ => Ok(()),
    }
}

/// Warns if the object's new number could be mistaken for that of another.
pub(crate) fn warn_if_alike(
    decision: &mut Decision<'_>,
    number: &str,
    object: &Object,
) -> Result<()> {
    let other = looking_like(decision.register, number)?.filter(|other| other.id != object.id);
    decision
        .warnings
        .extend(other.map(|other| numbers_alike(number, &other)));
    Ok(())
}

impl RenumberObject {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.register.numbered(&self.number)?;
        let number = number::checked(&self.to)?;
        check_corrects_record(decision, &object)?;
        check_is_free_for(decision.register, number, &object)?;
        if number != object.number {
            warn_if_alike(decision, number, &object)?;
            decision.emit(Change::ObjectRenumbered {
                object: object.id,
                number: number.to_owned(),
            });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    fn renumber(number: &str, to: &str) -> RenumberObject {
        RenumberObject {
            number: number.into(),
            to: to.into(),
        }
    }

    fn renumbered(number: &str) -> Change {
        Change::ObjectRenumbered {
            object: A,
            number: number.into(),
        }
    }

    #[test]
    fn another_spelling_of_its_number_is_a_change_and_the_same_one_is_none() {
        let history = given_objects();
        history.when(renumber("A", "a")).then([renumbered("a")]);
        history.when(renumber("A", " A ")).then_nothing_changes();
    }

    #[test]
    fn another_objects_number_is_taken() {
        given_objects()
            .when(renumber("A", "b"))
            .then_refused_for("b", Code::NumberTaken)
            .saying("taken by “山水”");
    }

    #[test]
    fn an_old_number_goes_to_no_other_object() {
        let history = given_objects().and(renumber("A", "X"));
        for step in [Step::from(renumber("B", "A")), accession("A").into()] {
            history
                .when(step)
                .then_refused_for("A", Code::NumberTaken)
                .saying("was the number of X");
        }
    }

    #[test]
    fn an_object_is_found_by_its_old_number_and_can_have_it_back() {
        given_objects()
            .and(renumber("A", "X"))
            .when(renumber("A", "A"))
            .then([renumbered("A")]);
    }

    #[test]
    fn a_correction_names_an_event_that_wrote_this_record() {
        given_objects()
            .when(renumber("A", "X").correcting(B))
            .then_refused_for("A", Code::NotFound);
    }
}
