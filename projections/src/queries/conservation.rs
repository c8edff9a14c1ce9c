//! The conservator's questions: what to treat first, and what was found and done.

use shiqu_domain::access::Operation;
use shiqu_domain::booking;
use shiqu_domain::catalogue::Grade;
use shiqu_domain::condition::{Completeness, DamageLevel, Priority};
use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::loan::{Authority, Status};
use shiqu_domain::treatment::Stage;
use shiqu_domain::{Day, Lookup, Object, Result, form, t, vocabulary};

use super::{Context, Page, Query};
use crate::table::last_id;
use crate::totals::NEVER_ASSESSED;
use crate::view;
use crate::worklist::{self, ASSIGNED, BACKLOG, CHECKS, TREATED, WORK};

vocabulary! {
    /// The lists beside the worklist proper.
    List {
        NeverAssessed = "never-assessed", "Never assessed", "从未评估" | "unassessed";
        ChecksOverdue = "checks-overdue", "Checks overdue", "逾期未检查";
        Promised = "promised", "Promised while unfit", "已安排借展但状况不宜";
    }
}

form! {
    /// Urgent before repair; then grade; then the less complete; then the longer wait; then number.
    ListWork "Show the conservation worklist", "查看保护修复工作清单" {
        may priority: Choice<Priority> => "Only this priority", "仅此优先等级";
        may assignee: Text => "Only this assignee", "仅此负责人";
        may grade: Choice<Grade> => "Only this grade", "仅此级别";
        may list: Choice<List> => "Another list", "其他清单";
    }
    ListAssessments "Show an object's assessments", "查看藏品的历次评估" {
        need number: Text => "Registration number", "总登记号";
    }
    ListTreatments "List treatments", "列出修复项目" {
        may number: Text => "Every treatment of this object (default: all open ones)", "此藏品的全部修复（默认列出所有进行中的）";
    }
    ListBacklog "Show the backlog by priority over time", "查看各优先等级积压数量的变化" {}
}

view! {
    /// An object on a worklist.
    WorkRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        priority: Option<Priority> => "Priority", "保护优先等级" in Priority::CHOICES;
        /// Why it stands where it does.
        why: String => "Why", "排序依据";
        grade: Option<Grade>;
        completeness: String;
        assessed_on: Option<Day>;
        next_check: Option<Day> => "Next check", "下次检查";
        assignee: String => "Assigned to", "负责人";
        treatment: Option<Stage> => "Treatment", "修复进度" in Stage::CHOICES;
        /// The loans and exhibitions that are waiting for it.
        promised_to: Vec<String> => "Promised to", "已安排";
    }
    /// One assessment of an object's condition.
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
    }
    /// One treatment of an object.
    TreatmentRow {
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
    /// The backlog at the end of a day on which it changed. Undated assessments come first, with no day.
    BacklogRow {
        day: Option<Day> => "Date", "日期";
        urgent: i64 => "Urgent", "急需修复";
        repair: i64 => "Needs repair", "需要修复";
    }
}

impl AssessmentRow {
    pub(super) fn new(entry: Entry) -> Option<Self> {
        let Entry {
            position,
            on,
            actor,
            body: Body::Assessment(assessment),
            ..
        } = entry
        else {
            return None;
        };
        let shiqu_domain::condition::Assessment {
            priority,
            wording,
            completeness,
            note,
            damage,
            damage_level,
            next_check,
            assignee,
        } = assessment;
        Some(Self {
            position,
            on,
            priority,
            wording,
            completeness,
            damage,
            damage_level,
            note,
            next_check,
            assignee,
            actor,
        })
    }
}

impl TreatmentRow {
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

/// The loans that have not left and the showings that have not ended.
fn promises(context: &Context<'_>, object: &Object) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for id in [object.id].into_iter().chain(object.set) {
        for entry in context.state.booked_since(id, context.today)? {
            match entry.body {
                Body::Booking(booking)
                    if matches!(booking.status, Status::Requested | Status::Approved) =>
                {
                    names.push(booking.loan)
                }
                Body::Showing(showing) if !showing.history => names.push(showing.id),
                _ => {}
            }
        }
    }
    Ok(names)
}

