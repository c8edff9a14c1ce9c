//! Condition: assessments, the 保护优先等级 that orders the worklist, and reports of damage and loss.

use serde::{Deserialize, Serialize};

use crate::entry::{Entry, Kind, Latest};
use crate::language::excerpt;
use crate::{
    Change, Day, Decision, Result, correction, error, fold, form, problem, refuse, vocabulary,
};

vocabulary! {
    /// 保护优先等级, the most pressing first.
    Priority {
        Urgent = "urgent", "Urgent", "急需修复" | "腐蚀损毁严重" | "亟需修复" | "急需保护修复" | "紧急";
        Repair = "repair", "Needs repair", "需要修复" | "部分损腐" | "需要保护修复" | "需修复" | "待修复";
        Stable = "stable", "Stable", "状态稳定" | "不需修复" | "不需要修复" | "无需修复" | "日常维护" | "已修复" | "稳定";
    }
}

impl Priority {
    /// Reads any of the standards' wordings: each of its clauses must name the same priority.
    pub fn rank(text: &str) -> Result<Self> {
        /// Clauses that decide nothing by themselves.
        const NEUTRAL: [&str; 3] = ["状态不稳定", "暂时", "暂"];
        const PHRASES: [&str; 15] = [
            "状态稳定",
            "日常维护",
            "不需修复",
            "不需要修复",
            "无需修复",
            "已修复",
            "部分损腐",
            "需要保护修复",
            "需要修复",
            "需修复",
            "待修复",
            "腐蚀损毁严重",
            "急需保护修复",
            "急需修复",
            "亟需修复",
        ];
        let by_clause = || {
            let (key, mut found) = (fold::key(text), None);
            let mut rest = key.trim_start_matches(|c: char| c.is_ascii_digit());
            while !rest.is_empty() {
                let phrase = PHRASES
                    .iter()
                    .chain(&NEUTRAL)
                    .find(|phrase| rest.starts_with(**phrase))?;
                if let Some(priority) = Self::read(phrase) {
                    (*found.get_or_insert(priority) == priority).then_some(())?;
                }
                rest = &rest[phrase.len()..];
            }
            found
        };
        by_clause().or_else(|| Self::read(text)).ok_or_else(|| {
            let text = excerpt(text);
            error!(
                PriorityUnranked,
                "the priority “{text}” cannot be ranked; use urgent (急需修复), repair (需要修复) or stable (状态稳定)",
                "无法确定“{text}”的保护优先等级；请使用急需修复（urgent）、需要修复（repair）或状态稳定（stable）"
            )
        })
    }

    /// The wording of the ancient-book standard.
    pub fn wording(self) -> &'static str {
        match self {
            Self::Urgent => "腐蚀损毁严重，急需修复",
            Self::Repair => "部分损腐，需要修复",
            Self::Stable => "状态稳定，不需修复",
        }
    }
}

vocabulary! {
    /// 完残程度, the least complete first.
    Completeness {
        Fragmentary = "fragmentary", "Severely incomplete", "严重残缺" | "严重残缺（含缺失部件）" | "severely damaged";
        Incomplete = "incomplete", "Incomplete", "残缺" | "缺" | "残" | "局部缺" | "缺/局部缺" | "damaged";
        NearlyComplete = "nearly-complete", "Nearly complete", "基本完整" | "mostly complete";
        Complete = "complete", "Complete", "完整" | "完好" | "intact";
    }
}

vocabulary! {
    /// 破损级别 of WH/T 22-2006, the worst first.
    DamageLevel {
        One = "1", "Level 1", "一级破损" | "一级";
        Two = "2", "Level 2", "二级破损" | "二级";
        Three = "3", "Level 3", "三级破损" | "三级";
        Four = "4", "Level 4", "四级破损" | "四级";
        Five = "5", "Level 5", "五级破损" | "五级";
    }
}

vocabulary! {
    ReportKind {
        Damage = "damage", "Damage", "损坏";
        Loss = "loss", "Loss", "丢失";
        Found = "found", "Found again", "找回";
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Assessment {
    /// A spreadsheet may give completeness alone.
    pub priority: Option<Priority>,
    /// The priority as the source worded it.
    pub wording: String,
    pub completeness: String,
    pub note: String,
    pub damage: Vec<String>,
    pub damage_level: Option<DamageLevel>,
    pub next_check: Option<Day>,
    pub assignee: String,
}

/// The part of the counting assessment that the lists need.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ranking {
    pub priority: Priority,
    pub next_check: Option<Day>,
    pub assignee: String,
}

/// Where an object's assessments leave it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Condition {
    /// The latest assessment that gave a priority.
    pub ranking: Option<Latest<Ranking>>,
    /// The latest that gave a completeness, as it was worded.
    pub completeness: Option<Latest<String>>,
    /// The latest of all.
    pub assessed: Option<Latest<()>>,
}

impl Condition {
    pub fn evolve(&mut self, entry: &Entry, assessment: &Assessment) {
        Latest::offer(&mut self.assessed, entry, ());
        if let Some(priority) = assessment.priority {
            let ranking = Ranking {
                priority,
                next_check: assessment.next_check,
                assignee: assessment.assignee.clone(),
            };
            Latest::offer(&mut self.ranking, entry, ranking);
        }
        if !assessment.completeness.is_empty() {
            Latest::offer(
                &mut self.completeness,
                entry,
                assessment.completeness.clone(),
            );
        }
    }

    pub fn priority(&self) -> Option<Priority> {
        self.ranking.as_ref().map(|ranking| ranking.value.priority)
    }

    pub fn completeness_text(&self) -> &str {
        self.completeness
            .as_ref()
            .map_or("", |latest| &latest.value)
    }

    /// The position of the assessment that counts.
    pub fn counting(&self) -> Option<crate::Position> {
        self.ranking
            .as_ref()
            .map(|latest| latest.position)
            .or(self.assessed.as_ref().map(|latest| latest.position))
    }
}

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
