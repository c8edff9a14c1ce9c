//! Entries and events in words, and what an event changed.

use shiqu_domain::catalogue::{LOCATION, summary};
use shiqu_domain::condition::Priority;
use shiqu_domain::entry::Body;
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::time::{Period, day_text};
use shiqu_domain::vocabulary::label_of;
use shiqu_domain::{Change, Event, Field, Lang, Lookup, Result, field};

use crate::{State, exhibitions, loans, view};

view! {
    /// One term whose value changed.
    Difference {
        /// The object, in a comparison of two moments.
        number: String => "Number", "总登记号";
        term: String;
        label: String => "Field", "字段";
        before: String => "Before", "之前";
        after: String => "After", "之后";
    }
}

fn joined(parts: &[&str]) -> String {
    parts
        .iter()
        .copied()
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join(" · ")
}

fn period(period: &Period) -> String {
    match period.from.or(period.to) {
        Some(_) if period.text.is_empty() => {
            format!("{} – {}", day_text(period.from), day_text(period.to))
        }
        _ => period.text.clone(),
    }
}

pub fn entry(state: &State<'_>, body: &Body, lang: Lang) -> Result<String> {
    Ok(match body {
        Body::Assessment(found) => joined(&[
            found.priority.map_or("", |word| word.label().get(lang)),
            &found.completeness,
            &found.damage.join("、"),
            &found.note,
        ]),
        Body::Move { place, handler } => joined(&[place, handler]),
        Body::Provenance(ownership) => ownership.summary(),
        Body::Showing(showing) => {
            let details = state
                .find_exhibition(&showing.id)?
                .map(|exhibition| exhibition.details)
                .unwrap_or_default();
            joined(&[
                &details.title,
                &details.venue_text(),
                &period(&showing.period),
                &showing.text,
            ])
        }
        Body::Report { kind, text } => joined(&[kind.label().get(lang), text]),
        Body::Attachment(file) => joined(&[&file.name, &file.caption]),
        Body::Amendment { terms } => terms.join(", "),
        Body::Booking(booking) => joined(&[
            &booking.loan,
            &booking.party,
            &period(&booking.period),
            booking.status.label().get(lang),
        ]),
        Body::Treatment(treatment) => joined(&[
            treatment.stage.label().get(lang),
            &treatment.plan,
            &treatment.assignee,
            &treatment.report,
        ]),
    })
}

/// What the event is about, in one line.
pub fn event(state: &State<'_>, event: &Event, lang: Lang) -> Result<String> {
    use Change::*;
    Ok(match &event.change {
        CollectionOpened {
            name, time_zone, ..
        } => joined(&[name, time_zone]),
        KeyRotated { key, .. } => key.clone(),
        StreamRepaired { finding, .. } => finding.clone(),
        UserAdded { name, role } | RoleChanged { name, role } => {
            joined(&[name, role.label().get(lang)])
        }
        ProfileAdded { name, .. }
        | UserDisabled { name }
        | UserEnabled { name }
        | TokenIssued { name, .. }
        | TokensRevoked { name, .. }
        | PasswordChanged { name } => name.clone(),
        ImportStarted { files } => files
            .iter()
            .map(|file| file.name.as_str())
            .collect::<Vec<_>>()
            .join(", "),
        ObjectAccessioned {
            profile, fields, ..
        }
        | ObjectReinstated {
            profile, fields, ..
        } => summary::Summary::of(&*state.profile(profile)?, fields)
            .title
            .into(),
        ObjectBorrowed { title, owner, .. } => joined(&[title, owner]),
        EntryVoided { kind, entry, .. } => format!("{} #{entry}", kind.label().get(lang)),
        ConditionAssessed { assessment, .. } => {
            entry(state, &Body::Assessment(assessment.clone()), lang)?
        }
        ReportFiled { kind, text, .. } => joined(&[kind.label().get(lang), text]),
        TreatmentProposed { plan, assignee, .. } => joined(&[plan, assignee]),
        TreatmentApproved { approval, .. } => approval.document.clone(),
        TreatmentStarted { assignee: text, .. }
        | TreatmentCompleted { report: text, .. }
        | PlaceAdded { place: text }
        | DeaccessionApproved { document: text, .. }
        | ObjectRenumbered { number: text, .. } => text.clone(),
        ProvenanceAdded { ownership, .. } => ownership.summary(),
        ObjectMoved { place, handler, .. } => joined(&[place, handler]),
        StocktakeOpened { id, place } | ObjectsCounted { id, place, .. } => joined(&[id, place]),
        DeaccessionProposed {
            disposal, grounds, ..
        } => joined(&[disposal.label().get(lang), grounds]),
        ExhibitionCreated { id, details, .. } | ExhibitionAmended { id, details } => {
            joined(&[id, &details.title, &period(&details.period)])
        }
        ObjectExhibited { showing, .. } => entry(state, &Body::Showing(showing.clone()), lang)?,
        ObjectTakenOffShow { id, last_day, .. } => joined(&[id, &day_text(*last_day)]),
        LoanRequested { id, terms, .. }
        | LoanAmended { id, terms, .. }
        | PastLoanRecorded { id, terms, .. }
        | LoanReceived { id, terms, .. } => joined(&[id, &terms.party, &period(&terms.period)]),
        LoanApproved { id, approval, .. } => joined(&[id, &approval.agreement, &approval.document]),
        LoanDispatched { id, condition, .. } | LoanReturned { id, condition, .. } => {
            joined(&[id, condition])
        }
        LoanExtended { id, to, .. } => joined(&[id, &to.to_string()]),
        StocktakeClosed { id, .. }
        | StocktakeSigned { id }
        | ExhibitionCancelled { id }
        | LoanDeclined { id, .. }
        | ReturnVoided { id, .. }
        | LoanWrittenOff { id, .. }
        | LoanCancelled { id, .. } => id.clone(),
        FileAttached { attachment, .. } | FileAttachedToLoan { attachment, .. } => {
            attachment.name.clone()
        }
        PolicySet { .. }
        | ObjectAmended { .. }
        | ObjectWithdrawn { .. }
        | TreatmentCancelled { .. }
        | DeaccessionDeclined { .. } => String::new(),
    })
}

