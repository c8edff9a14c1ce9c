//! What the tests of the writers share.

use shiqu_domain::catalogue::relations::Stated;
use shiqu_domain::event::{Digest, Origin};
use shiqu_domain::{Field, Object, ObjectId, Result};

use super::grid::interface::Grid;
use super::source::{Holder, Item, Source};
use crate::testing::built_in;

/// An export in which a relation points to the record whose number is its text.
#[derive(Default)]
pub(super) struct Export {
    pub items: Vec<Item>,
    pub reciprocals: Vec<(String, ObjectId, String)>,
    pub holder: Option<Holder>,
}

impl Export {
    /// Adds a record. Ids count from 1, and the numbers are `N1`, `N2` and so on.
    pub fn with(mut self, profile: &str, fields: Vec<Field>) -> Self {
        let id = self.items.len() as ObjectId + 1;
        self.items.push(Item {
            object: Object::new(id, &format!("N{id}"), profile),
            profile: built_in(profile).unwrap(),
            fields,
        });
        self
    }

    /// The records were imported, and the register gave them their numbers.
    pub fn numbered_by_register(mut self) -> Self {
        for item in &mut self.items {
            item.object.origin = Some(Origin {
                file: Digest([0; 16]),
                row: 1,
                content: Digest([0; 16]),
                numbered: true,
            });
        }
        self
    }
}

impl Source for Export {
    fn each(&self, visit: &mut dyn FnMut(Item) -> Result<()>) -> Result<()> {
        for item in &self.items {
            visit(Item {
                object: item.object.clone(),
                profile: item.profile.clone(),
                fields: item.fields.clone(),
            })?;
        }
        Ok(())
    }

    fn related(&self, stated: &Stated) -> Result<Option<ObjectId>> {
        let mut objects = self.items.iter().map(|item| &item.object);
        let related = objects.find(|object| object.number == stated.text);
        Ok(related.map(|object| object.id))
    }

    fn reciprocals(&self, _: &Item) -> Result<Vec<(String, ObjectId, String)>> {
        Ok(self.reciprocals.clone())
    }

    fn holder(&self, _: &Item) -> Result<Option<Holder>> {
        Ok(self.holder.clone())
    }
}

/// Keeps each row with `|` between its cells.
impl Grid for Vec<String> {
    fn row(&mut self, cells: &[&str]) -> Result<()> {
        self.push(cells.join("|"));
        Ok(())
    }
}
