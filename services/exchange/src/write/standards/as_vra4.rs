//! An export as VRA Core 4.

use std::io::Write;

use shiqu_domain::catalogue::relations;
use shiqu_domain::catalogue::vra4::set_of;
use shiqu_domain::profile::NUMBER;
use shiqu_domain::{Field, Result};

use super::ids::Ids;
use super::tree::{XML_DECLARATION, is_numbered_by_register, root_of, write_xml};
use crate::crosswalk::lost::Lost;
use crate::crosswalk::nest::Purpose;
use crate::vra4::element::NAMESPACE;
use crate::vra4::reader::own_number;
use crate::write::source::{Item, Source};

/// Writes one XML document, in which each `id` is unique and `relids` follow, and gives the terms
/// that had no place in it. With `reciprocals`, a record also gets the relations that others state
/// about it.
///
/// It goes through `source` twice, and fails as that or `out` does.
pub fn vra4(source: &dyn Source, reciprocals: bool, out: &mut dyn Write) -> Result<Lost> {
    let ids = Ids::assign(source)?;
    let mut lost = Lost::new();
    writeln!(out, "{XML_DECLARATION}\n<vra xmlns=\"{NAMESPACE}\">")?;
    source.each(&mut |item| {
        let holder = source.holder(&item)?;
        let mut root = root_of(&item, holder.as_ref(), Purpose::Vra4, &|_| true, &mut lost);
        root.set_attribute("id", ids.of(item.object.id));
        place_number(&item, &mut root, &mut lost);
        ids.repoint(source, &item, &mut root)?;
        if reciprocals {
            add_reciprocals(source, &item, &ids, &mut root)?;
        }
        write_xml(out, &root, &mut lost)
    })?;
    writeln!(out, "</vra>")?;
    Ok(lost)
}

/// A file leaves as it came, so the registration number replaces no other, and one that the
/// register gave an imported record is not added.
fn place_number(item: &Item, root: &mut Field, lost: &mut Lost) {
    let number = &item.object.number;
    match own_number(root) {
        Some(own) if own == number => {}
        None if !is_numbered_by_register(item) => root.set_attribute("refid", number),
        _ => {
            lost.insert(NUMBER.to_owned());
        }
    }
}

fn add_reciprocals(source: &dyn Source, item: &Item, ids: &Ids, root: &mut Field) -> Result<()> {
    for (kind, other, title) in source.reciprocals(item)? {
        let mut relation = Field::new("relation", title);
        relation.set_attribute("type", relations::in_vra(&kind).unwrap_or("relatedTo"));
        if ids.is_exported(other) {
            relation.set_attribute("relids", ids.of(other));
        }
        set_of(root, "relation").children.push(relation);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, parent};
    use crate::write::testing::Export;

    fn written(export: &Export, reciprocals: bool) -> (String, Vec<String>) {
        let mut out = Vec::new();
        let lost = vra4(export, reciprocals, &mut out).unwrap();
        (String::from_utf8(out).unwrap(), Vec::from_iter(lost))
    }

    fn work(id: &str, sets: Vec<Field>) -> Vec<Field> {
        let mut root = parent("work", sets);
        root.set_attribute("id", id);
        vec![root]
    }

    #[test]
    fn an_id_stays_with_its_first_record_and_relids_follow() {
        let mut relations = fields(&["relation=N2", "relation=not exported"]);
        for relation in &mut relations {
            relation.set_attribute("relids", "w");
        }
        let export = Export::default()
            .with("vra4", work("w", vec![parent("relationSet", relations)]))
            .with("vra4", work("w", Vec::new()));

        let (xml, _) = written(&export, false);

        assert!(xml.contains(r#"<work id="w" refid="N1">"#), "{xml}");
        assert!(xml.contains(r#"<work id="r_2" refid="N2"/>"#), "{xml}");
        assert!(xml.contains(r#"relids="r_2">N2<"#), "{xml}");
        assert!(xml.contains(r#"relids="w_">not exported<"#), "{xml}");
    }

    #[test]
    fn a_number_that_the_register_gave_is_named_as_lost_and_not_added() {
        let export = Export::default().with("vra4", work("w", Vec::new()));

        let (xml, lost) = written(&export.numbered_by_register(), false);

        assert!(xml.contains(r#"<work id="w"/>"#), "{xml}");
        assert_eq!(lost, [NUMBER]);
    }

    #[test]
    fn reciprocals_are_written_only_when_asked_for() {
        let mut export = Export::default().with("relic", Vec::new());
        export.reciprocals = vec![
            ("摹本".into(), 1, "甲".into()),
            ("?".into(), 9, "乙".into()),
        ];

        let (with, _) = written(&export, true);
        let (without, _) = written(&export, false);

        assert!(with.contains(r#"<relation type="copyIs" relids="r_1">甲<"#));
        assert!(with.contains(r#"<relation type="relatedTo">乙<"#));
        assert!(!without.contains("relation"));
    }

    #[test]
    fn control_characters_and_the_fields_beside_a_tree_are_named_as_lost() {
        let mut record = work("w", fields(&["titleSet=\x01"]));
        record.extend(fields(&["local:箱号=3"]));

        let (_, lost) = written(&Export::default().with("vra4", record), false);

        assert_eq!(lost, ["control characters", "local:箱号"]);
    }
}
