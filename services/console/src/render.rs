//! From a page's struct to a response.

use askama::Template;
use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Response};
use shiqu_domain::error::Class;
use shiqu_domain::{Code, Error, Result, error};

/// The page, with the status 200. Fails if its template does, so that no part of it is sent.
pub fn render(page: &impl Template) -> Result<Response> {
    let html = page.render().map_err(|cause| {
        // The code is that of the class `Internal`: the node failed, and no data is harmed.
        error!(
            StorageFailed,
            "this page could not be shown ({cause})", "无法显示此页面（{cause}）"
        )
    })?;
    Ok(Html(html).into_response())
}

/// As [`render`], for a page that may tell of a refusal. It then has the refusal's status.
pub fn render_with_status(page: &impl Template, refusal: Option<&Error>) -> Result<Response> {
    let mut response = render(page)?;
    if let Some(refusal) = refusal {
        *response.status_mut() = status_of(refusal);
    }
    Ok(response)
}

/// The HTTP status that fits an error's cause.
pub fn status_of(error: &Error) -> StatusCode {
    match error.code().class() {
        Class::Invalid | Class::Rule | Class::Exists => StatusCode::UNPROCESSABLE_ENTITY,
        Class::NotFound => StatusCode::NOT_FOUND,
        Class::Conflict => StatusCode::CONFLICT,
        Class::Unauthenticated => StatusCode::UNAUTHORIZED,
        Class::Denied => StatusCode::FORBIDDEN,
        Class::Exhausted if error.code() == Code::LimitExceeded => StatusCode::PAYLOAD_TOO_LARGE,
        Class::Exhausted => StatusCode::TOO_MANY_REQUESTS,
        Class::Unavailable
        | Class::Unknown
        | Class::Damaged
        | Class::Outdated
        | Class::Internal => StatusCode::SERVICE_UNAVAILABLE,
        Class::Full => StatusCode::INSUFFICIENT_STORAGE,
    }
}

/// The text of a response.
#[cfg(test)]
pub fn body_of(response: Response) -> String {
    let bytes = axum::body::to_bytes(response.into_body(), usize::MAX);
    String::from_utf8(futures::executor::block_on(bytes).unwrap().into()).unwrap()
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Text;

    use super::*;

    #[test]
    fn the_status_tells_a_refusal_from_a_conflict_from_an_outage() {
        let status = |code| status_of(&Error::new(code, Text::default())).as_u16();
        assert_eq!(status(Code::BookingOverlap), 422);
        assert_eq!(status(Code::StaleVersion), 409);
        assert_eq!(status(Code::LimitExceeded), 413);
        assert_eq!(status(Code::Throttled), 429);
        assert_eq!(status(Code::Unavailable), 503);
        assert_eq!(status(Code::DiskFull), 507);
    }
}
