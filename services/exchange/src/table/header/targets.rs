//! Where each column's cells go. A header's meaning can depend on the headers beside it.

use std::collections::HashMap;

use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Result, field, fold};

use super::mapping::{leaves_out, mapped};
use super::own_columns::{CONTINUED, IGNORED, PROFILE, REFUSAL, TREE};
use super::recognition::{is_generic, recognise};
use crate::input::Options;

/// What the cells of a column become.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::table) enum Target {
    Term {
        /// A stored term.
        name: String,
        /// How many columns before this one have it too.
        occurrence: usize,
    },
    /// The name of the row's profile.
    Profile,
    /// Fields as JSON, for what a flat row cannot hold.
    Tree,
    /// The rest of a text that was too long for one cell.
    Continuation,
    Ignored,
}

impl Target {
    /// What a report shows as the term of the column with this header.
    pub fn shown<'a>(&'a self, header: &'a str) -> &'a str {
        match self {
            Self::Term { name, .. } => name,
            Self::Ignored => IGNORED,
            Self::Profile | Self::Tree | Self::Continuation => header,
        }
    }
}

/// Whether a table's rows are the objects, or are joined to them.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::table) enum Role {
    Main,
    Side,
}

/// The local term for a column, counted from 0, that has no header.
pub(in crate::table) fn unnamed(column: usize) -> String {
    format!("{}column {}", field::LOCAL, column + 1)
}

/// A target for each header. One that is neither mapped nor known makes a local field. Fails if a
/// header is mapped to a term that `profile` lacks.
pub(in crate::table) fn targets(
    headers: &[String],
    role: Role,
    options: &Options,
    profile: &Profile,
) -> Result<Vec<Target>> {
    let context = Context::of(headers, role, options, profile);
    let mut occurrences = HashMap::<String, usize>::new();
    let mut targets = Vec::with_capacity(headers.len());
    for (column, header) in headers.iter().enumerate() {
        let mapped = mapped(options, header);
        if let Some(target) = target_without_term(header, mapped) {
            targets.push(target);
            continue;
        }
        let name = match mapped {
            Some(term) => profile.stored_name(term)?,
            None => context.term_for(header, column),
        };
        let count = occurrences.entry(name.clone()).or_default();
        let occurrence = *count;
        *count += 1;
        targets.push(Target::Term { name, occurrence });
    }
    Ok(targets)
}

fn target_without_term(header: &str, mapped: Option<&str>) -> Option<Target> {
    match mapped.unwrap_or(header) {
        PROFILE => Some(Target::Profile),
        TREE => Some(Target::Tree),
        CONTINUED => Some(Target::Continuation),
        REFUSAL => Some(Target::Ignored),
        _ if mapped.is_some_and(leaves_out) => Some(Target::Ignored),
        _ => None,
    }
}

/// How surely a column holds the registration number. A weaker claim gives way to a stronger one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum NumberClaim {
    /// A column called just "number" is often a count of rows.
    Vague,
    Named,
    Mapped,
}

impl NumberClaim {
    fn of(header: &str, options: &Options, profile: &Profile) -> Option<Self> {
        if let Some(term) = mapped(options, header) {
            return (profile.resolve(term)?.name == NUMBER).then_some(Self::Mapped);
        }
        if term_named(profile, header) != Some(NUMBER) {
            return None;
        }
        Some(match fold::key(header).as_str() {
            "编号" | "number" => Self::Vague,
            _ => Self::Named,
        })
    }
}

/// What a table's headers say about each other.
struct Context<'a> {
    role: Role,
    options: &'a Options,
    profile: &'a Profile,
    is_about_exhibitions: bool,
    /// Some header other than "Name" or "Object name" is the title.
    has_title: bool,
    strongest_claim: Option<NumberClaim>,
}

impl<'a> Context<'a> {
    fn of(headers: &[String], role: Role, options: &'a Options, profile: &'a Profile) -> Self {
        let names_an_exhibition = |header: &String| {
            let term = term_named(profile, header);
            matches!(term, Some("exhibitionId" | "exhibitionTitle"))
        };
        let is_title =
            |header: &String| term_named(profile, header) == Some("title") && !is_name(header);
        let claim = |header: &String| NumberClaim::of(header, options, profile);
        Self {
            role,
            options,
            profile,
            is_about_exhibitions: role == Role::Side && headers.iter().any(names_an_exhibition),
            has_title: headers.iter().any(is_title),
            strongest_claim: headers.iter().filter_map(claim).max(),
        }
    }

    /// The stored term for a header that is not mapped.
    fn term_for(&self, header: &str, column: usize) -> String {
        if header.is_empty() {
            return unnamed(column);
        }
        if header.starts_with(field::LOCAL) {
            return header.to_owned();
        }
        match self.known_term(header) {
            Some(term) => term.to_owned(),
            None => format!("{}{header}", field::LOCAL),
        }
    }

