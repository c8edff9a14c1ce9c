//! The records of one export, as its reader may see them.

use std::io::Write;

use shiqu_domain::catalogue::relations::Stated;
use shiqu_domain::catalogue::{summary, typed};
use shiqu_domain::{Lookup, Object, ObjectId, Result};
use shiqu_exchange::write::{Item, Source};
use shiqu_projections::State;
use shiqu_projections::queries::Context;

pub(crate) struct Records<'a> {
    state: &'a State<'a>,
    privileged: bool,
    /// Absent for all of them.
    chosen: Option<Vec<ObjectId>>,
}

impl<'a> Records<'a> {
    /// The chosen records, or all, as the caller behind `context` may see them.
    pub fn seen_in(context: &Context<'a>, chosen: Option<Vec<ObjectId>>) -> Self {
        Self {
            state: context.state,
            privileged: context.privileged,
            chosen,
        }
    }

    /// The chosen records, or all, with nothing withheld.
    pub fn in_full(state: &'a State<'a>, chosen: Option<Vec<ObjectId>>) -> Self {
        Self {
            state,
            privileged: true,
            chosen,
        }
    }

    /// Writes each record as `object show --json` gives it, a line each.
    pub fn write_json_lines(&self, out: &mut dyn Write) -> Result<()> {
        self.each_object(|object| {
            let record = self.state.record(&object, self.privileged)?;
            serde_json::to_writer(&mut *out, &record).map_err(std::io::Error::from)?;
            Ok(writeln!(out)?)
        })
    }

    fn each_object(&self, mut visit: impl FnMut(Object) -> Result<()>) -> Result<()> {
        let Some(chosen) = &self.chosen else {
            return self.state.each_object(visit);
        };
        for id in chosen {
            if let Some(object) = self.state.find_object(*id)? {
                visit(object)?;
            }
        }
        Ok(())
    }

    fn item(&self, object: Object) -> Result<Item> {
        let profile = self.state.profile(&object.profile)?;
        let mut fields = typed::render(self.state, &object)?;
        fields.retain(|field| self.privileged || field.term != "currentCondition");
        // The stored fields go between the number and the other typed elements.
        fields.splice(1..1, self.state.fields(object.id)?);
        if !self.privileged {
            summary::redact(&profile, &mut fields);
        }
        Ok(Item {
            object,
            profile,
            fields,
        })
    }
}

impl Source for Records<'_> {
    fn each(&self, visit: &mut dyn FnMut(Item) -> Result<()>) -> Result<()> {
        self.each_object(|object| visit(self.item(object)?))
    }

    fn related(&self, stated: &Stated) -> Result<Option<ObjectId>> {
        Ok(self.state.related(stated)?.map(|object| object.id))
    }

    fn reciprocals(&self, item: &Item) -> Result<Vec<(String, ObjectId, String)>> {
        let mut reciprocals = Vec::new();
        for relation in self.state.relations(&item.object, &item.fields)? {
            if relation.derived {
                let other = self.state.numbered(&relation.number.unwrap_or_default())?;
                reciprocals.push((relation.kind, other.id, relation.title));
            }
        }
        Ok(reciprocals)
    }
}
