//! Steps whose dates cannot all be right. They are kept, with a warning: an earlier step may be the
//! one that was entered under the wrong day.

use crate::decision::Decision;
use crate::error::{Code, Problem};
use crate::language::Label;
use crate::t;
use crate::time::{Day, Period};

pub(super) const REQUEST: Label = Label("the request", "申请");
pub(super) const PROPOSAL: Label = Label("the proposal", "提出");
pub(super) const APPROVAL: Label = Label("the approval", "批准");
pub(super) const HANDOVER: Label = Label("the handover", "点交");
pub(super) const START: Label = Label("the start", "开始");

impl Decision<'_> {
    /// Warns if its day is before that of one of the `earlier` steps, and names the latest.
    pub(super) fn check_follows(&mut self, earlier: &[(Label, Option<Day>)]) {
        let on = self.on;
        let latest = earlier.iter().max_by_key(|(_, day)| *day);
        if let Some((Label(en, zh), Some(day))) = latest
            && on < *day
        {
            let message = t!(
                "this step is dated {on}, before {en} on {day}; give each step its day with --on",
                "此步骤的日期 {on} 早于{zh}日期 {day}；请核对各步骤的发生日期"
            );
            self.warnings.push(Problem::new(Code::OutOfOrder, message));
        }
    }

    /// Warns if its day is after `last`, the agreed last day.
    pub(super) fn check_is_by(&mut self, last: Option<Day>) {
        let on = self.on;
        if let Some(last) = last.filter(|last| last.is_exact() && on > *last) {
            let message = t!(
                "this step is dated {on}, after the agreed last day, {last}",
                "此步骤的日期 {on} 晚于约定的结束日期 {last}"
            );
            self.warnings
                .push(Problem::new(Code::OutsidePeriod, message));
        }
    }

    /// Warns if its day is no day of the period.
    pub(super) fn check_is_within(&mut self, period: &Period) {
        let on = self.on;
        if let Some(first) = period.from.filter(|first| on < *first) {
            let message = t!(
                "this step is dated {on}, before the agreed first day, {first}",
                "此步骤的日期 {on} 早于约定的开始日期 {first}"
            );
            self.warnings
                .push(Problem::new(Code::OutsidePeriod, message));
        }
        self.check_is_by(period.to);
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::scenario::*;

    #[test]
    fn each_step_of_a_loan_warns_if_it_is_before_the_last_or_outside_the_period() {
        let requested =
            given_objects().and(request("L1", "2024-03-01", "2024-05-31", &["A"]).on("2024-02-10"));
        requested
            .when(approve("L1").on("2024-02-10"))
            .then_accepted();
        requested
            .when(approve("L1").on("2024-01-05"))
            .then_warned(Code::OutOfOrder)
            .saying("the request on 2024-02-10");
        requested
            .when(approve("L1"))
            .then_warned(Code::OutsidePeriod);

        let approved = requested.and(approve("L1").on("2024-02-20"));
        approved
            .when(dispatch("L1").on("2024-03-01"))
            .then_accepted();
        approved
            .when(dispatch("L1").on("2023-12-01"))
            .then_warned_of_all(&[("", Code::OutOfOrder), ("", Code::OutsidePeriod)]);

        let out = approved.and(dispatch("L1").on("2024-03-05"));
        out.when(extend("L1", "2024-07-01").on("2024-03-04"))
            .then_warned(Code::OutOfOrder);
        out.when(return_from("L1", &[]).on("2024-05-31"))
            .then_accepted();
        out.when(return_from("L1", &[]))
            .then_warned(Code::OutsidePeriod);
    }

    #[test]
    fn so_does_each_step_of_a_treatment_and_of_a_deaccession() {
        let proposed = given_objects().and(propose_treatment("A"));
        proposed
            .when(approve_treatment("A").on("2024-06-14"))
            .then_warned(Code::OutOfOrder);
        proposed
            .and(approve_treatment("A"))
            .when(start_treatment("A").on("2024-06-14"))
            .then_warned(Code::OutOfOrder);
        given_objects()
            .and(propose_deaccession("A", "transfer"))
            .when(approve_deaccession("A").on("2024-06-14"))
            .then_warned(Code::OutOfOrder);
    }
}
