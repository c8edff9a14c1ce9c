//! Changing the policy.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::state::policy::SETTINGS;
use crate::{error, fold, form};

const LARGEST_VALUE: u32 = 1_000_000;

form! {
    SetPolicy "Change the policy", "修改规则" {
        need settings: Fields => "NAME=VALUE", "名称=数值";
    }
}

impl SetPolicy {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let policy = decision.register.policy()?;
        let mut settings = Vec::new();
        for field in &self.settings {
            let (name, text) = (&field.term, fold::fold(field.text.trim()));
            let setting = SETTINGS
                .iter()
                .find(|setting| fold::key(setting.name) == fold::key(name))
                .ok_or_else(|| {
                    error!(
                        InvalidInput,
                        "there is no setting “{name}”; see `shiqu policy show`",
                        "没有设置项“{name}”，请查看 `shiqu policy show`"
                    )
                })?;
            let value = match text.as_str() {
                "on" | "true" | "yes" | "是" => 1,
                "off" | "false" | "no" | "否" => 0,
                number => number.parse().ok().filter(|value| *value <= LARGEST_VALUE).ok_or_else(|| {
                    error!(
                        InvalidInput,
                        "{name}: “{text}” is not a whole number up to {LARGEST_VALUE}, on or off",
                        "{name}：“{text}”不是 {LARGEST_VALUE} 以内的整数，也不是 on 或 off"
                    )
                })?,
            };
            settings.retain(|(earlier, _)| earlier != setting.name);
            if value != policy.get(*setting) {
                settings.push((setting.name.to_owned(), value));
            }
        }
        if !settings.is_empty() {
            decision.emit(Change::PolicySet { settings });
        }
        Ok(())
    }
}
