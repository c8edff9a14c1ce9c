//! The conservator's questions: what to treat first, and what was found and done.

mod work;

use shiqu_domain::access::Operation;
use shiqu_domain::condition::{DamageLevel, Occasion, Priority};
use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::loan::Authority;
use shiqu_domain::treatment::Stage;
use shiqu_domain::{Day, Lookup, Object, Result, form};

pub use self::work::{List, ListWork, WorkRow};
use super::{Context, Page, Query, given};
use crate::table::last_id;
use crate::view;
use crate::worklist::{BACKLOG, TREATED};

form! {
    /// They come by date, the undated first, with what was noted at each handover of it or its set.
    ListAssessments "Show an object's assessments", "查看藏品的历次评估" {
        need number: Text => "Registration number", "总登记号";
    }
    ListTreatments "List treatments", "列出修复项目" {
        may number: Text =>
            "Every treatment of this object (default: all open ones)",
            "此藏品的全部修复（默认列出所有进行中的）";
    }
    ListBacklog "Show the backlog by priority over time", "查看各优先等级积压数量的变化" {}
}

view! {
    /// One assessment of an object's condition, or what was noted of that at a handover.
    AssessmentRow {
        position: u64 => "Event", "事件";
        /// An imported assessment may have no date.
        on: Option<Day> => "Date", "日期";
        priority: Option<Priority> => "Priority", "保护优先等级" in Priority::CHOICES;
        /// The priority as its source worded it.
        wording: String;
        completeness: String => "Completeness", "完残程度";
        damage: Vec<String> => "Damage", "病害";
        damage_level: Option<DamageLevel> => "Damage level", "破损级别" in DamageLevel::CHOICES;
        note: String => "Note", "现状描述";
        next_check: Option<Day> => "Next check", "下次检查";
        assignee: String => "Assigned to", "负责人";
        actor: String => "Recorded by", "记录人";
        /// Absent for an assessment.
        occasion: Option<Occasion> => "Handover", "点交环节" in Occasion::CHOICES;
        /// The loan, use or deposit of the handover.
        reference: String => "Under", "单据编号";
        damaged: bool => "Damaged", "有损坏";
    }
    /// One treatment of an object.
    TreatmentRow {
        /// The event that proposed it.
        position: u64;
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        stage: Option<Stage> => "Stage", "进度" in Stage::CHOICES;
        plan: String => "Plan", "修复方案";
        assignee: String => "Assigned to", "负责人";
        authority: Option<Authority> => "Approved by", "批准机关" in Authority::CHOICES;
        document: String => "Document", "文号";
        started: Option<Day> => "Started", "开始";
        ended: Option<Day> => "Ended", "结束";
        report: String => "Report", "修复报告";
    }
    /// The backlog at the end of a day on which it changed. Undated assessments come first, with
    /// no day.
    BacklogRow {
        day: Option<Day> => "Date", "日期";
        urgent: i64 => "Urgent", "急需修复";
        repair: i64 => "Needs repair", "需要修复";
    }
}

impl AssessmentRow {
    /// The row of an entry, unless that is of another kind.
    pub(super) fn new(entry: Entry) -> Option<Self> {
        let dated = Self {
            position: entry.position,
            on: entry.on,
            actor: entry.actor,
            ..Self::default()
        };
        let assessment = match entry.body {
            Body::Assessment(assessment) => assessment,
            Body::Handover(note) => {
                return Some(Self {
                    occasion: Some(note.occasion),
                    reference: note.id,
                    note: note.text,
                    damaged: note.damaged,
                    ..dated
                });
            }
            _ => return None,
        };
        Some(Self {
            priority: assessment.priority,
            wording: assessment.wording,
            completeness: assessment.completeness,
            damage: assessment.damage,
            damage_level: assessment.damage_level,
            note: assessment.note,
            next_check: assessment.next_check,
            assignee: assessment.assignee,
            ..dated
        })
    }
}

impl TreatmentRow {
    /// The row of one of the object's entries, unless that is of another kind.
    pub(super) fn new(object: &Object, entry: Entry) -> Option<Self> {
        let Body::Treatment(treatment) = entry.body else {
            return None;
        };
        let approval = treatment.approval.unwrap_or_default();
        Some(Self {
            position: entry.position,
            number: object.number.clone(),
            title: object.title.clone(),
            stage: Some(treatment.stage),
            plan: treatment.plan,
            assignee: treatment.assignee,
            authority: approval.authority,
            document: approval.document,
            started: treatment.started,
            ended: treatment.ended,
            report: treatment.report,
        })
    }
}

impl Query for ListAssessments {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<AssessmentRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let object = context.state.numbered(&self.number)?;
        let mut entries = context.state.entries(object.id, Kind::Assessment)?;
        entries.extend(context.state.entries_with_set(&object, Kind::Handover)?);
        entries.sort_by_key(|entry| (entry.on, entry.position));
        // A part's own note, which comes first, stands in for its set's at that handover.
        entries.dedup_by_key(|entry| entry.position);
        context.list(entries.into_iter().filter_map(AssessmentRow::new))
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

impl Query for ListTreatments {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<TreatmentRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let state = context.state;
        if given(&self.number).is_some() {
            let object = state.numbered(&self.number)?;
            let entries = state.entries(object.id, Kind::Treatment)?.into_iter();
            return context.list(entries.filter_map(|entry| TreatmentRow::new(&object, entry)));
        }
        context.scan(TREATED.key(), |key, ()| {
            let object = state.object(last_id(key))?;
            let entry = state.open_treatment(&object)?;
            Ok(entry.and_then(|entry| TreatmentRow::new(&object, entry)))
        })
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

impl Query for ListBacklog {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<BacklogRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let mut backlog = BacklogRow::default();
        let mut rows = Vec::new();
        for change in context.state.values(BACKLOG.key())? {
            backlog.day = change.day;
            backlog.urgent += change.urgent;
            backlog.repair += change.repair;
            rows.push(backlog.clone());
        }
        context.list(rows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn the_backlog_is_a_running_total_by_the_day_of_each_assessment() {
        let mut scene = Scene::with_objects("A B");
        scene.given(
            "RecordCondition number=A priority=urgent on=2024-01-01
             RecordCondition number=B priority=urgent on=2024-01-01
             RecordCondition number=A priority=repair on=2024-02-01
             RecordCondition number=B priority=stable on=2024-03-01",
        );
        let totals = scene.list::<ListBacklog, _, _>("", |row| (row.urgent, row.repair));
        assert_eq!(totals, [(2, 0), (1, 1), (0, 1)]);
    }

    #[test]
    fn a_cancelled_treatment_is_listed_only_with_its_object() {
        let mut scene = Scene::with_objects("A");
        scene.given(
            "ProposeTreatment number=A plan=补
             CancelTreatment number=A
             ProposeTreatment number=A plan=裱",
        );
        let plans = |arguments| scene.list::<ListTreatments, _, _>(arguments, |row| row.plan);
        assert_eq!(plans(""), ["裱"]);
        assert_eq!(plans("number=A"), ["补", "裱"]);
    }
}