/// The terms whose values differ between two lists of fields.
pub fn differences(
    profile: &Profile,
    before: &[Field],
    after: &[Field],
    lang: Lang,
) -> Vec<Difference> {
    let mut terms: Vec<(String, [Vec<String>; 2])> = Vec::new();
    for (side, fields) in [before, after].into_iter().enumerate() {
        for value in summary::values(profile, fields) {
            let attributes = value.field.attributes.iter().map(|attribute| {
                (
                    format!("{}@{}", value.name, attribute.name),
                    attribute.value.clone(),
                )
            });
            let text = if value.name == shiqu_domain::catalogue::typed::EXHIBITION {
                value.field.deep_text()
            } else {
                value.field.text.trim().to_owned()
            };
            for (term, text) in [(value.name.to_string(), text)]
                .into_iter()
                .chain(attributes)
                .filter(|(_, text)| !text.is_empty())
            {
                let at = terms
                    .iter()
                    .position(|(known, _)| *known == term)
                    .unwrap_or_else(|| {
                        terms.push((term, Default::default()));
                        terms.len() - 1
                    });
                terms[at].1[side].push(text);
            }
        }
    }
    let difference = |(term, texts): (String, [Vec<String>; 2])| {
        let choices = if term == "priority" {
            Priority::CHOICES
        } else {
            &[]
        };
        let [before, after] =
            texts.map(|texts| label_of(choices, &texts.join(field::SEPARATOR), lang).to_owned());
        Difference {
            number: String::new(),
            label: profile.label_of(&term, lang).into(),
            term,
            before,
            after,
        }
    };
    terms
        .into_iter()
        .filter(|(_, [before, after])| before != after)
        .map(difference)
        .collect()
}

/// What the event changed, field by field.
pub fn changes(state: &State<'_>, event: &Event, lang: Lang) -> Result<Vec<Difference>> {
    use Change::*;
    let before = || state.before(event.position).map(|before| before.fields);
    let (mut before, after, profile) = match &event.change {
        ObjectAccessioned {
            profile, fields, ..
        }
        | ObjectReinstated {
            profile, fields, ..
        } => (Vec::new(), fields.clone(), profile.clone()),
        ObjectAmended { object, fields, .. } => {
            (before()?, fields.clone(), state.object(*object)?.profile)
        }
        change => {
            let after = match change {
                ObjectRenumbered { number, .. } => vec![Field::new(NUMBER, number)],
                ObjectMoved { place, .. } => vec![Field::new(LOCATION, place)],
                ConditionAssessed { assessment, .. } => {
                    let stated = [
                        ("priority", assessment.priority.map_or("", Priority::code)),
                        ("levelOfCompleteness", &assessment.completeness),
                    ];
                    stated
                        .into_iter()
                        .filter(|(_, text)| !text.is_empty())
                        .map(|(term, text)| Field::new(term, text))
                        .collect()
                }
                RoleChanged { role, .. } => vec![Field::new("role", role.code())],
                PolicySet { settings } => settings
                    .iter()
                    .map(|(name, value)| Field::new(name, value.to_string()))
                    .collect(),
                ExhibitionAmended { details, .. } => exhibitions::details_as_fields(details),
                LoanAmended { terms, .. } => loans::terms_as_fields(terms),
                LoanExtended { to, .. } => vec![Field::new("to", to.to_string())],
                _ => return Ok(Vec::new()),
            };
            (before()?, after, String::new())
        }
    };
    if profile.is_empty() {
        before.retain(|old| after.iter().any(|new| new.term == old.term));
    }
    Ok(differences(
        &*state.profile(&profile)?,
        &before,
        &after,
        lang,
    ))
}
