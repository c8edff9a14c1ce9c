//! Follows the relations between records, in both directions.
//!
//! A record offers *anchors*, such as its number or its VRA `id`, and a relation names them.

use shiqu_domain::catalogue::Standing;
use shiqu_domain::catalogue::relations::{self, Stated};
use shiqu_domain::{Field, Lookup, Object, Result};

use crate::public::PublicObject;
use crate::{State, view};

view! {
    /// A relation to another record or to something outside the register.
    RelationRow {
        kind: String => "Relation", "关系";
        /// The other record, if the register has it.
        number: Option<String> => "Number", "总登记号";
        title: String => "Title", "名称";
        /// The other record states it; this is its reciprocal.
        derived: bool => "Derived", "由对方推得";
    }
}

impl State<'_> {
    /// The record that a relation points to, by the first of its anchors that any record offers.
    /// An `id` that two records of one file have points to neither.
    pub fn related(&self, stated: &Stated) -> Result<Option<Object>> {
        for anchor in &stated.anchors {
            let mut found = None;
            for id in self.anchored(anchor)? {
                let object = self.object(id)?;
                if !self.still_offers(&object, anchor)? {
                    continue;
                }
                if !relations::is_id(anchor) {
                    return Ok(Some(object));
                }
                if found.is_some() {
                    return Ok(None);
                }
                found = Some(object);
            }
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn still_offers(&self, object: &Object, anchor: &str) -> Result<bool> {
        if object.standing == Standing::Withdrawn {
            return Ok(false);
        }
        let offered = relations::anchors(object, &self.fields(object.id)?);
        Ok(offered.iter().any(|offered| offered == anchor))
    }

    /// The relations that the record states in `fields`, then the reciprocals of those that others
    /// state about it. A reciprocal that the record also states is given once.
    pub fn relations(&self, object: &Object, fields: &[Field]) -> Result<Vec<RelationRow>> {
        self.relations_for(object, fields, true)
    }

    /// As [`State::relations`]. Unless the caller is `privileged`, the other records count only as
    /// a viewer sees them.
    pub fn relations_for(
        &self,
        object: &Object,
        fields: &[Field],
        privileged: bool,
    ) -> Result<Vec<RelationRow>> {
        let as_seen = |other: Object| match privileged {
            true => Some(other),
            false => {
                PublicObject::is_known(&other).then(|| PublicObject::from(other).into_bare_object())
            }
        };
        let profile = self.profile(&object.profile)?;
        let mut rows = Vec::new();
        for stated in relations::stated(&profile, object, fields) {
            let other = self.related(&stated)?.and_then(as_seen);
            let mut row = RelationRow {
                kind: stated.kind,
                number: None,
                title: stated.text,
                derived: false,
            };
            if let Some(other) = other {
                row.number = Some(other.number);
                row.title = other.title;
            }
            rows.push(row);
        }
        for id in self.mentioning(&relations::anchors(object, fields))? {
            let Some(other) = as_seen(self.object(id)?) else {
                continue;
            };
            let mut its_fields = self.fields(id)?;
            if !privileged {
                its_fields = PublicObject::fields(&*self.profile(&other.profile)?, its_fields);
            }
            self.add_reciprocals(object, &other, &its_fields, &mut rows)?;
        }
        Ok(rows)
    }

    /// Adds the reciprocal of each relation that `other` states about `object`.
    fn add_reciprocals(
        &self,
        object: &Object,
        other: &Object,
        its_fields: &[Field],
        rows: &mut Vec<RelationRow>,
    ) -> Result<()> {
        if other.standing == Standing::Withdrawn {
            return Ok(());
        }
        let profile = self.profile(&other.profile)?;
        for stated in relations::stated(&profile, other, its_fields) {
            let kind = relations::reciprocal(&stated.kind);
            let is_same =
                |row: &RelationRow| row.kind == kind && row.number.as_ref() == Some(&other.number);
            if rows.iter().any(is_same) {
                continue;
            }
            let target = self.related(&stated)?;
            if target.is_some_and(|target| target.id == object.id) {
                rows.push(RelationRow {
                    kind: kind.to_owned(),
                    number: Some(other.number.clone()),
                    title: other.title.clone(),
                    derived: true,
                });
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Change;

    use super::*;
    use crate::testing::Scene;

    #[test]
    fn a_relation_is_seen_from_both_records_until_it_is_amended_away() {
        let mut scene = Scene::with_objects("A");
        scene.given("AccessionObject number=B title=盖 relatedWorkIdentifier=A");
        let relations = |scene: &Scene, number| {
            let record = scene.state().record(&scene.object(number), true).unwrap();
            let seen = |row: RelationRow| (row.number, row.derived);
            record.relations.into_iter().map(seen).collect::<Vec<_>>()
        };
        assert_eq!(relations(&scene, "B"), [(Some("A".into()), false)]);
        assert_eq!(relations(&scene, "A"), [(Some("B".into()), true)]);

        scene.given("AmendObject number=B relatedWorkIdentifier=elsewhere");
        assert_eq!(relations(&scene, "B"), [(None, false)]);
        assert_eq!(relations(&scene, "A"), []);
    }

    #[test]
    fn an_id_that_two_records_of_a_file_have_points_to_neither() {
        let mut scene = Scene::new();
        let accession = |scene: &mut Scene, number: &str| {
            let mut work = Field::new("work", "");
            work.set_attribute("id", "w");
            let object = scene.state().position() + 1;
            scene.record(Change::ObjectAccessioned {
                object,
                number: number.into(),
                profile: "vra4".into(),
                fields: vec![work],
                origin: None,
                set: None,
            });
        };
        let mut relation = Field::new("relation", "");
        relation.set_attribute("relids", "w");
        accession(&mut scene, "A");
        let stated = &relations::of_element(&scene.object("A"), &relation)[0];
        assert_eq!(scene.state().related(stated), Ok(Some(scene.object("A"))));

        accession(&mut scene, "B");
        assert_eq!(scene.state().related(stated), Ok(None));
    }
}
