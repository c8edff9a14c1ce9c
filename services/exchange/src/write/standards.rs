//! Any record as VRA Core 4, VRA Core 3 or simple Dublin Core.

use std::collections::{HashMap, HashSet};
use std::io::Write;

use shiqu_domain::catalogue::{relations, vra4 as tree};
use shiqu_domain::profile::{self, NUMBER};
use shiqu_domain::{Field, Lang, ObjectId, Result, field};

use super::{Item, Source};
use crate::crosswalk::{self, Lost};
use crate::vra3;
use crate::vra4::{self, xml};

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
/// Stands among the lost terms when a text had a control character, which XML cannot hold.
const CONTROL_CHARACTERS: &str = "control characters";

fn native_root(item: &Item) -> Option<&Field> {
    item.fields
        .iter()
        .find(|field| item.profile.name == profile::VRA4 && tree::is_root(field))
}

/// The record's own tree, or the one that the crosswalk makes of it.
fn root_of(item: &Item, carried: &dyn Fn(&str) -> bool, lost: &mut Lost) -> Field {
    let Some(root) = native_root(item) else {
        return crosswalk::to_vra4(&item.profile, &item.fields, carried, lost);
    };
    lost.extend(
        item.fields
            .iter()
            .filter(|field| !tree::is_root(field) && field.term != NUMBER)
            .map(|field| field.term.clone()),
    );
    root.clone()
}

fn write_xml(out: &mut dyn Write, root: &Field, lost: &mut Lost) -> Result<()> {
    field::walk(std::slice::from_ref(root), &mut |field| {
        lost.extend(
            field
                .text
                .contains(xml::is_unwritable)
                .then(|| CONTROL_CHARACTERS.into()),
        )
    });
    Ok(xml::write(out, root, Some(1))?)
}

/// The `id` of each record in one export. A record keeps its own unless an earlier one has it.
#[derive(Default)]
struct Ids {
    exported: HashSet<ObjectId>,
    kept: HashMap<ObjectId, String>,
    taken: HashSet<String>,
}

impl Ids {
    fn of(&self, object: ObjectId) -> String {
        self.kept
            .get(&object)
            .cloned()
            .unwrap_or_else(|| self.unused(format!("r_{object}")))
    }

    fn unused(&self, id: String) -> String {
        std::iter::successors(Some(id), |id| Some(format!("{id}_")))
            .find(|id| !self.taken.contains(id))
            .unwrap_or_default()
    }

    /// Points each relation's `relids` at the ids of this export.
    fn follow(
        &self,
        source: &dyn Source,
        item: &Item,
        root: &mut Field,
        is_native: bool,
    ) -> Result<()> {
        let sets = root
            .children
            .iter_mut()
            .filter(|set| set.term == "relationSet");
        for relation in sets
            .flat_map(|set| &mut set.children)
            .filter(|relation| relation.term == "relation")
        {
            let old: Vec<String> = relation
                .attribute("relids")
                .unwrap_or_default()
                .split_whitespace()
                .map(Into::into)
                .collect();
            let mut new = Vec::new();
            for (index, stated) in relations::of_element(&item.object, relation)
                .iter()
                .enumerate()
                .filter(|_| !is_native || !old.is_empty())
            {
                let target = source
                    .related(stated)?
                    .filter(|target| self.exported.contains(target));
                // An id that points out of the export stays, but must not come to mean another record.
                new.extend(
                    target
                        .map(|target| self.of(target))
                        .or_else(|| old.get(index).map(|id| self.unused(id.clone()))),
                );
            }
            if new != old {
                relation.set_attribute("relids", new.join(" "));
            }
        }
        Ok(())
    }
}

