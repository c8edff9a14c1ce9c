//! The two guards against a form that another site makes a browser send.

use axum::http::header;
use axum::http::request::Parts;
use sha2::{Digest, Sha256};
use shiqu_domain::{Error, Result, error};

use crate::headers::header_text;
use crate::values::Values;

/// The hidden input that carries the [`token`].
pub const TOKEN_INPUT: &str = "csrf";

/// What a form shows to prove that it was served to this session.
pub fn token(session: &str) -> String {
    hex::encode(Sha256::digest(format!("csrf {session}")))
}

/// Fails unless the form has the session's [`token`].
pub fn check_token(form: &Values, session: &str) -> Result<()> {
    if form.get(TOKEN_INPUT) != token(session) {
        return Err(forged());
    }
    Ok(())
}

/// Fails if the browser says that another site sent a request that writes.
///
/// Before there is a session there is no token to check, so the browser's own word must do.
pub fn check_origin(request: &Parts) -> Result<()> {
    if !request.method.is_safe() && is_from_another_site(request) {
        return Err(forged());
    }
    Ok(())
}

fn is_from_another_site(request: &Parts) -> bool {
    let site = header_text(&request.headers, "sec-fetch-site");
    if !site.is_empty() {
        // `none` is a request that the user made, from the address bar or a bookmark.
        return !matches!(site, "same-origin" | "none");
    }
    let origin = header_text(&request.headers, header::ORIGIN);
    if origin.is_empty() {
        return false;
    }
    // HTTP/2 has the host in the address, and HTTP/1 in a header.
    let our_host = match request.uri.authority() {
        Some(authority) => authority.as_str(),
        None => header_text(&request.headers, header::HOST),
    };
    origin
        .split_once("://")
        .is_none_or(|(_, their_host)| their_host != our_host)
}

fn forged() -> Error {
    error!(
        PermissionDenied,
        "the form did not come from this console, or is from before your last sign-in; nothing \
         was recorded. The browser's Back button may still have what you typed",
        "表单不是来自本控制台，或是在上次登录前打开的，未予登记；按浏览器的“后退”，或可找回已填写的内容"
    )
}

#[cfg(test)]
mod tests {
    use axum::http::{Method, Request};

    use super::*;

    fn is_let_in(method: Method, name: &str, value: &str) -> bool {
        let request = Request::builder()
            .method(method)
            .header(header::HOST, "museum.example")
            .header(name, value);
        check_origin(&request.body(()).unwrap().into_parts().0).is_ok()
    }

    #[test]
    fn a_post_is_let_in_only_from_the_consoles_own_pages() {
        assert!(is_let_in(Method::POST, "sec-fetch-site", "same-origin"));
        assert!(!is_let_in(Method::POST, "sec-fetch-site", "same-site"));
        assert!(!is_let_in(Method::POST, "sec-fetch-site", "cross-site"));
    }

    #[test]
    fn without_the_browsers_word_the_origin_must_be_the_host() {
        assert!(is_let_in(Method::POST, "origin", "https://museum.example"));
        assert!(!is_let_in(Method::POST, "origin", "https://other.example"));
        assert!(!is_let_in(Method::POST, "origin", "null"));
    }

    #[test]
    fn another_site_may_link_to_a_page() {
        assert!(is_let_in(Method::GET, "sec-fetch-site", "cross-site"));
    }

    #[test]
    fn a_token_fits_only_its_own_session() {
        let mut form = Values::default();
        assert!(check_token(&form, "mine").is_err());
        form.push(TOKEN_INPUT, token("mine"));
        assert!(check_token(&form, "mine").is_ok());
        assert!(check_token(&form, "yours").is_err());
    }
}
