//! The form with which an upload is run again: where each column goes, and the options.

use std::sync::Arc;

use askama::Template;
use askama::filters::HtmlSafe;
use shiqu_domain::catalogue::attributes;
use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Field, Lang, Result, field};
use shiqu_exchange::table::header::IGNORED;
use shiqu_registrar::import::{ColumnRow, Import};

use crate::components::{Input, SelectOption};
use crate::frame::Frame;
use crate::jobs::Run;
use crate::meta;
use crate::posted::BUTTON;
use crate::values::Values;
use crate::visit::Visit;

// The values of the two buttons.
const TRY_AGAIN: &str = "try";
const IMPORT_NOW: &str = "import";

/// What the columns that the register's own exports add start with.
const OWN_COLUMN_PREFIX: &str = "shiqu:";

/// The form, filled in as it was for the latest run.
#[derive(Template)]
#[template(path = "pages/import/settings.html")]
pub struct SettingsForm<'a> {
    frame: Frame,
    columns: Vec<Input>,
    profile_options: Vec<SelectOption>,
    values: &'a Values,
}

impl HtmlSafe for SettingsForm<'_> {}

impl<'a> SettingsForm<'a> {
    /// It blocks, and fails if the run named a profile that does not exist.
    pub fn new(visit: &Visit, run: &'a Run) -> Result<Self> {
        let lang = visit.lang();
        let profile = visit.registrar().profile(&run.request.profile)?;
        let columns = mapping(run)
            .iter()
            .enumerate()
            .filter(|(_, column)| !column.header.is_empty())
            .map(|(index, column)| column_input(index, column, &profile, lang));
        Ok(Self {
            frame: visit.frame(),
            columns: columns.collect(),
            profile_options: profile_options(&visit.registrar().profiles()?, lang),
            values: &run.values,
        })
    }
}

/// The default profile comes first, so that it is chosen unless the user chooses.
pub fn profile_options(profiles: &[Arc<Profile>], lang: Lang) -> Vec<SelectOption> {
    let mut profiles = profiles.to_vec();
    profiles.sort_by_key(|profile| profile.name != profile::DEFAULT);
    profiles
        .iter()
        .map(|profile| SelectOption::new(&profile.name, profile.label(lang)))
        .collect()
}

/// Where the run sent each column. One that failed or has not ended knows of none.
fn mapping(run: &Run) -> &[ColumnRow] {
    match &run.outcome {
        Some(Ok(report)) => &report.mapping,
        Some(Err(_)) | None => &[],
    }
}

/// The input for the `index`th column of the [`mapping`].
fn column_input_name(index: usize) -> String {
    format!("column:{index}")
}

fn column_input(index: usize, column: &ColumnRow, profile: &Profile, lang: Lang) -> Input {
    let keep = lang.pick("Keep as a local field", "保留为本地字段");
    let mut options = vec![
        SelectOption::new(&local_term(column), keep),
        SelectOption::new(IGNORED, lang.pick("Leave out", "不导入")),
    ];
    for term in profile.terms.iter().filter(|term| !term.is_attribute()) {
        options.push(SelectOption::new(&term.name, term.label(lang)));
    }
    // Without an option of its own, an attribute's column would seem to have been given another.
    if attributes::split(&column.term).is_some() {
        options.push(SelectOption::new(&column.term, &column.term));
    }
    Input::select(column_input_name(index), &Values::default(), &options)
        .label(&column.header)
        .value(&column.term)
}

/// The term under which the column is kept if it goes to none of the profile's.
fn local_term(column: &ColumnRow) -> String {
    if column.term.starts_with(field::LOCAL) || column.term.starts_with(OWN_COLUMN_PREFIX) {
        return column.term.clone();
    }
    [field::LOCAL, column.header.trim_start_matches(field::LOCAL)].concat()
}

/// The import that the form asks for, as it was `sent` after the `last` run.
///
/// The terms that were chosen belong to the profile that they were chosen under. So a change of
/// profile forgets them, and is only ever tried: the user must see the new mapping first.
pub fn request(sent: &Values, last: &Run) -> Result<Import> {
    let mut request: Import = sent.fill()?;
    let is_same_profile = request.profile == last.request.profile;
    request.map = if is_same_profile {
        chosen_terms(sent, last)
    } else {
        Vec::new()
    };
    request.dry_run = !is_same_profile || sent.get(BUTTON) != IMPORT_NOW;
    Ok(request)
}

/// The choices of earlier runs, followed by those in which the form differs from the last.
fn chosen_terms(sent: &Values, last: &Run) -> Vec<Field> {
    let mut chosen = last.request.map.clone();
    for (index, column) in mapping(last).iter().enumerate() {
        let term = sent.get(column_input_name(index));
        if !term.is_empty() && term != column.term {
            chosen.push(Field::new(&column.header, term));
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use shiqu_registrar::import::ImportReport;

    use super::*;

    /// A dry run under `relic`, in which the user had already left out 备注.
    fn last_run() -> Run {
        let column = |header: &str, term: &str| ColumnRow {
            header: header.into(),
            term: term.into(),
            ..ColumnRow::default()
        };
        let mut run = Run::default();
        run.request.profile = "relic".into();
        run.request.map = vec![Field::new("备注", IGNORED)];
        run.outcome = Some(Ok(ImportReport {
            mapping: vec![column("备注", IGNORED), column("品名", "local:品名")],
            ..ImportReport::default()
        }));
        run
    }

    fn asked(sent: &str) -> Import {
        request(&Values::parse(sent.as_bytes()), &last_run()).unwrap()
    }

    #[test]
    fn a_changed_column_joins_the_choices_of_earlier_runs() {
        let request = asked("profile=relic&column:0=-&column:1=title");
        let expected = [Field::new("备注", IGNORED), Field::new("品名", "title")];
        assert_eq!(request.map, expected);
    }

    #[test]
    fn only_the_button_to_import_writes() {
        assert!(!asked("profile=relic&button=import").dry_run);
        assert!(asked("profile=relic&button=try").dry_run);
        assert!(asked("profile=relic").dry_run);
    }

    #[test]
    fn a_change_of_profile_forgets_the_mapping_and_is_only_tried() {
        let request = asked("profile=painting&column:1=title&button=import");
        assert!(request.map.is_empty());
        assert!(request.dry_run);
    }

    #[test]
    fn a_default_may_have_a_full_width_equals_sign() {
        let request = asked("profile=relic&default=所在位置+＝一号库");
        assert_eq!(request.default, [Field::new("所在位置", "一号库")]);
    }
}
