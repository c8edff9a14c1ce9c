//! Valuations (估价).

use shiqu_domain::access::Operation;
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::valuation::ValuationPurpose;
use shiqu_domain::{Day, Lookup, Object, Result, form};

use super::{Context, Page, Query, given};
use crate::objects::VALUED;
use crate::table::last_id;
use crate::{State, view};

form! {
    /// Those of one object come by date, the latest last.
    ListValuations "List valuations", "列出估价" {
        may number: Text =>
            "Registration number (default: every object)", "总登记号（默认全部藏品）";
    }
}

view! {
    /// One valuation of an object.
    ValuationRow {
        position: u64 => "Event", "事件";
        number: String => "Number", "总登记号";
        on: Option<Day> => "Date", "日期";
        /// A decimal number.
        amount: String => "Amount", "金额";
        currency: String => "Currency", "币种";
        purpose: Option<ValuationPurpose> => "Purpose", "估价目的" in ValuationPurpose::CHOICES;
        valuer: String => "Valuer", "估价人";
        note: String => "Note", "备注";
    }
}

fn valuations_of(state: &State<'_>, object: &Object) -> Result<Vec<ValuationRow>> {
    let mut rows = Vec::new();
    for entry in state.entries(object.id, Kind::Valuation)? {
        if let Body::Valuation(valuation) = entry.body {
            rows.push(ValuationRow {
                position: entry.position,
                number: object.number.clone(),
                on: entry.on,
                amount: valuation.value.amount,
                currency: valuation.value.currency,
                purpose: Some(valuation.purpose),
                valuer: valuation.valuer,
                note: valuation.note,
            });
        }
    }
    rows.sort_by_key(|row| (row.on, row.position));
    Ok(rows)
}

impl Query for ListValuations {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<ValuationRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let state = context.state;
        match given(&self.number) {
            Some(number) => context.list(valuations_of(state, &state.numbered(number)?)?),
            None => context.scan(VALUED.key(), |key, ()| {
                valuations_of(state, &state.object(last_id(key))?)
            }),
        }
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::queries::loans::GetLoan;
    use crate::testing::Scene;

    #[test]
    fn valuations_come_by_object_and_then_by_date() {
        let mut scene = Scene::with_objects("A B");
        scene.given(
            "AddValuation number=B amount=3 purpose=market valuer=甲
             AddValuation number=A amount=2 purpose=market valuer=甲
             AddValuation number=A amount=1 purpose=market valuer=甲 on=2020-01-01",
        );
        let rows = scene.ask::<ListValuations>("").rows;
        assert_eq!(
            Vec::from_iter(rows.iter().map(|row| &row.amount)),
            ["1", "2", "3"]
        );
    }

    #[test]
    fn a_loans_insurance_is_totalled_by_currency() {
        let mut scene = Scene::with_complete_objects("A B C D");
        scene.given(
            "RequestLoan id=L borrower=甲馆 borrower_kind=state from=2025-02-01 to=2025-03-01 \
                 numbers=A,B,C,D
             InsureLoan id=L value=100.5 numbers=A,B
             InsureLoan id=L value=7 currency=usd numbers=C",
        );
        let details = scene.ask::<GetLoan>("id=L").details.unwrap();
        let totals = details
            .insurance_totals
            .iter()
            .map(|total| (&*total.amount, &*total.currency));
        assert_eq!(Vec::from_iter(totals), [("201.0", "CNY"), ("7", "USD")]);
        assert_eq!(details.without_insurance_value, Some(1));
    }
}
