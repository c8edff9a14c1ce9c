//! The 保护优先等级 worklist, and the lists beside it.

use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::Grade;
use shiqu_domain::condition::{Completeness, Priority};
use shiqu_domain::entry::Body;
use shiqu_domain::loan::Status;
use shiqu_domain::treatment::Stage;
use shiqu_domain::{
    Day, Lang, Lookup, Object, ObjectId, Result, Text, booking, form, number, t, vocabulary,
};

use crate::queries::describe::joined;
use crate::queries::{Context, Page, Query, given};
use crate::table::{Key, last_id};
use crate::totals::NEVER_ASSESSED;
use crate::view;
use crate::worklist::{ASSIGNED, CHECKS, TO_EXAMINE, TREATED, WORK};

vocabulary! {
    /// The lists beside the worklist proper.
    List {
        NeverAssessed = "never-assessed", "Never assessed", "从未评估" | "unassessed";
        ChecksOverdue = "checks-overdue", "Checks overdue", "逾期未检查";
        Promised = "promised", "Promised while unfit", "已安排借展但状况不宜";
        ToExamine = "to-examine", "Damage to examine", "待检查的损坏";
    }
}

form! {
    /// Urgent before repair; then grade; then the less complete; then the longer wait; then
    /// number. Stable objects are left out unless their priority or their assignee is asked for.
    ListWork "Show the conservation worklist", "查看保护修复工作清单" {
        may priority: Choice<Priority> => "Only this priority", "仅此优先等级";
        may assignee: Text => "Only this assignee", "仅此负责人";
        may grade: Choice<Grade> => "Only this grade", "仅此级别";
        may list: Choice<List> => "Another list", "其他清单";
    }
}

view! {
    /// An object on a worklist.
    WorkRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        priority: Option<Priority> => "Priority", "保护优先等级" in Priority::CHOICES;
        /// Why it stands where it does.
        why: String => "Why", "排序依据";
        /// Its own 级别. One without ranks as not graded.
        grade: Option<Grade>;
        /// The latest 完残程度, as it was worded.
        completeness: String;
        /// The day of the assessment that gave its priority.
        assessed_on: Option<Day>;
        next_check: Option<Day> => "Next check", "下次检查";
        assignee: String => "Assigned to", "负责人";
        treatment: Option<Stage> => "Treatment", "修复进度" in Stage::CHOICES;
        /// The loans and exhibitions that are waiting for it.
        promised_to: Vec<String> => "Promised to", "已安排";
        /// The start of the latest report of damage, if no conservator has assessed it since.
        damage: String => "Damage to examine", "待检查的损坏";
        damaged_on: Option<Day> => "Reported", "报告日期";
        /// The day on which it entered its present priority.
        waiting_since: Option<Day>;
    }
}

impl WorkRow {
    fn new(context: &Context<'_>, object: Object) -> Result<Self> {
        let ranking = object.condition.ranking.as_ref();
        let damage = object.condition.unexamined_damage();
        let promised_to = match booking::unfit(&object) {
            Some(_) => promises(context, &object)?,
            None => Vec::new(),
        };
        Ok(Self {
            why: why(&object, context.today, context.lang),
            priority: object.condition.priority(),
            grade: object.grade,
            completeness: object.condition.completeness_text().into(),
            assessed_on: ranking.and_then(|ranking| ranking.on),
            next_check: ranking.and_then(|ranking| ranking.value.next_check),
            assignee: object.assignee().into(),
            treatment: object.treatment.as_ref().map(|open| open.stage),
            promised_to,
            waiting_since: object.condition.waiting_since(),
            damage: damage
                .map(|damage| damage.value.clone())
                .unwrap_or_default(),
            damaged_on: damage.and_then(|damage| damage.on),
            number: object.number,
            title: object.title,
        })
    }
}

/// The loans that have not left and the showings that have not ended, its set's among them.
fn promises(context: &Context<'_>, object: &Object) -> Result<Vec<String>> {
    let mut ids = Vec::new();
    for holder in [object.id].into_iter().chain(object.set) {
        for entry in context.state.booked_since(holder, context.today)? {
            match entry.body {
                Body::Booking(booking)
                    if matches!(booking.status, Status::Requested | Status::Approved) =>
                {
                    ids.push(booking.loan);
                }
                Body::Showing(showing) if !showing.history => ids.push(showing.id),
                _ => {}
            }
        }
    }
    Ok(ids)
}

