//! The console's two cookies. No script can read them, and no post from another site has them.

use std::time::Duration;

use axum_extra::extract::cookie::{Cookie, CookieJar, SameSite};

/// One of the console's cookies.
#[derive(Clone, Copy)]
pub struct CookieKind {
    name: &'static str,
    lifetime: Duration,
}

/// The secret of a signed-in user's session.
pub const SESSION: CookieKind = CookieKind {
    name: "shiqu_session",
    lifetime: Duration::from_hours(12),
};

/// The tag of the language that the user chose over the browser's.
pub const LANGUAGE: CookieKind = CookieKind {
    name: "shiqu_language",
    lifetime: Duration::from_hours(365 * 24),
};

impl CookieKind {
    /// Its value among a request's cookies, or empty text.
    pub fn value(self, sent: &CookieJar) -> &str {
        sent.get(self.name).map_or("", Cookie::value)
    }

    /// The part of a response that sets it. With `is_secure`, it comes back only over TLS.
    pub fn set(self, value: &str, is_secure: bool) -> CookieJar {
        let cookie = Cookie::build((self.name, value.to_owned()))
            .path("/")
            .max_age(self.lifetime.try_into().unwrap_or_default())
            .http_only(true)
            .same_site(SameSite::Lax)
            .secure(is_secure);
        CookieJar::new().add(cookie)
    }

    /// The part of a response that makes the browser forget it.
    pub fn clear(self, is_secure: bool) -> CookieJar {
        let expired = Self {
            lifetime: Duration::ZERO,
            ..self
        };
        expired.set("", is_secure)
    }
}

#[cfg(test)]
mod tests {
    use axum::http::{HeaderMap, HeaderValue, header};
    use axum::response::IntoResponse;

    use super::*;

    fn header_of(cookies: CookieJar) -> HeaderValue {
        cookies.into_response().headers()[header::SET_COOKIE].clone()
    }

    #[test]
    fn a_session_lasts_twelve_hours_and_insists_on_tls_where_there_is_tls() {
        assert_eq!(
            header_of(SESSION.set("a-_1", true)),
            "shiqu_session=a-_1; HttpOnly; SameSite=Lax; Secure; Path=/; Max-Age=43200"
        );
    }

    #[test]
    fn a_cleared_cookie_is_empty_and_expires_at_once() {
        assert_eq!(
            header_of(SESSION.clear(false)),
            "shiqu_session=; HttpOnly; SameSite=Lax; Path=/; Max-Age=0"
        );
    }

    #[test]
    fn a_cookie_is_found_among_others_that_are_malformed() {
        let sent = HeaderValue::from_static("stray; other=%FF; shiqu_language=zh-CN");
        let sent = CookieJar::from_headers(&HeaderMap::from_iter([(header::COOKIE, sent)]));
        assert_eq!(LANGUAGE.value(&sent), "zh-CN");
        assert_eq!(SESSION.value(&sent), "");
    }
}
