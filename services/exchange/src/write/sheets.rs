//! Records as a table that imports back unchanged, the blank template, and the 总登记账.

use std::collections::HashMap;
use std::sync::Arc;

use shiqu_domain::catalogue::typed::{EXHIBITION, EXHIBITION_PARTS};
use shiqu_domain::catalogue::{Standing, summary, vra4};
use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Error, Field, Label, Lang, Result, field};

use super::grid::{Book, Grid};
use super::{Item, Source};
use crate::table::{cell, header};

/// The values of a VRA Core 4 tree that also get columns, where they can be read and edited.
const SHOWN_OF_TREE: [&str; 6] = [
    "title",
    "agent.name",
    "date.display",
    "worktype",
    "material",
    "description",
];

/// A term, and which of its occurrences in a record.
type Slot = (String, usize);

/// The record's cells, in the order in which it wants its columns.
fn cells(item: &Item) -> Result<Vec<(Slot, String)>> {
    let (mut cells, mut counts) = (Vec::new(), HashMap::<String, usize>::new());
    let mut next = |term: &str| {
        let count = counts.entry(term.to_owned()).or_default();
        *count += 1;
        (term.to_owned(), *count - 1)
    };
    let mut whole = Vec::new();
    for field in &item.fields {
        if item.profile.name == profile::VRA4 && vra4::is_root(field) {
            let shown = summary::values(&item.profile, std::slice::from_ref(field));
            let shown = shown.iter().filter(|value| {
                SHOWN_OF_TREE.contains(&value.name.as_ref()) && !value.field.text.trim().is_empty()
            });
            cells
                .extend(shown.map(|value| (next(&value.name), value.field.text.trim().to_owned())));
            whole.push(field);
        } else if field.term == EXHIBITION && !field.children.is_empty() {
            let nth = next(EXHIBITION_PARTS[0]).1;
            cells.extend(
                EXHIBITION_PARTS
                    .map(|part| ((part.to_owned(), nth), field.child_text(part).to_owned())),
            );
            cells.extend((!field.text.is_empty()).then(|| (next(EXHIBITION), field.text.clone())));
        } else if item.profile.term(&field.term).is_none() && !field.term.starts_with(field::LOCAL)
        {
            whole.push(field);
        } else {
            cells.push((next(&field.term), field.text.clone()));
        }
    }
    if !whole.is_empty() {
        cells.push((
            next(header::TREE),
            serde_json::to_string(&whole).map_err(Error::storage)?,
        ));
    }
    cells.push((next(header::PROFILE), item.profile.name.clone()));
    Ok(cells)
}

/// The label, if every profile that has the term reads it back as that term, or else the term itself.
fn heading(term: &str, profiles: &[Arc<Profile>], lang: Lang) -> String {
    let reads = |profile: &Arc<Profile>, label: &str| {
        header::recognise(profile, label).map(|found| found.name.clone())
    };
    if let Some(name) = term.strip_prefix(field::LOCAL) {
        let is_free = !name.starts_with("shiqu:")
            && !name.starts_with(field::LOCAL)
            && profiles
                .iter()
                .all(|profile| reads(profile, name).is_none());
        return if is_free { name } else { term }.to_owned();
    }
    let owners = || {
        profiles
            .iter()
            .filter(|profile| profile.term(term).is_some())
    };
    let label = owners()
        .next()
        .map_or(term, |profile| profile.label_of(term, lang));
    if owners().all(|profile| reads(profile, label).as_deref() == Some(term)) {
        label
    } else {
        term
    }
    .to_owned()
}

/// Writes the header and a row for each record. A repeated term gets repeated columns.
pub fn records(source: &dyn Source, lang: Lang, grid: &mut dyn Grid) -> Result<()> {
    // Each slot with the number of cells that its longest text needs.
    let (mut order, mut widths, mut profiles) = (
        Vec::<Slot>::new(),
        HashMap::<Slot, usize>::new(),
        Vec::<Arc<Profile>>::new(),
    );
    source.each(&mut |item| {
        let cells = cells(&item)?;
        for (index, (slot, text)) in cells.iter().enumerate() {
            if !widths.contains_key(slot) {
                // A new column goes after the one that it follows in this record.
                let after = index
                    .checked_sub(1)
                    .and_then(|before| order.iter().position(|known| *known == cells[before].0));
                order.insert(after.map_or(0, |after| after + 1), slot.clone());
            }
            let width = widths.entry(slot.clone()).or_default();
            *width = cell::pieces(text).len().max(*width);
        }
        profiles.extend(
            Some(item.profile)
                .filter(|profile| profiles.iter().all(|known| known.name != profile.name)),
        );
        Ok(())
    })?;
    if let [only] = &profiles[..]
        && !only.is_vra()
    {
        order.sort_by_key(|(term, _)| {
            if term == profile::NUMBER {
                0
            } else {
                only.rank(if EXHIBITION_PARTS.contains(&term.as_str()) {
                    EXHIBITION
                } else {
                    term
                })
                .saturating_add(1)
            }
        });
    }
    let (mut headers, mut starts) = (Vec::new(), HashMap::new());
    for slot in order {
        let (start, width) = (headers.len(), widths[&slot]);
        headers.push(heading(&slot.0, &profiles, lang));
        headers.resize(start + width, header::CONTINUED.to_owned());
        starts.insert(slot, start);
    }
    headers.resize(
        headers.len().max(1),
        lang.pick("Registration number", "总登记号").to_owned(),
    );
    grid.row(&headers.iter().map(String::as_str).collect::<Vec<_>>())?;
    source.each(&mut |item| {
        let mut row = vec![String::new(); headers.len()];
        for (slot, text) in cells(&item)? {
            row.iter_mut()
                .skip(starts.get(&slot).copied().unwrap_or(usize::MAX))
                .zip(cell::pieces(&text))
                .for_each(|(cell, piece)| *cell = piece);
        }
        grid.row(&row.iter().map(String::as_str).collect::<Vec<_>>())
    })
}

