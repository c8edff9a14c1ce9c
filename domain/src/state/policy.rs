//! The limits that the rules use.
//!
//! They are stored in the log as named numbers, so that new ones can be added without a new format.

use serde::{Deserialize, Serialize};

use crate::language::Label;
use crate::stored::access::Role;

/// One named limit, with its default.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// What commands and the log call it.
    pub name: &'static str,
    /// Its value until the policy sets another.
    pub default: u32,
    /// What it limits, and what 0 means.
    pub label: Label,
}

impl Setting {
    /// Whether it is only on (1) or off (0).
    pub fn is_switch(&self) -> bool {
        [
            LEGAL_RULES,
            LOAN_APPROVALS,
            REPAIR_APPROVALS,
            COMPLETE_RECORDS,
            EXPORT_BANS,
            EXTENSION_APPROVALS,
        ]
        .into_iter()
        .chain(Role::ALL.iter().copied().map(second_factor_of))
        .any(|switch| switch.name == self.name)
    }
}

/// Declares each setting: `CONSTANT "name" = default, "English", "中文";`.
macro_rules! settings {
    ($($constant:ident $name:literal = $default:literal, $en:literal, $zh:literal;)+) => {
        $(
            #[doc = $en]
            pub const $constant: Setting = Setting {
                name: $name,
                default: $default,
                label: Label($en, $zh),
            };
        )+

        /// Every setting, in the order in which to show them.
        pub const SETTINGS: &[Setting] = &[$($constant),+];
    };
}

settings! {
    LEGAL_RULES "legal-rules" = 1,
        "Apply the rules from Chinese law",
        "适用中国法律规定的规则";
    LOAN_YEARS "loan-years" = 3,
        "Longest loan in years, with extensions (0: no limit)",
        "借展最长年限，含延期（0 为不限）";
    ABROAD_YEARS "abroad-years" = 1,
        "Longest loan abroad in years (0: no limit)",
        "出境展览最长年限（0 为不限）";
    ABROAD_EXTENSION_YEARS "abroad-extension-years" = 1,
        "Longest extension abroad in years (0: no limit)",
        "出境展览最长延期年限（0 为不限）";
    LOAN_APPROVALS "loan-approvals" = 1,
        "Require an agreement and a filing or approval for loans",
        "借展须有协议及备案或批准";
    REPAIR_APPROVALS "repair-approvals" = 1,
        "Require approval to repair graded objects",
        "修复珍贵文物须经批准";
    COMPLETE_RECORDS "complete-records" = 1,
        "Lend only objects with complete records",
        "仅借出记录完整的藏品";
    EXPORT_BANS "export-bans" = 1,
        "Apply the bans on going abroad",
        "适用禁止出境的规定";
    ABROAD_GRADE_ONE_COUNT "abroad-grade-one-count" = 120,
        "Warn above this many grade-one objects abroad (0: never)",
        "出境一级文物超过此件数时提示（0 为不提示）";
    ABROAD_GRADE_ONE_PERCENT "abroad-grade-one-percent" = 20,
        "Warn above this share of grade-one objects abroad (0: never)",
        "出境一级文物超过此百分比时提示（0 为不提示）";
    DISPLAY_DAYS "display-days" = 90,
        "Warn above this many days on show (0: never)",
        "展出超过此天数时提示（0 为不提示）";
    DISPLAY_WINDOW_DAYS "display-window-days" = 365,
        "Days over which days on show are counted",
        "累计展出天数的统计周期（天）";
    DUE_SOON_DAYS "due-soon-days" = 30,
        "A loan is due soon within this many days",
        "距到期不足此天数即为即将到期";
    EXTENSION_APPROVALS "extension-approvals" = 0,
        "Require a second person's approval to extend a loan",
        "借展延期须经第二人批准";
    USE_APPROVAL_GRADE "use-approval-grade" = 0,
        "A use needs a second person down to this grade (1 to 3; 4: ordinary; 5: all; 0: never)",
        "提用此级别及以上的藏品须经第二人批准（1 至 3；4 为一般文物；5 为全部；0 为不需要）";
    IDLE_MINUTES "idle-minutes" = 30,
        "A console session ends after this many idle minutes (0: never)",
        "控制台闲置超过此分钟数即退出登录（0 为不限）";
    SECOND_FACTOR_ADMIN "second-factor-admin" = 0,
        "Require a second factor of administrators in the console",
        "管理员登录控制台须使用动态口令";
    SECOND_FACTOR_MANAGER "second-factor-manager" = 0,
        "Require a second factor of managers in the console",
        "保管员登录控制台须使用动态口令";
    SECOND_FACTOR_CONSERVATOR "second-factor-conservator" = 0,
        "Require a second factor of conservators in the console",
        "修复师登录控制台须使用动态口令";
    SECOND_FACTOR_AUDITOR "second-factor-auditor" = 0,
        "Require a second factor of auditors in the console",
        "审计员登录控制台须使用动态口令";
    SECOND_FACTOR_VIEWER "second-factor-viewer" = 0,
        "Require a second factor of viewers in the console",
        "查阅者登录控制台须使用动态口令";
}

/// The switch that requires a second factor of a role.
pub fn second_factor_of(role: Role) -> Setting {
    match role {
        Role::Admin => SECOND_FACTOR_ADMIN,
        Role::Manager => SECOND_FACTOR_MANAGER,
        Role::Conservator => SECOND_FACTOR_CONSERVATOR,
        Role::Auditor => SECOND_FACTOR_AUDITOR,
        Role::Viewer => SECOND_FACTOR_VIEWER,
    }
}

/// The settings that have been set, by name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Policy(Vec<(String, u32)>);

impl Policy {
    /// The value in force: the one last set, or the default.
    pub fn get(&self, setting: Setting) -> u32 {
        match self.0.iter().find(|(name, _)| name == setting.name) {
            Some((_, value)) => *value,
            None => setting.default,
        }
    }

    /// The value of a setting that rests on the law, unless it or the law's rules are turned off.
    pub fn legal(&self, setting: Setting) -> Option<u32> {
        let value = self.get(setting);
        let is_in_force = value > 0 && self.get(LEGAL_RULES) > 0;
        is_in_force.then_some(value)
    }

    /// Folds in the settings that an event changed.
    pub fn evolve(&mut self, settings: &[(String, u32)]) {
        self.0
            .retain(|(name, _)| settings.iter().all(|(changed, _)| changed != name));
        self.0.extend_from_slice(settings);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(setting: Setting, value: u32) -> Policy {
        let mut policy = Policy::default();
        policy.evolve(&[(setting.name.to_owned(), value)]);
        policy
    }

    #[test]
    fn a_legal_limit_holds_unless_it_or_the_law_is_turned_off() {
        assert_eq!(Policy::default().legal(LOAN_YEARS), Some(3));
        assert_eq!(with(LOAN_YEARS, 2).legal(LOAN_YEARS), Some(2));
        assert_eq!(with(LOAN_YEARS, 0).legal(LOAN_YEARS), None);
        assert_eq!(with(LEGAL_RULES, 0).legal(LOAN_YEARS), None);
    }
}
