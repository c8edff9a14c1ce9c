//! What a record says in the core terms, whichever profile it follows.

use std::borrow::Cow;

use crate::dates::{self, Span};
use crate::field::{self, Field};
use crate::fold;
pub use crate::record::attributes::DAY_ATTRIBUTE;
use crate::record::grade::Grade;
use crate::record::groups::is_unpaired;
pub use crate::record::made::Made;
use crate::record::profile::{self, Profile, Term};
use crate::record::vra4;

/// One value of a record.
pub struct Value<'a> {
    /// The name of its term. The elements of a VRA 4 tree have dotted names.
    pub name: Cow<'a, str>,
    /// `None` for a local field, or an element that the standard lacks.
    pub term: Option<&'a Term>,
    /// The field that holds it.
    pub field: &'a Field,
    /// Hidden from viewers.
    pub restricted: bool,
}

/// Every value of a record, in order.
pub fn values<'a>(profile: &'a Profile, fields: &'a [Field]) -> Vec<Value<'a>> {
    let mut values = Vec::with_capacity(fields.len());
    for field in fields {
        if profile.name == profile::VRA4 && vra4::is_root(field) {
            vra4::visit(field, &mut |name, field, restricted| {
                values.push(Value {
                    name: name.to_owned().into(),
                    term: profile.term(name),
                    field,
                    restricted,
                });
            });
        } else {
            let term = profile.term(&field.term);
            values.push(Value {
                name: field.term.as_str().into(),
                term,
                field,
                restricted: is_restricted(profile, term, field),
            });
        }
    }
    values
}

fn is_restricted(profile: &Profile, term: Option<&Term>, field: &Field) -> bool {
    match term {
        // It may be a part of an element that is private.
        _ if profile.name == profile::VRA4 && is_unpaired(field) => true,
        Some(term) => term.restricted,
        // Nobody knows what a local column holds, or a qualifier that the standard lacks.
        None => !vra4::is_root(field),
    }
}

/// Removes what a viewer may not see: valuations, storage locations, donors and local fields.
pub fn redact(profile: &Profile, fields: &mut Vec<Field>) {
    fields.retain(|field| !is_restricted(profile, profile.term(&field.term), field));
    for field in fields {
        if vra4::is_root(field) {
            vra4::redact(field);
        }
    }
}

/// What lists, search and the rules read from a record. What it does not say is empty.
#[derive(Debug, Default)]
pub struct Summary<'a> {
    /// The preferred title, else the first, else a former or other one.
    pub title: &'a str,
    /// Each creator's name.
    pub creators: Vec<&'a str>,
    /// Its work types and classifications, without the vocabularies that they name.
    pub types: Vec<&'a str>,
    /// When it was made, as typed.
    pub date: String,
    /// The first grade that can be read.
    pub grade: Option<Grade>,
    /// The record says that it may not leave the country.
    pub export_ban: bool,
    /// Some of this comes from a value that is hidden from viewers.
    pub has_restricted: bool,
    /// Every text that says when it was made. Those of a book's edition come last.
    dates: Vec<String>,
    /// The indexed dates of a VRA 4 record, which come before any text.
    indexed: Vec<Span>,
}

impl<'a> Summary<'a> {
    /// Reads a record that follows `profile`.
    pub fn of(profile: &'a Profile, fields: &'a [Field]) -> Self {
        let mut summary = Self::default();
        let mut other_title = "";
        let mut has_preferred_title = false;
        let mut statements = Vec::new();
        for value in values(profile, fields) {
            let text = value.field.text.trim();
            let Some(term) = value.term else { continue };
            if text.is_empty() {
                continue;
            }
            match (term.means.as_str(), value.name.as_ref()) {
                ("title", _) => {
                    let is_preferred = value.field.attribute("pref") == Some("true");
                    if summary.title.is_empty() || (is_preferred && !has_preferred_title) {
                        summary.title = text;
                        has_preferred_title = is_preferred;
                    }
                }
                ("formerTitle" | "otherTitle", _) | (_, "title.display")
                    if other_title.is_empty() =>
                {
                    other_title = text;
                }
                ("creator", _) => summary.creators.extend(field::values(text)),
                ("workType" | "SACHclassification" | "localClassification", _) => {
                    let types = field::values(text).map(|value| term.without_scheme(value));
                    summary.types.extend(types);
                }
                ("creationDate", _) => {
                    if summary.date.is_empty() {
                        summary.date = text.to_owned();
                    }
                    let meant = value.field.attribute(DAY_ATTRIBUTE).unwrap_or(text);
                    summary.dates.push(meant.to_owned());
                }
                (_, "editionType" | "published") => statements.push(text.to_owned()),
                (_, "level") => summary.grade = summary.grade.or_else(|| Grade::read(text)),
                (_, "exportBan") => summary.export_ban |= !says_no(text),
                ("copyrightOrRestrictions", _) => summary.export_ban |= says_export_ban(text),
                (_, name) if name.starts_with("date.") => {}
                _ => continue,
            }
            summary.has_restricted |= value.restricted;
        }
        if summary.title.is_empty() {
            summary.title = other_title;
        }
        summary.dates.append(&mut statements);
        let root = fields.iter().find(|field| vra4::is_root(field));
        summary.indexed = root.map(vra4::made).unwrap_or_default();
        if summary.date.is_empty() && !summary.indexed.is_empty() {
            summary.date = vra4::in_words(&summary.made());
        }
        summary
    }

