//! A request from anyone, signed in or not.

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;
use axum::response::Response;
use axum_extra::extract::CookieJar;
use shiqu_domain::{Error, Lang};
use shiqu_registrar::Registrar;

use crate::address::Address;
use crate::frame::Frame;
use crate::headers::header_text;
use crate::state::Console;
use crate::{cookies, failure, forgery};

/// What is known of a request before its session is looked up.
///
/// As an extractor, it answers a post from another site with an error page.
#[derive(Clone)]
pub struct Guest {
    /// What all requests share.
    pub console: Console,
    /// The language that the user chose, or else the browser's.
    pub lang: Lang,
    /// Where the request was sent.
    pub address: Address,
    /// The secret in the session cookie, or empty. It may be out of date.
    pub session: String,
}

impl Guest {
    /// The node's registrar.
    pub fn registrar(&self) -> &Registrar {
        &self.console.registrar
    }

    /// The frame of a page that needs no account.
    pub fn frame(&self) -> Frame {
        Frame::new(self.lang, &self.address, &self.session)
    }

    /// The page that tells a guest of an error.
    pub fn failure(&self, error: &Error) -> Response {
        failure::page(self.frame(), error)
    }
}

impl FromRequestParts<Console> for Guest {
    type Rejection = Response;

    async fn from_request_parts(request: &mut Parts, console: &Console) -> Result<Self, Response> {
        let sent = CookieJar::from_headers(&request.headers);
        let language_tag = match cookies::LANGUAGE.value(&sent) {
            "" => header_text(&request.headers, header::ACCEPT_LANGUAGE),
            chosen => chosen,
        };
        let guest = Self {
            console: console.clone(),
            lang: Lang::from_tag(language_tag),
            address: Address::of(&request.uri),
            session: cookies::SESSION.value(&sent).to_owned(),
        };
        match forgery::check_origin(request) {
            Ok(()) => Ok(guest),
            Err(error) => Err(guest.failure(&error)),
        }
    }
}
