//! A deposited or a borrowed object joins the collection, and keeps its history.

use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::event::Change;
use crate::field::{self, Field};
use crate::record::profile::Profile;
use crate::rules::booking::clash::deposit_of;
use crate::rules::catalogue::check;
use crate::rules::catalogue::numbers::{check_is_free_for, warn_if_alike};
use crate::rules::order;
use crate::state::entry::Body;
use crate::state::loan::Status;
use crate::state::object::Object;
use crate::stored::entry::Kind;
use crate::{form, number, problem};

form! {
    /// Its present number still finds it. Its deposit or loan no longer waits for it.
    AccessionEntry "Accession a deposited or borrowed object", "暂存或借入物品转为入藏" {
        need number: Text => "Its present number", "现有编号";
        need to: Text => "Registration number", "总登记号";
        may profile: Text => "Profile (default: the one that it has)", "著录规范（默认不变）";
    }
}

impl AccessionEntry {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let mut object = decision.held(&self.number)?;
        let number = number::checked(&self.to)?;
        check_is_free_for(decision.register, number, &object)?;
        let profile = decision.register.profile(match self.profile.trim() {
            "" => &object.profile,
            name => name,
        })?;
        let fields = decision.register.fields(object.id)?;
        check_fits(&profile, &object, &fields)?;

        release(decision, &object)?;
        decision.emit(Change::ObjectAcquired {
            object: object.id,
            number: number.to_owned(),
            profile: profile.name.clone(),
        });
        warn_if_alike(decision, number, &object)?;
        object.describe(&profile, &fields);
        if !object.missing().is_empty() {
            let message = check::lacks(&profile, &object.missing());
            decision
                .warnings
                .push(Problem::about(number, Code::RecordIncomplete, message));
        }
        Ok(())
    }
}

/// The record goes over as it is, so the profile must have each of its terms.
fn check_fits(profile: &Profile, object: &Object, fields: &[Field]) -> Result<()> {
    let is_unknown = |field: &&Field| {
        !field.term.starts_with(field::LOCAL)
            && (profile.is_vra() || profile.term(&field.term).is_none())
    };
    let Some(Field { term, .. }) = fields.iter().find(is_unknown) else {
        return Ok(());
    };
    let name = &profile.name;
    Err(problem!(
        object.number,
        UnknownTerm,
        "its record has {term}, which the profile {name} lacks; remove that first",
        "其记录中的 {term} 不在著录规范 {name} 之中；请先删除该字段"
    )
    .into())
}

/// Closes the object's deposit or loan in for it. It fails if it has neither.
fn release(decision: &mut Decision<'_>, object: &Object) -> Result<()> {
    let objects = vec![object.id];
    if let Some(hold) = deposit_of(decision.register, object)? {
        decision.check_follows(&[(order::HANDOVER, hold.opened)]);
        decision.emit(Change::DepositAccessioned {
            id: hold.slip,
            objects,
        });
        return Ok(());
    }
    for entry in decision.register.entries(object.id, Kind::Booking)? {
        if let Body::Booking(booking) = entry.body
            && booking.status == Status::Received
        {
            decision.check_follows(&[(order::HANDOVER, booking.dispatched)]);
            decision.emit(Change::LoanAccessioned {
                id: booking.loan,
                objects,
            });
            return Ok(());
        }
    }
    Err(problem!(
        object.number,
        WrongState,
        "it is in the collection already",
        "已是本馆藏品"
    )
    .into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::loan::commands::AmendLoan;
    use crate::rules::scenario::*;
    use crate::state::object::Standing;
    use crate::state::slip::Series;

    fn accession_as(number: &str, to: &str) -> AccessionEntry {
        AccessionEntry {
            number: number.into(),
            to: to.into(),
            profile: "painting".into(),
        }
    }

    #[test]
    fn a_deposited_object_keeps_its_history_and_its_old_number() {
        let history = given_objects()
            .and(deposit("D1"))
            .and(assess("D1-1", "repair"));
        history
            .when(accession_as("D1-1", "A"))
            .then_refused_for("A", Code::NumberTaken);
        history
            .when(accession_as("D1-1", "画9"))
            .then_warned_for("画9", Code::RecordIncomplete);

        let history = history.and(accession_as("D1-1", "画9"));
        let object = history.register().numbered("D1-1").unwrap();
        assert_eq!((&*object.number, object.standing), ("画9", Standing::Held));
        assert!(object.condition.priority().is_some());
        let slip = history.register().slip(Series::Deposit, "D1").unwrap();
        assert_eq!(slip.outstanding().len(), 1);
        history
            .when(accession_as("画9", "画10"))
            .then_refused_for("画9", Code::WrongState);
    }

    #[test]
    fn a_loan_in_ends_with_the_accession_and_is_never_overdue() {
        let amendment = AmendLoan {
            id: "IN".into(),
            purpose: "a gift".into(),
            ..AmendLoan::default()
        };
        let history = given(borrow("IN", "2024-01-01", "2024-02-01"))
            .and(accession_as("IN-1", "画9"))
            .and(amendment);
        let loan = history.register().loan("IN").unwrap();
        assert_eq!(loan.status, Status::Accessioned);
        assert_eq!(loan.days_left(day(TODAY)), None);
        assert_eq!(
            history.register().numbered("画9").unwrap().standing,
            Standing::Held
        );
    }
}
