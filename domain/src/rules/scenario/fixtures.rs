//! The commands and values that many tests need. Each is one that the rules accept as it stands.

use crate::event::Change;
use crate::field::Field;
use crate::rules::catalogue::commands::{AccessionObject, AmendObject};
use crate::rules::condition::{FileReport, RecordCondition};
use crate::rules::deaccession::{ApproveDeaccession, ProposeDeaccession};
use crate::rules::exhibition::CreateExhibition;
use crate::rules::loan::commands::{
    ApproveLoan, DispatchLoan, ExtendLoan, ReceiveLoan, RecordPastLoan, RequestLoan, ReturnLoan,
};
use crate::rules::moves::MoveObjects;
use crate::rules::policy::SetPolicy;
use crate::rules::scenario::step::{COLLEAGUE, Qualified, Step};
use crate::rules::slip::OpenDeposit;
use crate::rules::treatment::{ApproveTreatment, ProposeTreatment, StartTreatment};
use crate::rules::valuation::AddValuation;
use crate::rules::void_entry::VoidEntry;
use crate::stored::exhibition::Showing;
use crate::stored::identity::{ObjectId, Position};
use crate::stored::loan::{BorrowerKind, LoanTerms};
use crate::time::{Day, Period};

/// Who borrows in [`request`] and [`past_loan`].
pub(crate) const BORROWER: &str = "City Museum";

pub(crate) fn day(text: &str) -> Day {
    Day::parse(text, "day").unwrap()
}

pub(crate) fn period(from: &str, to: &str) -> Period {
    Period::exact(day(from), day(to)).unwrap()
}

pub(crate) fn texts(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|text| (*text).to_owned()).collect()
}

/// Fields from `TERM=VALUE` pairs.
pub(crate) fn fields(pairs: &[&str]) -> Vec<Field> {
    let field = |pair: &&str| {
        let (term, text) = pair.split_once('=').unwrap();
        Field::new(term, text)
    };
    pairs.iter().map(field).collect()
}

pub(crate) fn set_policy(settings: &[&str]) -> SetPolicy {
    SetPolicy {
        settings: fields(settings),
    }
}

/// A complete record, of an object in `Store`.
pub(crate) fn accession(number: &str) -> AccessionObject {
    AccessionObject {
        number: number.into(),
        fields: fields(&["workType=绘画", "title=山水", "currentLocation=Store"]),
        ..AccessionObject::default()
    }
}

pub(crate) fn accession_part(number: &str, set: &str) -> AccessionObject {
    AccessionObject {
        part_of: set.into(),
        ..accession(number)
    }
}

pub(crate) fn amend(number: &str, pairs: &[&str]) -> AmendObject {
    AmendObject {
        number: number.into(),
        fields: fields(pairs),
        ..AmendObject::default()
    }
}

pub(crate) fn grade_one(number: &str) -> AmendObject {
    amend(number, &["level=一级文物"])
}

/// Withdraws any object as the revert of its import would.
pub(crate) fn import_reverted(object: ObjectId) -> Step {
    Step::deciding(move |decision| {
        decision.emit(Change::ObjectWithdrawn { object });
        Ok(())
    })
}

pub(crate) fn move_to(place: &str, numbers: &[&str]) -> MoveObjects {
    MoveObjects {
        numbers: texts(numbers),
        to: place.into(),
        ..MoveObjects::default()
    }
}

pub(crate) fn assess(number: &str, priority: &str) -> RecordCondition {
    RecordCondition {
        number: number.into(),
        priority: priority.into(),
        ..RecordCondition::default()
    }
}

pub(crate) fn report(number: &str, kind: &str) -> FileReport {
    FileReport {
        number: number.into(),
        kind: kind.into(),
        text: "seen in the store".into(),
    }
}

pub(crate) fn value(number: &str, amount: &str) -> AddValuation {
    AddValuation {
        number: number.into(),
        amount: amount.into(),
        purpose: "insurance".into(),
        valuer: "An auction house".into(),
        ..AddValuation::default()
    }
}

pub(crate) fn void_entry(number: &str) -> VoidEntry {
    VoidEntry {
        number: number.into(),
    }
}

pub(crate) fn propose_treatment(number: &str) -> ProposeTreatment {
    ProposeTreatment {
        number: number.into(),
        plan: "reline".into(),
        ..ProposeTreatment::default()
    }
}

/// An approval without an authority, which is enough for an ungraded object.
pub(crate) fn approve_treatment(number: &str) -> ApproveTreatment {
    ApproveTreatment {
        number: number.into(),
        ..ApproveTreatment::default()
    }
}

pub(crate) fn start_treatment(number: &str) -> StartTreatment {
    StartTreatment {
        number: number.into(),
        ..StartTreatment::default()
    }
}

/// A treatment that starts today.
pub(crate) fn under_treatment(number: &str) -> [Step; 3] {
    [
        propose_treatment(number).into(),
        approve_treatment(number).into(),
        start_treatment(number).into(),
    ]
}

pub(crate) fn propose_deaccession(number: &str, disposal: &str) -> ProposeDeaccession {
    ProposeDeaccession {
        number: number.into(),
        disposal: disposal.into(),
        grounds: "a duplicate".into(),
        with_parts: false,
    }
}

/// The colleague's approval.
pub(crate) fn approve_deaccession(number: &str) -> Step {
    let approval = ApproveDeaccession {
        number: number.into(),
        document: "D-1".into(),
    };
    approval.by(COLLEAGUE)
}

