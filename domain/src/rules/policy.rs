//! Changing the policy.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::state::policy::{SETTINGS, Setting};
use crate::{fold, form, refuse};

const LARGEST_VALUE: u32 = 1_000_000;

form! {
    /// Only the values that change are recorded. Of two values for one setting, the later counts.
    SetPolicy "Change the policy", "修改规则" {
        need settings: Fields => "NAME=VALUE", "名称=数值";
    }
}

impl SetPolicy {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let policy = decision.register.policy()?;
        let mut settings = Vec::new();
        for field in &self.settings {
            let setting = setting_named(&field.term)?;
            let value = parse_value(&field.term, &field.text)?;
            settings.retain(|(earlier, _)| earlier != setting.name);
            if value != policy.get(setting) {
                settings.push((setting.name.to_owned(), value));
            }
        }
        if !settings.is_empty() {
            decision.emit(Change::PolicySet { settings });
        }
        Ok(())
    }
}

fn setting_named(name: &str) -> Result<Setting> {
    let key = fold::key(name);
    let is_named = |setting: &&Setting| fold::key(setting.name) == key;
    let Some(setting) = SETTINGS.iter().find(is_named) else {
        refuse!(
            InvalidInput,
            "there is no setting “{name}”; see `shiqu policy show`",
            "没有设置项“{name}”，请查看 `shiqu policy show`"
        );
    };
    Ok(*setting)
}

/// A whole number, or a word for on (1) or off (0).
fn parse_value(name: &str, text: &str) -> Result<u32> {
    let text = fold::fold(text.trim());
    match text.as_str() {
        "on" | "true" | "yes" | "是" => return Ok(1),
        "off" | "false" | "no" | "否" => return Ok(0),
        _ => {}
    }
    match text.parse() {
        Ok(value) if value <= LARGEST_VALUE => Ok(value),
        _ => refuse!(
            InvalidInput,
            "{name}: “{text}” is not a whole number up to {LARGEST_VALUE}, on or off",
            "{name}：“{text}”不是 {LARGEST_VALUE} 以内的整数，也不是 on 或 off"
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    fn policy_set(name: &str, value: u32) -> Change {
        Change::PolicySet {
            settings: vec![(name.into(), value)],
        }
    }

    #[test]
    fn only_the_settings_that_change_are_recorded() {
        given_nothing()
            .when(set_policy(&["loan-years=3", "Display_Days=６０"]))
            .then([policy_set("display-days", 60)]);
    }

    #[test]
    fn a_switch_takes_words_in_either_language() {
        given_nothing()
            .when(set_policy(&["legal-rules=否"]))
            .then([policy_set("legal-rules", 0)]);
        given(set_policy(&["legal-rules=off"]))
            .when(set_policy(&["legal-rules=ON"]))
            .then([policy_set("legal-rules", 1)]);
    }

    #[test]
    fn the_later_of_two_values_counts() {
        given_nothing()
            .when(set_policy(&["loan-years=5", "loan-years=3"]))
            .then_nothing_changes();
    }

    #[test]
    fn a_value_is_a_whole_number_up_to_a_million() {
        let history = given_nothing();
        history
            .when(set_policy(&["display-days=1000000"]))
            .then([policy_set("display-days", 1_000_000)]);
        for setting in ["display-days=1000001", "display-days=-1", "loan-years=1.5"] {
            history
                .when(set_policy(&[setting]))
                .then_refused(Code::InvalidInput)
                .saying("not a whole number");
        }
    }

    #[test]
    fn an_unknown_setting_is_refused() {
        given_nothing()
            .when(set_policy(&["loan-decades=1"]))
            .then_refused(Code::InvalidInput)
            .saying("no setting");
    }
}
