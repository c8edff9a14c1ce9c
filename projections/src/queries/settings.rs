//! The museum, profiles, policy and users.

use shiqu_domain::access::{Operation, Role, token_id};
use shiqu_domain::event::Digest;
use shiqu_domain::policy::SETTINGS;
use shiqu_domain::profile::{self, Obligation, Term};
use shiqu_domain::vocabulary::Choice;
use shiqu_domain::{Label, Lookup, Result, form};

use super::{Context, Page, Query};
use crate::access::USERS;
use crate::view;

/// The words for an [`Obligation`], by its code in JSON.
const OBLIGATIONS: &[Choice] = &[
    Choice {
        code: "mandatory",
        label: Label("Mandatory", "必备"),
    },
    Choice {
        code: "conditional",
        label: Label("If applicable", "有则必备"),
    },
    Choice {
        code: "optional",
        label: Label("Optional", "可选"),
    },
];

form! {
    GetMuseum "Show the holding institution", "查看收藏单位" {}

    ListProfiles "List profiles", "列出著录规范" {}
    ListTerms "Show a profile's terms", "查看著录规范的术语" {
        need name: Text => "Profile", "著录规范";
        may all: Flag =>
            "Also the terms that the register adds to every profile",
            "同时列出登记簿为各规范补充的术语";
    }
    ListPolicy "Show the policy", "查看规则设置" {}
    ListUsers "List users", "列出用户" {}
}

view! {
    /// The holding institution. It is all empty until somebody names it.
    MuseumRow {
        name: String => "Museum", "收藏单位";
        email: String => "Email", "电子邮箱";
        /// The top-level places that are other holding institutions.
        institutions: Vec<String> => "Other holding institutions", "其他收藏单位";
    }

    /// A profile: one standard's terms.
    ProfileRow {
        name: String => "Profile", "名称";
        label: String => "Label", "著录规范";
        standard: String => "Standard", "依据标准";
        elements: u64 => "Elements", "元素数";
        built_in: bool => "Built in", "内置";
        /// The file from which a museum's own was added. Empty for one that is built in.
        source: String;
    }
    /// An element, qualifier or attribute of a profile.
    TermRow {
        clause: String => "Clause", "条款";
        name: String => "Term", "术语";
        simplified: String => "Chinese", "中文";
        /// Its label in Traditional Chinese.
        traditional: String;
        english: String => "English", "英文";
        /// The element that it qualifies, or empty.
        parent: String;
        obligation: Obligation => "Obligation", "必备性" in OBLIGATIONS;
        repeatable: bool => "Repeatable", "可重复";
        /// Advice: another value is kept, with a warning.
        values: Vec<String> => "Values", "取值";
        schemes: Vec<String> => "Schemes", "编码体系";
        /// The URI that its standard gives it, or empty.
        uri: String;
        /// Other spellings by which it is known, as in the header of a table.
        aliases: Vec<String>;
        /// What VRA Core 2, 3 and 4, CDWA, Dublin Core and CCO call it, each as "standard: name".
        crosswalk: Vec<String> => "Crosswalk", "映射";
        /// The term to one of whose values each of its own belongs, or empty.
        group: String => "In the group of", "所属的组";
    }
    /// One setting of the policy.
    SettingRow {
        name: String => "Setting", "设置项";
        value: u64 => "Value", "当前值";
        default: u64 => "Default", "默认值";
        meaning: String => "Meaning", "含义";
    }
    /// A user.
    UserRow {
        name: String => "User", "用户";
        role: Option<Role> => "Role", "角色" in Role::CHOICES;
        disabled: bool => "Disabled", "已停用";
        /// The id of each token that is not revoked, with the day on which it expires.
        tokens: Vec<String> => "Tokens", "令牌";
        second_factor: bool => "Second factor", "动态口令";
    }
}

impl Query for GetMuseum {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = MuseumRow;

    fn answer(&self, context: &Context<'_>) -> Result<MuseumRow> {
        let museum = context.state.museum()?;
        Ok(MuseumRow {
            name: museum.name,
            email: museum.email,
            institutions: museum.institutions,
        })
    }
}