    fn known_term(&self, header: &str) -> Option<&'a str> {
        if self.is_about_exhibitions
            && let Some(part) = exhibition_part(header)
        {
            return Some(part);
        }
        // The "Date" of a side table is that of its own row, and not the object's.
        if self.role == Role::Side && is_generic(header) {
            return None;
        }
        if self.has_title && is_name(header) {
            return self.name_beside_title(header);
        }
        let term = term_named(self.profile, header)?;
        let gives_way = term == NUMBER
            && NumberClaim::of(header, self.options, self.profile) < self.strongest_claim;
        (!gives_way).then_some(term)
    }

    /// Beside a title, "Object name" says what kind of thing it is, and "Name" could be anyone's.
    fn name_beside_title(&self, header: &str) -> Option<&'a str> {
        if is_generic(header) {
            return None;
        }
        term_named(self.profile, "workType")
    }
}

fn term_named<'a>(profile: &'a Profile, header: &str) -> Option<&'a str> {
    recognise(profile, header).map(|term| term.name.as_str())
}

fn is_name(header: &str) -> bool {
    matches!(fold::key(header).as_str(), "name" | "objectname")
}

/// In a table of exhibitions, plain words mean the exhibition's.
fn exhibition_part(header: &str) -> Option<&'static str> {
    const START_WORDS: [&str; 5] = ["begin", "start", "opening", "datebegin", "开始"];
    const END_WORDS: [&str; 4] = ["end", "closing", "dateend", "结束"];
    let key = fold::key(header);
    let key = key
        .trim_start_matches("exhibition")
        .trim_start_matches("exh");
    let starts_with_any = |words: &[&str]| words.iter().any(|word| key.starts_with(word));
    match key {
        "title" | "name" | "名称" => Some("exhibitionTitle"),
        "location" | "place" | "地点" => Some("venue"),
        "date" | "dates" | "时间" | "日期" => Some("exhibitionDate"),
        "from" => Some("exhibitionStart"),
        "to" => Some("exhibitionEnd"),
        _ if starts_with_any(&START_WORDS) => Some("exhibitionStart"),
        _ if starts_with_any(&END_WORDS) => Some("exhibitionEnd"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{cells, fields, relic};

    fn terms(role: Role, headers: &str, map: &[&str]) -> String {
        let headers = cells(headers);
        let options = Options {
            map: fields(map),
            ..Options::default()
        };
        let targets = targets(&headers, role, &options, &relic()).unwrap();
        let columns = targets.iter().zip(&headers);
        let shown: Vec<_> = columns
            .map(|(target, header)| target.shown(header))
            .collect();
        shown.join("|").replace(NUMBER, "NUMBER")
    }

    #[test]
    fn no_column_is_dropped_but_by_a_mapping_or_as_our_own_refusal() {
        assert_eq!(
            terms(Role::Main, "柜||local:名称|作者|shiqu:refusal", &["作者=-"]),
            "local:柜|local:column 2|local:名称|-|-"
        );
    }

    #[test]
    fn the_number_goes_to_the_column_with_the_strongest_claim() {
        let numbered = |headers, map| terms(Role::Main, headers, map);

        assert_eq!(numbered("编号", &[]), "NUMBER");
        assert_eq!(numbered("编号|总登记号", &[]), "local:编号|NUMBER");
        assert_eq!(
            numbered("总登记号|柜", &["柜=总登记号"]),
            "local:总登记号|NUMBER"
        );
    }

    #[test]
    fn a_name_is_the_title_only_where_there_is_no_other() {
        assert_eq!(terms(Role::Main, "Object name", &[]), "title");
        assert_eq!(
            terms(Role::Main, "Title|Object name|Name", &[]),
            "title|workType|local:Name"
        );
    }

    #[test]
    fn a_generic_header_of_a_side_table_is_not_the_objects() {
        assert_eq!(terms(Role::Main, "Date", &[]), "creationDate");
        assert_eq!(terms(Role::Side, "Date", &[]), "local:Date");
    }

    #[test]
    fn in_a_side_table_of_exhibitions_plain_words_are_the_exhibitions() {
        assert_eq!(
            terms(Role::Side, "ExhTitle|Location|BeginISODate|To", &[]),
            "exhibitionTitle|venue|exhibitionStart|exhibitionEnd"
        );
    }

    #[test]
    fn columns_with_one_term_are_counted() {
        let headers = cells("作者|名称|Artist");

        let targets = targets(&headers, Role::Main, &Options::default(), &relic()).unwrap();

        assert!(matches!(targets[2], Target::Term { occurrence: 1, .. }));
    }
}
