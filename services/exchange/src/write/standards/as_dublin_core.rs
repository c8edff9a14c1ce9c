//! An export as simple Dublin Core.

use std::io::Write;

use shiqu_domain::{Field, Result, field};

use super::tree::{XML_DECLARATION, root_of, write_xml};
use crate::crosswalk::dublin_core::{IDENTIFIER, in_dublin_core, to_dublin_core};
use crate::crosswalk::lost::Lost;
use crate::crosswalk::nest::Purpose;
use crate::vra3::notation::RECORD_TYPE;
use crate::write::source::{Holder, Item, Source};

const START_TAG: &str = "<records xmlns:oai_dc=\"http://www.openarchives.org/OAI/2.0/oai_dc/\" \
                         xmlns:dc=\"http://purl.org/dc/elements/1.1/\">";

/// The fifteen elements. A museum's own profile may name any word as its crosswalk.
const ELEMENTS: [&str; 15] = [
    "contributor",
    "coverage",
    "creator",
    "date",
    "description",
    "format",
    "identifier",
    "language",
    "publisher",
    "relation",
    "rights",
    "source",
    "subject",
    "title",
    "type",
];

/// Writes one XML document with an `oai_dc:dc` element for each record, and gives the terms that
/// had no place in it. A record's first identifier is its registration number.
///
/// Fails as `source` or `out` does.
pub fn dublin_core(source: &dyn Source, out: &mut dyn Write) -> Result<Lost> {
    let mut lost = Lost::new();
    writeln!(out, "{XML_DECLARATION}\n{START_TAG}")?;
    source.each(&mut |item| {
        let record = record_of(&item, source.holder(&item)?.as_ref(), &mut lost);
        write_xml(out, &record, &mut lost)
    })?;
    writeln!(out, "</records>")?;
    Ok(lost)
}

fn record_of(item: &Item, holder: Option<&Holder>, lost: &mut Lost) -> Field {
    let root = root_of(item, holder, Purpose::Words, &in_dublin_core, lost);
    let number = Field::new(IDENTIFIER, &item.object.number);
    let mut children = to_dublin_core(&root, lost);
    children.extend(beside_the_tree(item, lost));
    children.retain(|field| *field != number);
    children.insert(0, number);
    Field {
        children,
        ..Field::new("oai_dc:dc", "")
    }
}

/// The values that VRA has no place for and Dublin Core has, such as the language of a text. Their
/// terms are not lost after all.
fn beside_the_tree(item: &Item, lost: &mut Lost) -> Vec<Field> {
    let mut elements = Vec::new();
    for field in item.fields.iter().filter(|field| field.term != RECORD_TYPE) {
        if let Some(term) = item.profile.term(&field.term)
            && term.vra4.is_empty()
            && ELEMENTS.contains(&term.crosswalk.dc.as_str())
        {
            let name = format!("dc:{}", term.crosswalk.dc);
            let values = field::values(&field.text).map(|value| term.without_scheme(value));
            elements.extend(values.map(|value| Field::new(&name, value)));
            lost.remove(&field.term);
        }
    }
    elements
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, outline};
    use crate::write::testing::Export;

    #[test]
    fn the_registration_number_stands_first_and_once() {
        let record = fields(&["creator=甲", "generalRegistrationNumber=N1"]);
        let export = Export::default().with("relic", record);

        let record = record_of(&export.items[0], None, &mut Lost::new());

        assert_eq!(outline(&record.children), "dc:identifier=N1, dc:creator=甲");
    }

    #[test]
    fn a_book_has_its_language_and_its_holder_but_not_its_shelf() {
        let record = fields(&["textLanguage=chi；tib", "currentLocation=库房/3架"]);
        let export = Export::default().with("ancient-book", record);
        let holder = Holder {
            name: "故宫".into(),
            has_place: true,
        };
        let mut lost = Lost::new();

        let record = record_of(&export.items[0], Some(&holder), &mut lost);

        assert_eq!(
            outline(&record.children),
            "dc:identifier=N1, dc:coverage=故宫, dc:language=chi, dc:language=tib"
        );
        assert!(lost.is_empty(), "{lost:?}");
    }
}
