//! The policy, the museum, and the profiles.

use askama::Template;
use axum::extract::Request;
use axum::response::Response;
use shiqu_domain::access::Operation;
use shiqu_domain::museum::SetMuseum;
use shiqu_domain::policy::{SETTINGS, SetPolicy, Setting};
use shiqu_domain::profile::AddProfile;
use shiqu_domain::{Error, Field, Lang, Result};
use shiqu_projections::queries::settings::{
    GetMuseum, ListPolicy, ListProfiles, MuseumRow, SettingRow,
};

use super::recorded;
use crate::components::{Facts, Input, Notice, SelectOption, Steps, Table};
use crate::frame::Frame;
use crate::posted::Posted;
use crate::reader::Step;
use crate::render::render_with_status;
use crate::values::Values;
use crate::visit::Visit;
use crate::{address, meta};

const LISTED_ROWS: u64 = 5_000;

#[derive(Template)]
#[template(path = "pages/policy.html", blocks = ["title"])]
struct PolicyPage<'a> {
    frame: Frame,
    refusal: Notice,
    /// The settings as an administrator sees them.
    inputs: Vec<Input>,
    values: &'a Values,
    /// The settings as anyone else sees them.
    settings: Table,
    /// `None` until it has a name.
    museum: Option<Facts>,
    museum_steps: Steps,
    profiles: Table,
    steps: Steps,
}

/// Shows the policy: as a form to an administrator, and as a table to other staff.
pub fn policy(visit: &Visit, _: address::Policy) -> Result<Response> {
    let settings = visit.first_rows(&ListPolicy {}, LISTED_ROWS)?;
    let mut values = Values::default();
    for setting in &settings {
        values.push(setting.name.as_str(), setting.value.to_string());
    }
    policy_page(visit, &settings, &values, None)
}

/// Sends every setting of the form. After a refusal, shows it again as it was typed.
pub async fn set_policy(visit: Visit, _: address::Policy, request: Request) -> Result<Response> {
    let posted = Posted::read(&visit, Operation::Administer, request).await?;
    let values = posted.values;
    let typed = |setting: &Setting| Field::new(setting.name, values.get(setting.name));
    let command = SetPolicy {
        settings: SETTINGS.iter().map(typed).collect(),
    };
    match visit.execute(command, meta::read(&values)?).await {
        Ok(receipt) => recorded::go_on(&visit, receipt, address::Policy::link()),
        Err(error) => {
            let show_again = move |visit: &Visit| {
                let settings = visit.first_rows(&ListPolicy {}, LISTED_ROWS)?;
                policy_page(visit, &settings, &values, Some(&error))
            };
            visit.blocking(show_again).await
        }
    }
}

fn policy_page(
    visit: &Visit,
    settings: &[SettingRow],
    values: &Values,
    refusal: Option<&Error>,
) -> Result<Response> {
    let profiles = visit.first_rows(&ListProfiles {}, LISTED_ROWS)?;
    let museum = visit.ask(&GetMuseum {})?;
    let input = |setting| setting_input(setting, values, visit.lang());
    let page = PolicyPage {
        frame: visit.frame(),
        refusal: Notice::refusal_if_any(refusal, visit.lang()),
        inputs: SETTINGS.iter().map(input).collect(),
        values,
        settings: visit.reader.table(settings),
        museum: (!museum.name.is_empty()).then(|| {
            visit
                .reader
                .facts(&[MuseumRow::name, MuseumRow::email], &museum)
        }),
        museum_steps: visit
            .reader
            .offer([Step::of::<SetMuseum>(SetMuseum::name, &museum.name)]),
        profiles: visit.reader.table(&profiles),
        steps: visit.reader.offer([Step::blank::<AddProfile>()]),
    };
    render_with_status(&page, refusal)
}

fn setting_input(setting: &Setting, values: &Values, lang: Lang) -> Input {
    let input = if setting.is_switch() {
        let on = SelectOption::new("1", lang.pick("On", "启用"));
        let off = SelectOption::new("0", lang.pick("Off", "关闭"));
        Input::select(setting.name, values, &[on, off])
    } else {
        Input::text(setting.name, values)
    };
    input.label(setting.label.get(lang))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_switch_that_is_off_is_shown_as_off() {
        let switch = SETTINGS.iter().find(|setting| setting.is_switch()).unwrap();
        let mut values = Values::default();
        values.push(switch.name, "0");
        let html = setting_input(switch, &values, Lang::En).to_string();
        assert!(html.contains(r#"<option value="0" selected>Off</option>"#));
    }
}
