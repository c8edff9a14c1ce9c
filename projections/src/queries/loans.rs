//! Loans: the lists, one in full, and the what-if check.

use shiqu_domain::access::Operation;
use shiqu_domain::command::Meta;
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::loan::{Authority, BorrowerKind, Item, Loan, RequestLoan, Ruling, Status};
use shiqu_domain::valuation::Money;
use shiqu_domain::words::{Choice, InWords};
use shiqu_domain::{
    Code, Command, Day, Decision, Lang, Lookup, Moment, Position, Problem, Result, form, policy,
};

use super::record::AttachmentRow;
use super::{Context, Page, Query, given};
use crate::loans::{LOANS, OPEN_LOANS};
use crate::{State, view};

form! {
    /// With both `due_soon` and `overdue`, it lists those that are either.
    ListLoans "List loans", "列出借展" {
        may active: Flag => "Only those that are planned or running", "仅列出计划中或进行中的";
        may due_soon: Flag => "Only those due soon", "仅列出即将到期的";
        may overdue: Flag => "Only those overdue", "仅列出已逾期的";
        may status: Choice<Status> => "Only this status", "仅此状态";
    }
    GetLoan "Show a loan", "查看借展" {
        need id: Text => "Loan id", "借展编号";
    }
    /// It writes nothing.
    CheckLoan "Ask whether a loan could be requested", "预检能否借出" {
        may borrower: Text => "Borrower", "借用单位";
        need borrower_kind: Choice<BorrowerKind> => "Kind of borrower", "借用单位类别";
        need from: Date => "First day", "开始日期";
        may to: Date => "Last day", "结束日期";
        need numbers: List => "Registration numbers", "总登记号";
    }
}

view! {
    /// A loan out or in.
    LoanRow {
        id: String => "Loan", "借展编号";
        status: Option<Status> => "Status", "状态" in Status::CHOICES;
        /// The lender, for a loan in.
        borrower: String => "Other party", "对方单位";
        from: Option<Day> => "From", "开始";
        to: Option<Day> => "To", "结束";
        /// The dates of a past loan as typed, where from and to do not say it all.
        dates: String => "Dates as typed", "原始日期";
        object_count: u64 => "Objects", "件数";
        overdue: bool => "Overdue", "已逾期";
        /// Days until it is due, negative once overdue; absent unless it is running.
        days_left: Option<i64> => "Days left", "剩余天数";
        /// It is a loan in, of another's objects.
        inward: bool;
        /// It is a fact about the past, and books nothing.
        history: bool;
        /// Its terms and papers. Left out of lists.
        details: Option<LoanDetails>;
        /// Its objects, as they were named. Left out of lists.
        objects: Vec<LoanItem>;
        /// Its files, as they were attached. Left out of lists.
        attachments: Vec<AttachmentRow>;
        /// The last day of an extension that awaits approval.
        extension_to: Option<Day> => "Extension awaiting approval", "待批的延期";
    }
    /// The terms and papers of a loan.
    LoanDetails {
        borrower_kind: Option<BorrowerKind> =>
            "Kind of borrower", "借用单位类别" in BorrowerKind::CHOICES;
        purpose: String => "Purpose", "借用目的";
        insurance_value: String => "Insurance value", "保险金额";
        currency: String => "Currency", "币种";
        courier: String => "Courier", "押运人";
        display_conditions: String => "Display conditions", "展示条件";
        requested_by: Vec<String> => "Requested by", "申请人";
        approved_by: String => "Approved by", "批准人";
        agreement: String => "Agreement", "协议编号";
        decision: Option<Ruling> => "Filed or approved", "备案或批准" in Ruling::CHOICES;
        authority: Option<Authority> => "Authority", "机关" in Authority::CHOICES;
        document: String => "Document", "文号";
        dispatched: Option<Day> => "Handed over", "点交日期";
        condition_at_dispatch: String => "Condition at dispatch", "出库时的状况";
        /// The sums of its objects' own insurance values.
        insurance_totals: Vec<Amount> => "Insurance of its objects", "单件保险金额合计";
        /// Absent unless some of its objects have a value of their own, and others have none.
        without_insurance_value: Option<u64> => "Objects without a value", "未登记保险金额的件数";
    }
    /// A sum of money.
    Amount {
        /// A decimal number.
        amount: String;
        /// A three-letter code.
        currency: String;
    }
    /// One object of a loan.
    LoanItem {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        returned: Option<Day> => "Returned", "归还日期";
        condition_at_return: String => "Condition at return", "归还时的状况";
        condition_at_dispatch: String => "Condition at dispatch", "出库时的状况";
        /// It was noted as damaged at either handover.
        damaged: bool => "Damaged", "有损坏";
        insurance: Option<Amount> => "Insurance value", "保险金额";
        /// The museum acquired it, on the day that `returned` gives.
        accessioned: bool => "Accessioned", "已入藏";
        /// The parts of a set that were noted as damaged at either handover.
        damaged_parts: Vec<String> => "Damaged parts", "有损坏的分件";
    }
    /// Whether a request would be accepted, and why not.
    LoanCheck {
        ok: bool => "Can be requested", "可以申请";
        /// Why it would be refused; empty if it would not.
        problems: Vec<Note>;
        /// What it would be warned of.
        warnings: Vec<Note>;
    }
    /// A refusal or a warning.
    Note {
        code: String => "Code", "代码";
        /// The object that it concerns, or empty.
        number: String;
        message: String => "Message", "说明";
    }
}

