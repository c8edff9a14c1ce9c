//! The profiles that come with the register, and a museum's own that extend them.

use std::sync::{Arc, LazyLock};

use super::file;
use super::model::Profile;
use crate::error;
use crate::error::Result;

static BUILT_IN: LazyLock<Vec<Arc<Profile>>> = LazyLock::new(|| {
    let sources = [
        include_str!("../../../profiles/painting.toml"),
        include_str!("../../../profiles/ancient-book.toml"),
        file::RELIC,
        include_str!("../../../profiles/vra4.toml"),
        include_str!("../../../profiles/vra3.toml"),
    ];
    let relic = |_: &str| Ok(file::core());
    sources
        .iter()
        .map(|source| Arc::new(Profile::parse(source, relic).expect("a built-in profile is valid")))
        .collect()
});

pub fn built_in() -> &'static [Arc<Profile>] {
    &BUILT_IN
}

pub fn built_in_named(name: &str) -> Option<&'static Arc<Profile>> {
    BUILT_IN.iter().find(|profile| profile.name == name)
}

impl Profile {
    /// Reads a museum's own profile, which may extend one of the Chinese built-in ones.
    pub fn parse_custom(source: &str) -> Result<Self> {
        Self::parse(source, |name| {
            match built_in_named(name).filter(|base| !base.is_vra()) {
                Some(base) => Ok(base.clone()),
                None => Err(error!(
                    InvalidInput,
                    "extends: “{name}” is not one of relic, painting, ancient-book",
                    "extends：“{name}”不是 relic、painting、ancient-book 之一"
                )),
            }
        })
    }
}