pub fn vra4(source: &dyn Source, reciprocals: bool, out: &mut dyn Write) -> Result<Lost> {
    let (mut ids, mut lost) = (Ids::default(), Lost::new());
    source.each(&mut |item| {
        ids.exported.insert(item.object.id);
        if let Some(id) = native_root(&item)
            .and_then(|root| root.attribute("id"))
            .filter(|id| xml::is_name(id) && ids.taken.insert((*id).into()))
        {
            ids.kept.insert(item.object.id, id.to_owned());
        }
        Ok(())
    })?;
    writeln!(out, "{DECLARATION}\n<vra xmlns=\"{}\">", vra4::NAMESPACE)?;
    source.each(&mut |item| {
        let (mut root, is_native) = (
            root_of(&item, &|_| true, &mut lost),
            native_root(&item).is_some(),
        );
        root.set_attribute("id", ids.of(item.object.id));
        // A file leaves as it came, so a number that the register gave an imported record is not added.
        match vra4::own_number(&root) {
            Some(own) if own == item.object.number => {}
            None if item
                .object
                .origin
                .as_ref()
                .is_none_or(|origin| !origin.numbered) =>
            {
                root.set_attribute("refid", &item.object.number)
            }
            _ => lost.extend([NUMBER.to_owned()]),
        }
        ids.follow(source, &item, &mut root, is_native)?;
        for (kind, other, title) in if reciprocals {
            source.reciprocals(&item)?
        } else {
            Vec::new()
        } {
            let mut relation = Field::new("relation", title);
            relation.set_attribute("type", relations::in_vra(&kind).unwrap_or("relatedTo"));
            ids.exported
                .contains(&other)
                .then(|| relation.set_attribute("relids", ids.of(other)));
            tree::set_of(&mut root, "relation").children.push(relation);
        }
        write_xml(out, &root, &mut lost)
    })?;
    writeln!(out, "</vra>")?;
    Ok(lost)
}

/// With `relabel`, even the labels that a file came with are written in `lang`.
pub fn vra3(source: &dyn Source, lang: Lang, relabel: bool, out: &mut dyn Write) -> Result<Lost> {
    let (mut lost, Some(target)) = (Lost::new(), profile::built_in_named(profile::VRA3)) else {
        return Ok(Lost::new());
    };
    source.each(&mut |item| {
        let mut fields = if item.profile.name == profile::VRA3 {
            let (own, others): (Vec<_>, Vec<_>) = item
                .fields
                .iter()
                .cloned()
                .partition(|field| target.term(&field.term).is_none_or(|term| term.standard));
            lost.extend(
                others
                    .into_iter()
                    .map(|field| field.term)
                    .filter(|term| term != NUMBER),
            );
            own
        } else {
            let root = root_of(&item, &crosswalk::in_vra3, &mut lost);
            let kind = if root.term == "image" {
                lang.pick("image", "影像")
            } else {
                lang.pick("work", "作品")
            };
            let mut fields = crosswalk::from_vra4(target, &root, &mut lost);
            fields
                .sort_by_key(|field| target.rank(field.term.split('.').next().unwrap_or_default()));
            [vec![Field::new("recordType", kind)], fields].concat()
        };
        match vra3::own_number(&fields) {
            Some(own) if own == item.object.number => {}
            _ if item.profile.name == profile::VRA3
                && item
                    .object
                    .origin
                    .as_ref()
                    .is_some_and(|origin| origin.numbered) =>
            {
                lost.extend([NUMBER.to_owned()])
            }
            None => fields.push(Field::new("idNumber.currentAccession", &item.object.number)),
            Some(_) => fields.push(Field::new(NUMBER, &item.object.number)),
        }
        Ok(vra3::write(out, target, &fields, lang, relabel)?)
    })?;
    Ok(lost)
}

pub fn dublin_core(source: &dyn Source, out: &mut dyn Write) -> Result<Lost> {
    let mut lost = Lost::new();
    writeln!(
        out,
        "{DECLARATION}\n<records xmlns:oai_dc=\"http://www.openarchives.org/OAI/2.0/oai_dc/\" xmlns:dc=\"http://purl.org/dc/elements/1.1/\">"
    )?;
    source.each(&mut |item| {
        let (root, number) = (
            root_of(&item, &crosswalk::in_dublin_core, &mut lost),
            Field::new("dc:identifier", &item.object.number),
        );
        let mut children = crosswalk::to_dublin_core(&root, &mut lost);
        children.retain(|field| *field != number);
        children.insert(0, number);
        write_xml(
            out,
            &Field {
                children,
                ..Field::new("oai_dc:dc", "")
            },
            &mut lost,
        )
    })?;
    writeln!(out, "</records>")?;
    Ok(lost)
}
