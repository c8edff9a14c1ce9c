//! The kinds of entry, by which a correction names one.

use crate::vocabulary;

vocabulary! {
    /// The kind of an entry. Those after `Treatment` are of format 2.
    Kind {
        Assessment = "assessment", "Assessment", "现状评估";
        Move = "move", "Move", "移动";
        Provenance = "provenance", "Provenance", "流传经历";
        Showing = "showing", "Exhibition", "展览";
        Report = "report", "Report", "报告";
        Attachment = "attachment", "Attachment", "附件";
        Amendment = "amendment", "Amendment", "修改";
        Booking = "booking", "Loan", "借展";
        Treatment = "treatment", "Treatment", "修复";
        Count = "count", "Stocktake", "盘点";
        Handover = "handover", "Handover", "点交";
        Use = "use", "Use", "提用";
        Deposit = "deposit", "Deposit", "暂存";
        Valuation = "valuation", "Valuation", "估价";
    }
}
