//! An export as VRA Core 3.

use std::collections::HashMap;
use std::io::Write;

use shiqu_domain::catalogue::groups::in_typed_order;
use shiqu_domain::catalogue::{attributes, relations};
use shiqu_domain::profile::{self, NUMBER, Profile};
use shiqu_domain::{Field, Lang, ObjectId, Result};

use super::tree::{is_numbered_by_register, root_of, stored_root};
use crate::crosswalk::flatten::{from_vra4, in_vra3};
use crate::crosswalk::lost::Lost;
use crate::crosswalk::nest::Purpose;
use crate::vra3::notation::{RECORD_TYPE, category_of};
use crate::vra3::reader::{ACCESSION_NUMBER, own_number};
use crate::vra3::writer;
use crate::write::source::{Holder, Item, Source};

const CURRENT_REPOSITORY: &str = "location.currentRepository";

/// Writes each record in the notation, and gives the terms that had no place in it. Labels are in
/// `lang`; those that a file came with stay, unless `relabel` is set.
///
/// It goes through `source` twice, and fails as that or `out` does.
pub fn vra3(source: &dyn Source, lang: Lang, relabel: bool, out: &mut dyn Write) -> Result<Lost> {
    let mut lost = Lost::new();
    let Some(target) = profile::built_in_named(profile::VRA3) else {
        return Ok(lost);
    };
    let mut numbers = HashMap::new();
    source.each(&mut |item| {
        if stored_root(&item).is_some() {
            numbers.insert(item.object.id, item.object.number);
        }
        Ok(())
    })?;
    source.each(&mut |item| {
        let holder = source.holder(&item)?;
        let mut fields = if item.profile.name == profile::VRA3 {
            stored_fields(&item, holder, target, &mut lost)
        } else {
            let mut root = root_of(&item, holder.as_ref(), Purpose::Words, &in_vra3, &mut lost);
            number_relations(source, &item, &numbers, &mut root)?;
            crossed_fields(&root, target, lang, &mut lost)
        };
        place_number(&item, &mut fields, &mut lost);
        Ok(writer::write(out, target, &fields, lang, relabel)?)
    })?;
    Ok(lost)
}

/// The fields of a VRA Core 3 record, without the terms that the register adds to the standard.
fn stored_fields(
    item: &Item,
    holder: Option<Holder>,
    target: &Profile,
    lost: &mut Lost,
) -> Vec<Field> {
    let (stored, unpaired) = in_typed_order(target, &item.fields);
    lost.extend(unpaired.into_iter().map(|field| field.term));
    let mut fields = Vec::new();
    for field in stored {
        let names = attributes::stated(&field).map(|attribute| &attribute.name);
        lost.extend(names.map(|name| format!("{}@{name}", field.term)));
        if target.term(&field.term).is_none_or(|term| term.standard) {
            fields.push(field);
        } else if field.term != NUMBER {
            lost.insert(field.term);
        }
    }
    if let Some(Holder {
        name,
        has_place: true,
    }) = holder
        && !name.is_empty()
        && fields.iter().all(|field| field.term != CURRENT_REPOSITORY)
    {
        fields.push(Field::new(CURRENT_REPOSITORY, name));
    }
    fields
}

/// VRA Core 3 has no ids, so a relation that has only the id of a record in the export gets that
/// record's number. `numbers` are those of the records that are stored as trees.
fn number_relations(
    source: &dyn Source,
    item: &Item,
    numbers: &HashMap<ObjectId, String>,
    root: &mut Field,
) -> Result<()> {
    for set in root
        .children
        .iter_mut()
        .filter(|set| set.term == "relationSet")
    {
        for mut relation in std::mem::take(&mut set.children) {
            let mut targets = Vec::new();
            let stated = relations::of_element(&item.object, &relation);
            if relation.attribute("relids").is_some() && relation.attribute("refid").is_none() {
                for stated in &stated {
                    targets.extend(source.related(stated)?.and_then(|id| numbers.get(&id)));
                }
            }
            if targets.is_empty() || targets.len() < stated.len() {
                set.children.push(relation.clone());
            }
            for number in targets {
                relation.set_attribute("refid", number);
                set.children.push(relation.clone());
            }
        }
    }
    Ok(())
}

