//! An export as VRA Core 3.

use std::io::Write;

use shiqu_domain::profile::{self, NUMBER, Profile};
use shiqu_domain::{Field, Lang, Result};

use super::tree::{is_numbered_by_register, root_of};
use crate::crosswalk::flatten::{from_vra4, in_vra3};
use crate::crosswalk::lost::Lost;
use crate::vra3::notation::{RECORD_TYPE, category_of};
use crate::vra3::reader::{ACCESSION_NUMBER, own_number};
use crate::vra3::writer;
use crate::write::source::{Item, Source};

/// Writes each record in the notation, and gives the terms that had no place in it. Labels are in
/// `lang`; those that a file came with stay, unless `relabel` is set.
///
/// Fails as `source` or `out` does.
pub fn vra3(source: &dyn Source, lang: Lang, relabel: bool, out: &mut dyn Write) -> Result<Lost> {
    let mut lost = Lost::new();
    let Some(target) = profile::built_in_named(profile::VRA3) else {
        return Ok(lost);
    };
    source.each(&mut |item| {
        let mut fields = if item.profile.name == profile::VRA3 {
            stored_fields(&item, target, &mut lost)
        } else {
            crossed_fields(&item, target, lang, &mut lost)
        };
        place_number(&item, &mut fields, &mut lost);
        Ok(writer::write(out, target, &fields, lang, relabel)?)
    })?;
    Ok(lost)
}

/// The fields of a VRA Core 3 record, without the terms that the register adds to the standard.
fn stored_fields(item: &Item, target: &Profile, lost: &mut Lost) -> Vec<Field> {
    let mut fields = Vec::new();
    for field in &item.fields {
        if target.term(&field.term).is_none_or(|term| term.standard) {
            fields.push(field.clone());
        } else if field.term != NUMBER {
            lost.insert(field.term.clone());
        }
    }
    fields
}

/// Sorted by category alone, so that a qualifier stays behind the value that it qualifies.
fn crossed_fields(item: &Item, target: &Profile, lang: Lang, lost: &mut Lost) -> Vec<Field> {
    let root = root_of(item, &in_vra3, lost);
    let record_type = if root.term == "image" {
        lang.pick("image", "影像")
    } else {
        lang.pick("work", "作品")
    };
    let mut fields = from_vra4(target, &root, lost);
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
    use crate::testing::fields;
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
}
