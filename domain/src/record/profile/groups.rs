//! Which of a profile's terms repeat together: a 创作者 with its 创作方式.

use super::model::{GroupTerms, Term};
use crate::error::Result;
use crate::refuse;

/// The groups that the terms declare, in the order of their first qualifiers.
///
/// A qualifier whose head is not among the terms stands alone, as an outline can leave it.
pub fn declared(terms: &[Term]) -> Vec<GroupTerms> {
    let mut groups: Vec<GroupTerms> = Vec::new();
    for qualifier in terms.iter().filter(|term| !term.group.is_empty()) {
        let head = &qualifier.group;
        if let Some(group) = groups.iter_mut().find(|group| group.name() == head) {
            group.qualifiers.push(qualifier.name.clone());
        } else if terms.iter().any(|term| term.name == *head) {
            let others = terms.iter().filter(|term| term.heads == *head);
            let mut heads = vec![head.clone()];
            heads.extend(others.map(|term| term.name.clone()));
            groups.push(GroupTerms {
                heads,
                qualifiers: vec![qualifier.name.clone()],
            });
        }
    }
    groups
}

/// Refuses a term whose `group` or `heads` names no term that can head a group.
pub fn check(term: &Term, terms: &[Term]) -> Result<()> {
    let name = &term.name;
    if !term.group.is_empty() && !term.heads.is_empty() {
        refuse!(
            InvalidInput,
            "{name}: a term has `group` or `heads`, not both",
            "{name}：group 与 heads 只能写一个"
        );
    }
    let head = format!("{}{}", term.group, term.heads);
    let can_head = |other: &Term| other.group.is_empty() && other.heads.is_empty();
    if !head.is_empty()
        && !terms
            .iter()
            .any(|other| other.name == head && can_head(other))
    {
        refuse!(
            InvalidInput,
            "{name}: its group “{head}” must be the name of a term that is in no other group",
            "{name}：所属的组“{head}”应是某个术语的名称，且该术语不属于其他组"
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::language::Lang;
    use crate::record::profile::{Profile, built_in_named};

    fn own(terms: &[&str]) -> crate::error::Result<Profile> {
        let mut source =
            "name = 'seals'\nlabels = ['印', '印', 'Seals']\nextends = 'relic'\n".to_owned();
        for (index, term) in terms.iter().enumerate() {
            source +=
                &format!("[[terms]]\nlabels = ['甲{index}', '乙{index}', 'c{index}']\n{term}\n");
        }
        Profile::parse_custom(&source)
    }

    #[test]
    fn a_museums_own_profile_declares_a_group_and_inherits_the_others() {
        let profile = own(&["name = 'seal'", "name = 'owner'\ngroup = 'seal'"]).unwrap();

        assert_eq!(profile.group_of("owner").unwrap().name(), "seal");
        assert_eq!(profile.group_of("seal").unwrap().qualifiers, ["owner"]);
        assert!(profile.group_of("relatedWorkLink").is_some());
        assert!(profile.group_of("title").is_none());
    }

    #[test]
    fn a_group_needs_a_head_that_is_no_qualifier_itself() {
        for group in ["nothing", "relatedWorkLink", "owner"] {
            let error = own(&[&format!("name = 'owner'\ngroup = '{group}'")]).unwrap_err();
            assert!(error.message(Lang::En).contains(group));
        }
    }

    #[test]
    fn in_vra_3_any_kind_of_name_or_of_relation_heads_its_group() {
        let vra3 = built_in_named("vra3").unwrap();

        for head in ["creator.personalName", "relation.Part of"] {
            assert!(!vra3.group_of(head).unwrap().is_qualifier(head));
        }
        assert!(vra3.group_of("creator.Nationality").is_none());
    }
}
