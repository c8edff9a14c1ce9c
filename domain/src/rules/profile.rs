//! Adding a museum's own profile.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::record::profile::{Profile, built_in_named};
use crate::{form, refuse};

form! {
    /// A profile never changes once it is added, since records depend on it.
    AddProfile "Add a profile of your own", "添加本馆的著录规范" {
        need source: Long => "Profile file (TOML)", "著录规范文件（TOML）";
    }
}

impl AddProfile {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let name = Profile::parse_custom(&self.source)?.name;
        if built_in_named(&name).is_some() {
            refuse!(
                AlreadyExists,
                "{name} is a built-in profile; choose another name",
                "{name} 是内置的著录规范，请换一个名称"
            );
        }
        match decision.register.profile_source(&name)? {
            None => decision.emit(Change::ProfileAdded {
                name,
                source: self.source.clone(),
            }),
            Some(source) if source == self.source => {}
            Some(_) => refuse!(
                AlreadyExists,
                "the profile {name} exists and records depend on it; \
                 add the new version under another name",
                "著录规范 {name} 已存在，且有记录依赖它；请以另一个名称添加新版本"
            ),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    fn add(name: &str, base: &str) -> AddProfile {
        let labels = r#"["青铜器", "青銅器", "Bronze"]"#;
        AddProfile {
            source: format!("name = '{name}'\nlabels = {labels}\nextends = '{base}'\nterms = []"),
        }
    }

    #[test]
    fn a_profile_is_recorded_with_its_whole_file() {
        let command = add("bronze", "relic");
        let added = Change::ProfileAdded {
            name: "bronze".into(),
            source: command.source.clone(),
        };
        given_nothing().when(command).then([added]);
    }

    #[test]
    fn the_same_file_again_changes_nothing_and_another_version_is_refused() {
        let history = given(add("bronze", "relic"));
        history.when(add("bronze", "relic")).then_nothing_changes();
        history
            .when(add("bronze", "painting"))
            .then_refused(Code::AlreadyExists)
            .saying("records depend on it");
    }

    #[test]
    fn a_built_in_name_is_taken() {
        given_nothing()
            .when(add("painting", "relic"))
            .then_refused(Code::AlreadyExists)
            .saying("built-in");
    }
}