impl Note {
    /// A note for each problem, in order, with its message in `lang`.
    pub fn all(problems: &[Problem], lang: Lang) -> Vec<Self> {
        let note = |problem: &Problem| Self {
            code: problem.code.as_str().into(),
            number: problem.object.clone(),
            message: problem.message.get(lang).into(),
        };
        problems.iter().map(note).collect()
    }
}

impl LoanRow {
    /// The row as a list has it.
    fn new(loan: &Loan, today: Day) -> Self {
        let days_left = loan.days_left(today).map(i64::from);
        Self {
            id: loan.id.clone(),
            status: Some(loan.status),
            borrower: loan.terms.party.clone(),
            from: loan.terms.period.from,
            to: loan.terms.period.to,
            dates: loan.terms.period.text.clone(),
            object_count: loan.items.len() as u64,
            overdue: days_left.is_some_and(|days| days < 0),
            days_left,
            inward: loan.inward,
            history: loan.history,
            extension_to: loan.extension.as_ref().map(|extension| extension.to),
            ..Self::default()
        }
    }
}

impl From<Money> for Amount {
    fn from(Money { amount, currency }: Money) -> Self {
        Self { amount, currency }
    }
}

impl InWords for Amount {
    fn in_words(&self, _: &[Choice], _: Lang) -> String {
        format!("{} {}", self.amount, self.currency)
    }
}

impl LoanItem {
    /// `dispatch` is the position of the loan's handover.
    fn new(state: &State<'_>, item: Item, dispatch: Position) -> Result<Self> {
        let object = state.object(item.object)?;
        let note_at = |id, position| -> Result<_> {
            let entry = state.entry(id, Kind::Handover, position)?;
            Ok(match entry.map(|entry| entry.body) {
                Some(Body::Handover(note)) => Some(note),
                _ => None,
            })
        };
        let mut damaged_parts = Vec::new();
        for part in &object.parts {
            let notes = [note_at(*part, dispatch)?, note_at(*part, item.returned_at)?];
            if notes.iter().flatten().any(|note| note.damaged) {
                damaged_parts.push(state.object(*part)?.number);
            }
        }
        let at_dispatch = note_at(object.id, dispatch)?;
        let at_return = note_at(object.id, item.returned_at)?;
        Ok(Self {
            damaged: at_dispatch
                .iter()
                .chain(&at_return)
                .any(|note| note.damaged),
            condition_at_dispatch: at_dispatch.map(|note| note.text).unwrap_or_default(),
            condition_at_return: at_return.map_or(item.condition_at_return, |note| note.text),
            returned: item.returned,
            insurance: item.insurance.map(Amount::from),
            accessioned: item.is_accessioned,
            damaged_parts,
            number: object.number,
            title: object.title,
        })
    }
}

impl LoanDetails {
    fn new(loan: Loan) -> Self {
        let values: Vec<_> = loan.items.iter().flat_map(|item| &item.insurance).collect();
        let without_value = (loan.items.len() - values.len()) as u64;
        let totals = Money::totals(values);
        let terms = loan.terms;
        let approval = loan.approval.unwrap_or_default();
        Self {
            borrower_kind: terms.kind,
            purpose: terms.purpose,
            insurance_value: terms.insurance_value,
            currency: terms.currency,
            courier: terms.courier,
            display_conditions: terms.display_conditions,
            requested_by: loan.requested_by,
            approved_by: loan.approved_by,
            agreement: approval.agreement,
            decision: approval.decision,
            authority: approval.authority,
            document: approval.document,
            dispatched: loan.dispatched,
            condition_at_dispatch: loan.condition_at_dispatch,
            without_insurance_value: Some(without_value)
                .filter(|count| *count > 0 && !totals.is_empty()),
            insurance_totals: totals.into_iter().map(Amount::from).collect(),
        }
    }
}

impl ListLoans {
    /// Whether the loan is as pressing as the query asks, if it asks.
    fn is_pressing_enough(&self, row: &LoanRow, due_soon_days: i64) -> bool {
        if !self.overdue && !self.due_soon {
            return true;
        }
        let is_due_soon = row
            .days_left
            .is_some_and(|days| (0..=due_soon_days).contains(&days));
        (self.overdue && row.overdue) || (self.due_soon && is_due_soon)
    }
}

impl Query for ListLoans {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<LoanRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let state = context.state;
        let status = Status::parse_optional(&self.status, "status")?;
        let due_soon_days = state.policy()?.get(policy::DUE_SOON_DAYS).into();
        let row_if_wanted = |loan: Loan| {
            let row = LoanRow::new(&loan, context.today);
            let has_status = status.is_none_or(|status| status == loan.status);
            (has_status && self.is_pressing_enough(&row, due_soon_days)).then_some(row)
        };
        if self.active || self.due_soon || self.overdue {
            context.scan(OPEN_LOANS.key(), |_, id| {
                Ok(row_if_wanted(state.known_loan(&id)?))
            })
        } else {
            context.scan(LOANS.key(), |_, loan| Ok(row_if_wanted(loan)))
        }
    }
}

