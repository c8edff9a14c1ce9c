//! The steps of a loan. Each succeeds or fails as a whole, and names every object that stops it.

use crate::days::Days;
use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::rules::booking::{self, Claim};
use crate::rules::catalogue::numbers::number_taken;
use crate::rules::loan::checks;
use crate::state::loan::{Loan, Status};
use crate::state::object::Object;
use crate::stored::identity::ObjectId;
use crate::stored::loan::{Approval, Authority, BorrowerKind, LoanTerms, Ruling};
use crate::time::{Day, Period};
use crate::{error, fold, form, number, refuse};

form! {
    RequestLoan "Request a loan out", "申请借出" {
        need id: Text => "Loan id", "借展编号";
        need borrower: Text => "Borrower", "借用单位";
        need borrower_kind: Choice<BorrowerKind> => "Kind of borrower", "借用单位类别";
        need from: Date => "First day", "开始日期";
        may to: Date => "Last day", "结束日期";
        may purpose: Text => "Purpose", "借用目的";
        may insurance_value: Text => "Insurance value", "保险金额";
        may currency: Text => "Currency (default CNY)", "币种（默认 CNY）";
        may courier: Text => "Courier", "押运人";
        may display_conditions: Long => "Display conditions", "展示条件";
        need numbers: List => "Registration numbers", "总登记号";
    }
    /// A change of borrower, dates or objects needs a new approval, and is possible only before dispatch.
    AmendLoan "Amend a loan", "修改借展" {
        need id: Text => "Loan id", "借展编号";
        may borrower: Text => "Borrower", "借用单位";
        may borrower_kind: Choice<BorrowerKind> => "Kind of borrower", "借用单位类别";
        may from: Date => "First day", "开始日期";
        may to: Date => "Last day", "结束日期";
        may purpose: Text => "Purpose", "借用目的";
        may insurance_value: Text => "Insurance value", "保险金额";
        may currency: Text => "Currency", "币种";
        may courier: Text => "Courier", "押运人";
        may display_conditions: Long => "Display conditions", "展示条件";
        may numbers: List => "The whole new list of objects", "新的完整藏品清单";
    }
    ApproveLoan "Approve a loan", "批准借出" {
        need id: Text => "Loan id", "借展编号";
        may agreement: Text => "Reference of the written agreement", "书面协议编号";
        may decision: Choice<Ruling> => "Filed or approved", "备案或批准";
        may authority: Choice<Authority> => "Authority", "机关";
        may document: Text => "Document number", "文号";
    }
    DeclineLoan "Decline a loan", "驳回借出" {
        need id: Text => "Loan id", "借展编号";
    }
    CancelLoan "Cancel a loan", "取消借出" {
        need id: Text => "Loan id", "借展编号";
    }
    DispatchLoan "Dispatch a loan", "点交出库" {
        need id: Text => "Loan id", "借展编号";
        may condition: Long => "Condition at dispatch", "出库时的状况";
        may courier: Text => "Courier", "押运人";
    }
    ExtendLoan "Extend a loan", "借展延期" {
        need id: Text => "Loan id", "借展编号";
        need to: Date => "New last day", "新的结束日期";
        may document: Text => "Document number", "文号";
    }
    ReturnLoan "Record a return", "登记归还" {
        need id: Text => "Loan id", "借展编号";
        may condition: Long => "Condition at return", "归还时的状况";
        may numbers: List => "Registration numbers (default: all)", "总登记号（默认全部）";
    }
    RecordPastLoan "Record a finished loan as history", "补录已结束的借展" {
        need id: Text => "Loan id", "借展编号";
        need borrower: Text => "Borrower", "借用单位";
        may borrower_kind: Choice<BorrowerKind> => "Kind of borrower", "借用单位类别";
        may from: Text => "From (may be vague)", "开始时间（可不确切）";
        may to: Text => "To (may be vague)", "结束时间（可不确切）";
        may purpose: Text => "Purpose", "借用目的";
        need numbers: List => "Registration numbers", "总登记号";
    }
    /// The objects are held as `ID-1`, `ID-2` and so on.
    ReceiveLoan "Receive a loan in", "登记借入" {
        need id: Text => "Loan id", "借展编号";
        need owner: Text => "Owner", "出借单位";
        need from: Date => "First day", "开始日期";
        need to: Date => "Last day", "结束日期";
        may agreement: Text => "Reference of the written agreement", "书面协议编号";
        may purpose: Text => "Purpose", "借用目的";
        may insurance_value: Text => "Insurance value", "保险金额";
        may currency: Text => "Currency (default CNY)", "币种（默认 CNY）";
        need titles: List => "Titles of the objects", "借入藏品的名称";
    }
}

