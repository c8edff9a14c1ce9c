//! Condition: assessments, the 保护优先等级 that orders the worklist, and reports of damage and loss.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::rules::correction;
use crate::stored::condition::{Assessment, Completeness, DamageLevel, Priority, ReportKind};
use crate::stored::entry::Kind;
use crate::time::Day;
use crate::{form, problem, refuse};

form! {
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
        let next_check = Day::parse_optional(&self.next_check, "next_check")?;
        if let Some(next) = next_check.filter(|next| *next < decision.on) {
            refuse!(
                InvalidInput,
                "next_check: {next} is before the assessment",
                "next_check：{next} 早于评估日期"
            );
        }
        let mut completeness = self.completeness.trim().to_owned();
        match Completeness::read(&completeness) {
            // A code from a script or a form is stored as the standard's word.
            Some(known) if completeness.is_ascii() => completeness = known.label().1.to_owned(),
            None if !completeness.is_empty() => decision.warnings.push(problem!(
                object.number,
                ValueNotListed,
                "the completeness “{completeness}” is not in the standard's list; it is kept but not ranked",
                "完残程度“{completeness}”不在标准的取值之中；已保留，但不参与排序"
            )),
            _ => {}
        }
        let counting = object
            .condition
            .ranking
            .as_ref()
            .filter(|held| Some(held.position) != decision.corrects);
        if let Some(newer) = counting
            .and_then(|held| held.on)
            .filter(|newer| *newer > decision.on)
        {
            decision.warnings.push(problem!(
                object.number,
                Superseded,
                "the later assessment of {newer} still counts",
                "仍以 {newer} 的较新评估为准"
            ));
        }
        correction::void_corrected(decision, &object, Kind::Assessment)?;
        let assessment = Assessment {
            priority: Some(priority),
            wording: if self.priority.is_ascii() {
                String::new()
            } else {
                self.priority.trim().to_owned()
            },
            completeness,
            note: self.note.trim().to_owned(),
            damage: self
                .damage
                .iter()
                .flat_map(|kinds| crate::field::values(kinds))
                .map(Into::into)
                .collect(),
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
}

impl FileReport {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (object, kind) = (
            decision.held(&self.number)?,
            ReportKind::parse(&self.kind, "kind")?,
        );
        if kind == ReportKind::Found && !object.is_lost() && decision.corrects.is_none() {
            return Err(problem!(
                object.number,
                WrongState,
                "it is not reported lost",
                "该藏品未报丢失"
            )
            .into());
        }
        correction::void_corrected(decision, &object, Kind::Report)?;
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
}
