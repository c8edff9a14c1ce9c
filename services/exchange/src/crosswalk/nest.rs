//! A flat record as a VRA Core 4 tree.

use shiqu_domain::catalogue::summary::DAY_ATTRIBUTE;
use shiqu_domain::catalogue::typed::EXHIBITION;
use shiqu_domain::catalogue::vra4::Path;
use shiqu_domain::profile::{Profile, Shape, Term};
use shiqu_domain::{Field, field, fold};

use super::lost::Lost;
use super::placing::{FlatValue, Joining, place};

/// The order in which the schema wants the parts of an element. Any other part comes first.
const PART_ORDER: [&str; 9] = [
    "name",
    "culture",
    "dates",
    "role",
    "attribution",
    "author",
    "position",
    "text",
    "refid",
];

/// A flat record of `profile` as a VRA Core 4 `work`, or as an `image` if its record type says so.
///
/// `carried` says whether the final target has a place for a set. A term with a value that finds no
/// place is added to `lost`, under the name that the record has for it.
pub fn to_vra4(
    profile: &Profile,
    fields: &[Field],
    carried: &dyn Fn(&str) -> bool,
    lost: &mut Lost,
) -> Field {
    let joining = if profile.is_vra() {
        Joining::Last
    } else {
        Joining::First
    };
    let mut tree = Tree {
        root: Field::new("work", ""),
        profile,
        carried,
        lost,
    };
    for field in fields {
        match field.term.as_str() {
            "recordType" => tree.set_record_type(&field.text),
            EXHIBITION => tree.add_exhibition(field),
            _ => tree.add(field, joining),
        }
    }
    for set in &mut tree.root.children {
        satisfy_schema(set);
    }
    tree.root
}

struct Tree<'a> {
    root: Field,
    profile: &'a Profile,
    carried: &'a dyn Fn(&str) -> bool,
    lost: &'a mut Lost,
}

impl Tree<'_> {
    fn set_record_type(&mut self, text: &str) {
        if matches!(fold::key(text).as_str(), "影像" | "image") {
            self.root.term = "image".into();
        }
    }

    /// Its first and last day go as one date, unless it has a date in words.
    fn add_exhibition(&mut self, exhibition: &Field) {
        self.add(exhibition, Joining::Last);
        for part in &exhibition.children {
            if !matches!(part.term.as_str(), "exhibitionStart" | "exhibitionEnd") {
                self.add(part, Joining::Last);
            }
        }
        let start = exhibition.child_text("exhibitionStart");
        let end = exhibition.child_text("exhibitionEnd");
        if exhibition.child("exhibitionDate").is_none() && !start.is_empty() {
            let days = format!("{start} - {end}");
            let date = Field::new("exhibitionDate", days.trim_end_matches(" - "));
            self.add(&date, Joining::Last);
        }
    }

    fn add(&mut self, field: &Field, joining: Joining) {
        let term = term_of(self.profile, &field.term);
        let path = term
            .and_then(|term| Path::parse(&term.vra4))
            .filter(|path| (self.carried)(&path.set));
        let texts = if term.is_some_and(|term| is_list(self.profile, term)) {
            field::values(&field.text).collect()
        } else {
            vec![field.text.as_str()]
        };
        for text in texts.into_iter().filter(|text| !text.is_empty()) {
            let value = FlatValue {
                text,
                settled_day: field.attribute(DAY_ATTRIBUTE),
                joining,
            };
            let is_placed = match &path {
                Some(path) => place(&mut self.root, path, &value),
                None => false,
            };
            if !is_placed {
                self.lost.insert(field.term.clone());
            }
        }
    }
}

/// A qualifier that the profile does not list goes where its category does.
fn term_of<'a>(profile: &'a Profile, name: &str) -> Option<&'a Term> {
    profile.term(name).or_else(|| {
        let (category, _qualifier) = name.split_once('.')?;
        profile.term(category)
    })
}

/// Whether `；` separates the term's values. In prose, in a title and in VRA it is punctuation.
fn is_list(profile: &Profile, term: &Term) -> bool {
    term.form != Shape::Prose && term.means != "title" && !profile.is_vra()
}

/// The schema wants an element in each set, parts in their order, and a text in each inscription.
fn satisfy_schema(set: &mut Field) {
    let name = set.term.trim_end_matches("Set").to_owned();
    if set.child(&name).is_none() {
        set.children.push(Field::new(&name, ""));
    }
    let rank = |part: &Field| PART_ORDER.iter().position(|known| *known == part.term);
    for element in set.children.iter_mut().filter(|child| child.term == name) {
        element.children.sort_by_key(rank);
        if name == "inscription" && element.child("text").is_none() {
            element.children.push(Field::new("text", ""));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{built_in, fields, outline, parent, relic};

    fn nested(profile: &str, fields: &[Field]) -> String {
        let profile = built_in(profile).unwrap();
        outline(&[to_vra4(&profile, fields, &|_| true, &mut Lost::new())])
    }

    #[test]
    fn a_list_becomes_several_elements_but_a_title_stays_whole() {
        assert_eq!(
            nested("relic", &fields(&["title=甲；乙", "materials=纸；绢"])),
            "work(materialSet(material=纸, material=绢), titleSet(title=甲；乙))"
        );
    }

    #[test]
    fn a_vra3_image_keeps_its_type_and_its_unlisted_qualifiers_value() {
        assert_eq!(
            nested("vra3", &fields(&["recordType=影像", "title.俗稱=甲"])),
            "image(titleSet(title=甲))"
        );
    }

    #[test]
    fn an_exhibitions_two_days_become_one_date() {
        let days = fields(&["exhibitionStart=2001", "exhibitionEnd=2002"]);

        assert_eq!(
            nested("relic", &[parent(EXHIBITION, days)]),
            "work(dateSet(display=2001 - 2002, \
             date[type=exhibition](earliestDate=2001, latestDate=2002)))"
        );
    }

    #[test]
    fn what_the_schema_insists_on_is_added_empty() {
        let record = fields(&["creation=合作", "inscriptionsOrMarksAuthor=王"]);

        assert_eq!(
            nested("painting", &record),
            "work(agentSet(notes=合作, agent), inscriptionSet(inscription(author=王, text)))"
        );
    }

    #[test]
    fn a_term_without_a_place_in_vra_or_in_the_final_target_is_lost() {
        let record = fields(&["title=甲", "materials=纸", "local:箱号=3", "level="]);
        let mut lost = Lost::new();

        to_vra4(&relic(), &record, &|set| set == "title", &mut lost);

        assert_eq!(Vec::from_iter(lost), ["local:箱号", "materials"]);
    }
}
