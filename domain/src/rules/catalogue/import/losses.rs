//! Warnings of what an update takes from a record, or leaves in it, against its author's likely
//! wish.

use crate::error::Problem;
use crate::field::Field;
use crate::language::{Text, excerpt};
use crate::record::edit::Edit;
use crate::record::measurements::{is_measured, of_field};
use crate::record::profile::Profile;
use crate::rules::catalogue::typed::terms::EXHIBITION;
use crate::state::object::Object;
use crate::{field, problem};

/// A warning for each term that would keep fewer values than it has.
pub(super) fn dropped_values(
    profile: &Profile,
    object: &Object,
    record: &[Field],
    edit: &Edit,
) -> Vec<Problem> {
    let mut warnings = Vec::new();
    for term in &edit.terms {
        let values = |fields: &[Field]| {
            let own = fields.iter().filter(|field| field.term == *term);
            Vec::from_iter(
                own.flat_map(|field| field::values(&field.text))
                    .map(excerpt),
            )
        };
        let old = values(record);
        let new = values(&edit.fields);
        if new.is_empty() || old.len() <= new.len() {
            continue;
        }
        let Text { en, zh } = profile.labels_of(term);
        let old = old.join(field::SEPARATOR);
        let new = new.join(field::SEPARATOR);
        warnings.push(problem!(
            object.number,
            ValuesDropped,
            "{en}: the row has fewer values than the record, and “{new}” replaces all of “{old}”",
            "{zh}：此行的值少于原记录，以“{new}”整体替换“{old}”"
        ));
    }
    warnings
}

/// The warning that an edited line of provenance or of exhibitions joins the old one.
pub(super) fn line_appended(profile: &Profile, number: &str, term: &str) -> Problem {
    let Text { en, zh } = profile.labels_of(term);
    if term == EXHIBITION {
        return problem!(
            number,
            LineAppended,
            "{en}: an import changes no exhibition, and adds the edited one only if its title or \
             dates are new; use `shiqu exhibition amend` or `shiqu object amend`",
            "{zh}：导入不会修改已有的展览，只有名称或日期不同时才会另行追加；请使用 `shiqu exhibition amend` 或 `shiqu object amend`"
        );
    }
    problem!(
        number,
        LineAppended,
        "{en}: an import only adds lines, so the earlier wording stays; \
         `shiqu object amend` with {term}[N]= removes line N",
        "{zh}：导入只会追加，原来的那一条仍然保留；用 `shiqu object amend` 加 {zh}[N]= 可删除第 N 条"
    )
}

/// A warning for each bare number that takes the place of a size or a mass with its unit.
pub(super) fn dropped_units(
    profile: &Profile,
    object: &Object,
    record: &[Field],
    edit: &Edit,
) -> Vec<Problem> {
    let had_unit = |term: &str| {
        record
            .iter()
            .any(|old| old.term == term && !of_field(old).measurements.is_empty())
    };
    let is_bare = |new: &&Field| {
        profile.term(&new.term).is_some_and(is_measured)
            && !record.contains(new)
            && of_field(new).lacks_unit
            && had_unit(&new.term)
    };
    let warning = |new: &Field| {
        let text = excerpt(&new.text);
        problem!(
            object.number,
            UnitMissing,
            "“{text}” has no unit, though the stored value had, so no search by size finds it",
            "“{text}”没有单位（原值带有单位），按尺寸或质量检索时将找不到它"
        )
    };
    edit.fields.iter().filter(is_bare).map(warning).collect()
}
