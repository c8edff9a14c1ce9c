//! The set (套) that an imported object is a part of.

use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::field::Field;
use crate::language::Text;
use crate::record::profile::Profile;
use crate::state::object::{Object, Standing};
use crate::state::relations;
use crate::stored::identity::ObjectId;
use crate::{number, t};

/// The kinds of relation between a set and its part. Sheets use each for both directions.
const SET_RELATIONS: [&str; 2] = ["组件", "部分"];

/// What a row says of its set and its parts.
#[derive(Clone, Debug, Default)]
pub struct Kin {
    /// The number of its set.
    pub set: Option<String>,
    /// An earlier row of a dry run would have made that set.
    pub is_set_planned: bool,
    /// The keys of the numbers that it names as its parts.
    pub parts: Vec<String>,
    /// It names a set or a part, and the numbers do not show which.
    is_unclear: bool,
}

impl Kin {
    /// For a row that names its set in a column of its own.
    pub fn part_of(set: &str) -> Self {
        Self {
            set: Some(set.to_owned()),
            ..Self::default()
        }
    }

    /// Reads a record's relations. The part is the one whose number goes on from the other's, as
    /// 套1-1 does from 套1.
    pub fn by_relations(profile: &Profile, number: &str, fields: &[Field]) -> Self {
        let mut kin = Self::default();
        if profile.is_vra() || fields.iter().all(|field| field.term != "relationshipType") {
            return kin;
        }
        let own = number::key(number);
        for stated in relations::stated(profile, &Object::new(0, number, &profile.name), fields) {
            let other = stated
                .anchors
                .iter()
                .find_map(|anchor| relations::anchor_number(anchor));
            let Some(other) = other.filter(|_| SET_RELATIONS.contains(&stated.kind.as_str()))
            else {
                continue;
            };
            if goes_on_from(&own, other) {
                kin.set = Some(other.to_owned());
            } else if goes_on_from(other, &own) {
                kin.parts.push(other.to_owned());
            } else {
                kin.is_unclear = true;
            }
        }
        kin
    }

    /// The set for a new object, or for one that is `withdrawn` and comes back. Whatever the row
    /// says and the register cannot do is a warning.
    pub(super) fn set_for(
        &self,
        withdrawn: Option<&Object>,
        decision: &mut Decision<'_>,
    ) -> Result<Option<ObjectId>> {
        let register = decision.register;
        let mut warn = |message| {
            decision
                .warnings
                .push(Problem::new(Code::SetNotMade, message))
        };
        for part in &self.parts {
            if let Some(id) = register.object_id(part)?
                && register.object(id)?.set.is_none()
            {
                warn(already_registered());
            }
        }
        let Some(number) = &self.set else {
            if self.is_unclear {
                warn(t!(
                    "the relation is kept but makes no set, since the numbers do not show which is \
                     the part; give each part its set's number in a column 所属套件",
                    "相关文物关系已保留，但从编号看不出哪一件是分件，因此未建立套件；请增加“所属套件”列，为分件填写套件的总登记号"
                ));
            }
            return Ok(None);
        };
        let set = register
            .object_id(number)?
            .map(|id| register.object(id))
            .transpose()?;
        let set = set.filter(|set| set.standing != Standing::Withdrawn);
        let takes_parts = |set: &Object| {
            let is_own = matches!(set.standing, Standing::Held | Standing::Deaccessioned);
            is_own && set.set.is_none() && set.out_on.is_none()
        };
        match set {
            None if self.is_set_planned => return Ok(Some(decision.first_position)),
            None => warn(t!(
                "no object has the number of its set, {number}, so it stands on its own",
                "没有总登记号为 {number} 的套件，此藏品已单独登记"
            )),
            Some(set) if !takes_parts(&set) => warn(t!(
                "its set, {number}, is itself a part, borrowed or out on loan, \
                 so it stands on its own",
                "其套件 {number} 本身是分件、借入品或已借出，此藏品已单独登记"
            )),
            // `ObjectReinstated` cannot name a set.
            Some(set) if withdrawn.is_some_and(|part| part.set != Some(set.id)) => {
                warn(already_registered())
            }
            Some(set) => return Ok(Some(set.id)),
        }
        Ok(None)
    }

    /// Warns if the row gives an object that is already there a set that it is not part of.
    pub(super) fn compare(&self, object: &Object, decision: &mut Decision<'_>) -> Result<()> {
        if let Some(set) = &self.set
            && (object.set.is_none() || decision.register.object_id(set)? != object.set)
        {
            decision
                .warnings
                .push(Problem::new(Code::SetNotMade, already_registered()));
        }
        Ok(())
    }
}

fn already_registered() -> Text {
    t!(
        "an object becomes part of a set only when it is first registered, \
         so this one stays as it is",
        "藏品只能在首次登记时成为套件的分件，因此其所属关系保持不变"
    )
}

/// 套12 does not go on from 套1.
fn goes_on_from(part: &str, set: &str) -> bool {
    let rest = part.strip_prefix(set).unwrap_or_default();
    rest.starts_with(|next: char| !next.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::profile;
    use crate::rules::scenario::fields;

    fn kin(own: &str, other: &str, kind: &str) -> Kin {
        let relation = [
            format!("relatedWorkIdentifier={other}"),
            format!("relationshipType={kind}"),
        ];
        let profile = profile::built_in_named("relic").unwrap();
        Kin::by_relations(profile, own, &fields(&[&relation[0], &relation[1]]))
    }

    #[test]
    fn the_numbers_say_which_is_the_part() {
        assert_eq!(kin("套1-1", "套1", "组件").set.as_deref(), Some("套1"));
        assert_eq!(kin("套1", "套1：2", "部分").parts, ["套1:2"]);
        assert!(kin("套12", "套1", "组件").is_unclear);
        assert_eq!(kin("套1-1", "套1", "复制品").set, None);
    }
}
