//! What the columns beside one say of its cells: whose they are.

use std::collections::HashSet;

use shiqu_domain::catalogue::attributes;
use shiqu_domain::catalogue::edit::can_be_unpaired;
use shiqu_domain::catalogue::typed::EXHIBITION_PARTS;
use shiqu_domain::profile::{Profile, VRA4};
use shiqu_domain::{Code, Problem, Text, t};

use super::target::{Target, TermColumn};

/// A blank matters in an element of which the table has a qualifier or an attribute.
pub(super) fn note_places(profile: &Profile, columns: &mut [&mut TermColumn]) {
    let element_of = |name: &str| {
        let term = attributes::split(name).map_or(name, |(term, _)| term);
        match profile.group_of(term) {
            Some(terms) => terms.name().to_owned(),
            None if profile.name == VRA4 => term.split('.').next().unwrap_or(term).to_owned(),
            None => term.to_owned(),
        }
    };
    let qualifies =
        |name: &str| attributes::split(name).is_some() || can_be_unpaired(profile, name);
    let names = columns.iter().map(|column| column.name.as_str());
    let qualified: HashSet<_> = names
        .filter(|name| qualifies(name))
        .map(element_of)
        .collect();
    for column in columns {
        column.keeps_place = qualified.contains(&element_of(&column.name));
    }
}

/// For a table that we exported. Each group has the same columns there, unless a release without
/// groups wrote it: that put a column wherever some record first needed it.
pub(super) fn note_packing(profile: &Profile, columns: &mut [&mut TermColumn]) {
    for terms in profile.groups() {
        let is_member = |column: &&mut &mut TermColumn| {
            profile.group_of(&column.name) == Some(terms) && !column.is_unpaired
        };
        let members: Vec<_> = columns.iter_mut().filter(is_member).collect();
        let names: Vec<_> = members.iter().map(|column| &column.name).collect();
        let Some(first) = names.first() else { continue };
        let width = names[1..]
            .iter()
            .position(|name| name == first)
            .map_or(names.len(), |index| index + 1);
        let is_packed = !names.chunks(width).all(|block| block == &names[..width]);
        for column in members {
            column.is_packed = is_packed;
        }
    }
}

/// The nth column of each part is of the nth exhibition. A part with fewer columns than the title
/// is of the title before it.
pub(super) fn number_exhibitions(columns: &mut [&mut TermColumn]) {
    const TITLE: &str = "exhibitionTitle";
    let names: Vec<_> = columns.iter().map(|column| column.name.clone()).collect();
    let count = |names: &[String], name: &str| names.iter().filter(|other| *other == name).count();
    for (index, column) in columns.iter_mut().enumerate() {
        if !EXHIBITION_PARTS.contains(&column.name.as_str()) {
            continue;
        }
        column.exhibition = count(&names[..index], &column.name);
        let own = count(&names, &column.name);
        if own < count(&names, TITLE) {
            let nearest = count(&names[..index], TITLE).saturating_sub(1);
            let follows_own = names[..index]
                .iter()
                .rev()
                .take_while(|name| *name != TITLE)
                .any(|name| *name == column.name);
            if !follows_own {
                column.exhibition = nearest;
            }
        }
    }
}

/// Says what became of each column whose header is doubtful, or was read by the column before it.
pub(in crate::table) fn header_warnings(
    headers: &[String],
    targets: &[Target],
    profile: &Profile,
) -> Vec<Problem> {
    let mut warnings = Vec::new();
    for (header, target) in headers.iter().zip(targets) {
        let Target::Term(column) = target else {
            continue;
        };
        warnings.extend(column.doubt.clone());
        if column.is_bare {
            let Text { en, zh } = profile.labels_of(&column.name);
            let message = t!(
                "the column “{header}” follows an inscription, and is read as {en}; \
                 if it means something else, say so with --map",
                "“{header}”列紧接在题识/标记之后，已按“{zh}”读取；如另有所指，请用 --map 指明"
            );
            warnings.push(Problem::new(Code::BareLabel, message));
        }
    }
    warnings.dedup();
    warnings
}
