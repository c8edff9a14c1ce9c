//! Entries and events in words, and what an event changed.

mod difference;
mod owners;

use shiqu_domain::catalogue::summary::Summary;
use shiqu_domain::condition::{Assessment, Occasion};
use shiqu_domain::entry::Body;
use shiqu_domain::exhibition::Showing;
use shiqu_domain::time::{Period, day_text};
use shiqu_domain::valuation::Valuation;
use shiqu_domain::{Change, Event, Lang, Lookup, Result, t};

pub use self::difference::{Difference, changes, differences};
use crate::State;

/// The parts that are not empty, in one line.
pub(crate) fn joined(parts: &[&str]) -> String {
    parts
        .iter()
        .copied()
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join(" · ")
}

/// The dates as they were typed or, if that was not kept, their first and last day.
fn period(period: &Period) -> String {
    let has_days = period.from.is_some() || period.to.is_some();
    if period.text.is_empty() && has_days {
        return format!("{} – {}", day_text(period.from), day_text(period.to));
    }
    period.text.clone()
}

fn assessment_line(assessment: &Assessment, lang: Lang) -> String {
    joined(&[
        assessment
            .priority
            .map_or("", |priority| priority.label().get(lang)),
        &assessment.completeness,
        &assessment.damage.join("、"),
        &assessment.note,
    ])
}

fn handover_line(id: &str, occasion: Occasion, text: &str, damaged: bool, lang: Lang) -> String {
    let damage = if damaged {
        lang.pick("damaged", "有损坏")
    } else {
        ""
    };
    joined(&[id, occasion.label().get(lang), damage, text])
}

fn valuation_line(valuation: &Valuation, lang: Lang) -> String {
    joined(&[
        &valuation.value.to_string(),
        valuation.purpose.label().get(lang),
        &valuation.valuer,
        &valuation.note,
    ])
}

fn showing_line(state: &State<'_>, showing: &Showing) -> Result<String> {
    let exhibition = state.find_exhibition(&showing.id)?;
    let details = exhibition
        .map(|exhibition| exhibition.details)
        .unwrap_or_default();
    Ok(joined(&[
        &details.title,
        &details.venue_text(),
        &period(&showing.period),
        &showing.text,
    ]))
}

/// What an entry says, in one line. A showing takes its exhibition's title from `state`.
pub fn entry(state: &State<'_>, body: &Body, lang: Lang) -> Result<String> {
    Ok(match body {
        Body::Assessment(assessment) => assessment_line(assessment, lang),
        Body::Move { place, handler } => joined(&[place, handler]),
        Body::Provenance(ownership) => ownership.summary(),
        Body::Showing(showing) => showing_line(state, showing)?,
        Body::Report { kind, text } => joined(&[kind.label().get(lang), text]),
        Body::Attachment(file) => joined(&[&file.name, &file.caption]),
        Body::Amendment { terms } => terms.join(", "),
        Body::Booking(booking) => joined(&[
            &booking.loan,
            &booking.party,
            &period(&booking.period),
            booking.status.label().get(lang),
        ]),
        Body::Counted { stocktake, place } => joined(&[stocktake, place]),
        Body::Missed { stocktake } => joined(&[stocktake, lang.pick("not found", "未见")]),
        Body::Handover(note) => {
            handover_line(&note.id, note.occasion, &note.text, note.damaged, lang)
        }
        Body::Hold(hold) => joined(&[
            &hold.slip,
            &hold.party,
            hold.purpose.label().get(lang),
            &format!("{} – {}", day_text(hold.opened), hold.due),
            hold.stage.label().get(lang),
        ]),
        Body::Valuation(valuation) => valuation_line(valuation, lang),
        Body::Relocation { place, how } => joined(&[place, how.label().get(lang)]),
        Body::Treatment(treatment) => joined(&[
            treatment.stage.label().get(lang),
            &treatment.plan,
            &treatment.assignee,
            &treatment.report,
        ]),
    })
}

