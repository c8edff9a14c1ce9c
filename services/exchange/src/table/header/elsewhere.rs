//! The headers of libraries' catalogues and of other collection systems.
//!
//! They are not a profile's aliases, since several mean a term only at the head of a column, and
//! some only among their own kind.

use shiqu_domain::fold;
use shiqu_domain::profile::{Profile, Term};

use super::notes::{Parts, is_among, is_harmless};

/// How surely a column holds the registration number. A weaker claim gives way to a stronger one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum NumberClaim {
    /// An identifier may be anything that identifies, so taking it needs a warning.
    Identifier,
    /// A 索书号 is the number only in a library that keeps no other.
    CallNumber,
    /// A column called just "number" is often a count of rows.
    Vague,
    /// A library's number for one of its collections.
    OfCollection,
    /// Another system's word for it.
    Foreign,
    Named,
    /// It is marked as the new one, or its system uses the usual name for a whole gift.
    Preferred,
    Mapped,
}

const NUMBERS: [(NumberClaim, &str); 4] = [
    (
        NumberClaim::Identifier,
        "identifier 文物识别号 识别号 标识符",
    ),
    (
        NumberClaim::CallNumber,
        "索书号 索取号 callnumber callno shelfmark",
    ),
    (NumberClaim::OfCollection, "善本书号 善本号 古籍书号"),
    (
        NumberClaim::Foreign,
        "总号 新编号 现编号 馆藏号 馆藏编号 馆藏登记号 财产登记号 财产号 idno objectidentifier invno invnr",
    ),
];

/// Each term, with the keys of its headers.
const TERMS: [(&str, &str); 15] = [
    ("entryDate", "入馆时间"),
    (
        "title",
        "定名 正题名 题名项 题名卷数 书名卷数 primarytitle objecttitles preferredlabels preferredlabelsname",
    ),
    (
        "otherTitle",
        "并列题名 副题名 nonpreferredlabels nonpreferredlabelsname othername",
    ),
    ("creator", "著者项 责任者项 主要责任者 第一责任者"),
    ("editionType", "版本项"),
    ("published", "出版发行项 出版项"),
    ("measurements", "载体形态 载体形态项 稽核项"),
    ("description", "附注 附注项"),
    ("seriesDescription", "丛编 丛编项"),
    ("workType", "typeid"),
    (
        "currentLocation",
        "现存放位置 现存位置 现存放地点 现位置 库房 馆藏地 馆藏地点 homelocation castoragelocations \
         castoragelocationspreferredlabels castoragelocationspreferredlabelsname",
    ),
    ("dimensions", "physicaldimensions"),
    ("inscriptionsMarks", "inscribed markings"),
    ("ownerOrAgent", "receivedfrom"),
    ("transferMode", "receivedas"),
];

/// PastPerfect's field names.
const PAST_PERFECT: [(&str, &str); 14] = [
    ("Object name", "objname"),
    ("description", "descrip"),
    ("currentLocation", "homeloc"),
    ("currentCondition", "condnotes"),
    ("assessmentDate", "conddate"),
    ("ownerOrAgent", "recfrom"),
    ("transferMode", "recas"),
    ("entryDate", "recdate"),
    ("accessionDate", "accessdate"),
    ("otherLocalNumber", "oldno otherno"),
    ("source", "credit"),
    ("valuation", "curvalue"),
    ("dimensions", "dimnotes"),
    ("inscriptionsMarks", "inscrtext"),
];
/// Beside these, `Object ID` is the museum's number and not a database's key.
const OF_PAST_PERFECT: &str = "objname accessno homeloc homelocation descrip recfrom recas \
    receivedas lexicon nomenclature catby catdate catalogtype";

