//! Where each column's cells go. A header's meaning can depend on the headers beside it.

use shiqu_domain::catalogue::attributes;
use shiqu_domain::catalogue::edit::BareLabels;
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Result, field, fold};

use super::mapping::{leaves_out, mapped};
use super::neighbours::{note_packing, note_places, number_exhibitions};
use super::own_columns::{CONTINUED, PROFILE, REFUSAL, TREE};
use super::recognition::{is_generic, recognise};
use super::spelled::Named;
use super::target::{Target, TermColumn};
use crate::input::Options;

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
    let mut bare_labels = BareLabels::new(profile);
    let mut targets = Vec::with_capacity(headers.len());
    for (column, header) in headers.iter().enumerate() {
        let mapped = mapped(options, header);
        if let Some(target) = target_without_term(header, mapped) {
            targets.push(target);
            continue;
        }
        let bare = bare_labels.term_for(header).filter(|_| mapped.is_none());
        let Named { name, is_unpaired } = match (mapped, bare) {
            (Some(term), _) => Named::by_mapping(profile, term)?,
            (None, Some(term)) => Named::term(term),
            (None, None) => Named::by_header(profile, header)
                .unwrap_or_else(|| Named::term(context.term_for(header, column))),
        };
        let term = attributes::split(&name).map_or(name.as_str(), |(term, _)| term);
        bare_labels.pass(term, mapped.unwrap_or(header));
        let usual = term_named(profile, header);
        targets.push(Target::Term(TermColumn {
            is_bare: bare.is_some() && bare != usual,
            name,
            is_unpaired,
            ..TermColumn::default()
        }));
    }
    let is_own_export = targets.contains(&Target::Profile);
    let columns = targets.iter_mut().filter_map(|target| match target {
        Target::Term(column) => Some(column),
        _ => None,
    });
    let mut columns: Vec<_> = columns.collect();
    note_places(profile, &mut columns);
    if is_own_export {
        note_packing(profile, &mut columns);
    }
    number_exhibitions(&mut columns);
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
    fn the_second_column_of_a_part_is_of_the_second_exhibition() {
        let headers = cells("展览地点|名称|Venue");

        let targets = targets(&headers, Role::Main, &Options::default(), &relic()).unwrap();

        assert!(matches!(&targets[2], Target::Term(column) if column.exhibition == 1));
    }
}