/// What a stored event is about, in one line. It is empty if the kind of the event, or what
/// [`changes`] gives for it, says all.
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
        | UserInvited { name }
        | SecondFactorSet { name }
        | SecondFactorReset { name }
        | PasswordChanged { name } => name.clone(),
        ImportStarted { files } => {
            let names: Vec<_> = files.iter().map(|file| file.name.as_str()).collect();
            names.join(", ")
        }
        ObjectAccessioned {
            profile, fields, ..
        }
        | ObjectReinstated {
            profile, fields, ..
        } => {
            let profile = state.profile(profile)?;
            Summary::of(&profile, fields).title.into()
        }
        ObjectBorrowed { title, owner, .. } | ObjectDeposited { title, owner, .. } => {
            joined(&[title, owner])
        }
        EntryVoided { kind, entry, .. } | EntryRetracted { kind, entry, .. } => {
            format!("{} #{entry}", kind.label().get(lang))
        }
        ConditionAssessed { assessment, .. } => assessment_line(assessment, lang),
        ReportFiled { kind, text, .. } => joined(&[kind.label().get(lang), text]),
        TreatmentProposed { plan, assignee, .. } => joined(&[plan, assignee]),
        TreatmentApproved { approval, .. } => approval.document.clone(),
        TreatmentStarted { assignee: text, .. }
        | TreatmentCompleted { report: text, .. }
        | PlaceAdded { place: text }
        | DeaccessionApproved { document: text, .. }
        | ObjectRenumbered { number: text, .. } => text.clone(),
        MuseumNamed { name, .. } => name.clone(),
        InstitutionMarked {
            place,
            is_institution,
        } => {
            let what = match is_institution {
                true => lang.pick("a holding institution", "收藏单位"),
                false => lang.pick("no longer a holding institution", "不再作为收藏单位"),
            };
            joined(&[place, what])
        }
        ProvenanceAdded { ownership, .. } | ProvenanceReplaced { ownership, .. } => {
            ownership.summary()
        }
        ObjectMoved { place, handler, .. } => joined(&[place, handler]),
        StocktakeOpened { id, place } | ObjectsCounted { id, place, .. } => joined(&[id, place]),
        DeaccessionProposed {
            disposal, grounds, ..
        } => joined(&[disposal.label().get(lang), grounds]),
        ExhibitionCreated { id, details, .. } | ExhibitionAmended { id, details } => {
            joined(&[id, &details.title, &period(&details.period)])
        }
        ObjectExhibited { showing, .. } | ShowingReplaced { showing, .. } => {
            showing_line(state, showing)?
        }
        ObjectTakenOffShow { id, last_day, .. } => joined(&[id, &day_text(*last_day)]),
        LoanRequested { id, terms, .. }
        | LoanAmended { id, terms, .. }
        | PastLoanRecorded { id, terms, .. }
        | LoanReceived { id, terms, .. } => joined(&[id, &terms.party, &period(&terms.period)]),
        LoanApproved { id, approval, .. } => joined(&[id, &approval.agreement, &approval.document]),
        LoanDispatched { id, condition, .. } | LoanReturned { id, condition, .. } => {
            joined(&[id, condition])
        }
        LoanExtended { id, to, .. } | ExtensionRequested { id, to, .. } => {
            joined(&[id, &to.to_string()])
        }
        StocktakeClosed { id, .. }
        | StocktakeSigned { id }
        | ExhibitionCancelled { id }
        | LoanDeclined { id, .. }
        | ReturnVoided { id, .. }
        | LoanWrittenOff { id, .. }
        | StocktakeCancelled { id, .. }
        | UseApproved { id, .. }
        | UseReturned { id, .. }
        | UseCancelled { id, .. }
        | DepositReturned { id, .. }
        | DepositAccessioned { id, .. }
        | LoanAccessioned { id, .. }
        | LoanReinstated { id, .. }
        | ExhibitionReinstated { id, .. }
        | ExtensionApproved { id, .. }
        | ExtensionDeclined { id, .. }
        | LoanCancelled { id, .. } => id.clone(),
        FileAttached { attachment, .. } | FileAttachedToLoan { attachment, .. } => {
            attachment.name.clone()
        }
        StocktakeApplied {
            id, missing, moved, ..
        } => {
            let missing = missing.len();
            let moved: usize = moved.iter().map(|placement| placement.objects.len()).sum();
            let findings = t!(
                "{missing} missing, {moved} moved",
                "未见 {missing} 件，改记库位 {moved} 件"
            );
            joined(&[id, findings.get(lang)])
        }
        ConditionNoted {
            id,
            occasion,
            text,
            damaged,
            ..
        } => handover_line(id, *occasion, text, *damaged, lang),
        WorkAssigned { assignee, .. } => assignee.clone(),
        UseRequested { id, terms, .. } | UseOpened { id, terms, .. } => joined(&[
            id,
            &terms.party,
            terms.purpose.label().get(lang),
            &terms.due.to_string(),
        ]),
        DepositOpened { id, terms, .. } => joined(&[
            id,
            &terms.party,
            terms.purpose.label().get(lang),
            &terms.due.to_string(),
        ]),
        UseExtended { id, due, .. } | DepositExtended { id, due, .. } => {
            joined(&[id, &due.to_string()])
        }
        ObjectAcquired { number, .. } => number.clone(),
        ObjectValued { valuation, .. } => valuation_line(valuation, lang),
        LoanInsured { id, value, .. } => joined(&[id, &value.to_string()]),
        PlaceChanged { from, to, how, .. } => {
            joined(&[how.label().get(lang), &format!("{from} → {to}")])
        }
        PlaceRetired { place } => place.clone(),
        ReversalProposed { .. } | ReversalDeclined { .. } => String::new(),
        DeaccessionReversed { document, .. } => document.clone(),
        MergeProposed { object, into }
        | RecordsMerged { object, into }
        | MergeDeclined { object, into } => {
            format!(
                "{} → {}",
                state.object(*object)?.number,
                state.object(*into)?.number
            )
        }
        PolicySet { .. }
        | ObjectAmended { .. }
        | ObjectWithdrawn { .. }
        | TreatmentCancelled { .. }
        | DeaccessionDeclined { .. }
        | PastDeaccessionRecorded { .. } => String::new(),
    })
}