fn work_row(context: &Context<'_>, object: Object) -> Result<WorkRow> {
    let (lang, ranking, completeness) = (
        context.lang,
        object.condition.ranking.as_ref(),
        object.condition.completeness_text(),
    );
    let wait = match ranking.map(|ranking| ranking.on) {
        None => t!("never assessed", "从未评估"),
        Some(None) => t!("assessment undated", "评估日期不详"),
        Some(Some(day)) => {
            let days = day.days_until(context.today);
            let unit = if days == 1 { "day" } else { "days" };
            t!("waiting {days} {unit}", "已等待 {days} 天")
        }
    };
    let reasons = [
        object.grade.unwrap_or(Grade::Ungraded).label().get(lang),
        lang.pick(
            Completeness::read(completeness).map_or(completeness, |known| known.label().0),
            completeness,
        ),
        wait.get(lang),
    ];
    Ok(WorkRow {
        why: reasons
            .into_iter()
            .filter(|reason| !reason.is_empty())
            .collect::<Vec<_>>()
            .join(" · "),
        priority: object.condition.priority(),
        grade: object.grade,
        completeness: completeness.into(),
        assessed_on: ranking.and_then(|ranking| ranking.on),
        next_check: ranking.and_then(|ranking| ranking.value.next_check),
        assignee: worklist::assignee(&object).into(),
        treatment: object.treatment.as_ref().map(|open| open.stage),
        promised_to: if booking::unfit(&object).is_some() {
            promises(context, &object)?
        } else {
            Vec::new()
        },
        number: object.number,
        title: object.title,
    })
}

impl Query for ListWork {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<WorkRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let (state, list, grade) = (
            context.state,
            List::parse_optional(&self.list, "list")?,
            Grade::parse_optional(&self.grade, "grade")?,
        );
        let priority = Some(self.priority.trim())
            .filter(|text| !text.is_empty())
            .map(Priority::rank)
            .transpose()?;
        let assignee = shiqu_domain::number::key(&self.assignee);
        let row = |id| -> Result<Option<WorkRow>> {
            let object = state.object(id)?;
            let wanted = grade.is_none_or(|grade| object.grade.unwrap_or(Grade::Ungraded) == grade)
                && priority.is_none_or(|priority| object.condition.priority() == Some(priority))
                && (assignee.is_empty()
                    || shiqu_domain::number::key(worklist::assignee(&object)) == assignee);
            wanted.then(|| work_row(context, object)).transpose()
        };
        let (table, first, beyond) = match (list, priority) {
            (Some(List::Promised), _) => {
                let mut ids = state.ids(WORK.key().bytes(&[Priority::Urgent as u8]))?;
                ids.extend(
                    state
                        .ids(TREATED.key())?
                        .into_iter()
                        .filter(|id| !ids.contains(id))
                        .collect::<Vec<_>>(),
                );
                let rows = ids.into_iter().map(row).collect::<Result<Vec<_>>>()?;
                return context.list(
                    rows.into_iter()
                        .flatten()
                        .filter(|row| !row.promised_to.is_empty()),
                );
            }
            (Some(List::ChecksOverdue), _) => (
                CHECKS.key(),
                Vec::new(),
                Day::sort_key(Some(context.today)).to_vec(),
            ),
            (list, priority) => {
                let lists = match (list, priority) {
                    (Some(_), _) => NEVER_ASSESSED..NEVER_ASSESSED + 1,
                    (_, Some(priority)) => priority as u8..priority as u8 + 1,
                    _ if !assignee.is_empty() => 0..NEVER_ASSESSED + 1,
                    _ => 0..Priority::Stable as u8,
                };
                (
                    if assignee.is_empty() {
                        WORK.key()
                    } else {
                        ASSIGNED.key().name(&assignee)
                    },
                    vec![lists.start],
                    vec![lists.end],
                )
            }
        };
        let from = context.cursor()?;
        let mut page = context.empty_page();
        state.scan(table, &from.max(first), |key, ()| {
            Ok(key < &beyond[..] && page.offer(key, row(last_id(key))?))
        })?;
        Ok(page)
    }
}

impl Query for ListAssessments {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<AssessmentRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let mut entries = context
            .state
            .entries(context.state.numbered(&self.number)?.id, Kind::Assessment)?;
        entries.sort_by_key(|entry| (entry.on, entry.position));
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
        if !self.number.trim().is_empty() {
            let object = state.numbered(&self.number)?;
            return context.list(
                state
                    .entries(object.id, Kind::Treatment)?
                    .into_iter()
                    .filter_map(|entry| TreatmentRow::new(&object, entry)),
            );
        }
        context.scan(TREATED.key(), |key, ()| {
            let object = state.object(last_id(key))?;
            let entry = state.entry(
                object.id,
                Kind::Treatment,
                object.treatment.as_ref().map_or(0, |open| open.entry),
            )?;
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
        let running = |total: &mut BacklogRow,
                       worklist::BacklogChange {
                           day,
                           urgent,
                           repair,
                       }| {
            *total = BacklogRow {
                day,
                urgent: total.urgent + urgent,
                repair: total.repair + repair,
            };
            Some(total.clone())
        };
        context.list(
            context
                .state
                .values(BACKLOG.key())?
                .into_iter()
                .scan(BacklogRow::default(), running),
        )
    }
}
