//! Relations between records. One record states a relation; the other shows its reciprocal.
//!
//! A record offers *anchors*, the names that others may know it by, and a relation lists the anchors
//! that it may mean.

use crate::field::Field;
use crate::record::profile::{self, Profile};
use crate::record::vra4;
use crate::state::object::Object;
use crate::{field, fold, number};

const RECIPROCALS: [(&str, &str); 26] = [
    ("partOf", "largerContextFor"),
    ("formerlyPartOf", "formerlyLargerContextFor"),
    ("componentOf", "componentIs"),
    ("preparatoryFor", "basedOn"),
    ("studyFor", "studyIs"),
    ("cartoonFor", "cartoonIs"),
    ("modelFor", "modelIs"),
    ("planFor", "planIs"),
    ("counterProofFor", "counterProofIs"),
    ("printingPlateFor", "printingPlateIs"),
    ("reliefFor", "impressionIs"),
    ("prototypeFor", "prototypeIs"),
    ("designedFor", "contextIs"),
    ("exhibitedAt", "venueFor"),
    ("copyAfter", "copyIs"),
    ("depicts", "depictedIn"),
    ("derivedFrom", "sourceFor"),
    ("facsimileOf", "facsimileIs"),
    ("replicaOf", "replicaIs"),
    ("versionOf", "versionIs"),
    ("imageOf", "imageIs"),
    ("组件", "部分"),
    ("复制品", "原件"),
    ("摹本", "原作"),
    ("模型", "原型"),
    ("来自", "为...的来源"),
];

/// The Chinese standards name what the other object is to this one.
const IN_VRA: [(&str, &str); 8] = [
    ("组件", "componentIs"),
    ("部分", "partOf"),
    ("复制品", "replicaIs"),
    ("原件", "replicaOf"),
    ("摹本", "copyIs"),
    ("原作", "copyAfter"),
    ("模型", "modelIs"),
    ("原型", "modelFor"),
];

/// The relation as the other record sees it. A kind without a listed reciprocal is its own.
pub fn reciprocal(kind: &str) -> &str {
    let key = fold::key(kind);
    let other = |(one, other): &(&'static str, &'static str)| match () {
        () if fold::key(one) == key => Some(*other),
        () if fold::key(other) == key => Some(*one),
        () => None,
    };
    RECIPROCALS.iter().find_map(other).unwrap_or(kind)
}

/// The VRA Core 4 type for a kind of relation, if it has one.
pub fn in_vra(kind: &str) -> Option<&'static str> {
    let key = fold::key(kind);
    let own = RECIPROCALS
        .iter()
        .flat_map(|(one, other)| [*one, *other])
        .chain(["relatedTo", "mateOf", "partnerInSetWith", "pendantOf"]);
    let translated = IN_VRA
        .iter()
        .chain(&[("相关", "relatedTo")])
        .find(|(chinese, _)| *chinese == key)
        .map(|(_, kind)| *kind);
    translated.or_else(|| {
        own.filter(|kind| kind.is_ascii())
            .find(|kind| fold::key(kind) == key)
    })
}

/// A relation as a record states it.
#[derive(Clone, Debug, PartialEq)]
pub struct Stated {
    pub kind: String,
    pub text: String,
    /// What it may point to, the surest first.
    pub anchors: Vec<String>,
}

const BY_NUMBER: &str = "number:";

/// The registration number in an anchor that is one.
pub fn anchor_number(anchor: &str) -> Option<&str> {
    anchor.strip_prefix(BY_NUMBER)
}

fn by_number(number: &str) -> String {
    format!("{BY_NUMBER}{}", number::key(number))
}

/// VRA's `id` means something only inside its file: the one that last wrote the record, then those before.
fn files_of(object: &Object) -> impl Iterator<Item = String> {
    let last = object
        .origin
        .as_ref()
        .map(|origin| hex::encode(origin.file.0))
        .unwrap_or_default();
    [last].into_iter().chain(
        object
            .former_ids
            .iter()
            .rev()
            .map(|(file, _)| hex::encode(file.0)),
    )
}

