//! The page that stands in for one that cannot be shown.

use askama::Template;
use axum::response::{IntoResponse, Response};
use shiqu_domain::Error;
use shiqu_domain::error::Class;

use crate::address;
use crate::components::Notice;
use crate::frame::Frame;
use crate::render::{render_with_status, status_of};

#[derive(Template)]
#[template(path = "pages/failure.html", blocks = ["title"])]
struct FailurePage {
    frame: Frame,
    class: Class,
    refusal: Notice,
}

/// The page that tells of `error`, with its status. If even that fails, its message as plain text.
pub fn page(frame: Frame, error: &Error) -> Response {
    let lang = frame.lang;
    let page = FailurePage {
        frame,
        class: error.code().class(),
        refusal: Notice::refusal(error, lang),
    };
    render_with_status(&page, Some(error))
        .unwrap_or_else(|_| (status_of(error), error.message(lang)).into_response())
}

#[cfg(test)]
mod tests {
    use std::fmt;

    use axum::http::StatusCode;
    use shiqu_domain::Lang;
    use shiqu_domain::access::Role;

    use super::*;
    use crate::render::{body_of, render};

    /// A part of a page that fails when it is written.
    struct BrokenPart;

    impl fmt::Display for BrokenPart {
        fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
            Err(fmt::Error)
        }
    }

    #[derive(Template)]
    #[template(path = "pages/failure.html", blocks = ["title"])]
    struct BrokenPage {
        frame: Frame,
        class: Class,
        refusal: BrokenPart,
    }

    #[test]
    fn a_template_that_fails_gives_an_error_page_and_not_an_empty_one() {
        let frame = || Frame::for_test(Role::Viewer, Lang::Zh);
        let broken = BrokenPage {
            frame: frame(),
            class: Class::Invalid,
            refusal: BrokenPart,
        };

        let response = page(frame(), &render(&broken).unwrap_err());

        assert_eq!(response.status(), StatusCode::SERVICE_UNAVAILABLE);
        assert!(body_of(response).contains("无法显示此页面"));
    }

    #[test]
    fn a_missing_page_says_so_in_its_title_and_status() {
        let frame = Frame::for_test(Role::Viewer, Lang::En);
        let response = page(frame, &address::no_such_page());
        assert_eq!(response.status(), StatusCode::NOT_FOUND);
        assert!(body_of(response).contains("<title>Not found · Shiqu</title>"));
    }
}
