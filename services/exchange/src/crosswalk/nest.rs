//! A flat record as a VRA Core 4 tree.

use shiqu_domain::catalogue::groups::Grouping;
use shiqu_domain::catalogue::typed::EXHIBITION;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Field, fold};

use super::lost::Lost;
use super::nesting::Nesting;
pub(crate) use super::nesting::Purpose;

/// The order in which the schema wants the parts of an element. Any other part comes first.
const PART_ORDER: [&str; 9] = [
    "name",
    "culture",
    "dates",
    "role",
    "attribution",
    "author",
    "position",
    "text",
    "refid",
];

/// A flat record of `profile` as a VRA Core 4 `work`, or as what its record type says.
/// Each group becomes an element of its own.
///
/// `carried` says whether the final target has a place for a set. A term with a value that finds no
/// place is added to `lost`, under the name that the record has for it.
pub fn to_vra4(
    profile: &Profile,
    fields: &[Field],
    carried: &dyn Fn(&str) -> bool,
    lost: &mut Lost,
) -> Field {
    nest(profile, fields, Purpose::Vra4, carried, lost)
}

/// As [`to_vra4`], for either purpose.
pub(crate) fn nest(
    profile: &Profile,
    fields: &[Field],
    purpose: Purpose,
    carried: &dyn Fn(&str) -> bool,
    lost: &mut Lost,
) -> Field {
    let mut tree = Nesting {
        root: Field::new("work", ""),
        profile,
        purpose,
        carried,
        lost,
    };
    let mut qualified = Grouping::all_stored(profile, fields);
    for field in fields {
        let terms = profile.group_of(&field.term);
        if let Some((_, grouping)) = qualified.iter_mut().find(|(of, _)| Some(*of) == terms) {
            tree.add_groups(&std::mem::take(grouping).separated(profile));
        } else if field.term == "recordType" {
            tree.root.term = root_for(&field.text).into();
        } else if field.term == EXHIBITION {
            tree.add_together(&parts_of_exhibition(field));
        } else {
            tree.add(field, tree.joining_for(field, fields));
        }
    }
    for set in &mut tree.root.children {
        satisfy_schema(set);
    }
    tree.root
}

fn root_for(record_type: &str) -> &'static str {
    match fold::key(record_type).as_str() {
        "影像" | "image" => "image",
        "集合" | "collection" => "collection",
        _ => "work",
    }
}

/// Its text and its parts. Its first and last day go as one date, unless it has a date in words.
fn parts_of_exhibition(exhibition: &Field) -> Vec<Field> {
    let mut parts = vec![Field::new(EXHIBITION, &exhibition.text)];
    let is_day = |part: &&Field| matches!(part.term.as_str(), "exhibitionStart" | "exhibitionEnd");
    parts.extend(
        exhibition
            .children
            .iter()
            .filter(|part| !is_day(part))
            .cloned(),
    );
    let days = match ["exhibitionStart", "exhibitionEnd"].map(|day| exhibition.child_text(day)) {
        _ if exhibition.child("exhibitionDate").is_some() => return parts,
        [start, ""] => start.to_owned(),
        ["", end] => format!("by {end}"),
        [start, end] => format!("{start} - {end}"),
    };
    parts.push(Field::new("exhibitionDate", days));
    parts
}

