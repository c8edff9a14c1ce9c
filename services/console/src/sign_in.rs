//! The form to sign in. It is also the answer to a post whose session has ended.

use askama::Template;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use shiqu_domain::{Error, Result};

use crate::address;
use crate::components::{Input, Notice};
use crate::frame::Frame;
use crate::guest::Guest;
use crate::held::HeldForm;
use crate::render::{render, render_with_status};
use crate::values::Values;

// The names of the inputs.
pub const USER_NAME: &str = "name";
pub const PASSWORD: &str = "password";
pub const CODE: &str = "code";

#[derive(Template)]
#[template(path = "pages/account/sign_in.html", blocks = ["title"])]
struct SignInPage<'a> {
    frame: Frame,
    refusal: Notice,
    values: &'a Values,
    held: Option<HeldForm>,
}

/// The form as it was `sent`, with any form that it held.
pub fn form(guest: &Guest, sent: &Values, refusal: Option<&Error>) -> Result<Response> {
    let page = SignInPage {
        frame: guest.frame(),
        refusal: Notice::refusal_if_any(refusal, guest.lang),
        values: sent,
        held: HeldForm::carried_by(sent),
    };
    render_with_status(&page, refusal)
}

/// An empty form that holds another.
pub fn holding(guest: &Guest, held: HeldForm) -> Result<Response> {
    let page = SignInPage {
        frame: Frame::new(guest.lang, &address::SignIn::link(""), &guest.session),
        refusal: Notice::refusal_if_any(None, guest.lang),
        values: &Values::default(),
        held: Some(held),
    };
    Ok((StatusCode::UNAUTHORIZED, render(&page)?).into_response())
}