/// What orders the object within its priority: its grade, its completeness and its wait.
fn why(object: &Object, today: Day, lang: Lang) -> String {
    let grade = object.grade.unwrap_or(Grade::Ungraded).label().get(lang);
    let as_worded = object.condition.completeness_text();
    let completeness = match Completeness::read(as_worded) {
        Some(known) if lang == Lang::En => known.label().get(lang),
        _ => as_worded,
    };
    joined(&[grade, completeness, wait(object, today).get(lang)])
}

fn wait(object: &Object, today: Day) -> Text {
    if object.condition.ranking.is_none() {
        return t!("never assessed", "从未评估");
    }
    let Some(since) = object.condition.waiting_since() else {
        return t!("assessment undated", "评估日期不详");
    };
    let days = since.days_until(today);
    let unit = if days == 1 { "day" } else { "days" };
    t!("waiting {days} {unit}", "已等待 {days} 天")
}

/// The conditions of a [`ListWork`] that hold on any of its lists.
struct Selection {
    grade: Option<Grade>,
    priority: Option<Priority>,
    /// Folded; empty is anybody.
    assignee: String,
}

impl Selection {
    fn accepts(&self, object: &Object) -> bool {
        let grade = object.grade.unwrap_or(Grade::Ungraded);
        self.grade.is_none_or(|wanted| wanted == grade)
            && (self.priority.is_none() || self.priority == object.condition.priority())
            && (self.assignee.is_empty() || self.assignee == number::key(object.assignee()))
    }

    fn row(&self, context: &Context<'_>, id: ObjectId) -> Result<Option<WorkRow>> {
        let object = context.state.object(id)?;
        if !self.accepts(&object) {
            return Ok(None);
        }
        WorkRow::new(context, object).map(Some)
    }

    /// The objects on some consecutive lists of [`WORK`], in its order.
    fn on_lists(&self, context: &Context<'_>, lists: RangeInclusive<u8>) -> Result<Page<WorkRow>> {
        let index = match self.assignee.as_str() {
            "" => WORK.key(),
            assignee => ASSIGNED.key().name(assignee),
        };
        self.page(context, index, vec![*lists.start()]..vec![lists.end() + 1])
    }

    /// The objects whose next check was before today, the longest overdue first.
    fn overdue(&self, context: &Context<'_>) -> Result<Page<WorkRow>> {
        let today = Day::sort_key(Some(context.today)).to_vec();
        self.page(context, CHECKS.key(), Vec::new()..today)
    }

    /// A page of the objects whose keys, after `index`, lie in `keys`.
    fn page(
        &self,
        context: &Context<'_>,
        index: Key<()>,
        keys: Range<Vec<u8>>,
    ) -> Result<Page<WorkRow>> {
        let from = context.cursor()?.max(keys.start);
        let mut page = context.empty_page();
        context.state.scan(index, &from, |key, ()| {
            if key >= keys.end.as_slice() {
                return Ok(false);
            }
            Ok(page.offer(key, self.row(context, last_id(key))?))
        })?;
        Ok(page)
    }

    /// The urgent objects, then others in treatment, for which a loan or an exhibition waits.
    fn promised(&self, context: &Context<'_>) -> Result<Page<WorkRow>> {
        let urgent = context
            .state
            .ids(WORK.key().bytes(&[Priority::Urgent as u8]))?;
        let treated = context.state.ids(TREATED.key())?;
        let mut seen = BTreeSet::new();
        let mut rows = Vec::new();
        for id in urgent.into_iter().chain(treated) {
            if seen.insert(id)
                && let Some(row) = self.row(context, id)?
                && !row.promised_to.is_empty()
            {
                rows.push(row);
            }
        }
        context.list(rows)
    }

    /// The lists to read when no other [`List`] is asked for.
    fn lists(&self) -> RangeInclusive<u8> {
        const URGENT: u8 = Priority::Urgent as u8;
        match self.priority {
            Some(priority) => priority as u8..=priority as u8,
            None if self.assignee.is_empty() => URGENT..=Priority::Repair as u8,
            None => URGENT..=NEVER_ASSESSED,
        }
    }
}