/// Call this before another file amends the record, so that the records of its old file still find it.
pub fn keep_id(object: &mut Object, fields: &[Field]) {
    let root = fields.iter().find(|field| vra4::is_root(field));
    if let Some((origin, root)) = object.origin.as_ref().zip(root) {
        object.former_ids.retain(|(file, _)| *file != origin.file);
        object.former_ids.push((
            origin.file,
            root.attribute("id").unwrap_or_default().to_owned(),
        ));
    }
}

/// Whether an anchor means nothing once two records offer it.
pub fn is_id(anchor: &str) -> bool {
    anchor.starts_with("id:")
}

/// Works and images are numbered apart, within a file or within the database that `source` names.
fn by_reference(object: &Object, element: &Field, is_image: bool) -> Vec<String> {
    let Some(refid) = element.attribute("refid").filter(|refid| !refid.is_empty()) else {
        return Vec::new();
    };
    files_of(object)
        .chain(element.attribute("source").map(fold::key))
        .filter(|scope| !scope.is_empty())
        .map(|scope| format!("refid:{scope}:{is_image}:{refid}"))
        .collect()
}

pub fn anchors(object: &Object, fields: &[Field]) -> Vec<String> {
    let mut anchors = Vec::new();
    for root in fields.iter().filter(|field| vra4::is_root(field)) {
        let former = object.former_ids.iter().rev().map(|(_, id)| id.as_str());
        let ids = files_of(object).zip(
            [root.attribute("id").unwrap_or_default()]
                .into_iter()
                .chain(former),
        );
        anchors.extend(
            ids.filter(|(_, id)| !id.is_empty())
                .map(|(file, id)| format!("id:{file}:{id}")),
        );
        anchors.extend(by_reference(object, root, root.term == "image"));
    }
    anchors.extend(
        object
            .former_numbers
            .iter()
            .chain([&object.number])
            .map(|number| by_number(number)),
    );
    anchors
}

/// What one `relation` element of VRA 4 states: a relation for each of its `relids`.
pub fn of_element(object: &Object, relation: &Field) -> Vec<Stated> {
    let kind = relation
        .attribute("type")
        .filter(|kind| !kind.is_empty())
        .unwrap_or("relatedTo");
    let stated = |anchors| Stated {
        kind: kind.to_owned(),
        text: relation.text.trim().to_owned(),
        anchors,
    };
    let ids = relation
        .attribute("relids")
        .unwrap_or_default()
        .split_whitespace();
    let by_id: Vec<_> = ids
        .map(|id| {
            stated(
                files_of(object)
                    .map(|file| format!("id:{file}:{id}"))
                    .collect(),
            )
        })
        .collect();
    let mut anchors = by_reference(object, relation, kind == "imageIs");
    anchors.extend(
        relation
            .attribute("refid")
            .filter(|_| relation.attribute("source").is_none())
            .map(by_number),
    );
    match () {
        () if !by_id.is_empty() => by_id,
        () if anchors.is_empty() && relation.text.trim().is_empty() => Vec::new(),
        () => vec![stated(anchors)],
    }
}

pub fn stated(profile: &Profile, object: &Object, fields: &[Field]) -> Vec<Stated> {
    if profile.name == profile::VRA4 {
        let relations = fields
            .iter()
            .filter(|field| vra4::is_root(field))
            .flat_map(|root| vra4::elements(root, "relation"));
        return relations
            .flat_map(|relation| of_element(object, relation))
            .collect();
    }
    let terms = match profile.name == profile::VRA3 {
        true => ["relation.identity", "relation.type", "relation"],
        false => ["relatedWorkIdentifier", "relationshipType", "relatedWorks"],
    };
    let [numbers, kinds, texts]: [Vec<&str>; 3] = terms.map(|term| {
        fields
            .iter()
            .filter(|field| field.term == term)
            .flat_map(|field| field::values(&field.text))
            .collect()
    });
    let relation = |(index, number): (usize, &&str)| Stated {
        kind: (*kinds
            .get(index)
            .or(kinds.first().filter(|_| kinds.len() == 1))
            .unwrap_or(&"相关"))
        .to_owned(),
        text: (*texts.get(index).unwrap_or(number)).to_owned(),
        anchors: vec![by_number(number)],
    };
    numbers.iter().enumerate().map(relation).collect()
}
