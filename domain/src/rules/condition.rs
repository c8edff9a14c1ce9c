//! Condition: assessments, with the 保护优先等级 that orders the worklist, and reports of damage
//! and loss.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::language::{Label, Lang};
use crate::rules::booking::fitness::absence_with_its_set;
use crate::rules::correction::{superseded_on, void_corrected};
use crate::state::object::Object;
use crate::stored::condition::{Assessment, Completeness, DamageLevel, Priority, ReportKind};
use crate::stored::entry::Kind;
use crate::time::Day;
use crate::{field, form, problem, refuse};

form! {
    /// The assessment that counts is the latest by its day, not the last one recorded.
    RecordCondition "Record an assessment", "记录现状评估" {
        need number: Text => "Registration number", "总登记号";
        need priority: Choice<Priority> => "Conservation priority", "保护优先等级";
        may completeness: Choice<Completeness> => "Completeness", "完残程度";
        may damage: List => "Kinds of damage", "病害类型";
        may damage_level: Choice<DamageLevel> => "Damage level of a book", "古籍破损级别";
        may note: Long => "Note", "现状描述";
        may next_check: Date => "Next check", "下次检查日期";
        may assignee: Text => "Assigned to", "负责人";
    }
    /// An object that is reported lost is neither lent nor shown until it is reported found.
    FileReport "Report damage or loss", "报告损坏或丢失" {
        need number: Text => "Registration number", "总登记号";
        need kind: Choice<ReportKind> => "Kind", "类别";
        need text: Long => "What happened", "经过";
    }
}

impl RecordCondition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.held(&self.number)?;
        let priority = Priority::rank(&self.priority)?;
        let next_check = self.checked_next_check(decision.on)?;
        let completeness = self.stored_completeness(decision, &object);
        if let Some(newer) = superseded_on(decision, object.condition.ranking.as_ref()) {
            decision.warnings.push(problem!(
                object.number,
                Superseded,
                "the later assessment of {newer} still counts",
                "仍以 {newer} 的较新评估为准"
            ));
        }
        void_corrected(decision, &object, Kind::Assessment)?;

        let damage = self.damage.iter().flat_map(|kinds| field::values(kinds));
        let assessment = Assessment {
            priority: Some(priority),
            wording: self.stored_wording().to_owned(),
            completeness: completeness.to_owned(),
            note: self.note.trim().to_owned(),
            damage: damage.map(str::to_owned).collect(),
            damage_level: DamageLevel::parse_optional(&self.damage_level, "damage_level")?,
            next_check,
            assignee: self.assignee.trim().to_owned(),
        };
        decision.emit(Change::ConditionAssessed {
            object: object.id,
            assessment,
        });
        Ok(())
    }

    fn checked_next_check(&self, assessed_on: Day) -> Result<Option<Day>> {
        let next_check = Day::parse_optional(&self.next_check, "next_check")?;
        if let Some(next) = next_check
            && next < assessed_on
        {
            refuse!(
                InvalidInput,
                "next_check: {next} is before the assessment",
                "next_check：{next} 早于评估日期"
            );
        }
        Ok(next_check)
    }

    /// A code from a script or a form is nobody's wording, and is not kept as one.
    fn stored_wording(&self) -> &str {
        if self.priority.is_ascii() {
            ""
        } else {
            self.priority.trim()
        }
    }

    /// A code becomes the standard's word. Any other text is kept, with a warning if it is unknown.
    fn stored_completeness(&self, decision: &mut Decision<'_>, object: &Object) -> &str {
        let typed = self.completeness.trim();
        match Completeness::read(typed) {
            Some(known) if typed.is_ascii() => return known.label().get(Lang::Zh),
            None if !typed.is_empty() => decision.warnings.push(problem!(
                object.number,
                ValueNotListed,
                "the completeness “{typed}” is not in the standard's list; \
                 it is kept but not ranked",
                "完残程度“{typed}”不在标准的取值之中；已保留，但不参与排序"
            )),
            _ => {}
        }
        typed
    }
}

