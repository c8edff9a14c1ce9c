//! The rules about the elements of a VRA Core 4 record together.

use super::checker::Checker;
use crate::error::Code;
use crate::field::Field;
use crate::record::shapes::vra_date;
use crate::record::vra4;
use crate::t;

impl Checker<'_> {
    /// No date ends before it begins.
    pub fn check_tree(&mut self, fields: &[Field]) {
        for root in fields.iter().filter(|field| vra4::is_root(field)) {
            vra4::visit(root, &mut |name, element, _| self.check_ends(name, element));
        }
    }

    fn check_ends(&mut self, name: &str, date: &Field) {
        let text = |end| date.child(end).map(Field::deep_text).unwrap_or_default();
        let earliest = text("earliestDate");
        let latest = text("latestDate");
        let (Some(first), Some((year, month, day))) = (vra_date(&earliest), vra_date(&latest))
        else {
            return;
        };
        // As an end, a bare year holds its months.
        let or_last = |part| if part == 0 { u32::MAX } else { part };
        if first > (year, or_last(month), or_last(day)) {
            let message = t!(
                "its earliest date, {earliest}, is after its latest, {latest}",
                "起始日期 {earliest} 晚于终止日期 {latest}"
            );
            self.report(Code::DateForm, name, message);
        }
    }
}
