//! Adding a museum's own profile.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::record::profile::{Profile, built_in_named};
use crate::{form, refuse};

form! {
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
                "the profile {name} exists and records depend on it; add the new version under another name",
                "著录规范 {name} 已存在，且有记录依赖它；请以另一个名称添加新版本"
            ),
        }
        Ok(())
    }
}
