//! Relations between records. One record states a relation; the other shows its reciprocal.
//!
//! A record offers *anchors*, the names that others may know it by.
//! A relation lists the anchors that it may mean.

use std::iter::once;

use crate::field::Field;
use crate::record::groups::{Group, Grouping};
use crate::record::profile::{self, GroupTerms, Profile};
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

/// The kinds of VRA Core 4 that are their own reciprocal.
const SYMMETRIC: [&str; 4] = ["relatedTo", "mateOf", "partnerInSetWith", "pendantOf"];
/// The kind of a relation that states none, in the Chinese standards.
const UNSPECIFIED: &str = "相关";
/// The Chinese standards name what the other object is to this one.
const IN_VRA: [(&str, &str); 9] = [
    ("组件", "componentIs"),
    ("部分", "partOf"),
    ("复制品", "replicaIs"),
    ("原件", "replicaOf"),
    ("摹本", "copyIs"),
    ("原作", "copyAfter"),
    ("模型", "modelIs"),
    ("原型", "modelFor"),
    (UNSPECIFIED, "relatedTo"),
];

/// What VRA Core 3's texts call a relation, as keys, where that is not VRA Core 4's own word.
const OTHER_WORDS: [(&str, &str); 15] = [
    (
        "partOf",
        "部份 的部分 的一部分 的一部份 上一层 largerentity ispartof",
    ),
    ("largerContextFor", "haspart 整体"),
    ("preparatoryFor", "sketchfor"),
    ("basedOn", "在基础上 基于"),
    ("copyAfter", "copyof 的副本"),
    ("copyIs", "originalof"),
    ("versionOf", "的版本 isversionof"),
    ("versionIs", "hasversion"),
    ("derivedFrom", "来自 来自于"),
    ("sourceFor", "为的来源"),
    ("imageOf", "的图片"),
    ("imageIs", "图片是"),
    ("componentOf", "的组成部分"),
    ("facsimileOf", "的仿制品"),
    ("relatedTo", "related"),
];
/// The types of VRA Core 3 that VRA Core 4 has none for, as keys.
const ONLY_IN_VRA3: [&str; 5] = [
    "documentfor",
    "documentof",
    "formatof",
    "references",
    "referencedby",
];

const BY_NUMBER: &str = "number:";
const BY_ID: &str = "id:";

/// The relation as the other record sees it. A kind without a listed reciprocal is its own.
pub fn reciprocal(kind: &str) -> &str {
    let key = fold::key(kind);
    for (one, other) in RECIPROCALS {
        if fold::key(one) == key {
            return other;
        }
        if fold::key(other) == key {
            return one;
        }
    }
    match in_vra(kind) {
        Some(in_vra) if !SYMMETRIC.contains(&in_vra) => reciprocal(in_vra),
        _ => kind,
    }
}

/// Whether VRA Core 3 or 4 has a type of relation by this name.
pub fn is_known(kind: &str) -> bool {
    in_vra(kind).is_some() || ONLY_IN_VRA3.contains(&fold::key(kind).as_str())
}

/// The VRA Core 4 type for a kind of relation, if it has one.
pub fn in_vra(kind: &str) -> Option<&'static str> {
    let key = fold::key(kind);
    if let Some((_, translated)) = IN_VRA.iter().find(|(chinese, _)| *chinese == key) {
        return Some(translated);
    }
    let is_called_so = |(_, words): &&(&str, &str)| words.split(' ').any(|word| word == key);
    if let Some((translated, _)) = OTHER_WORDS.iter().find(is_called_so) {
        return Some(translated);
    }
    RECIPROCALS
        .into_iter()
        .flat_map(|(one, other)| [one, other])
        .chain(SYMMETRIC)
        .filter(|known| known.is_ascii())
        .find(|known| fold::key(known) == key)
}

/// A relation as a record states it.
#[derive(Clone, Debug, PartialEq)]
pub struct Stated {
    /// The kind of relation, as the record words it.
    pub kind: String,
    /// What the record calls the other one.
    pub text: String,
    /// What it may point to, the surest first.
    pub anchors: Vec<String>,
}

/// The registration number in an anchor that is one.
pub fn anchor_number(anchor: &str) -> Option<&str> {
    anchor.strip_prefix(BY_NUMBER)
}

/// Whether an anchor is a VRA `id`, which means nothing once two records offer it.
pub fn is_id(anchor: &str) -> bool {
    anchor.starts_with(BY_ID)
}

