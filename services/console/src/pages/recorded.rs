//! What follows a write.

use askama::Template;
use axum::response::Response;
use shiqu_domain::{Position, Result};
use shiqu_registrar::Receipt;

use crate::address::Address;
use crate::components::{Notice, Tone};
use crate::frame::Frame;
use crate::render::render;
use crate::visit::Visit;

#[derive(Template)]
#[template(path = "pages/recorded.html", blocks = ["title"])]
struct RecordedPage {
    frame: Frame,
    /// `None` if the register already said this.
    position: Option<Position>,
    warnings: Notice,
    token: Option<String>,
    onward: Address,
}

/// The receipt for a form that asked for no change.
pub fn nothing() -> Receipt {
    Receipt {
        unchanged: true,
        ..Receipt::default()
    }
}

/// Goes `onward`, by way of a page with the warnings or the new token if there are any.
pub fn go_on(visit: &Visit, receipt: Receipt, onward: Address) -> Result<Response> {
    let position = (!receipt.unchanged).then_some(receipt.position);
    if receipt.warnings.is_empty() && receipt.token.is_none() {
        let onward = match position {
            Some(position) => onward.after_recording(position),
            None => onward,
        };
        return Ok(onward.redirect());
    }
    let warnings = receipt.warnings.into_iter().map(|note| note.message);
    render(&RecordedPage {
        frame: visit.frame(),
        position,
        warnings: Notice::new(Tone::Warned, warnings),
        token: receipt.token,
        onward,
    })
}
