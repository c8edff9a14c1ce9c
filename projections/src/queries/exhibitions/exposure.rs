//! How long objects were on show, against the policy's limit.

use shiqu_domain::access::Operation;
use shiqu_domain::entry::Kind;
use shiqu_domain::time::Period;
use shiqu_domain::{Day, Lookup, Object, Result, booking, form, policy};

use crate::entries::BOOKED;
use crate::queries::{Context, Page, Query, given};
use crate::table::{ID_BYTES, first_id};
use crate::view;

form! {
    /// Without a number, it lists the objects that were on show in the period.
    ListExposure "Show days on show over a period", "查看一段时间内的展出天数" {
        may number: Text =>
            "Registration number (default: every object)", "总登记号（默认全部藏品）";
        may from: Date =>
            "First day (default: the policy's window before the last)",
            "开始日期（默认按规则的统计周期）";
        may to: Date => "Last day (default today)", "结束日期（默认今天）";
    }
}

view! {
    /// An object's days on show within a period.
    ExposureRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        days: u64 => "Days on show", "展出天数";
        over_limit: bool => "Over the limit", "超过上限";
    }
}

/// A period, and how many days on show the policy allows in it.
struct Allowance {
    from: Day,
    to: Day,
    /// Absent if the policy sets no limit.
    days: Option<i64>,
}

impl Allowance {
    fn new(query: &ListExposure, context: &Context<'_>) -> Result<Self> {
        let policy = context.state.policy()?;
        let limit = i64::from(policy.get(policy::DISPLAY_DAYS));
        let window = policy.get(policy::DISPLAY_WINDOW_DAYS).max(1) as i32;
        let to = Day::parse_optional(&query.to, "to")?.unwrap_or(context.today);
        let from = Day::parse_optional(&query.from, "from")?.unwrap_or(to.plus_days(1 - window));
        // This refuses a period that ends before it begins.
        Period::exact(from, to)?;

        // The limit is for one window, so a longer period allows more in proportion.
        let length = (from.days_until(to) + 1).max(window);
        let days = limit * i64::from(length) / i64::from(window);
        Ok(Self {
            from,
            to,
            days: (limit > 0).then_some(days),
        })
    }

    fn row(&self, context: &Context<'_>, object: Object) -> Result<ExposureRow> {
        let entries = booking::with_its_set(context.state, &object, self.from)?;
        let days = booking::days_on_show(&entries, (self.from, self.to), context.today);
        Ok(ExposureRow {
            number: object.number,
            title: object.title,
            days: days.into(),
            over_limit: self.days.is_some_and(|allowed| i64::from(days) > allowed),
        })
    }
}

impl Query for ListExposure {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<ExposureRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let state = context.state;
        let allowance = Allowance::new(self, context)?;
        if given(&self.number).is_some() {
            return context.list([allowance.row(context, state.numbered(&self.number)?)?]);
        }
        let first_day = Day::sort_key(Some(allowance.from));
        let mut last_counted = None;
        context.scan(BOOKED.key(), |key, kind| {
            let id = first_id(key);
            // The last booked day follows the object in the key.
            let ended_earlier = key.get(ID_BYTES..) < Some(&first_day[..]);
            if kind != Kind::Showing || ended_earlier || last_counted == Some(id) {
                return Ok(None);
            }
            last_counted = Some(id);
            let row = allowance.row(context, state.object(id)?)?;
            Ok((row.days > 0).then_some(row))
        })
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Change;

    use super::*;
    use crate::testing::Scene;

    #[test]
    fn an_object_is_listed_once_with_its_days_against_the_limit_for_the_period() {
        let mut scene = Scene::with_objects("A B");
        scene.given(
            "CreateExhibition id=E1 title=一 from=2024-03-01 to=2024-03-10 numbers=A
             CreateExhibition id=E2 title=二 from=2024-05-01 to=2024-05-05 numbers=A
             CreateExhibition id=E3 title=三 from=2010-05-01 to=2010-05-05 numbers=B",
        );
        let settings = vec![
            (policy::DISPLAY_DAYS.name.into(), 10),
            (policy::DISPLAY_WINDOW_DAYS.name.into(), 365),
        ];
        scene.record(Change::PolicySet { settings });

        let rows = scene.ask::<ListExposure>("").rows;
        assert_eq!(rows.len(), 1);
        assert_eq!(rows[0].days, 15);
        assert!(rows[0].over_limit);
        assert!(!scene.ask::<ListExposure>("from=2023-01-01").rows[0].over_limit);
    }
}