impl Query for ListProfiles {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Page<ProfileRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let mut rows = Vec::new();
        for profile in context.state.profiles()? {
            rows.push(ProfileRow {
                name: profile.name.clone(),
                label: profile.label(context.lang).into(),
                standard: profile.standard.clone(),
                elements: profile.elements().count() as u64,
                built_in: profile::built_in_named(&profile.name).is_some(),
                source: context
                    .state
                    .profile_source(&profile.name)?
                    .unwrap_or_default(),
            });
        }
        context.list(rows)
    }
}

impl TermRow {
    fn new(term: Term) -> Self {
        let crosswalk = crosswalk(&term);
        let [simplified, traditional, english] = term.labels;
        Self {
            clause: term.clause,
            name: term.name,
            simplified,
            traditional,
            english,
            parent: term.parent,
            obligation: term.obligation,
            repeatable: term.repeatable,
            values: term.values,
            schemes: term.schemes,
            uri: term.uri,
            aliases: term.aliases,
            crosswalk,
            group: term.group,
        }
    }
}

/// The term's name in each standard that has one for it.
fn crosswalk(term: &Term) -> Vec<String> {
    let names = [
        ("VRA 2", &term.crosswalk.vra2),
        ("VRA 3", &term.crosswalk.vra3),
        ("VRA 4", &term.vra4),
        ("CDWA", &term.crosswalk.cdwa),
        ("DC", &term.crosswalk.dc),
        ("CCO", &term.crosswalk.cco),
    ];
    names
        .iter()
        .filter(|(_, name)| !name.is_empty())
        .map(|(standard, name)| format!("{standard}: {name}"))
        .collect()
}

impl Query for ListTerms {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Page<TermRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let profile = context.state.profile(self.name.trim())?;
        let terms = profile
            .terms
            .iter()
            .filter(|term| term.standard || self.all);
        context.list(terms.cloned().map(TermRow::new))
    }
}

impl Query for ListPolicy {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<SettingRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let policy = context.state.policy()?;
        context.list(SETTINGS.iter().map(|setting| SettingRow {
            name: setting.name.into(),
            value: policy.get(*setting).into(),
            default: setting.default.into(),
            meaning: setting.label.get(context.lang).into(),
        }))
    }
}

/// A token's id, and the day on which it expires if it does.
fn token_line(context: &Context<'_>, hash: &Digest<32>) -> Result<String> {
    let id = token_id(hash);
    let token = context.state.find_token(hash)?;
    Ok(match token.and_then(|token| token.expires) {
        Some(expires) => format!("{id} → {}", expires.day(context.zone)),
        None => id,
    })
}

impl Query for ListUsers {
    const OPERATION: Operation = Operation::Audit;
    type Answer = Page<UserRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(USERS.key(), |_, user| {
            let tokens = user.tokens.iter().map(|hash| token_line(context, hash));
            Ok([UserRow {
                name: user.name,
                role: Some(user.role),
                disabled: user.disabled,
                second_factor: user.has_second_factor,
                tokens: tokens.collect::<Result<_>>()?,
            }])
        })
    }
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;
    use shiqu_domain::Change;

    use super::*;
    use crate::testing::Scene;

    #[test]
    fn the_registers_own_terms_are_listed_only_when_asked_for() {
        let scene = Scene::new();
        let has_valuation = |arguments| {
            let terms = scene.ask::<ListTerms>(arguments).rows;
            terms.iter().any(|term| term.name == "valuation")
        };
        assert!(!has_valuation("name=relic"));
        assert!(has_valuation("name=relic all=yes"));
    }

    #[test]
    fn a_token_is_listed_by_its_id_with_the_day_on_which_it_expires() {
        let mut scene = Scene::new();
        scene.record(Change::TokenIssued {
            name: "other".into(),
            hash: Digest([0xAB; 32]),
            expires: Some(scene.today.start(&TimeZone::UTC)),
        });
        let tokens = scene.list::<ListUsers, _, _>("", |user| user.tokens.concat());
        assert_eq!(tokens, ["", "abababababab → 2025-01-15"]);
    }
}
