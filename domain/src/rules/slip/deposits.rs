//! 暂存: an owner leaves objects for study, for identification or as an offer. They are in the
//! museum's care, and are no part of its collection.

use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::rules::booking::fitness::missing;
use crate::rules::catalogue::numbers::number_taken;
use crate::rules::exhibition::showings::end_showings;
use crate::rules::handover::Notes;
use crate::rules::moves::destination;
use crate::rules::order;
use crate::rules::slip::steps::{due_day, going_back, slip_at, unused_id};
use crate::state::entry::Body;
use crate::state::object::Object;
use crate::state::slip::{Series, SlipStage};
use crate::stored::handover::Occasion;
use crate::stored::identity::ObjectId;
use crate::stored::slip::{DepositPurpose, SlipTerms};
use crate::{form, problem};

form! {
    /// The objects are held as `ID-1`, `ID-2` and so on.
    OpenDeposit "Receive a deposit", "登记暂存" {
        need id: Text => "Receipt number", "暂存收据号";
        need owner: Text => "Owner", "所有者";
        need purpose: Choice<DepositPurpose> => "Purpose", "暂存目的";
        need due: Date => "To be returned by", "应退还日期";
        may note: Long => "Note", "备注";
        may condition: Long => "Condition when received", "接收时的状况";
        may place: Text => "Where they are kept", "存放库位";
        need titles: List => "Titles of the objects", "暂存物品的名称";
    }
    ExtendDeposit "Extend a deposit", "暂存延期" {
        need id: Text => "Receipt number", "暂存收据号";
        need due: Date => "To be returned by", "新的应退还日期";
    }
    ReturnDeposit "Return a deposit to its owner", "退还暂存物品" {
        need id: Text => "Receipt number", "暂存收据号";
        may condition: Long => "Condition at return", "退还时的状况";
        may numbers: List => "Numbers (default: all)", "编号（默认全部）";
    }
}

impl OpenDeposit {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let id = unused_id(decision, Series::Deposit, &self.id)?;
        let terms = SlipTerms {
            party: self.owner.trim().into(),
            purpose: DepositPurpose::parse(&self.purpose, "purpose")?,
            note: self.note.trim().into(),
            due: due_day(&self.due, decision.on)?,
        };
        let objects = self.receive(decision, &id)?;
        let handover = decision.next_position();
        decision.emit(Change::DepositOpened {
            id: id.clone(),
            terms,
            objects: objects.clone(),
        });
        if !self.place.trim().is_empty() {
            let place = destination(decision, &self.place)?;
            for &object in &objects {
                decision.emit(Change::ObjectMoved {
                    object,
                    place: place.clone(),
                    handler: String::new(),
                });
            }
        }
        let notes = Notes {
            occasion: Occasion::DepositReceipt,
            for_all: &self.condition,
            for_each: &[],
            damaged_numbers: &[],
            damaged: false,
        };
        notes.emit(decision, &id, handover, &objects)
    }

    fn receive(&self, decision: &mut Decision<'_>, id: &str) -> Result<Vec<ObjectId>> {
        let mut objects = Vec::new();
        for (serial, title) in (1..).zip(&self.titles) {
            let number = format!("{id}-{serial}");
            if let Some(holder) = decision.register.object_id(&number)? {
                return Err(number_taken(&number, &decision.register.object(holder)?).into());
            }
            let object = decision.next_position();
            decision.emit(Change::ObjectDeposited {
                object,
                number,
                title: title.trim().into(),
                owner: self.owner.trim().into(),
            });
            objects.push(object);
        }
        Ok(objects)
    }
}

impl ExtendDeposit {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let slip = slip_at(decision, Series::Deposit, &self.id, &[SlipStage::Open])?;
        let due = due_day(&self.due, slip.opened.unwrap_or(decision.on))?;
        if due != slip.terms.due {
            decision.check_follows(&[(order::HANDOVER, slip.opened)]);
            decision.check_is_by(Some(slip.terms.due));
            decision.emit(Change::DepositExtended {
                objects: slip.outstanding(),
                id: slip.id,
                due,
            });
        }
        Ok(())
    }
}

impl ReturnDeposit {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let slip = slip_at(decision, Series::Deposit, &self.id, &[SlipStage::Open])?;
        let objects = going_back(decision, &slip, &self.numbers)?;
        check_can_leave(decision, &objects)?;
        let handover = decision.next_position();
        decision.emit(Change::DepositReturned {
            id: slip.id.clone(),
            objects: objects.clone(),
        });
        for object in &objects {
            end_showings(decision, *object, None, |_| true)?;
        }
        let notes = Notes {
            occasion: Occasion::DepositReturn,
            for_all: &self.condition,
            for_each: &[],
            damaged_numbers: &[],
            damaged: false,
        };
        notes.emit(decision, &slip.id, handover, &objects)
    }
}

/// Refuses to give back to its owner what a use still has, and warns of what is missing.
pub(crate) fn check_can_leave(decision: &mut Decision<'_>, objects: &[ObjectId]) -> Result<()> {
    let mut problems = Vec::new();
    for id in objects {
        let object = decision.register.object(*id)?;
        problems.extend(still_in_use(decision, &object)?);
        decision.warnings.extend(missing(&object));
    }
    Error::unless_empty(problems)
}

fn still_in_use(decision: &Decision<'_>, object: &Object) -> Result<Option<Problem>> {
    for entry in decision.register.booked_since(object.id, decision.on)? {
        if let Body::Hold(hold) = entry.body {
            let id = hold.slip;
            return Ok(Some(problem!(
                object.number,
                BookingOverlap,
                "the use {id} has it on that day or later; end that first",
                "当日或其后仍在提用 {id} 之中；请先办结"
            )));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    fn give_back(numbers: &[&str]) -> ReturnDeposit {
        ReturnDeposit {
            id: "D1".into(),
            numbers: texts(numbers),
            ..ReturnDeposit::default()
        }
    }

    #[test]
    fn a_deposit_is_in_care_until_it_is_returned() {
        let history = given(deposit("D1").on("2024-06-01")).and(give_back(&["D1-1"]));
        assert_eq!(history.whereabouts("D1-1", "2024-05-31"), "");
        assert_eq!(history.whereabouts("D1-1", "2024-06-14"), "stored");
        assert_eq!(history.whereabouts("D1-1", TODAY), "");
        assert_eq!(history.whereabouts("D1-2", TODAY), "stored");
        history
            .when(give_back(&["D1-1"]))
            .then_refused_for("D1-1", Code::WrongState);
    }

    #[test]
    fn it_is_neither_lent_nor_deaccessioned_nor_shown_past_its_day() {
        let history = given(deposit("D1"));
        history
            .when(request("L1", "2024-06-20", "2024-06-25", &["D1-1"]))
            .then_refused_for("D1-1", Code::WrongState);
        history
            .when(propose_deaccession("D1-1", "transfer"))
            .then_refused_for("D1-1", Code::WrongState);
        let shown = || exhibition("E1", "2024-06-20", "2024-07-01", &["D1-1"]);
        history
            .when(shown())
            .then_refused_for("D1-1", Code::BookingOverlap);

        let extension = ExtendDeposit {
            id: "D1".into(),
            due: "2024-07-01".into(),
        };
        history.and(extension).when(shown()).then_accepted();
    }
}
