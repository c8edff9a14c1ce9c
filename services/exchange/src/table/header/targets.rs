//! Where each column's cells go. A header's meaning can depend on the headers beside it.

use shiqu_domain::catalogue::attributes;
use shiqu_domain::catalogue::edit::BareLabels;
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Result, field};

use super::affix::Affix;
pub(in crate::table) use super::context::Role;
use super::context::{Choice, Context};
use super::elsewhere::has_dublin_core_prefix;
use super::mapping::{leaves_out, mapped};
use super::neighbours::{note_packing, note_places, number_exhibitions};
use super::own_columns::{CONTINUED, EXPORTED, PROFILE, REFUSAL, SET, STANDING, TREE, UNIT};
use super::recognition::recognise;
use super::spelled::Named;
use super::target::{Target, TermColumn};
use crate::input::Options;

/// The local term for a column, counted from 0, that has no header.
pub(in crate::table) fn unnamed(column: usize) -> String {
    format!("{}column {}", field::LOCAL, column + 1)
}

/// A target for each header. One that is neither mapped nor known makes a local field. Fails if a
/// header is mapped to a term that `profile` lacks.
pub(in crate::table) fn targets(
    headers: &[String],
    role: Role,
    options: &Options,
    profile: &Profile,
) -> Result<Vec<Target>> {
    let context = Context::of(headers, role, options, profile);
    let mut bare_labels = BareLabels::new(profile);
    let mut targets = Vec::with_capacity(headers.len());
    for (column, header) in headers.iter().enumerate() {
        let mapped = mapped(options, header);
        if let Some(target) = target_without_term(header, mapped) {
            targets.push(target);
            continue;
        }
        if let Some(Target::Term(previous)) = targets.last()
            && mapped.is_none()
            && context.is_unit(header, &previous.name)
        {
            targets.push(Target::Unit);
            continue;
        }
        if mapped.is_none() && context.is_set(header) {
            targets.push(Target::Set);
            continue;
        }
        let bare = bare_labels.term_for(header).filter(|_| mapped.is_none());
        let mut doubt = None;
        let Named { name, is_unpaired } = match (mapped, bare) {
            (Some(term), _) => Named::by_mapping(profile, term)?,
            (None, Some(term)) => Named::term(term),
            (None, None) => Named::by_header(profile, header).unwrap_or_else(|| {
                let choice = context.choice(headers, column);
                let name = stored_term(&choice, header, column);
                doubt = choice.doubt;
                Named::term(name)
            }),
        };
        let term = attributes::split(&name).map_or(name.as_str(), |(term, _)| term);
        bare_labels.pass(term, mapped.unwrap_or(header));
        let usual = recognise(profile, header).map(|term| term.name.as_str());
        let affix = profile.term(&name).map(|term| Affix::of(header, term));
        targets.push(Target::Term(Box::new(TermColumn {
            is_bare: bare.is_some() && bare != usual,
            is_rival_number: name != NUMBER && context.looks_like_number(header),
            is_of_omeka: has_dublin_core_prefix(header) && !name.starts_with(field::LOCAL),
            affix: affix.unwrap_or_default(),
            name,
            is_unpaired,
            doubt,
            ..TermColumn::default()
        })));
    }
    let is_own_export = targets.contains(&Target::Profile);
    let columns = targets.iter_mut().filter_map(|target| match target {
        Target::Term(column) => Some(column.as_mut()),
        _ => None,
    });
    let mut columns: Vec<_> = columns.collect();
    note_places(profile, &mut columns);
    if is_own_export {
        note_packing(profile, &mut columns);
    }
    number_exhibitions(&mut columns);
    Ok(targets)
}

fn target_without_term(header: &str, mapped: Option<&str>) -> Option<Target> {
    match mapped.unwrap_or(header) {
        PROFILE => Some(Target::Profile),
        TREE => Some(Target::Tree),
        CONTINUED => Some(Target::Continuation),
        EXPORTED => Some(Target::Stamp),
        SET => Some(Target::Set),
        STANDING => Some(Target::Standing),
        UNIT => Some(Target::Unit),
        REFUSAL => Some(Target::Ignored),
        _ if mapped.is_some_and(leaves_out) => Some(Target::Ignored),
        _ => None,
    }
}

