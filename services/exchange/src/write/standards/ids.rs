//! The `id` of each record in one VRA Core 4 export, and the `relids` that point at them.
//!
//! Records come from many files, whose ids may be the same, and XML wants each to be unique.

use std::collections::{HashMap, HashSet};

use shiqu_domain::catalogue::relations;
use shiqu_domain::{Field, ObjectId, Result};

use super::tree::stored_root;
use crate::vra4::xml;
use crate::write::source::{Item, Source};

#[derive(Default)]
pub(super) struct Ids {
    exported: HashSet<ObjectId>,
    /// The records that keep the id that they came with.
    kept: HashMap<ObjectId, String>,
    /// The values of `kept`.
    taken: HashSet<String>,
}

impl Ids {
    /// Goes through the export. A record keeps its own id, unless that is no XML name or an earlier
    /// record has it.
    pub fn assign(source: &dyn Source) -> Result<Self> {
        let mut ids = Self::default();
        source.each(&mut |item| {
            ids.exported.insert(item.object.id);
            if let Some(own) = stored_root(&item).and_then(|root| root.attribute("id"))
                && xml::is_name(own)
                && !ids.taken.contains(own)
            {
                ids.taken.insert(own.to_owned());
                ids.kept.insert(item.object.id, own.to_owned());
            }
            Ok(())
        })?;
        Ok(ids)
    }

    pub fn is_exported(&self, object: ObjectId) -> bool {
        self.exported.contains(&object)
    }

    /// The id of a record that is exported.
    pub fn of(&self, object: ObjectId) -> String {
        match self.kept.get(&object) {
            Some(own) => own.clone(),
            None => self.untaken(format!("r_{object}")),
        }
    }

    fn untaken(&self, mut id: String) -> String {
        while self.taken.contains(&id) {
            id.push('_');
        }
        id
    }

    /// Points the `relids` of each relation in `root`, the tree of `item`, at this export's ids.
    pub fn repoint(&self, source: &dyn Source, item: &Item, root: &mut Field) -> Result<()> {
        let is_stored = stored_root(item).is_some();
        let relations = root
            .children
            .iter_mut()
            .filter(|set| set.term == "relationSet")
            .flat_map(|set| &mut set.children)
            .filter(|element| element.term == "relation");
        for relation in relations {
            let relids = relation.attribute("relids").unwrap_or_default();
            let old: Vec<_> = relids.split_whitespace().collect();
            // A stored tree leaves as it came, so it gains no `relids`.
            if is_stored && old.is_empty() {
                continue;
            }
            let new = self.targets(source, item, relation, &old)?;
            if new != old {
                relation.set_attribute("relids", new.join(" "));
            }
        }
        Ok(())
    }

    fn targets(
        &self,
        source: &dyn Source,
        item: &Item,
        relation: &Field,
        old_ids: &[&str],
    ) -> Result<Vec<String>> {
        let mut ids = Vec::new();
        // There is one for each of `old_ids`, in their order.
        let stated_relations = relations::of_element(&item.object, relation);
        for (index, stated) in stated_relations.iter().enumerate() {
            if let Some(target) = source.related(stated)?
                && self.is_exported(target)
            {
                ids.push(self.of(target));
            } else if let Some(&old) = old_ids.get(index) {
                // An id that points out of the export stays, but must not come to mean a record
                // that is in it.
                ids.push(self.untaken(old.to_owned()));
            }
        }
        Ok(ids)
    }
}
