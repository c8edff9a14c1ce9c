//! Loans in. Their objects are in the museum's care, and are not accessioned.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::form;
use crate::rules::catalogue::numbers::number_taken;
use crate::rules::loan::insurance::insure;
use crate::rules::loan::steps::unused_id;
use crate::stored::loan::LoanTerms;
use crate::time::{Day, Period};

form! {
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

impl ReceiveLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let id = unused_id(decision, &self.id)?;
        let terms = self.terms()?;
        decision.check_is_within(&terms.period);
        let mut objects = Vec::new();
        for (index, title) in self.titles.iter().enumerate() {
            let number = format!("{id}-{}", index + 1);
            if let Some(holder) = decision.register.object_id(&number)? {
                let holder = decision.register.object(holder)?;
                return Err(number_taken(&number, &holder).into());
            }
            let object = decision.next_position();
            decision.emit(Change::ObjectBorrowed {
                object,
                number,
                title: title.trim().into(),
                owner: terms.party.clone(),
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

    fn terms(&self) -> Result<LoanTerms> {
        let from = Day::parse(&self.from, "from")?;
        let to = Day::parse(&self.to, "to")?;
        let mut terms = LoanTerms {
            party: self.owner.trim().into(),
            period: Period::exact(from, to)?,
            purpose: self.purpose.trim().into(),
            ..LoanTerms::default()
        };
        insure(&mut terms, &self.insurance_value, &self.currency)?;
        Ok(terms)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    #[test]
    fn each_object_is_numbered_after_the_loan_and_has_the_position_of_its_event_as_its_id() {
        let command = ReceiveLoan {
            titles: texts(&["花", " 鸟 "]),
            agreement: "AG-1".into(),
            ..borrow("IN", "2024-06-01", "2034-06-01")
        };
        let borrowed = |object, number: &str, title: &str| Change::ObjectBorrowed {
            object,
            number: number.into(),
            title: title.into(),
            owner: "Provincial Museum".into(),
        };
        let received = Change::LoanReceived {
            id: "IN".into(),
            terms: LoanTerms {
                party: "Provincial Museum".into(),
                period: period("2024-06-01", "2034-06-01"),
                ..LoanTerms::default()
            },
            agreement: "AG-1".into(),
            objects: vec![1, 2],
        };
        given_nothing().when(command).then([
            borrowed(1, "IN-1", "花"),
            borrowed(2, "IN-2", "鸟"),
            received,
        ]);
    }

    #[test]
    fn the_numbers_must_be_free() {
        given(accession("IN-1"))
            .when(borrow("IN", "2024-06-01", "2024-06-30"))
            .then_refused_for("IN-1", Code::NumberTaken);
    }

    #[test]
    fn a_loan_in_does_not_end_before_it_starts() {
        given_nothing()
            .when(borrow("IN", "2024-06-01", "2024-05-31"))
            .then_refused(Code::InvalidInput)
            .saying("before the start");
    }
}