impl Query for GetLoan {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = LoanRow;

    fn answer(&self, context: &Context<'_>) -> Result<LoanRow> {
        let mut loan = context.state.loan(&self.id)?;
        let mut row = LoanRow::new(&loan, context.today);
        for item in loan.items.clone() {
            row.objects
                .push(LoanItem::new(context.state, item, loan.handed_over_at)?);
        }
        // A loan does not keep the events that attached its files.
        for file in loan.attachments.drain(..) {
            row.attachments.push(AttachmentRow::new(0, file));
        }
        row.details = Some(LoanDetails::new(loan));
        Ok(row)
    }
}

impl CheckLoan {
    /// The request that it asks about, with stand-ins for the id and for a missing borrower.
    fn request(&self, context: &Context<'_>) -> RequestLoan {
        let borrower = match given(&self.borrower) {
            Some(_) => self.borrower.clone(),
            None => "?".into(),
        };
        RequestLoan {
            id: format!("what-if-{}", context.state.position()),
            borrower,
            borrower_kind: self.borrower_kind.clone(),
            from: self.from.clone(),
            to: self.to.clone(),
            numbers: self.numbers.clone(),
            ..RequestLoan::default()
        }
    }
}

impl Query for CheckLoan {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = LoanCheck;

    fn answer(&self, context: &Context<'_>) -> Result<LoanCheck> {
        let request = Command::from(self.request(context));
        // Its facts are thrown away, so they need no actor, time or position.
        let mut decision = Decision::new(context.state, "", Moment::default(), context.today, 0);
        let problems = match request.decide(&Meta::default(), &mut decision) {
            Ok(()) => Vec::new(),
            // That is no answer about the loan, and the node must hear of it.
            Err(error) if error.code() == Code::ProjectionsDamaged => return Err(error),
            Err(error) => Note::all(error.problems(), context.lang),
        };
        Ok(LoanCheck {
            ok: problems.is_empty(),
            problems,
            warnings: Note::all(&decision.warnings, context.lang),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::queries::conservation::ListAssessments;
    use crate::testing::Scene;

    fn scene_with_a_out_until_march() -> Scene {
        let mut scene = Scene::with_complete_objects("A B");
        scene.given(
            "RecordPastLoan id=OLD borrower=乙馆 from=2010 numbers=A
             RequestLoan id=L borrower=甲馆 borrower_kind=state from=2025-01-15 to=2025-03-01 \
                 numbers=A
             ApproveLoan id=L agreement=协1 decision=filed authority=supervising document=文1 by=other
             DispatchLoan id=L",
        );
        scene
    }

    #[test]
    fn a_loan_is_due_soon_up_to_its_last_day_and_overdue_after_it() {
        let mut scene = scene_with_a_out_until_march();
        let ids = |scene: &Scene, arguments| scene.list::<ListLoans, _, _>(arguments, |row| row.id);
        assert_eq!(ids(&scene, ""), ["L", "OLD"]);
        assert_eq!(ids(&scene, "active=yes"), ["L"]);
        assert_eq!(ids(&scene, "status=returned"), ["OLD"]);

        scene.turn_to("2025-03-01");
        assert_eq!(ids(&scene, "due_soon=yes"), ["L"]);
        assert!(ids(&scene, "overdue=yes").is_empty());

        scene.turn_to("2025-03-02");
        assert!(ids(&scene, "due_soon=yes").is_empty());
        assert_eq!(ids(&scene, "due_soon=yes overdue=yes"), ["L"]);
    }

    #[test]
    fn a_check_answers_with_the_refusals_of_a_request() {
        let scene = scene_with_a_out_until_march();
        let terms = "borrower_kind=state from=2025-02-01 to=2025-02-10";
        let check = |number| scene.ask::<CheckLoan>(&format!("{terms} numbers={number}"));
        assert!(check("B").ok);
        assert!(!check("A").ok);
        assert_eq!(check("A").problems[0].code, Code::BookingOverlap.as_str());
    }

    #[test]
    fn a_damaged_part_is_named_on_the_loan_and_is_not_called_sound_with_its_set() {
        let mut scene = Scene::with_complete_objects("A");
        scene.given(
            "AccessionObject number=A-1 part_of=A title=甲
             RequestLoan id=L borrower=甲馆 borrower_kind=state from=2025-01-15 to=2025-03-01 \
                 numbers=A
             ApproveLoan id=L agreement=协1 decision=filed authority=supervising document=文1 by=other
             DispatchLoan id=L
             ReturnLoan id=L condition=完好 damaged_numbers=A-1",
        );
        assert_eq!(
            scene.ask::<GetLoan>("id=L").objects[0].damaged_parts,
            ["A-1"]
        );
        let history = scene.list::<ListAssessments, _, _>("number=A-1", |row| row.damaged);
        assert_eq!(history, [true]);
    }
}