impl FileReport {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.held(&self.number)?;
        let kind = ReportKind::parse(&self.kind, "kind")?;
        let absence = absence_with_its_set(decision, &object)?;
        // A correction may replace the very report by which the object counts as found.
        if kind == ReportKind::Found && absence.is_none() && decision.corrects.is_none() {
            let problem = problem!(
                object.number,
                WrongState,
                "it is not reported lost",
                "该藏品未报丢失"
            );
            return Err(problem.into());
        }
        if kind == ReportKind::Found && decision.corrects.is_none() {
            let since = absence.and_then(|absence| absence.on);
            decision.check_follows(&[(Label("the loss", "丢失"), since)]);
        }
        void_corrected(decision, &object, Kind::Report)?;
        decision.emit(Change::ReportFiled {
            object: object.id,
            kind,
            text: self.text.trim().to_owned(),
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    fn stable() -> Assessment {
        Assessment {
            priority: Some(Priority::Stable),
            ..Assessment::default()
        }
    }

    fn assessed(assessment: Assessment) -> Change {
        Change::ConditionAssessed {
            object: A,
            assessment,
        }
    }

    fn reported(kind: ReportKind) -> Change {
        Change::ReportFiled {
            object: A,
            kind,
            text: "seen in the store".into(),
        }
    }

    fn voided(kind: Kind, entry: u64) -> Change {
        Change::EntryVoided {
            object: A,
            kind,
            entry,
        }
    }

    #[test]
    fn an_assessment_keeps_its_wording_and_lists_each_kind_of_damage() {
        let command = RecordCondition {
            completeness: "缺".into(),
            damage: texts(&["虫蛀；霉蚀", "水渍"]),
            damage_level: "二级".into(),
            note: " 书口 ".into(),
            next_check: "2025-01-01".into(),
            assignee: " 王 ".into(),
            ..assess("A", "部分损腐，需要修复")
        };
        given_objects().when(command).then([assessed(Assessment {
            priority: Some(Priority::Repair),
            wording: "部分损腐，需要修复".into(),
            completeness: "缺".into(),
            note: "书口".into(),
            damage: texts(&["虫蛀", "霉蚀", "水渍"]),
            damage_level: Some(DamageLevel::Two),
            next_check: Some(day("2025-01-01")),
            assignee: "王".into(),
        })]);
    }

    #[test]
    fn a_code_of_completeness_is_stored_as_the_standards_word() {
        let command = RecordCondition {
            completeness: "nearly-complete".into(),
            ..assess("A", "stable")
        };
        given_objects().when(command).then([assessed(Assessment {
            completeness: "基本完整".into(),
            ..stable()
        })]);
    }

    #[test]
    fn an_unlisted_completeness_is_kept_with_a_warning() {
        let command = RecordCondition {
            completeness: "尚可".into(),
            ..assess("A", "stable")
        };
        given_objects()
            .when(command)
            .then_warned_for("A", Code::ValueNotListed)
            .and_records([assessed(Assessment {
                completeness: "尚可".into(),
                ..stable()
            })]);
    }

    #[test]
    fn every_wording_of_the_standards_ranks() {
        let check = |text, priority| assert_eq!(Priority::rank(text).ok(), priority, "{text}");
        check("状态稳定，日常维护，不需修复", Some(Priority::Stable));
        check("狀態穩定,不需修復", Some(Priority::Stable));
        check("已修复", Some(Priority::Stable));
        check("部分损腐, 需要保护修复", Some(Priority::Repair));
        check("腐蚀损毁严重，急需修复", Some(Priority::Urgent));
        check("URGENT", Some(Priority::Urgent));
        check("状态稳定，急需修复", None);
        check("尚可", None);
        check("3", None);
    }

    #[test]
    fn a_priority_that_cannot_be_ranked_is_refused() {
        given_objects()
            .when(assess("A", "尚可"))
            .then_refused(Code::PriorityUnranked);
    }

    #[test]
    fn the_next_check_is_not_before_the_day_of_the_assessment() {
        let next_check = |day: &str| {
            let command = RecordCondition {
                next_check: day.into(),
                ..assess("A", "stable")
            };
            given_objects().when(command.on("2024-03-10"))
        };
        next_check("2024-03-10").then_accepted();
        next_check("2024-03-09")
            .then_refused(Code::InvalidInput)
            .saying("before the assessment");
    }

    #[test]
    fn an_assessment_dated_before_the_one_that_counts_is_kept_with_a_warning() {
        let history = given_objects().and(assess("A", "urgent").on("2024-03-10"));
        history
            .when(assess("A", "stable").on("2024-03-10"))
            .then([assessed(stable())]);
        history
            .when(assess("A", "stable").on("2024-03-09"))
            .then_warned_for("A", Code::Superseded)
            .and_records([assessed(stable())]);
    }

    #[test]
    fn a_correction_takes_back_the_assessment_and_is_not_superseded_by_it() {
        let history = given_objects().and(assess("A", "urgent"));
        let mistake = history.last_position();
        history
            .when(assess("A", "stable").on("2024-03-09").correcting(mistake))
            .then([voided(Kind::Assessment, mistake), assessed(stable())]);
    }

    #[test]
    fn a_correction_names_an_assessment_of_the_same_object() {
        let history = given_objects().and(assess("B", "urgent"));
        history
            .when(assess("A", "stable").correcting(history.last_position()))
            .then_refused_for("A", Code::NotFound);
    }

    #[test]
    fn only_what_is_lost_is_found() {
        given_objects()
            .and(report("A", "damage"))
            .when(report("A", "found"))
            .then_refused_for("A", Code::WrongState);
        given_objects()
            .and(report("A", "loss"))
            .when(report("A", "found"))
            .then([reported(ReportKind::Found)]);
    }

    #[test]
    fn a_report_of_a_find_can_be_corrected() {
        let history = given_objects()
            .and(report("A", "loss"))
            .and(report("A", "found"));
        let mistake = history.last_position();
        history
            .when(report("A", "found").correcting(mistake))
            .then([voided(Kind::Report, mistake), reported(ReportKind::Found)]);
    }
}
