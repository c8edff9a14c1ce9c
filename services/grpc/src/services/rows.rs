//! The rows that more than one service answers with.

use shiqu_projections::queries::conservation::{AssessmentRow, TreatmentRow};
use shiqu_projections::queries::custody::PresenceRow;
use shiqu_projections::queries::objects::ObjectRow;
use shiqu_projections::queries::record::AttachmentRow;

use crate::wire::{pages, rows};

rows! {
    AssessmentRow {
        position, on, priority, wording, completeness, damage, damage_level, note, next_check,
        assignee, actor, occasion, reference, damaged,
    }
    TreatmentRow {
        position, number, title, stage, plan, assignee, authority, document, started, ended, report,
    }
    AttachmentRow { position, name, kind, caption, media_type, size, sha256 }
    ObjectRow {
        number, title, creator, date, grade, priority, location, profile, standing, deaccessioned,
        incomplete, whereabouts,
    }
    PresenceRow { kind, reference, since, until, with_set, parts_elsewhere }
}

pages! {
    ObjectPage of ObjectRow
}