/// A blank sheet with a column for each term, and the standard's lists as drop-downs.
pub fn template(profile: &Arc<Profile>, lang: Lang, book: &mut Book) -> Result<()> {
    let is_column = |term: &&profile::Term| {
        term.name == profile::NUMBER
            || (term.standard && !term.is_attribute() && !term.name.ends_with(".notes"))
    };
    let mut terms: Vec<_> = profile.terms.iter().filter(is_column).collect();
    terms.sort_by_key(|term| term.name != profile::NUMBER);
    let headers: Vec<_> = terms
        .iter()
        .map(|term| heading(&term.name, std::slice::from_ref(profile), lang))
        .collect();
    book.sheet(profile.label(lang))?;
    book.row(&headers.iter().map(String::as_str).collect::<Vec<_>>())?;
    book.offer(
        &terms
            .iter()
            .enumerate()
            .map(|(column, term)| (column, &term.values[..]))
            .filter(|(_, values)| !values.is_empty())
            .collect::<Vec<_>>(),
    )
}

/// The columns of the 藏品总登记账, each with the core terms that fill it.
const LEDGER: [(Label, &[&str]); 14] = [
    (Label("Accession date", "登记日期"), &["accessionDate"]),
    (Label("Registration number", "总登记号"), &[profile::NUMBER]),
    (Label("Other numbers", "分类号"), &["otherLocalNumber"]),
    (Label("Title", "名称"), &["title"]),
    (Label("Creator", "作者"), &["creator"]),
    (Label("Date", "时代"), &["creationDate"]),
    (Label("Quantity", "数量"), &["quantity"]),
    (
        Label("Size and mass", "尺寸、重量"),
        &["dimensions", "mass", "measurements"],
    ),
    (Label("Materials", "质地"), &["materials"]),
    (
        Label("Completeness", "完残情况"),
        &["levelOfCompleteness", "currentCondition"],
    ),
    (Label("Grade", "级别"), &["level"]),
    (
        Label("Acquisition", "来源"),
        &["transferMode", "ownerOrAgent", "source"],
    ),
    (Label("Entry date", "入馆日期"), &["entryDate"]),
    (Label("Location", "存放位置"), &["currentLocation"]),
];

pub fn ledger(source: &dyn Source, lang: Lang, grid: &mut dyn Grid) -> Result<()> {
    grid.row(
        &LEDGER
            .iter()
            .map(|(label, _)| label.get(lang))
            .chain([lang.pick("Remarks", "备注")])
            .collect::<Vec<_>>(),
    )?;
    source.each(&mut |Item {
                          object,
                          profile,
                          fields,
                      }| {
        let values = summary::values(&profile, &fields);
        let says = |value: &&summary::Value<'_>, wanted: &[&str]| {
            value.term.is_some_and(|term| {
                wanted.contains(&term.means.as_str())
                    || (!term.standard && wanted.contains(&term.name.as_str()))
            })
        };
        let column = |wanted: &[&str]| {
            values
                .iter()
                .filter(|value| says(value, wanted))
                .map(|value| value.field)
                .map(Field::deep_text)
                .filter(|text| !text.is_empty())
                .collect::<Vec<_>>()
                .join(field::SEPARATOR)
        };
        let former = (!object.former_numbers.is_empty()).then(|| {
            format!(
                "{}{}",
                lang.pick("Formerly ", "原号 "),
                object.former_numbers.join(", ")
            )
        });
        let left = (object.standing != Standing::Held)
            .then(|| object.standing.label().get(lang).to_owned());
        let row: Vec<_> = LEDGER
            .iter()
            .map(|(_, wanted)| column(wanted))
            .chain([former
                .into_iter()
                .chain(left)
                .collect::<Vec<_>>()
                .join("; ")])
            .collect();
        grid.row(&row.iter().map(String::as_str).collect::<Vec<_>>())
    })
}