/// What Omeka and its kin put before an element of Dublin Core.
const DUBLIN_CORE_PREFIXES: [&str; 6] = [
    "dublin core:",
    "dublin core :",
    "dcterms:",
    "dcterms.",
    "dc:",
    "dc.",
];
/// Dublin Core's `source` is no acquisition, and its `format` no size.
const DUBLIN_CORE: [(&str, &str); 13] = [
    ("title", "title"),
    ("otherTitle", "alternative alternativetitle"),
    ("creator", "creator"),
    ("creationDate", "date created datecreated"),
    ("description", "description"),
    ("subject", "subject"),
    ("workType", "type"),
    ("materials", "medium"),
    ("measurements", "extent"),
    ("copyrightOrRestrictions", "rights"),
    ("provenance", "provenance"),
    ("publisher", "publisher"),
    ("identifier", "identifier"),
];
/// After these, a field's name is read as any header is.
const PLAIN_PREFIXES: [&str; 2] = ["ca_objects.", "item type metadata:"];

/// The headers of one table, as another system would have meant them.
pub(super) struct Elsewhere<'a> {
    profile: &'a Profile,
    is_past_perfect: bool,
}

impl<'a> Elsewhere<'a> {
    pub fn of(headers: &[String], profile: &'a Profile) -> Self {
        let keys: Vec<_> = headers.iter().map(|header| fold::key(header)).collect();
        let has = |words: &str| keys.iter().any(|key| is_among(words, key));
        Self {
            profile,
            is_past_perfect: has(OF_PAST_PERFECT) && !has("objectnumber"),
        }
    }

    /// The header's claim to be the registration number, if it has one here.
    pub fn claim(&self, header: &str) -> Option<NumberClaim> {
        let (name, _) = bare(header)?;
        if self.is_past_perfect && name == "objectid" {
            return Some(NumberClaim::Preferred);
        }
        looked_up(&NUMBERS, &name)
    }

    /// Whether the header is that system's "Object name".
    pub fn is_object_name(&self, header: &str) -> bool {
        self.is_past_perfect && fold::key(header) == "objname"
    }

    /// The header's term, if the profile has it.
    pub fn term(&self, header: &str) -> Option<&'a Term> {
        let (name, prefix) = bare(header)?;
        let spelling = match prefix {
            Prefix::DublinCore => looked_up(&DUBLIN_CORE, &name)?,
            Prefix::Plain => looked_up(&TERMS, &name).unwrap_or(&name),
            Prefix::None => looked_up(&TERMS, &name)
                .or_else(|| looked_up(&PAST_PERFECT, &name).filter(|_| self.is_past_perfect))?,
        };
        self.profile.resolve(spelling)
    }
}

/// Whether some system has this header.
pub(super) fn is_known_elsewhere(profile: &Profile, header: &str) -> bool {
    let anywhere = Elsewhere {
        profile,
        is_past_perfect: true,
    };
    anywhere.claim(header).is_some() || anywhere.term(header).is_some()
}

pub(super) fn has_dublin_core_prefix(header: &str) -> bool {
    matches!(bare(header), Some((_, Prefix::DublinCore)))
}

enum Prefix {
    None,
    Plain,
    DublinCore,
}

/// The key of a header without its system's prefix. `None` if its brackets say something.
fn bare(header: &str) -> Option<(String, Prefix)> {
    let parts = Parts::of(header);
    if !parts.notes.iter().all(|note| is_harmless(note)) {
        return None;
    }
    let name = fold::fold(&parts.name);
    let after = |prefixes: &[&str]| prefixes.iter().find_map(|prefix| name.strip_prefix(prefix));
    Some(
        match (after(&DUBLIN_CORE_PREFIXES), after(&PLAIN_PREFIXES)) {
            (Some(rest), _) => (fold::key(rest), Prefix::DublinCore),
            (_, Some(rest)) => (fold::key(rest), Prefix::Plain),
            _ => (fold::key(&name), Prefix::None),
        },
    )
}

fn looked_up<T: Copy>(table: &[(T, &str)], key: &str) -> Option<T> {
    let entry = table.iter().find(|(_, words)| is_among(words, key));
    entry.map(|(found, _)| *found)
}
