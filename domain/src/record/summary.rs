//! What a record says in the core terms, whichever profile it follows.

use std::borrow::Cow;

use crate::dates::Span;
use crate::field::Field;
use crate::record::grade::Grade;
use crate::record::profile::{self, Profile, Term};
use crate::record::vra4;
use crate::{dates, field, fold};

/// The attribute that holds the day meant by a text such as 3/4/1998, where its column settled it.
pub const DAY_ATTRIBUTE: &str = "date";

/// A value of a record under the name of its term. The leaves of a VRA 4 tree have dotted names.
pub struct Value<'a> {
    pub name: Cow<'a, str>,
    pub term: Option<&'a Term>,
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
                restricted: is_restricted(term, field),
            });
        }
    }
    values
}

/// Nobody knows what a local column holds, so it is restricted too.
fn is_restricted(term: Option<&Term>, field: &Field) -> bool {
    term.map_or(field.term.starts_with(field::LOCAL), |term| term.restricted)
}

/// Removes what a viewer may not see: valuations, storage locations, donors and local fields.
pub fn redact(profile: &Profile, fields: &mut Vec<Field>) {
    fields.retain(|field| !is_restricted(profile.term(&field.term), field));
    fields
        .iter_mut()
        .filter(|field| vra4::is_root(field))
        .for_each(vra4::redact);
}

#[derive(Debug, Default)]
pub struct Summary<'a> {
    pub title: &'a str,
    pub creators: Vec<&'a str>,
    pub types: Vec<&'a str>,
    /// When it was made, as typed.
    pub date: String,
    pub grade: Option<Grade>,
    pub export_ban: bool,
    /// Every text that says when it was made.
    dates: Vec<String>,
}

impl<'a> Summary<'a> {
    pub fn of(profile: &'a Profile, fields: &'a [Field]) -> Self {
        let (mut summary, mut other_title, mut preferred) = (Self::default(), "", false);
        for Value {
            name, term, field, ..
        } in values(profile, fields)
        {
            let text = field.text.trim();
            let Some(term) = term.filter(|_| !text.is_empty()) else {
                continue;
            };
            match (term.means.as_str(), name.as_ref()) {
                ("title", _) => {
                    let is_preferred = field.attribute("pref") == Some("true");
                    if summary.title.is_empty() || (is_preferred && !preferred) {
                        (summary.title, preferred) = (text, is_preferred);
                    }
                }
                ("formerTitle" | "otherTitle", _) | (_, "title.display")
                    if other_title.is_empty() =>
                {
                    other_title = text
                }
                ("creator", _) => summary.creators.extend(field::values(text)),
                ("workType" | "SACHclassification" | "localClassification", _) => {
                    summary
                        .types
                        .extend(field::values(text).map(|value| term.without_scheme(value)));
                }
                ("creationDate", _) => {
                    if summary.date.is_empty() {
                        summary.date = text.to_owned();
                    }
                    summary
                        .dates
                        .push(field.attribute(DAY_ATTRIBUTE).unwrap_or(text).to_owned());
                }
                (_, "level") => summary.grade = summary.grade.or(Grade::read(text)),
                (_, "exportBan") => {
                    summary.export_ban |=
                        !["否", "无", "no", "false", "0", "n"].contains(&fold::key(text).as_str())
                }
                ("copyrightOrRestrictions", _) => summary.export_ban |= says_export_ban(text),
                _ => {}
            }
        }
        if summary.title.is_empty() {
            summary.title = other_title;
        }
        if let Some(made) = fields
            .iter()
            .find(|field| vra4::is_root(field))
            .and_then(vra4::made)
        {
            if summary.date.is_empty() {
                summary.date.clone_from(&made);
            }
            summary.dates = vec![made];
        }
        summary
    }

    /// The years in which it was made: the narrowest of the spans that its dates give, read by `read`.
    pub fn made_with(&self, mut read: impl FnMut(&str) -> Span) -> Span {
        let width = |span: &Span| {
            span.latest_year()
                .zip(span.earliest_year())
                .map_or(i64::MAX, |(last, first)| last - first)
        };
        let Some((first, others)) = self.dates.split_first() else {
            return Span::default();
        };
        let (period, name) = (
            read(first),
            first.split(['(', '（']).next().unwrap_or_default().trim(),
        );
        let is_named = period.is_known() && name.chars().all(fold::is_han);
        // A census sheet has 民国 under 年代, and 25年 under 具体年代.
        let within = |text: &String| match is_named
            .then(|| read(&format!("{name}{text}")))
            .filter(Span::is_known)
        {
            Some(together) => together,
            None => Some(read(text))
                .filter(|own| {
                    let is_reign_year = own
                        .latest_year()
                        .is_some_and(|year| (1..100).contains(&year));
                    !(is_named && is_reign_year && period.earliest > own.latest)
                })
                .unwrap_or_default(),
        };
        let narrowest = others
            .iter()
            .map(within)
            .filter(Span::is_known)
            .min_by_key(width);
        narrowest
            .filter(|other| !period.is_known() || width(other) < width(&period))
            .unwrap_or(period)
    }

    pub fn made(&self) -> Span {
        self.made_with(dates::read)
    }
}

fn says_export_ban(text: &str) -> bool {
    let text = fold::key(text);
    ["禁止出境", "禁止出国"].iter().any(|ban| {
        text.match_indices(ban)
            .any(|(at, _)| !text[..at].ends_with(['不', '非', '未']))
    })
}
