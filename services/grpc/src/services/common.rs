//! The messages that every service shares.

use shiqu_domain::command::Meta;
use shiqu_domain::field::{Attribute, Field};
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::loans::Note;
use shiqu_registrar::Receipt;
use shiqu_registrar::export::FileInfo;

use crate::wire::rows;

rows! {
    Meta { command_id, reason, on, corrects }
    Scope { as_of, page_size, page_token }
    Field { term, text, attributes, children }
    Attribute { name, value }
    Receipt { position, unchanged, warnings, token }
    Note { code, number, message }
    FileInfo { name, size, lost, warnings }
}
