//! An export as simple Dublin Core.

use std::io::Write;

use shiqu_domain::{Field, Result};

use super::tree::{XML_DECLARATION, root_of, write_xml};
use crate::crosswalk::dublin_core::{IDENTIFIER, in_dublin_core, to_dublin_core};
use crate::crosswalk::lost::Lost;
use crate::write::source::{Item, Source};

const START_TAG: &str = "<records xmlns:oai_dc=\"http://www.openarchives.org/OAI/2.0/oai_dc/\" \
                         xmlns:dc=\"http://purl.org/dc/elements/1.1/\">";

/// Writes one XML document with an `oai_dc:dc` element for each record, and gives the terms that
/// had no place in it. A record's first identifier is its registration number.
///
/// Fails as `source` or `out` does.
pub fn dublin_core(source: &dyn Source, out: &mut dyn Write) -> Result<Lost> {
    let mut lost = Lost::new();
    writeln!(out, "{XML_DECLARATION}\n{START_TAG}")?;
    source.each(&mut |item| {
        let record = record_of(&item, &mut lost);
        write_xml(out, &record, &mut lost)
    })?;
    writeln!(out, "</records>")?;
    Ok(lost)
}

fn record_of(item: &Item, lost: &mut Lost) -> Field {
    let root = root_of(item, &in_dublin_core, lost);
    let number = Field::new(IDENTIFIER, &item.object.number);
    let mut children = to_dublin_core(&root, lost);
    children.retain(|field| *field != number);
    children.insert(0, number);
    Field {
        children,
        ..Field::new("oai_dc:dc", "")
    }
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

        let record = record_of(&export.items[0], &mut Lost::new());

        assert_eq!(outline(&record.children), "dc:identifier=N1, dc:creator=甲");
    }
}