    /// The years in which it was made: the narrowest of its dates where they overlap, and
    /// otherwise the first.
    pub fn made(&self) -> Span {
        self.times_with(dates::read_each).span
    }

    /// As [`Summary::made`], with a reader of the caller's, which may remember what it has read.
    pub fn made_with(&self, mut read: impl FnMut(&str) -> Span) -> Span {
        let read_each =
            |text: &str| Vec::from_iter([read(text)].into_iter().filter(Span::is_known));
        self.times_with(read_each).span
    }

    /// Every time at which it was made. `read` is [`dates::read_each`], or remembers what that
    /// gave.
    pub fn times_with(&self, read: impl FnMut(&str) -> Vec<Span>) -> Made {
        if self.indexed.is_empty() {
            Made::of_texts(&self.dates, read)
        } else {
            Made::of_stages(self.indexed.clone())
        }
    }
}

fn says_no(text: &str) -> bool {
    ["否", "无", "no", "false", "0", "n"].contains(&fold::key(text).as_str())
}

/// Whether a statement of restrictions names the ban without denying it.
fn says_export_ban(text: &str) -> bool {
    let text = fold::key(text);
    ["禁止出境", "禁止出国"]
        .iter()
        .flat_map(|ban| text.match_indices(ban))
        .any(|(offset, _)| !text[..offset].ends_with(['不', '非', '未']))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn relic() -> &'static Profile {
        profile::built_in_named("relic").unwrap()
    }

    fn made(dates: &[&str]) -> Option<String> {
        let fields: Vec<_> = dates
            .iter()
            .map(|text| Field::new("creationDate", *text))
            .collect();
        Summary::of(relic(), &fields).made().edtf()
    }

    fn is_banned(term: &str, text: &str) -> bool {
        Summary::of(relic(), &[Field::new(term, text)]).export_ban
    }

    #[test]
    fn another_title_stands_in_only_for_a_missing_one() {
        let fields = [
            Field::new("otherTitle", "别名"),
            Field::new("title", "正名"),
        ];
        assert_eq!(Summary::of(relic(), &fields).title, "正名");
        assert_eq!(Summary::of(relic(), &fields[..1]).title, "别名");
    }

    #[test]
    fn a_year_is_read_within_the_period_before_it() {
        assert_eq!(made(&["民国", "25年"]).as_deref(), Some("1936"));
    }

    #[test]
    fn a_year_of_an_unnamed_reign_is_not_a_year_of_the_first_century() {
        assert_eq!(made(&["清", "25年"]), made(&["清"]));
    }

    #[test]
    fn a_ban_on_going_abroad_counts_unless_it_is_denied() {
        assert!(is_banned("exportBan", "是"));
        assert!(!is_banned("exportBan", "否"));
        assert!(is_banned("copyrightOrRestrictions", "首批禁止出境文物"));
        assert!(!is_banned("copyrightOrRestrictions", "非禁止出境文物"));
    }

    #[test]
    fn a_viewer_sees_no_local_field() {
        let title = Field::new("title", "山水");
        let mut fields = vec![title.clone(), Field::new("local:估价", "100")];
        redact(relic(), &mut fields);
        assert_eq!(fields, [title]);
    }
}