/// Sorted by category alone, so that a qualifier stays behind the value that it qualifies.
fn crossed_fields(root: &Field, target: &Profile, lang: Lang, lost: &mut Lost) -> Vec<Field> {
    let record_type = match root.term.as_str() {
        "image" => lang.pick("image", "影像"),
        // The standard has only the other two, and a collection is neither.
        "collection" => {
            lost.insert(root.term.clone());
            lang.pick("collection", "集合")
        }
        _ => lang.pick("work", "作品"),
    };
    let mut fields = from_vra4(target, root, lost);
    fields.sort_by_key(|field| target.rank(category_of(&field.term)));
    fields.insert(0, Field::new(RECORD_TYPE, record_type));
    fields
}

/// Makes an import find the registration number, unless that would change a file that should leave
/// as it came.
fn place_number(item: &Item, fields: &mut Vec<Field>, lost: &mut Lost) {
    let number = &item.object.number;
    let own = own_number(fields);
    if own == Some(number) {
        return;
    }
    if item.profile.name == profile::VRA3 && is_numbered_by_register(item) {
        lost.insert(NUMBER.to_owned());
    } else if own.is_none() {
        fields.push(Field::new(ACCESSION_NUMBER, number));
    } else {
        fields.push(Field::new(NUMBER, number));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, parent};
    use crate::write::testing::Export;

    fn written(export: Export) -> (String, Vec<String>) {
        let mut out = Vec::new();
        let lost = vra3(&export, Lang::En, false, &mut out).unwrap();
        (String::from_utf8(out).unwrap(), Vec::from_iter(lost))
    }

    #[test]
    fn another_profile_leaves_in_the_standards_order_with_its_number() {
        let record = fields(&["creator=甲", "title=图", "inscriptionsMarks=印"]);

        let (text, lost) = written(Export::default().with("relic", record));

        assert_eq!(
            text,
            "Record Type = work\nTitle = 图\nCreator = 甲\n\
             ID Number.Current Accession = N1\n\n---\n\n"
        );
        assert_eq!(lost, ["inscriptionsMarks"]);
    }

    #[test]
    fn a_changed_number_stands_beside_the_records_own_unless_the_register_gave_it() {
        let export = || Export::default().with("vra3", fields(&["idNumber=7"]));

        let (renumbered, _) = written(export());
        let (generated, lost) = written(export().numbered_by_register());

        assert!(renumbered.starts_with("ID Number = 7\nRegistration number = N1\n"));
        assert_eq!(generated, "ID Number = 7\n\n---\n\n");
        assert_eq!(lost, [NUMBER]);
    }

    #[test]
    fn a_collection_does_not_leave_as_a_work() {
        let (text, lost) =
            written(Export::default().with("vra4", vec![parent("collection", Vec::new())]));
        assert!(text.starts_with("Record Type = collection\n"), "{text}");
        assert_eq!(lost, ["collection"]);
    }

    #[test]
    fn a_relation_by_id_keeps_its_type_and_gets_the_other_records_number() {
        let mut relation = Field::new("relation", "N2");
        relation.set_attribute("type", "imageOf");
        relation.set_attribute("relids", "w");
        let export = Export::default()
            .with(
                "vra4",
                vec![parent("image", vec![parent("relationSet", vec![relation])])],
            )
            .with("vra4", vec![parent("work", Vec::new())]);

        let (text, _) = written(export);

        assert!(
            text.contains("Relation.Identity = N2\nRelation.Type = imageOf\n"),
            "{text}"
        );
    }
}
