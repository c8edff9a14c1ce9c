//! The profiles that come with the register, and a museum's own that extend them.

use std::sync::{Arc, LazyLock};

use super::model::{Obligation, Profile, Term};
use super::spellings::spellings;
use super::{file, groups};
use crate::error::Result;
use crate::refuse;

const RELIC: &str = include_str!("../../../profiles/relic.toml");

/// The core elements alone, for other files to extend.
static CORE: LazyLock<Profile> = LazyLock::new(|| {
    file::read(RELIC, |_| unreachable!("relic extends nothing")).expect("relic.toml is valid")
});

/// The terms that the register adds to every profile.
static REGISTER: LazyLock<Profile> = LazyLock::new(|| {
    let source = include_str!("../../../profiles/register.toml");
    file::read(source, |_| Ok(&CORE)).expect("register.toml is valid")
});

static BUILT_IN: LazyLock<Vec<Arc<Profile>>> = LazyLock::new(|| {
    let sources = [
        include_str!("../../../profiles/painting.toml"),
        include_str!("../../../profiles/ancient-book.toml"),
        RELIC,
        include_str!("../../../profiles/vra4.toml"),
        include_str!("../../../profiles/vra3.toml"),
    ];
    let read = |source| {
        let profile = file::read(source, |_| Ok(&CORE)).expect("a built-in profile is valid");
        Arc::new(completed(profile))
    };
    sources.map(read).into()
});

/// The profiles that every register has, in the order in which to offer them.
pub fn built_in() -> &'static [Arc<Profile>] {
    &BUILT_IN
}

/// The built-in profile of exactly this name.
pub fn built_in_named(name: &str) -> Option<&'static Arc<Profile>> {
    BUILT_IN.iter().find(|profile| profile.name == name)
}

impl Profile {
    /// Reads a museum's own profile, which may extend one of the Chinese built-in ones.
    /// Fails with `INVALID_INPUT`, naming what is wrong in the file.
    pub fn parse_custom(source: &str) -> Result<Self> {
        file::read(source, extendable).map(completed)
    }
}

fn extendable(name: &str) -> Result<&'static Profile> {
    match built_in_named(name) {
        Some(base) if !base.is_vra() => Ok(base),
        _ => refuse!(
            InvalidInput,
            "extends: “{name}” is not one of relic, painting, ancient-book",
            "extends：“{name}”不是 relic、painting、ancient-book 之一"
        ),
    }
}

/// The profile with the register's own terms added, and every spelling and group indexed.
fn completed(mut profile: Profile) -> Profile {
    for term in &REGISTER.terms {
        // VRA's own `source` is a citation, and has nothing to do with acquisition.
        let is_misleading = profile.is_vra() && term.parent == "source";
        let lacks_head = !term.group.is_empty() && profile.term(&term.group).is_none();
        if is_misleading || lacks_head || profile.term(&term.name).is_some() {
            continue;
        }
        profile
            .by_name
            .insert(term.name.clone(), profile.terms.len());
        profile.terms.push(Term {
            standard: false,
            obligation: Obligation::Optional,
            clause: String::new(),
            ..term.clone()
        });
    }
    profile.by_spelling = spellings(&profile, &CORE, &REGISTER);
    profile.groups = groups::declared(&profile.terms);
    for (index, group) in profile.groups.iter().enumerate() {
        for term in group.heads.iter().chain(&group.qualifiers) {
            profile.by_member.insert(term.clone(), index);
        }
    }
    profile
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Code;
    use crate::language::Lang;

    const BRONZE: &str = "name = 'bronze'\nlabels = ['青铜器', '青銅器', 'Bronze']\n";
    const PATINA: &str = "[[terms]]\nname = 'patina'\nlabels = ['锈色', '鏽色', 'Patina']\n";

    fn refusal(source: &str) -> String {
        let error = Profile::parse_custom(source).unwrap_err();
        assert_eq!(error.code(), Code::InvalidInput);
        error.message(Lang::En)
    }

    #[test]
    fn a_new_qualifier_stands_with_its_element_and_answers_to_its_labels() {
        let source = format!("{BRONZE}extends = 'relic'\n{PATINA}parent = 'title'");
        let profile = Profile::parse_custom(&source).unwrap();
        assert_eq!(profile.stored_name("鏽色").unwrap(), "patina");
        assert_eq!(profile.stored_name("名称").unwrap(), "title");
        let before = &profile.terms[profile.rank("patina") - 1];
        assert_eq!(before.parent, "title");
    }

    #[test]
    fn an_unknown_term_is_refused_unless_it_is_local() {
        let relic = built_in_named("relic").unwrap();
        assert_eq!(
            relic.stored_name("锈色").unwrap_err().code(),
            Code::UnknownTerm
        );
        assert_eq!(relic.stored_name("local:锈色").unwrap(), "local:锈色");
    }

    #[test]
    fn a_faulty_file_is_refused_with_the_place_of_its_fault() {
        assert!(refusal(&format!("{BRONZE}extends = 'vra4'")).contains("“vra4”"));
        assert!(refusal(&format!("{BRONZE}{PATINA}parent = 'x'")).contains("its parent x"));
        assert!(refusal(&format!("{BRONZE}{PATINA}vra4 = 'a b'")).contains("“a b”"));
        assert!(refusal(&format!("{BRONZE}colour = 1")).contains("line 3"));
    }
}
