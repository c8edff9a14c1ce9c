//! Valuations (估价).

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::form;
use crate::rules::correction::void_corrected;
use crate::stored::entry::Kind;
use crate::stored::valuation::{Money, Valuation, ValuationPurpose};

form! {
    /// Its day is that of the command. Earlier valuations stay.
    AddValuation "Record a valuation", "登记估价" {
        need number: Text => "Registration number", "总登记号";
        need amount: Text => "Amount", "金额";
        may currency: Text => "Currency (default CNY)", "币种（默认 CNY）";
        need purpose: Choice<ValuationPurpose> => "Purpose", "估价目的";
        need valuer: Text => "Valuer", "估价人";
        may note: Long => "Note", "备注";
    }
}

impl AddValuation {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.register.numbered(&self.number)?;
        let valuation = Valuation {
            value: Money::parse(&self.amount, "amount", &self.currency, "")?,
            purpose: ValuationPurpose::parse(&self.purpose, "purpose")?,
            valuer: self.valuer.trim().into(),
            note: self.note.trim().into(),
        };
        void_corrected(decision, &object, Kind::Valuation)?;
        decision.emit(Change::ObjectValued {
            object: object.id,
            valuation,
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::scenario::*;

    #[test]
    fn an_amount_with_two_readings_is_refused() {
        given_objects()
            .when(value("A", "1,50"))
            .then_refused(Code::InvalidInput);
    }

    #[test]
    fn a_valuation_is_taken_back_by_an_event_of_format_2() {
        let history = given_objects().and(value("A", "100"));
        let accepted = history
            .when(void_entry("A").correcting(history.last_position()))
            .then_accepted();
        assert_eq!(accepted.facts[0].change.format(), 2);
    }
}
