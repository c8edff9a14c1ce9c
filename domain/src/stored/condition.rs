//! An assessment of an object's condition, and the words that it uses.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::language::excerpt;
use crate::time::Day;
use crate::{error, fold, vocabulary};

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
