//! An assessment of an object's condition, and the words that it uses.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::language::excerpt;
use crate::time::Day;
use crate::{error, fold, vocabulary};

vocabulary! {
    /// 保护优先等级, the most pressing first.
    Priority {
        Urgent = "urgent", "Urgent", "急需修复"
            | "腐蚀损毁严重" | "亟需修复" | "急需保护修复" | "紧急";
        Repair = "repair", "Needs repair", "需要修复"
            | "部分损腐" | "需要保护修复" | "需修复" | "待修复";
        Stable = "stable", "Stable", "状态稳定"
            | "不需修复" | "不需要修复" | "无需修复" | "日常维护" | "已修复" | "稳定";
    }
}

/// The clauses that the standards' wordings of a priority are made of.
const CLAUSES: &str = "\
    状态稳定 日常维护 不需修复 不需要修复 无需修复 已修复 \
    部分损腐 需要保护修复 需要修复 需修复 待修复 \
    腐蚀损毁严重 急需保护修复 急需修复 亟需修复";
/// Clauses that decide nothing by themselves.
const NEUTRAL_CLAUSES: [&str; 3] = ["状态不稳定", "暂时", "暂"];

impl Priority {
    /// Reads any of the standards' wordings: each of its clauses must name the same priority.
    /// Fails with `PRIORITY_UNRANKED` otherwise.
    pub fn rank(text: &str) -> Result<Self> {
        if let Some(priority) = Self::by_clauses(text).or_else(|| Self::read(text)) {
            return Ok(priority);
        }
        let text = excerpt(text);
        Err(error!(
            PriorityUnranked,
            "the priority “{text}” cannot be ranked; \
             use urgent (急需修复), repair (需要修复) or stable (状态稳定)",
            "无法确定“{text}”的保护优先等级；\
             请使用急需修复（urgent）、需要修复（repair）或状态稳定（stable）"
        ))
    }

    fn by_clauses(text: &str) -> Option<Self> {
        let key = fold::key(text);
        // A code from a value list may stand before the words.
        let mut rest = key.trim_start_matches(|character: char| character.is_ascii_digit());
        let mut found = None;
        while !rest.is_empty() {
            let mut known = CLAUSES.split(' ').chain(NEUTRAL_CLAUSES);
            let clause = known.find(|clause| rest.starts_with(clause))?;
            if let Some(priority) = Self::read(clause) {
                if found.is_some_and(|earlier| earlier != priority) {
                    return None;
                }
                found = Some(priority);
            }
            rest = &rest[clause.len()..];
        }
        found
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
        Fragmentary = "fragmentary", "Severely incomplete", "严重残缺"
            | "严重残缺（含缺失部件）" | "severely damaged";
        Incomplete = "incomplete", "Incomplete", "残缺"
            | "缺" | "残" | "局部缺" | "缺/局部缺" | "damaged";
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
    /// What a report says has happened to an object.
    ReportKind {
        Damage = "damage", "Damage", "损坏";
        Loss = "loss", "Loss", "丢失";
        Found = "found", "Found again", "找回";
    }
}

/// What was found on examining an object. What was not noted is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Assessment {
    /// How pressing its treatment is. A spreadsheet may give completeness alone.
    pub priority: Option<Priority>,
    /// The priority as the source worded it.
    pub wording: String,
    /// 完残程度, as it was worded.
    pub completeness: String,
    /// Anything else that was noted.
    pub note: String,
    /// The kinds of damage, such as 折痕.
    pub damage: Vec<String>,
    /// The level of damage, for a book.
    pub damage_level: Option<DamageLevel>,
    /// When to look at it again.
    pub next_check: Option<Day>,
    /// Who is to treat it.
    pub assignee: String,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Code;

    #[test]
    fn each_priority_is_ranked_from_its_own_wording() {
        for priority in Priority::ALL {
            assert_eq!(Priority::rank(priority.wording()), Ok(*priority));
        }
    }

    #[test]
    fn a_code_and_neutral_clauses_decide_nothing() {
        assert_eq!(
            Priority::rank("2 状态不稳定，需要修复"),
            Ok(Priority::Repair)
        );
    }

    #[test]
    fn clauses_that_disagree_or_are_unknown_are_not_ranked() {
        for text in ["状态稳定，急需修复", "状态不稳定", "不急需修复"] {
            assert_eq!(
                Priority::rank(text).unwrap_err().code(),
                Code::PriorityUnranked
            );
        }
    }
}