/// The schema wants an element in each set, parts in their order, and a text in each inscription.
fn satisfy_schema(set: &mut Field) {
    let name = set.term.trim_end_matches("Set").to_owned();
    if set.child(&name).is_none() {
        set.children.push(Field::new(&name, ""));
    }
    let rank = |part: &Field| PART_ORDER.iter().position(|known| *known == part.term);
    for element in set.children.iter_mut().filter(|child| child.term == name) {
        element.children.sort_by_key(rank);
        if name == "inscription" && element.child("text").is_none() {
            element.children.push(Field::new("text", ""));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{built_in, fields, outline, parent, relic};

    fn nested(profile: &str, fields: &[Field]) -> String {
        let profile = built_in(profile).unwrap();
        outline(&[to_vra4(&profile, fields, &|_| true, &mut Lost::new())])
    }

    #[test]
    fn a_list_becomes_several_elements_but_a_title_stays_whole() {
        assert_eq!(
            nested("relic", &fields(&["title=甲；乙", "materials=纸；绢"])),
            "work(materialSet(material=纸, material=绢), titleSet(title=甲；乙))"
        );
    }

    #[test]
    fn a_vra3_image_keeps_its_type_and_its_unlisted_qualifiers_value() {
        assert_eq!(
            nested("vra3", &fields(&["recordType=影像", "title.俗稱=甲"])),
            "image(titleSet(title=甲))"
        );
    }

    #[test]
    fn an_exhibitions_two_days_become_one_date() {
        let days = fields(&["exhibitionStart=2001", "exhibitionEnd=2002"]);

        assert_eq!(
            nested("relic", &[parent(EXHIBITION, days)]),
            "work(dateSet(display=2001 - 2002, \
             date[type=exhibition](earliestDate=2001, latestDate=2002)))"
        );
    }

    #[test]
    fn what_the_schema_insists_on_is_added_empty() {
        let record = fields(&["creation=合作", "inscriptionsOrMarksAuthor=王"]);

        assert_eq!(
            nested("painting", &record),
            "work(agentSet(notes=合作, agent), inscriptionSet(inscription(author=王, text)))"
        );
    }

    #[test]
    fn a_term_without_a_place_in_vra_or_in_the_final_target_is_lost() {
        let record = fields(&["title=甲", "materials=纸", "local:箱号=3", "level="]);
        let mut lost = Lost::new();

        to_vra4(&relic(), &record, &|set| set == "title", &mut lost);

        assert_eq!(Vec::from_iter(lost), ["local:箱号", "materials"]);
    }

    fn lost_of(profile: &str, record: &[Field]) -> Vec<String> {
        let mut lost = Lost::new();
        to_vra4(&built_in(profile).unwrap(), record, &|_| true, &mut lost);
        Vec::from_iter(lost)
    }

    #[test]
    fn a_role_stays_with_its_creator() {
        let mut record = fields(&["creator=司马迁", "creator=裴骃", "role=集解"]);
        for (field, group) in record.iter_mut().zip(["1", "2", "2"]) {
            field.set_attribute("group", group);
        }
        assert_eq!(
            nested("ancient-book", &record),
            "work(agentSet(agent(name=司马迁), agent(name=裴骃, role=集解)))"
        );
        assert_eq!(
            nested("ancient-book", &fields(&["creator=甲；乙", "role=撰"])),
            "work(agentSet(agent(name=甲, role=撰), agent(name=乙, role=撰)))"
        );
    }

    #[test]
    fn an_unpaired_role_is_given_to_nobody_and_is_named() {
        let record = fields(&["creator=司马迁", "creator=裴骃", "role=集解"]);
        assert_eq!(
            nested("ancient-book", &record),
            "work(agentSet(notes=创作方式[未配对]：集解, agent(name=司马迁), agent(name=裴骃)))"
        );
        assert_eq!(lost_of("ancient-book", &record), ["role"]);
    }

    #[test]
    fn a_material_with_two_roles_is_written_once_for_each() {
        let record = fields(&[
            "materials=金",
            "materialRole=支撑材质",
            "materialRole=媒介材质",
        ]);
        assert_eq!(
            nested("painting", &record),
            "work(materialSet(material[type=support]=金, material[type=medium]=金))"
        );
    }

    #[test]
    fn a_part_that_could_be_of_several_elements_stands_apart() {
        let record = fields(&[
            "archaeologicalInformation=一号墓；二号墓",
            "excavationPlace=长沙",
        ]);
        assert!(
            nested("relic", &record)
                .ends_with("location[type=discovery](name[type=geographic]=长沙)))")
        );
    }

    #[test]
    fn a_scheme_a_language_and_an_attribute_leave_as_attributes() {
        let mut record = fields(&["materials=中国文物分类主题词表:纸", "otherTitle=Mist[eng]"]);
        record[0].set_attribute("refid", "7");
        record[0].set_attribute("unit", "cm");
        assert_eq!(
            nested("relic", &record),
            "work(materialSet(material[vocab=中国文物分类主题词表][refid=7]=纸), \
             titleSet(title[type=other][xml:lang=eng]=Mist))"
        );
        assert_eq!(lost_of("relic", &record), ["materials@unit"]);
    }

    #[test]
    fn sizes_leave_as_numbers_beside_their_words_if_they_can_be_read() {
        assert_eq!(
            nested(
                "relic",
                &fields(&["dimensions=画心纵24.8厘米", "mass=很轻"])
            ),
            "work(measurementsSet(display=画心纵24.8厘米, \
             measurements[type=height][unit=cm][extent=画心]=24.8, measurements[type=weight]=很轻))"
        );
    }

    #[test]
    fn a_relation_of_vra3_keeps_its_type_in_either_notation() {
        let record = fields(&["relation.Part of=A", "relation=B", "relation.type=copy of"]);
        assert_eq!(
            nested("vra3", &record),
            "work(relationSet(relation[type=partOf]=A, relation[type=copyAfter]=B))"
        );
    }
}