fn by_number(number: &str) -> String {
    format!("{BY_NUMBER}{}", number::key(number))
}

/// VRA's `id` means something only inside its file.
fn by_id(file: &str, id: &str) -> String {
    format!("{BY_ID}{file}:{id}")
}

/// Works and images are numbered separately, within a file or the database that `source` names.
fn by_reference(object: &Object, element: &Field, is_image: bool) -> Vec<String> {
    let refid = element.attribute("refid").unwrap_or_default();
    if refid.is_empty() {
        return Vec::new();
    }
    let database = element.attribute("source").map(fold::key);
    files_of(object)
        .chain(database)
        .filter(|scope| !scope.is_empty())
        .map(|scope| format!("refid:{scope}:{is_image}:{refid}"))
        .collect()
}

/// The hashes of the files that wrote the record, the latest first. That one is empty if none did.
fn files_of(object: &Object) -> impl Iterator<Item = String> {
    let latest = match &object.origin {
        Some(origin) => hex::encode(origin.file.0),
        None => String::new(),
    };
    let earlier = object.former_ids.iter().rev();
    once(latest).chain(earlier.map(|(file, _)| hex::encode(file.0)))
}

/// Remembers the record's VRA `id`, so that the other records of its file still find it.
/// Call it before another file amends the record.
pub fn keep_id(object: &mut Object, fields: &[Field]) {
    if let Some(origin) = &object.origin
        && let Some(root) = fields.iter().find(|field| vra4::is_root(field))
    {
        let id = root.attribute("id").unwrap_or_default().to_owned();
        object.former_ids.retain(|(file, _)| *file != origin.file);
        object.former_ids.push((origin.file, id));
    }
}

/// Every anchor that the record offers: its VRA ids and references, and each number it has had.
pub fn anchors(object: &Object, fields: &[Field]) -> Vec<String> {
    let mut anchors = Vec::new();
    for root in fields.iter().filter(|field| vra4::is_root(field)) {
        let latest_id = root.attribute("id").unwrap_or_default();
        let earlier_ids = object.former_ids.iter().rev().map(|(_, id)| id.as_str());
        for (file, id) in files_of(object).zip(once(latest_id).chain(earlier_ids)) {
            if !id.is_empty() {
                anchors.push(by_id(&file, id));
            }
        }
        anchors.extend(by_reference(object, root, root.term == "image"));
    }
    for number in object.former_numbers.iter().chain([&object.number]) {
        anchors.push(by_number(number));
    }
    anchors
}

/// What one `relation` element of VRA 4 states: a relation for each of its `relids`, or else one.
pub fn of_element(object: &Object, relation: &Field) -> Vec<Stated> {
    let kind = match relation.attribute("type") {
        None | Some("") => "relatedTo",
        Some(kind) => kind,
    };
    let text = relation.text.trim();
    let stated = |anchors| Stated {
        kind: kind.to_owned(),
        text: text.to_owned(),
        anchors,
    };

    let mut by_ids = Vec::new();
    for id in relation
        .attribute("relids")
        .unwrap_or_default()
        .split_whitespace()
    {
        by_ids.push(stated(
            files_of(object).map(|file| by_id(&file, id)).collect(),
        ));
    }
    if !by_ids.is_empty() {
        return by_ids;
    }

    let mut anchors = by_reference(object, relation, kind == "imageIs");
    // A reference into no other database may be one of our own numbers.
    if let Some(refid) = relation.attribute("refid")
        && relation.attribute("source").is_none()
    {
        anchors.push(by_number(refid));
    }
    if anchors.is_empty() && text.is_empty() {
        return Vec::new();
    }
    vec![stated(anchors)]
}

/// The terms in which a flat record states its relations.
struct RelationTerms {
    number: &'static str,
    kind: &'static str,
    text: &'static str,
}

const VRA3_TERMS: RelationTerms = RelationTerms {
    number: "relation.identity",
    kind: "relation.type",
    text: "relation",
};
const CHINESE_TERMS: RelationTerms = RelationTerms {
    number: "relatedWorkIdentifier",
    kind: "relationshipType",
    text: "relatedWorks",
};