impl Query for ListWork {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<WorkRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let list = List::parse_optional(&self.list, "list")?;
        let selection = Selection {
            grade: Grade::parse_optional(&self.grade, "grade")?,
            priority: given(&self.priority).map(Priority::rank).transpose()?,
            assignee: number::key(&self.assignee),
        };
        match list {
            None => selection.on_lists(context, selection.lists()),
            Some(List::NeverAssessed) => {
                selection.on_lists(context, NEVER_ASSESSED..=NEVER_ASSESSED)
            }
            Some(List::ChecksOverdue) => selection.overdue(context),
            Some(List::ToExamine) => context.scan(TO_EXAMINE.key(), |key, ()| {
                selection.row(context, last_id(key))
            }),
            Some(List::Promised) => selection.promised(context),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    fn numbers(scene: &Scene, arguments: &str) -> Vec<String> {
        scene.list::<ListWork, _, _>(arguments, |row| row.number)
    }

    #[test]
    fn work_is_ordered_by_priority_grade_completeness_wait_and_number() {
        let mut scene = Scene::with_objects("A B C D E F G");
        scene.given(
            "AmendObject number=A level=一级
             AmendObject number=F level=一级
             RecordCondition number=A priority=repair
             RecordCondition number=B priority=urgent
             RecordCondition number=C priority=urgent
             RecordCondition number=D priority=urgent on=2025-01-14
             RecordCondition number=E priority=urgent completeness=残缺
             RecordCondition number=F priority=urgent
             RecordCondition number=G priority=stable",
        );
        assert_eq!(numbers(&scene, ""), ["F", "E", "D", "B", "C", "A"]);
        assert_eq!(numbers(&scene, "grade=one"), ["F", "A"]);
        assert_eq!(numbers(&scene, "priority=stable"), ["G"]);
        let why = why(&scene.object("D"), scene.today, Lang::En);
        assert_eq!(why, "Not graded · waiting 1 day");
    }

    #[test]
    fn the_other_lists_have_the_unassessed_the_overdue_and_one_persons_work() {
        let mut scene = Scene::with_objects("A B C");
        scene.given(
            "RecordCondition number=A priority=stable next_check=2025-02-01 assignee=张
             RecordCondition number=B priority=repair next_check=2025-02-02",
        );
        scene.turn_to("2025-02-02");
        assert_eq!(numbers(&scene, "list=never-assessed"), ["C"]);
        assert_eq!(numbers(&scene, "list=checks-overdue"), ["A"]);
        assert_eq!(numbers(&scene, "assignee=张"), ["A"]);
    }

    #[test]
    fn an_urgent_object_in_treatment_is_promised_once() {
        let mut scene = Scene::with_objects("A B");
        scene.given(
            "CreateExhibition id=E title=展 from=2025-06-01 to=2025-07-01 numbers=A
             RecordCondition number=A priority=urgent
             RecordCondition number=B priority=urgent
             ProposeTreatment number=A plan=补",
        );
        let promises = scene.list::<ListWork, _, _>("list=promised", |row| row.promised_to);
        assert_eq!(promises, [["E"]]);
    }

    #[test]
    fn damage_however_reported_is_to_be_examined_and_a_handover_joins_the_history() {
        use crate::queries::conservation::ListAssessments;

        let mut scene = Scene::with_complete_objects("A B C");
        scene.given(
            "SetPolicy legal-rules=off
             RequestLoan id=L borrower=甲馆 borrower_kind=state from=2025-01-15 to=2025-03-01 \
                 numbers=A,C
             ApproveLoan id=L by=other
             DispatchLoan id=L condition=完好
             ReturnLoan id=L numbers=A condition=轴头开裂 damaged=
             ReturnLoan id=L condition=完好
             FileReport number=B kind=damage text=受潮 on=2025-01-10",
        );
        let listed = |scene: &Scene| {
            let rows = scene.ask::<ListWork>("list=to-examine").rows;
            Vec::from_iter(rows.into_iter().map(|row| row.number + &row.damage))
        };
        assert_eq!(listed(&scene), ["B受潮", "A轴头开裂"]);
        let history = scene.ask::<ListAssessments>("number=A").rows;
        assert_eq!(
            Vec::from_iter(history.iter().map(|row| &row.note)),
            ["完好", "轴头开裂"]
        );

        scene.given("RecordCondition number=A priority=repair");
        assert_eq!(listed(&scene), ["B受潮"]);
    }
}