fn new_id(decision: &Decision<'_>, id: &str) -> Result<String> {
    let id = number::checked(id)?;
    if decision.register.find_loan(id)?.is_some() {
        refuse!(
            AlreadyExists,
            "there is a loan “{id}” already",
            "已有借展“{id}”"
        );
    }
    Ok(id.to_owned())
}

pub(super) fn in_status(decision: &Decision<'_>, id: &str, wanted: &[Status]) -> Result<Loan> {
    let loan = decision.register.loan(id)?;
    let (id, en, zh) = (&loan.id, loan.status.code(), loan.status.label().1);
    match loan.status {
        status if wanted.contains(&status) => Ok(loan),
        Status::Requested if wanted == [Status::Approved] => {
            refuse!(
                ApprovalRequired,
                "the loan {id} must be approved first",
                "借展 {id} 须先经批准"
            )
        }
        _ => refuse!(
            WrongState,
            "that cannot be done while the loan {id} is {en}",
            "借展 {id} 处于“{zh}”状态，不能执行此操作"
        ),
    }
}

pub(super) fn objects_of(decision: &Decision<'_>, ids: &[ObjectId]) -> Result<Vec<Object>> {
    ids.iter().map(|id| decision.register.object(*id)).collect()
}

pub(super) fn ids(objects: &[Object]) -> Vec<ObjectId> {
    objects.iter().map(|object| object.id).collect()
}

pub(super) fn days_of(terms: &LoanTerms) -> Result<Days> {
    terms.period.days().ok_or_else(|| {
        error!(
            LoanTermExceeded,
            "a loan needs an end date (文物保护法 art. 56); give --to",
            "借用必须有结束日期（《文物保护法》第五十六条）；请填写 --to"
        )
    })
}

fn insure(terms: &mut LoanTerms, value: &str, currency: &str) -> Result<()> {
    let (value, currency) = (
        fold::fold(value.trim()).replace(',', ""),
        currency.trim().to_uppercase(),
    );
    let (whole, fraction) = value.split_once('.').unwrap_or((&value, "0"));
    if !value.is_empty()
        && [whole, fraction]
            .iter()
            .any(|part| part.is_empty() || !part.bytes().all(|byte| byte.is_ascii_digit()))
    {
        refuse!(
            InvalidInput,
            "insurance_value: write an amount in digits, such as 1200000.50",
            "insurance_value：请用数字填写金额，如 1200000.50"
        );
    }
    if !currency.is_empty()
        && (currency.len() != 3 || !currency.bytes().all(|byte| byte.is_ascii_uppercase()))
    {
        refuse!(
            InvalidInput,
            "currency: write a three-letter code, such as CNY",
            "currency：请填写三位字母的币种代码，如 CNY"
        );
    }
    overwrite([
        (&value, &mut terms.insurance_value),
        (&currency, &mut terms.currency),
    ]);
    if !terms.insurance_value.is_empty() && terms.currency.is_empty() {
        terms.currency = "CNY".into();
    }
    Ok(())
}

fn overwrite<const N: usize>(parts: [(&String, &mut String); N]) {
    parts
        .into_iter()
        .filter(|(text, _)| !text.trim().is_empty())
        .for_each(|(text, part)| *part = text.trim().to_owned());
}

fn check_is_past(decision: &Decision<'_>, to: Option<Day>) -> Result<()> {
    if let Some(to) = to.filter(|to| *to > decision.today) {
        refuse!(
            InvalidInput,
            "to: {to} is in the future; use `shiqu loan request`",
            "to：{to} 是未来的日期，请使用 `shiqu loan request`"
        );
    }
    Ok(())
}

/// Ends a loan that did not take place, and with it the showings that rested on it.
fn call_off(decision: &mut Decision<'_>, loan: &Loan, change: Change) -> Result<()> {
    decision.emit(change);
    for object in loan.objects().into_iter().filter(|_| !loan.history) {
        crate::rules::exhibition::showings::end_showings(decision, object, None, |details| {
            loan.inward || details.loan == loan.id
        })?;
    }
    Ok(())
}

/// Holds a request against every rule but approval, and adds the warnings.
fn check_request(
    decision: &mut Decision<'_>,
    id: &str,
    terms: &LoanTerms,
    numbers: &[String],
) -> Result<Vec<ObjectId>> {
    let days = days_of(terms)?;
    let (objects, mut problems) = decision.all_held(numbers);
    problems.extend(checks::term(decision, terms, days, days.1)?);
    problems.extend(checks::lendable(decision, id, terms, &objects, days)?);
    Error::unless_empty(problems)?;
    decision
        .warnings
        .extend(checks::warnings(decision, id, terms, &objects, days)?);
    Ok(ids(&objects))
}