pub(crate) fn deaccessioned(number: &str) -> [Step; 2] {
    [
        propose_deaccession(number, "transfer").into(),
        approve_deaccession(number),
    ]
}

/// A request from a state institution.
pub(crate) fn request(id: &str, from: &str, to: &str, numbers: &[&str]) -> RequestLoan {
    RequestLoan {
        id: id.into(),
        borrower: BORROWER.into(),
        borrower_kind: "state".into(),
        from: from.into(),
        to: to.into(),
        numbers: texts(numbers),
        ..RequestLoan::default()
    }
}

/// The terms that [`request`] records.
pub(crate) fn terms(from: &str, to: &str) -> LoanTerms {
    LoanTerms {
        party: BORROWER.into(),
        kind: Some(BorrowerKind::State),
        period: period(from, to),
        ..LoanTerms::default()
    }
}

/// It is accepted only for objects that were [`shown_at_home`].
pub(crate) fn request_abroad(id: &str, from: &str, to: &str, numbers: &[&str]) -> RequestLoan {
    RequestLoan {
        borrower_kind: "abroad".into(),
        ..request(id, from, to, numbers)
    }
}

/// An approval that is enough for any borrower and any grade.
pub(crate) fn national_approval(id: &str) -> ApproveLoan {
    ApproveLoan {
        id: id.into(),
        agreement: "AG-1".into(),
        decision: "approved".into(),
        authority: "national".into(),
        document: "D-1".into(),
    }
}

/// The colleague's [`national_approval`].
pub(crate) fn approve(id: &str) -> Step {
    national_approval(id).by(COLLEAGUE)
}

pub(crate) fn dispatch(id: &str) -> DispatchLoan {
    DispatchLoan {
        id: id.into(),
        ..DispatchLoan::default()
    }
}

/// A loan that left on its first day.
pub(crate) fn lent(id: &str, from: &str, to: &str, numbers: &[&str]) -> [Step; 3] {
    [
        request(id, from, to, numbers).into(),
        approve(id),
        dispatch(id).on(from),
    ]
}

pub(crate) fn extend(id: &str, to: &str) -> ExtendLoan {
    ExtendLoan {
        id: id.into(),
        to: to.into(),
        ..ExtendLoan::default()
    }
}

/// Without `numbers`, all that is out comes back.
pub(crate) fn return_from(id: &str, numbers: &[&str]) -> ReturnLoan {
    ReturnLoan {
        id: id.into(),
        numbers: texts(numbers),
        ..ReturnLoan::default()
    }
}

pub(crate) fn past_loan(id: &str, from: &str, to: &str, numbers: &[&str]) -> RecordPastLoan {
    RecordPastLoan {
        id: id.into(),
        borrower: BORROWER.into(),
        from: from.into(),
        to: to.into(),
        numbers: texts(numbers),
        ..RecordPastLoan::default()
    }
}

/// A loan in of one object, which is numbered `ID-1`.
pub(crate) fn borrow(id: &str, from: &str, to: &str) -> ReceiveLoan {
    ReceiveLoan {
        id: id.into(),
        owner: "Provincial Museum".into(),
        from: from.into(),
        to: to.into(),
        titles: texts(&["花鸟"]),
        ..ReceiveLoan::default()
    }
}

/// An offer of two objects, `ID-1` and `ID-2`, to be returned by the end of the month.
pub(crate) fn deposit(id: &str) -> OpenDeposit {
    OpenDeposit {
        id: id.into(),
        owner: "A collector".into(),
        purpose: "offer".into(),
        due: "2024-06-30".into(),
        place: "Store".into(),
        titles: texts(&["山水", "花鸟"]),
        ..OpenDeposit::default()
    }
}

/// An exhibition in the museum's own rooms. Over 90 days, it brings a warning about light.
pub(crate) fn exhibition(id: &str, from: &str, to: &str, numbers: &[&str]) -> CreateExhibition {
    CreateExhibition {
        id: id.into(),
        title: "Landscapes".into(),
        from: from.into(),
        to: to.into(),
        numbers: texts(numbers),
        ..CreateExhibition::default()
    }
}

/// An exhibition that the borrower holds under this loan.
pub(crate) fn exhibition_under(
    loan: &str,
    from: &str,
    to: &str,
    numbers: &[&str],
) -> CreateExhibition {
    CreateExhibition {
        loan: loan.into(),
        ..exhibition("E1", from, to, numbers)
    }
}

/// An exhibition of long ago, after which the objects may go abroad.
pub(crate) fn shown_at_home(numbers: &[&str]) -> CreateExhibition {
    exhibition("HOME", "2010-01-01", "2010-01-31", numbers)
}

/// The object goes on show in the exhibition `E1`.
pub(crate) fn exhibited(object: ObjectId, from: &str, to: &str) -> Change {
    let showing = Showing {
        id: "E1".into(),
        period: period(from, to),
        text: String::new(),
        history: false,
    };
    Change::ObjectExhibited { object, showing }
}

/// The showing in `E1` that `entry` made ends on `last_day`, or is taken back.
pub(crate) fn taken_off(object: ObjectId, entry: Position, last_day: Option<&str>) -> Change {
    Change::ObjectTakenOffShow {
        object,
        id: "E1".into(),
        entry,
        last_day: last_day.map(day),
    }
}