/// The term under which the cells of a column are stored.
fn stored_term(choice: &Choice<'_>, header: &str, column: usize) -> String {
    match choice.term {
        _ if header.is_empty() => unnamed(column),
        _ if header.starts_with(field::LOCAL) => header.to_owned(),
        Some(term) => term.to_owned(),
        None => format!("{}{header}", field::LOCAL),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{cells, fields, relic};

    fn terms(role: Role, headers: &str, map: &[&str]) -> String {
        let headers = cells(headers);
        let options = Options {
            map: fields(map),
            ..Options::default()
        };
        let targets = targets(&headers, role, &options, &relic()).unwrap();
        let columns = targets.iter().zip(&headers);
        let shown: Vec<_> = columns
            .map(|(target, header)| target.shown(header))
            .collect();
        shown.join("|").replace(NUMBER, "NUMBER")
    }

    #[test]
    fn no_column_is_dropped_but_by_a_mapping_or_as_our_own_refusal() {
        assert_eq!(
            terms(Role::Main, "柜||local:名称|作者|shiqu:refusal", &["作者=-"]),
            "local:柜|local:column 2|local:名称|-|-"
        );
    }

    #[test]
    fn the_number_goes_to_the_column_with_the_strongest_claim() {
        let numbered = |headers, map| terms(Role::Main, headers, map);

        assert_eq!(numbered("编号", &[]), "NUMBER");
        assert_eq!(numbered("编号|总登记号", &[]), "local:编号|NUMBER");
        assert_eq!(
            numbered("总登记号|柜", &["柜=总登记号"]),
            "local:总登记号|NUMBER"
        );
    }

    #[test]
    fn a_name_is_the_title_only_where_there_is_no_other() {
        assert_eq!(terms(Role::Main, "Object name", &[]), "title");
        assert_eq!(
            terms(Role::Main, "Title|Object name|Name", &[]),
            "title|workType|local:Name"
        );
    }

    #[test]
    fn a_generic_header_of_a_side_table_is_not_the_objects() {
        assert_eq!(terms(Role::Main, "Date", &[]), "creationDate");
        assert_eq!(terms(Role::Side, "Date", &[]), "local:Date");
    }

    #[test]
    fn in_a_side_table_of_exhibitions_plain_words_are_the_exhibitions() {
        assert_eq!(
            terms(Role::Side, "ExhTitle|Location|BeginISODate|To", &[]),
            "exhibitionTitle|venue|exhibitionStart|exhibitionEnd"
        );
    }

    #[test]
    fn the_second_column_of_a_part_is_of_the_second_exhibition() {
        let headers = cells("展览地点|名称|Venue");

        let targets = targets(&headers, Role::Main, &Options::default(), &relic()).unwrap();

        assert!(matches!(&targets[2], Target::Term(column) if column.exhibition == 1));
    }

    #[test]
    fn a_new_number_wins_and_the_old_one_is_another_number() {
        assert_eq!(
            terms(Role::Main, "总登记号（旧）|总登记号|总登记号（新）", &[]),
            "otherLocalNumber|local:总登记号|NUMBER"
        );
    }

    #[test]
    fn a_librarys_own_number_comes_before_a_call_number() {
        assert_eq!(
            terms(Role::Main, "索书号|载体形态", &[]),
            "NUMBER|measurements"
        );
        assert_eq!(
            terms(Role::Main, "索书号|善本书号|馆藏号", &[]),
            "local:索书号|local:善本书号|NUMBER"
        );
    }

    #[test]
    fn an_object_id_is_the_number_only_among_past_perfects_headers() {
        assert_eq!(
            terms(Role::Main, "ACCESSNO|OBJECTID|OBJNAME|TITLE|HOMELOC", &[]),
            "local:ACCESSNO|NUMBER|workType|title|currentLocation"
        );
        assert_eq!(
            terms(Role::Main, "ObjectID|ObjectNumber|Home Location", &[]),
            "local:ObjectID|NUMBER|currentLocation"
        );
    }

    #[test]
    fn another_systems_prefix_is_read_past() {
        assert_eq!(
            terms(
                Role::Main,
                "ca_objects.idno|ca_objects.preferred_labels.name|ca_objects.description",
                &[]
            ),
            "NUMBER|title|description"
        );
        assert_eq!(
            terms(
                Role::Main,
                "Dublin Core:Identifier|dcterms:title|Dublin Core:Source",
                &[]
            ),
            "NUMBER|title|local:Dublin Core:Source"
        );
        assert_eq!(
            terms(Role::Main, "dc:identifier|Object number", &[]),
            "identifier|NUMBER"
        );
    }

    #[test]
    fn in_an_export_of_ours_another_systems_header_is_a_local_field() {
        assert_eq!(
            terms(Role::Main, "附注|质量|单位|shiqu:profile", &[]),
            "local:附注|mass|local:单位|shiqu:profile"
        );
    }

    #[test]
    fn a_home_location_is_no_level_of_the_present_one() {
        assert_eq!(
            terms(Role::Main, "CurrentLocation|HomeLocation", &[]),
            "currentLocation|local:HomeLocation"
        );
        assert_eq!(
            terms(Role::Main, "位置（现）|库位", &[]),
            "currentLocation|currentLocation"
        );
    }

    #[test]
    fn the_role_and_the_dynasty_of_another_person_are_not_the_authors_or_the_books() {
        let book = crate::testing::built_in("ancient-book").unwrap();
        let headers = cells("责任者|责任方式|其他责任者|责任方式|译者|朝代");
        let shown = |map: &[&str]| {
            let options = Options {
                map: fields(map),
                ..Options::default()
            };
            let targets = targets(&headers, Role::Main, &options, &book).unwrap();
            [3, 5].map(|column| targets[column].shown(&headers[column]).to_owned())
        };

        assert_eq!(shown(&[]), ["local:责任方式", "local:朝代"]);
        assert_eq!(shown(&["其他责任者=creator"])[0], "role");
    }
}
