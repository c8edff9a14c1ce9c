//! Uses (提用) and deposits (暂存): the lists, and one in full.

use shiqu_domain::access::Operation;
use shiqu_domain::slip::{DepositPurpose, Series, Slip, SlipStage, UsePurpose};
use shiqu_domain::words::Choice;
use shiqu_domain::{Day, Lookup, Result, form};

use super::{Context, Page, Query};
use crate::slips::{ACTIVE_SLIPS, SLIPS, of_series};
use crate::view;

/// The purposes of both kinds. They share the last.
const PURPOSES: &[Choice] = &[
    UsePurpose::CHOICES[0],
    UsePurpose::CHOICES[1],
    UsePurpose::CHOICES[2],
    DepositPurpose::CHOICES[0],
    DepositPurpose::CHOICES[1],
    DepositPurpose::CHOICES[2],
    DepositPurpose::CHOICES[3],
];

form! {
    ListUses "List uses", "列出提用" {
        may active: Flag => "Only those that are not over", "仅列出未办结的";
        may overdue: Flag => "Only those overdue", "仅列出已逾期的";
    }
    GetUse "Show a use", "查看提用单" {
        need id: Text => "Use id", "提用单号";
    }
    ListDeposits "List deposits", "列出暂存" {
        may active: Flag => "Only those that are not over", "仅列出未办结的";
        may overdue: Flag => "Only those overdue", "仅列出已逾期的";
    }
    GetDeposit "Show a deposit", "查看暂存收据" {
        need id: Text => "Receipt number", "暂存收据号";
    }
}

view! {
    /// A use or a deposit.
    SlipRow {
        id: String => "Id", "单号";
        /// Which of the two it is.
        series: Option<Series>;
        status: Option<SlipStage> => "Status", "状态" in SlipStage::CHOICES;
        /// Who uses the objects, or who owns them.
        party: String => "User or owner", "提用人或所有者";
        /// The code of its purpose.
        purpose: String => "Purpose", "目的" in PURPOSES;
        opened: Option<Day> => "Since", "开始日期";
        due: Option<Day> => "Due", "应还日期";
        overdue: bool => "Overdue", "已逾期";
        object_count: u64 => "Objects", "件数";
        note: String => "Note", "备注";
        recorded_by: String => "Recorded by", "经办人";
        approved_by: String => "Approved by", "批准人";
        /// Left out of lists.
        objects: Vec<SlipItemRow>;
    }
    /// One object of a use or of a deposit.
    SlipItemRow {
        number: String => "Number", "编号";
        title: String => "Title", "名称";
        status: Option<SlipStage> => "Status", "状态" in SlipStage::CHOICES;
        /// The day on which it was returned or accessioned.
        ended: Option<Day> => "On", "办结日期";
    }
}

impl SlipRow {
    /// The row as a list has it.
    fn new(slip: Slip, today: Day) -> Self {
        Self {
            id: slip.id,
            series: Some(slip.terms.purpose.series()),
            status: Some(slip.stage),
            party: slip.terms.party,
            purpose: slip.terms.purpose.code().into(),
            opened: slip.opened,
            due: Some(slip.terms.due),
            overdue: slip.stage == SlipStage::Open && slip.terms.due < today,
            object_count: slip.items.len() as u64,
            note: slip.terms.note,
            recorded_by: slip.recorded_by,
            approved_by: slip.approved_by,
            objects: Vec::new(),
        }
    }

    fn in_full(context: &Context<'_>, series: Series, id: &str) -> Result<Self> {
        let slip = context.state.slip(series, id)?;
        let mut objects = Vec::new();
        for item in &slip.items {
            let object = context.state.object(item.object)?;
            objects.push(SlipItemRow {
                number: object.number,
                title: object.title,
                status: Some(item.end.map_or(slip.stage, |end| end.stage)),
                ended: item.end.and_then(|end| end.on),
            });
        }
        Ok(Self {
            objects,
            ..Self::new(slip, context.today)
        })
    }
}

fn list(
    context: &Context<'_>,
    series: Series,
    active: bool,
    overdue: bool,
) -> Result<Page<SlipRow>> {
    let row = |slip| Some(SlipRow::new(slip, context.today)).filter(|row| row.overdue || !overdue);
    if active || overdue {
        context.scan(of_series(&ACTIVE_SLIPS, series), |_, id| {
            Ok(row(context.state.slip(series, &id)?))
        })
    } else {
        context.scan(of_series(&SLIPS, series), |_, slip| Ok(row(slip)))
    }
}

impl Query for ListUses {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<SlipRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        list(context, Series::Use, self.active, self.overdue)
    }
}

impl Query for GetUse {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = SlipRow;

    fn answer(&self, context: &Context<'_>) -> Result<SlipRow> {
        SlipRow::in_full(context, Series::Use, &self.id)
    }
}

impl Query for ListDeposits {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<SlipRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        list(context, Series::Deposit, self.active, self.overdue)
    }
}

impl Query for GetDeposit {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = SlipRow;

    fn answer(&self, context: &Context<'_>) -> Result<SlipRow> {
        SlipRow::in_full(context, Series::Deposit, &self.id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn each_purpose_has_its_words() {
        for purpose in UsePurpose::CHOICES.iter().chain(DepositPurpose::CHOICES) {
            assert!(PURPOSES.iter().any(|known| known.code == purpose.code));
        }
    }

    #[test]
    fn a_use_is_overdue_from_the_day_after_it_is_due_until_it_is_back() {
        let mut scene = Scene::with_objects("A B");
        scene.given(
            "OpenUse id=U purpose=research by=other due=2025-01-15 numbers=A,B
             OpenDeposit id=U owner=某 purpose=offer due=2025-03-01 titles=卷
             ReturnUse id=U numbers=A",
        );
        let overdue = |scene: &Scene| scene.ask::<ListUses>("overdue=").rows.len();
        assert_eq!(overdue(&scene), 0);
        scene.today = scene.today.plus_days(1);
        assert_eq!(overdue(&scene), 1);
        assert_eq!(scene.ask::<GetDeposit>("id=U").objects[0].number, "U-1");

        scene.given("ReturnUse id=U");
        assert_eq!(overdue(&scene), 0);
        assert_eq!(
            scene.ask::<ListUses>("").rows[0].status,
            Some(SlipStage::Returned)
        );
    }
}
