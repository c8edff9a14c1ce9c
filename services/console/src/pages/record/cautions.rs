//! What a user is told before an edit is recorded. Saving once more is the answer "go on".

use shiqu_domain::language::excerpt;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Field, Text, field, t};

use super::draft::{Draft, Element};

/// The attributes that say which thing a text names.
const IDS: [&str; 3] = ["refid", "href", "relids"];

fn values(element: &Element) -> impl Iterator<Item = &Field> {
    element
        .rows
        .iter()
        .flatten()
        .filter(|value| !value.text.is_empty())
}

/// Names each value that has a new text and still the id of the old one. Only the user knows
/// whether a spelling was mended or somebody else is meant.
pub fn kept_ids(opened: &Draft, sent: &Draft) -> Vec<Text> {
    let mut cautions = Vec::new();
    for (name, element) in &sent.elements {
        let Some(old) = opened.elements.get(name) else {
            continue;
        };
        for (value, name) in values(element).flat_map(|value| IDS.map(|name| (value, name))) {
            let Some(id) = value.attribute(name).filter(|id| !id.is_empty()) else {
                continue;
            };
            let owners: Vec<_> = values(old)
                .filter(|old| old.term == value.term && old.attribute(name) == Some(id))
                .collect();
            if let Some(owner) = owners.first()
                && owners.iter().all(|owner| owner.text != value.text)
            {
                let [old, new, id] = [&owner.text, &value.text, id].map(excerpt);
                cautions.push(t!(
                    "“{new}” still has the {name} of “{old}”, {id}. If it is now somebody or \
                     something else, clear that box. If only the wording changed, save again.",
                    "“{new}”仍带着“{old}”的 {name}（{id}）。如已另有所指，请清空该项；\
                     如只是修改文字，请再次保存。"
                ));
            }
        }
    }
    cautions
}

/// Gives what a colleague has since made of each element that this user changed too.
pub fn overwritten(profile: &Profile, opened: &Draft, sent: &Draft, present: &Draft) -> Vec<Text> {
    let blank = Element::default();
    let mut cautions = Vec::new();
    for (name, mine) in &sent.elements {
        let [old, theirs] =
            [opened, present].map(|draft| draft.elements.get(name).unwrap_or(&blank));
        if mine.says_the_same_as(old) || theirs.says_the_same_as(old) {
            continue;
        }
        let row_in_words = |row: &Vec<Field>| {
            let texts = row.iter().filter(|value| !value.text.is_empty());
            Vec::from_iter(texts.map(|value| excerpt(&value.text))).join(" · ")
        };
        let rows = Vec::from_iter(theirs.rows.iter().map(row_in_words)).join(field::SEPARATOR);
        let Text { en, zh } = profile.labels_of(name);
        cautions.push(t!(
            "{en} now reads “{rows}”. Saving again replaces all of that with what is below.",
            "{zh}现为“{rows}”。再次保存将以下方表单的内容整体替换它。"
        ));
    }
    cautions
}