impl RequestLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (id, from) = (new_id(decision, &self.id)?, Day::parse(&self.from, "from")?);
        let mut terms = LoanTerms {
            party: self.borrower.trim().into(),
            kind: Some(BorrowerKind::parse(&self.borrower_kind, "borrower_kind")?),
            period: Day::parse_optional(&self.to, "to")?
                .map_or(Ok(Period::default()), |to| Period::exact(from, to))?,
            purpose: self.purpose.trim().into(),
            courier: self.courier.trim().into(),
            display_conditions: self.display_conditions.trim().into(),
            ..LoanTerms::default()
        };
        insure(&mut terms, &self.insurance_value, &self.currency)?;
        let objects = check_request(decision, &id, &terms, &self.numbers)?;
        decision.emit(Change::LoanRequested { id, terms, objects });
        Ok(())
    }
}

impl AmendLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = decision.register.loan(&self.id)?;
        let mut terms = loan.terms.clone();
        overwrite([
            (&self.borrower, &mut terms.party),
            (&self.purpose, &mut terms.purpose),
            (&self.courier, &mut terms.courier),
            (&self.display_conditions, &mut terms.display_conditions),
        ]);
        terms.kind =
            BorrowerKind::parse_optional(&self.borrower_kind, "borrower_kind")?.or(terms.kind);
        insure(&mut terms, &self.insurance_value, &self.currency)?;
        let (from, to) = (
            Day::parse_optional(&self.from, "from")?,
            Day::parse_optional(&self.to, "to")?,
        );
        if from.or(to).is_some() {
            let (from, to) = (from.or(terms.period.from), to.or(terms.period.to));
            terms.period = from.zip(to).map_or(
                Ok(Period {
                    from,
                    to,
                    text: String::new(),
                }),
                |(from, to)| Period::exact(from, to),
            )?;
        }
        if loan.history {
            check_is_past(decision, to)?;
        }
        let mut objects = loan.objects();
        let named: Vec<_> = objects_of(decision, &objects)?
            .into_iter()
            .map(|object| object.number)
            .collect();
        if !self.numbers.is_empty() || (loan.is_altered_by(&terms, &objects) && !loan.history) {
            in_status(decision, &loan.id, &[Status::Requested, Status::Approved])?;
            objects = check_request(
                decision,
                &loan.id,
                &terms,
                if self.numbers.is_empty() {
                    &named
                } else {
                    &self.numbers
                },
            )?;
        }
        if terms != loan.terms || objects != loan.objects() {
            decision.emit(Change::LoanAmended {
                id: loan.id,
                terms,
                objects,
            });
        }
        Ok(())
    }
}

impl ApproveLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = in_status(decision, &self.id, &[Status::Requested, Status::Approved])?;
        if loan.requested_by.iter().any(|name| name == decision.actor) {
            let id = &loan.id;
            refuse!(
                SelfApproval,
                "you requested the loan {id}; another user must approve it",
                "借展 {id} 由您申请，须由另一位用户批准"
            );
        }
        let approval = Approval {
            agreement: self.agreement.trim().into(),
            decision: Ruling::parse_optional(&self.decision, "decision")?,
            authority: Authority::parse_optional(&self.authority, "authority")?,
            document: self.document.trim().into(),
        };
        let objects = objects_of(decision, &loan.objects())?;
        Error::unless_empty(checks::approval(
            decision,
            &loan.terms,
            &objects,
            &approval,
        )?)?;
        decision
            .warnings
            .extend(objects.iter().filter_map(booking::unfit));
        if loan.approval.as_ref() != Some(&approval) {
            decision.emit(Change::LoanApproved {
                id: loan.id,
                approval,
                objects: ids(&objects),
            });
        }
        Ok(())
    }
}

impl DeclineLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = in_status(decision, &self.id, &[Status::Requested])?;
        call_off(
            decision,
            &loan,
            Change::LoanDeclined {
                objects: loan.objects(),
                id: loan.id.clone(),
            },
        )
    }
}

impl CancelLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (loan, id) = (decision.register.loan(&self.id)?, &self.id);
        let wanted = match decision.corrects {
            Some(event) if event != loan.handed_over_at || loan.outstanding() != loan.objects() => {
                refuse!(
                    NotFound,
                    "event {event} is not the handover of the loan {id}, or an object has come back since",
                    "事件 {event} 不是借展 {id} 的点交，或其后已有藏品归还"
                )
            }
            Some(_) => [Status::Dispatched, Status::Received],
            // History that was entered by mistake is cancelled too.
            None => [
                Status::Requested,
                if loan.history {
                    Status::Returned
                } else {
                    Status::Approved
                },
            ],
        };
        in_status(decision, id, &wanted)?;
        call_off(
            decision,
            &loan,
            Change::LoanCancelled {
                objects: loan.objects(),
                id: loan.id.clone(),
            },
        )
    }
}