/// Every relation that the record states, in its order.
pub fn stated(profile: &Profile, object: &Object, fields: &[Field]) -> Vec<Stated> {
    match profile.name.as_str() {
        profile::VRA4 => fields
            .iter()
            .filter(|field| vra4::is_root(field))
            .flat_map(|root| vra4::elements(root, "relation"))
            .flat_map(|relation| of_element(object, relation))
            .collect(),
        profile::VRA3 => stated_flat(profile, &VRA3_TERMS, fields),
        _ => stated_flat(profile, &CHINESE_TERMS, fields),
    }
}

/// A relation for each number, of the kind that its own group states.
fn stated_flat(profile: &Profile, terms: &RelationTerms, fields: &[Field]) -> Vec<Stated> {
    if fields.iter().all(|field| field.term != terms.number) {
        return Vec::new();
    }
    // A museum's own outline may have left the numbers without their head.
    let without_head = GroupTerms {
        heads: vec![terms.text.to_owned()],
        qualifiers: vec![terms.number.to_owned(), terms.kind.to_owned()],
    };
    let group_terms = profile.group_of(terms.number).unwrap_or(&without_head);
    let grouping = Grouping::stored(profile, group_terms, fields).separated(profile);
    let unpaired = Group {
        head: None,
        qualifiers: Vec::from_iter(
            grouping
                .unpaired
                .into_iter()
                .filter(|field| field.term == terms.number),
        ),
    };
    let mut relations = Vec::new();
    for group in grouping.groups.iter().chain([&unpaired]) {
        let head = group.head.as_ref();
        let mut kinds: Vec<_> = group
            .qualifiers_of(terms.kind)
            .map(|kind| kind.text.as_str())
            .collect();
        kinds.extend(head.and_then(|head| profile.relation_named_by(&head.term)));
        let numbers = group
            .qualifiers_of(terms.number)
            .flat_map(|field| field::values(&field.text));
        let numbers: Vec<_> = numbers.collect();
        for (index, number) in numbers.iter().enumerate() {
            let kind = match kinds[..] {
                [only] => only,
                _ if kinds.len() == numbers.len() => kinds[index],
                _ => UNSPECIFIED,
            };
            relations.push(Stated {
                kind: kind.to_owned(),
                text: head.map_or(*number, |head| &head.text).to_owned(),
                anchors: vec![by_number(number)],
            });
        }
    }
    relations
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stored::identity::Digest;
    use crate::stored::import::Origin;

    fn from_file(file: u8) -> Option<Origin> {
        Some(Origin {
            file: Digest([file; 16]),
            row: 1,
            content: Digest([0; 16]),
            numbered: false,
        })
    }

    fn with_attribute(term: &str, name: &str, value: &str) -> Field {
        let mut field = Field::new(term, "");
        field.set_attribute(name, value);
        field
    }

    #[test]
    fn a_kind_has_a_reciprocal_and_perhaps_a_vra_type() {
        assert_eq!(reciprocal("摹本"), "原作");
        assert_eq!(reciprocal("copy is"), "copyAfter");
        assert_eq!(reciprocal("mateOf"), "mateOf");
        assert_eq!(in_vra("原作"), Some("copyAfter"));
        assert_eq!(in_vra("来自"), Some("derivedFrom"));
        assert_eq!(in_vra("同坑出土"), None);
    }

    #[test]
    fn a_relation_to_a_former_number_still_finds_the_record() {
        let mut target = Object::new(1, "B2", "relic");
        target.former_numbers.push("B1".into());
        let fields = [Field::new("relatedWorkIdentifier", "ｂ１")];
        let relic = profile::built_in_named("relic").unwrap();
        let relations = stated(relic, &Object::new(2, "A", "relic"), &fields);
        assert_eq!(relations[0].kind, "相关");
        assert!(anchors(&target, &[]).contains(&relations[0].anchors[0]));
    }

    #[test]
    fn an_id_is_found_from_its_own_file_alone_even_after_another_has_amended_the_record() {
        let mut target = Object::new(1, "B", "vra4");
        target.origin = from_file(1);
        keep_id(&mut target, &[with_attribute("work", "id", "w1")]);
        target.origin = from_file(2);
        let offered = anchors(&target, &[with_attribute("work", "id", "w9")]);

        let finds_from = |file| {
            let mut source = Object::new(2, "A", "vra4");
            source.origin = from_file(file);
            let relations = of_element(&source, &with_attribute("relation", "relids", "w1"));
            offered.contains(&relations[0].anchors[0])
        };
        assert!(finds_from(1));
        assert!(!finds_from(2));
    }
}