impl DispatchLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = in_status(decision, &self.id, &[Status::Approved])?;
        let (objects, (from, to)) = (
            objects_of(decision, &loan.objects())?,
            days_of(&loan.terms)?,
        );
        let away = (
            if decision.on > to {
                decision.on
            } else {
                decision.on.min(from)
            },
            to.max(decision.today),
        );
        let mut problems = checks::lendable(decision, &loan.id, &loan.terms, &objects, away)?;
        problems.extend(checks::approval(
            decision,
            &loan.terms,
            &objects,
            &loan.approval.unwrap_or_default(),
        )?);
        Error::unless_empty(problems)?;
        let mut courier = loan.terms.courier;
        overwrite([(&self.courier, &mut courier)]);
        decision.emit(Change::LoanDispatched {
            id: loan.id,
            condition: self.condition.trim().into(),
            courier,
            objects: ids(&objects),
        });
        Ok(())
    }
}

impl ExtendLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = in_status(
            decision,
            &self.id,
            &[Status::Approved, Status::Dispatched, Status::Received],
        )?;
        let (to, (from, end)) = (Day::parse(&self.to, "to")?, days_of(&loan.terms)?);
        let (id, least) = (
            &loan.id,
            loan.first_end
                .filter(|_| decision.corrects.is_some())
                .unwrap_or(end),
        );
        if let Some(event) = decision.corrects.filter(|event| *event != loan.extended_at) {
            refuse!(
                NotFound,
                "event {event} is not the last extension of the loan {id}",
                "事件 {event} 不是借展 {id} 的最近一次延期"
            );
        }
        if to < least {
            refuse!(
                InvalidInput,
                "to: an extension must end after {least}",
                "to：延期后的结束日期须晚于 {least}"
            );
        }
        if to == end {
            return Ok(());
        }
        let objects = objects_of(decision, &loan.outstanding())?;
        if !loan.inward {
            let mut problems = checks::term(
                decision,
                &loan.terms,
                (from, to),
                loan.first_end.unwrap_or(end),
            )?;
            let first = loan
                .dispatched
                .filter(|left| *left > end)
                .unwrap_or(from)
                .min(to);
            for object in &objects {
                problems.extend(booking::clashes(
                    decision,
                    object,
                    Claim::Loan {
                        id: &loan.id,
                        borrower: &loan.terms.party,
                    },
                    (first, to),
                )?);
            }
            Error::unless_empty(problems)?;
            decision.warnings.extend(checks::warnings(
                decision,
                &loan.id,
                &loan.terms,
                &objects,
                (from, to),
            )?);
        }
        decision.emit(Change::LoanExtended {
            id: loan.id,
            to,
            document: self.document.trim().into(),
            objects: ids(&objects),
        });
        Ok(())
    }
}

impl RecordPastLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let id = new_id(decision, &self.id)?;
        let terms = LoanTerms {
            party: self.borrower.trim().into(),
            kind: BorrowerKind::parse_optional(&self.borrower_kind, "borrower_kind")?,
            period: Period::vague(&self.from, &self.to),
            purpose: self.purpose.trim().into(),
            ..LoanTerms::default()
        };
        check_is_past(decision, terms.period.to)?;
        let (objects, problems) = decision.all_known(&self.numbers);
        Error::unless_empty(problems)?;
        if let Some(days) = terms.period.days() {
            decision
                .warnings
                .extend(checks::term(decision, &terms, days, days.1)?);
            for object in &objects {
                decision.warnings.extend(booking::clashes(
                    decision,
                    object,
                    Claim::Loan {
                        id: &id,
                        borrower: &terms.party,
                    },
                    days,
                )?);
            }
        }
        decision.emit(Change::PastLoanRecorded {
            id,
            terms,
            objects: ids(&objects),
        });
        Ok(())
    }
}

impl ReceiveLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (id, owner) = (new_id(decision, &self.id)?, self.owner.trim());
        let period = Period::exact(Day::parse(&self.from, "from")?, Day::parse(&self.to, "to")?)?;
        let mut terms = LoanTerms {
            party: owner.into(),
            period,
            purpose: self.purpose.trim().into(),
            ..LoanTerms::default()
        };
        insure(&mut terms, &self.insurance_value, &self.currency)?;
        let mut objects = Vec::new();
        for (index, title) in self.titles.iter().enumerate() {
            let (number, object) = (format!("{id}-{}", index + 1), decision.next_position());
            if let Some(holder) = decision.register.object_id(&number)? {
                return Err(number_taken(&number, &decision.register.object(holder)?).into());
            }
            decision.emit(Change::ObjectBorrowed {
                object,
                number,
                title: title.trim().into(),
                owner: owner.into(),
            });
            objects.push(object);
        }
        decision.emit(Change::LoanReceived {
            id,
            terms,
            agreement: self.agreement.trim().into(),
            objects,
        });
        Ok(())
    }
}
